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
# # Could one source give these counts?
#
# [The paper](../../docs/references.md#schlafly-2022) reads three or more stable intervals as
# several sources. We count in synthetic copies of each seizure that have only one.
#
# ![Directions against time in a human seizure and in two synthetic copies with one source each, one steady and one wandering, with the stable intervals in colours.](../../figures/real_one_source.png)
#
# *The answer: yes, if its direction wanders or scatters enough. A copy with one steady source
# (middle) seldom has as many intervals as this human seizure (left), but a copy with one wandering
# source (right) often does. That does not show that the seizure had one source.*
#
# **It assumes** [chapter 5](../05_stable_intervals.ipynb), which defines stable intervals, epochs
# and distinct directions.
#
# **It takes** about 20 minutes to read, and a few minutes to run.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
dataset = "synthetic"  # or "osf", a manifest, a BIDS root or a folder of MAT files
out = "../.."  # figures go to out/figures
quick = False  # True: fewer repeats
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.compendium.lesson import borrow, say
from seizurewaves.compendium.run import Run

run = Run("one_source", out, quick, jobs, scheduler)
n_draws = 2 if quick else 19  # copies of each human seizure
CHAPTER = "05_stable_intervals"
count, distinct, find_intervals = borrow(CHAPTER, "count", "distinct", "find_intervals")
toy_seizure, human_seizures = borrow(CHAPTER, "toy_seizure", "human_seizures")
choose, waves_of = borrow(CHAPTER, "choose", "waves_of")

# %% [markdown]
# ## Copies with one source
#
# A copy has the real discharges' times. We build it without intervals or epochs, since a copy made
# by taking out the changes that a test found would pass that test by construction. Its waves have
# one mean direction, and leave it in three ways. Each has its own *scatter*. Some are *strays*,
# which go anywhere. And all share a *wander*, a random drift that is pulled back to the mean (an
# Ornstein–Uhlenbeck process). It has a size, its standard deviation, and a memory in seconds.


# %%
def simulate(times, size_deg, memory_s, scatter_deg, strays, draws, rng):
    """Return the directions of one source, discharge × draw."""
    shape = (len(times), draws)
    wander = rng.normal(0, size_deg, shape)
    for k, kept in enumerate(np.exp(-np.diff(times) / memory_s)):
        wander[k + 1] = kept * wander[k] + np.sqrt(1 - kept**2) * wander[k + 1]
    directions = wander + rng.normal(0, scatter_deg, shape)
    return np.where(rng.random(shape) < strays, rng.uniform(0, 360, shape), directions)


def agreement(directions, lag):
    """The mean cosine of the turn between discharges `lag` apart: 1 if they go the same way."""
    return np.cos(np.radians(directions[lag:] - directions[:-lag])).mean(axis=0)


# %% [markdown]
# Successive discharges share nearly all their wander, so their agreement gives the scatter and the
# strays. Wander makes the agreement fall as the lag grows. We try wanders
# from the largest and fastest down, and keep the first that the seizure cannot rule out:
# at lags of 4, 16 and 64 discharges, it lies within two standard deviations of 200 simulations.


# %%
def scatter_and_strays(times, directions, size_deg, memory_s):
    # With a turn of variance 2v, the agreement is (1 - strays)² exp(-v), and that of the doubled
    # angles (1 - strays)² exp(-4v). The wander's part of v is known, and is divided out.
    if len(times) < 2:
        return 0, 0
    drift = np.radians(size_deg) ** 2 * (1 - np.exp(-np.diff(times) / memory_s))
    plain = np.clip(agreement(directions, 1) / np.exp(-drift).mean(), 0.01, 1)
    doubled = agreement(2 * directions, 1) / np.exp(-4 * drift).mean()
    variance = np.log(plain / np.clip(doubled, plain**4, plain)) / 3
    return np.degrees(np.sqrt(variance)), 1 - np.sqrt(plain * np.exp(variance))


# %%
STEADY = (0, np.inf)  # size in degrees, and memory in seconds
WANDERS = [(size, memory) for size in (90, 60, 45, 30, 15) for memory in (3, 10, 30)] + [STEADY]


def most_wander(times, directions, rng):
    lags = [lag for lag in (4, 16, 64) if 2 * lag < len(times)]
    if not lags:
        return STEADY  # too few waves to tell
    misfits = {}
    for wander in WANDERS:
        noise = scatter_and_strays(times, directions, *wander)
        copies = simulate(times, *wander, *noise, 200, rng)
        pairs = [(agreement(directions, lag), agreement(copies, lag)) for lag in lags]
        misfits[wander] = max(abs(own - null.mean()) / (null.std() + 1e-9) for own, null in pairs)
        if misfits[wander] < 2:
            return wander
    return min(misfits, key=misfits.get)  # none fits, so take the nearest


# %%
def one_source(waves, kind, draws):
    """Return the wander of a "steady" or "wandering" source, and copies of a seizure with it."""
    rng, wander = np.random.default_rng(len(waves)), STEADY
    times, directions = waves.time_s.to_numpy(float), waves.direction_deg.to_numpy(float)
    if kind == "wandering":
        wander = most_wander(times, directions, rng)
    noise = scatter_and_strays(times, directions, *wander)
    copies = circular.wrap(simulate(times, *wander, *noise, draws, rng))
    return wander, [waves.assign(direction_deg=copy) for copy in copies.T]


def count_copies(waves, kind, draws):
    (size_deg, _), copies = one_source(waves, kind, draws)
    return pd.DataFrame(map(count, copies)).assign(kind=kind, wander_deg=size_deg)


# %% [markdown]
# ## Known answers
#
# We call a seizure *exceptional* if it has more distinct directions than every one of 19 wandering
# copies, which is p = 0.05. With one planted source, at most about one seizure in twenty should be.


# %%
def known_answer(sources_deg, size_deg, seed):
    waves, rng = toy_seizure(sources_deg, 20, seed), np.random.default_rng([1, seed])
    waves["direction_deg"] += simulate(waves.time_s.to_numpy(), size_deg, 20, 0, 0, 1, rng)[:, 0]
    found, (_, copies) = distinct(sw.direction_epochs(waves)), one_source(waves, "wandering", 19)
    return found >= 3, all(distinct(sw.direction_epochs(copy)) < found for copy in copies)


wandering_calls = [([0], 75, seed) for seed in range(n_draws)]
steady_calls = [([0, 90, -90], 0, seed) for seed in range(n_draws)]
one = np.sum(run.map(known_answer, wandering_calls), axis=0)
three = np.sum(run.map(known_answer, steady_calls), axis=0)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
say(f"""With one planted source that wanders by 75°, {one[0]} of {n_draws} synthetic seizures have
    three or more distinct directions, and {one[1]} are exceptional. With three steady sources
    planted, {three[0]} of {n_draws} have three or more, and {three[1]} are exceptional.""")

# %% [markdown]
# These toy seizures scatter by only 20°. At the patients' scatter,
# [the benchmark](../../docs/benchmarks.md#epochs) finds both of two true steps only about half the
# time. And sources that take turns make the agreement fall, which the null reads as wander. So "not
# exceptional" means that the count cannot tell, and not that there is one source.
#
# ## The five human seizures

# %%
KINDS = ["steady", "wandering"]


def tally(seizures, draws):
    """Count in each seizure, given by name, and in its copies of both kinds."""
    seen = pd.DataFrame(run.map(count, [(waves,) for waves in seizures.values()]), list(seizures))
    names = [name for name in seizures for _ in KINDS]
    calls = [(waves, kind, draws) for waves in seizures.values() for kind in KINDS]
    null = pd.concat(run.map(count_copies, calls), keys=names).droplevel(1)
    return seen, {kind: null[null.kind == kind] for kind in KINDS}


real = human_seizures()
if real:
    seen, null = tally(real, n_draws)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The first human seizure beside its first steady and first wandering synthetic copy, each with its stable intervals in alternating colours."
# Draw the first seizure beside its first copy of each kind
if real:
    name, waves = next(iter(real.items()))
    shown = {f"Human seizure {name}": waves}
    for kind in KINDS:
        _, copies = one_source(waves, kind, n_draws)
        shown[f"Synthetic: one {kind} source"] = copies[0]
    figure, axes = plt.subplots(1, 3, figsize=(11, 3.3), sharey=True)
    for ax, (title, waves) in zip(axes, shown.items()):
        found, directions = find_intervals(waves), distinct(sw.direction_epochs(waves))
        plots.stable_directions(ax, waves, found, ["#b8860b", "#2a9d6f"], size=14)
        ax.set_title(f"{title}\nstable intervals: {len(found)}; distinct directions: {directions}")
        ax.label_outer()
    labels = ["Wave in no stable interval", "In the 1st, 3rd, … interval", "In the 2nd, 4th, …"]
    figure.legend(axes[0].collections[:3], labels, loc="outside upper center", ncols=3)
    run.save(figure, "real_one_source", "public")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Put the counts into words
COUNTS = {"found": "intervals", "epochs": "epochs", "directions": "directions"}


def three_or_more(seen, null):
    """Word how often each count reaches three: in the seizures, and in their copies."""
    many = (seen[list(COUNTS)] >= 3).sum()
    steady, wandering = ((null[kind][list(COUNTS)] >= 3).mean() for kind in KINDS)
    most = {kind: null[kind].directions.groupby(level=0, sort=False).max() for kind in KINDS}
    beyond = {kind: (seen.directions > most[kind]).sum() for kind in KINDS}
    return (
        f"{many.found} of {len(seen)} seizures have three or more stable intervals, and"
        f" {many.directions} have three or more distinct directions. Of the {len(seen)},"
        f" {beyond['steady']} have more directions than all their"
        f" {len(null['steady']) // len(seen)} steady copies, and {beyond['wandering']} more than"
        " all their wandering ones",
        f"Of copies with one steady source, {steady.found:.0%} have three or more intervals, and"
        f" {steady.directions:.0%} three or more directions. With one that wanders as far as"
        f" the data allow (median SD {null['wandering'].wander_deg.median():.0f}°),"
        f" {wandering.found:.0%} and {wandering.directions:.0%} do",
    )


def dominance(table):
    share, last = table.longest_share.median(), table.longest_is_last.astype(float).mean()
    return f"the longest interval has {share:.0f}% of the stable time, and is last in {last:.0%}"


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set the counts beside the medians of the copies, and state and record the results
def record(data, seen, null):
    outcome, by_chance = three_or_more(seen, null)
    outcome += ". True steps often pass for wander, so this does not show that sources are few"
    run.finding("several_directions", data=data, null=by_chance, outcome=outcome)
    say(f"{outcome}. {by_chance}.")
    copies = ". ".join(f"In copies with one {k} source, {dominance(null[k])}" for k in KINDS)
    outcome = f"In the {len(seen)} seizures, {dominance(seen)}"
    run.finding("one_dominates", data=data, null=copies, outcome=outcome)
    say(f"{outcome}. {copies}. The paper has 66% of the time, and last in 75%.")


if real:
    medians = {f"One {k} source": null[k][list(COUNTS)].groupby(level=0).median() for k in KINDS}
    table = pd.concat({"Human seizure": seen[list(COUNTS)]} | medians, axis=1)
    display(table.rename(columns=COUNTS).round().astype(int))
    record("**Human**: 5 seizures of 2 patients", seen, null)

# %% [markdown]
# In a full run, **P5's seizures have more distinct directions than one steady source gives, but no
# more than one wandering source can.** They allow the largest wander that we try, which is hardly a
# *fixed* source. Our copies scatter evenly, where real seizures have noisy spells, so the steady
# ones may be cut too seldom. With one source the longest interval is long or short as the wander is
# small or large, so its share is little evidence of a main source among several.
#
# ## One steady source at the patients' scatter
#
# The paper's patients have a median directionality index (DI) of 0.69. We give the chapter's toy
# seizure one steady source, at four levels of scatter and with many seeds.


# %%
def scattered(sd_deg, seed):
    waves = toy_seizure([0], sd_deg, seed)
    di = circular.directionality_index(waves.direction_deg)
    return count(waves) | {"sd_deg": sd_deg, "di": di}


calls = [(sd, seed) for sd in (15, 26, 37, 48) for seed in range(5 * n_draws)]
single = pd.DataFrame(run.map(scattered, calls))
single["DI"] = single.groupby("sd_deg").di.transform("mean").round(2)
often = 100 * (single[list(COUNTS)] >= 3).groupby(single.DI).mean().rename(columns=COUNTS)
often.round().astype(int).rename_axis(columns="One source planted: three or more (%)")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
nearest_di = min(often.index, key=lambda di: abs(di - 0.69))
say(f"""At a DI of {nearest_di:.2f}, one steady source gives three or more intervals in
    {often.intervals[nearest_di]:.0f}% of toy seizures. The paper saw that in 60% of its own.""")

# %% [markdown]
# The toy is not a patient. Its discharges come at random times, which adds lulls that cut
# intervals. So it shows only that one source can give such counts.
#
# ## The cohort
#
# We copy the seizures of the chapter's Figure 7 too, by max-descent. Group delay's windows overlap,
# so they cannot be shuffled and have no epochs.

# %% tags=["reads-input"]
cohort = run.cohort(dataset)
print(cohort)

# %%
chosen, origin = choose(cohort)
descents = {s.name: waves_of(s, "max_descent", origin).query("is_wave") for s in chosen}
seen, null = tally(descents, n_draws if cohort.kind == "osf" else min(n_draws, 4))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result, and record the run
if cohort.kind == "osf":
    record(f"**Human**: {len(seen)} seizures of the paper's cohort", seen, null)
else:
    counted, by_chance = three_or_more(seen, null)
    result = f"In your cohort, {counted}."
    if cohort.kind == "synthetic":
        several = sum(len(seizure.plan.epochs) >= 3 for seizure in chosen)
        result = f"""In the synthetic cohort, three or more intervals were planted in {several}
            seizures. We find that {counted}."""
    say(f"{result} {by_chance}.")
card = run.finish()
