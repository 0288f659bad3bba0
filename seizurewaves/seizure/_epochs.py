"""Epochs of one direction, cut only where a test finds a change."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import fft, stats

from .. import circular, resampling
from ..waves.group_delay import WINDOW_S
from ..waves.max_descent import HALF_WINDOW_S
from ._modes import alternation

ALPHA = 0.05
PERMUTATIONS = 999
SHORTEST = 5  # discharges in an epoch
_TEST_EDGES = 30  # a test tries stretches between so many places, and a cut is put at one of
_CUT_EDGES = 1000  # so many; finer grids cost time and change little
_STEP_COST = 9.0  # the log-likelihood that a step must add, since its place was searched for
_COLUMNS = ["start_s", "end_s", "direction_deg", "ci_low_deg", "ci_high_deg", "n_waves"]
_FLAGS = ["after_step", "alternates"]


def direction_epochs(waves: pd.DataFrame, *, seed: int = 0) -> pd.DataFrame:
    """Cut a series of directions where a permutation test finds that their mean changes.

    With S the sum of unit vectors, the evidence that a stretch differs from the rest is
    ``|S_stretch| + |S_rest| − |S|``. Its largest value is divided by the scatter of sums of
    neighbouring discharges, so that scatter which is correlated in time counts for less, and is
    compared with the same in shuffled order. Cuts are added while any epoch fails this test, at 5%
    for all epochs together. A drift is a change too, and comes out as a staircase, so only epochs
    that are `after_step` count as new directions.

    Parameters
    ----------
    waves : DataFrame
        A wave table of one method. Detections within 0.1 s share their samples, and count as one
        discharge. Overlapping group-delay windows are refused.
    seed : int
        Seed of the permutations.

    Returns
    -------
    DataFrame
        For each epoch: `start_s` and `end_s`, its first and last discharge; the mean
        `direction_deg`; its 95% interval, counter-clockwise from `ci_low_deg` to `ci_high_deg`,
        which is NaN if the waves are too few or too scattered to have a direction; and `n_waves`.
        `after_step` says that the epoch starts with a jump which neither a drift nor slowly
        changing scatter explains. `alternates` says that its discharges go back and forth between
        directions; `direction_deg` is then the commonest of them, and has no interval.

    Examples
    --------
    >>> times = np.arange(0, 30, 0.25)
    >>> waves = pd.DataFrame({"time_s": times, "direction_deg": np.where(times < 12, 20, 100)})
    >>> direction_epochs(waves)[["start_s", "direction_deg"]].round().to_numpy().tolist()
    [[0.0, 20.0], [12.0, 100.0]]
    """
    times, unit = _distinct_discharges(waves)
    edges = _edges(unit, np.random.default_rng(seed)) if len(unit) else []
    rows, before = [], unit[:0]
    for first, end in pairwise(edges):
        own = unit[first:end]
        modes = alternation(own)
        direction = (modes[0], np.nan, np.nan) if modes else mean_interval(own)
        flags = (first > 0 and _is_step(before, own), bool(modes))
        rows.append([times[first], times[end - 1], *direction, len(own), *flags])
        before = own
    table = pd.DataFrame(rows, columns=_COLUMNS + _FLAGS, dtype=float)
    return table.astype({"n_waves": int} | dict.fromkeys(_FLAGS, bool))


def modes_of(waves: pd.DataFrame, epochs: pd.DataFrame) -> tuple[float, ...]:
    """Return the directions in degrees of the longest epoch that alternates, commonest first."""
    for epoch in epochs[epochs.alternates].nlargest(1, "n_waves").itertuples():
        times, unit = _distinct_discharges(waves)
        inside = (times >= epoch.start_s) & (times <= epoch.end_s)
        return alternation(unit[inside])
    return ()


def _distinct_discharges(waves: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return the time and the unit vector of each wave, merging detections within 0.1 s."""
    if missing := {"time_s", "direction_deg"} - set(waves):
        raise ValueError(f"A wave table needs the columns {sorted(missing)}.")
    known = np.isfinite(waves[["time_s", "direction_deg"]].astype(float)).all(axis=1)
    waves = waves[known & waves.get("is_wave", True)].sort_values("time_s", kind="stable")
    times, methods = waves.time_s.to_numpy(float), set(waves.get("method", ()))
    if len(methods) > 1:
        raise ValueError(
            f"The table holds {sorted(methods)}, which measure the same waves and so are not "
            "independent. Pass one, such as waves[waves.method == 'max_descent']."
        )
    if methods == {"group_delay"} and (np.diff(times) < WINDOW_S - 1e-6).any():
        raise ValueError(
            f"Group-delay windows under {WINDOW_S:g} s apart overlap, so they are not independent "
            f"observations. Use max_descent, or group_delay with step={WINDOW_S:g}."
        )
    firsts: list[int] = []
    for k, time in enumerate(times):
        if not firsts or time - times[firsts[-1]] >= 2 * HALF_WINDOW_S - 1e-9:
            firsts.append(k)
    unit = np.exp(1j * np.radians(waves.direction_deg.to_numpy(float)))
    angles = np.angle(np.add.reduceat(unit, np.array(firsts, int)), deg=True)
    return times[firsts], np.exp(1j * np.radians(circular.wrap(angles)))


def mean_interval(vectors: np.ndarray) -> tuple[float, float, float]:
    """Return the direction of the sum of successive vectors, and its 95% interval, in degrees."""
    n, total = len(vectors), vectors.sum()
    direction, half = np.angle(total, deg=True), np.nan
    if n >= 3:
        across = (vectors * np.exp(-1j * np.angle(total))).imag
        plain = across.var(ddof=1) + 1e-12
        inflation = max(1.0, float(_scatter(across)) / plain)
        reach = stats.t.isf(ALPHA / 2, n - 1) * np.sqrt(n * plain * inflation)
        rayleigh = -np.log(ALPHA) * inflation * np.sum(np.abs(vectors) ** 2)
        if abs(total) ** 2 > max(rayleigh, reach**2):
            half = np.degrees(np.arcsin(reach / abs(total)))
    return tuple(circular.wrap(direction + np.array([0, -half, half])).tolist())


def _edges(unit: np.ndarray, rng: np.random.Generator) -> list[int]:
    """Return the first index of each epoch, and then the length."""

    @cache
    def p_value(start: int, stop: int) -> float:
        return _change_p_value(unit[start:stop], rng)

    best, edges = _partitions(unit), [0, len(unit)]
    while min(p_value(*epoch) for epoch in pairwise(edges)) <= ALPHA / (len(edges) - 1):
        if not (finer := best(len(edges))):
            break
        edges = finer
    while len(edges) > 2:  # a cut stays only if the two epochs beside it fail the test together
        weakest = max(range(1, len(edges) - 1), key=lambda k: p_value(edges[k - 1], edges[k + 1]))
        if p_value(edges[weakest - 1], edges[weakest + 1]) <= ALPHA:
            break
        del edges[weakest]
    return edges


def _change_p_value(unit: np.ndarray, rng: np.random.Generator) -> float:
    n, total = len(unit), unit.sum()
    if n < 2 * SHORTEST:
        return 1.0
    orders = np.tile(unit * np.exp(-1j * np.angle(total)), (1 + PERMUTATIONS, 1))
    rng.permuted(orders[1:], axis=1, out=orders[1:])
    places = _grid(n, _TEST_EDGES)
    length = places - places[:, None]
    first, last = np.nonzero((length >= SHORTEST) & (length <= n - SHORTEST))
    running = np.cumulative_sum(orders, axis=1, include_initial=True)[:, places]
    stretch = running[:, last] - running[:, first]
    gain = (np.abs(stretch) + np.abs(abs(total) - stretch)).max(axis=1) - abs(total)
    evidence = gain.round(9) / (_scatter(orders.imag) + 1e-9)
    return resampling.p_value(evidence[0] * (1 - 1e-9), evidence[1:])


def _is_step(before: np.ndarray, after: np.ndarray) -> bool:
    """Return whether a jump between two epochs explains them better than any wander does alone.

    The wander is a first-order autoregression under white scatter, with its memory and size chosen
    from a grid. A cosine transform makes its terms nearly independent, so that its likelihood is a
    sum. With full memory it is a random walk, which follows a drift.
    """
    (first, _, first_high), (second, second_low, _) = map(mean_interval, (before, after))
    turn, *reaches = np.abs(
        circular.wrap([second - first, first_high - first, second - second_low])
    )
    if turn < sum(reaches) + 1e-6:  # their intervals overlap, as when only the scatter changes
        return False
    axis = np.exp(-1j * np.radians(second)) - np.exp(-1j * np.radians(first))
    along = (np.r_[before, after] * axis).real
    n = len(along)
    series, step = fft.dct([along, np.arange(n) >= len(before)], norm="ortho")[:, 1:]
    memory, size = np.meshgrid([0.5, 0.7, 0.8, 0.9, 0.95, 1], np.geomspace(1e-4, 1e3, 22))
    cosines = np.cos(np.pi * np.arange(1, n) / n)[:, None, None]
    precision = 1 / (1 + size / (1 + memory**2 - 2 * memory * cosines))
    squares, shared, room = np.tensordot([series**2, series * step, step**2], precision, 1)
    misfits = np.maximum([squares, squares - shared**2 / room], 1e-12 * squares)
    likelihoods = (np.log(precision).sum(axis=0) - (n - 1) * np.log(misfits)) / 2
    without_step, with_step = likelihoods.max(axis=(1, 2))
    return bool(with_step - without_step > _STEP_COST)


def _scatter(values: np.ndarray) -> np.ndarray:
    """Return the variance per value of a long sum, along the last axis.

    It comes from the differences between adjacent sums of 0.7·√n values. They take in correlation
    over that many discharges, and a step disturbs few of them. Longer sums would hide true changes.
    """
    width = round(0.7 * np.sqrt(values.shape[-1]))
    running = np.cumulative_sum(values, axis=-1, include_initial=True)
    sums = running[..., width:] - running[..., :-width]
    return np.mean((sums[..., width:] - sums[..., :-width]) ** 2, axis=-1) / (2 * width)


def _partitions(unit: np.ndarray) -> Callable[[int], list[int]]:
    """Return a function for the edges of the k epochs with the largest Σ|S|; [] if k do not fit."""
    places = _grid(len(unit), _CUT_EDGES)
    running = np.cumulative_sum(unit, include_initial=True)[places]
    allowed = places - places[:, None] >= SHORTEST
    worth = np.where(allowed, np.abs(running - running[:, None]).round(9), -np.inf)

    def best(epochs: int) -> list[int]:
        score, starts = worth[0], []
        for _ in range(epochs - 1):
            options = score[:, None] + worth
            score = options.max(axis=0)
            starts.append(options.argmax(axis=0))
        edges = [len(places) - 1]
        for start in reversed(starts):
            edges.append(start[edges[-1]])
        return [0, *places[edges[::-1]].tolist()] if np.isfinite(score[-1]) else []

    return best


def _grid(n: int, most: int) -> np.ndarray:
    return np.linspace(0, n, min(n, most) + 1).round().astype(int)
