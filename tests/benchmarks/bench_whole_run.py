"""``seizurewaves run`` and ``run all`` from an empty cache, against the release.

``run all`` is timed as the default run and then the other notebooks, which share its cache.
"""

import tempfile
from pathlib import Path

from tests.benchmarks.checkouts import ROOT, cost, release


def cold(checkout, folder):
    """Return the cost of the default run, and then of all the other notebooks."""
    caches = {"SEIZUREWAVES_CACHE": folder / "cache", "NUMBA_CACHE_DIR": folder / "compiled"}
    scripts = sorted(checkout.glob("notebooks/*.py")) + sorted(checkout.glob("notebooks/c*/*.py"))
    others = [script.stem for script in scripts if not script.stem[0].isdigit()]
    # On another processor a row of the scorecard may move, which must not end the timing.
    options = ["--accept", "--out", folder]
    return [cost(checkout, "run", *names, *options, **caches) for names in ([], others)]


def measure():
    with tempfile.TemporaryDirectory() as folder:
        new = cold(ROOT, Path(folder, "new"))
        old = cold(release(Path(folder, "release")), Path(folder, "old"))
    for name, costs in {"the release": old, "this checkout": new}.items():
        for part, each in zip(["default run", "other notebooks"], costs):
            yield f"{name}, {part}: time (s)", each.wall_s, None, None
            yield f"{name}, {part}: processor time (s)", each.processor_s, None, None
    gain = old[0].processor_s / new[0].processor_s
    yield "default run: processor time, the release's over ours", gain, 1.8, None
    ours, theirs = (sum(each.wall_s for each in costs) for costs in (new, old))
    yield "all notebooks: time, ours over the release's", ours / theirs, None, 1.15
