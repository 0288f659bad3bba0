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
# # Can the wavefront detector be fooled?
#
# Yes. In synthetic seizures the paper's criteria find every planted front, and tell intense firing
# from none. But most seizures whose firing starts everywhere at once meet them too. A
# [shuffle test](../../docs/glossary.md#shuffle-test), which the paper does not use, rejects nearly
# all of those. The directions of true fronts come out well, but fast ones come out too slow.
#
# ![Left: the share of three kinds of synthetic seizure that meet the criteria, and that pass the shuffle test. Right: the speed found against the speed planted.](../../figures/detector_errors.synthetic.png)
#
# **It assumes** [chapter 3](../03_wavefront_detection.ipynb), which builds the detector.
#
# **It takes** about 5 minutes to read, and a few to run the first time.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
dataset = "synthetic"  # or "osf", a manifest, a BIDS root or a folder of MAT files
out = "../.."
quick = False  # True: fewer trials
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import matplotlib.pyplot as plt
import pandas as pd

from seizurewaves.compendium import truth
from seizurewaves.compendium.lesson import borrow, say
from seizurewaves.compendium.run import Run

run = Run("detector_errors", out, quick, jobs, scheduler)
(tally,) = borrow("03_wavefront_detection", "tally")

# %% [markdown]
# ## Fronts, and two kinds of seizure without one
#
# A cohort is too small to measure how often a detector errs, so we
# [plant](../../docs/glossary.md#planted) further patterns of firing, whatever the dataset. Most
# have a front. The rest are our [nulls](../../docs/glossary.md#null): firing that starts everywhere
# at once, and no intense firing at all. We count the two apart, since a joint rate of false alarms
# would only reflect how many of each we planted. The detector is that of Figure 4.

# %%
sizes = {"front": 150, "simultaneous": 40, "none": 20}
sizes = {"front": 10, "simultaneous": 4, "none": 2} if quick else sizes
calls = [(kind, seed) for kind, n in sizes.items() for seed in range(n)]
trials = run.map(truth.firing_trial, calls)  # each gives what was planted, and what was found

detected = {kind: tally([found for plan, found in trials if plan.firing == kind]) for kind in sizes}
accuracy = truth.wavefront_scores(trials)

fronts = [(plan, found) for plan, found in trials if plan.firing == "front" and found]
pairs = [(plan.front_speed_mm_s, found.speed_mm_s) for plan, found in fronts]
speeds = pd.DataFrame(pairs, columns=["planted", "found"])

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: the share of three kinds of synthetic seizure that meet the criteria, and that pass the shuffle test. Right: the speed found against the speed planted."
# Draw what is detected, and how well it is measured
counts = pd.DataFrame(detected).T.set_axis(["A front", "All at once", "No intense firing"])
shares = 100 * counts.drop(columns="Seizures").div(counts.Seizures, axis=0)
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.4), width_ratios=[1.5, 1])
shares.plot.bar(ax=left, color=["0.7", "0.2"], rot=0, xlabel="Planted", ylabel="Seizures (%)")
for bars in left.containers:
    left.bar_label(bars, fmt="{:.3g}")
right.plot(speeds.planted, speeds.found, "k.", label="one front")
right.axline((0, 0), slope=1, color="0.6", linestyle=":", label="no error")
right.set(xlabel="Planted speed (mm/s)", ylabel="Speed found (mm/s)")
right.legend()
run.save(figure, "detector_errors", "synthetic")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the results
real, at_once, quiet = detected.values()
null = (
    "Synthetic firing that starts everywhere at once meets the criteria in "
    f"{at_once['Meet the criteria']} of {at_once['Seizures']} seizures, and seems to move in "
    f"{at_once['Propagate']}. With no intense firing, {quiet['Meet the criteria']} of "
    f"{quiet['Seizures']} meet them"
)
say(f"{null}.")
say(f"""Of {real["Seizures"]} planted fronts, {real["Propagate"]} are found to propagate. Their
    direction is typically off by {accuracy["median direction error (°)"]:.1f}°, their speed by
    {accuracy["median speed error (%)"]:.0f}% and their time by
    {accuracy["median time error (s)"]:.1f} s. The 95% interval holds the true direction in
    {accuracy["interval covers the truth (%)"]:.0f}%.""")
if len(fast := speeds[speeds.planted > 1.5]):
    say(f"""For the {len(fast)} fronts faster than 1.5 mm/s, the speed found is typically
        {(fast.found / fast.planted).median():.0%} of that planted.""")

# %% [markdown]
# A burst on all electrodes survives the subtraction of the array's mean because it is stronger on
# some than on others. It then gives a peak, a cluster, and a plane whose direction is noise. We
# have no human firing from which to set the difficulty of these trials, so they may flatter the
# detector.
#
# ## What that means for the cohort
#
# The count that matters is therefore of the seizures in which the firing moves.

# %% tags=["reads-input"]
cohort = run.cohort(dataset)
print(cohort)

sought = [seizure for seizure in cohort.seizures if seizure.n_spikes]
total, met, moving = tally([seizure.wavefront for seizure in sought]).values()
planted = tally([s.wavefront for s in sought if s.plan and s.plan.firing == "front"])

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result, and record the finding
data = {
    "synthetic": "Synthetic cohort: tests the method, not the claim",
    "osf": "The paper's cohort",
    "own": "Your cohort",
}[cohort.kind]
outcome = f"{met} of {total} seizures meet the paper's criteria, and the firing moves in {moving}"
if planted["Seizures"]:
    outcome += f". A front was planted in {planted['Seizures']}"
    outcome += f", and found moving in {planted['Propagate']} of those"
if not sought:
    say("No seizure of this cohort has multiunit events, so no wavefront can be sought.")
elif sought[0].verdict:  # a cohort of your own keeps only the events that propagate
    say(f"{data}. A propagating wavefront is found in {moving} of {total} seizures.")
else:
    say(f"{data}. {outcome}. The paper counts 20 of 31, without asking whether the firing moves.")
run.finding("wavefront_common", data=data, null=null, outcome=outcome)
card = run.finish(trials=sizes)
