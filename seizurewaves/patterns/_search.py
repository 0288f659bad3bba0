"""Find the band and the stretch of time in which activity travels, and pay for the search."""

from typing import NamedTuple

import numpy as np

from .._bands import FEWEST_BLOCKS
from . import _reversal
from ._field import Field

SMALLEST_P = 0.001
_USUAL_FAVOURED = 3.0  # the usual band's weight against each other's, in the test and the choice
_STILL = 0.15  # steadiness, as a share of that in the best stretch, which counts as none


class Finding(NamedTuple):
    """The outcome of a search."""

    p_value: float  #: Corrected for every band and window that was tried.
    whole: Field  #: The whole span, in the band that was chosen.
    field: Field  #: The stretch of it that travels, which is mostly all of it.


def search(fields: list[Field], searches: int = 1) -> Finding:
    """Test each band of one span, the usual one first. It is one of so many `searches`."""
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
