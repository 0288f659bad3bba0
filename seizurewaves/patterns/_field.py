"""Local flow: which way, and how fast, activity passes each electrode."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from .. import circular
from .._cleaning.gaps import in_gaps, spliced
from .._cleaning.screening import SHORTEST_S, Screening, seizure_part, tally
from .._neighbours import BAND_HZ, BLOCK_S, block_spectra, neighbour_pairs
from ..recording import Recording
from ..waves import geometry
from . import _lags, _reversal

FEWEST_ELECTRODES = 6
COLUMNS = ["channel", "x_mm", "y_mm", "direction_deg", "speed_mm_s", "p_value"]
_LOWEST_RATE_HZ = 70.0
_SILENT = 1e-3  # amplitude in the band, as a share of the whole, that is only leakage


class Field:
    """What the neighbours of a recording say of each other, during the seizure if that is marked.

    Raises
    ------
    ValueError
        If the recording cannot show a wave. The message says why.
    """

    def __init__(
        self, screening: Screening, seed: int, span_s: tuple[float, float] | None = None
    ) -> None:
        self.xy = geometry.flatten(screening.recording.positions)
        recording = seizure_part(screening.cleaned)
        if span_s:
            recording = recording.between(*span_s)
        self.recording = _checked(recording)
        self.places, self.pitch = self.xy @ [1, 1j], geometry.pitch(self.xy)
        self.dropped = screening.dropped_from_flow
        self.lfp = spliced(recording)
        spectra = block_spectra(self.lfp, recording.fs)[1]
        with np.errstate(invalid="ignore"):
            with_hum = screening.bridged.lfp[:5000].std(axis=0)
            heard = np.abs(spectra).max(axis=(0, 2)) > _SILENT * with_hum
        silent = f"nothing at {BAND_HZ[0]:g}–{BAND_HZ[1]:g} Hz"
        self.dropped = dict.fromkeys(np.flatnonzero(~heard).tolist(), silent) | self.dropped
        self.good = np.setdiff1d(np.arange(len(self.xy)), list(self.dropped))
        self.spectra = np.where(np.isin(np.arange(len(self.xy)), self.good)[:, None], spectra, 0)
        pairs = neighbour_pairs(self.xy)
        self.pairs = pairs[np.isin(pairs, self.good).all(axis=1)]
        self._check_electrodes()
        screening.warn_of_reference()
        ends = (self.pairs.T.ravel(), np.tile(np.arange(len(self.pairs)), 2))
        self.own = sparse.csr_array(
            (np.ones(self.pairs.size), ends), (len(self.xy), len(self.pairs))
        )
        groups = sparse.vstack([np.ones((1, len(self.pairs))), self.own])
        self.lead = _reversal.leads(self.spectra, self.pairs)
        self.p_value, *local = _reversal.p_values(self.lead, groups, seed)
        self.local_p = np.where(self.own.sum(axis=1), local, np.nan)

    def _check_electrodes(self) -> None:
        linked = np.unique(self.pairs)
        if len(linked) < FEWEST_ELECTRODES:
            causes = f" ({tally(self.dropped)})" if self.dropped else ""
            raise ValueError(
                f"Too few electrodes: {len(linked)} of {len(self.xy)} are usable and have a usable "
                f"neighbour{causes}, and a flow needs {FEWEST_ELECTRODES}."
            )
        geometry.flatten(self.xy[linked])  # those that are left may be a strip

    @cached_property
    def traces(self) -> _lags.Traces:
        return _lags.Traces(self.lfp, self.recording.fs, self.places, self.good)

    @cached_property
    def lags(self) -> _lags.Lags:
        return self.traces.lags(self.pairs)

    @cached_property
    def operator(self) -> sparse.csr_array:
        """The matrix from lags to each electrode's gradient."""
        return _lags.robust_operator(self.lags, self.own)

    @cached_property
    def gradients(self) -> np.ndarray:
        """Each electrode's gradient of arrival time, as x + iy in s/mm; 0 where there is none."""
        gradients = self.operator @ self.lags.lag_s
        return np.where(np.abs(gradients) > 1e-9, gradients, 0)

    def gradients_in(self, part: int, parts: int) -> np.ndarray:
        """Return the gradients in one of so many equal parts of the span."""
        lfp = np.array_split(self.lfp, parts)[part]
        lags = _lags.Traces(lfp, self.recording.fs, self.places, self.good).lags(self.pairs)
        return _lags.robust_operator(lags, self.own) @ lags.lag_s

    def table(self) -> pd.DataFrame:
        """Return the table that `flow` describes."""
        gradients = np.where(self.gradients, self.gradients, np.nan)
        angles = circular.wrap(np.angle(gradients, deg=True))
        values = (range(len(self.xy)), *self.xy.T, angles, 1 / np.abs(gradients), self.local_p)
        return pd.DataFrame(dict(zip(COLUMNS, values)))

    def typical_speed(self, gradients: np.ndarray) -> float:
        """Return the median speed in mm/s at the electrodes that pass the test, or come nearest."""
        passed = self.local_p <= max(_reversal.ALPHA, np.nanmin(self.local_p))
        slowness = np.abs(gradients[..., passed])
        return float(1 / np.median(slowness[slowness > 0])) if slowness.any() else np.nan


def _checked(recording: Recording) -> Recording:
    if recording.fs < _LOWEST_RATE_HZ:
        raise ValueError(
            f"The sampling rate of {recording.fs:g} Hz is too low: the test of travel reads up to "
            f"{BAND_HZ[1]:g} Hz, and needs a rate of {_LOWEST_RATE_HZ:g} Hz."
        )
    lost = in_gaps(recording)
    kept = np.count_nonzero(~(lost[1:] | lost[:-1])) if lost.any() else len(lost)  # as spliced
    if kept // round(BLOCK_S * recording.fs) < SHORTEST_S / BLOCK_S:
        less = " without its gaps" if lost.any() else ""
        raise ValueError(
            f"The recording is too short: it lasts {(~lost).sum() / recording.fs:.3g} s"
            f"{less}, and the test of travel needs"
            f" {SHORTEST_S:g} s."
        )
    return recording


def flow(recording: Recording, *, seed: int = 0) -> pd.DataFrame:
    """Measure the direction and speed of travel at each electrode, from lags to its neighbours.

    A lag is the peak of a pair's cross-correlation at 3–30 Hz, within ±0.15 s. A gradient g is
    fitted to each electrode's lags; activity moves along g at ``1 / |g|``. Noise has lags too, so
    ask `verdict` first, and read each arrow with its p-value.

    Parameters
    ----------
    recording : Recording
        Unfiltered voltages, 4 s or more. Only the seizure is used, if its limits are known.
    seed : int
        Seed of the test.

    Returns
    -------
    DataFrame
        One row per channel: `channel` (from 0), `x_mm`, `y_mm`, `direction_deg`, `speed_mm_s`, and
        the `p_value` of the time-reversal test on its own pairs, not corrected for the number of
        electrodes. The last three are NaN for a bad channel.

    Examples
    --------
    >>> from seizurewaves.datasets.clip import synthetic_clip
    >>> round(flow(synthetic_clip(direction_deg=60)).direction_deg.median(), -1).item()
    60.0
    """
    return Field(Screening(recording), seed).table()
