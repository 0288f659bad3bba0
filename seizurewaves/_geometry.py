"""The geometry of a layout: its pitch and neighbours, whether it is a grid, and how it lies flat.

The tests of shape take distinct 3-D points in mm. Their limits are in units of `spacing`, and leave
room for grids that were warped to a template brain, which moves a contact by up to half a pitch.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse, stats
from scipy.cluster.hierarchy import linkage
from scipy.spatial import KDTree

CLINICAL_PITCH_MM = 3.0  # from this spacing up, electrodes are a clinical grid, not a microarray
SPACING_LIMITS_MM = (0.015, 25.0)  # the finest and coarsest arrays that these methods suit
_REACH = 1.5  # of a neighbour, in pitches: on a square grid, the eight around
_FEWEST = 4  # three electrodes fix a plane, and a fourth is needed to test it
_THICKEST = 0.4  # spread across the best plane, as a share of the smaller spread within it
_FEWEST_TO_BEND = 10  # a bent surface has six coefficients, and would follow the noise of fewer
_STIFFNESS = 2.5e-4  # holds flat a direction in which no bend can show, as across two rows
_STEPS = 8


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
    if is_grid(positions):
        return base_axes(positions)
    _, spread, axes = np.linalg.svd(positions - positions.mean(axis=0), full_matrices=False)
    if spread[2] > max(_THICKEST * spread[1], 1e-9 * spread[0]):
        raise ValueError(
            f"The positions have no plane: they spread {spread[2] / spread[1]:.0%} as far across "
            f"the best one as within it, and the limit is {_THICKEST:.0%}. Nor do they cover a "
            "curved surface. Give a layout that lists one grid, without depth electrodes or strips."
        )
    return axes_across(axes[2])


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
    step = pitch(points)
    width = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)[1] / len(points) ** 0.5
    crowding = tree.query_ball_point(points, 1.8 * step, return_length=True).max()
    if width < 0.1 * step or (crowding <= 3 and width < step):
        raise ValueError(
            "The positions are collinear, or a single strip: a direction needs electrodes that "
            "spread in two dimensions."
        )
    if points.shape[1] == 2:
        return points
    axes = plane_axes(points)
    return unroll(points, axes)[0] if is_grid(points) else points @ axes.T


def neighbour_pairs(xy: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Return the pairs of `among` that are neighbours in the layout, as indices (pairs × 2)."""
    pairs = KDTree(xy).query_pairs(_REACH * pitch(xy) * (1 + 1e-6), output_type="ndarray")
    pairs = pairs[np.isin(pairs, among).all(axis=1)]
    return pairs[np.lexsort(pairs.T[::-1])]


def central_channel(positions: np.ndarray, among: np.ndarray) -> int:
    """Return the channel of `among` nearest to their centroid; the first one, if several tie."""
    distance = np.linalg.norm(positions[among] - positions[among].mean(axis=0), axis=1)
    return int(among[np.argmax(distance <= distance.min() + 1e-6 * distance.max())])


def axes_across(normal: np.ndarray) -> np.ndarray:
    """Return a plane's x and y, which follow the two coordinate axes that lie closest to it."""
    first, second = np.delete(np.eye(3), np.argmax(np.abs(normal)), axis=0)
    x = first - (first @ normal) * normal
    x /= np.linalg.norm(x)
    y = np.cross(normal, x)
    return np.array([x, y * np.sign(y @ second)])


def unroll(points: np.ndarray, axes: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the points' (x, y) when their surface is laid flat, and their scatter about it.

    The surface is a height, quadratic in x and y, above the plane of `axes`. The way from its
    centre to each point is taken in short steps. A step d where the height has the gradient g is
    tipped into the plane, which makes it d + g (g·d) / (1 + √(1 + g²)). That keeps all distances
    on a plane or a cylinder, and those from the centre on a dome.
    """
    xy, height = points @ axes.T, points @ np.cross(*axes)
    if len(points) < _FEWEST_TO_BEND:
        return xy, float(height.std(ddof=3))
    x, y = (offset := xy - xy.mean(axis=0)).T
    terms = np.column_stack([np.ones(len(x)), x, y, x * x / 2, x * y, y * y / 2])
    penalty = _STIFFNESS * len(x) * np.mean(x * x + y * y) ** 2 * np.diag([0, 0, 0, 1, 2, 1])
    weights = np.linalg.lstsq(terms.T @ terms + penalty, terms.T @ height, rcond=1e-18)[0]
    tilt, bend = weights[1:3], np.array([weights[3:5], weights[4:6]])
    for share in (np.arange(_STEPS) + 0.5) / _STEPS:
        slope = tilt + share * offset @ bend
        rise = (slope * offset / _STEPS).sum(axis=1, keepdims=True)
        xy += slope * rise / (1 + np.sqrt(1 + (slope**2).sum(axis=1, keepdims=True)))
    return xy, float((height - terms @ weights).std(ddof=6))


def base_axes(points: np.ndarray) -> np.ndarray:
    """Return the axes of the plane above which the points' surface is best drawn.

    That is their best plane. But a narrow grid can bend further than it is wide, so planes turned
    about its length are tried too, and one is taken if it halves the scatter.
    """
    _, across, normal = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2]
    angles = np.radians(np.arange(0, 180, 15))
    planes = [axes_across(np.cos(angle) * normal + np.sin(angle) * across) for angle in angles]
    scatter = [unroll(points, axes)[1] for axes in planes]
    return planes[np.argmin(scatter)] if 2 * min(scatter) + 1e-6 < scatter[0] else planes[0]


def nearest_gaps(points: np.ndarray) -> np.ndarray:
    """Return the distance from each distinct point to its nearest neighbour, if there are two."""
    known = np.unique(points[np.isfinite(points).all(axis=1)], axis=0)
    return KDTree(known).query(known, 2)[0][:, 1] if len(known) > 1 else np.empty(0)


def spacing(points: np.ndarray) -> float:
    """Return the median distance to the second nearest point: the pitch of a grid or a lead."""
    return float(np.median(KDTree(points).query(points, 3)[0][:, 2]))


def is_sheet(
    points: np.ndarray, roughest: float = 0.65, narrowest: float = 0.3, sparsest: float = 1.5
) -> bool:
    """Return whether points lie close to one surface, and cover a part of it evenly.

    Lying close is not enough: any three straight depth leads lie on a saddle, but far apart.
    The limits are on the scatter about the surface; on the spread across its length, which is 0.5
    for two rows; and on the side of the square that each point has to itself, which is 1 in a grid.
    """
    xy, scatter = unroll(points, base_axes(points))
    step = spacing(points)
    variances = np.linalg.eigvalsh(np.cov(xy.T / step, bias=True))
    area = np.sqrt(12 * variances + 1).prod()  # a row of n points has the variance (n² − 1) / 12
    is_covered = variances.min() >= narrowest**2 and area / len(points) <= sparsest**2
    return bool(is_covered and scatter <= roughest * step)


def is_line(points: np.ndarray) -> bool:
    """Return whether points follow one curve in their order, as on a strip or a depth lead.

    Such a line may bend and zigzag by most of a pitch. A 2 × 8 grid doubles back, and misses by 2.
    """
    powers = np.vander(np.linspace(-1, 1, len(points)), 3)
    misses = points - powers @ np.linalg.lstsq(powers, points)[0]
    return bool(np.sqrt(misses.var(axis=0, ddof=3).sum()) < 0.9 * spacing(points))


def patches(points: np.ndarray) -> list[np.ndarray]:
    """Return the indices of each connected set of points that have neighbours in two directions."""
    distance, near = KDTree(points).query(points, range(2, min(7, len(points)) + 1))
    own_step = distance[:, 1]
    linked = distance <= 1.3 * np.minimum(own_step[:, None], own_step[near])
    headings = (points[near] - points[:, None]) / distance[..., None]
    crossing = np.abs(headings @ headings.transpose(0, 2, 1)) < 0.55  # over 57° from one line
    inside = (crossing & linked[:, None] & linked[..., None]).any(axis=(1, 2))
    first, rank = np.nonzero(linked & inside[:, None] & inside[near])
    links = sparse.coo_array((np.ones(len(first)), (first, near[first, rank])), (len(points),) * 2)
    part = sparse.csgraph.connected_components(links, directed=False)[1]
    return [np.flatnonzero(part == k) for k in np.unique(part[inside])]


def is_lattice(points: np.ndarray, fewest: float = 4, rows: int = 2) -> bool:
    """Return whether points are plainly a grid, whatever their order or their names.

    They must be evenly spaced, mostly within one patch, smooth, and at least so many `rows` wide.
    """
    return bool(
        len(points) >= max(fewest, 4)
        and stats.variation(KDTree(points).query(points, 2)[0][:, 1]) < 0.18
        and any(len(patch) >= 0.6 * len(points) for patch in patches(points))
        and is_sheet(points, roughest=0.3, narrowest=0.94 * np.arange(rows).std())
    )


def is_grid(points: np.ndarray, fewest: float = 4) -> bool:
    """Return whether the points of one array, in the order of its contacts, are a grid."""
    if len(points) < max(fewest, _FEWEST_TO_BEND) or is_line(points):
        return is_lattice(points, fewest)
    return is_sheet(points)
