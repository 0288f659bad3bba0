"""Everything about one recording, for Python, the report and a cohort alike."""

import html
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from . import _geometry, circular
from ._cleaning.screening import Screening, keeping_findings
from ._notices import Notice, failure, listening, warn, warnings_in
from ._words import printable
from .companions.multilateration import locate_source
from .companions.source_summaries import shuffle_electrodes
from .patterns._judging import judge
from .patterns._verdict import Verdict
from .recording import Recording
from .seizure._epochs import modes_of
from .seizure._modes import swings_in_place
from .seizure.stability import stable_intervals
from .seizure.wavefront import AUTHORS_CODE, PAPER, Criteria, Wavefront, detect_wavefront
from .waves.cautions import DISAGREEMENT_DEG, cautions
from .waves.group_delay import group_delay
from .waves.max_descent import max_descent
from .waves.preprocessing import downsample
from .waves.summary import SHORT, summarize

SOURCE_STEP_S = 0.01
_ROOM_FOR_TWO_BYTES = 2e8  # a larger recording goes through one method at a time


@dataclass(frozen=True)
class Settings:
    """How a recording is analysed. The defaults are those of `analyze`."""

    shuffles: int = 199
    seed: int = 0
    #: Follow the authors' procedure, which has no verdict and takes any firing that meets the
    #: criteria for a wavefront.
    as_published: bool = False
    criteria: Criteria = PAPER
    #: Leave out what a cohort does not need: the voltages, each epoch's verdict and the sources.
    for_cohort: bool = False


OWN_COHORT = Settings(for_cohort=True)
PAPERS_COHORT = Settings(
    shuffles=0,
    as_published=True,
    criteria=replace(AUTHORS_CODE, z=PAPER.z, electrodes=PAPER.electrodes),  # the text's thresholds
    for_cohort=True,
)


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """What `analyze` found in one recording. It prints, and displays itself in a notebook.

    Examples
    --------
    >>> from seizurewaves.datasets.clip import synthetic_clip
    >>> found = analyze(synthetic_clip(), shuffles=0)
    >>> found.wavefront, found.absent["wavefront"].text
    (None, 'This recording has no multiunit events.')
    """

    name: str
    synthetic: bool
    waves: pd.DataFrame  #: The wave table of max-descent and group delay.
    stable_intervals: pd.DataFrame  #: Of each `method`.
    dropped: dict[int, str]  #: Why the two methods leave out each bad channel, by its index.
    wavefront: Wavefront | None  #: Only if the firing propagates.
    warnings: list[Notice] = field(default_factory=list)  #: Texts, each with a `kind`.
    verdict: Verdict | None = None  #: None only in a cohort that follows the authors' procedure.
    flow: pd.DataFrame | None = None  #: As from `flow`; it has no rows if nothing could be judged.
    dropped_from_flow: dict[int, str] = field(default_factory=dict)  #: The verdict's own list.
    epochs: pd.DataFrame | None = None  #: Of max-descent, each with its `pattern` and `speed_mm_s`.
    #: The verdict on each window of about 10 s: `start_s`, `end_s`, `pattern`, `p_value`,
    #: `direction_deg` and `speed_mm_s`. None in a cohort.
    timeline: pd.DataFrame | None = None
    sources: pd.DataFrame | None = None  #: As from `locate_source`, on a clinical grid.
    shuffled_sources: pd.DataFrame | None = None  #: The same with the electrodes shuffled.
    absent: dict[str, Notice] = field(default_factory=dict)  #: Why there is no wavefront or source.
    #: The recording with gaps bridged, hum removed and `dropped` listed as bad.
    screened: Recording | None = None
    #: The directions between which discharges alternate, commonest first; none if they do not.
    modes_deg: tuple[float, ...] = ()

    def __repr__(self) -> str:
        lines = [self._heading(), *self._answer()]
        lines += [f"Warning: {warning}" for warning in self.warnings]
        return printable("\n".join(lines))

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{html.escape(self._heading())}</b></p>"]
        parts += [f"<p>{html.escape(line)}</p>" for line in self._answer()]
        parts += [f"<p><b>Warning.</b> {html.escape(warning)}</p>" for warning in self.warnings]
        parts.append(summarize(self.waves).round(2).to_html())
        return printable(f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>')

    def _heading(self) -> str:
        heading = f"Analysis of {self.name or 'a recording'}"
        return f"{heading} (SYNTHETIC)" if self.synthetic else heading

    def _answer(self) -> list[str]:
        lines = [str(self.verdict)] if self.verdict else []
        return [*lines, _alternation_in_words(self.modes_deg)] if self.modes_deg else lines


def analyze(recording: Recording, *, shuffles: int = 199, seed: int = 0) -> Analysis:
    """Screen a recording once, and work out all that ``seizurewaves analyze`` reports of it.

    Parameters
    ----------
    recording : Recording
        Unfiltered voltages in µV, as `read` gives them.
    shuffles : int
        Number of shuffles in the test of each wave. With 0, the published test decides.
    seed : int
        Seed of every test.

    Returns
    -------
    Analysis
        With the `verdict`, `flow`, `timeline`, `waves`, `epochs`, `modes_deg`, `stable_intervals`,
        `wavefront`, `dropped` channels and `warnings`. The warnings are returned, and not raised.

    Raises
    ------
    ValueError
        If too few electrodes are usable, or they lie in one line.

    Examples
    --------
    >>> from seizurewaves.datasets.clip import synthetic_clip
    >>> found = analyze(synthetic_clip(direction_deg=60))
    >>> found.verdict.pattern, round(found.verdict.direction_deg)
    ('plane', 60)
    """
    return analysis_of(Screening(recording), Settings(shuffles, seed))


def analysis_of(screening: Screening, settings: Settings) -> Analysis:
    """Return the analysis of a screened recording."""
    recording = screening.recording
    with listening() as heard:
        screened = screening.for_methods()
        prepared = downsample(screened)
        found = _measured(screening, prepared, settings)
    warnings = [*sorted(heard), *warnings_in(recording.notes), *screening.warnings]
    warnings += cautions(prepared, found.waves)
    if found.verdict:
        warnings = [*_beside_the_verdict(found, found.verdict), *warnings]
    found = replace(found, warnings=list(dict.fromkeys(warnings)))
    if settings.for_cohort:
        return found
    return _with_sources(replace(found, screened=screened), screening)


def _measured(screening: Screening, prepared: Recording, settings: Settings) -> Analysis:
    steps: list[Callable] = [
        partial(
            _waves_by,
            group_delay,
            prepared,
            shuffles=settings.shuffles,
            seed=settings.seed,
            as_published=settings.as_published,
        ),
        partial(_discharges_and_verdict, screening, prepared, settings),
    ]
    # A cohort fills the cores already. And a thread could not reuse the memory that another frees.
    in_turn = settings.for_cohort or prepared.lfp.nbytes > _ROOM_FOR_TWO_BYTES
    with threadpool_limits(1):
        results = [step() for step in steps] if in_turn else _side_by_side(steps)
    windows, (discharges, judged) = results
    waves = pd.concat([discharges, windows], ignore_index=True)
    intervals = [stable_intervals(waves[waves.method == m]).assign(method=m) for m in SHORT]
    front = _wavefront(prepared, settings)
    return Analysis(
        name=prepared.name,
        synthetic=prepared.synthetic,
        waves=waves,
        stable_intervals=pd.concat(intervals, ignore_index=True),
        dropped=screening.dropped,
        wavefront=front if isinstance(front, Wavefront) else None,
        absent={"wavefront": front} if isinstance(front, Notice) else {},
        **judged,
    )


def _waves_by(method: Callable, prepared: Recording, **options: Any) -> pd.DataFrame:
    """Run one of the two methods, and name it in any warning that it found nothing."""
    with listening() as heard:
        waves = method(prepared, **options)
    for notice in heard:
        whose = f"By {method.__name__}: " if notice.kind == "no_waves" else ""
        warn(notice.kind, whose + notice)
    return waves


def _discharges_and_verdict(
    screening: Screening, prepared: Recording, settings: Settings
) -> tuple[pd.DataFrame, dict]:
    discharges = _waves_by(max_descent, prepared, shuffles=settings.shuffles, seed=settings.seed)
    if settings.as_published:
        return discharges, {}
    judged = judge(screening, discharges, settings.seed, in_parts=not settings.for_cohort)
    modes_deg = modes_of(discharges, judged.epochs)
    if modes_deg and swings_in_place(prepared.between(*judged.verdict.span_s)):
        modes_deg = ()
    return discharges, judged._asdict() | {"modes_deg": modes_deg}


def _alternation_in_words(modes_deg: tuple[float, ...]) -> str:
    directions = " and ".join(f"{mode:.0f}°".replace("-", "−") for mode in modes_deg)
    return f"Single discharges alternate between directions of {directions}."


def _beside_the_verdict(found: Analysis, verdict: Verdict) -> Iterator[Notice]:
    """Warn where the two methods give directions that the verdict does not bear out."""
    if not verdict.is_traveling and found.modes_deg:
        text = "The verdict's test cannot see such travel, so they rest on max-descent alone."
        yield Notice("alternation", f"{_alternation_in_words(found.modes_deg)} {text}")
    elif not verdict.is_traveling:
        text = "The directions and speeds in this report are not evidence of a wave."
        yield Notice("no_travel", f"{text} {verdict}")
    judged = found.waves[found.waves.time_s.between(*verdict.travel_s or verdict.span_s)]
    for method, mean_deg in summarize(judged).mean_direction_deg.items():
        apart = abs(circular.wrap(mean_deg - verdict.direction_deg))
        if apart > DISAGREEMENT_DEG:
            text = f"The mean direction by {method} is {apart:.0f}° from the verdict's heading."
            yield Notice("methods_disagree", text)


def _side_by_side(steps: list[Callable]) -> list:
    """Run each step in a thread that warns the same listener, and return their results."""
    with ThreadPoolExecutor(len(steps)) as pool:
        running = [pool.submit(copy_context().run, step) for step in steps]
    return [step.result() for step in running]


def _wavefront(prepared: Recording, settings: Settings) -> Wavefront | Notice:
    """Return the wavefront, or why there is none."""
    if not prepared.spikes:
        return Notice("no_events", "This recording has no multiunit events.")
    front = detect_wavefront(prepared, criteria=settings.criteria, seed=settings.seed)
    if front is None:
        return Notice("no_firing", "None was found.")
    if front.is_propagating or settings.as_published:
        return front
    return Notice(
        "still_firing",
        f"None was found. Firing peaks at {front.time_s:.1f} s, but it does not propagate (shuffle"
        f" p = {front.p_shuffle:.2f}), and a seizure that only bursts gives as much.",
    )


def _with_sources(found: Analysis, screening: Screening) -> Analysis:
    unbroken = screening.without_broken()
    flat = keeping_findings(unbroken, positions=_geometry.flatten(unbroken.positions))
    shuffled = keeping_findings(flat, lfp=shuffle_electrodes(flat).lfp)
    try:
        with listening():  # an empty table says enough
            sources = locate_source(flat, step=SOURCE_STEP_S)
            control = locate_source(shuffled, step=SOURCE_STEP_S)
    except ValueError as error:
        return replace(found, absent=found.absent | {"sources": failure(error)})
    return replace(found, sources=sources, shuffled_sources=control)
