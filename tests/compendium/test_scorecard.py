import pandas as pd
import pytest

from seizurewaves.compendium import runner, scorecard
from seizurewaves.compendium.run import Run


def finish(out, scores, quick=False):
    run = Run("01_simulation_validation", out, quick)
    run.score(scores)
    run.finish()
    return pd.read_csv(out / "figures/scorecard.csv", index_col="id")


def test_each_row_is_judged_by_its_own_tolerance(tmp_path):
    scores = {
        "threshold_md": 14,
        "threshold_gd": 5,
        "error_md_median": 0.8,
        "di_md_median": float("nan"),
    }
    card = finish(tmp_path, scores)
    assert card.status[list(scores)].tolist() == ["agrees", "differs", "agrees", "differs"]
    assert card.status[["seizures", "model_crossing"]].tolist() == ["needs OSF data", "not run"]


def test_a_quick_run_is_marked_and_never_replaces_a_full_one(tmp_path):
    assert finish(tmp_path, {"threshold_md": 1}, quick=True).run["threshold_md"] == "quick"
    finish(tmp_path, {"threshold_md": 12})
    row = finish(tmp_path, {"threshold_md": 2}, quick=True).loc["threshold_md"]
    assert (row.obtained, row.run) == (12, "full")


def test_an_unknown_number_is_refused(tmp_path):
    with pytest.raises(KeyError, match="nonesuch"):
        finish(tmp_path, {"nonesuch": 1})


def test_the_published_table_is_well_formed():
    table = scorecard.published()
    assert table.index.is_unique and set(table.needs) <= {"model", "example", "osf"}
    assert set(table.notebook[table.needs != "osf"]) <= set(runner.notebooks())
