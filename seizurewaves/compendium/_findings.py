"""The table of findings: each of the paper's claims, what it was tried on, and what came out."""

import re
from pathlib import Path

import pandas as pd

from ..io._writing import write_text
from . import _chapters, _records
from ._files import shipped

_BLOCK = re.compile(r"(?<=<!-- findings -->\n).*?(?=<!-- /findings -->)", re.DOTALL)
_HEAD = "| The paper's claim | Tried on | Null | What came out |\n| --- | --- | --- | --- |\n"


def claims() -> pd.DataFrame:
    """Return the wording of each claim and the notebook that tries it, by id."""
    return pd.read_csv(shipped("data") / "claims.csv", index_col="id")


def rebuild(figures: Path) -> pd.DataFrame:
    """Write ``findings.csv`` from a folder's full runs.

    A run on the paper's cohort outranks one on the synthetic cohort. Next, the notebook that tries
    a claim today outranks one that tried it in an earlier release. Users' own data are left out.
    """
    records = [r for r in _records.read(figures) if not r["quick"] and r["dataset"] != "own"]
    rows = []
    for claim, notebook in claims().notebook.items():
        tried = [record for record in records if _about(claim, record)]
        tried.sort(key=lambda record: (record["dataset"] == "osf", record["notebook"] == notebook))
        if tried:
            rows += _about(claim, tried[-1])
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
