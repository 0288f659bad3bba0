"""Which channels to leave out, and why."""

from .._cleaning.channels import COMPONENT_CUTOFF, OUTLIER_MADS  # noqa: F401  (released names)
from .._cleaning.screening import Screening
from ..recording import Recording


def find_bad_channels(recording: Recording) -> dict[int, str]:
    """Return the reason for leaving out each bad channel, by channel index.

    Flat and clipped channels and those with NaN are always left out. A recording's own list
    replaces the other rules. On a microelectrode array those are the paper's two: a standard
    deviation over three scaled median absolute deviations from the median, and isolation in the
    first three principal components. Unless `paper_rules` is set, an outlier that is like its
    neighbours stays. On a clinical grid those rules would drop the seizure's focus, so there a
    channel goes only if it is dead, hums, or is unlike its neighbours. Gaps, and hum on the whole
    array, count against no channel.
    """
    return dict(Screening(recording).dropped)
