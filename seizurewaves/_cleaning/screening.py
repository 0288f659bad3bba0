"""The screening of one recording. Each fault is sought once, and what is found is handed on."""

from collections import Counter
from functools import cached_property
from typing import Any

import numpy as np

from .. import _geometry
from .._notices import Notice, as_note, warn, warnings_in
from .._words import counted
from ..recording import Recording
from . import channels
from .acquisition import acquisition_doubts, reference_doubts
from .gaps import find_gaps, with_gaps_bridged
from .hum import find_hum, without_hum

_GAPS_LISTED = 8
_ALL_FLAT = "The array was not connected, or was stored in steps too coarse to show its signal."


class Screening:
    """What is wrong with a recording. Each part is worked out when it is first asked for."""

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        vars(self).update(recording._found)  # a cached property that has a value is not computed

    @cached_property
    def gaps(self) -> tuple[tuple[float, float], ...]:
        """The start and stop of each gap, in s."""
        return find_gaps(self.recording)

    @cached_property
    def bridged(self) -> Recording:
        """The recording with its gaps listed and bridged."""
        return with_gaps_bridged(self.recording, self.gaps)

    @cached_property
    def hum(self) -> dict[int, float]:
        """The RMS in µV of the hum that matters, by mains frequency in Hz."""
        return find_hum(self.bridged)

    @cached_property
    def cleaned(self) -> Recording:
        """The recording with its gaps bridged and its hum removed."""
        return without_hum(self.bridged, list(self.hum))

    @cached_property
    def doubts(self) -> list[Notice]:
        """The faults that cannot be undone: in the reference, the steps or the rate, and pulses."""
        return reference_doubts(self.bridged) + acquisition_doubts(self.recording, self.bridged)

    @cached_property
    def warnings(self) -> list[Notice]:
        """What to tell the user about the voltages."""
        found = [Notice("gaps", _gaps_in_words(self.gaps))] if self.gaps else []
        for mains, size in self.hum.items():
            text = f"There is mains hum at {mains} Hz or its harmonics, of {size:.0f} µV RMS."
            found.append(Notice("hum", f"{text} It is removed before waves are measured."))
        return found + self.doubts

    @cached_property
    def is_clinical(self) -> bool:
        """Whether the electrodes are as far apart as those of a clinical grid."""
        return self.recording.n_channels > 3 and _geometry.is_clinical(self.recording.positions)

    @cached_property
    def broken(self) -> dict[int, str]:
        """The channels that are listed as bad, flat, clipped or hold NaN, with the reason."""
        return channels.broken(self.bridged, has_focus=self.is_clinical)

    @cached_property
    def dropped(self) -> dict[int, str]:
        """The channels that the two published methods leave out, with the reason."""
        if _lists_all_bad(self.recording):
            return self.broken
        rule = channels.unlike_neighbours if self.is_clinical else channels.outliers
        return rule(self.cleaned, self.broken)

    @cached_property
    def dropped_from_flow(self) -> dict[int, str]:
        """The channels that the verdict leaves out, judged by their neighbours in the seizure."""
        seizure = seizure_part(self.bridged)
        if self.is_clinical and len(seizure.lfp) == len(self.recording.lfp):
            return self.dropped
        broken = channels.broken(seizure, has_focus=True)
        if _lists_all_bad(seizure):
            return broken
        return channels.unlike_neighbours(seizure_part(self.cleaned), broken)

    def for_methods(self) -> Recording:
        """Return the cleaned recording with `dropped` listed as bad, or refuse it."""
        _geometry.flatten(self.recording.positions)
        n_channels = self.recording.n_channels
        usable = n_channels - len(self.dropped)
        needed = _geometry.min_electrodes(n_channels)
        if usable < needed:
            mostly_flat = list(self.dropped.values()).count("flat") > n_channels / 2
            raise ValueError(
                f"Too few electrodes: {usable} of {n_channels} are usable"
                f" ({tally(self.dropped)}), and a wave needs {needed}."
                + "".join(f" {cause}" for cause in ([_ALL_FLAT] if mostly_flat else self.doubts))
            )
        self.warn_of_doubts()
        return _listing_as_bad(self.cleaned, self.dropped, hum={}, doubts=[])

    def without_broken(self) -> Recording:
        """Return the bridged recording with `broken` listed as bad."""
        return _listing_as_bad(self.bridged, self.broken)

    def with_notes(self) -> Recording:
        """Return the recording with `warnings` among its notes, and hand on what was found."""
        self.warn_of_doubts()
        noted = self.recording.replace(notes=[*self.recording.notes, *map(as_note, self.warnings)])
        return _handing_on(
            noted, warnings=self.warnings, gaps=self.gaps, hum=self.hum, doubts=self.doubts
        )

    def warn_of_doubts(self) -> None:
        """Warn of each fault that cannot be undone, unless the recording's notes do so already."""
        noted = [notice.kind for notice in warnings_in(self.recording.notes)]
        for doubt in self.doubts:
            if doubt.kind not in noted:
                warn(doubt.kind, doubt.text, stacklevel=3)


def _handing_on(recording: Recording, **found: Any) -> Recording:
    """Attach to a new recording the values of some of `Screening`'s properties.

    A changed copy of the recording does not inherit them, and so is screened afresh.
    """
    object.__setattr__(recording, "_found", found)
    return recording


def keeping_findings(recording: Recording, **changes: Any) -> Recording:
    """Return a copy with changes that leave what was found in the recording true."""
    return _handing_on(recording.replace(**changes), **recording._found)


def seizure_part(recording: Recording) -> Recording:
    """Leave out what lies before onset and after the end, unless that is all there is."""
    start = max(recording.start, 0)
    stop = min(recording.stop, recording.duration or np.inf)
    return recording.between(start, stop) if stop - start >= 1 / recording.fs else recording


def tally(dropped: dict[int, str]) -> str:
    """Count channels by their reason, as in "flat: 2, clipped: 1"."""
    return ", ".join(f"{reason}: {n}" for reason, n in Counter(dropped.values()).items())


def _lists_all_bad(recording: Recording) -> bool:
    return bool(recording.bad) if recording.screened is None else recording.screened


def _listing_as_bad(recording: Recording, dropped: dict[int, str], **found: Any) -> Recording:
    listed = recording.replace(bad=list(dropped), screened=True)
    broken = dict.fromkeys(listed.bad, channels.LISTED)
    return _handing_on(listed, gaps=listed.gaps, broken=broken, **found)


def _gaps_in_words(gaps: tuple[tuple[float, float], ...]) -> str:
    times = ", ".join(f"{start:.3f} to {stop:.3f} s" for start, stop in gaps[:_GAPS_LISTED])
    if len(gaps) > _GAPS_LISTED:
        times += " and more"
    count = counted(len(gaps), "gap")
    return (
        f"The signal is lost in {count}, of {np.diff(gaps).sum():.3g} s in all: {times}. Gaps are"
        " masked in time, and no wave is measured in or beside one."
    )
