"""Everything that the report measures in one recording, with the two methods side by side."""

import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import pandas as pd
from threadpoolctl import threadpool_limits

from ..patterns._verdict import Verdict
from ..recording import Recording
from ..waves.cautions import cautions
from ..waves.group_delay import group_delay
from ..waves.max_descent import max_descent
from ..waves.preprocessing import _screen_with_reasons
from .results import judge

_ROOM_FOR_TWO_BYTES = 2e8  # a larger recording goes through one method at a time
_SWITCH_S = 0.0002  # so that the two threads seldom wait for each other


@dataclass(frozen=True, eq=False)
class Examination:
    """The measurements of one recording."""

    screened: Recording  #: With gaps bridged, hum removed and bad channels listed.
    dropped: dict[int, str]  #: Why each bad channel is left out.
    waves: pd.DataFrame  #: The wave table of both methods.
    verdict: Verdict
    epochs: pd.DataFrame
    flow: pd.DataFrame
    doubts: list[str]  #: Warnings for the reader.


def examine(recording: Recording, shuffles: int, seed: int) -> Examination:
    """Screen a recording, run both methods and the verdict, and gather what was warned of."""
    usual = sys.getswitchinterval()
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        screened, dropped = _screen_with_reasons(recording)
        recording = recording.replace(gaps=screened.gaps)
        at_once = 1 if screened.lfp.nbytes > _ROOM_FOR_TWO_BYTES else 2
        sys.setswitchinterval(_SWITCH_S)
        try:
            with threadpool_limits(1), ThreadPoolExecutor(at_once) as pool:
                tables = [
                    pool.submit(method, screened, shuffles=shuffles, seed=seed)
                    for method in (max_descent, group_delay)
                ]
                judged = judge(recording, tables[0].result(), seed)
        finally:
            sys.setswitchinterval(usual)
    waves = pd.concat([table.result() for table in tables], ignore_index=True)
    doubts = sorted({str(w.message) for w in caught if w.category is UserWarning})
    return Examination(screened, dropped, waves, *judged, doubts + cautions(recording, waves))
