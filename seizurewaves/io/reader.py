"""Read a recording from a file."""

import os
from pathlib import Path

import numpy as np

from ..recording import Recording
from .frontend import RAW_FROM_HZ, process_raw
from .matlab import load_variables
from .osf_layout import is_osf_layout, open_osf
from .source import array_source


def read(path: str | os.PathLike[str], *, fs: float | None = None) -> Recording:
    """Read a MAT file in the OSF layout, or with `data`, `fs` and `position`."""
    path = Path(path)
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}.")
    fields = {name.lower().split(".")[-1]: value for name, value in load_variables(path).items()}
    if is_osf_layout(fields):
        source = open_osf(fields)
    else:
        source = array_source(fields["data"])
        source.fs, source.positions = fields["fs"], fields["position"]
    rate, onset = fs or source.fs, source.onset or 0.0
    channels, spikes = np.arange(len(source.names)), source.spikes
    if rate >= RAW_FROM_HZ:
        lfp, rate, found = process_raw(source, rate, (0, source.n_samples), channels)
        spikes = spikes or found
    else:
        lfp = source.load(0, source.n_samples, channels)
    return Recording(
        lfp,
        rate,
        source.positions,
        start=-onset,
        duration=source.end and source.end - onset,
        spikes=spikes and [times - onset for times in spikes],
        bad=source.bad or (),
        screened=source.bad is not None,
        name=source.name or path.name,
        synthetic=source.synthetic,
        notes=source.notes,
    )
