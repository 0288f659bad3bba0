"""Checks for faults that make some electrodes lead others while nothing travels."""

import numpy as np

from . import _lags, _reversal
from ._field import Field

FEWEST_FOR_LAYOUT = 12  # with fewer electrodes, most pairs are neighbours in any layout
_LAYOUTS = 199
_CLEARLY = 3.0  # SDs of the shuffled layouts
_MOST_BLOCKS = 40
_SLIGHT_LEAD = 0.07  # 4° of phase; high-passes that differ by 20% give about half of it
_ORDERED = 0.5  # of the leads: a smooth wave gives nearly 1, and random delays about 0.25
_FOCAL = 2.0  # times the amplitude of the quietest part of the array


def neighbours_are_strangers(field: Field) -> bool:
    """Return whether neighbours are no more coherent than they are in shuffled layouts."""
    good = field.signals.good
    spectra = field.spectra[:: 1 + len(field.spectra) // _MOST_BLOCKS, good]
    rows = np.hstack(list(spectra / (np.linalg.norm(spectra, axis=2, keepdims=True) + 1e-30)))
    coherence = np.abs(rows @ rows.conj().T)
    first, second = np.searchsorted(good, field.signals.pairs).T
    rng = np.random.default_rng(field.seed)
    orders = [rng.permutation(len(good)) for _ in range(_LAYOUTS)]
    shuffled = [coherence[order[first], order[second]].mean() for order in orders]
    excess = coherence[first, second].mean() - np.mean(shuffled)
    return len(good) >= FEWEST_FOR_LAYOUT and bool(excess <= _CLEARLY * np.std(shuffled))


def looks_like_filters(field: Field) -> bool:
    """Return whether the steady leads are slight, and have no order in space.

    Their order is the share of them that a gradient at each electrode accounts for.
    """
    signals, lead = field.signals, field.lead
    steps = np.diff(signals.places[signals.pairs])[:, 0]
    gradients = lead @ _lags.gradient_operator(steps, np.ones(len(steps)), signals.own).T
    fitted = (gradients @ signals.own / 2 * steps.conj()).real
    steady = _reversal.agreement(lead, lead).mean()
    ordered = _reversal.agreement(fitted, lead).mean()
    return bool(steady < len(steps) * _SLIGHT_LEAD**2 and ordered < _ORDERED * steady)


def needs_its_reference(field: Field) -> bool:
    """Return whether the test fails once the average of the array is the reference."""
    average = field.spectra[:, field.signals.good].mean(axis=1, keepdims=True)
    lead = _reversal.leads(field.spectra - average, field.signals.pairs)
    return _reversal.p_value(lead, field.seed) > _reversal.ALPHA


def has_focus(field: Field) -> bool:
    """Return whether one part of the array is far louder than another."""
    own = field.signals.own[np.unique(field.signals.pairs)]
    amplitude = np.linalg.norm(field.spectra, axis=(0, 2))
    around = own @ amplitude[field.signals.pairs].min(axis=1) / own.sum(axis=1)
    return bool(around.max() > _FOCAL * around.min())
