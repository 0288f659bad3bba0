"""Score results against what was planted, and measure how hard the task was.

Seizures without a plan are passed over.
"""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from .. import circular
from .._analysis import PAPERS_COHORT
from ..datasets import plans, synthetic
from ..io.reader import read
from ..recording import Recording
from ..seizure.stability import stable_intervals
from ..seizure.wavefront import Wavefront, detect_wavefront
from ..seizure.windows import WINDOW_S, sliding
from ..waves import geometry
from ..waves.max_descent import descent_arrivals
from ..waves.plane import fit_plane
from ._parallel import Workers
from .cohort import Seizure, _seizure

STEADY_MARGIN_S = 5.0  # half of a group-delay window
_DISTINCT_S = 0.1  # closer detections are one discharge


def direction_errors(seizures: list[Seizure]) -> pd.DataFrame:
    """Return, for each method, the median absolute error in degrees in steady stretches.

    `single` is for one estimate, against the discharge's own direction (max-descent) or the
    epoch's (group delay). `epoch` is for the mean direction of a whole stretch. The bends of a
    realistic front are no part of the truth, so any tilt that they give it counts as error.
    """
    tables = []
    for seizure in seizures:
        if seizure.plan is None:
            continue
        waves = seizure.waves[seizure.waves.is_wave]
        times = waves.time_s.to_numpy()
        steady = plans.planted_direction(seizure.plan, times, STEADY_MARGIN_S)
        moments, angles = plans.discharges(seizure.plan)
        own = angles[np.abs(times[:, None] - moments).argmin(axis=1)]
        truth = np.where(waves.method == "max_descent", own, steady)
        tables.append(
            waves.assign(seizure=seizure.name, steady=steady, truth=truth).dropna(subset="steady")
        )
    waves = pd.concat(tables)
    single = np.abs(circular.wrap(waves.direction_deg - waves.truth))
    means = (
        waves.groupby(["method", "seizure", "steady"])
        .direction_deg.agg(circular.mean)
        .reset_index()
    )
    epoch = np.abs(circular.wrap(means.direction_deg - means.steady))
    return pd.DataFrame(
        {
            "single": pd.Series(single).groupby(waves.method.to_numpy()).median(),
            "epoch": pd.Series(epoch).groupby(means.method).median(),
        }
    )


def wavefront_scores(pairs: list[tuple[plans.Plan, Wavefront | None]]) -> pd.Series:
    """Return how well planted wavefronts were found, and how often others seemed to propagate."""
    planted = [(plan, front) for plan, front in pairs if plan.firing == "front"]
    found = [(plan, front) for plan, front in planted if front and front.is_propagating]
    others = [front for plan, front in pairs if plan.firing != "front"]

    def covers(plan: plans.Plan, front: Wavefront) -> bool:
        low, high = front.direction_ci_deg
        return (plan.front_direction_deg - low) % 360 <= (high - low) % 360

    errors = pd.DataFrame(
        [
            {
                "direction error (°)": circular.wrap(
                    front.direction_deg - plan.front_direction_deg
                ),
                "speed error (%)": 100 * (front.speed_mm_s / plan.front_speed_mm_s - 1),
                "time error (s)": front.time_s - plan.front_time_s,
            }
            for plan, front in found
        ]
    )

    def percent(flags: list) -> float:
        return 100 * pd.Series(flags, dtype=float).mean()

    return pd.Series(
        {
            "planted": len(planted),
            "found (%)": percent([bool(front and front.is_propagating) for _, front in planted]),
            **errors.abs().median().add_prefix("median ").to_dict(),
            "interval covers the truth (%)": percent([covers(*pair) for pair in found]),
            "others": len(others),
            "others that meet the criteria (%)": percent([front is not None for front in others]),
            "others marked propagating (%)": percent(
                [bool(f and f.is_propagating) for f in others]
            ),
        }
    )


def firing_trial(firing: str, seed: int) -> tuple[plans.Plan, Wavefront | None]:
    """Plant one pattern of firing, "front", "simultaneous" or "none", and seek a wavefront.

    The search is the one that the paper's figures use.
    """
    plan = plans.plan_patient("trial", 1, "fixed", firing, seed)[0]
    return plan, detect_wavefront(synthetic.firing_only(plan), criteria=PAPERS_COHORT.criteria)


def interval_counts(seizures: list[Seizure]) -> pd.DataFrame:
    """Return the number of stable intervals that were planted, and that each method finds."""
    methods = ("max_descent", "group_delay")
    rows = {
        s.name: {"planted": len(s.plan.epochs)}
        | {method: len(stable_intervals(s.waves[s.waves.method == method])) for method in methods}
        for s in seizures
        if s.plan
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def ied_scores(ieds: pd.DataFrame, planted: pd.DataFrame) -> pd.Series:
    """Score a wave table against the events of `interictal_recording`, matched within 50 ms."""
    real = planted[planted.kind == "ied"].reset_index(drop=True)
    pairs = pd.merge_asof(
        ieds, real.assign(number=real.index), on="time_s", direction="nearest", tolerance=0.05
    )
    errors = np.abs(circular.wrap(pairs.direction_deg_x - pairs.direction_deg_y))
    return pd.Series(
        {
            "planted IEDs": len(real),
            "found (%)": 100 * pairs.number.nunique() / len(real),
            "false detections (%)": 100 * (1 - pairs.number.nunique() / len(pairs)),
            "called waves (%)": 100 * ieds.is_wave.mean(),
            "median direction error (°)": np.nanmedian(errors),
        }
    )


def by_difficulty(
    seizures: list[Seizure], workers: Workers, quick: bool = False
) -> dict[float, list[Seizure]]:
    """Return each synthetic patient's first seizure, analysed at difficulty 0, 0.5 and 1.

    What is planted is the same at every level. A quick run takes three patients, at 0 and 1.
    A real cohort gives an empty result.

    Parameters
    ----------
    seizures : list of Seizure
        A cohort's seizures.
    workers : Workers
        Where to analyse those that are not yet known.
    quick : bool
        Whether this is a reduced run.

    Returns
    -------
    dict
        The seizures at each difficulty.
    """
    firsts = [(s, s.plan) for s in seizures if s.plan and s.number == 1][: 3 if quick else None]
    levels = {}
    for level in (0.0, 1.0) if quick else (0.0, 0.5, 1.0):
        others = [(replace(p, difficulty=level),) for _, p in firsts if p.difficulty != level]
        fresh = iter(workers.map(_analyse_plan, others))
        levels[level] = [s if p.difficulty == level else next(fresh) for s, p in firsts]
    return levels if firsts else {}


def _analyse_plan(plan: plans.Plan) -> Seizure:
    """Take a plan the same way as the cohort's seizures, through a file that is not kept."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{plan.name}.mat")
        synthetic.write_seizure(plan, path)
        seizure = _seizure(read(path), PAPERS_COHORT)
    return replace(seizure, patient=plan.patient, number=plan.number, label="", plan=plan)


def median_di(waves: pd.DataFrame) -> float:
    """Return the median DI of one method's waves, over 5 s windows a second apart."""
    if waves.empty:
        return np.nan
    centres = np.arange(waves.time_s.min() + WINDOW_S / 2, waves.time_s.max() - WINDOW_S / 2)
    return float(sliding(waves, centres).di.median())


def signal_statistics(recording: Recording) -> pd.Series:
    """Describe how max-descent's arrivals scatter on a square grid, in medians over discharges.

    Noise on single electrodes would set the black and white squares of a checkerboard apart. A bent
    front sets opposite halves of the array apart. The *bend* is what a cubic surface adds to a
    plane, and its *change* is what is left after subtracting the recording's median bend.
    """
    times, arrivals = descent_arrivals(recording)
    inside = (times >= 0) & (times <= (recording.duration or np.inf))
    times, arrivals, xy = times[inside], arrivals[inside], geometry.flatten(recording.positions)
    waves = fit_plane(arrivals, xy).assign(time_s=times)
    squares = np.rint((xy - xy.min(axis=0)) / geometry.pitch(xy)).sum(axis=1)
    x, y = (xy - xy.mean(axis=0)).T

    def apart(half: np.ndarray) -> float:
        first, second = (
            fit_plane(arrivals[:, side], xy[side], cluster=False).direction_deg
            for side in (half, ~half)
        )
        return float(np.nanmedian(np.abs(circular.wrap(first - second))))

    once = waves.is_wave.to_numpy() & (np.diff(times, prepend=-np.inf) > _DISTINCT_S)
    bends = pd.DataFrame([_bend(1000 * row, x, y) for row in arrivals[once]])
    changes, angles = bends - bends.median(), waves.direction_deg[once]
    turns = pd.Series(circular.wrap(angles - circular.mean(angles))).rank()
    return pd.Series(
        {
            "5 s DI": median_di(waves),
            "checkerboard halves differ (°)": apart(squares % 2 == 0),
            "left and right differ (°)": apart(x < 0),
            "top and bottom differ (°)": apart(y < 0),
            "bend (ms)": bends.std(axis=1).median(),
            "its change (ms)": changes.std(axis=1).median(),
            "change, correlation with the next": changes[1:]
            .corrwith(changes.shift()[1:], axis=1)
            .median(),
            "direction, correlation with the next": turns.autocorr(),
        }
    )


def planned_statistics(plan: plans.Plan) -> pd.Series:
    """Return the `signal_statistics` of a planned seizure, cut to the human clip's 10 s."""
    return signal_statistics(synthetic.seizure_recording(replace(plan, duration_s=10)))


def _bend(arrivals: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    known = np.isfinite(arrivals)
    terms = np.column_stack([x ** (n - k) * y**k for n in range(4) for k in range(n + 1)])
    cubic, plane = (
        part @ np.linalg.lstsq(part[known], arrivals[known])[0] for part in (terms, terms[:, :3])
    )
    return np.where(known, cubic - plane, np.nan)
