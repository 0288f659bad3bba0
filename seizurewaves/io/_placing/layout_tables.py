"""Electrode positions from a table: a CSV, a workbook, a BIDS or a RAVE electrodes file."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from .._source import MM_IN, OFF_SURFACE
from .._text_tables import parse_number, read_table

_AXIS = re.compile(  # "x", "Pos X", "Coord_x", "x_mm", "X coordinate (µm)"
    r"(?:(?:pos(?:ition)?|coord(?:inate)?)[ _.-]*)?([xyz])"
    r"(?:[ _.-]*(?:pos(?:ition)?|coord(?:inate)?))?"
    r"[ _.-]*(?:[(\[/]\s*)?(m|cm|mm|[uµμ]m)?\s*[)\]]?"
)
_NAME = re.compile(
    r"(channel|chan|ch|electrode|elec|contact|)[ _.-]*(name|label|number|no|num|nr|id|index|#|)\.?"
)
DEPTH_GROUPS = ("DEPTH", "SEEG")  # some tables tell depth leads only by their group
_GROUP = ("group", "array", "grid")
_TYPE = ("type", "locationtype")


@dataclass
class Layout:
    """Positions in mm, and what identifies the channel of each."""

    name: str  #: What to call it in a message.
    positions: np.ndarray
    keys: dict[str, list[str]]  #: Columns that may name the channels; with none, only order does.
    notes: list[str] = field(default_factory=list)
    by_number: bool = False  #: Whether numbers are those of the amplifier's channels.
    groups: list[str] = field(default_factory=list)  #: Each row's array, if it is stated.
    depth: set[int] = field(default_factory=set)  #: Rows that are not on the cortical surface.
    unit: str = ""  #: That from which the positions were converted, if one was stated.


def read_layout_table(path: Path, unit: str = "") -> Layout:
    """Read a table whose positions are in `unit`, or else mm, unless its header says otherwise."""

    def has_axes(cells: list[str]) -> bool:
        return {"x", "y"} <= {match[1] for match in map(_AXIS.fullmatch, cells) if match}

    header, rows = read_table(
        path, has_axes, "the columns x and y (in mm, with name and z if need be)"
    )
    values, stated = _coordinates(path, header, rows, unit)
    columns = {name: [row[k] for row in rows.values()] for k, name in enumerate(header)}
    notes = [f"Positions are in {stated}." if stated else "Positions are assumed to be in mm."]
    keys = _naming_columns(path, columns)
    groups = next((columns[name] for name in _GROUP if name in columns), [])
    groups = ["" if group.lower() == "n/a" else group for group in groups]
    depth = {
        row
        for name in _TYPE
        for row, kind in enumerate(columns.get(name, []))
        if kind.upper() in OFF_SURFACE
    } | {row for row, group in enumerate(groups) if group.upper() in DEPTH_GROUPS}
    return Layout(
        path.name, values, keys | _in_full(keys, groups), notes, False, groups, depth, stated
    )


def _coordinates(
    path: Path, header: list[str], rows: dict[int, list[str]], unit: str
) -> tuple[np.ndarray, str]:
    """Return the positions in mm, and the unit that was stated, if any."""
    axes = sorted((m[1], m[2] or "", k) for k, m in enumerate(map(_AXIS.fullmatch, header)) if m)
    letters, units, columns = zip(*axes)
    if len(set(letters)) < len(letters):
        raise ValueError(
            f"{path.name} has two columns for one axis: {[header[k] for k in columns]}."
        )
    if not rows:
        raise ValueError(f"{path.name} has no rows below its header.")
    cells = {f"Line {line} of {path.name}": [row[k] for k in columns] for line, row in rows.items()}
    values = np.array([[parse_number(cell, where) for cell in row] for where, row in cells.items()])
    _check_marks(path, [cell for row in cells.values() for cell in row])
    stated = next(filter(None, units), unit)
    values *= [MM_IN[own or stated or "mm"] for own in units]
    return values[:, :2] if np.isnan(values[:, 2:]).all() else values, stated


def _naming_columns(path: Path, columns: dict[str, list[str]]) -> dict[str, list[str]]:
    """Return the columns that may say which channel a row is."""
    keys = {name: cells for name, cells in columns.items() if name and _NAME.fullmatch(name)}
    others = [
        name
        for name, cells in columns.items()
        if name and not _AXIS.fullmatch(name) and any(cells) and name not in _GROUP + _TYPE
    ]
    if others and not keys:
        raise ValueError(
            f"No column of {path.name} says which channel a row is. Of {others}, call that one"
            " 'name'."
        )
    return keys


def _in_full(keys: dict[str, list[str]], groups: list[str]) -> dict[str, list[str]]:
    """Spell out the names where one column gives the array, and another counts its contacts."""
    numeric = [name for name, cells in keys.items() if all(map(str.isdigit, cells))]
    stems = [cells for name, cells in keys.items() if name not in numeric] + [groups]
    return {
        f"array and {name}": [stem + number for stem, number in zip(cells, keys[name])]
        for cells in stems
        for name in numeric
        if any(cells) and not any(cell[-1:].isdigit() for cell in cells)
    }


def _check_marks(path: Path, cells: list[str]) -> None:
    """Refuse commas that may separate thousands."""
    commas = [cell for cell in cells if "," in cell]
    grouped = all(re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell) for cell in commas)
    if commas and (any("." in cell for cell in cells) or (grouped and len(commas) < len(cells))):
        raise ValueError(
            f"In {path.name}, the comma in {commas[0]!r} may mark decimals or thousands. "
            "Use decimal points, and no thousands separator."
        )
