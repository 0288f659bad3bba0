"""A synthetic seizure on a clinical grid, and a real cortex to put it on."""

from pathlib import Path

import numpy as np
from scipy import fft, signal

from .._extras import require
from ..io.surfaces import read_surface
from ..recording import Recording
from ..surface import Surface

FS = 1000.0
ONSET_ZONE_MM = 9.0


def clinical_grid() -> np.ndarray:
    """Return the positions in mm of an 8 × 8 grid at 10 mm pitch."""
    return 10.0 * np.argwhere(np.ones((8, 8)))[:, ::-1]


def template_cortex() -> Surface:
    """Return FreeSurfer's average left pial surface (fsaverage5), from nilearn's own files."""
    folder = Path(str(require("nilearn", "surfaces").__file__)).parent
    return read_surface(folder / "datasets/data/fsaverage5/pial_left.gii.gz")


def drape_grid(cortex: Surface, corner_mm: tuple[float, float] = (-55, -20)) -> np.ndarray:
    """Return the vertices under a clinical grid laid on the side of a left hemisphere.

    The grid's first electrode is at (y, z) = `corner_mm`. Each takes the outermost vertex near it.
    """
    aside = np.linalg.norm(cortex.vertices[:, None, 1:] - (clinical_grid() + corner_mm), axis=2)
    return (cortex.vertices[:, :1] + aside**2).argmin(axis=0)


def grid_seizure(
    positions: np.ndarray,
    distances_mm: np.ndarray,
    *,
    duration: float = 60.0,
    baseline: float = 0.0,
    noise_uv: float = 60.0,
    seed: int = 0,
    fs: float = FS,
    rhythm_hz: tuple[float, float] = (6.0, 3.0),
    fast_s: float = 6.0,
    gamma_follows: bool = False,
) -> Recording:
    """Return rhythmic discharges that spread from a source at 300 mm/s, in 1/f noise.

    Parameters
    ----------
    positions : array
        Of the electrodes, in mm.
    distances_mm : array
        From the source to each electrode. Several rows are its places at evenly spaced times.
    duration : float
        Length of the seizure in s.
    baseline : float
        Time in s before onset. With one, the seizure opens with fast activity. That activity, and
        high gamma locked to the discharges, appear only within 9 mm of the source's first place.
    noise_uv : float
        Standard deviation of the noise in µV.
    seed : int
        Seed of all that is random.
    fs : float
        Sampling rate in Hz; over 300 with a `baseline`.
    rhythm_hz : tuple
        The rhythm glides from the first to the second. It fades by e every 20 mm.
    fast_s : float
        Length of the fast activity in s.
    gamma_follows : bool
        Let the gamma move with the source.

    Returns
    -------
    Recording
    """
    if baseline and fs <= 300:
        raise ValueError(f"With a baseline, fs must exceed 300 Hz to hold high gamma; it is {fs}.")
    rng, rows = np.random.default_rng(seed), np.atleast_2d(distances_mm)
    times = np.arange(round((baseline + duration) * fs)) / fs - baseline
    spectrum = fft.rfft(rng.standard_normal((len(positions), len(times))))
    noise = fft.irfft(
        spectrum / np.sqrt(np.maximum(fft.rfftfreq(len(times), 1 / fs), 0.5)), len(times)
    )
    lfp = noise * noise_uv / noise.std()
    rhythm_from, (first_hz, last_hz) = fast_s * (baseline > 0), rhythm_hz
    for trace, column in zip(lfp, rows.T):
        distance = np.interp(times, np.linspace(0, duration, len(column)), column)
        t = times - distance / 300
        phase = 2 * np.pi * (first_hz * t + (last_hz - first_hz) / 2 * t**2 / duration)
        spike = np.exp(1.5 * (np.cos(phase) - 1))
        on = np.clip(t - rhythm_from + 0.5, 0, 1)
        trace -= 1500 * np.exp(-distance / 20) * on * (spike - 0.37)
        if baseline and column[0] <= ONSET_ZONE_MM:
            trace += (
                120 * np.sin(2 * np.pi * (28 * t + rng.random())) * ((t > 0) & (t < rhythm_from))
            )
        firing = (distance if gamma_follows else column[0]) <= ONSET_ZONE_MM
        if baseline and firing.any():
            gamma = signal.butter(4, (80, 150), "bandpass", fs=fs, output="sos")
            bursts = on * spike**2 * signal.sosfilt(gamma, rng.standard_normal(len(t)))
            trace += 300 * firing * bursts
    return Recording(
        lfp.T,
        fs,
        positions,
        start=-baseline,
        duration=duration,
        name="Synthetic grid",
        synthetic=True,
    )
