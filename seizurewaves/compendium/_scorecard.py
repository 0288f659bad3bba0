"""The papers' numbers beside ours."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..io._writing import write_text
from . import _records
from ._files import shipped

_COLUMNS = ["notebook", "quantity", "published", "obtained", "status", "tolerance", "run", "note"]


def published() -> pd.DataFrame:
    """Return the published numbers and their tolerances, by id.

    A row with an empty tolerance is not a test.
    """
    table = pd.read_csv(shipped("data") / "published.csv", index_col="id", dtype={"tolerance": str})
    return table.fillna({"tolerance": "", "fails_with": "", "note": ""})


def judge(scores: dict[str, float | None], runs: dict[str, str]) -> pd.DataFrame:
    """Return the whole scorecard, given the values obtained and the kind of run behind each."""
    table = published()
    table["obtained"] = pd.Series(scores, dtype=float)
    table["run"] = pd.Series(runs, dtype=object)
    allowed = pd.to_numeric(table.tolerance)
    table["status"] = np.select(
        [
            table.run.notna() & ~np.isfinite(table.obtained),
            allowed.isna(),
            table.run.isna() & (table.needs == "osf"),
            table.run.isna(),
            (table.obtained - table.published).abs() <= allowed + 1e-12,
        ],
        ["no value", "not a test", "needs OSF data", "not run", "agrees"],
        "differs",
    )
    table["obtained"] = table.obtained.map(lambda value: float(f"{value:.4g}"))
    return table[_COLUMNS].fillna({"run": ""})


def rebuild(figures: Path, accept: bool = False) -> pd.DataFrame:
    """Write ``scorecard.csv`` from a folder's recorded runs. A full run outranks a quick one.

    Next, the notebook that gives a row today outranks one that gave it in an earlier release.
    `has_agreed` remembers which rows agreed in any full run: in this folder, or, in a new one, in
    the run that the compendium ships. `accept` forgets it for rows that now differ.
    """
    giver = published().notebook
    given = [(record, row) for record in _records.read(figures) for row in record["scores"]]

    def rank(pair: tuple[dict, str]) -> tuple[bool, bool]:
        record, row = pair
        return not record["quick"], record["notebook"] == giver.get(row)

    best = {row: record for record, row in sorted(given, key=rank)}
    scores = {row: record["scores"][row] for row, record in best.items()}
    runs = {row: "quick" if record["quick"] else "full" for row, record in best.items()}
    table = judge(scores, runs)
    before = table.index.isin(_agreed_before(figures)) & (table.tolerance != "")
    table["has_agreed"] = _agrees(table) | before
    if accept:
        table.loc[regressions(table).index, "has_agreed"] = False
    write_text(figures / "scorecard.csv", table.to_csv(lineterminator="\n"))
    return table


def regressions(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that once agreed and that a full run now finds to differ or leaves empty."""
    missed = table.status.isin(["differs", "no value"])
    return table[table.has_agreed & missed & (table.run == "full")]


def _agrees(table: pd.DataFrame) -> pd.Series:
    return (table.status == "agrees") & (table.run == "full")


def _agreed_before(figures: Path) -> pd.Index:
    for folder in (figures, shipped("figures")):
        if (folder / "scorecard.csv").is_file():
            earlier = pd.read_csv(folder / "scorecard.csv", index_col="id")
            return earlier.index[_agrees(earlier) | earlier.get("has_agreed", False)]
    return pd.Index([])
