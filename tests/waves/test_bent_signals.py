import numpy as np
import pytest

import seizurewaves as sw
from seizurewaves._cleaning.acquisition import reference_doubts
from seizurewaves._cleaning.hum import find_hum
from seizurewaves._cleaning.screening import Screening
from seizurewaves.datasets.patterns import planted_pattern
from seizurewaves.waves.cautions import cautions
from seizurewaves.waves.channels import find_bad_channels
from tests.planted import UTAH, grid, off_by, plane_wave

WAVE = plane_wave(fs=1000, seconds=6)


def humming(lines):
    rng = np.random.default_rng(0)
    hum = sum(
        size
        * rng.uniform(0.4, 1.6, 96)
        * np.sin(2 * np.pi * hz * WAVE.times[:, None] + rng.normal(0, 0.5, 96))
        for hz, size in lines.items()
    )
    return WAVE.replace(lfp=WAVE.lfp + hum)


@pytest.mark.parametrize(
    ("mains", "lines"),
    [
        (50, {50: 20}),
        (50, {49.93: 400, 149.79: 150}),
        (50, {100: 200, 250: 100}),
        (60, {60.04: 600, 180.12: 200}),
    ],
)
def test_hum_is_named_and_removed(mains, lines):
    recording = humming(lines)
    assert list(find_hum(recording)) == [mains]
    left = Screening(recording).cleaned.lfp - WAVE.lfp
    assert left.std() < 4 + 0.02 * max(lines.values())
    waves = sw.max_descent(recording)
    assert waves.is_wave.all() and (waves.n_electrodes > 90).all()
    assert off_by(waves.direction_deg, 40).max() < 5
    assert waves.speed_mm_s.to_numpy() == pytest.approx(200, rel=0.1)
    assert f"mains hum at {mains} Hz" in cautions(recording, waves)[0]


def test_hum_is_removed_up_to_the_edges_of_a_gap():
    lfp = humming({50: 300}).lfp.copy()
    lfp[2000:2600] = np.nan
    waves = sw.max_descent(WAVE.replace(lfp=lfp))
    assert len(waves) > 12 and waves.speed_mm_s.to_numpy() == pytest.approx(200, rel=0.1)


def test_harmless_hum_and_a_rhythms_harmonics_are_left_alone():
    rhythm = np.exp(30 * np.cos(2 * np.pi * 10 * WAVE.times))[:, None] / np.exp(30)
    for recording in (WAVE, humming({60: 30}), WAVE.replace(lfp=WAVE.lfp - 2000 * rhythm)):
        assert np.shares_memory(Screening(recording).cleaned.lfp, recording.lfp)


@pytest.mark.parametrize(
    "referenced",
    [
        lambda x: x - x.mean(axis=1, keepdims=True),
        lambda x: (x - x.mean(axis=1, keepdims=True)).round() + np.arange(96),
        lambda x: x - x[:, 6:].mean(axis=1, keepdims=True),
        lambda x: x - np.median(x, axis=1, keepdims=True),
        lambda x: x - x[:, [44]],
    ],
)
def test_a_reference_taken_from_the_array_is_named(referenced):
    recording = WAVE.replace(lfp=referenced(WAVE.lfp))
    for method in (sw.max_descent, sw.verdict):
        with pytest.warns(UserWarning, match="original reference"):
            method(recording)
    assert "original reference" in Screening(recording).warnings[0]


def test_noise_rotation_and_a_dead_channel_are_not_taken_for_a_reference():
    noise = np.random.default_rng(0).normal(size=WAVE.lfp.shape)
    angle = np.angle((UTAH - UTAH.mean(axis=0)) @ [1, 1j])
    rotation = 20 * np.sin(40 * WAVE.times[:, None] - angle) + noise
    for lfp in (noise, rotation, WAVE.lfp * (np.arange(96) != 44)):
        assert not reference_doubts(WAVE.replace(lfp=lfp))
    assert not reference_doubts(planted_pattern("rotating", grid(8, 10)))


def test_real_recordings_raise_no_doubt(human, real_file):
    clips = [real_file(f"{name}_clean.mat") for name in ("sz3_ict", "sz4_ict", "sz4_pre")]
    for recording in [human, *(sw.read(clip, fs=400, layout="8x8:10") for clip in clips)]:
        assert Screening(recording).warnings == []


@pytest.mark.parametrize(("direction", "speed"), [(45, 100), (135, 50)])
def test_sound_corners_stay_unless_the_papers_rules_are_asked_for(direction, speed):
    recording = plane_wave(direction, speed)
    assert find_bad_channels(recording.replace(paper_rules=True))
    assert find_bad_channels(recording) == {}
    lfp = recording.lfp.copy()
    lfp[:, 0], lfp[:, 95] = np.roll(lfp[:, 0], 333), 2 * lfp[:, 95]
    assert list(find_bad_channels(recording.replace(lfp=lfp))) == [0, 95]
