"""The constants of the model of Steyn-Ross, Steyn-Ross and Sleigh (2013), with potassium."""

from dataclasses import dataclass, field

import numpy as np

from .potassium import Ramps, Sigmoids

SAMPLE_S = 0.001  # arrays are sampled, and the tuned path's slow variables advanced, this often


@dataclass(frozen=True)
class Parameters:
    """Constants of the sheet. The defaults are those of Schlafly et al. (2022).

    Names end in ``_e`` for the excitatory population and ``_i`` for the inhibitory one.
    """

    nodes: int = 50  #: Nodes along each side.
    first_node: int = 1  #: The number of the first of them.
    spacing_mm: float = 1.0  #: Node k lies at k times this.
    dt_s: float = 2e-4  #: Time step; it must divide 1 ms.
    old_rate: bool = False  #: Whether a second-order variable moves by its old rate, not its new.

    tau_s: float = 0.04  #: Membrane time constant.
    rest_mv: float = -64.0  #: Resting voltage.
    reversal_e_mv: float = 0.0  #: Reversal potential of excitatory synapses.
    reversal_i_mv: float = -70.0  #: Reversal potential of inhibitory synapses.
    gain_e_mv_s: float = 0.001  #: ρe, the area of an excitatory postsynaptic potential at rest.
    gain_i_mv_s: float = -0.00105  #: ρi, the same for an inhibitory one.
    gamma_e_hz: float = 170.0  #: Rate constant of excitatory synapses.
    gamma_i_hz: float = 50.0  #: Rate constant of inhibitory synapses.
    long_range_synapses: float = 2000.0  #: Per cell, from distant excitatory cells.
    local_synapses_e: float = 800.0  #: Per cell, from nearby excitatory cells.
    local_synapses_i: float = 600.0  #: Per cell, from nearby inhibitory cells.
    subcortical_hz: float = 300.0  #: Steady input from below the cortex.
    noise: float = 4.0  #: A, the scale of that input's fluctuations.
    axon_speed_mm_s: float = 2800.0  #: v, conduction speed of long-range fibres.
    axon_decay_per_mm: float = 0.4  #: Λ, their inverse reach.
    gap_ratio: float = 0.01  #: Excitatory gap-junction coupling, as a share of the inhibitory.

    max_rate_e_hz: float = 30.0  #: Highest excitatory firing rate.
    max_rate_i_hz: float = 60.0  #: Highest inhibitory firing rate.
    threshold_mv: float = -58.5  #: Voltage of half the highest rate.
    spread_e_mv: float = 3.0  #: σe, the SD of excitatory thresholds.
    spread_i_mv: float = 5.0  #: σi, the SD of inhibitory thresholds.
    block_mv: float = np.inf  #: Depolarisation block halves firing this far above threshold.

    potassium_tau_s: float = 200.0  #: Time constant of potassium.
    potassium_decay: float = 0.1  #: Its clearance.
    potassium_release: float = 0.15  #: Its release per Hz of total firing.
    potassium_onset_hz: float = 15.0  #: Total firing at which release switches on.
    potassium_diffusion_mm2: float = 100.0  #: Its diffusion.
    potassium_cap: float = np.inf  #: Its highest level.
    response: Sigmoids | Ramps = field(default_factory=Sigmoids)  #: What it does.

    collapse_hz: float = 20.0  #: Fall in the highest inhibitory rate as the wavefront passes.
    collapse_delay_s: float = 1.0  #: Time from recruitment to the deepest collapse.
    collapse_sd_s: float = 0.5  #: Width of the collapse.

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name not in ("response", "block_mv", "potassium_cap") and not np.isfinite(value):
                raise ValueError(f"{name} must be finite, not {value}.")
        for name in ("spacing_mm", "dt_s", "tau_s", "potassium_tau_s", "collapse_sd_s"):
            if getattr(self, name) <= 0:
                raise ValueError(f"{name} must be positive, not {getattr(self, name)}.")
        if not 4 <= self.nodes <= 1000:
            raise ValueError(f"nodes must be from 4 to 1000, not {self.nodes}.")
        for part, growth in self._growth_per_step().items():
            if growth > 1 + 1e-9:
                raise ValueError(
                    f"A time step of {self.dt_s:g} s is unstable on a {self.spacing_mm:g} mm grid: "
                    f"errors in the {part} grow {growth:.3g}-fold per step. Lower dt_s."
                )
        if not np.isclose(self.steps_per_sample * self.dt_s, SAMPLE_S):
            raise ValueError(f"dt_s must divide the 1 ms between samples; {self.dt_s:g} does not.")

    @property
    def steps_per_sample(self) -> int:
        """Time steps in a millisecond."""
        return round(SAMPLE_S / self.dt_s)

    @property
    def axis_mm(self) -> np.ndarray:
        """Coordinate of each node along x, and equally along y."""
        return self.spacing_mm * (self.first_node + np.arange(self.nodes))

    def _growth_per_step(self) -> dict[str, float]:
        """Amplification of the worst mode, a chequerboard, by each linear part of the step."""
        dt, curvature = self.dt_s, 8 / self.spacing_mm**2

        def oscillator(rate: float, extra: float = 0.0) -> float:
            pull, keep = dt * (rate**2 + extra), 1 - 2 * rate * dt
            moves = [1, dt] if self.old_rate else [1 - dt * pull, dt * keep]
            return np.abs(np.linalg.eigvals([moves, [-pull, keep]])).max()

        speed = self.axon_speed_mm_s
        leak = 1 + self.response.widest_gap * curvature
        spreading = self.potassium_diffusion_mm2 * curvature
        return {
            "long-range field": oscillator(speed * self.axon_decay_per_mm, speed**2 * curvature),
            "synapses": max(oscillator(self.gamma_e_hz), oscillator(self.gamma_i_hz)),
            "voltage": abs(1 - dt / self.tau_s * leak),
            "potassium": abs(1 - SAMPLE_S / self.potassium_tau_s * spreading),
        }


# As in the authors' code, not their text. Its outermost nodes only copy their inner neighbours, as
# our ghost border does, so nodes 2 to 99 of its 100 are the sheet.
MARTINET_2017 = Parameters(
    nodes=98,
    first_node=2,
    spacing_mm=3.0,
    old_rate=True,
    tau_s=0.02,
    noise=2.0,
    block_mv=30.0,
    potassium_diffusion_mm2=9.0,
    potassium_cap=1.0,
    response=Ramps(),
    collapse_hz=0.0,
)
