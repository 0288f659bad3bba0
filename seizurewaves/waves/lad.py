"""The plane fit of Smith et al. (2022): least absolute deviation, tested by shuffling."""

import numpy as np
import pandas as pd
from numba import njit

from ._robust import weighted_plane
from .plane import ALPHA, _check_shuffles, _table

_PASSES = 40


def fit_lad(
    events: list[tuple[np.ndarray, np.ndarray]],
    xy: np.ndarray,
    fewest: int,
    shuffles: int,
    seed: int,
) -> pd.DataFrame:
    """Return the columns of `fit_plane` for events given as (channels, times in s).

    Parameters
    ----------
    events : list of tuple
        A channel may appear more than once in an event, as it does with multiunit times.
    xy : array
        Electrodes × 2, in mm.
    fewest : int
        The channels that an event needs.
    shuffles, seed : int
        Number and seed of the shuffles of position, which give `p_value` and `p_shuffle` alike.

    Returns
    -------
    DataFrame
    """
    if shuffles < 1:
        raise ValueError(f"This fit has no test but the shuffles, so they cannot be {shuffles}.")
    _check_shuffles(shuffles, ALPHA)
    rng, fits = np.random.default_rng(seed), np.full((len(events), 6), np.nan)
    for fit, (channels, times) in zip(fits, events):
        used, index = np.unique(channels, return_inverse=True)
        fit[3] = len(used)
        if (
            len(used) >= fewest
            and times.std() > 1e-6
            and np.linalg.matrix_rank(xy[used] - xy[used[0]]) == 2
        ):
            gx, gy, rmse, p = _shuffled_fit(
                xy[used], index, times - np.median(times), shuffles, rng
            )
            fit[:] = gx, gy, rmse, len(used), p, p
    return _table(fits, True, ALPHA)


@njit(cache=True, error_model="numpy", fastmath={"reassoc"})
def _lad(x: np.ndarray, y: np.ndarray, t: np.ndarray) -> tuple[float, float, np.ndarray]:
    """Return the gradient and the sizes of the residuals, by weighting each with its inverse."""
    weight, size, floor = np.ones(len(t)), np.empty(len(t)), 1e-4 * t.std()
    for _ in range(_PASSES):
        t0, gx, gy = weighted_plane(x, y, t, weight)
        for i in range(len(t)):
            size[i] = abs(t[i] - t0 - gx * x[i] - gy * y[i])
            weight[i] = 1 / (size[i] + floor)
    return gx, gy, size


@njit(cache=True)
def _shuffled_fit(
    xy: np.ndarray, index: np.ndarray, t: np.ndarray, shuffles: int, rng: np.random.Generator
) -> tuple[float, float, float, float]:
    gx, gy, size = _lad(xy[index, 0], xy[index, 1], t)
    hits = 0
    for _ in range(shuffles):
        moved = np.argsort(rng.random(len(xy)))[index]
        hits += int(_lad(xy[moved, 0], xy[moved, 1], t)[2].sum() <= size.sum())
    return gx, gy, np.sqrt((size**2).sum() / (len(t) - 3)), (1 + hits) / (1 + shuffles)
