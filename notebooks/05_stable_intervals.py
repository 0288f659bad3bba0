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
# [Schlafly et al. (2022)](../docs/references.md#schlafly-2022), "the paper", find three or more
# intervals of stable direction in most of their 20 seizures, and one interval that dominates. They
# infer one main source with transient others. Do we find the same, and does a count show sources?
#
# ![Directions against time in five human seizures, cut into stable intervals on the left and at tested changes of direction on the right.](../figures/real_intervals.png)
#
# *The answer: patient P5's seizures have three or more stable intervals (left), and patient X's do
# not. But most of the changes could be a slow drift (right), and one source whose direction
# wanders can give as many intervals. The count leaves the number of sources open.*
#
# **You will learn** to find stable intervals, first in five human seizures and then in a
# [cohort](../docs/glossary.md#cohort), for the paper's Figures 7, 8 and 9.
#
# **It assumes** [angles as data](angles.ipynb) and [the primer](00_primer.ipynb).
#
# **It takes** about 40 minutes with the exercises, and runs in under a minute once the cohort has
# been analysed.

# %% tags=["parameters"]
# Settings
dataset = "synthetic"  # or "osf", a manifest, a BIDS root or a folder of MAT files
out = ".."  # figures go to out/figures
quick = False  # True: at most five seizures of a folder
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# The paper's thresholds
window_s = 5.0  # width of the windows for the directionality index (DI) and the trend, in s
min_di_descent = 0.5  # DI (0 to 1) above which max-descent's directions are stable
min_di_delay = 0.97  # DI (0 to 1) above which group delay's directions are stable
max_step_deg = 30.0  # a larger jump of the trend ends an interval, in degrees
max_rate_deg_s = 90.0  # a faster turn of the trend ends an interval, in degrees per second
max_gap_s = 2.0  # a longer gap between stable moments ends an interval, in s
min_duration_s = 2.0  # shorter intervals are dropped, in s
most_intervals = 6  # how many of a seizure's longest intervals enter Figure 7B and C

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.compendium.lesson import exercise, headlines, play, say
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.examples import seizure_directions
from seizurewaves.seizure.windows import sliding
from seizurewaves.waves.summary import SHORT

run = Run("05_stable_intervals", out, quick, jobs, scheduler, settings=globals())

# %% [markdown]
# ## How the paper finds a stable interval
#
# **Step 1: keep the moments at which the waves agree.** Take the $n$ directions $\theta_k$ in the
# 5 s around a wave. Their [directionality index](../docs/glossary.md#directionality-index) is the
# length of their mean unit vector:
#
# $$\mathrm{DI} = \frac{1}{n} \Bigl| \sum_k e^{i\theta_k} \Bigr| .$$
#
# The moment is *stable* if $n$ is at least ten and DI exceeds a threshold. That is 0.5 for
# [max-descent](../docs/glossary.md#max-descent), and 0.97 for the smoother
# [group delay](../docs/glossary.md#group-delay).
#
# > **Predict.** Half of a window's waves go at 0° and half at 90°. Is that window stable?


# %% tags=["shared"]
def stable_moments(waves, min_di):
    waves = waves.sort_values("time_s").dropna(subset="direction_deg")
    di = sliding(waves, waves.time_s, width=window_s, fewest=10).di
    return waves[di.to_numpy() > min_di]


# %% [markdown]
# By max-descent it is, for its DI is 0.71. So DI alone does not separate two sources.
#
# **Step 2: follow the trend.** At each stable moment, take the commonest max-descent direction in
# its window. Group delay is used as it is. Then smooth with a running median.
#
# **Step 3: cut.** Start a new piece wherever the trend jumps, turns fast or has a gap, and drop
# pieces under 2 s. As in the authors' code, a piece also needs five moments, timed to 0.1 s.

# %% tags=["shared"]
TINY = 1e-9  # keeps rounding errors from deciding a comparison of times


def follow(stable, method="max_descent"):
    exact, angles = stable.time_s.to_numpy(float), stable.direction_deg.to_numpy(float)
    times, first = np.unique(exact.round(1), return_index=True)
    half, typical = window_s / 2, angles[first]
    if method == "max_descent":
        typical = [circular.mode(angles[abs(exact - t) <= half + TINY], steps=128) for t in times]
    typical = np.unwrap(typical, period=360)  # without jumps at ±180°
    windows = [(times >= t - half - TINY) & (times < t + half - TINY) for t in times]
    smooth = [np.median(typical[window]) for window in windows]
    return pd.DataFrame({"time_s": times, "exact_s": exact[first], "angle": smooth}, dtype=float)


# %% tags=["shared"]
def cut(trend):
    gap, step = trend.exact_s.diff(), abs(circular.wrap(trend.angle.diff()))
    breaks = (step > max_step_deg) | (step > max_rate_deg_s * gap) | (gap > max_gap_s + TINY)
    pieces = trend.groupby(breaks.cumsum()).time_s.agg(start_s="min", end_s="max", moments="size")
    pieces["length_s"] = pieces.end_s - pieces.start_s
    keep = (pieces.length_s >= min_duration_s - TINY) & (pieces.moments >= 5)
    return pieces[keep].reset_index(drop=True)


def find_intervals(waves, method="max_descent"):
    min_di = min_di_descent if method == "max_descent" else min_di_delay
    return cut(follow(stable_moments(waves, min_di), method))


# %% [markdown]
# At the paper's thresholds this gives the same intervals as `sw.stable_intervals`, and as the
# authors' code on 20 noisy synthetic series. But **the count is fragile**. Merely let the median's
# window include its last edge, and 6 of 20 get another count. Of 20 smooth series, like group
# delay's, none does.
#
# Try it where the answer is known. This toy seizure has 200
# [discharges](../docs/glossary.md#discharge) in a minute, and its sources take equal turns. Each
# wave misses its source's direction by a random error, and 15% go anywhere at all.
#
# > **Predict.** With one source, will more scatter give fewer stable intervals, or more?


# %% tags=["shared"]
def toy_seizure(sources_deg, sd_deg, seed=0):
    rng = np.random.default_rng(seed)
    stray = rng.random(200) < 0.15
    error = np.where(stray, rng.uniform(0, 360, 200), rng.normal(0, sd_deg, 200))
    times = np.sort(rng.uniform(0, 60, 200))
    turn = (times / 60 * len(sources_deg)).astype(int)  # which source is active
    directions = circular.wrap(np.array(sources_deg)[turn] + error)
    return pd.DataFrame({"time_s": times, "direction_deg": directions})


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy, and the entries of the legends
IN_TURN = ["#b8860b", "#2a9d6f"]  # the colours of successive intervals


def dot(label, color, size=5):
    return Line2D([], [], marker="o", markersize=size, linestyle="", color=color, label=label)


def line(label, color="k", style="-", width=1.2):
    return Line2D([], [], color=color, linestyle=style, linewidth=width, label=label)


OUTSIDE = dot("Wave in no stable interval", "k", 2)
DOTS = [dot("In the 1st, 3rd, … interval", IN_TURN[0]), dot("In the 2nd, 4th, …", IN_TURN[1])]


def noisy_source(scatter_deg=40, min_di=0.5, sources=1, seed=0):
    """The stable intervals of a synthetic seizure in alternating colours, above its DI."""
    waves = toy_seizure([0, 90, -90][:sources], scatter_deg, seed)
    found = cut(follow(stable_moments(waves, min_di)))
    figure, (top, low) = plt.subplots(2, figsize=(7, 3.8), sharex=True, height_ratios=[2.2, 1])
    plots.stable_directions(top, waves, found, IN_TURN, size=14)
    top.set(xlabel="", title=f"Sources planted: {sources}. Stable intervals found: {len(found)}")
    low.plot(sliding(waves, waves.time_s, width=window_s, fewest=10).di, color="k")
    threshold = low.axhline(min_di, color="0.5", linestyle=":", label="DI threshold")
    low.set(xlabel="Time (s)", ylabel="DI", ylim=(0, 1.05))
    figure.legend(handles=[*DOTS, OUTSIDE, threshold], loc="outside upper center", ncols=2)
    return plots.stamp(figure, "synthetic data")


play(
    noisy_source,
    scatter_deg=[10, 25, 40, 55, 100],
    min_di=[0.1, 0.3, 0.5, 0.7, 0.9],
    sources=[1, 2, 3],
    seed=range(10),
)

# %% [markdown]
# First more, then fewer. Scatter makes the trend jump and DI dip, and each jump or long dip cuts
# the one source in two. So does a lull in the discharges, like that of seed 0 near 32 s. With still
# more scatter, hardly anything is stable.
#
# ## Five human seizures
#
# These seizures are from [Liou et al. (2017)](../docs/references.md#liou-2017). Three are of the
# paper's patient P5, and two of a patient whom we call X. The files hold directions only, by six
# estimators that are not the paper's. We take the first, and treat it as max-descent. We measure
# each seizure as the paper does: it runs from its first wave to its last, and shares are in %.


# %% tags=["shared"]
def time_stable(kept, start, stop):
    overlap = kept.end_s.clip(start, stop) - kept.start_s.clip(start, stop)
    return 100 * overlap.sum() / (stop - start) if stop > start else np.nan


def measures(waves, method="max_descent", crossing_s=np.nan):
    found, times = find_intervals(waves, method), waves.dropna(subset="direction_deg").time_s
    kept = found.loc[found.length_s.nlargest(most_intervals).index].sort_index()
    first, last, lengths = times.min(), times.max(), kept.length_s
    return {
        "found": len(found),
        "intervals": len(kept),
        "stable_share": time_stable(kept, first, last),
        "stable_before": time_stable(kept, first, crossing_s),
        "stable_after": time_stable(kept, crossing_s, last),
        "mean_interval": 100 * lengths.mean() / (last - first) if len(kept) else np.nan,
        "longest_share": 100 * lengths.max() / lengths.sum() if len(kept) else np.nan,
        "longest_s": lengths.max(),
        "longest_is_last": len(kept) > 0 and lengths.idxmax() == lengths.index[-1],
    }


# %% [markdown]
# None of the paper's steps asks whether the two sides of a cut really differ, so we add a count of
# our own. `sw.direction_epochs` cuts a seizure into [epochs](../docs/glossary.md#epoch), only where
# a permutation test finds that the mean direction changes. It calls a change a *step* if it is too
# abrupt for a drift. We join epochs that have no step between them, and give them the direction of
# the longest. The *distinct directions* are as many of those as lie 45° or more from one another.


# %% tags=["shared"]
def distinct(epochs):
    directed = epochs.assign(steps=epochs.after_step.cumsum()).dropna()  # those with a 95% interval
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
    epochs = sw.direction_epochs(waves)
    return measures(waves) | {"epochs": len(epochs), "directions": distinct(epochs)}


# %% tags=["shared"]
def human_seizures(estimator="avg"):
    try:
        waves = seizure_directions().query("is_wave")
    except ConnectionError as error:
        print("The five human seizures are skipped.", error)
        return {}
    return dict(list(waves[waves.method == estimator].groupby("seizure")))


# %%
real = human_seizures()
human = pd.DataFrame([count(waves) for waves in real.values()], list(real))

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Directions against time in five human seizures, cut into stable intervals on the left and into tested epochs on the right."
# Draw the intervals and the epochs of each, and state the result
if real:
    figure, axes = plt.subplots(5, 2, figsize=(10, 8), sharex=True, sharey=True)
    for (left, right), (name, waves) in zip(axes, real.items()):
        epochs = sw.direction_epochs(waves)
        plots.stable_directions(left, waves, find_intervals(waves), IN_TURN)
        right.scatter(waves.time_s, waves.direction_deg, 4, "0.6", linewidths=0)
        right.vlines(epochs.start_s[epochs.after_step], -190, 190, color="tab:red")
        plots.epochs(right, epochs)
        plots.letter(left, "", f"{name}. Stable intervals: {human.found[name]}")
        plots.letter(right, "", f"Distinct directions: {human.directions[name]}")
    for ax in axes.flat:
        ax.set_xlabel("Time from the first discharge (s)")
        ax.label_outer()
    figure.legend(handles=[*DOTS, OUTSIDE], loc="outside upper left")
    handles = [dot("Wave", "0.6", 2), line("Step", "tab:red"), line("Mean of an epoch")]
    handles += [Patch(color="0.75", label="Its 95% interval"), line("Mean without one", style=":")]
    figure.legend(handles=handles, loc="outside upper right", ncols=2)
    run.save(figure, "real_intervals", "public")
    plt.show()
    result = f"""Of the five human seizures, {sum(human.found >= 3)} have three or more stable
        intervals, as 12 of the paper's 20 do by max-descent."""
    if human.found.any():
        result += f""" The longest interval has a median {human.longest_share.median():.0f}% of the
            stable time (paper: 66%), and is the last in {sum(human.longest_is_last)} of 5 (paper:
            15 of 20)."""
    say(f"""{result} By our stricter count, {sum(human.directions >= 3)} of the 5 have three or more
        distinct directions.""")

# %% [markdown]
# P5's waves plainly take more directions than the two that we count, but most of their turns could
# be a drift. Nor does a low count show that there are few sources. At the scatter of the paper's
# patients, [the benchmark](../docs/benchmarks.md#epochs) finds both steps between three planted
# directions in only about half of its seizures.
#
# ## Figure 7
#
# The paper's figures need a cohort with wavefronts. By default ours is
# [synthetic](../docs/glossary.md#synthetic-data), which tests the method and says nothing about
# patients. With `dataset = "osf"` the same cells run on the paper's recordings.
#
# Like the paper, we use the seizures that have a wavefront, and measure time from its crossing. If
# none has one, or your own cohort has any without, we use them all and measure from onset.


# %% tags=["shared"]
def choose(cohort):
    chosen = [seizure for seizure in cohort.seizures if seizure.wavefront]
    if not chosen or (cohort.kind == "own" and len(chosen) < len(cohort.seizures)):
        print(f"{len(chosen)} of {len(cohort.seizures)} have a wavefront, so all are used.")
        print("Before and after the crossing need a wavefront, and so multiunit data.")
        return cohort.seizures, "onset"
    return chosen, "crossing"


def waves_of(seizure, method, origin="onset"):
    waves = seizure.waves[seizure.waves.method == method]
    zero_s = seizure.wavefront.time_s if origin == "crossing" else 0
    return waves.assign(time_s=waves.time_s - zero_s)


# %% tags=["reads-input"]
cohort = run.cohort(dataset)
print(cohort)


# %%
def summary(seizure, method):
    crossing_s = seizure.wavefront.time_s if seizure.wavefront else np.nan
    return measures(
        waves_of(seizure, method, origin), method, crossing_s if origin == "onset" else 0
    )


chosen, origin = choose(cohort)
summaries = {method: pd.DataFrame([summary(s, method) for s in chosen]) for method in SHORT}
descent, delay = summaries["max_descent"], summaries["group_delay"]
example = chosen[descent.found.argmax()]  # for panel A, the seizure with the most intervals

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The paper's Figure 7. A: one seizure's directions with its stable intervals in pink, its DI, and a bar for each interval. B and C: histograms over seizures, by both methods, of the number of intervals and of five measures of the time that they take."
# Draw Figure 7
figure = plt.figure(figsize=(11, 8.5))
upper, lower = figure.subfigures(2, height_ratios=[3, 2])
top, middle, bottom = upper.subplots(3, sharex=True, height_ratios=[3, 1.1, 1.3])
waves, pink = waves_of(example, "max_descent", origin), plots.COLORS["max_descent"]
intervals, at = find_intervals(waves), waves.time_s[waves.is_wave]
plots.stable_directions(top, waves, intervals, [pink], size=18)
plots.letter(top, "A", f"{example.title}, by max-descent").set_xlabel("")
middle.plot(sliding(waves, waves.time_s, width=window_s, fewest=10).di, color="k")
threshold = middle.axhline(min_di_descent, color="0.5", linestyle=":", label="DI threshold")
middle.set(ylabel="DI", ylim=(0, 1.05))
spans = [("T", at.min(), at.max(), 0)] if len(at) else []
if origin == "crossing":
    spans += [("T$_{pre}$", at.min(), 0, 1), ("T$_{post}$", 0, at.max(), 1)]
for k, row in intervals.iterrows():
    number = "max" if k == intervals.length_s.idxmax() else k + 1
    spans.append((f"I$_{{{number}}}$", row.start_s, row.end_s, 2))
for name, start, end, level in spans:
    bars = bottom.barh(level, end - start, left=start, color="0.85")
    bottom.bar_label(bars, [name], label_type="center")
bottom.set_yticks([0, 1, 2], ["First to last wave", "Before, after crossing", "Stable intervals"])
bottom.set_xlabel(f"Time from {origin} (s)")
handles = [dot("Wave in a stable interval", pink), OUTSIDE, threshold]
handles.append(Patch(color="0.85", label="Span of time; I$_{max}$ is the longest interval"))
upper.legend(handles=handles, loc="outside upper right", ncols=4)

panels = {
    "intervals": ("B", f"Stable intervals (at most {most_intervals} counted)"),
    "stable_share": ("C.i", "Time stable (% of seizure)"),
    "stable_before": ("C.ii", "Time stable before crossing (%)"),
    "stable_after": ("C.iii", "Time stable after crossing (%)"),
    "mean_interval": ("C.iv", "Mean interval (% of seizure)"),
    "longest_share": ("C.v", "Longest interval (% of stable time)"),
}
for ax, (column, (label, name)) in zip(lower.subplots(1, 6), panels.items()):
    bins = np.arange(-0.5, most_intervals + 1) if label == "B" else np.linspace(0, 100.001, 11)
    samples = {method: table[column] for method, table in summaries.items()}
    plots.letter(plots.back_to_back(ax, samples, bins, plots.COLORS), label).set_ylabel(name)
handles = [Patch(color=plots.COLORS[m], alpha=0.6, label=plots.LABELS[m]) for m in SHORT]
handles.append(Line2D([], [], marker="o", color="w", markeredgecolor="k", label="Median"))
lower.legend(handles=handles, loc="outside upper right", ncols=3)
run.save(figure, "paper/figure07")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result, and give the medians
DATA = {"synthetic": "synthetic seizures", "osf": "seizures from OSF", "own": "of your seizures"}
medians = pd.DataFrame({method: rows[list(panels)].median() for method, rows in summaries.items()})
result = f"""Among {len(chosen)} {DATA[cohort.kind]}, there are three or more stable intervals in
    {sum(descent.found >= 3)} by max-descent and in {sum(delay.found >= 3)} by group delay. The
    paper has 12 and 13 of 20."""
if cohort.kind == "synthetic":
    result += f""" Three or more were planted in {sum(len(s.plan.epochs) >= 3 for s in chosen)} of
        ours, and the methods should be judged by that number, not by the paper's."""
if descent.found.any() and delay.found.any():
    result += f""" The longest interval has a median {descent.longest_share.median():.0f}% of the
        stable time by max-descent, and {delay.longest_share.median():.0f}% by group delay (paper:
        66% and 77%)."""
say(result)
names = {column: name for column, (_, name) in panels.items()}
display(medians.rename(index=names, columns=plots.LABELS).rename_axis(columns="Our median").round())

# %% [markdown]
# The paper's seizures are stable for a median 52% of the time by max-descent and 69% by group
# delay, and for more of the time after the crossing than before.
#
# ## Figures 8 and 9
#
# These show each seizure of Figure 7B, by max-descent and then by group delay. The paper shades its
# dots by "source group", which it does not define. We shade them by the order of the intervals.


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The paper's Figure 8: a small plot for each seizure of max-descent directions against time, with stable intervals shaded from pink to grey."
# Draw Figure 8
def draw_all(method):
    figure, axes = plots.panel_grid([seizure.title for seizure in chosen], height=1.6)
    for ax, seizure in zip(axes, chosen):
        waves = waves_of(seizure, method, origin)
        found = find_intervals(waves, method)
        plots.stable_directions(ax, waves, found, plots.fading(plots.COLORS[method], len(found)))
        for dots in ax.collections:
            dots.set_rasterized(True)
        ax.hlines(205 + 20 * (found.index % 2), found.start_s, found.end_s, "0.3", linewidth=2)
        ax.set(xlabel=f"Time from {origin} (s)", yticks=[-180, 0, 180], ylim=(-190, 240))
        if seizure.wavefront:
            ax.axhline(seizure.wavefront.direction_deg, color="k", linestyle="--", linewidth=0.6)
    plots.outer_labels(axes)
    labels = ["Wave in the first interval", "In a middle interval", "In the last interval"]
    handles = [*map(dot, labels, plots.fading(plots.COLORS[method], 3)), OUTSIDE]
    handles += [
        line("One stable interval", "0.3", width=2),
        line("Wavefront direction", style="--"),
    ]
    title = f"Directions by {plots.LABELS[method]}"
    figure.legend(handles=handles, loc="outside upper center", ncols=3, title=title)
    return figure


run.save(draw_all("max_descent"), "paper/figure08")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The paper's Figure 9: a small plot for each seizure of group-delay directions against time, with stable intervals shaded from blue to grey."
# Draw Figure 9
run.save(draw_all("group_delay"), "paper/figure09")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
say(f"""Among {len(chosen)} {DATA[cohort.kind]}, max-descent finds more intervals than group
    delay in {sum(descent.found > delay.found)}, and fewer in {sum(descent.found < delay.found)}.
    The most in one seizure are {descent.found.max()} by max-descent and {delay.found.max()} by
    group delay, where the paper has 8 and 7.""")

# %% [markdown]
# ## Against the paper
#
# Our numbers stand beside the paper's only after a full run on its seizures.
# [The scorecard](../docs/scorecard.md) has all the rows.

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
quoted = descent[["found", "stable_share", "longest_share"]]
# The paper's unnamed example has 5, 52 and 34, so we score the seizure nearest to that.
nearest = quoted.iloc[(quoted / [5, 52, 34] - 1).abs().fillna(1).sum(axis=1).argmin()]
run.score(dict(zip(["example_intervals", "example_stable", "example_longest"], nearest)))
run.score({"longest_interval": descent.longest_s.max()})
card = run.finish()
headlines(
    card,
    "Seizures with at least three stable intervals, max-descent",
    "Seizures with at least three stable intervals, group delay",
    "Median of the longest interval, max-descent (% of the time stable)",
    "Median of the longest interval, group delay (% of the time stable)",
)

# %% [markdown]
# ## What the count cannot show
#
# An interval is not a source. One source gives two intervals if its waves pause, and two sources in
# line with the array give one. Three checks go further.
#
# - [Could one source give these counts?](checks/one_source.ipynb) One steady source seldom gives as
#   many intervals as P5's seizures have, but one whose direction wanders often does. And in a toy
#   with the scatter of the paper's patients, even one steady source gives three or more in about
#   three runs of four. The paper saw that in 12 of 20 seizures.
# - [How often is a count right?](checks/counting_errors.ipynb) On realistic synthetic seizures,
#   max-descent usually finds too many intervals, and group delay is right more often. In the human
#   seizures the counts depend on which of the files' six estimators we take.
# - [Do P5's seizures repeat one sequence?](checks/repeating_sequence.ipynb) They do, which chance
#   wandering would not. One source that moved in the same way each time would repeat too.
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
# - The paper finds three or more stable intervals in most seizures, and infers several sources.
# - **On human data**, at the paper's thresholds, P5's seizures have three or more intervals and X's
#   do not, and the longest interval typically has most of the stable time. That fits the paper's
#   description. But two patients cannot confirm it, and the files' six estimators agree on "three
#   or more" in only two of the five seizures.
# - **The inference to several sources stays open.** One source gives as many intervals if it
#   wanders, or in a toy if it merely scatters as the paper's patients do. By our estimator none of
#   the five seizures has three distinct directions, but that count misses many true steps.
# - **Figures 7 to 9** are by default of synthetic seizures, in which max-descent finds more
#   intervals than were planted. Only a run on the paper's recordings can reproduce its numbers.
#
# [The next chapter](06_unified_model.ipynb) puts a wavefront and a fixed source into one model.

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
