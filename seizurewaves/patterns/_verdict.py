"""The answer for one recording: whether it is a wave, of what shape, going where.

Some faults make electrodes lead others while nothing travels, so a wave must pass a check for each.
"""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._bands import MIDDLE, Band
from .._cleaning.screening import Screening
from .._geometry import CLINICAL_PITCH_MM
from ..circular import wrap
from ..recording import Recording
from ..seizure._epochs import mean_interval
from . import _lags, _reversal, _templates
from ._field import Field, Finding, Signals, search
from ._reversal import ALPHA

FASTEST_MM_S = 10_000.0  # faster than cortex conducts
_FEWEST_FOR_LAYOUT = 12  # with fewer electrodes, most pairs are neighbours in any layout
_LAYOUTS = 199
_CLEARLY = 3.0  # SDs of the shuffled layouts
_MOST_BLOCKS = 40
_SLIGHT_LEAD = 0.07  # 4° of phase; high-passes that differ by 20% give about half of it
_ORDERED = 0.5  # of the leads: a smooth wave gives nearly 1, and random delays about 0.25
_FOCAL = 2.0  # times the amplitude of the quietest part of the array
_CAUSES = {
    "chance": "neighbours do not lead each other more steadily than by chance",
    "layout": "neighbouring electrodes are no more alike than distant ones. The likely cause is a"
    " wrong layout, or else signals that hold only noise or one common trace. Check which channel"
    " lies where",
    "filters": "some channels steadily lead others, but slightly and in no order across the array."
    " The likely cause is an amplifier whose filters differ between channels",
    "too_fast": "some sites lead others, but by too little for a wave in cortex; an amplifier or"
    " strong shared noise can do that",
    "reference": "some sites lead others, but not under an average reference. The likely cause is"
    " a reference that picks up, early or late, a rhythm that stands still",
}
_REFERENCE_CAVEAT = (
    "This array cannot tell such a wave from a still rhythm that the reference picks up early or"
    " late, since under an average reference the test finds no travel."
)
_LAYOUT_CAVEAT = "With so few electrodes, a wrong layout could give this too and go unnoticed."


@dataclass(frozen=True)
class Verdict:
    """The outcome of `verdict`. It prints as a sentence.

    Examples
    --------
    >>> print(Verdict(False, 0.4, (0, 10), reason="nothing leads"))
    No traveling wave was found (time-reversal test, p = 0.4): nothing leads.
    """

    is_traveling: bool
    p_value: float  #: Of the time-reversal test, corrected for the bands and windows searched.
    span_s: tuple[float, float]  #: The part of the recording that was judged.
    pattern: str = "none"  #: none, plane, source, sink, rotating or complex.
    direction_deg: float = np.nan  #: Of a plane; otherwise NaN.
    direction_ci_deg: tuple[float, float] = (np.nan, np.nan)  #: 95%, counter-clockwise.
    speed_mm_s: float = np.nan  #: Of the plane, or else the median of the local speeds.
    centre_mm: tuple[float, float] | None = None  #: Of a source, sink or rotation.
    reason: str = ""  #: Why the pattern is none or complex; or which way a rotation turns.
    band_hz: tuple[float, float] = (MIDDLE.low, MIDDLE.high)  #: The band that is described.
    #: The stretch that is described, if the rest of the span mostly stands still.
    travel_s: tuple[float, float] | None = None
    #: Why nothing is said to travel: chance, too_fast, layout, filters, reference or untested.
    cause: str = ""
    caveat: str = ""  #: A sentence on what else could give this travel, if the array cannot tell.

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
        sentences = [f"Waves {shapes[self.pattern]} {test}."]
        if tuple(self.band_hz) != MIDDLE:
            sentences.append(f"This holds at {Band(*self.band_hz)}.")
        if self.travel_s:
            when = "from {:.1f} to {:.1f} s".format(*self.travel_s)
            sentences.append(f"This describes the clearest travel, {when}; most else shows little.")
        return re.sub(r"-(?=\d)", "−", " ".join([*sentences, self.caveat]).strip())


def verdict(
    recording: Recording, *, seed: int = 0, band_hz: tuple[float, float] | None = None
) -> Verdict:
    """Test whether anything travels, and if so name its pattern.

    The test asks whether neighbours lead and lag each other in the same way from one moment to the
    next. Smooth noise, volume conduction and standing oscillations do not pass it. Two fixed
    generators with a lag do. Waves also travel outside seizures: traveling does not mean ictal.

    Parameters
    ----------
    recording : Recording
        Unfiltered voltages, 4 s or more. Only the seizure is used, if its limits are known.
    seed : int
        Seed of the test.
    band_hz : (float, float), optional
        The band to test, in Hz. By default 1–4, 4–30 and 30–90 Hz are searched. Windows of time
        are searched either way, and the p-value allows for all that was tried.

    Returns
    -------
    Verdict
        With `is_traveling` and its `p_value`; the `pattern` (none, plane, source, sink, rotating or
        complex); a plane's `direction_deg` and 95% `direction_ci_deg`; `speed_mm_s`; the
        `centre_mm` of a source, sink or rotation; the `span_s` judged; the `band_hz` and
        `travel_s` described; and a `reason`, `cause` and `caveat`.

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
    return verdict_of(search(Signals(Screening(recording), band_hz).fields(seed)))


def flow(
    recording: Recording, *, seed: int = 0, band_hz: tuple[float, float] | None = None
) -> pd.DataFrame:
    """Measure which way, how fast and how late activity passes each electrode.

    A lag is the peak of the cross-correlation of two neighbours. A gradient g is fitted to each
    electrode's lags; activity moves along g at ``1 / |g|``. One time for each electrode is fitted
    to all the lags. Noise has lags too, so ask `verdict` first, and read each arrow with its
    p-value. The band and the stretch of time are those that the verdict describes.

    Parameters
    ----------
    recording : Recording
        Unfiltered voltages, 4 s or more. Only the seizure is used, if its limits are known.
    seed : int
        Seed of the test.
    band_hz : (float, float), optional
        The band to use, in Hz. Fix it to compare recordings.

    Returns
    -------
    DataFrame
        One row per channel: `channel` (from 0), `x_mm`, `y_mm`, `direction_deg`, `speed_mm_s`, the
        `p_value` of the time-reversal test on its own pairs, not corrected for any search, and
        `lag_ms`, how much later than the array's mean it is. The last four are NaN for a bad
        channel.

    Examples
    --------
    >>> from seizurewaves.datasets.clip import synthetic_clip
    >>> round(flow(synthetic_clip(direction_deg=60)).direction_deg.median(), -1).item()
    60.0
    """
    return search(Signals(Screening(recording), band_hz).fields(seed)).field.table()


def verdict_of(finding: Finding) -> Verdict:
    """Return the `verdict` on what a search found."""
    p_value, whole, field = finding
    found = none = Verdict(False, p_value, whole.span_s, band_hz=(field.band.low, field.band.high))
    if p_value <= ALPHA:
        travel_s = None if field is whole else field.span_s
        found = _shaped(
            field, replace(none, is_traveling=True, pattern="complex", travel_s=travel_s)
        )
    if cause := _cause(field, found):
        return replace(none, cause=cause, reason=_CAUSES[cause])
    if _needs_its_reference(field):
        # A wave much longer than the array fails too, since the average takes most of it away.
        may_be_long = found.pattern == "plane" or field.signals.pitch < CLINICAL_PITCH_MM
        if _has_focus(field) or not may_be_long:
            return replace(none, cause="reference", reason=_CAUSES["reference"])
        return replace(found, caveat=_REFERENCE_CAVEAT)
    is_small = len(field.signals.good) < _FEWEST_FOR_LAYOUT
    return replace(found, caveat=_LAYOUT_CAVEAT) if is_small else found


def _cause(field: Field, found: Verdict) -> str:
    """Return why nothing can be said to travel, or "" if neither test nor array says so."""
    is_shapeless = found.pattern in ("none", "complex")  # a shape is itself order in space
    if is_shapeless and _neighbours_are_strangers(field):
        return "layout"
    if not found.is_traveling:
        return "chance"
    if is_shapeless and _looks_like_filters(field):
        return "filters"
    return "too_fast" if found.speed_mm_s > FASTEST_MM_S else ""


def _neighbours_are_strangers(field: Field) -> bool:
    """Return whether neighbours are no more coherent than they are in shuffled layouts."""
    good = field.signals.good
    spectra = field.spectra[:: 1 + len(field.spectra) // _MOST_BLOCKS, good]
    rows = np.hstack(list(spectra / (np.linalg.norm(spectra, axis=2, keepdims=True) + 1e-30)))
    coherence = np.abs(rows @ rows.conj().T)
    first, second = np.searchsorted(good, field.signals.pairs).T
    rng = np.random.default_rng(field.seed)
    orders = [rng.permutation(len(good)) for _ in range(_LAYOUTS)]
    shuffled = [coherence[order[first], order[second]].mean() for order in orders]
    excess = coherence[first, second].mean() - np.mean(shuffled)
    return len(good) >= _FEWEST_FOR_LAYOUT and bool(excess <= _CLEARLY * np.std(shuffled))


def _looks_like_filters(field: Field) -> bool:
    """Return whether the steady leads are slight, and have no order in space.

    Their order is the share of them that a gradient at each electrode accounts for.
    """
    signals, lead = field.signals, field.lead
    steps = np.diff(signals.places[signals.pairs])[:, 0]
    gradients = lead @ _lags.gradient_operator(steps, np.ones(len(steps)), signals.own).T
    fitted = (gradients @ signals.own / 2 * steps.conj()).real
    steady = _reversal.agreement(lead, lead).mean()
    ordered = _reversal.agreement(fitted, lead).mean()
    return bool(steady < len(steps) * _SLIGHT_LEAD**2 and ordered < _ORDERED * steady)


def _needs_its_reference(field: Field) -> bool:
    """Return whether the test fails once the average of the array is the reference."""
    average = field.spectra[:, field.signals.good].mean(axis=1, keepdims=True)
    lead = _reversal.leads(field.spectra - average, field.signals.pairs)
    return _reversal.p_value(lead, field.seed) > ALPHA


def _has_focus(field: Field) -> bool:
    """Return whether one part of the array is far louder than another."""
    own = field.signals.own[np.unique(field.signals.pairs)]
    amplitude = np.linalg.norm(field.spectra, axis=(0, 2))
    around = own @ amplitude[field.signals.pairs].min(axis=1) / own.sum(axis=1)
    return bool(around.max() > _FOCAL * around.min())


def _shaped(field: Field, found: Verdict) -> Verdict:
    """Add the pattern. A flow changes only if its lags turn: leads also vary with the rhythm."""
    if quarters := _reversal.turn(field.lead, field.seed):
        gradients = np.array([field.blocks(*quarter).gradients for quarter in quarters])
        before, after = _templates.unit(gradients[:, gradients.all(axis=0)])
        if np.vdot(before, after).real < _reversal.TURNED_COSINE * len(before):
            speed = field.typical_speed(gradients)
            return replace(found, speed_mm_s=speed, reason="their flow changes within the span")
    return _described(field, found)


def _described(field: Field, found: Verdict) -> Verdict:
    """Add the pattern of a steady flow, and its measures."""
    signals = field.signals
    lags, known = field.lags, np.flatnonzero(field.gradients)
    found = replace(found, reason="no plane, source, sink or rotation fits them")
    if len(known) < 4:
        return found
    operator = field.operator[known]
    weight = (signals.own @ lags.weight / np.maximum(signals.own.sum(axis=1), 1))[known]

    def field_of(centre: complex, heading: complex) -> np.ndarray:
        first, second = signals.places[lags.pairs.T] - centre
        delays = np.abs(second) - np.abs(first) if heading == 1 else np.angle(second * first.conj())
        return _templates.unit(operator @ delays)

    def winding(centre: complex) -> int:
        spectra, at = field.spectra[:, signals.good], signals.places[signals.good]
        return _templates.winding_number(spectra, at, centre, signals.pitch)

    arrows = _templates.unit(field.gradients[known]) * weight / weight.sum()
    places = signals.places[known]
    pattern, centre = _templates.best_pattern(arrows, places, signals.pitch, field_of, winding)
    found = replace(found, speed_mm_s=field.typical_speed(field.gradients))
    if pattern == "plane":
        return _as_plane(field, found)
    if pattern == "complex":
        return found
    # Smooth noise draws centres too, so most arrows must be real.
    if np.mean(field.local_p[known] <= ALPHA) < 0.5:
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
