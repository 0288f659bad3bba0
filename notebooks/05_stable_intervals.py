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
# # 5. How many sources does a seizure have?
#
# A [fixed source](../docs/glossary.md#fixed-source) gives one direction for the whole seizure. An
# [ictal wavefront](../docs/glossary.md#ictal-wavefront) gives two, before and after it passes.
# [Schlafly et al. (2022)](../docs/references.md#schlafly-2022), "the paper", count three or more
# steady stretches in most seizures, and conclude that neither theory is enough. But how many would
# one noisy source have given?
#
# ![Directions against time in a human seizure and in two synthetic copies with one source each, one steady and one wandering. Colours mark the stable intervals, and black lines the tested epochs.](../figures/real_one_source.png)
#
# *The answer: counting cannot say. This human seizure (left) changes direction, as a synthetic copy
# with one steady source (middle) does not. But one source whose direction wanders (right) can give
# as many stable intervals (colours) and tested directions (black lines).*
#
# **You will learn** to cut a series of angles into stable intervals, why their number alone says
# little, and how to test for a change instead. On the way we redraw the paper's Figures 7, 8 and 9.
#
# **It assumes** [angles as data](angles.ipynb), [the primer](00_primer.ipynb), and
# [the last chapter](04_transient_alignment.ipynb) for the idea of a null.
#
# **It takes** about 70 minutes with the exercises. Once the [cohort](../docs/glossary.md#cohort)
# has been analysed, it runs in under a minute with `quick = True`, and in a few minutes at full
# size.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
dataset = "synthetic"  # or "osf", a manifest, a BIDS root or a folder of MAT files
out = ".."
quick = False  # True: fewer repeats, and at most five seizures of a folder
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from scipy.ndimage import gaussian_filter1d

import seizurewaves as sw
from seizurewaves import circular, plots, resampling
from seizurewaves.compendium import truth
from seizurewaves.compendium.lesson import exercise, headlines, play
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.examples import seizure_directions
from seizurewaves.seizure.stability import MIN_DI, summarize_intervals
from seizurewaves.seizure.windows import sliding
from seizurewaves.waves.summary import SHORT

run = Run("05_stable_intervals", out, quick, jobs, scheduler)
n_draws = 2 if quick else 19  # one-source copies of each human seizure
IN_TURN = ["#b8860b", "#2a9d6f"]  # the colours of successive intervals

# %% [markdown]
# ## What is claimed, and what we can test
#
# | The claim | The paper's evidence | What we try it on |
# | --- | --- | --- |
# | Most seizures hold three or more steady directions | Three or more intervals in 12 or 13 of 20 seizures, by its two methods | Five **human** seizures of two patients |
# | One direction dominates, often the last | The longest interval has a median 66% or 77% of the stable time | The same five |
# | A patient's seizures are alike | Stated, as its reason for pooling them | Three **human** seizures of one patient |
#
# Five seizures are not the paper's cohort. So its Figures 7 to 9 are drawn here, by default, from a
# [synthetic](../docs/glossary.md#synthetic-data) cohort. That says nothing about patients, but it
# does something that no patient can: it tells us whether the count is *right*. With
# `dataset = "osf"` the same cells run on the paper's recordings, which are hosted on
# [OSF](../docs/glossary.md#osf).
#
# ## Stable intervals, by hand
#
# Start where the answer is known. This toy seizure has 200
# [discharges](../docs/glossary.md#discharge) in a minute. Its sources take equal turns. Each wave
# misses its source's direction by a random error, and 15% go anywhere at all. We
# [plant](../docs/glossary.md#planted) three sources.


# %%
def toy_seizure(sources_deg, sd_deg, seed=0):
    rng = np.random.default_rng(seed)
    stray = rng.random(200) < 0.15
    error = np.where(stray, rng.uniform(0, 360, 200), rng.normal(0, sd_deg, 200))
    times = np.sort(rng.uniform(0, 60, 200))
    turn = (times / 60 * len(sources_deg)).astype(int)  # which source is active
    directions = circular.wrap(np.array(sources_deg)[turn] + error)
    return pd.DataFrame({"time_s": times, "direction_deg": directions})


toy = toy_seizure([0, 90, -90], sd_deg=15)

# %% [markdown]
# The paper builds a [stable interval](../docs/glossary.md#stable-interval) in three steps.
#
# **Step 1: keep the moments at which the waves agree.** Take the $n$ directions $\theta_k$ in the 5
# s around a discharge. Each is an arrow of length 1, written $e^{i\theta_k}$, and their
# [directionality index](../docs/glossary.md#directionality-index) is the length of the mean arrow:
#
# $$\mathrm{DI} = \frac{1}{n} \Bigl| \sum_k e^{i\theta_k} \Bigr| .$$
#
# The moment is *stable* if $n$ is at least ten and DI exceeds 0.5. That is the bar for
# [max-descent](../docs/glossary.md#max-descent). [Group delay](../docs/glossary.md#group-delay) is
# smoother by nature, so its bar is 0.97.
#
# > **Predict.** At 20 s, half of a window's waves go at 0° and half at 90°. Is that window stable?

# %%
di = sliding(toy, toy.time_s, fewest=10).di
stable = toy[di.to_numpy() > 0.5]
print(f"{len(stable)} of {len(toy)} discharges are at stable moments.")
print(f"Half at 0° and half at 90° give a DI of {circular.directionality_index([0, 90]):.2f}.")

# %% [markdown]
# It is stable, unless scatter pulls its DI down. DI alone cannot be trusted to separate two
# sources, so more steps are needed.
#
# **Step 2: follow the trend.** At each stable moment take the commonest direction of the 5 s around
# it, and then smooth those with a running median. Both keep a jump sharp where a mean would smear
# it.

# %%
times, angles = stable.time_s.to_numpy(), stable.direction_deg.to_numpy()
windows = [np.abs(times - time) <= 2.5 for time in times]

commonest = [circular.mode(angles[window]) for window in windows]
commonest = np.unwrap(commonest, period=360)  # without jumps at ±180°
trend = np.array([np.median(commonest[window]) for window in windows])

# %% [markdown]
# **Step 3: cut.** Start a new piece wherever the trend jumps by over 30°, turns faster than 90° a
# second, or pauses for over 2 s. Drop pieces shorter than 2 s.

# %%
pause = np.diff(times)
step = np.abs(circular.wrap(np.diff(trend)))
cut = (step > 30) | (step / pause > 90) | (pause > 2)

for piece in np.split(times, np.flatnonzero(cut) + 1):
    if piece[-1] - piece[0] >= 2:
        print(f"Stable from {piece[0]:.1f} to {piece[-1]:.1f} s")

# %% [markdown]
# `sw.stable_intervals` follows the authors' code in the details too. It rounds times to 0.1 s and
# wants five of them in a piece. It seeks the commonest direction among 128, leaves the last edge
# out of the running median's window, and never joins the neighbours of a dropped piece.
#
# Such details matter, for **the count is fragile**. On 20 noisy synthetic series our intervals
# equal those of the authors' code. Merely let the median's window include its last edge, and
# 6 of 20 get another count. Of 20 smooth series, like group delay's, none does.

# %%
intervals = sw.stable_intervals(toy)
intervals.round(1)


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The directions of a toy seizure with three sources, coloured by stable interval, with the trend as a line. Below, DI against time, with the bar at 0.5."
# Draw the intervals, the trend and DI
def draw_intervals(waves, min_di):
    found = sw.stable_intervals(waves, min_di=min_di)
    figure, (top, low) = plt.subplots(2, figsize=(7, 3.6), sharex=True, height_ratios=[2.2, 1])
    plots.stable_directions(top, waves, found, IN_TURN, size=14)
    top.set(xlabel="", title=f"Stable intervals found: {len(found)}")
    low.plot(sliding(waves, waves.time_s, fewest=10).di, color="k")
    low.axhline(min_di, color="0.5", linestyle=":")
    low.set(xlabel="Time (s)", ylabel="DI", ylim=(0, 1.05))
    return figure


figure = draw_intervals(toy, 0.5)
figure.axes[0].plot(times, circular.wrap(trend), color="0.4", linewidth=0.8)
run.save(figure, "intervals_toy", "synthetic")

# %% [markdown]
# Intervals take turns in two colours, black dots lie in none, and the grey line is the trend. Both
# planted changes, at 20 s and 40 s, are found. But three sources have given *four* intervals. Near
# 32 s the discharges happen to thin out, the windows hold fewer than ten, and the second source is
# cut in two.
#
# Now take the changes away. The toy below starts with *one* source. `scatter_deg` is the standard
# deviation of each wave's error, and `min_di` the bar (dotted). `sources` plants more, and `seed`
# deals a new seizure.
#
# > **Predict.** As the scatter grows, will the method find fewer intervals, or more?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: scatter, the bar for DI, and the count
def noisy_source(scatter_deg=40, min_di=0.5, sources=1, seed=0):
    """The stable intervals of a synthetic seizure in alternating colours, above its DI."""
    waves = toy_seizure([0, 90, -90][:sources], scatter_deg, seed)
    figure = draw_intervals(waves, min_di)
    figure.axes[0].set_title(f"Sources planted: {sources}. {figure.axes[0].get_title()}")
    return plots.stamp(figure, "synthetic data")


play(
    noisy_source,
    scatter_deg=[10, 25, 40, 55, 100],
    min_di=[0.1, 0.3, 0.5, 0.7, 0.9],
    sources=[1, 2, 3],
    seed=range(10),
)

# %% [markdown]
# First more, then fewer. Scatter makes the trend jump and brings DI down to the bar, and each jump
# or long dip cuts the one source in two. With still more scatter, hardly anything is stable. So the
# count is highest for middling data. Try a few seeds: it varies a good deal, and seed 0 has that
# lull at 32 s however clean its waves.
# A lower bar is no cure: at the widest scatter, it lets noise pass as stable.
#
# ## A test for change
#
# The trouble is that no step asks whether the two sides of a cut really differ. So let us ask.
# Write $S$ for the sum of some discharges' arrows. If a stretch points another way than the rest,
# the two partly cancel in the whole sum. Their separate lengths then add up to more than its
# length, and the evidence for a change is the largest such gain:
#
# $$G = \max_\text{stretches} \; \bigl( |S_\text{stretch}| + |S_\text{rest}| - |S_\text{all}| \bigr) .$$
#
# By hand we try only the stretches that begin at the first discharge.


# %%
def evidence(directions_deg):
    arrows = np.exp(1j * np.radians(directions_deg))
    whole = arrows.sum()
    stretch = arrows.cumsum()  # one sum for each place at which the stretch could end
    return np.max(abs(stretch) + abs(whole - stretch) - abs(whole))


# %% [markdown]
# This is a search, so it needs a [null](../docs/glossary.md#null) that searches too. Without a
# change, the order of the discharges would not matter. So we shuffle them 999 times, and see how
# often a shuffle has as much evidence as the real order.

# %%
rng = np.random.default_rng(1)
for name, waves in {"Three sources planted": toy, "One planted": toy_seizure([0], 40)}.items():
    directions = waves.direction_deg.to_numpy()
    shuffled = [evidence(rng.permutation(directions)) for _ in range(999)]
    p = resampling.p_value(evidence(directions), shuffled)
    print(f"{name}: G = {evidence(directions):.1f}, p = {p:.3f}")

# %% [markdown]
# `sw.direction_epochs` tries stretches in the middle too. It cuts only if the real order beats 95%
# of the shuffles, and then tests the pieces in turn. We call them
# [epochs](../docs/glossary.md#epoch). Each gets a
# [mean direction](../docs/glossary.md#mean-direction) with a 95% interval, which you can compare
# with the planted 0°, 90° and −90°.
#
# A cut is not yet a new source: a direction that drifts is cut too, and so is scatter that changes
# slowly. So each cut faces a second question. Does a jump there fit the discharges much better than
# any smooth wander could? If so, the next epoch is marked `after_step`. And if an epoch's
# discharges go back and forth between two directions, it is marked `alternates`, and gets no
# interval.

# %%
sw.direction_epochs(toy).round(1)

# %% [markdown]
# ## Five real seizures
#
# These are the human seizures of [the comparison of methods](02_method_comparison.ipynb), from
# [Liou et al. (2017)](../docs/references.md#liou-2017). Three are from the paper's patient P5, and
# two from a patient labelled X. They are directions only. There is no onset time and no wavefront,
# so time runs from the first discharge, and we cannot say which direction is "aligned".
#
# The files give each direction by six estimators, which are not the paper's. We show the first,
# `avg`, and later count with all six. `real` holds one [wave table](../docs/glossary.md#wave-table)
# for each seizure.

# %%
try:
    estimates = seizure_directions().query("is_wave")
    real = {name: waves for name, waves in estimates.query("method == 'avg'").groupby("seizure")}
except ConnectionError as error:
    real = {}
    print("The five real seizures are skipped, in this section and the next two.", error)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Directions against time in five human seizures, cut into stable intervals on the left and into tested epochs on the right."
# Draw the intervals and the epochs of each
if real:
    figure, axes = plt.subplots(5, 2, figsize=(10, 8), sharex=True, sharey=True)
    for (left, right), (name, waves) in zip(axes, real.items()):
        plots.stable_directions(left, waves, sw.stable_intervals(waves), IN_TURN)
        right.scatter(waves.time_s, waves.direction_deg, 4, "0.6", linewidths=0)
        plots.letter(left, "", f"{name}: stable intervals")
        plots.letter(plots.epochs(right, sw.direction_epochs(waves)), "", "Epochs")
    for ax in axes.flat:
        ax.set_xlabel("Time from the first discharge (s)")
        ax.label_outer()
    run.save(figure, "real_intervals", "public")

# %% [markdown]
# **Human seizures.** On the left are the stable intervals. On the right, each epoch is a line in
# the band of its 95% interval, or dotted if its waves are too few or scattered to have one. A
# direction that turns steadily becomes a staircase. Remember that the top and bottom of each panel
# are the same direction.
#
# > **Predict.** Could a single source give as many epochs as P5's seizures have?
#
# ## What one source would give
#
# We build that seizure at the real discharges' times, and without intervals or epochs: a copy made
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
# strays. Wander makes the agreement fall as the lag grows (plotted, this is a *variogram*). We try
# wanders from the largest and fastest down, and keep the first that the seizure cannot rule out:
# at lags of 4, 16 and 64 discharges, it lies within two standard deviations of 200 simulations.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Estimate the scatter and the strays from successive discharges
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


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The first human seizure beside its first steady and first wandering synthetic copy, each with its stable intervals in colours and its tested epochs as black lines."
# Make the copies, and draw the first seizure beside the first of each kind
def one_source(waves, kind, draws):
    """Return the wander of a "steady" or "wandering" source, and copies of a seizure with it."""
    rng, wander = np.random.default_rng(len(waves)), STEADY
    times, directions = waves.time_s.to_numpy(float), waves.direction_deg.to_numpy(float)
    if kind == "wandering":
        wander = most_wander(times, directions, rng)
    noise = scatter_and_strays(times, directions, *wander)
    copies = circular.wrap(simulate(times, *wander, *noise, draws, rng))
    return wander, [waves.assign(direction_deg=copy) for copy in copies.T]


KINDS = ["steady", "wandering"]
if real:
    name, waves = next(iter(real.items()))
    shown = {f"Human seizure {name}": waves}
    for kind in KINDS:
        _, copies = one_source(waves, kind, n_draws)
        shown[f"Synthetic: one {kind} source"] = copies[0]
    figure, axes = plt.subplots(1, 3, figsize=(11, 3), sharey=True)
    for ax, (title, waves) in zip(axes, shown.items()):
        found, epochs = sw.stable_intervals(waves), sw.direction_epochs(waves)
        plots.epochs(plots.stable_directions(ax, waves, found, IN_TURN, size=14), epochs)
        ax.set_title(f"{title}\nstable intervals: {len(found)}; tested epochs: {len(epochs)}")
        ax.label_outer()
    run.save(figure, "real_one_source", "public")

# %% [markdown]
# Those are single copies. For every seizure and all its copies, `count` gives three numbers: stable
# intervals, epochs, and *distinct directions*. For the last, epochs with no step between them count
# as one, with the direction of the longest. Of those we pick as many as we can that have a 95%
# interval and lie 45° or more from one another.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Count intervals, epochs and distinct directions
def distinct(epochs):
    directed = epochs.assign(steps=epochs.after_step.cumsum()).dropna()
    longest = directed.sort_values("n_waves").groupby("steps").last()
    angles, most = np.sort(longest.direction_deg % 360), 0
    for first in angles:  # go once round the circle from each, taking every one that fits
        kept = [0]
        for turn in np.sort((angles - first) % 360):
            if kept[-1] + 45 <= turn <= 315:
                kept.append(turn)
        most = max(most, len(kept))
    return most


def count(waves):
    epochs, found = sw.direction_epochs(waves), summarize_intervals(waves)
    row = {"intervals": found["found"], "epochs": len(epochs), "directions": distinct(epochs)}
    return row | {"last": found["longest_is_last"], "share": found["longest_share"]}


def count_copies(waves, kind, draws):
    (size_deg, _), copies = one_source(waves, kind, draws)
    return pd.DataFrame(map(count, copies)).assign(kind=kind, wander_deg=size_deg)


# %% [markdown]
# First the known answers. We call a seizure *exceptional* if it has more distinct directions than
# every one of 19 wandering copies, which is p = 0.05. One planted source should be so at most about
# one time in twenty. And three planted sources?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Try the null on one wandering source, and on three steady ones
def known_answer(sources_deg, size_deg, seed):
    waves, rng = toy_seizure(sources_deg, 20, seed), np.random.default_rng([1, seed])
    waves["direction_deg"] += simulate(waves.time_s.to_numpy(), size_deg, 20, 0, 0, 1, rng)[:, 0]
    found, (_, copies) = distinct(sw.direction_epochs(waves)), one_source(waves, "wandering", 19)
    return found >= 3, all(distinct(sw.direction_epochs(copy)) < found for copy in copies)


planted = {"one source that wanders by 75°": ([0], 75), "three steady sources": ([0, 90, -90], 0)}
for name, plan in planted.items():
    three, exceptional = np.sum(run.map(known_answer, [(*plan, k) for k in range(n_draws)]), axis=0)
    print(f"Planted: {name}, in {n_draws} synthetic seizures.")
    print(f"  Found: three or more directions in {three}, and exceptional in {exceptional}.")

# %% [markdown]
# The null is generous on purpose. Sources that take turns also make the agreement fall, and it
# reads that as wander. So "not exceptional" means that the count cannot tell, and not that there is
# one source. Now the human seizures, beside the medians of their copies.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set each seizure's counts beside those of its copies
COUNTS = ["intervals", "epochs", "directions"]


def tally(seizures, draws):
    """Count in each seizure, given by name, and in its copies of both kinds."""
    seen = pd.DataFrame(run.map(count, [(waves,) for waves in seizures.values()]), list(seizures))
    names = [name for name in seizures for _ in KINDS]
    calls = [(waves, kind, draws) for waves in seizures.values() for kind in KINDS]
    null = pd.concat(run.map(count_copies, calls), keys=names).droplevel(1)
    return seen, {kind: null[null.kind == kind] for kind in KINDS}


def side_by_side(seen, null):
    columns = {"steady": COUNTS, "wandering": [*COUNTS, "wander_deg"]}
    medians = {f"One {k} source": null[k][columns[k]].groupby(level=0).median() for k in KINDS}
    return pd.concat({"Seen": seen[COUNTS]} | medians, axis=1).astype(float).round().astype(int)


def three_or_more(seen, null):
    """Word how often each count reaches three: in the seizures, and in their copies."""
    many = (seen[COUNTS] >= 3).sum()
    steady, wandering = ((null[kind][COUNTS] >= 3).mean() for kind in KINDS)
    return (
        f"{many.intervals} of {len(seen)} seizures have three or more stable intervals, and"
        f" {many.directions} three or more distinct directions",
        f"Copies with one steady source: {steady.intervals:.0%} have three or more intervals, and"
        f" {steady.directions:.0%} three or more directions. With one that wanders as far as"
        f" the data allow (median SD {null['wandering'].wander_deg.median():.0f}°):"
        f" {wandering.intervals:.0%} and {wandering.directions:.0%}",
    )


def beyond_copies(seen, null):
    most = {kind: null[kind].directions.groupby(level=0, sort=False).max() for kind in KINDS}
    steady, wandering = ((seen.directions > most[kind]).sum() for kind in KINDS)
    return (
        f"{steady} have more directions than all their {len(null['steady']) // len(seen)} steady"
        f" copies, and {wandering} more than all their wandering ones"
    )


def dominance(table):
    share, last = table["share"].median(), table["last"].astype(float).mean()
    return f"the longest interval has {share:.0f}% of the stable time, and is last in {last:.0%}"


if real:
    seen, null = tally(real, n_draws)
    display(side_by_side(seen, null).rename_axis("Human"))
    print(*three_or_more(seen, null), f"Of the seizures, {beyond_copies(seen, null)}.", sep=".\n")

# %% [markdown]
# This is the chapter's main result on human data. **P5's seizures change direction more than one
# steady source would, but no more than one wandering source can.** They allow a wander of 90°, the
# most that we try, which is hardly a *fixed* source. And our copies scatter evenly, where real
# seizures have noisy spells, so the steady ones may be cut too seldom.
#
# The second claim needs the same care. Does the longest interval dominate any more than it would
# with one source?

# %%
if real:
    print(f"Human: {dominance(seen)}.")
    for kind in KINDS:
        print(f"One {kind} source planted: {dominance(null[kind])}.")

# %% [markdown]
# With one source the longest piece is long or short, as the wander is small or large. So its share
# is little evidence of a main source among several. And five seizures are too few to say how often
# it comes last.
#
# The paper's patients have a median DI of 0.69. What would one steady source give there? We return
# to our toy seizure, at four levels of scatter and with many seeds.


# %%
def scattered(sd_deg, seed):
    waves = toy_seizure([0], sd_deg, seed)
    di = circular.directionality_index(waves.direction_deg)
    return count(waves) | {"sd_deg": sd_deg, "di": di}


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How often one source reaches three, at each level of scatter
calls = [(sd, seed) for sd in (15, 26, 37, 48) for seed in range(5 * n_draws)]
single = pd.DataFrame(run.map(scattered, calls))
single["DI"] = single.groupby("sd_deg").di.transform("mean").round(2)
often = 100 * (single[COUNTS] >= 3).groupby(single.DI).mean()
display(often.round().astype(int).rename_axis(columns="One source planted: three or more (%)"))
nearest_di = min(often.index, key=lambda di: abs(di - 0.69))
print(
    f"At a DI of {nearest_di:.2f}, one planted source gives three or more intervals in"
    f" {often.intervals[nearest_di]:.0f}% of synthetic seizures. The paper has 12 of 20, or 60%."
)

# %% [markdown]
# This toy is not a patient: its discharges come at random times, for one thing, which adds lulls.
# So it does not show that the paper's seizures had one source, only that one source can give such
# counts.
#
# Do the human counts depend on the estimator? Here are the least and the most among the six.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Count with each of the six estimators
if real:
    groups = estimates.groupby(["seizure", "method"])
    each = pd.DataFrame(run.map(count, [(w,) for _, w in groups]), groups.size().index)
    display(each[COUNTS].groupby("seizure").agg(["min", "max"]).rename_axis("Human"))
    for column in ("intervals", "directions"):
        agree = (each[column] >= 3).groupby("seizure").nunique() == 1
        print(f"Three or more {column}? All six agree in {agree.sum()} of {len(agree)} seizures.")

# %% [markdown]
# The six are fitted to the same discharges, so their agreement is no independent confirmation.
#
# `direction_epochs` allows for errors that come in runs of about ten discharges, and
# [the benchmarks](../docs/benchmarks.md#epochs) give its error rates. Slower wander counts as a
# change, as we saw. But chance wandering would not *repeat*.
#
# ## Do P5's seizures repeat one sequence?
#
# We follow each seizure's 5 s mean direction through time, and call that its *course*. At one
# moment $t$ the three courses give three directions, whose DI is 1 if they agree. Their *likeness*
# $L$ is that DI averaged over all $T$ moments:
#
# $$L = \frac{1}{T} \sum_t \mathrm{DI}\bigl(\theta_1(t), \theta_2(t), \theta_3(t)\bigr) .$$
#
# Seizures that merely favour the same direction are alike too. So for a null we slide each course
# in time at random, wrapping its end round to its start. That keeps its directions and its
# smoothness, and breaks only the shared order.


# %%
def likeness(courses):  # seizure × time
    return np.nanmean(circular.directionality_index(courses, axis=0))


def slide_test(courses, rng):
    null = []
    for slides in rng.integers(courses.shape[1], size=(999, len(courses))):
        slid = [np.roll(course, -slide) for course, slide in zip(courses, slides)]
        null.append(likeness(slid))
    return likeness(courses), np.mean(null), resampling.p_value(likeness(courses), null)


# %% [markdown]
# First the known answer. Could the test pass on nothing? We give it three unrelated synthetic
# courses that wander slowly around one shared direction, many times over.


# %%
def unrelated_courses(seed):
    rng = np.random.default_rng(seed)
    wander = gaussian_filter1d(rng.normal(size=(3, 400)), 10, axis=1)  # smoothed noise
    wander = wander[:, 100:216]  # about a minute, in half seconds
    _, _, p = slide_test(60 * wander / wander.std(), rng)
    return p


p_values = np.array(run.map(unrelated_courses, [(seed,) for seed in range(10 * n_draws)]))
print(f"No shared order planted. Found: p ≤ 0.05 in {sum(p_values <= 0.05)} of {len(p_values)}.")

# %% [markdown]
# An exact test would pass one in twenty, on average. Wrapping puts a seam in each course, so this
# one is only approximate, and we should not trust a p-value just under 0.05. Now P5, for as long as
# the shortest seizure lasts.

# %%
if real:
    p5 = {name: waves for name, waves in real.items() if name.startswith("P5")}
    shortest_s = min(waves.time_s.max() for waves in p5.values())
    times = np.arange(0, shortest_s, 0.5)
    courses = np.array([sliding(waves, times).direction_deg for waves in p5.values()])
    alike, by_chance, p_repeat = slide_test(courses, np.random.default_rng(0))

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The mean direction against time in three human seizures of patient P5. The three curves follow much the same path."
# Draw the three courses
if real:
    figure, ax = plt.subplots(figsize=(8, 2.8))
    for name, course in zip(p5, courses):
        ax.plot(times, circular.wrap(course), ".", label=name)
    plots.angle_axis(ax, "5 s mean direction (°)").legend(loc="center right")
    title = f"Likeness {alike:.2f}; slid {by_chance:.2f}; p = {p_repeat:.3f}"
    ax.set(xlabel="Time from the first discharge (s)", title=title)
    run.save(figure, "real_repeats", "public")

# %% [markdown]
# **P5's three seizures**, on one clock. Nothing was shifted or turned to make them match. A
# sequence that comes back is evidence against chance wandering, which no count within one seizure
# gave. It does not count sources: one that moved the same way each time would repeat too. And it is
# one patient, tested after we had seen the likeness.
#
# These human results go to the table of findings. They do not enter the
# [scorecard](../docs/glossary.md#scorecard), since the paper reports no count for P5 alone.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to word the first two claims
def record(data, seen, null):
    counted, by_chance = three_or_more(seen, null)
    outcome = f"{counted}. Of the {len(seen)}, {beyond_copies(seen, null)}"
    outcome += ". Sources that take turns can pass for wander, so this does not show one source"
    run.finding("several_directions", data=data, null=by_chance, outcome=outcome)
    copies = ". ".join(f"In copies with one {k} source, {dominance(null[k])}" for k in KINDS)
    outcome = f"In the {len(seen)} seizures, {dominance(seen)}"
    run.finding("one_dominates", data=data, null=copies, outcome=outcome)


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Record the three claims
if real:
    record("**Human**: 5 seizures of 2 patients", seen, null)
    run.finding(
        "seizures_repeat",
        data="**Human**: 3 seizures of one patient",
        null=f"The same seizures slid in time at random: an agreement of {by_chance:.2f}",
        outcome=f"Over their first {shortest_s:.0f} s, their directions have an agreement of"
        f" {alike:.2f}, where 1 is identical (p = {p_repeat:.3f})",
    )

# %% [markdown]
# ## The cohort
#
# Here we leave the five human seizures, and draw the paper's figures for the cohort in the
# settings. It is synthetic unless you chose another.

# %% tags=["reads-input"]
cohort = run.cohort(dataset)
print(cohort)

# %% [markdown]
# Like the paper, we use the seizures that have a wavefront, and measure time from its crossing. If
# none has one, or your own cohort has any without, we use them all and measure from onset. They are
# in the list `chosen`, and `waves_of` gives one's waves on that clock.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Choose the seizures and their clock, and sum up each one's intervals
chosen = [seizure for seizure in cohort.seizures if seizure.wavefront]
origin = "crossing"
if not chosen or (cohort.kind == "own" and len(chosen) < len(cohort.seizures)):
    print(f"{len(chosen)} of {len(cohort.seizures)} have a wavefront. All are shown, from onset.")
    print("Before and after the crossing need a wavefront, and so multiunit data.")
    chosen, origin = cohort.seizures, "onset"
COHORT = {"synthetic": "Synthetic", "osf": "Human", "own": "Your cohort"}[cohort.kind]


def zero(seizure):
    return seizure.wavefront.time_s if seizure.wavefront and origin == "crossing" else 0


def waves_of(seizure, method):
    waves = seizure.waves[seizure.waves.method == method]
    return waves.assign(time_s=waves.time_s - zero(seizure))


def summary(seizure, method):
    crossing = seizure.wavefront.time_s - zero(seizure) if seizure.wavefront else np.nan
    return summarize_intervals(waves_of(seizure, method), crossing)


summaries = {method: pd.DataFrame([summary(s, method) for s in chosen]) for method in SHORT}

# %% [markdown]
# ### One seizure
#
# We find every seizure's intervals by max-descent, and show the one with the most.

# %%
all_intervals = [sw.stable_intervals(waves_of(seizure, "max_descent")) for seizure in chosen]
most = np.argmax([len(intervals) for intervals in all_intervals])
example, intervals = chosen[most], all_intervals[most]
intervals.round(1)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The directions of one seizure against time with its stable intervals in pink, its DI, and bars for each interval and for the whole seizure."
# Draw Figure 7A
waves = waves_of(example, "max_descent")
figure, axes = plt.subplots(3, figsize=(9, 5), sharex=True, height_ratios=[3, 1.2, 1.3])
top, middle, bottom = axes
plots.stable_directions(top, waves, intervals, [plots.COLORS["max_descent"]], size=18)
plots.letter(top, "A", example.title).set_xlabel("")
middle.plot(sliding(waves, waves.time_s, fewest=10).di, color="k")
middle.axhline(MIN_DI["max_descent"], color="0.5", linestyle=":")
middle.set(ylabel="DI", ylim=(0, 1.05))
at = waves.time_s[waves.is_wave]
lengths = intervals.end_s - intervals.start_s
spans = [
    (f"I{k + 1} (max)" if lengths[k] == lengths.max() else f"I{k + 1}", row.start_s, row.end_s, 2)
    for k, row in intervals.iterrows()
]
spans += [("T", at.min(), at.max(), 0)] * (len(at) > 0)
spans += [("T before", at.min(), 0, 1), ("T after", 0, at.max(), 1)] * (origin == "crossing")
for name, start, end, level in spans:
    bars = bottom.barh(level, end - start, left=start, color="0.85")
    bottom.bar_label(bars, [name], label_type="center")
bottom.set(yticks=[], xlabel=f"Time from {origin} (s)")
run.save(figure, "figure07a")

# %% [markdown]
# **Figure 7A.** Black dots are waves, and pink ones lie in a stable interval. The longest interval
# is marked max. The seizure's length T runs from its first wave to its last, and where time runs
# from a wavefront's crossing, that cuts it in two.
#
# ### Every seizure
#
# In these plots a seizure's first interval is the brightest and its last grey. A dashed line is the
# direction of a wavefront. Look for changes of shade with no change of direction, and for seizures
# of one patient that look alike.


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="A small plot for each seizure of max-descent directions against time, with stable intervals shaded from pink to grey."
# Draw Figure 8
def draw_all(method):
    figure, axes = plots.panel_grid([seizure.title for seizure in chosen])
    for ax, seizure in zip(axes, chosen):
        waves = waves_of(seizure, method)
        intervals = sw.stable_intervals(waves)
        shades = plots.fading(plots.COLORS[method], len(intervals))
        plots.stable_directions(ax, waves, intervals, shades)
        ax.set(xlabel=f"Time from {origin} (s)", yticks=[-180, 0, 180])
        if seizure.wavefront:
            ax.axhline(seizure.wavefront.direction_deg, color="k", linestyle="--", linewidth=0.6)
    plots.outer_labels(axes)
    return figure


run.save(draw_all("max_descent"), "figure08")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="A small plot for each seizure of group-delay directions against time, with stable intervals shaded from blue to grey."
# Draw Figure 9
run.save(draw_all("group_delay"), "figure09")

# %% [markdown]
# **Figures 8 (max-descent) and 9 (group delay).** Group delay averages over ten seconds, so it has
# less scatter to be cut by, but it turns a jump into a ramp.
#
# ### Counting
#
# As in the paper, the summaries use at most each seizure's six longest intervals. Only one of its
# seizures had more, and those were under 3 s.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Histograms over seizures, by both methods, of the number of stable intervals and of five measures of how much time they take."
# Draw Figure 7B, C, and give the medians
panels = {
    "intervals": ("B", "Stable intervals"),
    "stable_share": ("C.i", "Time stable (%)"),
    "stable_before": ("ii", "Stable before the crossing (%)"),
    "stable_after": ("iii", "Stable after the crossing (%)"),
    "mean_interval": ("iv", "Mean interval (% of seizure)"),
    "longest_share": ("v", "Longest interval (% of stable time)"),
}
figure, axes = plt.subplots(1, 6, figsize=(12, 3.2))
for ax, (column, (label, name)) in zip(axes, panels.items()):
    bins = np.arange(-0.5, 7) if column == "intervals" else np.linspace(0, 100.001, 11)
    samples = {method: table[column] for method, table in summaries.items()}
    plots.letter(plots.back_to_back(ax, samples, bins, plots.COLORS), label).set_ylabel(name)
plots.method_legend(figure)
run.save(figure, "figure07bc")
medians = pd.DataFrame({method: rows[list(panels)].median() for method, rows in summaries.items()})
names = {column: name for column, (_, name) in panels.items()}
medians.rename(index=names, columns=plots.LABELS).rename_axis(columns=f"{COHORT}: median").round()

# %% [markdown]
# **Figure 7B, C**, with a circle at each median. In patients the paper finds three or more
# intervals in 12 or 13 of 20 seizures, one of which usually takes most of the stable time. It reads
# this as one main source with transient others.
#
# What would one source have given? Here is the table again, by max-descent. Group delay's windows
# overlap, so they cannot be shuffled and have no such test.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set the cohort's counts beside those of its copies
descents = {s.name: waves_of(s, "max_descent").query("is_wave") for s in chosen}
seen, null = tally(descents, n_draws if cohort.kind == "osf" else min(n_draws, 4))
if cohort.kind == "osf":
    record(f"**Human**: {len(seen)} seizures of the paper's cohort", seen, null)
display(side_by_side(seen, null).rename_axis(COHORT))
print(*three_or_more(seen, null), sep=".\n", end=".\n")
if cohort.kind == "synthetic":
    several = sum(len(seizure.plan.epochs) >= 3 for seizure in chosen)
    print(f"Planted: three or more stretches in {several} of these {len(chosen)} seizures.")

# %% [markdown]
# ## Against the planted truth
#
# Only in the synthetic cohort do we know the right count. To see what scatter does to it, we also
# take each patient's first seizure from easy (difficulty 0) to realistic (1), with the same planted
# directions throughout. The table gives the number of seizures in which each count is right, too
# high or too low.
#
# > **Predict.** As the signals grow realistic, which way will the max-descent intervals err? Will
# > the tested epochs always be right?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Compare each count with the planted one
def accuracy(seizures):
    found = truth.interval_counts(seizures).rename(columns=plots.LABELS).add_suffix(" intervals")
    found["epochs"] = [len(sw.direction_epochs(waves_of(s, "max_descent"))) for s in seizures]
    excess = found.iloc[:, 1:].sub(found["planted intervals"], axis=0)
    kinds = {"right": excess == 0, "too many": excess > 0, "too few": excess < 0}
    return pd.DataFrame({kind: seizures.sum() for kind, seizures in kinds.items()})


if levels := truth.by_difficulty(cohort.seizures, run.workers, quick):
    groups = {"whole cohort": cohort.seizures} | {f"difficulty {k:g}": levels[k] for k in levels}
    tables = {name: accuracy(group) for name, group in groups.items()}
    display(pd.concat(tables, names=["Synthetic", ""]))
else:
    print("Skipped: nothing was planted in this dataset.")

# %% [markdown]
# Scatter cuts intervals apart, as it did in the toy, so expect too many. Epochs can err either way:
# a test can miss a brief source, and can take slow wandering for a change.
#
# ## Against the paper
#
# Here are the paper's headline numbers, from its 20 seizures with a wavefront.
# [The scorecard](../docs/scorecard.md) covers the rest. Ours appear beside them only after a full
# run on those seizures. Agreement would reproduce the count, but would not show several sources.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Fill in the scorecard
for method, short in SHORT.items():
    table = summaries[method]
    scores = medians[method].rename({"intervals": "intervals_median"}).to_dict() | {
        "intervals_most": table.found.max(),
        "three_or_more": (table.found >= 3).sum(),
        "longest_is_last": table.longest_is_last.sum(),
    }
    run.score({f"{name}_{short}": value for name, value in scores.items()})
descent = summaries["max_descent"]
quoted = descent[["found", "stable_share", "longest_share"]]
# The paper's unnamed example has 5, 52 and 34, so we score the seizure nearest to that.
nearest = quoted.iloc[(quoted / [5, 52, 34] - 1).abs().fillna(1).sum(axis=1).argmin()]
run.score(dict(zip(["example_intervals", "example_stable", "example_longest"], nearest)))
run.score({"longest_interval": descent.longest_s.max()})
card = run.finish()

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Show the headline numbers, and count the rest
headlines(
    card,
    "Seizures with at least three stable intervals, max-descent",
    "Seizures with at least three stable intervals, group delay",
    "Median of the longest interval, max-descent (% of the time stable)",
    "Median of the longest interval, group delay (% of the time stable)",
)

# %% [markdown]
# ## What this cannot show
#
# An interval is not a source. One source gives two intervals if its waves pause for a few seconds,
# or slow to under two a second, and two sources in line with the array give one. Nor is an epoch a
# source: one that moves gives several. And two patients cannot speak for the paper's eleven, least
# of all when one, P5, is among those on whom the wavefront theory was built.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** Fool the count upwards. One perfect source sends every wave at exactly 0°. Choose the
# *times* of its discharges, within a minute, so that the method finds exactly three stable
# intervals.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="Read step 3 again. Which of its cuts needs no change of direction?")
def check_three(answer):
    times = np.asarray(answer(), float)
    assert len(times) and np.ptp(times) <= 60, "Return some times, all within one minute."
    found = len(sw.stable_intervals(pd.DataFrame({"time_s": times, "direction_deg": 0.0})))
    assert found == 3, f"The number of stable intervals is {found}, not 3."


# %% tags=["exercise"]
def discharge_times():
    times = np.arange(0, 60, 0.25)
    keep = ...
    return times[keep]


check_three(discharge_times)


# %% [markdown]
# **2.** Now fool it downwards. Given a minute of `times`, four a second, return directions that end
# opposite to where they began, and yet make one unbroken stable interval. Does "stable" mean
# "constant"?


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="Step 3 cuts at jumps and at fast turns. What about slow ones?")
def check_one(answer):
    times = np.arange(0, 60, 0.25)
    waves = pd.DataFrame({"time_s": times, "direction_deg": answer(times)})
    turn = abs(circular.wrap(waves.direction_deg.iloc[-1] - waves.direction_deg.iloc[0]))
    assert turn > 170, f"Your last wave is {turn:.0f}° from your first, and should be 180°."
    found = sw.stable_intervals(waves)
    assert len(found) == 1, f"The number of stable intervals is {len(found)}, not 1."
    assert found.end_s[0] - found.start_s[0] > 55, "The interval should fill the minute."


# %% tags=["exercise"]
def directions_at(times):
    return ...


check_one(directions_at)


# %% [markdown]
# ## Summary
#
# - A stable interval is a stretch with a high DI and no jump in its trend. The two theories predict
#   one or two. The paper finds three or more in most seizures, and infers several sources.
# - Scatter and pauses also add intervals, and the count is fragile. Read it beside what one source
#   would give, from a null that is built without the detector.
# - On human data we can try this for two patients. P5's seizures change direction more than one
#   steady source would, in a sequence that repeats. But one wandering source gives as many
#   directions, so the number of sources stays open.
# - Only the synthetic cohort can say whether a count is right, and only the paper's recordings
#   whether its own counts beat one source.
#
# What could make a seizure follow the wavefront for a while, and then turn to something else?
# [The next chapter](06_unified_model.ipynb) puts both kinds of source into one model.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def discharge_times():
    times = np.arange(0, 60, 0.25)
    keep = times % 20 < 17  # a pause of 3 s in every 20
    return times[keep]


check_three(discharge_times)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def directions_at(times):
    return 3 * times  # 3° a second, as from one source that moves round the array


check_one(directions_at)
