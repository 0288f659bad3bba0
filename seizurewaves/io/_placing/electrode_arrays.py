"""The arrays of an implant: their names, their true contacts, and what is said about them."""

from collections.abc import Iterable, Mapping

import numpy as np
from scipy.spatial import KDTree

from ..._geometry import nearest_gaps
from .._labels import Labels, gathered, natural
from .._source import Source, listed

Arrays = dict[str, list[int]]  # name → channels, in the order of their contacts
SMALLEST_GRID = 16  # that is taken for one on the evidence of its size or its shape alone


def pooled(arrays: Arrays) -> list[int]:
    """Return the channels of all the arrays."""
    return [k for found in arrays.values() for k in found]


def arrays_among(source: Source, labels: Labels, channels: Iterable[int]) -> Arrays:
    """Sort the neural ones of `channels` into arrays, each of one group, stem and type.

    An array is named by its group or by its stem, if no other has that, and else by both.
    """
    neural = sorted(set(channels) - source.not_neural, key=lambda k: (labels.numbers.get(k, 0), k))
    keys = {k: (source.group_of(k), labels.stems.get(k, ""), k in source.depth) for k in neural}
    groups, stems = ([key[part] for key in set(keys.values())] for part in (0, 1))

    def name_of(channel: int) -> str:
        group, stem, is_depth = keys[channel]
        says_which = group.lower() not in ("grid", "strip", "depth") or not stem
        if group and groups.count(group) == 1 and says_which:
            return group
        if stem and stems.count(stem) == 1 and stem not in groups:
            return stem
        name = f"{group}/{stem or 'unnamed'}".removeprefix("/")
        return f"{name}/depth" if is_depth and (group, stem, False) in keys.values() else name

    return gathered(neural, name_of)


def voters(source: Source, channels: Iterable[int]) -> list[int]:
    """Return the channels that have a say in a choice: the good ones, if the file has any."""
    bad = set(source.bad or [])
    return [k for k in channels if k not in bad or len(bad) == len(source.names)]


def leading(votes: Mapping[str, float]) -> list[str]:
    """Return the names with nearly the most votes.

    One more bad contact should not move a patient's seizures from one grid to another.
    """
    return [name for name in votes if votes[name] >= 0.9 * max(votes.values())]


def on_surface(source: Source, arrays: Arrays) -> Arrays:
    """Return the arrays that hold no depths, and are not wholly bad as spare inputs are."""
    return {
        name: found
        for name, found in arrays.items()
        if source.depth.isdisjoint(found) and voters(source, found)
    }


def inventory(source: Source, arrays: Arrays) -> str:
    """List arrays by what their type and size say that they are, with their numbers of channels."""
    entries = {found[0]: f"{name} ({len(found)})" for name, found in arrays.items()}
    large = {found[0] for found in arrays.values() if len(found) >= SMALLEST_GRID} - source.depth
    kinds = {
        "Large enough for a grid": large,
        "Strips, depth leads or other small arrays": set(entries) - large - source.depth,
        "Typed as depth (SEEG) or scalp": set(entries) & source.depth,
    }
    return " ".join(
        f"{kind}: {listed([entries[k] for k in sorted(firsts)], 12)}."
        for kind, firsts in kinds.items()
        if firsts
    )


def named(array: str, known: list[str]) -> list[str]:
    """Return the arrays that ``--array`` names: one, or several with commas between them."""
    spelling = {name.lower(): name for name in reversed(known)} | {name: name for name in known}
    spelling = {(key or "unnamed"): name for key, name in spelling.items()}
    wanted = [array] if array.lower() in spelling else [part.strip() for part in array.split(",")]
    if unknown := [name for name in wanted if name.lower() not in spelling]:
        there = listed([name or "unnamed" for name in dict.fromkeys(known)], 30)
        raise ValueError(
            f"There is no array {unknown[0]!r} with positions. "
            + (f"--array may be: {there}." if any(known) else "No arrays are named: omit --array.")
        )
    return list(dict.fromkeys(spelling.get(name, spelling[name.lower()]) for name in wanted))


def say_which(source: Source, chosen: list[str], others: dict[str, int], rival: bool) -> None:
    """Record the choice of array; as a warning, if another could as well have been meant."""
    if others:
        order = sorted(others, key=lambda name: (-others[name], natural(name)))
        rest = listed([f"{name or 'unnamed'} ({others[name]})" for name in order], 12)
        source.tell(
            f"The array {','.join(name or 'unnamed' for name in chosen)} is used. The others, with"
            f" their numbers of channels, are {rest}: choose with --array NAME.",
            "layout",
            as_warning=rival,
        )


def drop_placeholders(source: Source, positions: np.ndarray, kept: list[int]) -> None:
    """Blank contacts left at the origin, unless just one is there and it fits among the rest."""
    zeros = [k for k in kept if not positions[k].any()]
    rest = positions[[k for k in kept if k not in zeros]]
    if len(zeros) == 1:
        if len(gaps := nearest_gaps(rest)) < 4:
            return
        steps = np.linalg.norm(rest, axis=1).min() / np.median(gaps)
        if 0.75 < steps < (1.5 if rest.any(axis=0).sum() == 3 else 3):
            return
    if zeros:
        positions[zeros] = np.nan
        source.notes.append(
            f"A position of all zeros is taken to mean none, for: {source.names_of(zeros)}."
        )


def drop_twins(source: Source, positions: np.ndarray, kept: list[int]) -> None:
    """Blank contacts that share a place, since either may be the misplaced one.

    One that is marked as bad does not take a good one with it.
    """
    pairs = [{kept[a], kept[b]} for a, b in KDTree(positions[kept]).query_pairs(1e-9)]
    twins = sorted({k for pair in pairs for k in pair.intersection(source.bad or []) or pair})
    if twins:
        positions[twins] = np.nan
        source.warn(
            f"Left out for having the same position as another contact: {source.names_of(twins)}.",
            "layout",
        )
