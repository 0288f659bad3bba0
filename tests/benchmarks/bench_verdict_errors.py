"""Error rates of `verdict` on synthetic recordings, on a Utah array and a 10 mm grid."""

import numpy as np
import pandas as pd

import seizurewaves as sw
from seizurewaves.datasets.examples import fetch_example
from seizurewaves.datasets.patterns import NULLS, null_recording, planted_pattern
from tests.planted import UTAH, grid, mean_waveform, off_by

ARRAYS = {"Utah": (UTAH, 0.4, (100, 1000)), "grid": (grid(8, 10), 10, (200, 2000))}


def trial(pattern, array, waveform, seed):
    """Plant at a random speed and direction. Every other centre is off the array's middle."""
    (positions, pitch, speeds), rng = ARRAYS[array], np.random.default_rng([seed, 1])
    direction, speed = rng.uniform(-180, 180), np.exp(rng.uniform(*np.log(speeds)))
    anywhere = rng.uniform(positions.min(axis=0) + pitch, positions.max(axis=0) - pitch)
    centre = anywhere if seed % 2 else positions.mean(axis=0)
    truth = {"direction_deg": direction, "speed_mm_s": speed, "centre_mm": centre}
    found = sw.verdict(planted_pattern(pattern, positions, **truth, waveform=waveform, seed=seed))
    low, high = found.direction_ci_deg
    return {
        "named": found.pattern == pattern,
        "direction": off_by(found.direction_deg, direction),
        "speed": 100 * abs(found.speed_mm_s / speed - 1),
        "covered": (direction - low) % 360 <= (high - low) % 360,
        "centre": np.hypot(*((found.centre_mm or np.nan) - centre)) / pitch,
    }


def false_alarms(positions, kind, seconds, seeds):
    recordings = (null_recording(kind, positions, seconds=seconds, seed=k) for k in seeds)
    return 100 * np.mean([sw.verdict(r, seed=k).is_traveling for r, k in zip(recordings, seeds)])


def nulls(trials):
    rates = []
    kinds = [(kind, 10) for kind in NULLS] + [("smooth noise", 60)]  # a minute has windows
    for array, (positions, *_) in ARRAYS.items():
        for number, (kind, seconds) in enumerate(kinds):
            seeds = range(number * trials, (number + 1) * trials)
            rates.append(false_alarms(positions, kind, seconds, seeds))
            yield f"{array}, {seconds} s of {kind}: called traveling (%)", rates[-1], None, 10
    yield "all nulls: called traveling (%)", np.mean(rates), None, 7


def measure(trials=100):
    yield from nulls(trials)
    yield from planted(trials)


def planted(trials):
    waveform = mean_waveform(sw.read(fetch_example("example_seizure_waves.mat")))
    for array in ARRAYS:
        for pattern in ("plane", "source", "sink", "rotating"):
            table = pd.DataFrame(trial(pattern, array, waveform, seed) for seed in range(trials))
            name = f"{array}, {pattern}"
            if pattern == "plane":
                yield f"{name}: named (%)", 100 * table.named.mean(), 99, None
                yield f"{name}: largest direction error (°)", table.direction.max(), None, 5
                yield f"{name}: largest speed error (%)", table.speed.max(), None, 15
                yield f"{name}: interval covers (%, to 98)", 100 * table.covered.mean(), 90, 98
            else:
                right = table.named & (table.centre <= 0.5)
                yield f"{name}: named, centre within half a pitch (%)", 100 * right.mean(), 90, None
