import html
import json
import os
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from seizurewaves.compendium._cli import main
from seizurewaves.datasets import plans, synthetic
from seizurewaves.datasets.patterns import null_recording
from tests.planted import UTAH, grid, off_by, plane_wave


def test_the_human_seizure_gets_a_self_contained_report(real_file, tmp_path):
    assert (
        main(["analyze", str(real_file("example_seizure_waves.mat")), "--out", str(tmp_path)]) == 0
    )
    assert {path.name for path in tmp_path.iterdir()} == {
        "flow.csv",
        "report.html",
        "summary.json",
        "waves.csv",
    }
    waves = pd.read_csv(tmp_path / "waves.csv")
    assert waves.p_shuffle[waves.is_wave].max() <= 0.05
    whole = waves.query("method == 'group_delay' and time_s == 5")
    assert off_by(whole.direction_deg.item(), -158) < 1
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert off_by(summary["methods"]["max_descent"]["mean_direction_deg"], -142) < 5
    assert len(summary["dropped_channels"]) == 8
    page = (tmp_path / "report.html").read_text()
    assert page.count("data:image/png") >= 4 and "data:image/gif" in page
    assert all(len(alt) > 30 for alt in re.findall(r'<img[^>]*?alt="([^"]*)', page))
    assert page.count("<img") == page.count(" alt=") and "Exercises" not in page
    assert page.index("Waves travel as a plane") < page.index("<img")
    assert "does not mean ictal" in page and "not evidence of a wave" not in page
    assert off_by(summary["verdict"]["direction_deg"], -152) < 15
    assert len(pd.read_csv(tmp_path / "flow.csv").dropna()) == 96
    assert not re.search(r'<script|<link|(src|href)="(?!data:|#)', page)


def test_a_damaged_file_gives_one_message_and_keeps_earlier_results(tmp_path, capsys):
    (tmp_path / "bad.mat").write_bytes(b"MATLAB 5.0 and no more")
    out = tmp_path / "out"
    out.mkdir()
    (out / "waves.csv").write_text("earlier")
    assert main(["analyze", str(tmp_path / "bad.mat"), "--out", str(out)]) == 2
    message = capsys.readouterr().err
    assert "bad.mat is truncated" in message and "Traceback" not in message
    assert [path.read_text() for path in out.iterdir()] == ["earlier"]


def test_a_synthetic_seizure_gets_its_wavefront(tmp_path):
    plan = replace(plans.plan_patient("<i>", 1, "wavefront", "front", 0)[0], duration_s=36)
    synthetic.write_seizure(plan, tmp_path / "seizure.mat")
    assert main(["analyze", str(tmp_path / "seizure.mat"), "--out", str(tmp_path)]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert off_by(summary["wavefront"]["direction_deg"], plan.front_direction_deg) < 10
    assert len([row for row in summary["stable_intervals"] if row["method"] == "max_descent"]) == 2
    epochs = pd.DataFrame(summary["epochs"])
    for edge in (epochs.start_s + 1, epochs.end_s - 1):  # no epoch spans the reversal
        assert off_by(epochs.direction_deg, plans.planted_direction(plan, edge)).max() < 10
    page = (tmp_path / "report.html").read_text()
    assert "SYNTHETIC" in page and "It travels at" in page and "<i>" not in page


def test_firing_that_does_not_propagate_is_not_reported_as_a_wavefront(tmp_path):
    plan = plans.plan_patient("X", 1, "fixed", "simultaneous", seed=0)[0]
    synthetic.write_seizure(replace(plan, duration_s=12, front_time_s=6), tmp_path / "a.mat")
    assert main(["analyze", str(tmp_path / "a.mat"), "--out", str(tmp_path)]) == 0
    assert json.loads((tmp_path / "summary.json").read_text())["wavefront"] is None
    assert "does not propagate" in (tmp_path / "report.html").read_text("utf-8")


def test_awkward_names_appear_as_plain_text(tmp_path):
    names = ["<b>x</b>", '=SUM(A:A)"', "a$\\bad{$", *map(str, range(13))]
    stem = "&lt;{it's} $x$"
    if os.name != "nt":  # Windows forbids these characters in a file's name
        stem += ' <u>"y"'
    recording, file = plane_wave(positions=grid(4, 1)), tmp_path / f"{stem}.npz"
    lfp = recording.lfp * (np.arange(16) > 1)
    np.savez(file, data=lfp, fs=500, names=names, positions=recording.positions)
    assert main(["analyze", str(file), "--out", str(tmp_path / "out")]) == 0
    page = (tmp_path / "out/report.html").read_text()
    assert "<b>x" not in page and "<u>" not in page
    assert all(text in html.unescape(page) for text in [file.name, *names[:2], "Too few"])
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert [channel["name"] for channel in summary["dropped_channels"]] == names[:2]
    assert "SUM" not in (tmp_path / "out/waves.csv").read_text()


def test_the_chosen_array_reaches_the_reader(tmp_path, capsys):
    names = [f"{name}{k}" for name in "AB" for k in range(1, 17)]
    np.savez(tmp_path / "a.npz", data=plane_wave().lfp[:, :32], fs=500, names=names)
    options = ["--layout", "4x4:1", "--array", "007", "--out", str(tmp_path)]
    assert main(["analyze", str(tmp_path / "a.npz"), *options]) == 2
    assert re.search(r"'007'.*\bA\b.*\bB\b", capsys.readouterr().err)


def test_the_report_opens_by_saying_that_the_methods_disagree(real_file, tmp_path):
    path = str(real_file("sz4_pre_clean.mat"))
    assert main(["analyze", path, "--fs", "400", "--layout", "8x8:10", "--out", str(tmp_path)]) == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.index("The methods disagree.") < page.index("Believe the maps") < page.index("<img")


def test_a_real_ecog_seizure_runs_with_a_rate_and_a_layout(real_file, tmp_path):
    path = str(real_file("formats/sz3_ict_clean.mat"))
    assert main(["analyze", path, "--fs", "400", "--layout", "8x8:10", "--out", str(tmp_path)]) == 0
    page, summary = ((tmp_path / name).read_text() for name in ("report.html", "summary.json"))
    assert "first 64 of 76" in page and "not for clinical decisions" in page
    assert json.loads(summary)["source_map"]["n_sources"] > 0
    crossed = pd.read_csv(tmp_path / "flow.csv").query("direction_deg.isna()").channel + 1
    listed = ", ".join(re.findall(r"Crossed out in the map \(.*?\): (.*)", page))
    assert len(crossed) and sorted(map(int, listed.split(","))) == crossed.tolist()


@pytest.mark.parametrize(
    ("seconds", "opening"), [(10, "No traveling wave was found"), (3, "could not be tested")]
)
def test_where_no_travel_is_shown_the_report_says_so_first(tmp_path, seconds, opening):
    noise = null_recording("smooth noise", UTAH, seconds=seconds)
    np.savez(tmp_path / "a.npz", data=noise.lfp, fs=noise.fs, positions=UTAH)
    assert main(["analyze", str(tmp_path / "a.npz"), "--out", str(tmp_path)]) == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.index(opening) < page.index("not evidence of a wave") < page.index("<img")
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    assert summary["methods"]["max_descent"]["n_waves"] > 0  # the published method is fooled
    assert summary["verdict"]["pattern"] == "none" and opening in summary["warnings"][0]
    assert {epoch["pattern"] for epoch in summary["epochs"]} == {"none"}
