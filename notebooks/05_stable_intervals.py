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
# # How many sources does a seizure have?
#
# A fixed source gives one direction for the whole seizure. A wavefront gives two, before and after
# it passes. If seizures hold three or more steady directions, neither theory is enough. This
# notebook counts them, and draws **Figures 7, 8 and 9** of Schlafly et al. (2022).
#
# **You will learn** to cut a series of angles into stable intervals, and how far to trust the
# count.
#
# **It assumes** the primer's DI, and notebook 03 for the wavefront.

# %% tags=["parameters"]
dataset = "synthetic"  # or "osf", or a folder of seizures
out = ".."
quick = False  # True: at most five seizures
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.compendium import truth
from seizurewaves.compendium.run import Run
from seizurewaves.seizure.stability import MIN_DI, summarize_intervals
from seizurewaves.seizure.windows import sliding
from seizurewaves.waves.summary import SHORT

run = Run("05_stable_intervals", out, quick, jobs, scheduler)

# %% [markdown]
# Like the paper, we use the seizures that have a wavefront, and measure time from its crossing.

# %% tags=["reads-input"]
cohort = run.cohort(dataset)
print(cohort)
chosen = [seizure for seizure in cohort.seizures if seizure.wavefront]
origin = "crossing" if chosen else "onset"
if not chosen:
    print("No seizure has a wavefront. All are shown, from onset, and before and after stay empty.")
    chosen = cohort.seizures


def waves_of(seizure, method):
    waves = seizure.waves[seizure.waves.method == method]
    return waves.assign(
        time_s=waves.time_s - (seizure.wavefront.time_s if seizure.wavefront else 0)
    )


summaries = {
    method: pd.DataFrame(
        [summarize_intervals(waves_of(s, method), 0 if s.wavefront else np.nan) for s in chosen]
    )
    for method in SHORT
}

# %% [markdown]
# ## One seizure
#
# A *stable interval* is built in three steps.
#
# 1. A moment is stable if the 5 s around it hold at least ten directions and their DI exceeds 0.5.
#    Group delay is smoother by nature, so its bar is 0.97.
# 2. Follow the commonest direction through the stable moments, and smooth it with a running median.
#    A median keeps a jump sharp where a mean would smear it.
# 3. Cut wherever that trend jumps by over 30°, turns faster than 90° a second, or pauses for over 2
#    s. Drop pieces shorter than 2 s.
#
# We show the seizure in which max-descent finds the most intervals.

# %%
example = chosen[summaries["max_descent"].found.argmax()]
waves = waves_of(example, "max_descent")
intervals = sw.stable_intervals(waves)

figure, (top, middle, bottom) = plt.subplots(
    3, figsize=(9, 5), sharex=True, height_ratios=[3, 1.2, 1.3]
)
plots.letter(
    plots.stable_directions(top, waves, intervals, [plots.COLORS["max_descent"]], size=18),
    "A",
    example.name,
)
middle.plot(sliding(waves, waves.time_s, fewest=10).di, color="k")
middle.axhline(MIN_DI["max_descent"], color="0.5", linestyle=":")
middle.set(ylabel="DI", ylim=(0, 1.05))
seen = waves.time_s[waves.is_wave]
lengths = intervals.end_s - intervals.start_s
spans = [
    (f"I{k + 1}" + " (max)" * bool(lengths[k] == lengths.max()), row.start_s, row.end_s, 2)
    for k, row in intervals.iterrows()
]
spans += [("T", seen.min(), seen.max(), 0)] * (len(seen) > 0)
spans += [("T before", seen.min(), 0, 1), ("T after", 0, seen.max(), 1)] * (origin == "crossing")
for name, start, end, level in spans:
    bottom.bar_label(
        bottom.barh(level, end - start, left=start, color="0.85"), [name], label_type="center"
    )
bottom.set(yticks=[], xlabel=f"Time from {origin} (s)")
top.set_xlabel("")
run.save(figure, "figure07a")
intervals.round(1)

# %% [markdown]
# **Figure 7A.** Black dots are waves, and pink ones lie in a stable interval. The longest interval
# is marked max. The seizure's length T runs from its first wave to its last, and the wavefront's
# crossing cuts it in two.
#
# > **Question.** Half of a window's waves go at 0° and half at 90°. Is the window stable? Then what
# > separates the two intervals?
#
# ## Every seizure


# %%
def draw_all(method):
    figure, axes = plots.panel_grid([seizure.name for seizure in chosen])
    for ax, seizure in zip(axes, chosen):
        waves = waves_of(seizure, method)
        intervals = sw.stable_intervals(waves)
        shades = plots.fading(plots.COLORS[method], len(intervals))
        plots.stable_directions(ax, waves, intervals, shades).set(
            xlabel=f"Time from {origin} (s)", yticks=[-180, 0, 180]
        )
        if seizure.wavefront:
            ax.axhline(seizure.wavefront.direction_deg, color="k", linestyle="--", linewidth=0.6)
    plots.outer_labels(axes)
    return figure


run.save(draw_all("max_descent"), "figure08")

# %%
run.save(draw_all("group_delay"), "figure09")

# %% [markdown]
# **Figures 8 (max-descent) and 9 (group delay).** A seizure's first interval is the brightest and
# its last grey. The dashed line is the wavefront's direction.
#
# ## Counting
#
# As in the paper, the summaries use at most each seizure's six longest intervals. Only one of its
# seizures had more, and those were under 3 s.

# %%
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
    plots.back_to_back(
        ax, {method: table[column] for method, table in summaries.items()}, bins, plots.COLORS
    )
    plots.letter(ax, label).set_ylabel(name)
plots.method_legend(figure)
run.save(figure, "figure07bc")
medians = pd.DataFrame(
    {method: table[list(panels)].median() for method, table in summaries.items()}
)
medians.rename(
    index={column: name for column, (_, name) in panels.items()}, columns=plots.LABELS
).round()

# %% [markdown]
# **Figure 7B, C**, with a circle at each median. In patients the paper finds three or more
# intervals in 12 or 13 of 20 seizures, one of which usually takes most of the stable time. It reads
# this as one main source with transient others, which notebook 06 turns into a model.
#
# ## Against the planted truth

# %%
counts = truth.interval_counts(cohort.seizures)
if counts.empty:
    print("Skipped: nothing was planted in this dataset.")
for method in counts.columns[1:]:
    excess = counts[method] - counts.planted
    print(
        f"{plots.LABELS[method]}: right in {(excess == 0).sum()} of {len(counts)} synthetic seizures,",
        f"too many in {(excess > 0).sum()}, too few in {(excess < 0).sum()}",
    )

# %% [markdown]
# ## Against the paper

# %%
for method, short in SHORT.items():
    table = summaries[method]
    run.score(
        medians[method].rename({"intervals": "intervals_median"}).add_suffix(f"_{short}").to_dict()
    )
    run.score(
        {
            f"intervals_most_{short}": table.found.max(),
            f"three_or_more_{short}": (table.found >= 3).sum(),
        }
    )
    run.score({f"longest_is_last_{short}": table.longest_is_last.sum()})
descent = summaries["max_descent"]
quoted = descent[
    ["found", "stable_share", "longest_share"]
]  # the paper's unnamed example has 5, 52 and 34
nearest = quoted.iloc[(quoted / [5, 52, 34] - 1).abs().fillna(1).sum(axis=1).argmin()]
run.score(dict(zip(["example_intervals", "example_stable", "example_longest"], nearest)))
run.score({"longest_interval": descent.longest_s.max()})
run.finish()

# %% [markdown]
# ## What this cannot show
#
# An interval is not a source. One source gives two intervals if its waves pause for a few seconds,
# or slow to under two a second, and two sources in line with the array give one.
#
# ## Exercises
#
# **1.** How many neighbouring max-descent intervals point the same way, within 30°, and so could be
# one source interrupted?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
turns = pd.concat(
    [sw.stable_intervals(waves_of(s, "max_descent")).direction_deg.diff().dropna() for s in chosen]
)
print(f"{(np.abs(circular.wrap(turns)) < 30).sum()} of {len(turns)} pairs")

# %% [markdown]
# **2.** Give the method a minute of random directions, three a second. How many intervals does it
# find, and how does that depend on the bar for DI?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
rng = np.random.default_rng(0)
noise = [
    pd.DataFrame({"time_s": np.arange(0, 60, 1 / 3), "direction_deg": rng.uniform(-180, 180, 180)})
    for _ in range(20)
]
for bar in (0.3, 0.5, 0.7):
    print(
        f"DI above {bar}: {np.mean([len(sw.stable_intervals(w, min_di=bar)) for w in noise]):.1f} intervals a minute"
    )

# %% [markdown]
# ## Summary
#
# - A stable interval is a stretch with a high DI and no jump in its trend.
# - The theories predict one or two. More suggest several sources.
# - Pauses and noise also add intervals, so read the directions as well as the count.
