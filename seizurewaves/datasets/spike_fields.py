"""Synthetic LFP in which every spike leaves the same known mark."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from ..recording import Recording
from .clip import utah_positions
from .synthetic import background

FS = 500.0


def spike_field(
    mark: Callable[[np.ndarray, np.ndarray], np.ndarray],
    *,
    duration: float = 60.0,
    rate_hz: float | np.ndarray = 10.0,
    noise_uv: float = 50.0,
    seed: int = 0,
) -> Recording:
    """Return Poisson spikes on a Utah array, and an LFP that is the sum of their marks plus noise.

    Parameters
    ----------
    mark : callable
        ``mark(distance_mm, lag_s)`` is one spike's effect in µV, for lags within ±0.5 s.
    duration : float
        Length of the recording in s.
    rate_hz : float or array
        Each channel's rate of firing: one number, or one for each sample at 500 Hz.
    noise_uv : float
        Standard deviation of the noise in µV.
    seed : int
        Seed of the spikes and the noise.

    Returns
    -------
    Recording
    """
    rng, xy, n = np.random.default_rng(seed), utah_positions(), round(duration * FS)
    counts = rng.poisson(rate_hz / FS, (len(xy), n))
    spectra, lags = fft.rfft(counts - np.mean(rate_hz) / FS), fft.fftfreq(n, FS / n)
    apart, total = np.linalg.norm(xy[:, None] - xy, axis=2).round(6), np.zeros_like(spectra)
    for distance in np.unique(apart):
        total += (
            (apart == distance).astype(float)
            @ spectra
            * fft.rfft(mark(distance, lags) * (np.abs(lags) <= 0.5))
        )
    lfp = fft.irfft(total, n).T + noise_uv * background(n, FS, rng)
    lfp -= lfp.mean(axis=0)
    spikes = [np.repeat(np.arange(n) / FS, row) for row in counts]
    return Recording(lfp, FS, xy, spikes=spikes, name="Synthetic spike field", synthetic=True)
