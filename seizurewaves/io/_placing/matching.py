"""Which row of a layout belongs to which channel."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._labels import Labels, counts_channels, counts_electrodes, parse
from .._source import Source, listed
from .electrode_arrays import voters
from .grids import bipolar_error
from .layout_files import Layout

_CHECK = "If that is wrong, give a layout table with the labels in a column 'name'."


@dataclass
class _Match:
    """One column's reading of the layout."""

    column: str
    rows: dict[int, int]  #: Row → channel.
    how: str
    rank: int  #: Of two readings, the higher is trusted.
    doubt: str = ""
    by_label: bool = False  #: Whether numbers were read as those in the labels.


def match_rows(source: Source, labels: Labels, layout: Layout, array: str | None) -> dict[int, int]:
    """Return the channel of each row that has one, and record how it was found."""
    file = layout.name
    columns = layout.keys or {"": [str(row + 1) for row in range(len(layout.positions))]}
    found = [_match(source, labels, layout, c, keys, array) for c, keys in columns.items()]
    most = max(len(match.rows) for match in found)
    found = [match for match in found if 2 * len(match.rows) >= most]
    best, *rest = sorted(found, key=lambda match: (-match.rank, -len(match.rows)))
    keys, rows = columns[best.column], best.rows
    _refuse_bipolar(source, labels, columns, best)
    if not layout.keys and len(keys) != len(source.names) and not best.by_label:
        raise ValueError(
            f"{file} has {len(keys)} rows for {len(source.names)} channels, and no column 'name' to"
            " match them by."
        )
    if not rows:
        raise ValueError(
            f"No row of {file} ({listed(keys)}) names a channel of the recording"
            f" ({listed(source.names)})."
        )
    _check_agreement(source, file, best, rest)
    times = Counter(rows.values())
    if twice := [
        keys[row]
        for row, k in rows.items()
        if times[k] > 1 and np.isfinite(layout.positions[row]).all()
    ]:
        raise ValueError(f"{file} lists a channel more than once: {listed(twice)}.")
    source.notes.append(f"The rows of {file} were matched to channels by {best.how}.")
    if best.doubt:
        source.warn(best.doubt, "layout")
    if unmatched := [key for row, key in enumerate(keys) if row not in rows]:
        spare = len(source.names) - len(source.not_neural | set(times))
        # Many left over on both sides suggest other spellings, or numbers shifted by a bank.
        suspect = min(len(unmatched), spare) > len(rows) / (1 if best.how == "name" else 4)
        source.tell(
            f"Rows of {file} that match no channel: {listed(unmatched)}.",
            "layout",
            as_warning=suspect,
        )
    return rows


def _check_agreement(source: Source, file: str, best: _Match, rest: list[_Match]) -> None:
    """Refuse columns that disagree and are equally trusted; warn if one is trusted more."""
    for other in rest:
        if any(best.rows.get(row, k) != k for row, k in other.rows.items()):
            conflict = f"The columns {best.column!r} and {other.column!r} of {file} give different"
            if (other.rank, len(other.rows)) == (best.rank, len(best.rows)):
                raise ValueError(f"{conflict} channels. Remove one.")
            if other.rank:
                source.warn(
                    f"{conflict} channels; {best.column!r} is used. Is it the right layout?",
                    "layout",
                )


def out_of_order(source: Source, labels: Labels, channels: list[int]) -> list[str]:
    """Return the labels of an array whose contacts the file does not store in ascending order."""
    for numbers in labels.by_stem(sorted(channels)).values():
        if list(numbers.values()) != sorted(numbers.values()):
            return [source.names[k] for k in numbers]
    return []


def _refuse_bipolar(
    source: Source, labels: Labels, columns: dict[str, list[str]], best: _Match
) -> None:
    """A layout of contacts does not place their differences."""
    contacts = {name for keys in columns.values() for name in parse(keys).plain}
    pairs = [k for k in labels.pairs if k not in source.not_neural]
    if best.how == "name":
        pairs = [k for k in pairs if k not in best.rows.values() and labels.pairs[k] in contacts]
    elif not best.column and len(columns[""]) == len(source.names):
        return  # one row for each pair
    if len(pairs) > sum(k not in pairs for k in best.rows.values()):
        raise bipolar_error(source, pairs)


def _match(
    source: Source, labels: Labels, layout: Layout, column: str, keys: list[str], array: str | None
) -> _Match:
    parsed = parse(keys)
    numbers = {r: n for r, n in parsed.numbers.items() if counts_channels(parsed.stems[r])}
    if any(not key.isdigit() for key in parsed.plain if key) or (
        source.is_labelled and all(name.isdigit() for name in labels.plain) and column == "name"
    ):
        rows = _by_name(source, labels, keys, parsed.plain)
        if len(rows) >= len(numbers) / 2:
            return _Match(column, rows, "name", 2)
    return _by_number(source, labels, layout, column, numbers, array)


def _by_name(source: Source, labels: Labels, keys: list[str], plain: list[str]) -> dict[int, int]:
    rows = {}
    for row, key in enumerate(keys):
        found = [k for k, name in enumerate(source.names) if key and name == key]
        found = found or [k for k, name in enumerate(labels.plain) if name and name == plain[row]]
        if len(found) > 1 and voters(source, set(found) - source.not_neural):
            twins = listed([f"{source.names[k]} (channel {source.numbers[k]})" for k in found])
            raise ValueError(
                f"The name {key!r} fits several channels: {twins}. Use those names, or channel"
                " numbers."
            )
        if found:
            rows[row] = found[0]
    return rows


def _by_number(
    source: Source,
    labels: Labels,
    layout: Layout,
    column: str,
    numbers: dict[int, int],
    array: str | None,
) -> _Match:
    """A number may count the amplifier's channels, those of the file, or one array's contacts."""
    from_zero, placed = 0 in numbers.values(), np.isfinite(layout.positions).all(axis=1)
    numbers = {row: n + from_zero for row, n in numbers.items() if placed[row]}

    def join(own: dict[int, int]) -> dict[int, int]:
        shift = 0 in own.values() and (from_zero or layout.by_number or not column)
        channel = {n + shift: k for k, n in own.items() if k not in source.not_neural}
        return {row: channel[n] for row, n in numbers.items() if n in channel}

    sure = source.is_numbered and _means_channel(layout, column)
    if column:
        how = "channel number, counted from 0" if from_zero else "channel number"
        rank = 3 if layout.by_number else 1
        counted = _Match(column, join(dict(enumerate(source.numbers))), how, rank if sure else 0)
    else:
        in_order = {row: row for row in numbers if row < len(source.names)}
        counted = _Match(column, in_order, "order", 0)
    if sure or not numbers or (column and source.is_numbered and not source.is_labelled):
        return counted
    stem, own, rows = _likeliest_stem(source, labels, array, join)
    top = max(own.values(), default=0) + (0 in own.values())
    if not _labels_serve(stem, own, rows, numbers) or (not column and len(placed) < top):
        counted.doubt = _order_doubt(source, labels, layout, counted, max(numbers.values()))
        return counted
    how = f"the number in labels such as {source.names[min(own)]}"
    labelled = _Match(column, rows, how, 0, by_label=True)
    complete = _is_complete(source, layout, counted, own, len(numbers))
    return _weigh(
        source, layout, stem, own, labelled, counted, complete, max(numbers.values()) - top
    )


def _likeliest_stem(
    source: Source,
    labels: Labels,
    array: str | None,
    join: Callable[[dict[int, int]], dict[int, int]],
) -> tuple[str, dict[int, int], dict[int, int]]:
    """Return the stem that is named or joins most rows, its channels' numbers, and those rows."""
    neural = [k for k in range(len(source.names)) if k not in source.not_neural]
    stems = labels.by_stem(neural) if source.is_labelled or source.is_numbered else {}
    asked = [stem for stem in stems if array and stem.lower() == array.lower()]
    stem = max(asked or stems, key=lambda stem: len(join(stems[stem])), default="")
    return stem, stems.get(stem, {}), join(stems.get(stem, {}))


def _labels_serve(
    stem: str, own: dict[int, int], rows: dict[int, int], numbers: dict[int, int]
) -> bool:
    """Return whether a stem's numbers, `own`, are distinct and match over half of what they can."""
    possible = min(len(numbers), len(own)) if counts_channels(stem) else len(numbers)
    return len(rows) > possible / 2 and len(set(own.values())) == len(own)


def _is_complete(
    source: Source, layout: Layout, counted: _Match, own: dict[int, int], n_rows: int
) -> bool:
    """Return whether, by counting, the rows cover just a stem's channels, `own`, or all."""
    if not counted.column:
        return len(layout.positions) == len(source.names)
    sizes = len(own), len(source.names) - len(source.not_neural), len(source.names)
    return len(counted.rows) == n_rows and set(own) <= {*counted.rows.values()} and n_rows in sizes


def _means_channel(layout: Layout, column: str) -> bool:
    return layout.by_number or column.startswith("ch")


def _order_doubt(source: Source, labels: Labels, layout: Layout, match: _Match, top: int) -> str:
    """Return what argues against matching by order, where there is nothing else to go by."""
    stems = labels.by_stem(match.rows.values())
    if source.is_labelled and (
        top > len(source.names)
        or any(max(numbers.values()) > len(numbers) for numbers in stems.values())
        or out_of_order(source, labels, list(match.rows.values()))
    ):
        return (
            f"The rows of {layout.name} are matched by {match.how}, but the labels"
            f" ({listed(source.names)}) may be out of order, or incomplete. {_CHECK}"
        )
    if top > len(source.names) and not source.is_numbered:
        return (
            f"{layout.name} goes up to channel {top}, but the file has {len(source.names)}, without"
            " labels. They are taken to be the first; if others were removed, the positions are"
            " wrong. Save the labels with the data."
        )
    return ""


def _weigh(
    source: Source,
    layout: Layout,
    stem: str,
    own: dict[int, int],
    labelled: _Match,
    counted: _Match,
    complete: bool,
    excess: int,
) -> _Match:
    """Choose between the numbers in the labels and the count of channels, and say if it is unsure.

    `complete` is whether, by counting, the rows cover just the stem's channels, `own`, or all.
    `excess` is how far the layout's numbers go beyond those in the labels.
    """
    column = counted.column
    if counts_channels(stem) and (column or not complete):
        return labelled
    astray = [k for row, k in labelled.rows.items() if counted.rows.get(row) != k]
    unsure = counts_electrodes(stem) and _means_channel(layout, column)  # is elec7 channel 7?
    if not astray and not unsure and (column or complete or not excess):
        return counted if complete and len(counted.rows) == len(source.names) else labelled
    names = [source.names[k] for k in own]  # if these were sorted, they lost the amplifier's order
    shuffled = list(own.values()) != sorted(own.values()) and names != sorted(names)
    best = counted if complete and (excess or (unsure and shuffled)) else labelled
    best.doubt = _number_doubt(source, layout, best, [*astray, *own][0])
    return best


def _number_doubt(source: Source, layout: Layout, match: _Match, k: int) -> str:
    """Return a warning about channel `k`, unless the column plainly counts the labels' contacts."""
    may_count = source.is_numbered or not match.column or _means_channel(layout, match.column)
    if match.by_label and not may_count:
        return ""
    return (
        f"{layout.name} does not name the channels, and the number in a label need not be its"
        f" row's: {source.names[k]} is channel {source.numbers[k]} of the file. Rows are"
        f" matched by {match.how}. {_CHECK}"
    )
