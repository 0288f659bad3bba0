"""The lag between each pair of neighbours, and the gradients that the lags imply."""

from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage, sparse
from scipy.sparse import csgraph, linalg
from scipy.spatial import KDTree

from .._bands import BLOCK_S, MIDDLE, Band, from_mains_hz
from ..waves.max_descent import refined_minimum

# These suit the middle band. The first three grow with a band's blocks, and the rate with its top.
MAX_LAG_S = 0.15
_PAD_S = 1.0
_LULL_S = 0.03
_RATE_HZ = 200.0
_LONGEST_STEP = 4  # samples
_BATCH_SAMPLES = 100_000


class Lags(NamedTuple):
    """How much later than its first electrode each pair's second one is."""

    pairs: np.ndarray
    steps_mm: np.ndarray  #: From first to second, as x + iy.
    lag_s: np.ndarray
    weight: np.ndarray  #: The squared correlation at that lag.
    pull_s: np.ndarray  #: Pairs × blocks: how far each block moves the lag.


class Traces:
    """The channels of a recording, made ready for measuring lags. `places` are x + iy in mm."""

    def __init__(
        self, lfp: np.ndarray, fs: float, places: np.ndarray, good: np.ndarray, band: Band
    ) -> None:
        self.longer, self.faster = band.block_s / BLOCK_S, band.high / MIDDLE.high
        n = fft.next_fast_len(round(len(lfp) + _PAD_S * self.longer * fs), real=True)
        self.size = fft.next_fast_len(round(n * _RATE_HZ * self.faster / fs), real=True)
        self.rate, self.places = self.size * fs / n, places
        block = round(band.block_s * fs)
        hz = np.maximum(fft.rfftfreq(n, 1 / fs)[: self.size // 2 + 1], 1e-9)
        gain = 1 / (1 + (0.75 * band.low / hz) ** 4) / (1 + (hz / band.high) ** 16)
        gain[from_mains_hz(hz) < 0.5] = 0
        lull = _LULL_S * self.longer * self.rate
        self.starts = (np.arange(len(lfp) // block) * block * self.size / n).astype(int)
        self.spectra = np.zeros((len(places), self.size // 2 + 1), np.complex64)
        for first in range(0, len(good), 16):  # one column at a time would waste the caches
            channels = good[first : first + 16]
            for channel, trace in zip(channels, lfp.take(channels, axis=1).T):
                self.spectra[channel] = _emphasised(trace, gain, n, self.size, lull)
        if self.faster > 1:  # a fast rhythm is a narrow peak in broad noise, so favour the peak
            self.spectra *= np.sqrt(ndimage.uniform_filter1d(np.abs(self.spectra).mean(axis=0), 21))
            self.spectra /= (
                np.linalg.norm(self.spectra, axis=1)[:, None] / np.sqrt(self.size / 2) + 1e-30
            )

    def lags(self, pairs: np.ndarray, gradient: complex = 0) -> Lags:
        """Find each pair's peak of cross-correlation, near the lag that a gradient predicts."""
        steps = self.places[pairs[:, 1]] - self.places[pairs[:, 0]]
        expected = (gradient * steps.conj()).real
        count = min(len(pairs), 1 + len(pairs) * self.size // _BATCH_SAMPLES)
        batches = zip(np.array_split(pairs, count), np.array_split(expected, count))
        found = [self._peaks(batch, near) for batch, near in batches]
        lag, weight, pull = (np.concatenate(parts) for parts in zip(*found))
        return Lags(pairs, steps, lag, weight, pull)

    def _peaks(self, pairs: np.ndarray, expected: np.ndarray) -> tuple[np.ndarray, ...]:
        first, second = self.spectra[pairs.T]
        # A fast rhythm's peaks differ little in height, so they are compared on a finer scale.
        finer = int(np.ceil(self.faster))
        size, rate = finer * self.size, finer * self.rate
        farthest = round(MAX_LAG_S * self.longer * rate)
        reach = np.arange(-farthest, farthest + 1)
        tried = np.rint(expected * rate).astype(int)[:, None] + reach
        correlation = fft.irfft(first.conj() * second, size)
        correlation = np.take_along_axis(correlation, tried % size, axis=1)
        # A rhythm has a peak in each cycle; of equal ones, the nearest to the expected lag wins.
        peak = refined_minimum(-(correlation * (1 - 0.2 * (reach / reach[-1]) ** 2)).T)
        lag = np.nan_to_num(peak + tried[:, 0]) / rate
        # A Newton step, with the two traces moved to meet half way, takes that preference out.
        omega = (2j * np.pi * fft.rfftfreq(self.size, 1 / self.rate)).astype(np.complex64)
        angle = np.outer(lag / 2, omega.imag).astype(np.float32)
        shift = np.cos(angle) + 1j * np.sin(angle)  # several times faster than np.exp
        moved = (first * shift.conj(), second * shift)
        (a, da), (b, db) = (fft.irfft([x, x * omega], self.size) for x in moved)
        slope = np.add.reduceat(a * db - da * b, self.starts, axis=1) / 2
        curvature = (da * db).sum(axis=1)
        usable = np.isfinite(peak) & (
            np.abs(slope.sum(axis=1)) < _LONGEST_STEP * curvature / self.rate
        )
        pull = slope * (usable / np.where(usable, curvature, 1))[:, None]
        weight = usable * np.maximum((a * b).sum(axis=1), 0) ** 2
        return lag + pull.sum(axis=1), weight, pull - pull.mean(axis=1, keepdims=True)


def _emphasised(trace: np.ndarray, gain: np.ndarray, n: int, m: int, lull: float) -> np.ndarray:
    """Return the spectrum, on `m` samples and of unit power, of a trace with its lulls hushed.

    Noise that neighbours share pulls every lag towards 0, and so inflates speeds. Most of it lies
    between discharges. Each channel is treated by itself, which commutes with any delay.
    """
    level = trace - np.linspace(float(trace[0]), float(trace[-1]), len(trace))
    spectrum = fft.rfft(level.astype(np.float32), n)[: m // 2 + 1]
    passed = fft.irfft(spectrum * gain, m)
    power = ndimage.gaussian_filter1d(passed**2, lull, mode="wrap")
    loud = np.quantile(power[: m * len(trace) // n], 0.9) + 1e-300
    # The root brings an artefact down to the size of a discharge.
    hushed = passed * power / (power + loud) / np.sqrt(1 + power / (4 * loud))
    return fft.rfft(hushed / (np.linalg.norm(hushed) + 1e-300))


def gradient_operator(
    steps_mm: np.ndarray, weight: np.ndarray, groups: sparse.csr_array
) -> sparse.csr_array:
    """Return the matrix that takes lags to each group's gradient, g_x + i·g_y in s/mm.

    It is weighted least squares. A group whose pairs all lie in one line gets 0.
    """
    total, skew = groups @ (weight * np.abs(steps_mm) ** 2), groups @ (weight * steps_mm**2)
    determinant = total**2 - np.abs(skew) ** 2
    scale = 2 / np.where(determinant > 0.1 * total**2, determinant, np.inf)
    along, across = (groups * (weight * steps) for steps in (steps_mm, steps_mm.conj()))
    return sparse.csr_array(along * (scale * total)[:, None] - across * (scale * skew)[:, None])


def robust_operator(lags: Lags, groups: sparse.csr_array) -> sparse.csr_array:
    """Return `gradient_operator` with less weight on pairs that fit none of their groups."""
    return gradient_operator(lags.steps_mm, _robust_weight(lags, groups), groups)


def _robust_weight(lags: Lags, groups: sparse.csr_array) -> np.ndarray:
    weight = lags.weight
    for _ in range(5):
        gradients = gradient_operator(lags.steps_mm, weight, groups) @ lags.lag_s
        expected = (gradients @ groups / groups.sum(axis=0) * lags.steps_mm.conj()).real
        miss = np.abs(lags.lag_s - expected)
        # A pair is doubted only if it misses by much of a typical lag, as a skipped cycle does.
        weight = lags.weight / (1 + (miss / (2 * np.median(np.abs(lags.lag_s)) + 1e-12)) ** 2)
    return weight


def arrival_times(lags: Lags, own: sparse.csr_array) -> np.ndarray:
    """Return the time in s at each electrode that best fits the lags, with a mean of 0.

    It is NaN where no chain of neighbours ties an electrode to the main part of the array.
    """
    weight = _robust_weight(lags, own)
    identity = sparse.eye_array(own.shape[0], format="csr")
    difference = identity[lags.pairs[:, 1]] - identity[lags.pairs[:, 0]]
    normal = sparse.csr_array(difference.T * weight @ difference)
    times = linalg.spsolve(normal + 1e-9 * identity, difference.T @ (weight * lags.lag_s))
    labels = csgraph.connected_components(abs(normal) > 1e-6)[1]
    tied = labels == np.bincount(labels).argmax()
    return np.where(tied & (tied.sum() > 1), times - times[tied].mean(), np.nan)


def fit_plane_to_lags(traces: Traces, near: Lags) -> tuple[complex, np.ndarray]:
    """Return one gradient for the whole array, and how far each block pulls it.

    Neighbours give a first fit. Pairs on opposite sides refine it, since they share less noise.
    """

    def fit(lags: Lags) -> tuple[complex, np.ndarray]:
        operator = robust_operator(lags, sparse.csr_array(np.ones((1, len(lags.pairs)))))
        return (operator @ lags.lag_s)[0], (operator @ lags.pull_s)[0]

    channels = np.unique(near.pairs)
    xy = (traces.places[channels] - traces.places[channels].mean()).view(float).reshape(-1, 2)
    opposite = channels[KDTree(xy).query(-xy)[1]]
    far = traces.lags(np.column_stack([channels, opposite]), fit(near)[0])
    return fit(Lags._make(map(np.concatenate, zip(near, far))))
