# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Why does the reversal look so brief?
#
# [Schlafly et al. (2022)](../../docs/references.md#schlafly-2022), "the paper", find that the waves
# stay reversed for about 20 s after the wavefront passes, and that the signal does not decay
# meanwhile. In [chapter 4](../04_transient_alignment.ipynb) the same analysis reports planted
# reversals as far shorter than they are. What shortens them? And would the paper's tests notice a
# signal that did decay?
#
# ![The mean angle between waves and wavefront in the synthetic cohort, with its interval: as measured, with each wave's planted direction, and in only the seizures planted to reverse.](../../figures/reversal_length.synthetic.png)
#
# *The answer, on synthetic seizures: the reported reversal ends when the interval first touches
# 90°. Noisy directions, and patients who differ, bring that on early with no decay at all. When we
# do plant a decay, nearly all of the paper's tests find it.*
#
# **It assumes** chapter 4. It always uses the paper's thresholds.
#
# **It takes** about 10 minutes. Once the [cohort](../../docs/glossary.md#cohort) has been analysed,
# it runs in under a minute.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
dataset = "synthetic"  # or "osf", a manifest, a BIDS root or a folder of MAT files
out = "../.."
quick = False  # True: at most five seizures of a folder
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display

from seizurewaves import plots
from seizurewaves.compendium.lesson import borrow, say
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.plans import planted_direction
from seizurewaves.resampling import jackknife

run = Run("reversal_length", out, quick, jobs, scheduler)
CHAPTER = "04_transient_alignment"
at_best_shift, curves_by, lasting = borrow(CHAPTER, "at_best_shift", "curves_by", "lasting")
slopes_until, slope_tests, falls = borrow(CHAPTER, "slopes_until", "slope_tests", "falls")
MEASURES, planted_reversals = borrow(CHAPTER, "MEASURES", "planted_reversals")
frame, add_legend = borrow(CHAPTER, "frame", "add_legend")

# %% tags=["reads-input"]
cohort = run.cohort(dataset)
both = pd.concat([cohort.relative("max_descent"), cohort.relative("group_delay")])
planted = planted_reversals(cohort)  # their lengths in s; human seizures have none
print(cohort)

# %% [markdown]
# ## What shortens a planted reversal?
#
# The paper calls the waves reversed where the 95% interval of the patients' mean angle lies over
# 90°, and we end the reversal where the interval first touches 90°. Whatever makes patients differ
# widens that interval, so it can touch 90° while most seizures are still reversed. Where the truth
# was [planted](../../docs/glossary.md#planted), two controls can tell the causes apart. One gives
# each wave the direction planted for its part of the seizure, which removes the waves' scatter and
# the error of measuring them. The other leaves out the seizures in which no reversal was planted.


# %%
def as_planted(seizure):
    exact = planted_direction(seizure.plan, seizure.waves.time_s.to_numpy())
    waves = seizure.waves.assign(direction_deg=np.where(seizure.waves.is_wave, exact, np.nan))
    return replace(seizure, waves=waves)


def mean_curve(seizures):
    table = replace(cohort, seizures=seizures).relative("max_descent")
    return jackknife(curves_by("patient", at_best_shift(table)))


curves = {"As measured": mean_curve(cohort.seizures)}
if len(planted):
    exact = [as_planted(s) if s.plan else s for s in cohort.seizures]
    reversers = [s for s in cohort.seizures if s.name in planted.index]
    curves["With planted directions"] = mean_curve(exact)
    curves["Only seizures planted to reverse"] = mean_curve(reversers)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The mean angle over patients with its 95% interval, as measured and under each control that the dataset allows."
# Draw each curve, and state the result
figure = plt.figure(figsize=(10, 3.2))
axes = figure.subplots(1, len(curves), sharey=True, squeeze=False)[0]
for ax, (name, curve) in zip(axes, curves.items()):
    plots.band(ax, curve, plots.COLORS["max_descent"], "max-descent: mean and 95% interval")
    frame(ax, "", name)
add_legend(figure, 3)
run.save(figure, "reversal_length")
plt.show()
found = " ".join(f"{name}: {lasting(curve)}." for name, curve in curves.items())
if len(planted):
    n_seizures = both.seizure.nunique()
    truth = f"{planted.min():.0f} to {planted.max():.0f} s in {len(planted)} of {n_seizures}"
    say(f"We planted reversals of {truth} seizures. {found}")
else:
    say(f"{found} The controls are skipped, since this dataset has no planted reversal.")

# %% [markdown]
# In the default run, exact directions lengthen the reported reversal, but only to about the length
# of the shortest planted ones. Leaving out the seizures that never reverse lifts the interval clear
# of 90° for about as long, except for one brief dip. Our rule ends the reversal at that dip, so the
# reported length is fragile. At best it says how long the patients *agree*, and not how long a
# typical reversal lasts.
#
# ## Would the tests notice a decay?
#
# The paper's Table 4 tests for a trend in three measures of quality from 10 to 50 s after the
# crossing. It adds that the results are similar from 10 to 40 s, and from 10 s to the seizure's
# end. We test all three spans.
#
# Then we plant a decay in a copy of the wave tables, growing from 10 to 50 s. By then a quarter of
# the waves are lost, the error of the plane fit (RMSE) is a quarter higher, and directions have 30°
# more scatter. That tries the tests, and not how the measures respond to poorer voltages.


# %%
def decayed(table, rng):
    decay = ((table.time_s - 10) / 40).clip(0, 1)
    kept = rng.random(len(table)) >= decay / 4
    scattered = table.direction_deg + decay * rng.normal(0, 30, len(table))
    return table.assign(
        direction_deg=scattered.where(kept), rmse_ms=table.rmse_ms * (1 + decay / 4)
    )


def span_tests(table):
    ends = {"10–50 s": 50, "10–40 s": 40, "after 10 s": max(s.duration_s for s in cohort.seizures)}
    return pd.concat({name: slope_tests(slopes_until(end, table)) for name, end in ends.items()})


measured = span_tests(both)
with_decay = span_tests(decayed(both, np.random.default_rng(0)))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Show the p-values, and state the result
DATA = {
    "synthetic": "Synthetic cohort: tests the method, not the claim",
    "osf": "The paper's cohort",
    "own": "Your cohort",
}
quality = f"Signal quality falls significantly in {falls(measured)}"
if measured.p.count():
    columns = {"p, as measured": measured.p.unstack(0), "p, with decay": with_decay.p.unstack(0)}
    display(pd.concat(columns, axis=1).rename(index=MEASURES | plots.LABELS).round(4).fillna("–"))
    say(f"""{DATA[cohort.kind]}. {quality}, and with the planted decay in {falls(with_decay)}.
        The paper finds no fall. The spans overlap, so the tests are not independent, and among so
        many an occasional p under 0.05 is no surprise.""")
else:
    say("Too few seizures have a wavefront and a slope for these tests.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Record the finding
outcome = f"By max-descent: {lasting(curves['As measured'])}"
if len(planted):
    alone = lasting(curves["Only seizures planted to reverse"])
    outcome = f"Planted: no decay, and reversals of {truth} seizures. {outcome}"
    outcome += f". With only the seizures planted to reverse: {alone}"
run.finding(
    "not_signal_decay",
    data=DATA[cohort.kind],
    null="No trend in three measures of quality, by two methods, over three overlapping spans."
    f" A decay planted in the wave tables is found in {falls(with_decay)}",
    outcome=f"{outcome}. {quality}" if measured.p.count() else "Too few seizures with a wavefront",
)
run.finish(decay_seed=0)
