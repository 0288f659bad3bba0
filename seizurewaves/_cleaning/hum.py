"""Mains hum that a whole array shares: finding it, and taking it out.

The paper's filter passes a quarter of 50 Hz. That is enough to lock each steepest descent to the
mains cycle, and so to hide delays of a few ms. It stops 60 Hz and the harmonics, which matter only
when they are large enough to sway the channel screening.
"""

import numpy as np
from scipy import fft, signal

from ..recording import Recording
from .gaps import in_gaps

_PROMINENCE = 4.0  # in power, over everything within 12 Hz: a rhythm's harmonics have neighbours
_STEEP = 0.05  # RMS slope of 50 Hz hum, as a share of that of the signal below it
_LARGE = 0.5  # RMS of all the lines, as a share of that of the rest
_HIGHEST_HZ = 500.0
_GLIMPSES, _GLIMPSE_S = 12, 2.0
_MOST_CHANNELS = 128  # an even sample of more has the same quartile


def find_hum(recording: Recording) -> dict[int, float]:
    """Return, by mains frequency in Hz, the typical channel's RMS in µV of hum that matters."""
    fs, lfp = recording.fs, recording.lfp
    n = min(len(lfp), round(_GLIMPSE_S * fs))
    if fs < 104 or n < fs or not len(good := recording.good):
        return {}
    good = good[:: -(-len(good) // _MOST_CHANNELS)]
    starts = np.linspace(0, len(lfp) - n, min(_GLIMPSES, 2 * len(lfp) // n)).astype(int)
    taper, hz = signal.get_window("hann", n), fft.rfftfreq(n, 1 / fs)
    power = np.zeros((len(good), len(hz)))
    for start in starts:
        traces = lfp[start : start + n].T[good].astype(float)
        traces[~np.isfinite(traces).all(axis=1)] = 0
        power += np.abs(fft.rfft((traces - traces.mean(axis=1, keepdims=True)) * taper)) ** 2
    # The upper quartile, since hum may be on one connector alone.
    power = np.quantile(power, 0.75, axis=0) * 2 / (len(starts) * n * (taper**2).sum())
    found, slope = {}, power * hz**2
    for mains in (50, 60):
        lines = np.zeros(len(hz), bool)
        for centre in _harmonics(mains, fs):
            away = np.abs(hz - centre)
            around = (away > 2) & (away < 12) & (np.abs(hz - (110 - mains)) > 2)
            if power[away <= 1].max() > _PROMINENCE * power[around].max():
                lines |= away <= 1.5
        steep = slope[lines & (hz < 55)].sum() > _STEEP**2 * slope[hz < 48].sum()
        if steep or power[lines].sum() > _LARGE**2 * power[~lines & (hz >= 1)].sum():
            found[mains] = float(np.sqrt(power[lines].sum()))
    return found


def without_hum(recording: Recording, mains_hz: list[int]) -> Recording:
    """Subtract from the good channels the hum at each mains frequency, with its harmonics.

    Sinusoids are fitted to each second, outside its gaps, and the fits are cross-faded. That
    follows a drifting supply, does not ring at an edge, and treats all channels alike.
    """
    if not mains_hz:
        return recording
    fs, good, kept = recording.fs, recording.good, ~in_gaps(recording)
    hz = np.unique(np.concatenate([_harmonics(mains, fs) for mains in mains_hz]))
    half, lfp = round(fs / 2), np.array(recording.lfp)
    offsets = np.arange(-half, half)
    waves = np.exp(2j * np.pi * np.outer(offsets / fs, hz)).view(float)
    waves = np.hstack([waves, waves * offsets[:, None] / half])  # off the nominal frequency
    design = np.hstack([waves, np.vander(offsets / half, 3)])
    fade = signal.get_window("hann", 2 * half)[:, None]
    for centre in range(0, len(lfp) + half, half):
        rows = np.flatnonzero((centre + offsets >= 0) & (centre + offsets < len(lfp)))
        rows = rows[kept[centre + offsets[rows]]]
        if len(rows) >= 0.04 * fs:
            at, weight = np.ix_(centre + offsets[rows], good), np.sqrt(fade[rows])
            inverse = np.linalg.pinv(design[rows] * weight, 1e-6)[:-3]
            with np.errstate(invalid="ignore"):  # a broken channel may hold inf
                fit = inverse @ (recording.lfp[at] * weight)
                lfp[at] -= fade[rows] * (waves[rows] @ fit)
    return recording.replace(lfp=lfp)


def _harmonics(mains: int, fs: float) -> np.ndarray:
    return np.arange(mains, min(fs / 2 - 1, _HIGHEST_HZ), mains, dtype=float)
