"""Synthetic recordings with a planted pattern, or with no wave at all. No estimator is used."""

from collections.abc import Callable

import numpy as np
from scipy import fft
from scipy.spatial.distance import cdist

from ..recording import Recording

FS = 500.0
RHYTHM_HZ = 7.0
NULLS = (
    "fine noise",
    "smooth noise",
    "very smooth noise",
    "simultaneous discharge",
    "standing oscillation",
    "volume conduction",
    "mains hum",
)
_SCALES = {"fine noise": 0.08, "very smooth noise": 1.0}

Waveform = Callable[[np.ndarray], np.ndarray]


def spike_and_wave(times_s: np.ndarray) -> np.ndarray:
    """Return a discharge of height 1 whose trough is at time 0."""
    return 0.3 * np.exp(-(((times_s - 0.09) / 0.05) ** 2)) - np.exp(-((times_s / 0.02) ** 2))


def smooth_noise(
    positions: np.ndarray, seconds: float, rng: np.random.Generator, scale: float = 0.3
) -> np.ndarray:
    """Return 1/f noise of unit SD, alike over `scale` of the array's width, and a little white.

    Parameters
    ----------
    positions : array
        Of the electrodes, in mm.
    seconds : float
        Length of the noise.
    rng : Generator
        The source of randomness.
    scale : float
        The distance over which electrodes are alike, as a share of the array's width.

    Returns
    -------
    array
        Samples × channels, at `FS` Hz.
    """
    n, length = round(seconds * FS), scale * np.ptp(positions, axis=0).max()
    variance, modes = np.linalg.eigh(np.exp(-((cdist(positions, positions) / length) ** 2) / 2))
    spectrum = fft.rfft(rng.standard_normal((len(positions), n)))
    slow = fft.irfft(spectrum / np.sqrt(np.maximum(fft.rfftfreq(n, 1 / FS), 0.5)), n)
    noise = slow.T @ (modes * np.sqrt(np.maximum(variance, 0)) @ modes.T)
    return noise / noise.std() + 0.05 * rng.standard_normal(noise.shape)


def planted_pattern(
    pattern: str,
    positions: np.ndarray,
    *,
    direction_deg: float = 0.0,
    speed_mm_s: float = 300.0,
    centre_mm: tuple[float, float] | None = None,
    noise: float = 0.2,
    seconds: float = 10.0,
    waveform: Waveform = spike_and_wave,
    seed: int = 0,
) -> Recording:
    """Return a "plane", "source", "sink" or "rotating" wave in smooth noise.

    Parameters
    ----------
    pattern : str
        A rotation is a 7 Hz rhythm that turns counter-clockwise. The others are discharges, two or
        three a second.
    positions : array
        Of the electrodes, in mm.
    direction_deg, speed_mm_s : float
        A plane's direction of travel, and the speed of all but a rotation.
    centre_mm : tuple, optional
        The (x, y) of a source, sink or rotation. By default the array's centre.
    noise : float
        The noise's SD as a share of the wave's.
    seconds : float
        Length of the recording.
    waveform : callable
        The shape of a discharge, by time in s.
    seed : int
        Seed of the noise and of the discharges' times.

    Returns
    -------
    Recording
    """
    rng, times = np.random.default_rng(seed), np.arange(round(seconds * FS))[:, None] / FS
    offsets = (positions - (positions.mean(axis=0) if centre_mm is None else centre_mm)) @ [1, 1j]
    paths = {
        "plane": (offsets * np.exp(-1j * np.radians(direction_deg))).real,
        "source": np.abs(offsets),
        "sink": -np.abs(offsets),
    }
    if pattern == "rotating":
        wave = np.cos(2 * np.pi * RHYTHM_HZ * times - np.angle(offsets))
    elif pattern in paths:
        wave = _discharges(times, paths[pattern] / speed_mm_s, waveform, rng)
    else:
        raise ValueError(f"pattern must be plane, source, sink or rotating, not {pattern!r}.")
    lfp = wave / wave.std() + noise * smooth_noise(positions, seconds, rng)
    return Recording(200 * lfp, FS, positions, name=f"Synthetic {pattern}", synthetic=True)


def null_recording(
    kind: str, positions: np.ndarray, *, seconds: float = 10.0, seed: int = 0
) -> Recording:
    """Return one of `NULLS`: a recording in which nothing travels.

    Parameters
    ----------
    kind : str
        One of `NULLS`.
    positions : array
        Of the electrodes, in mm.
    seconds : float
        Length of the recording.
    seed : int
        Seed of all that is random.

    Returns
    -------
    Recording
    """
    if kind not in NULLS:
        raise ValueError(f"kind must be one of {NULLS}, not {kind!r}.")
    rng, times = np.random.default_rng(seed), np.arange(round(seconds * FS))[:, None] / FS
    lfp = smooth_noise(positions, seconds, rng, _SCALES.get(kind, 0.3))
    offsets = (positions - rng.choice(positions)) / np.ptp(positions, axis=0).max()
    gains = rng.lognormal(0, 0.4, len(positions))
    train = _discharges(times, np.zeros(1), spike_and_wave, rng)
    if kind == "simultaneous discharge":
        lfp += 20 * train * gains
    elif kind == "standing oscillation":
        mode = np.cos(offsets @ rng.normal(0, 4, 2))
        lfp += 7 * np.sin(2 * np.pi * rng.uniform(5, 12) * times) * mode
    elif kind == "volume conduction":
        lfp += 40 * train / (1 + (offsets**2).sum(axis=1) / 0.3**2)
    elif kind == "mains hum":  # each electrode picks it up in a phase of its own
        phases = offsets @ rng.normal(0, 1, 2) + rng.normal(0, 0.3, len(positions))
        lfp += 20 * gains * np.sin(2 * np.pi * rng.choice([50, 60]) * times + phases)
    return Recording(40 * lfp, FS, positions, name=f"Synthetic {kind}", synthetic=True)


def _discharges(
    times: np.ndarray, delays_s: np.ndarray, waveform: Waveform, rng: np.random.Generator
) -> np.ndarray:
    wave, reach = np.zeros((len(times), len(delays_s))), np.abs(delays_s).max() + 0.3
    for moment in np.cumsum(rng.uniform(0.3, 0.5, round(len(times) / FS / 0.3) + 4)) - 1:
        near = slice(*np.searchsorted(times[:, 0], [moment - reach, moment + reach]))
        wave[near] += waveform(times[near] - moment - delays_s)
    return wave
