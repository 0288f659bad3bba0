"""The one step that joins channels to positions, for every format. A layout is never guessed."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..._geometry import SPACING_LIMITS_MM, nearest_gaps
from .._formats.bids import coordinate_unit, electrodes_table
from .._labels import Labels, parse
from .._source import MM_IN, Source, listed
from .choosing import keep_one_array
from .electrode_arrays import arrays_among, inventory, voters
from .grids import place_grid
from .layout_files import DEPTH_GROUPS, Layout, read_layout, read_layout_table
from .matching import match_rows, out_of_order

_GRID = re.compile(r"\s*(\d{1,4})\s*[x×]\s*(\d{1,4})\s*:\s*(\d*\.?\d+)\s*(?:mm)?\s*", re.IGNORECASE)
_HEAD_MM = (30.0, 130.0)  # how far from the middle of a head most contacts can be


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
    _correct_unit(source, positions, unit)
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


def _correct_unit(source: Source, positions: np.ndarray, stated: str) -> None:
    """Rescale impossible positions if just one other unit fits them, or else refuse them.

    `positions` were converted to mm from the `stated` unit, or taken as mm if that is "".
    """
    points = positions[voters(source, set(range(len(positions))) - source.not_neural)]
    points = np.unique(points[np.isfinite(points).all(axis=1)], axis=0)
    finest, coarsest = SPACING_LIMITS_MM
    if len(points) < 2 or finest <= (pitch := np.median(nearest_gaps(points))) <= coarsest:
        return
    scales = {unit: MM_IN[unit] / MM_IN[stated or "mm"] for unit in ("m", "cm", "mm", "µm")}
    units = [
        unit
        for unit, scale in scales.items()
        if finest <= scale * pitch <= coarsest and _fits_in_a_head(scale * points)
    ]
    units = [unit for unit in units if _surrounds_the_origin(scales[unit] * points)] or units
    found = f"Read as {stated or 'mm'}, the positions put the electrodes {pitch:.4g} mm apart."
    fix = (
        "Correct the unit, which BIDS keeps in coordsystem.json, or give a layout table with a"
        " header such as 'x (um)' or 'x (m)'."
    )
    if _fits_in_a_head(points) and (pitch > coarsest or (len(units) != 1 and not stated)):
        source.warn(f"{found} If they are in another unit, every speed is wrong. {fix}", "layout")
    elif len(units) == 1:
        positions *= scales[units[0]]
        source.warn(
            f"{found} The only unit that fits a head and an array is {units[0]}, so that is used.",
            "layout",
        )
    else:
        raise ValueError(
            f"{found} Units that would fit a head and an array: {listed(units) or 'none'}. {fix}"
        )


def _fits_in_a_head(points: np.ndarray) -> bool:
    """Return whether three quarters of the points do, so that a stray one decides nothing."""
    distances = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    return bool(np.quantile(distances, 0.75) <= _HEAD_MM[1])


def _surrounds_the_origin(points: np.ndarray) -> bool:
    """Return whether 3-D points are as far from the origin as in a head's own coordinates."""
    radius = np.median(np.linalg.norm(points, axis=1))
    return bool(points.any(axis=0).sum() == 3 and _HEAD_MM[0] <= radius <= _HEAD_MM[1])
