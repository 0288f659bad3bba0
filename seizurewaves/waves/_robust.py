"""Compiled clustering and robust regression: the inner loop of the plane fit and its shuffles.

Loops stand where an array expression would be slower to compile or to run.
"""

import numpy as np
from numba import njit

CLUSTER_CUTOFF = np.sqrt(2.5)
TUNING = 1.4
_P = 3  # an intercept and two slopes
_SIMULTANEOUS_S = 1e-6  # arrivals that spread less than this differ by rounding alone
PASSES, _ROUGH_PASSES = 50, 1
_TOLERANCE = np.sqrt(np.finfo(float).eps)

Fit = tuple[float, float, float, float, float]  # g_x, g_y, RMSE, electrodes, p


@njit(cache=True)
def _root(parent: np.ndarray, i: int) -> int:
    while parent[i] != i:
        parent[i] = parent[parent[i]]
        i = parent[i]
    return i


@njit(cache=True)
def _known(arrival: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.isfinite(arrival))


@njit(cache=True)
def _centred(values: np.ndarray, kept: np.ndarray) -> np.ndarray:
    chosen = values[kept]
    chosen -= chosen.mean()
    return chosen


@njit(cache=True, fastmath={"reassoc", "contract"})
def _dot(a: np.ndarray, b: np.ndarray) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@njit(cache=True)
def largest_cluster(arrival: np.ndarray, pairs: np.ndarray, slack: np.ndarray) -> np.ndarray:
    """Return the channels of the largest single-linkage cluster.

    Each of `pairs` is linked if its squared difference in z-scored arrival is under its `slack`:
    the squared cutoff less the pair's squared distance.
    """
    known = _known(arrival)
    if len(known) < 2:
        return known
    centred = _centred(arrival, known)
    variance = _dot(centred, centred) / (len(known) - 1)
    links, n = np.empty(len(pairs), np.intp), 0
    for k in range(len(pairs)):
        links[n] = k
        n += (arrival[pairs[k, 0]] - arrival[pairs[k, 1]]) ** 2 <= slack[k] * variance
    parent = np.arange(len(arrival))
    for k in links[:n]:
        a, b = _root(parent, pairs[k, 0]), _root(parent, pairs[k, 1])
        parent[max(a, b)] = min(a, b)
    sizes = np.zeros(len(arrival), np.intp)
    for i in known:  # parents come first, so one step reaches the root
        parent[i] = parent[parent[i]]
        sizes[parent[i]] += 1
    return known[parent[known] == sizes.argmax()]


@njit(cache=True, error_model="numpy", fastmath={"reassoc", "contract"})
def weighted_plane(
    x: np.ndarray, y: np.ndarray, t: np.ndarray, w: np.ndarray
) -> tuple[float, float, float]:
    """Return t₀, g_x and g_y by least squares with weights `w`."""
    sw = sx = sy = st = xx = xy = yy = xt = yt = 0.0
    for i in range(len(t)):
        wx, wy = w[i] * x[i], w[i] * y[i]
        sw, sx, sy, st = sw + w[i], sx + wx, sy + wy, st + w[i] * t[i]
        xx, xy, yy = xx + wx * x[i], xy + wx * y[i], yy + wy * y[i]
        xt, yt = xt + wx * t[i], yt + wy * t[i]
    xx, xy, yy = xx - sx * sx / sw, xy - sx * sy / sw, yy - sy * sy / sw
    xt, yt = xt - sx * st / sw, yt - sy * st / sw
    det = xx * yy - xy * xy
    gx, gy = (yy * xt - xy * yt) / det, (xx * yt - xy * xt) / det
    return (st - gx * sx - gy * sy) / sw, gx, gy


@njit(cache=True)
def _scale(size: np.ndarray, spare: np.ndarray) -> float:
    """Scaled median of `size` without its p − 1 smallest, by a quickselect with no branches."""
    ends = _P - 1 + len(size) - 1
    wanted, low, high = ends // 2, 0, len(size)
    for k in range(len(size)):
        spare[k] = size[k]
    while True:
        pivot, below = spare[wanted], low
        spare[wanted] = spare[high - 1]
        for k in range(low, high - 1):
            value = spare[k]
            spare[k], spare[below] = spare[below], value
            below += value < pivot
        spare[high - 1] = spare[below]
        spare[below] = pivot
        if below == wanted:
            upper = spare[(ends + 1) // 2 :].min()
            return (pivot + upper) / 2 / 0.6745
        low, high = (below + 1, high) if below < wanted else (low, below)


@njit(cache=True, error_model="numpy")
def robust_plane(x: np.ndarray, y: np.ndarray, t: np.ndarray, most: int) -> Fit:
    """Fit t = t₀ + g·(x, y) as Holland and Welsch do, and test g as DuMouchel and O'Brien do.

    All three must have mean 0. The weights are renewed until g settles, and `most` times at most.
    """
    n = len(t)
    xx, xy, yy, spread = _dot(x, x), _dot(x, y), _dot(y, y), np.sqrt(_dot(t, t) / n)
    det = xx * yy - xy * xy
    if spread < _SIMULTANEOUS_S or det <= 1e-3 * ((xx + yy) / 2) ** 2:
        return np.nan, np.nan, np.nan, float(n), np.nan
    free, inflate, weight = np.empty(n), np.empty(n), np.empty(n)
    miss, size, spare = np.empty(n), np.empty(n), np.empty(n)
    for i in range(n):
        leverage = 1 / n + (yy * x[i] * x[i] - 2 * xy * x[i] * y[i] + xx * y[i] * y[i]) / det
        free[i] = 1 - min(leverage, 0.9999)
        inflate[i], weight[i] = 1 / np.sqrt(free[i]), 1.0

    t0, gx, gy = weighted_plane(x, y, t, weight)
    change = np.inf
    for passes in range(most + 1):
        for i in range(n):
            miss[i] = t[i] - t0 - gx * x[i] - gy * y[i]
            size[i] = abs(miss[i]) * inflate[i]
        if passes == 0:
            s0 = np.sqrt(_dot(miss, miss) / (n - _P))
        knee = TUNING * max(_scale(size, spare), 1e-6 * spread)
        for i in range(n):
            weight[i] = knee / (knee + size[i])
        if change <= _TOLERANCE * np.hypot(gx, gy) or passes == most:
            break
        t0, new_gx, new_gy = weighted_plane(x, y, t, weight)
        change, gx, gy = np.hypot(new_gx - gx, new_gy - gy), new_gx, new_gy

    # With w = 1 / (1 + |u|), ψ′ is w² and |ψ| is 1 − w.
    for i in range(n):
        spare[i] = (1 - weight[i]) ** 2
    m1, m2 = _dot(weight, weight) / n, _dot(free, spare) / (n - _P)
    s1 = (1 + _P * (1 - m1) / (n * m1)) * knee * np.sqrt(m2) / m1
    sigma = max(s1, np.sqrt((_P**2 * s0**2 + n * s1**2) / (_P**2 + n)))
    f = (xx * gx * gx + 2 * xy * gx * gy + yy * gy * gy) / (2 * sigma**2)
    p = (1 + 2 * f / (n - _P)) ** (-(n - _P) / 2)  # the tail of F(2, n − p), in closed form
    return gx, gy, np.sqrt(_dot(miss, miss) / (n - _P)), float(n), p


@njit(cache=True)
def _fit(
    t: np.ndarray, xy: np.ndarray, pairs: np.ndarray, slack: np.ndarray, fewest: int, rival: float
) -> Fit:
    """Cluster and fit. A fit whose p-value is plainly far above `rival` is left unfinished."""
    kept = largest_cluster(t, pairs, slack) if len(pairs) else _known(t)
    if len(kept) < fewest:
        return np.nan, np.nan, np.nan, float(len(kept)), np.nan
    x, y, t = _centred(xy[0], kept), _centred(xy[1], kept), _centred(t, kept)
    hopeless = 100 * np.sqrt(rival)
    for most in (_ROUGH_PASSES if hopeless < 1 else PASSES, PASSES):
        fit = robust_plane(x, y, t, most)
        if most == PASSES or fit[4] > hopeless:
            break
    return fit


@njit(cache=True, nogil=True)
def fit_events(
    arrivals: np.ndarray,
    xy: np.ndarray,
    pairs: np.ndarray,
    slack: np.ndarray,
    fewest: int,
    shuffles: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Return a `Fit` and the shuffle p-value for each row. No `pairs` means no clustering.

    `xy` is 2 × channels.
    """
    results = np.full((len(arrivals), 6), np.nan)
    for event in range(len(arrivals)):
        t = arrivals[event].copy()
        fit = _fit(t, xy, pairs, slack, fewest, 1.0)
        for k in range(5):
            results[event, k] = fit[k]
        if shuffles and np.isfinite(fit[4]):
            known, hits = _known(t), 0
            for _ in range(shuffles):
                for k in range(len(known) - 1, 0, -1):
                    i, j = known[k], known[int(rng.random() * (k + 1))]
                    t[i], t[j] = t[j], t[i]
                hits += int(_fit(t, xy, pairs, slack, fewest, fit[4])[4] <= fit[4])
            results[event, 5] = (1 + hits) / (1 + shuffles)
    return results
