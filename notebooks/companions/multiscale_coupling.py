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
# # Are the small waves part of big ones?
#
# A microelectrode array sees 4 mm of cortex. A clinical grid sees centimetres, but coarsely.
# Martinet et al. (2017) recorded seizures with both at once, found that the two scales lock
# together as one wave crosses both, and explained it with a fixed source. That is one of the two
# theories that the main paper sets out to reconcile. This notebook reruns their model (**Figures 5
# and 6**) and applies their analyses (**Figures 2–4**) to it.
#
# **You will learn** how coherence falls with distance, how to compare waves across scales, and how
# direction consistency tells kinds of source apart.
#
# **It assumes** the primer's group delay, and the model of notebook 01.
#
# **It cannot rerun** the paper's patient results. Of its seven two-scale seizures, only ten seconds
# from one microelectrode array are public.

# %% tags=["parameters"]
out = "../.."
quick = False  # True: one short run of each scenario, not ten
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pingouin as pg
import seaborn as sns

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.companions.multiscale import INTERVALS, coupling, distance_fit, in_interval
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.examples import example_seizure
from seizurewaves.waves.preprocessing import screen

run = Run("multiscale_coupling", out, quick, jobs, scheduler)
n_runs = 1 if quick else 10
SCALES = {"micro": "#2a9d6f", "macro": "#d62728"}

# %% [markdown]
# ## Coherence against distance, in a patient
#
# Coherence says how much of two signals is shared, whatever the delay between them. We average it
# over 1–13 Hz for every pair of electrodes, and fit a line against their distance. Its height at
# distance zero is the *left intercept*, and at the largest distance the *right intercept*.

# %%
example = example_seizure()
if example.synthetic:
    print("Skipped.", *example.notes)
else:
    distance, coherence = coupling(screen(example)).pairs["micro"]
    line = distance_fit(distance, coherence[0])
    figure, ax = plt.subplots(figsize=(6, 3))
    ax.plot(distance, coherence[0], ".", color="0.6", markersize=2)
    ax.plot([0, distance.max()], [line["left"], line["right"]], "o-", color="k")
    ax.set(xlabel="Distance (mm)", ylabel="Coherence, 1–13 Hz", title=example.name, ylim=(0, 1.1))
    run.save(figure, "martinet_human_coherence")
    print(pd.Series(line).round(3).to_string())

# %% [markdown]
# This is one interval of the paper's Figure 2c. The intercept is the end of a straight line, not a
# coherence, so it can exceed 1. To follow a whole seizure at two scales we need the model.
#
# ## The 2017 model
#
# The equations are those of notebook 01, on a sheet 30 cm across with nodes 3 mm apart. There is no
# irritative zone. Instead potassium changes the whole cortex for good: the more there is, the
# faster gap junctions close and resting voltages rise. Nine "microelectrodes" record the central
# nodes, and nine "macroelectrodes", 12 mm apart, each average twelve nodes.
#
# We run three scenarios: a *fixed* source, a source that jumps to *random* places, and an expanding
# *wavefront*. Time 0 is when the source turns on, which is 40 s on the paper's clock. The paper
# does not say how long its random sources stay in one place; ours stay 10 s.


# %%
def scenario_for(name, seed, short):
    size = {"duration": 50, "padding": (11, 11)} if short else {}
    if name == "random":
        return sw.scenarios.martinet_random_sources(**size, seed=seed)
    return {
        "fixed": sw.scenarios.martinet_fixed_source,
        "wavefront": sw.scenarios.martinet_wavefront,
    }[name](**size)


def member(name, seed, short):
    scenario = scenario_for(name, seed, short)
    times = np.linspace(-5, scenario.duration + min(scenario.padding[1], 10), 24 * (seed == 0))
    simulation = sw.simulate(scenario, seed, frame_times=times)
    with warnings.catch_warnings(action="ignore"):  # a short run may have no wave
        result = coupling(simulation.recording("micro"), simulation.recording("macro"))
    return result, simulation if seed == 0 else None


NAMES = ["fixed", "random", "wavefront"]
calls = [(name, seed, quick) for name in NAMES for seed in range(n_runs)]
members = {call[:2]: result for call, result in zip(calls, run.map(member, calls))}
duration = {name: scenario_for(name, 0, quick).duration for name in NAMES}


# %%
def draw_frames(figure, simulation, label):
    axes = figure.subplots(3, 8)
    for ax, frame, time in zip(axes.flat, simulation.frames_hz, simulation.frame_times_s):
        plots.sheet(ax, simulation.scenario, frame, highest=25)
        plots.stage(ax, simulation.scenario, time, arrays=("macro",)).set_xlabel(
            f"{time:.0f} s", labelpad=1
        )
    plots.letter(axes[0, 0], label)


result, simulation = members["fixed", 0]
figure = plt.figure(figsize=(10, 6.6))
top, bottom = figure.subfigures(2, height_ratios=[1, 2.3])
for ax, scale in zip(top.subplots(2, sharex=True), ["macro", "micro"]):
    recording = simulation.recording(scale)
    ax.plot(recording.times, -recording.lfp[:, 4], color=SCALES[scale], linewidth=0.5)
    ax.set_ylabel(f"{scale}\n(Hz)")
plots.letter(top.axes[0], "b")
top.axes[1].set_xlabel("Time (s)")
draw_frames(bottom, simulation, "c")
run.save(figure, "martinet_figure5bc", "model")

# %% [markdown]
# **Figure 5b, c.** (Panel a of the paper is a cartoon of the model.) The circle is the source and
# the square the electrodes. The paper describes four stages, which you can look for in the frames:
# a static *mosaic* spreads from the source; its patches begin to throw off *local waves*; the
# source takes command and sends out *rings*; and all goes quiet when it stops. Nothing is switched
# between the first three. Potassium alone moves the sheet from one to the next.
#
# ## Coherence through the seizure
#
# The paper cuts each seizure into four overlapping intervals: *pre* (before onset), *early* (the
# first half), *middle* (the central half) and *late* (the second half). Coherence *across* scales
# is between one macroelectrode and all microelectrodes.

# %%
rows = []
for seed in range(n_runs):
    each = members["fixed", seed][0]
    for kind, (distance, coherence) in each.pairs.items():
        for interval in INTERVALS:
            mean = coherence[in_interval(each.times_s, interval, duration["fixed"])].mean(axis=0)
            rows.append(
                {"seed": seed, "pairs": kind, "interval": interval, "points": (distance, mean)}
                | distance_fit(distance, mean)
            )
lines = pd.DataFrame(rows)

# %% [markdown]
# The top row shows the first run's pairs and their lines. The bottom row shows the two ends of
# those lines over all runs.

# %%
shades = dict(zip(INTERVALS, ["0.6", "#f4a6b7", "#d62728", "#67001f"]))
figure, axes = plt.subplots(2, 3, figsize=(10, 5.2), sharey=True)
for (top, bottom), (kind, table) in zip(axes.T, lines.groupby("pairs", sort=False)):
    for row in table[table.seed == 0].itertuples():
        top.plot(*row.points, ".", color=shades[row.interval], label=row.interval)
        top.plot([0, row.points[0].max()], [row.left, row.right], color=shades[row.interval])
    ends = table.melt("interval", ["left", "right"], "intercept", "Coherence")
    sns.pointplot(
        ends,
        x="interval",
        y="Coherence",
        hue="intercept",
        palette="Blues",
        errorbar=("se", 2),
        legend=kind == "micro",
        ax=bottom,
    )
    top.set(title=f"{kind} pairs", xlabel="Distance (mm)", ylabel="Coherence")
    bottom.set_xlabel("")
figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=4)
run.save(figure, "martinet_figure5d", "model")


# %%
def p_value(first, second):
    first, second = first.dropna(), second.dropna()
    return (
        pg.ttest(first, second, correction=False).p_val.item()
        if min(len(first), len(second)) > 1
        else np.nan
    )


summary = (
    lines.groupby(["pairs", "interval"], sort=False)[["left", "right", "slope"]]
    .mean()
    .unstack(sort=False)
)
for (kind, table), measure in [
    (group, m) for group in lines.groupby("pairs") for m in ["left", "right", "slope"]
]:
    pre = table.interval == "pre"
    summary.loc[kind, (measure, "p")] = p_value(table[measure][pre], table[measure][~pre])
summary.T.sort_index(level=0, sort_remaining=False).map("{:.2g}".format)

# %% [markdown]
# **Figure 2, for the model, and Figure 5d.** Above, one run; below, the intercepts of all runs,
# with two standard errors. The table adds the slopes (per mm) and the paper's t-test of *pre*
# against the other three. Those three overlap and come from the same runs, so its p-values are too
# small.
#
# ## Waves at both scales
#
# Delays come from the phase of the coherence, as in the primer, but with the 2017 settings: a
# window each second, 99.5% confidence, half the electrodes and no clustering. A macroelectrode's
# delay is its mean delay after the microelectrodes. We give directions of *travel*; the paper's
# "source direction" is their opposite. Speeds are left uncorrected, as published.

# %%
figure, (delays, plane, direction, speed) = plt.subplots(
    1, 4, figsize=(12, 2.9), width_ratios=[1.3, 1, 1.3, 1.3]
)
image = delays.pcolormesh(
    result.times_s,
    range(1, 10),
    1000 * result.delays_s["macro"].T,
    cmap="coolwarm",
    vmin=-100,
    vmax=100,
)
figure.colorbar(image, label="Delay (ms)")
for scale, waves in result.waves.groupby("scale"):
    direction.plot(waves.time_s, waves.direction_deg, ".", color=SCALES[scale], label=scale)
    speed.plot(waves.time_s, waves.speed_mm_s, ".", color=SCALES[scale])
rings = np.abs(result.times_s - 0.85 * duration["fixed"]).argmin()
plots.array_map(
    plane,
    simulation.recording("macro").positions,
    1000 * result.delays_s["macro"][rings],
    cmap="coolwarm",
    clim=(-100, 100),
)
plots.letter(delays, "3a").set(xlabel="Time (s)", ylabel="Macroelectrode")
plots.letter(plots.angle_axis(direction), "3d").set(xlabel="Time (s)", xlim=delays.get_xlim())
plots.letter(speed, "3e").set(
    xlabel="Time (s)", ylabel="Speed (mm/s)", ylim=(0, 800), xlim=delays.get_xlim()
)
plots.letter(plane, "3c", f"Delays at {result.times_s[rings]:.0f} s")
figure.legend(loc="outside upper right", ncols=2)
run.save(figure, "martinet_figure3", "model")
result.waves[result.waves.time_s == result.times_s[rings]].set_index("scale")[
    ["time_s", "direction_deg", "speed_mm_s"]
].round(1)

# %% [markdown]
# **Figure 3, for the model**, without its panel b, an example of a poor fit. The source lies to the
# lower left of the electrodes, so its waves should travel at about 45°. For 120–130 s on their
# clock, our 80–90 s, the authors' own example output gives 44° and 218 mm/s at the macroelectrodes.
#
# *Direction consistency* is the paper's name for our DI, taken over an interval.


# %%
def describe(name, seed):
    waves = members[name, seed][0].waves
    for interval in INTERVALS:
        inside = in_interval(waves.time_s, interval, duration[name])
        for scale, part in waves[inside].groupby("scale"):
            di = (
                circular.directionality_index(part.direction_deg)
                if part.is_wave.sum() > 1
                else np.nan
            )
            yield name, seed, interval, scale, di, part.speed_mm_s.mean()


columns = ["scenario", "seed", "interval", "scale", "Direction consistency", "Speed (mm/s)"]
stats = pd.DataFrame([row for key in members for row in describe(*key)], columns=columns)
by_scale = [
    members["fixed", seed][0].waves.pivot(index="time_s", columns="scale", values="direction_deg")
    for seed in range(n_runs)
]
during = pd.concat([table.loc[0 : duration["fixed"]] for table in by_scale])

# %% [markdown]
# Panels e and f follow the fixed source's runs through the intervals. Panel g compares the two
# scales' directions, window by window.

# %%
figure, axes = plt.subplot_mosaic("efg", figsize=(10, 3), per_subplot_kw={"g": {"polar": True}})
for label, column in zip("ef", columns[-2:]):
    sns.pointplot(
        stats.query("scenario == 'fixed'"),
        x="interval",
        y=column,
        hue="scale",
        palette=SCALES,
        errorbar=("se", 2),
        dodge=True,
        legend=label == "e",
        ax=axes[label],
    )
    plots.letter(axes[label], label).set_xlabel("")
plots.polar_histogram(axes["g"], circular.wrap(during.micro - during.macro), "0.3")
plots.letter(axes["g"], "g").set_xlabel("Micro minus macro direction")
run.save(figure, "martinet_figure5efg", "model")

# %% [markdown]
# **Figure 5e–g**, of which g is the analysis of Figure 4c. If the small wave is a piece of the
# large one, their difference lies near 0°.
#
# ## Could a wavefront do the same?
#
# The paper's case against the wavefront theory is this. Different parts of an expanding rim fire at
# different times, so its waves should come from many directions. In its patients late waves were
# consistent, at 0.81 ± 0.16.

# %%
late = stats.query("interval == 'late' and scale == 'micro'").pivot(
    index="seed", columns="scenario", values="Direction consistency"
)
figure = plt.figure(figsize=(10, 7))
top, bottom = figure.subfigures(2, height_ratios=[1.8, 1])
draw_frames(top, members["wavefront", 0][1], "a")
dots, rim, point = bottom.subplots(1, 3, width_ratios=[2, 1, 1])
dots.axhspan(0.81 - 0.16, 0.81 + 0.16, color="0.9", label="the paper's patients, mean ± SD")
dots.plot(
    np.broadcast_to(range(3), late.shape).ravel(), late[NAMES].to_numpy().ravel(), "ko", alpha=0.5
)
plots.letter(dots, "b").set(
    ylabel="Late direction consistency",
    ylim=(-0.1, 1.05),
    xlim=(-0.5, 2.5),
    xticks=range(3),
    xticklabels=NAMES,
)
dots.legend(loc="lower left")
for ax, label, title, starts in [
    (rim, "c", "A rim", np.exp(1j * np.arange(0.5, 6, 1.3))),
    (point, "d", "A fixed source", [-0.7 - 0.7j]),
]:
    ax.add_patch(
        plt.Circle((0, 0), 1, fill=False, color="C1")
        if label == "c"
        else plt.Circle((-0.7, -0.7), 0.1, color="C1")
    )
    for start in starts:
        ax.annotate(
            "",
            (0.2, 0.2),
            (start.real, start.imag),
            arrowprops={"arrowstyle": "->", "color": "purple", "shrinkB": 8},
        )
    ax.plot(0.2, 0.2, "s", color="#d62728")
    plots.letter(ax, label, title).set(
        xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), aspect="equal", xticks=[], yticks=[]
    )
run.save(figure, "martinet_figure6", "model")

# %% [markdown]
# Panels c and d are sketches of the two ideas. The table summarises panel b.

# %%
pd.DataFrame(
    {
        "mean": late.mean(),
        "SD": late.std(),
        "p, against fixed": [
            p_value(late[n], late.fixed) if n != "fixed" else np.nan for n in late
        ],
    }
).map("{:.2g}".format)

# %% [markdown]
# **Figure 6.** (a) The wavefront scenario. (b) Consistency at the microelectrodes in the second
# half of each run. (c, d) The reasoning.
#
# ## Against the paper

# %%
for name in NAMES:
    run.score(
        {
            f"late_consistency_{name}": late[name].mean(),
            f"late_consistency_{name}_sd": late[name].std(),
        }
    )
run.finish(seeds=[0, n_runs - 1])

# %% [markdown]
# ## What this cannot show
#
# The comparison counts against one kind of wavefront: a whole rim that stays active. If only part
# of the rim survived, it would act as a nearly fixed source, as the paper itself notes. The value
# for random sources also depends on our choice of 10 s.
#
# ## Exercises
#
# **1.** If $n$ equally long stretches have unrelated directions, what consistency do you expect?
# Compare $n = 5$ with the random sources above.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
rng = np.random.default_rng(0)
for n in (2, 5, 25):
    chance = circular.directionality_index(rng.uniform(0, 360, (5000, n)), axis=1)
    print(f"n = {n}: {chance.mean():.2f} ± {chance.std():.2f}")

# %% [markdown]
# **2.** The primer showed that group delay inflates speeds. How much does the correction change the
# rings' speed?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
clip = simulation.recording("macro").between(result.times_s[rings] - 5, result.times_s[rings] + 5)
with warnings.catch_warnings(action="ignore"):  # a quick run ends before the rings form
    for correct in (False, True):
        waves = sw.group_delay(clip, cluster=False, correct_speed=correct)
        print(f"correct_speed={correct}: {waves.speed_mm_s.median():.0f} mm/s")

# %% [markdown]
# ## Summary
#
# - Coherence against distance is summarised by a line: two intercepts and a slope.
# - One wave crossing both arrays gives one direction at both scales.
# - Late direction consistency is the paper's evidence for a fixed source. Notebooks 04 to 06 ask
#   what happens earlier.
