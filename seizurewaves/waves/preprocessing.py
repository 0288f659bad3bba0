"""What both methods do to a recording first."""

from collections import Counter

import numpy as np
from scipy import signal

from .._cleaning.gaps import mask_gaps
from .._cleaning.hum import without_hum
from .._cleaning.reference import warn_of_reference
from ..filters import rate_ratio
from ..recording import Recording
from . import geometry
from .channels import find_bad_channels


def prepare(recording: Recording) -> Recording:
    """Screen a recording, and bring its rate down to 1 kHz."""
    return downsample(screen(recording))


def screen(recording: Recording) -> Recording:
    """Check the layout, list every bad channel and gap, bridge the gaps and remove mains hum.

    A recording with too few good channels is refused.
    """
    return _screen_with_reasons(recording)[0]


def _screen_with_reasons(recording: Recording) -> tuple[Recording, dict[int, str]]:
    geometry.flatten(recording.positions)
    recording = mask_gaps(recording)
    reasons = find_bad_channels(recording)
    usable = recording.n_channels - len(reasons)
    needed = geometry.min_electrodes(recording.n_channels)
    if usable < needed:
        causes = ", ".join(f"{why}: {n}" for why, n in Counter(reasons.values()).items())
        raise ValueError(
            f"Too few electrodes: {usable} of {recording.n_channels} are usable ({causes}), "
            f"and a wave needs {needed}."
        )
    warn_of_reference(recording)
    return without_hum(recording.replace(bad=tuple(reasons), screened=True)), reasons


def downsample(recording: Recording) -> Recording:
    """Resample a faster recording to about 1 kHz. The result carries its exact rate."""
    ratio = rate_ratio(recording.fs)
    if ratio == 1:
        return recording
    up, down = ratio.as_integer_ratio()
    with np.errstate(invalid="ignore"):  # bad channels may hold inf
        lfp = signal.resample_poly(recording.lfp, up, down, axis=0, padtype="mean")
    return recording.replace(lfp=lfp, fs=recording.fs * up / down)


def without_broken(recording: Recording) -> Recording:
    """Add flat, clipped and NaN channels to the bad ones and bridge gaps; run no outlier rule."""
    trusted = mask_gaps(recording).replace(screened=True)
    return trusted.replace(bad=tuple(find_bad_channels(trusted)))
