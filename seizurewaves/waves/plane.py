"""From arrival times to directions and speeds."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from scipy.stats import median_abs_deviation

from .. import circular
from .._notices import warn
from . import _robust, geometry

ALPHA = 0.05
SPEED_OUTLIER_MADS = 100.0


def fit_plane(
    arrival_s: ArrayLike,
    positions: ArrayLike,
    *,
    shuffles: int = 0,
    seed: int = 0,
    cluster: bool = True,
    min_electrodes: int | None = None,
    alpha: float = ALPHA,
) -> pd.DataFrame:
    """Fit a plane wave, T = T₀ + g·(x, y), to each event's arrival times.

    The wave travels along g at speed ``1 / |g|``. The fit is robust, and uses only the largest
    cluster of neighbouring electrodes with similar arrivals.

    Parameters
    ----------
    arrival_s : array, shape (events, channels)
        Arrival times in s; NaN where there is none.
    positions : array, shape (channels, 2 or 3)
        Electrode positions in mm.
    shuffles : int
        If 0, the published F-test decides what is a wave. Otherwise `p_shuffle` does: clustering
        and fit are repeated this often with the arrivals shuffled among their electrodes.
    seed : int
        Seed of the shuffles.
    cluster : bool
        Whether to cluster before fitting.
    min_electrodes : int, optional
        Fewest electrodes in a fit. By default 30 of 96, scaled to the array.
    alpha : float
        Significance level.

    Returns
    -------
    DataFrame
        One row per event: `direction_deg` and `speed_mm_s` (NaN unless it is a wave), `rmse_ms`,
        `n_electrodes`, `p_value`, `is_wave` and, with shuffles, `p_shuffle`. The p-values are NaN
        where no plane could be fitted.

    Examples
    --------
    >>> grid = np.array([(x, y) for x in range(4) for y in range(4)])
    >>> fit = fit_plane([grid[:, 1] / 250], grid).iloc[0]
    >>> round(fit.direction_deg), round(fit.speed_mm_s)
    (90, 250)
    """
    xy = np.array(geometry.flatten(positions), order="C")
    arrivals: np.ndarray = np.array(
        np.ma.array(arrival_s, dtype=float).filled(np.nan), ndmin=2, order="C"
    )
    if arrivals.ndim != 2 or arrivals.shape[1] != len(xy):
        raise ValueError(
            f"arrival_s must be events × channels to match {len(xy)} positions, "
            f"not {arrivals.shape}."
        )
    fewest = geometry.min_electrodes(len(xy)) if min_electrodes is None else min_electrodes
    if not 4 <= fewest <= len(xy):
        raise ValueError(f"min_electrodes must be from 4 to {len(xy)}, not {fewest}.")
    _check_shuffles(shuffles, alpha)
    pairs, slack = _neighbours(xy) if cluster else (np.empty((0, 2), np.intp), np.empty(0))
    rng = np.random.default_rng(seed)
    fits = _robust.fit_events(arrivals, xy.T.copy(), pairs, slack, int(fewest), int(shuffles), rng)
    if len(fits) and np.isnan(fits[:, 4]).all():
        warn(
            "no_waves",
            f"No plane could be fitted: no event has {fewest} electrodes that spread in two "
            "dimensions and have known, unequal arrivals.",
        )
    return _table(fits, shuffles > 0, alpha)


def _check_shuffles(shuffles: int, alpha: float) -> None:
    if not 0 < alpha < 1:
        raise ValueError(f"alpha must lie between 0 and 1, not {alpha}.")
    fewest = int(np.ceil(1 / alpha - 1))
    if shuffles < 0 or shuffles != int(shuffles):
        raise ValueError(f"shuffles must be a whole number from 0 up, not {shuffles}.")
    if 0 < shuffles < fewest:
        warn("settings", f"Under {fewest} shuffles no p-value can reach {alpha}.", stacklevel=3)


def _table(fits: np.ndarray, shuffled: bool, alpha: float) -> pd.DataFrame:
    gx, gy, rmse, count, p_value, p_shuffle = fits.T
    is_wave = p_shuffle <= alpha if shuffled else p_value < alpha
    gradient = np.where(is_wave, gx + 1j * gy, np.nan)
    table = pd.DataFrame(
        {
            "direction_deg": circular.wrap(np.angle(gradient, deg=True)),
            "speed_mm_s": 1 / np.abs(gradient),
            "rmse_ms": 1000 * rmse,
            "n_electrodes": count.astype(int),
            "p_value": p_value,
            "is_wave": is_wave,
        }
    )
    return table.assign(p_shuffle=p_shuffle) if shuffled else table


def _neighbours(xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs close enough to link, and how much their z² may differ if they do."""
    scaled = xy / geometry.pitch(xy)
    pairs = KDTree(scaled).query_pairs(_robust.CLUSTER_CUTOFF, output_type="ndarray")
    squared = ((scaled[pairs[:, 0]] - scaled[pairs[:, 1]]) ** 2).sum(axis=1)
    return np.ascontiguousarray(pairs), _robust.CLUSTER_CUTOFF**2 - squared


def largest_cluster(arrival_s: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """Return the channels that the plane fit keeps, for one event's arrivals in s."""
    pairs, slack = _neighbours(geometry.flatten(positions))
    return _robust.largest_cluster(np.array(arrival_s, dtype=float), pairs, slack)


def gradient(arrival_s: np.ndarray, xy: np.ndarray, robust: bool = True) -> complex:
    """Return g_x + i·g_y in s/mm for known arrivals at `xy`, with no clustering and no test.

    Parameters
    ----------
    arrival_s : array
        One time for each electrode, without NaN.
    xy : array
        Electrodes × 2, in mm.
    robust : bool
        Weigh outliers down, as `fit_plane` does; otherwise use least squares.

    Returns
    -------
    complex
    """
    if robust:
        x, y, t = (np.asarray(v - v.mean(), float) for v in (*xy.T, arrival_s))
        return complex(*_robust.robust_plane(x, y, t, _robust.PASSES)[:2])
    slopes, _, rank, _ = np.linalg.lstsq(xy - xy.mean(axis=0), arrival_s - arrival_s.mean())
    return complex(*slopes) if rank == 2 else complex(np.nan)


def _wave_table(method: str, times_s: np.ndarray, fits: pd.DataFrame) -> pd.DataFrame:
    """Label the fits of one recording, and disown the few whose speed is absurd for it."""
    table = fits.copy()
    speed = table.speed_mm_s.dropna()
    if len(speed):
        spread = max(median_abs_deviation(speed, scale="normal"), 0.01 * speed.median())
        absurd = speed.index[(speed - speed.median()).abs() > SPEED_OUTLIER_MADS * spread]
        if len(absurd) < len(speed) / 5:
            table.loc[absurd, ["direction_deg", "speed_mm_s"]] = np.nan
            table.loc[absurd, "is_wave"] = False
    table.insert(0, "time_s", times_s)
    table.insert(0, "method", method)
    return table
