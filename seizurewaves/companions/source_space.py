"""Where a source may lie, and how far each such place is from each electrode."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from .._progress import steps
from ..surface import Surface
from ..waves import geometry

REACH_MM = 30.0
MAX_GAP_MM = 10.0
_EDGE_MM = 1.6


@dataclass(frozen=True, eq=False, repr=False)
class SourceSpace:
    """The outcome of `source_space`; `locate_source` can reuse it for the same electrodes."""

    electrodes: np.ndarray  #: Their positions in mm, as given.
    points: np.ndarray  #: The mesh's vertices near them, in the same frame.
    distances: np.ndarray  #: Electrodes × points, in mm along the cortex; may be inf beyond reach.
    separations: np.ndarray  #: The same between electrodes.


def source_space(positions: np.ndarray, surface: Surface | None = None) -> SourceSpace:
    """Mesh the cortex within 30 mm of the electrodes at `positions` (mm).

    Without a surface this is a flat 1 mm mesh in the plane on which they are unrolled. With one,
    each electrode moves to its nearest vertex, a coarse mesh is subdivided, and distances are
    geodesic.
    """
    positions = np.asarray(positions, dtype=float)
    return _flat(positions) if surface is None else _folded(positions, surface)


def _flat(positions: np.ndarray) -> SourceSpace:
    xy = geometry.flatten(positions)
    if np.ptp(xy, axis=0).max() > 500:
        raise ValueError("The electrodes span over 500 mm. Are their positions in mm?")
    axes = [
        np.arange(low - REACH_MM, high + REACH_MM + 1)
        for low, high in zip(xy.min(axis=0), xy.max(axis=0))
    ]
    mesh = np.stack(np.meshgrid(*axes), axis=2).reshape(-1, 2)
    mesh = mesh[KDTree(xy).query(mesh)[0] <= REACH_MM]
    points = mesh
    if positions.shape[1] == 3:
        points = positions.mean(axis=0) + (mesh - xy.mean(axis=0)) @ geometry.plane_axes(positions)
    return SourceSpace(positions, points, cdist(xy, mesh).astype(np.float32), cdist(xy, xy))


def _folded(positions: np.ndarray, surface: Surface) -> SourceSpace:
    if positions.shape[1] != 3:
        raise ValueError("On a surface the electrodes need 3-D positions, in the surface's frame.")
    fine = surface.refined(_EDGE_MM)
    used = np.unique(fine.faces)
    gaps, nearest = KDTree(fine.vertices[used]).query(positions)
    if gaps.max() > MAX_GAP_MM:
        raise ValueError(
            f"{(gaps > MAX_GAP_MM).sum()} electrodes are far from the surface, by up to"
            f" {gaps.max():.0f} mm; the limit is {MAX_GAP_MM:g}. Are both in mm, in one frame and"
            " of one hemisphere?"
        )
    progress = steps(used[nearest], "geodesic distances")
    distances = np.array(
        [fine.distances_from(vertex, REACH_MM).astype(np.float32) for vertex in progress]
    )
    near = np.isfinite(distances).any(axis=0)
    return SourceSpace(
        positions, fine.vertices[near], distances[:, near], distances[:, used[nearest]]
    )
