"""The step of `equations`, compiled and vectorised.

What makes it fast:

- Every field is a slice of one float32 buffer, at an offset that is a compile-time constant. The
  compiler can then prove that they do not overlap, and vectorises each loop of the step.
- Fields have a ghost border, so the loops have no branch.
- The exponential is a polynomial, because the library's does not vectorise.
- Noise is a hash of node and step. It is uniform, and the synapse smooths it to Gaussian.
- Potassium and all that depends on it advance once per millisecond.
- The step is bound by multiplications. So synaptic inputs are stored times their gain, and rates of
  change times the time step.

Voltages are stored relative to rest, which spares float32 the smallest increments.
"""

from collections.abc import Callable
from dataclasses import astuple
from functools import cache
from typing import Any

import numpy as np
from numba import njit

from .equations import Field, State
from .parameters import SAMPLE_S, Parameters
from .potassium import Ramps

F = np.float32
U = np.uint32
_FIELDS = (
    *("Qe", "Qi", "Ve", "Vi", "K", "Di", "dVe", "dVi"),
    *("phi", "phi_rate", "Phi_ee", "Phi_ee_rate", "Phi_ei", "Phi_ei_rate", "Phi_i", "Phi_i_rate"),
    *("drive", "recruited", "Qi_max", "next_Ve", "next_Vi", "curvature", "recovery"),
)
_NEVER_S = 1e6
_OPTIONS: dict[str, Any] = {"fastmath": True, "error_model": "numpy"}


@njit(inline="always", **_OPTIONS)
def _exp(x: F) -> F:
    """Return eˣ to a relative 3·10⁻⁷, as 2ᵏ times a polynomial in the remainder."""
    y = min(max(x * F(1.442695041), F(-60)), F(60))
    k = np.rint(y)
    f = y - k
    high = F(5.550327e-2) + f * (F(9.676032e-3) + f * F(1.340043e-3))
    series = F(1) + f * (F(0.6931472) + f * (F(0.2402211) + f * high))
    return np.int32(F(series).view(np.int32) + (np.int32(k) << np.int32(23))).view(np.float32)


@njit(inline="always", **_OPTIONS)
def _expit(x: F) -> F:
    return F(1) / (F(1) + _exp(-x))


@njit(inline="always", **_OPTIONS)
def _noise(node: int, key: U) -> tuple[F, F]:
    """Return two independent uniform numbers of mean 0 and variance 1."""
    x = U(U(U(node) * U(0x9E3779B1)) ^ key)
    x = U(U(x ^ U(x >> U(16))) * U(0x85EBCA6B))
    x = U(U(x ^ U(x >> U(13))) * U(0xC2B2AE35))
    x = U(x ^ U(x >> U(16)))
    scale, middle = F(12**0.5 / 65536), F(32767.5)
    high, low = F(np.int32(x >> U(16))), F(np.int32(x & U(0xFFFF)))
    return (high - middle) * scale, (low - middle) * scale


@njit(inline="always", **_OPTIONS)
def _curvature(s: np.ndarray, at: int, row: int) -> F:
    return (s[at - 1] + s[at + 1]) + (s[at - row] + s[at + row]) - F(4) * s[at]


@njit(inline="always", **_OPTIONS)
def _follow(
    s: np.ndarray, at: int, rate_at: int, target: F, push: F, k: tuple, old_rate: bool
) -> None:
    rate = k[0] * s[rate_at] + k[1] * (target - s[at]) + push
    s[at] += s[rate_at] if old_rate else rate
    s[rate_at] = rate


@njit(inline="always", **_OPTIONS)
def _firing(x: F, shift: F, block: bool) -> F:
    """Return expit(x), less expit(x − log(shift)) if there is depolarisation block."""
    e = _exp(-x)
    return F(1) / (F(1) + e) - (F(1) / (F(1) + e * shift) if block else F(0))


@njit(**_OPTIONS)
def _mirror(s: np.ndarray, field: int, row: int) -> None:
    """Copy the edge nodes of a field into its ghost border."""
    a = s[field : field + row * row].reshape(row, row)
    for k in range(1, row - 1):
        a[0, k], a[row - 1, k] = a[1, k], a[row - 2, k]
        a[k, 0], a[k, row - 1] = a[k, 1], a[k, row - 2]


def _stride(row: int) -> int:
    """Space the fields three cache lines more than whole pages apart.

    A processor takes addresses a whole page apart for the same one, and makes a load wait for the
    store. At this spacing no field lies within a line of that from any of the next twenty.
    """
    lines = row * row // 16 + 2
    return 16 * (lines + (3 - lines) % 64)


@cache
def _compiled(
    row: int, old_rate: bool, block: bool, ramps: bool, front: bool
) -> Callable[..., None]:
    """Compile the loop for sheets of `row` nodes a side, ghosts included, and one variant."""
    stride = _stride(row)
    QE, QI, VE, VI, K, DI, DVE, DVI = range(0, 8 * stride, stride)
    PHI, PHI_R, EE, EE_R, EI, EI_R, IN, IN_R = range(8 * stride, 16 * stride, stride)
    DRIVE, RECRUITED, QI_MAX, NEXT_VE, NEXT_VI, CURVE = range(16 * stride, 22 * stride, stride)
    RECOVERY = 22 * stride
    # The loops run over whole vectors. What they write in the ghosts is overwritten or unused.
    first = row // 16 * 16
    last = first + -(-(row * (row - 1) - first) // 16) * 16

    def advance(
        s: np.ndarray, c: tuple, time: float, keys: np.ndarray, at: np.ndarray, out: np.ndarray
    ) -> None:
        (axon, k_phi, k_e, k_i), inputs, membrane, rates, potassium, response, collapse = c
        long_range, local_e, tonic, noise, local_i = inputs
        leak, reversal_e, reversal_i, gap_e, gap_i = membrane
        max_e, max_i, threshold, slope_e, slope_i, shift_e, shift_i = rates
        for sample in range(len(keys)):
            for k in range(len(at)):
                out[sample, k] = s[QE + at[k]]

            _mirror(s, K, row)
            for i in range(first, last):
                s[CURVE + i] = _curvature(s, K + i, row)
            now = F(time + (sample + 0.5) * SAMPLE_S)
            for i in range(first, last):
                level, total = s[K + i], s[QE + i] + s[QI + i]
                release = potassium[0] * total * _expit(total - potassium[1])
                change = release - potassium[2] * level + potassium[3] * s[CURVE + i]
                s[K + i] = min(level + change, potassium[4])
                gap, rest_e, rest_i = response
                drive, dose = s[DRIVE + i], level * F(SAMPLE_S)
                if ramps:
                    free = min(s[DVE + i] + rest_e[1] * dose, rest_e[2])
                    s[DI + i] = max(s[DI + i] + gap[1] * dose, gap[2])
                    s[DVE + i] = drive if drive != 0 else free
                    s[DVI + i] = min(s[DVI + i] + rest_i[1] * dose, rest_i[2])
                else:
                    s[DI + i] = gap[1] * _expit(gap[2] * (level - gap[0]))
                    s[DVE + i] = rest_e[1] * _expit(rest_e[2] * (level - rest_e[0])) + drive
                    s[DVI + i] = rest_i[1] * _expit(rest_i[2] * (level - rest_i[0]))
                if front:
                    past = now - s[RECRUITED + i] - collapse[1]
                    z = (past * s[RECOVERY + i] if past > 0 else past) * collapse[2]
                    s[QI_MAX + i] = max_i - collapse[0] * _exp(F(-0.5) * z * z)

            for key in keys[sample]:
                _mirror(s, VE, row)
                _mirror(s, VI, row)
                _mirror(s, PHI, row)
                for i in range(first, last):
                    ve, vi = s[VE + i], s[VI + i]
                    into_e = s[EE + i] * (reversal_e - ve) + s[IN + i] * (reversal_i - ve)
                    into_i = s[EI + i] * (reversal_e - vi) + s[IN + i] * (reversal_i - vi)
                    into_e += gap_e * s[DI + i] * _curvature(s, VE + i, row)
                    into_i += gap_i * s[DI + i] * _curvature(s, VI + i, row)
                    s[NEXT_VE + i] = ve + leak * (s[DVE + i] - ve + into_e)
                    s[NEXT_VI + i] = vi + leak * (s[DVI + i] - vi + into_i)
                for i in range(first, last):
                    s[CURVE + i] = _curvature(s, PHI + i, row)
                for i in range(first, last):
                    steady = long_range * s[PHI + i] + local_e * s[QE + i] + tonic
                    xi_e, xi_i = _noise(i, key)
                    _follow(s, EE + i, EE_R + i, steady + noise * xi_e, F(0), k_e, old_rate)
                    _follow(s, EI + i, EI_R + i, steady + noise * xi_i, F(0), k_e, old_rate)
                    _follow(s, IN + i, IN_R + i, local_i * s[QI + i], F(0), k_i, old_rate)
                    _follow(s, PHI + i, PHI_R + i, s[QE + i], axon * s[CURVE + i], k_phi, old_rate)
                for i in range(first, last):
                    ve, vi, most = s[VE + i], s[VI + i], s[QI_MAX + i] if front else max_i
                    s[QE + i] = max_e * _firing(slope_e * (ve - threshold), shift_e, block)
                    s[QI + i] = most * _firing(slope_i * (vi - threshold), shift_i, block)
                    s[VE + i], s[VI + i] = s[NEXT_VE + i], s[NEXT_VI + i]

    # A name for each variant keeps their machine code, and their files in numba's cache, apart.
    advance.__qualname__ = f"advance_{row}_{old_rate:d}{block:d}{ramps:d}{front:d}"
    return njit(cache=True, **_OPTIONS)(advance)


def _gains(p: Parameters) -> dict[str, float]:
    """Return the factor with which each second-order field is stored."""
    excitatory = p.gain_e_mv_s / (p.reversal_e_mv - p.rest_mv)
    inhibitory = p.gain_i_mv_s / (p.reversal_i_mv - p.rest_mv)
    return {"phi": 1.0, "Phi_ee": excitatory, "Phi_ei": excitatory, "Phi_i": inhibitory}


def _constants(p: Parameters) -> tuple:
    """Group the parameters as the loop unpacks them, with the steps' factors multiplied in."""
    dt, area, slow = p.dt_s, p.spacing_mm**2, SAMPLE_S / p.potassium_tau_s
    gammas = (p.axon_speed_mm_s * p.axon_decay_per_mm, p.gamma_e_hz, p.gamma_i_hz)
    to_e, to_i = p.reversal_e_mv - p.rest_mv, p.reversal_i_mv - p.rest_mv
    slopes = (np.pi / 3**0.5 / p.spread_e_mv, np.pi / 3**0.5 / p.spread_i_mv)
    shifts = [np.exp(min(slope * p.block_mv, 40)) for slope in slopes]
    noise = p.noise * (p.subcortical_hz / dt) ** 0.5
    gain_e, gain_i = _gains(p)["Phi_ee"], _gains(p)["Phi_i"]
    excitation = gain_e * np.array([p.long_range_synapses, p.local_synapses_e, p.subcortical_hz])
    groups = (
        ((dt * p.axon_speed_mm_s) ** 2 / area, *((1 - 2 * g * dt, (g * dt) ** 2) for g in gammas)),
        (*excitation, gain_e * noise, gain_i * p.local_synapses_i),
        (dt / p.tau_s, to_e, to_i, p.gap_ratio / area, 1 / area),
        (p.max_rate_e_hz, p.max_rate_i_hz, p.threshold_mv - p.rest_mv, *slopes, *shifts),
        (
            slow * p.potassium_release,
            p.potassium_onset_hz,
            slow * p.potassium_decay,
            slow * p.potassium_diffusion_mm2 / area,
            min(p.potassium_cap, 1e30),
        ),
        astuple(p.response),
        (p.collapse_hz, p.collapse_delay_s, 1 / p.collapse_sd_s),
    )

    def single(value: Any) -> Any:
        return tuple(map(single, value)) if isinstance(value, tuple) else F(value)

    return single(groups)


class TunedSheet:
    """A sheet that advances by the compiled loop, for those who need more than `simulate` keeps.

    Parameters
    ----------
    p, state : Parameters, State
        The model's constants, and the sheet at the start.
    recruited_s : array
        When the wavefront reaches each node; infinite if it never does.
    recovery : float or array
        The relative speed at which each node's inhibition returns.
    rng : Generator
        The source of the noise.
    """

    def __init__(
        self,
        p: Parameters,
        state: State,
        recruited_s: np.ndarray,
        recovery: Field,
        rng: np.random.Generator,
    ) -> None:
        self.p, self.rng, self.row = p, rng, p.nodes + 2
        self.constants, stride = _constants(p), _stride(self.row)
        variant = p.block_mv < np.inf, isinstance(p.response, Ramps), np.isfinite(recruited_s).any()
        self.loop = _compiled(self.row, p.old_rate, *map(bool, variant))
        spare = np.zeros(len(_FIELDS) * stride + 16, F)
        self.buffer = spare[-spare.ctypes.data % 64 // 4 :]  # start on a cache line
        self.fields = {
            name: self.buffer[k * stride :][: self.row**2].reshape(self.row, -1)[1:-1, 1:-1]
            for k, name in enumerate(_FIELDS)
        }
        for name, value in state._asdict().items():
            if value.ndim == 3:
                level, rate = _gains(p)[name] * value
                self.fields[name][:], self.fields[f"{name}_rate"][:] = level, p.dt_s * rate
            else:
                self.fields[name][:] = value - p.rest_mv if name in ("Ve", "Vi") else value
        self.fields["recruited"][:] = np.minimum(recruited_s, _NEVER_S)
        self.fields["recovery"][:] = recovery

    @property
    def firing(self) -> np.ndarray:
        """The excitatory firing rate of every node, in Hz."""
        return self.fields["Qe"]

    def resume(self, fields: np.ndarray) -> None:
        """Take up the values of another sheet's `fields`, stacked in their order."""
        for own, values in zip(self.fields.values(), fields):
            own[:] = values

    def is_bounded(self) -> bool:
        """Return whether the voltages are still physically possible."""
        return bool(np.abs([self.fields["Ve"], self.fields["Vi"]]).max() < 1e3)

    def advance(self, time: float, samples: int, drive: np.ndarray, at: np.ndarray) -> np.ndarray:
        """Step the sheet, and return its excitatory firing at some nodes.

        Parameters
        ----------
        time : float
            The present time in s.
        samples : int
            How many milliseconds to run.
        drive : array
            Each node's drive in mV.
        at : array
            2 × nodes: the indices of those to watch.

        Returns
        -------
        array
            Samples × nodes, in Hz, at the start of each millisecond.
        """
        self.fields["drive"][:] = drive
        keys = (self.rng.random((samples, self.p.steps_per_sample)) * 2**32).astype(U)
        out, flat = np.empty((samples, at.shape[1]), F), (at[0] + 1) * self.row + at[1] + 1
        self.loop(self.buffer, self.constants, float(time), keys, flat, out)
        return out
