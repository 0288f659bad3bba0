"""The bands of frequency in which travel is sought."""

from typing import NamedTuple

import numpy as np

from .._neighbours import BAND_HZ, BLOCK_S, block_spectra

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
        hz, spectra = block_spectra(lfp, fs, self, self.block_s)
        kept = (hz <= self.high) & (from_mains_hz(hz) > 1.75 / self.block_s)
        return hz[kept], spectra[..., kept]


MIDDLE = Band(*BAND_HZ)
SLOW = Band(1.0, MIDDLE.low)
FAST = Band(MIDDLE.high, 90.0)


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
