"""Two clinical markers of where a seizure starts, which Diamond et al. (2021) compare with.

Their constants come from public reimplementations, not from the papers that introduced them.
"""

import numpy as np
import pandas as pd
from scipy import ndimage, signal

from ..recording import Recording
from ..waves.preprocessing import without_broken

SLOW_HZ, FAST_HZ = (3.5, 12.4), (12.4, 97.0)
BIAS, ALARM = 0.5, 15.0
# With 1 s windows the ratio is so noisy that a tenth of quiet channels raise a false alarm.
RATIO_WINDOW_S, RATIO_STEP_S, INDEX_S = 2.0, 0.5, 5.0
GAMMA_HZ, RHYTHM_HZ = (80.0, 150.0), (4.0, 30.0)
BASELINE_S, LOCKING_WINDOW_S, LOCKING_STEP_S = 30.0, 3.0, 1 / 3
RECRUITED_SD = 2.5


def energy_ratio(recording: Recording) -> pd.DataFrame:
    """Return the energy at 12.4–97 Hz over that at 3.5–12.4 Hz, by time (rows, in s) and channel.

    Windows are 2 s long, every 0.5 s, and timed at their middle. A bad channel is NaN.
    """
    good, fs = _usable(recording, FAST_HZ[1], INDEX_S), recording.fs
    width, step = round(RATIO_WINDOW_S * fs), round(RATIO_STEP_S * fs)
    ratios, times = {}, np.empty(0)
    for channel in good:
        f, times, power = signal.spectrogram(
            recording.lfp[:, channel], fs, "hann", width, width - step
        )
        slow, fast = (
            power[(f >= low) & (f < high)].sum(axis=0) for low, high in (SLOW_HZ, FAST_HZ)
        )
        ratios[channel] = np.divide(fast, slow, out=np.zeros_like(fast), where=slow > 0)
    table = pd.DataFrame(ratios, pd.Index(recording.start + times, name="time_s"))
    return table.reindex(columns=range(recording.n_channels))


def epileptogenicity_index(recording: Recording) -> pd.DataFrame:
    """Rank channels by how early and how strongly fast activity takes over.

    A cumulative sum of the `energy_ratio`'s excess over its running mean detects the rise.
    Returns, by channel, `detected_s` and `index`: the mean ratio over the next 5 s, divided by 1 s
    plus the delay after the earliest channel, and scaled to the largest. Without a detection they
    are NaN and 0.
    """
    ratios = energy_ratio(recording).dropna(axis="columns")
    table = pd.DataFrame({"detected_s": np.nan, "index": 0.0}, index=range(recording.n_channels))
    for channel, ratio in zip(ratios.columns, ratios.to_numpy().T):
        total = np.cumsum(ratio - np.cumsum(ratio) / np.arange(1, len(ratio) + 1) - BIAS)
        if len(alarms := np.flatnonzero(total - np.minimum.accumulate(total) > ALARM)):
            at = total[: alarms[0]].argmin()
            table.loc[channel] = (
                ratios.index[at],
                ratio[at : at + round(INDEX_S / RATIO_STEP_S)].mean(),
            )
    strength = table["index"] / (table.detected_s - table.detected_s.min() + 1)
    return table.assign(index=(strength / strength.max()).fillna(0))


def phase_locked_high_gamma(recording: Recording) -> pd.DataFrame:
    """Return, by time (rows) and channel, how much high gamma is locked to the seizure's rhythm.

    It is ``|mean(a·exp(i(φ − ψ)))|`` over 3 s, with a the 80–150 Hz envelope relative to the 30 s
    before onset, φ the phase of 4–30 Hz and ψ the phase of the envelope in that band.
    """
    good = _usable(recording, GAMMA_HZ[1], LOCKING_WINDOW_S)
    fs, times = recording.fs, recording.times
    baseline = (times >= -BASELINE_S) & (times < 0)
    if baseline.sum() < fs:
        raise ValueError(
            "High gamma needs a baseline before time 0, but the recording starts at"
            f" {recording.start:g} s."
        )

    def analytic(trace: np.ndarray, band_hz: tuple[float, float]) -> np.ndarray:
        return signal.hilbert(
            signal.sosfiltfilt(signal.butter(4, band_hz, "bandpass", fs=fs, output="sos"), trace)
        )

    width = round(LOCKING_WINDOW_S * fs)
    centres = np.arange(width // 2, len(times) - width // 2, round(LOCKING_STEP_S * fs))
    table = pd.DataFrame(
        np.nan, pd.Index(times[centres], name="time_s"), range(recording.n_channels)
    )
    for channel in good:
        envelope = np.abs(analytic(recording.lfp[:, channel], GAMMA_HZ))
        lag = np.angle(analytic(recording.lfp[:, channel], RHYTHM_HZ)) - np.angle(
            analytic(envelope, RHYTHM_HZ)
        )
        locked = envelope / envelope[baseline].mean() * np.exp(1j * lag)
        table[channel] = np.abs(ndimage.uniform_filter1d(locked, width)[centres])
    return table


def recruitment_times(high_gamma: pd.DataFrame) -> pd.Series:
    """Return when each channel first passes the table's mean by 2.5 SD, in s; NaN if never."""
    above = high_gamma > np.nanmean(high_gamma) + RECRUITED_SD * np.nanstd(high_gamma)
    return above.idxmax().where(above.any())


def _usable(recording: Recording, highest_hz: float, shortest_s: float) -> np.ndarray:
    if recording.fs <= 2 * highest_hz or recording.stop - recording.start <= shortest_s:
        raise ValueError(
            f"This marker needs a rate above {2 * highest_hz:g} Hz and over {shortest_s:g} s, not"
            f" {recording}."
        )
    return without_broken(recording).good
