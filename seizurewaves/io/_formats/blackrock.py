"""Blackrock NSx files, through neo. Only the samples that are asked for are read."""

import struct
from pathlib import Path
from typing import Any

import numpy as np

from ..._extras import require
from .._source import Source, blaming, head_of, scale_of
from .headers import BLACKROCK_COUNT_UV, JOIN_S, decoded, note_untimed, sibling


def open_nsx(path: Path) -> Source:
    """Open an NSx file. Of a .nev beside it only the comments are read: its segments may differ."""
    rawio = require("neo.rawio", "formats")
    magic = _checked_magic(path)
    with blaming(path, "a Blackrock NSx file"):
        neo, miscounts = _parsed(rawio, path.with_suffix(path.suffix.lower()))
        blocks = range(neo.segment_count(0))
        sizes = [int(neo.get_signal_size(0, k, 0)) for k in blocks]
        starts = [float(neo.get_signal_t_start(0, k, 0)) for k in blocks]
        if sizes[-1]:  # fails if the file ends before its last block does
            neo.get_analogsignal_chunk(0, blocks[-1], sizes[-1] - 1, sizes[-1], 0)
    about, edges = neo.header["signal_channels"], np.r_[0, np.cumsum(sizes)]
    calibrated = magic != b"NEURALSG" and np.isfinite(about["gain"]).all()  # 2.1 has no scale
    scale = np.array([scale_of(unit, "uV")[0] for unit in about["units"]])
    gains = about["gain"] * scale if calibrated else np.full(len(about), BLACKROCK_COUNT_UV)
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

    names = [str(label) or f"chan{number}" for label, number in zip(about["name"], about["id"])]
    fs = float(about["sampling_rate"][0])
    ids = list(map(int, about["id"]))
    source = Source(int(edges[-1]), names, load, fs, numbers=ids, numbers_are_stated=True)
    source.not_neural = {k for k, n in enumerate(ids) if n > 128 and scale[k] != 1}
    gaps = np.diff(starts) - np.diff(edges[:-1]) / fs
    waited = np.cumsum([0, *np.where(gaps > JOIN_S, gaps, 0)])  # no time is lost to a clock's reset
    source.set_stretches(edges[:-1] / fs + waited, edges, np.abs(gaps) > JOIN_S)
    source.notes.append(
        "Values were converted to µV from the file's units."
        if calibrated
        else f"The file gives no scale; {BLACKROCK_COUNT_UV} µV per count is assumed."
    )
    for stated, held in miscounts:
        note = (
            f"The last block counts {stated} samples but holds {held}. The file's size is trusted."
        )
        source.tell(note, as_warning=stated > 0)
    if starts[0]:
        source.notes.append(
            f"The file's clock starts at {starts[0]:g} s; times here count from its first sample."
        )
    if nev := sibling(path, ".nev"):
        _add_comments(source, nev, starts)
    return source


def _checked_magic(path: Path) -> bytes:
    """Return the bytes that tell the file's specification, or say why neo cannot open it."""
    magic = head_of(path, 8)
    if magic not in (b"NEURALSG", b"NEURALCD", b"BRSMPGRP"):
        raise ValueError(f"{path.name} is not a Blackrock NSx file: it does not begin as one.")
    if not path.with_suffix(path.suffix.lower()).exists():
        raise ValueError(
            f"neo reads only lower-case suffixes: rename {path.name} to end in"
            f" {path.suffix.lower()}."
        )
    return magic


def _add_comments(source: Source, nev: Path, starts: list[float]) -> None:
    """Make events of a .nev's comments, given when on its clock each block of samples starts."""
    try:
        comments = _comments(nev)
    except (ValueError, struct.error):
        source.notes.append(f"{nev.name} is empty or damaged, so its comments were not read.")
    else:
        if (np.diff(starts) > 0).all():
            source.events = [(time - starts[0], 0.0, text) for time, text in comments]
        else:
            note_untimed(source, [text for _, text in comments], "the clock was reset")


def _parsed(rawio: Any, path: Path) -> tuple[Any, list[tuple[int, int]]]:
    """Return neo's reader, and the stated and true size of a block that was miscounted.

    It is kept from this file's siblings, from the bytes after a label, and from the wrong count of
    samples that is left in the last block when a recording is not stopped properly. That takes
    private parts of neo, which is why pyproject.toml bounds its version.
    """
    miscounts = []

    class Reader(rawio.BlackrockRawIO):
        def _read_nsx_header(self, *arguments: Any) -> tuple[Any, np.ndarray]:
            basic, channels = super()._read_nsx_header(*arguments)
            channels = np.array(channels)
            for field in {"electrode_label", "units"} & set(channels.dtype.names or ()):
                texts = [decoded(text).replace("µ", "u") for text in channels[field]]
                channels[field] = [text.encode("ascii", "replace") for text in texts]
            return basic, channels

        def _read_nsx_dataheader(self, spec: str, number: int, offset: int) -> Any:
            block = np.array([super()._read_nsx_dataheader(spec, number, offset)])[0]
            start, stated = offset + block.dtype.itemsize, int(block["nb_data_points"])
            frame = 2 * int(self._nsx_basic_header[number]["channel_count"])
            held, spare = divmod(path.stat().st_size - start, frame)
            unset = not stated and held and np.fromfile(path, "u1", 1, offset=start)[0] != 1
            if not spare and (unset or stated > held):
                block["nb_data_points"] = held
                miscounts.append((stated, held))
            return block

    number = int(path.suffix[-1])
    neo = Reader(
        str(path),
        nsx_override=str(path),
        nsx_to_load=number,
        load_nev=False,
        gap_tolerance_ms=1000 * JOIN_S,
    )
    neo._avail_nsx = [number]
    neo.parse_header()
    return neo, miscounts


def _comments(path: Path) -> list[tuple[float, str]]:
    """Return the comments typed during a recording, with their times on its clock."""
    magic, major, offset, size, ticks = struct.unpack("<8sB3xIII", head_of(path, 24))
    clock = np.dtype("<u8" if major >= 3 else "<u4")
    room = size - clock.itemsize - 8
    if magic not in (b"NEURALEV", b"BREVENTS") or not ticks or not 0 <= room < 1024:
        raise ValueError("not a NEV file")
    if room == 0 or (count := (path.stat().st_size - offset) // size) < 1:
        return []
    fields = [("time", clock), ("id", "<u2"), ("charset", "u1"), ("", "V5"), ("text", f"V{room}")]
    packets = np.memmap(path, np.dtype(fields), "r", offset, (count,))
    comments = []
    for packet in packets[packets["id"] == 0xFFFF]:
        text = bytes(packet["text"])
        if packet["charset"] == 1:
            text = text.decode("utf-16-le", "replace").encode()
        comments.append((int(packet["time"]) / ticks, decoded(text)))
    return comments
