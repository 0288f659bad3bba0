"""Test whether the waves reverse as the wavefront passes.

Every function takes a *relative* table: one method's wave tables for many seizures, with the
columns `patient` and `seizure`, times from the wavefront's crossing and directions from its own.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import fftconvolve

from .. import circular, resampling
from .windows import WINDOW_S, sliding, window_sums

STEP_S = 0.1
MAX_SHIFT_S = 10.0
MIN_OBSERVATIONS = 10
MIN_PATIENTS = 3
NEAR_S = (2.5, 7.5)  # the epochs before and after the shift, in s from it
TIMES_S = np.round(np.arange(-30, 60.05, STEP_S), 1)
_REACH = round(MAX_SHIFT_S / STEP_S)


def relative_to(waves: pd.DataFrame, time_s: float, direction_deg: float) -> pd.DataFrame:
    """Return a wave table with its times and directions measured from a wavefront's.

    Parameters
    ----------
    waves : DataFrame
        A wave table.
    time_s, direction_deg : float
        When the wavefront crosses the array, and its direction of travel.

    Returns
    -------
    DataFrame
        A copy, in which 0° is with the wavefront and 180° against it.
    """
    turned = circular.wrap(waves.direction_deg - direction_deg)
    return waves.assign(time_s=waves.time_s - time_s, direction_deg=turned)


def epoch_means(relative: pd.DataFrame, span_s: tuple[float, float] = (0, np.inf)) -> pd.DataFrame:
    """Return each seizure's mean direction `before` and `after` time 0, and whether they fit.

    The epochs lie between `span_s` seconds either side. `aligned` means that the first is within
    90° of the wavefront's direction, and `reversed` that the second is not.
    """
    inside = relative.time_s.abs().between(*span_s)
    epochs = {"before": inside & (relative.time_s < 0), "after": inside & (relative.time_s >= 0)}
    means = pd.DataFrame(
        {
            name: relative.direction_deg.where(rows)
            .groupby(relative.seizure, sort=False)
            .agg(circular.mean)
            for name, rows in epochs.items()
        },
        dtype=float,
    )
    means = means.assign(aligned=means.before.abs() < 90, reversed=means.after.abs() > 90)
    return means.assign(both=means.aligned & means.reversed)


def best_shifts(relative: pd.DataFrame) -> pd.Series:
    """Return the time in s, within ±10, at which each seizure best steps from 0° to 180°.

    It is the highest peak in the cross-correlation of that step, 5 s each side, with the absolute
    mean direction. Without a peak it is 0.
    """
    groups = relative.groupby("seizure", sort=False)
    steps = {name: _best_steps(waves, np.zeros(1))[0] for name, waves in groups}
    return STEP_S * pd.Series(steps, dtype=float)


def at_best_shift(relative: pd.DataFrame) -> pd.DataFrame:
    """Return the table with each seizure's time 0 moved to its best shift."""
    return relative.assign(time_s=relative.time_s - relative.seizure.map(best_shifts(relative)))


def by_patient(relative: pd.DataFrame, measure: str = "direction_deg") -> pd.DataFrame:
    """Return a measure of `windows.sliding` by time (rows) and patient, pooling their seizures."""
    groups = relative.groupby("patient", sort=False)
    curves = {
        name: sliding(waves, TIMES_S, fewest=MIN_OBSERVATIONS)[measure] for name, waves in groups
    }
    return pd.DataFrame(curves, index=pd.Index(TIMES_S, name="time_s"), dtype=float)


@dataclass(frozen=True, eq=False)
class RotationNull:
    """The outcome of `rotation_null`. A jump is the mean curve after the shift minus before."""

    jump_deg: float
    p_value: float
    null_jumps_deg: np.ndarray
    band_deg: pd.DataFrame  #: The `low`, `mean` and `high` of 95% of null curves, by time.


def rotation_null(relative: pd.DataFrame, rotations: int = 999, seed: int = 0) -> RotationNull:
    """Test the reversal against wavefronts whose direction has nothing to do with the waves.

    Each draw turns every patient's wavefronts by one random angle and redoes the analysis,
    including the choice of the best shift, which makes a transient by itself. The p-value is NaN
    with fewer than three patients.

    Parameters
    ----------
    relative : DataFrame
        One method's waves from `relative_to`, with columns `patient` and `seizure`.
    rotations, seed : int
        Number and seed of the draws.

    Returns
    -------
    RotationNull
    """
    if rotations < 1:
        raise ValueError(f"rotations must be 1 or more, not {rotations}.")
    rng = np.random.default_rng(seed)
    total, patients = np.zeros((2, 1 + rotations, len(TIMES_S)))
    for _, waves in relative.groupby("patient", sort=False):
        curves = _patient_curves(waves, np.r_[0, rng.uniform(-180, 180, rotations)])
        total += np.nan_to_num(curves)
        patients += np.isfinite(curves)
    mean = pd.DataFrame(total / np.where(patients >= MIN_PATIENTS, patients, np.nan))
    near = (np.abs(TIMES_S) >= NEAR_S[0]) & (np.abs(TIMES_S) <= NEAR_S[1])
    after, before = (mean.loc[:, near & (sign * TIMES_S > 0)].mean(axis=1) for sign in (1, -1))
    jumps = (after - before).to_numpy()
    null = mean.to_numpy()[1:]
    low, high = np.quantile(null, [0.025, 0.975], axis=0)  # NaN where any draw has too few patients
    band = pd.DataFrame(
        {"low": low, "mean": null.mean(axis=0), "high": high}, pd.Index(TIMES_S, name="time_s")
    )
    return RotationNull(jumps[0], resampling.p_value(jumps[0], jumps[1:]), jumps[1:], band)


def _patient_curves(waves: pd.DataFrame, turns_deg: np.ndarray) -> np.ndarray:
    """Return |`by_patient`| after `at_best_shift`, for every turn of the wavefront at once."""
    wide = STEP_S * np.arange(-_REACH, len(TIMES_S) + _REACH) + TIMES_S[0]
    vectors = np.zeros((len(turns_deg), len(TIMES_S)), complex)
    counts = np.zeros(vectors.shape)
    for _, seizure in waves.groupby("seizure"):
        unit = np.exp(1j * np.radians(seizure.direction_deg.to_numpy(float)))
        at = _best_steps(seizure, turns_deg)[:, None] + _REACH + np.arange(len(TIMES_S))
        vectors += window_sums(seizure.time_s, unit, wide)[at]
        counts += window_sums(seizure.time_s, np.isfinite(unit), wide)[at]
    turned = np.angle(vectors * np.exp(-1j * np.radians(turns_deg))[:, None], deg=True)
    return np.where(counts >= MIN_OBSERVATIONS, np.abs(turned), np.nan)


def _best_steps(waves: pd.DataFrame, turns_deg: np.ndarray) -> np.ndarray:
    """Return one seizure's best shift, in steps, for each turn of its wavefront."""
    half = round(WINDOW_S / STEP_S)
    grid = STEP_S * np.arange(-_REACH - half - 1, _REACH + half + 2)
    direction = sliding(waves, grid, fewest=1).direction_deg.to_numpy()
    # Both are centred on 90°, so that a gap in the data counts for neither side.
    centred = np.nan_to_num(np.abs(circular.wrap(direction - turns_deg[:, None])) - 90)
    match = fftconvolve(centred, np.sign(np.arange(half, -half - 1, -1))[None], "valid", 1).round(6)
    inner = match[:, 1:-1]
    is_peak = (inner > match[:, :-2]) & (inner >= match[:, 2:])
    return np.where(
        is_peak.any(axis=1), np.where(is_peak, inner, -np.inf).argmax(axis=1) - _REACH, 0
    )
