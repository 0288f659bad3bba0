import json
import re
from pathlib import Path

import pandas as pd
import pytest

from seizurewaves.compendium import _chapters, _records
from seizurewaves.compendium._cli import main
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.examples import EXAMPLES, ied_directions

ROOT = Path(__file__).parents[2]


def finish(out, scores, quick=False):
    run = Run("01_simulation_validation", out, quick)
    run.score(scores)
    run.finish()
    return pd.read_csv(out / "figures/scorecard.csv", index_col="id")


def test_each_row_is_judged_by_its_own_tolerance(tmp_path):
    scores = {"threshold_md": 13, "threshold_gd": 5, "error_md_q1": -0.5, "error_md_q3": 0}
    card = finish(tmp_path, scores)
    assert card.status[list(scores)].tolist() == ["agrees", "differs", "agrees", "differs"]
    assert card.status[["methods_agree", "di_md_q1"]].tolist() == ["needs OSF data", "not run"]


def test_a_row_that_is_not_a_test_never_agrees(tmp_path):
    card = finish(tmp_path, {"adjustment_md_median": 0.022})
    rows = card.loc[["adjustment_md_median", "model_crossing", "example_intervals"]]
    assert set(rows.status) == {"not a test"} and not rows.has_agreed.any()
    assert card.obtained["adjustment_md_median"] == 0.022


@pytest.mark.parametrize("value", [float("nan"), float("inf")])
def test_a_score_that_is_no_number_does_not_fill_its_row(tmp_path, value):
    finish(tmp_path, {"threshold_gd": 3.8})
    card = finish(tmp_path, {"threshold_gd": value, "adjustment_md_q1": value})
    assert set(card.status[["threshold_gd", "adjustment_md_q1"]]) == {"no value"}
    assert _records.regressions(card).index.tolist() == ["threshold_gd"]


def test_a_quick_run_is_marked_and_never_replaces_a_full_one(tmp_path):
    assert finish(tmp_path, {"threshold_md": 1}, quick=True).run["threshold_md"] == "quick"
    finish(tmp_path, {"threshold_md": 12})
    row = finish(tmp_path, {"threshold_md": 2}, quick=True).loc["threshold_md"]
    assert (row.obtained, row.run) == (12, "full")


def test_an_unknown_number_is_refused(tmp_path):
    with pytest.raises(KeyError, match="nonesuch"):
        finish(tmp_path, {"nonesuch": 1})


def test_the_published_table_is_well_formed():
    table = _records.published()
    assert table.index.is_unique and set(table.needs) <= {"model", "example", "osf"}
    assert set(table.notebook[table.needs != "osf"]) <= set(_chapters.notebooks())


def test_each_row_names_a_mistake_that_it_notices_or_says_why_it_is_no_test():
    table = _records.published()
    counts = table.tolerance != ""
    assert (table.note[~counts] != "").all()
    assert (table.fails_with != "").equals(counts & (table.needs != "osf"))
    study = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/benchmarks/wrong_*.py"))
    assert set(table.fails_with) - {""} <= set(re.findall(r'"([^"\n]+)"', study))


def test_no_directionality_index_agrees_at_one_and_no_error_or_slope_at_zero():
    ids = _records.published().index
    blank = dict.fromkeys(ids[ids.str.match("error|adjustment|threshold|slope|.*_sd$")], 0.0)
    blank |= dict.fromkeys(ids[ids.str.match("di_|switch_di|late_consistency_[a-z]+$")], 1.0)
    card = _records.judge(blank, dict.fromkeys(blank, "full")).loc[list(blank)]
    assert set(card.status) == {"differs", "not a test"}


def test_tolerances_of_quartiles_follow_from_the_papers_own_spread():
    table = pd.read_csv(ROOT / "data/published.csv", index_col="id", dtype=str)
    value = table.published.astype(float)
    sizes = {"01": 100, "02": 31, "03": 20}
    for name in table.index[table.index.str.endswith("_q1")].str.removesuffix("_q1"):
        centre = f"{name}_mean" if f"{name}_mean" in value else f"{name}_median"
        q1, middle, q3 = value[[f"{name}_q1", centre, f"{name}_q3"]]
        spreads = {
            f"{name}_q1": 1.363 * (middle - q1),
            f"{name}_q3": 1.363 * (q3 - middle),
            centre: (1 if centre.endswith("mean") else 1.253) * (q3 - q1) / 2,
        }
        for row in table.loc[list(spreads)].dropna(subset="tolerance").itertuples():
            error = spreads[row.Index] / 0.6745 / sizes[row.notebook[:2]] ** 0.5
            rounding = 0.5 / 10 ** len(row.published.partition(".")[2])
            allowed = (0.5 if row.needs == "osf" else 8**0.5) * error + rounding
            assert float(row.tolerance) == float(f"{allowed:.2g}"), row.Index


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
    card = finish(tmp_path, {"error_md_q1": 50})
    assert _records.regressions(card).index.tolist() == ["error_md_q1"]


def test_a_run_records_what_it_rests_on(tmp_path, real_file):
    real_file("P1_IEDdirections.csv")
    run = Run("interictal_waves", tmp_path)
    run.score({"ied_waves_P1": len(ied_directions("P1"))})
    run.finish(seed=7)
    record = json.loads((tmp_path / "figures/runs/interictal_waves.json").read_text())
    assert record["inputs"]["P1_IEDdirections.csv"] == EXAMPLES["P1_IEDdirections.csv"][1]
    assert (record["parameters"], record["versions"]["pandas"]) == ({"seed": 7}, pd.__version__)
