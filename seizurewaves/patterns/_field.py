"""Local flow: which way, how fast and how late activity passes each electrode."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from .. import circular
from . import _lags, _reversal
from ._bands import Band
from ._signals import Signals

COLUMNS = ["channel", "x_mm", "y_mm", "direction_deg", "speed_mm_s", "p_value", "lag_ms"]


@dataclass(frozen=True, eq=False)
class Field:
    """What neighbours say of each other, in one band and one stretch of time."""

    signals: Signals
    band: Band
    seed: int
    samples: range  #: Of the signals.
    spectra: np.ndarray  #: Blocks × channels × Hz.
    lead: np.ndarray  #: Blocks × pairs.

    @property
    def block(self) -> int:
        """The number of samples in a block."""
        return round(self.band.block_s * self.signals.fs)

    @property
    def span_s(self) -> tuple[float, float]:
        """When the stretch starts and stops."""
        first, stop = self.signals.times[[self.samples.start, self.samples.stop]].tolist()
        return first, stop

    def part(self, samples: range) -> "Field":
        """Return the field in some of its samples, with the blocks that lie mostly in them."""
        edges = np.array([samples.start, samples.stop]) - self.samples.start
        blocks = slice(*np.rint(edges / self.block).astype(int))
        return replace(self, samples=samples, spectra=self.spectra[blocks], lead=self.lead[blocks])

    def blocks(self, first: int, stop: int) -> "Field":
        """Return the field in a run of its blocks."""
        return self.part(self.samples[first * self.block : stop * self.block])

    @cached_property
    def local_p(self) -> np.ndarray:
        """Each electrode's p-value, from its own pairs."""
        own = self.signals.own
        return np.where(own.sum(axis=1), _reversal.p_values(self.lead, own, self.seed), np.nan)

    @cached_property
    def traces(self) -> _lags.Traces:
        signals = self.signals
        lfp = signals.lfp[self.samples.start : self.samples.stop]
        return _lags.Traces(lfp, signals.fs, signals.places, signals.good, self.band)

    @cached_property
    def lags(self) -> _lags.Lags:
        return self.traces.lags(self.signals.pairs)

    @cached_property
    def operator(self) -> sparse.csr_array:
        """The matrix from lags to each electrode's gradient."""
        return _lags.robust_operator(self.lags, self.signals.own)

    @cached_property
    def gradients(self) -> np.ndarray:
        """Each electrode's gradient of arrival time, as x + iy in s/mm; 0 where there is none."""
        gradients = self.operator @ self.lags.lag_s
        return np.where(np.abs(gradients) > 1e-9, gradients, 0)

    @cached_property
    def lag_ms(self) -> np.ndarray:
        """How much later than the array's mean each electrode is; NaN where that is unknown."""
        return 1000 * _lags.arrival_times(self.lags, self.signals.own)

    def table(self) -> pd.DataFrame:
        """Return the table that `flow` describes."""
        gradients = np.where(self.gradients, self.gradients, np.nan)
        angles = circular.wrap(np.angle(gradients, deg=True))
        x, y = self.signals.xy.T
        values = (range(len(x)), x, y, angles, 1 / np.abs(gradients), self.local_p, self.lag_ms)
        return pd.DataFrame(dict(zip(COLUMNS, values)))

    def typical_speed(self, gradients: np.ndarray) -> float:
        """Return the median speed in mm/s at the electrodes that pass the test, or come nearest."""
        passed = self.local_p <= max(_reversal.ALPHA, np.nanmin(self.local_p))
        slowness = np.abs(gradients[..., passed])
        return float(1 / np.median(slowness[slowness > 0])) if slowness.any() else np.nan


def fields_of(signals: Signals, seed: int) -> list[Field]:
    """Return the field of the whole span in each band, with the usual band first."""
    samples = range(len(signals.lfp))
    return [
        Field(signals, band, seed, samples, spectra, _reversal.leads(spectra, signals.pairs))
        for band, (_, spectra) in signals.spectra.items()
    ]
