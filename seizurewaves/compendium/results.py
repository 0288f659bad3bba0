"""The machine-readable results for one recording, and the answer that they hold."""

from pathlib import Path
from typing import Any

import pandas as pd

from .. import __version__
from .._cleaning.screening import Screening
from ..io._writing import write_json, write_text
from ..patterns import _judging
from ..patterns._field import COLUMNS  # noqa: F401  (a released name)
from ..patterns._verdict import Verdict
from ..recording import Recording
from ..waves.summary import summarize

FORMAT_VERSION = 1


def judge(
    recording: Recording, waves: pd.DataFrame, seed: int = 0
) -> tuple[Verdict, pd.DataFrame, pd.DataFrame]:
    """Return the verdict, the epochs of the max-descent waves in its span, and the flow.

    Parameters
    ----------
    recording : Recording
        Unfiltered voltages in µV.
    waves : DataFrame
        Its wave table.
    seed : int
        Seed of the tests.

    Returns
    -------
    Verdict, DataFrame, DataFrame
        The same as the `verdict`, `epochs` and `flow` of `analyze`.
    """
    screening = Screening(recording)
    judged = _judging.judge(screening, waves, seed)
    return judged.verdict, judged.epochs, judged.flow


def write_results(
    folder: str | Path,
    recording: Recording,
    waves: pd.DataFrame,
    dropped: dict[int, str],
    *,
    flow_table: pd.DataFrame | None = None,
    **sections: Any,
) -> None:
    """Write ``waves.csv``, any ``flow.csv``, and ``summary.json`` with the `sections` added.

    Parameters
    ----------
    folder : str or Path
        Where to write them.
    recording : Recording
        What was analysed.
    waves : DataFrame
        Its wave table.
    dropped : dict
        The reason for leaving out each bad channel, by its index.
    flow_table : DataFrame, optional
        As from `flow`.
    **sections
        More keys for ``summary.json``.
    """
    summary = {
        "format_version": FORMAT_VERSION,
        "seizurewaves_version": __version__,
        "recording": {
            "name": recording.name,
            "synthetic": recording.synthetic,
            "n_channels": recording.n_channels,
            "fs_hz": recording.fs,
            "start_s": recording.start,
            "stop_s": recording.stop,
            "notes": recording.notes,
        },
        "dropped_channels": [
            {"index": channel, "name": recording.channel_names[channel], "reason": reason}
            for channel, reason in dropped.items()
        ],
        "methods": summarize(waves).to_dict("index"),
    }
    write_text(Path(folder, "waves.csv"), waves.to_csv(index=False, lineterminator="\n"))
    if flow_table is not None:
        write_text(Path(folder, "flow.csv"), flow_table.to_csv(index=False, lineterminator="\n"))
    write_json(Path(folder, "summary.json"), summary | sections)
