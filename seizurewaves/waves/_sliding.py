"""Coherency in sliding windows, without a Fourier transform per taper and channel.

Only the low band matters, so the traces are first filtered and resampled, in one step, to about
three times its top. Then, with Q = WᵀW from the tapers W, a channel's power spectrum is the cosine
transform over lags l of Σₜ Q[t, t+l]·x[t]·x[t+l], and all cross-spectra with the reference are one
matrix product. `coherence.coherency` is the plain form that the tests hold this to.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numba import njit
from scipy import fft, signal

from ..recording import Recording
from .coherence import BAND_HZ, _band_bins, _tapers

_OVERSAMPLING = 3.05  # leaves room for the taper bandwidth and the anti-alias transition
_SILENT = 1e-5  # a window this much weaker than its whole trace holds only rounding noise


@dataclass(frozen=True)
class Tapers:
    """How one window is weighted and transformed."""

    time_bandwidth: float
    count: int
    fade_s: float = 0.0
    padded: bool = False  #: To twice the window's length, which is enough to interpolate from.


class Windows:
    """The filtered good channels, followed by the trace `extra`, cut into windows.

    Each channel loses its mean in each window; `extra` does so only if `centre_extra` is set.
    """

    def __init__(
        self,
        recording: Recording,
        extra: np.ndarray,
        centre_extra: bool,
        response: np.ndarray,
        centres: np.ndarray,
        window: float,
        step: float,
    ) -> None:
        self.hop = int(np.ceil(step * _OVERSAMPLING * BAND_HZ[1]))
        self.rate = self.hop / step
        self.length = round(window * self.rate)
        self.centre_extra = centre_extra
        ticks = np.arange(self.length + self.hop * (len(centres) - 1)) - (self.length - 1) / 2
        times = centres[0] + ticks / self.rate
        self.first, self.last = np.searchsorted(times, [recording.start, recording.stop])
        if centre_extra:
            extra = extra - extra.mean()
        self.traces = _resampled(recording, extra, times - 0.5 / recording.fs, self.rate, response)

    def coherency(
        self, number: int, reference: int, tapers: Tapers
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the frequencies in Hz, and one window's coherency (channels × frequencies)."""
        start = self.hop * number
        traces = self.traces[:, max(start, self.first) : min(start + self.length, self.last)]
        n = 2 * self.length if tapers.padded else self.length
        estimator = _estimator(traces.shape[1], n, self.rate, tapers)
        centred = len(traces) if self.centre_extra else len(traces) - 1
        return estimator.frequencies, estimator(traces, reference, centred)


@lru_cache(4)
def _anti_alias(fs: float, rate: float, fine: int) -> np.ndarray:
    """Return the low-pass filter that allows a new `rate`, with `fine` values per sample."""
    taps = 2 * round(12 * fine * fs / rate) + 1
    return signal.firwin(taps, min(rate, fs) / 2, window=("kaiser", 8), fs=fine * fs)


@np.errstate(invalid="ignore")  # bad channels may hold inf
def _resampled(
    recording: Recording, extra: np.ndarray, times: np.ndarray, rate: float, response: np.ndarray
) -> np.ndarray:
    """Return channels × `times`: filtered with `response`, anti-aliased and scaled to unit SD."""
    fs, lfp = recording.fs, recording.lfp
    fine = int(np.ceil(32_000 / fs))
    kernel = np.pad(signal.upfirdn(_anti_alias(fs, rate, fine), response, up=fine), fine)
    middle = len(kernel) // 2
    ticks = np.rint(np.clip((times - recording.start) * fs, -1, len(lfp)) * fine).astype(int)
    slow = np.empty((len(times), lfp.shape[1] + 1))
    mean = np.append(lfp.mean(axis=0, dtype=float), 0)
    for first in range(0, len(ticks), 16):
        block = ticks[first : first + 16]
        low, high = (block[0] - middle) // fine, (block[-1] + middle) // fine + 1
        traces = np.column_stack([lfp[max(low, 0) : high], extra[max(low, 0) : high]])
        traces -= mean
        if low < 0 or high > len(lfp):
            overhang = (max(-low, 0), max(high - len(lfp), 0))
            traces = np.pad(traces, [overhang, (0, 0)], "reflect", reflect_type="odd")
        lags = fine * np.arange(low, high) + middle - block[:, None]
        slow[first : first + 16] = kernel.take(lags, mode="clip") @ traces
    slow = slow[:, [*recording.good, -1]]
    return np.ascontiguousarray((slow / slow.std(axis=0)).T, dtype=np.float32)


class _Estimator:
    """The matrices shared by all windows with this many `samples`, in a transform of `n`."""

    def __init__(self, samples: int, n: int, rate: float, tapers: Tapers) -> None:
        bins = _band_bins(n / rate, BAND_HZ)
        weights = _tapers(samples, tapers.time_bandwidth, tapers.count, tapers.fade_s * rate)
        products = np.pad(weights.T @ weights, [(0, 0), (0, n - samples)])
        # Lags l and n − l share a cosine at these frequencies, so lags wrap round and stop at n/2.
        t, lags = np.arange(samples), np.arange(n // 2 + 1)[:, None]
        repeats = np.where((2 * lags) % n == 0, 1, 2)
        self.diagonals = (products[t, (t + lags) % n] * repeats).astype(np.float32)
        self.cosines = np.cos(2 * np.pi * lags * bins / n).astype(np.float32)
        self.fourier = np.exp(-2j * np.pi * np.outer(t, bins) / n).astype(np.complex64)
        self.tapers, self.band = weights.astype(np.float32), slice(bins[0], bins[-1] + 1)
        self.n, self.frequencies = n, bins * rate / n

    def __call__(self, traces: np.ndarray, reference: int, centred: int) -> np.ndarray:
        twice = _centred_twice(traces, self.n, centred)
        x = twice[: len(traces), : traces.shape[1]]
        power = _lag_sums(twice, self.diagonals)[: len(traces)] @ self.cosines
        spectra = fft.rfft(self.tapers * x[reference], self.n)[:, self.band].conj()
        # A real matrix times a complex one is a real product with its interleaved parts.
        kernel = (self.tapers.T @ spectra.view(np.float32)).view(np.complex64)
        kernel *= self.fourier
        cross = (x @ kernel.view(np.float32)).view(np.complex64)
        power[power <= _SILENT**2] = np.inf
        cross *= 1 / np.sqrt(power * power[reference])
        return cross


_estimator = lru_cache(16)(_Estimator)  # a full window, and the short ones at either end


@njit(cache=True, fastmath=True)
def _centred_twice(traces: np.ndarray, n: int, centred: int) -> np.ndarray:
    """Pad each row to `n` and repeat it, the first `centred` less their means; make rows fours."""
    twice = np.zeros((-(-len(traces) // 4) * 4, 2 * n), np.float32)
    for c in range(len(traces)):
        row, first, second = np.ascontiguousarray(traces[c]), twice[c], twice[c, n:]
        mean = np.float32(row.astype(np.float64).mean() if c < centred else 0)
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
