"""Cortical surfaces from FreeSurfer and GIFTI files, through nibabel."""

import os
from pathlib import Path

from .._extras import require
from ..surface import Surface
from ._source import blaming


def read_surface(path: str | os.PathLike[str]) -> Surface:
    """Read a ``.gii`` or ``.gii.gz`` file, or a FreeSurfer surface such as ``lh.pial``.

    Coordinates are used as stored, so the electrodes must be in the same frame: for FreeSurfer,
    surface RAS (tkrRAS).
    """
    nibabel, path = require("nibabel", "surfaces"), Path(path)
    if not path.is_file():
        raise FileNotFoundError(f"There is no surface file {path}.")
    with blaming(path, "a GIFTI or FreeSurfer surface"):
        if ".gii" in path.name.lower():
            vertices, faces = nibabel.load(path).agg_data(("pointset", "triangle"))
        else:
            vertices, faces = nibabel.freesurfer.read_geometry(path)
    return Surface(vertices, faces)
