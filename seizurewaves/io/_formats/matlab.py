"""Variables of a MAT file, of version 5 or 7.3."""

import re
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from pymatreader import read_mat
from scipy.io import whosmat

from .._source import blaming, check_size


def load_variables(path: Path) -> dict[str, Any]:
    """Return the variables by name, with the fields of structs as ``struct.field``."""
    with blaming(path, "a MAT file"):
        size = _declared_bytes(path)
    check_size(size, path.name, "MAT files are loaded whole, so save the seizure by itself.")
    with blaming(path, "a MAT file"):
        return _flattened(read_mat(path))


def _declared_bytes(path: Path) -> float:
    if not h5py.is_hdf5(path):
        widths = {"int8": 1, "uint8": 1, "int16": 2, "uint16": 2, "single": 4}
        sizes = [
            np.prod(shape, dtype=float) * widths.get(kind, 8) for _, shape, kind in whosmat(path)
        ]
        return max(sum(sizes), path.stat().st_size)
    sizes = []
    with h5py.File(path) as file:
        file.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
    return sum(sizes)


def _flattened(variables: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for name, value in variables.items():
        if name == "previous" and isinstance(value, list):  # FieldTrip's, after ft_appenddata
            value = {str(k): cfg for k, cfg in enumerate(value)}
        if isinstance(value, dict):
            flat.update(_flattened(value, f"{prefix}{name}."))
        elif not name.startswith("__"):
            flat[prefix + name] = value
    return flat


def struct_of(name: str) -> str:
    """Return the struct that holds a variable; blank at the top of the file."""
    return name.rpartition(".")[0]


def key_of(name: str) -> str:
    """Reduce "EEG.Sampling_Rate" to "samplingrate"."""
    return re.sub(r"[\s_]", "", name.split(".")[-1].lower())


def fields_of(variables: dict[str, Any], struct: str) -> dict[str, Any]:
    """Return all that lies in a struct by lower-case name, such as ``elec.label``."""
    prefix = f"{struct}." if struct else ""
    return {
        ".".join(map(key_of, name.removeprefix(prefix).split("."))): value
        for name, value in variables.items()
        if name.startswith(prefix)
    }


def matrices_in(variables: dict[str, Any]) -> dict[str, np.ndarray]:
    """Return the variables that are two-dimensional arrays of real numbers."""
    return {
        n: v
        for n, v in variables.items()
        if isinstance(v, np.ndarray) and v.ndim == 2 and v.dtype.kind in "fiu"
    }


def items_of(value: Any) -> list[Any]:
    """Return the cells of a cell array, or one field of a struct array. Readers squeeze both."""
    if isinstance(value, list):
        return value
    return [] if value is None else np.ravel(value).tolist()


def text_of(value: Any) -> str:
    """Return a label as text: blank if it is empty, and without what follows a NUL."""
    if isinstance(value, list | np.ndarray | np.generic):
        return text_of(next(iter(items_of(value)), ""))
    if isinstance(value, bytes):
        value = value.decode("utf-8", "replace")
    if isinstance(value, int | float):
        return f"{value:.12g}"
    return value.split("\0")[0].strip() if isinstance(value, str) else ""


def texts_of(value: Any) -> list[str]:
    """Return labels as text, whether they were a cell array, a char matrix or numbers."""
    return [text_of(item) for item in items_of(value)]


def numbers_of(value: Any) -> np.ndarray:
    """Return one number for each item, NaN where it is empty or not a number."""
    firsts = [next(iter(items_of(item)), None) for item in items_of(value)]
    return np.array([v if isinstance(v, int | float) else np.nan for v in firsts], dtype=float)


def number_of(value: Any) -> float | None:
    """Return the one finite number that this is, or that all its items share."""
    if isinstance(value, np.ndarray) and value.ndim > 1 and min(value.shape) > 1:
        return None
    found = np.unique(numbers_of(value))
    return float(found[0]) if len(found) == 1 and np.isfinite(found[0]) else None
