"""Find the ictal wavefront: a slow band of intense multiunit firing."""

import warnings
from dataclasses import dataclass, field

import numpy as np
from scipy import ndimage, signal

from .. import circular
from ..recording import Recording
from ..waves import geometry, plane
from ..waves.channels import find_bad_channels

BIN_S = 0.01
SMOOTHING_S = 1.0
WIDTH_LIMITS_S = (2.0, 60.0)
PROPAGATION_ALPHA = 0.01


@dataclass(frozen=True)
class Criteria:
    """What counts as a wavefront. The defaults follow the paper's text."""

    z: float = 3.0  #: An electrode fires intensely from this z-score up.
    electrodes: int = 30  #: How many must take part, of 96; scaled to other arrays.
    min_peak_hz: float = 30.0  #: The lowest peak rate of one that takes part.
    floor_hz: float = 0.0  #: Rates are raised to this before the array's mean is removed.
    robust: bool = True  #: A robust plane fit, or else least squares.


PAPER = Criteria()
AUTHORS_CODE = Criteria(z=2.0, electrodes=10, floor_hz=30.0, robust=False)


@dataclass(frozen=True, eq=False)
class Wavefront:
    """A wavefront's passage over the array."""

    time_s: float  #: Median crossing time over the electrodes.
    direction_deg: float  #: Direction of travel.
    direction_ci_deg: tuple[float, float]  #: 95% bootstrap arc, counter-clockwise from the first.
    speed_mm_s: float
    peak_rate_hz: float  #: Mean over the electrodes.
    duration_s: float  #: Mean width of the electrodes' peaks, at half prominence.
    is_propagating: bool  #: Whether `p_shuffle` ≤ 0.01. If not, direction and speed mean nothing.
    p_shuffle: float
    crossing_s: np.ndarray = field(repr=False)  #: By channel; NaN where it took no part.


def firing_rates(recording: Recording) -> tuple[np.ndarray, np.ndarray]:
    """Return times in s, and each channel's multiunit rate in Hz under a 1 s moving average."""
    if recording.spikes is None:
        raise ValueError("The recording has no multiunit events (spikes).")
    edges = np.arange(recording.start, recording.stop + BIN_S, BIN_S)
    counts = np.column_stack([np.histogram(times, edges)[0] for times in recording.spikes])
    rates = ndimage.uniform_filter1d(counts / BIN_S, round(SMOOTHING_S / BIN_S) + 1, axis=0)
    return edges[:-1] + BIN_S / 2, rates.round(6)  # equal counts must give equal rates


def intense_count(rates_hz: np.ndarray, criteria: Criteria = PAPER) -> np.ndarray:
    """Count, at each time, the channels that fire far above their own and the array's norm."""
    excess = np.maximum(rates_hz, criteria.floor_hz)
    excess = excess - excess.mean(axis=1, keepdims=True)
    return (excess - excess.mean(axis=0) >= criteria.z * np.maximum(excess.std(axis=0), 1e-6)).sum(
        axis=1
    )


def detect_wavefront(
    recording: Recording, *, criteria: Criteria = PAPER, resamples: int = 1000, seed: int = 0
) -> Wavefront | None:
    """Return a seizure's main wavefront, or None if no event meets the criteria.

    Parameters
    ----------
    recording : Recording
        With `spikes`; without them the result is None, with a warning.
    criteria : Criteria
        `PAPER`, `AUTHORS_CODE`, or your own.
    resamples : int
        Number of bootstrap samples for the direction, and of shuffles for `is_propagating`. The
        published criteria never ask whether the event moves.
    seed : int
        Seed of both.
    """
    if resamples < 1 / PROPAGATION_ALPHA - 1:
        raise ValueError(f"The test of propagation needs at least 99 resamples, not {resamples}.")
    events_s = np.concatenate([np.empty(0), *(recording.spikes or ())])
    within = ((events_s >= recording.start) & (events_s <= recording.stop)).sum()
    if within <= len(events_s) / 20:
        warnings.warn(
            f"No wavefront can be sought: {within} of {len(events_s)} multiunit events lie within"
            " the recording. Their times must be in s from onset.",
            stacklevel=2,
        )
        return None
    xy = geometry.flatten(recording.positions)
    # Firing may come with a placeholder for voltage; then no channel can be judged by it.
    bad = find_bad_channels(recording)
    good = recording.replace(bad=list(bad)).good if len(bad) < len(xy) else recording.good
    fewest = max(5, int(np.ceil(criteria.electrodes * len(xy) / 96)))
    if len(good) < fewest:
        warnings.warn(f"No wavefront can be sought in {len(good)} usable channels.", stacklevel=2)
        return None
    times, rates = firing_rates(recording)
    events = []
    for window in _candidates(intense_count(rates[:, good], criteria)):
        at, peak = _peaks(rates[window])
        usable = np.isin(np.arange(len(xy)), good) & (at > 0) & (at < len(rates[window]) - 1)
        crossing = np.where(usable, times[window][at], np.nan)
        kept = plane.largest_cluster(crossing, xy)
        if len(kept) >= fewest:
            weakest = max(peak[kept].mean() - peak[kept].std(ddof=1), criteria.min_peak_hz)
            kept = kept[peak[kept] >= weakest]
        if len(kept) >= fewest:
            events.append((peak[kept], kept, window.start + at[kept], crossing))
    if not events:
        return None
    peak, kept, at, crossing = max(events, key=lambda event: event[0].sum())
    slope = plane.gradient(crossing[kept], xy[kept], criteria.robust)
    draws = np.random.default_rng(seed).choice(kept, (resamples, len(kept)))
    slopes = [plane.gradient(crossing[k], xy[k], criteria.robust) for k in draws]
    with warnings.catch_warnings(action="ignore"):  # simultaneous firing has no plane
        test = plane.fit_plane(crossing, xy, shuffles=resamples, seed=seed, min_electrodes=fewest)
        arc = circular.interval(np.angle(slopes, deg=True))
    return Wavefront(
        time_s=float(np.median(crossing[kept])),
        direction_deg=float(circular.wrap(np.angle(slope, deg=True))),
        direction_ci_deg=arc,
        speed_mm_s=1 / abs(slope) if slope else np.nan,
        peak_rate_hz=float(peak.mean()),
        duration_s=float(np.mean([_width(rates[:, c], k) for c, k in zip(kept, at)])),
        is_propagating=bool(test.p_shuffle[0] <= PROPAGATION_ALPHA),
        p_shuffle=float(test.p_shuffle[0]),
        crossing_s=np.where(np.isin(np.arange(len(xy)), kept), crossing, np.nan),
    )


def _candidates(count: np.ndarray) -> list[slice]:
    """Return a window of width τ around each peak of the count, with τ grown to fit the tallest."""
    tau = WIDTH_LIMITS_S[0]
    while True:
        smooth = ndimage.gaussian_filter1d(count.astype(float), tau / 5 / BIN_S, mode="constant")
        peaks = signal.find_peaks(smooth, distance=tau / BIN_S)[0]
        if not len(peaks):
            return []
        width = float(np.clip(_width(smooth, peaks[smooth[peaks].argmax()]), *WIDTH_LIMITS_S))
        if width <= 1.05 * tau:
            reach = round(width / 2 / BIN_S)
            return [slice(max(peak - reach, 0), peak + reach + 1) for peak in peaks]
        tau = width


def _peaks(rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return where each column peaks, and how high. A peak that touches an edge is put on it."""
    first, last = rates.argmax(axis=0), len(rates) - 1 - rates[::-1].argmax(axis=0)
    return np.where((first > 0) & (last == len(rates) - 1), last, first), rates.max(axis=0)


def _width(curve: np.ndarray, peak: int) -> float:
    with warnings.catch_warnings(action="ignore"):  # SciPy remarks on a width of 0
        return float(signal.peak_widths(curve, [peak])[0][0] * BIN_S)
