import json

import pandas as pd
import pytest

from seizurewaves.compendium import _records
from seizurewaves.compendium._cli import main
from seizurewaves.compendium.run import Run


def record(out, outcome, quick=False):
    run = Run("01_simulation_validation", out, quick)
    run.finding("methods_accurate", data="Model", null="90°", outcome=outcome)
    run.finish()
    return pd.read_csv(out / "figures/findings.csv", index_col="id").outcome


def test_only_a_full_run_makes_a_finding(tmp_path):
    assert set(record(tmp_path, "hasty", quick=True)) == {"Not run"}
    assert record(tmp_path, "1°")["methods_accurate"] == "1°"
    assert record(tmp_path, "hasty", quick=True)["methods_accurate"] == "1°"


def test_the_papers_cohort_outranks_the_synthetic_one_and_a_users_is_left_out(tmp_path):
    (tmp_path / "runs").mkdir()
    for dataset, shown in [("own", "Not run"), ("synthetic", "synthetic"), ("osf", "osf")]:
        row = {"id": "methods_agree", "data": "", "null": "", "outcome": dataset}
        content = {"notebook": "02", "quick": False, "dataset": dataset, "findings": [row]}
        (tmp_path / f"runs/02.{dataset}.json").write_text(json.dumps(content))
        table = _records.rebuild_findings(tmp_path)
        assert table.outcome[table.id == "methods_agree"].tolist() == [shown]


def test_a_run_rewrites_only_the_marked_part_of_a_readme(tmp_path):
    readme, script = tmp_path / "README.md", tmp_path / "mine.py"
    readme.write_text("Before\n<!-- findings -->\nstale\n<!-- /findings -->\nAfter")
    script.write_text("# %%\npass")
    record(tmp_path, r"|a| \1")
    assert main(["run", str(script), "--out", str(tmp_path)]) == 0
    text = readme.read_text("utf-8")
    assert text.startswith("Before\n") and text.endswith("\nAfter") and "stale" not in text
    assert r"| Model | 90° | \|a\| \1 |" in text


def test_an_unknown_claim_is_refused(tmp_path):
    with pytest.raises(KeyError, match="nonesuch"):
        Run("x", tmp_path).finding("nonesuch", data="", null="", outcome="")
