"""Marks are read wherever a format keeps them, put on the right clock, and never passed over."""

import numpy as np
import pynwb
import pytest
from scipy.io import savemat

import seizurewaves as sw
from seizurewaves._notices import warnings_in
from tests import writers
from tests.io.test_matlab import NAMES, cell, structs
from tests.planted import grid, plane_wave
from tests.writers import GRID

WAVE = plane_wave(fs=200, seconds=12, positions=grid(6, 0.4))


def span(recording):
    return recording.start, recording.duration


def doubts(recording):
    return " ".join(warnings_in(recording.notes))


@pytest.mark.parametrize(
    ("text", "warned"), [("definite off", True), ("postictal", True), ("发作结束", False)]
)
def test_an_end_in_unknown_words_is_mentioned(text, warned, tmp_path):
    path = writers.edf(tmp_path / "a.edf", WAVE, marks=[(1, "lights off"), (2, "onset"), (9, text)])
    recording = sw.read(path, **GRID)
    assert span(recording) == (-2, None) and f"'{text}' at 9 s" in " ".join(recording.notes)
    assert ("--end" in doubts(recording)) == warned and "lights" not in doubts(recording)
    assert not doubts(sw.read(path, **GRID, end=9))


def test_an_end_without_an_onset_is_warned_of(tmp_path):
    path = writers.edf(tmp_path / "a.edf", WAVE, marks=[(9, "sz end")])
    assert "'sz end' at 9 s" in doubts(sw.read(path, **GRID))


def test_a_rare_mark_is_not_crowded_out(tmp_path):
    common = [(time + k / 200, f"code {k}") for k in range(120) for time in (1, 2)]
    path = writers.edf(tmp_path / "a.edf", WAVE, marks=[*common, (9, "Приступ")])
    assert "'Приступ' at 9 s" in " ".join(sw.read(path, **GRID).notes)


def own_table(content, name, **row):
    table = content.create_time_intervals(name, "synthetic")
    for column in row:
        table.add_column(column, "synthetic")
    table.add_row(start_time=7.0, stop_time=14.0, **row)


NWB_MARKS = {
    "epochs": lambda f: (f.add_epoch(5.0, 7.0, ["rest"]), f.add_epoch(7.0, 14.0, ["seizure", "B"])),
    "named table": lambda f: own_table(f, "seizures"),
    "labelled rows": lambda f: own_table(f, "review", label="ictal", score=0.5),
    "flagged rows": lambda f: own_table(f, "review", is_seizure=True),
    "annotations": lambda f: f.add_acquisition(
        pynwb.misc.AnnotationSeries(name="log", data=["sz onset", "sz end"], timestamps=[7.0, 14.0])
    ),
    "intervals": lambda f: f.add_acquisition(
        pynwb.misc.IntervalSeries(name="Seizures", data=[1, -1], timestamps=[7.0, 14.0])
    ),
}


def marked_nwb(folder, mark):
    """The samples begin at 5 s on the file's clock."""
    path = writers.nwb(folder / "a.nwb", WAVE, stamped=True)
    with pynwb.NWBHDF5IO(path, "a") as file:
        mark(content := file.read())
        file.write(content)
    return sw.read(path)


@pytest.mark.filterwarnings("ignore:.*deprecated")
@pytest.mark.parametrize("kind", NWB_MARKS)
def test_nwb_marks_count_from_the_first_sample(kind, tmp_path):
    assert span(marked_nwb(tmp_path, NWB_MARKS[kind])) == pytest.approx((-2, 7))


def test_a_doubt_in_any_cell_keeps_a_row_from_use(tmp_path):
    recording = marked_nwb(tmp_path, lambda f: own_table(f, "seizures", certainty="possible"))
    assert span(recording) == (0, None) and "'possible seizure' at 2 s" in doubts(recording)


def fieldtrip(folder, cfg, first=None, start=0.0):
    data = {"trial": cell([WAVE.lfp.T]), "time": cell([start + WAVE.times]), "label": cell(NAMES)}
    data |= {"fsample": 200.0, "cfg": cfg}
    if first:
        data["sampleinfo"] = np.array([[first, first + 2399.0]])
    savemat(folder / "a.mat", {"data": data})
    return folder / "a.mat"


def events(fs, *seizures):
    samples = [1.0 + fs * time for seizure in seizures for time in seizure]
    return structs(value=["sz onset", "sz end"] * len(seizures), sample=samples)


def test_only_the_seizure_that_a_cut_holds_is_a_choice(tmp_path):
    cfg = {"event": events(200, (20, 50), (102, 109), (300, 340))}
    recording = sw.read(fieldtrip(tmp_path, cfg, first=20_001), **GRID)
    assert span(recording) == (-2, 7) and not doubts(recording)
    midway = fieldtrip(tmp_path, cfg, first=21_001)
    assert "'sz onset' at -85, -3, 195 s" in doubts(sw.read(midway, **GRID))
    assert span(sw.read(midway, **GRID, onset=0)) == (0, 4)


@pytest.mark.parametrize(
    ("before", "first", "start", "begins_s"),
    [
        ({}, None, 0, 0),
        ({}, 1, 0, 0),
        ({}, 8001, 0, 40),
        ({"trl": [100_001.0, 112_000, -3000]}, None, -3, 100),
        ({"trl": [100_001.0, 200_000, 0]}, 8001, 0, 140),
    ],
)
def test_events_keep_the_rate_from_before_resampling(before, first, start, begins_s, tmp_path):
    history = before | {"event": events(1000, (begins_s + 2, begins_s + 9))}
    cfg = {"previous": {"origfs": 1000.0, "previous": history}}
    recording = sw.read(fieldtrip(tmp_path, cfg, first, start), **GRID)
    assert span(recording) == pytest.approx((-2, 7))


@pytest.mark.parametrize(("before", "start"), [({"toilim": [1.0, 13.0]}, 0), ({}, 1)])
def test_events_are_not_used_after_a_cut_that_cannot_be_traced(before, start, tmp_path):
    cfg = {"origfs": 1000.0, "previous": before | {"event": events(1000, (3, 10))}}
    recording = sw.read(fieldtrip(tmp_path, cfg, 1, start), **GRID)
    assert span(recording) == (0, None) and "'sz onset'" in doubts(recording)


def test_events_are_found_after_data_were_appended(tmp_path):
    branch = {"event": events(200, (2, 9))}
    path = fieldtrip(tmp_path, {"previous": cell([branch, branch])}, first=1)
    assert span(sw.read(path, **GRID)) == (-2, 7)


def test_a_variable_that_may_hold_the_onset_is_warned_of(tmp_path):
    savemat(tmp_path / "a.mat", {"seizure": {"data": WAVE.lfp, "fs": 200.0, "sz_onset": 400}})
    assert doubts(sw.read(tmp_path / "a.mat", **GRID)) == (
        "Annotations were not used that may mark the onset: 'seizure.sz_onset = 400'. If one does,"
        " pass its time with --onset."
    )


def test_bids_marks_may_lie_in_any_column(tmp_path):
    path = writers.bids(tmp_path, WAVE)
    table = path.with_name("sub-01_task-sz_events.tsv")
    table.write_text("onset\ttrial_type\tnote\n2\tcomment\tSz begins\n9\tcomment\tSz ends")
    assert span(sw.read(path)) == (-2, 7)
    table.write_text("onset\ttrial_type\tphase\n2\ttone\tonset\n9\ttone\toffset")
    assert span(sw.read(path)) == (0, None)


def test_marks_are_in_doubt_when_the_rate_is_replaced(tmp_path):
    path = writers.edf(tmp_path / "a.edf", WAVE, marks=[(2, "onset")])
    assert "multiply them by 0.5" in doubts(sw.read(path, **GRID, fs=400))
    assert not doubts(sw.read(path, **GRID, fs=200.01))
