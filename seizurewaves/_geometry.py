"""Measures of a layout, which screening and the analyses share. See `waves.geometry`."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.cluster.hierarchy import linkage
from scipy.spatial import KDTree

from . import _sheets

CLINICAL_PITCH_MM = 3.0  # from this spacing up, electrodes are a clinical grid, not a microarray
SPACING_LIMITS_MM = (0.015, 25.0)  # the finest and coarsest arrays that these methods suit
_FEWEST = 4  # three electrodes fix a plane, and a fourth is needed to test it
_THICKEST = 0.4  # spread across the best plane, as a share of the smaller spread within it


def min_electrodes(n_channels: int) -> int:
    """Return how many electrodes a wave must reach: the paper's 30 of 96, scaled to the array.

    Examples
    --------
    >>> [min_electrodes(n) for n in (96, 64, 16, 9)]
    [30, 20, 8, 5]
    """
    return max(math.ceil(30 * n_channels / 96), min(10, math.ceil(n_channels / 2)), _FEWEST)


def pitch(positions: np.ndarray) -> float:
    """Return the electrode spacing in mm: the shortest step that links half of the array.

    On a square grid, with or without holes, this is the distance between neighbours.
    """
    merges = linkage(positions, "single")
    return float(merges[np.argmax(merges[:, 3] >= len(positions) / 2), 2])


def is_clinical(positions: np.ndarray) -> bool:
    """Return whether positions in mm are as far apart as those of a clinical grid."""
    return pitch(positions) >= CLINICAL_PITCH_MM * (1 - 1e-9)


def plane_axes(positions: np.ndarray) -> np.ndarray:
    """Return the x and y axes, shape (2, 3), of the plane on which 3-D positions are laid flat.

    They follow, in order and in sign, the two coordinate axes that lie closest to that plane.
    """
    if _sheets.is_grid(positions):
        return _sheets.base_axes(positions)
    _, spread, axes = np.linalg.svd(positions - positions.mean(axis=0), full_matrices=False)
    if spread[2] > max(_THICKEST * spread[1], 1e-9 * spread[0]):
        raise ValueError(
            f"The positions have no plane: they spread {spread[2] / spread[1]:.0%} as far across "
            f"the best one as within it, and the limit is {_THICKEST:.0%}. Nor do they cover a "
            "curved surface. Give a layout that lists one grid, without depth electrodes or strips."
        )
    return _sheets.axes_across(axes[2])


def flatten(positions: ArrayLike) -> np.ndarray:
    """Return positions as (x, y) in mm, or refuse a layout that cannot show a direction.

    A curved grid is unrolled, so that distances are those along its surface.
    """
    points = np.asarray(positions, dtype=float)
    if points.ndim != 2 or points.shape[1] not in (2, 3) or not np.isfinite(points).all():
        raise ValueError(
            f"positions must be finite, without NaN, and of shape (channels, 2 or 3); "
            f"their shape is {points.shape}."
        )
    if len(points) < _FEWEST:
        raise ValueError(f"Too few electrodes: {len(points)}. A plane fit needs {_FEWEST}.")
    tree = KDTree(points)
    if twins := sorted(tree.query_pairs(1e-9)):
        raise ValueError(f"Channels {twins[0]} (counted from 0) have the same position.")
    spacing = pitch(points)
    width = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)[1] / len(points) ** 0.5
    crowding = tree.query_ball_point(points, 1.8 * spacing, return_length=True).max()
    if width < 0.1 * spacing or (crowding <= 3 and width < spacing):
        raise ValueError(
            "The positions are collinear, or a single strip: a direction needs electrodes that "
            "spread in two dimensions."
        )
    if points.shape[1] == 2:
        return points
    axes = plane_axes(points)
    return _sheets.unroll(points, axes)[0] if _sheets.is_grid(points) else points @ axes.T


def central_channel(positions: np.ndarray, among: np.ndarray) -> int:
    """Return the channel of `among` nearest to their centroid; the first one, if several tie."""
    distance = np.linalg.norm(positions[among] - positions[among].mean(axis=0), axis=1)
    return int(among[np.argmax(distance <= distance.min() + 1e-6 * distance.max())])
