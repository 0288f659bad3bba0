"""The table that lists a lab's own seizures."""

import math
from typing import Any

import pandas as pd

from .._analysis import Analysis
from ._manifest import Entry

_NAMES = ["patient", "seizure", "file"]
_MEASURES = ["pattern", "p_value", "direction_deg", "speed_mm_s"]
_TEXT = [*_NAMES, "pattern", "problem", "warnings"]


def row(entry: Entry, analysis: Analysis | None) -> dict[str, Any]:
    """Return an entry's row. What could not be tested has no pattern, not "none"."""
    cells: dict[str, Any] = {name: getattr(entry, name) for name in _NAMES}
    if analysis is None:
        return cells | {"problem": str(entry.problem)}
    cells["warnings"] = "\n".join(analysis.warnings)
    if analysis.verdict is None or analysis.epochs is None or math.isnan(analysis.verdict.p_value):
        return cells | {"problem": str(analysis.verdict)}
    cells["n_epochs"] = len(analysis.epochs)
    return cells | {name: getattr(analysis.verdict, name) for name in _MEASURES}


def table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """Return the rows as a table, in which missing text is empty."""
    whole = pd.DataFrame(rows, columns=[*_NAMES, *_MEASURES, "n_epochs", "problem", "warnings"])
    whole = whole.astype(dict.fromkeys(_TEXT, object) | {"n_epochs": "Int64"})
    return whole.fillna(dict.fromkeys(_TEXT, ""))


def as_csv(seizures: pd.DataFrame) -> str:
    """Return the table as text, with an apostrophe before what a spreadsheet would calculate."""
    safe = {name: seizures[name].replace(r"^(?=\s*[=+\-@])", "'", regex=True) for name in _TEXT}
    return seizures.assign(**safe).to_csv(index=False, lineterminator="\n")
