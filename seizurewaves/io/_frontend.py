"""Turn raw broadband samples into LFP and multiunit events, and recognise filtered LFP."""

import numpy as np
from scipy import fft, signal

from .._bands import mean_power
from .._cleaning.gaps import bridged, covered, lost_runs
from .._progress import steps
from ..filters import bandpass_kernel, rate_ratio
from ._source import Source

RAW_FROM_HZ = 7000.0  # slower data do not hold the multiunit band
MULTIUNIT_BAND_HZ = (300.0, 3000.0)
MULTIUNIT_FILTER_S = 0.005  # order 150 at 30 kHz
THRESHOLD_SD = 4.0
REFRACTORY_S = 0.001
_MARGIN_S = 0.05  # longer than both filters
_GLIMPSES, _GLIMPSE_S = 50, 0.1
_BANDS_HZ = ((27, 31), (41, 44), (55, 57), (65, 95))  # clear of the mains at 50 and 60 Hz
_CLIFF_DB = 15.0


def process_raw(
    source: Source, fs: float, span: tuple[int, int], channels: np.ndarray, block_s: float = 2.0
) -> tuple[np.ndarray, float, list[np.ndarray]]:
    """Return the LFP (µV), its rate, and each channel's event times (s from the span's start).

    Events are negative peaks of the 300–3000 Hz band beyond four robust SDs, at least 1 ms apart.
    The SD comes from 5 s in all, spread evenly over the span, so `block_s` changes nothing.
    In a gap the LFP is NaN, and there are no events.
    """
    up, down = rate_ratio(fs).as_integer_ratio()
    block, margin = (down * int(np.ceil(seconds * fs / down)) for seconds in (block_s, _MARGIN_S))
    kernel = bandpass_kernel(fs, MULTIUNIT_BAND_HZ, MULTIUNIT_FILTER_S)[None]

    def traces(first: int, last: int) -> tuple[np.ndarray, np.ndarray]:
        """Return channels × samples with a margin each side, and the runs that are bridged."""
        low, high = max(first - margin, span[0]), min(last + margin, span[1])
        part = source.load(low, high, channels)
        runs = lost_runs(part, fs)
        if not (np.abs(np.diff(part[::8], axis=0)) > 0).any():  # all of it lies in a gap
            runs = np.array([[0, len(part)]])
        part = np.ascontiguousarray((bridged(part, runs, fs) if len(runs) else part).T, dtype=float)
        overhang = (low - first + margin, last + margin - high)
        part = np.pad(part, [(0, 0), overhang], "reflect") if any(overhang) else part
        return part, runs + low - first

    glimpse = min(round(_GLIMPSE_S * fs), span[1] - span[0])
    offset, seen = np.zeros((len(channels), 1)), list[np.ndarray]()
    for start in np.unique(np.linspace(span[0], span[1] - glimpse, _GLIMPSES).astype(int)):
        raw, runs = traces(start, start + glimpse)
        if (kept := ~covered(runs, glimpse)).any():
            offset = offset if seen else np.median(raw, axis=1, keepdims=True)
            band = signal.oaconvolve(raw - offset, kernel, "same", 1)[:, margin:-margin]
            seen.append(band if kept.all() else band[:, kept])
    seen = seen or [offset]
    thresholds = THRESHOLD_SD * np.median(np.abs(np.hstack(seen)), axis=1) / 0.6745
    del seen

    lfp = np.empty((-(-(span[1] - span[0]) * up // down), len(channels)), np.float32)
    events: list[list[np.ndarray]] = [[] for _ in channels]
    for first in steps(range(*span, block), "LFP and events"):
        last = min(first + block, span[1])
        raw, runs = traces(first, last)
        raw = raw - offset
        near_gap = covered(runs, last - first, kernel.size // 2)
        slow = signal.resample_poly(raw, up, down, axis=1)[:, margin * up // down :]
        # Ringing must not hide that a channel sat on its amplifier's limit.
        slow = slow.clip(raw.min(axis=1, keepdims=True), raw.max(axis=1, keepdims=True)) + offset
        target = lfp[(first - span[0]) * up // down :][: block * up // down]
        target[:] = slow[:, : len(target)].T
        slow_runs = np.c_[runs[:, 0] * up // down, -(-runs[:, 1] * up // down)]  # rounded outwards
        target[covered(slow_runs, len(target))] = np.nan
        for found, trace, threshold in zip(events, raw, thresholds):
            falls = -signal.oaconvolve(trace, kernel[0], "same")
            height = threshold if threshold > 1e-9 else np.inf  # a flat channel has no events
            peaks = signal.find_peaks(falls, height, distance=round(REFRACTORY_S * fs))[0] - margin
            peaks = peaks[(peaks >= 0) & (peaks < last - first)]
            found.append(first - span[0] + peaks[~near_gap[peaks]])
    return lfp, fs * up / down, [np.concatenate(found) / fs for found in events]


def is_band_passed(lfp: np.ndarray, fs: float) -> bool:
    """Return whether the power of most channels falls off a cliff at 50 Hz, and stays down.

    The paper's 1–50 Hz filter passes 42 Hz and takes about 40 dB off 56 Hz. Having no fast activity
    is not enough to show it: the public human clip is low-passed near 60 Hz, and smooth waveforms
    fall steeply anyway. The filter's low edge, only 3 dB deep, shows nothing.
    """
    if fs < 2 * _BANDS_HZ[-1][1] or len(lfp) < fs:
        return False
    n = int(fs)
    whole = ~covered(lost_runs(lfp, fs), len(lfp) // n * n).reshape(-1, n).any(axis=1)
    traces = (trace[: whole.size * n].reshape(-1, n)[whole] for trace in lfp.T)
    cliffs = [_cliff_db(x, fs) for x in traces if x.size and np.isfinite(x).all() and np.ptp(x) > 0]
    return bool(cliffs and np.median(cliffs) > _CLIFF_DB)


def _cliff_db(seconds: np.ndarray, fs: float) -> float:
    """Return how much more the power falls across 50 Hz than over as many hertz just below."""
    power = mean_power(seconds) + np.finfo(float).tiny
    nearest = fft.rfftfreq(int(fs), 1 / fs).round()
    below, passed, stopped, beyond = (
        10 * np.log10(np.median(power[(nearest >= low) & (nearest <= high)]))
        for low, high in _BANDS_HZ
    )
    return passed - max(stopped, beyond) - max(below - passed, 0)
