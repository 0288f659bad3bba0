"""Run a scenario and keep what its electrodes saw."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..recording import Recording
from . import equations
from ._tuned import TunedSheet
from .parameters import SAMPLE_S, Parameters
from .stage import Scenario, Wavefront


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """The outcome of `simulate`. Rates are those of the excitatory population, in Hz."""

    scenario: Scenario
    rates_hz: dict[str, np.ndarray]  #: By array: samples × electrodes, at 1 kHz.
    frames_hz: np.ndarray  #: The whole sheet, indexed [frame, x, y].
    frame_times_s: np.ndarray  #: When each frame was taken.
    recruited_s: np.ndarray  #: When the wavefront reaches each node [x, y]; inf without one.
    _at_onset: np.ndarray | None = None  # the tuned sheet's fields at time 0

    def recording(self, array: str | None = None) -> Recording:
        """Return an array's recording, by default the first's. Its "LFP" is minus the rate."""
        name = array or next(iter(self.rates_hz), None)
        if name not in self.rates_hz:
            raise ValueError(f"There is no array {array!r}; choose from {list(self.rates_hz)}.")
        scenario = self.scenario
        nodes = scenario.arrays[name].nodes(scenario.parameters)
        return Recording(
            -self.rates_hz[name],
            1 / SAMPLE_S,
            scenario.parameters.axis_mm[nodes].mean(axis=2).T,
            start=-scenario.padding[0],
            duration=scenario.duration,
            screened=True,
            name=f"Simulation, {name}",
            synthetic=True,
        )


def simulate(
    scenario: Scenario,
    seed: int = 0,
    *,
    frame_times: ArrayLike = (),
    plain: bool = False,
    lead_in: Simulation | None = None,
) -> Simulation:
    """Simulate a seizure.

    Parameters
    ----------
    scenario : Scenario
        For example ``sw.scenarios.fixed_source()``.
    seed : int
        Seed of the noise and of the wavefront's spread.
    frame_times : array
        Times in s at which to keep a frame of the whole sheet.
    plain : bool
        Use the slow NumPy step. It draws other noise than the tuned path from the same seed.
    lead_in : Simulation, optional
        Take everything before time 0 from this one, and simulate only from there on. Its scenario
        must be the same until then.

    Returns
    -------
    Simulation
        Its `recording` method gives what an array sees.

    Examples
    --------
    >>> from seizurewaves.cortex.scenarios import fixed_source
    >>> simulate(fixed_source(duration=1.0, padding=(0, 0))).recording().duration
    1.0
    """
    p, start = scenario.parameters, -scenario.padding[0]
    total = round((scenario.duration + sum(scenario.padding)) / SAMPLE_S)
    frame_at = np.rint((np.ravel(frame_times) - start) / SAMPLE_S).astype(int)
    if ((frame_at < 0) | (frame_at > total)).any():
        raise ValueError(f"frame_times must lie from {start:g} to {start + total * SAMPLE_S:g} s.")
    onset = round(-start / SAMPLE_S)
    if lead_in and (plain or (frame_at <= onset).any()):
        raise ValueError("With a lead_in, use the tuned step, and frame_times after time 0.")
    spread, noise = np.random.default_rng(seed).spawn(2)
    recruited = np.full((p.nodes, p.nodes), np.inf)
    if scenario.wavefront:
        recruited = scenario.wavefront.recruitment_times(p, spread)
    recovery = scenario.wavefront._recovery(p) if isinstance(scenario.wavefront, Wavefront) else 1.0
    state = equations.initial_state(p)
    sheet = (_PlainSheet if plain else TunedSheet)(p, state, recruited, recovery, noise)

    nodes = {name: array.nodes(p) for name, array in scenario.arrays.items()}
    watched = np.hstack([np.empty((2, 0), int), *(at.reshape(2, -1) for at in nodes.values())])
    splits = np.cumsum([at[0].size for at in nodes.values()])
    # Each electrode's trace lies in one piece, which the analyses read several times faster.
    rates = {name: np.empty((total, at.shape[1]), np.float32, "F") for name, at in nodes.items()}
    frames = np.empty((len(frame_at), p.nodes, p.nodes), np.float32)
    frames[frame_at == 0] = sheet.firing
    pauses, at_onset = _pauses(scenario, total, frame_at), None
    if lead_in and isinstance(sheet, TunedSheet):
        sheet.resume(_state_at_onset(lead_in, scenario))
        pauses = pauses[pauses >= onset]
        for name in rates:
            rates[name][:onset] = lead_in.rates_hz[name][:onset]
    for first, last in pairwise(pauses):
        if first == onset and isinstance(sheet, TunedSheet):
            at_onset = np.array(list(sheet.fields.values()))
        time = start + first * SAMPLE_S
        seen = sheet.advance(
            time, last - first, scenario.drive(time + SAMPLE_S / 2, recruited), watched
        )
        if not sheet.is_bounded():
            raise ValueError(f"The model is unstable: it diverged near {time:g} s. Lower dt_s.")
        for (name, at), part in zip(nodes.items(), np.split(seen, splits, axis=1)):
            rates[name][first:last] = part.reshape(len(part), *at.shape[1:]).mean(axis=2)
        frames[frame_at == last] = sheet.firing
    return Simulation(scenario, rates, frames, start + frame_at * SAMPLE_S, recruited, at_onset)


def _state_at_onset(lead_in: Simulation, scenario: Scenario) -> np.ndarray:
    """Return the sheet at the lead-in's time 0, if `scenario` would have led there too."""

    def before_onset(s: Scenario) -> tuple:
        early = [source for source in s.sources if source.start_s < 0]
        return s.padding[0], s.zone, early, s.arrays, s.parameters

    if scenario.wavefront or lead_in.scenario.wavefront:
        raise ValueError("A wavefront acts a little before time 0, so it cannot share a lead_in.")
    if lead_in._at_onset is None or before_onset(lead_in.scenario) != before_onset(scenario):
        raise ValueError(
            "The lead_in must come from the tuned step, with the same padding before time 0, "
            "zone, early sources, arrays and parameters."
        )
    return lead_in._at_onset


def _pauses(scenario: Scenario, total: int, frame_at: np.ndarray) -> np.ndarray:
    """Return the samples at which to stop: each second, each frame and each change of drive."""
    changes = [t for q in (scenario.zone, *scenario.sources) if q for t in (q.start_s, q.stop_s)]
    changes += [scenario.duration, *range(-int(scenario.padding[0]), total // 1000 + 1)]
    at = np.rint((np.array(changes) + scenario.padding[0]) / SAMPLE_S).clip(0, total)
    return np.unique(np.r_[0, total, frame_at, at].astype(int))


class _PlainSheet:
    """The plain step behind the interface of `TunedSheet`."""

    def __init__(
        self,
        p: Parameters,
        state: equations.State,
        recruited_s: np.ndarray,
        recovery: equations.Field,
        rng: np.random.Generator,
    ) -> None:
        self.p, self.state, self.recruited_s, self.rng = p, state, recruited_s, rng
        self.recovery = recovery

    @property
    def firing(self) -> np.ndarray:
        return self.state.Qe

    def is_bounded(self) -> bool:
        return bool(np.abs([self.state.Ve, self.state.Vi]).max() < 1e3)

    def advance(self, time: float, samples: int, drive: np.ndarray, at: np.ndarray) -> np.ndarray:
        p, out = self.p, np.empty((samples, at.shape[1]))
        for count in range(samples * p.steps_per_sample):
            if count % p.steps_per_sample == 0:
                out[count // p.steps_per_sample] = self.state.Qe[tuple(at)]
            since = time + count * p.dt_s - self.recruited_s
            xi = self.rng.standard_normal((2, p.nodes, p.nodes))
            self.state = equations.step(self.state, p, drive, since, xi, self.recovery)
        return out
