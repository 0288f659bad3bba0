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
# # Is the synthetic cohort as hard as a human seizure?
#
# Only roughly. A test on clean waves proves little, so we bend the synthetic fronts as those of our
# one human microelectrode clip are bent. The directions then scatter in the same way, but the
# scatter is less persistent than the clip's.
#
# ![Five measures of how directions scatter, for the human clip and for the synthetic cohort at three difficulties.](../../figures/cohort_realism.synthetic.png)
#
# **It assumes** [chapter 2](../02_method_comparison.ipynb), which introduces the cohort.
#
# **It takes** about 5 minutes to read, and about one to run.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = "../.."
quick = False  # True: fewer seizures and difficulties
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import matplotlib.pyplot as plt
import pandas as pd

from seizurewaves.compendium import truth
from seizurewaves.compendium.lesson import say
from seizurewaves.compendium.run import Run
from seizurewaves.datasets import plans
from seizurewaves.datasets.examples import example_seizure

run = Run("cohort_realism", out, quick, jobs, scheduler)

# %% [markdown]
# ## Why do directions scatter?
#
# We split the array in two, measure each discharge's direction in both parts, and compare. Split
# like a *checkerboard*, both parts cover the same ground, so only noise on single electrodes can
# set them apart. Split into *halves*, they also differ if the front is bent. We also ask how
# persistent the scatter is: does a discharge that strays to one side precede another that does?
#
# The cohort's *difficulty* sets how much we bend its fronts: 0 is straight, and 1 is the default.
# Each synthetic value is a median over patients, for 10 s of their first seizure.

# %%
synthetic = {}
for level in (0.0, 1.0) if quick else (0.0, 0.5, 1.0):
    firsts = [(plan,) for plan in plans.cohort_plans(difficulty=level) if plan.number == 1]
    each = run.map(truth.planned_statistics, firsts[:3] if quick else firsts)
    synthetic[level] = pd.DataFrame(each).median()
synthetic = pd.DataFrame(synthetic)

example = example_seizure()  # a synthetic clip stands in if the human one cannot be had
clip = None if example.synthetic else truth.signal_statistics(example)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Five measures of scatter against the synthetic cohort's difficulty, each with the human clip's value as a dashed line."
# Draw each measure against the difficulty
labels = {
    "5 s DI": "Directionality index in 5 s",
    "checkerboard halves differ (°)": "Checkerboard's parts differ by (°)",
    "left and right differ (°)": "Left and right differ by (°)",
    "top and bottom differ (°)": "Top and bottom differ by (°)",
    "direction, correlation with the next": "Correlation with next direction",
}
figure, axes = plt.subplots(1, 5, figsize=(11, 3.5))
for ax, (row, label) in zip(axes, labels.items()):
    ax.plot(synthetic.loc[row], "ko-", label="synthetic cohort")
    if clip is not None:
        ax.axhline(clip[row], color="#d62728", linestyle="--", label="human clip")
    ax.set(xlabel="Difficulty", ylabel=label, ylim=(0, 40) if "°" in label else (-0.2, 1.05))
figure.legend(*ax.get_legend_handles_labels(), loc="outside upper right", ncols=2)
run.save(figure, "cohort_realism", "synthetic")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
if clip is None:
    print("The comparison with the human clip is skipped.", *example.notes)
else:
    _, squares, sides, ends, memory = labels
    copy = synthetic[1.0]
    say(f"""In the human clip the checkerboard's parts differ by {clip[squares]:.0f}°, but the
        halves by {clip[sides]:.0f}° and {clip[ends]:.0f}°, which points to bent fronts. In the
        default cohort those are {copy[squares]:.0f}°, {copy[sides]:.0f}° and {copy[ends]:.0f}°,
        although its halves differ by {synthetic[0.0][sides]:.0f}° even on straight fronts. Its
        fronts depart from a plane by {copy["bend (ms)"]:.1f} ms, and the clip's by
        {clip["bend (ms)"]:.1f} ms.""")
    say(f"""Successive directions correlate at {copy[memory]:.2f} in the cohort, and at
        {clip[memory]:.2f} in the clip. From one discharge to another the bend varies by
        {copy["its change (ms)"]:.1f} ms in the cohort, and {clip["its change (ms)"]:.1f} ms in the
        clip.""")
card = run.finish()

# %% [markdown]
# Scatter that does not persist averages away, so the cohort may flatter any analysis that averages.
# The clip holds only about twenty discharges of one patient, and patients differ: the paper's
# median directionality index by max-descent is 0.69, with quartiles of 0.51 and 0.80.
