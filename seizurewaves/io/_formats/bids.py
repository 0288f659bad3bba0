"""The sidecar files of a BIDS-iEEG recording."""

import json
import os
import re
from contextlib import suppress
from pathlib import Path

from .._labels import parse
from .._source import MM_IN, OFF_SURFACE, Source, listed
from .._text_tables import parse_number, read_columns, read_text
from .._timing.marks import row_texts, seizures_in
from .headers import check_rate

_DESCRIPTION = "dataset_description.json"  # marks the root of a dataset
_NOT_THERE = (FileNotFoundError, PermissionError)  # unfetched or withheld, not a passing fault
_TEMPLATE = re.compile(r"space-\w*(MNI|ICBM|IXI|fsaverage|fsLR|Tal|NIHPD|OASIS|UNC|Colin)", re.I)


def apply_sidecars(source: Source, path: Path) -> None:
    """Take channel types, bad channels and events from the tables that go with a data file."""
    for table in sidecars(path, "channels.tsv")[:1]:
        _apply_channels(source, table)
    for table in sidecars(path, "events.tsv")[:1]:
        if is_later_part(path):
            source.warn(
                f"{table.name} is not used, since it counts from the first part of this recording."
                " Give that file, with which all parts are read.",
                "timing",
            )
        else:
            _apply_events(source, table)
    for sidecar in sidecars(path, "ieeg.json")[:1]:
        with suppress(ValueError, TypeError, LookupError, *_NOT_THERE):  # only a second opinion
            check_rate(source, json.loads(read_text(sidecar))["SamplingFrequency"], sidecar.name)


def is_later_part(path: Path) -> bool:
    """Return whether a file continues ``split-01``, and has no events.tsv of its own."""
    has_events = any(_entities(table, "split-") for table in sidecars(path, "events.tsv"))
    return bool(re.search(r"_split-(?!0*[01]_)\d+_ieeg\.", path.name)) and not has_events


def _apply_events(source: Source, table: Path) -> None:
    """Read the usual columns, or, if these mark no seizure, whatever words each row has."""
    columns = read_columns(table, "onset")
    usual, whole = [], []
    for row in (dict(zip(columns, cells)) for cells in zip(*columns.values())):
        time, span = [parse_number(row.get(key, ""), table.name) for key in ("onset", "duration")]
        words = [cell for cell in row.values() if re.search(r"[^\W\d]", cell) and cell != "n/a"]
        usual += [(time, span, row[k]) for k in ("trial_type", "eventtype", "value") if k in row]
        whole += [(time, span, text) for text in row_texts(words)]
    source.events += usual if seizures_in(usual) else whole or usual


def _channel_index(source: Source, table: Path, names: list[str]) -> dict[str, int]:
    """Return the channel that each name in channels.tsv stands for."""
    if not source.is_labelled and len(names) == len(source.names) and set(names) != {*source.names}:
        source.names = names  # BIDS lists them in the order of the data file
        source.notes.append(
            f"The file has no labels, so they are taken in order from {table.name}."
        )
    plain = dict(zip(parse(source.names).plain, range(len(source.names))))
    index = {name: plain[key] for name, key in zip(names, parse(names).plain) if key in plain}
    index |= {name: k for k, name in enumerate(source.names)}
    if unknown := [name for name in names if name not in index]:
        source.notes.append(f"{table.name} lists channels that the file lacks: {listed(unknown)}.")
    return index


def _apply_channels(source: Source, table: Path) -> None:
    columns = read_columns(table, "name")
    names = columns["name"]
    index = _channel_index(source, table, names)

    def column(title: str) -> dict[int, str]:
        pairs = zip(names, columns.get(title, []))
        return {
            index[name]: v for name, v in pairs if name in index and v.lower() not in ("n/a", "")
        }

    kinds = {k: kind.upper() for k, kind in column("type").items()}
    source.not_neural |= {k for k, kind in kinds.items() if kind not in {"ECOG", *OFF_SURFACE}}
    source.depth |= {k for k, kind in kinds.items() if kind in OFF_SURFACE}
    if (groups := column("group")) and len(set(source.groups)) < 2:
        source.groups = [groups.get(k, "") for k in range(len(source.names))]
        source.groups_are_arrays = source.positions_are_local = False
    states = {k: status.lower() for k, status in column("status").items()}
    if {"good", "bad"} & set(states.values()):
        source.bad = [k for k, status in states.items() if status == "bad"]
        source.notes.append(f"{table.name} marks {len(source.bad)} channels as bad.")


def coordinate_unit(table: Path, data: Path | None = None) -> str:
    """Return the unit of an electrodes.tsv, from its coordsystem.json or that of the data."""
    found = [table.with_name(table.name.replace("electrodes.tsv", "coordsystem.json"))]
    found += sidecars(table, "coordsystem.json")
    if data:
        space = _entities(table, "space-")
        found += [p for p in sidecars(data, "coordsystem.json") if space <= _entities(p)]
    for sidecar in (p for p in found if p != table and p.is_file()):
        try:
            unit = json.loads(read_text(sidecar)).get("iEEGCoordinateUnits", "n/a")
        except (ValueError, AttributeError) as error:
            raise ValueError(f"{sidecar.name} is not a JSON object: {error}.") from error
        if unit not in (*MM_IN, "", "n/a"):
            raise ValueError(
                f"{sidecar.name} gives positions in {unit!r}; they must be in m, cm or mm."
            )
        if unit in MM_IN:
            return str(unit)
    return ""


def electrodes_table(path: Path) -> Path | None:
    """Return a data file's electrodes.tsv, if it has one; of several spaces, the best."""
    tables = sidecars(path, "electrodes.tsv")
    return max(tables, key=lambda table: _merit(table, path), default=None)


def _merit(table: Path, data: Path) -> float:
    """Count the contacts placed. In a template, which stretches distances, each counts for less."""
    try:
        coordinate_unit(table, data)  # a photograph's pixels are refused
        placed = sum(abs(parse_number(x, table.name)) > 0 for x in read_columns(table, "x")["x"])
    except (ValueError, *_NOT_THERE):
        return 0
    return 0.75 * placed if _TEMPLATE.search(table.name) else placed


def sidecars(path: Path, suffix: str) -> list[Path]:
    """Return the nearest sidecars whose entities all match the file's, and most closely."""
    own, folders = _entities(path), _folders(path)
    if not re.search(r"_(ieeg|electrodes)\.", path.name):
        return []
    if not any(entity.startswith("space-") for entity in own):  # then any space will do
        own |= {e for f in folders for p in f.glob("*space-*") for e in _entities(p, "space-")}
    in_dataset = (folders[-1] / _DESCRIPTION).exists()
    for folder in folders:
        fits = {
            p: sum(not entity.startswith("space-") for entity in _entities(p))
            for p in folder.glob(f"*{suffix}")
            if _entities(p) <= own and p.name.split("_")[-1] == suffix
        }
        if fits and (in_dataset or any(fits.values())):
            return sorted(p for p, shared in fits.items() if shared == max(fits.values()))
    return []


def _entities(path: Path, prefix: str = "") -> set[str]:
    return {entity for entity in path.name.split("_")[:-1] if entity.startswith(prefix)}


def _folders(path: Path) -> list[Path]:
    """Return the folders that a file inherits from: its own, up to the root of its dataset."""
    folders = [Path(os.path.abspath(path)).parent]  # not resolved: git-annex links lead elsewhere
    while not (folders[-1] / _DESCRIPTION).exists():
        name, above = folders[-1].name, folders[-1].parent
        is_root = name.startswith("sub-") and (above / _DESCRIPTION).exists()
        if not (name in {"ieeg", *_entities(path)} and (is_root or above.name in _entities(path))):
            break
        folders.append(above)
    return folders
