"""Score results against what was planted. Seizures without a plan are passed over."""

import numpy as np
import pandas as pd

from .. import circular
from ..datasets import plans, synthetic
from ..seizure.stability import stable_intervals
from ..seizure.wavefront import Wavefront, detect_wavefront
from .cohort import Seizure

STEADY_MARGIN_S = 5.0  # half of a group-delay window


def direction_errors(seizures: list[Seizure]) -> pd.DataFrame:
    """Return, for each method, the median absolute error in degrees in steady stretches.

    `single` is for one estimate, against the discharge's own direction (max-descent) or the
    epoch's (group delay). `epoch` is for the mean direction of a whole stretch.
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
    """Plant one pattern of firing, "front", "simultaneous" or "none", and look for a wavefront."""
    plan = plans.plan_patient("trial", 1, "fixed", firing, seed)[0]
    return plan, detect_wavefront(synthetic.firing_only(plan))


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
