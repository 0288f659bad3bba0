"""Recordings saved as plain arrays: MAT, NPZ and NPY."""

import re
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ._matlab import load_variables
from ._osf_layout import is_osf_layout, open_osf
from ._source import Source, array_source, blaming, check_size, listed, microvolts_in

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
_NAMES = {"names", "label", "labels", "chnames", "channelnames", "channels"}


def open_mat(path: Path) -> Source:
    """Open a MAT file, in the OSF layout or with one evident recording."""
    variables = load_variables(path)
    fields = {_key(name): value for name, value in variables.items()}
    return open_osf(fields) if is_osf_layout(fields) else _from_variables(path, variables)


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
    samples = matrices.pop(fitting[0])
    places = [name for name in matrices if _key(name) in _POSITIONS]
    places = places or [
        n
        for n, v in matrices.items()
        if sorted(v.shape) in ([2, min(samples.shape)], [3, min(samples.shape)])
    ]
    positions = matrices[places[0]].astype(float) if len(places) == 1 else None
    if positions is not None and positions.shape[1] > 3:
        positions = positions.T
    transposed = len(samples) < samples.shape[1] and (
        positions is None or len(positions) != samples.shape[1]
    )

    def named(keys: set[str]) -> list[np.ndarray]:
        return [
            np.ravel(value)
            for name, value in variables.items()
            if _key(name) in keys and np.size(value)
        ]

    unit = next((str(text[0]) for text in named({"unit", "units"}) if text.dtype.kind == "U"), None)
    source = array_source(samples.T if transposed else samples, microvolts_in(unit or "uV"))
    source.positions = positions
    source.notes.append(
        f"Samples from {fitting[0]}, as {'channels × time' if transposed else 'time × channels'}."
    )
    source.notes.append(
        f"Values are in {unit}."
        if unit
        else "Values are assumed to be in µV; directions do not depend on that."
    )
    if positions is not None:
        source.notes.append(f"The file's own positions, in {places[0]}, are assumed to be in mm.")
    rates = {
        float(value[0]) for value in named(_RATES) if value.size == 1 and value.dtype.kind in "fiu"
    }
    source.fs = rates.pop() if len(rates) == 1 else None
    for names in named(_NAMES):
        if names.dtype.kind == "U" and len(names) == len(source.names):
            source.names = [str(name).strip() for name in names]
    source.synthetic = any(value[0] == 1 for value in named({"synthetic"}))
    return source
