"""What headers say of their channels and segments, read the same way for every format."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from .._source import Source, listed, microvolts_in

BLACKROCK_COUNT_UV = 0.25  # assumed where a file gives no scale
JOIN_S = 0.005  # blocks whose timestamps disagree by less are one continuous stretch
_OTHER_KIND = re.compile(
    r"[hv]?e[ckmo]g|trig|stim|status|event|resp|misc|audio|eye|pupil|meg|mag|grad|ref_meg|temp|gsr"
    r"|ppg|bio|sys|chpi|adc|dac|fid",
    re.IGNORECASE,
)
_GARBLED = re.compile(r"|.{1,6}V|n/?a|none|unknown|[-?]+", re.IGNORECASE)  # a µ rarely survives


def set_kinds(source: Source, kinds: Iterable[str]) -> None:
    """Mark the channels that are not neural, or lie on depth leads, by their stated type."""
    for k, kind in enumerate(kinds):
        if _OTHER_KIND.match(kind):
            source.not_neural.add(k)
        elif kind.lower() in ("seeg", "dbs", "depth"):
            source.depth.add(k)


def convert_units(source: Source, units: list[str], applied: float | list[float] = 1.0) -> None:
    """Make each channel load in µV, and note what was assumed.

    A unit that is no voltage marks a channel as not neural, unless it is garbled or most channels
    share it. It is then taken as µV, which can put an axis label wrong but no direction.
    `applied` is the factor by which a library has already multiplied each channel.
    """
    gains, assumed, counts = np.ones(len(units)), [], Counter(units)
    for k, unit in enumerate(units):
        try:
            gains[k] = microvolts_in(unit)
        except ValueError:
            if _GARBLED.fullmatch(unit) or counts[unit] > len(units) / 2:
                assumed.append(k)
            else:
                source.not_neural.add(k)
    if len(assumed) < len(units):
        source.notes.append("Values were converted to µV from the file's units.")
    if assumed:
        odd = listed(sorted({repr(units[k]) for k in assumed}))
        source.notes.append(
            f"The unit is blank or no known voltage ({odd}), and taken as µV, for:"
            f" {source.names_of(assumed)}."
        )
    rescale(source, gains / applied)


def rescale(source: Source, gains: np.ndarray) -> None:
    """Multiply each channel by its gain as it is loaded."""
    load = source.load
    if (gains != 1).any():
        source.load = lambda first, last, channels: load(first, last, channels) * gains[channels]


def check_rate(source: Source, other: float | None, witness: str) -> None:
    """Warn if something else in or beside the file gives another sampling rate, in Hz."""
    if other and source.fs and abs(other / source.fs - 1) > 0.01:
        source.warn(
            f"The file states a sampling rate of {source.fs:g} Hz, but {witness} gives {other:g}."
            " The first is used unless you pass --fs; if it is wrong, so is every time and speed.",
            "timing",
        )


def note_joins(source: Source, times: Iterable[float]) -> None:
    """Say where, in s, segments follow each other in the file that did not in the patient."""
    if joins := [f"{time:g}" for time in times if time > 0]:
        source.notes.append(
            f"Separate segments are joined at {listed(joins)} s; waves near there are unreliable."
        )


def note_untimed(source: Source, texts: list[str], why: str) -> None:
    """Keep annotations without their times, so that they are mentioned but never used."""
    source.events += [(np.nan, 0, text) for text in texts]
    source.notes += [f"Annotations could not be timed, since {why}."] if texts else []


def decoded(field: bytes) -> str:
    """Return a header's text up to any NUL, as UTF-8 or else Latin-1."""
    field = field.split(b"\0")[0].strip()
    try:
        return field.decode("utf-8")
    except UnicodeDecodeError:
        return field.decode("latin-1")


def sibling(path: Path, suffix: str) -> Path | None:
    """Return the file of the same name with another suffix, in either letter case."""
    options = (path.with_suffix(suffix.lower()), path.with_suffix(suffix.upper()))
    return next((option for option in options if option.is_file()), None)


def data_file(header: Path, stated: str, suffix: str) -> tuple[Path, list[str]]:
    """Return the file that a header names, or else the one of its own name, with a note."""
    name = re.split(r"[\\/]", stated)[-1]
    if (header.parent / name).is_file():
        return header.parent / name, []
    if found := sibling(header, suffix):
        return found, [f"The header names {name}, which is missing; {found.name} is read instead."]
    raise FileNotFoundError(f"{header.name} names the data file {name}, which is missing.")
