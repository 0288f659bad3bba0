"""Compute many independent results in parallel, keeping each as soon as it is done."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from typing import Any

import joblib
from threadpoolctl import threadpool_limits

from .._extras import require
from .._progress import steps, within_a_step
from . import _cache

CONNECT_S = 10
QUEUE_S = 1800  # a cluster's workers may have to wait for their turn


@dataclass(frozen=True)
class Workers:
    """Where work is done. The choice has no effect on the results."""

    jobs: int = -1  #: Number of local processes; −1 for one per core.
    scheduler: str | None = None  #: Address of a Dask scheduler, to use in their place.

    def __post_init__(self) -> None:
        if self.jobs == 0:
            raise ValueError("--jobs must be a number of processes, or -1 for one per core; not 0.")

    def map(self, function: Callable, calls: Iterable[tuple], *, cached: bool = True) -> list:
        """Return ``function(*arguments)`` for each of `calls`, computing only what is not kept."""
        calls = list(calls)
        keys = [_cache.key(function, arguments) for arguments in calls]
        paths = [_cache.path_of(key) if cached else None for key in keys]
        results = [_cache.load(path) if path else _cache.MISSING for path in paths]
        todo = [k for k, result in enumerate(results) if result is _cache.MISSING]
        if todo:
            code = _cache.package_hash()
            tasks = []
            for k in todo:
                if (key := keys[k]) and not key.is_memoised():
                    digest = key.digest if key.may_differ_in_a_worker() else None
                    tasks.append(joblib.delayed(_numbered)(k, function, calls[k], code, digest))
            # What cannot be sent to a worker, or was declined by one, is computed here afterwards.
            rest = (
                _numbered(k, function, calls[k], code) for k in todo if results[k] is _cache.MISSING
            )
            name = getattr(function, "__name__", type(function).__name__).strip("_")
            with self.connected():
                sent = joblib.Parallel(return_as="generator_unordered", batch_size=1)(tasks)
                for k, result in steps(filter(None, chain(sent, rest)), name, len(todo)):
                    results[k] = result
                    if path := paths[k]:
                        _cache.store(path, result)
        return results

    @contextmanager
    def connected(self) -> Iterator[None]:
        """Point joblib at these workers, or say why they cannot be reached."""
        if not self.scheduler:
            with joblib.parallel_config(n_jobs=self.jobs), warnings.catch_warnings():
                # joblib replaces a worker whose memory has grown, which loses nothing.
                warnings.filterwarnings("ignore", "A worker stopped while some jobs")
                yield
            return
        distributed = require("distributed", "cluster")
        try:
            client = distributed.Client(self.scheduler, timeout=CONNECT_S)
        except (OSError, ValueError) as error:
            raise ConnectionError(
                f"No Dask scheduler answers at {self.scheduler} ({error}). Start one with "
                "'dask scheduler', or leave out --scheduler to run here."
            ) from error
        with client:
            if not client.nthreads():
                print(f"Waiting for a worker to join {self.scheduler}.", file=sys.stderr)
                client.wait_for_workers(1, timeout=QUEUE_S)
            with joblib.parallel_config(_dask_backend(), n_jobs=-1):
                yield


def _dask_backend() -> Any:
    """Return joblib's backend, mended: with one worker thread, it would do the work here."""
    from joblib._dask import DaskDistributedBackend

    class AlwaysRemote(DaskDistributedBackend):
        def effective_n_jobs(self, n_jobs: int) -> int:
            return max(2, super().effective_n_jobs(n_jobs))

    return AlwaysRemote()


def _numbered(
    number: int, function: Callable, arguments: tuple, code: str, digest: str | None = None
) -> tuple[int, Any] | None:
    """Return a call's number and result; or None if, in this process, its key is not `digest`."""
    if _cache.package_hash() != code:  # its result would be cached under the wrong key
        raise RuntimeError(
            "A worker has other versions of seizurewaves or its libraries than this run. Give all "
            "the same environment, and restart them and the kernel after editing the package."
        )
    if digest and digest != getattr(_cache.key(function, arguments), "digest", None):
        return None  # this worker holds another state of the user's module or class
    with within_a_step(), threadpool_limits(1):  # sums round differently when threads split them
        return number, function(*arguments)
