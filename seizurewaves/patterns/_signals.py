"""The voltages and the electrodes on which travel is judged."""

import numpy as np
from scipy import sparse

from .._cleaning.gaps import in_gaps, spliced
from .._cleaning.screening import Screening, seizure_part, tally
from .._neighbours import neighbour_pairs
from ..waves import geometry
from ._bands import FEWEST_BLOCKS, MIDDLE, Band, bands_for

FEWEST_ELECTRODES = 6
_LOWEST_RATE_HZ = 70.0
_SILENT = 1e-3  # amplitude in a band, as a share of the whole, that is only leakage


class Signals:
    """A recording's usable channels and their neighbours, during the seizure if that is marked.

    Raises
    ------
    ValueError
        If the recording cannot show a wave. The message says why.
    """

    def __init__(self, screening: Screening, band_hz: tuple[float, float] | None = None) -> None:
        self.xy = geometry.flatten(screening.recording.positions)
        self.places, self.pitch = self.xy @ [1, 1j], geometry.pitch(self.xy)
        self.is_clinical = screening.is_clinical
        self.recording = seizure_part(screening.cleaned)
        self.fs, self.lfp = self.recording.fs, spliced(self.recording)
        beside_gap = np.convolve(in_gaps(self.recording), [1, 1])[1:]
        times = self.recording.times[beside_gap == 0][: len(self.lfp)]
        #: When each sample that is left between the gaps starts, and then the span's end, in s.
        self.times = np.r_[self.recording.start, times[1:], self.recording.stop]
        self.spectra = {band: band.spectra(self.lfp, self.fs) for band in self._bands(band_hz)}
        self.dropped = self._silent(screening) | screening.dropped_from_flow
        self.good = np.setdiff1d(np.arange(len(self.xy)), list(self.dropped))
        for _, spectra in self.spectra.values():
            spectra[:, list(self.dropped)] = 0
        pairs = neighbour_pairs(self.xy)
        self.pairs = pairs[np.isin(pairs, self.good).all(axis=1)]
        self._check_electrodes()
        screening.warn_of_reference()
        ends = (self.pairs.T.ravel(), np.tile(np.arange(len(self.pairs)), 2))
        #: Electrodes × pairs: 1 where the electrode is one of the pair.
        self.own = sparse.csr_array(
            (np.ones(self.pairs.size), ends), (len(self.xy), len(self.pairs))
        )

    def _bands(self, band_hz: tuple[float, float] | None) -> list[Band]:
        """Return the bands for which the recording is long enough. The first must be one."""
        if band_hz is None and self.fs < _LOWEST_RATE_HZ:
            raise ValueError(
                f"The sampling rate of {self.fs:g} Hz is too low: the test of travel reads up to "
                f"{MIDDLE.high:g} Hz, and needs a rate of {_LOWEST_RATE_HZ:g} Hz."
            )
        bands = bands_for(band_hz, self.fs)
        fitting = [b for b in bands if len(self.lfp) >= FEWEST_BLOCKS * round(b.block_s * self.fs)]
        if bands[0] not in fitting:
            less = " without its gaps" if self.recording.gaps else ""
            raise ValueError(
                f"The recording is too short: it lasts {len(self.lfp) / self.fs:.3g} s{less}, and"
                f" the test of travel needs {FEWEST_BLOCKS * bands[0].block_s:.3g} s at {bands[0]}."
            )
        return fitting

    def _silent(self, screening: Screening) -> dict[int, str]:
        band, (_, spectra) = next(iter(self.spectra.items()))
        with np.errstate(invalid="ignore"):
            peaks = np.abs(spectra).max(axis=(0, 2), initial=0)
            heard = peaks > _SILENT * screening.bridged.lfp[:5000].std(axis=0)
        return dict.fromkeys(np.flatnonzero(~heard).tolist(), f"nothing at {band}")

    def _check_electrodes(self) -> None:
        linked = np.unique(self.pairs)
        if len(linked) < FEWEST_ELECTRODES:
            causes = f" ({tally(self.dropped)})" if self.dropped else ""
            raise ValueError(
                f"Too few electrodes: {len(linked)} of {len(self.xy)} are usable and have a usable "
                f"neighbour{causes}, and a flow needs {FEWEST_ELECTRODES}."
            )
        geometry.flatten(self.xy[linked])  # those that are left may be a strip
