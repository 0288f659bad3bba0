import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import seizurewaves as sw
from seizurewaves._cleaning.gaps import bridged, find_gaps, lost_runs
from seizurewaves.datasets.interictal import interictal_recording
from seizurewaves.datasets.patterns import null_recording
from seizurewaves.filters import bandpass
from seizurewaves.waves.cautions import cautions
from seizurewaves.waves.channels import find_bad_channels
from seizurewaves.waves.preprocessing import prepare
from tests.planted import grid, off_by, plane_wave

WAVE = plane_wave(seconds=16, positions=grid(6, 0.4))
FILLS = {"NaN": np.nan, "zeros": 0, "rail": -3200, "held": None}


def losing(recording, fill, *spans):
    lfp = recording.lfp.copy()
    for span in spans:
        first, last = np.rint((np.array(span) - recording.start) * recording.fs).astype(int)
        lfp[first:last] = lfp[first] if fill == "held" else FILLS[fill]
    return recording.replace(lfp=lfp)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.sampled_from(list(FILLS)), st.integers(0, 7990), st.integers(3, 5000))
def test_a_gap_is_found_to_the_sample_and_costs_no_channel(fill, first, length):
    span = (first / 500, min(first + length, 8000) / 500)
    broken = losing(WAVE, fill, span)
    np.testing.assert_allclose(find_gaps(broken), [span])
    assert find_bad_channels(broken) == {}


@pytest.mark.parametrize("fill", FILLS)
def test_every_method_measures_around_gaps(fill):
    spans = [(0, 0.7), (6, 7), (11, 11.01), (15.5, 16)]
    broken = losing(WAVE, fill, *spans)
    descent, delay = sw.max_descent(broken), sw.group_delay(broken)
    for waves in (descent, delay):
        assert waves.is_wave.all() and len(waves) > 30
        assert off_by(waves.direction_deg, 40).max() < 15
        assert waves.speed_mm_s.median() == pytest.approx(200, rel=0.1)
        assert not any(waves.time_s.between(*span, "left").any() for span in spans)
    assert set(descent.time_s.round(1)) <= set(
        (sw.max_descent(WAVE).time_s.to_numpy()[:, None] + [-0.01, 0.01]).round(1).ravel()
    )
    found = sw.verdict(broken)
    assert (found.pattern, found.span_s) == ("plane", (0, 16))
    assert off_by(found.direction_deg, 40) < 3
    assert sw.flow(broken).speed_mm_s.median() == pytest.approx(200, rel=0.1)
    assert "4 gaps, of 2.21 s in all: 0.000 to 0.700 s, 6.000" in cautions(broken, descent)[0]


def test_a_gap_outlives_cutting_and_downsampling():
    fast = losing(plane_wave(fs=2000, positions=grid(6, 0.4)), "rail", (4, 5))
    assert find_gaps(prepare(fast).between(3, 4.5)) == ((4, 4.5),)
    assert find_gaps(prepare(fast).between(6, 9)) == ()


def test_listed_gaps_are_masked_beside_those_that_are_found():
    broken = losing(WAVE, "zeros", (2, 3)).replace(gaps=[(8, 12)])
    assert find_gaps(broken) == ((2, 3), (8, 12))
    assert not sw.max_descent(broken).time_s.between(8, 12).any()
    with pytest.raises(ValueError, match=r"gaps must be a list of \(start, stop\)"):
        WAVE.replace(gaps=[(3, 2)])


def test_faulty_channels_neither_hide_a_gap_nor_are_hidden_by_it():
    lfp = losing(WAVE, "zeros", (5, 6)).lfp.copy()
    lfp[:, 1], lfp[:, 2], lfp[100, 3], lfp[:, 4] = 7, np.nan, np.nan, 9 * WAVE.lfp[:, 4]
    broken = WAVE.replace(lfp=lfp)
    assert find_gaps(broken) == ((5, 6),)
    assert list(find_bad_channels(broken)) == [1, 2, 3, 4]


def test_channels_that_reach_the_rail_in_turn_make_a_gap():
    lfp = WAVE.lfp.copy()
    for channel in range(36):
        lfp[2000 + channel : 2600 + 2 * channel, channel] = -3200
    ((start, stop),) = find_gaps(WAVE.replace(lfp=lfp))
    assert 3.7 < start <= 4 and 5.34 <= stop < 5.6


def test_clipped_noise_free_coarse_or_repeated_samples_are_no_gaps():
    clean = plane_wave(noise=0, speed=5000).lfp
    sparse = np.vstack([plane_wave(noise=0, speed=5000, seconds=0.6).lfp, np.zeros((2000, 96))])
    for lfp in (WAVE.lfp.clip(-250), clean.round(), sparse, (WAVE.lfp / 40).round()):
        assert not len(lost_runs(lfp, 500))
    assert not len(lost_runs(WAVE.lfp.repeat(4, axis=0), 2000))


def test_the_filter_is_unchanged_away_from_a_gap():
    whole, broken = (bandpass(r.lfp, 500, (1, 50)) for r in (WAVE, losing(WAVE, "NaN", (6, 7))))
    np.testing.assert_allclose(np.delete(broken - whole, np.s_[2900:3600], 0), 0, atol=3)


def test_a_bridge_is_the_same_backwards():
    runs, lfp = np.array([[0, 9], [400, 404], [450, 2000]]), WAVE.lfp
    backwards = bridged(lfp[::-1], len(lfp) - runs[::-1, ::-1], 500)
    np.testing.assert_allclose(backwards[::-1], bridged(lfp, runs, 500), atol=1e-9)


def test_noise_with_gaps_is_not_called_traveling():
    called = 0
    for seed, fill in enumerate([*FILLS] * 10):
        noise = null_recording("smooth noise", grid(4, 10), seed=seed)
        spans = [(t, t + 0.2) for t in np.arange(0.4, noise.stop - 1, 1.0)]
        called += sw.verdict(losing(noise, fill, *spans)).is_traveling
    assert called <= 5  # 2 are expected of 40, and more than 5 has a chance of 1.4%


def test_too_little_outside_the_gaps_is_named():
    broken = losing(WAVE, "NaN", (2, 15))
    with pytest.raises(ValueError, match="3 s without its gaps"):
        sw.verdict(broken)
    with pytest.warns(UserWarning, match="gaps leave no window"):
        assert sw.group_delay(broken).empty


def test_a_gap_makes_no_ied_and_hides_none_outside_it():
    recording, truth = interictal_recording(1)
    times, spans = truth.time_s[truth.kind == "ied"], [(5, 5.02), (20, 52)]
    outside = times[~times.between(4.7, 5.3) & ~times.between(19.7, 52.3)]
    found = sw.detect_ieds(losing(recording, "rail", *spans), shuffles=19)
    assert len(outside) > 1
    apart = np.abs(found.time_s.to_numpy()[:, None] - truth.time_s.to_numpy())
    assert apart[:, outside.index].min(axis=0).max() < 0.02
    assert apart.min(axis=1).max() < 0.1  # each is a planted event, and none an edge of a gap
