"""Statistics of many directions (Smith et al. 2022). Angles are in degrees, and NaN is ignored."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from pycircstat2.clustering import MovM
from scipy import stats

from .. import circular, resampling

BINS = 18
MEMBERSHIP = 0.3
_HARMONICS = 100
_STARTS = 3


@dataclass(frozen=True, eq=False)
class Bimodality:
    """Two von Mises components, the heavier first, and whether they fit better than one."""

    is_bimodal: bool
    means_deg: np.ndarray
    weights: np.ndarray
    index: float
    concentrations: np.ndarray  #: κ of each component.
    posterior: np.ndarray = field(repr=False)  #: Each direction's chance of being the first's.


def bimodality(directions_deg: ArrayLike, *, seed: int = 0) -> Bimodality:
    """Test whether directions have two modes.

    Kuiper's V measures the misfit of a von Mises distribution. The index is V for all directions
    against one, minus the larger V of a component's directions against its own; positive means
    bimodal. A direction belongs to each component for which its posterior is at least 0.3.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> bimodality(np.r_[rng.normal(30, 20, 300), rng.normal(-150, 20, 100)]).weights.round(2)
    array([0.75, 0.25])
    """
    given = np.ravel(np.asarray(directions_deg, dtype=float))
    angles = _radians(given, fewest=10)
    settings = {
        "n_clusters": 2,
        "unit": "radian",
        "full_cycle": 2 * np.pi,
        "n_iters": 2000,
        "threshold": 1e-6,
    }
    mixtures = [
        MovM(**settings, random_seed=_STARTS * seed + k).fit(angles) for k in range(_STARTS)
    ]
    best = min(mixtures, key=lambda mixture: mixture.nLL[-1])
    order = np.argsort(-best.p_)
    means, kappas, shares = best.m_[order], best.kappa_[order], best.gamma_[order]
    kappa, mean, _ = stats.vonmises.fit(angles, fscale=1)
    parts = [
        _kuiper(angles[share >= MEMBERSHIP], *fit) for share, *fit in zip(shares, means, kappas)
    ]
    index = _kuiper(angles, mean, kappa) - max(parts)
    posterior = np.full(len(given), np.nan)
    posterior[np.isfinite(given)] = shares[0]
    return Bimodality(
        bool(index > 0), circular.wrap(np.degrees(means)), best.p_[order], index, kappas, posterior
    )


def hermans_rasson(
    directions_deg: ArrayLike, *, draws: int = 999, seed: int = 0
) -> tuple[float, float]:
    """Return the statistic and p-value of a test of uniformity that also sees opposite modes.

    With d the difference of two angles, the statistic is the sum over all ordered pairs of
    ``||d| − π| − π/2 − 2.895·(|sin d| − 2/π)``, over n. It is computed from the first 100 terms of
    its Fourier series, for the data and for `draws` uniform samples alike.
    """
    angles = _radians(directions_deg, fewest=2)
    samples = np.vstack(
        [angles, np.random.default_rng(seed).uniform(0, 2 * np.pi, (draws, len(angles)))]
    )
    vectors = np.exp(1j * samples).astype(np.complex64)
    powers, statistic = np.ones_like(vectors), np.zeros(1 + draws)
    for k in range(1, _HARMONICS + 1):
        powers *= vectors
        weight = 4 / np.pi * (1 / k**2 if k % 2 else 2.895 / (k**2 - 1))
        statistic += weight * np.abs(powers.sum(axis=1)) ** 2 / len(angles)
    return float(statistic[0]), resampling.p_value(statistic[0], statistic[1:])


def divergence(seizure_deg: ArrayLike, interictal_deg: ArrayLike) -> float:
    """Return the Kullback–Leibler divergence, in bits, of seizure from interictal directions.

    Both are counted in 18 bins. Half a count is added to every bin, so that none is empty.
    """
    counts = [
        np.histogram(_radians(d, 1), BINS, (0, 2 * np.pi))[0] + 0.5
        for d in (seizure_deg, interictal_deg)
    ]
    return float(stats.entropy(*counts, base=2))


def _radians(directions_deg: ArrayLike, fewest: int) -> np.ndarray:
    angles = np.ravel(np.asarray(directions_deg, dtype=float))
    angles = angles[np.isfinite(angles)]
    if len(angles) < fewest:
        raise ValueError(
            f"At least {fewest} directions are needed, not counting NaN; there are {len(angles)}."
        )
    return np.radians(angles % 360)


def _kuiper(angles: np.ndarray, mean: float, kappa: float) -> float:
    if not len(angles):
        return 1.0
    expected = np.sort(stats.vonmises.cdf((angles - mean + np.pi) % (2 * np.pi) - np.pi, kappa))
    excess = np.arange(1, len(angles) + 1) / len(angles) - expected
    return float(np.ptp(excess) + 1 / len(angles))
