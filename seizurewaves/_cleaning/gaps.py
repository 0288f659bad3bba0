"""Stretches of time that were lost on all channels: finding, bridging and avoiding them."""

import numpy as np

from ..recording import Recording

_STILL_SHARE = 0.1  # of the channels may go on moving in a gap, as a trigger or ECG would
_LONG_S = 0.25  # channels that stop one after another are lost only if they stay so for this long
_LIVELY = 0.3  # times the mean step: a signal that moves less beside a run has only faded out
_MOST_PER_S = 10  # more held runs than this are a way of sampling
_RAGGED_S = 0.05
_BLEND_S, _LEVEL_S = 0.05, 0.5
_BLOCK = 4096


def lost_runs(samples: np.ndarray, fs: float) -> np.ndarray:
    """Return the first and end sample of each run in which most channels are NaN or stand still.

    Zeros, held values and rails all stand still. So do a clipped discharge and the rest between
    noise-free ones, but there the channels stop briefly and in turn, or fade out.
    """
    n = len(samples)
    finite, moving, step = np.zeros(n, int), np.zeros(n, int), np.zeros(n)
    for first in range(0, n, _BLOCK):  # `moving` and `step` are from each sample to the next
        block = samples[first : first + _BLOCK + 1]
        finite[first : first + len(block)] = np.isfinite(block).sum(axis=1)
        with np.errstate(invalid="ignore", over="ignore"):
            change = np.abs(np.diff(block, axis=0))
        moves = (change > 0) & (change < np.inf)
        moving[first : first + len(change)] = moves.sum(axis=1)
        step[first : first + len(change)] = change.sum(axis=1, where=moves)
    lost, live = finite < finite.max() / 2, moving.max()
    if lost.any():
        lost |= covered(runs_of(lost), n, round(_RAGGED_S * fs)) & (finite < finite.max())
    held = runs_of(((moving <= _STILL_SHARE * live) & ~lost)[:-1] & ~lost[1:])
    held = held[np.diff(held)[:, 0] >= max(2, 32 / max(live, 1))]  # fewer repeats come by chance
    if live and len(held) <= _MOST_PER_S * max(n / fs, 1):
        lively, long = _LIVELY * step.mean(), round(_LONG_S * fs)
        for first, last in held:
            beside = [k for k in (first - 1, last) if 0 <= k < n - 1]
            if step[beside].max() > lively:
                if moving[beside].min() >= live / 2:
                    lost[first : last + 1] = True
                elif last - first >= long:
                    lost[max(first - long, 0) : last + long] = True
    return runs_of(lost)


def runs_of(mask: np.ndarray) -> np.ndarray:
    """Return the first and end index of each run of True, as (runs, 2)."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def covered(runs: np.ndarray, n: int, margin: int = 0) -> np.ndarray:
    """Return which of `n` samples lie in a run, or within `margin` samples of one."""
    mask = np.zeros(n, bool)
    for first, last in runs:
        mask[max(first - margin, 0) : max(last + margin, 0)] = True
    return mask


def bridged(samples: np.ndarray, runs: np.ndarray, fs: float) -> np.ndarray:
    """Return a copy in which each run is a quiet line, so that no filter rings at its edges.

    The rule is the same forwards and backwards, so it cannot make one channel lead another.
    """
    filled, n = np.array(samples), len(samples)
    edges, reach = np.r_[0, runs.ravel(), n], max(1, round(_LEVEL_S * fs))
    for earlier, first, last, later in zip(edges[::2], edges[1::2], edges[2::2], edges[3::2]):
        before = samples[max(earlier, first - reach) : first][::-1]
        after = samples[last : min(later, last + reach)]
        if not len(before) + len(after):
            return np.zeros_like(filled)
        steps = np.arange(1, last - first + 1)[:, None]
        share = steps / (len(steps) + 1)
        blend = np.maximum(1 - steps / min(len(steps) + 1, _BLEND_S * fs), 0)
        with np.errstate(invalid="ignore"):  # bad channels may hold inf
            levels = [
                (a if len(a) else b).mean(axis=0) for a, b in [(before, after), (after, before)]
            ]
            filled[first:last] = levels[0] + share * (levels[1] - levels[0])
            for side, level, weight in zip((before, after), levels, (blend, blend[::-1])):
                filled[first:last] += weight * (side[0] - level) if len(side) else 0
    return filled


def find_gaps(recording: Recording) -> tuple[tuple[float, float], ...]:
    """Return the start and stop in s of each gap, whether it is listed or shows in the voltages."""
    if recording.gaps == ():
        return ()
    lost = in_gaps(recording) | covered(lost_runs(recording.lfp, recording.fs), len(recording.lfp))
    times = recording.start + runs_of(lost) / recording.fs
    return tuple(map(tuple, times.tolist()))


def in_gaps(recording: Recording, margin: float = 0.0) -> np.ndarray:
    """Return which samples lie in a listed gap, or within `margin` s of one."""
    runs = (np.reshape(recording.gaps or (), (-1, 2)) - recording.start) * recording.fs
    return covered(np.rint(runs).astype(int), len(recording.lfp), round(margin * recording.fs))


def with_gaps_bridged(recording: Recording, gaps: tuple[tuple[float, float], ...]) -> Recording:
    """Return the recording with these gaps listed, and its voltages bridged across them."""
    recording = recording.replace(gaps=gaps)
    if not (lost := in_gaps(recording)).any():
        return recording
    return recording.replace(lfp=bridged(recording.lfp, runs_of(lost), recording.fs))


def outside_gaps(values: np.ndarray, recording: Recording) -> np.ndarray:
    """Return the rows of `values`, one per sample, that lie in no listed gap; all, if none does."""
    lost = in_gaps(recording)
    return values[~lost] if lost.any() and not lost.all() else values


def spliced(recording: Recording) -> np.ndarray:
    """Return the voltages with the listed gaps cut out, and no step at the joins."""
    if not (lost := in_gaps(recording)).any():
        return recording.lfp
    with np.errstate(invalid="ignore"):
        steps = np.diff(recording.lfp, axis=0)[~(lost[1:] | lost[:-1])]
        return np.cumsum(steps, axis=0, dtype=float)
