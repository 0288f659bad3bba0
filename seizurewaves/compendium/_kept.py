"""Analyse a cohort's files, and keep each result for as long as its inputs stay the same."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._notices import Notice, failure, listening
from ..io.reader import read
from . import _cache
from ._manifest import Entry
from ._parallel import Workers

_SELF_CONTAINED = re.compile(r"\.(ns\d|mat|np[yz])", re.IGNORECASE)  # and often slow to read


def results(
    analyse: Callable, entries: list[Entry], digests: dict[Path, str], workers: Workers
) -> list[tuple[Any, str] | Notice]:
    """Return for each entry ``analyse(recording)`` with its key in the cache, or why not.

    `digests` holds the SHA-256 of any file whose contents alone decide its result.
    """
    folder = _cache.cache_folder() / "results"
    found: list = []
    calls = {}
    for k, entry in enumerate(entries):
        if entry.problem:
            found.append(Notice(getattr(entry.problem, "kind", "refused"), entry.problem))
            continue
        signs = digests.get(entry.path) or _stamps(entry.path, entry.options.get("layout"))
        shortcut = _cache.entry(analyse, (entry.path, entry.options, signs)) if signs else None
        found.append(_cache.load(shortcut) if shortcut else _cache.MISSING)
        if found[k] is _cache.MISSING:
            calls[k] = (analyse, entry, folder, shortcut)
    for k, result in zip(calls, workers.map(_analyse_file, calls.values(), cached=False)):
        found[k] = result
    return found


def _analyse_file(
    analyse: Callable, entry: Entry, folder: Path, shortcut: Path | None
) -> tuple[Any, str] | Notice:
    """Read a file, and analyse it unless the same recording was analysed before.

    The key is made from the recording as it was read, so it covers every option, layout, sidecar
    and companion file that had an effect. A failure is never kept.
    """
    try:
        with listening():  # the recording's notes hold the reader's warnings too
            recording = read(entry.path, **entry.options)
            path = _cache.entry(analyse, (recording,))
            if path is None:
                return analyse(recording), ""
            kept = folder / path.name
            result = _cache.load(kept)
            if fresh := result is _cache.MISSING:
                result = analyse(recording)
    except Exception as error:  # one odd file must not cost the rest of the cohort
        return failure(error)
    if fresh:
        _cache.store(kept, result)
    if shortcut:
        _cache.store(shortcut, (result, kept.stem))
    return result, kept.stem


def _stamps(path: Path, layout: Path | str | None) -> list[tuple]:
    """Return the size and times of each file beside the inputs; none if others may matter too."""
    inputs = [path, layout] if isinstance(layout, Path) else [path]
    inherits = any(re.search(r"_ieeg\.|electrodes\.tsv", file.name) for file in inputs)
    if inherits or not _SELF_CONTAINED.fullmatch(path.suffix):
        return []
    try:
        beside = {p for file in inputs for p in file.parent.iterdir() if p.is_file()}
        facts = {str(p): p.stat() for p in sorted(beside)}
    except OSError:
        return []
    return [(name, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for name, s in facts.items()]
