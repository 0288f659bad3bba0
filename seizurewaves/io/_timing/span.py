"""Which samples of a file to read, and where time 0 lies."""

from dataclasses import dataclass

import numpy as np

from .._source import Source, listed
from .marks import Seizure, may_mark_onset, seizures_in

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


def marked_seizures(source: Source) -> list[tuple[float, float | None]]:
    """Return each marked onset with its end, if that is marked, in s from the file's start."""
    if source.is_clip:
        return [] if source.onset is None else [(source.onset, source.end)]
    return [(seizure.onset, seizure.end) for seizure in seizures_in(source.events)]


def choose_span(source: Source, fs: float, onset: float | None, end: float | None) -> Span:
    """Return the seizure with 10 s either side, or the whole file if nothing marks one."""
    _fill_breaks(source, fs)
    stretches = source.stretches or [(0.0, 0, source.n_samples)]
    bounds = [(time, time + (last - first) / fs) for time, first, last in stretches]
    whole = source.is_clip and onset is None and end is None
    if not source.is_clip:
        onset, end = _marked(source, onset, end, bounds[-1][1])
    elif onset is None:
        onset, end = source.onset, source.end if end is None else end
    elif end is None and source.end and source.end > onset:
        end = source.end
    _check_inside("onset", onset, bounds[-1][1], slack=-0.5 / fs)
    _check_inside("end", None if whole else end, bounds[-1][1], slack=1 / fs)
    _check_order(onset or 0, end)

    stretch = stretches[_stretch(source, bounds, onset, end)]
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


def _check_order(onset: float, end: float | None) -> None:
    if end is not None and end <= onset:
        raise ValueError(
            f"The end, {end:g} s, must come after the onset, {onset:g} s. Both count from the"
            " start of the file."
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
        later := [t for t, _ in marked_seizures(source) if t > onset + PADDING_S]
    ):
        high = min(last, first + round((later[0] - time) * fs))
        source.notes.append(f"No end is known, and the next seizure begins at {later[0]:g} s.")
    return low, high


def _fill_breaks(source: Source, fs: float) -> None:
    """Make the source give NaN for what short breaks lost, so that samples keep their times."""
    joined: list[tuple[float, int, int]] = []
    pieces = []  # the new first sample of each stretch, and its old first and end
    for time, first, last in source.stretches:
        began, low, high = joined[-1] if joined else (time, 0, 0)
        missing = round((time - began) * fs) - (high - low)
        if 0 < missing <= LONGEST_GAP_S * fs:  # with none missing, a clock was reset
            high += missing
            joined[-1] = (began, low, high + last - first)
        else:
            joined.append((time, high, high + last - first))
        pieces.append((high, first, last))
    if len(joined) == len(pieces):
        return
    stored = source.load

    def load(low: int, high: int, channels: np.ndarray) -> np.ndarray:
        samples = np.full((high - low, len(channels)), np.nan)
        for at, first, last in pieces:
            a, b = max(low, at), min(high, at + last - first)
            if a < b:
                samples[a - low : b - low] = stored(a - at + first, b - at + first, channels)
        return samples

    source.load, source.stretches, source.n_samples = load, joined, joined[-1][2]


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
    source: Source, onset: float | None, end: float | None, length: float
) -> tuple[float | None, float | None]:
    """Complete the user's onset and end from the annotations, and note those that are not used."""
    seizures = seizures_in(source.events)
    times = listed([f"{seizure.onset:.8g}" for seizure in seizures], 50)
    several = f"The file marks several seizure onsets, at {times} s."
    if len(seizures) > 1:
        if onset is None:
            raise ValueError(f"{several} Choose one with --onset; its marked end is then used.")
        source.notes.append(several)
    near = [
        seizure
        for seizure in seizures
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
    _mention_unused(source, chosen, onset)
    return onset, end


def _mention_unused(source: Source, chosen: Seizure | None, onset: float | None) -> None:
    """List the other annotations that may mark an onset, as a warning if none is known."""
    unused = [
        f"{text!r} at {time:g} s"
        for time, _, text in sorted(set(source.events))
        if may_mark_onset(text) and not (chosen and (time, text) == (chosen.onset, chosen.text))
    ]
    note = f"Annotations that were not taken as the onset: {listed(unused, 20)}."
    if unused and onset is None:
        source.warn(f"{note} If one of them is, pass its time with --onset.", "timing")
    elif unused:
        source.notes.append(note)
