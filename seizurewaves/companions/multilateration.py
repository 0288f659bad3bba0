"""Locate the source of ictal waves from phase differences (Diamond et al. 2021).

The paper's text gives the band, the speed, the 0.5 mm margin, the 30 mm reach and the four pairs.
The other constants are from its first author's later toolbox, and may differ from those of 2021.
"""

import os
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import pandas as pd
from numba import njit
from scipy import fft, ndimage, signal
from scipy.spatial import KDTree

from .. import _progress
from .._cleaning.gaps import in_gaps
from .._notices import warn
from ..io.surfaces import read_surface
from ..recording import Recording
from ..surface import Surface
from ..waves import geometry
from ..waves.preprocessing import downsample, without_broken
from .source_space import REACH_MM, SourceSpace, source_space

BAND_HZ = (2.0, 12.0)
SPEED_MM_S = 300.0
STRONGEST = 14
PAIR_MM = 12.0
FREQUENCY_RATIO = 1.143
MAX_RANGE_SHARE = 0.9
MARGIN_MM = 0.5
MIN_PAIRS = 4
MAX_MISFIT_MM2 = 10.0
_RANGE_STEP_MM = 0.25  # range differences are rounded to this, so that hyperbolae can be reused
_UNITS_PER_MM2 = 50  # squared distances are kept as 16-bit counts, which stop at 36 mm
_CACHE_BYTES = 10**9


def locate_source(
    recording: Recording,
    *,
    surface: Surface | SourceSpace | tuple | str | os.PathLike[str] | None = None,
    speed: float = SPEED_MM_S,
    band_hz: tuple[float, float] = BAND_HZ,
    step: float | None = None,
    max_misfit: float = MAX_MISFIT_MM2,
) -> pd.DataFrame:
    """Locate, at each sample, the point from which the waves on a clinical grid spread.

    Two electrodes' phases give the difference of their distances from the source,
    dᵢ − dⱼ = −c·(φᵢ − φⱼ) / 2πf, which puts it on a hyperbola. The source is the point nearest to
    all hyperbolae. This is for research, and not for clinical decisions.

    Parameters
    ----------
    recording : Recording
        Unfiltered voltages. Listed, flat, clipped and NaN channels are left out, but not
        outliers: the loudest channels are the ones nearest the source.
    surface : Surface, (vertices, faces), path or SourceSpace, optional
        The cortex, or a FreeSurfer or GIFTI file of it. By default it is taken to be flat.
    speed : float
        The waves' assumed speed c, in mm/s.
    band_hz : tuple
        The band whose phase is used.
    step : float, optional
        Time between estimates in s. By default every sample, at up to 1 kHz.
    max_misfit : float
        The largest `misfit_mm2` that counts as a solution. With ``np.inf``, the best point is
        kept however badly the hyperbolae meet.

    Returns
    -------
    DataFrame
        A row for each sample that has a solution: `time_s`, `x_mm`, `y_mm`, `z_mm` if the positions
        are 3-D, `n_pairs`, `misfit_mm2`, the mean squared distance to the hyperbolae (each taken
        as 36 mm at most), and `frequency_hz`, the rhythm at the nearest usable electrode.

    Examples
    --------
    >>> from seizurewaves.datasets.ecog import clinical_grid, grid_seizure
    >>> grid = clinical_grid()
    >>> seizure = grid_seizure(grid, np.linalg.norm(grid - [33, 42], axis=1), duration=10)
    >>> locate_source(seizure, step=0.1)[["x_mm", "y_mm"]].median().round().tolist()
    [33.0, 42.0]
    """
    if not (
        0 < speed < np.inf
        and 0 < band_hz[0] < band_hz[1] < min(recording.fs, 1000) / 2
        and (step is None or step > 0)
    ):
        raise ValueError(
            "speed and step must be positive, and the band below half the sampling rate; they are"
            f" {speed}, {step} and {band_hz}."
        )
    if not max_misfit > 0:
        raise ValueError(f"max_misfit must be positive, in mm², or np.inf; it is {max_misfit}.")
    space = _space(recording.positions, surface)
    recording = downsample(without_broken(recording))
    pairs = _pairs(recording, space)
    samples = np.arange(0, len(recording.lfp), max(1, round((step or 0) * recording.fs)))
    ranges, frequency = _range_differences(recording, samples, pairs, speed, band_hz)
    ranges[in_gaps(recording, 1 / band_hz[0])[samples]] = np.nan
    ranges[~(np.abs(ranges) < MAX_RANGE_SHARE * space.separations[tuple(pairs.T)])] = np.nan
    steps = np.rint(ranges / _RANGE_STEP_MM)
    rows = np.array(_intersections(space, pairs, steps, max_misfit)).reshape(-1, 4)
    if not len(rows):
        warn(
            "no_source", "No source was found: at no time do four pairs of electrodes agree on one."
        )
    at, vertex, count = rows[:, :3].T.astype(int)
    places = dict(zip(["x_mm", "y_mm", "z_mm"], space.points[vertex].T))
    nearest = recording.good[space.distances[np.ix_(recording.good, vertex)].argmin(axis=0)]
    return pd.DataFrame(
        {
            "time_s": recording.times[samples[at]],
            **places,
            "n_pairs": count,
            "misfit_mm2": rows[:, 3],
            "frequency_hz": frequency[at, nearest].astype(float),
        }
    )


def _space(positions: np.ndarray, surface: object) -> SourceSpace:
    if isinstance(surface, SourceSpace):
        if not np.array_equal(surface.electrodes, positions):
            raise ValueError("This SourceSpace was made for other electrode positions.")
        return surface
    if isinstance(surface, str | os.PathLike):
        surface = read_surface(surface)
    elif isinstance(surface, tuple | list):
        surface = Surface(*surface)
    if not (surface is None or isinstance(surface, Surface)):
        raise ValueError(
            f"surface must be a Surface, (vertices, faces) or a path, not {type(surface).__name__}."
        )
    return source_space(positions, surface)


def _pairs(recording: Recording, space: SourceSpace) -> np.ndarray:
    pitch = geometry.pitch(recording.positions)
    pairs = KDTree(recording.positions).query_pairs(PAIR_MM, output_type="ndarray")
    pairs = pairs[
        np.isin(pairs, recording.good).all(axis=1) & np.isfinite(space.separations[tuple(pairs.T)])
    ]
    if pitch < geometry.CLINICAL_PITCH_MM or len(pairs) < MIN_PAIRS:
        raise ValueError(
            f"Locating a source needs a pitch from {geometry.CLINICAL_PITCH_MM:g} to {PAIR_MM:g} mm"
            f" and {MIN_PAIRS} pairs of usable neighbours; here the pitch is {pitch:.3g} mm, with"
            f" {len(pairs)} pairs."
        )
    return pairs


def _range_differences(
    recording: Recording,
    samples: np.ndarray,
    pairs: np.ndarray,
    speed: float,
    band_hz: tuple[float, float],
) -> tuple[np.ndarray, np.ndarray]:
    """Return dᵢ − dⱼ in mm by sample and pair (NaN if it does not qualify), and channels' Hz."""
    fs, n = recording.fs, len(recording.lfp)
    if n < fs:
        raise ValueError(f"Locating a source needs at least 1 s of data, not {n / fs:.2g} s.")
    sos = signal.butter(3, band_hz, "bandpass", fs=fs, output="sos")
    phase, frequency, envelope = np.full((3, len(samples), recording.n_channels), -1, np.float32)
    for channel in recording.good:
        analytic = signal.hilbert(
            signal.sosfiltfilt(sos, recording.lfp[:, channel]), fft.next_fast_len(n)
        )[:n]
        rate = np.gradient(np.unwrap(np.angle(analytic))) * fs / (2 * np.pi)
        frequency[:, channel] = ndimage.median_filter(rate, round(fs) | 1)[samples]
        phase[:, channel] = np.angle(analytic[samples])
        envelope[:, channel] = np.abs(analytic[samples])
    weakest = np.sort(envelope, axis=1)[:, [-min(STRONGEST, len(recording.good))]]
    strong = (envelope >= weakest) & (envelope > 1e-6 * envelope.max()) & (frequency > 0)
    i, j = pairs.T
    low = np.minimum(frequency[:, i], frequency[:, j])
    high = np.maximum(frequency[:, i], frequency[:, j])
    usable = strong[:, i] & strong[:, j] & (high <= FREQUENCY_RATIO * low)
    cycles = ((phase[:, i] - phase[:, j]) / (2 * np.pi) + 0.5) % 1 - 0.5
    return -speed * cycles / np.where(usable, (low + high) / 2, np.nan), frequency


def _intersections(
    space: SourceSpace, pairs: np.ndarray, steps: np.ndarray, max_misfit: float
) -> list[tuple]:
    """Return the sample, vertex, number of pairs and misfit of each solution."""
    field, found = _hyperbola_fields(space, pairs), []
    total = np.zeros(len(space.points), np.uint32)
    active: set[tuple[int, float]] = set()
    for sample in _progress.steps(
        np.flatnonzero(np.isfinite(steps).sum(axis=1) >= MIN_PAIRS), "sources"
    ):
        usable = np.flatnonzero(np.isfinite(steps[sample]))
        now = {
            key
            for key in zip(usable.tolist(), steps[sample, usable].tolist())
            if field(*key) is not None
        }
        for key in active - now:  # from one sample to the next, most hyperbolae stay
            total -= field(*key)
        for key in now - active:
            total += field(*key)
        active, vertex = now, total.argmin()
        if (
            len(now) >= MIN_PAIRS
            and (misfit := total[vertex] / _UNITS_PER_MM2 / len(now)) <= max_misfit
        ):
            reach = space.distances[pairs[[pair for pair, _ in now]], vertex].max(axis=1).min()
            if reach <= REACH_MM:
                found.append((sample, vertex, len(now), misfit))
    return found


def _hyperbola_fields(space: SourceSpace, pairs: np.ndarray) -> Callable:
    """Return a function for every point's squared distance to a hyperbola; None if it is empty."""
    points = np.zeros((3, len(space.points)), np.float32)
    points[: space.points.shape[1]] = space.points.T

    @lru_cache(maxsize=max(256, _CACHE_BYTES // (2 * len(space.points))))
    def field(pair: int, steps: float) -> np.ndarray | None:
        first, second = space.distances[pairs[pair]]
        near = np.flatnonzero(np.maximum(first, second) <= REACH_MM)
        on = near[np.abs(first[near] - second[near] - steps * _RANGE_STEP_MM) <= MARGIN_MM]
        return _squared_distances(points, on) if len(on) else None

    return field


@njit(cache=True, fastmath=True)
def _squared_distances(points: np.ndarray, targets: np.ndarray) -> np.ndarray:
    x, y, z = points[0], points[1], points[2]
    least = np.full(len(x), 65_000 / _UNITS_PER_MM2, np.float32)
    for k in targets:
        a, b, c = x[k], y[k], z[k]
        for v in range(len(x)):
            least[v] = min(least[v], (x[v] - a) ** 2 + (y[v] - b) ** 2 + (z[v] - c) ** 2)
    return (least * _UNITS_PER_MM2 + 0.5).astype(np.uint16)
