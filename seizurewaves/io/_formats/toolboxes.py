"""The structs that FieldTrip, EEGLAB and Blackrock's openNSx save."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..._notices import warnings_in
from .._source import MM_IN, Source, array_source, listed, scale_of
from .headers import (
    BLACKROCK_COUNT_UV,
    check_rate,
    convert_units,
    data_file,
    note_joins,
    note_untimed,
    rescale,
    set_kinds,
)
from .matlab import fields_of, items_of, number_of, numbers_of, text_of, texts_of

Fields = dict[str, Any]


class Electrodes(NamedTuple):
    """What a FieldTrip electrode struct holds."""

    field: str  #: The one that `places` are from, such as ``chanpos``.
    places: np.ndarray  #: A row for each label, in `unit`.
    labels: list[str]
    unit: str  #: As stated; blank if none is.


def fieldtrip_positions(variables: Fields, struct: str) -> Electrodes | None:
    """Return the positions in a struct such as ``elec``, if it has one for each of its labels."""
    fields = fields_of(variables, struct)
    labels = texts_of(fields.get("label"))
    for field in ("chanpos", "elecpos", "pnt"):
        places = np.asarray(fields.get(field, []), float)
        if places.ndim == 2 and len(places) == len(labels) and np.isfinite(places).any():
            return Electrodes(field, places, labels, text_of(fields.get("unit")))
    return None


def open_toolbox(path: Path, variables: Fields, structs: list[str]) -> Source | None:
    """Open the one struct that a known toolbox wrote, if there is any."""
    found = {}
    for struct in structs:
        fields = fields_of(variables, struct)
        heads = {name.split(".")[0] for name in fields}
        if {"trial", "label"} <= fields.keys() and "data" not in fields:
            found[struct] = "FieldTrip", _fieldtrip, fields
        elif {"data", "srate"} <= fields.keys() and heads & {"chanlocs", "pnts"}:
            found[struct] = "EEGLAB", _eeglab, fields
        elif "data" in fields and "metatags" in heads:
            found[struct] = "openNSx", _opennsx, fields
    if not found:
        return None
    chosen = [name for name in found if name in ("data", "EEG")] or list(found)
    if len(chosen) > 1:
        raise ValueError(
            f"Several structs in {path.name} could be the recording: {listed(chosen)}. Name the"
            " right one 'data'."
        )
    toolbox, opener, fields = found[chosen[0]]
    source = opener(path, fields)
    source.notes.insert(0, f"Samples from {chosen[0] or 'the file'}, as {toolbox} saves them.")
    return source


def _joined(path: Path, parts: list[Any], labels: list[str]) -> Source:
    """Offer channels × time arrays end to end."""
    if not parts or any(
        not isinstance(part, np.ndarray) or part.ndim != 2 or part.dtype.kind not in "fiu"
        for part in parts
    ):
        raise ValueError(f"{path.name} holds no recording: its samples are not channels × time.")
    rows, columns = parts[0].shape
    if len(labels) == columns != rows if labels else len(parts) == 1 and rows > columns:
        parts = [part.T for part in parts]
    if odd := {len(part) for part in parts} - {len(labels) or len(parts[0])}:
        raise ValueError(
            f"{path.name} has samples of {odd.pop()} channels, but describes"
            f" {len(labels) or len(parts[0])}. If channels were removed, remove their labels too."
        )
    source = array_source((parts[0] if len(parts) == 1 else np.hstack(parts)).T)
    source.names = labels or source.names
    return source


def _cells(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _column(fields: Fields, name: str, n: int) -> list[Any]:
    """Return a field of a struct array of `n` items; None for each if it is absent."""
    items = items_of(fields.get(name))
    return items if len(items) == n else [None] * n


def _warn_of_trials(source: Source, count: int) -> None:
    source.warn(
        f"The file's {count} trials are joined end to end, as it does not say when each"
        " was recorded. Waves near the joins are unreliable; choose one with --onset and --end.",
        "timing",
    )


def _note_clock(source: Source, start: float) -> None:
    if abs(start) > 0.01:
        hint = f" If its 0 is the onset, pass --onset {-start:g}." if start < 0 else ""
        source.notes.append(
            f"The file's time axis starts at {start:g} s; times here count from its first sample."
            + hint
        )


def _fieldtrip(path: Path, fields: Fields) -> Source:
    trials, times = _cells(fields["trial"]), _cells(fields.get("time"))
    if np.ndim(trials[0] if trials else 0) == 3:  # trials × channels × time, from a timelock
        trials = list(trials[0])
    source = _joined(path, trials, texts_of(fields["label"]))
    sizes = np.array([trial.size // len(source.names) for trial in trials])
    axes = [np.ravel(time) for time in times if np.size(time) > 1]
    from_axis = (len(axes[0]) - 1) / np.ptp(axes[0]) if axes else None
    source.fs = number_of(fields.get("fsample")) or from_axis
    check_rate(source, from_axis, "its time axis")
    _note_clock(source, axes[0][0] if axes else 0)
    limits = np.asarray(fields.get("sampleinfo", []), dtype=float).reshape(-1, 2)
    counted = len(limits) == len(sizes) and (np.diff(limits).ravel() + 1 == sizes).all()
    firsts = limits[:, 0] if counted else np.array([a[0] * (source.fs or 1) for a in axes])
    if len(trials) > 1:
        _order_trials(source, sizes, firsts)
    _fieldtrip_events(source, fields, limits[0, 0] if counted else np.nan, axes)
    _fieldtrip_channels(source, fields)
    if elec := fieldtrip_positions(fields, "elec"):
        _set_positions(source, elec.places, f"elec.{elec.field}", elec.unit)
        source.position_names = elec.labels
    return source


def _fieldtrip_channels(source: Source, fields: Fields) -> None:
    """Take types and units from the header, which lists the channels before any were selected."""
    recorded = texts_of(fields.get("hdr.label"))
    kinds, units = (
        [dict(zip(recorded, texts_of(fields.get(key)))).get(name, "") for name in source.names]
        for key in ("hdr.chantype", "hdr.chanunit")
    )
    set_kinds(source, kinds)
    convert_units(source, units)


def _order_trials(source: Source, sizes: np.ndarray, firsts: np.ndarray) -> None:
    """Put trials on one clock, given the sample at which each begins."""
    edges = np.r_[0, np.cumsum(sizes)]
    gaps = np.rint(np.diff(firsts) - sizes[:-1]) if len(firsts) == len(sizes) else np.array([-1])
    if not source.fs or not (gaps >= 0).all():
        _warn_of_trials(source, len(sizes))
        note_joins(source, edges[1:-1] / (source.fs or np.nan))
    else:
        source.set_stretches((firsts - firsts[0]) / source.fs, edges, gaps > 0)
        source.notes.append(f"Its {len(sizes)} trials are put at the times that it gives them.")


def _fieldtrip_events(source: Source, fields: Fields, first: float, axes: list[np.ndarray]) -> None:
    """Events count samples of the original recording. By sampleinfo the data begin at `first`."""
    keys = sorted((key for key in fields if f".{key}".endswith(".event.sample")), key=len)
    if not keys:
        return
    samples, stem = numbers_of(fields[keys[0]]), keys[0].removesuffix("sample")
    kinds, values, spans = (
        _column(fields, stem + key, len(samples)) for key in ("type", "value", "duration")
    )
    texts = [
        value if isinstance(value, str) and value else f"{text_of(kind)} {text_of(value)}".strip()
        for kind, value in zip(kinds, values)
    ]
    origin, fs = _event_clock(source.fs or np.nan, fields, stem, first, axes)
    clock_in_doubt = any(doubt.kind == "timing" for doubt in warnings_in(source.notes))
    if np.isnan(origin + fs) or clock_in_doubt:
        note_untimed(source, texts, "their sample numbers cannot be matched to the trials")
    else:
        source.events = list(
            zip((samples - origin) / fs, np.nan_to_num(numbers_of(spans)) / fs, texts)
        )


def _event_clock(
    fs: float, fields: Fields, events: str, first: float, axes: list[np.ndarray]
) -> tuple[float, float]:
    """Return the events' number for the data's first sample, or NaN if unsure, and their rate.

    Resampling drops sampleinfo, and later steps make it anew at the new rate. The history in cfg
    then tells the old rate, and where the data had been cut before.
    """
    rates = {key: number_of(value) or fs for key, value in fields.items() if key.endswith("origfs")}
    steps = [key.removesuffix("origfs") for key, rate in rates.items() if abs(rate / fs - 1) > 1e-3]
    if not steps:
        same_rate = abs((number_of(fields.get("hdr.fs")) or fs) / fs - 1) <= 1e-3
        return first if same_rate else np.nan, fs
    original_fs, trial = rates[f"{steps[0]}origfs"], _cut_before(steps[0], fields, first)
    if len(steps) > 1 or not events.startswith(steps[0]) or trial.ndim != 1 or len(trial) < 3:
        return np.nan, fs
    if first > 1:  # cut again since then
        return trial[0] + (first - 1) * original_fs / fs, original_fs
    unmoved = bool(axes) and abs(axes[0][0] - trial[2] / original_fs) <= 1 / fs
    return trial[0] if unmoved else np.nan, original_fs


def _cut_before(step: str, fields: Fields, first: float) -> np.ndarray:
    """Return the last cut before a step of the history. Only a ``trl`` has three or more columns.

    Failing one, a sampleinfo that does not fit the data, so that `first` is NaN, is from before it.
    """
    cut = re.compile(rf"{re.escape(step)}previous.*\.(trl|toilim|latency|begsample)")
    for key in sorted(filter(cut.fullmatch, fields), key=len):
        if np.isfinite(numbers_of(fields[key])).any():
            return np.squeeze(fields[key])
    return np.append(fields.get("sampleinfo", [1, np.inf]) if np.isnan(first) else [1, np.inf], 0)


def _eeglab(path: Path, fields: Fields) -> Source:
    if isinstance(fields["srate"], list):
        raise ValueError(f"{path.name} holds several EEGLAB datasets. Save one by itself.")
    samples, notes = fields["data"], list[str]()
    if isinstance(samples, str):
        samples, notes = _eeglab_floats(path, fields)
    trials = list(np.moveaxis(samples, 2, 0)) if np.ndim(samples) == 3 else [samples]
    source = _joined(path, trials, texts_of(fields.get("chanlocs.labels")))
    n, fs = len(source.names), number_of(fields["srate"])
    source.fs = fs
    source.notes += [*notes, "Values are taken to be in µV, as EEGLAB keeps them."]
    if len(trials) > 1:
        _warn_of_trials(source, len(trials))
    _note_clock(source, number_of(fields.get("xmin")) or 0)
    set_kinds(source, map(text_of, _column(fields, "chanlocs.type", n)))
    places = np.column_stack([numbers_of(_column(fields, f"chanlocs.{a}", n)) for a in "xyz"])
    if np.nan_to_num(places).any():
        places = places[:, :2] if np.isnan(places[:, 2]).all() else places
        _set_positions(source, places, "chanlocs", text_of(fields.get("chaninfo.unit")))
    if fs:
        times = (numbers_of(fields.get("event.latency")) - 1) / fs
        spans = np.nan_to_num(numbers_of(_column(fields, "event.duration", len(times)))) / fs
        texts = map(text_of, _column(fields, "event.type", len(times)))
        source.events = [event for event in zip(times, spans, texts) if np.isfinite(event[0])]
        note_joins(source, [time for time, _, text in source.events if text == "boundary"])
    return source


def _eeglab_floats(path: Path, fields: Fields) -> tuple[np.ndarray, list[str]]:
    """Map the file of 32-bit floats that a dataset names, as channels × time × trials."""
    data, notes = data_file(path, fields["data"], ".fdt")
    n, points, trials = (int(number_of(fields.get(k)) or 1) for k in ("nbchan", "pnts", "trials"))
    if data.stat().st_size != 4 * n * points * trials:
        raise ValueError(
            f"{data.name} is truncated or from another dataset: {path.name} describes"
            f" {4 * n * points * trials} bytes, and it has {data.stat().st_size}."
        )
    if data.suffix.lower() == ".dat":  # the older kind, with one channel after another
        return np.memmap(data, "<f4", "r", shape=(n, trials, points)).transpose(0, 2, 1), notes
    return np.memmap(data, "<f4", "r", shape=(trials, points, n)).T, notes


def _set_positions(source: Source, places: np.ndarray, name: str, unit: str) -> None:
    """Where no unit is stated, tell it from the size of a head; a wrong one scales each speed."""
    if unit in MM_IN:
        source.notes.append(f"The file's own positions, in {name}, are in {unit}.")
    else:
        placed = places[np.isfinite(places).all(axis=1)]
        radius = np.median(np.linalg.norm(placed, axis=1)) if len(placed) else np.inf
        on_a_head = 4 < radius < 13 and placed[:, 2:].any()
        unit = "m" if radius < 0.25 else "cm" if on_a_head else "mm"
        guess = f"The file's own positions, in {name}, state no unit and are taken to be in {unit}"
        if 0.25 <= radius < 25:
            source.positions_doubt = f"{guess}. If not, every speed is wrong: pass --layout."
        else:
            source.notes.append(f"{guess}.")
    source.positions, source.positions_unit = places * MM_IN[unit], unit


def _opennsx(path: Path, fields: Fields) -> Source:
    blocks = _cells(fields["data"])
    stamps = numbers_of(_column(fields, "metatags.timestamp", len(blocks)))
    kept = [k for k, block in enumerate(blocks) if np.ndim(block) == 2]  # not one-sample stubs
    blocks = [blocks[k] for k in kept]
    source = _joined(path, blocks, [])
    n, source.fs = len(source.names), number_of(fields.get("metatags.samplingfreq"))

    def about(key: str) -> list[Any]:
        return _column(fields, f"electrodesinfo.{key}", n)

    options = [
        numbers_of(about("electrodeid")),
        numbers_of(_column(fields, "metatags.channelid", n)),
    ]
    if known := [ids for ids in options if np.isfinite(ids).all()]:
        source.numbers = known[0].astype(int).tolist()
        source.numbers_are_stated = True
    else:
        source.warn(
            f"The file does not say which channels its {n} rows are, so they are taken"
            f" to be 1 to {n}."
        )
    source.names = [text_of(label) or str(k) for label, k in zip(about("label"), source.numbers)]
    units = np.array([scale_of(text_of(unit), "uV")[0] for unit in about("analogunits")])
    source.not_neural = {k for k in range(n) if source.numbers[k] > 128 and units[k] != 1}
    gains = units * numbers_of(about("maxanalogvalue")) / numbers_of(about("maxdigivalue"))
    if (np.nan_to_num(blocks[0][:, :1000]) % 1).any():
        source.notes.append("Values are not whole counts, so they are taken to be in µV.")
    elif np.isfinite(gains).all():
        rescale(source, gains)
        source.notes.append("Counts were converted to µV by the file's ranges.")
    else:
        rescale(source, np.full(n, BLACKROCK_COUNT_UV))
        source.notes.append(
            f"The file gives no scale; {BLACKROCK_COUNT_UV} µV per count is assumed."
        )
    source.notes.append(
        "If openNSx had a skipfactor, divide the rate by it, and pass that with --fs."
    )
    if len(blocks) > 1:
        ticks = number_of(fields.get("metatags.timeres")) or 30000
        sizes = np.array([block.shape[1] for block in blocks])
        _order_trials(source, sizes, stamps[kept] / ticks * (source.fs or 1))
    return source
