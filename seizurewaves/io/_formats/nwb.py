"""An NWB file's ElectricalSeries, through pynwb."""

from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..._extras import require
from ..._geometry import SPACING_LIMITS_MM, nearest_gaps
from .._source import MM_IN, Source, blaming, listed
from .._timing.marks import row_texts
from .matlab import items_of, text_of, texts_of


def open_nwb(path: Path) -> Source:
    """Open the largest ElectricalSeries, with the positions in its electrode table."""
    pynwb = require("pynwb", "formats")
    with ExitStack() as on_failure:
        with blaming(path, "an NWB file"):
            file = on_failure.enter_context(pynwb.NWBHDF5IO(path, "r"))
            content = file.read()
        found = [
            x
            for x in content.objects.values()
            if isinstance(x, pynwb.ecephys.ElectricalSeries) and x.data.ndim == 2
        ]
        found = [x for x in found if not isinstance(x, pynwb.ecephys.SpikeEventSeries)]
        if not found:
            raise ValueError(f"{path.name} holds no ElectricalSeries of time × channels.")
        found.sort(key=lambda x: (x.data.size, x.name))
        source = _from_series(found[-1], ", the largest" if len(found) > 1 else "")
        groups = {
            x.name: set(texts_of(x.electrodes.to_dataframe().get("group_name"))) for x in found
        }
        source.close = on_failure.pop_all().close
    source.elsewhere = {
        name.lower(): partial(_from_series, series)
        for series in found
        for name in {series.name} | groups[series.name] - set(source.groups)
    }
    if len(found) > 1:
        others = listed([f"{x.name} ({listed(sorted(groups[x.name]))})" for x in found[:-1]])
        source.notes.append(f"Other series, with their groups: {others}. Choose with --array NAME.")
    return source


def _from_series(series: Any, why: str = "") -> Source:
    table, (n, width) = series.electrodes.to_dataframe(), series.data.shape
    if len(table) != width:
        raise ValueError(f"{series.name} has {width} columns for {len(table)} electrodes.")
    each = np.ones(width) if series.channel_conversion is None else series.channel_conversion[:]
    gains = 1e6 * series.conversion * np.asarray(each, float)

    def load(first: int, last: int, channels: np.ndarray) -> np.ndarray:
        return (
            series.data[first:last].take(channels, axis=1) * gains[channels] + 1e6 * series.offset
        )

    rows = [int(row) + 1 for row in series.electrodes.data[:]]  # which electrodes these are
    columns = [texts_of(table.get(name)) for name in ("label", "channel_name", "name")]
    labels = next((column for column in columns if len(set(column)) > 1), [])
    source = Source(
        n,
        labels or list(map(str, rows)),
        load,
        series.rate,
        groups=texts_of(table.get("group_name")),
        groups_are_arrays=True,
    )
    if not labels:
        source.numbers = rows
    source.notes.append(f"Samples from {series.name}{why}, converted to µV by its own factors.")
    if series.rate is None and n > 1:
        steps = np.diff(times := series.timestamps[:])
        pauses = np.abs(steps / np.median(steps) - 1) > 0.5
        source.fs = 1 / steps[~pauses].mean()
        source.set_stretches(times, np.arange(n + 1), pauses)
    if "bad" in table:
        source.bad = np.flatnonzero(table["bad"]).tolist()
    start = series.timestamps[:1].sum() if series.rate is None else series.starting_time
    for item in series.get_ancestor("NWBFile").objects.values():
        source.events += [(time - start, span, text) for time, span, text in _marks(item)]
    _set_positions(source, table)
    return source


def _marks(item: Any) -> Iterator[tuple[float, float, str]]:
    """Yield the time, duration and text of each mark in a series or table, on the file's clock."""
    title = item.name.lower().replace("seizures", "seizure").removesuffix("_times")
    if type(item).__name__ == "AnnotationSeries":
        yield from ((t, 0, text_of(text)) for t, text in zip(item.get_timestamps(), item.data))
    elif type(item).__name__ == "IntervalSeries":
        yield from (
            (time, 0, f"{title} start" if code > 0 else f"{title} end")
            for time, code in zip(item.get_timestamps(), item.data)
        )
    elif {"start_time", "timestamp"} & set(getattr(item, "colnames", ())):
        for row in item.to_dataframe(exclude={"timeseries"}, index=True).to_dict("records"):
            time = row.get("start_time", row.get("timestamp"))
            span = row.get("duration", row.get("stop_time", time) - time)
            cells = [
                c
                for v in row.values()
                if isinstance(v, str | bytes | list | np.ndarray)
                for c in items_of(v)
            ]
            words = [text_of(cell) for cell in cells if isinstance(cell, str | bytes)]
            words += [name.removeprefix("is_") for name, value in row.items() if value is True]
            words += [] if words and title in ("epochs", "trials") else [title]
            yield from ((time, span, text) for text in row_texts(words))


def _set_positions(source: Source, table: Any) -> None:
    """Use the coordinates within a group or those in the brain, whichever place more electrodes."""
    groups, options = np.array(source.groups or [""] * len(table)), []
    for axes in (["rel_x", "rel_y", "rel_z"], ["x", "y", "z"]):
        places = table.reindex(columns=axes).to_numpy(float)
        places = places[:, :2] if np.isnan(places[:, 2]).all() else places
        parts = groups if axes[0] == "rel_x" else np.zeros(len(table))
        gaps = np.concatenate([nearest_gaps(places[parts == part]) for part in set(parts)])
        options.append((axes[: places.shape[1]], places, gaps))
    axes, places, gaps = max(options, key=lambda option: len(option[2]))
    if len(gaps) > 3:
        # The standard says µm, but many files use mm or m; the spacing tells them apart.
        spacing = np.median(gaps)
        unit = next((u for u in ("µm", "mm") if spacing * MM_IN[u] >= SPACING_LIMITS_MM[0]), "m")
        source.positions, source.positions_are_local = MM_IN[unit] * places, axes[0] == "rel_x"
        source.notes.append(
            f"The electrode table's {', '.join(axes)} are taken as {unit}, for a spacing of"
            f" {spacing * MM_IN[unit]:.3g} mm."
        )
