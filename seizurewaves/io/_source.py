"""What a file offers, before any of its samples are loaded."""

import errno
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

from .._notices import Notice, as_note

MAX_BYTES = 8 * 10**9  # of the samples that one request may bring into memory
MM_IN = {"m": 1000.0, "cm": 10.0, "mm": 1.0, "um": 0.001, "µm": 0.001, "μm": 0.001}
OFF_SURFACE = {"DEPTH", "SEEG", "DBS", "EEG", "SCALP"}  # types of electrode that are on no grid
_PREFIXES = {"": 1e6, "m": 1e3, "milli": 1e3, "u": 1.0, "micro": 1.0, "n": 1e-3, "nano": 1e-3}
# What the system answers when a header sends a reader to a place or a file that cannot be.
_WILD_REQUESTS = {"EINVAL", "EOVERFLOW", "EFBIG", "ENOENT", "EISDIR", "ENOTDIR", "ENAMETOOLONG"}


@dataclass
class Source:
    """An opened file. Times are in s from its first sample, and channels count from 0."""

    n_samples: int
    names: list[str]
    load: Callable[[int, int, np.ndarray], np.ndarray]  #: (first, last, channels) → µV, time first.
    fs: float | None = None
    positions: np.ndarray | None = None  #: In mm; NaN for a channel that has none.
    #: The label of each row of `positions`, if these are not simply in the order of the channels.
    position_names: list[str] = field(default_factory=list)
    positions_unit: str = ""  #: That from which `positions` were converted, if there was one.
    positions_doubt: str = ""  #: A warning, if the file's own positions are used.
    onset: float | None = None
    end: float | None = None
    #: Whether the file is in the OSF layout: cut to one seizure and its padding, perhaps filtered.
    is_clip: bool = False
    spikes: list[np.ndarray] | None = None
    bad: list[int] | None = None  #: None if the file does not say.
    name: str = ""
    synthetic: bool = False
    notes: list[str] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)  #: The amplifier's; by default from 1.
    numbers_are_stated: bool = False  #: By the amplifier itself, even if they run from 1.
    not_neural: set[int] = field(default_factory=set)  #: ECG, triggers, analog inputs and the like.
    depth: set[int] = field(default_factory=set)  #: Channels of a type in `OFF_SURFACE`.
    groups: list[str] = field(default_factory=list)  #: Each channel's array or cable, if stated.
    groups_are_arrays: bool = False  #: If not, groups that lie edge to edge are one array.
    positions_are_local: bool = False  #: Whether `positions` hold only within a group.
    #: Opens each array that is stored apart from these samples, by its lower-case name.
    elsewhere: dict[str, Callable[[], "Source"]] = field(default_factory=dict)
    rates: np.ndarray | None = None  #: Each channel's own rate in Hz, if they can differ.
    events: list[tuple[float, float, str]] = field(default_factory=list)  #: Time, duration, text.
    close: Callable[[], None] = lambda: None

    def __post_init__(self) -> None:
        #: The time, first sample and end of each unbroken stretch.
        self.stretches = [(0.0, 0, self.n_samples)]
        self.numbers = self.numbers or list(range(1, len(self.names) + 1))

    def set_stretches(self, starts_s: np.ndarray, edges: np.ndarray, pauses: np.ndarray) -> None:
        """Join blocks of samples into unbroken stretches.

        Block k starts at `starts_s[k]` and runs from sample `edges[k]` to the next edge.
        `pauses[k]` says whether the recording was broken off after it.
        """
        heads = [0, *(np.flatnonzero(pauses) + 1), len(starts_s)]
        self.stretches = [
            (starts_s[a] - starts_s[0], int(edges[a]), int(edges[b])) for a, b in pairwise(heads)
        ]

    @property
    def is_numbered(self) -> bool:
        """Whether `numbers` come from the file, and do not merely count its channels."""
        return self.numbers_are_stated or self.numbers != list(range(1, len(self.names) + 1))

    @property
    def is_labelled(self) -> bool:
        """Whether `names` say more than `numbers` do."""
        return self.names != list(map(str, self.numbers))

    def group_of(self, channel: int) -> str:
        """Return a channel's group, or "" if it has none."""
        return self.groups[channel] if self.groups else ""

    def names_of(self, channels: Iterable[int], most: int = 8) -> str:
        """Join the names of channels for a message, cutting a long list short."""
        return listed([self.names[k] for k in channels], most)

    def warn(self, doubt: str, kind: str = "file") -> None:
        """Add a note that reaches the report's warnings. Its `kind` is file, layout or timing."""
        self.notes.append(as_note(Notice(kind, doubt)))

    def tell(self, text: str, kind: str = "file", *, as_warning: bool) -> None:
        """Add a note, or a warning of this `kind`."""
        if as_warning:
            self.warn(text, kind)
        else:
            self.notes.append(text)


def array_source(samples: np.ndarray, microvolts_each: float = 1.0) -> Source:
    """Offer a samples × channels array, with its channels named from 1."""

    def load(first: int, last: int, channels: np.ndarray) -> np.ndarray:
        part = samples[first:last]
        scaled = np.empty((len(part), len(channels)), np.result_type(part, np.float32))
        for row in range(0, len(part), 4096):  # so that no third copy is made
            scaled[row : row + 4096] = part[row : row + 4096, channels]
        scaled *= microvolts_each
        return scaled

    return Source(len(samples), [str(k + 1) for k in range(samples.shape[1])], load)


def pieced(pieces: list[tuple[int, Callable, int, int]]) -> Callable:
    """Return a `Source.load` for samples that come in pieces, with NaN between them.

    Each piece gives the sample at which it goes, its own `load`, and its first and end sample.
    """

    def load(low: int, high: int, channels: np.ndarray) -> np.ndarray:
        samples = np.full((high - low, len(channels)), np.nan)
        for at, stored, first, last in pieces:
            a, b = max(low, at), min(high, at + last - first)
            if a < b:
                samples[a - low : b - low] = stored(a - at + first, b - at + first, channels)
        return samples

    return load


@contextmanager
def blaming(path: Path, kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a bad file into one ValueError that names the file.

    A failure of the disk, the network or the memory is no fault of the file, and may not recur. It
    stays an OSError or a MemoryError, even if a library has wrapped it. The library's warnings are
    about parts of the file that no reader needs, and are dropped.
    """
    unrelated = sys.exception()  # what the caller may be handling
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        cause: BaseException | None = error
        while cause is not None and cause is not unrelated:
            if isinstance(cause, MemoryError | PermissionError):
                raise cause from None
            if number := _system_errno(cause):
                raise OSError(number, os.strerror(number), str(path)) from error
            cause = cause.__cause__ or cause.__context__
        detail = " ".join(str(error).split())[:200] or type(error).__name__
        raise ValueError(f"{path.name} is truncated, damaged or not {kind} ({detail}).") from error


def _system_errno(error: BaseException) -> int:
    """Return the number of the system's failure behind an error, or 0 if there is none."""
    quoted = re.search(r"\berrno = (\d+)", str(error))  # HDF5's, which h5py may raise as a KeyError
    number = int(quoted[1]) if quoted else getattr(error, "errno", 0)
    name = errno.errorcode.get(number)
    return number if name and name not in _WILD_REQUESTS else 0


def head_of(path: Path, size: int = 256) -> bytes:
    """Return the first bytes of a file, which tell what it is."""
    with path.open("rb") as file:
        return file.read(size)


def listed(items: list[str], most: int = 8) -> str:
    """Join names for a message, cutting a long list short."""
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")


def check_size(n_bytes: float, what: str, advice: str) -> None:
    """Refuse, before it is loaded, something that would take more memory than `MAX_BYTES`."""
    if n_bytes > MAX_BYTES:
        raise ValueError(
            f"{what} would take {n_bytes / 1e9:.3g} GB; "
            f"the limit is {MAX_BYTES / 1e9:g} GB. {advice}"
        )


def microvolts_in(unit: str) -> float:
    """Return how many µV a unit is.

    Examples
    --------
    >>> microvolts_in("0.25 microvolts"), microvolts_in("mV")
    (0.25, 1000.0)
    """
    text = re.sub("â?[µμ]", "u", unit.strip().lower())
    match = re.fullmatch(
        r"(\d*\.?\d+(?:e-?\d+)?)?\s*(milli|micro|nano|m|u|n|)[ -]?v(?:olts?)?", text
    )
    if not match:
        raise ValueError(f"The unit {unit!r} is not a voltage such as 'uV' or '0.25 microvolts'.")
    return float(match[1] or 1) * _PREFIXES[match[2]]


def scale_of(unit: str, default: str) -> tuple[float, str]:
    """Return the µV per stored value, and a note. No result but an axis label depends on it."""
    try:
        return microvolts_in(unit), f"Values are in {unit}."
    except ValueError:
        stated = f", since {unit!r} is no known voltage" if unit else ""
        return microvolts_in(default), f"Values are assumed to be in {default}{stated}."
