"""The table of panels holds to the files."""

import json
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[1]
PANELS = pd.read_csv(ROOT / "data/figures.csv", dtype=str).fillna("")
FIDELITIES = ["same analysis", "analogue", "schematic"]
GALLERY = (ROOT / "docs/figures.md").read_text("utf-8")
DRAWN = PANELS[PANELS.file != ""]


def test_each_panel_is_listed_once_with_a_file_or_a_reason():
    assert list(PANELS) == ["paper", "figure", "notebook", "file", "data", "fidelity", "reason"]
    assert PANELS.paper.nunique() == 5
    assert not PANELS.duplicated(["paper", "figure"]).any()
    assert ((PANELS.file == "") != (PANELS.reason == "")).all()
    assert set(DRAWN.fidelity) == set(FIDELITIES)
    assert len(DRAWN) >= 0.8 * len(PANELS)


@pytest.mark.parametrize("notebook", DRAWN.notebook.unique())
def test_each_file_exists_and_is_saved_by_its_notebook_with_the_right_mark(notebook):
    (script,) = ROOT.glob(f"notebooks/**/{notebook}.py")
    for row in DRAWN[DRAWN.notebook == notebook].itertuples():
        assert (ROOT / "figures" / row.file).is_file()
        assert json.dumps(row.file.split(".")[0]) in script.read_text("utf-8")
        assert row.data in ("human", "model", "synthetic")
        has_synthetic_panel = "synthetic" in set(DRAWN.data[DRAWN.file == row.file])
        assert has_synthetic_panel == (".synthetic." in row.file)


def test_the_gallery_counts_the_panels_by_fidelity():
    for paper, rows in PANELS.groupby("paper"):
        counts = [(rows.fidelity == kind).sum() for kind in [*FIDELITIES, ""]]
        counts.append((rows.data == "human").sum())
        assert f"| {paper} | {' | '.join(map(str, counts))} |" in GALLERY


@pytest.mark.parametrize("number", range(1, 11))
def test_each_of_the_papers_figures_is_whole_and_one_click_from_the_readme(number):
    panels = DRAWN[DRAWN.paper == "Schlafly 2022"]
    (file,) = set(panels.file[panels.figure.str.fullmatch(f"{number}[A-Z]?")])
    assert file.startswith(f"paper/figure{number:02}.")
    assert (ROOT / "figures" / file).with_suffix(".pdf").is_file()
    assert f"(../figures/{file})" in GALLERY.split(f"## Figure {number}\n")[1].split("## ")[0]
    assert f"(docs/figures.md#figure-{number})" in (ROOT / "README.md").read_text("utf-8")
