"""Persyst: a .lay text header and a .dat file of interleaved integers.

MNE's reader fails on a header without the patient's dates, as an anonymised one is.
"""

import re
from pathlib import Path

import numpy as np

from .._source import Source, array_source, blaming
from .._text_tables import read_text
from .headers import data_file, note_joins

_TYPES = {"0": "<i2", "7": "<i4"}
_JOIN_S = 0.1  # the stamped times jitter by less


def open_persyst(header: Path) -> Source:
    """Open a Persyst recording by its header. Times count stored samples, as its comments do."""
    parts = re.split(r"(?m)^\s*\[(\w+)\]\s*$", read_text(header))
    lines = {
        name.lower(): text.strip().splitlines() for name, text in zip(parts[1::2], parts[2::2])
    }

    def pairs(section: str) -> list[tuple[str, str]]:
        split = [line.rpartition("=") for line in lines.get(section, [])]
        return [(key.strip(), value.strip()) for key, sign, value in split if sign]

    about = {key.lower(): value for key, value in pairs("fileinfo")}
    if "file" not in about:
        raise ValueError(f"{header.name} is not a Persyst header: it names no File in [FileInfo].")
    kind = about.get("filetype", "Interleaved")
    if kind.lower() != "interleaved" or about.get("datatype", "0") not in _TYPES:
        raise ValueError(
            f"{header.name} describes samples of FileType {kind} and DataType"
            f" {about.get('datatype')}, which cannot be read. Export the seizure as EDF."
        )
    data, notes = data_file(header, about["file"], ".dat")
    with blaming(header, "a Persyst header"):
        n, fs = int(about["waveformcount"]), float(about["samplingrate"])
        scale, skip = float(about["calibration"]), int(about.get("headerlength", 0))
        dtype = np.dtype(_TYPES[about.get("datatype", "0")])
        count, spare = divmod(data.stat().st_size - skip, n * dtype.itemsize)
        labels = {int(number): label for label, number in pairs("channelmap")}
        stamps = np.array(pairs("sampletimes"), dtype=float).reshape(-1, 2)
        comments = [line.split(",", 4) for line in lines.get("comments", [])]
        events = [(float(c[0]), float(c[1]), c[4].strip()) for c in comments if len(c) == 5]
    if spare or count < 1:
        raise ValueError(
            f"{data.name} is truncated: it does not hold whole samples of the {n} channels that"
            " its header describes."
        )
    source = array_source(np.memmap(data, dtype, "r", skip, (count, n)), scale)
    source.names = [  # spelt as MNE spells them
        labels.get(k, str(k)).upper().removesuffix("-REF") for k in source.numbers
    ]
    source.fs, source.events = fs, events
    source.notes += [*notes, "Values were converted to µV by the header's calibration."]
    lost = np.diff(stamps[:, 1]) - np.diff(stamps[:, 0]) / fs
    lost = (lost + 43200) % 86400 - 43200  # the stamps are times of day
    note_joins(source, stamps[1:, 0][np.abs(lost) > _JOIN_S] / fs)
    return source
