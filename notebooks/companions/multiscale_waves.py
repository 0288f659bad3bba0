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
# In a seizure, [microelectrodes and a clinical grid lock together](multiscale_coupling.ipynb). Why?
# [Martinet et al. (2017)](../../docs/references.md#martinet-2017), "the paper" here, say that one
# [traveling wave](../../docs/glossary.md#traveling-wave) crosses both, and that its direction grows
# steadier as the seizure goes on. We try that on the human data that we have, and then on their
# model (their Figures 3, 4 and 5e–g).
#
# ![The direction of each wave against time, at the microelectrodes and at the macroelectrodes. The directions scatter in the first half of the seizure, and then settle on the same line at both scales.](../../figures/martinet_two_scales.png)
#
# *The answer, in the paper's model (synthetic data): late in a seizure, yes. For much of it the
# directions scatter. Then both arrays settle on the same one, straight away from the source.*
#
# **You will learn** to measure *direction consistency*, to put a bootstrap interval on it, when
# that interval misleads, and why a comparison with "before the seizure" can be undefined.
#
# **It assumes** [angles as data](../angles.ipynb), [the primer](../00_primer.ipynb), and
# [the last chapter](multiscale_coupling.ipynb) with its four intervals: pre, early, middle and
# late.
#
# **It takes** about 60 minutes with the exercises. It runs in under a minute with `quick = True`.
# At full size it takes a few minutes, most of them for simulations that it shares with the last
# chapter. The text describes the full run.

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
from scipy import ndimage, stats

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.companions.multiscale import INTERVALS, coupling, in_interval
from seizurewaves.compendium.lesson import exercise, play
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.clip import synthetic_clip
from seizurewaves.datasets.examples import ecog_clips, example_seizure, seizure_directions
from seizurewaves.waves.preprocessing import screen

run = Run("multiscale_waves", out, quick, jobs, scheduler)
SCALES = {"micro": "#2a9d6f", "macro": "#d62728"}
LABELS = {"consistency": "Direction consistency", "speed": "Mean speed (mm/s)"}
FIT = {
    "n_electrodes": "Electrodes",
    "p_value": "p",
    "direction_deg": "Direction (°)",
    "speed_mm_s": "Speed (mm/s)",
}
warnings.filterwarnings("ignore", "No plane could be fitted")  # we count such windows below

# %% [markdown]
# ## From delays to a wave
#
# The method is the primer's [group delay](../../docs/glossary.md#group-delay). In each 10 s window,
# the [phase](../../docs/glossary.md#phase) of the [coherence](../../docs/glossary.md#coherence)
# gives every electrode a delay $D$. A [plane fit](../../docs/glossary.md#plane-fit) relates that to
# its place $(x, y)$:
#
# $$D = b_0 + b_1 x + b_2 y .$$
#
# The slopes $(b_1, b_2)$ point in the direction of *travel*; the paper's "source direction" is the
# opposite. The speed is $1/\sqrt{b_1^2 + b_2^2}$, and $b_0$ is just an offset.
#
# `coupling` does this with the settings of 2017. Coherence must pass at 99.5% confidence, and there
# is no clustering. A window holds a wave if at least half the electrodes have a delay, and the
# plane beats a flat one at p < 0.05.
#
# We give it three clips. The first is [synthetic](../../docs/glossary.md#synthetic-data), so we
# know the answer. The folded cell puts the other two in `clips`: a patient's clinical grid
# ([Kramer et al. 2008](../../docs/references.md#kramer-2008); its
# [pitch](../../docs/glossary.md#pitch) is presumed), and the paper's own microelectrodes, in
# another patient.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Load the human clips, or say which are skipped
try:
    clips = {"Clinical grid": screen(ecog_clips()["Seizure 4"])}
except ConnectionError as error:
    clips = {}
    print("The clinical grid is skipped.", error)
if (example := example_seizure()).synthetic:
    print("The microelectrodes are skipped.", *example.notes)
else:
    clips["Microelectrodes"] = screen(example)

# %%
planted = screen(synthetic_clip(direction_deg=30, speed_mm_s=200))
fitted = {name: coupling(clip) for name, clip in clips.items()}

windows = {"Synthetic: 30°, 200 mm/s": coupling(planted).waves.iloc[0]}
windows |= {name: result.waves.iloc[0] for name, result in fitted.items()}
pd.DataFrame(windows).loc[list(FIT)].T.rename(columns=FIT).map("{:.3g}".format)

# %% [markdown]
# The [planted](../../docs/glossary.md#planted) direction comes back. The speed comes back too high,
# as the primer warned; we leave it uncorrected, as published. A direction of `nan` means that the
# plane failed its test. Here are the human delays, with their planes.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Delays against position, in three dimensions, with a flat and a tilted plane. They scatter on the clinical grid, and follow the tilted plane on the microelectrodes."
# Draw the delays and their planes
if fitted:
    figure = plt.figure(figsize=(9, 3.8))
    axes = figure.subplots(1, len(fitted), subplot_kw={"projection": "3d"}, squeeze=False)[0]
    for ax, (name, result) in zip(axes, fitted.items()):
        delay = 1000 * result.delays_s["micro"][0]
        known = np.isfinite(delay)
        (x, y), delay = clips[name].positions[clips[name].good][known].T, delay[known]
        b = np.linalg.lstsq(np.c_[np.ones(len(x)), x, y], delay)[0]
        X, Y = np.meshgrid([x.min(), x.max()], [y.min(), y.max()])
        ax.plot_surface(X, Y, 0 * X + delay.mean(), color="0.7", alpha=0.3, shade=False)
        ax.plot_surface(X, Y, b[0] + b[1] * X + b[2] * Y, color="C1", alpha=0.4, shade=False)
        ax.scatter(x, y, delay, c=delay, cmap="coolwarm", edgecolor="k", linewidth=0.3)
        ax.set(xlabel="x (mm)", ylabel="y (mm)", zlabel="Delay (ms)")
        ax.set_box_aspect(None, zoom=0.88)
        ax.view_init(15, -60)
        ax.locator_params(nbins=3)
        plots.letter(ax, "b" if name == "Clinical grid" else "c", name)
    run.save(figure, "martinet_figure3bc", "public")

# %% [markdown]
# **Figure 3b, c: a poor fit and a good one.** The flat model is grey, and a least-squares plane
# orange; the table's test uses a robust fit. A failed fit means no *plane*, not no wave. The
# chapter on [wave patterns](../wave_patterns.ipynb) maps this grid's
# [flow](../../docs/glossary.md#flow).
#
# ## How steady is the direction?
#
# A source that stays put should send every wave the same way. To measure that, draw each of the $N$
# waves as an arrow of length 1 in its direction $\theta_j$ (as a complex number, $e^{i\theta_j}$),
# and take the length of the mean arrow:
#
# $$\phi = \frac{1}{N}\Bigl|\sum_j e^{i\theta_j}\Bigr|.$$
#
# The paper calls $\phi$ the *direction consistency*. It is our
# [directionality index](../../docs/glossary.md#directionality-index) (DI) under another name: 1 if
# all waves agree, and near 0 if many scatter. But what if there are only a few?
#
# > **Predict.** Two waves head in unrelated directions. What is their consistency, on average?

# %%
toy_rng = np.random.default_rng(1)
for n in (2, 5, 40):
    unrelated = toy_rng.uniform(0, 360, (5000, n))  # 5,000 synthetic sets of n directions
    chance = circular.directionality_index(unrelated, axis=1)
    print(f"{n} unrelated directions: {chance.mean():.2f} ± {chance.std():.2f}")

# %% [markdown]
# More than 0.6, from nothing. Few waves flatter the consistency, and one alone would always give 1.
# So we ask for at least two, and keep count of them.
#
# How far can we trust such a number? We cannot repeat a seizure, but we can imitate repeating it.
# Draw $N$ values from our $N$, with replacement, and compute the number again. Do that 1,000 times,
# and keep the central 95% of the results. That is the paper's
# [bootstrap](../../docs/glossary.md#bootstrap) interval. We try it on synthetic speeds whose true
# mean is 200 mm/s.


# %%
def bootstrap(values, statistic=np.mean):
    """Return a statistic, and the two ends of its 95% interval."""
    values = np.asarray(values)[np.isfinite(values)]
    if len(values) < 2:
        return np.full(3, np.nan)
    redrawn = np.random.default_rng(0).choice(values, (1000, len(values)))
    low, high = np.quantile(statistic(redrawn, axis=1), [0.025, 0.975])
    return np.array([statistic(values), low, high])


mean, low, high = bootstrap(toy_rng.normal(200, 50, size=41))
print(f"Mean {mean:.0f} mm/s, with a 95% interval from {low:.0f} to {high:.0f}")

# %% [markdown]
# Such an interval should miss the truth in about one study in twenty. But the bootstrap takes the
# values to be independent. Ours will come from 10 s windows that start 1 s apart, so neighbours
# share nine tenths of their data.
#
# The toy makes 100 synthetic studies, each of `n_windows` windows that are `window_s` long and
# start 1 s apart. It draws each study's interval, in red if it misses. At 1 s the windows do not
# overlap.
#
# > **Predict.** How many of the 100 will miss with windows of 10 s? Will more windows cure it?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: a bootstrap of overlapping windows
def overlapping(window_s=1, n_windows=41):
    """One study's speeds, and the bootstrap intervals of 100 studies, red where they miss."""
    noise = np.random.default_rng(0).normal(size=(100, n_windows + window_s))
    means = ndimage.uniform_filter1d(noise, window_s, mode="wrap")[:, :n_windows]
    speeds = 200 + 40 * np.sqrt(window_s) * means  # the same spread for every length of window
    _, low, high = np.transpose([bootstrap(study) for study in speeds])
    missed = (low > 200) | (high < 200)
    figure, axes = plt.subplots(1, 2, figsize=(7.5, 3), width_ratios=[1, 1.8], sharey=True)
    axes[0].plot(speeds[0], ".-", color="0.3", linewidth=0.5)
    axes[0].set(xlabel="Window", ylabel="Speed (mm/s)", title="One study", ylim=(70, 330))
    axes[1].vlines(range(100), low, high, colors=np.where(missed, "#d62728", "0.6"))
    axes[1].set(xlabel="Study", title=f"{missed.sum()} of 100 intervals miss the true mean")
    for ax in axes:
        ax.axhline(200, color="k", linestyle=":")
    return plots.stamp(figure, "synthetic data")


play(overlapping, window_s=[1, 2, 5, 10, 20], n_windows=[10, 20, 41, 80])

# %% [markdown]
# At 10 s, more than half miss. With overlap, a study drifts slowly, and can spend most of its time
# on one side of the truth. Its 41 windows hold only five windows' worth of data, but the bootstrap
# counts 41. More windows shrink the error and the interval alike, so they are no cure. Keep that in
# mind for every bar below.
#
# ## Consistency in five human seizures
#
# We want the same few numbers from each interval of each seizure. This function takes them from a
# [wave table](../../docs/glossary.md#wave-table).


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
            "share": part.is_wave.mean(),
            "consistency": circular.directionality_index(part.direction_deg) if n > 1 else np.nan,
            "speed": part.speed_mm_s.mean(),
        }


# %% [markdown]
# The paper's seizures are not public. But [Liou et al. (2017)](../../docs/references.md#liou-2017)
# published the direction of each [discharge](../../docs/glossary.md#discharge) in five others, from
# microelectrode arrays in two patients. They are not this paper's patients, and not its method, so
# they give a second opinion.
#
# `real` holds a wave table for each, from `avg`, the first estimator in their files. Time runs from
# the first discharge to the last, so there is no *pre*.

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
rounded = human.round({"consistency": 2, "speed": 0}).rename(columns=LABELS)
rounded.set_index(["seizure", "interval"]).unstack(sort=False)


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw one seizure, and the means of several
def draw_course(top, bottom, waves, duration, window_s, color):
    """Draw one seizure's directions and speeds, with each interval's bootstrap as a bar."""
    twin = top.twinx()
    plots.angle_axis(top).plot(waves.time_s / duration, waves.direction_deg, ".", c=color, ms=3)
    bottom.plot(waves.time_s / duration, waves.speed_mm_s, ".", color=color, markersize=3)
    for name, (start, end) in INTERVALS.items():
        part = waves[in_interval(waves.time_s, name, duration, window_s=window_s)]
        span = (start + end) / 2 + np.array([-0.11, 0.11])
        consistency = bootstrap(part.direction_deg, circular.directionality_index)
        for ax, (_, low, high) in [(twin, consistency), (bottom, bootstrap(part.speed_mm_s))]:
            ax.fill_between(span, low, high, facecolor="#00000030", edgecolor="0.3", zorder=3)
    twin.set(ylim=(0, 1.03), ylabel="Consistency (bars)")
    twin.spines.right.set_visible(True)
    bottom.set(yscale="log", ylabel="Speed (mm/s)")
    for ax, label in [(top, "d"), (bottom, "e")]:
        plots.letter(ax, label).set_xlabel("Normalised time")


def draw_means(ax, table, measure, color, shift=0.0, label=None):
    """Draw each seizure's value, and the mean over seizures with its bootstrap interval."""
    for k, name in enumerate(INTERVALS):
        values = table.loc[table.interval == name, measure]
        ax.plot([k + shift - 0.06] * len(values), values, ".", color=color, alpha=0.4)
        mean, low, high = bootstrap(values)
        ax.plot([k + shift] * 2, [low, high], color=color)
        ax.plot(k + shift, mean, "o", color=color, label=None if k else label)
    ax.set(xticks=range(4), xticklabels=list(INTERVALS), ylabel=LABELS[measure], xlim=(-0.5, 3.5))


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Direction and speed against time in one human seizure, consistency and speed by interval in all five, and each patient's directions overlaid."
# Draw the five human seizures
if real:
    figure, axes = plt.subplot_mosaic("dfP;egX", figsize=(12, 5.4), width_ratios=[1.4, 1, 1.4])
    longest = max(real.values(), key=len)
    draw_course(axes["d"], axes["e"], longest, longest.time_s.max(), 0, SCALES["micro"])
    plots.letter(axes["d"], "3d", longest.seizure.iloc[0])
    plots.letter(axes["e"], "3e")
    for label, measure in zip("fg", LABELS):
        draw_means(axes[label], human, measure, SCALES["micro"])
        plots.letter(axes[label], f"3{label}").set(xlim=(0.5, 3.5), ylim=(0, None))
    for name, waves in real.items():
        ax = plots.angle_axis(axes[name[0]])
        ax.plot(waves.time_s / waves.time_s.max(), waves.direction_deg, ".", ms=3, label=name)
        plots.letter(ax, "4b", f"Patient {waves.patient.iloc[0]}").set_xlabel("Normalised time")
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), markerscale=3, handletextpad=0)
    run.save(figure, "martinet_human_waves", "public")

# %% [markdown]
# **Figures 3d–g and 4b, in Liou et al.'s patients**, at the small scale only. Normalised time runs
# from 0 at the start of a seizure to 1 at its end. (3d, e) The longest seizure; the grey bars are
# 95% bootstrap intervals for early, middle and late. In 3d they are of consistency, on the
# right-hand axis. (3f, g) All five, with the bootstrap of their mean. (4b) Each patient's seizures,
# overlaid.
#
# Start with 3f. The paper finds that consistency rises, to 0.81 ± 0.16 (mean ± SD) late in the
# seizure, and that a patient's seizures head the same way. Consistency rises in each of these five
# too. But P5's is low early because the direction *turns* (4b), not because it scatters. P5's
# seizures lie on top of each other, and X's two do not. Speed shows no trend common to the five.
#
# ## Both scales, in the model
#
# To compare the scales we need the model again. These are the ten runs of the last chapter,
# analysed with windows of 10 s, and of 2 s for a later check. A macroelectrode's delay is its mean
# delay after the microelectrodes.


# %%
def analysed(simulation, window_s):
    with warnings.catch_warnings(action="ignore"):  # a run may have no wave
        return coupling(*map(simulation.recording, ["micro", "macro"]), window_s=window_s)


n_runs = 1 if quick else 10
duration, padding = (24, (11, 1)) if quick else (100, (40, 5))
scenario = sw.scenarios.martinet_fixed_source(duration, padding)
simulations = run.map(sw.simulate, [(scenario, seed) for seed in range(n_runs)])

results, waves = {}, {}  # waves[10] is one table of every run's 10 s windows
for window_s in (10, 2):
    results[window_s] = run.map(analysed, [(each, window_s) for each in simulations])
    tables = [result.waves.assign(seed=seed) for seed, result in enumerate(results[window_s])]
    waves[window_s] = pd.concat(tables, ignore_index=True)

# %% [markdown]
# > **Predict.** The source lies to the lower left of the electrodes, and is on from time 0. Which
# > way should its waves travel? Will they do so from the start?

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The direction of every wave against time, at the microelectrodes and at the macroelectrodes, with a dotted line for the direction away from the source."
# Draw the directions at both scales
away = circular.bearing(scenario.sources[0].centre_mm, (150, 150))
figure, axes = plt.subplots(1, 2, figsize=(9, 3), sharex=True, sharey=True)
for ax, (scale, color) in zip(axes, SCALES.items()):
    part = waves[10][waves[10].scale == scale]
    ax.plot(part.time_s, part.direction_deg, ".", color=color, markersize=3)
    line = ax.axhline(away, color="k", linestyle=":")
    ax.set(title=f"{scale.title()}electrodes, all runs", xlabel="Time from onset (s)")
plots.angle_axis(axes[0], "Direction of travel (°)").set_xlim(-10, duration)
figure.legend([line], ["Straight away from the source"], loc="outside upper right")
run.save(figure, "martinet_two_scales", "model")

# %% [markdown]
# About 45°, up and to the right, but not all along. The first spread of activity does come from
# that side. Then the sheet breaks into a mosaic of patches, which throw off local waves in all
# directions. Only in the second half does the source take command.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For the model's first run: each macroelectrode's delay, the direction and the speed against time, and a map of mean delays with an arrow for each scale. Also the directions of all runs."
# Draw the first run's delays and waves
first = results[10][0]
figure, axes = plt.subplot_mosaic("ade;Pbb", figsize=(12, 5.8))
limits = {"cmap": "coolwarm", "clim": (-100, 100)}
delays = 1000 * first.delays_s["macro"]
image = axes["a"].pcolormesh(first.times_s / duration, range(1, 10), delays.T, **limits)
figure.colorbar(image, label="Delay (ms)")
plots.letter(axes["a"], "3a").set(xlabel="Normalised time", ylabel="Macroelectrode")
draw_course(axes["d"], axes["e"], first.waves.query("scale == 'macro'"), duration, 10, "#d62728")
for label in "de":
    plots.letter(axes[label], f"3{label}", "Macroelectrodes").set_xlim(axes["a"].get_xlim())
inside, xy = (
    (first.times_s > 0) & (first.times_s < duration),
    simulations[0].recording("macro").positions,
)
image = plots.array_map(axes["P"], xy, pd.DataFrame(delays[inside]).mean().to_numpy(), **limits)
figure.colorbar(image, label="Mean delay (ms)")
for scale, part in first.waves[first.waves.time_s.between(0, duration)].groupby("scale"):
    heading, length = np.radians(circular.mean(part.direction_deg)), 9 + 6 * (scale == "macro")
    step = length * np.nan_to_num([np.cos(heading), np.sin(heading)])
    axes["P"].arrow(*xy.mean(axis=0), *step, width=0.5, color=SCALES[scale], label=scale)
plots.letter(axes["P"], "4a").legend(loc="center right", bbox_to_anchor=(-0.3, 0.5), handlelength=1)
for _, part in waves[10].query("scale == 'micro'").groupby("seed"):
    axes["b"].plot(part.time_s / duration, part.direction_deg, ".", markersize=3)
plots.letter(plots.angle_axis(axes["b"]), "4b", "Microelectrodes, a colour for each run")
axes["b"].set(xlabel="Normalised time", xlim=axes["a"].get_xlim())
run.save(figure, "martinet_figure3", "model")

# %% [markdown]
# **Figures 3a, d, e and 4a, b, for the model.** All but 4b show the first run. In 3a, blue is ahead
# of the microelectrodes, red is behind them, and white means that no delay could be measured. In 4a
# the arrows are each scale's [mean direction](../../docs/glossary.md#mean-direction) of travel. The
# bars in 3d and e are bootstraps of overlapping windows, as published, so they are too narrow.
#
# As a check on 3d and e: for the window that we call 80–90 s, the authors' own example output gives
# 44° and 218 mm/s at the macroelectrodes.
#
# ### Count the waves first
#
# Now all runs, interval by interval. A 10 s window can straddle two intervals, and the paper does
# not say where it then belongs. Our rule is to leave it out. We also try counting it where its
# centre lies, and the paper's own check with windows of 2 s (7
# [tapers](../../docs/glossary.md#multitaper)).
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

counts = table.groupby(["rule", "scale", "interval"])[["waves", "windows"]].sum()
in_words = counts.waves.astype(str) + " of " + counts.windows.astype(str)
in_words.unstack()[list(INTERVALS)]

# %% [markdown]
# **Under our rule, *pre* is empty.** At rest each node follows its own noise, so too few pairs are
# coherent to fit a plane. With no wave there is no direction and no speed.
#
# Yet the paper has a value for each of its ten runs. The rows "by centre" show one way to get some:
# a window centred just before onset already contains the seizure's first seconds. Such waves are no
# baseline.
#
# ### One wave, or two?
#
# If the small wave is a piece of the large one, the two should head the same way *in the same
# window*. So we subtract their directions wherever both exist. But two separate waves from one
# source would agree too. As a control, we pair each run's microelectrodes with the *next* run's
# macroelectrodes: the same source and time, but not the same wave.

# %%
during = waves[10][waves[10].time_s.between(0, duration)]
both = during.pivot(index=["seed", "time_s"], columns="scale", values="direction_deg").dropna()
differences = circular.wrap(both.micro - both.macro)

offset = circular.mean(differences)
agreement = circular.directionality_index(differences)
print(f"Same run: {len(both)} windows differ by {offset:.1f}° on average; DI {agreement:.2f}.")
if n_runs > 1:
    next_macro = both.macro.rename(lambda seed: (seed - 1) % n_runs, level="seed")
    crossed = circular.wrap((both.micro - next_macro).dropna())
    print(f"Next run: {len(crossed)} windows; DI {circular.directionality_index(crossed):.2f}.")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Consistency and mean speed by interval at both scales, and a histogram around a circle of the difference in direction between the scales."
# Draw consistency, speed and the differences
figure, axes = plt.subplot_mosaic("efg", figsize=(11, 3.2), per_subplot_kw={"g": {"polar": True}})
ours, before = table[table.rule == "10 s"], counts.loc["10 s"].xs("pre", level=1).sum()
for label, measure in zip("ef", LABELS):
    for (scale, color), shift in zip(SCALES.items(), (-0.15, 0.15)):
        draw_means(axes[label], ours[ours.scale == scale], measure, color, shift, scale)
    words = f"{before.waves} waves\nin {before.windows}\nwindows"
    axes[label].text(0.125, 0.5, words, ha="center", size=8, transform=axes[label].transAxes)
    plots.letter(axes[label], label)
axes["e"].set_ylim(0, 1.05)
axes["e"].legend(loc="lower right")
axes["f"].axhspan(100, 300, color="0.92", zorder=0)
axes["f"].set_ylim(0, None)
plots.polar_histogram(axes["g"], differences, "0.3")
plots.letter(axes["g"], "g").set_xlabel("Micro minus macro direction")
run.save(figure, "martinet_figure5efg", "model")

# %% [markdown]
# **Figure 5e–g**, of which g is the analysis of Figure 4c. Each small dot is a run. Bars are
# bootstrap intervals over runs, and the grey band is the 100–300 mm/s that the speed approaches in
# the paper's model.
#
# The differences in g crowd around 0°, but only the excess of their DI over the control's speaks
# for *one* wave. Be wary too of the early values in e and f. Few waves flatter the consistency, and
# a nearly flat plane gives a huge speed. So count the windows behind each mean.

# %%
speeds = {}
for scale, of_scale in waves[10].groupby("scale"):
    for interval in ("early", "middle", "late"):
        part = of_scale[in_interval(of_scale.time_s, interval, duration)]
        speeds[scale, interval] = {
            "Waves per run": part.is_wave.sum() / n_runs,
            "Windows with a wave (%)": 100 * part.is_wave.mean(),
            "Mean (mm/s)": part.speed_mm_s.mean(),
            "Median (mm/s)": part.speed_mm_s.median(),
            "Fastest (mm/s)": part.speed_mm_s.max(),
        }
pd.DataFrame(speeds).T.round(1)

# %% [markdown]
# The mosaic's local waves need not cross the whole macroelectrode array. A test at p < 0.05 passes
# about one plane in twenty all the same. The early share at the macroelectrodes is about that low,
# so those "waves" may be no more than chance, and their speed is not a wave's.
#
# Even a true wave's speed is inflated by this method. Here are the first run's last ten seconds,
# without and with the primer's correction.

# %%
ending = simulations[0].recording("macro").between(duration - 10, duration)
for label, correct in [("As published", False), ("Corrected", True)]:
    estimate = sw.group_delay(ending, cluster=False, correct_speed=correct)
    print(f"{label}: {estimate.speed_mm_s.median():.0f} mm/s")

# %% [markdown]
# So to match the paper's speed is to match its method, and not to know the speed of the wave.
#
# ## Before against during
#
# The paper's t-test sets *pre* against the other three intervals, for the number of waves, their
# consistency and their speed. Our *pre* is shorter than the rest, so we compare waves per window.
#
# Where *pre* has no values, that test is undefined. So we add one that needs none: *late* against
# *early*, paired by seizure. Those two do not overlap.


# %%
def compare(values):
    """Test a table with a row per seizure and a column per interval."""
    values = values.reindex(columns=list(INTERVALS))
    pre = values.pre.dropna()
    rest = values[["early", "middle", "late"]].stack().dropna()
    change = (values.late - values.early).dropna()
    with warnings.catch_warnings(action="ignore"):  # too few values give NaN
        return {
            "runs with pre": len(pre),
            "pre": pre.mean(),
            "during": rest.mean(),
            "p, as published": stats.ttest_ind(rest, pre).pvalue if len(pre) > 1 else np.nan,
            "late − early": change.mean(),
            "p, paired": stats.ttest_1samp(change, 0).pvalue,
        }


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Run both tests for each measure, rule and scale, and on the five human seizures
tests = {
    (measure, rule, scale): compare(part.pivot(index="seed", columns="interval", values=measure))
    for measure in ("share", *LABELS)
    for (rule, scale), part in table.groupby(["rule", "scale"])
}
for measure in LABELS if real else ():
    by_seizure = human.pivot(index="seizure", columns="interval", values=measure)
    tests[measure, "Liou et al.", "micro"] = compare(by_seizure)
tests = pd.DataFrame(tests).T.sort_index()
readable = tests.rename(index={"share": "Waves per window"} | LABELS)
readable.map(lambda value: "–" if np.isnan(value) else f"{value:.3g}")

# %% [markdown]
# Start with the row for consistency, 10 s, micro. A dash marks what cannot be computed: with no
# *pre*, the published test cannot be run. The last two columns ask instead whether consistency
# rises *within* the seizure. At the microelectrodes it does. The macroelectrodes have too few early
# waves to tell.
#
# Read the rows "by centre" with care. A few windows that share one event all point one way, which
# makes *pre* look perfectly consistent. And the five human seizures come from two patients, so
# their p-values speak of those two alone.
#
# What would these tests say on a [null](../../docs/glossary.md#null), with nothing there? The
# folded cell makes 1,000 synthetic studies of ten runs whose waves never change. Each value is
# smoothed over ten seconds, as overlapping windows are. About half the windows hold a wave, before
# onset too. `nulls` holds each measure, by study, run and interval.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Make 1,000 synthetic studies in which nothing changes
rng, seconds = np.random.default_rng(0), np.arange(-35, 96)
noise = 10**0.5 * ndimage.uniform_filter1d(rng.normal(size=(3, 1000, 10, 131)), 10, mode="wrap")
masks = np.array([in_interval(seconds, name, 100) for name in INTERVALS], dtype=float).T
found, speed = noise[0] > 0, 200 * np.exp(0.3 * noise[2])
n = np.where(found @ masks > 1, found @ masks, np.nan)  # "@ masks" sums over each interval
nulls = {
    "Waves per window": found @ masks / masks.sum(axis=0),
    "Consistency": np.abs(found * np.exp(1j * noise[1]) @ masks) / n,
    "Speed": found * speed @ masks / n,
}
late_speeds, true_speed = speed[..., masks[:, 3] > 0], speed.mean()

# %%
alarms = {}
for measure, null in nulls.items():
    pre, early, late = null[..., 0], null[..., 1], null[..., 3]
    rest = null[..., 1:].reshape(1000, 30)
    published = stats.ttest_ind(rest, pre, axis=1, nan_policy="omit").pvalue
    paired = stats.ttest_rel(late, early, axis=1, nan_policy="omit").pvalue
    alarms[measure] = {"As published": np.mean(published < 0.05), "Paired": np.mean(paired < 0.05)}
pd.DataFrame(alarms).rename_axis("False alarms").map("{:.1%}".format)

# %% [markdown]
# Each share should be near 5%. The published test is somewhat too eager. The paired one is sound on
# this null, whose early and late intervals hold equally many waves.
#
# The same studies can test a cure for the toy's trouble: redraw whole *runs*, which are
# independent, in place of windows. `late_speeds` holds their late speeds by study, run and window,
# and `true_speed` the mean that they should find.

# %%
samples = {"one run's windows": late_speeds[:, 0], "ten runs' means": late_speeds.mean(axis=2)}
for name, studies in samples.items():
    _, low, high = np.transpose([bootstrap(study) for study in studies])
    missed = (low > true_speed) | (high < true_speed)
    print(f"A bootstrap of {name} misses the truth {missed.mean():.0%} of the time.")

# %% [markdown]
# The bootstrap over runs is much nearer to 5%, though ten values leave it somewhat narrow too. That
# is the kind drawn in Figure 5e and f.
#
# ## Does the window matter?
#
# A finding should not hang on one setting. The paper says that 2 s windows gave "qualitatively
# similar results". Here are both.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Coherence, waves per window, consistency and speed by interval, at both scales, with solid lines for 10 s windows and dashed lines for 2 s windows."
# Draw four measures for both lengths of window
figure, axes = plt.subplots(1, 4, figsize=(12, 3))
chosen = table[table.rule != "10 s, by centre"].rename(columns={"rule": "window"})
coherence = pd.DataFrame(
    (f"{w} s", scale, name, r.pairs[kind][1][in_interval(r.times_s, name, duration, window_s=w)])
    for w, each in results.items()
    for r in each
    for name in INTERVALS
    for scale, kind in [("micro", "micro"), ("macro", "cross")]
).set_axis(["window", "scale", "interval", "coherence"], axis=1)
coherence["coherence"] = coherence.coherence.map(np.mean)
names = {"coherence": "Coherence with microelectrodes", "share": "Waves per window"} | LABELS
for ax, (measure, label) in zip(axes, names.items()):
    data = coherence if measure == "coherence" else chosen
    style = {"hue": "scale", "style": "window", "palette": SCALES, "markers": True, "seed": 0}
    sns.lineplot(data, x="interval", y=measure, **style, legend=ax is axes[1], ax=ax)
    ax.set(xlabel="", ylabel=label, ylim=(0, None))
sns.move_legend(axes[1], "upper left", fontsize=8)
run.save(figure, "martinet_windows", "model")

# %% [markdown]
# Bands are bootstrap intervals over runs. Compare trends, not levels: seven tapers give more
# coherence by chance than 39. The trends are much alike, except in the macroelectrodes' early
# consistency, which rests on a handful of waves.
#
# ## Against the paper
#
# These are this chapter's rows of the [scorecard](../../docs/glossary.md#scorecard). A rise in
# consistency counts as found only if the paper's test can be run under our rule, and shows one.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Score the model and the five human seizures
means = ours.groupby(["scale", "interval"]).speed.mean()
for scale in SCALES:
    row = tests.loc["consistency", "10 s", scale]
    rises = row.during > row.pre and row["p, as published"] < 0.05
    run.score({f"consistency_rises_{scale}": rises})
    run.score({f"late_speed_in_range_{scale}": 100 <= means[scale, "late"] <= 300})
    run.score({f"speeds_in_range_{scale}": means[scale].drop("pre").between(50, 400).all()})
run.score({"scales_aligned": abs(offset) < 45})
if real:
    ends = human[human.interval == "late"]
    run.score({"late_consistency_patients": ends.consistency.mean()})
    run.score({"late_consistency_patients_sd": ends.consistency.std()})
    run.score({"late_speed_patients": ends.speed.mean()})
run.finish(seeds=[0, n_runs - 1])

# %% [markdown]
# ## What this cannot show
#
# No public recording has both scales, so their agreement rests here on the model alone, where both
# arrays sample one flat sheet. The paper's counts and p-values for its patients are out of reach.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** Someone compares the scales by their mean directions alone. But two arrays can agree on
# average, and never in the same window. Return a number that is 1 if the scales agree in every
# window, 0 if they are unrelated, and −1 if they are always opposite: the mean cosine of their
# difference. Directions are in degrees, and NaN where there is no wave.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="np.cos takes radians, and np.nanmean skips the windows without a wave.")
def check_agreement(answer):
    micro = np.array([10, 175, -100, np.nan, 60, -170])
    for turn, expected in [(0, 1), (180, -1), (60, 0.5), (np.array([90, -90] * 3), 0)]:
        macro = circular.wrap(micro + turn)
        macro[0] = np.nan
        found = answer(micro, macro)
        message = f"Differences of {turn}° should give {expected}, not {found:.2f}."
        assert abs(found - expected) < 0.01, message


# %% tags=["exercise"]
def mean_cosine(micro_deg, macro_deg):
    return ...


check_agreement(mean_cosine)


# %% [markdown]
# **2.** One steady wave is measured in many windows. Each gives the slopes $(b_1, b_2)$, in seconds
# per millimetre, with noise. The mean of the windows' speeds is a poor estimate, since one nearly
# flat plane can ruin it. Average something better, and return the speed in mm/s. `slopes` is window
# × 2.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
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
# **3.** You have only one seizure, so you cannot redraw runs. Mend the bootstrap another way.
# `values` come from windows that are `window_s` long and start 1 s apart. Hand `bootstrap` only
# windows that do not overlap, and as many of those as you can.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 3
@exercise(hint="values[::3] keeps every third value. Which is the next window clear of the first?")
def check_thinned(answer):
    noise = np.random.default_rng(3).normal(size=(40, 400))
    for window_s in (4, 10):
        studies = ndimage.uniform_filter1d(noise, window_s, mode="wrap")
        _, low, high = np.transpose([answer(study, window_s) for study in studies])
        ratio = np.mean(high - low) / (2 * 1.96 / np.sqrt(400))  # 400 independent seconds
        message = f"With {window_s} s windows, your interval is {ratio:.2f} times the right width."
        assert 0.85 < ratio < 1.15, message


# %% tags=["exercise"]
def thinned_bootstrap(values, window_s):
    apart = ...
    return bootstrap(apart)


check_thinned(thinned_bootstrap)


# %% [markdown]
# ## Summary
#
# - In the model both scales settle on one direction. We have no such recording from a patient.
# - Consistency and speed exist only where there are waves, and a few waves flatter the consistency.
#   Count the waves first.
# - Resample seizures, not overlapping windows.
# - Late consistency is the paper's evidence for a
#   [fixed source](../../docs/glossary.md#fixed-source).
#   [The next chapter](multiscale_sources.ipynb) weighs it.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def mean_cosine(micro_deg, macro_deg):
    return np.nanmean(np.cos(np.radians(micro_deg - macro_deg)))  # a cosine needs no wrapping


check_agreement(mean_cosine)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def steady_speed(slopes):
    b1, b2 = slopes.mean(axis=0)  # only for one direction: opposite waves would cancel
    return 1 / np.hypot(b1, b2)


check_speed(steady_speed)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 3
def thinned_bootstrap(values, window_s):
    apart = values[::window_s]  # of 41 windows of 10 s this leaves five, too few to trust
    return bootstrap(apart)


check_thinned(thinned_bootstrap)
