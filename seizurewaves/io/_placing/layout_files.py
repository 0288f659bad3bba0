"""Electrode positions from a layout file.

It may be a table (CSV, a workbook, BIDS or RAVE), a channel map, or a file from Blackrock, iELVis,
Brainstorm or FieldTrip.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .._formats.bids import coordinate_unit
from .._formats.matlab import load_variables, matrices_in, struct_of, texts_of
from .._formats.osf_layout import UTAH_PITCH_MM
from .._formats.toolboxes import Electrodes, fieldtrip_positions
from .._source import MM_IN, OFF_SURFACE, blaming
from .._text_tables import parse_number, read_table, read_text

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
_CMP_ROW = re.compile(r"(-?\d+\.?\d*)\s+(-?\d+\.?\d*)\s+([A-P])\s+(\d+)(?:\s+(.*))?", re.IGNORECASE)
_IELVIS = (".lepto", ".pial", ".dural", ".postimplant", ".ct", ".fsaverage")
_IELVIS_NOT_MM = (".leptovox", ".pialvox", ".duralvox", ".inf", ".electrodenames", ".mgrid")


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


def read_layout(path: Path) -> Layout:
    """Read a layout file, by its suffix."""
    if not path.is_file():
        raise FileNotFoundError(
            f"The layout {path} is neither a file nor ROWSxCOLS:PITCH, such as 8x8:10."
        )
    suffix = path.suffix.lower()
    if suffix in _IELVIS_NOT_MM:
        raise ValueError(
            f"{path.name} is an iELVis file without true positions in mm. Give the .LEPTO or .PIAL"
            " file that goes with it."
        )
    readers = {".cmp": _blackrock_map, ".mat": _matlab} | dict.fromkeys(_IELVIS, _ielvis)
    if suffix in readers:
        return readers[suffix](path)
    return read_layout_table(path, coordinate_unit(path))


def read_layout_table(path: Path, unit: str) -> Layout:
    """Read a table whose positions are in `unit`, or else mm, unless its header says otherwise."""

    def has_axes(cells: list[str]) -> bool:
        return {"x", "y"} <= {match[1] for match in map(_AXIS.fullmatch, cells) if match}

    header, rows = read_table(
        path, has_axes, "the columns x and y (in mm, with name and z if need be)"
    )
    values, stated = _coordinates(path, header, rows, unit)
    columns = {name: [row[k] for row in rows.values()] for k, name in enumerate(header)}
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
        path.name,
        values,
        keys | _in_full(keys, groups),
        [_unit_note(stated)],
        groups=groups,
        depth=depth,
        unit=stated,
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


def _unit_note(stated: str) -> str:
    return f"Positions are in {stated}." if stated else "Positions are assumed to be in mm."


def _blackrock_rows(name: str, text: str) -> list[tuple[str, ...]]:
    """Return the column, row, bank, electrode and remaining text of each line of a map."""
    rows = []
    lines = [(k, line.split("//")[0].strip()) for k, line in enumerate(text.splitlines(), 1)]
    for position, (number, line) in enumerate((k, line) for k, line in lines if line):
        if match := _CMP_ROW.fullmatch(line):
            rows.append(match.groups(""))
        elif position and not re.match(r"(?i)c(ol\w*)?\s+r(ow)?\s", line):  # the first describes it
            raise ValueError(f"Line {number} of {name} is not 'column row bank electrode'.")
    if not rows:
        raise ValueError(f"{name} lists no electrodes.")
    return rows


def _blackrock_map(path: Path) -> Layout:
    text = read_text(path)
    rows = _blackrock_rows(path.name, text)
    places, rest = np.array([row[:2] for row in rows], float), [row[4] for row in rows]
    sized = re.search(r"(?im)^\W*c(ol\w*)?\W+r(ow)?\W.*\bsize\b", text) or all(
        re.match(r"[\d.]+\s+\S", cells) for cells in rest
    )
    steps = np.diff(np.unique(places))
    in_microns = steps.min() >= 10 if steps.size else sized  # cells of a grid are 1 apart
    scale = "in µm" if in_microns else f"at an assumed pitch of {UTAH_PITCH_MM} mm"
    labels = [re.sub(r"^\S+\s*", "", cells) if sized else cells for cells in rest]
    keys = {"channel": [str(32 * (ord(row[2].upper()) - 65) + int(row[3])) for row in rows]}
    if all(label and not label.isdigit() for label in labels):
        keys["label"] = labels
    arrays = [match[1] for label in labels if (match := re.fullmatch(r"(\D+\d+)-\d+", label))]
    return Layout(
        path.name,
        places * (MM_IN["um"] if in_microns else UTAH_PITCH_MM),
        keys,
        [f"Columns of the map run along x and rows along y, {scale}."],
        by_number=True,
        groups=arrays if len(arrays) == len(rows) else [],
    )


def _ielvis(path: Path) -> Layout:
    """Both this file and the names beside it start with a date and a header line."""

    def rows_of(file: Path) -> dict[int, list[str]]:
        lines = enumerate(read_text(file).splitlines(), 1)
        return {k: line.split() for k, line in lines if k > 2 and line.strip()}

    rows = rows_of(path)
    header = read_text(path).upper().splitlines()[1:2]
    if not rows or header[0].split() != [*"RAS"] or any(len(row) != 3 for row in rows.values()):
        raise ValueError(f"{path.name} is not an iELVis file: a date, 'R A S', then three columns.")
    values = [[parse_number(c, f"Line {k} of {path.name}") for c in row] for k, row in rows.items()]
    layout = Layout(
        path.name, np.array(values), {}, ["Positions are in mm, with R, A, S as x, y, z."]
    )
    wanted = f"{path.stem}.electrodenames".lower()
    for file in [p for p in path.parent.iterdir() if p.name.lower() == wanted][:1]:
        names = list(rows_of(file).values())
        if len(names) != len(rows):
            raise ValueError(f"{file.name} has {len(names)} names for {len(rows)} positions.")
        layout.keys = {"name": [row[0] for row in names]}
        layout.depth = {k for k, row in enumerate(names) if row[1:2] == ["D"]}
        layout.notes.append(f"Their names are from {file.name}.")
    return layout


def _matlab(path: Path) -> Layout:
    variables = {name.lower(): value for name, value in load_variables(path).items()}
    if {"channel.name", "channel.loc"} <= set(variables):
        with blaming(path, "a Brainstorm channel file"):
            return _brainstorm(path, variables)
    for struct in sorted({struct_of(name) for name in variables}):
        with blaming(path, "a FieldTrip electrode struct"):
            elec = fieldtrip_positions(variables, struct)
        if elec:
            return _fieldtrip(path, elec)
    return _channel_map(path, variables)


def _brainstorm(path: Path, variables: dict[str, Any]) -> Layout:
    names, groups = texts_of(variables["channel.name"]), texts_of(variables.get("channel.group"))
    kinds = [kind.upper() for kind in texts_of(variables.get("channel.type"))]
    positions = np.full((len(names), 3), np.nan)
    for row, place in enumerate(variables["channel.loc"]):
        if np.size(place) and (not kinds or kinds[row] in {"ECOG", "", *OFF_SURFACE}):
            positions[row] = MM_IN["m"] * np.reshape(place, (3, -1))[:, 0]
    depth = {row for row, kind in enumerate(kinds) if kind in OFF_SURFACE}
    notes = ["Positions are in m, on Brainstorm's axes."]
    return Layout(path.name, positions, {"name": names}, notes, False, groups, depth, "m")


def _fieldtrip(path: Path, elec: Electrodes) -> Layout:
    if elec.unit not in (*MM_IN, ""):
        raise ValueError(
            f"{path.name} gives positions in {elec.unit!r}; they must be in m, cm or mm."
        )
    return Layout(
        path.name,
        MM_IN[elec.unit or "mm"] * elec.places,
        {"name": elec.labels},
        [_unit_note(elec.unit)],
        unit=elec.unit,
    )


def _channel_map(path: Path, variables: dict[str, Any]) -> Layout:
    maps = list(matrices_in(variables).values())
    if len(maps) != 1 or (np.nan_to_num(maps[0]) % 1).any():
        raise ValueError(f"{path.name} must hold exactly one matrix, of whole channel numbers.")
    if "pitch" not in variables and maps[0].shape != (10, 10):
        raise ValueError(
            f"The map in {path.name} is not a Utah array's 10 × 10, so it needs a variable 'pitch'"
            " in mm."
        )
    if (maps[0] == 0).sum() == 1:
        raise ValueError(
            f"The map in {path.name} has one 0, which may be a channel or an empty cell. Count"
            " channels from 1, and mark empty cells with -1."
        )
    pitch, filled = float(variables.get("pitch", UTAH_PITCH_MM)), np.nan_to_num(maps[0]) > 0
    note = f"Columns of the map run along x and rows along y, {pitch:g} mm apart."
    numbers = [str(int(number)) for number in maps[0][filled]]
    return Layout(
        path.name, pitch * np.argwhere(filled)[:, ::-1], {"channel": numbers}, [note], True
    )
