"""``seizurewaves analyze`` on 90 s of a synthetic seizure at 1 kHz, against the release."""

import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.checkouts import ROOT, cost, release
from tests.planted import grid, plane_wave


def saved(folder, side):
    recording = plane_wave(fs=1000, seconds=90, positions=grid(side, 0.4))
    path = Path(folder, f"{side}.npz")
    np.savez(path, data=recording.lfp, fs=1000, positions=recording.positions)
    return path


def measure():
    with tempfile.TemporaryDirectory() as folder:
        checkouts, out = [release(Path(folder, "release")), ROOT], Path(folder, "out")
        small, large = saved(folder, 10), saved(folder, 32)
        rounds = [[cost(c, "analyze", small, "--out", out) for c in checkouts] for _ in range(5)]
        old, new = (min(costs) for costs in zip(*rounds[1:]))  # the first compiles
        for name, each in {"the release": old, "this checkout": new}.items():
            yield f"100 channels, {name}: time (s)", each.wall_s, None, None
            yield f"100 channels, {name}: processor time (s)", each.processor_s, None, None
        yield (
            "processor time, ours over the release's",
            new.processor_s / old.processor_s,
            None,
            1.25,
        )
        first = cost(ROOT, "analyze", small, "--out", out, NUMBA_CACHE_DIR=Path(folder, "cold"))
        yield "first use, with compiling (s)", first.wall_s, None, None
        wide = cost(ROOT, "analyze", large, "--out", out)
        yield "1,024 channels: times as long", wide.wall_s / new.wall_s, None, 12
        yield "1,024 channels: peak memory (GB)", wide.peak_gb, None, 2
