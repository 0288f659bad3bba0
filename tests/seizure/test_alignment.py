import numpy as np
import pandas as pd
import pytest

from seizurewaves.datasets.plans import directions_only
from seizurewaves.resampling import jackknife
from seizurewaves.seizure import alignment
from seizurewaves.seizure.windows import method_differences, sliding


def test_the_jackknife_of_a_mean_is_its_standard_error():
    values = pd.DataFrame(np.random.default_rng(0).normal(size=(4, 7)))
    values.iloc[1, :2] = values.iloc[3, :5] = np.nan
    result = jackknife(values)
    t = [2.446912, 2.776445, 2.446912]  # from tables, on 6, 4 and 6 degrees of freedom
    np.testing.assert_allclose((result.high - result["mean"])[:3], t * values.sem(axis=1)[:3], 1e-6)
    assert result.iloc[3].isna().all()


@pytest.mark.parametrize("patients", [3, 5, 8])
def test_the_jackknife_interval_covers_the_mean_of_few_patients(patients):
    result = jackknife(pd.DataFrame(np.random.default_rng(0).normal(size=(10_000, patients))))
    assert ((result.low < 0) & (result.high > 0)).mean() == pytest.approx(0.95, abs=0.01)


def test_windows_match_a_literal_loop():
    waves = directions_only("both", 0, (1,)).assign(rmse_ms=1.0)
    waves.loc[::3, "direction_deg"] = np.nan
    for centre, row in sliding(waves, [0.0, 7.3]).iterrows():
        inside = waves[(waves.time_s - centre).abs() <= 2.5].direction_deg
        vector = np.exp(1j * np.radians(inside.dropna())).mean()
        expected = [
            inside.count(),
            np.angle(vector, deg=True),
            abs(vector),
            inside.notna().mean(),
            1,
        ]
        np.testing.assert_allclose(row, expected)


def test_methods_are_compared_at_the_nearest_window():
    waves = pd.DataFrame(
        {
            "method": ["max_descent"] * 2 + ["group_delay"] * 2,
            "time_s": [1.04, 1.09, 1.0, 1.1],
            "direction_deg": [170, 0, -170, np.nan],
        }
    )
    np.testing.assert_allclose(method_differences(waves).direction_deg, [20, np.nan])


@pytest.mark.parametrize("moment", [-7, 0, 4.3])
def test_a_planted_step_is_found(moment):
    times = np.arange(-30, 30, 0.05)
    waves = pd.DataFrame(
        {"time_s": times, "direction_deg": np.where(times < moment, 10, 170), "seizure": "a"}
    )
    assert alignment.best_shifts(waves)["a"] == pytest.approx(moment, abs=0.2)
    assert alignment.epoch_means(alignment.at_best_shift(waves), alignment.NEAR_S).both["a"]


def test_the_null_scores_the_data_as_the_published_analysis_does():
    table = directions_only("switching", 1)
    curve = jackknife(alignment.by_patient(alignment.at_best_shift(table)).abs())["mean"]
    jump = curve.loc[2.5:7.5].mean() - curve.loc[-7.5:-2.5].mean()
    assert alignment.rotation_null(table, 19).jump_deg == pytest.approx(jump)
    assert np.isnan(alignment.rotation_null(table[table.patient == "S1"], 19).p_value)


def test_the_null_needs_a_draw():
    with pytest.raises(ValueError, match="rotations must be 1 or more, not 0"):
        alignment.rotation_null(directions_only("fixed", 1), 0)


@pytest.mark.parametrize(
    ("theory", "cohorts", "low", "high"),
    [("fixed", 100, 0, 0.1), ("switching", 100, 0, 0.1), ("wavefront", 20, 0.8, 1)],
)
def test_the_rotation_null_rejects_only_for_a_wavefront(theory, cohorts, low, high):
    p = [
        alignment.rotation_null(directions_only(theory, seed), 39, seed).p_value
        for seed in range(cohorts)
    ]
    assert low <= np.mean(np.array(p) <= 0.05) <= high
