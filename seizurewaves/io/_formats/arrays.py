"""Recordings saved as plain arrays: MAT, NPZ and NPY."""

import re
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from .._source import MM_IN, Source, array_source, blaming, check_size, head_of, listed, scale_of
from .._timing.marks import is_end, may_mark_onset
from .matlab import (
    items_of,
    key_of,
    load_variables,
    matrices_in,
    number_of,
    numbers_of,
    struct_of,
    texts_of,
)
from .osf_layout import is_osf_layout, open_osf
from .toolboxes import open_toolbox

_SAMPLES = {"data", "lfp", "eeg", "ecog", "ieeg", "signal", "signals"}
_RATES = re.compile(r"fs(hz|amp(le)?)?|sr|s?rate|sfreq|sampl(e|ing)(rate|freq(uency)?)(hz)?")
_POSITIONS = re.compile(r"(chan|elec)?pos|positions?(mm)?|xyz?|coord(inate)?s")
_UNITS = re.compile("units?")
_CHANNEL = "(ch|chan|channel|elec|electrode|contact)s?"
_NAMES = re.compile(rf"({_CHANNEL})?(label|name)s?|{_CHANNEL}(list)?")
_NUMBERS = re.compile(rf"{_CHANNEL}(id|num|number|no|list)?s?")


def open_mat(path: Path) -> Source:
    """Open a MAT file: in the OSF layout, from a toolbox, or with one evident recording."""
    variables = load_variables(path)
    structs = sorted({struct_of(name) for name in variables}, key=lambda name: (len(name), name))
    for struct in structs:
        fields = {
            key_of(name): value for name, value in variables.items() if struct_of(name) == struct
        }
        if is_osf_layout(fields):
            return open_osf(fields)
    if source := open_toolbox(path, variables, structs):
        named = {n: v for n, v in matrices_in(variables).items() if _POSITIONS.fullmatch(key_of(n))}
        if source.positions is None and (place := _positions_name(named, len(source.names))):
            _set_positions(source, variables, place, "")
        return _with_rate_and_origin(source, variables, "")
    return _from_variables(path, variables)


def open_numpy(path: Path) -> Source:
    """Open an NPY or NPZ file. Arrays of Python objects are passed over, never unpickled."""
    if head_of(path).startswith(b"\x93NUMPY"):
        with blaming(path, "an NPY file of numbers"):
            array = np.load(path, mmap_mode="r", allow_pickle=False)
        return _from_variables(path, {"the array": array})
    with blaming(path, "an NPZ file"), zipfile.ZipFile(path) as archive:
        members = [member for member in archive.namelist() if member.endswith(".npy")]
        headers = {member.removesuffix(".npy"): _npy_header(archive, member) for member in members}
    size = sum(np.prod(shape, dtype=float) * dtype.itemsize for shape, dtype in headers.values())
    check_size(size, path.name, "Save the seizure by itself, or as NPY, which is read in parts.")
    plain = [name for name, (_, dtype) in headers.items() if not dtype.hasobject]
    with blaming(path, "an NPZ file"), np.load(path, allow_pickle=False) as arrays:
        variables = {name: arrays[name] for name in plain}
    pickled = {f"{name} (pickled, so not read)": None for name in headers if name not in plain}
    return _from_variables(path, variables | pickled)


def _npy_header(archive: zipfile.ZipFile, member: str) -> tuple[tuple, np.dtype]:
    npy = np.lib.format
    with archive.open(member) as file:
        read = (
            npy.read_array_header_1_0
            if npy.read_magic(file) == (1, 0)
            else npy.read_array_header_2_0
        )
        shape, _, dtype = read(file)
    return shape, dtype


def _from_variables(path: Path, variables: dict[str, Any]) -> Source:
    matrices = matrices_in(variables)
    fitting = [name for name, v in matrices.items() if min(v.shape) > 3 and max(v.shape) > 32]
    fitting = [
        name for name in matrices if key_of(name) in _SAMPLES and matrices[name].size
    ] or fitting
    if len(fitting) > 1:
        raise ValueError(
            f"Several arrays in {path.name} could be the recording: {listed(fitting)}. Name the"
            " right one 'data'."
        )
    if not fitting:
        held = listed(
            [f"{name} {getattr(value, 'shape', '')}".strip() for name, value in variables.items()]
        )
        raise ValueError(
            f"{path.name} holds no recording, a real time × channel array. It has:"
            f" {held or 'nothing'}."
        )
    samples, home = matrices.pop(fitting[0]), struct_of(fitting[0])
    place = _positions_name(matrices, min(samples.shape))
    transposed = len(samples) < samples.shape[1] and not (
        place and samples.shape[1] in matrices[place].shape
    )
    unit = next(iter(_texts(variables, home, _UNITS)), "")
    scale, note = scale_of(unit, "uV")
    source = array_source(samples.T if transposed else samples, scale)
    order = "channels × time" if transposed else "time × channels"
    source.notes += [f"Samples from {fitting[0]}, as {order}.", note]
    _identify(source, variables, home, struct_of(place or ""))
    if place:
        _set_positions(source, variables, place, home)
    return _with_rate_and_origin(source, variables, home)


def _with_rate_and_origin(source: Source, variables: dict[str, Any], home: str) -> Source:
    # The rate beside the samples wins over one elsewhere in the file.
    rates = {
        n: r for n, v in variables.items() if _RATES.fullmatch(key_of(n)) and (r := number_of(v))
    }
    found = {rate for name, rate in rates.items() if struct_of(name) == home} or set(rates.values())
    source.fs = source.fs or (found.pop() if len(found) == 1 else None)
    if not source.events:  # what else may mark a seizure has no known clock, so is only mentioned
        source.events = [(np.nan, 0, text) for n, v in variables.items() for text in _marks(n, v)]
    source.synthetic = any(
        key_of(n) == "synthetic" and number_of(v) == 1 for n, v in variables.items()
    )
    return source


def _marks(name: str, value: Any) -> list[str]:
    """Return the texts in a list of events, or a few values that are named after a seizure."""
    if re.search("event|annot|mark", name, re.IGNORECASE) and _is_text(value):
        return texts_of(value)
    key = name.removesuffix(".artifact").rpartition(".")[2]  # as FieldTrip's browser saves marks
    is_time = (may_mark_onset(key) or is_end(key)) and 0 < _length(value) <= 20
    return [f"{name} = {listed(texts_of(value))}"] if is_time else []


def _identify(source: Source, variables: dict[str, Any], home: str, placed_in: str) -> None:
    """Give the channels the labels and numbers that the file holds, beside them or in a header."""
    n, labels, numbers, electrodes = len(source.names), {}, {}, {}
    for name, value in _about_channels(variables, home, placed_in).items():
        if value is None and _NAMES.fullmatch(key_of(name.split(" (")[0])):
            source.warn(
                f"The labels in {name} cannot be read. Save them with cellstr() in"
                " MATLAB, or as an array of str in NumPy."
            )
        elif _NAMES.fullmatch(key_of(name)) and _is_text(value):
            labels[name] = texts_of(value)
        elif _NUMBERS.fullmatch(key_of(name)) and (found := _numbering(value, n)):
            if key_of(name).startswith("ch"):
                numbers[name] = found
            else:  # an electrode's number need not be its channel's
                electrodes[name] = [f"elec{k}" for k in found]
    source.numbers = _nearest(source, numbers, home) or source.numbers
    source.names = (
        _nearest(source, labels, home)
        or _nearest(source, electrodes, home)
        or list(map(str, source.numbers))
    )
    counts = {name: len(texts) for name, texts in labels.items()}
    for name, count in counts.items():
        if count > 3 and n not in counts.values():
            source.warn(f"{name} has {count} labels for {n} channels, so they are not used.")


def _about_channels(variables: dict[str, Any], home: str, placed_in: str) -> dict[str, Any]:
    """Leave out what describes events, or positions that may be in an order of their own."""
    apart = placed_in not in ("", home) and key_of(placed_in) not in ("hdr", "header", "info")
    return {
        name: value
        for name, value in variables.items()
        if not (apart and struct_of(name) == placed_in)
        and not re.search("event|annot|mark", name.removeprefix(home), re.IGNORECASE)
    }


def _numbering(value: Any, n: int) -> list[int]:
    """Return `n` different whole numbers, counted from 1; nothing if the value is not that."""
    ids = numbers_of(value) if _length(value) == n else np.empty(0)
    if len(set(ids)) != n or not ((ids >= 0) & (ids % 1 == 0)).all():
        return []
    return (ids + 1 if ids.min() == 0 else ids).astype(int).tolist()


def _nearest(source: Source, options: dict[str, list], home: str) -> list:
    """Return the variable with an item for each channel. One beside the samples is preferred."""
    n = len(source.names)
    fitting = {name: items for name, items in options.items() if len(items) == n}
    fitting = {k: v for k, v in fitting.items() if struct_of(k) == home} or fitting
    fitting = {k: v for k, v in fitting.items() if len(set(v)) == n} or fitting  # not regions
    if len(set(map(tuple, fitting.values()))) > 1:
        source.warn(f"{listed(list(fitting))} disagree on the channels, so none is used.")
        return []
    source.notes += [f"The channels are identified by {name}." for name in list(fitting)[:1]]
    return next(iter(fitting.values()), [])


def _length(value: Any) -> int:
    return len(value) if isinstance(value, list) else np.size(value)


def _is_text(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype.kind in "US"
    return any(
        isinstance(item, str) or (isinstance(item, list) and _is_text(item))
        for item in items_of(value)
    )


def _texts(variables: dict[str, Any], struct: str, keys: re.Pattern) -> list[str]:
    """Return the text, or list of texts, that a struct holds under one of these names."""
    for name, value in variables.items():
        if struct_of(name) == struct and keys.fullmatch(key_of(name)) and _is_text(value):
            return texts_of(value)
    return []


def _positions_name(matrices: dict[str, np.ndarray], channels: int) -> str | None:
    """Find the positions by their name, or else as the only evenly spaced set of points."""

    def evenly_spaced(values: np.ndarray) -> bool:
        points = values if len(values) == channels else values.T
        if points.shape not in ((channels, 2), (channels, 3)) or not np.isfinite(points).all():
            return False
        gaps = KDTree(points).query(points, 2)[0][:, 1]
        return gaps.std() < 0.2 * gaps.mean()

    named = [name for name in matrices if _POSITIONS.fullmatch(key_of(name))]
    named = [
        name for name in named if key_of(name) == "chanpos"
    ] or named  # FieldTrip has both kinds
    named = named or [name for name, values in matrices.items() if evenly_spaced(values)]
    return named[0] if len(named) == 1 else None


def _set_positions(source: Source, variables: dict[str, Any], name: str, home: str) -> None:
    """Positions in a struct of their own, as FieldTrip's are, may have their own order and unit."""
    values, struct = variables[name].astype(float), struct_of(name)
    values = values.T if values.shape[1] > 3 else values
    labels, units = (
        _texts(variables, struct, keys) if struct != home else [] for keys in (_NAMES, _UNITS)
    )
    unit = units[0] if units and units[0] in MM_IN else ""
    values *= MM_IN[unit or "mm"]
    source.positions, source.positions_unit = values, unit
    source.notes.append(
        f"The file's own positions, in {name}, are "
        + (f"in {unit}." if unit else "assumed to be in mm.")
    )
    if len(labels) == len(values) and source.is_labelled:
        source.position_names = labels
