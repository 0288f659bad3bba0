"""Faults that make some electrodes lead others while nothing travels."""

import numpy as np
import pytest
from scipy import signal

import seizurewaves as sw
from seizurewaves.datasets.patterns import FS, planted_pattern, smooth_noise
from tests.planted import UTAH, grid

GRID = grid(8, 10)
ARRAYS = pytest.mark.parametrize("positions", [UTAH, GRID], ids=["utah", "grid"])


def discharges():
    return planted_pattern("plane", GRID, speed_mm_s=np.inf, noise=0).lfp[:, :1]


def in_noise(lfp, positions, seed=0):
    noise = smooth_noise(positions, 10, np.random.default_rng(seed))
    return sw.Recording(lfp + 0.05 * lfp.std() * noise, FS, positions)


def test_a_seizure_in_a_jumbled_layout_blames_the_layout(human):
    order = np.random.default_rng(0).permutation(human.n_channels)
    found = sw.verdict(sw.Recording(human.lfp[:, order], human.fs, human.positions))
    assert found.p_value < 0.05 and not found.is_traveling
    assert found.cause == "layout" and "layout" in str(found) and "noise" in str(found)


def test_a_rhythm_that_is_equally_coherent_everywhere_does_not():
    times = np.arange(5000)[:, None] / FS
    lfp = np.cos(2 * np.pi * 9 * (times - GRID[:, 0] / 400))
    lfp += np.random.default_rng(0).standard_normal(lfp.shape)
    assert sw.verdict(sw.Recording(100 * lfp, FS, GRID)).pattern == "plane"


def test_a_tiny_array_says_that_it_cannot_check_its_layout():
    found = sw.verdict(planted_pattern("plane", grid(3, 10)))
    assert found.pattern == "plane" and "layout" in found.caveat and found.caveat in str(found)


@ARRAYS
def test_a_still_focus_that_the_reference_hears_late_does_not_travel(positions):
    distance = np.linalg.norm(positions - positions[27], axis=1) / np.ptp(positions)
    trace = discharges()
    lfp = trace * np.exp(-3 * distance) - 0.25 * np.roll(trace, 6)
    causes = [sw.verdict(in_noise(lfp, positions, seed)).cause for seed in range(5)]
    assert causes.count("reference") >= 4


def test_a_wave_far_longer_than_the_array_travels_with_a_caveat():
    found = sw.verdict(planted_pattern("plane", UTAH, speed_mm_s=1000, noise=0.3))
    assert found.pattern == "plane" and "reference" in found.caveat
    assert not sw.verdict(planted_pattern("plane", GRID)).caveat


@ARRAYS
def test_uneven_high_passes_are_blamed(positions):
    trace, corners = discharges()[:, 0], np.random.default_rng(0).normal(1.5, 0.15, len(positions))
    lfp = [signal.lfilter(*signal.butter(1, hz, "highpass", fs=FS), trace) for hz in corners]
    found = sw.verdict(in_noise(np.transpose(lfp), positions))
    assert found.p_value < 0.05 and found.cause == "filters" and "filters" in str(found)
