"""Which samples of a file to read, and where time 0 lies."""

import re
from dataclasses import dataclass

import numpy as np

from ._source import Source, listed

PADDING_S = 10.0
_SEIZURE = r"(seizure|sz|ictal|eeg|electrographic|eeg seizure|electrographic seizure)"
_ONSET = re.compile(rf"({_SEIZURE} )?onset|{_SEIZURE} (start|begin)s?|seizure|sz")
_END = re.compile(rf"({_SEIZURE} )?offset|{_SEIZURE} (end|stop|termination)s?")


@dataclass(frozen=True)
class Span:
    """Samples `first` up to `last`, the first of them `start` s after onset."""

    first: int
    last: int
    start: float
    onset: float
    duration: float | None


def choose_span(source: Source, fs: float, onset: float | None, end: float | None) -> Span:
    """Return the seizure with 10 s either side, or the whole file if nothing marks one."""
    stretches = source.stretches or [(0.0, 0, source.n_samples)]
    bounds = [(time, time + (last - first) / fs) for time, first, last in stretches]
    whole = source.is_clip and onset is None and end is None
    if onset is None:
        onset, marked_end = (source.onset, source.end) if source.is_clip else _marked(source)
        end = marked_end if end is None else end
    elif end is None and source.is_clip:
        end = source.end if source.end and source.end > onset else None
    for name, time in [("onset", onset), ("end", None if whole else end)]:
        if (
            time is not None
            and not 0 <= time <= bounds[-1][1] - (0.5 if name == "onset" else -1) / fs
        ):
            raise ValueError(
                f"The {name}, {time:g} s, lies outside the file, which runs from 0 to"
                f" {bounds[-1][1]:g} s."
            )
    if end is not None and end <= (onset or 0):
        raise ValueError(
            f"The end, {end:g} s, must come after the onset, {onset or 0:g} s. Both count from the"
            " start of the file."
        )

    time, first, last = stretches[_stretch(source, bounds, onset, end)]
    low, high = first, last
    if not whole and onset is not None:
        low = max(first, first + int(np.floor((onset - PADDING_S - time) * fs + 1e-6)))
    if not whole and end is not None:
        high = min(last, first + int(np.ceil((end + PADDING_S - time) * fs - 1e-6)))
    begins = time + (low - first) / fs
    zero = (
        "the start of the file, since no onset is known"
        if onset is None
        else f"the onset, at {onset:g} s"
    )
    source.notes.append(
        f"Read {begins:g} to {time + (high - first) / fs:g} s of the file. Time 0 is {zero}."
    )
    return Span(low, high, begins - (onset or 0), onset or 0, end and end - (onset or 0))


def _stretch(source: Source, bounds: list, onset: float | None, end: float | None) -> int:
    """Return the unbroken stretch to read. A pause is never bridged."""
    lengths = np.diff(bounds).ravel()
    if len(bounds) == 1:
        return 0
    runs = listed([f"{start:g}–{stop:g} s" for start, stop in bounds])
    source.notes.append(f"The recording was paused; it runs {runs}.")
    if onset is None and end is None and lengths.max() >= 0.9 * lengths.sum():
        return int(lengths.argmax())
    for k, (start, stop) in enumerate(bounds):
        if onset is not None and start - 1e-9 <= onset < stop and (end or 0) <= stop + 1e-6:
            return k
    raise ValueError(
        f"The recording was paused: it runs {runs}. Give an --onset and --end within one of these."
    )


def _marked(source: Source) -> tuple[float | None, float | None]:
    """Return the onset and end that the file's annotations plainly mark."""

    def marks(pattern: re.Pattern) -> list[tuple[float, float, str]]:
        found: list[tuple[float, float, str]] = []
        for time, duration, text in sorted(
            event for event in source.events if np.isfinite(event[0])
        ):
            words = " ".join(
                re.findall(
                    "[a-z]+|\\?", re.sub("([a-z])([A-Z])", r"\1 \2", text.split("/")[-1]).lower()
                )
            )
            if pattern.fullmatch(words) and not (found and time - found[-1][0] < 0.05):
                found.append((float(time), float(duration), text))
        return found

    onsets = marks(_ONSET)
    if len(onsets) > 1:
        times = listed([f"{time:g}" for time, _, _ in onsets])
        raise ValueError(
            f"The file marks several seizure onsets, at {times} s. Choose one with --onset."
        )
    if not onsets:
        return None, None
    onset, duration, text = onsets[0]
    ends = [time for time, _, _ in marks(_END) if time > onset] + [onset + duration] * (
        duration > 1
    )
    source.notes.append(
        f"The annotation {text!r} marks onset at {onset:g} s"
        + (f", and the end is marked at {ends[0]:g} s." if ends else ".")
    )
    return onset, ends[0] if ends else None
