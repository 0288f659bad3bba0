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
# # Diamond 2021: can we tell that a seizure's source moves, grows and was resected?
#
# [Diamond et al. (2021)](../../docs/references.md#diamond-2021), in this chapter "the paper",
# located the source through whole seizures in 20 patients. They report that it moves, that it grows
# more diffuse, that it starts near the early fast activity, and that it lies in the removed tissue
# of patients whom surgery cured. Each claim sums up thousands of noisy points.
#
# ![Top: located sources on a grid, coloured by time, follow a planted path out of a grey disc. Bottom: one of their coordinates against time, scattered closely about the planted line.](../../figures/diamond_moving.synthetic.png)
#
# *Movement can be recovered: in synthetic seizures the located sources follow the planted path.
# Growth is less sure, since this source is a point and the width of its trail is all error.*
#
# **You will learn** to sum up located points, and to ask what each summary says with no effect.
#
# **It assumes** [the method](source_localization.ipynb), the t-test and the χ² test.
#
# **It takes** about 60 minutes with the exercises, and runs in about three minutes.
#
# **Every patient here is [synthetic](../../docs/glossary.md#synthetic-data)**, since the paper's
# recordings are not public. We build its Figures 2D to 5 to see whether they recover what we
# [planted](../../docs/glossary.md#planted). They test the method, and are no evidence about patients.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = "../.."
quick = False  # True: fewer seizures and fewer estimates per second
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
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
from seizurewaves.compendium.lesson import exercise, play, say
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.ecog import clinical_grid, grid_seizure

run = Run("moving_source", out, quick, jobs, scheduler)
n_good, n_poor, n_seizures, n_pool, step = (2, 2, 2, 3, 0.2) if quick else (7, 3, 4, 24, 0.05)
grid, SECONDS, RED = clinical_grid(), np.arange(60) + 0.5, "#d62728"

# %% [markdown]
# ## Summing up a cloud
#
# The method gives many points each second, and each is a little wrong. The paper sums up a second
# by its *centroid*, the mean of its points, and its *spread*, their mean distance from the
# centroid. (One caption says "pairwise distance"; we follow the text.) `track` gives both. In the
# toy a *point* moves to the right, and is located with a random error along each axis.
#
# > **Predict.** If the source stands still, will the steps between centroids give a speed of zero?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: what the tracker reports of a moving point
def tracked_point(speed_mm_s=0.5, error_mm=1.0, per_second=20):
    """Noisy positions of a moving point with each second's centroid, and the speed and spread reported."""
    t = np.arange(10 * per_second) / per_second
    x, y = np.random.default_rng(0).normal(0, error_mm, (2, len(t)))
    cloud = pd.DataFrame({"time_s": t, "x_mm": x + speed_mm_s * t, "y_mm": y})
    course = track(cloud)
    steps = np.linalg.norm(np.diff(places(course), axis=0), axis=1)
    figure, ax = plt.subplots(figsize=(6, 3.2))
    ax.plot(cloud.x_mm, cloud.y_mm, ".", color="0.6", label="located points")
    ax.plot(course.x_mm, course.y_mm, "o-", color=RED, label="centroid of each second")
    ax.set_aspect("equal", adjustable="datalim")
    ax.set(xlabel="x (mm)", ylabel="y (mm)")
    ax.set_title(f"Reported speed {steps.mean():.2f} mm/s, spread {course.spread_mm.mean():.1f} mm")
    figure.legend(loc="outside upper center", ncols=2)
    return plots.stamp(figure, "synthetic data")


play(
    tracked_point,
    speed_mm_s=[0, 0.5, 2, 5, 15],
    error_mm=[0, 0.5, 1, 2, 4],
    per_second=[5, 20, 100],
)

# %% [markdown]
# Every jitter of the centroid counts as a step, so even a still source seems to move. And a point
# with no size has a spread of about 1.25 times the error, however often it is located. So we will
# measure movement over long times, and treat spread with suspicion.
#
# ## The synthetic patients
#
# Each source is a point that crosses an 8 × 8 grid at 0.5 mm/s, on nearly the same path in each of
# a patient's seizures. A seizure opens with 4 to 15 s of fast activity within 9 mm of the start,
# and then has a rhythm that slows from 6 to 3 Hz.
#
# The [resection](../../docs/glossary.md#resection) is a disc of radius 18 mm. For a "good outcome",
# a patient freed of seizures, we centre it within 10 mm of the start, and for a "poor" one 20 to 35
# mm away. The full run has 7 good and 3 poor patients, with 4 seizures each.


# %%
def plan_seizure(start, rng):
    heading = np.arctan2(35 - start[1], 35 - start[0]) + rng.normal(0, 0.15)  # about the middle
    travel = 0.5 * np.outer(np.arange(61), [np.cos(heading), np.sin(heading)])
    path = start + rng.normal(0, 1.5, 2) + travel  # x and y at each second
    return {"path": path, "fast_s": rng.uniform(4, 15)}


rng, resections, plans = np.random.default_rng(0), [], []
for patient, outcome in enumerate(["good"] * n_good + ["poor"] * n_poor):
    start = rng.uniform(10, 60, 2)
    miss = rng.uniform(0, 10) if outcome == "good" else rng.uniform(20, 35)
    turn = rng.uniform(0, 2 * np.pi)
    resections.append(start + miss * np.array([np.cos(turn), np.sin(turn)]))
    for _ in range(n_seizures):
        plans.append({"patient": patient, "outcome": outcome} | plan_seizure(start, rng))
cohort = pd.DataFrame(plans)  # one row for each seizure

# %% [markdown]
# We locate each source 20 times a second (5 in a quick run). The paper does so 1,000 times a
# second, so we give rates as a share of the samples tried. Like the paper we count sources in
# overlapping *regions*; ours are discs of radius 10 mm, centred every 5 mm.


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

centres = np.array([(x, y) for y in range(-10, 81, 5) for x in range(-10, 81, 5)])
rates = []  # for each seizure, the % of samples located, by second and region
for table in sources:
    rates.append(100 * step * region_rates(table, centres).reindex(SECONDS, fill_value=0))

# %% [markdown]
# ## Does it move? (Figures 2D and 3A–D)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Six maps of the share of samples located in each region. In single seconds a patch surrounds the planted source; the highest rate so far leaves a trail behind it."
# Draw the first seizure's rates in three seconds
figure, axes = plt.subplots(2, 3, figsize=(9.5, 6), sharex=True, sharey=True)
panels = {("2D", "In second"): rates[0], ("3C", "Highest up to second"): rates[0].cummax()}
for row, ((label, title), table) in zip(axes, panels.items()):
    for ax, second in zip(row, [20, 38, 56]):
        tiles = plots.array_map(ax, centres, table.iloc[second], cmap="Blues", clim=(0, 100))
        star = ax.plot(*cohort.path[0][second], "*", color=RED, mec="w", markersize=12)
        plots.letter(ax, label if second == 20 else "", f"{title} {second}").label_outer()
figure.colorbar(tiles, ax=axes, label="Samples located in the region (%)", shrink=0.7)
figure.legend(star, ["planted source"], loc="outside upper center")
run.save(figure, "diamond_regions", "synthetic")

# %% [markdown]
# The busiest regions follow the planted source, and the highest rate so far keeps its trail, as in
# the paper's example. A region is 20 mm wide, so even a point lights a patch.
#
# To recover the speed we fit a straight line to the centroids, which averages their jitter away. We
# use the seconds in which at least a quarter of the samples were located.

# %%
speeds = []
for table in sources:
    course = track(table).query(f"count >= {0.25 / step}")
    slopes, _ = np.polyfit(course.index, places(course), 1)  # mm/s along x and y
    speeds.append(np.hypot(*slopes))

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For each seizure of one synthetic patient, the located sources on the grid coloured by time, and their y coordinate against time, with the planted path in red."
# Draw the first patient's seizures, and state the result
figure, axes = plt.subplots(2, n_seizures, figsize=(12, 5.6), sharey="row")
for k, (top, bottom) in enumerate(axes.T):
    rings = top.plot(*grid.T, "o", color="0.3", fillstyle="none", markersize=4)
    disc = top.add_patch(plt.Circle(resections[0], 18, color="0.85", zorder=0))
    dots = top.scatter(*places(sources[k]).T.to_numpy(), 9, sources[k].time_s, cmap="viridis")
    dots.set(clim=(0, 60), zorder=3, linewidth=0)
    line = top.plot(*cohort.path[k].T, color=RED, linewidth=0.8, zorder=4)
    top.set(aspect="equal", xlabel="x (mm)", xlim=(-10, 80), ylim=(-10, 80))
    plots.letter(top, {0: "3A", 1: "3B"}.get(k, ""), f"Seizure {k + 1}")
    bottom.axhspan(*resections[0][1] + [-18, 18], color="0.85")
    points = bottom.plot(sources[k].time_s, sources[k].y_mm, ".", color="0.3", markersize=2)
    bottom.plot(cohort.path[k][:, 1], color=RED, linewidth=0.8)
    bottom.set(xlabel="Time (s)")
plt.setp(axes[:, 0], ylabel="y (mm)")
plots.letter(axes[1, 0], "3D")
figure.colorbar(dots, ax=axes[0], label="Time of the located source (s)", shrink=0.8)
names = ["electrode", "resection", "planted path", "located source"]
figure.legend([*rings, disc, *line, *points], names, loc="outside upper center", ncols=4)
run.save(figure, "diamond_moving", "synthetic")
plt.show()
say(f"""We planted a speed of 0.5 mm/s, and find {np.mean(speeds):.3f} ± {np.std(speeds):.3f} mm/s
(mean ± SD of {len(cohort)} synthetic seizures). The paper's patients repeat their paths from
seizure to seizure; ours do so because we made them so.""")

# %% [markdown]
# ## Does it grow? (Figure 3E)
#
# The paper compares the first 30 s with the next, by a paired t-test. Over its patients the spread
# grows from 4.9 to 6.4 mm, while the centroid moves 17.9 mm.
#
# > **Predict.** Our source is a point from start to end. Will its spread stay the same?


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


by_seizure = pd.DataFrame([halves(table) for table in sources])
by_patient = by_seizure.groupby(cohort.patient).mean()
paired = stats.ttest_rel(by_patient["next 30 s"], by_patient["first 30 s"])

# %% [markdown]
# The *error* may grow, though. An error $\delta\varphi$ in phase is an error in distance of
# $\delta d = c\,\delta\varphi / 2\pi f$, so it doubles when the frequency $f$ halves. A rhythm may
# also fade into the noise. As controls, we hold a source still and change one thing at a time.


# %%
def still_source(case, seed, step):
    rng, small = np.random.default_rng(seed), grid[(grid <= 40).all(axis=1)]
    path = np.tile(rng.uniform(10, 30, 2), (241, 1))
    if case == "source widens":  # it jumps within a cloud whose SD grows from 0 to 3 mm
        path += np.linspace(0, 3, 241)[:, None] * rng.standard_normal((241, 2))
    options = {"fs": 100, "seed": seed, "rhythm_hz": (6, 3 if case == "rhythm slows" else 6)}
    recording = grid_seizure(small, distance.cdist(path, small), **options)
    if case == "rhythm fades":  # to half its size, in the same noise
        clean = grid_seizure(small, distance.cdist(path, small), noise_uv=0, **options).lfp
        recording = recording.replace(lfp=recording.lfp - clean * recording.times[:, None] / 120)
    return halves(sw.locate_source(recording, step=2 * step))


growth = pd.DataFrame()
for case in ["nothing changes", "rhythm slows", "rhythm fades", "source widens"]:
    pool = pd.DataFrame(run.map(still_source, [(case, seed, step) for seed in range(n_pool)]))
    growth[case] = pool["next 30 s"] - pool["first 30 s"]

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The spread in the first and next 30 s for one patient's seizures and for all patients, and the growth in spread of a still source in four cases."
# Draw the spreads, and state the result
figure, (one, every, still) = plt.subplots(1, 3, figsize=(10, 3.2), width_ratios=[1, 1, 1.8])
for ax, table in [(one, by_seizure[:n_seizures]), (every, by_patient)]:
    ax.plot(table[["first 30 s", "next 30 s"]].T, "o-", color="0.3", alpha=0.7)
    ax.set(ylabel="Spread (mm)", xlim=(-0.4, 1.4), ylim=(0, 1.2 * table["next 30 s"].max()))
still.plot([case.replace(" ", "\n") for case in growth], growth.T, "k.", alpha=0.5)
still.set(ylabel="Growth in spread (mm)", xlim=(-0.5, 3.5))
still.grid(axis="y")
plots.letter(one, "3E", "Each seizure of one patient")
plots.letter(every, "", "Each patient")
plots.letter(still, "", "Each seizure of a source held still")
run.save(figure, "diamond_spread", "synthetic")
plt.show()
mean = by_patient.mean()
controls = ", ".join(f"{mm:+.2f} mm ({case})" for case, mm in growth.mean().items())
say(f"""Over {len(by_patient)} synthetic patients the spread of a point source goes from
{mean["first 30 s"]:.2f} to {mean["next 30 s"]:.2f} mm (p = {paired.pvalue:.2g}), while its centroid
moves {mean["moved"]:.1f} mm. A still source's spread changes on average by {controls}.""")

# %% [markdown]
# In the full run the paper's test finds growth where no source grew, and a rhythm that slows or
# fades is enough to cause it. The paper's patients slow too, so **its growth in spread need not be
# the source's**, though ours is a small fraction of the paper's.
#
# ## Does it start where the fast activity does? (Figure 4)
#
# Clinicians look for the electrodes on which a seizure opens with fast activity. The *energy ratio*
# measures that: a channel's energy at 12.4–97 Hz over its energy at 3.5–12.4 Hz. The
# *epileptogenicity index* (EI) rewards a channel whose ratio rises both strongly and early, and
# $N_d$ is the estimated start of that rise, which can fall a little before the onset. The paper
# follows one seizure by strips of electrodes. Our strips are the grid's rows.

# %%
example, row_of = record(cohort.path[0], cohort.fast_s[0], 0), np.arange(64) // 8
row_voltage = pd.DataFrame(example.lfp.T).groupby(row_of).mean().T.set_axis(example.times)
row_ratio = onset_markers.energy_ratio(example).T.groupby(row_of).mean().T
nearest_row = row_of[distance.cdist(places(sources[0]), grid).argmin(axis=1)]

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The grid coloured by row with the planted path, each row's mean voltage and energy ratio against time, and the share of samples located nearest each row in each second."
# Draw the seizure row by row
figure, ((sheet, voltage), (ratio, counts)) = plt.subplots(2, 2, figsize=(11, 5.6))
colours = plt.get_cmap("turbo")(np.linspace(0.05, 0.95, 8))
for row, colour in enumerate(colours):
    sheet.plot(*grid[row_of == row].T, "o", color=colour, label=f"row {row + 1}")
    voltage.plot(row_voltage[row].loc[-5:30] + 600 * row, color=colour, linewidth=0.4)
    ratio.plot(row_ratio[row].loc[-5:], color=colour)
sheet.plot(*cohort.path[0].T, "k*-", markevery=[0], markersize=11, label="planted start\nand path")
detected_s = indices[0].detected_s[indices[0]["index"].idxmax()]
ratio.axvline(detected_s, color="k", linestyle=":", label="$N_d$ at the\nhighest EI")
times = [sources[0].time_s[nearest_row == row] for row in range(8)]
weights = [np.full(len(t), 100 * step) for t in times]
counts.hist(times, range(61), weights=weights, stacked=True, color=colours, linewidth=0)
voltage.set_yticks(600 * np.arange(8), range(1, 9))
plots.letter(sheet, "4A", "The rows").set(aspect="equal", xlabel="x (mm)", ylabel="y (mm)")
plots.letter(voltage, "", "Mean voltage").set(xlabel="Time (s)", ylabel="Row (600 µV apart)")
plots.letter(ratio, "4B", "Fast over slow energy").set(xlabel="Time (s)", ylabel="Energy ratio")
plots.letter(counts, "", "Sources, by nearest row").set(xlabel="Time (s)", ylabel="Samples (%)")
figure.legend(loc="outside right upper")
run.save(figure, "diamond_onset", "synthetic")

# %% [markdown]
# As planted, and as in the paper's example, the fast activity comes first, and the sources follow in
# the same rows once there is a rhythm.
#
# For every seizure the paper takes the first second with any source, and that second's busiest
# region, which we call the *first region*. It compares this with the electrode of highest EI.


# %%
def resected(points, patient):
    return np.linalg.norm(np.asarray(points) - resections[patient], axis=-1) <= 18


def busiest(rate):
    return centres[rate == rate.max()].mean(axis=0)  # overlapping regions often tie


def first_region(k):
    second = rates[k].any(axis=1).idxmax()
    centre = busiest(rates[k].loc[second])
    top = indices[k]["index"].idxmax()  # the electrode of highest EI
    detected_s = indices[k].detected_s[top]
    return {
        "distance_mm": np.hypot(*centre - grid[top]) if np.isfinite(detected_s) else np.nan,
        "delay_s": second - detected_s,
        "is_stray": second < cohort.fast_s[k] - 1,  # there was no rhythm to locate yet
        "resected": resected(centre, cohort.patient[k]),
    }


firsts = pd.DataFrame([first_region(k) for k in cohort.index])

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Histograms over seizures of the distance from the first region to the electrode of highest EI, and of the delay between them."
# Draw the distances and the delays, and state the result
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3))
left.hist(firsts.distance_mm.dropna(), np.arange(0, 121, 5), color="0.4")
right.hist(firsts.delay_s.dropna(), color="0.4")
plots.letter(left, "4C").set(xlabel="First region to highest EI (mm)", ylabel="Seizures")
plots.letter(right, "4D").set(xlabel="From $N_d$ to the first source (s)", ylabel="Seizures")
run.save(figure, "diamond_first_source", "synthetic")
plt.show()
say(f"""The first region lies a median of {firsts.distance_mm.median():.1f} mm from the electrode of
highest EI, and comes {firsts.delay_s.median():.1f} s after its rise. We planted at most 9 mm, and 4
to 15 s of fast activity. The paper found a mean of 90 mm along the cortex in good outcomes, and
delays mostly within 20 s. In {firsts.is_stray.sum()} of our {len(firsts)} seizures the first source
is a stray one, which comes before there is any rhythm.""")

# %% [markdown]
# The paper also says that [phase-locked high gamma](source_localization.ipynb) follows the source,
# in a supplement that we lack. We planted it within 9 mm of the moving source. An electrode is
# *recruited* when its high gamma passes the mean of all channels and times by 2.5 SD.

# %%
arrivals = []
for k in range(n_seizures):  # the first patient's
    gamma = onset_markers.phase_locked_high_gamma(record(cohort.path[k], cohort.fast_s[k], k))
    course = track(sources[k]).query(f"count >= {0.25 / step}")
    near = pd.DataFrame(distance.cdist(places(course), grid) <= 9, course.index)  # time × channel
    reached = near.idxmax().where(near.any())  # the first such second; NaN if never
    arrivals.append(
        pd.DataFrame({"gamma": onset_markers.recruitment_times(gamma), "near": reached})
    )
recruited = pd.concat(arrivals).dropna(subset="gamma")
apart_s = (recruited.gamma - recruited.near).abs()

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
say(f"""In one synthetic patient's seizures, high gamma recruits an electrode {len(recruited)} times.
In {apart_s.count()} of those the located source comes within 9 mm of it, and the two times differ by
a median of {apart_s.median():.1f} s.""")

# %% [markdown]
# ## Is it in the resection? (Figure 5)
#
# The paper counts each second's sources inside and outside the resection, and notes the frequency
# at the nearest electrode. It also asks whether the region with the highest rate so far is resected.


# %%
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


tallies = {(row.outcome, row.patient, row.Index): tally(row.Index) for row in cohort.itertuples()}
per_patient = pd.concat(tallies).groupby(level=[0, 1, 3]).mean()  # outcome, patient, second

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Bars for the sources inside and outside the resection in each second, coloured by frequency, for good and poor outcomes, and the share of seizures whose peak region so far is resected."
# Draw both outcomes, and state the result
figure, axes = plt.subplot_mosaic("abc;dec", figsize=(12, 4.8))
scale, at_end = plt.cm.ScalarMappable(plt.Normalize(3, 6), "plasma"), {}
for outcome, first, keys, colour in [("good", 0, "ab", "#2a9d6f"), ("poor", n_good, "de", "0.3")]:
    seconds = per_patient.loc[outcome].groupby(level=1)
    tables = {"one patient": per_patient.loc[outcome, first], "all patients": seconds.mean()}
    for key, label, (who, table) in zip(keys, ["5A", "5B"], tables.items()):
        for side, sign in {"in": 1, "out": -1}.items():
            shades = scale.to_rgba(table[f"{side}_hz"].to_numpy())
            axes[key].bar(SECONDS, sign * table[side], 1, color=shades, linewidth=0)
        axes[key].axhline(0, color="k", linewidth=0.6)
        axes[key].set_yticks([-100, -50, 0, 50, 100], [100, 50, 0, 50, 100])
        axes[key].set(xlabel="Time (s)", ylabel="Samples located (%)\n← outside     inside →")
        plots.letter(axes[key], label, f"“{outcome.title()}”, {who}")
    mean, error = seconds.peak.mean(), seconds.peak.sem()
    at_end[outcome] = mean.iloc[-1]
    axes["c"].plot(mean, color=colour, label=f"“{outcome}”, mean ± SEM")
    axes["c"].fill_between(SECONDS, mean - error, mean + error, color=colour, alpha=0.25, lw=0)
figure.colorbar(scale, ax=[axes["b"], axes["e"]], label="Frequency (Hz)")
axes["c"].set(xlabel="Time (s)", ylabel="Share of seizures", ylim=(-0.02, 1.02))
plots.letter(axes["c"], "5C", "Peak region so far is resected").legend(loc="center right")
run.save(figure, "diamond_resection", "synthetic")
plt.show()
say(f"""By 60 s the peak region is resected in {at_end["good"]:.0%} of the seizures with a "good"
outcome, and in {at_end["poor"]:.0%} of those with a "poor" one. The paper found the peak mostly
resected in good outcomes only. Our groups differ because we placed their resections so.""")

# %% [markdown]
# The paper tests the outcomes by a χ² test of whether the first region is resected, and a t-test of
# its distance from the electrode of highest EI. Both count *seizures*, though an outcome belongs to
# a *patient*, whose seizures are alike. As a [null](../../docs/glossary.md#null), we deal the
# outcomes to the patients at random. We also test one number for each patient.


# %%
def p_values(is_good):
    good = is_good[cohort.patient]  # one for each seizure
    counts = stats.contingency.crosstab(good, firsts.resected).count
    mm = firsts.distance_mm
    return {
        "χ²": stats.chi2_contingency(counts, correction=False).pvalue,
        "t": stats.ttest_ind(mm[good].dropna(), mm[~good].dropna()).pvalue,
    }


is_good = np.arange(n_good + n_poor) < n_good  # one for each patient
dealt = pd.DataFrame([p_values(rng.permutation(is_good)) for _ in range(50 if quick else 1000)])
false_alarms = (dealt < 0.05).mean()

shares = firsts.resected.groupby(cohort.patient).mean()
exact = stats.PermutationMethod(rng=0)
by_rank = stats.mannwhitneyu(shares[is_good], shares[~is_good], alternative="greater", method=exact)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
say(f"""With the outcomes dealt at random, the χ² test rejects in {false_alarms["χ²"]:.0%} of
{len(dealt):,} deals and the t-test in {false_alarms["t"]:.0%}, where a sound test would in 5%. For
the difference that we planted, χ² over seizures gives p = {p_values(is_good)["χ²"]:.1g}, and a rank
test over patients gives a one-sided p = {by_rank.pvalue:.3f}.""")

# %% [markdown]
# Counting seizures takes each near copy as fresh evidence. Ours are very near copies, so these
# rates of false alarms need not be the paper's.
#
# ## Can it tell a wavefront from a fixed source?
#
# [Schlafly et al. (2022)](../../docs/references.md#schlafly-2022) propose that waves come both from
# an [ictal wavefront](../../docs/glossary.md#ictal-wavefront) and from a
# [fixed source](../../docs/glossary.md#fixed-source). They suggest that a method like this could
# tell the two apart. We put a 5 × 5 grid over the simulation of
# [chapter 06](../06_unified_model.ipynb). Its waves are slower than a patient's, so we assume
# 70 mm/s.

# %%
scenario = sw.scenarios.wavefront_and_source(padding=(10, 0))
wide_grid = sw.scenarios.Array((26, 26), side=5, step=10, footprint=(3, 3))
simulated = sw.simulate(scenario.replace(arrays={"grid": wide_grid})).recording().between(0, 60)
found = sw.locate_source(simulated, speed=70, step=0.1 if quick else 0.02)

origins = [scenario.wavefront.origin_mm, scenario.sources[0].centre_mm]
away = pd.DataFrame(distance.cdist(places(found), origins), found.time_s, ["wavefront", "fixed"])
early, late, model = away.loc[2:20].median(), away.loc[40:].median(), halves(found)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: sources located in the cortex model, coloured by time. Right: each one's distance from the wavefront's origin and from the fixed source, against time."
# Draw the estimates on the model's sheet, and state the result
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), width_ratios=[1, 1.4])
plots.stage(plots.source_map(left, found, simulated.positions), scenario, arrays=())
names = [
    "electrode",
    "wavefront's origin",
    "irritative zone",
    "fixed source",
    "located source (larger if more often)",
]
marks = [*left.lines, *left.patches, *left.collections]
figure.legend(marks, names, loc="outside upper center", ncols=5)
right.plot(away, ".", markersize=3, label=["from the wavefront's origin", "from the fixed source"])
right.set(xlabel="Time (s)", ylabel="Distance (mm)", xlim=(0, 60), ylim=(0, None))
right.legend(loc="upper right", markerscale=3)
run.save(figure, "diamond_unified", "model")
plt.show()
say(f"""From 2 to 20 s of this one simulation, the estimates lie a median of {early.wavefront:.0f} mm
from the wavefront's origin and {early.fixed:.0f} mm from the fixed source. After 40 s they lie
{late.wavefront:.0f} and {late.fixed:.0f} mm from them. The 20 s in between hold
{len(away.loc[20:40])} of the {len(away)} answers.""")

# %% [markdown]
# So the estimates follow the change of source, though inexactly. (In the first two seconds the
# wavefront is too small to fire, and they lie at the fixed source.) The method falls nearly silent
# once the wavefront has spread, for it assumes a point. The model's spread and movement follow from
# where we put its sources, so the [scorecard](../../docs/glossary.md#scorecard) lists them as no
# test of the paper's.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Record the run and its scores
run.score({"source_spread_early": model["first 30 s"], "source_spread_late": model["next 30 s"]})
run.score({"source_shift": model["moved"], "source_range": model["farthest apart"]})
run.finish(seeds=[0, len(cohort) - 1], step_s=step, seizures=len(cohort), pool=n_pool)

# %% [markdown]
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
# - On ideal synthetic waves the paper's summaries recover a planted point that moves. Whether a real
#   source moves, grows or predicts an outcome, these data cannot say.
# - Spread measures error as well as size, and the error grows as a rhythm slows or fades.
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
