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
# # Do the small and the large scale lock together in a seizure?
#
# A [Utah array](../../docs/glossary.md#utah-array) of microelectrodes sees 4 mm of
# [cortex](../../docs/glossary.md#cortex). A clinical grid of macroelectrodes
# ([ECoG](../../docs/glossary.md#ecog)) sees centimetres, but coarsely. Are they watching the same
# event? [Martinet et al. (2017)](../../docs/references.md#martinet-2017), "the paper" in this
# chapter and the next two, recorded seizures with both at once.
#
# ![Left: two seconds at a microelectrode and a macroelectrode, unrelated before the seizure and in one rhythm late in it. Right: coherence between the scales against distance, low before the seizure and high late in it.](../../figures/martinet_locking.png)
#
# *The answer, in the paper's model ([synthetic data](../../docs/glossary.md#synthetic-data)): yes.
# Before a seizure, each electrode goes its own way. Late in it they share one rhythm, and their
# coherence is high across the 2 cm that we sample.*
#
# That is the first of three steps in the paper's case for a
# [fixed source](../../docs/glossary.md#fixed-source), one of the two theories that
# [Schlafly et al. (2022)](../../docs/references.md#schlafly-2022) set out to reconcile. Here we
# follow its Figures 1, 2 and 5d, and our panels keep its numbers and letters. Then come
# [the waves](multiscale_waves.ipynb), and [their source](multiscale_sources.ipynb).
#
# **You will learn** to read a coherogram, to sum up how coherence falls with distance, and to check
# a t-test whose samples are not independent.
#
# **It assumes** the part on coherence in [the primer](../00_primer.ipynb),
# [the cortex model](../01_simulation_validation.ipynb), and the t-test.
#
# **It takes** about 45 minutes with the exercises. It runs in under a minute with `quick = True`,
# and in a few minutes at full size. The text describes the full run.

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
from scipy import signal, stats
from scipy.spatial.distance import pdist, squareform

import seizurewaves as sw
from seizurewaves import plots
from seizurewaves.companions.multiscale import INTERVALS, coupling, distance_fit, in_interval
from seizurewaves.compendium.lesson import exercise, play
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.examples import ecog_clips, example_seizure
from seizurewaves.filters import bandpass
from seizurewaves.waves.coherence import coherence_threshold, coherency
from seizurewaves.waves.preprocessing import screen

run = Run("multiscale_coupling", out, quick, jobs, scheduler)
SCALES = {"micro": "#2a9d6f", "macro": "#d62728"}
SHADES = dict(zip(INTERVALS, ["0.6", "#f4a6b7", "#d62728", "#67001f"]))
HEADINGS = {"left": "Left intercept", "right": "Right intercept", "slope": "Slope (per mm)"}
PAIRS = {"cross": "Across scales", "micro": "Between microelectrodes"}
warnings.filterwarnings("ignore", "No plane could be fitted")  # waves are the next chapter's topic
if quick:
    warnings.simplefilter("ignore", RuntimeWarning)  # one run has no spread

# %% [markdown]
# ## One discharge at each scale, in patients
#
# Look before you compute. Of the paper's seven seizures, only ten seconds from one microelectrode
# array are public. We add three clips from another patient's clinical grid
# ([Kramer et al. 2008](../../docs/references.md#kramer-2008)), whose
# [pitch](../../docs/glossary.md#pitch) and unit of voltage are not on record, so we presume 10 mm
# and µV. The two were **not recorded together**.
#
# The folded cell puts these recordings in `clips`, by name. From each scale we then draw one
# [discharge](../../docs/glossary.md#discharge): the one in which the mean voltage falls most
# steeply.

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


def discharge(clip):
    """Return times in ms from the steepest fall, and the good channels' voltages around it."""
    lfp, half = bandpass(clip.lfp[:, clip.good], clip.fs, (1, 50)), round(0.2 * clip.fs)
    first = np.diff(lfp.mean(axis=1))[half:-half].argmin()
    return 1000 * np.arange(-half, half) / clip.fs, lfp[first : first + 2 * half]


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="One discharge on a clinical grid and one on a microelectrode array, each as voltage traces and as six maps a few milliseconds apart."
# Draw one discharge at each scale
shown = [name for name in ("Grid, seizure 4", "Microelectrodes") if name in clips]
if shown:
    moments = [-32, -16, 0, 8, 16, 24]
    figure = plt.figure(figsize=(12, 2.3 * len(shown)))
    axes = figure.subplots(len(shown), 7, width_ratios=[2.6] + [1] * 6, squeeze=False)
    for (trace, *maps), name in zip(axes, shown):
        (times, lfp), xy = discharge(clips[name]), clips[name].positions[clips[name].good]
        trace.plot(times, lfp[:, ::5], color="0.2", linewidth=0.5)
        plots.letter(trace, "c", name).set(xlabel="Time (ms)", ylabel="Voltage (µV)")
        limit = np.quantile(np.abs(lfp), 0.99)
        for ax, moment in zip(maps, moments):
            trace.axvline(moment, color="C0", linewidth=0.6)
            values = lfp[np.abs(times - moment).argmin()]
            image = plots.array_map(ax, xy, values, cmap="RdBu_r", clim=(-limit, limit))
            plots.letter(ax, "d" if ax is maps[0] else "", f"{moment} ms")
            if ax is not maps[0]:
                ax.set(ylabel="", yticks=[])
        figure.colorbar(image, ax=maps, label="Voltage (µV)", shrink=0.7)
    run.save(figure, "martinet_figure1cd", "public")

# %% [markdown]
# **Figure 1c, d, in two patients.** (c) Every fifth channel, at 1–50 Hz. (d) The voltage at the
# blue lines, spaced as in the paper. Look for a fall that starts on one side of the small array and
# crosses it. On the grid, the paper finds such order only among some of the electrodes.
#
# ## How much do two signals share?
#
# We need a number for "these two electrodes see the same thing". Correlation will not do, because a
# wave reaches one of them later, and a delay can turn a correlation to zero.
# [Coherence](../../docs/glossary.md#coherence) allows for a delay. At the frequency $f$ it is
#
# $$C(f) = \frac{|S_{xy}(f)|}{\sqrt{S_{xx}(f)\,S_{yy}(f)}} .$$
#
# $S_{xx}$ and $S_{yy}$ are the powers of the signals $x$ and $y$. $S_{xy}$ is their
# *cross-spectrum*: one's Fourier transform times the complex conjugate of the other's. Each is
# averaged over $K = 39$ [tapers](../../docs/glossary.md#multitaper) of a 10 s window, as in the
# primer. So this $C$ is the magnitude of the primer's coherency. We then average it over 1–13 Hz.
#
# Try it on synthetic signals. Each takes a known share of its power from a common source, and the
# rest from noise of its own. In theory, their coherence equals that share.
#
# > **Predict.** The second signal gets the common part 20 ms late. Will the coherence still match
# > the share? And what will it be when nothing is shared?

# %%
toy_rng = np.random.default_rng(1)
common, own_x, own_y = toy_rng.normal(size=(3, 1000))  # 10 s of each, at 100 Hz

for share in (0.9, 0.5, 0.0):
    x = np.sqrt(share) * common + np.sqrt(1 - share) * own_x
    y = np.sqrt(share) * np.roll(common, 2) + np.sqrt(1 - share) * own_y  # 2 samples late
    _, (_, with_x) = coherency(np.column_stack([x, y]), fs=100, reference=0)
    correlation = np.corrcoef(x, y)[0, 1]
    print(f"Share {share}: coherence {np.abs(with_x).mean():.2f}, correlation {correlation:.2f}")

# %% [markdown]
# The delay hides the common part from the correlation, but not from the coherence. Yet a share of 0
# does not give 0. A magnitude is never negative, so its chance errors cannot cancel. They leave a
# *floor* of about $\sqrt{\pi / (4K)}$, which is 0.14 for 39 tapers, give or take a few hundredths
# in one window. A coherence near that means "nothing shared".
#
# ## Coherence against distance
#
# An array has thousands of pairs. To sum them up, the paper plots each pair's coherence against its
# distance $d$, and fits a line:
#
# $$C = C_0 + b\,d .$$
#
# The line's height $C_0$ at distance zero is the *left intercept*. Its height at the largest
# distance is the *right intercept*, and $b$ is its slope.
#
# Get a feel for these in the toy. Sixteen electrodes in a square record activity that stays alike
# over a distance of about `reach_mm`. Widen the reach, and watch which end of the line moves most.
# Then raise `own_noise`, the share of each electrode's power that no other sees.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: coherence against distance
def coherence_line(reach_mm=8, own_noise=0.1):
    """Signals on four electrodes of a grid, and each pair's coherence against distance, with a line."""
    places = 4.0 * np.indices((4, 4)).reshape(2, -1).T
    distance = pdist(places)
    alike = (1 - own_noise) * squareform(np.exp(-distance / reach_mm)) + np.eye(16)
    lfp = np.random.default_rng(0).normal(size=(1000, 16)) @ np.linalg.cholesky(alike).T
    values = np.abs(coherency(lfp, 100, np.arange(16))[1]).mean(axis=2)[np.triu_indices(16, 1)]
    fit = distance_fit(distance, values)
    figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3))
    slow = bandpass(lfp[:, :4], 100, (1, 13))[400:600]
    left.plot(np.arange(200) / 100, slow + 2 * np.arange(4), color="0.2", linewidth=0.8)
    left.set(xlabel="Time (s)", ylabel="Place (mm)", title="Four of the electrodes")
    left.set_yticks([0, 2, 4, 6], [0, 4, 8, 12])
    right.plot(distance, values, ".", color="0.6")
    right.plot([0, distance.max()], [fit["left"], fit["right"]], "o-", color="k")
    right.axhline(np.sqrt(np.pi / (4 * 39)), color="0.5", linestyle=":")
    right.set(xlabel="Distance (mm)", ylabel="Coherence (dotted: floor)", ylim=(0, 1.05))
    right.set_title(f"Intercepts: left {fit['left']:.2f}, right {fit['right']:.2f}")
    return plots.stamp(figure, "synthetic data")


play(coherence_line, reach_mm=[1, 2, 4, 8, 16, 32, 64, 128, 256], own_noise=[0, 0.1, 0.3, 0.6, 0.9])

# %% [markdown]
# As the reach grows, the left end lifts first, because neighbours are the first to share. The right
# end leaves the floor only when the activity spans the array. Noise of each electrode's own pulls
# the whole line down. So *both* intercepts high means one strong signal everywhere.
#
# ## Coherence against distance, in patients
#
# The package's `coupling` measures every pair in a recording, in one 10 s window after another.
# Each human clip holds just one window. `distance_fit` then fits the line.

# %%
real, fits = {}, {}
for name, clip in clips.items():
    distance, by_window = coupling(clip).pairs["micro"]  # pairs within the one array given
    real[name] = distance, by_window[0]
    fits[name] = distance_fit(distance, by_window[0])

pd.DataFrame(fits).T.rename(columns=HEADINGS).round(4)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Coherence against distance for every pair of electrodes in each human clip, with a fitted line that falls from left to right."
# Draw the pairs and their lines
if real:
    figure, axes = plt.subplots(1, len(real), figsize=(11, 2.8), sharey=True, squeeze=False)
    for ax, (name, (distance, values)) in zip(axes[0], real.items()):
        ax.plot(distance, values, ".", color="0.6", markersize=2)
        ax.plot([0, distance.max()], [fits[name]["left"], fits[name]["right"]], "o-", color="k")
        plots.letter(ax, "2c" if name == "Microelectrodes" else "", name).set_xlabel(
            "Distance (mm)"
        )
    axes[0, 0].set(ylabel="Coherence, 1–13 Hz", ylim=(0, 1.1))
    run.save(figure, "martinet_human_coherence", "public")

# %% [markdown]
# **Figure 2c, for one window**, and the same within the clinical grid. Mind the two scales of
# distance. Compare one patient's two seizures on the grid with the clip from before one: the
# paper's claim is that both intercepts rise. Three clips can illustrate that, but not test it.
#
# An intercept is the end of a straight line, not a coherence. So it can exceed 1, or fall below the
# floor.
#
# ## Both scales at once, in the 2017 model
#
# We cannot rerun the paper's results on patients, so for both scales at once we turn to its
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
# run it ten times with new noise, and trust only what the runs share.

# %%
n_runs = 1 if quick else 10
duration, padding = (24, (11, 1)) if quick else (100, (40, 5))  # padding: s before and after
scenario = sw.scenarios.martinet_fixed_source(duration, padding)
simulations = run.map(sw.simulate, [(scenario, seed) for seed in range(n_runs)])

# %% [markdown]
# `run.map` calls a function once for each tuple of arguments, and keeps the results on disk. We use
# it again to give both arrays of each run to `coupling`, which starts a new window every second.


# %%
def analysed(simulation, window_s):
    with warnings.catch_warnings(action="ignore"):  # a run may have no wave
        return coupling(*map(simulation.recording, ["micro", "macro"]), window_s=window_s)


results = run.map(analysed, [(simulation, 10) for simulation in simulations])
times = results[0].times_s  # the centre of each window

# %% [markdown]
# Before we average anything, look at one pair in full. A *coherogram* shows $C(f)$ window by
# window, with time across and frequency up. We take the central microelectrode of the first run,
# and the macroelectrode in the corner that faces the source.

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

# %% [markdown]
# Which of these values are more than chance? Unrelated signals exceed $\sqrt{1 - \alpha^{1/(K-1)}}$
# with probability $\alpha$. The paper takes $\alpha = 0.005$, and calls a higher value
# *significant*.
#
# It also divides a seizure into four intervals: *pre* (before onset), *early* (the first half),
# *middle* (the central half) and *late* (the second half). `in_interval` picks the windows that lie
# wholly inside one.
#
# > **Predict.** What share of the coherogram should be significant before onset, if the two
# > electrodes share nothing then?

# %%
significant = coherogram > coherence_threshold(confidence=0.995)
for interval in INTERVALS:
    inside = in_interval(times, interval, duration)
    print(f"{interval}: {significant[:, inside].mean():.1%} of the coherogram is significant")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The model's two arrays, and against time: firing at each scale, a coherogram of one pair, its mean, and the coherence of all pairs of microelectrodes."
# Draw the first run and its coherogram
recordings, heights = {"macro": macro, "micro": micro}, [1, 1, 1.4, 1, 1.4]
figure, axes = plt.subplot_mosaic(
    "ab;aB;.e;.f;.g", figsize=(10, 7.5), width_ratios=[1, 3], height_ratios=heights
)
for (scale, recording), label in zip(recordings.items(), "bB"):
    size = {"macro": 9, "micro": 3}[scale]
    axes["a"].plot(*recording.positions.T, "o", color=SCALES[scale], markersize=size)
    axes[label].plot(recording.times, -recording.lfp[:, 4], color=SCALES[scale], linewidth=0.5)
    axes[label].set_ylabel(f"{scale} (Hz)")
plots.letter(axes["a"], "a").set(aspect="equal", xlabel="x (mm)", ylabel="y (mm)")
axes["a"].margins(0.15)
for k, (name, span) in enumerate(INTERVALS.items()):
    axes["b"].plot(duration * np.array(span), [32 + 3 * (k % 2)] * 2, c=SHADES[name], label=name)
figure.legend(loc="outside upper right", ncols=4)
colors = {"vmin": 0, "vmax": 1, "cmap": "magma_r"}
axes["e"].pcolormesh(times, frequencies, np.where(significant, coherogram, np.nan), **colors)
axes["f"].plot(times, coherogram[frequencies <= 13].mean(axis=0), color="k")
image = axes["g"].pcolormesh(times, range(1, 37), results[0].pairs["micro"][1].T, **colors)
figure.colorbar(image, ax=[axes[label] for label in "efg"], label="Coherence", shrink=0.6)
for label in "bBefg":
    plots.letter(axes[label], label.strip("B")).set_xlim(-padding[0], duration + padding[1])
axes["e"].set_ylabel("Frequency (Hz)")
axes["f"].set(ylabel="Coherence,\n1–13 Hz", ylim=(0, 1))
axes["g"].set(xlabel="Time (s)", ylabel="Microelectrode pair")
run.save(figure, "martinet_figure1", "model")

# %% [markdown]
# Chance alone gives about 0.5%, and *pre* is near that. In the seizure the share is many times
# higher.
#
# **Figure 1a, b, e–g, for the model.** (a) The electrodes: macro in red, micro in green. (b) Firing
# at the centre of each array, under bars for the four intervals; this is also Figure 5b. (e) The
# coherogram, blank where it is not significant. (f) Its mean over 1–13 Hz. (g) That mean for all
# pairs of microelectrodes.
#
# Look for two rises: one when activity first reaches the electrodes, 11 cm from the source, and one
# when it turns into a steady rhythm. Two things can fool you. A window sees 5 s ahead of its
# centre, so the first rise can seem to precede onset. And stripes above 13 Hz need not be rhythms:
# where a signal has little power of its own, a large slow step leaks into every frequency.
#
# Now all pairs and all runs. We average each pair's coherence over an interval, and fit our line.
# Coherence *across* scales is the mean between one macroelectrode and all the microelectrodes.

# %%
rows = []
for seed, result in enumerate(results):
    for kind in ("cross", "micro"):  # across scales, and between microelectrodes
        distance, by_window = result.pairs[kind]
        for interval in INTERVALS:
            mean = by_window[in_interval(times, interval, duration)].mean(axis=0)
            row = {"seed": seed, "pairs": kind, "interval": interval, "points": (distance, mean)}
            rows.append(row | distance_fit(distance, mean))
lines = pd.DataFrame(rows)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: two seconds at a microelectrode and a macroelectrode, before the seizure and late in it. Right: coherence across scales against distance, for the same two intervals."
# Draw the signals and their lines, before and late
figure, axes = plt.subplot_mosaic([["pre", "line"], ["late", "line"]], figsize=(9, 3.6))
titles = {"pre": "Before the seizure", "late": "Late in the seizure"}
for (interval, title), start in zip(titles.items(), [-8, duration - 4]):
    for scale, channel in [("micro", 4), ("macro", 0)]:
        clip = recordings[scale].between(start, start + 2)
        trace = stats.zscore(-clip.lfp[:, channel])
        axes[interval].plot(clip.times, trace, color=SCALES[scale], label=f"{scale}electrode")
    axes[interval].set(title=title, ylabel="Firing (SD)", xticks=start + np.arange(3))
    chosen = lines[(lines.pairs == "cross") & (lines.interval == interval)]
    for row in chosen.itertuples():
        distance, mean = row.points
        axes["line"].plot(distance, mean, ".", color=SHADES[interval])
        ends = [0, distance.max()], [row.left, row.right]
        axes["line"].plot(*ends, color=SHADES[interval], linewidth=0.6)
    axes["line"].text(4, chosen.left.max(), title, color=SHADES[interval])
axes["late"].set_xlabel("Time (s)")
axes["line"].set(xlabel="Distance (mm)", ylabel="Coherence across scales", ylim=(0, 1.05))
axes["line"].set_title("A line for each run")
figure.legend(*axes["pre"].get_legend_handles_labels(), loc="outside upper left", ncols=2)
run.save(figure, "martinet_locking", "model")

# %% [markdown]
# On the left is our pair from the first run, each trace in units of its own standard deviation
# (SD). Late in the seizure the two keep time. The macroelectrode, which is nearer to the source, is
# a little ahead. On the right, the whole line has lifted, as it does in the toy when the reach
# grows. The paper's figure adds the other intervals, and the pairs of microelectrodes.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: coherence against distance in each of the four intervals. Right: both intercepts by interval. The top row is across scales, the bottom row between microelectrodes."
# Draw the lines and the intercepts of every interval
figure, axes = plt.subplots(2, 2, figsize=(9, 5.6), sharey=True)
titles = {"cross": ("ab", "Across scales"), "micro": ("cd", "Between microelectrodes")}
for (left, right), (kind, table) in zip(axes, lines.groupby("pairs")):
    for row in table[table.seed == 0].itertuples():
        left.plot(*row.points, ".", color=SHADES[row.interval], label=row.interval)
        left.plot([0, row.points[0].max()], [row.left, row.right], color=SHADES[row.interval])
    ends = table.melt("interval", ["left", "right"], "intercept", "Coherence")
    style = {"x": "interval", "y": "Coherence", "hue": "intercept", "palette": "Blues", "ax": right}
    sns.stripplot(ends, **style, jitter=False, dodge=True, size=3, legend=False)
    sns.pointplot(ends, **style, errorbar=("se", 2), linewidth=1.2, legend=kind == "cross")
    labels, title = titles[kind]
    plots.letter(left, labels[0], title).set(xlabel="Distance (mm)", ylabel="Coherence, 1–13 Hz")
    plots.letter(right, labels[1]).set_xlabel("")
figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper left", ncols=4)
run.save(figure, "martinet_figure2", "model")

# %% [markdown]
# **Figure 2, for the model**; b and d are also the paper's **Figure 5d**. (a, c) The first run's
# pairs and lines. (b, d) The intercepts of all runs, with two standard errors.
#
# Before onset the right intercepts lie near the floor. The left one across scales does not, and
# that is built in: the central macroelectrode averages the very nodes that the microelectrodes
# record, seizure or not.
#
# ## Is the rise real?
#
# The paper sets the ten *pre* values against the thirty of the other intervals, in a t-test. That
# test takes all forty to be independent. But the three intervals overlap, and each set of four
# comes from one run.
#
# A *paired* test respects this. It takes one difference per run, the mean of the three minus *pre*,
# and asks whether the differences lie around zero:
#
# $$t = \frac{\bar\Delta}{s_\Delta / \sqrt{n}} .$$
#
# Here $\bar\Delta$ is the mean of the $n$ differences, and $s_\Delta$ their SD. We try both tests.


# %%
def p_values(values):
    """Test values indexed [..., run, interval], with pre as the first interval."""
    pre, during = values[..., 0], values[..., 1:]
    pooled = during.reshape(*pre.shape[:-1], -1)  # all runs' intervals in one row
    return {
        "p, as published": stats.ttest_ind(pooled, pre, axis=-1).pvalue,
        "p, paired": stats.ttest_rel(during.mean(axis=-1), pre, axis=-1).pvalue,
    }


# %% [markdown]
# Test the tests first, on a [null](../../docs/glossary.md#null): data in which nothing changes at
# onset. We draw 1,000 synthetic studies of ten runs. Each run is steady noise, one value a second,
# averaged over the four intervals. In a second set, each run also has a level of its own, as each
# patient does.
#
# > **Predict.** A sound test finds a change at p < 0.05 in 5% of these studies. Will the published
# > test find more, or fewer?

# %%
rng = np.random.default_rng(0)
seconds = np.arange(-35, 96)
noise = rng.normal(size=(1000, 10, len(seconds)))  # study × run × second
means = [noise[..., in_interval(seconds, name, 100)].mean(axis=-1) for name in INTERVALS]
alike = np.stack(means, axis=-1)  # study × run × interval
levels = rng.normal(0, alike.std(), (1000, 10, 1))

alarms = {}
for name, null in {"Runs alike": alike, "Runs differ": alike + levels}.items():
    alarms[name] = {test: np.mean(p < 0.05) for test, p in p_values(null).items()}
pd.DataFrame(alarms).rename_axis("Share under 0.05").map("{:.1%}".format)

# %% [markdown]
# It errs both ways. Overlap makes it too eager, since it counts the same seconds twice. Differences
# between runs make it too cautious, since it takes them for noise. The paired test stays near 5%.
#
# Does that change the verdict on the model?

# %%
tests = {}
for kind, table in lines.groupby("pairs"):
    for measure in ("left", "right", "slope"):
        values = table[measure].to_numpy().reshape(n_runs, 4)  # run × interval
        means = {"Before": values[:, 0].mean(), "During": values[:, 1:].mean()}
        tests[kind, measure] = means | p_values(values)
tests = pd.DataFrame(tests).T
tests.rename(index=PAIRS | HEADINGS).map("{:.2g}".format)

# %% [markdown]
# No: all four intercepts rise, by either test. The paper reports the same for its model, with p <
# 10⁻⁴. These runs differ only in their noise, so such a p says that the model repeats itself, and
# nothing of patients.
#
# ## Against the paper
#
# These are this chapter's rows of the [scorecard](../../docs/glossary.md#scorecard). They use the
# published test.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Score the four rises
for (kind, measure), row in tests.drop("slope", level=1).iterrows():
    rises = row.During > row.Before and row["p, as published"] < 0.05
    run.score({f"coherence_rises_{kind}_{measure}": rises})
run.finish(seeds=[0, n_runs - 1])

# %% [markdown]
# ## What this cannot show
#
# The model's "microelectrodes" are 3 mm apart, not 0.4 mm, and its macroelectrodes lie within 2 cm
# of them, not up to 15 cm away. So its slopes say nothing of the patients'.
#
# Nor is coherence evidence of travel. Every voltage is measured against a *reference* electrode,
# and whatever that picks up appears on all channels. Here are nine synthetic channels of unrelated
# noise, without and with such a restless reference.

# %%
unrelated = toy_rng.normal(size=(1000, 9))
reference = toy_rng.normal(size=(1000, 1))

controls = {}
for name, lfp in {"Unrelated": unrelated, "Shared reference": unrelated + reference}.items():
    distance, by_window = coupling(sw.Recording(lfp, 100, micro.positions)).pairs["micro"]
    controls[name] = distance_fit(distance, by_window[0])
pd.DataFrame(controls).T.rename(columns=HEADINGS).round(3)

# %% [markdown]
# Both intercepts rise from the floor, with no wave at all, and the line stays nearly flat. Travel
# shows in the *delays*, which come [next](multiscale_waves.ipynb).
#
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
# **2.** Cure the restless reference. `lfp` is time × channel, and one unknown signal has been added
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
# **3.** A *sign test* is a paired test that needs no bell curve. If nothing changes, each run is as
# likely to fall as to rise, like a tossed coin. Given one value per run for `pre` and for `during`,
# count the runs that rose. Return the two-sided p-value of that count.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 3
@exercise(hint="stats.binomtest(heads, tosses).pvalue is two-sided. Compare each run with itself.")
def check_sign_test(answer):
    for rises, runs, expected in [(10, 10, 1 / 512), (5, 10, 1), (1, 7, 1 / 8)]:
        pre = np.linspace(0.1, 0.8, runs)
        p = answer(pre, pre + np.where(np.arange(runs) < rises, 0.01, -0.02))
        message = f"If {rises} of {runs} runs rise, p is {expected:.3g}, not {p:.3g}."
        assert np.isclose(p, expected), message


# %% tags=["exercise"]
def sign_test(pre, during):
    rises = ...
    return ...


check_sign_test(sign_test)


# %% [markdown]
# ## Summary
#
# - Coherence measures what two signals share, whatever their delay. Unrelated signals give a floor,
#   not 0.
# - A line sums up coherence against distance: two intercepts and a slope.
# - The paper's first claim is that both intercepts rise in a seizure, within and across scales. We
#   can test that only in its model.
# - Overlapping intervals of one run are not independent samples. Take one difference per run.
# - A shared reference raises coherence too, so the case for a wave needs
#   [delays](multiscale_waves.ipynb).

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
def sign_test(pre, during):
    rises = np.count_nonzero(during > pre)
    return stats.binomtest(rises, len(pre)).pvalue  # with ten runs, never under 0.002


check_sign_test(sign_test)
