"""The search over bands and windows."""

import numpy as np
import pytest
from scipy import fft, signal

import seizurewaves as sw
from seizurewaves.datasets.patterns import FS, planted_pattern, smooth_noise
from seizurewaves.patterns import _reversal
from tests.planted import delays, grid, off_by

GRID = grid(6, 10)


def rhythm(hz, width_hz, seconds):
    n = round(seconds * FS)
    gain = np.exp(-(((fft.rfftfreq(n, 1 / FS) - hz) / width_hz) ** 2))
    return fft.irfft(fft.rfft(np.random.default_rng(0).standard_normal(n)) * gain, n)


def traveling(trace, speed, direction=70):
    turns = np.outer(fft.rfftfreq(len(trace), 1 / FS), delays(GRID, direction, speed))
    lfp = fft.irfft(fft.rfft(trace)[:, None] * np.exp(-2j * np.pi * turns), axis=0)
    noise = smooth_noise(GRID, len(trace) / FS, np.random.default_rng(1))
    return sw.Recording(100 * (lfp / lfp.std() + 0.5 * noise), FS, GRID)


@pytest.mark.parametrize(
    ("hz", "speed", "band"),
    [(1.6, 250, (1, 4)), (12, 600, (4, 30)), (36, 1500, (30, 90)), (75, 1200, (30, 90))],
)
def test_a_rhythm_is_found_in_its_own_band(hz, speed, band):
    recording = traveling(rhythm(hz, hz / 10 + 0.4, 12), speed)
    found = sw.verdict(recording)
    assert found.band_hz == band and off_by(found.direction_deg, 70) < 5
    speeds = [found.speed_mm_s, sw.flow(recording).speed_mm_s.median()]
    assert speeds == pytest.approx([speed] * 2, rel=0.2)


def test_a_fixed_band_picks_one_of_two_waves():
    low, high = traveling(rhythm(8, 2, 8), 500), traveling(rhythm(40, 4, 8), 1500, -100)
    both = low.replace(lfp=low.lfp + high.lfp)
    for band, direction in [((5, 12), 70), ((32, 48), -100)]:
        found = sw.verdict(both, band_hz=band)
        assert found.band_hz == band and off_by(found.direction_deg, direction) < 5
        assert f"{band[0]}–{band[1]} Hz" in str(found)
        assert off_by(sw.flow(both, band_hz=band).direction_deg, direction).mean() < 10


@pytest.mark.parametrize(
    ("band", "cause"),
    [
        ((30, 4), "rise"),
        (8, "two frequencies"),
        ((80, 240), "rate of 559 Hz"),
        ((0.5, 2), "needs 16 s"),
        ((49, 51), "nothing at 49–51 Hz"),
    ],
)
def test_a_band_that_cannot_be_tested_is_refused(band, cause):
    with pytest.raises(ValueError, match=cause):
        sw.verdict(planted_pattern("plane", GRID), band_hz=band)


def test_faint_hum_that_crosses_the_array_is_no_fast_wave():
    hum = traveling(np.sin(2 * np.pi * 60.1 * np.arange(5000) / FS), 2000)
    noise = smooth_noise(GRID, 10, np.random.default_rng(2))
    assert sw.verdict(hum.replace(lfp=hum.lfp + 400 * noise), band_hz=(30, 90)).p_value > 0.01


def test_a_band_that_a_filter_has_emptied_raises_no_false_alarms():
    bands = []
    for seed in range(6):
        spectrum = fft.rfft(smooth_noise(GRID, 10, np.random.default_rng(seed)), axis=0)
        spectrum[np.abs(fft.rfftfreq(5000, 1 / FS) - 10) > 0.5] = 0
        bands.append(sw.verdict(sw.Recording(fft.irfft(spectrum, axis=0), FS, GRID)).band_hz)
    assert (30, 90) not in bands


def test_a_plane_stays_a_plane_while_its_rhythm_slows():
    trace = signal.chirp(np.arange(16 * FS) / FS, 24, 16, 5, "logarithmic")
    found = sw.verdict(traveling(trace, 400))
    assert found.pattern == "plane" and off_by(found.direction_deg, 70) < 3


def test_the_search_over_windows_is_paid_for():
    rng = np.random.default_rng(0)
    p_values = [_reversal.p_value(rng.standard_normal((120, 3)), seed) for seed in range(150)]
    assert np.mean(np.array(p_values) <= 0.05) <= 0.08


def test_brief_travel_is_found_and_timed_past_a_gap():
    lfp = planted_pattern("plane", GRID, speed_mm_s=np.inf, seconds=40).lfp.copy()
    lfp[11000:15000] = planted_pattern("plane", GRID, direction_deg=-30, seconds=8, seed=1).lfp
    lfp[2000:3500] = np.nan
    found = sw.analyze(sw.Recording(lfp, FS, GRID), shuffles=0)
    assert found.verdict.travel_s == pytest.approx((22, 30), abs=1)
    assert found.verdict.speed_mm_s == pytest.approx(300, rel=0.15)
    timeline = found.timeline
    assert [*timeline.start_s, 40] == [0, *timeline.end_s]
    (row,) = timeline[timeline.pattern != "none"].itertuples()
    assert (row.start_s, row.end_s) == found.verdict.travel_s
    assert row.pattern == "plane" and off_by(row.direction_deg, -30) < 3


def test_the_timeline_follows_a_seizure_from_band_to_band():
    onset, later = traveling(rhythm(42, 4, 10), 1500), traveling(rhythm(7, 2, 10), 400, -120)
    found = sw.analyze(onset.replace(lfp=np.r_[onset.lfp, later.lfp]), shuffles=0)
    ends = found.timeline.iloc[[0, -1]]
    assert off_by(ends.direction_deg.to_numpy(), [70, -120]).max() < 5
    assert ends.speed_mm_s.tolist() == pytest.approx([1500, 400], rel=0.2)
