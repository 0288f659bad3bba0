"""The package against outputs of the authors' own code; see authors/README.md.

The rows for human data are kept here. Those for synthetic inputs lie with the other test data.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import seizurewaves as sw
from seizurewaves.compendium.lesson import borrow
from seizurewaves.datasets.examples import seizure_directions
from seizurewaves.seizure.stability import summarize_intervals
from seizurewaves.seizure.wavefront import AUTHORS_CODE
from seizurewaves.waves.channels import find_bad_channels
from seizurewaves.waves.group_delay import delay_arrivals
from tests.planted import off_by

HERE = Path(__file__).parent
FIRING = ["front_medium", "front_fast", "no_front", "simultaneous", "bursts_only"]


@pytest.fixture(scope="module", params=["clip", "seizure_a", "simulation_a"])
def case(request, real_file):
    """A recording, and a function that gives the authors' rows for it from a named table."""
    name = request.param
    if name == "clip":
        folder, recording = HERE / "authors", request.getfixturevalue("human")
    else:
        folder, file = real_file("authors"), np.load(real_file(f"authors/{name}.npz"))
        simulated = "lfp_counts" in file
        lfp = file["lfp_counts" if simulated else "lfp_uv"].astype(float)
        where = {"positions": file["positions_mm"], "start": float(file["start_s"])}
        recording = sw.Recording(lfp, file["fs_hz"], **where, screened=simulated)

    def rows(table):
        theirs = pd.read_csv(folder / f"{table}.csv")
        return theirs[(theirs.recording == name) & (theirs.get("filter_hz") != "1-13")]

    return recording, rows


def paired(theirs, ours, within_s):
    options = {"direction": "nearest", "tolerance": within_s, "suffixes": ("", "_ours")}
    return pd.merge_asof(theirs, ours, on="time_s", **options).dropna(subset="method")


def test_the_same_channels_are_bad(case):
    recording, rows = case
    assert list(find_bad_channels(recording)) == rows("bad_channels").channel.tolist()


def test_max_descent_gives_their_directions(case):
    recording, rows = case
    pairs = paired(rows("max_descent"), sw.max_descent(recording), 0.0025)
    assert len(pairs) > 0.6 * len(rows("max_descent"))
    assert np.nanmedian(off_by(pairs.direction_deg, pairs.direction_deg_ours)) < 1


def test_group_delay_as_published_gives_their_waves(case):
    recording, rows = case
    pairs = paired(rows("group_delay"), sw.group_delay(recording, as_published=True), 0.01)
    assert len(pairs) == len(rows("group_delay"))
    assert pairs.is_wave.tolist() == pairs.is_wave_ours.tolist()
    assert np.nanmedian(off_by(pairs.direction_deg, pairs.direction_deg_ours)) < 0.5
    assert (pairs.speed_mm_s_ours / pairs.speed_mm_s).median() == pytest.approx(1, abs=0.03)


def test_group_delay_as_published_gives_their_delays(case):
    recording, rows = case
    centres, ours_s = delay_arrivals(recording, as_published=True)
    table = rows("group_delay_arrivals")
    ours_ms = 1000 * ours_s[centres.searchsorted(table.time_s - 1e-6)]
    theirs_ms = table.filter(regex="^ch").to_numpy()[:, : recording.n_channels]
    assert np.nanmedian(abs(ours_ms - theirs_ms)) < 0.04 * np.nanstd(theirs_ms)


@pytest.mark.parametrize("name", FIRING)
def test_the_wavefront_is_found_and_measured_as_by_their_code(real_file, name):
    file = np.load(real_file(f"authors/spikes_{name}.npz"))
    spikes = [file["time_ms"][file["channel"] == k] / 1000 for k in range(96)]
    no_voltage = np.zeros((round(float(file["stop_s"] - file["start_s"])), 96))
    start = float(file["start_s"])
    recording = sw.Recording(no_voltage, 1, file["positions_mm"], start=start, spikes=spikes)
    table = pd.read_csv(real_file("authors/wavefront.csv"), index_col=["recording", "thresholds"])
    presets = {"code": AUTHORS_CODE, "z3_30": replace(AUTHORS_CODE, z=3, electrodes=30)}
    for thresholds, criteria in presets.items():
        ours = sw.detect_wavefront(recording, criteria=criteria, resamples=99)
        theirs = table.loc[name, thresholds]
        assert (ours is not None) == theirs.detected
        if ours:
            assert np.isfinite(ours.crossing_s).sum() == theirs.n_electrodes
            for measure in ("time_s", "direction_deg", "speed_mm_s", "duration_s", "peak_rate_hz"):
                assert getattr(ours, measure) == pytest.approx(theirs[measure], rel=0.01)


def assert_same_intervals(waves, theirs):
    ours = sw.stable_intervals(waves)
    np.testing.assert_allclose(ours[["start_s", "end_s"]], theirs[["start_s", "end_s"]], atol=1e-6)
    assert (off_by(ours.direction_deg, theirs.direction_deg.to_numpy()) < 1).all()


def test_the_real_seizures_have_their_stable_intervals(real_file):
    real_file("NewAvgResults.mat"), real_file("XcorrResults.mat")
    real = seizure_directions().query("method == 'avg'")
    theirs = pd.read_csv(HERE / "authors/stable_intervals.csv")
    assert real.seizure.nunique() == 5
    for name, waves in real.groupby("seizure"):
        assert_same_intervals(waves, theirs[theirs.series == f"real {name}"])


def test_synthetic_series_have_them_too_but_the_count_hangs_on_a_windows_edge(
    real_file, monkeypatch
):
    series = pd.read_csv(real_file("authors/stable_inputs.csv")).groupby("series")
    theirs = pd.read_csv(real_file("authors/stable_intervals.csv"))
    for name, waves in series:
        assert_same_intervals(waves, theirs[theirs.series == name])
    monkeypatch.setattr("seizurewaves.seizure.stability._LAST_EDGE_S", 1e-9)
    changed = [
        name
        for name, waves in series
        if len(sw.stable_intervals(waves)) != sum(theirs.series == name)
    ]
    assert all(name.startswith("md") for name in changed)
    chapter = (HERE.parent / "notebooks/05_stable_intervals.py").read_text("utf-8")
    assert f"{len(changed)} of 20" in chapter and len(changed) > 2


def test_the_chapters_own_steps_give_the_same_intervals_and_measures(real_file):
    find_intervals, measures = borrow("05_stable_intervals", "find_intervals", "measures")
    theirs = pd.read_csv(real_file("authors/stable_intervals.csv"))
    for name, waves in pd.read_csv(real_file("authors/stable_inputs.csv")).groupby("series"):
        method, edges = waves.method.iloc[0], ["start_s", "end_s"]
        ours = find_intervals(waves, method)
        np.testing.assert_allclose(ours[edges], theirs[theirs.series == name][edges], atol=1e-6)
        expected = summarize_intervals(waves, 20)
        assert measures(waves, method, 20) == pytest.approx(expected, nan_ok=True)
