"""300,000 spikes at ±5 s, against the literal loop. That is timed on a sample, and scaled."""

import numpy as np

import seizurewaves as sw
from tests.benchmarks.meters import peak_bytes, seconds
from tests.literal import literal_average
from tests.planted import UTAH


def measure():
    rng = np.random.default_rng(0)
    spikes = rng.uniform(0, 100, (96, 3125))
    recording = sw.Recording(rng.normal(size=(100_000, 96)), 1000, UTAH, spikes=spikes)
    ours = seconds(lambda: sw.spike_centered_average(recording))
    few, more = (
        seconds(lambda n=n: literal_average(recording.replace(spikes=spikes[:, :n]), 5, 0.4), 1)
        for n in (1, 51)
    )
    loop = (more - few) * 3125 / 50
    yield "by FFT, s", ours, None, None
    yield "by the loop, s, scaled from 4,800 spikes", loop, None, None
    yield "speed-up", loop / ours, 50, None
    peak = recording.lfp.nbytes + peak_bytes(lambda: sw.spike_centered_average(recording))
    yield "peak memory, GB", peak / 1e9, None, 3
