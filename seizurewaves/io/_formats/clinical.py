"""BrainVision, FIF and Nihon Kohden, through MNE."""

import re
import tempfile
import warnings
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ..._extras import require
from .._source import Source, blaming, head_of
from .._text_tables import read_text
from .headers import convert_units, data_file, decoded, note_joins, set_kinds, sibling

_NEURAL = ("ecog", "seeg", "eeg", "dbs")
_CUT_SHORT = ("Invalid tag", "tag directory missing")


def open_brainvision(header: Path) -> Source:
    """Open a BrainVision recording by its header."""
    mne, text = require("mne", "formats"), read_text(header)
    settings = {
        key.lower(): value.strip() for key, value in re.findall(r"(?m)^(\w+)=(.*)$", text)[::-1]
    }
    if "datafile" not in settings:
        raise ValueError(
            f"{header.name} is truncated or not a BrainVision header: it names no DataFile."
        )
    data, notes = data_file(header, settings["datafile"], ".eeg")
    overrides: dict[str, Path | bool] = {"data_fname": data.resolve(), "marker_fname": False}
    try:
        markers, more = data_file(header, settings.get("markerfile", "no marker file"), ".vmrk")
        overrides["marker_fname"] = markers.resolve()
        if "markerfile" in settings:
            notes += more
    except FileNotFoundError:
        notes.append("There is no marker file, so no annotations were read.")
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, header.name)
        copy.write_bytes(_with_unique_labels(header.read_bytes()))
        raw = quietly(
            header,
            "a BrainVision header",
            lambda: mne.io.read_raw_brainvision(copy, overrides=overrides, verbose="warning"),
        )
    if settings.get("dataformat", "").upper() == "BINARY":
        frame = len(raw.ch_names) * (2 if "16" in settings.get("binaryformat", "") else 4)
        size = data.stat().st_size
        if not size or size % frame or size < frame * int(settings.get("datapoints", 0)):
            raise ValueError(
                f"{data.name} is truncated: {size} bytes are not the whole samples that"
                " its header describes."
            )
    entries = [settings.get(f"ch{k + 1}", "").split(",") for k in range(len(raw.ch_names))]
    units = [entry[3] if len(entry) > 3 and entry[3] else "µV" for entry in entries]
    source = from_raw(raw)
    convert_units(source, units, [channel["range"] for channel in raw.info["chs"]])
    source.notes += notes
    return source


def _with_unique_labels(header: bytes) -> bytes:
    """Number repeated labels, as MNE does in an EDF. In a BrainVision header it fails on them."""
    section = re.split(rb"(?mi)^\[(?:Coordinates|Comment|Channel User Infos)\]", header)[0]
    entries = re.findall(rb"(?mi)^(Ch\d+=)([^,\r\n]*)", section)
    labels = [label for _, label in entries]
    for k, (key, label) in enumerate(entries):
        if labels.count(label) > 1:
            header = header.replace(key + label, key + label + b"-%d" % labels[:k].count(label), 1)
    return header


def open_fif(path: Path) -> Source:
    """Open a FIF file, with its montage if it has one."""
    mne = require("mne", "formats")
    raw = quietly(path, "a raw FIF file", lambda: mne.io.read_raw_fif(path, verbose="warning"))
    source = from_raw(raw)
    convert_units(source, ["V"] * len(source.names))
    kinds = raw.get_channel_types()
    set_kinds(source, kinds)
    wanted = "ecog" if "ecog" in kinds else None
    source.not_neural |= {k for k, kind in enumerate(kinds) if kind not in _NEURAL}
    positions = 1000 * np.array([channel["loc"][:3] for channel in raw.info["chs"]])
    positions[[wanted not in (None, kind) for kind in kinds]] = np.nan
    if np.nan_to_num(positions).any():
        unset = ~positions.any(axis=1)  # older files mark a missing position with zeros
        positions[unset & (unset.sum() > 1)] = np.nan
        source.positions, source.positions_unit = positions, "m"
    source.bad = [raw.ch_names.index(name) for name in raw.info["bads"]] or None
    return source


def open_nihon_kohden(path: Path) -> Source:
    """Open a Nihon Kohden .EEG file, with the labels in its .21E and the events in its .LOG."""
    mne = require("mne", "formats")
    head = head_of(path, 0x3F2)
    # MNE would return the one-second stand-in that these files keep for older software.
    if head.startswith(b"EEG-1200") and any(head[0x3EE:]):
        raise ValueError(
            f"{path.name} is in the extended format of Nihon Kohden's EEG-1200, which cannot be"
            " read. Export the seizure as EDF."
        )
    raw = quietly(
        path,
        "a Nihon Kohden file",
        lambda: mne.io.read_raw_nihon(path, encoding="latin1", verbose="warning"),
    )
    joins = raw.annotations.onset[raw.annotations.description == "BAD boundary"]
    source = from_raw(raw, blocks=np.ceil(joins * raw.info["sfreq"]).astype(int).tolist())
    convert_units(source, ["V"] * len(source.names))
    source.events = [
        (time, span, decoded(text.replace("\0", " ").encode("latin-1")))
        for time, span, text in source.events
    ]
    for suffix, loss in [
        (".21E", "the labels are the amplifier's defaults, not the electrodes' names"),
        (".LOG", "no annotations were read"),
    ]:
        if not (wanted := path.with_suffix(suffix)).exists():
            found = sibling(path, suffix)
            fix = f"Rename {found.name} to that." if found else "Copy it beside the recording."
            source.warn(f"There is no {wanted.name}, so {loss}. {fix}")
    return source


def quietly(path: Path, kind: str, read: Callable[[], Any]) -> Any:
    """Open a file. Where MNE would warn and read on, a truncated one is refused."""
    with blaming(path, kind), warnings.catch_warnings(record=True, action="always") as caught:
        raw = read()
    if any(sign in str(w.message) for w in caught for sign in _CUT_SHORT):
        raise ValueError(f"{path.name} is truncated: its size does not match its header.")
    return raw


def from_raw(raw: Any, record: int = 1, blocks: Sequence[int] = ()) -> Source:
    """Offer an MNE Raw, in the units that MNE gives.

    Whole records of `record` samples are read, since MNE stretches a slower channel wrongly over
    part of one. No read crosses a sample in `blocks`, where MNE would lose its place.
    """

    def load(first: int, last: int, channels: np.ndarray) -> np.ndarray:
        low, high = first - first % record, min(last + -last % record, raw.n_times)
        edges = [low, *(edge for edge in blocks if low < edge < high), high]
        parts = [raw.get_data(channels, a, b, verbose="error").T for a, b in pairwise(edges)]
        samples = np.vstack(parts) if len(parts) > 1 else parts[0]
        return np.ascontiguousarray(samples[first - low : last - low])

    names = [name.split("\0")[0].strip() for name in raw.ch_names]
    source = Source(int(raw.n_times), names, load, float(raw.info["sfreq"]))
    marks = raw.annotations
    source.events = list(
        zip(marks.onset - raw.first_time, marks.duration, map(str, marks.description))
    )
    note_joins(
        source, [t for t, _, text in source.events if re.match("New Segment|BAD boundary", text)]
    )
    return source
