"""Tell whether an array was referenced to itself, which takes away the wave that it shares."""

import numpy as np

from ..recording import Recording
from .gaps import outside_gaps

_CANCELLED = 0.25  # times the power that the average of unrelated channels would leave
_ADVICE = "It cannot be undone: use the data with their original reference."
_FEWEST = 6
_NEAR_MM = 1.5  # farther apart, electrodes share too little to show which is the reference
_SAMPLES = 4000


def reference_doubt(recording: Recording) -> str:
    """Return a warning if the reference is the array's average or one of its channels, or ""."""
    lfp = outside_gaps(recording.lfp, recording)
    lfp = lfp[max(len(lfp) - _SAMPLES, 0) // 2 :][:_SAMPLES].astype(float)
    finite = np.isfinite(lfp).all(axis=0)
    size = np.where(finite, lfp, 0).std(axis=0)
    live = np.flatnonzero(size > 1e-9 * size.max())
    if len(live) < _FEWEST or len(lfp) < 100:
        return ""
    if any(_cancels(lfp[:, k]) for k in (live, np.intersect1d(live, recording.good))):
        cause = "The channels cancel at every moment, as they do after an average reference."
    elif (k := _silent_centre(recording.positions, size, finite)) is not None:
        cause = (
            f"Channel {recording.channel_names[k]} is flat and the signal grows with distance from"
            " it, as it does if that channel is the reference."
        )
    else:
        return ""
    return (
        f"{cause} That takes away what they share, which on a microelectrode array is most of a"
        f" wave. So a wave may be missed, and any direction or speed may be wrong. {_ADVICE}"
    )


def _cancels(lfp: np.ndarray) -> bool:
    """Test the signal, and its fine noise too, which would not cancel in a rotating wave."""
    if lfp.shape[1] < _FEWEST:
        return False
    if np.median(lfp, axis=1).std() < 0.01 * np.median(lfp.std(axis=0)):  # a median reference
        return True
    whole, fine = (
        x.sum(axis=1).var() / (x.var(axis=0).sum() + 1e-300) for x in (lfp, np.diff(lfp, 3, 0))
    )
    return bool(whole < 1 and fine < (0.5 if whole < 1e-3 else _CANCELLED))


def _silent_centre(positions: np.ndarray, size: np.ndarray, finite: np.ndarray) -> int | None:
    """Return a flat microelectrode whose neighbours are all weaker than most channels."""
    flat = size <= 1e-9 * size.max()
    for channel in np.flatnonzero(flat & finite):
        away = np.linalg.norm(positions - positions[channel], axis=1)
        around = np.flatnonzero(~flat & (away <= min(1.5 * away[~flat].min(), _NEAR_MM)))
        if len(around) >= 3 and size[around].max() < 0.85 * np.median(size[~flat]):
            return int(channel)
    return None
