"""All of group_delay on 96 synthetic channels at 1 kHz, against mne-connectivity's coherency."""

import numpy as np
from mne_connectivity import spectral_connectivity_epochs

import seizurewaves as sw
from seizurewaves.waves._sliding import Tapers, _estimator
from tests.benchmarks.meters import growth, multiplying, peak_bytes, seconds
from tests.planted import plane_wave

# Per window of 400 samples, 97 traces, 39 tapers and 121 frequencies: the lag sums, their cosine
# transform, the reference's kernel and the cross-spectra.
MULTIPLICATIONS = 97 * 201 * (2 * 400 + 121) + (39 + 97) * 400 * 2 * 121


def measure():
    short = plane_wave(fs=1000, seconds=100)
    windows = len(sw.group_delay(short))
    ours = seconds(lambda: sw.group_delay(short))
    theirs = seconds(
        lambda: spectral_connectivity_epochs(
            short.lfp[:10_000].T[None],
            method="cohy",
            indices=(np.full(95, 43), np.delete(np.arange(96), 43)),
            sfreq=1000,
            mode="multitaper",
            mt_bandwidth=4,
            fmin=1,
            fmax=13,
            verbose=False,
        ),
        repeat=5,
    )
    yield "group_delay, ms per window", 1000 * ours / windows, None, None
    yield "mne-connectivity, ms per window", 1000 * theirs, None, None
    yield "speed-up", theirs / (ours / windows), 100, None
    estimator, traces = (
        _estimator(400, 400, 40.0, Tapers(20.0, 39, 0.1)),
        np.float32(short.lfp[:400, [*range(96), 0]].T),
    )
    rest = ours / windows - seconds(lambda: estimator(traces, 43, 97), repeat=200)
    least = multiplying(MULTIPLICATIONS)
    yield "its multiplications at the peak rate, ms per window", 1000 * least, None, None
    yield "screening, filtering and fitting, ms per window", 1000 * rest, None, None
    yield "speed-up if it multiplied at the peak rate", theirs / (least + rest), None, None
    long = plane_wave(fs=1000, seconds=1000)
    yield (
        "time at 1000 s over time at 100 s",
        growth(lambda: sw.group_delay(short), lambda: sw.group_delay(long), 10),
        None,
        12,
    )
    extra = peak_bytes(lambda: sw.group_delay(long))
    yield (
        "peak memory at 1000 s, input included, over the input's",
        1 + extra / long.lfp.nbytes,
        None,
        3,
    )
