"""Coherency in sliding windows, without a Fourier transform per taper and channel.

Only the low band matters, so the traces are first filtered and resampled, in one step, to about
three times its top. Then, with Q = WᵀW from the tapers W, a channel's power spectrum is the cosine
transform over lags l of Σₜ Q[t, t+l]·x[t]·x[t+l], and all cross-spectra with the reference are one
matrix product. `coherence.coherency` is the plain form that the tests hold this to.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numba import njit
from scipy import fft, signal

from ..filters import bandpass_kernel
from ..recording import Recording
from .coherence import _band_bins, _tapers, n_tapers

_OVERSAMPLING = 3.05  # leaves room for the taper bandwidth and the anti-alias transition
_SILENT = 1e-5  # a window this much weaker than its whole trace holds only rounding noise
_BATCH = 32
# The last tapers are large at a window's edge. A discharge that the edge cuts becomes a step, at
# the same instant on every channel, whose leakage would pull the delays towards zero.
FADE_S = 0.1


def sliding_coherency(
    recording: Recording,
    probe: np.ndarray,
    reference: int,
    centres: np.ndarray,
    window: float,
    step: float,
    band_hz: tuple[float, float],
    time_bandwidth: float,
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield the frequencies and the coherency (windows × channels × frequencies) in batches.

    The channels are the good ones, followed by the trace `probe`.
    """
    hop = int(np.ceil(step * _OVERSAMPLING * band_hz[1]))
    rate = hop / step
    n = round(window * rate)
    times = centres[0] + (np.arange(n + hop * (len(centres) - 1)) - (n - 1) / 2) / rate
    slow = _resampled(recording, probe, times - 0.5 / recording.fs, rate, band_hz)
    first, last = np.searchsorted(times, [recording.start, recording.stop])
    bins = _band_bins(n / rate, band_hz)
    shared = (n, int(bins[0]), int(bins[-1]), time_bandwidth, FADE_S * rate)
    for batch in range(0, len(centres), _BATCH):
        starts = hop * np.arange(batch, min(batch + _BATCH, len(centres)))
        windows = (slow[:, max(start, first) : min(start + n, last)] for start in starts)
        values = [_estimator(x.shape[1], *shared)(x, reference) for x in windows]
        yield bins * rate / n, np.array(values)


@lru_cache(4)
def _kernel(fs: float, rate: float, band_hz: tuple[float, float], fine: int) -> np.ndarray:
    """Return the band-pass and the anti-alias filter as one, with `fine` values per sample."""
    lowpass = signal.firwin(
        2 * round(12 * fine * fs / rate) + 1, min(rate, fs) / 2, window=("kaiser", 8), fs=fine * fs
    )
    return np.pad(signal.upfirdn(lowpass, bandpass_kernel(fs, band_hz), up=fine), fine)


@np.errstate(invalid="ignore")  # bad channels may hold inf
def _resampled(
    recording: Recording,
    probe: np.ndarray,
    times: np.ndarray,
    rate: float,
    band_hz: tuple[float, float],
) -> np.ndarray:
    """Return channels × `times`: band-passed, anti-aliased and scaled to unit SD."""
    fs, lfp = recording.fs, recording.lfp
    fine = int(np.ceil(32_000 / fs))
    kernel = _kernel(fs, rate, band_hz, fine)
    middle = len(kernel) // 2
    ticks = np.rint(np.clip((times - recording.start) * fs, -1, len(lfp)) * fine).astype(int)
    slow = np.empty((len(times), lfp.shape[1] + 1))
    mean = np.append(lfp.mean(axis=0, dtype=float), probe.mean())
    for first in range(0, len(ticks), 16):
        block = ticks[first : first + 16]
        low, high = (block[0] - middle) // fine, (block[-1] + middle) // fine + 1
        traces = np.column_stack([lfp[max(low, 0) : high], probe[max(low, 0) : high]])
        traces -= mean
        if low < 0 or high > len(lfp):
            overhang = (max(-low, 0), max(high - len(lfp), 0))
            traces = np.pad(traces, [overhang, (0, 0)], "reflect", reflect_type="odd")
        lags = fine * np.arange(low, high) + middle - block[:, None]
        slow[first : first + 16] = kernel.take(lags, mode="clip") @ traces
    slow = slow[:, [*recording.good, -1]]
    return np.ascontiguousarray((slow / slow.std(axis=0)).T, dtype=np.float32)


class _Estimator:
    """The matrices shared by all windows with this many `samples`, of `n` in a full one."""

    def __init__(
        self, samples: int, n: int, low: int, high: int, time_bandwidth: float, fade: float
    ) -> None:
        bins = np.arange(low, high + 1)
        tapers = _tapers(samples, time_bandwidth, n_tapers(time_bandwidth), fade)
        tapers = np.pad(tapers, [(0, 0), (0, n - samples)])
        # Lags l and n − l share a cosine at these frequencies, so lags wrap round and stop at n/2.
        t, lags = np.arange(n), np.arange(n // 2 + 1)[:, None]
        repeats = np.where((2 * lags) % n == 0, 1, 2)
        self.diagonals = ((tapers.T @ tapers)[t, (t + lags) % n] * repeats).astype(np.float32)
        self.cosines = np.cos(2 * np.pi * lags * bins / n).astype(np.float32)
        self.fourier = np.exp(-2j * np.pi * np.outer(t, bins) / n).astype(np.complex64)
        self.tapers, self.band = tapers.astype(np.float32), slice(low, high + 1)

    def __call__(self, traces: np.ndarray, reference: int) -> np.ndarray:
        n = self.tapers.shape[1]
        twice = _centred_twice(traces, n)
        x = twice[: len(traces), :n]
        power = _lag_sums(twice, self.diagonals)[: len(traces)] @ self.cosines
        spectra = fft.rfft(self.tapers * x[reference])[:, self.band].conj()
        # A real matrix times a complex one is a real product with its interleaved parts.
        kernel = (self.tapers.T @ spectra.view(np.float32)).view(np.complex64)
        kernel *= self.fourier
        cross = (x @ kernel.view(np.float32)).view(np.complex64)
        power[power <= _SILENT**2] = np.inf
        cross *= 1 / np.sqrt(power * power[reference])
        return cross


_estimator = lru_cache(12)(_Estimator)  # a full window, and the short ones at either end


@njit(cache=True, fastmath=True)
def _centred_twice(traces: np.ndarray, n: int) -> np.ndarray:
    """Remove each row's mean, pad it to `n` and repeat it; pad the rows to a multiple of four."""
    twice = np.zeros((-(-len(traces) // 4) * 4, 2 * n), np.float32)
    for c in range(len(traces)):
        row, first, second = np.ascontiguousarray(traces[c]), twice[c], twice[c, n:]
        mean = np.float32(row.astype(np.float64).mean())
        for t in range(len(row)):
            first[t] = second[t] = row[t] - mean
    return twice


@njit(cache=True, fastmath=True, nogil=True)
def _lag_sums(x: np.ndarray, diagonals: np.ndarray) -> np.ndarray:
    """Return Σₜ diagonals[l, t]·x[c, t]·x[c, t+l]. Four rows at a time share each weight's load."""
    sums = np.empty((len(x), len(diagonals)), np.float32)
    for row in range(0, len(x), 4):
        a, b, c, d = x[row], x[row + 1], x[row + 2], x[row + 3]
        for lag in range(len(diagonals)):
            q, a2, b2, c2, d2 = diagonals[lag], a[lag:], b[lag:], c[lag:], d[lag:]
            sa = sb = sc = sd = np.float32(0)
            for t in range(len(q)):
                sa += q[t] * a[t] * a2[t]
                sb += q[t] * b[t] * b2[t]
                sc += q[t] * c[t] * c2[t]
                sd += q[t] * d[t] * d2[t]
            sums[row, lag], sums[row + 1, lag] = sa, sb
            sums[row + 2, lag], sums[row + 3, lag] = sc, sd
    return sums
