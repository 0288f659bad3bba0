"""Local flow: which way, how fast and how late activity passes each electrode.

A field is the flow in one band and one stretch of time. `search` finds the one that travels.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from .. import _geometry, circular
from .._bands import FEWEST_BLOCKS, Band, bands_for
from .._cleaning.gaps import in_gaps, spliced
from .._cleaning.screening import Screening, seizure_part, tally
from . import _lags, _reversal

FEWEST_ELECTRODES = 6
COLUMNS = ["channel", "x_mm", "y_mm", "direction_deg", "speed_mm_s", "p_value", "lag_ms"]
SMALLEST_P = 0.001
_SILENT = 1e-3  # amplitude in the band, as a share of the whole, that is only leakage
_USUAL_FAVOURED = 3.0  # the usual band's weight against each other's, in the test and the choice
_STILL = 0.15  # steadiness, as a share of that in the best stretch, which counts as none


class Signals:
    """A recording's usable channels and their neighbours, during the seizure if that is marked.

    Raises
    ------
    ValueError
        If the recording cannot show a wave. The message says why.
    """

    def __init__(self, screening: Screening, band_hz: tuple[float, float] | None = None) -> None:
        self.xy = _geometry.flatten(screening.recording.positions)
        self.places, self.pitch = self.xy @ [1, 1j], _geometry.pitch(self.xy)
        recording = seizure_part(screening.cleaned)
        self.fs, self.lfp = recording.fs, spliced(recording)
        kept = recording.times[np.convolve(in_gaps(recording), [1, 1])[1:] == 0]
        #: When each sample that is left between the gaps starts, and then the span's end, in s.
        self.times = np.r_[recording.start, kept[1 : len(self.lfp)], recording.stop]
        what = "seizure" if len(recording.lfp) < len(screening.recording.lfp) else "recording"
        bands = self._long_enough_for(bands_for(band_hz, self.fs), what, bool(recording.gaps))
        self.spectra = {band: band.spectra(self.lfp, self.fs) for band in bands}
        with np.errstate(invalid="ignore"):
            peaks = np.abs(self.spectra[bands[0]][1]).max(axis=(0, 2), initial=0)
            heard = peaks > _SILENT * screening.bridged.lfp[:5000].std(axis=0)
        silent = dict.fromkeys(np.flatnonzero(~heard).tolist(), f"nothing at {bands[0]}")
        self.dropped = silent | screening.dropped_from_flow
        self.good = np.setdiff1d(np.arange(len(self.xy)), list(self.dropped))
        for _, spectra in self.spectra.values():
            spectra[:, list(self.dropped)] = 0
        self.pairs = _geometry.neighbour_pairs(self.xy, self.good)
        self._check_electrodes()
        screening.warn_of_doubts()
        ends = (self.pairs.T.ravel(), np.tile(np.arange(len(self.pairs)), 2))
        #: Electrodes × pairs: 1 where the electrode is one of the pair.
        self.own = sparse.csr_array(
            (np.ones(self.pairs.size), ends), (len(self.xy), len(self.pairs))
        )

    def _long_enough_for(self, bands: list[Band], what: str, has_gaps: bool) -> list[Band]:
        """Return the bands that have enough blocks. The first must be one of them."""
        fitting = [b for b in bands if len(self.lfp) >= FEWEST_BLOCKS * round(b.block_s * self.fs)]
        if bands[0] not in fitting:
            less = " without its gaps" if has_gaps else ""
            raise ValueError(
                f"The {what} is too short: it lasts {len(self.lfp) / self.fs:.3g} s{less}, and"
                f" the test of travel needs {FEWEST_BLOCKS * bands[0].block_s:.3g} s."
            )
        return fitting

    def _check_electrodes(self) -> None:
        linked = np.unique(self.pairs)
        if len(linked) < FEWEST_ELECTRODES:
            causes = f" ({tally(self.dropped)})" if self.dropped else ""
            raise ValueError(
                f"Too few electrodes: {len(linked)} of {len(self.xy)} are usable and have a usable "
                f"neighbour{causes}, and a flow needs {FEWEST_ELECTRODES}."
            )
        _geometry.flatten(self.xy[linked])  # those that are left may be a strip

    def fields(self, seed: int) -> list["Field"]:
        """Return the field of the whole span in each band, with the usual band first.

        A band that a filter has emptied is left out, since it holds only the usual one's leakage.
        """
        sizes = [np.abs(x).mean() for _, x in self.spectra.values()]
        return [
            Field(self, band, seed, range(len(self.lfp)), x, _reversal.leads(x, self.pairs))
            for (band, (_, x)), size in zip(self.spectra.items(), sizes)
            if size >= _SILENT * sizes[0]
        ]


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
        times = self.signals.times
        return times.item(self.samples.start), times.item(self.samples.stop)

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
        lfp = self.signals.lfp[self.samples.start : self.samples.stop]
        return _lags.Traces(lfp, self.signals.fs, self.signals.places, self.signals.good, self.band)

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

    def table(self) -> pd.DataFrame:
        """Return the table that `flow` describes."""
        gradients = np.where(self.gradients, self.gradients, np.nan)
        angles = circular.wrap(np.angle(gradients, deg=True))
        lag_ms = 1000 * _lags.arrival_times(self.lags, self.signals.own)
        where = (range(len(gradients)), *self.signals.xy.T)
        values = (*where, angles, 1 / np.abs(gradients), self.local_p, lag_ms)
        return pd.DataFrame(dict(zip(COLUMNS, values)))

    def typical_speed(self, gradients: np.ndarray) -> float:
        """Return the median speed in mm/s at the electrodes that pass the test, or come nearest."""
        passed = self.local_p <= max(_reversal.ALPHA, np.nanmin(self.local_p))
        slowness = np.abs(gradients[..., passed])
        return float(1 / np.median(slowness[slowness > 0])) if slowness.any() else np.nan


class Finding(NamedTuple):
    """The outcome of a search."""

    p_value: float  #: Corrected for every band and window that was tried.
    whole: Field  #: The whole span, in the band that was chosen.
    field: Field  #: The stretch of it that travels, which is mostly all of it.


def search(fields: list[Field], searches: int = 1) -> Finding:
    """Find the band and the stretch of time in which activity travels, and pay for the search.

    The fields are the bands of one span, the usual one first. It is one of so many `searches`.
    """
    favour = np.array([_USUAL_FAVOURED, 1, 1][: len(fields)])
    alone = np.array([_reversal.p_value(field.lead, field.seed) for field in fields])
    corrected = alone * favour.sum() / favour  # Bonferroni's rule, with weights
    p_value = float(np.clip(searches * corrected.min(), SMALLEST_P, 1))
    if p_value > _reversal.ALPHA:
        return Finding(p_value, fields[0], fields[0])
    # A strong rhythm leaks into the next band and passes there too, but with the wrong lags.
    strength = favour * [_leading_power(field) for field in fields]
    whole = fields[np.where(corrected <= _reversal.ALPHA, strength, -1).argmax()]
    return Finding(p_value, whole, _traveling_stretch(whole))


def _leading_power(field: Field) -> float:
    """Return the power of a band that steadily leads or lags, on a scale that all bands share."""
    hz = field.signals.spectra[field.band][0]
    power = np.abs(field.spectra[:, field.signals.good]) ** 2 @ (1 / hz) / field.band.block_s**2
    steady_lead = np.sqrt(max(_reversal.agreement(field.lead, field.lead).mean(), 0))
    return float(steady_lead * np.median(power.mean(axis=0)))


def _traveling_stretch(field: Field) -> Field:
    """Narrow a field to where it is steadiest, if most of the rest stands still.

    Still stretches have no lags, so they would make the wave seem faster than it is.
    """
    if len(field.lead) < _reversal.WINDOWS_FROM:
        return field
    directions = field.lead / (np.linalg.norm(field.lead, axis=1, keepdims=True) + 1e-30)
    steadiness = _reversal.agreement(directions, directions)
    best = np.convolve(steadiness, np.ones(_reversal.WINDOW), "valid").max() / _reversal.WINDOW
    # The run of blocks with the most steadiness above a third of the best window's.
    excess = np.r_[0, np.cumsum(steadiness - best / 3)]
    stop = int(np.argmax(excess - np.minimum.accumulate(excess)))
    first = int(np.argmin(excess[: stop + 1]))
    rest = np.r_[steadiness[:first], steadiness[stop:]]
    if min(stop - first, len(rest)) < FEWEST_BLOCKS or np.median(rest) > _STILL * best:
        return field
    return field if _reversal.turn(field.lead, field.seed) else field.blocks(first, stop)
