"""Intervals in which the waves keep one direction, as those from a single source would."""

import numpy as np
import pandas as pd

from .. import circular
from .._notices import warn
from .windows import WINDOW_S, sliding

MIN_DI = {"max_descent": 0.5, "group_delay": 0.97}
MIN_DIRECTIONS = 10
MAX_GAP_S = 2.0
MAX_STEP_DEG = 30.0
MAX_RATE_DEG_S = 90.0
MIN_DURATION_S = 2.0
MIN_POINTS = 5
SUMMARY_INTERVALS = 6
_MODE_STEPS = 128  # round the circle, as in the authors' code
_LAST_EDGE_S = -1e-9  # just short of it


def stable_intervals(waves: pd.DataFrame, *, min_di: float | None = None) -> pd.DataFrame:
    """Find the intervals of fixed or slowly drifting direction in a wave table.

    Parameters
    ----------
    waves : DataFrame
        A wave table. If it holds several methods, each is treated by itself and the result gains
        a `method` column.
    min_di : float, optional
        DI above which a 5 s window is stable. By default 0.97 for group delay and 0.5 otherwise.

    Returns
    -------
    DataFrame
        `start_s`, `end_s` and the mean `direction_deg` of each interval, in order of time. As in
        the authors' code, times are to 0.1 s, and max-descent's directions to 2.8°.

    Examples
    --------
    >>> times = np.arange(0, 30, 0.25)
    >>> waves = pd.DataFrame({"time_s": times, "direction_deg": np.where(times < 12, 20, 100)})
    >>> stable_intervals(waves).direction_deg.round(-1).tolist()
    [20.0, 100.0]
    """
    methods = waves["method"].unique() if "method" in waves else []
    if len(methods) > 1:
        parts = [
            stable_intervals(waves[waves.method == m], min_di=min_di).assign(method=m)
            for m in methods
        ]
        return pd.concat(parts, ignore_index=True)
    trend = _trend(waves, methods[0] if len(methods) else "max_descent", min_di)
    # Pieces are numbered once, so the neighbours of a dropped one stay apart.
    trend["piece"] = _pieces(trend)
    times = trend.groupby("piece").time_s
    long = times.transform("max") - times.transform("min") >= MIN_DURATION_S - 1e-9
    kept = trend[long & (times.transform("size") >= MIN_POINTS)]
    intervals = kept.groupby("piece").agg(
        start_s=("time_s", "min"), end_s=("time_s", "max"), direction_deg=("angle", circular.mean)
    )
    return intervals.reset_index(drop=True).astype(float)


def _trend(waves: pd.DataFrame, method: str, min_di: float | None) -> pd.DataFrame:
    """Return the stable times, to 0.1 s and exact, and the smoothed, unwrapped direction."""
    if missing := {"time_s", "direction_deg"} - set(waves):
        raise ValueError(f"A wave table needs the columns {sorted(missing)}.")
    waves = waves.sort_values("time_s")
    if method == "group_delay" and waves.time_s.diff().median() > WINDOW_S / (MIN_DIRECTIONS - 1):
        warn(
            "settings",
            "A stable interval needs ten windows in 5 s; use a step of 0.5 s or less.",
            stacklevel=3,
        )
    waves = waves[waves.direction_deg.notna() & waves.get("is_wave", True)]
    limit = MIN_DI.get(method, MIN_DI["max_descent"]) if min_di is None else min_di
    stable = waves[sliding(waves, waves.time_s, fewest=MIN_DIRECTIONS).di.to_numpy() > limit]
    seen, angles = stable.time_s.to_numpy(float), stable.direction_deg.to_numpy(float)
    times, first = np.unique(seen.round(1), return_index=True)
    if method == "group_delay":  # its windows have smoothed it already
        trend = angles[first]
    else:
        nearby = (angles[abs(seen - t) <= WINDOW_S / 2 + 1e-9] for t in times)
        trend = np.array([circular.mode(near, steps=_MODE_STEPS) for near in nearby])
    smooth = _running_median(times, np.unwrap(trend, period=360))
    return pd.DataFrame({"time_s": times, "exact_s": seen[first], "angle": smooth}, dtype=float)


def _running_median(times: np.ndarray, values: np.ndarray) -> list[float]:
    """Take the median in windows that, as MATLAB's do, hold their first edge and not their last."""
    firsts = times.searchsorted(times - WINDOW_S / 2 - 1e-9)
    lasts = times.searchsorted(times + WINDOW_S / 2 + _LAST_EDGE_S)
    return [np.median(values[first:last]) for first, last in zip(firsts, lasts)]


def _pieces(trend: pd.DataFrame) -> np.ndarray:
    gap, step = trend.exact_s.diff(), np.abs(circular.wrap(trend.angle.diff()))
    breaks = (gap > MAX_GAP_S + 1e-9) | (step > MAX_STEP_DEG) | (step > MAX_RATE_DEG_S * gap)
    return breaks.cumsum().to_numpy()


def summarize_intervals(waves: pd.DataFrame, crossing_s: float = np.nan) -> dict[str, float]:
    """Return the measures of Figure 7 for one method's waves in one seizure; shares are in %.

    The seizure runs from its first wave to its last, and the wavefront crosses at `crossing_s`.
    All measures but `found` use only the six longest intervals, as in the paper.
    """
    found, times = stable_intervals(waves), waves.time_s[waves.direction_deg.notna()]
    lengths = (found.end_s - found.start_s).nlargest(SUMMARY_INTERVALS).sort_index()
    kept, first, last = found.loc[lengths.index], times.min(), times.max()

    def stable(start: float, stop: float) -> float:
        overlap = kept.end_s.clip(start, stop) - kept.start_s.clip(start, stop)
        return 100 * overlap.sum() / (stop - start) if stop > start else np.nan

    some = len(kept) > 0
    return {
        "found": len(found),
        "intervals": len(kept),
        "stable_share": stable(first, last),
        "stable_before": stable(first, crossing_s),
        "stable_after": stable(crossing_s, last),
        "mean_interval": 100 * lengths.mean() / (last - first) if some else np.nan,
        "longest_share": 100 * lengths.max() / lengths.sum() if some else np.nan,
        "longest_s": lengths.max(),
        "longest_is_last": some and lengths.idxmax() == lengths.index[-1],
    }
