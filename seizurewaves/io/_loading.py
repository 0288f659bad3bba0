"""Load the chosen samples and channels of an opened file."""

from pathlib import Path

import numpy as np

from .._cleaning.screening import Screening
from .._notices import as_note
from ..filters import rate_ratio
from ..recording import Recording
from ._frontend import RAW_FROM_HZ, process_raw
from ._source import Source, blaming, check_size, listed
from ._spectrum import is_band_passed
from ._timing.span import Span

_FILTERED = (
    "The spectrum is cut off at 50 Hz, so the LFP is taken as band-passed already. Max-descent"
    " does not filter it again; group delay narrows it to 1–13 Hz."
)
_UNFILTERED = "The spectrum shows no cut-off at 50 Hz, so each method band-passes the LFP itself."


def load(source: Source, path: Path, fs: float, span: Span, channels: np.ndarray) -> Recording:
    """Return a span of some channels as a recording, raw data as LFP and events."""
    raw = fs >= RAW_FROM_HZ
    size = 8.0 * (span.last - span.first) * len(channels) * (rate_ratio(fs) if raw else 1)
    check_size(size, f"This span of {path.name}", "Choose a shorter one with --onset and --end.")
    spikes = source.spikes and [source.spikes[k] - span.onset for k in channels]
    with blaming(path, "readable to the end"):
        if raw:
            source.notes.append(f"Raw data at {fs:g} Hz were turned into LFP and multiunit events.")
            lfp, fs, found = process_raw(source, fs, (span.first, span.last), channels)
            spikes = spikes or [times + span.start for times in found]
        else:
            lfp = source.load(span.first, span.last, channels)
    band_passed = source.maybe_band_passed and is_band_passed(lfp, fs)
    if source.maybe_band_passed:
        source.notes.append(_FILTERED if band_passed else _UNFILTERED)
    bad = np.isin(channels, source.bad or [])
    if source.rates is not None:
        slow = source.rates[channels] < np.median(source.rates[channels])
        bad |= slow
        if slow.any():
            names = listed([source.names[k] for k in channels[slow]])
            source.notes.append(f"Listed as bad, being sampled more slowly than the rest: {names}.")
    recording = Recording(
        lfp,
        fs,
        np.asarray(source.positions)[channels],
        start=span.start,
        duration=span.duration,
        spikes=spikes,
        bad=np.flatnonzero(bad).tolist(),
        screened=source.bad is not None,
        channel_names=[source.names[k] for k in channels],
        name=source.name or path.name,
        synthetic=source.synthetic,
        band_passed=band_passed,
        paper_rules=source.is_clip,
    )
    screening = Screening(recording)
    screening.warn_of_doubts()
    noted = recording.replace(notes=[*source.notes, *map(as_note, screening.warnings)])
    return screening.hand_on_to(noted)
