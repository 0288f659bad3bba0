"""The verdict on a recording, on each window of it, and on each epoch of its discharges."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._bands import FEWEST_BLOCKS
from .._cleaning.screening import Screening
from ..seizure._epochs import direction_epochs
from ._field import COLUMNS, Field, Finding, Signals, search
from ._reversal import WINDOW
from ._verdict import Verdict, verdict_of

TIMELINE_COLUMNS = ["start_s", "end_s", "pattern", "p_value", "direction_deg", "speed_mm_s"]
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
        flow, empty = pd.DataFrame(columns=COLUMNS), pd.DataFrame(columns=TIMELINE_COLUMNS)
        return Judgement(verdict, _epochs(waves, verdict, seed), flow, {}, empty)
    fields = signals.fields(seed)
    finding = search(fields)
    verdict = verdict_of(finding)
    epochs, timeline = _epochs(waves, verdict, seed), None
    if in_parts:
        epochs = _with_patterns(epochs, fields, verdict)
        timeline = _timeline(fields, finding, verdict)
    return Judgement(verdict, epochs, finding.field.table(), signals.dropped, timeline)


def _epochs(waves: pd.DataFrame, verdict: Verdict, seed: int) -> pd.DataFrame:
    inside = (waves.method == "max_descent") & waves.time_s.between(*verdict.span_s)
    pattern = "not tested" if verdict.is_traveling else "none"
    return direction_epochs(waves[inside], seed=seed).assign(pattern=pattern, speed_mm_s=np.nan)


def _with_patterns(epochs: pd.DataFrame, fields: list[Field], verdict: Verdict) -> pd.DataFrame:
    """Give each epoch that is long enough a pattern and speed of its own."""
    if len(epochs) == 1 or not verdict.is_traveling:
        return epochs.assign(pattern=verdict.pattern, speed_mm_s=verdict.speed_mm_s)
    for row, start, end in epochs[["start_s", "end_s"]].itertuples():
        samples = range(*np.searchsorted(fields[0].signals.times[:-1], [start, end + 0.1]))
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
    windows, verdicts = _windows(finding), [verdict]
    if len(windows) > 1:
        verdicts = [verdict_of(search(_parts(fields, window), len(windows))) for window in windows]
    rows = [(*v.span_s, v.pattern, v.p_value, v.direction_deg, v.speed_mm_s) for v in verdicts]
    timeline = pd.DataFrame(rows, columns=TIMELINE_COLUMNS)
    if verdict.is_traveling:
        return timeline
    return timeline.assign(pattern="none", direction_deg=np.nan, speed_mm_s=np.nan)


def _windows(finding: Finding) -> list[range]:
    """Cut the samples into windows of about 20 blocks, and where travel starts and stops."""
    block, end, stretch = finding.whole.block, finding.whole.samples.stop, finding.field.samples
    length = max(WINDOW * block, end / _MOST_WINDOWS)
    cuts = [k for k in (stretch.start, stretch.stop) if min(k, end - k) >= FEWEST_BLOCKS * block]
    edges = [
        np.linspace(first, stop, 1 + max(1, round((stop - first) / length)), dtype=int)
        for first, stop in pairwise([0, *cuts, end])
    ]
    return [range(*window) for window in pairwise(np.unique(np.concatenate(edges)))]
