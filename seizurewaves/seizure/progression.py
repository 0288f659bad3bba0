"""Spell the history of a seizure's waves as a word, such as "ARF"."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .. import circular

TOLERANCE_DEG = 45.0
DISTINCT_DEG = 30.0
MIN_RUN = 3


def label_waves(directions_deg: pd.Series, references_deg: Mapping[str, float]) -> pd.Series:
    """Name the reference direction nearest to each wave, or "" if none is within 45°.

    A reference within 30° of an earlier one cannot be told from it, and is left out.
    """
    kept: dict[str, float] = {}
    for name, angle in references_deg.items():
        if all(abs(circular.wrap(angle - other)) >= DISTINCT_DEG for other in kept.values()):
            kept[name] = angle
    distance = np.abs(circular.wrap(directions_deg.to_numpy()[:, None] - list(kept.values())))
    nearest = np.array(list(kept))[np.nan_to_num(distance).argmin(axis=1)]
    return pd.Series(
        np.where(distance.min(axis=1) <= TOLERANCE_DEG, nearest, ""), directions_deg.index
    )


def progression(waves: pd.DataFrame, references_deg: Mapping[str, float]) -> pd.DataFrame:
    """Return the phases of a wave table in order: their `label`, `start_s` and `end_s`.

    A phase needs three waves in a row with one label, not counting waves that have none.

    Examples
    --------
    >>> waves = pd.DataFrame({"time_s": range(9), "direction_deg": [0, 5, 9, 180, 0] + [170] * 4})
    >>> "".join(progression(waves, {"A": 0, "R": 180}).label)
    'AR'
    """
    table = waves.assign(label=label_waves(waves.direction_deg, references_deg))
    table = table[table.label != ""]
    table = table[table.groupby(_runs(table.label)).label.transform("size") >= MIN_RUN]
    phases = table.groupby(_runs(table.label)).agg(
        label=("label", "first"), start_s=("time_s", "min"), end_s=("time_s", "max")
    )
    return phases.reset_index(drop=True)


def _runs(labels: pd.Series) -> np.ndarray:
    return (labels != labels.shift()).cumsum().to_numpy()
