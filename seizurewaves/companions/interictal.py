"""Interictal epileptiform discharges (IEDs) as traveling waves (Smith et al. 2022)."""

import numpy as np
import pandas as pd
from scipy import signal

from .._cleaning.gaps import in_gaps
from .._notices import warn
from .._progress import steps
from ..filters import bandpass
from ..recording import Recording
from ..seizure.wavefront import detect_wavefront
from ..waves import geometry
from ..waves.lad import fit_lad
from ..waves.max_descent import BAND_HZ, refined_minimum
from ..waves.preprocessing import screen
from .directions import hermans_rasson

BETA_HZ = (20.0, 40.0)
THRESHOLD_SD = 8.0
COINCIDENCE_S = 0.25
ELECTRODES = 10  # of 96
FOCUS_S = 0.025  # or, on a wide grid, as long as a slow wave needs from its centre to its edge
SLOW_MM_S = 300.0
MULTIUNIT_S = 0.05
OUTLIER_IQRS = 2.0
_MARGIN_S = 1.0


def detect_ieds(
    recording: Recording,
    *,
    shuffles: int = 999,
    seed: int = 0,
    multiunit: bool = False,
    threshold: float = THRESHOLD_SD,
    block: float = 60.0,
) -> pd.DataFrame:
    """Find IEDs and measure the wave of each.

    An IED is a burst of 20–40 Hz activity on at least 10 of 96 electrodes within 250 ms. A burst is
    an artifact if most of their voltage minima miss a common 50 ms, or if its amplitude lies over
    two interquartile ranges outside the quartiles of all bursts.

    Parameters
    ----------
    recording : Recording
        Unfiltered voltages, of any length. `lfp` may be a floating-point memory map.
    shuffles, seed : int
        Number and seed of the shuffles that test each least-absolute-deviation fit.
    multiunit : bool
        Fit the multiunit times within 50 ms of the IED, in place of the voltage minima.
    threshold : float
        Height of a burst, in robust SDs of its channel.
    block : float
        Seconds filtered at a time. It affects only memory.

    Returns
    -------
    DataFrame
        A wave table with one row per IED. `p_value` equals `p_shuffle`.

    Examples
    --------
    >>> from seizurewaves.datasets.interictal import interictal_recording
    >>> recording, planted = interictal_recording(minutes=2)
    >>> len(detect_ieds(recording, shuffles=39)) == (planted.kind == "ied").sum().item()
    True
    """
    if multiunit and recording.spikes is None:
        raise ValueError("multiunit=True needs a recording with spikes.")
    if not (threshold > 0 and block >= 1 and recording.fs > 2 * BAND_HZ[1]):
        raise ValueError(
            "threshold must be positive, block 1 s or more, and the rate over 100 Hz; they are"
            f" {threshold}, {block} and {recording.fs:g}."
        )
    recording = screen(recording)
    fewest = max(4, round(ELECTRODES * recording.n_channels / 96))
    bursts = _bursts(recording, threshold, block, fewest)
    near_gap = in_gaps(recording, COINCIDENCE_S)
    found = [_minima(recording, *burst) for burst in bursts if not near_gap[burst[0]]]
    ieds = [ied for ied in found if ied is not None]
    if len(ieds) >= 8:  # fewer have no quartiles to speak of
        q1, median, q3 = np.quantile([size for *_, size in ieds], [0.25, 0.5, 0.75])
        reach = OUTLIER_IQRS * max(q3 - q1, 0.1 * median)
        ieds = [ied for ied in ieds if q1 - reach <= ied[2] <= q3 + reach]
    if not ieds:
        warn(
            "no_events",
            f"No IED was found in {recording}; {len(found)} bursts were taken for artifacts.",
        )
    times = np.array([np.median(minima) for _, minima, _ in ieds])
    events = [_firing_near(recording, t) for t in times] if multiunit else [ied[:2] for ied in ieds]
    table = fit_lad(events, geometry.flatten(recording.positions), fewest, shuffles, seed)
    table.insert(0, "time_s", times)
    table.insert(0, "method", "ied")
    return table


def _bursts(
    recording: Recording, threshold: float, block: float, fewest: int
) -> list[tuple[int, np.ndarray]]:
    """Return the sample of each burst, and the channels that take part."""
    fs, n, good = recording.fs, len(recording.lfp), recording.good
    sos, margin = signal.butter(4, BETA_HZ, "bandpass", fs=fs, output="sos"), round(_MARGIN_S * fs)
    if n < margin:
        return []

    def beta(first: int, last: int) -> np.ndarray:
        return np.abs(
            signal.sosfiltfilt(sos, recording.lfp[max(first, 0) : last].T[good].astype(float))
        )

    # The median leaves the IEDs out of the SD. It is taken from up to 100 glimpses of 2 s.
    starts = np.linspace(0, max(n - 2 * margin, 0), min(100, n // margin)).astype(int)
    kept = ~in_gaps(recording)
    levels = [
        np.median(beta(s, s + 2 * margin)[:, inside], axis=1)
        for s in starts
        if (inside := kept[s : s + 2 * margin]).any()
    ]
    heights = threshold * np.median(levels or [np.full(len(good), np.inf)], axis=0) / 0.6745
    window, step, peaks = round(COINCIDENCE_S * fs), round(block * fs), []
    for first in steps(range(0, n, step), "IEDs"):
        for channel, trace, height in zip(
            good, beta(first - margin, first + step + margin), heights
        ):
            at = signal.find_peaks(trace, height, distance=window)[0] + max(first - margin, 0)
            peaks += [(sample, channel) for sample in at[(at >= first) & (at < first + step)]]
    samples, channels = np.array(sorted(peaks), dtype=int).reshape(-1, 2).T
    bursts, k = [], 0
    while k < len(samples):
        end = int(samples.searchsorted(samples[k] + window))
        if end - k >= fewest:
            middle = int(np.median(samples[k:end]))  # centre again, in case a stray peak came first
            near = slice(*samples.searchsorted([middle - window // 2, middle + window // 2]))
            bursts.append((middle, channels[near]))
            k = max(end, near.stop)
        else:
            k += 1
    return bursts


def _minima(
    recording: Recording, sample: int, bursting: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float] | None:
    """Return the channels with a timely minimum, its time and the amplitude, unless scattered."""
    fs, good = recording.fs, recording.good
    radius = np.linalg.norm(recording.positions - recording.positions.mean(axis=0), axis=1).max()
    focus = max(FOCUS_S, radius / SLOW_MM_S)
    reach, margin = round((focus + 3 * FOCUS_S) * fs), round(0.2 * fs)
    if not reach <= sample < len(recording.lfp) - reach or not len(bursting):
        return None
    first = max(sample - reach - margin, 0)
    snippet = bandpass(recording.lfp[first : sample + reach + margin, good], fs, BAND_HZ)
    snippet = snippet[sample - reach - first :][: 2 * reach + 1]
    times = recording.start + (sample - reach + refined_minimum(snippet)) / fs
    taking_part = np.isin(good, bursting)
    timely = np.abs(times - pd.Series(times[taking_part]).median()) <= focus
    if timely[taking_part].mean() < 0.5:
        return None
    return good[timely], times[timely], float(np.median(np.ptp(snippet, axis=0)[taking_part]))


def _firing_near(recording: Recording, time: float) -> tuple[np.ndarray, np.ndarray]:
    trains = [np.asarray((recording.spikes or [])[channel]) for channel in recording.good]
    near = [t[slice(*t.searchsorted([time - MULTIUNIT_S, time + MULTIUNIT_S]))] for t in trains]
    return np.repeat(recording.good, list(map(len, near))), np.concatenate(near)


def recruitment(seizure: Recording, *, seed: int = 0) -> dict[str, float | str]:
    """Classify a seizure's `kind` as "recruited", "penumbral" or "unclear".

    A recruited one has a propagating wavefront (`wavefront_deg`), and firing locked to the phase of
    the mean LFP (`locking_p`, a Hermans–Rasson test on up to 1000 events). A penumbral one has no
    wavefront.
    """
    events = np.concatenate([np.empty(0), *(seizure.spikes or ())])
    events = events[(events >= 0) & (events < (seizure.duration or seizure.stop))]
    if len(events) < 2:
        raise ValueError("Recruitment is judged from multiunit events, and the seizure has none.")
    front, seizure = detect_wavefront(seizure, seed=seed), screen(seizure)
    unfiltered = seizure.lfp[:, seizure.good].mean(axis=1, keepdims=True)
    mean = bandpass(unfiltered, seizure.fs, BAND_HZ)[:, 0]
    events = np.random.default_rng(seed).permutation(events)[:1000]
    at = np.clip(seizure.times.searchsorted(events), 0, len(mean) - 1)
    p = hermans_rasson(np.angle(signal.hilbert(mean)[at], deg=True), seed=seed)[1]
    if not (front and front.is_propagating):
        return {"kind": "penumbral", "wavefront_deg": np.nan, "locking_p": p}
    return {
        "kind": "recruited" if p < 0.05 else "unclear",
        "wavefront_deg": front.direction_deg,
        "locking_p": p,
    }
