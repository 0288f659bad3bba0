"""Score wrong implementations, to see which rows of the scorecard notice them.

Run ``python -m tests.benchmarks.wrong_implementations [RUNS]``. It fails if a row that agrees
misses the mistake that ``data/published.csv`` names for it, or if perfect estimates pass a row.
"""

import json
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import seizurewaves as sw
from seizurewaves import circular
from seizurewaves.compendium import _records
from seizurewaves.compendium._parallel import Workers
from seizurewaves.compendium.lesson import borrow
from seizurewaves.waves.group_delay import delay_arrivals
from seizurewaves.waves.max_descent import descent_arrivals
from seizurewaves.waves.plane import _wave_table
from seizurewaves.waves.summary import SHORT, quartiles

from .wrong_companions import RIGHT, interictal, late_patients, multiscale, sources

RUNS = Path(__file__).parents[2] / "figures/runs"
PERFECT, NARROW = "perfect estimates", "source not widened"
true_direction, simulate_lead_in, simulate_seizure = borrow(
    "01_simulation_validation", "true_direction", "simulate_lead_in", "simulate_seizure"
)


def narrow_source(angle, **timing):
    scenario = sw.scenarios.fixed_source(angle, **timing)
    return scenario.replace(sources=(replace(scenario.sources[0], diameter_mm=5.0),))


SCENARIOS = {
    "fixed": sw.scenarios.fixed_source,
    "switch": sw.scenarios.switching_source,
    "narrow": narrow_source,
}


def analyses(recording):
    """The wave table of a recording under each implementation."""
    xy = recording.positions
    right = {
        "max_descent": descent_arrivals(recording),
        "group_delay": delay_arrivals(recording, as_published=True),
    }

    def fit(positions=xy, arrivals=right, **options):
        return pd.concat(
            _wave_table(method, times, sw.fit_plane(values, positions, **options))
            for method, (times, values) in arrivals.items()
        ).reset_index(drop=True)

    def changed(**arrivals):
        return fit(arrivals=right | arrivals)

    (times, descents), (centres, delays) = right.values()
    swapped = xy[[1, 0, *range(2, len(xy))]]
    return {
        RIGHT: fit(),
        "mirrored layout": fit(xy * [1, -1]),
        "transposed layout": fit(xy[:, ::-1]),
        "two channels swapped": fit(swapped),
        "direction to the source": fit(-xy),
        "no clustering": fit(cluster=False),
        "no test of the fit": fit(alpha=1 - 1e-12),
        "descents to the sample": changed(
            max_descent=(times, np.floor(descents * recording.fs) / recording.fs)
        ),
        "descent sought within 25 ms": changed(
            max_descent=descent_arrivals(recording, half_window=0.025)
        ),
        "5 s window": changed(group_delay=delay_arrivals(recording, window=5, as_published=True)),
        "window timed at its start": changed(group_delay=(centres - 5, delays)),
    }


def estimates(kind, seed, lead_in):
    """The waves of one simulation under each implementation, measured from the true direction."""
    angle = true_direction(seed)
    last_s = 21 if kind == "switch" else 32
    recording = simulate_seizure(SCENARIOS[kind], seed, lead_in, last_s).recording()
    with warnings.catch_warnings(action="ignore"):  # a wrong implementation may find no wave
        waves = pd.concat(analyses(recording), names=["implementation", None]).reset_index(level=0)
    waves = waves.query("is_wave and 0 <= time_s <= 32")
    waves = waves.assign(seed=seed, direction_deg=circular.wrap(waves.direction_deg - angle))
    perfect = waves[waves.implementation == RIGHT].assign(implementation=PERFECT)
    perfect["direction_deg"] = 90.0 * (perfect.time_s >= 16) * (kind == "switch")
    return pd.concat([waves, perfect])


def figure1(steady, switching):
    """The scores of notebook 01."""
    scores = {}
    for method, short in SHORT.items():
        fixed, moved = (waves[waves.method == method] for waves in (steady, switching))
        threshold = fixed.direction_deg.abs().mean() + 3 * fixed.direction_deg.abs().std()
        large = np.abs(circular.wrap(moved.direction_deg - 90 * (moved.time_s >= 16))) > threshold
        off = moved[large & moved.time_s.between(11, 21)].groupby("seed").time_s
        around = moved[moved.time_s.between(13.5, 18.5)].groupby("seed").direction_deg
        by_run = fixed.groupby("seed").direction_deg
        columns = {
            "error": by_run.agg(circular.mean),
            "di": by_run.agg(circular.directionality_index),
            "switch_di": around.agg(circular.directionality_index),
            "adjustment": (off.max() - off.min()).reindex(around.size().index, fill_value=0),
        }
        scores[f"threshold_{short}"] = threshold
        for name, values in columns.items():
            centre = "mean" if short == "gd" and name != "error" else "median"
            scores |= quartiles(f"{name}_{short}", values, centre)
    return scores


def simulations(runs, workers):
    lead_in = simulate_lead_in(sw.scenarios.fixed_source)

    def ensemble(kind, first):
        calls = [(kind, first + k, lead_in) for k in range(runs)]
        return dict(list(pd.concat(workers.map(estimates, calls)).groupby("implementation")))

    steady, switching = ensemble("fixed", 0), ensemble("switch", 1000)
    scores = {name: figure1(steady[name], switching[name]) for name in steady}
    unconverted = (
        waves[RIGHT].assign(direction_deg=circular.wrap(np.degrees(waves[RIGHT].direction_deg)))
        for waves in (steady, switching)
    )
    scores["degrees taken for radians"] = figure1(*unconverted)
    return scores | {NARROW: figure1(ensemble("narrow", 0)[RIGHT], switching[RIGHT])}


def recorded():
    """Mistakes whose scores follow from the recorded runs, with no new simulation."""
    right, unified = (
        json.loads((RUNS / f"{name}.json").read_text("utf-8"))["scores"]
        for name in ("multiscale_sources", "06_unified_model.synthetic")
    )
    first, padding = unified["model_first_wave"], sw.scenarios.wavefront_and_source().padding[0]

    def given(**others):
        """The scores if a scenario's row were filled from another's runs."""
        return {
            row.replace(other, name): value
            for name, other in others.items()
            for row, value in right.items()
            if row.startswith(("late_consistency_" + other, "below_patients_" + other))
        }

    same = {"wavefront_below_fixed": 0}  # runs against themselves
    return {
        RIGHT: right | {"model_first_wave": first},
        "scenario ignored": given(random="fixed", wavefront="fixed") | same,
        "scenarios swapped": given(fixed="random", random="fixed"),
        "one seed for all runs": {row: 0.0 for row in right if row.endswith("_sd")},
        "time counted from the padding": {"model_first_wave": first + padding},
    }


def report(scores):
    """Print the scores and the rows that each implementation turns; return what is amiss.

    A row turns if it ends further than its tolerance from both the paper's value and ours.
    """
    obtained, table = pd.DataFrame(scores).astype(float), _records.published()
    print(obtained.T.to_string(float_format="{:.4g}".format), end="\n\n")
    table = table.loc[obtained.index].query("tolerance != ''")
    obtained, allowed = obtained.loc[table.index], table.tolerance.astype(float)
    outside = obtained.sub(table.published, axis=0).abs().gt(allowed, axis=0)
    turned = outside & obtained.sub(obtained[RIGHT], axis=0).abs().gt(allowed, axis=0)
    for name in obtained.columns.drop([RIGHT, PERFECT], errors="ignore"):
        rows = turned.index[turned[name]]
        print(f"{name} turns {len(rows)} of {len(turned)}:", *rows)
    amiss = [
        f"{row} misses {name!r}"
        for row, name in table.fails_with.items()
        if not outside[RIGHT][row] and (name not in turned or not turned[name][row])
    ]
    if PERFECT in outside:
        amiss += [f"{row} passes at perfect estimates" for row in outside.index[~outside[PERFECT]]]
    return amiss


def main(runs=100, jobs=-1):
    workers = Workers(jobs)
    studies = [simulations(runs, workers), multiscale(runs, workers), recorded()]
    studies += [interictal(), late_patients(), sources()]
    amiss = [line for scores in studies for line in report(scores)]
    print(*amiss, sep="\n")
    return bool(amiss)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
