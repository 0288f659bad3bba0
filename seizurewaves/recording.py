"""The one container that every reader fills and every analysis takes."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, ClassVar

import numpy as np


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """Voltages from an electrode array, with the place of each electrode.

    Parameters
    ----------
    lfp : array, shape (samples, channels)
        Voltage in µV. It is never changed, and a floating-point array is not copied.
    fs : float
        Sampling rate in Hz.
    positions : array, shape (channels, 2 or 3)
        Electrode positions in mm.
    start : float
        Time of the first sample in s. Time 0 is seizure onset.
    duration : float, optional
        Length of the seizure in s.
    spikes : sequence of arrays, optional
        Multiunit event times in s, one array per channel.
    bad : sequence of int
        Channels to leave out, counted from 0.
    screened : bool, optional
        Whether `bad` is complete, so that the outlier rules need not run. By default it counts as
        complete if it lists any channel.
    channel_names : sequence of str
        One name per channel. By default, its number counted from 1.
    name : str
        What to call the recording in figures and reports.
    synthetic : bool
        Whether the data were generated, not recorded.
    band_passed : bool
        Whether `lfp` has had the paper's 1–50 Hz filter, so that max-descent must not repeat it.
    gaps : sequence of (start, stop), optional
        Times in s that no analysis may use. Stretches in which the channels are NaN or stand still
        are added to these, unless an empty list says that there are none.
    paper_rules : bool
        Whether the paper's outlier rules apply as published, even to a channel that is like its
        neighbours. That is so for a file in the layout of the paper's data.
    notes : sequence of str
        What the reader found and assumed. One that starts with "Warning: " is a reason for doubt.

    Examples
    --------
    >>> Recording(np.zeros((500, 3)), 250.0, [[0, 0], [1, 0], [0, 1]], start=-1)
    Recording(3 channels, 250 Hz, -1 to 1 s)
    """

    lfp: np.ndarray
    fs: float
    positions: np.ndarray
    _: KW_ONLY
    start: float = 0.0
    duration: float | None = None
    spikes: Sequence[np.ndarray] | None = None
    bad: Sequence[int] = ()
    screened: bool | None = None
    channel_names: Sequence[str] = ()
    name: str = ""
    synthetic: bool = False
    band_passed: bool = False
    gaps: Sequence[tuple[float, float]] | None = None
    paper_rules: bool = False
    notes: Sequence[str] = ()
    _found: ClassVar[Mapping[str, Any]] = {}  # what a screening has handed on; see _cleaning

    def __post_init__(self) -> None:
        lfp = _checked_lfp(self.lfp)
        n = lfp.shape[1]
        fs = np.asarray(self.fs, dtype=float).item()  # loadmat gives [[fs]]
        if not 0 < fs < np.inf:
            raise ValueError(f"The sampling rate fs must be a positive number of Hz, not {fs}.")
        if not np.isfinite(self.start):
            raise ValueError(f"start must be a finite time in s, not {self.start}.")
        if self.duration is not None and not 0 < self.duration < np.inf:
            raise ValueError(f"duration must be a positive time in s, not {self.duration}.")
        if len(self.channel_names) not in (0, n):
            raise ValueError(f"There are {len(self.channel_names)} names for {n} channels.")
        checked = {
            "lfp": lfp,
            "fs": fs,
            "start": float(self.start) + 0.0,  # not −0
            "positions": _checked_positions(self.positions, lfp.shape),
            "spikes": _checked_spikes(self.spikes, n),
            "bad": _checked_bad(self.bad, n),
            "gaps": _checked_gaps(self.gaps),
            "channel_names": tuple(map(str, list(self.channel_names) or range(1, n + 1))),
            "notes": tuple(self.notes),
        }
        for field, value in checked.items():
            object.__setattr__(self, field, value)

    @classmethod
    def from_mne(
        cls,
        raw: Any,
        positions: np.ndarray | None = None,
        *,
        onset: float = 0.0,
        end: float | None = None,
    ) -> "Recording":
        """Take the ECoG, sEEG and EEG channels of an MNE ``Raw``, with its bad channels.

        Parameters
        ----------
        raw : mne.io.Raw
            All its samples are kept.
        positions : array, shape (channels, 2 or 3), optional
            Positions of those channels in mm. By default, the montage's.
        onset, end : float
            The seizure's limits in s from the first sample.

        Returns
        -------
        Recording
            With voltages in µV.
        """
        picks = [
            k for k, kind in enumerate(raw.get_channel_types()) if kind in ("ecog", "seeg", "eeg")
        ]
        if not picks:
            raise ValueError("The Raw has no ECoG, sEEG or EEG channel.")
        names = [raw.ch_names[k] for k in picks]
        if positions is None:
            positions = 1000 * np.array([raw.info["chs"][k]["loc"][:3] for k in picks])
            if not (np.isfinite(positions).all() and positions.any()):
                raise ValueError(
                    "Some channels have no position: set a montage, or pass positions."
                )
        return cls(
            1e6 * raw.get_data(picks).T,
            raw.info["sfreq"],
            positions,
            start=-onset,
            duration=end and end - onset,
            bad=[k for k, name in enumerate(names) if name in raw.info["bads"]],
            channel_names=names,
        )

    @property
    def n_channels(self) -> int:
        """Number of channels, bad ones included."""
        return self.lfp.shape[1]

    @property
    def good(self) -> np.ndarray:
        """Indices of the channels that are not listed as bad."""
        return np.setdiff1d(np.arange(self.n_channels), np.asarray(self.bad, dtype=int))

    @property
    def times(self) -> np.ndarray:
        """Time of each sample in s."""
        return self.start + np.arange(len(self.lfp)) / self.fs

    @property
    def stop(self) -> float:
        """Time in s at which the recording ends, one sampling interval after its last sample."""
        return self.start + len(self.lfp) / self.fs

    def replace(self, **changes: Any) -> "Recording":
        """Return a copy with some fields changed."""
        return replace(self, **changes)

    def between(self, start: float, stop: float) -> "Recording":
        """Return the part from `start` up to `stop`, both in s."""
        edges = np.ceil((np.array([start, stop]) - self.start) * self.fs - 1e-6)
        first, last = np.clip(edges, 0, len(self.lfp)).astype(int)
        if last <= first:
            raise ValueError(f"{self!r} has no samples between {start:g} and {stop:g} s.")
        spikes = self.spikes and [s[(s >= start) & (s < stop)] for s in self.spikes]
        return self.replace(
            lfp=self.lfp[first:last], start=self.start + first / self.fs, spikes=spikes
        )

    def __repr__(self) -> str:
        label = "synthetic, " if self.synthetic else ""
        span = f"{self.start:.6g} to {self.stop:.6g} s"
        return f"Recording({label}{self.n_channels} channels, {self.fs:.7g} Hz, {span})"


def _read_only(array: np.ndarray) -> np.ndarray:
    view = array.view()
    view.flags.writeable = False
    return view


def _checked_lfp(values: Any) -> np.ndarray:
    lfp = (
        np.ma.filled(values.astype(float), np.nan)
        if np.ma.isMaskedArray(values)
        else np.asarray(values)
    )
    if lfp.ndim != 2 or lfp.size == 0:
        raise ValueError(f"lfp must be a non-empty samples × channels array, not {lfp.shape}.")
    if lfp.dtype.kind not in "fiu":
        raise ValueError(f"lfp must hold real numbers, not {lfp.dtype}.")
    return _read_only(lfp if lfp.dtype in (np.float32, np.float64) else lfp.astype(float))


def _checked_positions(values: Any, shape: tuple[int, ...]) -> np.ndarray:
    positions = np.array(values, dtype=float)
    if positions.ndim != 2 or positions.shape[1] not in (2, 3):
        raise ValueError(f"positions must have shape (channels, 2 or 3), not {positions.shape}.")
    if len(positions) != shape[1]:
        message = f"There are {len(positions)} positions for {shape[1]} channels."
        if len(positions) == shape[0]:
            message += " Transpose lfp: it must be samples × channels."
        raise ValueError(message)
    if not np.isfinite(positions).all():
        rows = np.flatnonzero(~np.isfinite(positions).all(axis=1))
        raise ValueError(f"positions must be finite, but rows {rows.tolist()} hold NaN or inf.")
    return _read_only(positions)


def _checked_spikes(spikes: Any, n: int) -> tuple[np.ndarray, ...] | None:
    if spikes is None:
        return None
    if isinstance(spikes, Mapping):
        raise ValueError("spikes must be a list in the order of the channels, not a dictionary.")
    if len(spikes) != n:
        raise ValueError(f"spikes must hold one array per channel: {n}, not {len(spikes)}.")
    trains = (np.asarray([] if s is None else s, dtype=float).ravel() for s in spikes)
    times = tuple(_read_only(np.sort(train)) for train in trains)
    if not all(np.isfinite(t).all() for t in times):
        raise ValueError("spikes must hold finite times in s, but some are NaN or inf.")
    return times


def _checked_bad(values: Any, n: int) -> tuple[int, ...]:
    bad = np.ravel(list(values) if np.iterable(values) else [] if values is None else values)
    if bad.dtype == bool or not np.isin(bad, np.arange(n)).all():
        raise ValueError(f"bad must list channel indices from 0 to {n - 1}, not {bad.tolist()}.")
    return tuple(np.unique(bad).astype(int).tolist())


def _checked_gaps(values: Any) -> tuple[tuple[float, float], ...] | None:
    if values is None:
        return None
    gaps = np.asarray(values, dtype=float)
    if gaps.size and not (
        gaps.shape[1:] == (2,) and np.isfinite(gaps).all() and (np.diff(gaps) > 0).all()
    ):
        raise ValueError(f"gaps must be a list of (start, stop) times in s, not {gaps.tolist()}.")
    return tuple(map(tuple, gaps.tolist()))
