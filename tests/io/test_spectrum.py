"""An LFP that is band-passed already is told by its spectrum, and filtered only once."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal
from scipy.io import savemat

import seizurewaves as sw
from seizurewaves.datasets import plans, synthetic
from seizurewaves.filters import bandpass
from seizurewaves.io._frontend import is_band_passed
from tests.planted import off_by

NOISE = np.random.default_rng(0).normal(0, 50, (5000, 8))


def through_a_file(path, recording, lfp):
    """Read `lfp` back from integer counts in the OSF layout."""
    counts, grid = np.rint(4 * lfp).astype(np.int32), recording.positions / 0.4
    savemat(path, {"LFP": counts, "SamplingRate": recording.fs, "Padding": 0, "Position": grid})
    return sw.read(path)


def test_the_human_clip_gives_the_same_waves_if_band_passed_beforehand(human, tmp_path):
    raw = through_a_file(tmp_path / "raw.mat", human, human.lfp)
    done = through_a_file(tmp_path / "done.mat", human, bandpass(human.lfp, human.fs, (1, 50)))
    assert "no cut-off" in raw.notes[-1] and "band-passed already" in done.notes[-1]
    expected = sw.max_descent(human)
    for waves in map(sw.max_descent, (raw, done)):
        assert len(waves) == len(expected) == 37
        np.testing.assert_allclose(waves.time_s, expected.time_s, atol=0.003)
        assert np.nanmedian(off_by(waves.direction_deg, expected.direction_deg)) < 0.5
    assert len(sw.max_descent(done.replace(band_passed=False))) != 37
    assert off_by(*(sw.group_delay(r).direction_deg for r in (raw, done))).max() < 3


def told_apart(lfp, fs):
    return not is_band_passed(lfp, fs) and is_band_passed(bandpass(lfp, fs, (1, 50)), fs)


@pytest.mark.parametrize("name", ["sz3_ict_clean.mat", "sz4_ict_clean.mat", "sz4_pre_clean.mat"])
def test_real_ecog_is_told_from_its_filtered_copy(real_file, name):
    assert told_apart(sw.read(real_file(name), fs=400, layout="8x8:10").lfp, 400)


def test_smooth_model_output_is_told_from_its_filtered_copy(real_file):
    model = sw.read(real_file("example_simulation_waves.mat"))
    assert told_apart(model.lfp, model.fs)


def test_a_synthetic_seizure_is_told_from_its_filtered_copy_despite_broken_channels():
    lfp, _ = synthetic.voltages(replace(plans.cohort_plans()[0], duration_s=5))
    lfp[100, 0] = np.nan
    assert told_apart(lfp, synthetic.FS)


@pytest.mark.parametrize("width_s", [0.005, 0.01, 0.015, 0.02, 0.04])
def test_pulses_without_noise_are_not_taken_as_filtered(width_s):
    times = np.arange(5000)[:, None] / 1000 - np.arange(0.3, 4.8, 0.37)
    assert not is_band_passed(np.exp(-0.5 * (times / width_s) ** 2).sum(1, keepdims=True), 1000)


def test_a_wide_mains_notch_is_not_taken_for_the_filter():
    notch = signal.butter(4, (50, 64), "bandstop", fs=1000, output="sos")
    assert not is_band_passed(signal.sosfiltfilt(notch, NOISE, axis=0), 1000)


@pytest.mark.parametrize(("lfp", "fs"), [(NOISE[:200], 1000), (NOISE, 110), (0 * NOISE, 1000)])
def test_a_signal_too_short_slow_or_flat_to_tell_counts_as_unfiltered(lfp, fs):
    assert not is_band_passed(lfp, fs)


def test_other_files_are_not_judged(tmp_path):
    savemat(tmp_path / "x.mat", {"data": bandpass(NOISE, 1000, (1, 50)), "fs": 1000.0})
    assert not sw.read(tmp_path / "x.mat", layout="2x4:1").band_passed
