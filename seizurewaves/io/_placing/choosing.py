"""Choose one array among the placed channels, by their labels, groups, types and geometry."""

import numpy as np
from scipy.spatial import KDTree

from ... import _geometry
from .._labels import Labels, counts_channels, counts_electrodes, gathered
from .._source import Source
from .electrode_arrays import (
    SMALLEST_GRID,
    Arrays,
    arrays_among,
    drop_placeholders,
    drop_twins,
    inventory,
    leading,
    named,
    on_surface,
    pooled,
    say_which,
    voters,
)


def keep_one_array(
    source: Source, positions: np.ndarray, labels: Labels, array: str | None
) -> None:
    """Blank the positions of all but one array: the one named, or else the best grid."""
    for channels in arrays_among(source, labels, _placed(positions)).values():
        drop_placeholders(source, positions, channels)
    arrays = arrays_among(source, labels, _placed(positions))
    groups = gathered(pooled(arrays), source.group_of)
    stems = gathered(pooled(arrays), lambda k: labels.stems.get(k, ""))
    grids = _grids(source, labels, positions, arrays, groups)
    choices = stems | groups | arrays | grids
    unplaced = _unplaced_grids(source, labels, positions)
    if array:
        chosen = named(array, [name for name in choices if name])
    elif grids:
        chosen = _best_grid(source, positions, grids)
    else:
        chosen = _without_grid(source, positions, arrays, unplaced)
    kept = list(dict.fromkeys(k for name in chosen for k in choices[name]))
    if source.positions_are_local and len(gathered(kept, source.group_of)) > 1:
        raise ValueError("Positions hold only within each group, so --array must name just one.")
    left = {name: len(set(found) - set(kept)) for name, found in arrays.items()}
    rival = not array and _has_rival(source, kept, arrays, grids)
    say_which(source, chosen, {name: count for name, count in left.items() if count}, rival)
    for text, size in unplaced.items():
        source.tell(text, "layout", as_warning=not array and 2 * size >= len(kept))
    if not _is_surely_a_grid(source, labels, _points(positions, kept), kept, grids):
        source.warn(
            f"The contacts of {','.join(chosen)} are not laid out as a grid. If they are"
            " strips or depth leads, directions and speeds may be wrong.",
            "layout",
        )
    positions[np.setdiff1d(range(len(positions)), kept)] = np.nan
    drop_placeholders(source, positions, kept)
    drop_twins(source, positions, _placed(positions))


def _placed(positions: np.ndarray) -> list[int]:
    return np.flatnonzero(np.isfinite(positions).all(axis=1)).tolist()


def _distinct(positions: np.ndarray, channels: list[int]) -> list[int]:
    """Return one channel for each place, in their order."""
    return list({tuple(positions[k].round(9)): k for k in channels}.values())


def _points(positions: np.ndarray, channels: list[int]) -> np.ndarray:
    """Return the channels' distinct positions, in their order and in 3-D."""
    return np.pad(positions[_distinct(positions, channels)], [(0, 0), (0, 2)])[:, :3]


def _grids(
    source: Source, labels: Labels, positions: np.ndarray, arrays: Arrays, groups: Arrays
) -> Arrays:
    """Return the grids. The less that labels and types speak for one, the more its shape must."""
    surface = on_surface(source, arrays)
    fewest = min(9, len(pooled(surface)) / 3)  # a few among many may cluster by chance
    grids = {
        name: found
        for name, found in (surface or arrays).items()
        if _is_one_grid(
            _points(positions, found), _starts_an_array(labels, found), fewest, not surface
        )
    }
    for name, found in on_surface(source, groups).items():  # its stems may be a grid's rows
        is_free = name not in ("", "strip") and set(found).isdisjoint(pooled(grids))
        if is_free and _geometry.is_lattice(_points(positions, found), fewest):
            grids[name] = found
    if grids or (source.positions_are_local and len(groups) > 1):
        return grids
    return _grids_by_shape(positions, surface)


def _is_one_grid(points: np.ndarray, has_name: bool, fewest: float, is_depth: bool) -> bool:
    """Judge one array. One that is typed as depth may be a grid all the same, but must prove it."""
    has_rows = len(points) >= SMALLEST_GRID and not _geometry.is_line(points)
    if is_depth:
        return has_rows and ((has_name and len(points) > 24) or _geometry.is_lattice(points))
    return (has_name and has_rows) or _geometry.is_grid(points, fewest)


def _grids_by_shape(positions: np.ndarray, surface: Arrays) -> Arrays:
    """Return all the contacts if together they are a grid, or else the patches that are.

    Shape is the only evidence here, and two rows might be two leads that run side by side.
    """
    points = _points(positions, pooled(surface))
    if _geometry.is_lattice(points, rows=3):
        return {",".join(surface): pooled(surface)}
    if len(points) < SMALLEST_GRID or _geometry.is_sheet(points):  # as a scalp cap is
        return {}
    channels = np.array(_distinct(positions, pooled(surface)))
    parts = [
        ks
        for ks in _geometry.patches(points)
        if _geometry.is_lattice(points[ks], SMALLEST_GRID, rows=3)
    ]
    return {f"patch{k}": channels[part].tolist() for k, part in enumerate(parts, 1)}


def _best_grid(source: Source, positions: np.ndarray, grids: Arrays) -> list[str]:
    """Return the grid with the most good contacts, and those that continue it."""
    votes = {name: len(voters(source, found)) for name, found in grids.items()}
    best = max(leading(votes), key=lambda name: len(grids[name]))
    joined = {best: grids[best]}
    for name in [*grids] * len(grids):  # each round may reach one grid further
        if name not in joined and _continues(source, positions, pooled(joined), grids[name]):
            joined[name] = grids[name]
    return [name for name in grids if name in joined]


def _continues(source: Source, positions: np.ndarray, grid: list[int], other: list[int]) -> bool:
    """Return whether two grids lie edge to edge at one pitch, as a grid with two cables does."""
    pitch = np.median(_geometry.nearest_gaps(positions[grid]))
    steps = KDTree(positions[grid]).query(positions[other])[0] / pitch
    return bool(
        (not source.groups_are_arrays or source.group_of(grid[0]) == source.group_of(other[0]))
        and 0.8 < np.median(_geometry.nearest_gaps(positions[other])) / pitch < 1.25
        and steps.min() > 0.75
        and (steps < 1.25).sum() > 1
        and _geometry.is_sheet(_points(positions, grid + other))
        and (len(other) >= SMALLEST_GRID or _geometry.is_lattice(_points(positions, other)))
    )


def _is_surely_a_grid(
    source: Source, labels: Labels, points: np.ndarray, kept: list[int], grids: Arrays
) -> bool:
    """An uneven shape will do only for a grid that has a name, since two leads can have it too."""
    has_name = source.group_of(kept[0]) or _starts_an_array(labels, kept)
    if set(kept) <= set(pooled(grids)) and (has_name or not _are_leads(points)):
        return _geometry.is_grid(points)
    return _geometry.is_lattice(points)


def _has_rival(source: Source, kept: list[int], arrays: Arrays, grids: Arrays) -> bool:
    """Return whether another array is over half as large, or most contacts are on others."""
    surface, used = on_surface(source, arrays), len(voters(source, kept))
    large = {name: found for name, found in surface.items() if len(found) >= SMALLEST_GRID}
    sizes = [len(voters(source, set(found) - set(kept))) for found in (large | grids).values()]
    return 2 * max(sizes, default=0) > used or 3 * used < len(voters(source, pooled(surface)))


def _without_grid(
    source: Source, positions: np.ndarray, arrays: Arrays, unplaced: dict[str, int]
) -> list[str]:
    """Refuse what is plainly no grid. Return anything else, to be read with a warning."""
    surface = on_surface(source, arrays)
    if surface and source.positions_are_local and len(set(source.groups)) > 1:
        return [max(surface, key=lambda name: len(surface[name]))]
    are_leads = len(surface) > 1 and _are_leads(_points(positions, pooled(surface)))
    if surface and not unplaced and not are_leads:
        return list(surface)
    raise ValueError(
        "No grid was found that has positions, and strips or depth leads cannot stand in for one."
        f" {' '.join([*unplaced, inventory(source, arrays)])}"
        " Check the --layout, or name contacts with --array."
    )


def _are_leads(points: np.ndarray) -> bool:
    """Return whether lines of contacts are depth leads, or strips that share no surface.

    Depth leads have a pitch of 2–8 mm. Strips have 10, or up to 20 on a template brain.
    """
    step = _geometry.spacing(points) if len(points) >= 4 else 0
    return 2 <= step < 8 or (8 <= step < 20 and not _geometry.is_sheet(points, 0.3, 0, np.inf))


def _unplaced_grids(source: Source, labels: Labels, positions: np.ndarray) -> dict[str, int]:
    """Return a sentence on each array that is as large as a grid but not placed, and its size."""
    lacking = arrays_among(source, labels, np.flatnonzero(~np.isfinite(positions).all(axis=1)))
    return {
        f"{name} may be a grid, but {len(found)} of its contacts have no position: place it with"
        f" --layout ROWSxCOLS:PITCH --array {labels.stems.get(found[0]) or name}.": len(found)
        for name, found in on_surface(source, lacking).items()
        if len(found) >= SMALLEST_GRID
        and (source.group_of(found[0]) or _starts_an_array(labels, found))
    }


def _starts_an_array(labels: Labels, channels: list[int]) -> bool:
    """Return whether labels name an array, as G1 does. Those such as chan7 or C93 count inputs."""
    stem, number = labels.stems.get(channels[0], ""), labels.numbers.get(channels[0], 1)
    return not (counts_channels(stem) or counts_electrodes(stem)) and number <= SMALLEST_GRID
