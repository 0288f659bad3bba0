"""EDF, BDF, BrainVision and FIF, through MNE."""

import re
import warnings
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from .._extras import require
from ._source import Source, blaming, listed, microvolts_in
from ._text_tables import read_text

_NEURAL = ("ecog", "seeg", "eeg", "dbs")
_OTHER = re.compile(
    r"(pol |eeg )?(e[ckmo]g|s[ap]o2|pleth|pulse|resp|trig|event|status|photic|dc\d)", re.IGNORECASE
)
_CUT_SHORT = ("does not match the file size", "Invalid tag", "tag directory missing")


def open_edf(path: Path) -> Source:
    """Open an EDF or BDF file."""
    mne, kind = require("mne", "formats"), path.suffix[1:].lower()
    with path.open("rb") as file, blaming(path, f"an {kind.upper()} file"):
        head = file.read(256)
        n, record_s = int(head[252:256]), float(head[244:252])
        fields = file.read(256 * n)
        # MNE scales only some spellings of a unit and hides each channel's rate, so look them up.
        signals = [k for k in range(n) if b"DF Annotations" not in fields[16 * k : 16 * k + 16]]
        units = [fields[96 * n + 8 * k :][:8].strip().decode("latin-1") for k in signals]
        rates = np.array([int(fields[216 * n + 8 * k :][:8]) for k in signals]) / (record_s or 1)
    reader, unfinished = getattr(mne.io, f"read_raw_{kind}"), head[236:244].strip() == b"-1"
    raw = _quietly(
        path,
        f"an {kind.upper()} file",
        lambda: reader(path, encoding="latin1", verbose="warning"),
        unfinished,
    )
    scaled = {"µV": 1e-6, "\x83\xcaV": 1e-6, "uV": 1e-6, "mV": 1e-3}
    record = round(record_s * raw.info["sfreq"]) or 1
    source = _from_raw(raw, units, [scaled.get(unit, 1) for unit in units], record)
    source.rates = rates
    if head[192:197].endswith(b"+D") and len(signals) < n:
        with blaming(path, "an EDF+ file"):
            starts = _record_starts(path, head, fields, source.n_samples // record)
        edges = [0, *(np.flatnonzero(np.abs(np.diff(starts) - record_s) > 0.005) + 1), len(starts)]
        source.stretches = [
            (starts[a] - starts[0], a * record, b * record) for a, b in pairwise(edges)
        ]
    return source


def _record_starts(path: Path, head: bytes, fields: bytes, records: int) -> np.ndarray:
    """Return the time at which each record starts. MNE would close the gaps between them."""
    n, width = len(fields) // 256, 3 if head[0] == 255 else 2
    sizes = [width * int(fields[216 * n + 8 * k :][:8]) for k in range(n)]
    timing = fields[: 16 * n].index(b"DF Annotations") // 16
    starts = np.empty(records)
    with path.open("rb") as file:
        for k in range(records):
            file.seek(256 + len(fields) + k * sum(sizes) + sum(sizes[:timing]))
            starts[k] = float(file.read(sizes[timing]).split(b"\x14")[0])
    return starts


def open_brainvision(path: Path) -> Source:
    """Open a BrainVision recording, given any of its three files."""
    mne, header = (
        require("mne", "formats"),
        path.with_suffix(".vhdr") if path.suffix.lower() != ".vhdr" else path,
    )
    if not header.is_file():
        raise FileNotFoundError(
            f"{path.name} needs its BrainVision header, {header.name}, beside it."
        )
    text, overrides, notes = read_text(header), {}, []
    settings = {
        key.lower(): value.strip() for key, value in re.findall(r"(?m)^(\w+)=(.*)$", text)[::-1]
    }
    if "datafile" not in settings:
        raise ValueError(
            f"{header.name} is truncated or not a BrainVision header: it names no DataFile."
        )
    for key, option, suffix in [
        ("datafile", "data_fname", ".eeg"),
        ("markerfile", "marker_fname", ".vmrk"),
    ]:
        stated, sibling = header.parent / settings.get(key, ""), header.with_suffix(suffix)
        found = stated if stated.is_file() else sibling if sibling.is_file() else None
        overrides[option] = found.resolve() if found else False
        if found and found != stated:
            notes.append(
                f"The header names {stated.name}, which is missing; {found.name} is read instead."
            )
    if not (data := overrides["data_fname"]):
        raise FileNotFoundError(
            f"{header.name} names the data file {settings['datafile']}, which is missing."
        )
    raw = _quietly(
        header,
        "a BrainVision header",
        lambda: mne.io.read_raw_brainvision(header, overrides=overrides, verbose="warning"),
    )
    if settings.get("dataformat", "").upper() == "BINARY":
        frame = len(raw.ch_names) * (2 if "16" in settings.get("binaryformat", "") else 4)
        size = Path(str(data)).stat().st_size
        if not size or size % frame or size < frame * int(settings.get("datapoints", 0)):
            raise ValueError(
                f"{settings['datafile']} is truncated: {size} bytes are not the whole samples that"
                " its header describes."
            )
    entries = [settings.get(f"ch{k + 1}", "").split(",") for k in range(len(raw.ch_names))]
    units = [entry[3] if len(entry) > 3 and entry[3] else "µV" for entry in entries]
    source = _from_raw(raw, units, [channel["range"] for channel in raw.info["chs"]])
    source.notes += notes
    return source


def open_fif(path: Path) -> Source:
    """Open a FIF file, with its montage if it has one."""
    mne = require("mne", "formats")
    raw = _quietly(path, "a raw FIF file", lambda: mne.io.read_raw_fif(path, verbose="warning"))
    source = _from_raw(raw, ["V"] * len(raw.ch_names), [1] * len(raw.ch_names))
    kinds = raw.get_channel_types()
    wanted = "ecog" if "ecog" in kinds else None
    source.not_neural |= {k for k, kind in enumerate(kinds) if kind not in _NEURAL}
    positions = 1000 * np.array([channel["loc"][:3] for channel in raw.info["chs"]])
    positions[[wanted not in (None, kind) for kind in kinds]] = np.nan
    if np.nan_to_num(positions).any():
        unset = ~positions.any(axis=1)  # older files mark a missing position with zeros
        positions[unset & (unset.sum() > 1)] = np.nan
        source.positions = positions
    source.bad = [raw.ch_names.index(name) for name in raw.info["bads"]] or None
    return source


def _quietly(path: Path, kind: str, read: Callable[[], Any], unfinished: bool = False) -> Any:
    """Open a file. Where MNE would warn and read on, a truncated one is refused."""
    with blaming(path, kind), warnings.catch_warnings(record=True, action="always") as caught:
        raw = read()
    if not unfinished and any(sign in str(w.message) for w in caught for sign in _CUT_SHORT):
        raise ValueError(f"{path.name} is truncated: its size does not match its header.")
    return raw


def _from_raw(raw: Any, units: list[str], applied: list[float], record: int = 1) -> Source:
    """Offer an MNE Raw, whose values are those in the file's `units` times `applied`."""
    gains, not_voltage, assumed = np.ones(len(units)), set(), []
    for k, unit in enumerate(units):
        if not unit or re.fullmatch(r"([^ -~]|\?){1,6}V", unit):  # a µ rarely survives an export
            assumed += [raw.ch_names[k]] * (unit not in ("µV", "μV"))
            continue
        try:
            gains[k] = microvolts_in(unit)
        except ValueError:
            not_voltage.add(k)
    gains /= applied

    def load(first: int, last: int, channels: np.ndarray) -> np.ndarray:
        # Read whole records: MNE stretches a slower channel wrongly over part of one.
        low, high = first - first % record, min(last + -last % record, raw.n_times)
        samples = raw.get_data(channels, low, high, verbose="error")[:, first - low : last - low]
        return np.multiply(samples.T, gains[channels], order="C")

    source = Source(int(raw.n_times), list(raw.ch_names), load, float(raw.info["sfreq"]))
    source.not_neural = not_voltage | {
        k for k, name in enumerate(raw.ch_names) if _OTHER.match(name)
    }
    marks = raw.annotations
    source.events = list(
        zip(marks.onset - raw.first_time, marks.duration, map(str, marks.description))
    )
    source.notes.append("Values were converted to µV from the file's units.")
    if assumed:
        source.notes.append(
            f"The unit is blank or garbled, and taken as µV, for: {listed(assumed)}."
        )
    if joins := [
        f"{t:g}"
        for t, _, text in source.events
        if t > 0 and re.match("New Segment|BAD boundary", text)
    ]:
        source.notes.append(
            f"Separate segments are joined at {listed(joins)} s; waves near there are unreliable."
        )
    return source
