"""Tell from its spectrum whether a signal has had the paper's 1–50 Hz filter.

That filter passes 42 Hz and takes about 40 dB off 56 Hz. Having no fast activity is not enough to
show it: the public human clip is low-passed near 60 Hz, and smooth waveforms fall steeply anyway.
The filter's low edge, only 3 dB deep, shows nothing.
"""

import numpy as np
from scipy import fft, signal

from .._cleaning.gaps import covered, lost_runs

_BANDS_HZ = ((27, 31), (41, 44), (55, 57), (65, 95))  # clear of the mains at 50 and 60 Hz
_CLIFF_DB = 15.0


def is_band_passed(lfp: np.ndarray, fs: float) -> bool:
    """Return whether the power of most channels falls off a cliff at 50 Hz, and stays down."""
    if fs < 2 * _BANDS_HZ[-1][1] or len(lfp) < fs:
        return False
    n = int(fs)
    whole = ~covered(lost_runs(lfp, fs), len(lfp) // n * n).reshape(-1, n).any(axis=1)
    traces = (trace[: whole.size * n].reshape(-1, n)[whole] for trace in lfp.T)
    cliffs = [_cliff_db(x, fs) for x in traces if x.size and np.isfinite(x).all() and np.ptp(x) > 0]
    return bool(cliffs and np.median(cliffs) > _CLIFF_DB)


def _cliff_db(seconds: np.ndarray, fs: float) -> float:
    """Return how much more the power falls across 50 Hz than over as many hertz just below."""
    n = int(fs)
    power = (np.abs(fft.rfft(seconds * signal.get_window("hann", n))) ** 2).mean(axis=0)
    nearest, floor = fft.rfftfreq(n, 1 / fs).round(), np.finfo(float).tiny
    below, passed, stopped, beyond = (
        10 * np.log10(np.median(power[(nearest >= low) & (nearest <= high)]) + floor)
        for low, high in _BANDS_HZ
    )
    return passed - max(stopped, beyond) - max(below - passed, 0)
