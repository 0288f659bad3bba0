"""The verdict on a recording, on each window of it, and on each epoch of its discharges."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._cleaning.screening import Screening
from ..seizure._epochs import direction_epochs
from ._bands import FEWEST_BLOCKS
from ._field import COLUMNS, Field, fields_of
from ._reversal import WINDOW
from ._search import Finding, search
from ._signals import Signals
from ._verdict import Verdict, verdict_of

_MEASURES = ["pattern", "p_value", "direction_deg", "speed_mm_s"]
TIMELINE_COLUMNS = ["start_s", "end_s", *_MEASURES]
_MOST_WINDOWS = 30  # the p-values could not pay for many more


class Judgement(NamedTuple):
    """What the test of travel adds to an analysis."""

    verdict: Verdict
    epochs: pd.DataFrame
    flow: pd.DataFrame
    dropped_from_flow: dict[int, str]
    timeline: pd.DataFrame | None


def judge(screening: Screening, waves: pd.DataFrame, seed: int, in_parts: bool = True) -> Judgement:
    """Return the verdict and flow, and the epochs of the max-descent waves in the verdict's span.

    With `in_parts` there is a timeline too, and each epoch has a pattern and speed of its own.
    What cannot be judged has the pattern none, a p-value of NaN, the reason, and a flow and a
    timeline with no rows.
    """
    try:
        signals = Signals(screening)
    except ValueError as error:
        span = (screening.recording.start, screening.recording.stop)
        verdict = Verdict(False, np.nan, span, reason=str(error), cause="untested")
        flow, timeline = pd.DataFrame(columns=COLUMNS), pd.DataFrame(columns=TIMELINE_COLUMNS)
        return Judgement(verdict, _epochs(waves, verdict, seed), flow, {}, timeline)
    fields = fields_of(signals, seed)
    finding = search(fields)
    verdict = verdict_of(finding)
    epochs = _epochs(waves, verdict, seed)
    if in_parts and verdict.is_traveling:
        epochs = _with_patterns(epochs, fields, verdict)
    timeline = _timeline(fields, finding, verdict) if in_parts else None
    return Judgement(verdict, epochs, finding.field.table(), signals.dropped, timeline)


def _epochs(waves: pd.DataFrame, verdict: Verdict, seed: int) -> pd.DataFrame:
    inside = (waves.method == "max_descent") & waves.time_s.between(*verdict.span_s)
    pattern = "not tested" if verdict.is_traveling else "none"
    return direction_epochs(waves[inside], seed=seed).assign(pattern=pattern, speed_mm_s=np.nan)


def _with_patterns(epochs: pd.DataFrame, fields: list[Field], verdict: Verdict) -> pd.DataFrame:
    """Give each epoch that is long enough a pattern and speed of its own."""
    if len(epochs) == 1:
        return epochs.assign(pattern=verdict.pattern, speed_mm_s=verdict.speed_mm_s)
    epochs = epochs.copy()
    for row, start, end in epochs[["start_s", "end_s"]].itertuples():
        samples = range(*np.searchsorted(fields[0].signals.times, [start, end + 0.1]))
        if parts := _parts(fields, samples):
            own = verdict_of(search(parts))
            epochs.loc[row, ["pattern", "speed_mm_s"]] = own.pattern, own.speed_mm_s
    return epochs


def _parts(fields: list[Field], samples: range) -> list[Field]:
    """Return some samples of each field, for the bands in which they are enough to test."""
    parts = [field.part(samples) for field in fields]
    return [part for part in parts if len(part.lead) >= FEWEST_BLOCKS]


def _timeline(fields: list[Field], finding: Finding, verdict: Verdict) -> pd.DataFrame:
    """Judge each window by itself. None travels unless the whole does."""
    windows, rows = _windows(finding), []
    for samples in windows:
        own = verdict
        if len(windows) > 1:
            found = search(_parts(fields, samples), len(windows))
            own = Verdict(False, found.p_value, found.whole.span_s)
            if verdict.is_traveling:
                own = verdict_of(found)
        rows.append([*own.span_s, *(getattr(own, measure) for measure in _MEASURES)])
    return pd.DataFrame(rows, columns=TIMELINE_COLUMNS)


def _windows(finding: Finding) -> list[range]:
    """Cut the span into windows of about 20 blocks, and where travel starts and stops."""
    block, end = finding.whole.block, finding.whole.samples.stop
    n_blocks = end // block
    length = max(WINDOW, n_blocks / _MOST_WINDOWS)
    stretch = finding.field.samples
    cuts = [stretch.start // block, stretch.stop // block]
    cuts = [cut for cut in cuts if FEWEST_BLOCKS <= cut <= n_blocks - FEWEST_BLOCKS]
    starts = []
    for first, stop in pairwise([0, *cuts, n_blocks]):
        count = max(1, round((stop - first) / length))
        starts += [block * (first + k * (stop - first) // count) for k in range(count)]
    return [range(*edges) for edges in pairwise([*starts, end])]
