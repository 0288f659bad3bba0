"""The machine-readable results for one recording: ``waves.csv`` and ``summary.json``."""

from pathlib import Path
from typing import Any

import pandas as pd

from .. import __version__
from ..io._writing import write_json, write_text
from ..recording import Recording
from ..waves.summary import summarize

FORMAT_VERSION = 1


def write_results(
    folder: str | Path,
    recording: Recording,
    waves: pd.DataFrame,
    dropped: dict[int, str],
    **sections: Any,
) -> None:
    """Write ``waves.csv`` and ``summary.json``; `sections` are added to the summary as they are."""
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
    write_json(Path(folder, "summary.json"), summary | sections)
