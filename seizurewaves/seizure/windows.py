"""Wave tables in sliding windows, and the two methods side by side."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import circular

WINDOW_S = 5.0


def window_sums(
    times_s: ArrayLike, values: ArrayLike, centres_s: np.ndarray, width: float = WINDOW_S
) -> np.ndarray:
    """Sum the values, NaN aside, whose times lie within half of `width` s of each centre.

    Parameters
    ----------
    times_s, values : array
        A time for each value, in any order.
    centres_s : array
        The windows' centres.
    width : float
        Of a window, in s.

    Returns
    -------
    array
        A sum for each centre.
    """
    order = np.argsort(np.asarray(times_s), kind="stable")
    times, running = np.asarray(times_s)[order], np.r_[0, np.nancumsum(np.asarray(values)[order])]
    reach = width / 2 + 1e-9
    return (
        running[times.searchsorted(centres_s + reach)]
        - running[times.searchsorted(centres_s - reach)]
    )


def sliding(
    waves: pd.DataFrame, centres_s: ArrayLike, *, width: float = WINDOW_S, fewest: int = 2
) -> pd.DataFrame:
    """Summarise one method's waves in a window around each centre.

    Parameters
    ----------
    waves : DataFrame
        One method's wave table.
    centres_s : array
        The windows' centres.
    width : float
        Of a window, in s.
    fewest : int
        A value that would rest on fewer rows is NaN.

    Returns
    -------
    DataFrame
        By `time_s`: `n_waves`, the mean `direction_deg`, `di`, the `share` of rows that are waves,
        and the waves' mean `rmse_ms`.
    """
    centres, angles = np.asarray(centres_s, dtype=float), waves.direction_deg.to_numpy(float)
    is_wave = np.isfinite(angles)

    def total(values: ArrayLike) -> np.ndarray:
        return window_sums(waves.time_s, values, centres, width)

    n_waves, n_rows = total(is_wave), total(np.ones(len(waves)))
    enough = np.where(n_waves >= fewest, n_waves, np.nan)
    vector = total(np.exp(1j * np.radians(angles)))
    columns = {
        "n_waves": n_waves,
        "direction_deg": np.where(n_waves >= fewest, np.angle(vector, deg=True), np.nan),
        "di": np.abs(vector) / enough,
        "share": n_waves / np.where(n_rows >= fewest, n_rows, np.nan),
        "rmse_ms": total(np.where(is_wave, waves.get("rmse_ms", np.nan), 0)) / enough,
    }
    return pd.DataFrame(columns, index=pd.Index(centres, name="time_s"))


def method_differences(waves: pd.DataFrame) -> pd.DataFrame:
    """Return, at each discharge, the nearest group-delay direction minus the max-descent one.

    The columns are `time_s` and `direction_deg`, which is NaN unless both methods saw a wave.
    """
    descent, delay = (
        waves.loc[waves.method == method, ["time_s", "direction_deg"]]
        .astype(float)
        .sort_values("time_s")
        for method in ("max_descent", "group_delay")
    )
    pairs = pd.merge_asof(descent, delay, on="time_s", direction="nearest", tolerance=WINDOW_S)
    difference = circular.wrap(pairs.direction_deg_y - pairs.direction_deg_x)
    return pd.DataFrame({"time_s": pairs.time_s, "direction_deg": difference})
