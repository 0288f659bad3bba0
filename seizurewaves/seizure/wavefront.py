"""Find the ictal wavefront: a slow band of intense multiunit firing."""

from dataclasses import dataclass, field

import numpy as np
from scipy import ndimage

from .. import circular
from .._notices import listening, warn
from ..recording import Recording
from ..waves import geometry, plane
from ..waves.channels import find_bad_channels
from . import _candidates

BIN_S = 0.01
SMOOTHING_S = 1.0
WIDTH_LIMITS_S = (2.0, 60.0)
PROPAGATION_ALPHA = 0.01
_AUTHORS_BIN_S = 0.001
_AUTHORS_FIRST_SMOOTHING_S = 0.02


@dataclass(frozen=True)
class Criteria:
    """What counts as a wavefront. The defaults follow the paper's text."""

    z: float = 3.0  #: An electrode fires intensely from this z-score up.
    electrodes: int = 30  #: How many must take part, of 96; scaled to other arrays.
    min_peak_hz: float = 30.0  #: The lowest peak rate of one that takes part.
    floor_hz: float = 0.0  #: Rates are raised to this before the array's mean is removed.
    robust: bool = True  #: A robust plane fit, or else least squares.
    #: Follow the authors' code: a candidate needs more than `electrodes` to peak above `z`, and
    #: peaks are timed and measured on the z-scores. Otherwise any peak of the count is a candidate.
    as_published: bool = False


PAPER = Criteria()
AUTHORS_CODE = Criteria(z=2.0, electrodes=10, floor_hz=30.0, robust=False, as_published=True)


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
    times, rates = _binned(recording, BIN_S)
    rates = ndimage.uniform_filter1d(rates, round(SMOOTHING_S / BIN_S) + 1, axis=0)
    return times, rates.round(6)  # equal counts must give equal rates


def _authors_rates(recording: Recording) -> tuple[np.ndarray, np.ndarray]:
    """Return the same as their code does: every millisecond, and smoothed twice."""
    times, rates = _binned(recording, _AUTHORS_BIN_S)
    for width_s in (_AUTHORS_FIRST_SMOOTHING_S, SMOOTHING_S):
        width = round(width_s / _AUTHORS_BIN_S)
        filled = ndimage.uniform_filter1d(np.ones(len(times)), width, mode="constant")
        ndimage.uniform_filter1d(rates.T, width, output=rates.T, mode="constant")
        rates /= filled[:, None]
    return times, rates.round(6, out=rates)


def _binned(recording: Recording, bin_s: float) -> tuple[np.ndarray, np.ndarray]:
    if recording.spikes is None:
        raise ValueError("The recording has no multiunit events (spikes).")
    edges = np.arange(recording.start, recording.stop + bin_s, bin_s)
    counts = np.zeros((recording.n_channels, len(edges) - 1))
    for row, times in zip(counts, recording.spikes):  # events are few, so each seeks its own bin
        inside = times[(times >= edges[0]) & (times <= edges[-1])]
        np.add.at(row, edges[:-1].searchsorted(inside, "right") - 1, 1)
    return edges[:-1] + bin_s / 2, np.divide(counts, bin_s, out=counts).T


def intense_count(rates_hz: np.ndarray, criteria: Criteria = PAPER) -> np.ndarray:
    """Count, at each time, the channels that fire far above their own and the array's norm."""
    return (_z_scores(rates_hz, criteria) >= criteria.z).sum(axis=1)


def _z_scores(rates_hz: np.ndarray, criteria: Criteria) -> np.ndarray:
    excess = np.maximum(rates_hz, criteria.floor_hz)
    excess -= excess.mean(axis=1, keepdims=True)
    excess -= excess.mean(axis=0)
    return np.divide(excess, np.maximum(excess.std(axis=0), 1e-6), out=excess)


def detect_wavefront(
    recording: Recording, *, criteria: Criteria = PAPER, resamples: int = 1000, seed: int = 0
) -> Wavefront | None:
    """Return a seizure's main wavefront, or None if no event meets the criteria.

    Parameters
    ----------
    recording : Recording
        With `spikes`; without them the result is None, with a warning.
    criteria : Criteria
        `PAPER`, `AUTHORS_CODE`, or your own. `PAPER` also finds an event in most seizures that
        only burst, so read `is_propagating` before you call it a wavefront.
    resamples : int
        Number of bootstrap samples for the direction, and of shuffles for `is_propagating`. The
        published criteria never ask whether the event moves.
    seed : int
        Seed of both.

    Returns
    -------
    seizurewaves.seizure.wavefront.Wavefront or None
        With its `time_s`, `direction_deg`, `speed_mm_s`, `peak_rate_hz` and `duration_s`.

    Examples
    --------
    >>> from seizurewaves.datasets.plans import plan_patient
    >>> from seizurewaves.datasets.synthetic import firing_only
    >>> [plan] = plan_patient("S1", 1, "wavefront", "front", seed=0)
    >>> front = detect_wavefront(firing_only(plan))
    >>> bool(front.is_propagating), bool(abs(front.time_s - plan.front_time_s) < 1)
    (True, True)
    """
    if resamples < 1 / PROPAGATION_ALPHA - 1:
        raise ValueError(f"The test of propagation needs at least 99 resamples, not {resamples}.")
    events_s = np.concatenate([np.empty(0), *(recording.spikes or ())])
    within = ((events_s >= recording.start) & (events_s <= recording.stop)).sum()
    if within <= len(events_s) / 20:
        warn(
            "timing",
            f"No wavefront can be sought: {within} of {len(events_s)} multiunit events lie within"
            " the recording. Their times must be in s from onset.",
        )
        return None
    xy = geometry.flatten(recording.positions)
    # Firing may come with a placeholder for voltage; then no channel can be judged by it.
    bad = find_bad_channels(recording)
    good = recording.replace(bad=list(bad)).good if len(bad) < len(xy) else recording.good
    fewest = max(5, int(np.ceil(criteria.electrodes * len(xy) / 96)))
    if len(good) < fewest:
        warn("few_electrodes", f"No wavefront can be sought in {len(good)} usable channels.")
        return None
    times, passages = _passages(recording, xy, good, criteria, fewest)
    passages = [passage for passage in passages if len(passage.kept) >= fewest]
    if not passages:
        return None
    main = max(passages, key=lambda passage: passage.peak_hz[passage.kept].sum())
    bin_s, kept = times[1] - times[0], good[main.kept]
    crossing = np.full(len(xy), np.nan)
    crossing[good] = np.interp(main.crossing, np.arange(len(times)), times)
    slope = plane.gradient(crossing[kept], xy[kept], criteria.robust)
    draws = np.random.default_rng(seed).choice(kept, (resamples, len(kept)))
    slopes = [plane.gradient(crossing[k], xy[k], criteria.robust) for k in draws]
    with listening():  # simultaneous firing has no plane
        test = plane.fit_plane(crossing, xy, shuffles=resamples, seed=seed, min_electrodes=fewest)
        arc = circular.interval(np.angle(slopes, deg=True))
    return Wavefront(
        time_s=float(np.median(crossing[kept])),
        direction_deg=float(circular.wrap(np.angle(slope, deg=True))),
        direction_ci_deg=arc,
        speed_mm_s=1 / abs(slope) if slope else np.nan,
        peak_rate_hz=float(main.peak_hz[main.kept].mean()),
        duration_s=float(main.mean_width() * bin_s),
        is_propagating=bool(test.p_shuffle[0] <= PROPAGATION_ALPHA),
        p_shuffle=float(test.p_shuffle[0]),
        crossing_s=np.where(np.isin(np.arange(len(xy)), kept), crossing, np.nan),
    )


def _passages(
    recording: Recording, xy: np.ndarray, good: np.ndarray, criteria: Criteria, fewest: int
) -> tuple[np.ndarray, list[_candidates.Passage]]:
    """Return the times of the bins in s, and the candidates by the rule that `criteria` names."""
    if not criteria.as_published:
        times, rates = firing_rates(recording)
        windows = candidate_windows(intense_count(rates[:, good], criteria))
        return times, list(
            _candidates.by_text(rates[:, good], windows, xy, good, criteria.min_peak_hz)
        )
    times, rates = _authors_rates(recording)
    rates = rates.T[good].T  # keeps each channel contiguous
    found = _candidates.by_code(
        rates,
        _z_scores(rates, criteria),
        xy,
        good,
        z=criteria.z,
        fewest=fewest,
        min_peak_hz=criteria.min_peak_hz,
        limits=np.divide(WIDTH_LIMITS_S, _AUTHORS_BIN_S),
    )
    return times, list(found)


def candidate_windows(count: np.ndarray) -> list[slice]:
    """Return the bins in which to time the electrodes, around each peak of `intense_count`."""
    return _candidates.count_windows(count, np.divide(WIDTH_LIMITS_S, BIN_S))
