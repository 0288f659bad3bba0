"""A disk cache of computed results, keyed by arguments and by the code that made them.

That code is the package, and all of the user's own that can be reached from the call.
"""

import dis
import hashlib
import os
import pickle
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from types import (
    CodeType,
    FunctionType,
    MappingProxyType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any

import joblib
import numpy as np
import pandas as pd
import pooch

from ..io._writing import replacing
from ._chapters import PACKAGE

MISSING = object()
KEPT_DAYS = 30  # after its last use
_HEX = "[0-9a-f]"
_MEMOISED: Any = type(cache(abs))
# Names through which code can reach what it does not name.
_DYNAMIC = {
    *("globals", "__globals__", "f_globals", "eval", "exec"),
    *("__import__", "import_module", "importlib", "modules"),
}
_OWN_PICKLING = ("__reduce__", "__reduce_ex__", "__getstate__")
# What Python keeps in a class or a module for its own use.
_BOOKKEEPING = re.compile(
    r"_abc_impl|__(annotations|builtins|cached|dict|doc|firstlineno|loader|path|slotnames|spec"
    r"|warningregistry|weakref)__"
)
# Kinds of object that are described in full by some of their attributes.
_PARTS: dict[type, tuple[str, ...]] = {
    CodeType: (
        "co_code",
        "co_consts",
        "co_names",
        "co_varnames",
        "co_argcount",
        "co_kwonlyargcount",
        "co_flags",
        "co_exceptiontable",
    ),
    MethodType: ("__func__", "__self__"),
    classmethod: ("__func__",),
    staticmethod: ("__func__",),
    property: ("fget", "fset", "fdel"),
    cached_property: ("func",),
}


class Fingerprint(pickle.Pickler):
    """Pickles a value into a hash. Where pickle would write only a name, it writes what is named.

    Pickle visits whatever a value holds, so code is found in any container, instance or partial.
    It raises an error if the value cannot be described with certainty.
    """

    def __init__(self, value: Any) -> None:
        digest = hashlib.sha256()
        super().__init__(SimpleNamespace(write=digest.update), protocol=4)
        self.fast = True  # equal values give equal bytes, whether or not they are one object
        self.seen: dict[Any, int] = {}  #: The functions, classes and modules met, in order.
        self.texts: set[str] = set()  #: Every string met, the names in code among them.
        self.dump(value)
        if "query" in self.texts and any("@" in text for text in self.texts):
            raise pickle.PicklingError("DataFrame.query may read a variable that a text names.")
        self.digest = digest.hexdigest()[:32]

    def may_differ_in_a_worker(self) -> bool:
        """Return whether it holds code of the user's that a worker would import or remember."""
        own = [value for value in self.seen if not _release(_home(value))]
        return any(_home(value) != "__main__" or isinstance(value, type) for value in own)

    def is_memoised(self) -> bool:
        """Return whether it holds a function of the user's under `functools.cache`."""
        return any(isinstance(x, _MEMOISED) and not _release(_home(x)) for x in self.seen)

    def persistent_id(self, value: Any) -> Any:
        """Return what to write in place of a value, or None to pickle it as usual."""
        kind = type(value)
        if kind is str:
            self.texts.add(value)
        if kind in (np.ndarray, np.memmap) and not value.dtype.hasobject:
            return joblib.hash(value, coerce_mmap=True)
        if kind in (set, frozenset):  # their order differs between processes
            return kind, sorted(value, key=lambda item: Fingerprint(item).digest)
        if kind is MappingProxyType:
            return dict(value)
        if kind in _PARTS:
            return kind.__name__, [getattr(value, name) for name in _PARTS[kind]]
        if not isinstance(value, (FunctionType, _MEMOISED, ModuleType, type)):
            _check_pickled_whole(value)
            return None
        if value in self.seen:
            return self.seen[value]
        self.seen[value] = len(self.seen)
        return _described(value)


def _check_pickled_whole(value: Any) -> None:
    """Refuse an object that may hold more of the user's than pickle would write.

    That is a table with an added attribute, or an object of the user's that chooses what is
    pickled, as an enum's member, a subclass of an array and a function under numba do.
    """
    if not getattr(value, "__dict__", None):
        return
    if isinstance(value, pd.DataFrame | pd.Series):
        is_unsure = any(not name.startswith("_") for name in vars(value))
    else:
        chooses = any(getattr(type(value), name) != getattr(object, name) for name in _OWN_PICKLING)
        is_unsure = chooses and not _release(getattr(value, "__module__", type(value).__module__))
    if is_unsure:
        raise pickle.PicklingError(f"Pickle may leave out part of a {type(value).__name__}.")


def _described(value: Any) -> tuple:
    """Describe a function, class or module: a library's by its release, the user's in full."""
    release = _release(_home(value))
    if isinstance(value, FunctionType):
        code = value.__code__
        held = [cell.cell_contents for cell in value.__closure__ or ()]
        held += [value.__defaults__, value.__kwdefaults__]
        if release:  # its globals may differ in each process, as an unseeded generator does
            return _home(value), code.co_qualname, code.co_firstlineno, release, held
        read = {name: value.__globals__[name] for name in _reads(code) if name in value.__globals__}
        return value.__name__, code, held, read, vars(value)
    if release:
        return release, value.__name__ if isinstance(value, ModuleType) else pickle.dumps(value)
    if isinstance(value, _MEMOISED):
        value.cache_clear()  # what it remembers may be from before an edit
    members = {name: x for name, x in vars(value).items() if not _BOOKKEEPING.fullmatch(name)}
    ancestry = (type(value), *value.__bases__) if isinstance(value, type) else ()
    return value.__name__, ancestry, members


def _reads(code: CodeType) -> Iterator[str]:
    """Yield the names of the globals that code may read, nested functions included."""
    for op in dis.get_instructions(code):
        imports_own = op.opname == "IMPORT_NAME" and not _release(import_module(op.argval).__name__)
        if imports_own or (op.opcode in dis.hasname and op.argval in _DYNAMIC):
            raise pickle.PicklingError(f"What {op.argval} gives is known only when it runs.")
        if op.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield op.argval
        elif isinstance(op.argval, CodeType):
            yield from _reads(op.argval)


def _home(value: Any) -> str:
    """Return the name of the module that defines a value. A wrapper's is its decorator's."""
    if isinstance(value, FunctionType):
        return value.__globals__.get("__name__", "__main__")
    return value.__name__ if isinstance(value, ModuleType) else value.__module__


def _release(module: str) -> str | None:
    """Return the version of the library that holds a module, or None if it is the user's own."""
    name = module.partition(".")[0]
    library = sys.modules.get(name)
    file = Path(getattr(library, "__file__", None) or sys.base_prefix)
    if name in sys.stdlib_module_names and file.is_relative_to(sys.base_prefix):
        return f"Python {sys.version_info[:2]}"
    installed = name == "seizurewaves" or {"site-packages", "dist-packages"} & set(file.parts)
    return getattr(library, "__version__", None) if installed else None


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
        joblib.dump(result, temporary)  # compressing voltages is slow, and saves little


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
