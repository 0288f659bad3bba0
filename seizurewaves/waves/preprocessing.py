"""What both methods do to a recording first."""

import numpy as np
from scipy import signal

from .._cleaning.screening import Screening, keeping_findings
from ..filters import rate_ratio
from ..recording import Recording


def prepare(recording: Recording) -> Recording:
    """Screen a recording, and bring its rate down to 1 kHz."""
    return downsample(screen(recording))


def screen(recording: Recording) -> Recording:
    """Check the layout, list every bad channel and gap, bridge the gaps and remove mains hum.

    A recording with too few good channels is refused.
    """
    return Screening(recording).for_methods()


def downsample(recording: Recording) -> Recording:
    """Resample a faster recording to about 1 kHz. The result carries its exact rate."""
    ratio = rate_ratio(recording.fs)
    if ratio == 1:
        return recording
    up, down = ratio.as_integer_ratio()
    with np.errstate(invalid="ignore"):  # bad channels may hold inf
        lfp = signal.resample_poly(recording.lfp, up, down, axis=0, padtype="mean")
    return keeping_findings(recording, lfp=lfp, fs=recording.fs * up / down)


def without_broken(recording: Recording) -> Recording:
    """Add flat, clipped and NaN channels to the bad ones and bridge gaps; run no outlier rule."""
    return Screening(recording).without_broken()
