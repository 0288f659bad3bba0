"""Pairs of neighbouring electrodes, and the short spectra by which they are compared."""

import numpy as np
from scipy import signal
from scipy.spatial import KDTree

from . import _geometry

BLOCK_S = 0.5
BAND_HZ = (4.0, 30.0)
_REACH = 1.5  # in pitches: on a square grid, the eight neighbours


def neighbour_pairs(xy: np.ndarray) -> np.ndarray:
    """Return the pairs of electrodes that are neighbours, as indices of shape (pairs, 2)."""
    pairs = KDTree(xy).query_pairs(_REACH * _geometry.pitch(xy) * (1 + 1e-6), output_type="ndarray")
    return pairs[np.lexsort(pairs.T[::-1])]


def block_spectra(
    lfp: np.ndarray, fs: float, band_hz: tuple[float, float] = BAND_HZ, block_s: float = BLOCK_S
) -> tuple[np.ndarray, np.ndarray]:
    """Return the frequencies, and the spectrum of each block as (blocks, channels, Hz).

    A block is differenced, which removes its trend, and tapered by itself, so that no filter ties
    it to the next. The result is scaled so that 1/f noise comes out flat.
    """
    n = round(block_s * fs)
    frequencies = np.arange(band_hz[0], min(band_hz[1] + 1, 0.45 * fs), 1 / block_s)
    basis = np.exp(-2j * np.pi * np.outer(np.arange(n - 1) / fs, frequencies))
    basis *= signal.get_window("hann", n)[1:, None] / np.sqrt(frequencies)
    spectra = np.empty((len(lfp) // n, lfp.shape[1], len(frequencies)), np.complex64)
    with np.errstate(invalid="ignore", over="ignore"):  # bad channels may hold inf
        for k in range(len(spectra)):
            change = np.diff(lfp[k * n : (k + 1) * n].astype(float), axis=0)
            spectra[k] = (change.T @ basis.view(float)).view(complex)
    return frequencies, spectra
