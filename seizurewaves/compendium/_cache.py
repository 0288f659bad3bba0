"""A disk cache of computed results, keyed by arguments and by the code that made them."""

import dis
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import joblib
import pooch

from ..io._writing import replacing
from ._files import PACKAGE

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


def fingerprint(value: Any, seen: tuple = ()) -> Any:
    """Describe a value for a key. A notebook's function brings along the globals that it reads."""
    if isinstance(value, ModuleType):
        return value.__name__
    if not isinstance(value, FunctionType):
        return value
    if value in seen or value.__module__.startswith("seizurewaves."):
        return value.__module__, value.__qualname__
    if {"site-packages", "dist-packages"} & set(Path(value.__code__.co_filename).parts):
        # A library's globals may differ in each process, as an unseeded generator does.
        library = sys.modules.get(value.__module__.partition(".")[0])
        if release := getattr(library, "__version__", None):
            held = [cell.cell_contents for cell in value.__closure__ or ()]
            inner = [fingerprint(item, (*seen, value)) for item in held]
            return value.__module__, value.__qualname__, release, inner
    names, code = _described(value.__code__)
    used = [value.__globals__[name] for name in sorted(names) if name in value.__globals__]
    used += [cell.cell_contents for cell in value.__closure__ or ()]
    used += [*(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values()]
    return code, [fingerprint(item, (*seen, value)) for item in used]


def _described(code: CodeType) -> tuple[set[str], list]:
    """Return the globals that code reads, and its instructions, nested functions included."""
    names = {op.argval for op in dis.get_instructions(code) if op.opname == "LOAD_GLOBAL"}
    parts: list = [code.co_code, code.co_names]
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            inner, constant = _described(constant)
            names |= inner
        parts.append(sorted(map(repr, constant)) if isinstance(constant, frozenset) else constant)
    return names, parts


def entry(function: Callable, arguments: tuple) -> Path:
    """Return the file in which the result of this call is, or will be, kept."""
    key = joblib.hash([package_hash(), fingerprint(function), *map(fingerprint, arguments)])
    return cache_folder() / "results" / f"{key}.joblib"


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
