"""Variables of a MAT file, of version 5 or 7.3."""

import warnings
from pathlib import Path
from typing import Any

from pymatreader import read_mat


def load_variables(path: Path) -> dict[str, Any]:
    """Return the variables by name, with the fields of structs as ``struct.field``."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about classes that no reader here needs
            return _flattened(read_mat(path))
    except Exception as error:  # scipy and h5py raise many kinds on a damaged file
        raise ValueError(f"{path.name} is truncated, damaged or not a MAT file: {error}") from error


def _flattened(variables: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for name, value in variables.items():
        if isinstance(value, dict):
            flat.update(_flattened(value, f"{prefix}{name}."))
        elif not name.startswith("__"):
            flat[prefix + name] = value
    return flat
