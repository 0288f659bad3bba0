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
# # 4. Do the waves reverse as the wavefront passes?
#
# If the slow [ictal wavefront](../docs/glossary.md#ictal-wavefront) sends out a seizure's fast
# waves, they must turn round as it passes over the array.
# [Schlafly et al. (2022)](../docs/references.md#schlafly-2022), "the paper", report that they do,
# but only for some seconds. They found that by searching each seizure for its best turn. How much
# of a turn would such a search find in noise?
#
# ![Two plots of the mean angle between waves and wavefront against time. With a planted reversal it steps from near 0° to near 180°. With none it stays near 90°, until a search for the best moment gives it a smaller step.](../figures/alignment_search.synthetic.png)
#
# *The answer, on synthetic seizures: a true reversal (left) makes a large step, but the search
# makes a smaller one out of nothing (right, gold). In cohorts of the paper's size, that inflates
# its count of seizures that reverse, but seldom fools its test of the mean curve.*
#
# **You will learn** to pool seizures in the wavefront's frame, to redraw the paper's Figures 5 and
# 6 and Table 4, and to build a fair test for an analysis that searches.
#
# **It assumes** [angles as data](angles.ipynb),
# [the chapter on wavefronts](03_wavefront_detection.ipynb), and the idea of a p-value.
#
# **It takes** about 60 minutes with the exercises. Once the [cohort](../docs/glossary.md#cohort)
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
from dataclasses import replace
from functools import cache

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pingouin as pg
import statsmodels.api as sm
from IPython.display import display

from seizurewaves import circular, plots
from seizurewaves.compendium.lesson import exercise, headlines, play
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.examples import seizure_directions
from seizurewaves.datasets.plans import directions_only, planted_direction
from seizurewaves.resampling import jackknife, p_value
from seizurewaves.seizure import alignment
from seizurewaves.seizure.windows import WINDOW_S, sliding
from seizurewaves.waves.summary import SHORT

run = Run("04_transient_alignment", out, quick, jobs, scheduler)
GOLD = "#b8860b"

# %% [markdown]
# ## What is claimed, and what we can test
#
# Think of a siren moving along a road. Its sound reaches you from one side as it approaches, and
# from the other once it has passed. The wavefront theory
# ([Smith et al. 2016](../docs/references.md#smith-2016)) says the same of
# [traveling waves](../docs/glossary.md#traveling-wave). Before the wavefront crosses the array they
# run ahead of it, in its direction. Afterwards they come back from it. We call these
# [aligned and reversed](../docs/glossary.md#aligned-and-reversed).
#
# From 20 seizures with a wavefront, the paper claims two things.
#
# 1. **The reversal is real but brief.** The waves are aligned from about 10 s before the crossing,
#    and reversed until about 20 s after it.
# 2. **It does not fade merely because the signal does.**
#
# Testing either needs a wavefront and the waves around it in the same seizure. Our human examples
# have only the waves, so we start with what those can show. The paper's figures then come, by
# default, from a [synthetic](../docs/glossary.md#synthetic-data) cohort, in which we
# [planted](../docs/glossary.md#planted) reversals ourselves. That tests the *method*, and says
# nothing about patients. With `dataset = "osf"` the same cells run on the paper's recordings, which
# are hosted on [OSF](../docs/glossary.md#osf).
#
# ## Turns in three human seizures
#
# [Liou et al. (2017)](../docs/references.md#liou-2017) give the direction and speed of each
# discharge in three seizures of the paper's patient P5, by six estimators. For each seizure, the
# paper's authors' [earlier code](../docs/differences.md) names a span in which to seek the
# wavefront. We noticed, **by looking**, that the waves seem to slow and then turn in those spans.
#
# Here is a rule for that. The *turn* at a moment is the angle between the mean directions of the
# 5 s before and the 5 s after. We search the span for its largest turn. The *pace* is the median
# speed in the 5 s before that turn, over the whole seizure's: under 1 is a slowing. Any span has a
# largest turn, so we slide each seizure in time at random, its end joined to its start, and search
# the span again. That is our [null](../docs/glossary.md#null): what comes out if the span is
# irrelevant.


# %%
def largest_turns(waves, span_s, slides):
    """The span's largest turn, for each slide of the seizure (a fraction of its length)."""
    times = np.arange(5, waves.time_s.max() - 5, 0.5)
    before = sliding(waves, times - 2.5, fewest=5).direction_deg.to_numpy()
    after = sliding(waves, times + 2.5, fewest=5).direction_deg.to_numpy()
    turn = np.abs(circular.wrap(after - before))
    speed = [waves.speed_mm_s[waves.time_s.between(t - 5, t)].median() for t in times]
    pace = np.array(speed) / waves.speed_mm_s.median()
    inside = np.flatnonzero((times >= span_s[0]) & (times <= span_s[1]))
    searches = [(inside + int(slide * len(times))) % len(times) for slide in slides]
    best = [rows[np.nanargmax(turn[rows])] for rows in searches]
    return pd.DataFrame({"time_s": times[best], "turn": turn[best], "pace": pace[best]})


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Search each seizure as it is (draw 0), and slid 999 times
SPANS_S = {"P5 s1": (4.95, 24.42), "P5 s2": (5, 27.54), "P5 s3": (14.7, 31.4)}
rng = np.random.default_rng(0)
slides = {name: np.r_[0, rng.random(999)] for name in SPANS_S}
try:
    real = dict(list(seizure_directions().query("is_wave and patient == 'P5'").groupby("method")))
except ConnectionError as error:
    real = {}
    print("The three real seizures are skipped.", error)
real_turns, real_means = {}, {}
for estimator, waves in real.items():
    for name, span in SPANS_S.items():
        real_turns[estimator, name] = largest_turns(
            waves[waves.seizure == name], span, slides[name]
        )
    real_means[estimator] = sum(real_turns[estimator, name] for name in SPANS_S) / len(SPANS_S)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Direction and speed against time in three human seizures, with the span in which the wavefront was sought. Below, the largest turn in the span and the pace before it by six estimators, beside the range for seizures slid in time."
# Draw the seizures, and each estimator beside its null
if real:
    figure = plt.figure(figsize=(10, 6.8))
    top, bottom = figure.subfigures(2, height_ratios=[3, 2])
    axes = top.subplots(2, 3, sharex="col", sharey="row")
    for (upper, lower), (name, span) in zip(axes.T, SPANS_S.items()):
        waves = real["avg"][real["avg"].seizure == name]
        upper.plot(waves.time_s, waves.direction_deg, ".", color="0.3", markersize=3)
        upper.set(title=f"Human, {name}, by avg", ylabel="Direction (°)", yticks=[-180, 0, 180])
        lower.semilogy(waves.time_s, waves.speed_mm_s, ".", color="0.3", markersize=3)
        lower.set(xlabel="Time from the first discharge (s)", ylabel="Speed (mm/s)")
        for ax in (upper, lower):
            ax.axvspan(*span, color=GOLD, alpha=0.15, linewidth=0)
            ax.axvline(real_turns["avg", name].time_s[0], color=GOLD)
            ax.label_outer()
    labels = {"turn": "Largest turn in the span (°)", "pace": "Pace before that turn"}
    for ax, (measure, label) in zip(bottom.subplots(1, 2, sharey=True), labels.items()):
        for estimator, means in real_means.items():
            slid = means[measure][1:].quantile([0.05, 0.95])
            ax.plot(slid, [estimator] * 2, color="0.8", linewidth=7, solid_capstyle="butt")
            each = [real_turns[estimator, name][measure][0] for name in SPANS_S]
            ax.plot(each, [estimator] * 3, "k|")
            ax.plot(means[measure][0], estimator, "o", color=GOLD)
        ax.set(xlabel=label, ylim=(len(real) - 0.5, -0.5))
    legend = {"loc": "outside upper right", "ncols": 3}
    marks = [upper.patches[0], upper.lines[-1]]
    top.legend(marks, ["Span in which the wavefront was sought", "Largest turn in it"], **legend)
    names = ["5–95% of means, slid in time", "Each seizure", "Mean of the three"]
    bottom.legend(ax.lines[:3], names, **legend)
    run.save(figure, "real_turns", "public")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Count the estimators that beat the null, and record the finding
if real:
    draws = pd.concat(real_means, axis=1).swaplevel(axis=1)
    seen, slid = draws.iloc[0], draws.iloc[1:]
    p_turn = pd.Series({e: p_value(seen.turn[e], slid.turn[e]) for e in real})
    p_pace = pd.Series({e: p_value(-seen.pace[e], -slid.pace[e]) for e in real})
    columns = {"Turn (°)": seen.turn.round(), "p, turn": p_turn, "Pace": seen.pace.round(2)}
    display(pd.DataFrame(columns | {"p, pace": p_pace}).rename_axis(columns="Human: mean of 3"))
    outcome = (
        "In the spans where the wavefront was sought, the largest turn averages"
        f" {seen.turn.min():.0f}° to {seen.turn.max():.0f}°. It beats the null with"
        f" {(p_turn <= 0.05).sum()} of {len(real)} estimators, and a slowing before it with"
        f" {(p_pace <= 0.05).sum()}. Noticed by looking, with onsets inferred and no wavefront"
        " direction: not a test of the claim"
    )
    run.finding(
        "transient_reversal",
        data="**Human**: 3 seizures of one patient, waves only",
        null="Seizures slid in time, search repeated: the largest turn averages"
        f" {slid.turn.mean().min():.0f}° to {slid.turn.mean().max():.0f}°",
        outcome=outcome,
    )
    print(f"{outcome}.")

# %% [markdown]
# **Human seizures.** Above, the span is shaded and a line marks its largest turn. Below, ticks are
# seizures and the dot is their mean. The grey bar holds the middle 90% of the slid means. Each $p$
# is the share of slides with as large a turn, or as low a pace; 0.05 or less "beats the null".
#
# Three seizures of one patient allow little, and the six estimators share the same discharges.
#
# - The pattern came before the rule, so these p-values describe it and do not confirm it.
# - The onsets are inferred: we take the first discharge for each. So is the seizures' order, which
#   we matched to the spans by their lengths.
# - All three spans come early. Waves that are merely unsettled early on would beat this null too.
# - The wavefront's direction is unknown, so **this is not a test of "aligned, then reversed"**.
#
# ## The wavefront's frame
#
# Each seizure's wavefront comes at its own time and from its own side. To compare seizures, we
# measure each wave's time $t$ and direction $\theta$ from the wavefront's crossing time $t_w$ and
# direction $\theta_w$:
#
# $$t' = t - t_w, \qquad \theta' = \mathrm{wrap}(\theta - \theta_w) .$$
#
# In this frame the theory says the same of every seizure: 0° before, 180° after.
#
# Here is a toy seizure that obeys it, with four [discharges](../docs/glossary.md#discharge) a
# second. Its wavefront heads for 60° and crosses at 24 s. But crossings are hard to time, so
# suppose that we measured 20 s.

# %%
clock = np.arange(0, 60, 0.25)
scatter = np.random.default_rng(0).normal(0, 30, len(clock))
heading = np.where(clock < 24, 60, 240) + scatter

toy = pd.DataFrame({"time_s": clock - 20, "direction_deg": circular.wrap(heading - 60)})

# %% [markdown]
# Single waves scatter, so we take the [mean direction](../docs/glossary.md#mean-direction) in a
# sliding 5 s window. The theory does not care whether a wave misses to the left or to the right, so
# we drop the sign. What remains is an angle $a(t')$ from 0° to 180°. Under 90° is aligned, and over
# 90° reversed.

# %%
angle = sliding(toy, np.arange(-20, 40, 0.5)).direction_deg.abs()

# %% [markdown]
# The paper allows for a mistimed crossing. It tries each shift $s$ within ±10 s, and asks how much
# the angle steps up there:
#
# $$M(s) = \text{mean of } a \text{ in the 5 s after } s \;-\; \text{mean of } a \text{ in the 5 s before } s .$$
#
# The [best shift](../docs/glossary.md#best-shift) is the $s$ with the highest *match* $M$.
#
# > **Predict.** The match should peak at 4 s. How sharp is that peak? At a shift 2.5 s later, will
# > the match be nearly as high, about half as high, or zero?


# %%
def step_match(angle, shift):
    after = angle.loc[shift : shift + 5].mean()
    before = angle.loc[shift - 5 : shift].mean()
    return after - before


match = pd.Series({shift: step_match(angle, shift) for shift in np.arange(-10, 10.5, 0.5)})
by_package = alignment.best_shifts(toy.assign(seizure="toy"))["toy"]
print(f"Best shift: {match.idxmax():.1f} s by hand, {by_package:.1f} s by the package")
print(f"Match: {match[4.0]:.0f}° at 4 s, and {match[6.5]:.0f}° at 6.5 s")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: the angle of each toy wave from the wavefront, and their sliding mean, which steps from 0° to 180° at 4 s. Right: the match against the shift, with its peak at 4 s."
# Draw the toy seizure and its match
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 2.8), width_ratios=[2, 1])
left.plot(toy.time_s, toy.direction_deg.abs(), ".", color="0.7", markersize=3)
left.plot(angle, color=GOLD)
left.axvline(0, color="k", linewidth=0.7)
left.set(xlabel="Time from the measured crossing (s)", ylabel="From wavefront (°)")
left.set(yticks=[0, 90, 180], title="Waves, and their angle a")
right.plot(match, color=GOLD)
right.plot(match.idxmax(), match.max(), "ko")
right.set(xlabel="Shift s (s)", ylabel="Match M (°)", title="The search")
run.save(figure, "alignment_toy", "synthetic")

# %% [markdown]
# The search recovers the 4 s by which we were out. A perfect step would score nearly 180°; scatter
# and the window take some of that away. At 6.5 s the match is little over half as high, because
# half of the 5 s "before" is already reversed.
#
# The package searches in steps of 0.1 s, and differs from `idxmax` in one more way. It accepts only
# a *local* maximum, where the match falls away on both sides. A match that is still climbing at 10
# s would win with `idxmax`, but not there. With no local maximum the shift is 0.
#
# Now the cohort. We keep the seizures that have a wavefront: by the authors' rule in the synthetic
# and OSF cohorts, and in your own only if it propagates. For each method,
# [max-descent](../docs/glossary.md#max-descent) and [group delay](../docs/glossary.md#group-delay),
# `relative` holds one table of all their waves in the wavefront's frame.

# %% tags=["reads-input"]
cohort = run.cohort(dataset)
relative = {method: cohort.relative(method) for method in ["max_descent", "group_delay"]}
both = pd.concat(relative.values())  # the two methods in one table
print(cohort)
print(f"With a wavefront: {both.seizure.nunique()} seizures of {both.patient.nunique()} patients")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Say what this cohort lacks, and save an empty figure if it has no wavefront
if silent := [seizure.name for seizure in cohort.seizures if not seizure.n_spikes]:
    print("No multiunit events, so no wavefront can be sought, in:", ", ".join(silent))
if both.patient.nunique() < alignment.MIN_PATIENTS:
    print("Means over patients and the null need three patients with a wavefront.")
    print("Their panels stay empty.")
COHORT = {"synthetic": "Synthetic", "osf": "Human", "own": "Your cohort"}[cohort.kind]


def save(figure, name):
    if both.empty:
        figure.clear()
        figure.set_figheight(1)
        plots.nothing(figure.add_subplot(), "No seizure has a wavefront")
    run.save(figure, name)


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For up to three seizures, the direction of the waves from the wavefront against time, and circular histograms of those directions before and after the crossing."
# Draw Figure 5A
names = both.drop_duplicates("patient").seizure[:3]
figure = plt.figure(figsize=(10, 2.1 * max(len(names), 1) + 0.4))
grid = figure.add_gridspec(max(len(names), 1), 3, width_ratios=[3, 1, 1])
for row, name in enumerate(names):
    waves = both[both.seizure == name]
    ax = plots.directions(figure.add_subplot(grid[row, 0]), waves, size=5, centre_deg=90)
    plots.letter(ax, "A.i" if row == 0 else "", name).axvline(0, color="k", linewidth=0.7)
    ax.set(xlabel="Time from the crossing (s)", ylabel="From wavefront (°)")
    ax.plot(alignment.best_shifts(waves[waves.method == "max_descent"]).get(name, 0), 270, "kv")
    halves = {"before": waves[waves.time_s < 0], "after": waves[waves.time_s >= 0]}
    for column, (half, part) in enumerate(halves.items()):
        ax = figure.add_subplot(grid[row, 1 + column], polar=True)
        ax.set_title(f"ii  {half}" if row == 0 else "")
        for method, rows in part.groupby("method"):
            plots.polar_histogram(ax, rows.direction_deg, plots.COLORS[method])
plots.method_legend(figure)
save(figure, "figure05a")

# %% [markdown]
# **Figure 5A**, for the first seizure of up to three patients. (i) Directions through time, with a
# line at the crossing and a triangle at the best shift. (ii) The same directions before and after
# the crossing. The vertical axis is one full turn, so −90° is at both ends. Look for a step from 0°
# to 180°, and for how long it lasts. Every seizure gets a triangle, whether it has a step or not.
#
# ## First try: all before, all after
#
# The simplest test takes the mean direction of everything before the crossing, and of everything
# after. A seizure *fits* the theory if the first is aligned and the second reversed. Two tosses of
# a coin would fit a quarter of the time.
#
# `epoch_means` gives each seizure's two means, and whether they fit. Its name follows the paper,
# whose "epochs" are simply the time before and the time after. They are not the tested
# [epochs](../docs/glossary.md#epoch) of the next chapter.

# %%
whole = {method: alignment.epoch_means(table) for method, table in relative.items()}


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw each seizure's means before and after
def draw_means(means, labels):
    figure, (bars, *sides) = plt.subplots(1, 3, figsize=(11, 3), width_ratios=[2.6, 1, 1])
    for k, (method, table) in enumerate(means.items()):
        color, x = plots.COLORS[method], np.arange(len(table)) + 1 + 0.4 * k
        angles = (table[["before", "after"]].to_numpy().T + 90) % 360 - 90
        lines = bars.plot([x - 0.3, x - 0.1], angles, "o-", color=color, markersize=3, linewidth=1)
        for line, fits in zip(lines, table.both):
            line.set_alpha(1 if fits else 0.3)
        for ax, half in zip(sides, ["before", "after"]):
            bins, signed = np.arange(-180, 181, 30), table[half].dropna()
            ax.hist(signed.abs(), bins, color=color, alpha=0.35)
            ax.hist(signed, bins, color=color, histtype="step", linestyle="--" if k else "-")
            ax.set(xlabel=f"Mean direction {half} (°)", ylabel="Seizures", xticks=bins[::3])
            ax.locator_params(axis="y", integer=True)
    bars.plot([-0.3, 0], [0, 180], "o-", color="0.6")
    bars.axhspan(90, 270, color="0.94", zorder=0)
    plots.angle_axis(bars, "From wavefront (°)", 90).set_xlabel("Seizure")
    bars.set_yticklabels(["−90", "0", "90", "180", "−90"])
    plots.letter(bars, labels[0], "Bold barbells fit: they rise into the shaded, reversed half")
    plots.letter(sides[0], labels[1])
    plots.method_legend(figure)
    return figure


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to count the seizures that fit
def tally(means):
    headings = {"aligned": "Aligned before", "reversed": "Reversed after", "both": "Both: it fits"}
    counts = {plots.LABELS[method]: table[list(headings)].sum() for method, table in means.items()}
    table = pd.DataFrame(counts).T.rename(columns=headings)
    return table.rename_axis(columns=f"{COHORT}: of {both.seizure.nunique()} seizures")


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="A barbell for each seizure from its mean direction before the crossing to its mean after, and histograms of those means."
# Draw Figure 5B, C, and count
save(draw_means(whole, "BC"), "figure05bc")
tally(whole)

# %% [markdown]
# **Figure 5B, C.** Look at one thing: how many barbells in B are bold. Each joins a seizure's mean
# before (left) to its mean after (right), on the axis of Figure 5A. The grey one is the theory. A
# bold one fits it, by starting in the white half and ending in the shaded half. The table counts
# them.
#
# C shows the same means as histograms. Follow only the filled bars, which drop the sign: the theory
# piles them at 0° before and at 180° after. The outlines keep the sign.
#
# In the paper only 6 of 20 seizures fit by max-descent, and 7 by group delay. Coins would give 5.
# But if the reversal is brief, a mean over the whole seizure will bury it.
#
# ## Second try: near the best shift
#
# So the paper moves each seizure's time 0 to its best shift, follows the angle $a$ through time,
# and averages.
#
# Seizures of one patient are alike, so twenty seizures are not twenty independent witnesses. We
# pool each patient's waves into one curve, and average over *patients*. To see how sure that mean
# is, the [jackknife](../docs/glossary.md#jackknife) leaves out each patient in turn. With $P$
# patients, $\bar a$ the mean of all and $\bar a_{-p}$ the mean without patient $p$, the standard
# error is
#
# $$\mathrm{SE} = \sqrt{\frac{P - 1}{P} \sum_p (\bar a_{-p} - \bar a)^2} .$$
#
# With so few patients a 95% interval needs Student's t: for eight, that is 2.36 standard errors
# either way, and not 1.96. Try it on eight made-up patients at one moment, of whom six are
# reversed.

# %%
one_moment = pd.DataFrame([[170, 165, 160, 150, 140, 135, 40, 20]], index=["Angle (°)"])
jackknife(one_moment).round()

# %% [markdown]
# The mean is well over 90°, yet its interval, from `low` to `high`, includes 90°. Two dissenters in
# eight are enough. Here is the same calculation for the cohort, at every moment.

# %%
shifted, curves, population = {}, {}, {}
for method, table in relative.items():
    shifted[method] = alignment.at_best_shift(table)
    curves[method] = alignment.by_patient(shifted[method]).abs()  # time × patient
    population[method] = jackknife(curves[method])


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The angle from the wavefront against time from the best shift: one curve for each patient by each method, and the mean over patients with its 95% interval."
# Draw Figure 5D, E
def frame(ax, label, title=""):
    ax.axhline(90, color="0.5", linewidth=0.6)
    ax.vlines([-5, 0, 5], -20, 200, color="k", linewidth=0.6, linestyles=["--", "-", "--"])
    ax.set(xlabel="Time from the best shift (s)", xlim=(-20, 50))
    ax.set(ylabel="From wavefront (°)", ylim=(-5, 185), yticks=[0, 90, 180])
    return plots.letter(ax, label, title)


figure, axes = plt.subplots(1, 3, figsize=(11, 3), sharey=True)
for ax, (method, table) in zip(axes, curves.items()):
    ax.plot(table.index, table.to_numpy(), color=plots.COLORS[method], linewidth=0.7)
    plots.band(axes[2], population[method], plots.COLORS[method])
titles = ["Each patient", "Each patient", "Mean and 95% interval"]
for ax, label, title in zip(axes, ["D", "", "E"], titles):
    frame(ax, label, title).label_outer()
plots.method_legend(figure)
save(figure, "figure05de")

# %% [markdown]
# **Figure 5D, E**, with dashed lines at ±5 s. The paper calls the waves aligned where the whole
# band in E lies under 90°, and reversed where it lies over. That is where its 10 s before and 20 s
# after come from. We count such a stretch only if it begins within 5 s of the best shift. The
# window blurs a step over 2.5 s each way, and the search judged only 5 s each way, so a stretch
# that begins later is some other event. Then there is no value.


# %%
def farthest(significant):
    """How far from time 0 the nearest significant stretch extends, if it begins within 5 s."""
    groups = significant[significant].index.to_series().groupby((~significant).cumsum())
    stretches = [times.abs() for _, times in groups if times.abs().min() <= WINDOW_S]
    return min(stretches, key=min).max() if stretches else np.nan


seconds = pd.Series(range(50))
assert farthest(seconds.between(2, 20)) == 20
assert np.isnan(farthest(seconds.between(15, 20)))  # the same end, but too late a start


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Say how long the band stays clear of 90°
def extent(curve):
    return farthest(curve.high.loc[:0] < 90), farthest(curve.low.loc[0:] > 90)


def lasting(curve):
    if curve.low.isna().all():
        return "too few patients for a band"
    since, until = extent(curve)
    first = f"aligned from {since:.0f} s before" if since >= 0 else "not clearly aligned before"
    then = f"reversed until {until:.0f} s after" if until >= 0 else "not clearly reversed after"
    return f"{first} the best shift, and {then} it"


for method, curve in population.items():
    print(f"{COHORT}, {plots.LABELS[method]}: {lasting(curve)}.")

# %% [markdown]
# These times say how long the patients *agree*, and not how long a reversal lasts. Patients who
# never reverse widen the band, as does each whose reversal ends, so it can meet 90° while most
# seizures are still reversed. In the synthetic cohort two controls check that. One gives each wave
# its planted direction, which removes the error of measuring it. The other leaves out the seizures
# in which no reversal was planted.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set what was planted beside what is found
def as_planted(seizure):
    exact = planted_direction(seizure.plan, seizure.waves.time_s.to_numpy())
    waves = seizure.waves.assign(direction_deg=np.where(seizure.waves.is_wave, exact, np.nan))
    return replace(seizure, waves=waves)


with_plan = [s for s in cohort.seizures if s.wavefront and s.plan]
reversers = [s for s in with_plan if s.plan.theory in ("wavefront", "both")]
if reversers:
    lengths = pd.Series([s.plan.epochs[1][1] - s.plan.front_time_s for s in reversers])
    planted = f"{len(reversers)} of {both.seizure.nunique()} seizures"
    planted_for = f"{lengths.min():.0f} to {lengths.max():.0f} s"
    print(f"Planted: a reversal in {planted}, for {planted_for}. Found by max-descent:")
    controls = {
        "As measured": cohort.seizures,
        "With planted directions": [as_planted(s) for s in cohort.seizures],
        "Only seizures with a planted reversal": reversers,
    }
    control_curves = {}
    for name, seizures in controls.items():
        table = alignment.at_best_shift(replace(cohort, seizures=seizures).relative("max_descent"))
        control_curves[name] = jackknife(alignment.by_patient(table).abs())
        print(f"  {name}: {lasting(control_curves[name])}.")
else:
    print("Skipped: this dataset has no planted reversal that we know of.")

# %% [markdown]
# The paper also counts the seizures again, using only the waves from 2.5 to 7.5 s either side of
# the best shift.

# %%
near = {method: alignment.epoch_means(table, (2.5, 7.5)) for method, table in shifted.items()}

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="A barbell for each seizure from its mean direction just before the best shift to its mean just after, and histograms of those means."
# Draw Figure 5F, G, and count
save(draw_means(near, "FG"), "figure05fg")
if reversers:
    for method, means in near.items():
        fit = means.both[means.index.isin([s.name for s in reversers])].sum()
        print(
            f"Synthetic, {plots.LABELS[method]}: {fit} of {len(reversers)} planted reversals fit."
        )
tally(near)

# %% [markdown]
# **Figure 5F, G.** Again look only at the bold barbells. Are there more than in B? In the paper the
# count doubles, to 12 of 20 by max-descent and 14 by group delay. That looks convincing. But think
# about what we have just done.
#
# ## A reversal out of noise
#
# We searched each seizure for the moment that looks most like a step, and then averaged around
# those moments. To see what that does by itself, we need seizures with no reversal in them. In
# these twenty the direction starts anywhere, and takes a small random step at each discharge. If we
# ask for it, some also obey the wavefront for half a minute, as the paper claims. Each is a patient
# of its own.


# %%
def toy_cohort(reversing, seed=0, seizures=20):
    rng, times, tables = np.random.default_rng(seed), np.arange(-45, 45, 0.25), []
    for k in range(seizures):
        heading = rng.uniform(0, 360) + rng.normal(0, 12, len(times)).cumsum()
        since = times - rng.normal(0, 3)  # the true crossing is a few seconds from time 0
        if k < reversing:
            heading[(since > -10) & (since < 0)] = 0
            heading[(since >= 0) & (since < 20)] = 180
        seen = circular.wrap(heading + rng.normal(0, 30, len(times)))
        tables.append(pd.DataFrame({"time_s": times, "direction_deg": seen, "seizure": k}))
    return pd.concat(tables, ignore_index=True).assign(patient=lambda table: table.seizure)


# %% [markdown]
# In the toy below, each row of the left panel is one seizure, slid sideways to put its best shift
# at 0. The right panel is their mean. `reach_s` is how far the search may look: 0 is no search, and
# 10 is the paper's. `reversing` is how many seizures truly reverse, and `seed` deals a new cohort.
#
# > **Predict.** No seizure reverses, yet you know from the opening picture that the mean will step
# > up. Is that the work of two or three odd seizures, or will most rows rise at time 0?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: a search for the best shift
@cache
def toy_matches(reversing, seed):
    seizures, centres = toy_cohort(reversing, seed).groupby("seizure"), np.arange(-35, 35, 0.5)
    angles = pd.DataFrame({k: sliding(w, centres).direction_deg.abs() for k, w in seizures})
    return angles, pd.DataFrame({shift: step_match(angles, shift) for shift in range(-15, 16)})


def searched(reach_s=10, reversing=0, seed=0):
    """Twenty synthetic seizures lined up at their best shifts, and their mean angle."""
    angles, matches = toy_matches(reversing, seed)
    best = matches.loc[:, -reach_s:reach_s].idxmax(axis=1)
    times = np.arange(-15, 15.5, 0.5)
    rows = np.array([angles[k].loc[shift - 15 : shift + 15] for k, shift in best.items()])
    figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3), sharex=True)
    image = left.pcolormesh(times, np.arange(1, 21), rows, cmap="PuOr_r", vmin=0, vmax=180)
    figure.colorbar(image, ax=left, ticks=[0, 90, 180], label="From wavefront (°)")
    left.set(xlabel="Time from the best shift (s)", ylabel="Seizure", yticks=[1, 10, 20])
    left.set_title(f"{reversing} of 20 truly reverse")
    right.axhline(90, color="0.5", linewidth=0.6)
    right.plot(times, rows.mean(axis=0), color=GOLD, linewidth=2)
    right.set(xlabel="Time from the best shift (s)", ylabel="Mean (°)", ylim=(0, 180))
    right.set(yticks=[0, 90, 180], title=f"Search within ±{reach_s} s")
    return plots.stamp(figure, "synthetic data")


play(searched, reach_s=[0, 2, 5, 10, 15], reversing=[0, 5, 10, 15, 20], seed=range(10))

# %% [markdown]
# Most rows rise, away from purple and towards orange. Nearly every wandering angle rises
# *somewhere*, and the search stacks those rises on top of one another. The further it reaches, the
# more it has to choose from, and the larger the step. Further from time 0 nothing was selected, so
# the mean sinks back towards 90°. The false effect is therefore *brief*, which is just what the
# paper claims of the real one.
#
# That does not make the paper wrong. A true reversal gives a larger and longer step. It does mean
# that, near time 0, 90° is not the fair baseline. Nor would more data help: the next figure has a
# hundred seizures in each panel, and the false step does not average away. It plots `mean_angle`,
# the mean over patients, before the search (grey) and after it (gold).


# %%
def mean_angle(table):
    return alignment.by_patient(table).abs().mean(axis=1)


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The mean angle of two toy cohorts, with and without the search. A planted reversal makes a large step either way. Without one, only the search makes a step."
# Draw two large toy cohorts, with and without the search
figure, axes = plt.subplots(1, 2, figsize=(9, 3), sharey=True)
for ax, title, reversing in zip(
    axes, ["A reversal in every seizure", "No reversal in any"], [100, 0]
):
    table = toy_cohort(reversing, seizures=100)
    ax.axhline(90, color="0.5", linewidth=0.6)
    ax.plot(mean_angle(table), color="0.55", label="timed from the crossing")
    lined_up = mean_angle(alignment.at_best_shift(table))
    ax.plot(lined_up, color=GOLD, linewidth=2, label="timed from the best step")
    ax.set(xlabel="Time (s)", xlim=(-25, 35), ylim=(0, 180), title=title)
axes[0].set_yticks([0, 90, 180], ["0°\naligned", "90°", "180°\nreversed"])
axes[0].set_ylabel("Mean angle of waves\nfrom the wavefront")
axes[1].legend(loc="lower right")
run.save(figure, "alignment_search", "synthetic")

# %% [markdown]
# ## A null for the search
#
# What does the whole analysis give when the wavefront is irrelevant? The paper has no null for its
# search, so we add one. First we sum up the step in one number, the *jump*. It is the mean angle
# from 2.5 to 7.5 s after the best shift, minus the same before.


# %%
def jump(table):
    curve = mean_angle(alignment.at_best_shift(table))  # the search is part of the measurement
    return curve.loc[2.5:7.5].mean() - curve.loc[-7.5:-2.5].mean()


# %% [markdown]
# Then we make the wavefront irrelevant, by turning each patient's wavefronts through one random
# angle. That keeps everything about the waves, and breaks only their link with the wavefront's
# direction. (With an angle for each seizure, seizures that go together would cancel, and the null
# would be too narrow.) Here are three such draws for each of two toy cohorts of twenty.


# %%
def turned(table, rng):
    turns = {patient: rng.uniform(-180, 180) for patient in table.patient.unique()}
    return table.assign(direction_deg=circular.wrap(table.direction_deg - table.patient.map(turns)))


toys = {"A reversal in every seizure": toy_cohort(20), "No reversal in any": toy_cohort(0)}
rng = np.random.default_rng(1)
for name, table in toys.items():
    draws = [round(jump(turned(table, rng))) for _ in range(3)]
    print(f"{name}: a jump of {jump(table):.0f}°; turned at random, {draws}")

# %% [markdown]
# The turned jumps are not centred on zero, because each draw gets its own search. They are the fair
# baseline. The [rotation null](../docs/glossary.md#rotation-null) makes $N$ draws, counts the $k$
# whose jump is at least as large as the real one, and reports
#
# $$p = \frac{1 + k}{1 + N} .$$
#
# The ones count the real data as one more draw, so $p$ is never zero.

# %%
for name, table in toys.items():
    print(f"{name}: p = {alignment.rotation_null(table, rotations=199).p_value:.3f}")

# %% [markdown]
# The test tells the two toys apart, though both have a jump. Now the cohort, with 999 draws.

# %%
nulls = {method: alignment.rotation_null(table) for method, table in relative.items()}


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For each method, the mean angle of the cohort with its interval, over a grey band that holds 95% of the curves from wavefronts turned at random."
# Draw the cohort over its null
def verdict(null):
    if np.isnan(null.p_value):
        return "too few patients"
    return f"jump {null.jump_deg:.0f}°, p = {null.p_value:.3f}"


def draw_null(ax, table, null, color, title):
    curve = jackknife(alignment.by_patient(alignment.at_best_shift(table)).abs())
    plots.band(ax, null.band_deg, "0.4", "null, 95%")
    plots.band(ax, curve, color, "published analysis")
    frame(ax, "", f"{title}: {verdict(null)}").label_outer()


figure, axes = plt.subplots(1, 2, figsize=(10, 3), sharey=True)
for ax, (method, table) in zip(axes, relative.items()):
    draw_null(ax, table, nulls[method], plots.COLORS[method], plots.LABELS[method])
axes[1].legend(loc="lower right")
save(figure, "alignment_null")

# %% [markdown]
# The grey band is where the mean falls when the wavefront is irrelevant. It has a step of its own,
# so compare the coloured line with it, and not with 90°.
#
# But the band judges one moment at a time, and the p-value does not come from it. The test uses the
# *jump*, which adds the dip before time 0 to the rise after it. A line that is low on one side and
# high on the other can have a rare jump and yet barely leave the band. So here is the comparison
# that counts.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set each jump beside the null's
for method, null in nulls.items():
    if np.isfinite(null.p_value):
        bar = np.nanquantile(null.null_jumps_deg, 0.95)
        print(
            f"{COHORT}, {plots.LABELS[method]}: the jump is {null.jump_deg:.0f}°, and 95% of the"
            f" null's are under {bar:.0f}°. It {'beats' if null.p_value <= 0.05 else 'does not beat'}"
            f" the null (p = {null.p_value:.3f})."
        )
    else:
        print(f"{plots.LABELS[method]}: too few patients for the test.")

# %% [markdown]
# The authors' rule also admits bursts of firing that do not move, and whose direction therefore
# means little. So we repeat the test with only the wavefronts that propagate.

# %%
for method in relative:
    moving = cohort.relative(method, propagating_only=True)
    print(f"{plots.LABELS[method]}: {verdict(alignment.rotation_null(moving))}")

# %% [markdown]
# ## What each analysis finds when we know the answer
#
# A test should be tried where its answer is known, at the size at which it is used.
# `directions_only` makes a synthetic cohort like the paper's, of 20 seizures in 8 patients, without
# the voltages. It knows three kinds:
#
# - each patient has one [fixed source](../docs/glossary.md#fixed-source);
# - fixed sources take turns, at random times;
# - the wavefront is the source.
#
# The first two have wavefronts as well, which do nothing to the waves.

# %%
THEORIES = {
    "fixed": "One fixed source",
    "switching": "Fixed sources in turn",
    "wavefront": "Wavefront",
}
known = {theory: directions_only(theory, seed=0) for theory in THEORIES}
known_nulls = {theory: alignment.rotation_null(table) for theory, table in known.items()}

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The mean angle over its null band in three synthetic cohorts. It is flat for one fixed source, has a step like that of the null for sources in turn, and a far larger step for a wavefront."
# Draw the three cohorts
figure, axes = plt.subplots(1, 3, figsize=(12, 3), sharey=True)
for ax, (theory, title) in zip(axes, THEORIES.items()):
    draw_null(ax, known[theory], known_nulls[theory], GOLD, title)
axes[2].legend(loc="lower right")
run.save(figure, "alignment_known_answers", "synthetic")

# %% [markdown]
# The middle panel is the warning: sources that ignore the wavefront make a brief reversal, and the
# null makes one too. The scatter here is meant to be that of a realistic patient. Unlike the
# cohort's, it is the same in every patient and has no correlation in time.
#
# One cohort is an anecdote, so we make many. We say that the published analysis *finds a reversal*
# if its interval lies under 90° at some time in the 7.5 s before the shift, and over 90° at some
# time in the 7.5 s after.
#
# > **Predict.** When fixed sources take turns, which will the search fool more: the count of
# > seizures that fit, or the curve with its interval?


# %%
def trial(theory, seed):
    table = directions_only(theory, seed)
    centred = alignment.at_best_shift(table)
    curve = jackknife(alignment.by_patient(centred).abs())
    aligned = (curve.high.loc[-7.5:0] < 90).any()
    reversed_ = (curve.low.loc[0:7.5] > 90).any()
    null = alignment.rotation_null(table, 199, seed)
    return {
        "Seizures that fit, at the crossing": alignment.epoch_means(table, (2.5, 7.5)).both.mean(),
        "Seizures that fit, at the best shift": alignment.epoch_means(
            centred, (2.5, 7.5)
        ).both.mean(),
        "Cohorts where the published analysis finds a reversal": aligned and reversed_,
        "Cohorts where the rotation null gives p ≤ 0.05": null.p_value <= 0.05,
    }


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Run the trial on many cohorts of each kind
n_cohorts = 4 if quick else 100
calls = [(theory, seed) for theory in THEORIES for seed in range(n_cohorts)]
trials = pd.DataFrame(run.map(trial, calls), [THEORIES[theory] for theory, _ in calls])
percent = 100 * trials.groupby(level=0, sort=False).mean().T
percent.rename_axis(columns=f"{n_cohorts} synthetic cohorts of each kind, %").round().astype(int)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Put the middle column into words
unsearched, after_search, by_curve, _ = percent[THEORIES["switching"]]
print(f"With fixed sources in turn, {unsearched:.0f}% of seizures fit before the search,", end=" ")
print(f"and {after_search:.0f}% after it.")
print(f"The curve finds a reversal in {by_curve:.0f}% of those cohorts.")

# %% [markdown]
# **The count is fooled, and the curve hardly at all.** (That takes the full run to see: a quick one
# has only four cohorts of each kind.) The gap between the first two rows is what the search adds to
# the count by itself. So the paper's rise from 6 or 7 seizures to 12 or 14 need not all be the
# wavefront's doing.
#
# The last two rows bear on the curve. A sound test finds a reversal in about 5% or fewer of the
# first two kinds of cohort, and in nearly all of the third. The paper's test does that, as does our
# null. The false step is there, but with eight patients the interval is wide enough to cover it. So
# the paper's main evidence, its curve, stands up to these two rivals.
#
# ## Does the effect fade only because the signal does?
#
# Now the second claim. If directions grew harder to measure late in a seizure, a lasting reversal
# could look brief. So the paper follows three measures of quality: the share of estimates that
# count as waves, the root-mean-square error (RMSE) of the
# [plane fit](../docs/glossary.md#plane-fit), and DI. To each measure $q$ it fits a line, from 10 to
# 50 s after the crossing:
#
# $$q = q_0 + b\,t' .$$
#
# The slope $b$ is the change in quality per second, and $q_0$ the line's height at the crossing.


# %%
def slope(series):
    series = series.dropna()
    if len(series) <= 5:
        return np.nan
    design = sm.add_constant(series.index.to_numpy())  # columns: 1, time
    return sm.OLS(series.to_numpy(), design).fit().params[1]


# %% [markdown]
# We take one slope for each seizure, method and measure. A slope need not mean a change of quality:
# a window that holds a turn has a low DI, however clean its waves.

# %%
MEASURES = {"share": "Proportion of waves", "rmse_ms": "RMSE (ms)", "di": "DI"}


def slopes_until(end_s, table):
    rows = []
    for (method, patient, _), waves in table.groupby(["method", "patient", "seizure"], sort=False):
        windows = sliding(waves, np.arange(10, end_s + 1), fewest=10)
        rows.append([method, patient, *windows[list(MEASURES)].apply(slope)])
    return pd.DataFrame(rows, columns=["method", "patient", *MEASURES])


slopes = slopes_until(50, both)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: the proportion of waves, the error of the plane and DI against time from the crossing, as means over patients. Right: the slope of each measure in each seizure."
# Draw Figure 6
slopes["order"] = slopes.groupby("method").cumcount() + 1
styles = plots.patient_styles(cohort.patients)
figure, axes = plt.subplots(3, 2, figsize=(10, 6.5), sharex="col")
for (left, right), (measure, name), label in zip(axes, MEASURES.items(), "ABC"):
    for method, table in relative.items():
        each = alignment.by_patient(table.assign(patient=table.seizure), measure)  # time × seizure
        band = jackknife(each.T.groupby(table.groupby("seizure").patient.first()).mean().T)
        plots.band(left, band.clip(0, None if measure == "rmse_ms" else 1), plots.COLORS[method])
        own = slopes[slopes.method == method]
        plots.by_patient(right, own, "order", measure, styles, hollow=method == "group_delay")
    plots.letter(left, label).set(ylabel=name, xlim=(-20, 55))
    right.axhline(0, color="0.5", linewidth=0.6)
    right.set_ylabel("Slope (ms/s)" if measure == "rmse_ms" else "Slope (per s)")
axes[2, 0].set_xlabel("Time from the crossing (s)")
axes[2, 1].set_xlabel("Seizure (filled: max-descent; hollow: group delay)")
plots.patient_legend(figure, styles)
plots.method_legend(figure)
save(figure, "figure06")

# %% [markdown]
# **Figure 6.** The left column follows each measure through time, with bands cut at what is
# possible. We measure each seizure by itself, and then average within and over patients. Pooling a
# patient's waves, as in Figure 5, would lower DI wherever two clean seizures merely point different
# ways. Any dip at the crossing may be the turn itself.
#
# The right column shows the slopes, seizure by seizure. Decay would put them under zero in A and C,
# and over zero in B. A t-test asks whether their mean differs from zero.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Table 4: t-tests of the slopes
def t_test(values):
    values = values.dropna().astype(float)
    if len(values) < 2 or values.std() < 1e-12:  # too few seizures, or a measure that never moves
        return {"mean": values.mean(), "low": np.nan, "high": np.nan, "p": np.nan}
    test = pg.ttest(1e4 * values, 0).iloc[0]  # scaled, because pingouin rounds its interval
    low, high = test["CI95"]
    return {"mean": values.mean(), "low": low / 1e4, "high": high / 1e4, "p": test["p_val"]}


def slope_tests(slopes):
    pairs = [(measure, method) for measure in MEASURES for method in SHORT]
    return pd.DataFrame({(m, how): t_test(slopes[m][slopes.method == how]) for m, how in pairs}).T


HEADINGS = {"mean": "Mean slope", "low": "95% from", "high": "to"}
table4 = slope_tests(slopes)
table4.rename(index=MEASURES | plots.LABELS, columns=HEADINGS).rename_axis(columns=COHORT).round(4)

# %% [markdown]
# **Table 4**, in units per second. In the paper no slope differs from zero. That is an absence of
# evidence for decay, which is weaker than evidence of its absence. Multiply the ends of an interval
# by 40 s to see how large a change could hide in it.
#
# The paper adds that the results are similar from 10 to 40 s, and from 10 s to the seizure's end.
# Here are the p-values for all three spans. With six tests in a span, one under 0.05 is no
# surprise. No decay is planted in the synthetic cohort.
#
# Could these tests see a decay at all? We plant one in a copy of the wave tables, growing from 10
# to 50 s. By then a quarter of the waves are lost, RMSE is a quarter higher, and directions have
# 30° more scatter. That tries the tests, and not how the measures respond to poorer voltages.


# %%
def decayed(table, rng):
    decay = ((table.time_s - 10) / 40).clip(0, 1)
    kept = rng.random(len(table)) >= decay / 4
    scattered = table.direction_deg + decay * rng.normal(0, 30, len(table))
    return table.assign(
        direction_deg=scattered.where(kept), rmse_ms=table.rmse_ms * (1 + decay / 4)
    )


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The same tests over three spans, without and with the planted decay
def span_tests(table):
    ends = {"10–50 s": 50, "10–40 s": 40, "after 10 s": max(s.duration_s for s in cohort.seizures)}
    return pd.concat({name: slope_tests(slopes_until(end, table)) for name, end in ends.items()})


def falls(tests):
    worse = np.where(tests.index.get_level_values(1) == "rmse_ms", 1, -1) * tests["mean"] > 0
    return f"{((tests.p < 0.05) & worse).sum()} of {tests.p.count()} tests"


checks, control = span_tests(both), span_tests(decayed(both, np.random.default_rng(0)))
quality = f"Signal quality falls significantly in {falls(checks)}"
if checks.p.count():
    print(f"{COHORT}. {quality}, and with the planted decay in {falls(control)}.")
p = pd.concat({"As measured": checks.p.unstack(0), "With decay": control.p.unstack(0)}, axis=1)
p.rename(index=MEASURES | plots.LABELS).rename_axis([COHORT, ""]).round(4)

# %% [markdown]
# ## Against the paper
#
# The two claims go to the project's table of findings, each with its null. The counts, the extent
# of the reversal and the slopes go to the [scorecard](../docs/scorecard.md), which covers them all.
# Here are the paper's headline numbers, from its 20 seizures. Ours appear beside them only after a
# full run on those seizures: a synthetic cohort cannot agree or disagree with a patient.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Record the first claim
DATA = {
    "synthetic": "Synthetic cohort: tests the method, not the claim",
    "osf": "The paper's cohort",
    "own": "Your cohort",
}
chance, jumps = [], []
for method, null in nulls.items():
    if np.isfinite(null.p_value):
        name = plots.LABELS[method].lower()
        chance.append(f"{np.nanquantile(null.null_jumps_deg, 0.95):.0f}° by {name}")
        jumps.append(f"{null.jump_deg:.0f}° by {name} (p = {null.p_value:.3f})")
null, outcome = (
    "Wavefronts turned at random, analysis repeated",
    "Too few patients with a wavefront",
)
if jumps:
    null += f": 95% of steps are under {' and '.join(chance)}"
    outcome = f"The mean angle between waves and wavefront steps up {', and '.join(jumps)}"
if reversers:
    outcome = f"Planted: a step of 180° in {planted}. {outcome}"
run.finding("transient_reversal", data=DATA[cohort.kind], null=null, outcome=outcome)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Record the second claim
outcome = f"By max-descent: {lasting(population['max_descent'])}"
if reversers:
    alone = lasting(control_curves["Only seizures with a planted reversal"])
    outcome = f"Planted: no decay, and reversals of {planted_for} in {planted}. {outcome}"
    outcome += f". With only the seizures planted to reverse: {alone}"
outcome = f"{outcome}. {quality}" if checks.p.count() else "Too few seizures with a wavefront"
run.finding(
    "not_signal_decay",
    data=DATA[cohort.kind],
    null="No trend in three measures of quality, by two methods, over three overlapping spans."
    f" A decay planted in the wave tables is found in {falls(control)}",
    outcome=outcome,
)
print(f"{DATA[cohort.kind]}. {outcome}.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Fill in the scorecard
for method, short in SHORT.items():
    counts = whole[method].sum()
    since, until = extent(population[method])
    scores = {
        "aligned_before": counts.aligned,
        "reversed_after": counts["reversed"],
        "both_whole": counts.both,
        "both_near": near[method].both.sum(),
        "aligned_from": -since,
        "reversed_until": until,
    }
    run.score({f"{name}_{short}": value for name, value in scores.items()})
    for measure in MEASURES:
        prefix = f"slope_{measure.removesuffix('_ms')}_{short}_"
        run.score(table4.loc[measure, method].add_prefix(prefix).to_dict())
card = run.finish(cohort_seeds=[0, n_cohorts - 1], rotation_seed=0)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Show the headline numbers, and count the rest
headlines(
    card,
    "Seizures with both, whole epochs, max-descent",
    "Seizures with both, near the best shift, max-descent",
    "Start of the significantly aligned interval, max-descent (s)",
    "End of the significantly reversed interval, max-descent (s)",
)

# %% [markdown]
# ## What this cannot show
#
# Rejecting the rotation null shows that the step is tied to the wavefront's direction. It does not
# show that the wavefront causes it, nor that the waves reverse: waves that are aligned before, and
# go anywhere after, also step up. And with eight or so patients, one can move the mean by 20°.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** You have the directions of some waves before a crossing, of some after it, and of the
# wavefront, all in the *array's* frame. Return whether the seizure fits the theory.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="Take circular.mean, subtract the wavefront's direction, wrap, and drop the sign.")
def check_fits(answer):
    cases = [
        ([50, 70], [-110, -130], 60, True),
        ([50, 70], [40, 80], 60, False),
        ([-110, -130], [-100, -140], 60, False),
        ([-110, -130], [50, 70], 60, False),
        ([170, -170], [-10, 10], 180, True),
        ([-10, 10], [170, -170], 0, True),
        ([-160, -170], [0, 20], 170, True),
        ([160, 170], [-160, -170], 170, False),
        ([-70, -90], [-90, -110], 0, True),
    ]
    for before, after, front, right in cases:
        assert answer(np.array(before), np.array(after), front) == right, (
            f"Waves at {before} and then {after}, with a wavefront at {front}°, give {right}."
        )


# %% tags=["exercise"]
def fits_theory(before_deg, after_deg, front_deg):
    angle_before = ...
    angle_after = ...
    return angle_before < 90 and angle_after > 90


check_fits(fits_theory)


# %% [markdown]
# **2.** Here is a quick control for any search: look just as hard for the *opposite* of your
# theory. Return the jump that a table would give if every wavefront had gone the other way. You may
# use `jump`. Then try it on both `toys`. In which does the opposite theory do about as well as
# ours?


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="Change the table's directions first, so that the search is done again.")
def check_opposite(answer):
    for name, table in toys.items():
        right = alignment.rotation_null(alignment.relative_to(table, 0, 180), 1).jump_deg
        found = answer(table.copy())
        assert abs(found - right) < 1, f"For “{name}” it is {right:.0f}°, not {found:.0f}°."


# %% tags=["exercise"]
def opposite_jump(table):
    opposite = table.assign(direction_deg=...)
    return ...


check_opposite(opposite_jump)


# %% [markdown]
# ## Summary
#
# - One patient's waves turn widely in the spans where the wavefront was sought. Without its
#   direction we cannot call that a reversal.
# - In the wavefront's frame, the theory predicts a step from 0° to 180°. The paper reports one that
#   lasts from about 10 s before the crossing to 20 s after, with no sign that the signal decays.
# - A search for the best shift makes a brief step out of noise, and inflates the count of seizures
#   that fit. The paper's curve, with its wide interval, is seldom fooled. A fair null repeats the
#   search.
# - On synthetic cohorts we can check that the analysis finds a planted reversal, and seldom a false
#   one. Whether the patients' reversal beats the null needs the paper's recordings.
#
# If the wavefront steers the waves for only half a minute, what steers them the rest of the time?
# [The next chapter](05_stable_intervals.ipynb) counts the directions in a seizure.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def fits_theory(before_deg, after_deg, front_deg):
    angle_before = abs(circular.wrap(circular.mean(before_deg) - front_deg))
    angle_after = abs(circular.wrap(circular.mean(after_deg) - front_deg))
    return angle_before < 90 and angle_after > 90


check_fits(fits_theory)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def opposite_jump(table):
    opposite = table.assign(direction_deg=circular.wrap(table.direction_deg + 180))
    return jump(opposite)


check_opposite(opposite_jump)
for name, table in toys.items():  # noise supports a theory and its opposite alike
    print(
        f"{name}: {jump(table):.0f}° for the theory, {opposite_jump(table):.0f}° for its opposite"
    )
