"""A long synthetic recording between seizures, with planted IEDs and artifacts."""

import numpy as np
import pandas as pd

from ..recording import Recording
from .clip import utah_positions
from .synthetic import background, lags

FS = 500.0
#: Events a minute. A "jolt" moves every channel far and a "tap" as far as an IED does, a "pop" hits
#: a few channels, and "muscle" is a burst of noise on all.
RATES = {"ied": 8.0, "jolt": 0.6, "tap": 0.1, "pop": 1.0, "muscle": 0.5}


def interictal_recording(
    minutes: int,
    direction_deg: float = 30.0,
    seed: int = 0,
    *,
    opposite_share: float = 0.3,
    speeds_mm_s: tuple[float, float] = (200.0, 350.0),
    firing: float = 1.5,
) -> tuple[Recording, pd.DataFrame]:
    """Return a recording at 500 Hz, and the `time_s`, `kind` and `direction_deg` of its events.

    Parameters
    ----------
    minutes : int
        Length of the recording.
    direction_deg : float
        Most IEDs travel near this direction.
    seed : int
        Seed of all that is random.
    opposite_share : float
        The share of IEDs that go the opposite way, with the same waveform.
    speeds_mm_s : tuple
        Typical speed of the usual and of the opposite IEDs.
    firing : float
        Mean number of multiunit events that an IED adds to each electrode.

    Returns
    -------
    Recording, DataFrame
    """
    if not (0 <= opposite_share <= 1 and min(speeds_mm_s) > 0 and firing >= 0):
        raise ValueError(
            "opposite_share must be from 0 to 1, speeds_mm_s positive and firing 0 or more; they"
            f" are {opposite_share}, {speeds_mm_s} and {firing}."
        )
    rng, minute = np.random.default_rng(seed), round(60 * FS)
    lfp = np.empty((minutes * minute, 96), np.float32)
    for first in range(0, len(lfp), minute):
        noise = 30 * background(minute, FS, rng)
        lfp[first : first + minute] = noise - np.linspace(noise[0], noise[-1], minute)  # no seams
    count = round(minutes * sum(RATES.values()))
    times = (
        np.sort(rng.choice(np.arange(2, 60 * minutes - 2, 1.5), count, replace=False))
        + rng.random(count) / 2
    )
    kinds = rng.choice(list(RATES), count, p=np.array(list(RATES.values())) / sum(RATES.values()))
    opposite = rng.random(count) < opposite_share
    directions = direction_deg + 180 * opposite + np.degrees(rng.vonmises(0, 7, count))
    trains = [[rng.uniform(0, 60 * minutes, rng.poisson(60 * minutes))] for _ in range(96)]
    gains = rng.lognormal(0, 0.15, 96)
    for time, kind, direction, back in zip(times, kinds, directions, opposite):
        near = np.arange(round((time - 0.3) * FS), round((time + 0.5) * FS))
        t = near[:, None] / FS - time
        if kind == "ied":
            speed = speeds_mm_s[int(back)] * rng.lognormal(0, 0.2)
            delay = lags(direction, speed, 15) + rng.normal(0, 0.001, 96)
            u = (t - delay) / rng.uniform(0.009, 0.014)
            lfp[near] += (
                800
                * rng.lognormal(0, 0.2)
                * gains
                * (0.25 * np.exp(-((u / 6 - 1.6) ** 2)) - np.exp(-(u**2)))
            )
            for train, arrival in zip(trains, time + delay):
                train.append(rng.normal(arrival, 0.008, rng.poisson(firing)))
        elif kind == "muscle":
            lfp[near] += 700 * rng.standard_normal((len(near), 96)) * np.exp(-((t / 0.12) ** 2))
        else:
            size = {
                "jolt": rng.uniform(4000, 8000),
                "tap": 800,
                "pop": 3000 * (rng.random(96) < 0.04),
            }[kind]
            lfp[near] -= size * np.exp(-((t / 0.01) ** 2))
    lfp[:, rng.choice(96, 2, replace=False)] = 0
    spikes = [np.concatenate(train) for train in trains]
    recording = Recording(
        lfp,
        FS,
        utah_positions(),
        spikes=spikes,
        name="Synthetic interictal",
        synthetic=True,
        paper_rules=True,
    )
    planted = np.where(kinds == "ied", (directions + 180) % 360 - 180, np.nan)
    return recording, pd.DataFrame({"time_s": times, "kind": kinds, "direction_deg": planted})
