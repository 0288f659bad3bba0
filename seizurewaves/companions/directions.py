"""Statistics of many directions (Smith et al. 2022). Angles are in degrees, and NaN is ignored."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from .. import circular, resampling

BINS = 18
MEMBERSHIP = 0.3
_HARMONICS = 100
_STARTS = 4
_KAPPAS = np.r_[0, np.geomspace(1e-3, 1e6, 2000)]
_LENGTHS = special.i1e(_KAPPAS) / special.i0e(_KAPPAS)  # of the mean vector, at each κ


@dataclass(frozen=True, eq=False)
class Bimodality:
    """Two von Mises components, the heavier first, and whether they fit better than one."""

    is_bimodal: bool
    means_deg: np.ndarray
    weights: np.ndarray
    index: float
    concentrations: np.ndarray  #: κ of each component.
    posterior: np.ndarray = field(repr=False)  #: Each direction's chance of being the first's.


def bimodality(directions_deg: ArrayLike) -> Bimodality:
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
    overall = np.exp(1j * angles).mean()
    # Start from several ways of cutting the circle in two, and keep the likeliest outcome.
    cuts = np.angle(overall) + np.pi * np.arange(_STARTS) / _STARTS
    fits = [_mixture(angles, 0.5 + 0.45 * np.sign(np.cos(angles - cut))) for cut in cuts]
    _, means, kappas, shares = max(fits, key=lambda fit: fit[0])
    order = np.argsort(-shares.sum(axis=1))
    means, kappas, shares = means[order], kappas[order], shares[order]
    parts = [
        _kuiper(angles[share >= MEMBERSHIP], *fit) for share, *fit in zip(shares, means, kappas)
    ]
    index = _kuiper(angles, np.angle(overall), float(_concentration(np.abs(overall)))) - max(parts)
    posterior = np.full(len(given), np.nan)
    posterior[np.isfinite(given)] = shares[0]
    return Bimodality(
        bool(index > 0),
        circular.wrap(np.degrees(means)),
        shares.mean(axis=1),
        index,
        kappas,
        posterior,
    )


def hermans_rasson(
    directions_deg: ArrayLike, *, draws: int = 999, seed: int = 0
) -> tuple[float, float]:
    """Return the statistic and p-value of a test of uniformity that also sees opposite modes.

    With d the difference of two angles, the statistic is the sum over all ordered pairs of
    ``||d| − π| − π/2 − 2.895·(|sin d| − 2/π)``, over n. It is computed from the first 100 terms of
    its Fourier series, for the data and for `draws` uniform samples alike.

    Parameters
    ----------
    directions_deg : array
        Two or more directions in degrees.
    draws, seed : int
        Number and seed of the uniform samples.

    Returns
    -------
    statistic, p_value : float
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


def watson_williams(
    first_deg: ArrayLike, second_deg: ArrayLike, *, permutations: int = 1000, seed: int = 0
) -> tuple[float, float]:
    """Return Watson and Williams's F for a difference in mean direction, and its p by permutation.

    F is ``(1 + 3/(8κ))·(n − 2)·(R₁ + R₂ − R)/(n − R₁ − R₂)``, where each R is the length of a sum
    of unit vectors. Permuting the labels presumes independent directions, spread alike in both
    groups.

    Parameters
    ----------
    first_deg, second_deg : array
        The two groups of directions in degrees, each of two or more.
    permutations, seed : int
        Number and seed of the permutations.

    Returns
    -------
    f, p_value : float
    """
    if permutations < 1:
        raise ValueError(f"permutations must be 1 or more, not {permutations}.")
    first, second = _radians(first_deg, fewest=2), _radians(second_deg, fewest=2)
    vectors = np.tile(np.exp(1j * np.r_[first, second]), (1 + permutations, 1))
    n, total = vectors.shape[1], vectors[0].sum()
    vectors[1:] = np.random.default_rng(seed).permuted(vectors[1:], axis=1)
    part = vectors[:, : len(first)].sum(axis=1)
    within = np.abs(part) + np.abs(total - part)
    between = (within - abs(total)).round(9)  # so that rounding breaks no tie
    correction = 1 + 3 / (8 * _concentration(within / n))
    f = correction * (n - 2) * between / np.maximum(n - within, 1e-9)
    return float(f[0]), resampling.p_value(f[0] * (1 - 1e-9), f[1:])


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


def _concentration(length: np.ndarray) -> np.ndarray:
    return np.maximum(np.interp(length, _LENGTHS, _KAPPAS), 1e-6)


def _mixture(
    angles: np.ndarray, first: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
    """Fit two components by EM, given each angle's chance of being the `first`'s.

    Returns the log-likelihood, means, κ and posteriors. It works in logarithms, because the
    density overflows for a mode of under 2°, which is where pycircstat2's mixture fails.
    """
    shares, vectors, likelihood = np.array([first, 1 - first]), np.exp(1j * angles), -np.inf
    for _ in range(3000):
        weights = shares.sum(axis=1) + 1e-12
        resultants = shares @ vectors / weights
        means, kappas = np.angle(resultants), _concentration(np.abs(resultants))
        logs = (
            kappas[:, None] * (np.cos(angles - means[:, None]) - 1)
            + np.log(weights / special.i0e(kappas))[:, None]
        )
        totals = np.logaddexp(*logs)
        shares, gain, likelihood = np.exp(logs - totals), totals.sum() - likelihood, totals.sum()
        if gain < 1e-6:
            break
    return likelihood, means, kappas, shares


def _kuiper(angles: np.ndarray, mean: float, kappa: float) -> float:
    if not len(angles):
        return 1.0
    expected = np.sort(stats.vonmises.cdf((angles - mean + np.pi) % (2 * np.pi) - np.pi, kappa))
    excess = np.arange(1, len(angles) + 1) / len(angles) - expected
    return float(np.ptp(excess) + 1 / len(angles))
