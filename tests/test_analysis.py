"""One analysis serves Python, the report and a cohort."""

import errno
import json
import pickle
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from scipy.signal import find_peaks

import seizurewaves as sw
from seizurewaves import _analysis
from seizurewaves._cleaning import channels, screening
from seizurewaves.compendium import cohort
from seizurewaves.compendium._cli import main
from seizurewaves.compendium._parallel import Workers
from seizurewaves.datasets import plans, synthetic
from seizurewaves.datasets.patterns import null_recording
from seizurewaves.io._formats import matlab
from seizurewaves.waves import group_delay, max_descent
from tests.planted import grid, off_by, plane_wave


def own_cohort(folder, path, layout="", fs=""):
    (folder / "cohort.csv").write_text(f"file,patient,layout,fs\n{path},A,{layout},{fs}\n")
    return cohort.load_cohort(str(folder / "cohort.csv"), Workers(1))


def saved(path, recording):
    savemat(path, {"data": recording.lfp, "fs": recording.fs})
    return path


@pytest.mark.parametrize(
    ("name", "options"),
    [("example_seizure_waves.mat", {}), ("sz4_ict_clean.mat", {"layout": "8x8:10", "fs": 400})],
)
def test_python_the_report_and_a_cohort_agree(real_file, tmp_path, name, options):
    path = real_file(name)
    found = sw.analyze(sw.read(path, **options))

    flags = [f"--{option}={value}" for option, value in options.items()]
    assert main(["analyze", str(path), *flags, "--out", str(tmp_path)]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "waves.csv"), found.waves)
    assert summary["warnings"] == found.warnings

    own = own_cohort(tmp_path, path, **options)
    (seizure,), row = own.seizures, own.table.iloc[0]
    pd.testing.assert_frame_equal(seizure.analysis.waves, found.waves)
    pd.testing.assert_frame_equal(seizure.waves, found.waves.loc[seizure.waves.index])
    assert row.warnings.splitlines() == found.warnings
    for measure in ("pattern", "p_value", "speed_mm_s"):
        assert row[measure] == summary["verdict"][measure] == getattr(found.verdict, measure)


@pytest.fixture
def calls(monkeypatch):
    """Count the searches for faults, and the runs of each method."""
    counts = Counter()

    def count(module, name):
        function = getattr(module, name)

        def counting(*arguments, **keywords):
            counts[name] += 1
            return function(*arguments, **keywords)

        monkeypatch.setattr(module, name, counting)

    for name in ("find_gaps", "find_hum", "reference_doubts"):
        count(screening, name)
    for name in ("broken", "outliers", "unlike_neighbours"):
        count(channels, name)
    count(max_descent, "_crossing_count")
    count(group_delay, "_window_centres")
    return counts


@pytest.mark.parametrize("through", ["python", "cohort"])
@pytest.mark.parametrize("pitch", [0.4, 10])
def test_a_recording_is_screened_once_and_each_method_runs_once(calls, tmp_path, through, pitch):
    wave = plane_wave(40, 1000 if pitch > 1 else 200, seconds=12, positions=grid(6, pitch))
    lfp = wave.lfp + 200 * np.sin(2 * np.pi * 50 * wave.times)[:, None]
    lfp[2000:2100], lfp[:, 7] = np.nan, 0
    path = saved(tmp_path / "a.mat", wave.replace(lfp=lfp))
    if through == "python":
        found = sw.analyze(sw.read(path, layout=f"6x6:{pitch}"), shuffles=0)
    else:
        found = own_cohort(tmp_path, path, f"6x6:{pitch}").seizures[0].analysis
    assert off_by(found.verdict.direction_deg, 40) < 3
    assert {"gaps", "hum"} <= {warning.kind for warning in found.warnings}
    assert 7 in found.dropped and 7 in found.dropped_from_flow
    # On microelectrodes the methods and the verdict each have rules, and a list, of their own.
    rules = {"broken": 1} if pitch > 1 else {"broken": 2, "outliers": 1}
    once = ["find_gaps", "find_hum", "reference_doubts", "unlike_neighbours"]
    assert calls == dict.fromkeys([*once, "_crossing_count", "_window_centres"], 1) | rules


def test_a_changed_copy_is_screened_afresh(tmp_path):
    wave = plane_wave(seconds=5, positions=grid(6, 0.4))
    recording = sw.read(saved(tmp_path / "a.mat", wave), layout="6x6:0.4")
    hum = 200 * np.sin(2 * np.pi * 50 * wave.times)[:, None]
    assert not screening.Screening(recording).hum
    assert list(screening.Screening(recording.replace(lfp=recording.lfp + hum)).hum) == [50]


def test_a_cohorts_table_has_the_warnings_that_a_method_raises(tmp_path):
    path = saved(tmp_path / "a.mat", plane_wave(seconds=5, positions=grid(6, 0.4)))
    own = own_cohort(tmp_path, path, "6x6:0.4")
    assert "shorter than a window" in own.table.warnings[0]
    assert "shorter than a window" in repr(own)


def test_an_analysis_raises_no_warning_and_shows_a_name_as_text(recwarn):
    wave = plane_wave(seconds=5).replace(name="<script>", notes=["Warning: a <b> & c"])
    found = pickle.loads(pickle.dumps(sw.analyze(wave, shuffles=0)))
    assert not recwarn.list
    page = found._repr_html_()
    assert "&lt;script&gt;" in page and "a &lt;b&gt; &amp; c" in page
    assert str(found.verdict) in repr(found)


def test_a_file_name_that_is_not_utf8_can_be_printed():
    name = "M\udcfcller"  # as Python reads a Latin-1 name from a folder
    wave = plane_wave(seconds=5).replace(name=name, notes=[f"Warning: {name}.csv is odd"])
    found = sw.analyze(wave, shuffles=0)
    for view in (repr(found), found._repr_html_()):
        assert view.encode().count(b"M?ller") == 2
    own = cohort.Cohort("own", [], {f"{name}.mat": "It is empty."}, {})
    assert b"Left out M?ller.mat" in repr(own).encode()


def test_a_passing_fault_of_the_disk_is_not_kept(tmp_path, monkeypatch):
    def failing(*_, **__):
        raise OSError(errno.EIO, "Input/output error")

    plan = replace(plans.cohort_plans()[0], duration_s=3)
    monkeypatch.setattr(plans, "cohort_plans", lambda: [plan])
    synthetic.write_seizure(plan, path := tmp_path / "a.mat")
    with monkeypatch.context() as disk:
        disk.setattr(matlab, "read_mat", failing)
        with pytest.raises(OSError, match="Input/output error"):
            cohort.load_cohort("synthetic", Workers(1))
        with pytest.raises(ValueError, match="Input/output error") as refusal:
            own_cohort(tmp_path, path)
    assert "damaged" not in str(refusal.value)
    assert len(own_cohort(tmp_path, path).seizures) == 1
    assert len(cohort.load_cohort("synthetic", Workers(1)).seizures) == 1


def going_either_way(first_deg, second_deg):
    """Two planted planes, switched at random in the lulls between discharges."""
    planes = [
        plane_wave(d, 500, seconds=20, positions=grid(6, 10)) for d in (first_deg, second_deg)
    ]
    times = planes[0].times
    quiet = find_peaks(-np.ptp(planes[0].lfp, axis=1), distance=0.25 * planes[0].fs)[0]
    choice = np.random.default_rng(0).integers(2, size=len(quiet) + 1)[
        times[quiet].searchsorted(times)
    ]
    return planes[0].replace(lfp=np.where(choice[:, None], planes[1].lfp, planes[0].lfp))


def test_discharges_that_go_either_way_are_named_and_not_dismissed():
    found = sw.analyze(going_either_way(20, -160), shuffles=19)
    assert off_by(np.sort(found.modes_deg), [-160, 20]).max() < 5
    assert "no_travel" not in {warning.kind for warning in found.warnings}
    assert "alternate" in repr(found)


@pytest.mark.parametrize("seed", [0, 2, 6, 7])
def test_a_standing_oscillation_does_not_pass_for_alternating_waves(seed):
    found = sw.analyze(null_recording("standing oscillation", grid(8, 10), seed=seed), shuffles=19)
    assert found.epochs.alternates.any()  # its fitted planes do go back and forth
    assert found.modes_deg == () and found.warnings[0].kind == "no_travel"


def test_a_method_that_leaves_the_verdicts_heading_is_warned_of():
    found = sw.analyze(plane_wave(40, seconds=12, positions=grid(6, 0.4)), shuffles=0)
    assert not list(_analysis._beside_the_verdict(found, found.verdict))
    turned = replace(found.verdict, direction_deg=100)
    kinds = [warning.kind for warning in _analysis._beside_the_verdict(found, turned)]
    assert kinds == ["methods_disagree"] * 2


def test_a_warning_that_no_plane_fits_says_by_which_method():
    recording = plane_wave()
    found = sw.analyze(recording.replace(lfp=recording.lfp[:, [0] * 96]), shuffles=0)
    said = [text.partition(":")[0] for text in found.warnings if "No plane could" in text]
    assert said == ["By group_delay", "By max_descent"]


def test_a_recording_too_large_for_two_threads_gets_the_same_analysis(monkeypatch):
    recording = plane_wave(fs=1000, seconds=10, positions=grid(6, 0.4))
    side_by_side = sw.analyze(recording)
    monkeypatch.setattr(_analysis, "_ROOM_FOR_TWO_BYTES", 0)
    monkeypatch.delattr(_analysis, "ThreadPoolExecutor")
    in_turn = sw.analyze(recording)
    assert in_turn.waves.is_wave.any()
    pd.testing.assert_frame_equal(in_turn.waves, side_by_side.waves)
    assert str(in_turn.verdict) == str(side_by_side.verdict)
    assert in_turn.warnings == side_by_side.warnings
