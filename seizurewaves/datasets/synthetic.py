"""Turn a plan into a synthetic seizure file in the OSF layout. No estimator's code is used."""

from pathlib import Path

import numpy as np
from scipy import fft
from scipy.io import savemat

from ..io._writing import replacing
from ..recording import Recording
from .clip import utah_positions
from .plans import Plan, discharges

FS = 1000.0
PADDING_S = 10.0
UV_PER_COUNT = 0.25
_XY = utah_positions() - utah_positions().mean(axis=0)
# The bends of a realistic front, set from the human clip's `truth.signal_statistics`.
_LASTING_MM = 0.4  # RMS of the bend that a seizure's discharges share
_LASTING_REACH_MM = 1.5
_CHANGING_REACH_MM = 5.0
_MEMORY = 0.7  # correlation of the changing bend from one discharge to the next


def lags(direction_deg: float, speed_mm_s: float, distance_mm: float) -> np.ndarray:
    """Return the delays in s, after the array's centre, of a ring from `distance_mm` upstream.

    Parameters
    ----------
    direction_deg, speed_mm_s : float
        The wave's direction of travel at the centre, and its speed.
    distance_mm : float
        From the ring's source to the centre.

    Returns
    -------
    array
        One delay for each electrode of a Utah array.
    """
    heading = np.radians(direction_deg)
    source = -distance_mm * np.array([np.cos(heading), np.sin(heading)])
    return (np.linalg.norm(_XY - source, axis=1) - distance_mm) / speed_mm_s


def background(samples: int, fs: float, rng: np.random.Generator) -> np.ndarray:
    """Return noise of unit SD, with 1/f power, that electrodes share over about a millimetre.

    Parameters
    ----------
    samples : int
        Length of the noise.
    fs : float
        Sampling rate in Hz.
    rng : Generator
        The source of randomness.

    Returns
    -------
    array
        Samples × the 96 channels of a Utah array.
    """
    n = fft.next_fast_len(samples, real=True)
    spectrum = fft.rfft(rng.standard_normal((96, n), np.float32))
    spectrum /= np.sqrt(np.maximum(fft.rfftfreq(n, 1 / fs), 0.5))
    shared = np.linalg.cholesky(np.exp(-np.linalg.norm(_XY[:, None] - _XY, axis=2)))
    noise = fft.irfft(spectrum, n)[:, :samples].T @ shared.T.astype(np.float32)
    return noise / noise.std()


def _smooth_fields(count: int, reach_mm: float, rng: np.random.Generator) -> np.ndarray:
    """Return random surfaces (count × electrodes) of zero mean, whose local slopes have SD 1."""
    covariance = np.exp(-((_XY[:, None] - _XY) ** 2).sum(axis=2) / (2 * reach_mm**2))
    fields = rng.standard_normal((count, 96)) @ np.linalg.cholesky(covariance + 1e-6 * np.eye(96)).T
    return reach_mm * (fields - fields.mean(axis=1, keepdims=True))


def _bends(plan: Plan, count: int) -> np.ndarray:
    """Return how far, in mm, each of `count` fronts trails its ring at each electrode.

    One part lasts the seizure, and has no tilt. The other changes between discharges, and is broad
    enough to tilt the front on the array. Neither favours a direction, so the planted one holds.
    """
    rng = np.random.default_rng([plan.seed, 5])
    lasting = _smooth_fields(1, _LASTING_REACH_MM, rng)[0]
    lasting -= _XY @ np.linalg.lstsq(_XY, lasting)[0]
    changing = _smooth_fields(count, _CHANGING_REACH_MM, rng)
    for k in range(1, count):
        changing[k] = _MEMORY * changing[k - 1] + np.sqrt(1 - _MEMORY**2) * changing[k]
    return plan.difficulty * (_LASTING_MM * lasting / lasting.std() + plan.roughness * changing)


def voltages(plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """Return the LFP in µV, from 10 s before the seizure to 10 s after, and its bad channels."""
    rng = np.random.default_rng([plan.seed, 2])
    times = np.arange(round((plan.duration_s + 2 * PADDING_S) * FS)) / FS - PADDING_S
    lfp = np.zeros((len(times), 96), np.float32)
    width, slow, lead = rng.uniform(0.011, 0.022), rng.uniform(0.15, 0.4), rng.uniform(0, 0.2)
    height, speed, distance = rng.uniform(400, 900), rng.uniform(120, 350), rng.uniform(8, 25)
    latency = rng.normal(0, 0.0005, 96)
    moments, directions = discharges(plan)
    for time, direction, bend in zip(moments, directions, _bends(plan, len(moments))):
        near = slice(*np.searchsorted(times, [time - 0.15, time + 0.35]))
        size, stretch, pace, swell = rng.lognormal(0, 0.15, 4)
        delay = lags(direction, pace * speed, distance) + latency + rng.normal(0, 0.0005, 96)
        delay += bend / (pace * speed)
        u = ((times[near, None] - time - delay) / (stretch * width)).astype(np.float32)
        shape = (
            lead * np.exp(-((u + 2) ** 2))
            - np.exp(-(u**2))
            + swell * slow * np.exp(-((u / 3 - 2) ** 2))
        )
        lfp[near] += size * height * shape
    lfp *= rng.lognormal(0, 0.1, 96)
    lfp += rng.uniform(40, 80) * background(len(times), FS, rng)
    mains = np.sin(2 * np.pi * 60 * times)
    lfp += np.outer(mains, rng.uniform(10, 40, 96)) + rng.normal(0, 100, 96)
    bad = rng.choice(96, rng.integers(3, 9), replace=False)
    for kind, channel in enumerate(bad):  # dead, noisy or humming
        faults = [0 * mains, rng.normal(0, 2 * height, len(times)), 3 * height * mains]
        lfp[:, channel] = faults[kind % 3]
    return lfp, np.sort(bad)


def firing(plan: Plan) -> list[np.ndarray]:
    """Return each electrode's multiunit times in s: background, bursts and any tonic band."""
    rng = np.random.default_rng([plan.seed, 3])
    moments, span = discharges(plan)[0], (-PADDING_S, plan.duration_s + PADDING_S)
    crossing = plan.front_time_s + rng.normal(0, 0.12, 96)
    if plan.firing == "front":
        crossing += lags(plan.front_direction_deg, plan.front_speed_mm_s, rng.uniform(12, 30))
    width, peak = rng.uniform(0.5, 0.9), rng.uniform(80, 220) * (plan.firing != "none")
    trains = []
    for arrival in crossing:
        gain = rng.lognormal(0, 0.3) * (0.05 if rng.random() < 0.08 else 1)  # some hear few cells
        steady = rng.uniform(*span, rng.poisson(gain * 5 * (span[1] - span[0])))
        recruited = (moments > arrival) & (plan.firing != "none")
        bursts = np.repeat(moments, rng.poisson(gain * np.where(recruited, 5, 1.5)))
        tonic = rng.normal(arrival, width, rng.poisson(gain * peak * width * np.sqrt(2 * np.pi)))
        trains.append(np.sort(np.r_[steady, bursts + rng.normal(0, 0.012, len(bursts)), tonic]))
    return trains


def seizure_recording(plan: Plan) -> Recording:
    """Return a planned seizure without going through a file."""
    lfp, bad = voltages(plan)
    return Recording(
        lfp,
        FS,
        utah_positions(),
        start=-PADDING_S,
        duration=plan.duration_s,
        spikes=firing(plan),
        bad=bad.tolist(),
        synthetic=True,
    )


def firing_only(plan: Plan) -> Recording:
    """Return a planned seizure's multiunit events with a flat placeholder for its voltages."""
    blank = np.zeros((round(plan.duration_s + 2 * PADDING_S), 96))
    return Recording(
        blank, 1.0, utah_positions(), start=-PADDING_S, spikes=firing(plan), synthetic=True
    )


def write_seizure(plan: Plan, path: Path) -> None:
    """Write a planned seizure as a MAT file. Every other one leaves its bad channels unlisted."""
    lfp, bad = voltages(plan)
    grid = np.rint(utah_positions() / 0.4).astype(int)
    channel_map, events = np.full((10, 10), -1), np.empty(96, object)
    channel_map[tuple(grid.T - 1)] = np.arange(1, 97)
    events[:] = firing(plan)
    fields = {
        "LFP": np.rint(lfp / UV_PER_COUNT).clip(-32768, 32767).astype(np.int16),
        "Units": f"{UV_PER_COUNT} microvolts",
        "SamplingRate": FS,
        "Duration": plan.duration_s,
        "Padding": [PADDING_S, PADDING_S],
        "EventTimes": events,
        "Position": grid,
        "Map": channel_map,
        "Patient": plan.patient,
        "Seizure": str(plan.number),
        "Synthetic": 1,
    }
    with replacing(path) as temporary, temporary.open("wb") as file:
        savemat(file, fields | ({"BadChannels": bad + 1} if plan.number % 2 else {}))
        file.seek(0)  # in place of the date, so that the same plan gives the same bytes
        file.write(b"MATLAB 5.0 MAT-file, a synthetic seizure made by seizurewaves".ljust(116))
