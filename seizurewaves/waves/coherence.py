"""Multitaper coherency in its plain form, and the delay that its phase implies."""

from functools import lru_cache

import numpy as np
from numba import njit
from scipy import fft, stats
from scipy.signal.windows import dpss

BAND_HZ = (1.0, 13.0)
TIME_BANDWIDTH = 20.0
CONFIDENCE = 0.95
MIN_SPAN_HZ = 3.0
SLOPE_ALPHA = 0.05


def n_tapers(time_bandwidth: float = TIME_BANDWIDTH) -> int:
    """Return the number of tapers, K = 2·TW − 1."""
    return round(2 * time_bandwidth) - 1


def coherence_threshold(
    confidence: float = CONFIDENCE, time_bandwidth: float = TIME_BANDWIDTH
) -> float:
    """Return the magnitude that unrelated signals stay under, √(1 − α^(1/(K − 1))).

    Examples
    --------
    >>> round(coherence_threshold(), 4)
    0.2753
    """
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must lie between 0 and 1, not {confidence}.")
    return (1 - (1 - confidence) ** (1 / (n_tapers(time_bandwidth) - 1))) ** 0.5


@lru_cache(maxsize=4)
def _tapers(samples: int, time_bandwidth: float, count: int, fade: float) -> np.ndarray:
    """Return `count` Slepian tapers, faded in and out over `fade` samples."""
    tapers = dpss(samples, time_bandwidth, count)
    if not fade:
        return tapers
    from_start = np.arange(samples) + 0.5
    from_edge = np.minimum(from_start, samples - from_start)
    return tapers * np.sin(np.pi / 2 * np.minimum(from_edge / fade, 1)) ** 2


def _band_bins(length_s: float, band_hz: tuple[float, float]) -> np.ndarray:
    """Return the Fourier bins in a band; a fractional rate must not lose the bin at its edge."""
    return np.arange(np.ceil(band_hz[0] * length_s - 0.1), band_hz[1] * length_s + 0.1).astype(int)


def coherency(
    lfp: np.ndarray,
    fs: float,
    reference: int | np.ndarray,
    *,
    band_hz: tuple[float, float] = BAND_HZ,
    time_bandwidth: float = TIME_BANDWIDTH,
    n_fft: int | None = None,
    fade_s: float = 0.0,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the multitaper coherency of each channel with a reference channel.

    With J the Fourier transform of a tapered trace, coherency is the sum over tapers of
    conj(J_ref)·J, divided by the square root of both powers.

    Parameters
    ----------
    lfp : array, shape (samples, channels)
        One window of voltages.
    fs : float
        Sampling rate in Hz.
    reference : int or array of int
        The reference channel. Several add a leading axis to the result.
    band_hz : tuple
        Lowest and highest frequency in Hz.
    time_bandwidth : float
        The window's length in s times the half-width of the smoothing in Hz.
    n_fft : int, optional
        Length of the transform. A window that is not quite full needs it to share its
        frequencies with the full ones.
    fade_s : float
        Time in s over which the window fades in, and out.

    Returns
    -------
    frequencies_hz : array
    coherency : complex array, shape (channels, frequencies)
    """
    n_fft = n_fft or len(lfp)
    bins = _band_bins(n_fft / fs, band_hz)
    traces = (lfp - lfp.mean(axis=0, dtype=float)).T
    tapers = _tapers(len(lfp), time_bandwidth, n_tapers(time_bandwidth), fade_s * fs)
    spectra = np.array([fft.rfft(taper * traces, n_fft)[:, bins] for taper in tapers])
    with np.errstate(invalid="ignore"):  # a silent channel has no coherency
        spectra /= np.sqrt((np.abs(spectra) ** 2).sum(axis=0))
    cross = np.einsum("k...f,kcf->...cf", spectra[:, reference].conj(), spectra, optimize=True)
    return bins * fs / n_fft, cross


def phase_delays(frequencies_hz: np.ndarray, values: np.ndarray, threshold: float) -> np.ndarray:
    """Return the delay in s, −slope / 2π, that each row of coherency `values` implies.

    The line is fitted to the unwrapped phase over the longest run of frequencies above
    `threshold`. The delay is NaN if that run spans under 3 Hz, or the slope has p ≥ 0.05.

    Parameters
    ----------
    frequencies_hz : array
        Evenly spaced.
    values : array
        Complex coherency, with frequency on the last axis.
    threshold : float
        The magnitude above which coherency is significant.

    Returns
    -------
    array
    """
    return _phase_delays(frequencies_hz, values, threshold)


def _phase_delays(
    frequencies_hz: np.ndarray,
    values: np.ndarray,
    threshold: float,
    unwrap: bool = True,
    tested_spacing_hz: float | None = None,
) -> np.ndarray:
    """See `phase_delays`. The slope's test counts points `tested_spacing_hz` apart, if given."""
    rows = values.reshape(-1, len(frequencies_hz))
    spacing = frequencies_hz[1] - frequencies_hz[0]
    steps = max(2, int(np.ceil(MIN_SPAN_HZ / spacing - 0.1)))
    slope, fit, points = _phase_slopes(np.angle(rows), np.abs(rows) > threshold, steps, unwrap)
    critical = _critical_fits(rows.shape[1], spacing / (tested_spacing_hz or spacing))
    delays = np.where(fit > critical[points], -slope / (2 * np.pi * spacing), np.nan)
    return delays.reshape(values.shape[:-1])


@lru_cache(maxsize=4)
def _critical_fits(most_points: int, each_counts: float) -> np.ndarray:
    """Return the |t| / √df that a slope must exceed, for each number of points from 0."""
    df = np.maximum(np.arange(most_points + 1) * each_counts - 2, 1)
    return stats.t.isf(SLOPE_ALPHA / 2, df) / np.sqrt(df)


@njit(cache=True, error_model="numpy")
def _phase_slopes(
    phase: np.ndarray, significant: np.ndarray, min_steps: int, unwrap: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each row's slope in radians per bin, its |t| / √df, and its number of points."""
    slope, fit, points = np.zeros(len(phase)), np.zeros(len(phase)), np.zeros(len(phase), np.int64)
    for row in range(len(phase)):
        run = n = first = 0
        for k in range(phase.shape[1]):
            run = run + 1 if significant[row, k] else 0
            if run > n:
                n, first = run, k - run + 1
        if n <= min_steps:
            continue
        y = total = squares = moment = 0.0
        for k in range(1, n):
            step = float(phase[row, first + k]) - float(phase[row, first + k - 1])
            y += step - 2 * np.pi * np.rint(step * (0.5 / np.pi)) if unwrap else step
            total, squares, moment = total + y, squares + y * y, moment + (k - (n - 1) / 2) * y
        spread = n * (n * n - 1) / 12
        slope[row], points[row] = moment / spread, n
        residual = max(squares - total * total / n - moment * moment / spread, 0.0)
        fit[row] = abs(slope[row]) * np.sqrt(spread / residual)
    return slope, fit, points
