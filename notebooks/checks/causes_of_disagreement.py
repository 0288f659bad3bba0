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
# # Why do the two methods disagree?
#
# The paper blames changes of direction, which max-descent follows at once and group delay smears.
# In the default, synthetic cohort a change does widen the difference, but bent fronts widen it
# more. That shows what each can cost, and not why patients' seizures disagree.
#
# ![Left: each seizure's difference between methods near a change of direction, against that elsewhere. Right: the difference, and each method's error, rise as the fronts are bent.](../../figures/causes_of_disagreement.synthetic.png)
#
# **It assumes** [chapter 2](../02_method_comparison.ipynb), whose measure of difference it uses.
#
# **It takes** about 5 minutes to read, and a few to run the first time.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
dataset = "synthetic"  # or "osf", a manifest, a BIDS root or a folder of MAT files
out = "../.."
quick = False  # True: fewer seizures and difficulties
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from seizurewaves import plots
from seizurewaves.compendium import truth
from seizurewaves.compendium.lesson import borrow, say
from seizurewaves.compendium.run import Run

run = Run("causes_of_disagreement", out, quick, jobs, scheduler)
compare, gap_sizes, steadiness = borrow(
    "02_method_comparison", "compare", "gap_sizes", "steadiness"
)

# %% tags=["reads-input"]
cohort = run.cohort(dataset)
print(cohort)

# %% [markdown]
# ## Changes of direction, and bent fronts
#
# Where we [planted](../../docs/glossary.md#planted) the changes, we take the 5 s either side of
# each. In a recording we can only guess at them, from a max-descent
# [directionality index](../../docs/glossary.md#directionality-index) (DI) of 0.8 or less. Seizures
# differ in their scatter, so we use only those that have both kinds of window.


# %%
def near_change(seizure):
    if not seizure.plan:  # a plan is what was planted
        return steadiness(seizure, "max_descent") <= 0.8
    changes = np.array([start for start, *_ in seizure.plan.epochs[1:]])
    return (np.abs(np.arange(0, seizure.duration_s)[:, None] - changes) < 5).any(axis=1)


gaps = pd.DataFrame([gap_sizes(s).groupby(near_change(s)).median() for s in cohort.seizures])
gaps = gaps.rename(columns={True: "near", False: "far"}).reindex(columns=["near", "far"]).dropna()

# %% [markdown]
# The synthetic cohort's *difficulty* sets how much we bend its fronts: 0 is straight, and 1 is the
# default. We repeat each patient's first seizure at each difficulty, with the same directions.
# Agreement is not accuracy, so we also measure each method's median error in steady stretches, for
# a single estimate and for the mean of a whole stretch.

# %%
levels = truth.by_difficulty(cohort.seizures, run.workers, quick)  # empty if nothing was planted
apart = {
    level: pd.DataFrame(map(compare, rows))["median"].median() for level, rows in levels.items()
}
errors = {level: truth.direction_errors(rows) for level, rows in levels.items()}

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: each seizure's difference between methods near a change of direction, against that elsewhere. Right: the difference and each method's error against the difficulty."
# Draw both causes
where = "near a planted change" if levels else "where DI is low"
figure, (left, right) = plt.subplots(1, 2, figsize=(11, 3.6))
left.plot(gaps.far, gaps.near, "ko", markersize=4, label="one seizure")
left.axline((0, 0), slope=1, color="0.6", linestyle=":", label="no effect")
left.set(xlabel="Difference elsewhere (°)", ylabel=f"Difference {where} (°)")
left.legend(loc="upper left", frameon=True)
if levels:
    right.plot(list(apart), list(apart.values()), "ko-", label="difference between methods")
    for method, rows in pd.concat(errors).groupby(level=1):
        color, name = plots.COLORS[method], plots.LABELS[method]
        right.plot(
            list(levels), rows.single, "o-", color=color, label=f"{name}: error of one estimate"
        )
        right.plot(list(levels), rows.epoch, "s--", color=color, label=f"{name}: error of a mean")
    right.set(xlabel="Difficulty", ylabel="Difference or error (°)", ylim=(0, None))
    right.legend(loc="upper left", bbox_to_anchor=(1, 1))
else:
    plots.nothing(right, "Nothing was planted in this dataset")
run.save(figure, "causes_of_disagreement")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the results
if len(gaps):
    say(f"""In {len(gaps)} seizures the methods typically differ by {gaps.near.median():.0f}°
        {where}, and by {gaps.far.median():.0f}° elsewhere.""")
else:
    say("No seizure has both kinds of window, so this cohort cannot say what a change costs.")
if levels:
    single, stretch = errors[1].single, errors[1].epoch
    say(f"""We planted no difference, and find {apart[0]:.0f}° on straight fronts and
        {apart[1]:.0f}° on bent ones. On those, averaging over a stretch takes max-descent's error
        from {single.max_descent:.0f}° to {stretch.max_descent:.0f}°, and group delay's from
        {single.group_delay:.0f}° to {stretch.group_delay:.0f}°.""")
card = run.finish()

# %% [markdown]
# Group delay has done most of its averaging beforehand, so the noisier method need not stay the
# worse. In a recording, a larger difference where DI is low does not prove the paper's explanation:
# noise in max-descent both lowers its DI and widens the difference, with no change at all.
