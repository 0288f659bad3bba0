"""Max-descent: time each discharge by its steepest fall on each electrode."""

import numpy as np
import pandas as pd
from scipy import signal, stats

from .._cleaning.gaps import in_gaps, outside_gaps
from .._notices import warn
from ..filters import FILTER_LENGTH_S, bandpass
from ..recording import Recording
from . import geometry
from .plane import _wave_table, fit_plane
from .preprocessing import prepare

BAND_HZ = (1.0, 50.0)
THRESHOLD_SD = 1.0
COINCIDENCE_S = 0.04
MIN_GAP_S = 0.02
HALF_WINDOW_S = 0.05
_CROSSING_GAP_S = 0.02
_SLOWEST_MM_S = 200.0  # that the search follows across a clinical grid


def max_descent(
    recording: Recording,
    *,
    shuffles: int = 0,
    seed: int = 0,
    threshold: float = THRESHOLD_SD,
    min_gap: float | None = None,
    coincidence: float | None = None,
    half_window: float | None = None,
) -> pd.DataFrame:
    """Measure the wave of each discharge from the times of steepest descent.

    Parameters
    ----------
    recording : Recording
        Bad channels are dropped, and the rest filtered to 1–50 Hz unless it is `band_passed`.
        A discharge too near to a gap is left out.
    shuffles, seed : int
        See `fit_plane`.
    threshold : float
        A channel takes part in a discharge when it falls this many SDs below its mean.
    min_gap : float, optional
        Shortest time between discharges in s. The published 20 ms can count one twice.
    coincidence : float, optional
        Time in s within which enough channels must take part.
    half_window : float, optional
        Time in s either side of a discharge in which to look for the steepest descent. These
        three default to `search_windows`: as published, except on a clinical grid.

    Returns
    -------
    DataFrame
        A wave table, one row per discharge: `method`, `time_s` and the columns of `fit_plane`.

    Examples
    --------
    >>> from seizurewaves.datasets.clip import synthetic_clip
    >>> round(max_descent(synthetic_clip(direction_deg=60)).direction_deg.median(), -1).item()
    60.0
    """
    times, arrivals = descent_arrivals(
        recording,
        threshold=threshold,
        min_gap=min_gap,
        coincidence=coincidence,
        half_window=half_window,
    )
    fits = fit_plane(arrivals, recording.positions, shuffles=shuffles, seed=seed)
    return _wave_table("max_descent", times, fits)


def descent_arrivals(
    recording: Recording,
    *,
    threshold: float = THRESHOLD_SD,
    min_gap: float | None = None,
    coincidence: float | None = None,
    half_window: float | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Return each discharge's time, and its arrivals (discharges × channels) relative to that.

    Parameters
    ----------
    recording, threshold, min_gap, coincidence, half_window
        See `max_descent`.

    Returns
    -------
    times, arrivals : array
        Both in s. An arrival is NaN where it is undefined.
    """
    settings = {"threshold": threshold, "min_gap": min_gap, "coincidence": coincidence}
    for name, value in (settings | {"half_window": half_window}).items():
        if value is not None and not 0 < value < np.inf:
            raise ValueError(f"{name} must be positive, not {value}.")
    recording = prepare(recording)
    fs, z = recording.fs, _z_scores(recording)
    usual = _windows(recording, z, half_window)
    min_gap, coincidence = min_gap or usual["min_gap"], coincidence or usual["coincidence"]
    reach = max(2, round(usual["half_window"] * fs))
    fewest = geometry.min_electrodes(recording.n_channels)
    count = _crossing_count(z, fs, threshold, coincidence)
    samples = _tallest_peaks(count, fewest, max(1, round(min_gap * fs)))
    if usual["coincidence"] > COINCIDENCE_S:  # a wide plateau starts well before its discharge
        samples = _centred(count, samples, round(coincidence * fs))
    samples = samples[(samples >= reach) & (samples < len(z) - reach)]
    samples = samples[~in_gaps(recording, reach / fs + FILTER_LENGTH_S / 2)[samples]]
    if not len(samples):
        warn(
            "no_events",
            f"No discharge found in {len(z) / fs:.3g} s: {fewest} channels never fall through "
            f"−{threshold:g} SD within {1000 * coincidence:g} ms of each other.",
        )
    arrivals = np.full((len(samples), recording.n_channels), np.nan)
    windows = samples + np.arange(-reach, reach + 1)[:, None]  # time × discharge
    for channel, trace in zip(recording.good, z.T):
        arrivals[:, channel] = (_steepest(trace[windows]) - reach) / fs
    return recording.start + samples / fs, arrivals


def search_windows(recording: Recording) -> dict[str, float]:
    """Return the `half_window`, `coincidence` and `min_gap`, in s, that suit a recording.

    On a microelectrode array they are the published ones. On a clinical grid the window grows to
    hold a wave that crosses at 200 mm/s, but never beyond the time from one discharge to the next.
    """
    if not geometry.is_clinical(recording.positions):
        return _windows(recording, np.empty(0))
    recording = prepare(recording)
    return _windows(recording, _z_scores(recording))


def _z_scores(recording: Recording) -> np.ndarray:
    good = recording.good
    z = np.empty((len(recording.lfp), len(good)), recording.lfp.dtype, "F")  # channel by channel
    for first in range(0, len(good), 16):  # a few channels at a time, to spare memory
        part = recording.lfp[:, good[first : first + 16]]
        part = part if recording.band_passed else bandpass(part, recording.fs, BAND_HZ)
        part -= outside_gaps(part, recording).mean(axis=0)
        z[:, first : first + 16] = part / outside_gaps(part, recording).std(axis=0)
    return z


def _windows(recording: Recording, z: np.ndarray, half: float | None = None) -> dict[str, float]:
    if not geometry.is_clinical(recording.positions):
        half = half or HALF_WINDOW_S
        return {"half_window": half, "coincidence": COINCIDENCE_S, "min_gap": MIN_GAP_S}
    if half is None:
        radius = np.linalg.norm(recording.positions - recording.positions.mean(axis=0), axis=1)
        size = recording.lfp[:, recording.good].std(axis=0)
        period = _period(z[:, size >= np.median(size)], recording.fs)
        half = float(max(HALF_WINDOW_S, min(radius.max() / _SLOWEST_MM_S, period / 2)))
    wider = max(0.0, half - HALF_WINDOW_S)
    return {
        "half_window": half,
        "coincidence": COINCIDENCE_S + wider,
        "min_gap": MIN_GAP_S + 1.5 * wider,
    }


def _period(z: np.ndarray, fs: float) -> float:
    """Return the usual time in s between the channels' deepest troughs; inf if they are single."""
    depths, apart = -0.6 * np.quantile(z, 0.005, axis=0), max(1, round(HALF_WINDOW_S * fs))
    troughs = (signal.find_peaks(-x, depth, distance=apart)[0] for x, depth in zip(z.T, depths))
    gaps = np.concatenate([np.diff(at) for at in troughs])
    return float(np.median(gaps) / fs) if len(gaps) else np.inf


def _centred(count: np.ndarray, samples: np.ndarray, width: int) -> np.ndarray:
    """Move each sample to the middle of the plateau that starts there."""
    lengths = [np.argmax(np.r_[count[k : k + width] != count[k], True]) for k in samples]
    return samples + np.array(lengths, int) // 2


def _crossing_count(z: np.ndarray, fs: float, threshold: float, coincidence: float) -> np.ndarray:
    """Count, at each sample, the channels that fall through the threshold close to it."""
    count, width = np.zeros(len(z), dtype=int), max(1, round(coincidence * fs))
    for below in (z < -threshold).T:
        near, last = np.zeros(len(z), dtype=bool), -np.inf
        for sample in (np.flatnonzero(below[1:] & ~below[:-1]) + 1).tolist():
            if sample - last >= round(_CROSSING_GAP_S * fs):
                near[max(sample - (width - 1) // 2, 0) : sample + width // 2 + 1] = True
                last = sample
        count += near
    return count


def _tallest_peaks(curve: np.ndarray, lowest: float, apart: int) -> np.ndarray:
    """Return the first sample of each peak from `lowest` up, less those near a taller one.

    Those that are left lie at least `apart` samples apart. Of two equal peaks the earlier wins.
    """
    starts = signal.find_peaks(curve, height=lowest, plateau_size=1)[1]["left_edges"]
    marks = np.zeros(len(curve))
    marks[starts] = 1 / stats.rankdata(-curve[starts], "ordinal")
    return signal.find_peaks(marks, distance=apart)[0]


def _steepest(window: np.ndarray) -> np.ndarray:
    """Return where each column falls fastest, in samples from its first; NaN if undefined."""
    slope = np.diff(window, axis=0)
    at = refined_minimum(slope)
    defined = (slope.min(axis=0) < 0) & (np.ptp(window, axis=0) >= 1)
    return np.where(defined, at + 0.5, np.nan)  # a difference lies between its two samples


def refined_minimum(values: np.ndarray) -> np.ndarray:
    """Locate each column's minimum between samples, by a parabola; NaN if it is on an edge."""
    lowest = values.argmin(axis=0)
    inner = np.clip(lowest, 1, len(values) - 2)
    before, at, after = (values[inner + k, np.arange(values.shape[1])] for k in (-1, 0, 1))
    with np.errstate(invalid="ignore", divide="ignore"):
        shift = (before - after) / (2 * (before - 2 * at + after))
    return np.where(lowest == inner, lowest + shift, np.nan)
