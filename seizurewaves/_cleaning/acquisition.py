"""Faults in how the voltages were taken, which cannot be undone and so are only named.

They are a reference on the array itself, coarse steps, stimulation pulses and an overstated rate.
"""

import numpy as np
from scipy import ndimage, signal

from .._bands import mean_power
from .._notices import Notice
from ..recording import Recording
from .gaps import outside_gaps

_GLANCE, _FEW_CHANNELS = 2000, 16  # samples and channels enough to show what a whole array shares
_MOST_SECONDS = 16  # an even sample of more has much the same spectrum
_BLOCK = 10_000  # samples
_COARSE = 0.5  # a step, as a share of the signal's SD
_PULSE_S, _AROUND_S = 0.002, 0.06
_ABRUPT, _NOT_NEURAL = 8.0, 25.0  # times the bend around; real spikes have reached 10
_BANDS_HZ = [(2, 12), (60, 120), (120, 240)]  # the slow band, and two fast octaves
_CANCELLED = 0.25  # times the power that the average of unrelated channels would leave
_FEWEST = 6
_NEAR_MM = 1.5  # farther apart, electrodes share too little to show which is the reference
_SAMPLES = 4000


@np.errstate(invalid="ignore")  # a broken channel may hold inf
def acquisition_doubts(recording: Recording, bridged: Recording) -> list[Notice]:
    """Return a warning of each fault. Coarse steps mimic the others, and so are named alone."""
    sizes = _glance(bridged.lfp).std(axis=0)
    sound = np.intersect1d(bridged.good, np.flatnonzero(sizes > 0))
    chosen = sound[:: max(1, len(sound) // _FEW_CHANNELS)]
    traces = [bridged.lfp[:, channel] for channel in chosen]  # views: a long file is never copied
    traces = [trace for trace in traces if np.isfinite(trace).all()]
    if len(bridged.lfp) < max(recording.fs, 100) or not traces:
        return []
    size = float(np.median(sizes[sound]))
    if (step := step_size(recording.lfp)) > _COARSE * size:
        return [
            Notice(
                "coarse_steps",
                f"The voltage is stored in coarse steps of {step:.3g} µV, and its SD is only"
                f" {size:.3g} µV. Waves may be missed or mistimed, and quiet stretches taken for"
                " gaps. Export it again with a narrower physical range, for a finer resolution.",
            )
        ]
    return _of_pulses(recording, traces, size) + _of_rate(traces, recording.fs)


@np.errstate(invalid="ignore")
def step_size(lfp: np.ndarray) -> float:
    """Return the least difference in µV between a typical channel's values; 0 if all are flat."""
    rises = np.diff(np.sort(_glance(lfp), axis=0), axis=0)
    least = rises.min(axis=0, where=rises > 0, initial=np.inf)
    return float(np.median(least[least < np.inf])) if (least < np.inf).any() else 0.0


def _of_pulses(recording: Recording, traces: list[np.ndarray], size: float) -> list[Notice]:
    """Find jumps that a quarter of the traces share: regular, or too abrupt to be discharges."""
    fs, lag = recording.fs, max(1, round(_PULSE_S * recording.fs))
    starts = range(0, len(traces[0]) - 2 * lag, _BLOCK)
    blocks = (np.array([trace[k : k + _BLOCK + 2 * lag] for trace in traces]) for k in starts)
    shared = np.concatenate([_shared_bend(block, lag) for block in blocks])
    if shared.max() < size:  # nothing is as abrupt as a pulse
        return []
    around = ndimage.median_filter(shared, max(round(_AROUND_S * fs), 11))
    pulses, _ = signal.find_peaks(shared, np.maximum(_ABRUPT * around, size), distance=3 * lag + 1)
    apart = np.diff(pulses)
    # Each interval is compared with the next but one, since pulses and their edges come in pairs.
    on_time = np.abs(apart[2:] - apart[:-2]) <= max(2, lag)
    not_neural = shared[pulses] > _NOT_NEURAL * around[pulses]
    if on_time.sum() < max(3, len(on_time) / 2) and not_neural.sum() < 4:
        return []
    first, last = recording.start + (pulses[[0, -1]] + lag) / fs
    return [
        Notice(
            "stimulation",
            f"There is a train of {len(pulses)} stimulation pulses or like artefacts across the"
            f" array, at about {fs / np.median(apart):.3g} Hz, from {first:.2f} to {last:.2f} s."
            " They and the responses that they evoke may hide waves, or pass for them. Choose a"
            " span without them, or list them among the recording's gaps.",
        )
    ]


def _shared_bend(block: np.ndarray, lag: int) -> np.ndarray:
    """Return the second difference, in µV, that a quarter of a block's rows reach at each time."""
    bends = np.abs(block[:, 2 * lag :] - 2 * block[:, lag:-lag] + block[:, : -2 * lag])
    return np.sort(bends, axis=0)[3 * len(block) // 4].copy()


def _of_rate(traces: list[np.ndarray], fs: float) -> list[Notice]:
    """Compare the bands' median power per Hz, which neither hum nor a narrow rhythm sways."""
    second = max(int(fs), 1)
    n_seconds = len(traces[0]) // second
    starts = second * np.arange(0, n_seconds, 1 + n_seconds // _MOST_SECONDS)
    sampled = starts[:, None] + np.arange(second)  # a row for each second that is looked at
    power = np.column_stack([mean_power(trace[sampled]) for trace in traces])
    hz = np.fft.rfftfreq(second, 1 / fs)
    medians = [np.median(power[(hz >= a) & (hz <= b)]) for a, b in _BANDS_HZ if b < fs / 2]
    if not any(fast > 3 * medians[0] for fast in medians[1:]):
        return []
    return [
        Notice(
            "rate",
            "The signal is stronger above 60 Hz than below 12 Hz, as no field potential is. The"
            " sampling rate may be overstated, as it is after openNSx's skipfactor, and every speed"
            " with it: pass the true rate with --fs. Or the data were high-passed, and have lost"
            " their waves.",
        )
    ]


def _glance(lfp: np.ndarray) -> np.ndarray:
    return lfp[np.linspace(0, len(lfp) - 1, min(len(lfp), _GLANCE)).astype(int)]


def reference_doubts(recording: Recording) -> list[Notice]:
    """Return a warning if the reference is the array's average or one of its channels."""
    lfp = outside_gaps(recording.lfp, recording)
    lfp = lfp[max(len(lfp) - _SAMPLES, 0) // 2 :][:_SAMPLES].astype(float)
    finite = np.isfinite(lfp).all(axis=0)
    size = np.where(finite, lfp, 0).std(axis=0)
    live = np.flatnonzero(size > 1e-9 * size.max())
    if len(live) < _FEWEST or len(lfp) < 100:
        return []
    if any(_cancels(lfp[:, k]) for k in (live, np.intersect1d(live, recording.good))):
        cause = "The channels cancel at every moment, as they do after an average reference."
    elif (k := _silent_centre(recording.positions, size, finite)) is not None:
        cause = (
            f"Channel {recording.channel_names[k]} is flat and the signal grows with distance from"
            " it, as it does if that channel is the reference."
        )
    else:
        return []
    return [
        Notice(
            "reference",
            f"{cause} That takes away what they share, which on a microelectrode array is most of"
            " a wave. So a wave may be missed, and any direction or speed may be wrong. It cannot"
            " be undone: use the data with their original reference.",
        )
    ]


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
