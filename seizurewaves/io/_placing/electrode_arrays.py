"""Choose one array among the placed channels, and check that its positions can be real."""

import numpy as np
from scipy.spatial import KDTree

from ..._geometry import SPACING_LIMITS_MM
from .._labels import natural
from .._source import Source, listed


def keep_one_array(
    source: Source, positions: np.ndarray, stems: dict[int, str], array: str | None
) -> None:
    """Blank the positions of all but one array: the one named, or else the largest sheet.

    A channel belongs to the group that the file gives it, or else to the stem of its label.
    """
    placed = np.flatnonzero(np.isfinite(positions).all(axis=1)).tolist()
    placed = [k for k in placed if k not in source.not_neural]
    by_stem = {k: stems.get(k, "") for k in placed}
    groups = source.groups or [""] * len(positions)
    own = {k: groups[k] or by_stem[k] for k in placed}
    if array:
        chosen = named(array, sorted({*own.values(), *by_stem.values()}, key=natural))
        kept = [k for k in placed if own[k] in chosen or by_stem[k] in chosen]
        if source.positions_are_local and len({groups[k] for k in kept}) > 1:
            raise ValueError(
                "Positions hold only within each group, so --array must name just one."
            )
        rival = False
    else:
        kept, rival = _default_array(source, positions, own, by_stem)
        chosen = sorted({own[k] for k in kept}, key=natural)
    left = sorted(set(placed) - set(kept))
    names = [own[k] for k in left]
    say_which(source, chosen, {name: names.count(name) for name in names}, rival)
    positions[left] = np.nan
    _drop_placeholders(source, positions, kept)


def _default_array(
    source: Source, positions: np.ndarray, own: dict[int, str], by_stem: dict[int, str]
) -> tuple[list[int], bool]:
    """Return the largest sheet, and whether it has a rival. The rest of its group is renamed."""
    surface = [k for k in own if k not in source.depth] or list(own)
    kept, rival = _largest_sheet(source, positions, {k: own[k] for k in surface})
    if len({source.groups[k] if source.groups else "" for k in kept}) != 1:
        return kept, rival
    # One group may still hold several arrays.
    kept, second = _largest_sheet(source, positions, {k: by_stem[k] for k in kept}, False)
    own |= {k: by_stem[k] for k in surface if k not in kept and own[k] == own[kept[0]]}
    return kept, rival or second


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
        tell(
            source,
            f"The array {','.join(name or 'unnamed' for name in chosen)} is used. The others, with"
            f" their numbers of channels, are {rest}: choose with --array NAME.",
            as_warning=rival,
        )


def tell(source: Source, text: str, as_warning: bool) -> None:
    """Add a note about the layout, or a warning."""
    if as_warning:
        source.warn(text, "layout")
    else:
        source.notes.append(text)


def spacings(points: np.ndarray) -> np.ndarray:
    """Return the distance from each distinct point to its nearest neighbour, if there are two."""
    known = np.unique(points[np.isfinite(points).all(axis=1)], axis=0)
    return KDTree(known).query(known, 2)[0][:, 1] if len(known) > 1 else np.empty(0)


def check_spacing(source: Source, points: np.ndarray) -> None:
    """Warn of positions that are probably not in mm."""
    gaps, (finest, coarsest) = spacings(points), SPACING_LIMITS_MM
    if gaps.size and not finest <= (spacing := np.median(gaps)) <= coarsest:
        source.warn(
            f"The electrodes are {spacing:.3g} mm apart. If their positions are in another unit,"
            " every speed is wrong: give a layout table with a header such as 'x (um)' or 'x (m)'.",
            "layout",
        )


def _largest_sheet(
    source: Source, positions: np.ndarray, names: dict[int, str], by_group: bool = True
) -> tuple[list[int], bool]:
    """Return the channels of the array to use, and whether another might have been meant."""
    members = {
        name: [k for k in names if names[k] == name]
        for name in sorted(set(names.values()), key=natural)
    }
    arrays = sorted(members.values(), key=len, reverse=True)
    fewest = min(9, len(names) / 3)  # a few among many may cluster by chance, as PO3 … PO8 do
    sheets = [found for found in arrays if len(found) >= fewest and _is_sheet(positions[found])]
    if not sheets:  # the names are those of rows or shanks, and may together make a sheet
        local = by_group and source.positions_are_local and len(arrays) > 1
        return (arrays[0], True) if local else (list(names), False)
    kept, *rivals = sheets
    while not (by_group and source.groups_are_arrays) and (
        beside := [other for other in rivals if _continues(positions[kept], positions[other])]
    ):
        kept, rivals = kept + beside[0], [other for other in rivals if other != beside[0]]
    return kept, any(len(other) > len(kept) / 2 for other in rivals) or len(kept) < len(names) / 3


def _is_sheet(points: np.ndarray) -> bool:
    """Return whether most points have three near neighbours, which those of a strip have not."""
    points = np.unique(points, axis=0)
    if len(points) < 4:
        return False
    near = KDTree(points).query_ball_point(
        points, 1.8 * np.median(spacings(points)), return_length=True
    )
    return bool(np.median(near) > 3 or len(points) > 24)


def _continues(sheet: np.ndarray, other: np.ndarray) -> bool:
    """Return whether two sheets lie edge to edge at one pitch, as a grid with two cables does."""
    pitch = np.median(spacings(sheet))
    steps = KDTree(sheet).query(other)[0] / pitch
    same_pitch = 0.8 < np.median(spacings(other)) / pitch < 1.25
    return bool(same_pitch and steps.min() > 0.75 and (steps < 1.25).sum() > 1)


def _drop_placeholders(source: Source, positions: np.ndarray, kept: list[int]) -> None:
    """Blank contacts left at the origin, unless just one is there and it fits among the rest."""
    zeros = [k for k in kept if not positions[k].any()]
    rest = positions[[k for k in kept if k not in zeros]]
    if len(zeros) == 1:
        if len(gaps := spacings(rest)) < 4:
            return
        steps = np.linalg.norm(rest, axis=1).min() / np.median(gaps)
        if 0.75 < steps < (1.5 if rest.any(axis=0).sum() == 3 else 3):
            return
    if zeros:
        positions[zeros] = np.nan
        names = listed([source.names[k] for k in zeros])
        source.notes.append(f"A position of all zeros is taken to mean none, for: {names}.")
