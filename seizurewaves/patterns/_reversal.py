"""The time-reversal test, of whether a recording looks different when played backwards.

Smooth noise, volume conduction and standing oscillations do not. A wave does, since reversal flips
the sign of every lag. So under the null, the sign of each block's leads is a coin toss.
"""

import numpy as np
from scipy import sparse

ALPHA = 0.05
DRAWS = 999
_SEARCH_DRAWS = 3999  # more, since a search multiplies its p-values
WINDOW = 20  # blocks
WINDOWS_FROM = 30  # blocks: a shorter span is only tested whole
APART = range(2, 6)  # blocks compared: a rhythm ties adjacent ones, and far ones may have turned
_NEAR = [*APART, *(-k for k in APART)]
_PIECES = 20
TURNED_COSINE = 0.5


def leads(spectra: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """Return the imaginary coherency (blocks × pairs), positive where a pair's first leads."""
    values = np.empty((len(spectra), len(pairs)))
    for row, block in zip(values, spectra):
        unit = block / (np.linalg.norm(block, axis=1, keepdims=True) + 1e-30)
        row[:] = (unit[pairs[:, 0]] * unit[pairs[:, 1]].conj()).imag.sum(axis=1)
    return np.where(np.abs(values) > 1e-5, values, 0)  # less is rounding error


def agreement(lead: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Return the mean product of each block of `lead` with the blocks near it in `other`."""
    near = sparse.diags_array([1.0] * len(_NEAR), offsets=_NEAR, shape=(len(lead),) * 2)
    return (lead * (near @ other)).sum(axis=1) / near.sum(axis=1)


def _signs(draws: int, blocks: int, seed: int) -> np.ndarray:
    """Return coin tosses (1 + draws × blocks). The first row leaves the blocks as recorded."""
    signs = np.random.default_rng(seed).choice(np.array([-1, 1], np.int8), (1 + draws, blocks))
    signs[0] = 1
    return signs


def _share_as_large(values: np.ndarray) -> np.ndarray:
    return np.mean(values >= values[0] - 1e-9 * np.abs(values[0]), axis=0)


def p_value(lead: np.ndarray, seed: int) -> float:
    """Test whether nearby blocks' leads agree, over the whole span or in its best window."""
    signs = _signs(_SEARCH_DRAWS, len(lead), seed)
    terms = np.zeros(signs.shape)
    for k in APART:
        terms[:, :-k] += signs[:, k:] * signs[:, :-k] * np.einsum("ij,ij->i", lead[k:], lead[:-k])
    whole = float(_share_as_large(terms.sum(axis=1)))
    if len(lead) < WINDOWS_FROM:
        return whole
    windows = np.lib.stride_tricks.sliding_window_view(terms, WINDOW, axis=1)[:, :: WINDOW // 4]
    sums = windows.sum(axis=2)
    best = (sums / (sums.std(axis=0) + 1e-30)).max(axis=1)  # the tosses get to choose too
    return min(2 * whole, 2 * float(_share_as_large(best)), 1)


def p_values(lead: np.ndarray, groups: np.ndarray, seed: int) -> np.ndarray:
    """Test the whole span for each group of pairs (groups × pairs, 0 or 1)."""
    signs = _signs(DRAWS, len(lead), seed)
    products = [
        (signs[:, k:] * signs[:, :-k]) @ (groups @ (lead[k:] * lead[:-k]).T).T for k in APART
    ]
    return _share_as_large(np.asarray(sum(products)))


def turn(lead: np.ndarray, seed: int) -> list[tuple[int, int]]:
    """Return the blocks of two quarters whose steady leads lie 60° or more apart, if any do.

    They must also differ by more than any two quarters do in 95% of shuffled orders.
    """
    parts = np.array_split(lead, min(len(lead), _PIECES))
    pieces = np.array([part.mean(axis=0) for part in parts])
    n, width = len(pieces), min(_PIECES // 4, len(pieces) // 2)
    gram = pieces @ pieces.T * (1 - np.eye(n))  # a piece's product with itself is mostly its noise
    starts = np.arange(n - width + 1)[:, None]
    inside = (np.arange(n) >= starts) & (np.arange(n) < starts + width)
    first, second = np.nonzero(starts - starts.T >= width)
    orders = np.tile(np.arange(n), (200, 1))
    np.random.default_rng(seed).permuted(orders[1:], axis=1, out=orders[1:])
    sums = inside @ gram[orders[:, :, None], orders[:, None]] @ inside.T
    within = np.diagonal(sums, axis1=1, axis2=2) * width / (width - 1)
    gap = within[:, first] + within[:, second] - 2 * sums[:, first, second]
    steady = np.diag(sums[0]) > 2 * np.sqrt(2 * np.diag(inside @ gram**2 @ inside.T))
    length = np.sqrt(np.where(steady, within[0], np.nan))
    turned = sums[0, first, second] < TURNED_COSINE * length[first] * length[second]
    turned &= gap[0] >= np.quantile(gap[1:].max(axis=1), 0.95)
    if not turned.any():
        return []
    widest = np.where(turned, gap[0], -np.inf).argmax()
    edges = np.cumsum([0, *map(len, parts)])
    return [(edges[k], edges[k + width]) for k in (first[widest], second[widest])]
