"""A short synthetic seizure with a known wave."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..recording import Recording


def utah_positions() -> np.ndarray:
    """Return the 96 positions, in mm, of a 10 × 10 array at 0.4 mm pitch without its corners."""
    cells = [(x, y) for y in range(1, 11) for x in range(1, 11) if not {x, y} <= {1, 10}]
    return 0.4 * np.array(cells)


def synthetic_clip(
    direction_deg: float = 60.0, speed_mm_s: float = 200.0, *, noise_uv: float = 40.0, seed: int = 0
) -> Recording:
    """Return 10 s of spike-and-wave discharges that cross 96 electrodes as a plane wave.

    Parameters
    ----------
    direction_deg, speed_mm_s : float
        The wave's direction of travel and its speed.
    noise_uv : float
        Standard deviation of the noise in µV.
    seed : int
        Seed of the noise and of the discharges' times.

    Returns
    -------
    Recording
    """
    rng = np.random.default_rng(seed)
    positions, times = utah_positions(), np.arange(5000) / 500
    heading = np.radians(direction_deg)
    delays = (positions - positions.mean(axis=0)) @ [np.cos(heading), np.sin(heading)] / speed_mm_s
    noise = gaussian_filter1d(rng.normal(size=(len(times), len(positions))), 2, axis=0)
    lfp = noise_uv * noise / noise.std()
    for moment in np.cumsum(rng.uniform(0.25, 0.45, 40)):
        lag = times[:, None] - moment - delays
        lfp += 250 * np.exp(-(((lag - 0.1) / 0.07) ** 2)) - 900 * np.exp(-((lag / 0.025) ** 2))
    return Recording(lfp, 500.0, positions, name="Synthetic clip", synthetic=True)
