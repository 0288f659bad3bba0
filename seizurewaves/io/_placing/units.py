"""Judge the unit of positions by the size of a head and the pitches of arrays."""

import numpy as np

from ..._geometry import SPACING_LIMITS_MM, nearest_gaps
from .._source import MM_IN, Source, listed
from .electrode_arrays import voters

_HEAD_MM = (30.0, 130.0)  # how far from the middle of a head most contacts can be


def correct_unit(source: Source, positions: np.ndarray, stated: str) -> None:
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
