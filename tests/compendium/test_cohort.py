"""The cohort path, from files to notebooks."""

import re
from dataclasses import replace

import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat, savemat

import seizurewaves as sw
from seizurewaves.compendium import _records
from seizurewaves.compendium._cli import main
from seizurewaves.compendium._parallel import Workers
from seizurewaves.compendium.cohort import dataset_kind, load_cohort, patients_table
from seizurewaves.datasets import plans, synthetic
from seizurewaves.filters import bandpass
from tests import writers
from tests.planted import grid, off_by, plane_wave

NOTEBOOKS = ["02", "03", "04", "05"]


def stand_in(path, firing="front", seed=0, without=(), duration_s=36):
    """Write a short synthetic seizure that lacks the field which marks it so."""
    plan = plans.plan_patient("X", 1, "wavefront", firing, seed)[0]
    synthetic.write_seizure(replace(plan, duration_s=duration_s), path)
    fields = loadmat(path)
    savemat(
        path, {k: v for k, v in fields.items() if k[0] != "_" and k not in ("Synthetic", *without)}
    )
    return path


def printed(path):
    cells = nbformat.read(path, 4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    return "".join(o.get("text") or o.data.get("text/plain", "") for o in outputs)


def run_on(dataset, out, monkeypatch):
    """Run the notebooks, and return what each printed and the table of seizures."""
    monkeypatch.setenv("SEIZUREWAVES_DATA", str(out / "empty"))  # skips the slow public examples
    options = ["--dataset", str(dataset), "--quick", "--jobs", "1", "--out", str(out)]
    assert main(["run", *NOTEBOOKS, *options]) == 0
    card = pd.read_csv(out / "figures/scorecard.csv", index_col="id")
    in_vivo = card[_records.published().needs == "osf"]
    assert in_vivo.obtained.isna().all() and set(in_vivo.status) == {"needs OSF data", "not a test"}
    texts = list(map(printed, sorted(out.glob("notebooks/*.own.quick.ipynb"))))
    return texts, pd.read_csv(out / "figures/seizures.own.csv", dtype=str, keep_default_na=False)


def test_the_notebooks_run_on_a_manifest_of_mixed_files(tmp_path, monkeypatch):
    stand_in(tmp_path / "a.mat")
    writers.edf(tmp_path / "b.edf", plane_wave(40, 1000, positions=grid(6, 10)))
    writers.nsx(tmp_path / "c.ns2", [(0, plane_wave(-100, positions=grid(6, 0.4)).lfp)], 500)
    (tmp_path / "d.edf").write_text("damaged")
    writers.edf(tmp_path / "e.edf", plane_wave(100, 1000, positions=grid(6, 10)))
    (tmp_path / "cohort.csv").write_text(
        "file,patient,layout\nb.edf,007,6x6:10\nd.edf,NA\na.mat,$_{$\nc.ns2,=1+1,6x6:0.4\n"
        "e.edf,007,6x6:10\n"
    )
    (tmp_path / "README.md").write_text(readme := "<!-- findings -->\nkept\n<!-- /findings -->")
    texts, table = run_on(tmp_path / "cohort.csv", tmp_path, monkeypatch)
    assert table.patient.tolist() == ["007", "NA", "$_{$", "'=1+1", "007"]
    likeness = re.findall(r"007 s\d: r = (.*)", texts[0])  # of planes 60° apart
    assert list(map(float, likeness)) == pytest.approx([np.cos(np.radians(60))] * 2, abs=0.05)
    assert list(tmp_path.glob("**/who_leads.own*.png"))
    assert off_by(table.direction_deg[[0, 3]].astype(float), [40, -100]).max() < 3
    assert (table.problem != "").tolist() == [False, True, False, False, False]
    assert all("Left out d.edf" in text for text in texts)
    assert "no wavefront can be sought, in: 007 s1, =1+1 s1, 007 s2" in texts[1]
    assert "need three patients" in texts[2] and "1 of 4 have a wavefront" in texts[3]
    assert (tmp_path / "README.md").read_text() == readme


def test_the_notebooks_run_on_one_seizure_of_noise_and_claim_nothing(tmp_path, monkeypatch):
    noise = np.random.default_rng(0).normal(0, 30, (3000, 36))
    file = writers.bids(tmp_path / "bids", sw.Recording(noise, 500, grid(6, 10)))
    file.with_name("sub-01_task-sz_events.tsv").write_text("onset\ttrial_type\n1\tonset\n")
    texts, table = run_on(tmp_path / "bids", tmp_path, monkeypatch)
    assert table[["pattern", "direction_deg", "problem"]].to_numpy().tolist() == [["none", "", ""]]
    assert all("not evidence of a wave" in text for text in texts)
    assert all("multiunit" in text for text in texts[1:])


def test_only_the_papers_exact_names_count_as_its_cohort(tmp_path):
    for patient, count in patients_table().seizures.items():
        for number in range(1, count + 1):
            (tmp_path / f"{patient.lower()}_Seizure{number}.MAT").touch()
    assert dataset_kind(str(tmp_path)) == "osf"
    (tmp_path / "p8_Seizure6.MAT").unlink()
    assert dataset_kind(str(tmp_path)) == "own"


def test_synthetic_files_stay_synthetic_in_any_folder(tmp_path):
    plan = replace(plans.cohort_plans()[0], duration_s=5)
    synthetic.write_seizure(plan, tmp_path / "P1_Seizure1.mat")
    assert load_cohort(str(tmp_path), Workers(1)).kind == "synthetic"


def test_the_summary_names_the_seizures_placed_by_a_map_alone(tmp_path):
    stand_in(tmp_path / "A_Seizure1.mat", duration_s=2)
    stand_in(tmp_path / "B_Seizure1.mat", duration_s=2, without=["Position"])
    cohort = load_cohort(str(tmp_path), Workers(1))
    np.testing.assert_allclose(*(seizure.positions for seizure in cohort.seizures))
    assert "\nB s1: WARNING. Positions come from Map alone" in repr(cohort)


def test_the_summary_says_which_seizures_were_band_passed_already(tmp_path):
    fields = loadmat(stand_in(tmp_path / "A_Seizure1.mat", duration_s=2))
    fields["LFP"] = bandpass(fields["LFP"], 1000, (1, 50))
    savemat(tmp_path / "B_Seizure1.mat", {k: v for k, v in fields.items() if k[0] != "_"})
    summary = repr(load_cohort(str(tmp_path), Workers(1)))
    assert "\nA s1: LFP taken as unfiltered" in summary
    assert "\nB s1: LFP band-passed already" in summary


def test_a_folder_without_seizures_is_refused(tmp_path, capsys):
    assert main(["run", "02", "--dataset", str(tmp_path)]) == 2
    assert "no .mat files" in capsys.readouterr().err
