"""What to tell the user about the voltages themselves."""

import numpy as np

from ..recording import Recording
from .gaps import mask_gaps
from .hum import find_hum
from .reference import reference_doubt


def signal_doubts(recording: Recording) -> list[str]:
    """Return a sentence each on gaps, mains hum and the reference, where they are found."""
    recording, found = mask_gaps(recording), []
    if gaps := recording.gaps:
        times = ", ".join(f"{start:.3f} to {stop:.3f} s" for start, stop in gaps[:8])
        found.append(
            f"The signal is lost in {len(gaps)} gap{'s' * (len(gaps) > 1)}, of"
            f" {np.diff(gaps).sum():.3g} s in all: {times}{' and more' * (len(gaps) > 8)}. Gaps are"
            " masked in time, and no wave is measured in or beside one."
        )
    found += [
        f"There is mains hum at {mains} Hz or its harmonics, of {size:.0f} µV RMS. It is removed"
        " before waves are measured."
        for mains, size in find_hum(recording).items()
    ]
    return found + [doubt for doubt in [reference_doubt(recording)] if doubt]
