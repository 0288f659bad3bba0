"""The verdict on a recording, joined to the epochs of its discharges."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._cleaning.screening import Screening
from ..seizure._epochs import direction_epochs
from ._field import COLUMNS, Field
from ._verdict import Verdict, verdict_of


class Judgement(NamedTuple):
    """What the test of travel adds to an analysis."""

    verdict: Verdict
    epochs: pd.DataFrame
    flow: pd.DataFrame
    dropped_from_flow: dict[int, str]


def judge(screening: Screening, waves: pd.DataFrame, seed: int) -> Judgement:
    """Return the verdict and flow, and the epochs of the max-descent waves in the verdict's span.

    What cannot be judged has the pattern none, a p-value of NaN, the reason, and a flow with no
    rows.
    """
    try:
        field = Field(screening, seed)
        verdict, flow, dropped = verdict_of(field, seed), field.table(), field.dropped
    except ValueError as error:
        span = (screening.recording.start, screening.recording.stop)
        verdict = Verdict(False, np.nan, span, reason=str(error))
        flow, dropped = pd.DataFrame(columns=COLUMNS), {}
    inside = (waves.method == "max_descent") & waves.time_s.between(*verdict.span_s)
    pattern = "not tested" if verdict.is_traveling else "none"
    epochs = direction_epochs(waves[inside], seed=seed).assign(pattern=pattern, speed_mm_s=np.nan)
    return Judgement(verdict, epochs, flow, dropped)


def with_patterns(judged: Judgement, screening: Screening, seed: int) -> Judgement:
    """If anything travels, give each epoch that can be judged a pattern and speed of its own."""
    if not judged.verdict.is_traveling:
        return judged
    epochs = judged.epochs.copy()
    for row, start, end in epochs[["start_s", "end_s"]].itertuples():
        own = judged.verdict
        if len(epochs) > 1:
            try:
                own = verdict_of(Field(screening, seed, (start, end + 0.1)), seed)
            except ValueError:  # too short
                continue
        epochs.loc[row, ["pattern", "speed_mm_s"]] = own.pattern, own.speed_mm_s
    return judged._replace(epochs=epochs)
