"""Where a recording strains the methods' assumptions."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .. import _geometry, circular
from .._cleaning.screening import Screening
from .._notices import Notice, warnings_in
from ..filters import LFP_RATE_HZ
from ..recording import Recording
from . import geometry
from .max_descent import HALF_WINDOW_S, search_windows  # noqa: F401  (a released name)

FEW_ELECTRODES = 20
DISAGREEMENT_DEG = 45.0


def cautions(recording: Recording, waves: pd.DataFrame) -> list[Notice]:
    """Return a sentence, with a `kind`, for each reason to doubt a recording's wave table."""
    found = [
        *warnings_in(recording.notes),
        *Screening(recording).warnings,
        *_of_the_array(recording, waves),
        *_of_the_methods(waves),
    ]
    return list(dict.fromkeys(found))


def _of_the_array(recording: Recording, waves: pd.DataFrame) -> Iterator[Notice]:
    xy = geometry.flatten(recording.positions)
    seen = waves[waves.is_wave]
    used = (seen if len(seen) else waves).n_electrodes.median()
    if min(used, recording.n_channels) < FEW_ELECTRODES:
        yield Notice(
            "few_electrodes",
            f"Too few electrodes for precise directions: a typical fit has {used:.0f}, and"
            f" {FEW_ELECTRODES} or more are advisable.",
        )
    pitch = geometry.pitch(xy)
    finest, coarsest = _geometry.SPACING_LIMITS_MM
    if not finest <= pitch <= coarsest:
        yield Notice(
            "layout", f"The electrodes are {pitch:.3g} mm apart. Are the positions really in mm?"
        )
    width, fs = np.ptp(xy, axis=0).max(), min(recording.fs, LFP_RATE_HZ)
    fastest = width * fs / 2
    if (share := (seen.speed_mm_s > fastest).mean()) > 0.25:
        yield Notice(
            "too_fast",
            f"{share:.0%} of the speeds are too high to resolve: above {fastest:.0f} mm/s a wave"
            f" crosses this array ({pitch:.3g} mm pitch, {fs:g} Hz) in under two samples. The"
            " signal may be simultaneous.",
        )
    descent = seen[seen.method == "max_descent"]
    searched = 2 * search_windows(recording)["half_window"] if len(descent) else np.inf
    if width > 4 * pitch and width / descent.speed_mm_s.median() > searched:
        yield Notice(
            "too_slow",
            f"Waves take longer to cross the array than the {1000 * searched:.0f} ms that"
            " max-descent searches, so it sees only part of each.",
        )


def _of_the_methods(waves: pd.DataFrame) -> Iterator[Notice]:
    seen = waves[waves.is_wave]
    descent, delay = (seen[seen.method == method] for method in ("max_descent", "group_delay"))
    if len(descent) and len(delay):
        means = [circular.mean(table.direction_deg) for table in (descent, delay)]
        apart = abs(circular.wrap(means[0] - means[1]))
        pairs = pd.merge_asof(descent, delay, on="time_s", direction="nearest")
        gaps = circular.wrap(pairs.direction_deg_x - pairs.direction_deg_y)
        gap = pd.Series(gaps).groupby(pairs.time_s // 5).agg(circular.mean).abs().median()
        if max(gap, apart) > DISAGREEMENT_DEG:
            yield Notice(
                "methods_disagree",
                f"The two methods disagree, typically by {gap:.0f}° and in their means by"
                f" {apart:.0f}°. The direction may change quickly, or the waves may not be plane.",
            )
    else:
        which = "One method found no" if len(seen) else "Neither method found a"
        yield Notice("no_waves", f"{which} wave, so they cannot be checked against each other.")
    for method, share in waves.groupby("method").is_wave.mean().items():
        if 0 < share < 0.2:
            text = f"Only {share:.0%} of the {method} estimates are waves, and chance gives 5%."
            yield Notice("few_waves", text)
