"""The papers' numbers beside ours."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from ..io.writing import write_text
from .files import shipped

_UNSCORED = {"osf": "needs OSF data"}
_COLUMNS = ["notebook", "quantity", "published", "obtained", "status", "tolerance", "run", "note"]


def published() -> pd.DataFrame:
    """Return the published numbers and their tolerances, by id."""
    table = pd.read_csv(shipped("data") / "published.csv", index_col="id", dtype={"tolerance": str})
    return table.fillna({"note": ""})


def judge(scores: dict[str, float | None], runs: dict[str, str]) -> pd.DataFrame:
    """Return the whole scorecard, given the values obtained and the kind of run behind each."""
    table = published()
    table["obtained"] = pd.Series(scores, dtype=float)
    table["run"] = pd.Series(runs, dtype=object)
    scale = np.where(table.tolerance.str.endswith("%"), table.published.abs() / 100, 1)
    allowed = table.tolerance.str.rstrip("%").astype(float) * scale
    close = (table.obtained - table.published).abs() <= allowed + 1e-12
    unscored = table.needs.map(_UNSCORED).fillna("not run")
    table["status"] = np.where(table.run.isna(), unscored, np.where(close, "agrees", "differs"))
    table["obtained"] = table.obtained.map(lambda value: float(f"{value:.4g}"))
    return table[_COLUMNS].fillna({"run": ""})


def rebuild(figures: Path) -> pd.DataFrame:
    """Write ``scorecard.csv`` from a folder's recorded runs. A full run outranks a quick one."""
    records = [json.loads(path.read_text("utf-8")) for path in sorted(figures.glob("runs/*.json"))]
    scores: dict[str, float | None] = {}
    runs: dict[str, str] = {}
    for record in sorted(records, key=lambda r: (not r["quick"], r["dataset"] == "osf")):
        scores |= record["scores"]
        runs |= dict.fromkeys(record["scores"], "quick" if record["quick"] else "full")
    table = judge(scores, runs)
    write_text(figures / "scorecard.csv", table.to_csv(lineterminator="\n"))
    return table
