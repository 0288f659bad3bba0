"""Uncertainty by resampling: the jackknife, and permutation tests."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats


def jackknife(values: pd.DataFrame, fewest: int = 3) -> pd.DataFrame:
    """Return the `mean` of each row, with the `low` and `high` ends of its 95% interval.

    Columns are left out in turn, and the interval is ±t·√((P − 1)/P·Σ(û₋ₚ − û)²), with Student's t
    on P − 1 degrees of freedom. A row with fewer than `fewest` values gives NaN.

    Examples
    --------
    >>> jackknife(pd.DataFrame([[1.0, 2.0, 3.0]])).round(2)
       mean   low  high
    0   2.0 -0.48  4.48
    """
    count = values.count(axis=1)
    count = count.where(count >= max(fewest, 2))
    left_out = values.rsub(values.sum(axis=1), axis=0).div(count - 1, axis=0)
    mean = left_out.mean(axis=1)
    error = ((count - 1) / count * (left_out.sub(mean, axis=0) ** 2).sum(axis=1)) ** 0.5
    sizes, which = np.unique(count, return_inverse=True)
    half = stats.t.isf(0.025, sizes - 1)[which] * error
    return pd.DataFrame({"mean": mean, "low": mean - half, "high": mean + half}, dtype=float)


def p_value(observed: float, null: ArrayLike) -> float:
    """Return (1 + hits) / (1 + draws), a hit being a draw at least as large as the observed."""
    draws = np.asarray(null)
    return (
        float((1 + (draws >= observed).sum()) / (1 + draws.size))
        if np.isfinite(observed)
        else np.nan
    )


def cluster_test(
    first: np.ndarray, second: np.ndarray, permutations: int = 999, seed: int = 0
) -> float:
    """Return the p-value that two groups of curves (events × time) differ anywhere.

    Neighbouring times with a t-test under 0.05, of one sign, form a cluster. The largest sum of t
    is compared with the same after permuting the groups, which allows for testing every time.

    Parameters
    ----------
    first, second : array
        Two or more curves each, on the same times.
    permutations, seed : int
        Number and seed of the permutations.

    Returns
    -------
    float
    """
    if min(len(first), len(second)) < 2:
        raise ValueError(f"Each group needs two curves; they have {len(first)} and {len(second)}.")
    curves, n = np.vstack([first, second]).astype(float), len(first) + len(second)
    curves -= curves.mean(axis=0)
    labels = np.tile(np.arange(n) < len(first), (1 + permutations, 1))
    labels[1:] = np.random.default_rng(seed).permuted(labels[1:], axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):  # t from the correlation with the labels
        r = np.nan_to_num(
            labels @ curves / (curves.std(axis=0) * np.sqrt(len(first) * len(second)))
        )
        t = r * np.sqrt((n - 2) / np.maximum(1 - r**2, 1e-12))
    largest, critical = np.zeros(len(t)), stats.t.isf(0.025, n - 2)
    for signed in (t, -t):
        run = np.zeros(len(t))
        for column in signed.T:
            run = np.where(column > critical, run + column, 0)
            largest = np.maximum(largest, run)
    return p_value(largest[0], largest[1:])
