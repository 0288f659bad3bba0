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
# # Do the discharges between seizures travel?
#
# Seizures are rare, and a patient may wait days in hospital for one. But between them an epileptic
# [cortex](../../docs/glossary.md#cortex) fires brief
# *[interictal](../../docs/glossary.md#interictal) epileptiform discharges*
# ([IEDs](../../docs/glossary.md#ied)), hundreds for every seizure.
# [Smith et al. (2022)](../../docs/references.md#smith-2022), "the paper" in this chapter and the
# next two, asked whether these are [traveling waves](../../docs/glossary.md#traveling-wave) too. If
# they are, which way do they go? Might they point to the source of seizures, without the wait?
#
# ![Circular histograms of the directions of IEDs in four people. Three have a large lobe and a small one opposite it, and one has a single broad lobe. Bars below give each person's bimodality index and the angle between the lobes.](../../figures/smith_real_directions.png)
#
# *The answer, from human data: the IEDs that the paper calls waves have favourite directions. In
# three of these four people they run both ways along one axis, like traffic on a road.*
#
# **You will learn** to test whether directions have one mode, two or none; to find IEDs in a long
# recording and measure their waves; and to compare two measures of the same events.
#
# **It assumes** [angles as data](../angles.ipynb) and [the primer](../00_primer.ipynb).
#
# **It takes** about 75 minutes with the exercises. It runs in about half a minute with
# `quick = True`, and in two minutes at full size.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = "../.."
quick = False  # True: shorter recordings, fewer participants and fewer null trials
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pingouin as pg
import seaborn as sns
from pycircstat2.descriptive import circ_median
from scipy import signal, stats
from statsmodels.api import QuantReg, add_constant
from statsmodels.stats.contingency_tables import mcnemar
from statsmodels.stats.proportion import proportions_chisquare

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.companions.directions import hermans_rasson
from seizurewaves.compendium.lesson import exercise, play
from seizurewaves.compendium.run import Run
from seizurewaves.compendium.truth import ied_scores
from seizurewaves.datasets.examples import example_seizure, ied_directions
from seizurewaves.datasets.interictal import interictal_recording
from seizurewaves.filters import bandpass
from seizurewaves.waves.lad import fit_lad
from seizurewaves.waves.max_descent import refined_minimum
from seizurewaves.waves.preprocessing import screen

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Start the run, and choose the number of shuffles and the colours
run = Run("interictal_waves", out, quick, jobs, scheduler)
shuffles = 99 if quick else 1000
GREEN, MODES, POLAR = plots.COLORS["ied"], ["#e08214", "#8073ac"], {"projection": "polar"}

# %% [markdown]
# ## Is there a preferred direction?
#
# We follow the paper's Figures 1 and 2 and its Table 1, and start with the directions. Here are 100
# made-up IEDs. Half head for about 0° and half for about 180°. Each such heap of directions is
# called a *mode*.

# %%
toy_rng = np.random.default_rng(0)
scatter = np.degrees(toy_rng.vonmises(0, 5, size=100))  # about ±27°
two_way = circular.wrap(scatter + np.tile([0, 180], 50))

# %% [markdown]
# > **Predict.** Nobody would call these directions uniform. What will their
# > [directionality index](../../docs/glossary.md#directionality-index) (DI) be, and what will the
# > [Rayleigh test](../../docs/glossary.md#rayleigh-test) say? What if we first double every angle?

# %%
for name, directions in {"As they are": two_way, "Doubled": circular.wrap(2 * two_way)}.items():
    index = circular.directionality_index(directions)
    _, p = pg.circ_rayleigh(np.radians(directions))
    print(f"{name}: DI = {index:.2f}, Rayleigh p = {p:.2g}")

# %% [markdown]
# Opposite arrows cancel, so the DI is near 0 and the Rayleigh test sees nothing. Doubling turns
# 180° into 360°, which is 0°. The two modes land on each other, and the pattern is plain.
#
# Tripling would do the same for three modes. We seldom know how many to expect, so the
# *Hermans–Rasson test*, which the paper uses, tries every multiple at once:
#
# $$A = n \sum_{k = 1, 2, 3, \dots} w_k \, \text{DI}_k^2 .$$
#
# Here $n$ is the number of directions, and $\text{DI}_k$ is their DI after multiplying each by $k$.
# The weights $w_k$ are fixed, and fall roughly as $1/k^2$. The p-value is the share of uniform
# random samples that reach as large an $A$.

# %%
for name, directions in {"Two-way": two_way, "Uniform": toy_rng.uniform(-180, 180, 100)}.items():
    statistic, p = hermans_rasson(directions)
    print(f"{name}: A = {statistic:.1f}, p = {p:.3f}")

# %% [markdown]
# This test sees the two-way traffic.
#
# ## One mode or two?
#
# "Not uniform" does not say how many modes there are. We could fit one
# [von Mises distribution](../../docs/glossary.md#von-mises-distribution), the circle's bell curve,
# and then a *mixture* of two. But two curves always fit better than one, so we need a stricter
# rule.
#
# The paper's rule starts from a measure of misfit. Walk once round the circle. At each angle, take
# the share of the data that you have passed, minus the share of the curve that you have passed, and
# call that gap $D$. *Kuiper's V* is its height from trough to crest:
#
# $$V = \max D - \min D .$$


# %%
def gaps(directions, mean_deg, kappa):
    """Angles from a von Mises curve's mean, in order, and D at each. Large kappa is narrow."""
    turns = np.sort(circular.wrap(directions - mean_deg))
    observed = np.linspace(0, 1, len(turns))
    fitted = stats.vonmises.cdf(np.radians(turns), kappa)
    return turns, observed - fitted


for name, directions in {"One mode": scatter, "Two modes": two_way}.items():
    _, D = gaps(directions, mean_deg=0, kappa=5)
    print(f"{name}, against one bell at 0°: V = {np.ptp(D):.2f}")

# %% [markdown]
# $V$ is small for the directions that we drew from that very bell. It is about a half when half of
# them lie somewhere else.
#
# Next the paper fits the mixture, shares the events out between its two curves, and takes each
# part's misfit to its own curve, $V_1$ and $V_2$. (An event that could well belong to either counts
# in both.) With $V_\text{all}$ the misfit of all events to the best single curve, the *bimodality
# index* is
#
# $$\text{index} = V_\text{all} - \max(V_1, V_2) .$$
#
# It is positive only if *each* part is more like a bell than the whole. The directions are then
# called *bimodal*. The larger part is the *predominant* mode, and the other the *auxiliary* one.
#
# The toy plants two modes. `apart_deg` is the angle between them, `spread_deg` the SD of each, and
# `auxiliary_share` the size of the smaller. On the left, the fitted curves lie over a histogram:
# orange for the predominant mode, purple for the auxiliary one. On the right is $D$ for the whole
# and for each part.
#
# > **Predict.** With an SD of 25°, how far apart must the modes be for the index to turn positive?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw a fitted mixture, and the misfits behind the index
def draw_mixture(ax, directions, fit):
    plots.polar_histogram(ax, directions, GREEN, bins=18)
    circle = np.linspace(-np.pi, np.pi, 200)
    for color, weight, mean, kappa in zip(MODES, fit.weights, fit.means_deg, fit.concentrations):
        density = weight * stats.vonmises.pdf(circle, kappa, np.radians(mean))
        ax.plot(circle, density * 2 * np.pi / 18, color=color)
    return ax


def draw_misfits(ax, directions, fit):
    kappa, mean, _ = stats.vonmises.fit(np.radians(directions), fscale=1)
    labels = ["all, one curve", "predominant", "auxiliary"]
    parts = [directions, directions[fit.posterior >= 0.3], directions[fit.posterior <= 0.7]]
    curves = [(np.degrees(mean), kappa), *zip(fit.means_deg, fit.concentrations)]
    for label, part, curve, color in zip(labels, parts, curves, ["0.3", *MODES]):
        if len(part):
            turns, D = gaps(part, *curve)
            ax.plot(turns, D, color=color, label=f"{label}: V = {np.ptp(D):.2f}")
    ax.set(xlabel="Angle from the curve's mean (°)", ylabel="D: observed − fitted share")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return ax


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: two modes, moved apart
def two_modes(apart_deg=180, spread_deg=25, auxiliary_share=0.3):
    """A circular histogram of two planted modes, and the misfits of the whole and of each part."""
    directions = np.random.default_rng(0).normal(0, spread_deg, 400)
    directions[: round(400 * auxiliary_share)] += apart_deg
    directions = circular.wrap(directions)
    fit = sw.bimodality(directions)
    figure, axes = plt.subplot_mosaic("AB", figsize=(9, 3.1), per_subplot_kw={"A": POLAR})
    draw_mixture(axes["A"], directions, fit)
    verdict = "two modes" if fit.is_bimodal else "one mode"
    draw_misfits(axes["B"], directions, fit).set_title(f"Index {fit.index:+.2f}: {verdict}")
    low, high = axes["B"].get_ylim()
    axes["B"].set(xlim=(-180, 180), ylim=(min(low, -0.2), max(high, 0.2)))
    return plots.stamp(figure, "synthetic data")


play(
    two_modes,
    apart_deg=[45, 60, 75, 90, 105, 120, 135, 160, 180],
    spread_deg=[10, 15, 25],
    auxiliary_share=[0.1, 0.2, 0.3, 0.4, 0.5],
)

# %% [markdown]
# The index turns positive once the modes are about three SDs apart, and later if the auxiliary one
# is small. Closer than that, one bell covers both well enough. So a negative index does not prove
# that there is only one mode.
#
# ## Four real participants
#
# The paper's recordings are not public, but the IED *directions* of four of its ten participants
# are. The next cell reads them into `real`, an array of degrees for each person. The participants'
# numbers are this paper's, not those of [chapter 2](../02_method_comparison.ipynb).

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Read the real directions, or say why not
try:
    real = {name: ied_directions(name) for name in ["P1", "P2", "P4", "P5"]}
except ConnectionError as error:
    real = {}
    print("Skipped: the real directions could not be had.", error)

# %% [markdown]
# We put both questions to each person. Where there are two modes, we also ask how far apart their
# *medians* lie, and whether their shares differ. A median direction is the one with the least total
# angle to all the others.


# %%
def separation(one, other):
    first, second = circ_median(np.radians(one % 360)), circ_median(np.radians(other % 360))
    return abs(circular.wrap(np.degrees(first - second)))


fits, rows = {}, {}
for name, directions in real.items():
    fit = fits[name] = sw.bimodality(directions)
    _, p = hermans_rasson(directions, draws=1000)
    row = rows[name] = {"events": len(directions), "uniformity p": p, "bimodality index": fit.index}
    off = np.abs(circular.wrap(directions - circular.mean(directions)))  # from their mean
    row["90–135° off"], row["135–180° off"] = np.histogram(off, [90, 135, 180])[0]
    if fit.is_bimodal:
        main = fit.posterior >= 0.5  # more likely to belong to the predominant mode than not
        row["separation (°)"] = separation(directions[main], directions[~main])
        row["predominant share"] = main.mean()
        row["χ² of shares"] = proportions_chisquare([main.sum(), (~main).sum()], len(main))[0]
table = pd.DataFrame.from_dict(rows, orient="index")
table.round(3)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Circular histograms of IED directions in four participants, with two fitted curves on each, and bars for the bimodality index and for the angle between the modes."
# Draw the real directions
if real:
    layout = [list(real), list("BBCC")]
    figure, axes = plt.subplot_mosaic(layout, figsize=(10, 5), per_subplot_kw={tuple(real): POLAR})
    for name, fit in fits.items():
        plots.letter(draw_mixture(axes[name], real[name], fit), "A" if name == "P1" else "", name)
    axes["B"].bar(table.index, table["bimodality index"], 0.5, color=GREEN)
    axes["B"].axhline(0, color="k", linestyle="--")
    plots.letter(axes["B"], "B", "Above the line: two modes").set_ylabel("Bimodality index")
    apart = table["separation (°)"].dropna()
    axes["C"].bar(apart.index, apart, 0.4, color=GREEN)
    axes["C"].axhline(180, color="k", linestyle=":")
    axes["C"].set(ylabel="Between the modes' medians (°)", yticks=range(0, 181, 45))
    plots.letter(axes["C"], "C", "Dotted: exactly opposite")
    run.save(figure, "smith_real_directions")

# %% [markdown]
# This is our version of the paper's Figure 2, with the fitted curves drawn over the histograms. The
# paper finds none uniform (p < 0.001, the least that 1,000 random draws can give). It calls P1, P4
# and P5 bimodal and P2 not, and puts the modes 177.9 ± 10.7° apart. One narrow mode among strays
# can pass that index too, with its "modes" nearly opposite. So read the two counts, which need no
# fit: only a second lobe puts far more IEDs at 135–180° from the mean than at 90–135°.
#
# The table's last column is the paper's *two-sample proportion test*, which we read as the
# predominant share against the auxiliary one. Its χ² grows as two shares differ, and passes 3.84 at
# p = 0.05. The paper has χ² above 347.6 in four of five participants, and does not name the
# exception.
#
# Here is the toy's picture again, for a real person. Labels such as 5A and S3 name the matching
# figure in the paper, where S is for its supplement.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The IEDs of participant 5 split into two opposite modes, and the misfit of the whole and of each mode against angle."
# Draw the two modes of P5, and their misfits
if real:
    figure, axes = plt.subplot_mosaic("ABB", figsize=(10, 3.2), per_subplot_kw={"A": POLAR})
    main = fits["P5"].posterior >= 0.5
    for part, color in zip([real["P5"][main], real["P5"][~main]], MODES):
        angles = np.radians(part)
        axes["A"].hist(angles, 18, range=(-np.pi, np.pi), color=color, label=f"{len(part)} IEDs")
    axes["A"].set_yticks([])
    axes["A"].set_xticks(np.radians([0, 90, 180, 270]), ["0°", "90°", "180°", "−90°"])
    plots.letter(axes["A"], "5A", "P5").legend(loc="upper left", bbox_to_anchor=(0.8, 0.1))
    plots.letter(draw_misfits(axes["B"], real["P5"], fits["P5"]), "S3", "Misfit of each set")
    run.save(figure, "smith_real_modes")

# %% [markdown]
# One bell cannot cover both lobes, so its misfit swings widely. Each part lies closer to its own.
#
# ## Finding IEDs
#
# Where do such directions come from? First the IEDs must be found, in hours of voltage. We cannot
# rerun that on the paper's data, so we make a [synthetic](../../docs/glossary.md#synthetic-data)
# recording in which we have [planted](../../docs/glossary.md#planted) every event. Besides IEDs it
# holds four kinds of *artefact*, signals that do not come from the brain:
#
# - a *jolt* moves every channel far;
# - a *tap* moves them all, but only as far as an IED would;
# - a *pop* hits a few channels;
# - *muscle* is a burst of noise on all.
#
# An IED is sharp, so it is rich in 20–40 Hz. The detector marks peaks in that band above 8 standard
# deviations (SDs), and then has three rules. The peaks must show on ten electrodes within 250 ms.
# The voltage minima must fall within a common 50 ms. And the amplitude must be like that of other
# events. It works a minute at a time, so days of data need no more memory than an hour.
#
# > **Predict.** Which rule stops which artefact? Will any kind pass all three?

# %%
recording, planted = interictal_recording(minutes=6 if quick else 30)
ieds = sw.detect_ieds(recording, shuffles=shuffles)  # one row for each detection

planted["kept"] = [(ieds.time_s - time).abs().min() < 0.05 for time in planted.time_s]
planted.groupby("kind").kept.agg(planted="size", kept="sum").rename_axis("synthetic event")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="One synthetic event of each kind. Above, the voltage on all electrodes; below, its 20 to 40 Hz part against the threshold of 8 SDs."
# Draw one event of each kind
examples, live = planted.drop_duplicates("kind"), recording.lfp[:500].std(axis=0) > 0
figure, axes = plt.subplots(2, len(examples), figsize=(11, 4), sharex=True)
beta_band = signal.butter(4, (20, 40), "bandpass", fs=recording.fs, output="sos")
for (top, bottom), event in zip(axes.T, examples.itertuples()):
    clip = recording.between(event.time_s - 2, event.time_s + 2)
    beta = np.abs(signal.sosfiltfilt(beta_band, clip.lfp[:, live], axis=0))
    beta /= np.median(beta, axis=0) / 0.6745
    ms, near = 1000 * (clip.times - event.time_s), np.abs(clip.times - event.time_s) < 0.25
    style = {"color": GREEN if event.kind == "ied" else "0.5", "linewidth": 0.3}
    top.plot(ms[near], clip.lfp[near], **style)
    top.set_title(f"{event.kind}: {'kept' if event.kept else 'rejected'}")
    bottom.plot(ms[near], beta[near], **style)
    bottom.axhline(8, color="k", linestyle="--")
    bottom.set(xlabel="Time (ms)", title=f"{(beta[near].max(axis=0) > 8).sum()} above 8 SDs")
axes[0, 0].set_ylabel("Voltage (µV)")
axes[1, 0].set_ylabel("20–40 Hz (SDs)")
run.save(figure, "smith_events", "synthetic")

# %% [markdown]
# Above each lower panel is the number of electrodes that pass 8 SDs. That count rules out the
# *pop*, the common 50 ms nearly all *muscle*, and the amplitude the *jolt*. A *tap* passes all
# three. (A quick run may be too short to hold one.) Compare the paper's Figure S1.
#
# ## One discharge as a wave
#
# Each electrode's voltage minimum gives an [arrival time](../../docs/glossary.md#arrival-time) $T$
# at a place $(x, y)$. As in the primer, a [plane fit](../../docs/glossary.md#plane-fit) turns those
# into a gradient $g = (g_x, g_y)$, and the wave travels along $g$ at speed $1/|g|$. But now and
# then an electrode picks the wrong minimum, and squaring its error would give it a loud voice. So
# the paper fits by *least absolute deviation*. It chooses $g$, and the time $T_0$ at the origin, to
# minimise
#
# $$\sum_\text{electrodes} |T - T_0 - g_x x - g_y y| .$$
#
# Try both fits on one row of ten electrodes, with a wave at 200 mm/s and one stray. (`QuantReg` is
# the statsmodels name for this fit, and `add_constant` gives it the $T_0$.)

# %%
x_mm = 0.4 * np.arange(10)
arrival_ms = 5 * x_mm + toy_rng.normal(0, 0.2, size=10)  # 5 ms per mm is 200 mm/s
arrival_ms[-1] += 30  # the stray

squared, _ = np.polyfit(x_mm, arrival_ms, 1)
_, absolute = QuantReg(arrival_ms, add_constant(x_mm)).fit().params
print(f"Least squares: {1000 / squared:.0f} mm/s")
print(f"Least absolute deviation: {1000 / absolute:.0f} mm/s")

# %% [markdown]
# One stray nearly halves the first speed. The second ignores it, as a median would.
#
# We hold no voltages of a real IED. So we try the fit on a
# [discharge](../../docs/glossary.md#discharge) of the primer's human *seizure*, which the paper
# would measure in the same way. First we need the time of each electrode's minimum.


# %%
def minima(recording, time):
    """The electrodes with a voltage minimum within 40 ms of `time`, and when each has it."""
    clip = recording.between(time - 0.5, time + 0.5)
    voltage = bandpass(clip.lfp[:, clip.good], clip.fs, (1, 50))
    near = np.abs(clip.times - time) <= 0.04
    lowest = refined_minimum(voltage[near])  # in samples, with a fraction; NaN if there is none
    found = np.isfinite(lowest)
    return clip.good[found], clip.times[near][0] + lowest[found] / clip.fs


# %% [markdown]
# We take the deepest discharge. `fit_lad` is the package's fit by least absolute deviation.

# %%
seizure = screen(example_seizure())  # with its bad channels marked
middle = seizure.between(seizure.start + 1, seizure.stop - 1)
mean_voltage = middle.lfp[:, middle.good].mean(axis=1)
deepest = middle.times[mean_voltage.argmin()]

channels, times = minima(seizure, deepest)
wave = fit_lad([(channels, times)], seizure.positions, fewest=10, shuffles=shuffles, seed=0).iloc[0]
print(seizure.name, *(seizure.notes if seizure.synthetic else []), sep="\n")
print(f"{wave.direction_deg:.0f}° at {wave.speed_mm_s:.0f} mm/s, on {len(channels)} electrodes")

# %% [markdown]
# Is it a wave? The paper asks a [shuffle test](../../docs/glossary.md#shuffle-test). Deal the times
# out to the wrong electrodes and fit again. (`shuffles` is 1,000, or 99 in a quick run; by hand we
# do a fifth as many.) If the real layout leaves a smaller misfit than 95% of such shuffles, the
# answer is yes.


# %%
def misfit(ms, xy):
    plane = QuantReg(ms, add_constant(xy)).fit(p_tol=1e-3)
    return np.abs(plane.resid).mean()


rng = np.random.default_rng(0)
ms, xy = 1000 * (times - deepest), seizure.positions[channels]
shuffled = [misfit(ms, rng.permutation(xy)) for _ in range(shuffles // 5)]
print(f"Misfit: {misfit(ms, xy):.2f} ms; best of {len(shuffled)} shuffles: {min(shuffled):.2f} ms")
print(f"The package, with {shuffles} shuffles: p = {wave.p_shuffle:.3f}")


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw a discharge's waveform and its spectrogram
def spectrogram(clip, frequencies):
    """Amplitude under a Morlet wavelet of about five cycles, averaged over the electrodes."""
    lfp, lag = signal.detrend(clip.lfp[:, clip.good], axis=0), np.arange(-250, 251) / clip.fs
    rows = []
    for hz in frequencies:
        bell = np.exp(-((2 * np.pi * hz * lag / 5) ** 2) / 2)
        wavelet = 2 * bell * np.exp(2j * np.pi * hz * lag) / bell.sum()
        rows.append(np.abs(signal.fftconvolve(lfp, wavelet[:, None], "same", 0)).mean(axis=1))
    return np.array(rows)


def draw_waveform(axes, recording, time):
    clip, hz = recording.between(time - 1, time + 1), np.geomspace(5, 100, 30)
    ms, lfp = 1000 * (clip.times - time), clip.lfp[:, clip.good]
    axes["C"].plot(ms, lfp, color="0.5", linewidth=0.3)
    axes["C"].plot(ms, lfp.mean(axis=1), color="w")
    plots.letter(axes["C"], "C", "Every electrode, and the mean").set_ylabel("Voltage (µV)")
    image = axes["D"].pcolormesh(ms, hz, spectrogram(clip, hz), cmap="magma")
    axes["D"].figure.colorbar(image, label="Amplitude (µV)")
    plots.letter(axes["D"], "D", "Mean spectrogram").set(ylabel="Frequency (Hz)", yscale="log")
    axes["D"].set_yticks([5, 10, 20, 40, 100], [5, 10, 20, 40, 100])
    for panel in "CD":
        axes[panel].set(xlim=(-300, 400), xlabel="Time (ms)")


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw a discharge's minima, in time and on the array
def draw_timing(axes, recording, time):
    channels, times = minima(recording, time)
    clip, ms = recording.between(time - 0.5, time + 0.5), 1000 * (times - time)
    lfp, xy = bandpass(clip.lfp[:, channels], clip.fs, (1, 50)), recording.positions[channels]
    scale, near = plt.Normalize(*np.quantile(ms, [0.02, 0.98])), np.abs(clip.times - time) < 0.045
    for trace, at in zip(lfp[near].T, ms):
        clock = 1000 * (clip.times[near] - time)
        axes["E"].plot(clock, trace, color=plt.cm.viridis(scale(at)), linewidth=0.4)
        axes["E"].plot(at, np.interp(at, clock, trace), "k.", markersize=2, zorder=3)
    axes["E"].set(xlim=(-40, 40), xlabel="Time (ms)", ylabel="Voltage, 1–50 Hz (µV)")
    plots.letter(axes["E"], "E", "Minima")
    squares = plots.array_map(axes["G"], xy, ms, cmap="viridis", norm=scale)
    axes["G"].figure.colorbar(squares, label="Time of minimum (ms)")
    wave = fit_lad([(channels, times)], recording.positions, 10, 99, 0).iloc[0]
    plots.heading_arrow(axes["G"], xy, wave.direction_deg)
    plots.letter(axes["G"], "G", f"{wave.speed_mm_s:.0f} mm/s")


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="One seizure discharge: its waveform, its spectrogram, its minima in time and on the array, the fitted plane from the side, and its misfit beside those of shuffles."
# Draw the discharge and its test
plane = QuantReg(ms, add_constant(xy)).fit(p_tol=1e-3)
figure, axes = plt.subplot_mosaic("CDE;GPS", figsize=(11, 5.6))
draw_waveform(axes, seizure, deepest)
draw_timing(axes, seizure, deepest)
along = (xy - xy.mean(axis=0)) @ plane.params[1:] / np.hypot(*plane.params[1:])
axes["P"].plot(along, ms, ".", color=GREEN)
axes["P"].plot(along, plane.fittedvalues, "k")
axes["P"].set(xlabel="Place along the gradient (mm)", ylabel="Time of minimum (ms)")
plots.letter(axes["P"], "S2", "The plane, seen from its side")
axes["S"].hist(shuffled, 15, color="0.6", linewidth=0, label="shuffled")
axes["S"].axvline(np.abs(plane.resid).mean(), color=GREEN, label="as recorded")
axes["S"].set(xlabel="Mean absolute residual (ms)", ylabel="Shuffles")
plots.letter(axes["S"], "S2", "Its test").legend(loc="upper center")
figure.suptitle("A seizure's discharge, not an IED")
run.save(figure, "smith_real_discharge", "synthetic" if seizure.synthetic else "public")

# %% [markdown]
# The letters are those of the paper's Figure 1. C is the discharge, and D shows how strong each
# frequency is at each moment. The dots in E are the minima, and G lays their times out on the
# array.
#
# Seen from the side (S2), a real front need not be straight, and the plane gives only its overall
# tilt. Still, no shuffle comes close. That shows that the times vary smoothly over the array, which
# is less than showing travel: [Is it a wave at all?](../wave_patterns.ipynb) has a stricter test.
#
# The detector made this same fit to each of our synthetic IEDs, where we can mark its answers.

# %%
ied_scores(ieds, planted).round(1).to_frame("synthetic")

# %% [markdown]
# A typical direction comes back to within a few degrees. Unlike the human clip, this recording also
# has [multiunit events](../../docs/glossary.md#multiunit-events), the firing of cells near each
# electrode. So it can fill in the rest of the paper's figure.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The times of all synthetic IEDs; one IED's waveform, spectrogram, minima, firing and map of arrival times; and a circular histogram of all directions, with two opposite lobes."
# Draw a synthetic IED
layout = {"per_subplot_kw": {"H": POLAR}, "height_ratios": [1, 3, 3]}
figure, axes = plt.subplot_mosaic("BBB;CEG;DFH", figsize=(11, 7), **layout)
time = ieds.time_s[ieds.is_wave].iloc[0]
axes["B"].plot(ieds.time_s / 60, rng.random(len(ieds)), ".", color="0.5", markersize=3)
plots.letter(axes["B"], "B", "Each dot is an IED").set(xlabel="Time (min)", yticks=[])
draw_waveform(axes, recording, time)
draw_timing(axes, recording, time)
channels, times = minima(recording, time)
trains = recording.between(time - 0.04, time + 0.04).spikes
for row, channel in enumerate(channels[np.argsort(times)]):
    axes["F"].plot(1000 * (trains[channel] - time), row + 0 * trains[channel], "k|", markersize=3)
axes["F"].set(xlim=(-40, 40), xlabel="Time (ms)", ylabel="Electrode, by its minimum")
plots.letter(axes["F"], "F", "Multiunit firing")
plots.letter(plots.polar_histogram(axes["H"], ieds.direction_deg, GREEN, 18), "H", "All IEDs")
run.save(figure, "smith_example_ied", "synthetic")

# %% [markdown]
# The minima (E) fall in order across the array (G). The firing (F) is a much rougher clock.
#
# ## Voltage or firing?
#
# The same plane can be fitted to the multiunit times within 50 ms of the IED. So there are two
# clocks: voltage ([LFP](../../docs/glossary.md#lfp)) and multiunit activity (MUA). The paper tries
# both, in ten participants. Do they agree?
#
# We make a synthetic [cohort](../../docs/glossary.md#cohort) whose speeds rise from one participant
# to the next, and in which every second one (S2, S4 and so on) fires little. The table `cohort` has
# a row for each IED. Its columns `LFP` and `MUA` hold the speed by each clock, or NaN where that
# clock found no wave.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Make the cohort, measure each IED twice, and count the waves
def participant(k, minutes, shuffles):
    speed, firing = 150 * 1.15**k, 0.4 if k % 2 else 1.5
    recording, _ = interictal_recording(minutes, seed=k, speeds_mm_s=(speed, speed), firing=firing)
    lfp, mua = (sw.detect_ieds(recording, shuffles=shuffles, multiunit=m) for m in (False, True))
    measured = {"LFP": lfp.speed_mm_s, "MUA": mua.speed_mm_s}  # NaN unless it is a wave
    return pd.DataFrame(measured).assign(participant=f"S{k + 1}", planted=speed)


calls = [(k, 2 if quick else 5, shuffles) for k in range(3 if quick else 10)]
cohort = pd.concat(run.map(participant, calls), ignore_index=True)
columns = {
    "IEDs": ("LFP", "size"),
    "waves (LFP)": ("LFP", "count"),
    "waves (MUA)": ("MUA", "count"),
    "median speed (mm/s)": ("LFP", "median"),
    "planted (mm/s)": ("planted", "first"),
}
cohort.groupby("participant", sort=False).agg(**columns).round().rename_axis("synthetic")

# %% [markdown]
# That is the form of the paper's Table 1. Are waves found more often by voltage? Each IED is
# measured twice, so only those on which the two clocks disagree carry evidence. Say that $b$ are
# waves by voltage alone and $c$ by firing alone. If the clocks were equally good, each disagreement
# would be the toss of a coin. *McNemar's test* checks that, with
#
# $$\chi^2 = \frac{(b - c)^2}{b + c} .$$
#
# For $b = 15$ and $c = 5$ that is $100 / 20 = 5$, a little over the 3.84 that p < 0.05 needs.


# %%
def paired_test(lfp, mua):
    """McNemar's test, for two arrays that say whether each IED is a wave."""
    b, c = np.sum(lfp & ~mua), np.sum(mua & ~lfp)
    return mcnemar([[0, b], [c, 0]], exact=False, correction=False)  # the agreements do not count


paired = paired_test(cohort.LFP.notna(), cohort.MUA.notna())
print(f"Synthetic cohort, McNemar: χ² = {paired.statistic:.0f}, p = {paired.pvalue:.1g}")

# %% [markdown]
# In our cohort the voltage wins, as it should when firing is sparse. The paper reports χ² = 2957.
# Its table gives the totals but not $b$ and $c$, so we cannot repeat that. We can give its totals
# to the ordinary test of two proportions, which ignores the pairing.

# %%
by_voltage, by_firing, total = 30278, 22157, 45623  # from the paper's Table 1
unpaired, _, _ = proportions_chisquare([by_voltage, by_firing], total)
print(f"The paper's totals, unpaired: χ² = {unpaired:.0f}")

# %% [markdown]
# That is the paper's figure to the last digit, so what it calls McNemar's test seems to be this
# one. With counts so far apart, either would find a difference.
#
# ### Do the speeds differ?
#
# Speeds have a long tail, so it is safer to compare their *ranks*: 1 for the slowest, 2 for the
# next, and so on. Let group $i$ have $n_i$ speeds, with mean rank $\bar r_i$. Let $\bar r$ and $s$
# be the mean and SD of all ranks. The *Kruskal–Wallis test* asks whether any group stands out, by
# $H$. *Dunn's test* then asks which pairs $i$, $j$ differ, by $z$:
#
# $$H = \sum_i n_i \frac{(\bar r_i - \bar r)^2}{s^2}, \qquad z = \frac{\bar r_i - \bar r_j}{s \sqrt{1/n_i + 1/n_j}} .$$
#
# Many pairs give many chances of a fluke, so each of Dunn's p-values is multiplied by the number of
# pairs.


# %%
def dunn(groups):
    """A p-value for each pair of groups, as a square array."""
    n = np.array([len(group) for group in groups])
    ranks = stats.rankdata(np.concatenate(groups))
    by_group = np.split(ranks, n.cumsum()[:-1])
    mean = np.array([part.mean() for part in by_group])
    error = ranks.std(ddof=1) * np.sqrt(1 / n[:, None] + 1 / n)
    z = (mean[:, None] - mean) / error
    n_pairs = len(n) * (len(n) - 1) / 2
    return np.minimum(2 * stats.norm.sf(np.abs(z)) * n_pairs, 1)


# %% [markdown]
# Try them on three made-up groups. Only C is faster, and Dunn's test should point to it.

# %%
groups = [speed * toy_rng.lognormal(0, 0.2, size=20) for speed in (200, 200, 300)]
print(f"Kruskal–Wallis: p = {stats.kruskal(*groups).pvalue:.1g}")
pd.DataFrame(dunn(groups), index=list("ABC"), columns=list("ABC")).round(3)

# %% [markdown]
# The paper names a two-way Kruskal–Wallis test, by participant and by signal, and prints no result.
# We keep the IEDs that are waves by both signals. Every participant then has as many speeds of one
# kind as of the other, so each factor can be tested alone.


# %%
def kruskal(speeds):
    """The tests by participant and by signal, for one array (IEDs × signals) per participant."""
    by_participant = [array.ravel() for array in speeds]
    lfp, mua = np.vstack(speeds).T
    return stats.kruskal(*by_participant), stats.kruskal(lfp, mua)


both = cohort.dropna().groupby("participant", sort=False)
speeds = [rows[["LFP", "MUA"]].to_numpy() for _, rows in both]
for factor, test in zip(["participant", "signal"], kruskal(speeds)):
    print(f"Synthetic speeds by {factor}: H = {test.statistic:.1f}, p = {test.pvalue:.2g}")

# %% [markdown]
# The participants differ, as planted. The signals should not.
#
# > **Predict.** We planted one speed for both signals. Where firing is sparse, will the waves that
# > it finds be too fast, too slow, or right on average?

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Box plots of speed by voltage and by firing for each synthetic participant, with the planted speed, and a grid of the pairs of participants that differ by Dunn's test."
# Draw the speeds, and the pairs that differ by Dunn's test
names = [name for name, _ in both]
pairs = pd.DataFrame(dunn([array.ravel() for array in speeds]), names, names)
differing = [pairs.loc[pair] <= 0.05 for pair in combinations(names, 2)]
print(f"Dunn: {sum(differing)} of {len(differing)} pairs of participants differ.")
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.3), width_ratios=[2, 1])
long = cohort.dropna().melt("participant", ["LFP", "MUA"], "signal", "Speed (mm/s)")
style = {"palette": [GREEN, "0.7"], "showfliers": False, "ax": left}
sns.boxplot(long, x="participant", y="Speed (mm/s)", hue="signal", **style)
left.plot(both.planted.first(), "k_", markersize=30)
left.set(title="Black: the planted speed", xlabel="Participant", ylim=(0, None))
sns.heatmap(pairs <= 0.05, cmap="Greys", vmax=1.5, cbar=False, square=True, linewidths=1, ax=right)
right.set_title("Dark: differ by Dunn's test")
run.save(figure, "smith_speeds", "synthetic")

# %% [markdown]
# Too slow: look at S8 and S10, in a full run. Where firing is sparse, only the planes that happen
# to be steep pass the shuffle test, and a steep plane of arrival times is a slow wave. Keeping the
# significant fits therefore biases the speed.
#
# ## Do the tests keep their promise?
#
# Given a [null](../../docs/glossary.md#null), data with no effect in them, a test should reject 5%
# of the time. That is easy to check. Take the test of shares, and let a fair coin deal 1,400 IEDs
# to two modes.

# %%
heads = toy_rng.binomial(1400, 0.5, size=1000)  # 1,000 synthetic participants
p = np.array([proportions_chisquare([k, 1400 - k], 1400)[1] for k in heads])
print(f"The shares are called unequal in {np.mean(p <= 0.05):.0%} of them.")

# %% [markdown]
# Far too many. The test takes a share and its remainder for two independent samples. That counts
# the same evidence twice, and doubles χ².
#
# The next cell does the same for every test in this chapter. In its null cohorts all participants
# are alike, and an IED's two speeds share its true one, as they would in a patient.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Try each test on data with no effect
def null_trial(rng):
    xy, seed = np.argwhere(np.ones((8, 8))) * 0.4, rng.integers(2**31)
    speeds = list(rng.normal(size=(10, 30, 1)) + 0.5 * rng.normal(size=(10, 30, 2)))
    passed = rng.normal(size=200) + rng.normal(size=(2, 200)) > 0
    by_participant, by_signal = kruskal(speeds)
    main, noise = rng.binomial(1400, 0.5), (np.arange(64), rng.normal(size=64))
    return {
        "Hermans–Rasson": hermans_rasson(rng.uniform(0, 360, 50), draws=99, seed=seed)[1],
        "plane fit with shuffles": fit_lad([noise], xy, 10, 99, seed).p_value[0],
        "McNemar": paired_test(*passed).pvalue,
        "unpaired χ² in its place": proportions_chisquare(passed.sum(axis=1), 200)[1],
        "Kruskal–Wallis, participant": by_participant.pvalue,
        "Kruskal–Wallis, signal": by_signal.pvalue,
        "Dunn, any pair": dunn(list(map(np.ravel, speeds))).min(),
        "shares of two equal modes": proportions_chisquare([main, 1400 - main], 1400)[1],
    }


def false_alarms(trials):
    rng = np.random.default_rng(2**20)
    rates = 100 * (pd.DataFrame([null_trial(rng) for _ in range(trials)]) <= 0.05).mean()
    single = np.degrees(rng.vonmises(0, 4, (trials, 60)))
    narrow = np.degrees(rng.vonmises(0, 8, (trials, 42)))
    strayed = np.hstack([narrow, rng.uniform(-180, 180, (trials, 18))])
    for name, sets in {"one mode": single, "one narrow mode, 30% strays": strayed}.items():
        called = [sw.bimodality(directions).is_bimodal for directions in sets]
        rates[f"bimodality index of 60, {name}"] = 100 * np.mean(called)
    return rates.to_frame(f"% of {trials} rejected")


run.map(false_alarms, [(20 if quick else 1000,)])[0].round(1)

# %% [markdown]
# The index is safe on the very bell that it fits, but not among strays. Every other rate well above
# 5% comes of evidence counted twice. The tests between participants, Kruskal–Wallis and Dunn, take
# an IED's two speeds for two IEDs. Ignoring the pairing has the opposite effect where the two
# signals are compared: those tests become too cautious. The paper's χ² values are far too large for
# any of this to matter. (With the 20 trials of a quick run, these rates are only rough.)
#
# ## Against the paper
#
# These are the rows that the real directions add to the
# [scorecard](../../docs/glossary.md#scorecard).

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Score the results
for name, row in table.iterrows():
    run.score({f"ied_waves_{name}": row.events, f"ied_bimodal_{name}": fits[name].is_bimodal})
    run.score({f"ied_nonuniform_{name}": row["uniformity p"] < 0.001})
if real:
    apart, unequal = table["separation (°)"], (table["χ² of shares"] > 347.6).sum()
    run.score({"ied_separation": apart.mean(), "ied_separation_sd": apart.std()})
    run.score({"ied_unequal_shares": unequal >= 2})
run.finish(seed=0, shuffles=shuffles)

# %% [markdown]
# ## What this cannot show
#
# Our synthetic IEDs are clean and all alike, so the rates of detection are a best case. They say
# nothing of the paper's 66.4% of waves by voltage and 48.6% by firing. The real files hold
# directions alone, so we cannot test that those IEDs travel. Nor can we tell whether each is
# independent of the last, as the p-values assume.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** With two-way traffic the [mean direction](../../docs/glossary.md#mean-direction) is of
# little use, but the *axis* is well defined. Return it in degrees. Either end will do.
# `circular.mean` takes the mean of angles.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="Doubling the angles puts both modes in one place. Remember to undo it.")
def check_axis(answer):
    noise = np.random.default_rng(1).normal(0, 15, 400)
    for axis, back in [(30, 200), (100, 200), (-5, 200), (-50, 120)]:
        found = answer(circular.wrap(axis + noise + 180 * (np.arange(400) < back)))
        miss = abs((found - axis + 90) % 180 - 90)
        assert miss < 4, f"For modes at {axis}° and {axis + 180}° you gave {found:.0f}°."


# %% tags=["exercise"]
def axis_deg(directions):
    return ...


check_axis(axis_deg)


# %% [markdown]
# **2.** Mend the test of shares. Given the numbers of IEDs in the two modes, return a p-value for
# "each IED is as likely to go one way as the other". The check tries it on fair coins and on a
# biased one.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="There is one sample, not two, and it may lean either way. See stats.binomtest.")
def check_shares(answer):
    counts = stats.binom.ppf((np.arange(200) + 0.5) / 200, 1400, 0.5).astype(int)
    rate = np.mean([answer(k, 1400 - k) <= 0.05 for k in counts.tolist()])
    assert 0.03 <= rate <= 0.07, f"Your test rejects {rate:.0%} of fair coins, not about 5%."
    for counts in [(70, 30), (30, 70)]:
        assert answer(*counts) < 0.001, f"Counts of {counts} should give a p-value under 0.001."


# %% tags=["exercise"]
def shares_p(one_way, other_way):
    return ...


check_shares(shares_p)


# %% [markdown]
# **3.** Mend the test between participants. `speeds` is a list with one array for each participant:
# a row for each IED, and a column for each of the two signals. Return a Kruskal–Wallis p-value that
# counts each IED once.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 3
@exercise(hint="Make one number of each row, such as its mean.")
def check_participants(answer):
    draw = np.random.default_rng(1).normal
    cohorts = 300 + draw(0, 40, (200, 6, 30, 1)) + draw(0, 20, (200, 6, 30, 2))
    rate = np.mean([answer(list(one)) <= 0.05 for one in cohorts])
    assert rate < 0.11, f"Your test finds a difference in {rate:.0%} of cohorts that have none."
    cohorts[0, -1] += 80
    assert answer(list(cohorts[0])) < 0.01, "Your test misses a participant who is 80 mm/s faster."


# %% tags=["exercise"]
def participants_p(speeds):
    groups = [... for array in speeds]
    return stats.kruskal(*groups).pvalue


check_participants(participants_p)


# %% [markdown]
# ## Summary
#
# - Opposite modes defeat tests that rest on the mean vector. The Hermans–Rasson test sees them.
# - The bimodality index asks if each part fits its bell better than the whole does. Strays fool it.
# - IEDs are found by their sharpness on many electrodes at once, and measured like any other wave.
# - Two measures of one event are a pair, and a test should know it.
#
# The paper's boldest claim is still to come: that the IEDs' axis is that of the seizure's own
# waves. We try it [on a real patient](ied_echoes.ipynb), and then
# [on planted truth](ied_geometry.ipynb).

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def axis_deg(directions):
    return circular.mean(2 * directions) / 2


check_axis(axis_deg)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def shares_p(one_way, other_way):
    return stats.binomtest(one_way, one_way + other_way, 0.5).pvalue


check_shares(shares_p)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 3
def participants_p(speeds):
    groups = [array.mean(axis=1) for array in speeds]
    return stats.kruskal(*groups).pvalue


check_participants(participants_p)
