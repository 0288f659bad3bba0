"""Compute many independent results in parallel, keeping each as soon as it is done."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import joblib
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from . import cache


@dataclass(frozen=True)
class Workers:
    """Where work is done. The choice has no effect on the results."""

    jobs: int = -1  #: Number of local processes; −1 for one per core.

    def map(self, function: Callable, calls: Iterable[tuple], *, cached: bool = True) -> list:
        """Return ``function(*arguments)`` for each of `calls`, computing only what is not kept."""
        calls = list(calls)
        paths = [cache.entry(function, arguments) for arguments in calls]
        results = [cache.load(path) if cached else cache.MISSING for path in paths]
        todo = {k: calls[k] for k, result in enumerate(results) if result is cache.MISSING}
        if todo:
            for k, result in tqdm(
                self._finished(function, todo), function.__name__.strip("_"), len(todo)
            ):
                results[k] = result
                if cached:
                    cache.store(paths[k], result)
        return results

    def _finished(self, function: Callable, todo: dict[int, tuple]) -> Iterator[tuple[int, Any]]:
        tasks = (joblib.delayed(_numbered)(k, function, call) for k, call in todo.items())
        yield from joblib.Parallel(self.jobs, return_as="generator_unordered", batch_size=1)(tasks)


def _numbered(number: int, function: Callable, arguments: tuple) -> tuple[int, Any]:
    with threadpool_limits(1):  # sums round differently when they are split among threads
        return number, function(*arguments)
