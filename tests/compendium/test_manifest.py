"""A lab's own cohort: how it is listed, what is kept, and the table that comes out."""

import csv
import uuid
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

import seizurewaves as sw
from seizurewaves.compendium import _kept, _table
from seizurewaves.compendium._manifest import Entry, listing
from seizurewaves.compendium._parallel import Workers
from seizurewaves.compendium.cohort import load_cohort
from seizurewaves.compendium.run import Run
from seizurewaves.datasets import plans, synthetic
from tests import writers
from tests.planted import grid, off_by, plane_wave

GRID = grid(6, 10)


def entries(folder, text, encoding="utf-8"):
    (folder / "cohort.csv").write_text(text, encoding)
    return listing(str(folder / "cohort.csv"))[0]


def test_a_manifest_is_read_as_a_spreadsheet_saves_it(tmp_path):
    rows = [
        ["Our patients"],
        ["Patient ID", "File name", "Seizure", "Layout", "fs (Hz)", "Onset (s)", "end_s", "Notes"],
        ["007", "raw\\a.edf", None, "8x8:10", 512, 1.5, 20, "first"],
        [],
        ["NA", "b.edf", "night", "maps/b.csv", None, "n/a", None, None],
        ["007", "c.edf", 1, None, None, None, None, None],
    ]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "cohort.xlsx")
    text = "\n".join(";".join(str(cell or "") for cell in row) for row in rows)
    options = {"layout": "8x8:10", "fs": 512, "onset": 1.5, "end": 20}
    expected = [
        Entry(tmp_path / "raw/a.edf", "raw\\a.edf", "007", "2", options),
        Entry(tmp_path / "b.edf", "b.edf", "NA", "night", {"layout": tmp_path / "maps/b.csv"}),
        Entry(tmp_path / "c.edf", "c.edf", "007", "1"),
    ]
    assert entries(tmp_path, text.replace("1.5", "1,5"), "utf-16") == expected
    assert listing(str(tmp_path / "cohort.xlsx")) == (expected, ["Columns not used: notes."])


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("b.edf;;", "Line 3 of cohort.csv has no patient"),
        ("b.edf;A;1:30", "onset: '1:30' is not a number"),
        ("b.edf;A;1,250", "decimals or for thousands"),
        ("a.edf;B;", "repeats seizure 1 of A"),
    ],
)
def test_a_bad_row_is_a_problem_of_its_own(tmp_path, row, says):
    good, bad = entries(tmp_path, f"file;patient;onset\na.edf;A;\n{row}")
    assert not good.problem and says in bad.problem


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("file,subject\na.edf,A", "the columns file and patient"),
        ("file,patient\n", "lists no seizure"),
        ("file,patient,onset (ms)\na.edf,A,5", "another unit"),
        ("file,patient,onset,Onset (s)\na.edf,A,5,6", "more than one column for onset"),
        ("file,patient\na.edf,A", r"(?s)No seizure.*a\.edf: There is no file"),
    ],
)
def test_a_bad_manifest_is_refused(tmp_path, text, says):
    (tmp_path / "cohort.csv").write_text(text)
    with pytest.raises(ValueError, match=says):
        load_cohort(str(tmp_path / "cohort.csv"), Workers(1))


def test_the_table_never_overwrites_its_manifest(tmp_path):
    (tmp_path / "figures").mkdir()
    (manifest := tmp_path / "figures/seizures.own.csv").write_text("file,patient\na.edf,A")
    with pytest.raises(ValueError, match="overwrite the manifest"):
        Run("x", tmp_path).cohort(str(manifest))


def test_a_bids_root_has_a_seizure_for_each_marked_onset(tmp_path):
    first, second = (plane_wave(angle, 1000, seconds=12, positions=GRID) for angle in (40, -120))
    file = writers.bids(tmp_path, first.replace(lfp=np.vstack([first.lfp, second.lfp])))
    file.with_name("sub-01_task-sz_events.tsv").write_text(
        "onset\tduration\ttrial_type\n1\t8\tseizure\n14\t6\tseizure\n"
    )
    writers.edf(file.with_name("sub-01_task-rest_ieeg.edf"), first)
    file.with_name("sub-01_task-zz_ieeg.edf").write_text("damaged")
    writers.bids(tmp_path / "derivatives/clean", first)
    cohort = load_cohort(str(tmp_path), Workers(1))
    assert [(s.name, s.duration_s) for s in cohort.seizures] == [("sub-01 s1", 8), ("sub-01 s2", 6)]
    assert off_by(cohort.table.direction_deg[:2], [40, -120]).max() < 3
    assert len(cohort.table) == 3 and "damaged" in cohort.table.problem[2]
    assert "nothing is analysed, in: sub-01_task-rest_ieeg.edf." in repr(cohort)


def test_a_row_chooses_its_array(tmp_path):
    waves = [plane_wave(angle, 1000, seconds=5, positions=GRID) for angle in (40, -120)]
    both = sw.Recording(np.hstack([w.lfp for w in waves]), 500, np.vstack([GRID, GRID]))
    writers.edf(tmp_path / "a.edf", both, [f"{name}{k}" for name in "AB" for k in range(1, 37)])
    entries(tmp_path, "file,patient,layout,array\na.edf,P,6x6:10,B\na.edf,P,6x6:10,A")
    table = load_cohort(str(tmp_path / "cohort.csv"), Workers(1)).table
    assert off_by(table.direction_deg, [-120, 40]).max() < 3


def test_a_kept_result_is_used_until_anything_that_decides_it_changes(tmp_path, monkeypatch):
    monkeypatch.setenv("SEIZUREWAVES_CACHE", str(tmp_path / "cache"))

    def result(path, **options):
        """A value that is new each time that it is computed."""
        entry = Entry(path, path.name, options=options)
        ((new, _),) = _kept.results(lambda _: uuid.uuid4(), [entry], {}, Workers(1))
        return new

    wave = plane_wave(seconds=2, positions=GRID)
    header = writers.bids(tmp_path, wave)
    seen = [result(header), result(header, onset=0.5), result(header, fs=512)]
    assert result(header) == seen[0]
    for file, content in [
        (header.with_suffix(".eeg"), header.with_suffix(".eeg").read_bytes()[144:]),
        (header.with_name("sub-01_space-ACPC_coordsystem.json"), b'{"iEEGCoordinateUnits": "cm"}'),
        (tmp_path / "sub-01/sub-01_channels.tsv", b"name\tstatus\nG3\tbad\n"),
    ]:
        file.write_bytes(content)
        seen.append(result(header))
    (tmp_path / "maps").mkdir()
    mat, layout, numbers = tmp_path / "a.mat", tmp_path / "maps/a.csv", list(map(str, range(1, 37)))
    savemat(mat, {"data": wave.lfp, "fs": wave.fs})
    for positions in (GRID, -GRID):
        seen.append(result(mat, layout=writers.table(layout, positions, numbers)))
    assert result(mat, layout=layout) == seen[-1]
    savemat(mat, {"data": -wave.lfp, "fs": wave.fs})
    seen.append(result(mat, layout=layout))
    assert len(set(seen)) == len(seen)


def test_no_cell_of_the_table_is_a_formula():
    texts = ["=1+1", "+1", "-A1", "@SUM(A1)", "007", "NA", 'a,"b"']
    rows = [_table.row(Entry(None, text, text, text, problem=text), None) for text in texts]
    header, *saved = csv.reader(_table.as_csv(_table.table(rows)).splitlines())
    assert ",".join(header) == (
        "patient,seizure,file,pattern,p_value,direction_deg,speed_mm_s,n_epochs,problem,warnings"
    )
    safe = ["'=1+1", "'+1", "'-A1", "'@SUM(A1)", "007", "NA", 'a,"b"']
    assert saved == [[text] * 3 + [""] * 5 + [text, ""] for text in safe]


def test_firing_that_does_not_propagate_is_no_wavefront_in_your_own_cohort(tmp_path):
    plan = plans.plan_patient("X", 1, "fixed", "simultaneous", seed=0)[0]
    synthetic.write_seizure(replace(plan, duration_s=12, front_time_s=6), tmp_path / "a.mat")
    assert sw.detect_wavefront(sw.read(tmp_path / "a.mat")) is not None
    cohort = load_cohort(str(tmp_path), Workers(1))
    assert cohort.seizures[0].wavefront is None and "does not propagate" in repr(cohort)
