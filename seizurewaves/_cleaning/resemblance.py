"""Screening that judges a channel by its neighbours, and so keeps a seizure's focus."""

import numpy as np
import pandas as pd

from .._neighbours import BAND_HZ, BLOCK_S, block_spectra, neighbour_pairs

DEAD_SHARE = 0.1  # of the usual amplitude
HUM_RATIO = 10.0  # times the array's usual ratio of mains to signal
LOUD_RATIO = 3.0  # times the neighbours' amplitude
UNLIKE = 0.3  # a correlation near that of unrelated channels, at their best lag
_LAGS_S = np.linspace(-0.15, 0.15, 61)


def faults(lfp: np.ndarray, fs: float, xy: np.ndarray, good: np.ndarray) -> dict[int, str]:
    """Return the reason for leaving out each dead, humming or disconnected channel among `good`."""
    frequencies, spectra = block_spectra(lfp, fs, (BAND_HZ[0], 62.0))
    in_band = frequencies <= BAND_HZ[1]
    if len(spectra) < 2 / BLOCK_S or not in_band.any():
        return {}
    power = np.mean(np.abs(spectra[:, good]) ** 2, axis=0, dtype=float)
    size = pd.Series(np.sqrt(power[:, in_band].sum(axis=1)) + 1e-300, good)
    mains = (np.abs(frequencies - 50) <= 2) | (np.abs(frequencies - 60) <= 2)
    hum = np.sqrt(power[:, mains].sum(axis=1)) / size
    is_line = power[:, mains].sum(axis=1) > 2 * power[:, ~mains & ~in_band].sum(axis=1)

    pairs = neighbour_pairs(xy)
    first, second = pairs[np.isin(pairs, good).all(axis=1)].T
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
    return {int(k): why for why, broken in reversed(rules.items()) for k in good[broken.to_numpy()]}
