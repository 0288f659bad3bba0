"""Statistics of angles, in degrees. Every summary ignores NaN.

Examples
--------
>>> round(mean([170, -150]))
-170
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def wrap(angles_deg: ArrayLike) -> Any:
    """Bring angles into (−180, 180] degrees. ``wrap(a - b)`` is the turn from b to a.

    Examples
    --------
    >>> wrap([190, -180]).tolist()
    [-170.0, 180.0]
    """
    wrapped = 180.0 - (180.0 - np.asarray(angles_deg, dtype=float)) % 360.0
    return wrapped + 360.0 * (wrapped == -180.0)  # the remainder can round up to 360


def resultant(angles_deg: ArrayLike, axis: int | None = None) -> Any:
    """Return the mean unit vector, R = Σ exp(iθ) / N, as a complex number; NaN if N is 0."""
    vectors = np.exp(1j * np.radians(np.asarray(angles_deg, dtype=float)))
    with np.errstate(invalid="ignore"):
        return np.nansum(vectors, axis=axis) / np.isfinite(vectors).sum(axis=axis)


def mean(angles_deg: ArrayLike, axis: int | None = None) -> Any:
    """Return the mean direction in degrees: the angle of R, or NaN where the vectors cancel.

    Examples
    --------
    >>> round(mean([160, -170]))
    175
    """
    vector = resultant(angles_deg, axis)
    return wrap(np.where(np.abs(vector) > 1e-12, np.angle(vector, deg=True), np.nan))


def directionality_index(angles_deg: ArrayLike, axis: int | None = None) -> Any:
    """Return DI, the length of R: 1 when all angles agree, near 0 when they scatter.

    Examples
    --------
    >>> print(directionality_index([0, 90]).round(3))
    0.707
    """
    return np.abs(resultant(angles_deg, axis))


def bearing(origin: ArrayLike, target: ArrayLike) -> Any:
    """Return the direction in degrees from `origin` to `target`, points of shape (..., 2)."""
    step = np.subtract(target, origin)
    return wrap(np.degrees(np.arctan2(step[..., 1], step[..., 0])))


def mode(angles_deg: ArrayLike, kernel_sd_deg: float = 15.0, *, steps: int = 360) -> float:
    """Return the commonest of `steps` directions round the circle, under a Gaussian kernel.

    Parameters
    ----------
    angles_deg : array
        Directions in degrees.
    kernel_sd_deg : float
        Standard deviation of the kernel, in degrees.
    steps : int
        Number of evenly spaced directions to try.

    Returns
    -------
    float
        The direction in degrees; NaN if there are none.
    """
    angles, grid = np.asarray(angles_deg, dtype=float), np.linspace(-180, 180, steps + 1)[1:]
    density = np.nansum(np.exp(-((wrap(grid[:, None] - angles) / kernel_sd_deg) ** 2) / 2), axis=1)
    return float(grid[density.argmax()]) if density.any() else np.nan


def interval(angles_deg: ArrayLike, confidence: float = 0.95) -> tuple[float, float]:
    """Return the arc, counter-clockwise from its first angle, that holds the central share."""
    centre, tail = mean(angles_deg), (1 - confidence) / 2
    low, high = np.nanquantile(wrap(np.subtract(angles_deg, centre)), [tail, 1 - tail])
    return float(wrap(centre + low)), float(wrap(centre + high))
