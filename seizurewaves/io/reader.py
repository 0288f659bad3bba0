"""Read a recording from a file."""

import os
from pathlib import Path

from ..recording import Recording
from .matlab import load_variables


def read(path: str | os.PathLike[str], *, fs: float | None = None) -> Recording:
    """Read a MAT file with `data` (samples × channels, µV), `fs` (Hz) and `position` (mm).

    Parameters
    ----------
    path : path
        The file.
    fs : float, optional
        Sampling rate in Hz, in place of the file's.
    """
    path = Path(path)
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}.")
    variables: dict = load_variables(path) | ({} if fs is None else {"fs": fs})
    if missing := [name for name in ("data", "fs", "position") if name not in variables]:
        raise ValueError(f"{path.name} lacks the variables {missing}.")
    return Recording(variables["data"], variables["fs"], variables["position"], name=path.name)
