"""Blackrock NSx files, through neo. Only the samples that are asked for are read."""

import warnings
from pathlib import Path

import numpy as np

from .._extras import require
from ._source import Source, blaming, microvolts_in

JOIN_S = 0.005  # blocks whose timestamps disagree by less are one continuous stretch
_UNCALIBRATED_UV = 0.25


def open_nsx(path: Path) -> Source:
    """Open an NSx file. A .nev beside it is ignored, since their segments often disagree."""
    rawio = require("neo.rawio", "formats")
    with path.open("rb") as file:
        if file.read(8) not in (b"NEURALSG", b"NEURALCD", b"BRSMPGRP"):
            raise ValueError(f"{path.name} is not a Blackrock NSx file: it does not begin as one.")
    if not path.with_suffix(path.suffix.lower()).exists():
        raise ValueError(
            f"neo reads only lower-case suffixes: rename {path.name} to end in"
            f" {path.suffix.lower()}."
        )
    with blaming(path, "a Blackrock NSx file"), warnings.catch_warnings(action="ignore"):
        name = str(path.with_suffix(path.suffix.lower()))
        neo = rawio.BlackrockRawIO(
            name,
            nsx_override=name,
            nsx_to_load=int(name[-1]),
            load_nev=False,
            gap_tolerance_ms=1000 * JOIN_S,
        )
        neo.parse_header()
        blocks = range(neo.segment_count(0))
        sizes = [int(neo.get_signal_size(0, k, 0)) for k in blocks]
        starts = [float(neo.get_signal_t_start(0, k, 0)) for k in blocks]
        if sizes[-1]:  # fails if the file ends before its last block does
            neo.get_analogsignal_chunk(0, blocks[-1], sizes[-1] - 1, sizes[-1], 0)
    about, edges = neo.header["signal_channels"], np.r_[0, np.cumsum(sizes)]
    calibrated = np.isfinite(about["gain"]).all()
    scale = np.array([_microvolts(unit) for unit in about["units"]])
    gains = about["gain"] * scale if calibrated else np.full(len(about), _UNCALIBRATED_UV)
    offsets = np.nan_to_num(about["offset"] * scale)

    def load(first: int, last: int, channels: np.ndarray) -> np.ndarray:
        parts = [
            neo.get_analogsignal_chunk(
                0, int(k), int(max(first - edges[k], 0)), int(min(last, edges[k + 1]) - edges[k]), 0
            )
            for k in np.flatnonzero(
                (edges[1:] > first) & (edges[:-1] < last) & (np.diff(edges) > 0)
            )
        ]
        return (
            np.vstack([part.take(channels, axis=1) for part in parts]) * gains[channels]
            + offsets[channels]
        )

    names = [str(label).split("\0")[0] for label in about["name"]]
    source = Source(
        int(edges[-1]),
        names,
        load,
        float(about["sampling_rate"][0]),
        numbers=list(map(int, about["id"])),
    )
    analog = [
        name.lower().startswith("ainp") or (n > 128 and s != 1)
        for name, n, s in zip(names, source.numbers, scale)
    ]
    source.not_neural = set(np.flatnonzero(analog).tolist())
    source.stretches = _stretches(starts, edges, float(about["sampling_rate"][0]))
    source.notes.append(
        "Values were converted to µV from the file's units."
        if calibrated
        else f"The file gives no scale; {_UNCALIBRATED_UV} µV per count is assumed."
    )
    if starts[0]:
        source.notes.append(
            f"The file's clock starts at {starts[0]:g} s; times here count from its first sample."
        )
    return source


def _microvolts(unit: str) -> float:
    return microvolts_in(unit.split("\0")[0] or "uV")


def _stretches(starts: list[float], edges: np.ndarray, fs: float) -> list[tuple[float, int, int]]:
    """Join blocks into unbroken stretches. Where the clock was reset, the next follows at once."""
    stretches = [(0.0, 0, int(edges[1]))]
    for k in range(1, len(starts)):
        gap = starts[k] - starts[k - 1] - (edges[k] - edges[k - 1]) / fs
        time, first, last = stretches[-1]
        if abs(gap) <= JOIN_S:
            stretches[-1] = (time, first, int(edges[k + 1]))
        else:
            stretches.append((time + (last - first) / fs + max(gap, 0), last, int(edges[k + 1])))
    return stretches
