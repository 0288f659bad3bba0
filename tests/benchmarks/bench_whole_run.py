"""The default ``seizurewaves run`` from an empty cache, against the release."""

import tempfile
from pathlib import Path

from tests.benchmarks.checkouts import ROOT, cost, release


def cold(checkout, folder):
    caches = {"SEIZUREWAVES_CACHE": folder / "cache", "NUMBA_CACHE_DIR": folder / "compiled"}
    return cost(checkout, "run", "--out", folder, **caches)


def measure():
    with tempfile.TemporaryDirectory() as folder:
        new = cold(ROOT, Path(folder, "new"))
        old = cold(release(Path(folder, "release")), Path(folder, "old"))
    for name, each in {"the release": old, "this checkout": new}.items():
        yield f"{name}: time (s)", each.wall_s, None, None
        yield f"{name}: processor time (s)", each.processor_s, None, None
        yield f"{name}: cores kept busy", each.processor_s / each.wall_s, None, None
    yield "processor time, the release's over ours", old.processor_s / new.processor_s, 1.8, None
