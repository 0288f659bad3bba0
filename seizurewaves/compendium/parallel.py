"""Compute many independent results in parallel, keeping each as soon as it is done."""

from collections.abc import Callable, Iterable
from typing import Any

import joblib
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from . import cache


def cached_map(function: Callable, calls: Iterable[tuple], *, jobs: int = -1) -> list:
    """Return ``[function(*arguments) for arguments in calls]``, computing only what is not kept.

    `jobs` is the number of processes, −1 for one per core. It has no effect on the results.
    """
    calls = list(calls)
    paths = [cache.entry(function, arguments) for arguments in calls]
    results = [cache.load(path) for path in paths]
    todo = [k for k, result in enumerate(results) if result is cache.MISSING]
    if not todo:
        return results
    tasks = (joblib.delayed(_numbered)(k, function, calls[k]) for k in todo)
    finished = joblib.Parallel(jobs, return_as="generator_unordered", batch_size=1)(tasks)
    for k, result in tqdm(finished, function.__name__, len(calls), initial=len(calls) - len(todo)):
        cache.store(paths[k], result)
        results[k] = result
    return results


def _numbered(number: int, function: Callable, arguments: tuple) -> tuple[int, Any]:
    with threadpool_limits(1):  # sums round differently when they are split among threads
        return number, function(*arguments)
