"""Summaries of the table that `locate_source` returns (Diamond et al. 2021)."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ..recording import Recording

REGION_MM = 10.0


def places(sources: pd.DataFrame) -> pd.DataFrame:
    """Return the coordinate columns, in mm."""
    return sources.filter(["x_mm", "y_mm", "z_mm"])


def track(sources: pd.DataFrame) -> pd.DataFrame:
    """Return each second's centroid, `count`, and `spread_mm`, the mean distance from it."""
    second = (np.floor(sources.time_s) + 0.5).rename("time_s")
    groups = places(sources).groupby(second)
    distance = ((places(sources) - groups.transform("mean")) ** 2).sum(axis=1) ** 0.5
    return groups.mean().assign(count=groups.size(), spread_mm=distance.groupby(second).mean())


def region_rates(sources: pd.DataFrame, centres_mm: np.ndarray) -> pd.DataFrame:
    """Return how many sources fall in each second (rows) within 10 mm of each centre (columns)."""
    points, second = places(sources).to_numpy(), np.floor(sources.time_s) + 0.5
    inside = {
        k: np.linalg.norm(points - centre, axis=1) <= REGION_MM
        for k, centre in enumerate(centres_mm)
    }
    return pd.DataFrame(inside, index=sources.index).groupby(second).sum()


def inside(sources: pd.DataFrame, resection_mm: np.ndarray, tolerance_mm: float = 1.0) -> pd.Series:
    """Return which sources lie in a resection, given as the mesh points that were removed.

    Parameters
    ----------
    sources : DataFrame
        As from `locate_source`.
    resection_mm : array
        Points × coordinates, in mm.
    tolerance_mm : float
        How far from such a point a source still counts as inside.

    Returns
    -------
    Series of bool
    """
    return pd.Series(KDTree(resection_mm).query(places(sources))[0] <= tolerance_mm, sources.index)


def shuffle_electrodes(recording: Recording, seed: int = 0) -> Recording:
    """Return the control: the same positions, with the good channels' voltages dealt at random."""
    order = np.arange(recording.n_channels)
    order[recording.good] = np.random.default_rng(seed).permutation(recording.good)
    return recording.replace(lfp=recording.lfp[:, order])
