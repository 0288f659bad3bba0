"""The model in plain NumPy: slow, readable, and the standard that the tuned path is held to."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import laplace
from scipy.special import expit

from .parameters import Parameters
from .potassium import Ramps

Field = np.ndarray | float


class State(NamedTuple):
    """The sheet at one moment. Each field is indexed [x, y]."""

    Ve: np.ndarray  # voltages, mV
    Vi: np.ndarray
    Qe: np.ndarray  # firing rates, Hz
    Qi: np.ndarray
    K: np.ndarray  # extracellular potassium
    Di: np.ndarray  # inhibitory gap-junction coupling, mm²
    dVe: np.ndarray  # offsets to the resting voltage, mV
    dVi: np.ndarray
    phi: np.ndarray  # long-range field. It and the inputs below stack a value and its rate.
    Phi_ee: np.ndarray  # excitatory input to the excitatory population
    Phi_ei: np.ndarray  # excitatory input to the inhibitory population
    Phi_i: np.ndarray  # inhibitory input to both


def initial_state(p: Parameters) -> State:
    """Return the authors' starting state: rest in 2017, in 2022 one that fires once early on."""
    if isinstance(r := p.response, Ramps):
        Qe, Qi = 1.247, 6.737
        first_order = [-63.69, -64.20, Qe, Qi, 0, r.gap.start, r.rest_e.start, r.rest_i.start]
        Phi_e = (p.long_range_synapses + p.local_synapses_e) * Qe + p.subcortical_hz
        second_order = [Qe, Phi_e, Phi_e, p.local_synapses_i * Qi]
    else:
        first_order, second_order = [p.rest_mv, p.rest_mv, 0, 0, 0, 80, -1, 0.1], [0] * 4
    sheet = np.ones((p.nodes, p.nodes))
    stacked = [np.array([value * sheet, 0 * sheet]) for value in second_order]
    return State(*(value * sheet for value in first_order), *stacked)


def step(
    s: State,
    p: Parameters,
    drive: np.ndarray,
    since_recruited: np.ndarray,
    xi: np.ndarray,
    recovery: Field = 1.0,
) -> State:
    """Advance the sheet by one time step, reading only the previous state.

    Parameters
    ----------
    s, p : State, Parameters
        The sheet now, and the model's constants.
    drive : array
        Each node's drive in mV, which marks the zone and the sources.
    since_recruited : array
        Time in s since the wavefront reached each node.
    xi : array
        Two sheets of unit noise.
    recovery : float or array
        The relative speed at which each node's inhibition returns after its collapse.

    Returns
    -------
    State
    """
    dt, v = p.dt_s, p.axon_speed_mm_s

    def laplacian(a: np.ndarray) -> np.ndarray:
        return laplace(a, mode="nearest") / p.spacing_mm**2

    def follow(x: np.ndarray, target: np.ndarray, gamma: float, push: Field = 0.0) -> np.ndarray:
        rate = x[1] + dt * (-2 * gamma * x[1] + gamma**2 * (target - x[0]) + push)
        return np.array([x[0] + dt * (x[1] if p.old_rate else rate), rate])

    def voltage(V: np.ndarray, dV: np.ndarray, Phi_e: np.ndarray, D: np.ndarray) -> np.ndarray:
        excitation = p.gain_e_mv_s * (p.reversal_e_mv - V) / (p.reversal_e_mv - p.rest_mv)
        inhibition = p.gain_i_mv_s * (p.reversal_i_mv - V) / (p.reversal_i_mv - p.rest_mv)
        synapses = excitation * Phi_e[0] + inhibition * s.Phi_i[0]
        return V + dt / p.tau_s * (p.rest_mv - V + dV + synapses + D * laplacian(V))

    def firing(V: np.ndarray, spread: float) -> np.ndarray:
        slope, above = np.pi / np.sqrt(3) / spread, V - p.threshold_mv
        return expit(slope * above) - expit(slope * (above - p.block_mv))

    cortical = p.long_range_synapses * s.phi[0] + p.local_synapses_e * s.Qe
    subcortical = p.subcortical_hz + p.noise * np.sqrt(p.subcortical_hz / dt) * xi
    z = (since_recruited - p.collapse_delay_s) / p.collapse_sd_s
    collapse = np.exp(-((z * np.where(z > 0, recovery, 1)) ** 2) / 2)
    R = s.Qe + s.Qi
    release = p.potassium_release * R * expit(R - p.potassium_onset_hz)
    flow = release - p.potassium_decay * s.K + p.potassium_diffusion_mm2 * laplacian(s.K)
    driven = p.response.driven(s.dVe, drive)
    Di, dVe, dVi = p.response.advance(s.K, (s.Di, driven, s.dVi), dt)
    return State(
        phi=follow(s.phi, s.Qe, v * p.axon_decay_per_mm, v**2 * laplacian(s.phi[0])),
        Phi_ee=follow(s.Phi_ee, cortical + subcortical[0], p.gamma_e_hz),
        Phi_ei=follow(s.Phi_ei, cortical + subcortical[1], p.gamma_e_hz),
        Phi_i=follow(s.Phi_i, p.local_synapses_i * s.Qi, p.gamma_i_hz),
        Ve=voltage(s.Ve, driven, s.Phi_ee, p.gap_ratio * s.Di),
        Vi=voltage(s.Vi, s.dVi, s.Phi_ei, s.Di),
        Qe=p.max_rate_e_hz * firing(s.Ve, p.spread_e_mv),
        Qi=(p.max_rate_i_hz - p.collapse_hz * collapse) * firing(s.Vi, p.spread_i_mv),
        K=np.minimum(s.K + dt / p.potassium_tau_s * flow, p.potassium_cap),
        Di=Di,
        dVe=dVe,
        dVi=dVi,
    )
