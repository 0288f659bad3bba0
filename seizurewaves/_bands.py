"""The bands of frequency in which neighbours are compared, and their short spectra."""

from typing import NamedTuple

import numpy as np
from scipy import fft, signal

BLOCK_S = 0.5
FEWEST_BLOCKS = 8  # with fewer, even perfect agreement could be the luck of the coins
HIGHEST_SHARE = 0.43  # of the sampling rate


class Band(NamedTuple):
    """A band of frequencies, in Hz."""

    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.low:.3g}–{self.high:.3g} Hz"

    @property
    def block_s(self) -> float:
        """The length of a block, which holds a cycle at least."""
        return max(BLOCK_S, 1 / self.low)

    def spectra(self, lfp: np.ndarray, fs: float) -> tuple[np.ndarray, np.ndarray]:
        """Return `block_spectra` less the mains, whose phase differs between electrodes."""
        hz, spectra = block_spectra(lfp, fs, self)
        kept = (hz <= self.high) & (from_mains_hz(hz) > 1.75 / self.block_s)
        return hz[kept], spectra[..., kept]


MIDDLE = Band(4.0, 30.0)
SLOW = Band(1.0, MIDDLE.low)
FAST = Band(MIDDLE.high, 90.0)


def block_spectra(lfp: np.ndarray, fs: float, band: Band) -> tuple[np.ndarray, np.ndarray]:
    """Return the frequencies, and the spectrum of each block as (blocks, channels, Hz).

    A block is differenced, which removes its trend, and tapered by itself, so that no filter ties
    it to the next. The result is scaled so that 1/f noise comes out flat.
    """
    n = round(band.block_s * fs)
    frequencies = np.arange(band.low, min(band.high + 1, 0.45 * fs), 1 / band.block_s)
    basis = np.exp(-2j * np.pi * np.outer(np.arange(n - 1) / fs, frequencies))
    basis *= signal.get_window("hann", n)[1:, None] / np.sqrt(frequencies)
    spectra = np.empty((len(lfp) // n, lfp.shape[1], len(frequencies)), np.complex64)
    with np.errstate(invalid="ignore", over="ignore"):  # bad channels may hold inf
        for k in range(len(spectra)):
            change = np.diff(lfp[k * n : (k + 1) * n].astype(float), axis=0)
            spectra[k] = (change.T @ basis.view(float)).view(complex)
    return frequencies, spectra


def mean_power(blocks: np.ndarray) -> np.ndarray:
    """Return the mean power spectrum of the rows, each centred and tapered, in arbitrary units."""
    centred = blocks - blocks.mean(axis=1, keepdims=True)
    spectra = fft.rfft(centred * signal.get_window("hann", blocks.shape[1]))
    return (np.abs(spectra) ** 2).mean(axis=0)


def from_mains_hz(hz: np.ndarray) -> np.ndarray:
    """Return how far each frequency is from the nearest harmonic of 50 or 60 Hz."""
    harmonics = [mains * np.maximum(np.round(hz / mains), 1) for mains in (50, 60)]
    return np.abs(hz - harmonics).min(axis=0)


def bands_for(band_hz: tuple[float, float] | None, fs: float) -> list[Band]:
    """Return the band that was asked for, or else those to search, with the usual one first."""
    if band_hz is not None and (np.shape(band_hz) != (2,) or not 0 < band_hz[0] < band_hz[1]):
        raise ValueError(f"band_hz must be two frequencies that rise from above 0, not {band_hz}.")
    first = MIDDLE if band_hz is None else Band(*map(float, band_hz))
    if first.high > HIGHEST_SHARE * fs:
        raise ValueError(
            f"The sampling rate of {fs:g} Hz is too low: the test of travel reads up to"
            f" {first.high:g} Hz, and needs a rate of {np.ceil(first.high / HIGHEST_SHARE):g} Hz."
        )
    fast = Band(FAST.low, min(FAST.high, HIGHEST_SHARE * fs // 1))
    searched = [MIDDLE, SLOW, fast] if fast.high >= fast.low + 10 else [MIDDLE, SLOW]
    return searched if band_hz is None else [first]
