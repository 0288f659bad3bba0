"""A lab's own cohort, listed by a manifest or a BIDS root."""

import math
import re
from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

from .._notices import failure
from ..io._formats import bids
from ..io._formats.opening import open_source
from ..io._labels import natural
from ..io._source import listed
from ..io._text_tables import parse_number, read_table
from ..io._timing.span import marked_seizures

_COLUMNS = ("file", "patient", "seizure", "layout", "array", "fs", "onset", "end")
_UNITS = {"fs": "hz", "onset": "s|secs?|seconds", "end": "s|secs?|seconds"}
_TITLE = re.compile(rf"({'|'.join(_COLUMNS)})(?:[\W_]*(?:name|id|path|number|no|time))?[.:#\s]*")
_WITH_UNIT = re.compile(rf"({'|'.join(_UNITS)})(?:[\W_]*time)?[\W_]+(.+?)\W*")
_UNIT = re.compile(r"ms(ec)?|min(ute)?s?|h(ours?)?|samples?|khz|[hms:]{4,}")
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_NOTHING = ("", "n/a", "na", "-")
_COMPANIONS = (".eeg", ".vmrk", ".fdt", ".dat")  # of a header with the same name


@dataclass(frozen=True)
class Entry:
    """One seizure that a dataset lists."""

    path: Path
    file: str  #: As the dataset gives it.
    patient: str = ""
    seizure: str = ""
    options: dict[str, Any] = field(default_factory=dict)  #: For `read`.
    problem: str = ""  #: Why it has no results.


def listing(dataset: str) -> tuple[list[Entry], list[str]] | None:
    """Return the entries of a manifest or BIDS root, and remarks on it; None for anything else."""
    if dataset in ("synthetic", "osf"):
        return None
    path = Path(dataset).expanduser().absolute()
    if path.is_file():
        return _from_manifest(path)
    files = _bids_files(path)
    return _from_bids(path, files) if files else None


def _from_manifest(path: Path) -> tuple[list[Entry], list[str]]:
    if path.suffix.lower() not in _TABLES:
        raise ValueError(
            f"{path.name} is not a manifest, which is a CSV or .xlsx table with the columns file"
            " and patient. For one recording, use: seizurewaves analyze."
        )
    header, lines = read_table(
        path,
        lambda cells: {"file", "patient"} <= set(map(_column, cells)),
        "the columns file and patient",
    )
    columns = list(map(_column, header))
    for title, column in zip(header, columns):
        if column and columns.count(column) > 1:
            raise ValueError(f"{path.name} has more than one column for {column}. Keep one.")
        if not column and (match := _WITH_UNIT.fullmatch(title)) and _UNIT.fullmatch(match[2]):
            raise ValueError(
                f"The column {title!r} of {path.name} has another unit than expected. Give onset"
                " and end in s, and fs in Hz."
            )
    if not lines:
        raise ValueError(f"{path.name} lists no seizure below its header.")
    rows = {k: dict.fromkeys(_COLUMNS, "") | dict(zip(columns, row)) for k, row in lines.items()}
    numbers = [row[column] for row in rows.values() for column in _UNITS]
    entries = [_entry(path, line, row, numbers) for line, row in rows.items()]
    unused = [title for title, column in zip(header, columns) if title and not column]
    return _numbered(entries), [f"Columns not used: {listed(unused)}."] if unused else []


def _column(title: str) -> str:
    """Return the column that a title such as "patient id" or "onset (s)" stands for, if any."""
    if match := _TITLE.fullmatch(title):
        return match[1]
    match = _WITH_UNIT.fullmatch(title)
    return match[1] if match and re.fullmatch(_UNITS[match[1]], match[2]) else ""


def _entry(manifest: Path, line: int, row: dict[str, str], numbers: list[str]) -> Entry:
    """Return a row with its paths and numbers worked out, or with what is wrong with it."""
    where = f"Line {line} of {manifest.name}"
    patient, seizure = [" ".join(row[column].split()) for column in ("patient", "seizure")]
    entry = Entry(manifest, row["file"], patient, seizure)
    try:
        if missing := [column for column in ("file", "patient") if not row[column]]:
            raise ValueError(f"{where} has no {' and no '.join(missing)}.")
        values = {name: _number(row[name], f"{where}, {name}", numbers) for name in _UNITS}
        options: dict[str, Any] = {k: v for k, v in values.items() if not math.isnan(v)}
        options |= {k: row[k] for k in ("layout", "array") if row[k].lower() not in _NOTHING}
        if "layout" in options and not re.match(r"\d+\s*[xX×]\s*\d+\s*:", row["layout"]):
            options["layout"] = _beside(manifest, row["layout"])
        return replace(entry, path=_beside(manifest, row["file"]), options=options)
    except (ValueError, RuntimeError) as error:  # the latter for a ~name that is no user's
        return replace(entry, problem=str(error))


def _number(cell: str, where: str, numbers: list[str]) -> float:
    """Parse a cell, unless its mark may group thousands and the other `numbers` leave it open."""
    grouped = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
    commas = any(re.fullmatch(r"\d*,\d+", n) and not grouped.fullmatch(n) for n in numbers)
    if grouped.fullmatch(cell) and ("," in cell) != commas:
        raise ValueError(
            f"{where}: the mark in {cell!r} may be for decimals or for thousands. Use decimal"
            " points, and no thousands separator."
        )
    return parse_number(cell, where)


def _beside(manifest: Path, cell: str) -> Path:
    """Resolve a path as it is typed on any system, or as Windows copies it, in quotes."""
    return manifest.parent / Path(cell.strip('"').replace("\\", "/")).expanduser()


def _numbered(entries: list[Entry]) -> list[Entry]:
    """Give each seizure that has no name its patient's next free number, and refuse repeats."""
    taken = {(entry.patient, entry.seizure) for entry in entries}
    counters: dict[str, count] = defaultdict(lambda: count(1))
    seen: dict[tuple, str] = {}
    named = []
    for entry in entries:
        free = (n for n in map(str, counters[entry.patient]) if (entry.patient, n) not in taken)
        entry = replace(entry, seizure=entry.seizure or next(free))
        if (same := (entry.path, repr(entry.options))) in seen and not entry.problem:
            entry = replace(entry, problem=f"It repeats {seen[same]}, which would count twice.")
        seen.setdefault(same, f"seizure {entry.seizure} of {entry.patient}")
        named.append(entry)
    return named


def _bids_files(root: Path) -> list[Path]:
    """Return the first file of each iEEG recording. Derivatives and source data are left out."""
    found = {p for folder in ("sub-*", "sub-*/ses-*") for p in root.glob(f"{folder}/ieeg/sub-*")}
    recordings = defaultdict(list)
    for path in sorted(path for path in found if not bids.is_later_part(path)):
        if path.stem.endswith("_ieeg") and path.suffix.lower() != ".json":
            recordings[path.with_suffix("")].append(path)
    files = [min(ps, key=lambda p: p.suffix.lower() in _COMPANIONS) for ps in recordings.values()]
    return sorted(files, key=lambda path: natural(path.relative_to(root).as_posix()))


def _from_bids(root: Path, files: list[Path]) -> tuple[list[Entry], list[str]]:
    entries, unmarked = [], []
    for path in files:
        inside = path.relative_to(root)
        entry = Entry(path, inside.as_posix(), inside.parts[0])
        try:
            with closing(open_source(path)) as source:
                bids.apply_sidecars(source, path)
                marked = marked_seizures(source)
        except Exception as error:  # one odd file must not cost the rest of the cohort
            entries.append(replace(entry, problem=failure(error)))
            continue
        entries += [replace(entry, options={"onset": onset}) for onset, _ in marked]
        if not marked:
            unmarked.append(path.name)
    if not entries:
        raise ValueError(
            f"No recording in {root} marks a seizure onset: {listed(unmarked)}. Mark them in"
            " events.tsv, or list the files and their onsets in a manifest."
        )
    remark = f"No onset is marked, so nothing is analysed, in: {', '.join(unmarked)}."
    return _numbered(entries), [remark] if unmarked else []
