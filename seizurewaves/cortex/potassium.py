"""What extracellular potassium does to gap junctions (mm²) and resting offsets (mV)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit


@dataclass(frozen=True)
class Sigmoid:
    """A response to potassium, ``maximum / (1 + exp(−slope · (K − centre)))``."""

    centre: float
    maximum: float
    slope: float

    def __call__(self, potassium: ArrayLike) -> np.ndarray:
        """Return the response to these potassium levels."""
        return self.maximum * expit(self.slope * (np.asarray(potassium) - self.centre))


@dataclass(frozen=True)
class Sigmoids:
    """Potassium sets the levels, as in Table 2 of Schlafly et al. (2022)."""

    gap: Sigmoid = Sigmoid(1.0, 30.0, -4.0)
    rest_e: Sigmoid = Sigmoid(0.5, 0.5, 10.0)
    rest_i: Sigmoid = Sigmoid(0.5, 0.3, 10.0)

    @property
    def widest_gap(self) -> float:
        """The strongest gap-junction coupling that lasts."""
        return self.gap.maximum

    def driven(self, offset: np.ndarray, drive: np.ndarray) -> np.ndarray:
        """Return the excitatory offset under a drive, which adds to it."""
        return offset + drive

    def advance(self, potassium: np.ndarray, levels: tuple, dt: float) -> tuple:
        """Return the gap junctions and the two offsets after a step.

        Parameters
        ----------
        potassium : array
            Each node's concentration, in the model's own unit.
        levels : tuple of array
            The gap junctions in mm² and the two offsets in mV, before the step.
        dt : float
            The step in s.

        Returns
        -------
        tuple of array
            The new `levels`.
        """
        return self.gap(potassium), self.rest_e(potassium), self.rest_i(potassium)


@dataclass(frozen=True)
class Ramp:
    """A level that moves from `start` towards `limit` at `rate` per second and unit potassium."""

    start: float
    rate: float
    limit: float


@dataclass(frozen=True)
class Ramps:
    """Potassium sets how fast the levels drift, as in the code of Martinet et al. (2017)."""

    gap: Ramp = Ramp(80.0, -2.25, 0.9)
    rest_e: Ramp = Ramp(1.0, 0.04, 1.5)
    rest_i: Ramp = Ramp(0.1, 0.04, 0.8)

    @property
    def widest_gap(self) -> float:
        """The strongest gap-junction coupling that lasts."""
        return self.gap.start

    def driven(self, offset: np.ndarray, drive: np.ndarray) -> np.ndarray:
        """Return the excitatory offset under a drive, which holds it wherever it is not 0."""
        return np.where(drive != 0, drive, offset)

    def advance(self, potassium: np.ndarray, levels: tuple, dt: float) -> tuple:
        """Return the gap junctions, which only fall, and the two offsets after a step.

        Parameters
        ----------
        potassium : array
            Each node's concentration, in the model's own unit.
        levels : tuple of array
            The gap junctions in mm² and the two offsets in mV, before the step.
        dt : float
            The step in s.

        Returns
        -------
        tuple of array
            The new `levels`.
        """
        ramps, bounds = (self.gap, self.rest_e, self.rest_i), (np.maximum, np.minimum, np.minimum)
        return tuple(
            bound(level + dt * ramp.rate * potassium, ramp.limit)
            for level, ramp, bound in zip(levels, ramps, bounds)
        )
