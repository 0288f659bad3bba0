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
# # A source that moves
#
# [Diamond et al. (2021)](../../docs/references.md#diamond-2021), in this chapter "the paper",
# located the source through whole seizures in 20 patients. They report that it moves, that it grows
# more diffuse, that it starts where other markers put the onset, and that it lies in the removed
# tissue of patients whom surgery cured. Each claim sums up thousands of noisy points. Which of
# those summaries can we trust?
#
# ![Top: located sources on a grid, coloured by time, follow a planted path out of a grey disc. Bottom: one of their coordinates against time, scattered closely about the planted line.](../../figures/diamond_moving.synthetic.png)
#
# *Movement, in synthetic seizures that obey the method's assumptions: the located points (dots)
# follow the planted path (red) out of the removed tissue (grey). But the planted source is a point,
# so the width of the trail is all error.*
#
# **You will learn** to sum up a cloud of located points, and to ask of each summary what it would
# say if the effect were absent.
#
# **It assumes** [the method](source_localization.ipynb), the t-test and the χ² test.
#
# **It takes** about 60 minutes with the exercises. It runs in about half a minute with
# `quick = True`, and two at full size.
#
# **Every patient here is [synthetic](../../docs/glossary.md#synthetic-data).** The paper's
# recordings are not public, and [our real clips](source_in_real_seizures.ipynb) are too short. We
# build its Figures 2D to 5 to see whether the summaries recover what we
# [planted](../../docs/glossary.md#planted). They are no evidence about patients, and are not scored
# against the paper.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = "../.."
quick = False  # True: fewer seizures and fewer estimates per second
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import math
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from scipy.spatial import distance

import seizurewaves as sw
from seizurewaves import plots
from seizurewaves.companions import onset_markers
from seizurewaves.companions.source_summaries import places, region_rates, track
from seizurewaves.compendium.lesson import exercise, play
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.ecog import clinical_grid, grid_seizure

run = Run("moving_source", out, quick, jobs, scheduler)
n_good, n_poor, n_seizures, n_pool, step = (2, 2, 2, 3, 0.2) if quick else (7, 3, 4, 24, 0.05)
grid, SECONDS, RED = clinical_grid(), np.arange(60) + 0.5, "#d62728"

# %% [markdown]
# ## Summing up a cloud
#
# The locator gives many points each second, and each is a little wrong. The paper boils a second's
# $n$ points $p_k$ down to their *centroid* $m$, which says where the source is, and their *spread*
# $s$, which is meant to say how diffuse it is:
#
# $$m = \frac{1}{n} \sum_k p_k , \qquad s = \frac{1}{n} \sum_k |p_k - m| .$$
#
# (One of its captions says "pairwise distance"; we follow its text.) Four points, each 2 mm from
# (10, 20), make an easy test. The package's `track` does the same for every second of a table.

# %%
points = np.array([[12, 20], [8, 20], [10, 22], [10, 18]])
centroid = points.mean(axis=0)
spread = np.linalg.norm(points - centroid, axis=1).mean()
print(f"By hand: centroid {centroid}, spread {spread} mm")

track(pd.DataFrame(points, columns=["x_mm", "y_mm"]).assign(time_s=[0.1, 0.3, 0.6, 0.9]))

# %% [markdown]
# Now a toy. A *point* source moves to the right for ten seconds, at `speed_mm_s`. It is located
# `per_second` times a second, with a random error of `error_mm` along each axis. The tracker
# reports a spread, and a speed from the steps between centroids.
#
# > **Predict.** If the source stands still, will the reported speed be zero? If it moves fast, will
# > its spread change?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: what the tracker reports of a moving point
def tracked_point(speed_mm_s=0.5, error_mm=1.0, per_second=20):
    """Noisy positions of a moving point with each second's centroid, and the speed and spread reported."""
    t = np.arange(10 * per_second) / per_second
    x, y = np.random.default_rng(0).normal(0, error_mm, (2, len(t)))
    cloud = pd.DataFrame({"time_s": t, "x_mm": x + speed_mm_s * t, "y_mm": y})
    course = track(cloud)
    steps = np.linalg.norm(np.diff(places(course), axis=0), axis=1)
    figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3), width_ratios=[1.6, 1])
    left.scatter(cloud.x_mm, cloud.y_mm, 8, t, cmap="viridis", linewidth=0)
    left.plot(course.x_mm, course.y_mm, "o-", color=RED, markersize=3)
    left.set_aspect("equal", adjustable="datalim")
    left.set(xlabel="x (mm)", ylabel="y (mm)")
    left.set_title(f"True speed {speed_mm_s:g} mm/s; reported {steps.mean():.2f}")
    right.plot(course.spread_mm, "o-", color="0.3")
    right.set(xlabel="Time (s)", ylabel="Spread (mm)", ylim=(0, max(6, 2.5 * error_mm)))
    right.set_title(f"Mean spread {course.spread_mm.mean():.1f} mm")
    return plots.stamp(figure, "synthetic data")


play(
    tracked_point,
    speed_mm_s=[0, 0.5, 2, 5, 15],
    error_mm=[0, 0.5, 1, 2, 4],
    per_second=[5, 20, 100],
)

# %% [markdown]
# The centroids (red) jitter, and every jitter counts as a step, so even a still source seems to
# move. More points per second calm them. But more points do not shrink the spread: a point with no
# size at all has a spread of about 1.25 times the error. A fast source adds to it, by smearing each
# second's points along its path.
#
# So we will measure movement over long times, and treat spread with suspicion.
#
# ## The cohort
#
# Each patient's source is a point under an 8 × 8 `grid`. A seizure opens with 4 to 15 s of fast
# activity, and then has a rhythm that slows from 6 Hz at onset to 3 Hz at 60 s. The source starts
# at a place of its own and crosses the grid at 0.5 mm/s, on nearly the same path in every seizure.


# %%
def plan_seizure(start, rng):
    heading = np.arctan2(35 - start[1], 35 - start[0]) + rng.normal(0, 0.15)  # about the middle
    travel = 0.5 * np.outer(np.arange(61), [np.cos(heading), np.sin(heading)])
    path = start + rng.normal(0, 1.5, 2) + travel  # x and y at each second
    return {"path": path, "fast_s": rng.uniform(4, 15)}


# %% [markdown]
# The [resection](../../docs/glossary.md#resection), the tissue that a surgeon removes, is a disc of
# radius 18 mm. For a "good outcome", a patient freed of seizures, we centre it within 10 mm of the
# start, and for a "poor" one 20 to 35 mm away. There are 7 good and 3 poor patients with 4 seizures
# each. A quick run has 2 of each kind, with 2 seizures each.

# %%
rng, resections, plans = np.random.default_rng(0), [], []
for patient, outcome in enumerate(["good"] * n_good + ["poor"] * n_poor):
    start = rng.uniform(10, 60, 2)
    miss = rng.uniform(0, 10) if outcome == "good" else rng.uniform(20, 35)
    turn = rng.uniform(0, 2 * np.pi)
    resections.append(start + miss * np.array([np.cos(turn), np.sin(turn)]))
    for _ in range(n_seizures):
        plans.append({"patient": patient, "outcome": outcome} | plan_seizure(start, rng))
cohort = pd.DataFrame(plans)  # one row for each seizure


def resected(points, patient):
    return np.linalg.norm(np.asarray(points) - resections[patient], axis=-1) <= 18


# %% [markdown]
# We record each seizure and locate its source every `step` seconds: 20 times a second, or 5 in a
# quick run. The paper does so 1,000 times a second, so we give rates as a share of the samples
# tried. While we have the voltages we also compute the *epileptogenicity index*, a marker that a
# later section explains.


# %%
def record(path, fast_s, seed):
    options = {"baseline": 20, "fs": 400, "fast_s": fast_s, "gamma_follows": True}
    return grid_seizure(grid, distance.cdist(path, grid), seed=seed, **options)


def analyse(path, fast_s, seed, step):
    recording = record(path, fast_s, seed)
    sources = sw.locate_source(recording.between(0, 60), step=step)
    return sources, onset_markers.epileptogenicity_index(recording)


calls = [(row.path, row.fast_s, row.Index, step) for row in cohort.itertuples()]
sources, indices = zip(*run.map(analyse, calls))  # each holds a table for every seizure
share = np.mean([len(table) for table in sources]) / (60 / step)
print(f"{len(cohort)} synthetic seizures; {share:.0%} of their samples located.")

# %% [markdown]
# ## Where, and when
#
# The paper counts sources in overlapping *regions*, second by second. Ours are discs of radius 10
# mm, centred every 5 mm. Its Figure 2D maps that rate in three single seconds. Figure 3C maps each
# region's highest rate so far, which remembers where the source has been.

# %%
ticks = np.arange(-10, 81, 5)
centres = np.array([(x, y) for y in ticks for x in ticks])

rates = []  # for each seizure, the % of samples located, by second and region
for table in sources:
    counts = region_rates(table, centres).reindex(SECONDS, fill_value=0)  # 0.5, 1.5, … 59.5 s
    rates.append(100 * step * counts)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Six maps of the share of samples located in each region. In single seconds a patch surrounds the planted source; the highest rate so far leaves a trail behind it."
# Draw the rates in three seconds
figure, axes = plt.subplots(2, 3, figsize=(9.5, 5.8), sharex=True, sharey=True)
panels = {("2D", "In second"): rates[0], ("3C", "Highest up to second"): rates[0].cummax()}
for row, ((label, title), table) in zip(axes, panels.items()):
    for ax, second in zip(row, [20, 38, 56]):
        tiles = plots.array_map(ax, centres, table.iloc[second], cmap="Blues", clim=(0, 100))
        ax.plot(*cohort.path[0][second], "*", color=RED, mec="w", markersize=12)
        plots.letter(ax, label if second == 20 else "", f"{title} {second}").label_outer()
figure.colorbar(tiles, ax=axes, label="Samples located in the region (%)", shrink=0.7)
run.save(figure, "diamond_regions", "synthetic")

# %% [markdown]
# The star is the planted source. A region is 20 mm wide, so even a point lights a patch.
#
# Next come all the sources of the first patient's seizures, coloured by time (Figure 3A, B), and
# one of their coordinates against time (3D). The resection is grey and the planted path red.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For each seizure of one synthetic patient, the located sources on the grid coloured by time, and their y coordinate against time, with the planted path in red."
# Draw the first patient's seizures
figure, axes = plt.subplots(2, n_seizures, figsize=(12, 5.4), sharey="row")
for k, (top, bottom) in enumerate(axes.T):
    plots.source_map(top, sources[k][:0], grid).set(xlim=(-10, 80), ylim=(-10, 80))
    top.add_patch(plt.Circle(resections[0], 18, color="0.85", zorder=0))
    dots = top.scatter(*places(sources[k]).T.to_numpy(), 9, sources[k].time_s, cmap="viridis")
    dots.set(clim=(0, 60), zorder=3, linewidth=0)
    top.plot(*cohort.path[k].T, color=RED, linewidth=0.8, zorder=4)
    bottom.axhspan(*resections[0][1] + [-18, 18], color="0.85")
    bottom.plot(sources[k].time_s, sources[k].y_mm, ".", color="0.3", markersize=2)
    bottom.plot(cohort.path[k][:, 1], color=RED, linewidth=0.8)
    bottom.set(xlabel="Time (s)", ylabel="y (mm)" if k == 0 else "")
    plots.letter(top, "AB"[k : k + 1], f"Seizure {k + 1}").set_ylabel("y (mm)" if k == 0 else "")
plots.letter(axes[1, 0], "D")
figure.colorbar(dots, ax=axes[0], label="Time (s)", shrink=0.8)
run.save(figure, "diamond_moving", "synthetic")

# %% [markdown]
# The seizures are alike because we made them so. Any dots far from the path, before the rhythm
# begins, are what noise alone gives.
#
# Can we recover the planted 0.5 mm/s? The toy warned against adding up steps. So we fit a straight
# line to each coordinate against time, which averages the jitter away. We use only the *busy*
# seconds, in which at least a quarter of the samples were located.


# %%
def busy_seconds(table):
    course = track(table)
    return course[course["count"] >= 0.25 / step]


speeds = []
for table in sources:
    course = busy_seconds(table)
    slopes, _ = np.polyfit(course.index, places(course), 1)  # mm/s along x and y
    speeds.append(np.hypot(*slopes))
print(f"Planted 0.5 mm/s; found {np.mean(speeds):.3f} ± {np.std(speeds):.3f} (mean ± SD).")

# %% [markdown]
# ## Does it move, or grow?
#
# So movement is recovered. What about size? The paper compares the first 30 s with the next, by a
# paired t-test over one patient's seizures and then over patients (Figure 3E). It finds that the
# spread grows from 4.9 to 6.4 mm, while the centroid moves 17.9 mm.


# %%
def halves(sources):
    course = track(sources).query("count > 1")  # one point has no spread
    early, late = course.loc[:30], course.loc[30:]
    return {
        "first 30 s": early.spread_mm.mean(),
        "next 30 s": late.spread_mm.mean(),
        "moved": np.hypot(*places(late).mean() - places(early).mean()),
        "farthest apart": distance.pdist(places(course)).max(),
    }


# %% [markdown]
# > **Predict.** Our source is a point from start to end. Will its spread be the same in both
# > halves?

# %%
by_seizure = pd.DataFrame([halves(table) for table in sources])
by_patient = by_seizure.groupby(cohort.patient).mean()

compared = {"One patient's seizures": by_seizure[:n_seizures], "Patients": by_patient}
for name, table in compared.items():
    test = stats.ttest_rel(table["next 30 s"], table["first 30 s"])
    print(f"{name}: t({test.df}) = {test.statistic:.2f}, p = {test.pvalue:.2g}")

HEADINGS = {"first 30 s": "spread, first 30 s", "next 30 s": "spread, next 30 s"}
by_patient.agg(["mean", "std"]).rename(columns=HEADINGS).add_suffix(" (mm)").round(2)

# %% [markdown]
# At full size the spread grows by about a tenth of a millimetre. That is tiny, yet over patients it
# is significant, and no source grew. So the *error* must have grown.
#
# One suspect is the slowing rhythm. An error $\delta\varphi$ in
# [phase](../../docs/glossary.md#phase) is an error in distance of
#
# $$\delta d = \frac{c\,\delta\varphi}{2\pi f} ,$$
#
# where $c$ is the waves' speed and $f$ their frequency. Halve the frequency, and the same slip in
# phase costs twice the distance. Another suspect is a rhythm that fades into the noise.
#
# To tell them apart we hold a source still, on a smaller grid, and change one thing at a time.
# `still_source` makes one such seizure and returns its `halves`. The rhythm may slow from 6 to 3
# Hz, or fade to half its size. In the last case the source really widens: four times a second it
# jumps within a cloud whose SD grows from 0 to 3 mm.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# One seizure from a still source, in each of four cases
def still_source(case, seed, step):
    rng, small = np.random.default_rng(seed), grid[(grid <= 40).all(axis=1)]
    widening = np.linspace(0, 3, 241)[:, None] * (case == "source widens")
    path = rng.uniform(10, 30, 2) + widening * rng.standard_normal((241, 2))
    options = {"fs": 100, "seed": seed, "rhythm_hz": (6, 3 if case == "rhythm slows" else 6)}
    recording = grid_seizure(small, distance.cdist(path, small), **options)
    if case == "rhythm fades":  # to half its size, in the same noise
        clean = grid_seizure(small, distance.cdist(path, small), noise_uv=0, **options).lfp
        recording = recording.replace(lfp=recording.lfp - clean * recording.times[:, None] / 120)
    return halves(sw.locate_source(recording, step=2 * step))


# %% [markdown]
# For each case we make a pool of `n_pool` seizures: 24, or 3 in a quick run. Then we run the
# paper's test on 1,000 sets of up to six, drawn from that pool.

# %%
pools, rows = {}, {}
for case in ["nothing changes", "rhythm slows", "rhythm fades", "source widens"]:
    pool = pd.DataFrame(run.map(still_source, [(case, seed, step) for seed in range(n_pool)]))
    pools[case] = growth = (pool["next 30 s"] - pool["first 30 s"]).to_numpy()
    sets = rng.permuted(np.tile(growth, (1000, 1)), axis=1)[:, :6]  # a set in each row
    p = stats.ttest_1samp(sets, 0, axis=1).pvalue
    means = pool[["first 30 s", "next 30 s", "moved"]].mean().rename(HEADINGS).add_suffix(" (mm)")
    rows[case] = {**means, "t-test rejects (%)": 100 * np.mean(p < 0.05)}
pd.DataFrame(rows).round(2)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The spread in the first and next 30 s for one patient's seizures and for all patients, movement against spread, and the growth in spread of a still source in four cases."
# Draw the spreads and the movement
figure, axes = plt.subplots(1, 4, figsize=(12, 3.2), width_ratios=[1, 1, 1.2, 1.8])
for ax, (name, table) in zip(axes, compared.items()):
    ax.plot(table.iloc[:, :2].T, "o-", color="0.3", alpha=0.7)
    plots.letter(ax, "E" if ax is axes[0] else "", name)
    ax.set(
        ylabel="Spread (mm)", xlim=(-0.4, 1.4), ylim=(0, 1.15 * table.iloc[:, :2].max(axis=None))
    )
axes[2].plot(by_patient["next 30 s"], by_patient.moved, "o", color="0.3")
axes[2].axline((0, 0), slope=1, color="k", linestyle=":")
axes[2].set(xlabel="Spread in the next 30 s (mm)", ylabel="Centroid moved (mm)", xlim=(0, 8))
plots.letter(axes[2], "", "Movement against spread")
axes[3].plot([case.replace(" ", "\n") for case in pools], list(pools.values()), "k.", alpha=0.5)
axes[3].axhline(0, color="k", linestyle=":")
plots.letter(axes[3], "", "A source held still").set(
    ylabel="Growth in spread (mm)", xlim=(-0.5, 3.5)
)
run.save(figure, "diamond_spread", "synthetic")

# %% [markdown]
# Both suspects are guilty (right panel). A rhythm that slows or fades widens the estimates, by less
# than our widening source does, but steadily enough for a t-test on six seizures to find. The
# paper's patients slow too, so **its growth in spread need not be the source's**, though ours is a
# fraction of its 1.5 mm. Movement is another matter: the centroid travels many times the spread
# (the dotted line marks equality), and a still source's hardly moves.
#
# All the sets come from one small pool and inherit its mean, so the rate under "nothing changes" is
# only a rough estimate of false alarms. In a quick run every set is the same three seizures, and
# the rates mean little.
#
# ## Does it start where the fast activity does?
#
# A new marker earns trust by agreeing with an old one. Clinicians look for the electrodes on which
# a seizure opens with fast activity. The *energy ratio* (ER) measures that: a channel's energy at
# 12.4–97 Hz over its energy at 3.5–12.4 Hz. Energy goes as amplitude squared, so a fast wave twice
# the size of a slow one should give 4.

# %%
t = np.arange(0, 10, 1 / 400)
mixture = np.sin(2 * np.pi * 6 * t) + 2 * np.sin(2 * np.pi * 28 * t)
two_waves = sw.Recording(np.tile(mixture[:, None], 64), 400, grid, synthetic=True)
print(f"Energy ratio: {onset_markers.energy_ratio(two_waves)[0].median():.1f}")

# %% [markdown]
# The *epileptogenicity index* (EI) rewards a channel whose ratio rises both strongly and early:
#
# $$\mathrm{EI} \propto \frac{\text{mean ER in the 5 s after } N_d}{N_d - N_0 + 1\ \text{s}} .$$
#
# $N_d$ is the time at which this channel's rise is detected, and $N_0$ the earliest such time on
# any channel. The highest EI is scaled to 1. We planted fast activity within 9 mm of the source's
# start, so the leading channels of the first seizure should lie there.

# %%
leaders = indices[0].nlargest(3, "index").set_axis(["detected (s)", "EI"], axis=1)
leaders["from the start (mm)"] = np.linalg.norm(grid[leaders.index] - cohort.path[0][0], axis=1)
leaders.rename_axis("channel").round(2)

# %% [markdown]
# They do. A detection can come a little before the onset at 0 s, because it is dated back to where
# the rise seemed to begin.
#
# The paper's Figure 4A, B follows one seizure by strips of electrodes. Our strips are the grid's
# rows, and each source is credited to the row of its nearest electrode.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Average the first seizure over each row of the grid
example = record(cohort.path[0], cohort.fast_s[0], 0)
row_of = np.arange(64) // 8
row_voltage = pd.DataFrame(example.lfp.T).groupby(row_of).mean().T.set_axis(example.times)
row_ratio = onset_markers.energy_ratio(example).T.groupby(row_of).mean().T
nearest_row = row_of[distance.cdist(places(sources[0]), grid).argmin(axis=1)]

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The grid coloured by row with the planted path, each row's mean voltage and energy ratio against time, and the share of samples located nearest each row in each second."
# Draw the seizure row by row
figure, axes = plt.subplot_mosaic("av;rn", figsize=(11, 5.6))
colours = plt.get_cmap("turbo")(np.linspace(0.05, 0.95, 8))
axes["a"].scatter(*grid.T, 40, colours[row_of])
axes["a"].plot(*cohort.path[0].T, "k", *cohort.path[0][0], "k*", markersize=11)
axes["a"].set(aspect="equal", xlabel="x (mm)", ylabel="y (mm)")
for row, colour in enumerate(colours):
    axes["v"].plot(row_voltage[row].loc[-5:30] + 600 * row, color=colour, linewidth=0.4)
    axes["r"].plot(row_ratio[row].loc[-5:], color=colour)
axes["v"].set_yticks(600 * np.arange(8), 10 * np.arange(8))
axes["v"].set(xlabel="Time (s)", ylabel="Row at y (mm), 600 µV apart")
axes["r"].axvline(indices[0].detected_s[indices[0]["index"].idxmax()], color="k", linestyle=":")
axes["r"].set(xlabel="Time (s)", ylabel="Energy ratio")
times = [sources[0].time_s[nearest_row == row] for row in range(8)]
weights = [np.full(len(t), 100 * step) for t in times]
axes["n"].hist(times, range(61), weights=weights, stacked=True, color=colours, linewidth=0)
axes["n"].set(xlabel="Time (s)", ylabel="Samples located (%)")
plots.letter(axes["a"], "A", "Rows, and the planted path")
plots.letter(axes["v"], "", "Mean voltage of each row")
plots.letter(axes["r"], "B", "Fast over slow energy; dotted, the detection")
plots.letter(axes["n"], "", "Sources, by the nearest row")
run.save(figure, "diamond_onset", "synthetic")

# %% [markdown]
# The fast activity comes first, and the sources follow in the same rows once there is a rhythm.
#
# For every seizure the paper takes the *first second* with any source, and that second's busiest
# region. It measures the distance from there to the electrode with the highest EI (Figure 4C), and
# the delay from that electrode's $N_d$ (4D). Overlapping regions often tie, and we then take their
# mean centre.


# %%
def busiest(rate):
    return centres[rate == rate.max()].mean(axis=0)


def first_second(k, least):
    passes = rates[k].max(axis=1) > least
    second = passes.idxmax()  # the first that is true
    centre = busiest(rates[k].loc[second])
    top = indices[k]["index"].idxmax()  # the electrode of highest EI
    detected_s = indices[k].detected_s[top]
    return {
        "distance (mm)": np.hypot(*centre - grid[top]) if np.isfinite(detected_s) else np.nan,
        "delay (s)": second - detected_s,
        "before the rhythm": second < cohort.fast_s[k] - 1,
        "resected": resected(centre, cohort.patient[k]),
    }


# %% [markdown]
# One stray source is enough to make a first second. So we also try a rule of our own: the first
# second in which a region holds a quarter of the samples. The table gives medians, and counts the
# seizures whose "first source" came before there was any rhythm to locate.

# %%
firsts = {}
for rule, least in [("any source, as published", 0), ("a quarter of the samples", 24.9)]:
    firsts[rule] = pd.DataFrame([first_second(k, least) for k in cohort.index])

how = {"distance (mm)": "median", "delay (s)": "median", "before the rhythm": "sum"}
pd.DataFrame({rule: table.agg(how) for rule, table in firsts.items()}).round(1)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Histograms over seizures of the distance from the first region to the electrode of highest EI, and of the delay between them, under two rules for the first second."
# Draw the distances and the delays
figure, axes = plt.subplots(1, 2, figsize=(9, 3))
bins = {"distance (mm)": np.arange(0, 91, 5), "delay (s)": np.arange(-4, 25, 2)}
for ax, label, (column, edges) in zip(axes, "CD", bins.items()):
    values = [table[column].dropna().clip(edges[0], edges[-1]) for table in firsts.values()]
    ax.hist(values, edges, color=["0.2", "0.7"], label=list(firsts))
    plots.letter(ax, label).set(ylabel="Seizures")
axes[0].set(xlabel="From the first region to the electrode of highest EI (mm)")
axes[1].set(xlabel="From $N_d$ to the first second (s)")
axes[0].legend(title="First second with")
run.save(figure, "diamond_first_source", "synthetic")

# %% [markdown]
# The first region typically lies within about one [pitch](../../docs/glossary.md#pitch) of the
# leading electrode, as planted. The delay is the length of the fast activity, plus a second or two,
# because $N_d$ is dated back. The two rules give much the same medians here. But under the
# published one, a stray source that comes before the rhythm can put the "first region" far away.
# Noisier recordings will have more of those.
#
# ## Does high gamma follow it?
#
# The EI speaks only of the start. [Phase-locked high gamma](source_in_real_seizures.ipynb), which
# the last chapter built, marks [cortex](../../docs/glossary.md#cortex) that is firing at any time.
# Here an electrode is *recruited* when that marker first passes the mean of all channels and times
# by 2.5 SD. The paper says that recruitment matches the source in space and time, in a
# supplementary figure that we lack, so this comparison is our own.
#
# We planted high gamma within 9 mm of the moving source. For each electrode of the first patient,
# we ask when a second's centroid first came that near.

# %%
arrivals = []
for k in range(n_seizures):
    gamma = onset_markers.phase_locked_high_gamma(record(cohort.path[k], cohort.fast_s[k], k))
    recruited = onset_markers.recruitment_times(gamma)
    course = busy_seconds(sources[k])
    near = pd.DataFrame(distance.cdist(places(course), grid) <= 9, course.index)  # time × channel
    reached = near.idxmax().where(near.any())  # the first such second; NaN if never
    arrivals.append(pd.DataFrame({"gamma": recruited, "source": reached}))

counts, both = pd.concat(arrivals).count(), pd.concat(arrivals).dropna()
print(f"{counts.gamma} electrodes recruited, {counts.source} reached, {len(both)} both.")
print(f"Their times differ by a median of {(both.gamma - both.source).abs().median():.1f} s.")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: high gamma by channel and time in one seizure, with marks for recruitment and for the source's arrival. Right: those two times against each other, near the line of equality."
# Draw recruitment against the source's arrival
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.4), width_ratios=[1.8, 1])
shown = arrivals[-1].dropna(how="all").sort_values("source")
image = left.pcolormesh(gamma.index, range(len(shown)), gamma[shown.index].T, cmap="Blues")
figure.colorbar(image, label="Phase-locked high gamma (× baseline)")
left.plot(shown.gamma, range(len(shown)), "k|", markersize=12, mew=2, label="recruited")
left.plot(shown.source, range(len(shown)), "o", color=RED, mec="w", label="source within 9 mm")
left.set_yticks(range(len(shown)), shown.index)
left.set(xlabel="Time (s)", ylabel="Channel", xlim=(-5, 58))
left.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
right.plot(both.source, both.gamma, "o", color="0.3", alpha=0.7)
right.axline((0, 0), slope=1, color="k", linestyle=":")
right.set(xlabel="Source arrives (s)", ylabel="Recruited (s)", aspect="equal")
run.save(figure, "diamond_markers", "synthetic")

# %% [markdown]
# The left panel is one seizure, and the right pools the patient's. Points on the dotted line mean
# that two methods, in frequency bands far apart, saw the same planted passage.
#
# ## Is it in the resection?
#
# This is the question that matters to a patient. The paper's Figure 5A counts sources inside and
# outside the resection in each second, for one patient of each outcome, and colours the bars by the
# frequency at the nearest electrode. Figure 5B averages over patients. Figure 5C asks how often the
# region with the highest rate *so far* is in the resection.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Count each second's sources inside and outside the resection
def tally(k):
    table = sources[k].assign(second=np.floor(sources[k].time_s) + 0.5)
    within = resected(places(table), cohort.patient[k])
    columns = {}
    for side, part in {"in": table[within], "out": table[~within]}.items():
        columns[side] = 100 * step * part.groupby("second").size().reindex(SECONDS, fill_value=0)
        columns[f"{side}_hz"] = part.groupby("second").frequency_hz.mean()
    peaks = rates[k].cummax().to_numpy()
    columns["peak"] = [peak.any() and resected(busiest(peak), cohort.patient[k]) for peak in peaks]
    return pd.DataFrame(columns, SECONDS, dtype=float)


tallies = pd.concat(
    {(row.outcome, row.patient, row.Index): tally(row.Index) for row in cohort.itertuples()}
)
per_patient = tallies.groupby(level=[0, 1, 3]).mean()  # outcome, patient, second

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Bars for the sources inside and outside the resection in each second, coloured by frequency, for good and poor outcomes, and the share of seizures whose peak region so far is resected."
# Draw both outcomes
figure, axes = plt.subplot_mosaic("abc;dec", figsize=(12, 4.8))
scale = plt.cm.ScalarMappable(plt.Normalize(3, 6), "plasma")
for outcome, one, keys, colour in [("good", 0, "ab", "#2a9d6f"), ("poor", n_good, "de", "0.3")]:
    seconds = per_patient.loc[outcome].groupby(level=1)
    tables = {"one patient": per_patient.loc[outcome, one], "all patients": seconds.mean()}
    for key, (who, table) in zip(keys, tables.items()):
        for side, sign in {"in": 1, "out": -1}.items():
            shades = scale.to_rgba(table[f"{side}_hz"].to_numpy())
            axes[key].bar(SECONDS, sign * table[side], 1, color=shades, linewidth=0)
        axes[key].axhline(0, color="k", linewidth=0.6)
        axes[key].set_yticks([-100, -50, 0, 50, 100], [100, 50, 0, 50, 100])
        axes[key].set(xlabel="Time (s)", ylabel="← outside   (%)   inside →")
        plots.letter(axes[key], key.upper() * (key in "ab"), f"“{outcome.title()}”, {who}")
    mean, error = seconds.peak.mean(), seconds.peak.sem()
    axes["c"].plot(mean, color=colour, label=f"“{outcome}”")
    axes["c"].fill_between(SECONDS, mean - error, mean + error, color=colour, alpha=0.25, lw=0)
figure.colorbar(scale, ax=[axes["b"], axes["e"]], label="Frequency (Hz)")
axes["c"].set(xlabel="Time (s)", ylabel="Share of seizures (mean ± SEM)", ylim=(-0.02, 1.02))
plots.letter(axes["c"], "C", "Peak region so far is resected").legend(loc="center right")
run.save(figure, "diamond_resection", "synthetic")

# %% [markdown]
# The colours recover the planted slowing. The band in C is one standard error of the mean (SEM)
# either way. The groups differ because we placed their resections so. Notice that a source which
# starts inside may wander out, and the reverse: it is the early seconds that tell the groups apart
# as planted.
#
# The paper tests the outcomes in two ways: a χ² test of whether the first region is resected, and a
# t-test of its distance from the electrode of highest EI. We planted a difference for the first and
# none for the second. In this function `good` says, for each seizure, whether its patient did well.


# %%
def p_values(table, good):
    counts = stats.contingency.crosstab(good, table.resected).count
    mm = table["distance (mm)"].to_numpy()
    known = np.isfinite(mm)
    return {
        "χ², resected": stats.chi2_contingency(counts, correction=False).pvalue,
        "t, distance": stats.ttest_ind(mm[good & known], mm[~good & known]).pvalue,
    }


# %% [markdown]
# Both tests count *seizures*, though an outcome belongs to a *patient*, whose seizures are alike.
# Does that matter? We run them as published. Then we make a [null](../../docs/glossary.md#null): we
# deal the outcomes to the patients at random, 1,000 times (50 in a quick run), so that there is
# nothing to find.
#
# > **Predict.** In what share of those deals will a test at p < 0.05 find a difference?

# %%
is_good = np.arange(n_good + n_poor) < n_good  # one for each patient
deals = [rng.permutation(is_good) for _ in range(50 if quick else 1000)]

results = {}
for rule, table in firsts.items():
    as_planted = p_values(table, is_good[cohort.patient])
    dealt = pd.DataFrame([p_values(table, deal[cohort.patient]) for deal in deals])
    for test, p in as_planted.items():
        false_alarms = np.mean(dealt[test] < 0.05)
        results[rule, test] = {"p": f"{p:.2g}", "rejects when dealt": f"{false_alarms:.0%}"}
pd.DataFrame(results).T

# %% [markdown]
# A sound test would reject about 5% of the time, and at full size both reject far more often. The
# more a patient's seizures resemble each other, the higher these rates go, because each copy is
# counted as fresh evidence. Ours are near copies, so the rates need not be the paper's.
#
# The cure is to test one number for each patient: here, the share of their seizures whose first
# region is resected. We compare the groups by their ranks, against every way of dealing the
# outcomes.

# %%
shares = firsts["a quarter of the samples"].resected.groupby(cohort.patient).mean()
exact = stats.PermutationMethod(rng=0)
test = stats.mannwhitneyu(shares[is_good], shares[~is_good], alternative="greater", method=exact)
ways = math.comb(n_good + n_poor, n_poor)
print(f"One-sided p = {test.pvalue:.3f}. With {ways} deals, the least possible is {1 / ways:.3f}.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Record the run
run.finish(seeds=[0, len(cohort) - 1], step_s=step, seizures=len(cohort), pool=n_pool)

# %% [markdown]
# Compare that with the χ² test's p-value. A few patients can give only so much evidence, however
# many seizures each of them has.
#
# ## What this cannot show
#
# Whether a real source moves, grows or predicts an outcome. Our waves obey the method's assumptions
# exactly, and our markers were planted at the source.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** Suppose that the paper's caption is right, and spread is the mean distance between *pairs*
# of different points. Write that, for `points` with a row of $x$ and $y$ each. For a round cloud,
# how much larger is it than our spread?


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="distance.pdist gives each pair's distance once. A point is not its own partner.")
def check_pairwise(answer):
    for corners, mean in [([[0, 0], [6, 8]], 10), ([[1, 1], [4, 1], [1, 5]], 4)]:
        got = answer(np.array(corners, dtype=float))
        assert np.isclose(got, mean), f"For {corners} the mean is {mean} mm, not {got:.2f}."
    got = answer(np.array([[0.0, 0], [1, 0], [2, 0], [9, 0]]))
    assert np.isclose(got, 28 / 6), f"Points at 0, 1, 2 and 9 mm give 4.67 mm, not {got:.2f}."


# %% tags=["exercise"]
def pairwise_spread(points):
    return ...


check_pairwise(pairwise_spread)


# %% [markdown]
# **2.** Suppose that all spread is error in phase, and that this error stays the same. A seizure
# has a spread of `spread_mm` at `early_hz`. Return its spread at `late_hz`. How much slowing would
# take the paper's 4.9 mm to its 6.4?


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="In the equation for δd, only f changes.")
def check_slowing(answer):
    for slip_cycles, early_hz, late_hz in [(0.02, 6, 3), (0.1, 5, 4), (0.05, 4, 8)]:
        early_mm, late_mm = (slip_cycles * 300 / hz for hz in (early_hz, late_hz))
        got = answer(early_mm, early_hz, late_hz)
        assert np.isclose(got, late_mm), (
            f"A slip that costs {early_mm:g} mm at {early_hz} Hz costs {late_mm:g} mm at"
            f" {late_hz} Hz, not {got:.2f}."
        )


# %% tags=["exercise"]
def later_spread(spread_mm, early_hz, late_hz):
    return ...


check_slowing(later_spread)


# %% [markdown]
# **3.** Write the test by patients yourself. `values` has a number for each patient, and `good` is
# true for those who did well. Try every way of picking that many patients. Return the share of
# picks whose sum is at least that of the good patients: the one-sided p-value.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 3
@exercise(hint="values[list(pick)] are one pick's values. Ties count, and so does the true pick.")
def check_by_patient(answer):
    for values, good, p, why in [
        ([9, 8, 7, 2, 1], [1, 1, 1, 0, 0], 0.1, "The good patients are the best of 10 picks"),
        ([3, 3, 3, 3], [1, 1, 0, 0], 1, "All patients are alike, so every pick ties"),
        ([1, 4, 2, 8], [0, 1, 1, 0], 4 / 6, "Of 6 picks from 1, 4, 2 and 8, four reach 4 + 2"),
    ]:
        got = answer(np.array(values, dtype=float), np.array(good, dtype=bool))
        assert np.isclose(got, p), f"{why}: p is {p:.2f}, not {got:.2f}."


# %% tags=["exercise"]
def p_by_patient(values, good):
    picks = combinations(range(len(values)), good.sum())
    sums = np.array([... for pick in picks])
    return ...


check_by_patient(p_by_patient)


# %% [markdown]
# ## Summary
#
# - Centroids, regions and both markers recover a planted point that moves, on ideal waves.
# - Spread measures the method's error as well as the source's size, and the error grows as a rhythm
#   slows or fades.
# - "The first source" can be a stray one.
# - Seizures of one patient are not independent trials. Test one number for each patient.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def pairwise_spread(points):
    return distance.pdist(points).mean()


check_pairwise(pairwise_spread)
cloud = np.random.default_rng(1).normal(size=(1000, 2))
ratio = pairwise_spread(cloud) / np.linalg.norm(cloud - cloud.mean(axis=0), axis=1).mean()
print(f"{ratio:.2f} times: about √2, since both ends of a pair are uncertain.")


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def later_spread(spread_mm, early_hz, late_hz):
    return spread_mm * early_hz / late_hz


check_slowing(later_spread)
print(f"On those assumptions, slowing from 6 to 4.6 Hz gives {later_spread(4.9, 6, 4.6):.1f} mm.")


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 3
def p_by_patient(values, good):
    picks = combinations(range(len(values)), good.sum())
    sums = np.array([values[list(pick)].sum() for pick in picks])
    return np.mean(sums >= values[good].sum())


check_by_patient(p_by_patient)
