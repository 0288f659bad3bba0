"""Group delay: time each electrode by the phase of its coherency with the central one."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from .._cleaning.gaps import in_gaps
from .._notices import warn
from ..filters import bandpass, bandpass_kernel
from ..recording import Recording
from . import geometry, max_descent
from ._sliding import Tapers, Windows
from .coherence import (
    BAND_HZ,
    CONFIDENCE,
    _phase_delays,
    coherence_threshold,
    coherency,
    n_tapers,
    phase_delays,
)
from .plane import _wave_table, fit_plane
from .preprocessing import prepare

WINDOW_S = 10.0
STEP_S = 0.1
HALF_BANDWIDTH_HZ = 2.0
MIN_FILL = 0.95
_MOST_LOST = 0.2  # of a window, to gaps
_PROBE_DELAY_S = 0.002
_GAIN_LIMITS = (0.25, 2.0)  # beyond these the spectrum is too narrow to calibrate
# The last tapers are large at a window's edge. A discharge that the edge cuts becomes a step, at
# the same instant on every channel, whose leakage would pull the delays towards zero.
_FADE_S = 0.1
_BATCH = 32  # windows whose delays are fitted together
_AUTHORS_FILTER_ORDER = 150  # at any sampling rate
_AUTHORS_PADDING = 4  # doublings of the transform, beyond the next power of two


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
    as_published: bool = False,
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
        the speed. By default this is measured, on a copy of the central channel with a known
        delay, and undone. Directions, p-values and RMSE are the same either way.
    as_published : bool
        Give the estimates of the authors' code. It filters to 1–50 Hz (unless the recording is
        `band_passed`), leaves the central channel's offset in, does not fade the window's edges
        or unwrap the phase, passes more slopes because it pads its transform, and never corrects
        the speed.

    Returns
    -------
    DataFrame
        A wave table, one row per window: `method`, `time_s` (the window's centre) and the columns
        of `fit_plane`.

    Examples
    --------
    >>> from seizurewaves.datasets.clip import synthetic_clip
    >>> round(group_delay(synthetic_clip(direction_deg=60)).direction_deg.median(), -1).item()
    60.0
    """
    times, arrivals, gain = _delays(
        recording, window, step, confidence, False, as_published, _FADE_S
    )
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
    as_published: bool = False,
    fade_s: float = 0.0,
) -> tuple[np.ndarray, np.ndarray]:
    """Return each window's centre, and its delays (windows × channels) after the central electrode.

    Parameters
    ----------
    recording, window, step, confidence, as_published
        See `group_delay`.
    plain : bool
        Take the default estimator's slow reference path, at the full sampling rate.
    fade_s : float
        Time in s over which each window fades in, and out. The textbook's estimate has no fade.
        `group_delay` fits its planes to the delays that 0.1 s gives, since without it a discharge
        that the window's edge cuts pulls the delays towards zero.

    Returns
    -------
    times, delays : array
        Both in s. Delays are uncorrected, and NaN where undefined.
    """
    if as_published and (plain or fade_s):
        raise ValueError(
            "The authors' estimator has no plain path or fade; leave out as_published."
        )
    return _delays(recording, window, step, confidence, plain, as_published, fade_s)[:2]


def _delays(
    recording: Recording,
    window: float,
    step: float,
    confidence: float,
    plain: bool,
    as_published: bool,
    fade_s: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the centres, the delays, and each window's ratio of measured to true delay."""
    if not (1 <= window <= 60 and 0.01 <= step < np.inf):
        raise ValueError(f"window must be 1–60 s and step 0.01 s or more, not {window} and {step}.")
    if not 0 <= fade_s <= window / 2:
        raise ValueError(f"fade_s must lie between 0 and half the window, not {fade_s}.")
    recording = prepare(recording)
    threshold = coherence_threshold(confidence, HALF_BANDWIDTH_HZ * window)
    centres = _window_centres(recording, window, step)
    arrivals = np.full((len(centres), recording.n_channels), np.nan)
    if not len(centres):
        length = recording.stop - recording.start
        message = f"The recording, {length:.3g} s long, is shorter than a window of {window:g} s."
        warn("too_short", message)
        return centres, arrivals, np.empty(0)
    reference = geometry.central_channel(recording.positions, recording.good)
    if as_published:
        delays = _authors_delays(recording, reference, centres, window, step, confidence)
        gain = np.ones(len(centres))
    else:
        batches = (_plain_coherency if plain else _fast_coherency)(
            recording, reference, centres, window, step, fade_s
        )
        delays, gain = _delays_and_gain(batches, threshold)
        delays[:, recording.good == reference] = 0.0
    arrivals[:, recording.good] = delays
    if not (whole := _clear_of_gaps(recording, centres, window)).any():
        warn("gaps", f"The gaps leave no window of {window:g} s full enough.", stacklevel=3)
    elif np.isfinite(arrivals).sum(axis=1).max() < geometry.min_electrodes(recording.n_channels):
        warn(
            "incoherent",
            f"Few channels are coherent with the central one, {recording.channel_names[reference]}."
            " If it is faulty, list it as bad.",
            stacklevel=3,
        )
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


def _delays_and_gain(
    batches: Iterator[tuple[np.ndarray, np.ndarray]], threshold: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the channels' delays, and the share of the probe's delay that comes out."""
    found = []
    for frequencies, values in batches:
        # The probe is coherent everywhere, so read it only where the real channels are.
        coherent = (np.abs(values[:, :-1]) > threshold).sum(axis=1) - 1
        values[:, -1] *= coherent >= coherent.max(axis=1, keepdims=True) / 2
        found.append(phase_delays(frequencies, values, threshold))
    delays = np.vstack(found)
    gain = np.nan_to_num(delays[:, -1] / _PROBE_DELAY_S, nan=1.0)
    return delays[:, :-1], gain.clip(*_GAIN_LIMITS)


def _fast_coherency(
    recording: Recording,
    reference: int,
    centres: np.ndarray,
    window: float,
    step: float,
    fade_s: float,
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield the frequencies, and the coherency (windows × channels × frequencies) in batches."""
    response = bandpass_kernel(recording.fs, BAND_HZ)
    windows = Windows(
        recording, _probe(recording, reference), True, response, centres, window, step
    )
    time_bandwidth = HALF_BANDWIDTH_HZ * window
    tapers = Tapers(time_bandwidth, n_tapers(time_bandwidth), fade_s)
    column = list(recording.good).index(reference)
    for first in range(0, len(centres), _BATCH):
        numbers = range(len(centres))[first : first + _BATCH]
        frequencies, values = zip(*(windows.coherency(k, column, tapers) for k in numbers))
        yield frequencies[0], np.array(values)


def _plain_coherency(
    recording: Recording,
    reference: int,
    centres: np.ndarray,
    window: float,
    step: float,
    fade_s: float,
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield the same as `_fast_coherency`, by a Fourier transform per taper and channel."""
    fs, n = recording.fs, round(window * recording.fs)
    traces = np.column_stack([recording.lfp[:, recording.good], _probe(recording, reference)])
    lfp = bandpass(traces, fs, BAND_HZ)
    column = list(recording.good).index(reference)
    for centre in centres:
        first = round((centre - recording.start) * fs - n / 2)
        part = lfp[max(first, 0) : first + n]
        frequencies, values = coherency(
            part, fs, column, time_bandwidth=HALF_BANDWIDTH_HZ * window, n_fft=n, fade_s=fade_s
        )
        yield frequencies, values[None]


def _authors_delays(
    recording: Recording,
    reference: int,
    centres: np.ndarray,
    window: float,
    step: float,
    confidence: float,
) -> np.ndarray:
    """Return the good channels' delays as the authors' code gives them.

    It pads to 2¹⁸ points. Padding to twice the window gives the same line through the phase, so
    only the line's test has to count the points that are not computed.
    """
    fs, response = recording.fs, np.ones(1)
    if not recording.band_passed:
        response = bandpass_kernel(fs, max_descent.BAND_HZ, _AUTHORS_FILTER_ORDER / fs)
    central = recording.lfp[:, reference].astype(float)
    windows = Windows(recording, central, False, response, centres, window, step)
    delays = []
    for number, centre in enumerate(centres):
        samples = _samples_within(recording, centre, window / 2)
        # Their window runs from its first sample to its last, so it often has one taper fewer.
        time_bandwidth = HALF_BANDWIDTH_HZ * (samples - 1) / fs
        count = int(2 * time_bandwidth + 1e-9) - 1
        tapers = Tapers(round(time_bandwidth, 2), count, padded=True)
        frequencies, values = windows.coherency(number, -1, tapers)
        threshold = coherence_threshold(confidence, (count + 1) / 2)
        padded = 2 ** (np.ceil(np.log2(samples)) + _AUTHORS_PADDING)
        delays.append(_phase_delays(frequencies, values[:-1], threshold, False, fs / padded))
    return np.array(delays)


def _samples_within(recording: Recording, centre_s: float, reach_s: float) -> int:
    """Count the samples that lie at most `reach_s` from a time."""
    middle, reach = (centre_s - recording.start) * recording.fs, reach_s * recording.fs + 1e-6
    first = max(np.ceil(middle - reach), 0)
    last = min(np.floor(middle + reach), len(recording.lfp) - 1)
    return int(last - first) + 1
