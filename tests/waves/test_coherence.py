import numpy as np
import pytest
from scipy.io import loadmat

import seizurewaves as sw
from seizurewaves.waves.coherence import coherence_threshold, coherency, phase_delays
from seizurewaves.waves.group_delay import delay_arrivals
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


def test_the_fast_path_matches_the_plain_one_on_the_human_seizure(human):
    fast, plain = delay_arrivals(human)[1], delay_arrivals(human, plain=True)[1]
    assert np.nanmax(np.abs(fast - plain)) < 1e-4
    assert np.isfinite(fast + plain).sum() > 0.99 * np.isfinite(plain).sum() > 700


@pytest.mark.parametrize(("window", "step"), [(10, 1), (4, 0.25), (2.5, 0.7)])
def test_the_paths_agree_for_other_windows(window, step):
    recording = plane_wave(fs=999.412, seconds=12, positions=grid(3, 2)).replace(start=-3.3)
    fast, plain = (delay_arrivals(recording, window=window, step=step, plain=p) for p in (0, 1))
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
    _, delays = delay_arrivals(recording)
    crossing_s = delays[:, positions[:, 0].argmax()] - delays[:, positions[:, 0].argmin()]
    assert crossing_s.min() > np.median(crossing_s) / 2 > 0.02  # without the fade, a sixth is left
