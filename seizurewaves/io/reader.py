"""Read a recording from a file, whatever its format."""

import os
from contextlib import closing
from pathlib import Path

import numpy as np

from .._cleaning.screening import Screening
from .._notices import warn, warnings_in
from ..filters import rate_ratio
from ..recording import Recording
from ._formats import bids
from ._formats.opening import open_source
from ._frontend import RAW_FROM_HZ, is_band_passed, process_raw
from ._placing.layouts import place, what_there_is
from ._source import Source, blaming, check_size, listed
from ._timing.span import Span, choose_span, marked_seizures

_FILTERED = (
    "The spectrum is cut off at 50 Hz, so the LFP is taken as band-passed already. Max-descent"
    " does not filter it again; group delay narrows it to 1–13 Hz."
)
_UNFILTERED = "The spectrum shows no cut-off at 50 Hz, so each method band-passes the LFP itself."


def read(
    path: str | os.PathLike[str],
    *,
    layout: str | os.PathLike[str] | np.ndarray | None = None,
    fs: float | None = None,
    onset: float | None = None,
    end: float | None = None,
    array: str | None = None,
) -> Recording:
    """Read a recording. Its `notes` say what was found and assumed.

    Raw data, at 7 kHz or more, become 1 kHz LFP and multiunit events. Channels that have no
    position, or are not neural, are not read. A file in the OSF layout is marked `band_passed` if
    its spectrum shows the paper's filter.

    Parameters
    ----------
    path : path
        A MAT (also FieldTrip, EEGLAB or openNSx), NPZ, NPY, EEGLAB .set, Blackrock NSx, EDF, BDF,
        BrainVision, Nihon Kohden, Persyst, FIF or NWB file. BIDS sidecars are found from it.
    layout : str, path or array, optional
        ``ROWSxCOLS:PITCH`` with the pitch in mm, a layout file, or positions in mm. It replaces
        any positions in the file.
    fs : float, optional
        Sampling rate in Hz, in place of the file's.
    onset, end : float, optional
        The seizure's limits, in s from the start of the file; 10 s more are read on each side. By
        default an annotation that plainly marks them is used, or else the whole file is read.
    array : str, optional
        Which array to read, if there are several: the stem of its labels, such as ``"LG"``, or its
        group. Commas join several. By default it is the grid with the most good contacts.

    Returns
    -------
    Recording
        Voltages in µV and positions in mm, with time 0 at the onset. A note that starts with
        "Warning: " is a reason for doubt.

    Examples
    --------
    >>> import tempfile
    >>> samples = np.random.default_rng(0).normal(0, 50, (30_000, 16))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     np.savez(f"{folder}/seizure.npz", data=samples, fs=500)
    ...     recording = read(f"{folder}/seizure.npz", layout="4x4:10", onset=20, end=35)
    >>> recording
    Recording(16 channels, 500 Hz, -10 to 25 s)
    """
    path = Path(path).expanduser()
    array = None if array is None else str(array).strip()
    with closing(open_source(path)) as opened:
        source = opened
        if array and array.lower() in opened.elsewhere:
            source = opened.elsewhere[array.lower()]()
            array = array if array.lower() in map(str.lower, source.groups) else None
        bids.apply_sidecars(source, path)
        if len(source.not_neural) == len(source.names):
            raise ValueError(
                f"{path.name} holds no neural channel, only analog inputs, ECG, triggers or the"
                f" like: {listed(source.names)}. Give the file with the electrodes. Blackrock"
                " keeps one for each sampling rate, from .ns1 to .ns6."
            )
        known = len(source.notes)
        place(source, path, layout, array)
        for doubt in warnings_in(source.notes[known:]):
            warn(doubt.kind, f"{path.name}: {doubt}")
        fs = _rate(source, path, fs)
        channels = _channels(source)
        return _load(source, path, fs, choose_span(source, fs, onset, end), channels)


def _rate(source: Source, path: Path, given: float | None) -> float:
    """Return the sampling rate, or name every option that is missing."""
    fs, missing = source.fs if given is None else given, []
    if fs is None:
        missing.append("does not give one sampling rate: pass it with --fs HZ")
    if source.positions is None:
        missing.append("has no electrode positions: pass --layout FILE or --layout ROWSxCOLS:PITCH")
    if missing or fs is None:
        raise ValueError(
            f"{path.name} {'. It also '.join(missing)}. {what_there_is(source)}".strip()
        )
    if not 0 < fs < np.inf:
        raise ValueError(f"The sampling rate must be a positive number of Hz, not {fs}.")
    if not source.n_samples:
        raise ValueError(f"{path.name} is truncated or empty: it has a header but no samples.")
    if given is not None:
        source.notes.append(
            f"The rate was given as {fs:.9g} Hz"
            + (f"; the file says {source.fs:.9g}." if source.fs else ".")
        )
    if source.fs and abs(fs / source.fs - 1) > 0.01 and marked_seizures(source, fs):
        source.warn(
            "The seizure's marks keep the times that the file gives them. If those were counted at"
            f" its own rate, multiply them by {source.fs / fs:.6g} and pass --onset and --end.",
            "timing",
        )
    return float(fs)


def _channels(source: Source) -> np.ndarray:
    """Return the channels to read: the neural ones that have a position."""
    placed = np.isfinite(np.asarray(source.positions)).all(axis=1)
    neural = ~np.isin(np.arange(len(source.names)), list(source.not_neural))
    for why, left_out in [
        ("not neural", np.flatnonzero(~neural)),
        ("without a position in the array", np.flatnonzero(neural & ~placed)),
    ]:
        if left_out.size:
            source.notes.append(f"Channels not read, {why}: {source.names_of(left_out)}.")
    if not (placed & neural).any():
        raise ValueError("No neural channel has a position. Check the --layout.")
    return np.flatnonzero(placed & neural)


def _load(source: Source, path: Path, fs: float, span: Span, channels: np.ndarray) -> Recording:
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
    band_passed = source.is_clip and is_band_passed(lfp, fs)
    if source.is_clip:
        source.notes.append(_FILTERED if band_passed else _UNFILTERED)
    bad = np.isin(channels, source.bad or [])
    if source.rates is not None:
        slow = source.rates[channels] < np.median(source.rates[channels])
        bad |= slow
        if slow.any():
            source.notes.append(
                "Listed as bad, being sampled more slowly than the rest:"
                f" {source.names_of(channels[slow])}."
            )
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
        notes=source.notes,
    )
    return Screening(recording).with_notes()
