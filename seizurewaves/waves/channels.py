"""Which channels to leave out, and why."""

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fclusterdata
from scipy.stats import median_abs_deviation

from .._cleaning import resemblance
from .._cleaning.gaps import mask_gaps, outside_gaps
from .._cleaning.hum import without_hum
from .._neighbours import neighbour_pairs
from ..recording import Recording
from . import geometry

OUTLIER_MADS = 3.0
COMPONENT_CUTOFF = np.sqrt(2)
_COMPONENT_RULE_FROM = 48  # fewer points lie more than the cutoff apart even when all are sound
_CLIPPED_SHARE = 0.01
_FOCUS_CLIPPED_SHARE = 0.25
_LIKE_SIZE = 1.25  # the most that a sound outlier and its neighbours differ in amplitude
_BLOCK = 2048


def find_bad_channels(recording: Recording) -> dict[int, str]:
    """Return the reason for leaving out each bad channel, by channel index.

    Flat and clipped channels and those with NaN are always left out. A recording's own list
    replaces the other rules. On a microelectrode array those are the paper's two: a standard
    deviation over three scaled median absolute deviations from the median, and isolation in the
    first three principal components. Unless `paper_rules` is set, an outlier that is like its
    neighbours stays. On a clinical grid those rules would drop the seizure's focus, so there a
    channel goes only if it is dead, hums, or is unlike its neighbours. Gaps, and hum on the whole
    array, count against no channel.
    """
    clinical = recording.n_channels > 3 and geometry.is_clinical(recording.positions)
    return _faulty_channels(recording, by_neighbours=clinical)


def _faulty_channels(recording: Recording, by_neighbours: bool) -> dict[int, str]:
    recording = mask_gaps(recording)
    lfp = outside_gaps(recording.lfp, recording)
    low, high = lfp.min(axis=0), lfp.max(axis=0)
    reasons = dict.fromkeys(recording.bad, "listed as bad")

    def drop(channels: np.ndarray, reason: str) -> np.ndarray:
        for channel in channels:
            reasons.setdefault(int(channel), reason)
        return np.setdiff1d(np.arange(recording.n_channels), np.array(list(reasons), dtype=int))

    drop(np.flatnonzero(~(np.isfinite(low) & np.isfinite(high))), "holds NaN or inf")
    good = drop(np.flatnonzero(low == high), "flat")
    limits = np.full(len(low), _CLIPPED_SHARE)
    if by_neighbours and len(good):  # a focus may touch the amplifier's rails, and is still signal
        swing = high[good] - low[good]
        limits[good[swing > 1.5 * np.median(swing)]] = _FOCUS_CLIPPED_SHARE
    good = drop(_clipped(lfp, low, high, good, limits), "clipped")
    screened = bool(recording.bad) if recording.screened is None else recording.screened
    if screened or len(good) <= 2:
        return dict(sorted(reasons.items()))
    lfp = outside_gaps(without_hum(recording.replace(bad=list(reasons))).lfp, recording)
    if by_neighbours:
        reasons |= resemblance.faults(lfp, recording.fs, recording.positions, good)
    else:
        covariance, unbroken = _covariance(lfp), good
        good = drop(good[_unusual(np.sqrt(np.diag(covariance)[good]))], "outlying amplitude")
        if len(good) >= _COMPONENT_RULE_FROM:
            isolated = _isolated(covariance[np.ix_(good, good)])
            good = drop(good[isolated], "outlying principal components")
        if not recording.paper_rules:
            for channel in _sound(np.setdiff1d(unbroken, good), good, covariance, recording):
                del reasons[channel]
    return dict(sorted(reasons.items()))


def _clipped(
    lfp: np.ndarray, low: np.ndarray, high: np.ndarray, good: np.ndarray, limits: np.ndarray
) -> np.ndarray:
    """Find channels that dwell on an extreme value, unless most do: then it is the waveform."""
    glance = lfp[:: max(1, len(lfp) // 5000)]
    suspect = ((glance == low) | (glance == high)).mean(axis=0) > _CLIPPED_SHARE / 4
    clipped = []
    for channel in good[suspect[good]]:
        trace = lfp[:, channel]
        held = (trace[1:] == trace[:-1]) & np.isin(trace[1:], (low[channel], high[channel]))
        if (held[1:] & held[:-1]).sum() > limits[channel] * len(trace):
            clipped.append(channel)
    return np.array(clipped if len(clipped) < len(good) / 2 else [], dtype=int)


def _covariance(lfp: np.ndarray) -> np.ndarray:
    total = np.zeros((lfp.shape[1], lfp.shape[1]))
    with np.errstate(invalid="ignore"):  # channels with inf are dropped by the caller
        mean = lfp.mean(axis=0, dtype=float)
        for first in range(0, len(lfp), _BLOCK):
            block = lfp[first : first + _BLOCK] - mean
            total += block.T @ block
    return total / len(lfp)


def _unusual(deviation: np.ndarray) -> np.ndarray:
    median = np.median(deviation)
    # Without a floor, near-identical channels would make outliers of trivial differences.
    spread = max(median_abs_deviation(deviation, scale="normal"), 0.02 * median)
    return np.abs(deviation - median) > OUTLIER_MADS * spread


def _isolated(covariance: np.ndarray) -> np.ndarray:
    variance, loadings = np.linalg.eigh(covariance)
    # A component with under 1% of the variance says nothing about a channel's health.
    loadings = loadings[:, -3:][:, variance[-3:] > 0.01 * variance.sum()]
    # Whitening turns Euclidean distance into Mahalanobis distance.
    white, spread, _ = np.linalg.svd(loadings - loadings.mean(axis=0), full_matrices=False)
    white = white * (spread > 1e-6) * np.sqrt(len(white) - 1)
    labels = fclusterdata(white, COMPONENT_CUTOFF, criterion="distance", method="single")
    isolated = labels != np.bincount(labels).argmax()
    return isolated & (isolated.mean() < 0.25)  # a larger group is a pattern, not a fault


def _sound(
    outliers: np.ndarray, good: np.ndarray, covariance: np.ndarray, recording: Recording
) -> list[int]:
    """Return the outliers that only continue their neighbours, as a wave's first and last do."""
    if not len(outliers):
        return []
    size, pairs = np.sqrt(np.diag(covariance)), neighbour_pairs(recording.positions)
    own, other = np.r_[pairs, pairs[:, ::-1]].T
    with np.errstate(invalid="ignore", divide="ignore"):  # broken channels are never consulted
        likeness = covariance[own, other] / (size[own] * size[other])
    among_good = np.isin(own, good) & np.isin(other, good)
    least = pd.Series(likeness[among_good]).groupby(own[among_good]).min().median()
    sound: list[int] = []
    for channel in [*outliers.tolist()] * 2:  # the second time, those cleared vouch for the rest
        around = (own == channel) & np.isin(other, [*good, *sound])
        if channel not in sound and around.any() and 1 - likeness[around].max() < 1.5 * (1 - least):
            ratio = size[channel] / np.median(size[other[around]])
            sound += [channel] * bool(1 / _LIKE_SIZE < ratio < _LIKE_SIZE)
    return sound
