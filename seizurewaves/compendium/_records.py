"""The records of an output folder's runs, ``figures/runs/*.json``."""

import json
from pathlib import Path

import pandas as pd

from ..io._writing import write_json
from ._files import shipped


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
        moved_rows = _given_by_others("published.csv", record) - set(record["scores"])
        moved_claims = _given_by_others("claims.csv", record)
        moved_claims -= {row["id"] for row in record["findings"]}
        scores = {row: value for row, value in earlier["scores"].items() if row in moved_rows}
        findings = [row for row in earlier.get("findings", []) if row["id"] in moved_claims]
        if scores or findings:
            moved = earlier | {"scores": scores, "findings": findings}
            write_json(path.with_suffix(".moved.json"), moved)
    write_json(path, record)


def _given_by_others(table: str, record: dict) -> set[str]:
    rows = pd.read_csv(shipped("data") / table)
    return set(rows.id[rows.notebook != record["notebook"]])
