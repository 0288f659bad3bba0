"""Notebook 01's fixed-source runs: the default group delay's errors, and why our DI is high."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import seizurewaves as sw
from seizurewaves import circular
from seizurewaves.compendium.lesson import borrow
from seizurewaves.cortex.scenarios import Array, Patch
from seizurewaves.waves.summary import both_methods

EARLIER_AXON_SPEED_MM_S = 1400.0
true_direction, simulate_lead_in, simulate_seizure = borrow(
    "01_simulation_validation", "true_direction", "simulate_lead_in", "simulate_seizure"
)


def authors_geometry(angle, **timing):
    """A square of 5 × 5 nodes, turned about the zone's centre and rounded to nodes."""
    square = np.add.outer(np.arange(13, 18), 1j * np.arange(13, 18)).ravel() - (25 + 25j)
    nodes = np.unique((square * np.exp(1j * np.radians(angle - 45))).round()) + (25 + 25j)
    return sw.scenarios.fixed_source(**timing).replace(
        zone=Patch((25, 25), 42, 1.2),
        sources=tuple(Patch((node.real, node.imag), 1, 0.5, 0, 32) for node in nodes),
        arrays={"array": Array((24.5, 24.5))},
    )


def errors(make_scenario, seed, lead_in, analyse):
    recording = simulate_seizure(make_scenario, seed, lead_in).recording()
    with warnings.catch_warnings(action="ignore"):
        waves = analyse(recording).query("0 <= time_s <= 32")
    from_truth = circular.wrap(waves.direction_deg - true_direction(seed))
    return waves.assign(seed=seed, direction_deg=from_truth)


def ensemble(runs, geometry, analyse, **parameters):
    def make_scenario(angle, **timing):
        scenario = geometry(angle, **timing)
        return scenario.replace(parameters=replace(scenario.parameters, **parameters))

    lead_in = simulate_lead_in(make_scenario)
    calls = (delayed(errors)(make_scenario, seed, lead_in, analyse) for seed in range(runs))
    return pd.concat(Parallel(-1)(calls))


def published(recording):
    return both_methods(recording, as_published=True)


def measure():
    default = ensemble(100, sw.scenarios.fixed_source, sw.group_delay)
    miss = default.direction_deg.abs()
    yield (
        "default group delay: threshold of large errors (°)",
        miss.mean() + 3 * miss.std(),
        None,
        5,
    )
    yield "  windows rejected (%)", 100 * (~default.is_wave).mean(), None, None
    slower = {"axon_speed_mm_s": EARLIER_AXON_SPEED_MM_S}
    set_ups = {
        "their geometry": (authors_geometry, {}),
        "their geometry, 140 cm/s": (authors_geometry, slower),
        "our geometry, 140 cm/s": (sw.scenarios.fixed_source, slower),
    }
    for name, (make_scenario, parameters) in set_ups.items():
        for method, waves in ensemble(40, make_scenario, published, **parameters).groupby("method"):
            di = waves.groupby("seed").direction_deg.agg(circular.directionality_index)
            miss = waves.direction_deg.abs()
            yield f"{name}, {method}: 1 − first quartile of DI", 1 - di.quantile(0.25), None, None
            yield "  threshold of large errors (°)", miss.mean() + 3 * miss.std(), None, None
