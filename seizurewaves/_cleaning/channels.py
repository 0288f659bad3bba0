"""The rules by which a channel is left out. Each returns the reasons, by channel index."""

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fclusterdata
from scipy.stats import median_abs_deviation

from .._bands import BLOCK_S, MIDDLE, Band, block_spectra
from .._geometry import neighbour_pairs
from ..recording import Recording
from .acquisition import step_size
from .gaps import outside_gaps

LISTED = "listed as bad"
OUTLIER_MADS = 3.0
COMPONENT_CUTOFF = np.sqrt(2)
_COMPONENT_RULE_FROM = 48  # fewer points lie more than the cutoff apart even when all are sound
_CLIPPED_SHARE, _FOCUS_CLIPPED_SHARE = 0.01, 0.25
_FEW_LEVELS = 64  # a channel with fewer dwells on its extremes only because they are rounded
_LIKE_SIZE = 1.25  # the most that a sound outlier and its neighbours differ in amplitude
_BLOCK = 2048
DEAD_SHARE = 0.1  # of the usual amplitude
HUM_RATIO = 10.0  # times the array's usual ratio of mains to signal
LOUD_RATIO = 3.0  # times the neighbours' amplitude
UNLIKE = 0.3  # a correlation near that of unrelated channels, at their best lag
_LAGS_S = np.linspace(-0.15, 0.15, 61)


def broken(recording: Recording, has_focus: bool) -> dict[int, str]:
    """Find the channels that are listed as bad, hold NaN, or are flat or clipped.

    With `has_focus`, the loudest channels may touch the amplifier's rails, and are still signal.
    """
    lfp = outside_gaps(recording.lfp, recording)
    low, high = lfp.min(axis=0), lfp.max(axis=0)
    finite = np.isfinite(low) & np.isfinite(high)
    reasons = dict.fromkeys(recording.bad, LISTED)
    reasons = _adding(reasons, np.flatnonzero(~finite), "holds NaN or inf")
    reasons = _adding(reasons, np.flatnonzero(low == high), "flat")
    good = _others(recording, reasons)
    limits = np.full(len(low), _CLIPPED_SHARE)
    if has_focus and len(good):
        swing = high[good] - low[good]
        limits[good[swing > 1.5 * np.median(swing)]] = _FOCUS_CLIPPED_SHARE
    return _adding(reasons, _clipped(lfp, low, high, good, limits), "clipped")


def unlike_neighbours(recording: Recording, broken: dict[int, str]) -> dict[int, str]:
    """Add to the broken channels those that are dead, hum, or are unlike their neighbours.

    A channel is judged by its neighbours, so a seizure's focus is kept.
    """
    good, lfp = _others(recording, broken), outside_gaps(recording.lfp, recording)
    frequencies, spectra = block_spectra(lfp, recording.fs, Band(MIDDLE.low, 62.0))
    in_band = frequencies <= MIDDLE.high
    if len(good) <= 2 or len(spectra) < 2 / BLOCK_S or not in_band.any():
        return broken
    power = np.mean(np.abs(spectra[:, good]) ** 2, axis=0, dtype=float)
    size = pd.Series(np.sqrt(power[:, in_band].sum(axis=1)) + 1e-300, good)
    mains = (np.abs(frequencies - 50) <= 2) | (np.abs(frequencies - 60) <= 2)
    hum = np.sqrt(power[:, mains].sum(axis=1)) / size
    is_line = power[:, mains].sum(axis=1) > 2 * power[:, ~mains & ~in_band].sum(axis=1)

    first, second = neighbour_pairs(recording.positions, good).T
    cross = sum(block[first].conj() * block[second] for block in spectra[..., in_band])
    lagged = (cross @ np.exp(2j * np.pi * np.outer(frequencies[in_band], _LAGS_S))).real
    correlation = np.abs(lagged).max(axis=1) / len(spectra) / size[first] / size[second].to_numpy()
    own, other = np.r_[first, second], np.r_[second, first]
    likeness = pd.Series(np.tile(correlation, 2)).groupby(own).max().reindex(good)

    def around(values: pd.Series) -> pd.Series:
        return values[other].groupby(own).median().reindex(good)

    loud = size > LOUD_RATIO * np.fmax(around(size), size.median())
    rules = {
        "dead": size < DEAD_SHARE * np.fmin(around(size), size.median()),
        "mains hum": (hum > max(1.0, HUM_RATIO * hum.median())) & is_line,
        "unlike its neighbours": likeness < np.fmax(around(likeness) * 0.4, UNLIKE * loud),
    }
    for reason, applies in rules.items():
        broken = _adding(broken, good[applies.to_numpy()], reason)
    return broken


def outliers(recording: Recording, broken: dict[int, str]) -> dict[int, str]:
    """Add to the broken channels the outliers in amplitude and in principal components."""
    unbroken = _others(recording, broken)
    if len(unbroken) <= 2:
        return broken
    covariance = _covariance(outside_gaps(recording.lfp, recording))
    deviation = np.sqrt(np.diag(covariance)[unbroken])
    reasons = _adding(broken, unbroken[_unusual(deviation)], "outlying amplitude")
    good = _others(recording, reasons)
    if len(good) >= _COMPONENT_RULE_FROM:
        isolated = _isolated(covariance[np.ix_(good, good)])
        reasons = _adding(reasons, good[isolated], "outlying principal components")
        good = good[~isolated]
    if not recording.paper_rules:
        for channel in _sound(np.setdiff1d(unbroken, good), good, covariance, recording):
            del reasons[channel]
    return reasons


def _adding(reasons: dict[int, str], channels: np.ndarray, reason: str) -> dict[int, str]:
    """Give a reason to those of `channels` that have none yet."""
    return dict(sorted((dict.fromkeys(channels.tolist(), reason) | reasons).items()))


def _others(recording: Recording, reasons: dict[int, str]) -> np.ndarray:
    return np.setdiff1d(np.arange(recording.n_channels), np.array(list(reasons), dtype=int))


def _clipped(
    lfp: np.ndarray, low: np.ndarray, high: np.ndarray, good: np.ndarray, limits: np.ndarray
) -> np.ndarray:
    """Find channels that dwell on an extreme value, unless most do: then it is the waveform."""
    glance = lfp[:: max(1, len(lfp) // 5000)]
    suspect = ((glance == low) | (glance == high)).mean(axis=0) > _CLIPPED_SHARE / 4
    few_levels = high[good] - low[good] < _FEW_LEVELS * step_size(lfp)
    if 2 * few_levels.sum() > len(good):  # one such channel among finer ones is broken
        suspect[good[few_levels]] = False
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
    size = np.sqrt(np.diag(covariance))
    pairs = neighbour_pairs(recording.positions, np.r_[good, outliers])
    own, other = np.r_[pairs, pairs[:, ::-1]].T
    likeness = covariance[own, other] / (size[own] * size[other])
    among_good = np.isin(own, good) & np.isin(other, good)
    least = pd.Series(likeness[among_good]).groupby(own[among_good]).min().median()
    sound: list[int] = []
    for channel in [*outliers.tolist()] * 2:  # the second time, those cleared vouch for the rest
        around = (own == channel) & np.isin(other, [*good, *sound])
        if channel not in sound and around.any() and 1 - likeness[around].max() < 1.5 * (1 - least):
            ratio = size[channel] / np.median(size[other[around]])
            if 1 / _LIKE_SIZE < ratio < _LIKE_SIZE:
                sound.append(channel)
    return sound
