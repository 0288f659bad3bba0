"""A disk cache of computed results, keyed by arguments and by the code that made them."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import joblib
import pooch

from ..io._writing import replacing
from ._chapters import PACKAGE
from ._fingerprint import Fingerprint

MISSING = object()
KEPT_DAYS = 30  # after its last use
_HEX = "[0-9a-f]"


def cache_folder() -> Path:
    """Return ``SEIZUREWAVES_CACHE``, or else a folder in the user's cache. It is safe to delete."""
    folder = os.environ.get("SEIZUREWAVES_CACHE") or pooch.os_cache("seizurewaves") / "computed"
    return Path(folder).expanduser().resolve()


@cache
def package_hash() -> str:
    """Return a digest of the package's computing code and of the libraries' versions."""
    files = [path.relative_to(PACKAGE) for path in sorted(PACKAGE.rglob("*.py"))]
    sources = [
        (PACKAGE / f).read_bytes() for f in files if f.parts[0] not in ("plots", "_notebooks")
    ]
    return joblib.hash([sources, [version(name) for name in ("numba", "numpy", "pandas", "scipy")]])


def key(function: Callable, arguments: tuple) -> Fingerprint | None:
    """Return what decides the result of a call, or None if that cannot be known with certainty."""
    try:
        return Fingerprint([package_hash(), function, arguments])
    except Exception:  # an object may refuse to be pickled with any kind of error
        return None


def path_of(key: Fingerprint | None) -> Path | None:
    """Return the file in which a key's result is, or will be, kept. Without a key there is none."""
    return cache_folder() / "results" / f"{key.digest}.joblib" if key else None


def entry(function: Callable, arguments: tuple) -> Path | None:
    """Return the file for the result of this call, or None if it must not be kept."""
    return path_of(key(function, arguments))


def load(path: Path) -> Any:
    """Return a kept result, or `MISSING` if it is absent or damaged."""
    with suppress(OSError):  # absent, or in a cache that is only to be read
        os.utime(path)
    try:
        return joblib.load(path)
    except Exception:  # whatever is wrong with the file, computing it again is the cure
        return MISSING


def store(path: Path, result: Any) -> None:
    """Keep a result. Readers see the whole file or none."""
    with replacing(path) as temporary:
        joblib.dump(result, temporary, compress=1)


def clean(unused_days: float = 0) -> int:
    """Remove what has not been used for so many days, and return how many bytes that frees.

    Only the names that the cache itself gives are removed, so the folder may hold other things.
    """
    folder, before, freed = cache_folder(), time.time() - 86_400 * unused_days, 0
    partial = f".{_HEX * 32}.partial"
    names = [f"{_HEX * 32}.joblib", partial]
    groups = [[path] for name in names for path in folder.glob(f"results/{name}")]
    cohorts = [path.parent for path in folder.glob(f"synthetic-{_HEX * 12}/truth.json")]
    names = ["S[0-9]*_Seizure[0-9]*.mat", partial, "truth.json"]  # each use rewrites the last
    groups += [[path for name in names for path in cohort.glob(name)] for cohort in cohorts]
    for paths in groups:
        with suppress(OSError):  # another run may be cleaning too
            if all(path.stat().st_mtime <= before for path in paths):
                for path in paths:
                    size = path.stat().st_size
                    path.unlink()
                    freed += size
    for cohort in cohorts:
        with suppress(OSError):  # it is still in use
            cohort.rmdir()
    return freed
