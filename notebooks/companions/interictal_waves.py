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
# # Smith 2022: which way do the discharges between seizures travel?
#
# Seizures are rare, and a patient may wait days in hospital for one. But between them an epileptic
# [cortex](../../docs/glossary.md#cortex) fires brief *interictal epileptiform discharges*
# ([IEDs](../../docs/glossary.md#ied)), hundreds for every seizure.
# [Smith et al. (2022)](../../docs/references.md#smith-2022), "the paper" in this chapter and the
# next, asked whether these are [traveling waves](../../docs/glossary.md#traveling-wave) too, and
# which way they go. We follow its Figures 1 and 2 and its Table 1.
#
# ![Circular histograms of the directions of IEDs in four people. Three have a large lobe and a small one opposite it, and one has a single broad lobe. Bars below give each person's bimodality index and the angle between the lobes.](../../figures/smith_real_directions.png)
#
# *The answer, from human data: the IEDs that the paper calls waves have favourite directions. In
# three of these four people they run both ways along one axis, as the paper says.*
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
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from pycircstat2.descriptive import circ_median
from scipy import signal, stats
from statsmodels.stats.contingency_tables import mcnemar
from statsmodels.stats.proportion import proportions_chisquare

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.companions.directions import hermans_rasson
from seizurewaves.compendium.lesson import exercise, play, say
from seizurewaves.compendium.run import Run
from seizurewaves.compendium.truth import ied_scores
from seizurewaves.datasets.examples import ied_directions
from seizurewaves.datasets.interictal import interictal_recording
from seizurewaves.filters import bandpass
from seizurewaves.waves.lad import fit_lad
from seizurewaves.waves.max_descent import refined_minimum

run = Run("interictal_waves", out, quick, jobs, scheduler)
shuffles = 99 if quick else 1000
GREEN, MODES, POLAR = plots.COLORS["ied"], ["#e08214", "#8073ac"], {"projection": "polar"}

# %% [markdown]
# ## Is there a preferred direction?
#
# Each heap of directions is called a *mode*. Two opposite modes cancel, so their
# [directionality index](../../docs/glossary.md#directionality-index) (DI) is near 0 and the
# [Rayleigh test](../../docs/glossary.md#rayleigh-test) sees nothing. Doubling every angle lays them
# on each other, and tripling would do the same for three. We seldom know how many to expect, so the
# *Hermans–Rasson test*, which the paper uses, tries every multiple at once:
#
# $$A = n \sum_{k = 1, 2, 3, \dots} w_k \, \text{DI}_k^2 .$$
#
# Here $n$ is the number of directions, and $\text{DI}_k$ is their DI after multiplying each by $k$.
# The weights $w_k$ are fixed, and fall roughly as $1/k^2$. The p-value is the share of uniform
# random samples that reach as large an $A$.
#
# ## One mode or two?
#
# "Not uniform" does not say how many modes there are. A *mixture* of two
# [von Mises distributions](../../docs/glossary.md#von-mises-distribution), the circle's bell
# curves, always fits better than one, so the paper has a stricter rule. Walk once round the circle.
# At each angle, take the share of the data that you have passed, minus the share of the curve, and
# call that gap $D$. The misfit, *Kuiper's V*, is $\max D - \min D$.


# %%
def gaps(directions, mean_deg, kappa):
    """Angles from a von Mises curve's mean, in order, and D at each. Large kappa is narrow."""
    turns = np.sort(circular.wrap(directions - mean_deg))
    observed = np.linspace(0, 1, len(turns))
    fitted = stats.vonmises.cdf(np.radians(turns), kappa)
    return turns, observed - fitted


# %% [markdown]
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
# The toy plants two modes, `apart_deg` apart, each with a standard deviation (SD) of `spread_deg`.
#
# > **Predict.** With an SD of 25°, how far apart must the modes be for the index to turn positive?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw a fitted mixture, and the misfits behind the index
def draw_mixture(ax, directions, fit):
    plots.polar_histogram(ax, directions, GREEN, bins=18)
    circle = np.linspace(-np.pi, np.pi, 200)
    labels = ["predominant", "auxiliary"]
    curves = zip(labels, MODES, fit.weights, fit.means_deg, fit.concentrations)
    for label, color, weight, mean, kappa in curves:
        density = weight * stats.vonmises.pdf(circle, kappa, np.radians(mean))
        ax.plot(circle, density * 2 * np.pi / 18, color=color, label=f"fitted {label} mode")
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
    axes["A"].set_title("IEDs (green) and fitted modes")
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
# are. Their numbers are Smith's, and not those of [chapter 2](../02_method_comparison.ipynb).

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Read the real directions, or say why not
try:
    real = {name: ied_directions(name) for name in ["P1", "P2", "P4", "P5"]}
except ConnectionError as error:
    real = {}
    print("Skipped: the real directions could not be had.", error)

# %% [markdown]
# We put both questions to each person. Where there are two modes, we ask how far apart their
# *medians* lie (a median has the least total angle to all the other directions), and whether their
# shares differ, by the paper's two-sample test of proportions.
#
# One narrow mode among strays can pass the index too. So we add two counts that need no fit: only a
# second lobe puts far more IEDs at 135–180° from the mean than at 90–135°.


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
    lines, labels = axes["P1"].get_legend_handles_labels()
    figure.legend(
        [axes["B"].patches[0], *lines], ["IEDs", *labels], loc="outside upper right", ncols=3
    )
    run.save(figure, "smith_real_directions")
    plt.show()
    bimodal = table.loc[apart.index]
    ratio = bimodal["135–180° off"] / bimodal["90–135° off"]
    say(f"""In these human data, as in the paper's Figure 2, no participant's directions are uniform
        (p ≤ {table["uniformity p"].max():.3f}), and {", ".join(apart.index)} are bimodal. Their
        modes lie {apart.mean():.1f} ± {apart.std():.1f}° apart; the paper has 177.9 ± 10.7°. The
        second lobes are not strays: each holds at least {ratio.min():.1f} times as many IEDs as the
        sector beside it. The shares differ with χ² > 347.6 in
        {(bimodal["χ² of shares"] > 347.6).sum()} of these {len(apart)} people, and in four of the
        paper's five.""")

# %% [markdown]
# ## From voltage to directions
#
# Where do such directions come from? We cannot rerun that step on the paper's data, so we make a
# [synthetic](../../docs/glossary.md#synthetic-data) recording in which we have
# [planted](../../docs/glossary.md#planted) every event. Besides IEDs it holds four kinds of
# artefact:
#
# - a *jolt* moves every channel far;
# - a *tap* moves them all, but only as far as an IED would;
# - a *pop* hits a few channels;
# - *muscle* is a burst of noise on all.
#
# An IED is sharp, so the detector marks peaks above 8 SDs in the band of 20–40 Hz, and then has
# three rules. The peaks must show on ten electrodes within 250 ms. The voltage minima must fall
# within a common 50 ms. And the amplitude must be like that of other events.
#
# > **Predict.** Which rule stops which artefact? Will any kind pass all three?

# %%
recording, planted = interictal_recording(minutes=6 if quick else 30)
ieds = sw.detect_ieds(recording, shuffles=shuffles)  # one row for each detection

planted["kept"] = [(ieds.time_s - time).abs().min() < 0.05 for time in planted.time_s]
planted.groupby("kind").kept.agg(planted="size", kept="sum").rename_axis("synthetic event")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
scores = ied_scores(ieds, planted)
passed = planted[planted.kept & (planted.kind != "ied")].kind.value_counts()
artefacts = ", ".join(f"{kind}: {count}" for kind, count in passed.items()) or "none"
say(f"""The detector finds {scores["found (%)"]:.0f}% of {scores["planted IEDs"]:.0f} planted IEDs,
    and {passed.sum()} of {(planted.kind != "ied").sum()} artefacts pass too ({artefacts}). The
    first rule is meant for pops, the second for muscle and the third for jolts. No rule stops a
    tap.""")

# %% [markdown]
# Each electrode's voltage minimum gives an [arrival time](../../docs/glossary.md#arrival-time) $T$
# at a place $(x, y)$. As in the primer, a [plane fit](../../docs/glossary.md#plane-fit) turns those
# into a direction and a speed. But now and then an electrode picks the wrong minimum, and squaring
# its error would give it a loud voice. So the paper fits by *least absolute deviation*, which
# minimises
#
# $$\sum_\text{electrodes} |T - T_0 - g_x x - g_y y| .$$
#
# The IED counts as a wave if it passes a [shuffle test](../../docs/glossary.md#shuffle-test), in
# which the times are dealt out to the wrong electrodes 1,000 times. The detector has done that for
# every IED. Here it is for the first wave.

# %%
time = ieds.time_s[ieds.is_wave].iloc[0]
clip = recording.between(time - 1, time + 1)
voltage = bandpass(clip.lfp[:, clip.good], clip.fs, (1, 50))
near = np.abs(clip.times - time) <= 0.04
lowest = refined_minimum(voltage[near])  # in samples, with a fraction; NaN if there is none
found = np.isfinite(lowest)
channels, minima_s = clip.good[found], clip.times[near][0] + lowest[found] / clip.fs
wave = fit_lad([(channels, minima_s)], clip.positions, fewest=10, shuffles=shuffles, seed=0).iloc[0]


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw the IED's waveform and its spectrogram
def spectrogram(clip, frequencies):
    """Amplitude under a Morlet wavelet of about five cycles, averaged over the electrodes."""
    lfp, lag = signal.detrend(clip.lfp[:, clip.good], axis=0), np.arange(-250, 251) / clip.fs
    rows = []
    for hz in frequencies:
        bell = np.exp(-((2 * np.pi * hz * lag / 5) ** 2) / 2)
        wavelet = 2 * bell * np.exp(2j * np.pi * hz * lag) / bell.sum()
        rows.append(np.abs(signal.fftconvolve(lfp, wavelet[:, None], "same", 0)).mean(axis=1))
    return np.array(rows)


def draw_waveform(axes):
    ms, hz = 1000 * (clip.times - time), np.geomspace(5, 100, 30)
    axes["C"].plot(ms, clip.lfp[:, clip.good], color="0.7", linewidth=0.3)
    axes["C"].plot(ms, clip.lfp[:, clip.good].mean(axis=1), color="k")
    axes["C"].legend(axes["C"].lines[-2:], ["each", "mean"], loc="lower right", handlelength=1)
    plots.letter(axes["C"], "C", "One IED on all electrodes").set_ylabel("Voltage (µV)")
    image = axes["D"].pcolormesh(ms, hz, spectrogram(clip, hz), cmap="magma")
    axes["D"].figure.colorbar(image, label="Amplitude (µV)")
    plots.letter(axes["D"], "D", "Mean spectrogram").set(ylabel="Frequency (Hz)", yscale="log")
    axes["D"].set_yticks([5, 10, 20, 40, 100], [5, 10, 20, 40, 100])
    for panel in "CD":
        axes[panel].set(xlim=(-300, 400), xlabel="Time (ms)")


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The times of all synthetic IEDs; one IED's waveform, spectrogram, minima, firing and map of arrival times; and a circular histogram of all directions, with two opposite lobes."
# Draw a synthetic IED
layout = {"per_subplot_kw": {"H": POLAR}, "height_ratios": [1, 3, 3]}
figure, axes = plt.subplot_mosaic("BBB;CEG;DFH", figsize=(11, 7), **layout)
heights = np.random.default_rng(0).random(len(ieds))
axes["B"].plot(ieds.time_s / 60, heights, ".", color="0.5", markersize=3)
plots.letter(axes["B"], "B", "Each dot is an IED").set(xlabel="Time (min)", yticks=[])
draw_waveform(axes)
clock, minima_ms = 1000 * (clip.times[near] - time), 1000 * (minima_s - time)
scale = plt.Normalize(*np.quantile(minima_ms, [0.02, 0.98]))
for trace, at in zip(voltage[near][:, found].T, minima_ms):
    axes["E"].plot(clock, trace, color=plt.cm.viridis(scale(at)), linewidth=0.4)
    axes["E"].plot(at, np.interp(at, clock, trace), "k.", markersize=2, zorder=3)
axes["E"].set(xlim=(-40, 40), xlabel="Time (ms)", ylabel="Voltage, 1–50 Hz (µV)")
plots.letter(axes["E"], "E", "Minima (dots), coloured as in G")
trains = recording.between(time - 0.04, time + 0.04).spikes
for row, channel in enumerate(channels[np.argsort(minima_s)]):
    axes["F"].plot(1000 * (trains[channel] - time), row + 0 * trains[channel], "k|", markersize=3)
axes["F"].set(xlim=(-40, 40), xlabel="Time (ms)", ylabel="Electrode, by its minimum")
plots.letter(axes["F"], "F", "Each tick is a multiunit event")
squares = plots.array_map(
    axes["G"], clip.positions[channels], minima_ms, cmap="viridis", norm=scale
)
figure.colorbar(squares, label="Time of minimum (ms)")
plots.heading_arrow(axes["G"], clip.positions[channels], wave.direction_deg)
plots.letter(axes["G"], "G", "Arrow: fitted direction")
plots.letter(plots.polar_histogram(axes["H"], ieds.direction_deg, GREEN, 18), "H", "All IEDs")
run.save(figure, "smith_example_ied", "synthetic")
plt.show()
say(f"""In this synthetic version of the paper's Figure 1, the minima of one IED (E) cross the array
    (G) at {wave.speed_mm_s:.0f} mm/s (p = {wave.p_shuffle:.3f}). The firing (F) is a much rougher
    clock. Of all the detections (H), {scores["called waves (%)"]:.1f}% are called waves, and their
    median error from the planted direction is {scores["median direction error (°)"]:.1f}°.""")

# %% [markdown]
# ## Voltage or firing?
#
# The same plane can be fitted to the [multiunit events](../../docs/glossary.md#multiunit-events)
# within 50 ms of the IED. So there are two clocks: voltage ([LFP](../../docs/glossary.md#lfp)) and
# multiunit activity (MUA). The paper's Table 1 compares them in ten participants. We make a
# synthetic [cohort](../../docs/glossary.md#cohort) whose speeds rise from one participant to the
# next, and in which every second one (S2, S4 and so on) fires little.


# %%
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
# Are waves found more often by voltage? Each IED is measured twice, so only those on which the
# clocks disagree carry evidence. If $b$ are waves by voltage alone and $c$ by firing alone,
# *McNemar's test* has $\chi^2 = (b - c)^2 / (b + c)$. The paper gives its totals but not $b$ and
# $c$, so we can give those only to the ordinary test of two proportions, which ignores the pairing.


# %%
def paired_test(lfp, mua):
    """McNemar's test, for two arrays that say whether each IED is a wave."""
    b, c = np.sum(lfp & ~mua), np.sum(mua & ~lfp)
    return mcnemar([[0, b], [c, 0]], exact=False, correction=False)  # the agreements do not count


paired = paired_test(cohort.LFP.notna(), cohort.MUA.notna())
by_voltage, by_firing, total = 30278, 22157, 45623  # from the paper's Table 1
unpaired, _, _ = proportions_chisquare([by_voltage, by_firing], total)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
say(f"""Of {len(cohort)} synthetic IEDs, {cohort.LFP.count()} are waves by voltage and
    {cohort.MUA.count()} by firing (McNemar's χ² = {paired.statistic:.0f}). The paper too finds more
    by voltage, with χ² = 2957. The unpaired test gives {unpaired:.0f} on its totals, so what it
    calls McNemar's test seems to be that one. With counts so far apart, either would find a
    difference.""")

# %% [markdown]
# Do the speeds differ? They have a long tail, so the paper compares their ranks. The
# *Kruskal–Wallis test* asks whether any group's mean rank stands out, and *Dunn's test* which pairs
# differ, with each p-value multiplied by the number of pairs. The paper names a two-way test, by
# participant and by signal, and prints no result. We keep the IEDs that are waves by both signals,
# so that each factor can be tested alone.
#
# > **Predict.** We planted one speed for both signals. Where firing is sparse, will the waves that
# > it finds be too fast, too slow, or right on average?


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


# %%
def kruskal(speeds):
    """The tests by participant and by signal, for one array (IEDs × signals) per participant."""
    by_participant = [array.ravel() for array in speeds]
    lfp, mua = np.vstack(speeds).T
    return stats.kruskal(*by_participant), stats.kruskal(lfp, mua)


both = cohort.dropna().groupby("participant", sort=False)
speeds = [rows[["LFP", "MUA"]].to_numpy() for _, rows in both]
by_participant, by_signal = kruskal(speeds)
pairs = dunn([array.ravel() for array in speeds])[np.triu_indices(len(speeds), 1)]

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
share = both[["LFP", "MUA"]].median().div(both.planted.first(), axis=0).min()
say(f"""The synthetic participants were planted to differ, and {np.sum(pairs <= 0.05)} of their
    {len(pairs)} pairs do (Kruskal–Wallis p = {by_participant.pvalue:.1g}). The signals were planted
    alike, and the test between them gives p = {by_signal.pvalue:.2g}. At its lowest, a
    participant's median is {share.LFP:.0%} of the planted speed by voltage, and {share.MUA:.0%} by
    firing.""")

# %% [markdown]
# Where firing is sparse, only the planes that happen to be steep pass the shuffle test, and a steep
# plane of arrival times is a slow wave. Keeping the significant fits therefore biases the speed.
#
# ## Do the tests keep their promise?
#
# Given a [null](../../docs/glossary.md#null), data with no effect in them, a test should reject 5%
# of the time. In our null cohorts all participants are alike, an IED's two speeds share its true
# one, and a fair coin deals 1,400 IEDs to two modes.


# %%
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


# %%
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


rejected = run.map(false_alarms, [(20 if quick else 1000,)])[0]
rejected.round(1)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
rate = rejected.squeeze()
say(f"""Where 5% is promised, the test of shares rejects {rate["shares of two equal modes"]:.0f}% of
    nulls, and the test between participants {rate["Kruskal–Wallis, participant"]:.0f}%. The
    bimodality index finds two modes in {rate.iloc[-2]:.0f}% of single bells, and in
    {rate.iloc[-1]:.0f}% of single bells among strays.""")

# %% [markdown]
# The first two count evidence twice. The test of shares takes a share and its remainder for two
# independent samples, which doubles χ², and the test between participants takes an IED's two speeds
# for two IEDs. The paper's χ² values are far too large for the doubling to matter. (With the 20
# trials of a quick run, these rates are only rough.)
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
# **1.** Mend the test of shares. Given the numbers of IEDs in the two modes, return a p-value for
# "each IED is as likely to go one way as the other". The check tries it on fair coins and on a
# biased one.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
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
# **2.** Mend the test between participants. `speeds` is a list with one array for each participant:
# a row for each IED, and a column for each of the two signals. Return a Kruskal–Wallis p-value that
# counts each IED once.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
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
# - In the four participants whose directions are public, IEDs have preferred directions, and in
#   three they run both ways along one axis. That agrees with the paper.
# - On synthetic data, the paper's method finds IEDs and their directions. Sparse firing finds fewer
#   waves than voltage does, and makes them too slow.
# - Strays can fool the bimodality index, and a test that counts an IED twice is too bold.
#
# [The next chapter](ied_echoes.ipynb) tries the paper's boldest claim: that the IEDs' axis is that
# of the seizure's own waves.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def shares_p(one_way, other_way):
    return stats.binomtest(one_way, one_way + other_way, 0.5).pvalue


check_shares(shares_p)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def participants_p(speeds):
    groups = [array.mean(axis=1) for array in speeds]
    return stats.kruskal(*groups).pvalue


check_participants(participants_p)
