"""Two rules for finding passages of intense firing: our reading of the text, and the authors' code.

Rates are time × channel, for the good channels alone. Times and widths are in bins.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from ..waves import plane
from ..waves.max_descent import _tallest_peaks

_SETTLED = 1.05  # the search for a width stops when it grows by less than this factor


@dataclass(frozen=True, eq=False)
class Passage:
    """A candidate wavefront."""

    crossing: np.ndarray  #: When each channel peaks; NaN if it has no peak inside the window.
    kept: np.ndarray  #: The channels that take part.
    peak_hz: np.ndarray  #: By channel.
    curves: np.ndarray  #: Time × channel: what the peaks were timed on.

    def mean_width(self) -> float:
        """Return the mean width of the kept channels' peaks."""
        widths = [_width(self.curves[:, k], int(self.crossing[k])) for k in self.kept]
        return float(np.mean(widths))


def count_windows(count: np.ndarray, limits: np.ndarray) -> list[slice]:
    """Return a window of width τ around each peak of the count, with τ grown to fit the tallest."""
    tau = limits[0]
    while True:
        smooth = ndimage.gaussian_filter1d(count.astype(float), tau / 5, mode="constant")
        peaks = signal.find_peaks(smooth, distance=tau)[0]
        if not len(peaks):
            return []
        width = float(np.clip(_width(smooth, peaks[smooth[peaks].argmax()]), *limits))
        if width <= _SETTLED * tau:
            reach = round(width / 2)
            return [slice(max(peak - reach, 0), peak + reach + 1) for peak in peaks]
        tau = width


def by_text(
    rates: np.ndarray, windows: list[slice], xy: np.ndarray, good: np.ndarray, min_peak_hz: float
) -> Iterator[Passage]:
    """Yield the passage in each window, timed and measured on the rates themselves."""
    for window in windows:
        part = rates[window]
        first, last = part.argmax(axis=0), len(part) - 1 - part[::-1].argmax(axis=0)
        inside = (first > 0) & (last < len(part) - 1)
        crossing, peak = np.where(inside, window.start + first, np.nan), part.max(axis=0)
        kept = _largest_cluster(crossing, xy, good)
        yield Passage(
            crossing, _strong(_without_weakest(kept, peak), peak, min_peak_hz), peak, rates
        )


def by_code(
    rates: np.ndarray,
    scores: np.ndarray,
    xy: np.ndarray,
    good: np.ndarray,
    *,
    z: float,
    fewest: int,
    min_peak_hz: float,
    limits: np.ndarray,
) -> Iterator[Passage]:
    """Yield a passage wherever more than `fewest` channels have a peak of `scores` above `z`.

    The peaks are timed and measured on the z-scores, and only their heights on the rates.
    """
    count = ((scores > z) & (rates >= min_peak_hz)).sum(axis=1)
    width = round(np.clip(_settled_width(count, limits[0]), *limits))
    for centre in _crowded_times(scores, z, fewest, width):
        window = slice(max(centre - width // 2, 0), centre + width // 2 + 1)
        part, peak = scores[window], rates[window].max(axis=0)
        at = part.argmax(axis=0)
        clear = (at > 0) & (at < len(part) - 2) & (np.ptp(part, axis=0) >= 1)
        crossing = np.where(clear, window.start + at, np.nan)
        once = _largest_cluster(crossing, xy, good)
        kept = once[_largest_cluster(crossing[once], xy, good[once])]  # their code does it twice
        yield Passage(
            crossing, _without_weakest(_strong(kept, peak, min_peak_hz), peak), peak, scores
        )


def _settled_width(count: np.ndarray, tau: float) -> float:
    """Smooth the count over τ, and set τ to its tallest peak's width until that stops growing."""
    while True:
        kernel = signal.windows.gaussian(round(tau) | 1, tau / 5)
        weights = signal.fftconvolve(np.ones(len(count)), kernel, "same")
        smooth = (signal.fftconvolve(count, kernel, "same") / weights).round(9)
        peaks = signal.find_peaks(smooth)[0]
        width = _width(smooth, peaks[smooth[peaks].argmax()]) if len(peaks) else 0.0
        if width <= _SETTLED * tau:
            return width
        tau = width


def _crowded_times(scores: np.ndarray, z: float, fewest: int, width: int) -> np.ndarray:
    """Return the times at which more than `fewest` channels peak above `z` within `width`."""
    above_z = np.nextafter(z, np.inf)
    crowd = np.zeros(len(scores), int)
    for curve in scores.T:
        peaks = np.zeros(len(scores), np.uint8)
        peaks[_tallest_peaks(curve, above_z, width + 1)] = 1
        crowd += ndimage.maximum_filter1d(peaks, width, mode="constant")
    return _tallest_peaks(crowd, fewest + 1, width + 1)


def _largest_cluster(crossing: np.ndarray, xy: np.ndarray, good: np.ndarray) -> np.ndarray:
    """Cluster on the whole layout, whose pitch bad channels must not change."""
    everywhere = np.full(len(xy), np.nan)
    everywhere[good] = crossing
    return good.searchsorted(plane.largest_cluster(everywhere, xy))


def _strong(kept: np.ndarray, peak_hz: np.ndarray, min_peak_hz: float) -> np.ndarray:
    return kept[peak_hz[kept] >= min_peak_hz]


def _without_weakest(kept: np.ndarray, peak_hz: np.ndarray) -> np.ndarray:
    """Drop the channels whose peak lies more than one SD below the mean of those kept."""
    if len(kept) < 2:
        return kept
    return _strong(kept, peak_hz, peak_hz[kept].mean() - peak_hz[kept].std(ddof=1))


def _width(curve: np.ndarray, peak: int) -> float:
    """Return a peak's width at half its prominence."""
    with warnings.catch_warnings(action="ignore"):  # SciPy remarks on a width of 0
        return float(signal.peak_widths(curve, [peak])[0][0])
