import numpy as np
import pytest
from scipy.io import loadmat

import seizurewaves as sw
from seizurewaves.filters import bandpass
from seizurewaves.waves.coherence import coherence_threshold, coherency, phase_delays
from seizurewaves.waves.geometry import central_channel
from seizurewaves.waves.group_delay import delay_arrivals
from seizurewaves.waves.preprocessing import prepare
from tests.planted import grid, plane_wave


def test_the_plain_path_matches_chronux(real_file):
    recording = sw.read(real_file("example_simulation_waves.mat"))
    chronux = loadmat(real_file("example_simulation_coherence.mat"))
    frequencies, ours = coherency(recording.lfp, recording.fs, np.arange(9), band_hz=(1.1, 13))
    pairs = np.triu_indices(9, 1)
    np.testing.assert_allclose(frequencies, chronux["freq"][0], atol=1e-8, rtol=0)
    np.testing.assert_allclose(np.abs(ours), chronux["coh"], atol=1e-8, rtol=0)
    np.testing.assert_allclose(np.angle(ours), chronux["phi"], atol=1e-8, rtol=0)
    np.testing.assert_allclose(chronux["coh_conf"][pairs], coherence_threshold(), atol=1e-8, rtol=0)


@pytest.mark.parametrize("fade_s", [0, 0.1])
def test_the_fast_path_matches_the_plain_one_on_the_human_seizure(human, fade_s):
    _, fast = delay_arrivals(human, fade_s=fade_s)
    _, plain = delay_arrivals(human, fade_s=fade_s, plain=True)
    assert np.nanmax(np.abs(fast - plain)) < 1e-4
    assert np.isfinite(fast + plain).sum() > 0.99 * np.isfinite(plain).sum() > 700


def test_the_delays_are_the_textbooks_unless_a_fade_is_asked_for(human):
    recording = prepare(human)
    lfp = bandpass(recording.lfp[:, recording.good], recording.fs, (1, 13))
    central = list(recording.good).index(central_channel(recording.positions, recording.good))
    textbook = phase_delays(*coherency(lfp, recording.fs, central), coherence_threshold())
    centres, delays = delay_arrivals(recording)
    whole = delays[np.abs(centres - 5).argmin(), recording.good]
    assert np.nanmax(np.abs(whole - textbook)) < 5e-5


def test_group_delay_fits_its_planes_to_the_faded_delays():
    recording = plane_wave(seconds=12)
    _, delays = delay_arrivals(recording, fade_s=0.1)
    fits = sw.fit_plane(delays, recording.positions)
    np.testing.assert_array_equal(sw.group_delay(recording).direction_deg, fits.direction_deg)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"fade_s": -1}, "half the window, not -1"),
        ({"fade_s": 6}, "half the window, not 6"),
        ({"window": -1}, "window must be 1–60 s"),
        ({"window": np.nan}, "window must be 1–60 s"),
        ({"fade_s": 0.1, "as_published": True}, "leave out as_published"),
    ],
)
def test_a_bad_fade_or_window_is_refused_by_its_own_name(options, cause):
    with pytest.raises(ValueError, match=cause):
        delay_arrivals(plane_wave(seconds=12), **options)


@pytest.mark.parametrize("fade_s", [0, 0.1])
@pytest.mark.parametrize(("window", "step"), [(10, 1), (4, 0.25), (2.5, 0.7)])
def test_the_paths_agree_for_other_windows(window, step, fade_s):
    recording = plane_wave(fs=999.412, seconds=12, positions=grid(3, 2)).replace(start=-3.3)
    options = {"window": window, "step": step, "fade_s": fade_s}
    fast, plain = (delay_arrivals(recording, **options, plain=p) for p in (0, 1))
    np.testing.assert_allclose(fast[1], plain[1], atol=1e-3 / window)  # edges weigh more in less


def test_phase_is_unwrapped_over_the_longest_run_of_three_hertz():
    f = np.arange(10, 131) / 10
    delayed = np.exp(-2j * np.pi * f * 0.2)
    split = np.where(f < 4.5, delayed.conj(), delayed) * (np.abs(f - 4.5) > 0.2)
    narrow = delayed * (f < 3.95)
    found = phase_delays(f, np.array([delayed, split, narrow]), 0.3)
    np.testing.assert_allclose(found, [0.2, 0.2, np.nan])


def test_a_discharge_cut_by_the_windows_edge_does_not_collapse_the_delays():
    positions, times = grid(4, 1), np.arange(0, 16, 0.002)[:, None]
    since = (times - positions[:, 0] / 60) % 1.13 - 0.5  # slow, smooth discharges at 60 mm/s
    noise = np.random.default_rng(0).normal(0, 1e-3, since.shape)
    recording = sw.Recording(noise - np.exp(-((since / 0.06) ** 2)), 500, positions, screened=True)
    _, delays = delay_arrivals(recording, fade_s=0.1)
    crossing_s = delays[:, positions[:, 0].argmax()] - delays[:, positions[:, 0].argmin()]
    assert crossing_s.min() > np.median(crossing_s) / 2 > 0.02  # without the fade, a sixth is left
