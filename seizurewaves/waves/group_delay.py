"""Group delay: time each electrode by the phase of its coherency with the central one."""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from .._gaps import in_gaps
from ..filters import bandpass
from ..recording import Recording
from . import geometry
from ._sliding import FADE_S, sliding_coherency
from .coherence import BAND_HZ, CONFIDENCE, coherence_threshold, coherency, phase_delays
from .plane import _wave_table, fit_plane
from .preprocessing import prepare

WINDOW_S = 10.0
STEP_S = 0.1
HALF_BANDWIDTH_HZ = 2.0
MIN_FILL = 0.95
_MOST_LOST = 0.2  # of a window, to gaps
_PROBE_DELAY_S = 0.002
_GAIN_LIMITS = (0.25, 2.0)  # beyond these the spectrum is too narrow to calibrate


def group_delay(
    recording: Recording,
    *,
    shuffles: int = 0,
    seed: int = 0,
    window: float = WINDOW_S,
    step: float = STEP_S,
    confidence: float = CONFIDENCE,
    cluster: bool = True,
    min_electrodes: int | None = None,
    correct_speed: bool = True,
) -> pd.DataFrame:
    """Measure the prevailing wave in sliding windows from the delays between electrodes.

    Parameters
    ----------
    recording : Recording
        Bad channels are dropped, and the rest filtered to 1–13 Hz. So is one that is
        `band_passed`, since that band is wider.
    shuffles, seed, cluster, min_electrodes
        See `fit_plane`.
    window, step : float
        Length of a window and time between windows, in s. A window must lie 95% within the
        recording. One that is centred in a gap, or loses over a fifth to gaps, is left out.
    confidence : float
        Level at which coherence counts as significant.
    correct_speed : bool
        The tapers blur the spectrum, which shortens all delays in a window alike and so inflates
        the speed, typically by a fifth. By default this is measured, on a copy of the central
        channel with a known delay, and undone. False gives the published estimate. Directions,
        p-values and RMSE are the same either way.

    Returns
    -------
    DataFrame
        A wave table, one row per window: `method`, `time_s` (the window's centre) and the columns
        of `fit_plane`.
    """
    times, arrivals, gain = _delays(recording, window, step, confidence, plain=False)
    fits = fit_plane(
        arrivals,
        recording.positions,
        shuffles=shuffles,
        seed=seed,
        cluster=cluster,
        min_electrodes=min_electrodes,
    )
    waves = _wave_table("group_delay", times, fits)
    return waves.assign(speed_mm_s=waves.speed_mm_s * gain) if correct_speed else waves


def delay_arrivals(
    recording: Recording,
    *,
    window: float = WINDOW_S,
    step: float = STEP_S,
    confidence: float = CONFIDENCE,
    plain: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """Return each window's centre, and its delays (windows × channels) after the central electrode.

    Both are in s. Delays are as published, and NaN where undefined. `plain` takes the slow
    reference path, at the full sampling rate. See `group_delay` for the other keywords.
    """
    return _delays(recording, window, step, confidence, plain)[:2]


def _delays(
    recording: Recording, window: float, step: float, confidence: float, plain: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the centres, the delays, and each window's ratio of measured to true delay."""
    if not (1 <= window <= 60 and 0.01 <= step < np.inf):
        raise ValueError(f"window must be 1–60 s and step 0.01 s or more, not {window} and {step}.")
    recording = prepare(recording)
    time_bandwidth = HALF_BANDWIDTH_HZ * window
    threshold = coherence_threshold(confidence, time_bandwidth)
    centres = _window_centres(recording, window, step)
    arrivals = np.full((len(centres), recording.n_channels), np.nan)
    if not len(centres):
        length = recording.stop - recording.start
        message = f"The recording, {length:.3g} s long, is shorter than a window of {window:g} s."
        warnings.warn(message, stacklevel=2)
        return centres, arrivals, np.empty(0)
    reference = geometry.central_channel(recording.positions, recording.good)
    probe, column = _probe(recording, reference), list(recording.good).index(reference)
    shared = (recording, probe, column, centres, window)
    batches = (
        _plain_coherency(*shared, time_bandwidth)
        if plain
        else sliding_coherency(*shared, step, BAND_HZ, time_bandwidth)
    )
    found = []
    for frequencies, values in batches:
        # The probe is coherent everywhere, so read it only where the real channels are.
        coherent = (np.abs(values[:, :-1]) > threshold).sum(axis=1) - 1
        values[:, -1] *= coherent >= coherent.max(axis=1, keepdims=True) / 2
        found.append(phase_delays(frequencies, values, threshold))
    delays = np.vstack(found)
    arrivals[:, recording.good] = delays[:, :-1]
    arrivals[:, reference] = 0.0
    if not (whole := _clear_of_gaps(recording, centres, window)).any():
        warnings.warn(f"The gaps leave no window of {window:g} s full enough.", stacklevel=3)
    elif np.isfinite(arrivals).sum(axis=1).max() < geometry.min_electrodes(recording.n_channels):
        warnings.warn(
            f"Few channels are coherent with the central one, {recording.channel_names[reference]}."
            " If it is faulty, list it as bad.",
            stacklevel=3,
        )
    gain = np.nan_to_num(delays[:, -1] / _PROBE_DELAY_S, nan=1.0).clip(*_GAIN_LIMITS)
    return centres[whole], arrivals[whole], gain[whole]


def _clear_of_gaps(recording: Recording, centres: np.ndarray, window: float) -> np.ndarray:
    """Return which windows have their centre, and most of their length, outside the gaps."""
    lost = in_gaps(recording)
    times = centres + np.array([[-window / 2], [0], [window / 2]]) - recording.start
    first, middle, last = np.rint(times * recording.fs).astype(int).clip(0, len(lost) - 1)
    so_far = np.cumsum(lost) / recording.fs
    return ~lost[middle] & (so_far[last] - so_far[first] <= _MOST_LOST * window)


def _probe(recording: Recording, reference: int) -> np.ndarray:
    """Return a copy of the reference with a known delay. It is analysed after the good channels."""
    samples = np.arange(len(recording.lfp))
    return CubicSpline(samples, recording.lfp[:, reference])(
        samples - _PROBE_DELAY_S * recording.fs
    )


def _window_centres(recording: Recording, window: float, step: float) -> np.ndarray:
    """Return the multiples of `step` whose window is full enough, or else the middle if it is."""
    needed = MIN_FILL * window - 1e-9
    if recording.stop - recording.start < needed:
        return np.empty(0)
    margin = needed - window / 2
    first, last = (recording.start + margin) / step, (recording.stop - margin) / step
    centres = np.round(np.arange(np.ceil(first), np.floor(last) + 1) * step, 9)
    return centres if len(centres) else np.array([(recording.start + recording.stop) / 2])


def _plain_coherency(
    recording: Recording,
    probe: np.ndarray,
    reference: int,
    centres: np.ndarray,
    window: float,
    time_bandwidth: float,
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    fs, n = recording.fs, round(window * recording.fs)
    lfp = bandpass(np.column_stack([recording.lfp[:, recording.good], probe]), fs, BAND_HZ)
    for centre in centres:
        first = round((centre - recording.start) * fs - n / 2)
        part = lfp[max(first, 0) : first + n]
        frequencies, values = coherency(
            part, fs, reference, time_bandwidth=time_bandwidth, n_fft=n, fade_s=FADE_S
        )
        yield frequencies, values[None]
