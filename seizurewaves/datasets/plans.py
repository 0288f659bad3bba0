"""What is planted in each synthetic seizure. No number here is fitted to the paper's results."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

# Patient: seizures, what makes the waves, and what the multiunit firing does.
PATIENTS = {
    "S1": (3, "both", "front"),
    "S2": (3, "wavefront", "front"),
    "S3": (2, "fixed", "front"),
    "S4": (4, "both", "front"),
    "S5": (3, "fixed", "none"),
    "S6": (2, "wavefront", "front"),
    "S7": (3, "fixed", "simultaneous"),
    "S8": (3, "both", "front"),
    "S9": (2, "switching", "front"),
    "S10": (3, "switching", "none"),
    "S11": (3, "wavefront", "front"),
}
THEORIES = ("fixed", "switching", "wavefront", "both")
JITTER_DEG = 10.0
# The range of patients' roughness, which gives a 5 s DI by max-descent from about 0.9 to 0.5.
_ROUGHNESS = (0.35, 2.0)


@dataclass(frozen=True)
class Plan:
    """The truth about one synthetic seizure."""

    patient: str
    number: int
    theory: str  #: One of `THEORIES`; "switching" is fixed sources that take turns at random.
    firing: str  #: "front", "simultaneous" or "none".
    seed: int
    duration_s: float
    epochs: tuple[tuple[float, float, float], ...]  #: Start, end and direction of steady waves.
    front_time_s: float
    front_direction_deg: float
    front_speed_mm_s: float
    difficulty: float = 0.0  #: How much the fast waves bend: 0 is easy, and 1 is realistic.
    roughness: float = 0.7  #: The patient's random tilt at difficulty 1, over the wave's own slope.

    def __post_init__(self) -> None:
        if not 0 <= self.difficulty < np.inf:
            raise ValueError(
                f"difficulty must be 0 (easy) or more (1 is realistic), not {self.difficulty}."
            )

    @property
    def name(self) -> str:
        """The file's name, without its suffix."""
        return f"{self.patient}_Seizure{self.number}"


def plan_patient(
    patient: str, seizures: int, theory: str, firing: str, seed: int, *, difficulty: float = 0.0
) -> list[Plan]:
    """Plan a patient's seizures, which share their directions to within about 10°.

    Parameters
    ----------
    patient : str
        The patient's name.
    seizures : int
        How many to plan.
    theory, firing : str
        What makes the waves, and what the multiunit firing does; see `Plan`.
    seed : int
        Seed of all that is planted.
    difficulty : float
        From 0 (easy) to 1 (realistic). It changes the voltages, and nothing that is planted.

    Returns
    -------
    list of Plan
    """
    if theory not in THEORIES:
        raise ValueError(f"theory must be one of {THEORIES}, not {theory!r}.")
    rng = np.random.default_rng(seed)
    front, speed = rng.uniform(-180, 180), np.exp(rng.uniform(np.log(0.3), np.log(2)))
    turns = np.cumsum(np.r_[rng.uniform(0, 360), rng.uniform(70, 290, 7)])
    sources = turns if theory != "both" else front + 180 + np.diff(turns)
    roughness = float(np.exp(np.random.default_rng([seed, 4]).uniform(*np.log(_ROUGHNESS))))
    plans = []
    for number in range(1, seizures + 1):
        duration, crossing, tilt = rng.uniform(58, 85), rng.uniform(15, 24), rng.normal(0, 10)
        courses: dict[str, tuple] = {
            "fixed": ([], sources),
            "switching": (np.cumsum(rng.uniform(12, 28, 7)), sources),
            "wavefront": ([crossing], [front, front + 180]),
            "both": ([crossing, crossing + rng.uniform(14, 20)], [front, front + 180, sources[0]]),
        }
        changes, directions = courses[theory]
        edges = [0, *(t for t in changes if t < duration - 12), duration]
        epochs = tuple(
            (float(start), float(end), _wrapped(direction + tilt))
            for start, end, direction in zip(edges, edges[1:], directions)
        )
        pace = float(np.clip(speed * rng.lognormal(0, 0.2), 0.3, 2))
        truth = (duration, epochs, crossing, _wrapped(front + tilt), pace, difficulty, roughness)
        plans.append(Plan(patient, number, theory, firing, int(rng.integers(2**31)), *truth))
    return plans


def cohort_plans(seed: int = 0, *, difficulty: float = 1.0) -> list[Plan]:
    """Plan the synthetic cohort: 11 patients and 31 seizures, by default as hard as real ones."""
    rows = enumerate(PATIENTS.items(), 100 * seed)
    return [
        plan
        for k, (name, kind) in rows
        for plan in plan_patient(name, *kind, seed=k, difficulty=difficulty)
    ]


def planted_direction(plan: Plan, times_s: np.ndarray, margin: float = 0.0) -> np.ndarray:
    """Return the planted direction in degrees; NaN unless `margin` s or more inside an epoch.

    Parameters
    ----------
    plan : Plan
        The seizure.
    times_s : array
        Times from its onset.
    margin : float
        Time in s to leave out at each end of an epoch.

    Returns
    -------
    array
    """
    directions = np.full(len(times_s), np.nan)
    for start, end, direction in plan.epochs:
        directions[(times_s >= start + margin) & (times_s < end - margin)] = direction
    return directions


def discharges(plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """Return the time and direction of each discharge. They slow down as the seizure goes on."""
    rng = np.random.default_rng([plan.seed, 1])
    rates, times = (rng.uniform(3.5, 5), rng.uniform(2.3, 3)), [0.2]
    while times[-1] < plan.duration_s:
        times.append(
            times[-1] + rng.lognormal(0, 0.15) / np.interp(times[-1], (0, plan.duration_s), rates)
        )
    at = np.array(times[:-1])
    return at, planted_direction(plan, at) + rng.normal(0, JITTER_DEG, len(at))


def directions_only(
    theory: str, seed: int, seizures: tuple = (3, 3, 3, 3, 2, 2, 2, 2)
) -> pd.DataFrame:
    """Return a synthetic cohort as directions alone, measured from each seizure's wavefront.

    It skips voltages, so that hundreds of cohorts can test a statistic. In their place each
    direction gets 20° of error, one in five is random, and the crossing time is off by 2 s (SD).
    That gives the DI of a typical realistic patient, but no correlation in time.
    The default size is the paper's: 20 seizures with a wavefront, in 8 patients.

    Parameters
    ----------
    theory : str
        One of `THEORIES`.
    seed : int
        Seed of the cohort.
    seizures : tuple of int
        The number of seizures of each patient.

    Returns
    -------
    DataFrame
        A row per discharge: `time_s`, `direction_deg`, `patient` and `seizure`.
    """
    rng, tables = np.random.default_rng(seed), []
    for k, count in enumerate(seizures):
        for plan in plan_patient(f"S{k + 1}", count, theory, "front", int(rng.integers(2**31))):
            times, angles = discharges(plan)
            lost = rng.random(len(times)) < 0.2
            angles += np.where(lost, rng.uniform(0, 360, len(times)), rng.normal(0, 20, len(times)))
            columns = {
                "time_s": times - plan.front_time_s + rng.normal(0, 2),
                "direction_deg": (angles - plan.front_direction_deg + 180) % 360 - 180,
            }
            tables.append(pd.DataFrame(columns | {"patient": plan.patient, "seizure": plan.name}))
    return pd.concat(tables, ignore_index=True)


def _wrapped(angle: float) -> float:
    return float((angle + 180) % 360 - 180)
