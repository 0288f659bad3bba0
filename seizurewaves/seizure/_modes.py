"""Directions between which discharges alternate."""

import numpy as np
from scipy import signal, special

from .. import circular
from ..filters import bandpass
from ..recording import Recording
from ..waves.max_descent import BAND_HZ

_FEWEST = 12  # discharges
_MOST_BELLS = 3
_BELL_COST = 7.0  # the log-likelihood that one more bell must add
_NARROWEST_DEG = 10.0  # standard deviation of a bell, so that modes lie about 30° or more apart
_DIP = 0.4  # between two modes, the density falls by this share of the lesser
_SMALLEST_SHARE = 0.1
_FEWEST_SWITCHES = 5
_MIXED = 0.5  # switches between modes, as a share of those in a random order
_DOMINANT = 3.0  # times the power of the next pattern; a wave needs two patterns of like power
_POLE = 0.01  # the weaker pole's least share of a pattern's power
_CIRCLE = np.exp(1j * np.radians(np.arange(360)))


def alternation(unit: np.ndarray) -> tuple[float, ...]:
    """Return the directions between which unit vectors go back and forth, commonest first.

    They are in degrees. There are none unless the vectors switch often between two or more.
    """
    if len(unit) < _FEWEST:
        return ()
    origin = unit[0]
    unit = unit / origin  # so that the result turns with the array, and not with a grid of degrees
    fits = [_mixture(unit, bells) for bells in range(1, _MOST_BELLS + 1)]
    _, density, is_member = max(fits, key=lambda fit: fit[0])
    modes = _peaks(density)
    if len(modes) < 2:
        return ()
    nearest = np.abs(unit[is_member, None] - modes).argmin(axis=1)
    counts = np.bincount(nearest, minlength=len(modes))
    common = np.flatnonzero(counts >= _SMALLEST_SHARE * len(unit))
    visits = nearest[np.isin(nearest, common)]
    at_random = len(visits) - np.sum(counts[common] ** 2) / max(1, len(visits))
    if np.count_nonzero(np.diff(visits)) < max(_FEWEST_SWITCHES, _MIXED * at_random):
        return ()
    in_order = modes[common[np.argsort(-counts[common])]]
    return tuple(circular.wrap(np.angle(in_order * origin, deg=True)).tolist())


def _mixture(unit: np.ndarray, bells: int) -> tuple[float, np.ndarray, np.ndarray]:
    """Fit von Mises bells of one width, and strays that go anywhere, by expectation-maximization.

    Return the log-likelihood less the bells' cost, the density at each degree, and which
    discharges are no strays.
    """
    centres, kappa = _first_guess(unit, bells), 8.0
    weights = np.full(bells + 1, 1 / (bells + 1))
    for _ in range(30):
        parts = weights * _densities(unit, centres, kappa)
        shares = parts / parts.sum(axis=1, keepdims=True)
        sums = unit @ shares[:, 1:]
        weights, centres = shares.mean(axis=0), np.exp(1j * np.angle(sums))
        length = np.abs(sums).sum() / shares[:, 1:].sum()
        kappa = length * (2 - length**2) / max(1 - length**2, np.radians(_NARROWEST_DEG) ** 2)
    score = np.log(parts.sum(axis=1)).sum() - _BELL_COST * bells
    return score, _densities(_CIRCLE, centres, kappa) @ weights, shares[:, 0] < 0.5


def _first_guess(unit: np.ndarray, bells: int) -> np.ndarray:
    """Return the commonest direction, then the commonest of those over 40° from it, and so on."""
    left = np.angle(unit, deg=True)
    centres: list[float] = []
    for _ in range(bells):
        centres.append(circular.mode(left) if len(left) else centres[0])
        left = left[np.abs(circular.wrap(left - centres[-1])) > 40]
    return np.exp(1j * np.radians(centres))


def _densities(unit: np.ndarray, centres: np.ndarray, kappa: float) -> np.ndarray:
    """Return the density of the strays, which is 1, and then that of each bell, in columns."""
    bells = np.exp(kappa * ((unit[:, None] / centres).real - 1)) / special.i0e(kappa)
    return np.column_stack([np.ones(len(unit)), bells])


def _peaks(density: np.ndarray) -> np.ndarray:
    lowest = density.argmin()
    from_lowest = np.roll(density, -lowest)
    peaks, _ = signal.find_peaks(from_lowest, prominence=_DIP * from_lowest)
    return np.roll(_CIRCLE, -lowest)[peaks]


def swings_in_place(recording: Recording) -> bool:
    """Return whether one still pattern, with two poles, makes up most of the voltages.

    Its poles fall in turn, so its discharges seem to go back and forth though nothing travels.
    """
    lfp = recording.lfp[:, recording.good]
    power, patterns = np.linalg.eigh(np.cov(bandpass(lfp, recording.fs, BAND_HZ).T))
    positive_share = np.sum(np.maximum(patterns[:, -1], 0) ** 2)
    return bool(power[-1] > _DOMINANT * power[-2] and _POLE < positive_share < 1 - _POLE)
