"""An NWB file's ElectricalSeries, through pynwb."""

import warnings
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from .._extras import require
from ._source import Source, blaming, listed

_CLOSEST_MM = 0.05  # no array for these methods has a finer pitch


def open_nwb(path: Path) -> Source:
    """Open the largest ElectricalSeries, with the positions in its electrode table."""
    pynwb = require("pynwb", "formats")
    with blaming(path, "an NWB file"), warnings.catch_warnings(action="ignore"):
        file = pynwb.NWBHDF5IO(path, "r")
    try:
        with blaming(path, "an NWB file"), warnings.catch_warnings(action="ignore"):
            content = file.read()
        found = [
            x
            for x in content.objects.values()
            if isinstance(x, pynwb.ecephys.ElectricalSeries) and x.data.ndim == 2
        ]
        found = [x for x in found if not isinstance(x, pynwb.ecephys.SpikeEventSeries)]
        if not found:
            raise ValueError(f"{path.name} holds no ElectricalSeries of time × channels.")
        series = max(found, key=lambda x: (x.data.size, x.name))
        source = _from_series(series)
    except BaseException:
        file.close()
        raise
    others = f", the largest of {listed([x.name for x in found])}" * (len(found) > 1)
    source.notes.insert(
        0, f"Samples from {series.name}{others}, converted to µV by its own factors."
    )
    source.close = file.close
    return source


def _from_series(series: Any) -> Source:
    table, (n, width) = series.electrodes.to_dataframe(), series.data.shape
    if len(table) != width:
        raise ValueError(f"{series.name} has {width} columns for {len(table)} electrodes.")
    each = np.ones(width) if series.channel_conversion is None else series.channel_conversion[:]
    gains = 1e6 * series.conversion * np.asarray(each, float)

    def load(first: int, last: int, channels: np.ndarray) -> np.ndarray:
        return (
            series.data[first:last].take(channels, axis=1) * gains[channels] + 1e6 * series.offset
        )

    labels = next(
        (table[c] for c in ("label", "channel_name", "name") if c in table), range(1, width + 1)
    )
    source = Source(n, list(map(str, labels)), load, series.rate)
    if series.rate is None and n > 1:
        steps = np.diff(times := series.timestamps[:])
        breaks = np.flatnonzero(np.abs(steps / np.median(steps) - 1) > 0.5) + 1
        source.fs = 1 / np.delete(steps, breaks - 1).mean()
        edges = [0, *breaks.tolist(), n]
        source.stretches = [(times[a] - times[0], a, b) for a, b in pairwise(edges)]
    if "bad" in table:
        source.bad = np.flatnonzero(table["bad"]).tolist()
    for axes in (["rel_x", "rel_y", "rel_z"], ["x", "y", "z"]):
        places = table.reindex(columns=axes).to_numpy(float)
        places = places[:, :2] if np.isnan(places[:, 2]).all() else places
        known = np.unique(places[np.isfinite(places).all(axis=1)], axis=0)
        if len(known) > 3:
            # The standard says µm, but many files use mm or m; the spacing tells them apart.
            spacing = np.median(KDTree(known).query(known, 2)[0][:, 1])
            unit, mm = next(
                (u for u in [("µm", 1e-3), ("mm", 1.0)] if spacing * u[1] >= _CLOSEST_MM),
                ("m", 1e3),
            )
            source.positions = mm * places
            source.notes.append(
                f"The electrode table's {', '.join(axes)} are taken as {unit}, for a spacing of"
                f" {spacing * mm:.3g} mm."
            )
            break
    return source
