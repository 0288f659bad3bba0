"""Which samples of a file to read, and where time 0 lies."""

from dataclasses import dataclass

import numpy as np

from .._source import Source, listed, pieced
from .marks import Seizure, is_end, may_mark_end, may_mark_onset, seizures_in

PADDING_S = 10.0
LONGEST_GAP_S = 10.0  # a longer break in a file is a pause, which no span crosses


@dataclass(frozen=True)
class Span:
    """Samples `first` up to `last`, the first of them `start` s after onset."""

    first: int
    last: int
    start: float
    onset: float
    duration: float | None


def marked_seizures(source: Source, fs: float | None = None) -> list[tuple[float, float | None]]:
    """Return each marked onset with its end, if that is marked, in s from the file's start."""
    if source.is_clip:
        return [] if source.onset is None else [(source.onset, source.end)]
    return [(seizure.onset, seizure.end) for seizure in _held(source, fs or source.fs)]


def _held(source: Source, fs: float | None) -> list[Seizure]:
    """Return the marked seizures that begin in the file. A cut file may keep the marks of more."""
    bounds = _bounds(source, fs) if fs else [(0, np.inf)]
    return [
        seizure
        for seizure in seizures_in(source.events)
        if any(
            0 <= seizure.onset < stop and (seizure.end or seizure.onset + LONGEST_GAP_S) > start
            for start, stop in bounds
        )
    ]


def _bounds(source: Source, fs: float) -> list[tuple[float, float]]:
    """Return the start and stop in s of each unbroken stretch."""
    return [(time, time + (last - first) / fs) for time, first, last in source.stretches]


def choose_span(source: Source, fs: float, onset: float | None, end: float | None) -> Span:
    """Return the seizure with 10 s either side, or the whole file if nothing marks one."""
    _fill_breaks(source, fs)
    bounds = _bounds(source, fs)
    whole = source.is_clip and onset is None and end is None
    if not source.is_clip:
        onset, end = _marked(source, _held(source, fs), onset, end, bounds[-1][1])
    elif onset is None:
        onset, end = source.onset, source.end if end is None else end
    elif end is None and source.end and source.end > onset:
        end = source.end
    _check_inside("onset", onset, bounds[-1][1], slack=-0.5 / fs)
    _check_inside("end", None if whole else end, bounds[-1][1], slack=1 / fs)
    if end is not None and end <= (onset or 0):
        raise ValueError(
            f"The end, {end:g} s, must come after the onset, {onset or 0:g} s. Both count from the"
            " start of the file."
        )

    stretch = source.stretches[_stretch(source, bounds, onset, end)]
    time, low, high = stretch
    if not whole:
        low, high = _padded(source, fs, stretch, onset, end)
    begins, stops = (time + (sample - stretch[1]) / fs for sample in (low, high))
    zero = (
        "the start of the file, since no onset is known"
        if onset is None
        else f"the onset, at {onset:g} s"
    )
    source.notes.append(f"Read {begins:g} to {stops:g} s of the file. Time 0 is {zero}.")
    origin = onset or 0
    return Span(low, high, begins - origin, origin, end and end - origin)


def _check_inside(name: str, time: float | None, length: float, slack: float) -> None:
    if time is not None and not 0 <= time <= length + slack:
        raise ValueError(
            f"The {name}, {time:g} s, lies outside the file, which runs from 0 to {length:g} s."
        )


def _padded(
    source: Source,
    fs: float,
    stretch: tuple[float, int, int],
    onset: float | None,
    end: float | None,
) -> tuple[int, int]:
    """Return the first sample and the end of a seizure with its padding, within one stretch."""
    time, first, last = stretch
    low, high = first, last
    if onset is not None:
        low = max(first, first + int(np.floor((onset - PADDING_S - time) * fs + 1e-6)))
    if end is not None:
        high = min(last, first + int(np.ceil((end + PADDING_S - time) * fs - 1e-6)))
    elif onset is not None and (
        later := [t for t, _ in marked_seizures(source, fs) if t > onset + PADDING_S]
    ):
        high = min(last, first + round((later[0] - time) * fs))
        source.notes.append(f"No end is known, and the next seizure begins at {later[0]:g} s.")
    return low, high


def _fill_breaks(source: Source, fs: float) -> None:
    """Make the source give NaN for what short breaks lost, so that samples keep their times."""
    joined: list[tuple[float, int, int]] = []
    pieces = []
    for time, first, last in source.stretches:
        began, low, high = joined[-1] if joined else (time, 0, 0)
        missing = round((time - began) * fs) - (high - low)
        if 0 < missing <= LONGEST_GAP_S * fs:  # with none missing, a clock was reset
            high += missing
            joined[-1] = (began, low, high + last - first)
        else:
            joined.append((time, high, high + last - first))
        pieces.append((high, source.load, first, last))
    if len(joined) < len(pieces):
        source.load, source.stretches, source.n_samples = pieced(pieces), joined, joined[-1][2]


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


def _marked(
    source: Source, seizures: list[Seizure], onset: float | None, end: float | None, length: float
) -> tuple[float | None, float | None]:
    """Complete the user's onset and end from the annotations, and note those that are not used."""
    times = listed([f"{seizure.onset:.8g}" for seizure in seizures], 50)
    several = f"The file marks several seizure onsets, at {times} s."
    if len(seizures) > 1:
        if onset is None:
            raise ValueError(f"{several} Choose one with --onset; its marked end is then used.")
        source.notes.append(several)
    near = [
        seizure
        for seizure in (seizures if onset is None else seizures_in(source.events))
        if onset is None
        or seizure.onset - PADDING_S <= onset < (seizure.end or seizure.onset + PADDING_S)
    ]
    chosen = min(near, key=lambda seizure: abs(seizure.onset - (onset or 0)), default=None)
    if chosen:
        source.notes.append(
            f"The annotation {chosen.text!r} marks onset at {chosen.onset:g} s"
            + (f", and the end is marked at {chosen.end:g} s." if chosen.end else ".")
        )
        onset = chosen.onset if onset is None else onset
        if end is None and chosen.end:
            end = min(chosen.end, length)
            if end < chosen.end:
                source.notes.append(f"The file stops before that end, at {length:g} s.")
    _mention_unused(source, chosen, onset, end)
    return onset, end


def _mention_unused(
    source: Source, chosen: Seizure | None, onset: float | None, end: float | None
) -> None:
    """List all other annotations, whatever their words. Warn of any that may be a missing limit."""
    times: dict[str, list[float]] = {}
    for time, _, text in sorted(set(source.events)):
        gave_onset = chosen and (time, text) == (chosen.onset, chosen.text)
        gave_end = chosen and time == chosen.end and is_end(text)
        if text not in ("", "n/a") and not (gave_onset or gave_end):
            times.setdefault(text, []).append(time)
    onsets, ends = list(filter(may_mark_onset, times)), list(filter(may_mark_end, times))
    if onset is None:
        limit, likely = "onset", onsets + list(filter(is_end, ends))
    else:  # a time that is unknown may lie after the onset too
        limit, likely = "end", [text for text in ends if not (end or times[text][-1] <= onset)]
    if likely:
        source.warn(
            f"Annotations were not used that may mark the {limit}: {_quoted(likely, times)}. If one"
            f" does, pass its time with --{limit}.",
            "timing",
        )
    ranked = dict.fromkeys([*onsets, *ends, *sorted(times, key=lambda text: len(times[text]))])
    if others := [text for text in ranked if text not in likely]:
        source.notes.append(f"Other annotations, not used: {_quoted(others, times)}.")


def _quoted(texts: list[str], times: dict[str, list[float]]) -> str:
    """Quote annotations, each with its times where these are known."""
    known = {text: listed([f"{t:g}" for t in times[text] if np.isfinite(t)]) for text in texts}
    quotes = [f"{text!r} at {at} s" if at else repr(text) for text, at in known.items()]
    return listed(quotes, most=100)
