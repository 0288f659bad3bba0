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
# # From directions to a place
#
# A microelectrode array says which way the waves travel, but not from how far. A clinical grid is
# wide enough to *surround* the source. Diamond et al. (2021) borrowed the method that locates
# earthquakes, and reported that in patients who became seizure-free the source lay in the tissue
# that was removed. This notebook builds their method, checks it on planted sources, and points it
# at the main paper's simulation.
#
# **You will learn** to turn phase differences into a position, on a flat and on a folded cortex,
# and what goes wrong when its assumptions fail.
#
# **It assumes** the primer, the idea of a rhythm's instantaneous phase, and notebook 06 for one
# section.
#
# **It cannot rerun** any of the paper's patient results, which rest on recordings that are not
# public. Every seizure here is synthetic. The method is for research, and not for clinical
# decisions.

# %% tags=["parameters"]
out = "../.."
quick = False  # True: fewer trials and fewer estimates per second
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import seizurewaves as sw
from seizurewaves import plots
from seizurewaves.companions import onset_markers
from seizurewaves.companions.source_space import source_space
from seizurewaves.companions.source_summaries import (
    inside,
    places,
    region_rates,
    shuffle_electrodes,
    track,
)
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.ecog import (
    ONSET_ZONE_MM,
    clinical_grid,
    drape_grid,
    grid_seizure,
    template_cortex,
)

run = Run("source_localization", out, quick, jobs, scheduler)
n_trials, step = (3, 0.05) if quick else (12, 0.01)
warnings.filterwarnings("ignore", "No source was found")  # we count them ourselves

# %% [markdown]
# ## Two electrodes give a curve
#
# Suppose that a source sends out a rhythm of frequency $f$ at speed $c$. The farther electrode of a
# pair lags in phase $\varphi$, and the lag says how much farther it is:
#
# $$d_i - d_j = -\frac{c}{2\pi f}\,(\varphi_i - \varphi_j) .$$
#
# The points with that difference of distances form one branch of a hyperbola. Several pairs give
# several curves, and the source is where they meet. Here they are for a source that we place,
# without noise.

# %%
grid, source = clinical_grid(), np.array([33.0, 42.0])


def distances(points, to):
    return np.linalg.norm(np.asarray(points) - np.asarray(to)[..., None, :], axis=-1)


def mark(ax, *point):
    ax.plot(*point, "*", color="#d62728", markeredgecolor="w", markersize=12, zorder=4)


recording = grid_seizure(grid, distances(grid, source), duration=20)
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.8), width_ratios=[1.5, 1])
plots.traces(left, recording.between(2, 3.2), np.arange(32, 40))
plane = np.stack(np.meshgrid(np.arange(5, 66), np.arange(10, 71)), axis=-1)
for k, pair in enumerate([[26, 27], [36, 44], [43, 42], [28, 29]]):
    difference = np.diff(distances(grid[pair], plane))[..., 0]
    right.contour(
        *plane.T.swapaxes(1, 2),
        difference,
        np.diff(distances(grid[pair], source)),
        colors=f"C{k}",
        linestyles="-",
    )
    right.plot(*grid[pair].T, "o", color=f"C{k}")
mark(right, *source)
right.set(aspect="equal", xlabel="x (mm)", ylabel="y (mm)")
run.save(figure, "diamond_hyperbolae", "synthetic")

# %% [markdown]
# On the left is one row of the grid, with noise. The discharges are largest and earliest near the
# source.
#
# With noise the curves no longer meet in a point, so `locate_source` takes the point with the least
# squared distance to them all. It does so at every sample of the 2–12 Hz signal, using neighbours
# among the 14 strongest channels whose frequencies agree. It gives no answer with fewer than four
# pairs, or if the curves miss each other by over about 3 mm. It assumes $c$ = 300 mm/s.
#
# ## On a flat sheet
#
# We plant sources at random places. As a control, the paper shuffles which voltage belongs to which
# electrode.


# %%
def score(sources, truth, samples):
    return {
        "error (mm)": pd.Series(distances(places(sources), truth)).median(),
        "located (%)": 100 * len(sources) / samples,
    }


rng, rows = np.random.default_rng(0), []
for seed in range(n_trials):
    truth = rng.uniform(10, 60, 2)
    planted = grid_seizure(grid, distances(grid, truth), duration=10, seed=seed)
    for name, data in {
        "flat": planted,
        "flat, shuffled": shuffle_electrodes(planted, seed),
    }.items():
        rows.append({"sheet": name} | score(sw.locate_source(data, step=step), truth, 10 / step))
pd.DataFrame(rows).groupby("sheet").median().round(1)

# %% [markdown]
# ## On a folded cortex
#
# Waves run along the cortex, not through the air above it. Two electrodes 10 mm apart on either
# side of a fold may be 30 mm apart for a wave. So distances must be *geodesic*. We lay the grid on
# FreeSurfer's average brain, a real surface though a smoother one than any person's, and plant
# sources under it.

# %%
try:
    cortex = template_cortex()
    under = drape_grid(cortex)
    electrodes = cortex.vertices[under]
    space = source_space(electrodes, cortex)  # the slow step, done once
except ImportError as error:
    cortex = None
    print("Skipped.", error)

# %%
if cortex:
    central = electrodes.reshape(8, 8, 3)[2:6, 2:6].reshape(-1, 3)
    vertices = rng.choice(
        np.flatnonzero(distances(central, cortex.vertices).min(axis=1) < 7), n_trials, replace=False
    )
    figure, ax = plt.subplots(figsize=(8, 5))
    faces = cortex.faces[
        np.argsort(-cortex.vertices[cortex.faces, 0].mean(axis=1))
    ]  # far ones first
    ax.tripcolor(
        *cortex.vertices[:, 1:].T,
        faces,
        cortex.vertices[faces, 0].mean(axis=1),
        cmap="Greys",
        clim=(-75, 10),
        rasterized=True,
    )
    for seed, vertex in enumerate(vertices):
        truth = cortex.vertices[vertex]
        planted = grid_seizure(
            electrodes, cortex.distances_from(vertex)[under], duration=10, seed=seed
        )
        found = sw.locate_source(planted, surface=space, step=step)
        rows.append({"sheet": "folded"} | score(found, truth, 10 / step))
        rows.append(
            {"sheet": "folded, taken as flat"}
            | score(sw.locate_source(planted, step=step), truth, 10 / step)
        )
        ax.plot(found.y_mm, found.z_mm, ".", color="#2b7bba", markersize=2, alpha=0.3)
        mark(ax, *truth[1:])
    plots.source_map(ax, found[:0], electrodes, "yz").set_title(
        "Planted (stars) and located (dots), seen from the side"
    )
    ax.invert_xaxis()
    run.save(figure, "diamond_folded", "synthetic")
pd.DataFrame(rows).groupby("sheet").median().round(1)

# %% [markdown]
# ## A source that moves
#
# In patients the paper sees the source travel, and grow more diffuse, over tens of seconds. We
# plant one that moves at 1 mm/s, and imagine a *resection*, the tissue that a surgeon removes,
# around its starting point. *Spread* is the mean distance of a second's estimates from their
# centre. These are the paper's summaries (its Figures 3 and 5), each counted in one-second steps.

# %%
path = np.array([12.0, 14.0]) + np.outer(np.arange(61), [0.8, 0.6])
moving = grid_seizure(grid, distances(grid, path), baseline=30)
sources = sw.locate_source(moving.between(0, 60), step=step)
course = track(sources)
mesh = source_space(grid).points
resected = inside(sources, mesh[distances(mesh, path[0]) <= 18])

figure, axes = plt.subplots(2, 2, figsize=(10, 6.2))
plots.source_map(axes[0, 0], sources, grid).plot(*path.T, color="#d62728", linewidth=1, zorder=4)
axes[0, 0].add_patch(plt.Circle(path[0], 18, color="0.85", zorder=0))
axes[0, 1].plot(course.spread_mm, "k.-")
rates = region_rates(sources, path[[5, 30, 55]])
axes[1, 0].plot(rates, label=["near the start", "halfway", "near the end"])
axes[1, 0].legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
axes[1, 1].hist(
    [sources.time_s[resected], sources.time_s[~resected]],
    range(61),
    stacked=True,
    color=["0.2", "0.75"],
    label=["in the resection", "outside"],
    lw=0,
)
axes[1, 1].legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
for ax, name in zip(
    axes.flat[1:], ["Spread (mm)", "Sources per second in a region", "Sources per second"]
):
    ax.set(xlabel="Time (s)", ylabel=name)
run.save(figure, "diamond_moving", "synthetic")

# %%
seen = course[course["count"] >= 0.1 / step]
velocity = np.polyfit(seen.index, places(seen), 1)[0]
print(f"Tracked at {np.hypot(*velocity):.2f} mm/s.")
print(
    f"Spread: {seen.spread_mm.loc[:30].mean():.1f} mm in the first 30 s, {seen.spread_mm.loc[30:].mean():.1f} mm in the next."
)
print(
    f"In the resection: {resected[sources.time_s < 30].mean():.0%} of early sources, {resected.mean():.0%} of all."
)

# %% [markdown]
# Our source is a point throughout, yet its spread need not be constant. Its rhythm slows from 6 to
# 3 Hz, and as it does, the same error in phase means a larger error in distance. A growing spread
# does not by itself show a growing source.
#
# ## Two other ways to find the onset
#
# The paper checks its source against two established markers. The *epileptogenicity index* is high
# where fast activity replaces slow early and strongly. *Phase-locked high gamma* is high where
# 80–150 Hz activity, a sign of local firing, comes in bursts tied to the discharges. Our seizure
# opens with both, at the electrodes nearest its start.

# %%
index = onset_markers.epileptogenicity_index(moving)
gamma = onset_markers.phase_locked_high_gamma(moving)
figure, axes = plt.subplots(1, 2, figsize=(8.5, 3.4))
for ax, (name, values) in zip(
    axes,
    {
        "Epileptogenicity index": index["index"],
        "Phase-locked high gamma, peak": gamma.max(),
    }.items(),
):
    figure.colorbar(plots.array_map(ax, grid, values.to_numpy(), cmap="Blues"), label=name)
    mark(ax, *path[0])
run.save(figure, "diamond_markers", "synthetic")
table = index.assign(high_gamma=gamma.max(), recruited_s=onset_markers.recruitment_times(gamma))
table.assign(planted=distances(grid, path[0]) <= ONSET_ZONE_MM).rename_axis("channel").nlargest(
    5, "high_gamma"
).round(2)

# %% [markdown]
# ## Wavefront first, then the fixed source?
#
# The main paper suggests that a method like this could tell its two sources apart. We can try: put
# a 5 × 5 grid, at 10 mm, over the unified simulation of notebook 06. The model's waves are slower
# than a patient's, so we assume 70 mm/s.

# %%
scenario = sw.scenarios.wavefront_and_source(padding=(10, 0))
covered = scenario.replace(
    arrays={"grid": sw.scenarios.Array((26, 26), side=5, step=10, footprint=(3, 3))}
)
simulated = sw.simulate(covered).recording().between(0, 60)
found = sw.locate_source(simulated, speed=70, step=step)
known = {
    "wavefront's origin": scenario.wavefront.origin_mm,
    "fixed source": scenario.sources[0].centre_mm,
}
away = pd.DataFrame(
    {name: distances(places(found), point) for name, point in known.items()}, index=found.time_s
)

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.6), width_ratios=[1, 1.4])
plots.stage(plots.source_map(left, found, simulated.positions), scenario, arrays=())
right.plot(away, ".", markersize=3, label=list(away))
right.set(xlabel="Time (s)", ylabel="Distance from (mm)", xlim=(0, 60), ylim=(0, None))
right.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
run.save(figure, "diamond_unified", "model")
stages = away.groupby(pd.cut(away.index, [0, 2, 20, 40, 60]), observed=False)
stages.median().add_prefix("mm from the ").assign(located=stages.size()).rename_axis(
    "time (s)"
).round(1)

# %% [markdown]
# The star is the wavefront's origin and the circle the fixed source. The table says which of them
# the estimates lie nearer in each stage, and how many there are. In the first two seconds the
# wavefront is still too small to fire. From 20 to 40 s expect few estimates: a wavefront that has
# spread across the zone is no longer a point, and the method assumes one.
#
# ## The wrong speed
#
# Nobody knows $c$ for a given seizure. Too low a value shrinks every difference of distance and
# straightens the curves. Too high a value asks for differences greater than the electrodes'
# spacing, and those pairs are thrown away.

# %%
outside = np.array([-8.0, 33.0])
cases = {
    "under the grid": (source, recording),
    "8 mm beyond its edge": (outside, grid_seizure(grid, distances(grid, outside), duration=20)),
}
speeds = [100, 150, 200, 250, 300, 350, 400, 500, 600]
figure, axes = plt.subplots(1, 2, figsize=(9, 2.9))
for name, (truth, data) in cases.items():
    table = pd.DataFrame(
        [score(sw.locate_source(data, speed=c, step=5 * step), truth, 4 / step) for c in speeds],
        speeds,
    )
    for ax, column in zip(axes, table):
        ax.plot(table[column], "o-", label=name)
        ax.set(
            xlabel="Assumed speed (mm/s); the truth is 300",
            ylabel=column.capitalize(),
            xlim=(80, 620),
        )
axes[1].legend()
run.save(figure, "diamond_wrong_speed", "synthetic")
run.finish(seeds=[0, n_trials - 1], step_s=step)

# %% [markdown]
# A gap in the left panel means that nothing was located. Compare the panels: does a large error
# always come with few answers, so that you would notice it?
#
# ## What this cannot show
#
# The planted waves obey the method's assumptions exactly: one point source, one speed, no short
# cuts through white matter. Real seizures need not, and these errors are a best case.
#
# ## Exercises
#
# **1.** Phase is known only within a cycle. Above what frequency can a pair 10 mm apart be half a
# cycle out, at 300 mm/s and at the model's 70?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
for c in (300, 70):
    print(f"At {c} mm/s: {c / (2 * 10):.1f} Hz")

# %% [markdown]
# **2.** Triple the noise. Which suffers more, the error or the share of samples located?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
noisy = {
    uv: grid_seizure(grid, distances(grid, source), duration=10, noise_uv=uv) for uv in (60, 180)
}
pd.DataFrame(
    {
        f"{uv} µV": score(sw.locate_source(data, step=step), source, 10 / step)
        for uv, data in noisy.items()
    }
).round(1)

# %% [markdown]
# ## Summary
#
# - A phase difference puts the source on a hyperbola, and several put it at a point.
# - On a folded cortex the distances must follow the surface.
# - The answer rests on an assumed speed and a single source. Shuffled electrodes show what chance
#   alone gives.
