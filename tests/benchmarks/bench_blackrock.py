"""Two minutes of 96-channel 30 kHz data, out of a short and a long file. Needs 8 GB of disk."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.writers import nsx_block, nsx_header

READ = """
import resource, sys, time, seizurewaves as sw
start = time.perf_counter()
onset = float(sys.argv[2])
recording = sw.read(sys.argv[1], layout="8x12:0.4", onset=onset, end=onset + 100)
assert recording.lfp.shape == (120_000, 96) and min(map(len, recording.spikes)) > 1000
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
"""


def cost(folder, seconds, onset):
    rng, path = np.random.default_rng(0), Path(folder, "synthetic.ns5")
    second = rng.normal(0, 40, (30_000, 96)) - 1500 * (rng.random((30_000, 96)) < 0.001)
    with path.open("wb") as file:
        file.write(nsx_header(range(1, 97), 30_000) + nsx_block(0, 30_000 * seconds))
        file.writelines([second.astype("<i2").tobytes()] * seconds)
    result = subprocess.run(
        [sys.executable, "-c", READ, path, str(onset)], capture_output=True, check=True
    )
    return map(float, result.stdout.split())


def measure():
    with tempfile.TemporaryDirectory() as folder:
        (short_s, short_gb), (long_s, long_gb) = cost(folder, 120, 10), cost(folder, 1200, 600)
    yield "seconds for two minutes", short_s, None, 60
    yield "time over the recording's own length", short_s / 120, None, 0.5
    yield "peak resident memory, GB", max(short_gb, long_gb), None, 1.5
    yield "time from a file ten times as long", long_s / short_s, None, 1.5
