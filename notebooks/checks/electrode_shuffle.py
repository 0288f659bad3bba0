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
# # Would the methods seem accurate with the electrodes shuffled?
#
# In [chapter 1](../01_simulation_validation.ipynb), both methods have a median error near 0°. But
# errors have a sign, so blind guesses would have a median near 0° too. Here we use a fairer
# measure, and set it beside a [null](../../docs/glossary.md#null) that shows what failure is like.
#
# ![For each method, the share of estimates within a given distance of the true direction. It rises at once with the electrodes in place, and slowly with them shuffled.](../../figures/electrode_shuffle.png)
#
# *The answer, in the cortex model: no. With the electrodes in place, both methods typically miss by
# a few degrees or less. With them shuffled, they mostly find no wave, and miss by tens of degrees
# when they do.*
#
# **It assumes** chapter 1, whose hundred seizures with a fixed source it analyses again.
#
# **It takes** five minutes to read. It runs in about a minute after chapter 1, or in a few alone.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = "../.."
quick = False  # True: 2 simulations, not 100
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import matplotlib.pyplot as plt
import numpy as np

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.compendium.lesson import borrow, say
from seizurewaves.compendium.run import Run
from seizurewaves.waves.summary import SHORT

run = Run("electrode_shuffle", out, quick, jobs, scheduler)
n_runs = 2 if quick else 100

# %% [markdown]
# ## The same recordings, twice
#
# We measure each recording with chapter 1's own code: once as it is, and once with its electrodes'
# positions shuffled. A shuffle keeps every signal and destroys the direction.

# %%
simulate_lead_in, simulate_all, measure_all = borrow(
    "01_simulation_validation", "simulate_lead_in", "simulate_all", "measure_all"
)
lead_in = simulate_lead_in(sw.scenarios.fixed_source)
seizures = simulate_all(run, sw.scenarios.fixed_source, range(n_runs), lead_in)

recordings, shuffles = {}, {}
for seed, seizure in seizures.items():
    recordings[seed] = seizure.recording()
    places = np.random.default_rng([seed, 1]).permutation(recordings[seed].positions)
    shuffles[seed] = recordings[seed].replace(positions=places)

in_place = measure_all(run, recordings)
shuffled = measure_all(run, shuffles)

# %% [markdown]
# A method's *miss* is the median distance of its estimates from the true direction, whatever their
# sign. Blind guesses miss by 90°.

# %%
miss = in_place.direction_deg.abs().groupby(in_place.method).median()
null_miss = shuffled.direction_deg.abs().groupby(shuffled.method).median()

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For each method, the share of estimates within a given distance of the true direction, with the electrodes in place and shuffled, beside the diagonal of blind guesses."
# Draw the distances from the truth
figure, ax = plt.subplots(figsize=(7.5, 3.2))
for name, waves, style in [("in place", in_place, "-"), ("shuffled", shuffled, "--")]:
    for method, rows in waves.groupby("method"):
        label = f"{plots.LABELS[method]}, {name}"
        ax.ecdf(rows.direction_deg.abs(), color=plots.COLORS[method], linestyle=style, label=label)
ax.plot([0, 180], [0, 1], ":", color="0.4", label="blind guesses")
ax.set(xlabel="Distance from the true direction (°)", ylabel="Share of estimates within it")
ax.set(xticks=range(0, 181, 45), ylim=(0, 1.03))
figure.legend(loc="outside right upper")
run.save(figure, "electrode_shuffle", "model")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result, and record the finding
data = f"{n_runs} simulated seizures with a fixed source"
outcome = (
    f"A single estimate typically misses the true direction by {miss['max_descent']:.1f}° for "
    f"max-descent, and by {miss['group_delay']:.1f}° for group delay"
)
null_parts, counts = [], []
for method in SHORT:
    label = plots.LABELS[method]
    if method in null_miss:
        null_parts.append(f"{label} misses by {null_miss[method]:.0f}°")
    else:
        null_parts.append(f"{label} finds no wave")
    before, after = (in_place.method == method).sum(), (shuffled.method == method).sum()
    counts.append(f"from {before:,} to {after:,} for {label}")
null = f"Blind guesses miss by 90°. With electrodes shuffled, {' and '.join(null_parts)}"
say(
    f"The data are {data}. {outcome}. {null}. Shuffling takes the number of estimates that pass "
    f"as waves {', and '.join(counts)}."
)
run.finding("methods_accurate", data=data, null=null, outcome=outcome)

# %% [markdown]
# ## How far from 90° can the null stray?
#
# It rests on very few guesses. Each run has one shuffle, and most shuffles give few waves or none.
# A shuffle that happens to look like a slope gives the same wrong direction again and again, which
# is one guess counted many times. To see how far the median of so few can stray, we turn each run's
# shuffled estimates by a random angle, which makes them truly blind, and repeat that 1000 times.

# %%
turns = np.random.default_rng(0).uniform(-180, 180, (1000, n_runs))
strays = {}
for method, rows in shuffled.groupby("method"):
    turned = circular.wrap(rows.direction_deg.to_numpy() + turns[:, rows.seed.to_numpy()])
    low, high = np.percentile(np.median(np.abs(turned), axis=1), [2.5, 97.5])
    share = rows.seed.value_counts(normalize=True).cumsum()
    strays[method] = (low, high, (share < 0.5).sum() + 1)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result, and record the run
for method, (low, high, n_shuffles) in strays.items():
    where = "within" if low <= null_miss[method] <= high else "outside"
    say(
        f"For {plots.LABELS[method]}, at least half of the null's waves come from {n_shuffles} of "
        f"the {n_runs} shuffles. Made blind, the null's waves miss by {low:.0f}° to {high:.0f}° "
        f"in 95% of tries. Our {null_miss[method]:.0f}° is {where} that range."
    )
if not strays:
    say("No shuffle gave a wave, so there are no guesses to turn.")
card = run.finish(fixed_seeds=[0, n_runs - 1])

# %% [markdown]
# In the full run, the gap between the two layouts is the evidence that the methods read the
# direction from the array. It holds for the model's regular waves, and does not say how accurate
# the methods are in a patient.
