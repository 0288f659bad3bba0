"""Coarse steps, stimulation and an overstated rate are named, and sound recordings are not."""

import numpy as np
import pytest
from scipy import signal

import seizurewaves as sw
from seizurewaves._cleaning.screening import Screening
from seizurewaves._notices import listening
from seizurewaves.datasets.clip import synthetic_clip
from seizurewaves.waves.preprocessing import screen
from tests.planted import grid, plane_wave

WAVE = plane_wave(speed=1000, positions=grid(8, 10))


def doubts(recording):
    return {doubt.kind: doubt for doubt in Screening(recording).doubts}


def in_steps(step):
    return WAVE.replace(lfp=step * np.rint(WAVE.lfp / step))


@pytest.mark.parametrize("step", [20, 50, 70, 120])
def test_rounded_peaks_are_not_clipped(step):
    assert Screening(in_steps(step)).broken == {}


def test_a_clipped_channel_is_still_found_among_finer_steps():
    lfp = in_steps(2).lfp.copy()
    lfp[:, 5] = lfp[:, 5].clip(-40, 40)
    assert Screening(WAVE.replace(lfp=lfp)).broken == {5: "clipped"}


def test_steps_are_named_only_when_coarse():
    assert not doubts(in_steps(40))
    assert "steps of 250 µV" in doubts(in_steps(250))["coarse_steps"]
    with pytest.raises(ValueError, match=r"flat: 64.*steps too coarse"):
        screen(in_steps(5000))


def stimulated(times, shape):
    """Pulses of 3 mV at one place, and less with distance."""
    train = np.zeros(len(WAVE.lfp))
    train[np.rint(WAVE.fs * times).astype(int)] = 3000
    gain = (1 + np.linalg.norm(WAVE.positions - [25, 30], axis=1) / 15) ** -2
    return WAVE.replace(lfp=WAVE.lfp + np.outer(signal.lfilter(shape, 1, train), gain))


@pytest.mark.parametrize("shape", [[1], [1, -1], 0.8 ** np.arange(25)])
@pytest.mark.parametrize(("hz", "count"), [(1, 7), (10, 30), (50, 100)])
def test_a_train_of_pulses_is_named_with_its_rate_and_times(shape, hz, count):
    text = doubts(stimulated(2 + np.arange(count) / hz, shape))["stimulation"]
    assert f"train of {count} stimulation pulses" in text
    assert f"{hz} Hz, from 2.00 to {2 + (count - 1) / hz:.2f} s" in text


def test_irregular_pulses_are_named_but_one_jolt_is_not():
    assert "stimulation" in doubts(stimulated(np.array([1, 2.3, 4.9, 5.4, 8]), [1, -1]))
    assert not doubts(stimulated(np.array([4.0]), [1, -1]))


def test_an_analysis_warns_of_pulses():
    with listening() as heard:
        screen(stimulated(np.arange(1.0, 9), [1]))
    assert [notice.kind for notice in heard] == ["stimulation"]


@pytest.mark.parametrize("factor", [15, 30])
def test_a_rate_that_is_overstated_many_times_is_named(factor):
    slow = plane_wave(fs=1000, seconds=60, positions=grid(4, 0.4))
    assert "--fs" in doubts(slow.replace(fs=1000 * factor))["rate"]


def test_noise_hum_and_fast_rhythms_are_no_fault_of_acquisition():
    noise = np.random.default_rng(0).normal(0, 50, WAVE.lfp.shape)
    for hz in (0, 60, 83, 140):
        assert not doubts(
            WAVE.replace(lfp=noise + 500 * np.sin(2 * np.pi * hz * WAVE.times)[:, None])
        )
    assert not doubts(plane_wave(noise=0)) and not doubts(synthetic_clip())


def test_real_recordings_are_not_doubted(human, real_file):
    assert not doubts(human.replace())
    for name in ("sz3_ict", "sz4_ict", "sz4_pre"):
        assert not doubts(sw.read(real_file(f"{name}_clean.mat"), fs=400, layout="8x8:10"))
