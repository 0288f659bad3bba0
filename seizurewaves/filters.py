"""The paper's filters: down to 1 kHz, and band-pass."""

from fractions import Fraction

import numpy as np
from scipy import signal

from ._cleaning.gaps import bridged, runs_of

LFP_RATE_HZ = 1000.0
FILTER_LENGTH_S = 0.15  # order 150 at 1 kHz


def rate_ratio(fs: float) -> Fraction:
    """Return the factor that takes `fs` to about 1 kHz; 1 for slower rates."""
    return 1 / Fraction(max(fs / LFP_RATE_HZ, 1.0)).limit_denominator(128)


def bandpass_kernel(
    fs: float, band_hz: tuple[float, float], length: float = FILTER_LENGTH_S
) -> np.ndarray:
    """Return the response of a Hamming-window FIR filter, `length` s long, run forward and back.

    Parameters
    ----------
    fs : float
        Sampling rate in Hz.
    band_hz : tuple
        The lower and upper edge, below half of `fs`.
    length : float
        Of one pass of the filter, in s.

    Returns
    -------
    array
        The impulse response, centred on its middle sample.
    """
    if not 0 < band_hz[0] < band_hz[1] < fs / 2:
        raise ValueError(
            f"A band of {band_hz[0]:g}–{band_hz[1]:g} Hz must rise from above 0 to below half the "
            f"sampling rate, which is {fs:g} Hz."
        )
    taps = signal.firwin(round(length * fs) + 1, band_hz, pass_zero=False, fs=fs)
    return np.convolve(taps, taps)


def bandpass(
    lfp: np.ndarray, fs: float, band_hz: tuple[float, float], length: float = FILTER_LENGTH_S
) -> np.ndarray:
    """Band-pass each column of `lfp` (samples × channels, at `fs` Hz) without shifting its phase.

    The paper's filter, 0.15 s long, is too short to remove an offset, so the mean goes first.
    Samples that are NaN in every column are bridged, so that they do not spoil the rest.

    Parameters
    ----------
    lfp : array
        Voltages in µV.
    fs, band_hz, length
        See `bandpass_kernel`.

    Returns
    -------
    array
        The filtered voltages in µV, of the same shape.
    """
    if np.isnan(lfp[:, :1]).any() and not (lost := np.isnan(lfp).all(axis=1)).all():
        lfp = bridged(lfp, runs_of(lost), fs)
    kernel = bandpass_kernel(fs, band_hz, length).astype(np.result_type(lfp, np.float32))
    filtered = np.empty(lfp.shape, kernel.dtype)
    for first in range(0, lfp.shape[1], 16):  # a few channels at a time, to spare memory
        traces = lfp[:, first : first + 16].T
        traces = traces - traces.mean(axis=1, keepdims=True, dtype=float).astype(kernel.dtype)
        padded = np.pad(traces, [(0, 0), (len(kernel) // 2,) * 2], "reflect", reflect_type="odd")
        filtered[:, first : first + 16] = signal.oaconvolve(padded, kernel[None], "valid", 1).T
    return filtered
