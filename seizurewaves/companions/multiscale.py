"""Coupling within and between micro- and macroelectrodes (Martinet et al. 2017)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import signal
from scipy.spatial.distance import pdist

from ..recording import Recording
from ..waves import geometry
from ..waves.coherence import coherence_threshold, coherency, phase_delays
from ..waves.plane import fit_plane
from ..waves.preprocessing import without_broken

WINDOW_S = 10.0
STEP_S = 1.0
CONFIDENCE = 0.995
#: The four intervals, as shares of the seizure's duration.
INTERVALS = {"pre": (-0.5, 0.0), "early": (0.0, 0.5), "middle": (0.25, 0.75), "late": (0.5, 1.0)}
_SMOOTHING_HZ = 2.0  # half-width: a time-bandwidth product of 20 in 10 s, and 4 in 2 s
_RATE_HZ = 100.0  # enough for 1–13 Hz


@dataclass(frozen=True, eq=False)
class Coupling:
    """The outcome of `coupling`, by window."""

    times_s: np.ndarray
    #: For "micro", "macro" and "cross": each pair's distance in mm, and its coherence averaged over
    #: 1–13 Hz (windows × pairs). A cross pair is one macroelectrode and the whole microarray.
    pairs: dict[str, tuple[np.ndarray, np.ndarray]]
    #: For "micro" and "macro": windows × electrodes, in s after the microarray's centre.
    delays_s: dict[str, np.ndarray]
    waves: pd.DataFrame  #: The plane fits, with `scale` and `time_s`. Speeds are as published.


def coupling(
    micro: Recording, macro: Recording | None = None, *, window_s: float = WINDOW_S
) -> Coupling:
    """Measure coherence, delays and waves in windows of `window_s`, one every second.

    The recordings must share their rate, samples and coordinates. Channels listed as bad are left
    out. A macroelectrode's delay is the mean of its delays after each microelectrode.

    Parameters
    ----------
    micro, macro : Recording
        The microelectrodes and, optionally, the macroelectrodes around them.
    window_s : float
        Length of a window in s, at least 1.

    Returns
    -------
    Coupling
    """
    if macro and (macro.fs, macro.start, len(macro.lfp)) != (micro.fs, micro.start, len(micro.lfp)):
        raise ValueError(f"The scales must share their samples, but they are {micro} and {macro}.")
    if not 1 <= window_s < np.inf:
        raise ValueError(f"window_s must be finite and at least 1 s, not {window_s}.")
    micro, macro = without_broken(micro), macro and without_broken(macro)
    scales = {"micro": micro} | ({"macro": macro} if macro else {})
    xy = {name: r.positions[r.good] for name, r in scales.items()}
    down, n = max(1, round(micro.fs / _RATE_HZ)), len(micro.good)
    lfp = signal.resample_poly(
        np.hstack([r.lfp[:, r.good] for r in scales.values()]), 1, down, padtype="mean"
    )
    product = _SMOOTHING_HZ * window_s
    fs, threshold = micro.fs / down, coherence_threshold(CONFIDENCE, product)
    width = round(window_s * fs)
    firsts = np.rint(np.arange(0, len(lfp) - width + 0.5, STEP_S * fs)).astype(int)
    if not len(firsts):
        raise ValueError(f"{micro} is shorter than a window of {window_s:g} s.")
    magnitudes, lags = [], []
    for first in firsts:
        frequencies, values = coherency(
            lfp[first : first + width], fs, np.arange(lfp.shape[1]), time_bandwidth=product
        )
        magnitudes.append(np.abs(values).mean(axis=2))
        lags.append(phase_delays(frequencies, values[:n], threshold))
    coherence, lag = np.array(magnitudes), np.array(lags)

    centre = geometry.central_channel(xy["micro"], np.arange(n))
    lag[:, centre, centre] = 0
    delays = {"micro": lag[:, centre, :n]}
    pairs = {"micro": (pdist(xy["micro"]), coherence[:, *np.triu_indices(n, 1)])}
    if macro:
        delays["macro"] = np.ma.masked_invalid(lag[:, :, n:]).mean(axis=1).filled(np.nan)
        pairs["macro"] = (
            pdist(xy["macro"]),
            coherence[:, n:, n:][:, *np.triu_indices(len(xy["macro"]), 1)],
        )
        pairs["cross"] = (
            np.linalg.norm(xy["macro"] - xy["micro"].mean(axis=0), axis=1),
            coherence[:, :n, n:].mean(axis=1),
        )
    times = micro.start + firsts / fs + window_s / 2
    fits = [
        fit_plane(
            delays[name], places, cluster=False, min_electrodes=max(4, -(-len(places) // 2))
        ).assign(scale=name, time_s=times)
        for name, places in xy.items()
    ]
    return Coupling(times, pairs, delays, pd.concat(fits, ignore_index=True))


def in_interval(
    times_s: np.ndarray, name: str, duration_s: float, *, window_s: float = WINDOW_S
) -> np.ndarray:
    """Return which windows, by their centres, lie wholly inside one of the `INTERVALS`.

    Parameters
    ----------
    times_s : array
        The windows' centres in s from onset.
    name : str
        A key of `INTERVALS`.
    duration_s, window_s : float
        Length of the seizure and of a window, in s.

    Returns
    -------
    array of bool
    """
    start, end = duration_s * np.array(INTERVALS[name])
    return (times_s >= start + window_s / 2) & (times_s <= end - window_s / 2)


def distance_fit(distance_mm: np.ndarray, coherence: np.ndarray) -> dict[str, float]:
    """Return a line's `slope` per mm, and its values at 0 (`left`) and the farthest (`right`)."""
    slope, left = np.polyfit(distance_mm, coherence, 1)
    return {"left": left, "right": left + slope * distance_mm.max(), "slope": slope}
