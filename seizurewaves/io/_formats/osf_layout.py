"""The variables of a seizure file from the paper's OSF project."""

from typing import Any

import numpy as np

from ...filters import LFP_RATE_HZ
from .._source import Source, array_source, scale_of

UTAH_PITCH_MM = 0.4
_MAP_ALONE = (
    "Positions come from Map alone, read as the paper's authors define it: Map(x, y) is the channel"
    " at (x, y), so the row number is x. If its columns run along x instead, every direction is"
    " mirrored: transpose Map, or add Position."
)


def is_osf_layout(fields: dict[str, Any]) -> bool:
    """Return whether these variables, by lower-case name, are laid out as on OSF."""
    telling = {"padding", "eventtimes"} & set(fields)
    return "samplingrate" in fields and bool(telling) and bool({"lfp", "data"} & set(fields))


def open_osf(fields: dict[str, Any]) -> Source:
    """Offer the seizure in these variables, given by lower-case name."""
    samples: Any = fields["lfp"] if _numbers(fields.get("lfp")).size else fields.get("data")
    if np.ndim(samples) != 2:
        raise ValueError("LFP (or Data) must be a time × channel array.")
    samples = np.asarray(samples)
    unit = fields.get("units")
    scale, note = scale_of(unit if isinstance(unit, str) else "", "0.25 microvolts")
    source = array_source(samples.T if len(samples) < samples.shape[1] else samples, scale)
    n = len(source.names)
    rate, padding, duration = (
        _numbers(fields.get(k)).astype(float) for k in ("samplingrate", "padding", "duration")
    )
    if rate.size != 1 or padding.size == 0:
        raise ValueError(
            "SamplingRate must be one number, and Padding the seconds before and after."
        )
    source.fs, source.onset, source.is_clip = rate[0], padding[0], True
    source.end = (
        padding[0] + duration[0] if duration.size else source.n_samples / rate[0] - padding[-1]
    )
    _check_length(source, source.end + padding[-1])
    if _numbers(fields.get("position")).size:
        grid = np.asarray(fields["position"], dtype=float)
        source.positions = UTAH_PITCH_MM * (grid.T if grid.shape == (2, n) else grid)
    elif np.ndim(fields.get("map", 0)) == 2:
        source.positions, source.positions_doubt = _mapped(fields["map"], n), _MAP_ALONE
    if "badchannels" in fields:
        source.bad = _bad_channels(_numbers(fields["badchannels"]), n)
    events = fields.get("eventtimes")
    if isinstance(events, list | np.ndarray) and len(events):
        source.spikes = _spikes(events, n, onset=padding[0])
    if (
        isinstance(patient := fields.get("patient"), str)
        and np.size(fields.get("seizure", [])) == 1
    ):
        source.name = f"{patient}_Seizure{str(fields['seizure']).removesuffix('.0')}"
    source.synthetic = bool(_numbers(fields.get("synthetic")).any())
    source.notes += [f"Read in the OSF layout, at {UTAH_PITCH_MM} mm pitch.", note]
    return source


def _bad_channels(bad: np.ndarray, n: int) -> list[int]:
    """Return BadChannels counted from 0."""
    if bad.size == n and np.isin(bad, (0, 1)).all():  # a flag per channel
        bad = np.flatnonzero(bad) + 1
    if not np.isin(bad, np.arange(1, n + 1)).all():
        raise ValueError(f"BadChannels must count from 1 to {n}, but it is {bad.tolist()}.")
    return (bad.astype(int) - 1).tolist()


def _spikes(events: list | np.ndarray, n: int, onset: float) -> list[np.ndarray]:
    """Return EventTimes, which count from onset, in s from the first sample."""
    if len(events) != n:
        raise ValueError(f"EventTimes has {len(events)} cells for {n} channels.")
    trains = [_numbers(cell).astype(float) for cell in events]
    return [times[np.isfinite(times)] + onset for times in trains]


def _check_length(source: Source, stated_s: float) -> None:
    """Hold the rate against Duration and Padding, since a wrong one scales every speed."""
    actual_s, implied = source.n_samples / (source.fs or np.nan), source.n_samples / stated_s
    if abs(actual_s - stated_s) <= 1:
        return
    conflict = (
        f"At its SamplingRate the file lasts {actual_s:g} s, but Duration and Padding make"
        f" {stated_s:g} s"
    )
    if abs(implied / LFP_RATE_HZ - 1) < 0.02 and actual_s < stated_s / 1.5:
        source.fs = LFP_RATE_HZ
        source.notes.append(
            f"{conflict}. That fits 1 kHz, so the rate is taken to be from before downsampling."
        )
    elif actual_s >= (source.end or 0) - 1:
        source.notes.append(f"{conflict}. The padding at its end is taken to differ.")
    else:
        raise ValueError(f"{conflict}, which implies {implied:.4g} Hz.")


def _numbers(value: Any) -> np.ndarray:
    """Undo the readers' squeezing: an empty or single value becomes a vector again."""
    return np.empty(0) if value is None else np.ravel(value, order="K")


def _mapped(channel_map: np.ndarray, n: int) -> np.ndarray:
    """Return positions in mm, given that Map(Position(k, 1), Position(k, 2)) = k."""
    positions = np.full((n, 2), np.nan)
    for cell in np.argwhere((channel_map >= 1) & (channel_map <= n)):
        positions[int(channel_map[tuple(cell)]) - 1] = UTAH_PITCH_MM * (cell + 1)
    return positions
