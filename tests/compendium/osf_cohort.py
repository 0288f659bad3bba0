"""A small, easy synthetic cohort in the layout of the paper's files.

Its fronts are flat, as at difficulty 0. Each discharge has a sharp part above 14 Hz, which
max-descent times, and a faint slow part below 13 Hz, which is all that group delay reads. The two
parts travel independently, so each method has a truth of its own.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, stats
from scipy.io import savemat

from seizurewaves.datasets.clip import utah_positions

FS = 500
PADDING_S = 5
WAVE_MM_S = 300
STEADY_HZ = 5
XY = utah_positions() - utah_positions().mean(axis=0)
GAIN = np.where(np.arange(96) % 8 == 3, 0.5, 1)  # the rule of 1 SD drops just the weak electrodes


@dataclass(frozen=True)
class Front:
    """A band of firing whose rate on each electrode is a Gaussian in time."""

    time_s: float
    direction_deg: float
    speed_mm_s: float
    peak_hz: float
    sd_s: float

    @property
    def arrivals_s(self):
        return self.time_s + XY @ unit(self.direction_deg) / self.speed_mm_s


@dataclass(frozen=True)
class Seizure:
    """Waves that turn right round at each flip. Just before `reversal_s` they follow the front."""

    patient: str
    number: int
    duration_s: float
    reversal_s: float
    flips_s: dict  # by method, from the reversal
    apart_deg: float  # between the methods, while neither has flipped without the other
    scatter_deg: float  # of the sharp parts; it grows to this by the end
    sway_deg: float  # of the slow parts, once in 20 s
    dead: int  # electrodes
    front: Front | None = None

    @property
    def name(self):
        return f"{self.patient} s{self.number}"

    @property
    def good(self):
        return ~np.isin(np.arange(96), 7 * np.arange(self.dead))

    @property
    def times_s(self):
        """About four discharges a second. They go on in the padding, to fill the edge windows."""
        beats = np.arange(0.375 - PADDING_S, self.duration_s + PADDING_S - 0.3, 0.25)
        return beats + np.random.default_rng(0).uniform(-0.04, 0.04, len(beats))

    @property
    def jumbled(self):
        """Which sharp parts are no wave: a second of them, too short a gap to cut an interval."""
        return np.abs(self.times_s - (self.duration_s - 4)) < 0.5

    def directions_deg(self, method):
        times = self.times_s
        flips = np.array(self.flips_s[method])
        turns = flips.searchsorted(times - self.reversal_s) - flips.searchsorted(0)
        course = (self.front.direction_deg if self.front else 0) + 180 * turns
        if method == "gd":
            return course + self.apart_deg / 2 + self.sway_deg * np.sin(2 * np.pi * times / 20)
        size = self.scatter_deg * np.interp(times, [0, self.duration_s], [0.3, 1])
        return course - self.apart_deg / 2 + size * np.resize([0, 1, 0, -1], len(times))


def flips(md, gd):
    return {"md": md, "gd": gd}


# P1 is the first patient to leave the aligned and the reversed course, on either side of 0.
# fmt: off
COHORT = [
    Seizure("P1", 1, 64, 34, flips((-8, 0, 12), (-14, 0, 18)), 14, 35, 12, 2,
            Front(33, 40, 0.25, 120, 0.9)),
    Seizure("P2", 1, 16, 0, flips((), ()), 70, 60, 30, 9),
    Seizure("P2", 2, 8, 0, flips((), ()), 110, 70, 35, 3),
    Seizure("P3", 1, 60, 16, flips((), (0, 20)), 4, 25, 8, 4,
            Front(14, -100, 0.3, 300, 0.5)),
    Seizure("P3", 2, 69, 17, flips((0, 15, 21, 30, 37, 45), (0,)), 30, 45, 20, 1,
            Front(19, 170, 0.4, 160, 0.6)),
    Seizure("P3", 3, 60, 16, flips((0, 13, 31, 38), (0, 20)), 20, 15, 5, 0,
            Front(13, -20, 0.5, 200, 0.75)),
    Seizure("P11", 1, 54, 30, flips((-10, 0), (0,)), 8, 52, 16, 5,
            Front(32, 115, 0.8, 420, 0.4)),
]
# fmt: on
WITH_FRONT = [seizure for seizure in COHORT if seizure.front]


def unit(direction_deg):
    return np.array([np.cos(np.radians(direction_deg)), np.sin(np.radians(direction_deg))])


def pulses(arrivals_s, band_hz, samples):
    """Sum pulses of unit height, within a band, that fall fastest at discharges × channels."""
    position = (arrivals_s + PADDING_S) * FS
    before, channel = position.astype(int), np.arange(96)
    train = np.zeros((samples, 96))
    train[before, channel] = 1 - position % 1
    train[before + 1, channel] = position % 1
    low, high = band_hz
    within = np.clip((fft.rfftfreq(samples, 1 / FS) - low) / (high - low), 0, 1)
    spectrum = 1j * np.sin(np.pi * within) ** 2
    spectrum /= fft.irfft(spectrum, samples).max()
    return fft.irfft(fft.rfft(train, axis=0) * spectrum[:, None], samples, axis=0)


def voltages(seizure):
    rng, samples = np.random.default_rng(1), round((seizure.duration_s + 2 * PADDING_S) * FS)
    sharp, slow = ((XY @ unit(seizure.directions_deg(m))).T / WAVE_MM_S for m in ("md", "gd"))
    # A bowl has no tilt, so no plane fits it.
    sharp[seizure.jumbled] = (XY**2).sum(axis=1) / 1000
    lfp = 1000 * pulses(seizure.times_s[:, None] + sharp, (14, 50), samples)
    lfp += 60 * pulses(seizure.times_s[:, None] + slow, (0, 14), samples)
    return (lfp + rng.normal(0, 5, lfp.shape)) * seizure.good


def firing(seizure):
    """Return each electrode's events, evenly spread under its rate, so free of counting noise."""
    steady = np.arange(-PADDING_S, seizure.duration_s + PADDING_S, 1 / STEADY_HZ)
    trains, front = np.empty(96, object), seizure.front
    for k in range(96):
        tonic = []
        if front:
            count = round(GAIN[k] * front.peak_hz * front.sd_s * np.sqrt(2 * np.pi))
            shares = (np.arange(count) + 0.5) / count
            tonic = stats.norm.ppf(shares, front.arrivals_s[k], front.sd_s)
        trains[k] = np.sort(np.r_[steady + k / 96 / STEADY_HZ, tonic])
    return trains


def write(seizure, path):
    """Write a seizure without the field that would mark it as synthetic."""
    fields = {
        "LFP": np.rint(4 * voltages(seizure)).astype(np.int16),
        "Units": "0.25 microvolts",
        "SamplingRate": float(FS),
        "Duration": float(seizure.duration_s),
        "Padding": [float(PADDING_S)] * 2,
        "EventTimes": firing(seizure),
        "Position": np.rint(utah_positions() / 0.4).astype(int),
    }
    savemat(path, fields)
    return path
