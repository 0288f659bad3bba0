"""What the runs into a folder have recorded, and the two tables that are built from that.

The records are ``figures/runs/*.json``. The scorecard sets the papers' numbers beside ours. The
findings give each of the paper's claims, what it was tried on, and what came out.
"""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd

from ..io._writing import write_json, write_text
from . import _chapters

_COLUMNS = ["notebook", "quantity", "published", "obtained", "status", "tolerance", "run", "note"]
_BLOCK = re.compile(r"(?<=<!-- findings -->\n).*?(?=<!-- /findings -->)", re.DOTALL)
_HEAD = "| The paper's claim | Tried on | Null | What came out |\n| --- | --- | --- | --- |\n"


def read(figures: Path) -> list[dict]:
    """Return the record of every run into a folder."""
    return [json.loads(path.read_text("utf-8")) for path in sorted(figures.glob("runs/*.json"))]


def write(path: Path, record: dict) -> None:
    """Replace a notebook's record.

    An earlier release's record may hold rows that another notebook now gives. Those are set aside
    in a record of their own, so that they stand until that notebook has run.
    """
    if path.is_file():
        earlier = json.loads(path.read_text("utf-8"))
        moved_rows = _given_by_others(published(), record) - set(record["scores"])
        moved_claims = _given_by_others(claims(), record) - {r["id"] for r in record["findings"]}
        scores = {row: value for row, value in earlier["scores"].items() if row in moved_rows}
        findings = [row for row in earlier.get("findings", []) if row["id"] in moved_claims]
        if scores or findings:
            moved = earlier | {"scores": scores, "findings": findings}
            write_json(path.with_suffix(".moved.json"), moved)
    write_json(path, record)


def _given_by_others(table: pd.DataFrame, record: dict) -> set[str]:
    return set(table.index[table.notebook != record["notebook"]])


def published() -> pd.DataFrame:
    """Return the published numbers and their tolerances, by id.

    A row with an empty tolerance is not a test.
    """
    table = pd.read_csv(
        _chapters.shipped("data") / "published.csv", index_col="id", dtype={"tolerance": str}
    )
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


def rebuild_scorecard(figures: Path, accept: bool = False) -> pd.DataFrame:
    """Write ``scorecard.csv`` from a folder's recorded runs. A full run outranks a quick one.

    Next, the notebook that gives a row today outranks one that gave it in an earlier release.
    `has_agreed` remembers which rows agreed in any full run: in this folder, or, in a new one, in
    the run that the compendium ships. `accept` forgets it for rows that now differ.
    """
    giver = published().notebook
    given = [(record, row) for record in read(figures) for row in record["scores"]]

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
    for folder in (figures, _chapters.shipped("figures")):
        if (folder / "scorecard.csv").is_file():
            earlier = pd.read_csv(folder / "scorecard.csv", index_col="id")
            return earlier.index[_agrees(earlier) | earlier.get("has_agreed", False)]
    return pd.Index([])


def claims() -> pd.DataFrame:
    """Return the wording of each claim and the notebook that tries it, by id."""
    return pd.read_csv(_chapters.shipped("data") / "claims.csv", index_col="id")


def rebuild_findings(figures: Path) -> pd.DataFrame:
    """Write ``findings.csv`` from a folder's full runs.

    A run on the paper's cohort outranks one on the synthetic cohort. Next, the notebook that tries
    a claim today outranks one that tried it in an earlier release. Users' own data are left out.
    """
    records = [r for r in read(figures) if not r["quick"] and r["dataset"] != "own"]
    rows = []
    for claim, notebook in claims().notebook.items():
        tried = [record for record in records if _about(claim, record)]
        tried.sort(key=lambda record: (record["dataset"] == "osf", record["notebook"] == notebook))
        rows += _about(claim, tried[-1]) if tried else []
    found = pd.DataFrame(rows, columns=["id", "data", "null", "outcome"])
    table = claims().reset_index().merge(found, "left", "id").fillna({"outcome": "Not run"})
    write_text(figures / "findings.csv", table.to_csv(index=False, lineterminator="\n"))
    return table.fillna("")


def _about(claim: str, record: dict) -> list[dict]:
    return [row for row in record.get("findings", []) if row["id"] == claim]


def markdown(table: pd.DataFrame, root: str = "") -> str:
    """Return the findings as a table in which each claim links to its notebook, under `root`."""
    folders = table.notebook.map(_chapters.notebooks()).map(_chapters.folder_of)
    links = "[" + table.claim + "](" + root + folders + "/" + table.notebook + ".ipynb)"
    cells = table.assign(claim=links.mask(table.id.duplicated(), ""))
    rows = cells[["claim", "data", "null", "outcome"]].replace(r"\|", r"\|", regex=True)
    return _HEAD + "".join(f"| {' | '.join(row)} |\n" for row in rows.to_numpy())


def show_in(page: Path, table: pd.DataFrame, root: str = "") -> None:
    """Put the findings between the marks that a page has for them. Any other is left alone."""
    text = page.read_text("utf-8", "replace") if page.is_file() else ""
    if (changed := _BLOCK.sub(lambda _: f"\n{markdown(table, root)}\n", text)) != text:
        write_text(page, changed)
