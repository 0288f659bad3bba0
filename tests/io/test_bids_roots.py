"""A BIDS dataset as it is published: several spaces, and recordings in several files."""

import json

import numpy as np
import pytest

import seizurewaves as sw
from seizurewaves._notices import warnings_in
from seizurewaves.compendium._manifest import listing
from tests import writers
from tests.planted import grid, plane_wave

WAVE = plane_wave(speed=1000, fs=200, seconds=12, positions=grid(6, 10))


def space(folder, name, positions, unit="mm"):
    writers.table(folder / f"sub-01_space-{name}_electrodes.tsv", positions, delimiter="\t")
    about = json.dumps({"iEEGCoordinateUnits": unit})
    (folder / f"sub-01_space-{name}_coordsystem.json").write_text(about)


@pytest.mark.parametrize(
    ("own", "unit", "stretch"), [(1, "mm", 1), (np.nan, "mm", 1.2), (30, "pixels", 1.2)]
)
def test_the_patients_own_space_is_used_if_it_can_be(own, unit, stretch, tmp_path):
    path = writers.brainvision(tmp_path / "sub-01_task-sz_ieeg.vhdr", WAVE)
    space(tmp_path, "MNI152Lin", 1.2 * WAVE.positions)
    space(tmp_path, "ScanRAS", own * WAVE.positions, unit)
    recording = sw.read(path)
    np.testing.assert_allclose(recording.positions, stretch * WAVE.positions)
    assert ("ScanRAS" if stretch == 1 else "MNI152Lin") in " ".join(recording.notes)


def split(root, suffix):
    """Save the recording in three or more parts, with a seizure from 5 to 10 s."""
    (folder := root / "sub-01/ieeg").mkdir(parents=True)
    space(folder, "ACPC", WAVE.positions)
    (folder / "sub-01_task-sz_events.tsv").write_text("onset\tduration\ttrial_type\n5\t5\tseizure")
    if suffix == "fif":
        size = 2**20 + 150_000  # MNE keeps 1 MB of each file spare
        raw = writers.mne_raw(WAVE)
        raw.save(
            folder / "sub-01_task-sz_ieeg.fif",
            split_size=size,
            split_naming="bids",
            verbose="error",
        )
    else:
        write = writers.edf if suffix == "edf" else writers.brainvision
        for k in range(3):
            part = WAVE.between(4 * k, 4 * k + 4)
            write(folder / f"sub-01_task-sz_split-0{k + 1}_ieeg.{suffix}", part)
    return sorted(folder.glob(f"*.{suffix}"))


@pytest.mark.parametrize("suffix", ["fif", "edf", "vhdr"])
def test_a_split_recording_is_one_seizure(suffix, tmp_path):
    parts = split(tmp_path, suffix)
    (entry,), remarks = listing(str(tmp_path))
    recording = sw.read(entry.path, **entry.options)
    assert len(parts) > 2 and not remarks and (recording.start, recording.duration) == (-5, 5)
    np.testing.assert_allclose(recording.lfp, WAVE.lfp, atol=0.1)
    later = sw.read(parts[1])
    assert later.duration is None and "first part" in warnings_in(later.notes)[0]


def test_a_missing_part_is_not_closed_up(tmp_path):
    first, second, _ = split(tmp_path, "edf")
    second.unlink()
    with pytest.raises(ValueError, match=r"split-03_ieeg\.edf does not continue"):
        sw.read(first)


def test_parts_with_their_own_events_are_recordings_of_their_own(tmp_path):
    for part in split(tmp_path, "edf"):
        table = part.with_name(part.name.replace("ieeg.edf", "events.tsv"))
        table.write_text("onset\tduration\ttrial_type\n1\t2\tseizure")
    entries, _ = listing(str(tmp_path))
    assert [sw.read(entry.path, **entry.options).stop for entry in entries] == [3, 3, 3]


@pytest.mark.parametrize(("stated", "warned"), [(400, True), (200.1, False), ("n/a", False)])
def test_the_sidecar_may_contradict_the_headers_rate(stated, warned, tmp_path):
    path = writers.bids(tmp_path, WAVE)
    path.with_suffix(".json").write_text(json.dumps({"SamplingFrequency": stated}))
    doubts = " ".join(warnings_in(sw.read(path).notes))
    assert ("200 Hz, but sub-01_task-sz_ieeg.json gives 400" in doubts) == bool(doubts) == warned
