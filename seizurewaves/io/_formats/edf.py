"""EDF and BDF. MNE reads the samples; the clock and the annotations are read here."""

import re
from pathlib import Path

import numpy as np

from ..._extras import require
from .._source import Source, blaming, head_of
from .clinical import from_raw, quietly
from .headers import JOIN_S, convert_units, decoded

_SCALED_BY_MNE = {b"\xb5V": 1e-6, b"\x83\xcaV": 1e-6, b"uV": 1e-6, b"mV": 1e-3}
_STAMP = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d*\.?\d*))?")


class _Header:
    """The fields that MNE hides or overrules. Each list has one item for each signal."""

    def __init__(self, path: Path) -> None:
        head = head_of(path, 256)
        n = int(decoded(head[252:256]))
        self.size = 256 * (n + 1)
        fields = head_of(path, self.size)[256:]

        def column(start: int, width: int) -> list[bytes]:
            return [fields[start * n + width * k :][:width].strip() for k in range(n)]

        self.labels = column(0, 16)
        self.units = column(96, 8)
        self.counts = [int(decoded(count)) for count in column(216, 8)]  #: Samples in a record.
        self.width = 3 if path.suffix.lower() == ".bdf" else 2  #: Bytes in a sample.
        self.record_bytes = self.width * sum(self.counts)
        self.records = int(decoded(head[236:244]))
        self.record_s = float(decoded(head[244:252])) or 1.0
        self.interrupted = head[192:197].endswith(b"+D")


def open_edf(path: Path) -> Source:
    """Open an EDF or BDF file."""
    mne, kind = require("mne", "formats"), path.suffix[1:].lower()
    what = f"an {kind.upper()} file"
    with blaming(path, what):
        header = _Header(path)
        records, spare = divmod(path.stat().st_size - header.size, header.record_bytes)
    if records < 1:
        raise ValueError(f"{path.name} is truncated: it has a header but no whole record.")
    texts = [k for k, label in enumerate(header.labels) if b"DF Annotations" in label]
    signals = [k for k in range(len(header.labels)) if k not in texts]
    if not signals:
        raise ValueError(f"{path.name} holds only annotations. Give the file with the signals.")
    reader = getattr(mne.io, f"read_raw_{kind}")
    raw = quietly(path, what, lambda: reader(path, encoding="latin1", verbose="warning"))
    record = int(raw.n_times) // records
    source = from_raw(raw, record)
    units = [header.units[k] for k in signals]
    spelt = [decoded(unit.replace(b"\x83\xca", b"u")) for unit in units]
    convert_units(source, spelt, [_SCALED_BY_MNE.get(unit, 1) for unit in units])
    source.rates = np.array(header.counts)[signals] / header.record_s
    starts, source.events = _timeline(path, header, texts, records)
    jumps = np.diff(starts) - header.record_s
    # Some exports call a file continuous and still stamp its gaps; others stamp nonsense.
    if header.interrupted or ((jumps > -JOIN_S).all() and 2 * (jumps > JOIN_S).sum() < records):
        source.set_stretches(starts, record * np.arange(records + 1), np.abs(jumps) > JOIN_S)
    _check_count(source, header, records, bool(spare))
    return source


def _timeline(
    path: Path, header: _Header, texts: list[int], records: int
) -> tuple[np.ndarray, list[tuple[float, float, str]]]:
    """Return each record's start and the annotations, in s from the first sample.

    MNE closes the gaps between records, then drops the annotations that lie past the new end.
    """
    starts, events = np.zeros(records), []
    offsets = header.size + header.width * np.cumsum([0, *header.counts])
    with path.open("rb", buffering=0) as file:
        for k in range(records):
            starts[k] = starts[k - 1] + header.record_s if k else 0  # unless it is stamped
            for signal in texts:
                file.seek(int(offsets[signal]) + k * header.record_bytes)
                block = file.read(header.width * header.counts[signal])
                if signal == texts[0] and (stamp := _STAMP.match(block)):
                    starts[k] = float(stamp[1])
                events += _annotations(block)
    return starts - starts[0], [(time - starts[0], span, text) for time, span, text in events]


def _annotations(block: bytes) -> list[tuple[float, float, str]]:
    """Parse one record's lists. Nihon Kohden leaves out the NUL after the record's own time."""
    events = []
    for entry in block.rstrip(b"\0").split(b"\0"):
        stamp, previous = None, b""
        for part in entry.split(b"\x14"):
            if not previous and (found := _STAMP.fullmatch(part)):
                stamp = float(found[1]), float(b"0" + (found[2] or b""))
            elif stamp and part:
                events.append((*stamp, decoded(part)))
            previous = part
    return events


def _check_count(source: Source, header: _Header, records: int, ragged: bool) -> None:
    """Trust the file's size over its header, but do not pass off a broken copy as whole."""
    held = f"{records} ({records * header.record_s:g} s)"
    counts = f"header counts {header.records} records, but the file holds {held}"
    load = source.load

    def load_before_the_cut(first: int, last: int, channels: np.ndarray) -> np.ndarray:
        if last >= source.n_samples:
            raise ValueError(
                f"its {counts}; copy it again, or give an --end over 10 s before the cut"
            )
        return load(first, last, channels)

    if header.records <= 0:
        source.notes.append(f"The header does not count the records; the file holds {held}.")
    elif header.records > records + 1:
        source.warn(f"The {counts}. Its end may be missing.")
        if ragged:
            source.load = load_before_the_cut
    elif header.records != records:
        source.notes.append(f"The {counts}. Its size is trusted.")
