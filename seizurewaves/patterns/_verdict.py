"""The answer for one recording: whether it is a wave, of what shape, going where."""

import re
from dataclasses import dataclass, replace

import numpy as np

from .._cleaning.screening import Screening
from ..circular import wrap
from ..recording import Recording
from ..seizure._epochs import mean_interval
from . import _lags, _reversal, _templates
from ._field import Field
from ._reversal import ALPHA

FASTEST_MM_S = 10_000.0  # faster than cortex conducts


@dataclass(frozen=True)
class Verdict:
    """The outcome of `verdict`. It prints as a sentence.

    Examples
    --------
    >>> print(Verdict(False, 0.4, (0, 10), reason="nothing leads"))
    No traveling wave was found (time-reversal test, p = 0.4): nothing leads.
    """

    is_traveling: bool
    p_value: float  #: Of the time-reversal test.
    span_s: tuple[float, float]  #: The part of the recording that was judged.
    pattern: str = "none"  #: none, plane, source, sink, rotating or complex.
    direction_deg: float = np.nan  #: Of a plane; otherwise NaN.
    direction_ci_deg: tuple[float, float] = (np.nan, np.nan)  #: 95%, counter-clockwise.
    speed_mm_s: float = np.nan  #: Of the plane, or else the median of the local speeds.
    centre_mm: tuple[float, float] | None = None  #: Of a source, sink or rotation.
    reason: str = ""  #: Why the pattern is none or complex; or which way a rotation turns.

    def __str__(self) -> str:
        if np.isnan(self.p_value):
            return f"Whether anything travels could not be tested. {self.reason}"
        test = f"(time-reversal test, p = {self.p_value:.2g})"
        if not self.is_traveling:
            return f"No traveling wave was found {test}: {self.reason}."
        rounded = float(f"{self.speed_mm_s:.2g}")
        speed = f" at about {rounded:,.0f} mm/s" if rounded > 0 else ""
        centre = "({:.3g}, {:.3g}) mm".format(*np.round(self.centre_mm or (0, 0), 2) + 0)
        heading, (low, high) = wrap(np.round(self.direction_deg)), self.direction_ci_deg
        shapes = {
            "plane": f"travel as a plane, heading {heading:.0f}° (95% interval "
            f"{np.floor(low):.0f}° to {np.ceil(high):.0f}°),{speed}",
            "source": f"spread from a source at {centre},{speed}",
            "sink": f"converge on a sink at {centre},{speed}",
            "rotating": f"rotate {self.reason} around {centre},{speed}",
            "complex": f"travel in a complex pattern{speed}: {self.reason}",
        }
        return re.sub(r"-(?=\d)", "−", f"Waves {shapes[self.pattern]} {test}.")


def verdict(recording: Recording, *, seed: int = 0) -> Verdict:
    """Test whether anything travels, and if so name its pattern.

    The test asks whether neighbours lead and lag each other in the same way from one moment to the
    next. Smooth noise, volume conduction and standing oscillations do not pass it. Two fixed
    generators with a lag do, and so does an amplifier that filters its channels differently.
    Waves also travel outside seizures: traveling does not mean ictal.

    Parameters
    ----------
    recording : Recording
        Unfiltered voltages, 4 s or more. Only the seizure is used, if its limits are known.
    seed : int
        Seed of the test.

    Returns
    -------
    Verdict
        With `is_traveling` and its `p_value`; the `pattern` (none, plane, source, sink, rotating or
        complex); a plane's `direction_deg` and 95% `direction_ci_deg`; `speed_mm_s`; the
        `centre_mm` of a source, sink or rotation; the `span_s` judged; and a `reason`.

    Raises
    ------
    ValueError
        If the recording is too short or flat, or its electrodes are too few or in one line.

    Examples
    --------
    >>> from seizurewaves.datasets.clip import synthetic_clip
    >>> found = verdict(synthetic_clip(direction_deg=60))
    >>> found.pattern, round(found.direction_deg)
    ('plane', 60)
    """
    return verdict_of(Field(Screening(recording), seed), seed)


def verdict_of(field: Field, seed: int) -> Verdict:
    """Return the `verdict` on a field that is at hand."""
    none = Verdict(False, float(field.p_value), (field.recording.start, field.recording.stop))
    if field.p_value > ALPHA:
        return replace(
            none, reason="neighbours do not lead each other more steadily than by chance"
        )
    found = replace(none, is_traveling=True, pattern="complex")
    if _reversal.changes(field.lead, seed):
        speed = field.typical_speed(np.array([field.gradients_in(k, 4) for k in range(4)]))
        found = replace(found, speed_mm_s=speed, reason="their flow changes within the span")
    else:
        found = _described(field, found)
    if found.speed_mm_s > FASTEST_MM_S:
        why = "some sites lead others, but by too little for a wave in cortex"
        return replace(none, reason=f"{why}; an amplifier or strong shared noise can do that")
    return found


def _described(field: Field, found: Verdict) -> Verdict:
    """Add the pattern of a steady flow, and its measures."""
    lags, known = field.lags, np.flatnonzero(field.gradients)
    found = replace(found, reason="no plane, source, sink or rotation fits them")
    if len(known) < 4:
        return found
    places, gradients, operator = field.places[known], field.gradients[known], field.operator[known]
    weight = (field.own @ lags.weight / np.maximum(field.own.sum(axis=1), 1))[known]

    def field_of(centre: complex, heading: complex) -> np.ndarray:
        first, second = field.places[lags.pairs.T] - centre
        delays = np.abs(second) - np.abs(first) if heading == 1 else np.angle(second * first.conj())
        return _templates.unit(operator @ delays)

    def winding(centre: complex) -> int:
        spectra, at = field.spectra[:, field.good], field.places[field.good]
        return _templates.winding_number(spectra, at, centre, field.pitch)

    arrows = _templates.unit(gradients) * weight / weight.sum()
    pattern, centre = _templates.best_pattern(arrows, places, field.pitch, field_of, winding)
    found = replace(found, speed_mm_s=field.typical_speed(field.gradients))
    if pattern == "plane":
        return _as_plane(field, found)
    if pattern == "complex":
        return found
    if (
        np.mean(field.local_p[known] <= ALPHA) < 0.5
    ):  # smooth noise draws centres too, so most arrows must be real
        return replace(found, reason="too few electrodes show them clearly to name a pattern")
    sense = ""
    if pattern == "rotating":
        sense = "counter-clockwise" if winding(centre) > 0 else "clockwise"
    at = (float(centre.real), float(centre.imag))
    return replace(found, pattern=pattern, centre_mm=at, reason=sense)


def _as_plane(field: Field, found: Verdict) -> Verdict:
    """Fit one gradient to all pairs. Its interval comes from how far each block pulls it."""
    gradient, pulls = _lags.fit_plane_to_lags(field.traces, field.lags)
    direction, low, high = mean_interval((gradient + len(pulls) * pulls) / abs(gradient))
    if np.isnan(low):
        return replace(found, reason="their direction is too unsteady to state")
    found = replace(found, pattern="plane", speed_mm_s=float(1 / abs(gradient)), reason="")
    return replace(found, direction_deg=direction, direction_ci_deg=(low, high))
