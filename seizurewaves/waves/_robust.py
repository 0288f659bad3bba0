"""Compiled clustering and robust regression: the inner loop of the plane fit and its shuffles."""

import numpy as np
from numba import njit

CLUSTER_CUTOFF = np.sqrt(2.5)
TUNING = 1.4
_P = 3  # an intercept and two slopes
_SIMULTANEOUS_S = 1e-6  # arrivals that spread less than this differ by rounding alone
_TOLERANCE = np.sqrt(np.finfo(float).eps)

Fit = tuple[float, float, float, float, float]  # g_x, g_y, RMSE, electrodes, p


@njit(cache=True)
def _root(parent: np.ndarray, i: int) -> int:
    while parent[i] != i:
        parent[i] = parent[parent[i]]
        i = parent[i]
    return i


@njit(cache=True)
def largest_cluster(arrival: np.ndarray, pairs: np.ndarray, slack: np.ndarray) -> np.ndarray:
    """Return the channels of the largest single-linkage cluster.

    Each of `pairs` is linked if its squared difference in z-scored arrival is under its `slack`:
    the squared cutoff less the pair's squared distance.
    """
    known = np.flatnonzero(np.isfinite(arrival))
    if len(known) < 2:
        return known
    variance = arrival[known].var() * len(known) / (len(known) - 1)
    parent = np.arange(len(arrival))
    for k in range(len(pairs)):
        i, j = pairs[k, 0], pairs[k, 1]
        if (arrival[i] - arrival[j]) ** 2 <= slack[k] * variance:
            a, b = _root(parent, i), _root(parent, j)
            parent[max(a, b)] = min(a, b)
    labels = np.array([_root(parent, int(i)) for i in known])
    return known[labels == np.bincount(labels).argmax()]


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
def _scale(size: np.ndarray, order: np.ndarray) -> float:
    """Scaled median of `size` without its p − 1 smallest. `order` stays sorted between passes."""
    for k in range(1, len(order)):
        moving, j = order[k], k
        while j > 0 and size[order[j - 1]] > size[moving]:
            order[j] = order[j - 1]
            j -= 1
        order[j] = moving
    ends = _P - 1 + len(size) - 1
    return (size[order[ends // 2]] + size[order[(ends + 1) // 2]]) / 2 / 0.6745


@njit(cache=True, error_model="numpy")
def robust_plane(x: np.ndarray, y: np.ndarray, t: np.ndarray) -> Fit:
    """Fit t = t₀ + g·(x, y) as Holland and Welsch do, and test g as DuMouchel and O'Brien do."""
    n = len(t)
    x, y, t = x - x.mean(), y - y.mean(), t - t.mean()
    xx, xy, yy, spread = (x * x).sum(), (x * y).sum(), (y * y).sum(), t.std()
    det = xx * yy - xy * xy
    if spread < _SIMULTANEOUS_S or det <= 1e-3 * ((xx + yy) / 2) ** 2:
        return np.nan, np.nan, np.nan, float(n), np.nan
    leverage = np.minimum(1 / n + (yy * x * x - 2 * xy * x * y + xx * y * y) / det, 0.9999)
    inflate = 1 / np.sqrt(1 - leverage)

    weight, size, order = np.ones(n), np.empty(n), np.arange(n)
    t0, gx, gy = weighted_plane(x, y, t, weight)
    s0 = np.sqrt(((t - t0 - gx * x - gy * y) ** 2).sum() / (n - _P))
    change = np.inf
    for passes in range(51):
        for i in range(n):
            size[i] = abs(t[i] - t0 - gx * x[i] - gy * y[i]) * inflate[i]
        knee = TUNING * max(_scale(size, order), 1e-6 * spread)
        for i in range(n):
            weight[i] = knee / (knee + size[i])
        if change <= _TOLERANCE * np.hypot(gx, gy) or passes == 50:
            break
        t0, new_gx, new_gy = weighted_plane(x, y, t, weight)
        change, gx, gy = np.hypot(new_gx - gx, new_gy - gy), new_gx, new_gy

    # With w = 1 / (1 + |u|), ψ′ is w² and |ψ| is 1 − w.
    m1 = (weight**2).mean()
    m2 = ((1 - leverage) * (1 - weight) ** 2).sum() / (n - _P)
    s1 = (1 + _P * (1 - m1) / (n * m1)) * knee * np.sqrt(m2) / m1
    sigma = max(s1, np.sqrt((_P**2 * s0**2 + n * s1**2) / (_P**2 + n)))
    f = (xx * gx * gx + 2 * xy * gx * gy + yy * gy * gy) / (2 * sigma**2)
    p = (1 + 2 * f / (n - _P)) ** (-(n - _P) / 2)  # the tail of F(2, n − p), in closed form
    return gx, gy, np.sqrt(((size / inflate) ** 2).sum() / (n - _P)), float(n), p


@njit(cache=True)
def _fit(t: np.ndarray, xy: np.ndarray, pairs: np.ndarray, slack: np.ndarray, fewest: int) -> Fit:
    kept = largest_cluster(t, pairs, slack) if len(pairs) else np.flatnonzero(np.isfinite(t))
    if len(kept) < fewest:
        return np.nan, np.nan, np.nan, float(len(kept)), np.nan
    return robust_plane(xy[kept, 0], xy[kept, 1], t[kept])


@njit(cache=True)
def fit_events(
    arrivals: np.ndarray,
    xy: np.ndarray,
    pairs: np.ndarray,
    slack: np.ndarray,
    fewest: int,
    shuffles: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Return a `Fit` and the shuffle p-value for each row. No `pairs` means no clustering."""
    results = np.full((len(arrivals), 6), np.nan)
    for event in range(len(arrivals)):
        t = arrivals[event].copy()
        fit = _fit(t, xy, pairs, slack, fewest)
        for k in range(5):
            results[event, k] = fit[k]
        if shuffles and np.isfinite(fit[4]):
            known, hits = np.flatnonzero(np.isfinite(t)), 0
            for _ in range(shuffles):
                for k in range(len(known) - 1, 0, -1):
                    i, j = known[k], known[int(rng.random() * (k + 1))]
                    t[i], t[j] = t[j], t[i]
                hits += int(_fit(t, xy, pairs, slack, fewest)[4] <= fit[4])
            results[event, 5] = (1 + hits) / (1 + shuffles)
    return results
