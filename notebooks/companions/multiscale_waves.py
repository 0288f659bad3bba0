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
# # Martinet 2017: are the small waves part of big ones?
#
# A [Utah array](../../docs/glossary.md#utah-array) of microelectrodes sees 4 mm of cortex, and a
# clinical grid of macroelectrodes ([ECoG](../../docs/glossary.md#ecog)) sees centimetres.
# [Martinet et al. (2017)](../../docs/references.md#martinet-2017), "the paper" here, recorded seven
# seizures with both at once. They found that the two scales grow coherent in a seizure, that one
# [traveling wave](../../docs/glossary.md#traveling-wave) crosses both, and that its direction grows
# steadier. We follow their Figures 1–5, first on the human data that are public and then in their
# model. [The next chapter](multiscale_sources.ipynb) asks where the waves come from.
#
# ![The direction of each wave against time, at the microelectrodes and at the macroelectrodes. The directions scatter in the first half of the seizure, and then settle on the same line at both scales.](../../figures/martinet_two_scales.png)
#
# *The answer, in the paper's model (synthetic data): late in a seizure, both scales see waves from
# one source. For much of it the directions scatter, and then both arrays settle on the same one.
# No public recording lets us check that in patients.*
#
# **You will learn** to sum up how coherence falls with distance, to measure how steady the
# direction of waves is, and why a comparison with "before the seizure" can be undefined.
#
# **It assumes** [angles as data](../angles.ipynb), [the primer](../00_primer.ipynb),
# [the cortex model](../01_simulation_validation.ipynb) and the t-test.
#
# **It takes** about 75 minutes with the exercises. It runs in under a minute with `quick = True`,
# and in a few minutes at full size. The text describes the full run, except for the paragraphs
# marked "Result", which each run writes from its own numbers.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = "../.."
quick = False  # True: one short run, not ten
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.patches import Patch
from scipy import ndimage, signal, stats
from scipy.spatial.distance import pdist, squareform

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.companions.multiscale import INTERVALS, coupling, distance_fit, in_interval
from seizurewaves.compendium.lesson import exercise, play, say
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.clip import synthetic_clip
from seizurewaves.datasets.examples import ecog_clips, example_seizure, seizure_directions
from seizurewaves.filters import bandpass
from seizurewaves.waves.coherence import coherence_threshold, coherency
from seizurewaves.waves.preprocessing import screen

run = Run("multiscale_waves", out, quick, jobs, scheduler)
SCALES = {"micro": "#2a9d6f", "macro": "#d62728"}
LABELS = {"consistency": "Direction consistency", "speed": "Mean speed (mm/s)"}
SHADES = dict(zip(INTERVALS, ["0.6", "#f4a6b7", "#d62728", "#67001f"]))
PAIRS = {"cross": "Across scales", "micro": "Between microelectrodes"}
warnings.filterwarnings("ignore", "No plane could be fitted")  # we count such windows below


def number(value, form=".2f"):
    return "undefined" if np.isnan(value) else format(value, form)


def add_legend(figure, *extra, ncols=4):
    """Explain every labelled mark once, above the panels."""
    marks = [mark for ax in figure.axes for mark in ax.get_legend_handles_labels()[0]]
    entries = {mark.get_label(): mark for mark in [*marks, *extra]}
    figure.legend(entries.values(), entries, loc="outside upper left", ncols=ncols)


# %% [markdown]
# ## In patients: one discharge at each scale
#
# Of the paper's seven seizures, only ten seconds from one microelectrode array are public. We
# add three clips from another patient's clinical grid
# ([Kramer et al. 2008](../../docs/references.md#kramer-2008)), whose
# [pitch](../../docs/glossary.md#pitch) and unit of voltage are not on record, so we presume 10 mm
# and µV. The two were **not recorded together**.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Load the human clips, or say which are skipped
example = example_seizure()
clips = {} if example.synthetic else {"Microelectrodes": screen(example)}
if example.synthetic:
    print("The microelectrodes are skipped.", *example.notes)
try:
    clips |= {f"Grid, {name.lower()}": screen(clip) for name, clip in ecog_clips().items()}
except ConnectionError as error:
    print("The clinical grid is skipped.", error)


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="One discharge on a clinical grid and one on a microelectrode array, each as voltage traces and as six maps a few milliseconds apart."
# Draw the discharge in which the mean voltage falls most steeply
shown = [name for name in ("Grid, seizure 4", "Microelectrodes") if name in clips]
if shown:
    figure = plt.figure(figsize=(12, 2.5 * len(shown)))
    axes = figure.subplots(len(shown), 7, width_ratios=[2.6] + [1] * 6, squeeze=False)
    for (trace, *maps), name in zip(axes, shown):
        clip = clips[name]
        lfp, half = bandpass(clip.lfp[:, clip.good], clip.fs, (1, 50)), round(0.2 * clip.fs)
        start = np.diff(lfp.mean(axis=1))[half:-half].argmin()
        lfp, ms = lfp[start : start + 2 * half], 1000 * np.arange(-half, half) / clip.fs
        trace.plot(ms, lfp[:, ::5], c="0.2", lw=0.5, label="Every fifth channel, 1–50 Hz")
        plots.letter(trace, "c", name).set(xlabel="Time (ms)", ylabel="Voltage (µV)")
        limit = np.quantile(np.abs(lfp), 0.99)
        colors = {"cmap": "RdBu_r", "clim": (-limit, limit)}
        for ax, moment in zip(maps, [-32, -16, 0, 8, 16, 24]):
            trace.axvline(moment, color="C0", linewidth=0.6, label="Moments of the maps in d")
            values = lfp[np.abs(ms - moment).argmin()]
            image = plots.array_map(ax, clip.positions[clip.good], values, **colors)
            plots.letter(ax, "d" if ax is maps[0] else "", f"{moment} ms").set_facecolor("0.6")
            if ax is not maps[0]:
                ax.set(ylabel="", yticks=[])
        figure.colorbar(image, ax=maps, label="Voltage (µV)", shrink=0.7)
    add_legend(figure, Patch(color="0.6", label="No usable electrode"))
    run.save(figure, "martinet_figure1cd", "public")

# %% [markdown]
# **Figure 1c, d, in two patients.** On the microelectrodes, the fall in voltage starts on the right
# and sweeps across the whole array. On the grid it involves only some of the electrodes. The paper
# describes the same contrast.
#
# ## In patients: coherence against distance
#
# [Coherence](../../docs/glossary.md#coherence) measures what two signals share, whatever the delay
# between them. As in the primer, we estimate it from 39 [tapers](../../docs/glossary.md#multitaper)
# of a 10 s window, and we average it over 1–13 Hz. Unrelated signals give not 0 but about 0.14.
#
# To sum up an array's many pairs, the paper fits a line to their coherence $C$ against their
# distance $d$:
#
# $$C = C_0 + b\,d .$$
#
# The line's height $C_0$ at distance zero is the *left intercept*. Its height at the largest
# distance is the *right intercept*, and $b$ is its slope.
#
# In the toy, sixteen electrodes record activity that stays alike over about `reach_mm`. `own_noise`
# is the share of each electrode's power that no other sees.
#
# > **Predict.** As the reach grows, which end of the line lifts first?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: coherence against distance
def coherence_line(reach_mm=8, own_noise=0.1):
    """The coherence of each pair of electrodes on a grid against distance, with a fitted line."""
    places = 4.0 * np.indices((4, 4)).reshape(2, -1).T
    distance = pdist(places)
    alike = (1 - own_noise) * squareform(np.exp(-distance / reach_mm)) + np.eye(16)
    lfp = np.random.default_rng(0).normal(size=(1000, 16)) @ np.linalg.cholesky(alike).T
    values = np.abs(coherency(lfp, 100, np.arange(16))[1]).mean(axis=2)[np.triu_indices(16, 1)]
    fit = distance_fit(distance, values)
    figure, ax = plt.subplots(figsize=(6, 3))
    ax.plot(distance, values, ".", color="0.6", label="A pair")
    ax.plot([0, distance.max()], [fit["left"], fit["right"]], "ko-", label="Line and intercepts")
    ax.axhline(0.14, color="0.5", linestyle=":", label="Unrelated signals")
    ax.set(xlabel="Distance (mm)", ylabel="Coherence", ylim=(0, 1.05))
    add_legend(figure)
    return plots.stamp(figure, "synthetic data")


play(coherence_line, reach_mm=[1, 2, 4, 8, 16, 32, 64, 128, 256], own_noise=[0, 0.1, 0.3, 0.6, 0.9])

# %% [markdown]
# The left end lifts first, because neighbours are the first to share. Both intercepts are high only
# when one strong signal is everywhere. For the human clips, the package's `coupling` measures every
# pair in a 10 s window, and `distance_fit` fits the line.

# %%
coupled = {name: coupling(clip) for name, clip in clips.items()}
fits = {}
for name, result in coupled.items():
    distance, by_window = result.pairs["micro"]  # the pairs within the one array given
    fits[name] = distance_fit(distance, by_window[0])

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Coherence against distance for every pair of electrodes in each human clip, with a fitted line that falls from left to right."
# Draw the pairs and their lines
if fits:
    figure, axes = plt.subplots(1, len(fits), figsize=(11, 3), sharey=True, squeeze=False)
    for ax, (name, fit) in zip(axes[0], fits.items()):
        distance, by_window = coupled[name].pairs["micro"]
        ax.plot(distance, by_window[0], ".", color="0.6", markersize=2, label="A pair")
        ends = [fit["left"], fit["right"]]
        ax.plot([0, distance.max()], ends, "ko-", label="Line and intercepts")
        ax.set(title=name, xlabel="Distance (mm)")
    axes[0, 0].set(ylabel="Coherence, 1–13 Hz", ylim=(0, 1.1))
    add_legend(figure)
    run.save(figure, "martinet_human_coherence", "public")
    plt.show()
    each = [f"{fit['left']:.2f} and {fit['right']:.2f} ({name})" for name, fit in fits.items()]
    say(f"""The left and right intercepts are {"; ".join(each)}. The paper finds that both rise
        in a seizure. So few clips can illustrate that, but not test it.""")

# %% [markdown]
# **As Figure 2c, for one window of each clip.** An intercept is the end of a straight line and not
# itself a coherence, so it can exceed 1. Nor is coherence evidence of travel: whatever the
# reference electrode picks up appears on all channels, and lifts the whole line (exercise 2).
#
# ## In patients: from delays to a wave
#
# Travel shows in the delays. The primer's [group delay](../../docs/glossary.md#group-delay) gives
# each electrode a delay $D$, and a [plane fit](../../docs/glossary.md#plane-fit) relates that to
# its place $(x, y)$:
#
# $$D = b_0 + b_1 x + b_2 y .$$
#
# The slopes $(b_1, b_2)$ point in the direction of *travel*; the paper's "source direction" is the
# opposite. The speed is $1/\sqrt{b_1^2 + b_2^2}$, and $b_0$ is just an offset.
#
# `coupling` does this with the paper's settings. Coherence must pass at 99.5% confidence. A window
# holds a wave if at least half the electrodes have a delay, and the plane beats a flat one at
# p < 0.05. Beside the human clips we try a synthetic one, whose answer we know.

# %%
planted = screen(synthetic_clip(direction_deg=30, speed_mm_s=200))
found = coupling(planted).waves.iloc[0]
planes = {name: coupled[name].waves.iloc[0] for name in shown}

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Delays against position, in three dimensions, with a flat and a tilted plane. They scatter on the clinical grid, and follow the tilted plane on the microelectrodes."
# Draw the delays and their planes
if planes:
    figure = plt.figure(figsize=(9, 4))
    axes = figure.subplots(1, len(planes), subplot_kw={"projection": "3d"}, squeeze=False)[0]
    for ax, name in zip(axes, planes):
        delay = 1000 * coupled[name].delays_s["micro"][0]
        known = np.isfinite(delay)
        (x, y), delay = clips[name].positions[clips[name].good][known].T, delay[known]
        b = np.linalg.lstsq(np.c_[np.ones(len(x)), x, y], delay)[0]
        X, Y = np.meshgrid([x.min(), x.max()], [y.min(), y.max()])
        tilted, flat = b[0] + b[1] * X + b[2] * Y, np.full(X.shape, delay.mean())
        ax.plot_surface(X, Y, flat, color="0.7", alpha=0.3, shade=False, label="Flat plane")
        ax.plot_surface(X, Y, tilted, color="C1", alpha=0.4, shade=False, label="Fitted plane")
        ax.scatter(x, y, delay, color="0.2", s=8, depthshade=False, label="An electrode")
        ax.set(xlabel="x (mm)", ylabel="y (mm)", zlabel="Delay (ms)")
        ax.set_box_aspect(None, zoom=0.88)
        ax.view_init(15, -60)
        ax.locator_params(nbins=3)
        plots.letter(ax, "c" if name == "Microelectrodes" else "b", name)
    add_legend(figure)
    run.save(figure, "martinet_figure3bc", "public")
    plt.show()
for name, plane in planes.items():
    wave = f"a wave heads for {plane.direction_deg:.0f}° at {plane.speed_mm_s:.0f} mm/s"
    say(f"{name}: {wave if plane.is_wave else 'no plane fits'} (p = {plane.p_value:.2g}).")
say(f"""A synthetic wave planted at 30° and 200 mm/s comes back at {found.direction_deg:.0f}° and
    {found.speed_mm_s:.0f} mm/s. The method overestimates speed; we leave that as published.""")

# %% [markdown]
# **Figure 3b, c: a poor fit and a good one.** The planes are drawn by least squares, and tested by a
# robust fit. Where that fails, there may still be
# [a wave of another shape](../wave_patterns.ipynb).
#
# ## In patients: does the direction grow steadier?
#
# A source that stays put should send every wave the same way. To measure that, draw each of the $N$
# waves as an arrow of length 1 in its direction $\theta_j$ (as a complex number, $e^{i\theta_j}$),
# and take the length of the mean arrow:
#
# $$\phi = \frac{1}{N}\Bigl|\sum_j e^{i\theta_j}\Bigr|.$$
#
# The paper calls $\phi$ the *direction consistency*. It is our
# [directionality index](../../docs/glossary.md#directionality-index) (DI) under another name: 1 if
# all waves agree, and near 0 if many scatter. A few waves flatter it: two unrelated directions give
# 0.64 on average. The paper's error bars come from a [bootstrap](../../docs/glossary.md#bootstrap).


# %%
def bootstrap(values, statistic=np.mean):
    """Return a statistic, and the two ends of its 95% interval."""
    values = np.asarray(values)[np.isfinite(values)]
    if len(values) < 2:
        return np.full(3, np.nan)
    redrawn = np.random.default_rng(0).choice(values, (1000, len(values)))
    low, high = np.quantile(statistic(redrawn, axis=1), [0.025, 0.975])
    return np.array([statistic(values), low, high])


# %% [markdown]
# A bootstrap takes its values to be independent, but the paper's 10 s windows start 1 s apart. The
# toy makes 100 synthetic studies from windows that are `window_s` long and start 1 s apart.
#
# > **Predict.** About 5 of the 100 intervals should miss the truth. How many will miss with windows
# > of 10 s? Will more windows cure it?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: a bootstrap of overlapping windows
def overlapping(window_s=1, n_windows=41):
    """The bootstrap intervals of the mean speed in 100 studies, red where they miss the truth."""
    noise = np.random.default_rng(0).normal(size=(100, n_windows + window_s))
    means = ndimage.uniform_filter1d(noise, window_s, mode="wrap")[:, :n_windows]
    speeds = 200 + 40 * np.sqrt(window_s) * means  # the same spread for every length of window
    _, low, high = np.transpose([bootstrap(study) for study in speeds])
    missed = (low > 200) | (high < 200)
    figure, ax = plt.subplots(figsize=(7, 3))
    for chosen, color, label in [(~missed, "0.6", "Covers it"), (missed, "#d62728", "Misses it")]:
        ax.vlines(np.flatnonzero(chosen), low[chosen], high[chosen], color=color, label=label)
    ax.axhline(200, color="k", linestyle=":", label="True mean")
    ax.set(xlabel="Study", ylabel="Speed (mm/s)", title=f"{missed.sum()} of 100 intervals miss")
    add_legend(figure)
    return plots.stamp(figure, "synthetic data")


play(overlapping, window_s=[1, 2, 5, 10, 20], n_windows=[10, 20, 41, 80])

# %% [markdown]
# At 10 s about half miss, and more windows are no cure: they shrink the error and the interval
# alike. So a bootstrap over overlapping windows is too narrow, and one over seizures is safer.
#
# The paper divides a seizure into four intervals: *pre* (before onset), *early* (the first half),
# *middle* (the central half) and *late* (the second half). This function sums up each of them from
# a [wave table](../../docs/glossary.md#wave-table).


# %%
def describe(waves, duration, window_s):
    """Yield a row per interval. With `window_s` 0, a window counts where its centre lies."""
    for name in INTERVALS:
        part = waves[in_interval(waves.time_s, name, duration, window_s=window_s)]
        n = part.is_wave.sum()
        yield {
            "interval": name,
            "windows": len(part),
            "waves": n,
            "consistency": circular.directionality_index(part.direction_deg) if n > 1 else np.nan,
            "speed": part.speed_mm_s.mean(),
        }


# %% [markdown]
# The paper's seizures are not public, but [Liou et al. (2017)](../../docs/references.md#liou-2017)
# published the direction of each discharge on the microelectrodes in five others. Three are from P5
# of Schlafly et al., and two from a patient whom we call X. We take `avg`, the first estimator in
# their files. Time runs from the first discharge (0) to the last (1), so there is no *pre*.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Load the five seizures, or say that they are skipped
try:
    real = dict(list(seizure_directions().query("method == 'avg' and is_wave").groupby("seizure")))
except ConnectionError as error:
    real = {}
    print("The five real seizures are skipped.", error)

# %%
rows = []
for name, discharges in real.items():
    for row in describe(discharges, discharges.time_s.max(), window_s=0):
        if row["interval"] != "pre":
            rows.append({"seizure": name} | row)

human = pd.DataFrame(rows, columns=["seizure", "interval", "consistency", "speed"])


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw one seizure, and the means of several
def draw_course(top, bottom, waves, duration, window_s, color):
    """Draw one seizure's directions and speeds, with each interval's bootstrap as a bar."""
    twin = top.twinx()
    dots = {"color": color, "markersize": 3, "label": "A wave"}
    plots.angle_axis(top).plot(waves.time_s / duration, waves.direction_deg, ".", **dots)
    bottom.plot(waves.time_s / duration, waves.speed_mm_s, ".", **dots)
    bars = {"color": "k", "alpha": 0.25, "label": "Early, middle, late: 95% bootstrap interval"}
    for name, (start, end) in INTERVALS.items():
        part = waves[in_interval(waves.time_s, name, duration, window_s=window_s)]
        span = (start + end) / 2 + np.array([-0.11, 0.11])
        consistency = bootstrap(part.direction_deg, circular.directionality_index)
        for ax, (_, low, high) in [(twin, consistency), (bottom, bootstrap(part.speed_mm_s))]:
            ax.fill_between(span, low, high, zorder=3, **bars)
    twin.set(ylim=(0, 1.03), ylabel="Consistency (bars)")
    twin.spines.right.set_visible(True)
    bottom.set(ylabel="Speed (mm/s)", ylim=(0, None))
    for ax, label in [(top, "3d"), (bottom, "3e")]:
        plots.letter(ax, label).set_xlabel("Normalised time")


def draw_means(ax, table, measure, color, unit, shift=0.0):
    """Draw each seizure's value, and the mean over seizures with its bootstrap interval."""
    for k, name in enumerate(INTERVALS):
        values = table.loc[table.interval == name, measure]
        places = [k + shift - 0.08] * len(values)
        ax.plot(places, values, "x", color=color, markersize=4, alpha=0.6, label=f"One {unit}")
        mean, low, high = bootstrap(values)
        bar = [[mean - low], [high - mean]]
        ax.errorbar(k + shift, mean, bar, fmt="o", color=color, label="Their mean, 95% interval")
    ax.set(xticks=range(4), xticklabels=list(INTERVALS), ylabel=LABELS[measure], xlim=(-0.5, 3.5))


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Direction and speed against time in one human seizure, consistency and speed by interval in all five, and each patient's directions overlaid."
# Draw the five human seizures
if real:
    figure, axes = plt.subplot_mosaic("dfP;egX", figsize=(12, 5.4), width_ratios=[1.4, 1, 1.4])
    longest = max(real.values(), key=len)
    draw_course(axes["d"], axes["e"], longest, longest.time_s.max(), 0, SCALES["micro"])
    axes["d"].set_title(longest.seizure.iloc[0], loc="right")
    for label, measure in zip("fg", LABELS):
        draw_means(axes[label], human, measure, SCALES["micro"], "seizure")
        plots.letter(axes[label], f"3{label}").set(xlim=(0.5, 3.5), ylim=(0, None))
    add_legend(figure)
    for name, waves in real.items():
        ax = plots.angle_axis(axes[name[0]])
        ax.plot(waves.time_s / waves.time_s.max(), waves.direction_deg, ".", ms=3, label=name)
        plots.letter(ax, "4b", f"Patient {waves.patient.iloc[0]}").set_xlabel("Normalised time")
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), markerscale=3, handletextpad=0)
    run.save(figure, "martinet_human_waves", "public")
    plt.show()
    steadiness = human.pivot(index="seizure", columns="interval", values="consistency")
    late_human = human[human.interval == "late"]
    say(f"""Consistency rises from early to late in {sum(steadiness.late > steadiness.early)} of
        these {len(real)} seizures, to {steadiness.late.mean():.2f} ± {steadiness.late.std():.2f}
        (mean ± SD). In the paper's patients it rises to 0.81 ± 0.16. The late speed is
        {late_human.speed.mean():.0f} mm/s here, and 390 mm/s in the paper.""")

# %% [markdown]
# **As Figures 3d–g and 4b, in two other patients and by another method.** P5's consistency is low
# early because the direction turns, not because it scatters. The paper also finds that a patient's
# seizures head the same way. That holds for P5's three seizures, but not for X's two.
#
# ## In the model: does coherence rise?
#
# No public recording has both scales, so we turn to the paper's
# [mean-field model](../../docs/glossary.md#mean-field-model). The equations are those of
# [chapter 1](../01_simulation_validation.ipynb), on a sheet 30 cm across. Its *nodes*, 3 mm apart,
# each stand for a patch of cortex.
#
# A small source is switched on for 100 s. Time 0 is that moment, which is 40 s on the paper's
# clock. Nine "microelectrodes" record the central nodes. Nine "macroelectrodes", 12 mm apart, each
# average twelve nodes. Both kinds record a [firing rate](../../docs/glossary.md#firing-rate), which
# stands in for the voltage.
#
# The model is *chaotic*: the tiniest difference grows until two runs differ in every detail. So we
# run it ten times with new noise, and trust only what the runs share. `run.map` makes each call
# once and keeps its result on disk. `coupling` starts a new window every second.


# %%
def analysed(simulation, window_s):
    with warnings.catch_warnings(action="ignore"):  # a run may have no wave
        return coupling(*map(simulation.recording, ["micro", "macro"]), window_s=window_s)


n_runs = 1 if quick else 10
duration, padding = (24, (11, 1)) if quick else (100, (40, 5))  # padding: s before and after
scenario = sw.scenarios.martinet_fixed_source(duration, padding)
simulations = run.map(sw.simulate, [(scenario, seed) for seed in range(n_runs)])

# results[10] has each run's analysis in 10 s windows. The paper checks it with windows of 2 s.
results = {w: run.map(analysed, [(each, w) for each in simulations]) for w in (10, 2)}
first = results[10][0]
times = first.times_s  # the centre of each window

# %% [markdown]
# A *coherogram* shows one pair's coherence by window and frequency. We take the first run's central
# microelectrode, and the macroelectrode in the corner that faces the source.

# %%
micro = simulations[0].recording("micro")
macro = simulations[0].recording("macro")
pair = np.column_stack([micro.lfp[:, 4], macro.lfp[:, 0]])
pair = signal.resample_poly(pair, 1, 10, padtype="edge")  # from 1000 Hz to 100 Hz

columns = []
for second in range(len(times)):
    window = pair[100 * second : 100 * (second + 10)]
    frequencies, values = coherency(window, fs=100, reference=0, band_hz=(1, 25))
    columns.append(np.abs(values[1]))
coherogram = np.column_stack(columns)  # frequency × window
significant = coherogram > coherence_threshold(confidence=0.995)
shares = {name: significant[:, in_interval(times, name, duration)].mean() for name in INTERVALS}

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The model's two arrays, and against time: firing at each scale, a coherogram of one pair, its mean, and the coherence of all pairs of microelectrodes."
# Draw the first run and its coherogram
heights = [1, 1, 1.4, 1, 1.4]
figure, axes = plt.subplot_mosaic(
    "ab;aB;.e;.f;.g", figsize=(10, 7.5), width_ratios=[1, 3], height_ratios=heights
)
for scale, recording, panel, size in [("macro", macro, "b", 9), ("micro", micro, "B", 3)]:
    color = SCALES[scale]
    axes["a"].plot(*recording.positions.T, "o", c=color, ms=size, label=f"{scale}electrode")
    axes[panel].plot(recording.times, -recording.lfp[:, 4], color=color, linewidth=0.5)
    axes[panel].set_ylabel("Firing (Hz)")
plots.letter(axes["a"], "a").set(aspect="equal", xlabel="x (mm)", ylabel="y (mm)")
axes["a"].margins(0.15)
for k, (name, span) in enumerate(INTERVALS.items()):
    axes["b"].plot(duration * np.array(span), [32 + 3 * (k % 2)] * 2, c=SHADES[name], label=name)
add_legend(figure, Patch(fc="w", ec="0.6", label="Not significant (e)"), ncols=7)
colors = {"vmin": 0, "vmax": 1, "cmap": "magma_r"}
axes["e"].pcolormesh(times, frequencies, np.where(significant, coherogram, np.nan), **colors)
axes["f"].plot(times, coherogram[frequencies <= 13].mean(axis=0), color="k")
image = axes["g"].pcolormesh(times, range(1, 37), first.pairs["micro"][1].T, **colors)
figure.colorbar(image, ax=[axes[label] for label in "efg"], label="Coherence", shrink=0.6)
for label in "bBefg":
    plots.letter(axes[label], label.strip("B")).set_xlim(-padding[0], duration + padding[1])
axes["e"].set_ylabel("Frequency (Hz)")
axes["f"].set(ylabel="Coherence,\n1–13 Hz", ylim=(0, 1))
axes["g"].set(xlabel="Time (s)", ylabel="Microelectrode pair")
run.save(figure, "martinet_figure1", "model")
plt.show()
say(f"""In the model's first run, {shares["pre"]:.1%} of the coherogram is significant before onset,
    where chance would give 0.5%, and {shares["late"]:.1%} late in the seizure. In the paper's
    patient, coherence is rare until midway through the seizure, and then persists.""")

# %% [markdown]
# **As Figure 1a, b, e–g, for the model**; b is the paper's **Figure 5b**. (b) Firing at the centre
# of each array. (e) The coherogram, and (f) its mean. (g) That mean for all pairs of
# microelectrodes. A window sees 5 s ahead of its centre, so the first rise seems to precede onset.
#
# For all runs, we average each pair's coherence over the windows that lie wholly in an interval,
# and fit our line. Across scales, a pair is one macroelectrode and all the microelectrodes.

# %%
rows = []
for seed, result in enumerate(results[10]):
    for kind in PAIRS:
        distance, by_window = result.pairs[kind]
        for interval in INTERVALS:
            mean = by_window[in_interval(times, interval, duration)].mean(axis=0)
            row = {"seed": seed, "pairs": kind, "interval": interval, "points": (distance, mean)}
            rows.append(row | distance_fit(distance, mean))
lines = pd.DataFrame(rows)

# %% [markdown]
# The paper sets the ten *pre* values against the thirty of the other intervals, in a t-test. That
# takes all forty to be independent, but the intervals overlap and share their runs. So we add a
# paired test, which takes one difference from each run: *late* minus a baseline, here *pre*.


# %%
def compare(table, measure, baseline):
    values = table.pivot(index="seed", columns="interval", values=measure)
    pre = values.pre.dropna()
    rest = values[["early", "middle", "late"]].stack().dropna()
    change = (values.late - values[baseline]).dropna()
    with warnings.catch_warnings(action="ignore"):  # too few values give NaN
        published = stats.ttest_ind(rest, pre).pvalue if len(pre) > 1 else np.nan
        paired = stats.ttest_1samp(change, 0).pvalue
    rises = rest.mean() > pre.mean() and published < 0.05
    return pd.Series({"rises": rises, "p": published, "change": change.mean(), "paired_p": paired})


coherence_tests = {}
for kind, table in lines.groupby("pairs"):
    for end in ("left", "right"):
        coherence_tests[f"{kind}_{end}"] = compare(table, end, baseline="pre")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: coherence against distance in each of the four intervals. Right: both intercepts by interval. The top row is across scales, the bottom row between microelectrodes."
# Draw the lines and the intercepts of every interval
figure, axes = plt.subplots(2, 2, figsize=(9, 5.8), sharey=True)
for (left, right), letters, (kind, table) in zip(axes, ["ab", "cd"], lines.groupby("pairs")):
    for row in table[table.seed == 0].itertuples():
        left.plot(*row.points, ".", color=SHADES[row.interval], label=row.interval)
        left.plot([0, row.points[0].max()], [row.left, row.right], color=SHADES[row.interval])
    for end, color in [("left", "#74b3d8"), ("right", "#08468b")]:
        label = f"{end.title()} intercept: runs, mean ± 2 SE"
        style = {"x": "interval", "y": end, "color": color, "ax": right}
        sns.stripplot(table, **style, jitter=False, size=3, legend=False)
        sns.pointplot(table, **style, errorbar=("se", 2), linewidth=1.2, label=label, legend=False)
    plots.letter(left, letters[0], PAIRS[kind]).set(xlabel="Distance (mm)", ylabel="Coherence")
    plots.letter(right, letters[1]).set_xlabel("")
add_legend(figure, ncols=3)
run.save(figure, "martinet_figure2", "model")
plt.show()
tested = pd.DataFrame(coherence_tests).T.astype(float)
if n_runs > 1:
    say(f"""In the model, {tested.rises.sum():.0f} of the 4 intercepts rise significantly in the
        seizure by the paper's test, whose largest p is {tested.p.max():.2g}. By the paired test it
        is {tested.paired_p.max():.1g}. In the paper's model all four rise, at p < 0.0001.""")
else:
    say("One run is too few to test whether the intercepts rise, as they do in the paper's model.")

# %% [markdown]
# **As Figure 2, for the model**; b and d are the paper's **Figure 5d**. (a, c) The first run's
# pairs and lines. The left intercept across scales is raised even before onset, because the central
# macroelectrode averages the very nodes that the microelectrodes record. The runs differ only in
# their noise, so a small p says that the model repeats itself, and nothing of patients.
#
# ## In the model: does one wave cross both scales?
#
# The same analysis gave each window's wave at both scales. A macroelectrode's delay is its mean
# delay after the microelectrodes.
#
# > **Predict.** The source lies to the lower left of the electrodes, and is on from time 0. Which
# > way should its waves travel? Will they do so from the start?

# %%
waves = {}  # waves[10] is one table of every run's 10 s windows
for window_s, each in results.items():
    tables = [result.waves.assign(seed=seed) for seed, result in enumerate(each)]
    waves[window_s] = pd.concat(tables, ignore_index=True)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The direction of every wave against time, at the microelectrodes and at the macroelectrodes, with a dotted line for the direction away from the source."
# Draw the directions at both scales
away = circular.bearing(scenario.sources[0].centre_mm, (150, 150))
figure, axes = plt.subplots(1, 2, figsize=(9, 3), sharex=True, sharey=True)
for ax, (scale, color) in zip(axes, SCALES.items()):
    part = waves[10][waves[10].scale == scale]
    ax.plot(part.time_s, part.direction_deg, ".", c=color, ms=3, label=f"A wave, {scale}")
    ax.axhline(away, color="k", linestyle=":", label="Straight away from the source")
    ax.set(title=f"{scale.title()}electrodes, all runs", xlabel="Time from onset (s)")
plots.angle_axis(axes[0], "Direction of travel (°)").set_xlim(-10, duration)
add_legend(figure)
run.save(figure, "martinet_two_scales", "model")

# %% [markdown]
# The waves end by heading for about 45°, straight away from the source, but not all along. After
# the first spread of activity, the sheet breaks into patches that throw off local waves in all
# directions. Only in the second half does the source take command. Here is the first run in detail.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For the model's first run: each macroelectrode's delay, the direction and the speed against time, and a map of mean delays with an arrow for each scale."
# Draw the first run's delays and waves
figure, axes = plt.subplot_mosaic("aP;de", figsize=(10, 6.4))
limits = {"cmap": "coolwarm", "clim": (-100, 100)}
delays = 1000 * first.delays_s["macro"]
image = axes["a"].pcolormesh(times / duration, range(1, 10), delays.T, **limits)
figure.colorbar(image, label="Delay after microelectrodes (ms)")
plots.letter(axes["a"], "3a").set(xlabel="Normalised time", ylabel="Macroelectrode")
large_waves = first.waves[first.waves.scale == "macro"]
draw_course(axes["d"], axes["e"], large_waves, duration, 10, SCALES["macro"])
for label in "de":
    axes[label].set_xlim(axes["a"].get_xlim())
    axes[label].set_title("Macroelectrodes", loc="right")
mean_delays = pd.DataFrame(delays[(times > 0) & (times < duration)]).mean().to_numpy()
image = plots.array_map(plots.letter(axes["P"], "4a"), macro.positions, mean_delays, **limits)
figure.colorbar(image, label="Mean delay in the seizure (ms)")
for scale, part in first.waves[first.waves.time_s.between(0, duration)].groupby("scale"):
    heading = np.radians(circular.mean(part.direction_deg))
    step = {"micro": 9, "macro": 15}[scale] * np.nan_to_num([np.cos(heading), np.sin(heading)])
    arrow = {"fc": SCALES[scale], "width": 0.7, "label": f"Arrow: mean travel, {scale}"}
    axes["P"].arrow(*macro.positions.mean(axis=0), *step, **arrow)
add_legend(figure, Patch(fc="w", ec="0.6", label="No delay measured (3a)"), ncols=3)
run.save(figure, "martinet_figure3", "model")
plt.show()
ending = large_waves[large_waves.time_s <= duration - 15].iloc[-1]
wave = f"a wave that heads for {ending.direction_deg:.0f}° at {ending.speed_mm_s:.0f} mm/s"
say(f"""At {ending.time_s - 5:.0f}–{ending.time_s + 5:.0f} s the macroelectrodes see
    {wave if ending.is_wave else "no wave"}. The authors' own example output of their model gives
    44° and 218 mm/s at 80–90 s.""")

# %% [markdown]
# **As Figures 3a, d, e and 4a, for the model.** The bars are bootstraps of overlapping windows, as
# published, so they are too narrow.
#
# Next we sum up all runs by interval. A 10 s window can straddle two intervals, and the paper does
# not say where it then belongs. Our rule is to leave it out. We also try counting it where its
# centre lies, and the paper's own check with windows of 2 s.
#
# > **Predict.** The paper compares the waves of a seizure with those before it. How many windows
# > will hold a wave before the source is switched on?

# %%
RULES = {"10 s": (10, 10), "10 s, by centre": (10, 0), "2 s": (2, 2)}
rows = []
for rule, (window_s, must_fit_s) in RULES.items():
    for (scale, seed), part in waves[window_s].groupby(["scale", "seed"]):
        for row in describe(part, duration, must_fit_s):
            rows.append({"rule": rule, "scale": scale, "seed": seed} | row)
table = pd.DataFrame(rows)
ours = table[table.rule == "10 s"]

counts = table.groupby(["rule", "scale", "interval"])[["waves", "windows"]].sum()
in_words = counts.waves.astype(str) + " of " + counts.windows.astype(str)
in_words.unstack()[list(INTERVALS)]

# %% [markdown]
# The table counts the windows that hold a wave. **Under our rule, *pre* holds none**, so it has no
# direction and no speed. Yet the paper has a value for each of its runs. The rows "by centre" show
# one way to get some: a window centred just before onset contains the seizure's first seconds.
# Such waves are no baseline, so our paired test sets *late* against *early*. Windows of 2 s show
# the same rise in the number of waves.
#
# If the small wave is a piece of the large one, the two should head the same way *in the same
# window*. So we subtract their directions wherever both exist. But two separate waves from one
# source would agree too. As a control, we pair each run's microelectrodes with the *next* run's
# macroelectrodes: the same source and time, but not the same wave.

# %%
consistency_tests = {}
for scale, part in ours.groupby("scale"):
    consistency_tests[scale] = compare(part, "consistency", baseline="early")
speeds = ours.groupby(["scale", "interval"]).speed.mean()

during = waves[10][waves[10].time_s.between(0, duration)]
both = during.pivot(index=["seed", "time_s"], columns="scale", values="direction_deg").dropna()
differences = circular.wrap(both.micro - both.macro)
offset = circular.mean(differences)
agreement = circular.directionality_index(differences)

next_macro = both.macro.rename(lambda seed: (seed - 1) % n_runs, level="seed")
crossed = circular.wrap((both.micro - next_macro).dropna())
control = circular.directionality_index(crossed) if n_runs > 1 else np.nan

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Consistency and mean speed by interval at both scales, and a histogram around a circle of the difference in direction between the scales."
# Draw consistency, speed and the differences
figure, axes = plt.subplot_mosaic("efg", figsize=(11, 3.6), per_subplot_kw={"g": {"polar": True}})
before = counts.loc["10 s"].xs("pre", level=1).sum()
for label, measure in zip("ef", LABELS):
    for (scale, color), shift in zip(SCALES.items(), (-0.15, 0.15)):
        draw_means(axes[label], ours[ours.scale == scale], measure, color, f"run, {scale}", shift)
    words = f"{before.waves} waves\nin {before.windows}\nwindows"
    axes[label].text(0.125, 0.5, words, ha="center", size=8, transform=axes[label].transAxes)
    plots.letter(axes[label], label)
axes["e"].set_ylim(0, 1.05)
axes["f"].axhspan(100, 300, color="0.92", zorder=0, label="Late speed in the paper's model")
axes["f"].set_ylim(0, None)
plots.polar_histogram(axes["g"], differences, "0.3")
plots.letter(axes["g"], "g").set_xlabel("Micro minus macro direction (share of windows)")
add_legend(figure)
run.save(figure, "martinet_figure5efg", "model")
plt.show()
for scale, test in consistency_tests.items():
    published = "cannot be run" if np.isnan(test.p) else f"gives p = {test.p:.1g}"
    by_interval = [number(speeds[scale, name], ".0f") for name in ("early", "middle", "late")]
    say(f"""At the model's {scale}electrodes, the paper's test for a rise in consistency from before
        onset {published}; the paper has p < 0.005. The change from early to late is
        {number(test.change, "+.2f")} (paired p: {number(test.paired_p, ".1g")}). The early, middle
        and late speeds in mm/s are {", ".join(by_interval)}; the paper's lie within 50–400.""")
if len(both):
    say(f"""In {len(both)} windows with a wave at both scales, the directions differ by
        {offset:.1f}° on average; the paper's differences lie near 0°. Ours have a DI of
        {agreement:.2f}, and between different runs it is {number(control)}. Only the excess over
        that control speaks for one wave, rather than two from one source.""")
else:
    say("No window holds a wave at both scales, so their directions cannot be compared.")

# %% [markdown]
# **Figure 5e–g**; g is also the analysis of Figure 4c. Do not trust the macroelectrodes' early
# values. The table shows hardly more waves there than the one in twenty that a test passes by
# chance. So few waves flatter the consistency, and their nearly flat planes give high speeds.
#
# ## Against the paper
#
# These are this chapter's rows of the [scorecard](../../docs/glossary.md#scorecard). A rise in
# consistency counts as found only if the paper's test can be run under our rule, and shows one.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Score the model and the five human seizures
for name, test in coherence_tests.items():
    run.score({f"coherence_rises_{name}": test.rises})
for scale, test in consistency_tests.items():
    run.score({f"consistency_rises_{scale}": test.rises})
    run.score({f"late_speed_in_range_{scale}": 100 <= speeds[scale, "late"] <= 300})
    run.score({f"speeds_in_range_{scale}": speeds[scale].drop("pre").between(50, 400).all()})
run.score({"scales_aligned": abs(offset) < 45})
if real:
    run.score({"late_consistency_patients": late_human.consistency.mean()})
    run.score({"late_consistency_patients_sd": late_human.consistency.std()})
    run.score({"late_speed_patients": late_human.speed.mean()})
run.finish(seeds=[0, n_runs - 1])

# %% [markdown]
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** Write the paper's summary yourself. Given each pair's distance and coherence, return the
# left and the right intercept.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="np.polyfit(x, y, 1) returns a line's slope, and then its height at x = 0.")
def check_intercepts(answer):
    distance = np.array([4.0, 10, 2, 10, 2, 4])
    scatter = np.array([0.02, 0.05, -0.03, -0.05, 0.03, -0.02])  # cancels at each distance
    for start, end in [(0.9, 0.4), (0.3, 0.5)]:
        left, right = answer(distance, start + (end - start) * distance / 10 + scatter)
        assert np.isclose(left, start), f"The line is at {start} at distance 0, not {left:.2f}."
        assert np.isclose(right, end), f"At the largest distance it is at {end}, not {right:.2f}."


# %% tags=["exercise"]
def intercepts(distance_mm, coherence):
    left = ...
    right = ...
    return left, right


check_intercepts(intercepts)


# %% [markdown]
# **2.** Cure a noisy reference. `lfp` is time × channel, and one unknown signal has been added
# to every channel. Estimate that signal from the channels themselves, and take it away. Then think:
# what would your cure do to a real wave that is much wider than the array?


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="At each moment, the channels' own signals nearly cancel in their mean.")
def check_reference(answer):
    generator = np.random.default_rng(2)
    own = generator.normal(size=(1000, 40))
    cleaned = np.asarray(answer(own + generator.normal(0, 3, (1000, 1))))
    assert cleaned.shape == own.shape, f"Return time × channel, {own.shape}, not {cleaned.shape}."
    error = np.std(cleaned - own)
    assert error < 0.4, f"Your channels are still {error:.1f} SD from their own signals."


# %% tags=["exercise"]
def without_reference(lfp):
    shared = ...
    return lfp - shared


check_reference(without_reference)


# %% [markdown]
# **3.** One steady wave is measured in many windows. Each gives the slopes $(b_1, b_2)$, in seconds
# per millimetre, with noise. The mean of the windows' speeds is a poor estimate, since one nearly
# flat plane can ruin it. Average something better, and return the speed in mm/s. `slopes` is window
# × 2.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 3
@exercise(hint="Noise cancels in the mean of b1, and in the mean of b2. Divide only at the end.")
def check_speed(answer):
    noise = np.random.default_rng(2).normal(0, 0.005, (5000, 2))
    for slopes, planted_speed in [((0.003, 0.004), 200), ((-0.0025, 0), 400)]:
        found = answer(slopes + noise)
        message = f"The wave travels at {planted_speed} mm/s, but you found {found:.0f}."
        assert abs(found / planted_speed - 1) < 0.1, message


# %% tags=["exercise"]
def steady_speed(slopes):
    return ...


check_speed(steady_speed)


# %% [markdown]
# ## Summary
#
# - **Coherence rises in a seizure**, within and across scales, in the paper's model. The model's
#   electrodes lie within 2 cm and the patients' up to 15 cm away, so the slopes are not
#   comparable.
# - **Both scales settle on one direction** in the model. Separate runs agree nearly as well, so
#   this measure shows a common source more than a single wave.
# - **The direction grows steadier**, in five seizures of two other patients and in the model. We
#   cannot repeat the paper's test against the time before onset, since our model has no waves then.
#
# Late consistency is the paper's evidence for a
# [fixed source](../../docs/glossary.md#fixed-source). [The next chapter](multiscale_sources.ipynb)
# weighs it.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def intercepts(distance_mm, coherence):
    slope, left = np.polyfit(distance_mm, coherence, 1)
    right = left + slope * distance_mm.max()
    return left, right


check_intercepts(intercepts)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def without_reference(lfp):
    shared = lfp.mean(axis=1, keepdims=True)
    return lfp - shared  # a wide wave is nearly the same on all channels, so most of it goes too


check_reference(without_reference)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 3
def steady_speed(slopes):
    b1, b2 = slopes.mean(axis=0)  # only for one direction: opposite waves would cancel
    return 1 / np.hypot(b1, b2)


check_speed(steady_speed)
