import json

import pandas as pd
import pytest

from seizurewaves.compendium import _runner, _scorecard
from seizurewaves.compendium._cli import main
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.examples import EXAMPLES, ied_directions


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
    table = _scorecard.published()
    assert table.index.is_unique and set(table.needs) <= {"model", "example", "osf"}
    assert set(table.notebook[table.needs != "osf"]) <= set(_runner.notebooks())


def test_a_full_run_fails_while_a_number_that_agreed_differs(tmp_path, capsys):
    script = tmp_path / "01_simulation_validation.py"
    script.write_text("# %%\npass")
    command = ["run", str(script), "--out", str(tmp_path)]
    finish(tmp_path, {"threshold_gd": 3.8})
    finish(tmp_path, {"threshold_gd": 9})
    assert [main(command), main([*command, "--quick"]), main(command)] == [1, 0, 1]
    assert "threshold_gd" in capsys.readouterr().err
    assert [main([*command, "--accept"]), main(command)] == [0, 0]


def test_a_new_folder_is_held_to_the_shipped_scorecard(tmp_path):
    card = finish(tmp_path, {"error_md_median": 50})
    assert _scorecard.regressions(card).index.tolist() == ["error_md_median"]


def test_a_run_records_what_it_rests_on(tmp_path, real_file):
    real_file("P1_IEDdirections.csv")
    run = Run("interictal_waves", tmp_path)
    run.score({"ied_waves_P1": len(ied_directions("P1"))})
    run.finish(seed=7)
    record = json.loads((tmp_path / "figures/runs/interictal_waves.json").read_text())
    assert record["inputs"]["P1_IEDdirections.csv"] == EXAMPLES["P1_IEDdirections.csv"][1]
    assert (record["parameters"], record["versions"]["pandas"]) == ({"seed": 7}, pd.__version__)
