"""Recordings saved as plain arrays: MAT, NPZ and NPY."""

import re
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ._matlab import load_variables
from ._osf_layout import is_osf_layout, open_osf
from ._source import MM_IN, Source, array_source, blaming, check_size, listed, scale_of

_SAMPLES = {"data", "lfp", "eeg", "ecog", "ieeg", "signal", "signals"}
_RATES = {
    "fs",
    "fshz",
    "sr",
    "srate",
    "sfreq",
    "fsample",
    "rate",
    "samplerate",
    "samplingrate",
    "samplingfrequency",
}
_POSITIONS = {
    "position",
    "positions",
    "positionsmm",
    "pos",
    "xy",
    "xyz",
    "coords",
    "coordinates",
    "chanpos",
    "elecpos",
}
_UNITS = {"unit", "units"}
_NAMES = {"names", "label", "labels", "chnames", "channelnames", "channels"}


def open_mat(path: Path) -> Source:
    """Open a MAT file, in the OSF layout or with one evident recording."""
    variables = load_variables(path)
    for struct in sorted({_struct(name) for name in variables}, key=len):
        fields = {_key(name): value for name, value in variables.items() if _struct(name) == struct}
        if is_osf_layout(fields):
            return open_osf(fields)
    return _from_variables(path, variables)


def open_numpy(path: Path) -> Source:
    """Open an NPY or NPZ file. Arrays of Python objects are passed over, never unpickled."""
    with path.open("rb") as file:
        magic = file.read(6)
    if magic == b"\x93NUMPY":
        with blaming(path, "an NPY file of numbers"):
            array = np.load(path, mmap_mode="r", allow_pickle=False)
        return _from_variables(path, {"the array": array})
    with blaming(path, "a NumPy file"):
        archive = zipfile.ZipFile(path)
    with archive:
        members = [member for member in archive.namelist() if member.endswith(".npy")]
        with blaming(path, "an NPZ file"):
            headers = {member: _npy_header(archive, member) for member in members}
        size = sum(
            np.prod(shape, dtype=float) * dtype.itemsize for shape, dtype in headers.values()
        )
        check_size(
            size, path.name, "Save the seizure by itself, or as NPY, which is read in parts."
        )
        plain = [member for member, (_, dtype) in headers.items() if not dtype.hasobject]
        with blaming(path, "an NPZ file"):
            variables = {
                m[:-4]: np.lib.format.read_array(archive.open(m), allow_pickle=False) for m in plain
            }
    pickled = {
        f"{member[:-4]} (pickled, so not read)": None for member in members if member not in plain
    }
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


def _struct(name: str) -> str:
    return name.rpartition(".")[0]


def _key(name: str) -> str:
    return re.sub(r"[\s_]", "", name.split(".")[-1].lower())


def _from_variables(path: Path, variables: dict[str, Any]) -> Source:
    matrices = {
        n: v
        for n, v in variables.items()
        if isinstance(v, np.ndarray) and v.ndim == 2 and v.dtype.kind in "fiu"
    }
    fitting = [name for name, v in matrices.items() if min(v.shape) > 3 and max(v.shape) > 32]
    fitting = [
        name for name in matrices if _key(name) in _SAMPLES and matrices[name].size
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
    samples, home = matrices.pop(fitting[0]), _struct(fitting[0])
    place = _positions_name(matrices, min(samples.shape))
    transposed = len(samples) < samples.shape[1] and not (
        place and samples.shape[1] in matrices[place].shape
    )
    unit = next(iter(_texts(variables, home, _UNITS)), "")
    scale, note = scale_of(unit, "uV")
    source = array_source(samples.T if transposed else samples, scale)
    order = "channels × time" if transposed else "time × channels"
    source.notes += [f"Samples from {fitting[0]}, as {order}.", note]
    if len(names := _texts(variables, home, _NAMES)) == len(source.names):
        source.names = names
    if place:
        _set_positions(source, variables, place, home)
    # The rate beside the samples wins over one elsewhere in the file.
    rates = {
        n: float(np.ravel(v)[0])
        for n, v in variables.items()
        if _key(n) in _RATES and _is_number(v)
    }
    found = {rate for name, rate in rates.items() if _struct(name) == home} or set(rates.values())
    source.fs = found.pop() if len(found) == 1 else None
    source.synthetic = any(
        _key(n) == "synthetic" and _is_number(v) and v == 1 for n, v in variables.items()
    )
    return source


def _is_number(value: Any) -> bool:
    return (
        isinstance(value, int | float | np.number | np.ndarray)
        and np.size(value) == 1
        and np.asarray(value).dtype.kind in "fiub"
    )


def _texts(variables: dict[str, Any], struct: str, keys: set[str]) -> list[str]:
    """Return the text, or list of texts, that a struct holds under one of these names."""
    for name, value in variables.items():
        if _struct(name) == struct and _key(name) in keys:
            items = value if isinstance(value, list) else np.ravel(value).tolist()
            if all(isinstance(item, str) for item in items):
                return [item.strip() for item in items]
    return []


def _positions_name(matrices: dict[str, np.ndarray], channels: int) -> str | None:
    """Find the positions by their name, or else as the only evenly spaced set of points."""

    def evenly_spaced(values: np.ndarray) -> bool:
        points = values if len(values) == channels else values.T
        if points.shape not in ((channels, 2), (channels, 3)) or not np.isfinite(points).all():
            return False
        gaps = KDTree(points).query(points, 2)[0][:, 1]
        return gaps.std() < 0.2 * gaps.mean()

    named = [name for name in matrices if _key(name) in _POSITIONS]
    named = [name for name in named if _key(name) == "chanpos"] or named  # FieldTrip has both kinds
    named = named or [name for name, values in matrices.items() if evenly_spaced(values)]
    return named[0] if len(named) == 1 else None


def _set_positions(source: Source, variables: dict[str, Any], name: str, home: str) -> None:
    """Positions in a struct of their own, as FieldTrip's are, may have their own order and unit."""
    values, struct = variables[name].astype(float), _struct(name)
    values = values.T if values.shape[1] > 3 else values
    labels, units = (
        _texts(variables, struct, keys) if struct != home else [] for keys in (_NAMES, _UNITS)
    )
    unit = units[0] if units and units[0] in MM_IN else ""
    values *= MM_IN[unit or "mm"]
    source.positions = values
    source.notes.append(
        f"The file's own positions, in {name}, are "
        + (f"in {unit}." if unit else "assumed to be in mm.")
    )
    if len(labels) == len(values) and _texts(variables, home, _NAMES):
        rows = dict(zip(labels, values))
        source.positions = np.array(
            [rows.get(channel, values[0] * np.nan) for channel in source.names]
        )
