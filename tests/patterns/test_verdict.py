import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import seizurewaves as sw
from seizurewaves.datasets.examples import ecog_clips
from seizurewaves.datasets.patterns import NULLS, null_recording, planted_pattern
from tests.planted import UTAH, grid, mean_waveform, off_by, turn

GRID = grid(8, 10)
ARRAYS = pytest.mark.parametrize("positions", [UTAH, GRID], ids=["utah", "grid"])


def test_recordings_without_a_wave_are_seldom_called_traveling():
    called = np.zeros((len(NULLS), 2, 12))
    for seed, (kind, array, trial) in enumerate(np.ndindex(called.shape)):
        recording = null_recording(NULLS[kind], (UTAH, GRID)[array], seconds=6, seed=seed)
        called[kind, array, trial] = sw.verdict(recording, seed=seed).is_traveling
    assert called.mean() <= 0.09 and called.mean(axis=(1, 2)).max() <= 0.25


@pytest.mark.parametrize("kind", ["discharge", "standing"])
def test_perfect_simultaneity_is_no_wave(kind):
    times = np.arange(5000)[:, None] / 500
    trace = np.sin(2 * np.pi * 8 * times) ** (1 if kind == "standing" else 9)
    found = sw.verdict(sw.Recording(trace * np.cos(GRID[:, 0] / 19), 500, GRID))
    assert found.pattern == "none" and str(found).startswith("No traveling wave")


def test_an_amplifier_that_samples_in_turn_makes_no_wave():
    found = sw.verdict(planted_pattern("plane", GRID, speed_mm_s=40_000, noise=0.01))
    assert found.p_value < 0.05 and not found.is_traveling and "amplifier" in found.reason


def test_the_human_seizure_travels(human):
    found = sw.verdict(human)
    assert found.pattern == "plane" and off_by(found.direction_deg, -152) < 15
    assert f"heading −{-found.direction_deg:.0f}°" in str(found)


@pytest.mark.parametrize(
    ("positions", "speed"), [(UTAH, 100), (UTAH, 1000), (GRID, 200), (GRID, 2000)]
)
def test_a_plane_comes_back(human, positions, speed):
    truth = {"direction_deg": 160, "speed_mm_s": speed, "waveform": mean_waveform(human)}
    recording = planted_pattern("plane", positions, **truth)
    found, arrows = sw.verdict(recording), sw.flow(recording)
    assert off_by(found.direction_deg, 160) < 5 and np.median(off_by(arrows.direction_deg, 160)) < 5
    assert [found.speed_mm_s, arrows.speed_mm_s.median()] == pytest.approx([speed] * 2, rel=0.15)


def test_the_interval_covers():
    hits = []
    for seed in range(40):
        recording = planted_pattern("plane", grid(5, 1), direction_deg=10, seconds=6, seed=seed)
        low, high = sw.verdict(recording).direction_ci_deg
        hits.append(low <= 10 <= high and high - low < 5)
    assert np.mean(hits) >= 0.85


@ARRAYS
@pytest.mark.parametrize("pattern", ["source", "sink", "rotating"])
def test_a_centre_is_named_and_placed(positions, pattern):
    pitch = positions[1, 0] - positions[0, 0]
    centre = positions.mean(axis=0) + pitch * np.array([2.2, -1.4])
    found = sw.verdict(planted_pattern(pattern, positions, centre_mm=centre))
    assert found.pattern == pattern and np.hypot(*(found.centre_mm - centre)) < pitch / 2
    assert np.isnan(found.direction_deg)


@ARRAYS
def test_the_map_of_lags_is_the_time_of_arrival(positions):
    centre = positions[20] + 0.1
    recording = planted_pattern("source", positions, centre_mm=centre).replace(bad=[3])
    lag_ms = sw.flow(recording).lag_ms
    truth = 1000 * np.delete(np.linalg.norm(positions - centre, axis=1), 3) / 300
    assert np.isnan(lag_ms[3]) and lag_ms.mean() == pytest.approx(0, abs=1e-9)
    assert np.corrcoef(lag_ms.dropna(), truth)[0, 1] > 0.95
    assert lag_ms.std(ddof=0) == pytest.approx(truth.std(), rel=0.15)


def test_a_source_off_the_array_is_a_plane():
    found = sw.verdict(planted_pattern("source", GRID, centre_mm=(-40, 35)))
    assert found.pattern == "plane" and off_by(found.direction_deg, 0) < 2


@ARRAYS
def test_a_seizure_that_reverses_travels_but_has_no_one_direction(positions):
    there, back = (planted_pattern("plane", positions, direction_deg=d, seed=d) for d in (0, 180))
    found = sw.verdict(there.replace(lfp=np.r_[there.lfp[:2500], back.lfp[2500:]]))
    assert found.is_traveling and found.pattern == "complex" and np.isnan(found.direction_deg)
    assert found.speed_mm_s == pytest.approx(300, rel=0.15)


@settings(max_examples=10)
@given(st.sampled_from(["plane", "source", "rotating"]), st.floats(-180, 180), st.booleans())
def test_turning_or_mirroring_the_layout_does_the_same_to_the_answer(pattern, angle, mirror):
    flip = np.array([1, -1 if mirror else 1])
    recording = planted_pattern(
        pattern, grid(6, 2), direction_deg=20, centre_mm=(4, 6.5), seconds=5
    )
    moved = recording.replace(positions=turn(recording.positions * flip, angle))
    before, after = sw.verdict(recording), sw.verdict(moved)
    assert (after.pattern, after.p_value) == (pattern, before.p_value)
    expected = flip[1] * sw.flow(recording).direction_deg + angle
    assert off_by(sw.flow(moved).direction_deg, expected).max() < 1e-3
    if pattern == "plane":
        assert off_by(after.direction_deg, flip[1] * before.direction_deg + angle) < 1e-3
    else:
        assert after.centre_mm == pytest.approx(turn(before.centre_mm * flip, angle), abs=0.05)
        assert pattern == "source" or after.reason == "counter-" * (not mirror) + "clockwise"


@pytest.mark.parametrize("layout", ["holes", "irregular", "curved", "unequal pitches"])
def test_any_planar_layout_works(layout):
    rng = np.random.default_rng(0)
    flat = {
        "holes": rng.permutation(GRID)[:45],
        "irregular": rng.uniform(0, 60, (60, 2)),
        "unequal pitches": GRID * [1, 0.5],
    }.get(layout, GRID)
    recording = planted_pattern("plane", flat, direction_deg=-60, speed_mm_s=500)
    if layout == "curved":
        recording = recording.replace(positions=np.c_[flat, ((flat - 35) ** 2).sum(axis=1) / 160])
    found = sw.verdict(recording)
    assert off_by(found.direction_deg, -60) < 2 and found.speed_mm_s == pytest.approx(500, rel=0.1)


def test_only_the_seizure_is_judged():
    wave, noise = planted_pattern("plane", GRID), null_recording("smooth noise", GRID, seed=1)
    both = wave.replace(lfp=np.r_[wave.lfp, noise.lfp], start=-10, duration=10)
    assert sw.verdict(both).span_s == (0, 10) and sw.verdict(both).p_value > 0.01
    assert sw.verdict(both.between(-10, 0)).pattern == "plane"


@pytest.mark.parametrize("limits", [{"start": -5, "duration": 3}, {"start": -7}])
def test_a_seizure_too_short_to_judge_does_not_borrow_the_waves_around_it(limits):
    brief = planted_pattern("plane", GRID).replace(**limits)
    with pytest.raises(ValueError, match="seizure is too short: it lasts 3 s"):
        sw.verdict(brief)
    found = sw.analyze(brief, shuffles=0)
    assert found.verdict.cause == "untested" and "too short" in found.warnings[0]


def test_bad_channels_have_no_arrow_and_spoil_no_other():
    recording = planted_pattern("plane", GRID, direction_deg=45)
    lfp = recording.lfp.copy()
    lfp[:, 9], lfp[7, 20], lfp[:, 30] = 0, np.inf, np.roll(lfp[:, 30], 1234)
    arrows = sw.flow(recording.replace(lfp=lfp))
    assert arrows.channel[arrows.direction_deg.isna()].tolist() == [9, 20, 30]
    assert off_by(arrows.direction_deg.dropna(), 45).max() < 5


@pytest.mark.parametrize("analysis", [sw.verdict, sw.flow])
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda r: r.between(0, 3), "too short"),
        (lambda r: r.replace(fs=50), "too low"),
        (lambda r: r.replace(positions=np.c_[np.arange(64), np.zeros(64)]), "strip"),
        (lambda r: r.replace(bad=range(8, 64)), "strip"),
        (lambda r: r.replace(bad=range(5, 64)), "Too few electrodes"),
        (lambda r: r.replace(lfp=0 * r.lfp), "flat"),
        (lambda r: r.replace(lfp=np.sin(377 * r.times[:, None] + GRID[:, 0])), "nothing at"),
    ],
)
def test_what_cannot_be_judged_is_refused_with_the_cause(analysis, change, cause):
    with pytest.raises(ValueError, match=cause):
        analysis(change(planted_pattern("plane", GRID)))


def test_two_real_seizures_share_a_flow_that_the_time_before_does_not(real_file):
    for name in ("sz3_ict", "sz4_ict", "sz4_pre"):
        real_file(f"{name}_clean.mat")
    clips = ecog_clips().values()
    first, second, before = (sw.flow(clip, band_hz=(4, 30)).direction_deg for clip in clips)
    assert all(sw.verdict(clip).is_traveling for clip in clips)
    assert max(first.isna().sum(), second.isna().sum()) <= 2
    assert np.cos(np.radians(first - second)).mean() >= 0.5
    assert np.cos(np.radians(second - before)).mean() < 0.3
    first, second, before = (sw.flow(clip, band_hz=(4, 30)).lag_ms for clip in clips)
    assert first.corr(second) > 0.5 and max(before.corr(first), before.corr(second)) < 0.3


@pytest.mark.parametrize(("direction", "shown"), [(-179.8, "heading 180°"), (-0.2, "heading 0°")])
def test_a_rounded_heading_keeps_to_the_convention(direction, shown):
    found = sw.verdict(planted_pattern("plane", UTAH, seconds=5))
    assert shown in str(dataclasses.replace(found, direction_deg=direction))
