"""Uncertainty by resampling: the jackknife, and p-values against a null."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def jackknife(values: pd.DataFrame, fewest: int = 3) -> pd.DataFrame:
    """Return the `mean` of each row, with the `low` and `high` ends of its 95% interval.

    Columns are left out in turn, and the interval is ±1.96·√((P − 1)/P·Σ(û₋ₚ − û)²). A row with
    fewer than `fewest` values gives NaN.

    Examples
    --------
    >>> jackknife(pd.DataFrame([[1.0, 2.0, 3.0]])).round(2)
       mean   low  high
    0   2.0  0.87  3.13
    """
    count = values.count(axis=1)
    count = count.where(count >= max(fewest, 2))
    left_out = values.rsub(values.sum(axis=1), axis=0).div(count - 1, axis=0)
    mean = left_out.mean(axis=1)
    half = 1.96 * ((count - 1) / count * (left_out.sub(mean, axis=0) ** 2).sum(axis=1)) ** 0.5
    return pd.DataFrame({"mean": mean, "low": mean - half, "high": mean + half}, dtype=float)


def p_value(observed: float, null: ArrayLike) -> float:
    """Return (1 + hits) / (1 + draws), a hit being a draw at least as large as the observed."""
    draws = np.asarray(null)
    return (
        float((1 + (draws >= observed).sum()) / (1 + draws.size))
        if np.isfinite(observed)
        else np.nan
    )
