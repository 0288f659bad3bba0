"""The one step that joins channels to positions, for every format. A layout is never guessed."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._formats.bids import coordinate_unit, electrodes_table
from .._labels import Labels, parse
from .._source import Source, listed
from .choosing import keep_one_array
from .electrode_arrays import arrays_among, inventory
from .grids import place_grid
from .layout_files import DEPTH_GROUPS, Layout, read_layout, read_layout_table
from .matching import match_rows, out_of_order
from .units import correct_unit

_GRID = re.compile(r"\s*(\d{1,4})\s*[x×]\s*(\d{1,4})\s*:\s*(\d*\.?\d+)\s*(?:mm)?\s*", re.IGNORECASE)


def place(
    source: Source,
    path: Path,
    layout: str | os.PathLike[str] | np.ndarray | None,
    array: str | None,
) -> None:
    """Leave in `source.positions` one array's positions, by channel, and note how they were found.

    They come from `layout`, or else from a BIDS sidecar, or else from the file itself.
    """
    labels = parse(source.names)
    source.not_neural |= labels.foreign
    source.depth |= {k for k, group in enumerate(source.groups) if group.upper() in DEPTH_GROUPS}
    if layout is not None:
        source.positions_are_local = False
    if isinstance(layout, str | os.PathLike) and (grid := _GRID.fullmatch(str(layout))):
        shape = int(grid[1]), int(grid[2])
        source.positions = place_grid(source, labels, shape, float(grid[3]), array)
        _warn_of_depths(source, source.positions)
        return
    if table := _table(source, path, layout):
        positions, row_stems = _join(source, labels, table, array)
        labels, unit = replace(labels, stems=labels.stems | row_stems), table.unit
    elif layout is not None:
        positions, unit = _in_channel_order(source, labels, layout), ""
    elif source.positions is not None:
        positions, unit = _checked(source, source.positions), source.positions_unit
    else:
        return
    correct_unit(source, positions, unit)
    keep_one_array(source, positions, labels, array)
    _warn_of_depths(source, positions)
    if pairs := [source.names[k] for k in labels.pairs if np.isfinite(positions[k]).all()]:
        source.warn(
            f"Channels {listed(pairs, 3)} are bipolar. A difference of two contacts changes shape"
            " with the wave's direction, so directions and speeds may be wrong.",
            "layout",
        )
    source.positions = positions


def what_there_is(source: Source) -> str:
    """List the arrays that a file's labels, groups and types show."""
    arrays = arrays_among(source, parse(source.names), range(len(source.names)))
    return inventory(source, arrays) if source.is_labelled or source.depth else ""


def _warn_of_depths(source: Source, positions: np.ndarray) -> None:
    if names := [source.names[k] for k in sorted(source.depth) if np.isfinite(positions[k]).all()]:
        source.warn(
            f"{listed(names, 3)} are typed as depth (SEEG) or scalp contacts. Directions and speeds"
            " hold only if they are in fact a grid on the cortex.",
            "layout",
        )


def _table(source: Source, path: Path, layout: object) -> Layout | None:
    """Return the positions that have yet to be matched to channels, if there are any."""
    if isinstance(layout, str | os.PathLike):
        return read_layout(Path(layout).expanduser())
    if layout is not None:
        return None
    if sidecar := electrodes_table(path):
        table = read_layout_table(sidecar, coordinate_unit(sidecar, path))
        if np.nan_to_num(table.positions).any():
            source.positions_are_local = False
            return table
        source.notes.append(f"{sidecar.name} holds no positions.")
    if source.positions_doubt:
        source.warn(source.positions_doubt, "layout")
    if source.position_names and source.positions is not None:
        return Layout(
            "the file's own positions",
            np.asarray(source.positions, dtype=float),
            {"name": source.position_names},
            unit=source.positions_unit,
        )
    return None


def _join(
    source: Source, labels: Labels, table: Layout, array: str | None
) -> tuple[np.ndarray, dict[int, str]]:
    """Return each channel's position, and the stem of the name that the table gives it."""
    source.notes += table.notes
    rows = match_rows(source, labels, table, array)
    positions = np.full((len(source.names), table.positions.shape[1]), np.nan)
    positions[list(rows.values())] = table.positions[list(rows)]
    source.depth |= {k for row, k in rows.items() if row in table.depth}
    if any(table.groups):
        groups = {k: table.groups[row] for row, k in rows.items()}
        source.groups = [groups.get(k, "") for k in range(len(source.names))]
        source.groups_are_arrays = True
    options = [labels.stems] + [
        {rows[row]: stem for row, stem in parse(keys).stems.items() if row in rows}
        for keys in table.keys.values()
        if not table.by_number
    ]
    return positions, max(
        options, key=lambda s: len({s.get(k) or "" for k in rows.values()} - {""})
    )


def _in_channel_order(source: Source, labels: Labels, layout: object) -> np.ndarray:
    if list(getattr(layout, "columns", "xy")) not in (["x", "y"], ["x", "y", "z"]):
        raise ValueError(
            "A DataFrame layout must have just x, y and z, in channel order; or save it as CSV."
        )
    positions = _checked(source, layout)
    if names := out_of_order(source, labels, list(range(len(positions)))):
        source.warn(
            "The positions are taken to be in the order of the file's channels, which is not that"
            f" of their labels: {listed(names)}.",
            "layout",
        )
    return positions


def _checked(source: Source, values: object) -> np.ndarray:
    positions = np.array(values, dtype=float)
    if positions.ndim != 2 or len(positions) != len(source.names):
        raise ValueError(
            f"The positions, of shape {positions.shape}, do not match the {len(source.names)}"
            " channels."
        )
    return positions
