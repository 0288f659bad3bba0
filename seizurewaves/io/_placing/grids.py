"""Which channel takes which place of a ``ROWSxCOLS:PITCH`` grid."""

from collections import Counter

import numpy as np

from .._labels import Labels, counts_channels, counts_electrodes
from .._source import Source, listed
from .electrode_arrays import SMALLEST_GRID, leading, named, say_which, voters

_Stems = dict[str, dict[int, int]]  # stem → channel → contact number
_TABLE = "If that is wrong, give a table of names and positions."


def place_grid(
    source: Source, labels: Labels, shape: tuple[int, int], pitch: float, array: str | None
) -> np.ndarray:
    """Return the channels' positions: by their labels where these number the contacts."""
    (rows, columns), size = shape, shape[0] * shape[1]
    if not size or pitch <= 0:
        raise ValueError(f"A layout of {rows}x{columns}:{pitch:g} needs places and a pitch.")
    pool, array = _narrow_to_group(source, labels, _pool(source, labels, array), size, array)
    stems = labels.by_stem(pool) if source.is_labelled or source.is_numbered else {}
    chosen = named(array, list(stems)) if array else _fitting(source, stems, size)
    pairs = [k for k in labels.pairs if k not in source.not_neural]
    if not array and len(pairs) > sum(len(stems[stem]) for stem in chosen):
        raise bipolar_error(source, pairs)
    if chosen:
        places = _by_label(source, stems, chosen, size)
        how = "labels" if source.is_labelled else "channel numbers"
        _say_which_stem(source, stems, chosen, size, was_named=bool(array))
    else:
        places = _by_order(source, pool, size)
        how = f"the first {size} of {len(pool)}" if size < len(pool) else "all"
        how += " channels in the file's order"
    if size == 100 and pitch < 1 and max(places.values()) < 96:
        raise ValueError(
            f"A 10x10 layout has 100 places, but the file has {len(places)} channels for it. A Utah"
            " array leaves four places empty: give its .cmp file or channel map as --layout."
        )
    order = sorted(places, key=places.__getitem__)
    positions = np.full((len(labels.plain), 2), np.nan)
    positions[order] = [
        (pitch * (places[k] % columns), pitch * (places[k] // columns)) for k in order
    ]
    source.notes.append(
        f"Layout: {rows} rows of {columns} at {pitch:g} mm, filled along x by {how}, "
        f"from {source.names[order[0]]} to {source.names[order[-1]]}."
    )
    return positions


def _say_which_stem(
    source: Source, stems: _Stems, chosen: list[str], size: int, was_named: bool
) -> None:
    """Record which labels fill the grid. Others that would fill most of it are rivals."""
    others = {stem: len(found) for stem, found in stems.items() if stem not in chosen}
    rival = any(
        _score(stem, stems[stem], size) > max(size / 2, 8)
        for stem in others
        if voters(source, stems[stem])
    )
    say_which(source, chosen, others, rival and not was_named)


def bipolar_error(source: Source, pairs: list[int]) -> ValueError:
    """Explain why differences between contacts are not placed."""
    return ValueError(
        f"The channels are bipolar ({source.names_of(pairs, 3)}): each is the"
        " difference of two contacts, which distorts the delays between them. Export the recording"
        " against one reference, or give a layout table that names each pair."
    )


def _pool(source: Source, labels: Labels, array: str | None) -> list[int]:
    """Return the channels that may be on the grid. Depth contacts count only if asked for."""
    pool = [k for k in range(len(source.names)) if k not in {*source.not_neural, *labels.pairs}]
    surface = [k for k in pool if k not in source.depth]
    return pool if array or not voters(source, surface) else surface


def _narrow_to_group(
    source: Source, labels: Labels, pool: list[int], size: int, array: str | None
) -> tuple[list[int], str]:
    """Return the group that is named or fits, else all of `pool`; and `array` unless used up."""
    sizes = Counter(source.groups[k] for k in pool) if source.groups else Counter()
    if array:
        chosen = named(array, [*filter(None, sizes), *labels.by_stem(pool)])
        if not set(chosen) <= set(sizes):
            return pool, array
    elif len(sizes) > 1 and not (
        source.is_labelled and _fitting(source, labels.by_stem(pool), size)
    ):
        live = {source.groups[k] for k in voters(source, pool) or pool}
        chosen = [min(sorted(live), key=lambda group: abs(sizes[group] - size))]
        if sizes[chosen[0]] <= size / 2:  # the groups are cables or rows
            return pool, ""
    else:
        return pool, ""
    others = {group: n for group, n in sizes.items() if group not in chosen}
    say_which(source, chosen, others, not array and any(n > size / 2 for n in others.values()))
    return [k for k in pool if source.groups[k] in chosen], ""


def _first(numbers: dict[int, int], size: int) -> int:
    """Return the number of the first place: 1, unless the labels start at 0 or further on."""
    low, high = min(numbers.values()), max(numbers.values())
    if low > size / 2 and high > size and high - low < size:  # later banks of the amplifier
        return max(low - (low - 1) % 16, high - size + 1)
    return low if low == 0 or high - low + 1 == size else 1


def _score(stem: str, numbers: dict[int, int], size: int) -> float:
    """Count the places that a stem fills. One that overflows the grid is less likely to be it."""
    inside = {n for n in numbers.values() if n < _first(numbers, size) + size}
    overflows = not counts_channels(stem) and len(inside) < len(set(numbers.values()))
    return len(inside) * (0.8 if overflows else 1)


def _fitting(source: Source, stems: _Stems, size: int) -> list[str]:
    """Return the stem that fills most of the grid, or else equal stems that do so together.

    Spare inputs have no vote. They are all bad, or keep the amplifier's numbers, as C93 … C128.
    """
    stems = {stem: numbers for stem, numbers in stems.items() if voters(source, numbers)}
    scores = {stem: _score(stem, numbers, size) for stem, numbers in stems.items()}
    filling = [stem for stem in stems if scores[stem] > size / 2]
    from_start = [stem for stem in filling if min(stems[stem].values()) <= size / 2]
    parts = _equal_parts(stems, size)
    if not from_start and (not filling or 0 < len(parts) * SMALLEST_GRID <= size):
        return parts
    votes = {
        s: scores[s] * len(voters(source, stems[s])) / len(stems[s]) for s in from_start or filling
    }
    return [max(leading(votes), key=scores.__getitem__)]


def _equal_parts(stems: _Stems, size: int) -> list[str]:
    """Return stems of one size that together have as many places as the grid."""
    for numbers in sorted(stems.values(), key=len, reverse=True):
        top = max(numbers.values()) + (0 in numbers.values())
        parts = [s for s in stems if len(stems[s]) > top / 2 and max(stems[s].values()) <= top]
        if top > 1 and top * len(parts) == size:
            return parts
    return []


def _by_label(source: Source, stems: _Stems, chosen: list[str], size: int) -> dict[int, int]:
    """Return each channel's place, counted from 0. Several stems share the grid equally."""
    places: dict[int, int] = {}
    share = size // len(chosen)
    if size % len(chosen):
        raise ValueError(
            f"{listed(chosen)} cannot have equal shares of the layout's {size} places."
        )
    if len(chosen) > 1:
        source.warn(
            f"No one label numbers the grid, so it is filled by {listed(chosen)} in turn, with"
            f" {share} places each. {_TABLE}",
            "layout",
        )
    for part, stem in enumerate(chosen):
        own = _stem_places(source, stem, stems[stem], share)
        places |= {k: part * share + place for k, place in own.items()}
    return places


def _stem_places(source: Source, stem: str, numbers: dict[int, int], size: int) -> dict[int, int]:
    first, times = _first(numbers, size), Counter(numbers.values())
    places = {k: n - first for k, n in numbers.items() if n - first < size}
    if twins := [source.names[k] for k in places if times[numbers[k]] > 1]:
        places = {k: place for k, place in places.items() if times[numbers[k]] == 1}
        order = {k: place for place, k in enumerate(numbers)}
        in_order = len(order) == size and len(twins) <= size / 2 and places.items() <= order.items()
        places = order if in_order else places
        fate = "They are placed by their order in the file." if in_order else "They are left out."
        source.warn(f"Several channels have the same label: {listed(twins)}. {fate}", "layout")
    if not places:
        raise ValueError(
            f"The labels {source.names_of(numbers)} repeat, or lie beyond the"
            f" layout's {size} places. Give a table of channel numbers and positions."
        )
    _check_fit(source, stem, numbers, places, size)
    return places


def _check_fit(
    source: Source, stem: str, numbers: dict[int, int], places: dict[int, int], size: int
) -> None:
    """Say which places stay empty, and warn where the labels may not count this grid's places."""
    first, missing = _first(numbers, size), sorted(set(range(size)) - set(places.values()))
    lacks = f"lacks channels {listed([f'{stem}{place + first}' for place in missing])}"
    beyond = listed([source.names[k] for k, n in numbers.items() if n - first >= size], 4)
    if beyond and (missing or not counts_channels(stem)):
        yet = f", yet the file {lacks}" if missing else ""
        source.warn(
            f"The layout's {size} places do not reach {beyond}{yet}. Check ROWSxCOLS.", "layout"
        )
    elif missing and counts_channels(stem) and missing[0] == len(places):
        source.warn(
            f"The file {lacks}, so the last places stay empty. If other channels were removed and"
            " the rest renumbered, the positions are wrong.",
            "layout",
        )
    elif missing:
        source.notes.append(f"The file {lacks}; their places stay empty.")
    if first > 1 and (missing or (first - 1) % 16):
        source.warn(f"The grid is taken to start at {stem}{first}. {_TABLE}", "layout")
    if counts_electrodes(stem) and sorted(places, key=places.__getitem__) != list(places):
        k = max(places, key=lambda k: abs(source.numbers[k] - numbers[k]))
        source.warn(
            f"{source.names[k]} is channel {source.numbers[k]} of the file. The grid is filled by"
            f" such labels, not by channel. {_TABLE}",
            "layout",
        )


def _by_order(source: Source, pool: list[int], size: int) -> dict[int, int]:
    if len(pool) < size:
        names = f" ({source.names_of(pool)})" if source.is_labelled else ""
        raise ValueError(
            f"The layout needs {size} channels, or labels that number most of its contacts; the"
            f" file has {len(pool)}{names}. Check ROWSxCOLS, or give a table of positions."
        )
    taken = pool[:size]
    skipped = sorted(set(range(taken[0], taken[-1])) - set(taken))
    if source.is_labelled:
        source.warn(
            f"The labels do not number the grid's {size} contacts, so it is filled in the file's"
            f" order: {source.names_of(taken)}. {_TABLE}",
            "layout",
        )
    elif skipped:
        source.warn(
            f"Channels {source.names_of(skipped)} are not part of the grid, and"
            f" later ones move up into their places. {_TABLE}",
            "layout",
        )
    return {k: place for place, k in enumerate(taken)}
