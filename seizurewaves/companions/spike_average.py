"""The spatiotemporal spike-centred average (Lee et al. 2023)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import fft

from .._notices import warn
from ..filters import bandpass
from ..recording import Recording
from ..waves import geometry
from ..waves.preprocessing import without_broken

BAND_HZ = (2.0, 50.0)
NEAR_LAGS_S = 0.035  # unconfirmed: the supplement does not say which lags the authors average
_MAX_VALUES = 20_000_000


@dataclass(frozen=True, eq=False, repr=False)
class SpikeCenteredAverage:
    """The mean LFP around a spike. Arrays are indexed (dx, dy, lag), and NaN where never seen."""

    values: np.ndarray  #: In µV.
    lags_s: np.ndarray
    dx_mm: np.ndarray
    dy_mm: np.ndarray
    counts: np.ndarray  #: How many samples each value averages.
    noise: np.ndarray  #: Half the difference between the averages of odd and even spikes.

    def temporal(self, noise: bool = False) -> pd.Series:
        """Return the spike-triggered average of the array's mean LFP, or its noise, by lag in s."""
        return pd.Series(self._mean(noise, np.s_[:], (0, 1)), pd.Index(self.lags_s, name="lag_s"))

    def spatial(self, within_s: float = NEAR_LAGS_S, noise: bool = False) -> np.ndarray:
        """Return the average, or its noise, over lags within `within_s` of 0, indexed (dx, dy)."""
        return self._mean(noise, np.s_[..., np.abs(self.lags_s) <= within_s + 1e-9], 2)

    def radial(self, within_s: float = NEAR_LAGS_S) -> pd.Series:
        """Return `spatial` in rings one pitch wide, by distance from the spike in mm."""
        pitch, values = self.dx_mm[1] - self.dx_mm[0], self.spatial(within_s).ravel()
        ring = pitch * np.rint(np.hypot(self.dx_mm[:, None], self.dy_mm) / pitch).ravel()
        weights = self.counts[..., len(self.lags_s) // 2].ravel()
        sums = pd.DataFrame({"sum": values * weights, "n": weights}).groupby(ring.round(6)).sum()
        return (sums["sum"] / sums.n).dropna().rename_axis("distance_mm")

    def snr_db(self, within_s: float = NEAR_LAGS_S) -> float:
        """Return 20·log₁₀ of the RMS of `spatial` over that of its noise."""
        power, noise = (np.nanmean(self.spatial(within_s, flag) ** 2) for flag in (False, True))
        return float(10 * np.log10(power / noise))

    def _mean(self, noise: bool, part: slice | tuple, axis: int | tuple) -> np.ndarray:
        values = (self.noise if noise else self.values)[part]
        weights = self.counts[part] * np.isfinite(values)
        with np.errstate(invalid="ignore"):
            return np.nansum(values * weights, axis=axis) / weights.sum(axis=axis)


def spike_centered_average(
    recording: Recording, *, half_window: float = 5.0, band_hz: tuple[float, float] | None = None
) -> SpikeCenteredAverage:
    """Average the LFP around every multiunit spike, with the spike at the origin of space and time.

    Parameters
    ----------
    recording : Recording
        With `spikes`, on a square grid aligned with x and y. Listed, flat, clipped and NaN channels
        give neither spikes nor LFP.
    half_window : float
        The longest lag in s.
    band_hz : tuple, optional
        Band-pass the LFP first; the paper uses (2, 50). By default it is averaged as it is.

    Returns
    -------
    SpikeCenteredAverage
        Its `values` are in µV, by offset in x, offset in y and lag.

    Examples
    --------
    >>> from seizurewaves.datasets.spike_fields import spike_field
    >>> def dip(distance_mm, lag_s):
    ...     return -20 * np.exp(-distance_mm - np.abs(lag_s - 0.02) / 0.005)
    >>> average = spike_centered_average(spike_field(dip, duration=10), half_window=0.1)
    >>> average.lags_s[average.values[9, 9].argmin()].round(3).item()
    0.02
    """
    recording = without_broken(recording)
    good, n = recording.good, len(recording.lfp)
    cells, pitch = _grid_cells(recording.positions)
    shape, cells = tuple(2 * cells.max(axis=0) + 1), cells[good]
    if not 0 < half_window * recording.fs * 2 * np.prod(shape) <= _MAX_VALUES:
        raise ValueError(
            f"half_window must be positive, and small enough for a result of {_MAX_VALUES:,}"
            f" values; it is {half_window} s."
        )
    reach = round(half_window * recording.fs)
    samples, channels = _spikes(recording)
    lfp = recording.lfp[:, good]
    lfp = bandpass(lfp, recording.fs, band_hz, length=3 / band_hz[0]) if band_hz else lfp
    # Odd and even go channel by channel. In the array's order, neighbours would share their noise.
    orders = [k + 2 * np.argsort(samples[k::2], kind="stable") for k in (0, 1)]
    halves = [(samples[order], channels[order]) for order in orders]
    sums = _summed_frames(lfp, halves, cells, shape, reach)
    counts = np.array([_counts(*half, n, cells, shape, reach) for half in halves])
    with np.errstate(invalid="ignore", divide="ignore"):
        sums[counts == 0] = 0  # what is there is rounding
        values, (odd, even) = sums.sum(axis=0) / counts.sum(axis=0), sums / counts
    dx, dy = (pitch * (np.arange(size) - size // 2) for size in shape)
    lags = np.arange(-reach, reach + 1) / recording.fs
    return SpikeCenteredAverage(values, lags, dx, dy, counts.sum(axis=0), (odd - even) / 2)


def _grid_cells(positions: np.ndarray) -> tuple[np.ndarray, float]:
    xy = geometry.flatten(positions)
    pitch = geometry.pitch(xy)
    cells = (xy - xy.min(axis=0)) / pitch
    if (off := np.abs(cells - np.rint(cells)).max()) > 0.1:
        raise ValueError(
            f"The layout is no regular grid: electrodes lie up to {off * pitch:.2g} mm off a square"
            f" lattice of {pitch:.3g} mm along x and y."
        )
    return np.rint(cells).astype(int), pitch


def _spikes(recording: Recording) -> tuple[np.ndarray, np.ndarray]:
    """Return the sample and good channel of each spike within the recording, by channel."""
    trains = [recording.spikes[channel] for channel in recording.good] if recording.spikes else []
    times = np.concatenate([np.empty(0), *trains])
    channels = np.repeat(np.arange(len(trains)), [len(train) for train in trains])
    samples = np.rint((times - recording.start) * recording.fs).astype(int)
    within = (samples >= 0) & (samples < len(recording.lfp))
    if not within.any():
        raise ValueError(
            "The average needs spikes, and the recording has no multiunit events on a usable"
            " channel."
        )
    if within.mean() < 0.05:
        warn("timing", "Nearly all spikes lie outside the recording. Are they in s?", stacklevel=3)
    return samples[within], channels[within]


def _summed_frames(
    lfp: np.ndarray, halves: list, cells: np.ndarray, shape: tuple, reach: int
) -> np.ndarray:
    """Sum the frames around each half of the spikes: a cross-correlation, done by FFT in blocks."""
    size = fft.next_fast_len(min(max(6 * reach, 4096), len(lfp) + 2 * reach), real=True)
    padded, hop = [fft.next_fast_len(k) for k in shape], size - 2 * reach

    def spectrum(traces: np.ndarray) -> np.ndarray:
        sheet = np.zeros((*(cells.max(axis=0) + 1), size // 2 + 1), complex)
        sheet[tuple(cells.T)] = fft.rfft(traces, size)
        return fft.fft(fft.fft(sheet, padded[0], axis=0), padded[1], axis=1)

    totals = np.zeros((2, *padded, size // 2 + 1), complex)
    for first in range(0, len(lfp), hop):
        block = np.pad(
            lfp[max(first - reach, 0) : first + hop + reach].T.astype(float),
            [(0, 0), (max(reach - first, 0), 0)],
        )
        voltage = spectrum(block)
        for total, (samples, channels) in zip(totals, halves):
            part = slice(*samples.searchsorted([first, first + hop]))
            train = np.zeros((len(cells), hop))
            np.add.at(train, (channels[part], samples[part] - first), 1)
            firing = spectrum(train)
            total += np.multiply(np.conj(firing, out=firing), voltage, out=firing)
    offsets = np.ix_(*(np.arange(k) - k // 2 for k in shape))
    return np.array(
        [
            fft.irfft(fft.ifft2(total, axes=(0, 1))[offsets], size)[..., : 2 * reach + 1]
            for total in totals
        ]
    )


def _counts(
    samples: np.ndarray, channels: np.ndarray, n: int, cells: np.ndarray, shape: tuple, reach: int
) -> np.ndarray:
    """Count what each value sums, minding the edges of the array and of the recording."""
    lags, counts = np.arange(-reach, reach + 1), np.zeros((*shape, 2 * reach + 1), np.int32)
    for channel, cell in enumerate(cells):
        own = samples[channels == channel]
        offsets = cells - cell + np.array(shape) // 2
        counts[tuple(offsets.T)] += own.searchsorted(n - lags) - own.searchsorted(-lags)
    return counts


def whiten(recording: Recording) -> Recording:
    """Return the LFP times the inverse square root of the good channels' covariance, in SDs."""
    recording = without_broken(recording)
    good, lfp = recording.good, np.zeros(recording.lfp.shape)
    centred = recording.lfp[:, good] - recording.lfp[:, good].mean(axis=0, dtype=float)
    variance, axes = np.linalg.eigh(np.cov(centred.T))
    kept = variance > 1e-10 * variance.max()  # a common reference leaves one direction empty
    lfp[:, good] = centred @ (axes[:, kept] / np.sqrt(variance[kept]) @ axes[:, kept].T)
    return recording.replace(lfp=lfp)


def randomize_spikes(recording: Recording, seed: int = 0) -> Recording:
    """Return the control: as many spikes, drawn uniformly over the good channels and time."""
    rng, count = np.random.default_rng(seed), len(_spikes(recording)[0])
    channels, times = rng.choice(recording.good, count), rng.choice(recording.times, count)
    return recording.replace(spikes=[times[channels == k] for k in range(recording.n_channels)])


def electrode_subset(recording: Recording, n: int = 8, seed: int = 0) -> Recording:
    """Return the recording with all but `n` random good channels listed as bad.

    Parameters
    ----------
    recording : Recording
        It is left unchanged.
    n, seed : int
        Number of channels to keep, and the seed of their choice.

    Returns
    -------
    Recording
    """
    kept = np.random.default_rng(seed).permutation(recording.good)[:n]
    return recording.replace(bad=np.setdiff1d(np.arange(recording.n_channels), kept).tolist())
