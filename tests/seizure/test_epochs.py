import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seizurewaves as sw
from seizurewaves.seizure._epochs import modes_of
from tests.planted import covers, off_by, scattered_waves


def test_one_source_is_seldom_split_and_its_interval_covers():
    found = [sw.direction_epochs(scattered_waves([170] * 200, seed)) for seed in range(100)]
    assert np.mean([len(epochs) > 1 for epochs in found]) <= 0.1
    assert 0.88 <= np.mean([covers(epochs, 170).mean() for epochs in found]) < 1


@pytest.mark.parametrize("directions", [(0, 70, 0), (120, -170, -100), (0, 180, 0)])
def test_three_epochs_are_found(directions):
    truth = np.repeat(directions, [75, 50, 75])
    found = [sw.direction_epochs(scattered_waves(truth, seed)) for seed in range(20)]
    three = [epochs for epochs in found if len(epochs) == 3]
    assert len(three) >= 17
    assert np.median([off_by(epochs.direction_deg, [*directions]) for epochs in three]) < 8


def test_scatter_that_is_correlated_in_time_is_seldom_taken_for_change():
    waves = [scattered_waves([0] * 200, seed, correlation=0.7) for seed in range(60)]
    assert np.mean([len(sw.direction_epochs(table)) > 1 for table in waves]) < 0.2


@given(st.floats(-180, 180), st.sampled_from([1, -1]), st.integers(0, 99))
def test_turning_or_mirroring_the_waves_does_the_same_to_the_epochs(turn, sign, seed):
    waves = scattered_waves(np.repeat([0, 100], 40), seed)
    before = sw.direction_epochs(waves)
    after = sw.direction_epochs(waves.assign(direction_deg=sign * waves.direction_deg + turn))
    assert after.start_s.equals(before.start_s) and after.n_waves.equals(before.n_waves)
    angles = ["direction_deg", *["ci_low_deg", "ci_high_deg"][::sign]]
    assert np.nanmax(off_by(after[angles].to_numpy(), sign * before.iloc[:, 2:5] + turn)) < 1e-6


def test_counting_every_discharge_twice_changes_nothing():
    once = scattered_waves(np.repeat([0, 90], 50), 0, twice=0)
    twice = pd.concat([once, once.assign(time_s=once.time_s + 0.03)]).sample(frac=1, random_state=0)
    pd.testing.assert_frame_equal(sw.direction_epochs(twice), sw.direction_epochs(once))


@pytest.mark.parametrize("directions", [[30], [0, 180], [0, 90, 180, -90, 0, 90]])
def test_exact_directions_give_exact_epochs(directions):
    angles = np.repeat(directions, 15)
    waves = pd.DataFrame({"time_s": np.arange(len(angles)), "direction_deg": angles})
    assert off_by(sw.direction_epochs(waves).direction_deg, directions).max() < 1e-6


def test_random_directions_seldom_get_an_interval():
    found = [sw.direction_epochs(scattered_waves([0] * 100, k, outliers=1)) for k in range(40)]
    assert np.mean([epochs.ci_low_deg.notna().any() for epochs in found]) <= 0.15


@pytest.mark.parametrize("n", [0, 1, 2, 9])
def test_a_tiny_table_gives_at_most_one_row(n):
    waves = pd.DataFrame({"time_s": [*range(n), 99], "direction_deg": [10.0] * n + [np.nan]})
    epochs = sw.direction_epochs(waves)
    assert epochs.n_waves.tolist() == [n] * (n > 0) and len(epochs.columns) == 8


def series(directions_deg, scatter_deg, seed):
    noise = np.random.default_rng([seed, 1]).normal(0, scatter_deg, len(directions_deg))
    times = 0.3 * np.arange(len(noise))
    return pd.DataFrame({"time_s": times, "direction_deg": directions_deg + noise})


NO_STEP = {
    "drift": lambda seed: series(np.linspace(0, 180, 120), 15, seed),
    "correlated scatter": lambda seed: scattered_waves([0] * 120, seed, correlation=0.9),
    "widening scatter": lambda seed: series(np.zeros(120), np.repeat([10, 60], [80, 40]), seed),
}


@pytest.mark.parametrize("name", NO_STEP)
def test_cuts_without_a_planted_step_are_seldom_called_steps(name):
    found = [sw.direction_epochs(NO_STEP[name](seed)) for seed in range(20)]
    assert sum(len(epochs) > 1 for epochs in found) >= 5  # so there are cuts to be judged
    assert sum(epochs.after_step.any() for epochs in found) <= 3


def test_a_step_is_told_from_the_drift_that_follows_it():
    truth = np.r_[np.zeros(50), np.full(30, 120), np.linspace(120, 240, 80)]
    epochs = sw.direction_epochs(series(truth, 15, 0))
    assert len(epochs) > 2 and epochs.start_s[epochs.after_step].round().tolist() == [15]


@given(st.floats(-180, 180), st.floats(80, 180), st.integers(0, 99))
def test_alternation_gives_both_modes_and_no_narrow_epoch_between_them(first, apart, seed):
    planted = np.array([first, first + apart])
    waves = series(planted[np.random.default_rng(seed).permutation([0] * 40 + [1] * 24)], 12, seed)
    epochs = sw.direction_epochs(waves)
    longest = epochs.loc[epochs.n_waves.idxmax()]
    assert longest.alternates and np.isnan(longest.ci_low_deg)
    modes = np.array(modes_of(waves, epochs))
    assert len(modes) == 2 and off_by(modes[:, None], planted).min(axis=0).max() < 15


@pytest.mark.parametrize("truth", [[0] * 90, [0] * 45 + [180] * 45, np.linspace(0, 270, 90)])
def test_directions_that_follow_one_another_do_not_alternate(truth):
    found = [sw.direction_epochs(scattered_waves(truth, seed)) for seed in range(10)]
    assert sum(epochs.alternates.any() for epochs in found) <= 1


def test_dependent_observations_are_refused_with_the_reason():
    waves = scattered_waves([0] * 50, 0).assign(method="group_delay")
    with pytest.raises(ValueError, match="overlap"):
        sw.direction_epochs(waves)
    with pytest.raises(ValueError, match="Pass one"):
        sw.direction_epochs(pd.concat([waves, waves.assign(method="max_descent")]))
    assert len(sw.direction_epochs(waves.assign(time_s=10 * np.arange(len(waves))))) == 1
