import numpy as np
import pytest
from scipy import signal

from seizurewaves.filters import bandpass
from seizurewaves.waves.channels import find_bad_channels
from seizurewaves.waves.preprocessing import downsample
from tests.planted import plane_wave


def test_bandpass_is_the_papers_filter_run_both_ways():
    x = np.random.default_rng(0).normal(1000, 1, (3000, 20))
    taps = signal.firwin(151, (1, 50), pass_zero=False, fs=1000)
    expected = signal.filtfilt(taps, 1, x - x.mean(axis=0), axis=0)
    np.testing.assert_allclose(bandpass(x, 1000, (1, 50)), expected, atol=1e-10)


@pytest.mark.parametrize("fs", [1024, 1998.824, 2000])
def test_downsampling_keeps_time_at_any_rate(fs):
    fast = plane_wave(fs=fs, noise=0)
    slow = downsample(fast)
    assert slow.fs == pytest.approx(1000, abs=2)
    expected = np.interp(slow.times, fast.times, fast.lfp[:, 5])
    np.testing.assert_allclose(slow.lfp[10:-10, 5], expected[10:-10], atol=2)


def test_each_planted_fault_is_found_and_named():
    recording = plane_wave()
    lfp = recording.lfp.copy()
    lfp[:, 3] = 7
    lfp[100, 10] = np.nan
    lfp[:, 20] *= 5
    lfp[:, 30] = np.maximum(lfp[:, 30], -300)
    lfp[:, 40] = np.roll(lfp[:, 40], 777)
    assert find_bad_channels(recording.replace(lfp=lfp)) == {
        3: "flat",
        10: "holds NaN or inf",
        20: "outlying amplitude",
        30: "clipped",
        40: "outlying principal components",
    }
    listed = find_bad_channels(recording.replace(lfp=lfp, bad=[0]))
    assert list(listed) == [0, 3, 10, 30]


@pytest.mark.parametrize("noise", [0, 15])
def test_a_sound_recording_keeps_its_channels(noise):
    assert find_bad_channels(plane_wave(noise=noise)) == {}


def test_the_human_seizure_loses_eight_channels_by_amplitude(human):
    assert list(find_bad_channels(human).values()) == ["outlying amplitude"] * 8
