"""Variables of a MAT file, of version 5 or 7.3."""

import warnings
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from pymatreader import read_mat
from scipy.io import whosmat

from ._source import blaming, check_size


def load_variables(path: Path) -> dict[str, Any]:
    """Return the variables by name, with the fields of structs as ``struct.field``."""
    with blaming(path, "a MAT file"):
        size = _declared_bytes(path)
    check_size(size, path.name, "MAT files are loaded whole, so save the seizure by itself.")
    with blaming(path, "a MAT file"), warnings.catch_warnings(action="ignore"):
        return _flattened(read_mat(path))  # its warnings are about classes that no reader needs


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
        if isinstance(value, dict):
            flat.update(_flattened(value, f"{prefix}{name}."))
        elif not name.startswith("__"):
            flat[prefix + name] = value
    return flat
