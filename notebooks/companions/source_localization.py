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
# A microelectrode array says which way a seizure's waves travel, but not from how far. A clinical
# grid is wide enough to *surround* their source. Can its electrodes tell us where that source is?
# [Diamond et al. (2021)](../../docs/references.md#diamond-2021), in this chapter "the paper",
# borrowed a method that locates earthquakes. They reported that in patients whom surgery freed of
# seizures, the source lay in the tissue that was removed.
#
# ![Four panels: rings spread from a source past two electrodes; the farther electrode's voltage lags; four curves cross at the source; and the curves follow the source when it moves.](../../figures/diamond_hyperbolae.synthetic.png)
#
# *The answer, on synthetic data: the farther of two electrodes hears the rhythm later. That lag
# puts the source somewhere on a curve, and the curves of several pairs meet at the source.*
#
# **You will learn** to turn lags into a position, on a flat and on a folded
# [cortex](../../docs/glossary.md#cortex), and what goes wrong when the method's assumptions fail.
#
# **It assumes** [the primer](../00_primer.ipynb), complex numbers as a size and an angle, and
# [chapter 06](../06_unified_model.ipynb) for one section.
#
# **It takes** about 60 minutes with the exercises. It runs in about a minute with `quick = True`,
# and two at full size.
#
# The paper's recordings are not public. The method is for research, and not for clinical decisions.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = "../.."
quick = False  # True: fewer trials and fewer estimates per second
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import ndimage, signal
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

import seizurewaves as sw
from seizurewaves import plots
from seizurewaves.companions.source_space import source_space
from seizurewaves.companions.source_summaries import places, shuffle_electrodes, track
from seizurewaves.compendium.lesson import exercise, play
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.ecog import clinical_grid, drape_grid, grid_seizure, template_cortex
from seizurewaves.datasets.examples import ecog_clips

run = Run("source_localization", out, quick, jobs, scheduler)
n_trials, step = (2, 0.1) if quick else (12, 0.02)
warnings.filterwarnings("ignore", "No source was found")  # we count them ourselves

# %% [markdown]
# ## Two electrodes give a curve
#
# Start where the answer is known. Our [ECoG](../../docs/glossary.md#ecog) grid has 8 × 8 electrodes
# at a [pitch](../../docs/glossary.md#pitch) of 10 mm. We [plant](../../docs/glossary.md#planted) a
# source under it, and pick two neighbours.


# %%
def distances(points, to):
    return np.linalg.norm(np.asarray(points) - np.asarray(to), axis=-1)


grid = clinical_grid()  # one row of x and y, in mm, for each electrode
source = np.array([33.0, 42.0])

near_mm, far_mm = distances(grid[[36, 37]], source)
print(f"The electrodes are {near_mm:.1f} and {far_mm:.1f} mm from the source.")
print(f"At 300 mm/s the second hears each wave {1000 * (far_mm - near_mm) / 300:.0f} ms later.")

# %% [markdown]
# In a patient we do not know when a wave set out, so we can measure neither distance. We can
# measure only the lag. But the lag gives their *difference*:
#
# $$d_i - d_j = c\,(t_i - t_j) .$$
#
# Here $d_i$ is the distance from the source to electrode $i$, $t_i$ is the time at which the wave
# gets there, and $c$ is its speed. Many places share one difference of distances. Together they
# form a curve, one branch of a *hyperbola*. Each pair gives a curve, and the source is where they
# meet. This is called [multilateration](../../docs/glossary.md#multilateration).
#
# > **Predict.** Where can the source be if the lag is zero? And if it is not, around which
# > electrode does the curve bend?
#
# To see, we make 20 s of a [synthetic](../../docs/glossary.md#synthetic-data) seizure.
# `grid_seizure` sends a rhythm out from the source at 300 mm/s, lets it fade with distance, and
# adds noise.

# %%
recording = grid_seizure(grid, distances(grid, source), duration=20, fs=200)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Helpers that draw a source, a pair and its curve
PAIR_COLOURS = ["#2b7bba", "#d99a00"]


def mark(ax, *point, color="#d62728"):
    ax.plot(*point, "*", color=color, markeredgecolor="w", markersize=13, zorder=4)


def hyperbola(ax, pair, difference_mm, color, span=(-15, 45)):
    """Draw the points that are so much farther from a pair's first electrode than its second."""
    x, y = np.meshgrid(*[np.linspace(*span, 121)] * 2)
    first, second = (distances(np.dstack([x, y]), electrode) for electrode in grid[pair])
    ax.contour(x, y, first - second, [difference_mm], colors=[color], linestyles="-")
    ax.set(aspect="equal", xlabel="x (mm)", ylabel="y (mm)")


def show_pair(ax, pair):
    ax.scatter(*grid[pair].T, 40, PAIR_COLOURS, zorder=3)


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Rings around a source with two electrodes, their voltages with one lagging, four hyperbolae that cross at the source, and the same curves after the source has moved."
# Draw the lag and the curves (the paper's Figures 1B, 1C and 2B)
moved, chosen = np.array([41.0, 36.0]), [[26, 27], [36, 44], [43, 42], [28, 29]]
figure, (rings, lagged, meet, moves) = plt.subplots(1, 4, figsize=(12, 3.2))
for radius in range(6, 50, 8):
    rings.add_patch(plt.Circle(source, radius, fill=False, color="0.6"))
show_pair(rings, [36, 37])
mark(rings, *source)
rings.set(aspect="equal", xlim=(10, 60), ylim=(10, 60), xlabel="x (mm)", ylabel="y (mm)")
piece = recording.between(2, 2.5)
for channel, colour in zip([36, 37], PAIR_COLOURS):
    lagged.plot(piece.times, piece.lfp[:, channel], color=colour)
lagged.set(xlabel="Time (s)", ylabel="Voltage (µV)")
for k, pair in enumerate(chosen):
    hyperbola(meet, pair, -np.diff(distances(grid[pair], source))[0], f"C{k}", (10, 60))
    meet.plot(*grid[pair].T, "o", color=f"C{k}")
    for place, colour in [(source, "0.65"), (moved, "#d62728")]:
        hyperbola(moves, pair, -np.diff(distances(grid[pair], place))[0], colour, (10, 60))
        mark(moves, *place, color=colour)
mark(meet, *source)
plots.letter(rings, "1B", "Waves from a source")
plots.letter(lagged, "", "The farther electrode lags")
plots.letter(meet, "1C", "Four pairs meet")
plots.letter(moves, "2B", "Moved, grey to red")
run.save(figure, "diamond_hyperbolae", "synthetic")

# %% [markdown]
# Each curve bends around the electrode that leads, and the longer the lag, the tighter the bend.
# With no lag it would be the straight line midway between the two. When the source moves, all the
# curves move. (1B, 1C and 2B name the paper's matching figures.)
#
# The equation has a weak spot: we must *assume* $c$. In the toy, three electrodes measure their
# lags perfectly, from waves that travel at 300 mm/s. The first slider is the speed that we assume.
# The other two move the source.
#
# > **Predict.** If we assume the wrong speed, will the three curves still meet in one point?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: three electrodes and an assumed speed
def three_electrodes(assumed_mm_s=300, source_x_mm=38, source_y_mm=39):
    """Three electrodes, a star at the true source, and the curve of each pair at the assumed speed."""
    arrival_s = distances(grid, [source_x_mm, source_y_mm]) / 300
    figure, ax = plt.subplots(figsize=(4.4, 4.2))
    for k, (i, j) in enumerate([(27, 28), (27, 35), (28, 35)]):
        hyperbola(ax, [i, j], assumed_mm_s * (arrival_s[i] - arrival_s[j]), f"C{k}", (15, 55))
        ax.plot(*grid[[i, j]].T, ":o", color=f"C{k}", markerfacecolor="k", markeredgecolor="k")
    mark(ax, source_x_mm, source_y_mm)
    ax.set_title(f"Assumed {assumed_mm_s} mm/s; the truth is 300")
    return plots.stamp(figure, "synthetic data")


play(
    three_electrodes,
    assumed_mm_s=[100, 200, 300, 400, 500, 800],
    source_x_mm=range(20, 51, 3),
    source_y_mm=range(21, 52, 3),
)

# %% [markdown]
# Often they do meet, but in the wrong place. Too low a speed straightens the curves and pulls their
# crossing in towards the electrodes. Too high a speed bends them and pushes it away, until they
# part. A curve vanishes when it asks for a difference greater than its electrodes' spacing, which
# no place can give.
#
# The third lag is only the difference of the other two, so its curve passes wherever theirs cross.
# It checks nothing. For agreement to mean anything we need more electrodes.
#
# ## From voltages to lags
#
# A seizure gives us a rhythm, and not a single click. So we read the lag from the
# [phase](../../docs/glossary.md#phase) $\varphi$, in radians. At frequency $f$ a whole turn of
# $2\pi$ takes $1/f$ seconds, and the later electrode is behind in phase. Hence
#
# $$d_i - d_j = -\frac{c}{2\pi f}\,(\varphi_i - \varphi_j) .$$
#
# To get a phase at every moment, we keep 2–12 Hz and take the *analytic signal*. It turns a wave
# $A\cos\varphi$ into the complex number $Ae^{i\varphi}$, whose angle is the phase and whose size is
# the loudness. The frequency is how fast that angle turns, steadied by a running median over a
# second.


# %%
def analytic(recording):
    band = signal.butter(3, (2, 12), "bandpass", fs=recording.fs, output="sos")
    filtered = signal.sosfiltfilt(band, recording.lfp, axis=0)
    return signal.hilbert(filtered, axis=0)  # time × channel


def frequency_hz(rhythm, fs):
    turns = np.unwrap(np.angle(rhythm), axis=0) / (2 * np.pi)
    rate = np.gradient(turns, axis=0) * fs
    return np.column_stack([ndimage.median_filter(one, round(fs) + 1) for one in rate.T])


# %% [markdown]
# Dividing two complex numbers subtracts their angles, so the equation takes three lines. Like the
# paper, we assume $c$ = 300 mm/s. Does it return the difference that we planted?


# %%
def difference_mm(rhythm, fs, pair):
    lead = np.angle(rhythm[:, pair[0]] / rhythm[:, pair[1]])
    f = frequency_hz(rhythm[:, pair], fs).mean(axis=1)
    return -300 * lead / (2 * np.pi * f)


measured = difference_mm(analytic(recording), recording.fs, [36, 37])  # one for each sample
print(f"Planted {near_mm - far_mm:.1f} mm; measured {np.median(measured):.1f} mm (median).")

# %% [markdown]
# It comes close. But each sample's value is noisy, so its curves never meet exactly.
# `sw.locate_source` therefore takes the point with the least *misfit*, the mean squared distance to
# the curves. At each sample it works as follows.
#
# 1. Take the pairs of neighbours among the 14 loudest channels.
# 2. Keep a pair if its two frequencies agree within about 14%, and its difference of distances is
#    under 0.9 of its spacing.
# 3. Answer only if four pairs remain, and the best point's misfit is 10 mm² at most.
#
# It returns a row for each sample that has an answer. We try a sample every `step` seconds: 0.02,
# or 0.1 in a quick run. `places` picks out the coordinates, whose median should be (33, 42).

# %%
found = sw.locate_source(recording, step=step)
x_mm, y_mm = places(found).median()
print(f"{len(found)} of {20 / step:,.0f} samples located, around ({x_mm:g}, {y_mm:g}) mm.")

# %% [markdown]
# ## A seizure has a rhythm
#
# Now a patient. We have 10 s of a seizure on an 8 × 8 grid, from
# [Kramer et al. (2008)](../../docs/references.md#kramer-2008). Its pitch of 10 mm is presumed. As
# in the paper's Figure 1A, we look at two neighbours: the loudest electrode and the next in its
# row.

# %%
try:
    real = ecog_clips()["Seizure 3"]
except ConnectionError as error:
    real = None
    print("The real ECoG is skipped, and each figure of it.", error)
else:
    loudest = real.lfp.std(axis=0).argmax()
    two = [loudest, loudest + 1]

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Ten seconds of voltage on two neighbouring electrodes in a human seizure, each beside its power by time and frequency."
# Draw the two voltages and their spectra over time
if real:
    figure, axes = plt.subplots(2, 2, figsize=(10, 4), sharex=True, sharey="col")
    for (left, right), channel, colour in zip(axes, two, PAIR_COLOURS):
        left.plot(real.times, real.lfp[:, channel], color=colour, linewidth=0.6)
        left.set(ylabel=f"Channel {channel + 1} (µV)")
        hz, at, power = signal.spectrogram(real.lfp[:, channel], real.fs, "hann", 400, 380, 1600)
        decibels = 10 * np.log10(power[hz <= 30])
        image = right.pcolormesh(at, hz[hz <= 30], decibels, clim=(25, 55), rasterized=True)
        right.set(ylabel="Frequency (Hz)", xlim=(0, 10))
    figure.colorbar(image, ax=axes[:, 1], label="Power (dB re 1 µV²/Hz)")
    plt.setp(axes[1], xlabel="Time in the clip (s)")
    plots.letter(axes[0, 0], "A", "Two neighbours in a human seizure")
    run.save(figure, "diamond_rhythm")

# %% [markdown]
# On the right, look for a bright band between 2 and 12 Hz. That is the rhythm whose phase we need.
# It wanders, and is plainer in one channel than in the other. The bands above it are its harmonics,
# at whole multiples of its frequency. They arise because a
# [discharge](../../docs/glossary.md#discharge) is no sine wave, and because the largest discharges
# are cut off at the amplifier's limit. The paper also shows fast activity at onset, and a rhythm
# that slows over a minute. Our clip is too short for either.
#
# ## The curves of a real seizure
#
# > **Predict.** The planted seizure had an answer at most samples. Of 1,000 samples of the real
# > one, how many will?

# %%
if real:
    located = sw.locate_source(real, step=0.01)
    best = located.loc[located.misfit_mm2.idxmin()]
    print(f"{len(located)} of 1,000 samples have an answer.")
    print(f"The best is at {best.time_s:.2f} s, with a misfit of {best.misfit_mm2:.1f} mm².")

# %% [markdown]
# Very few. [The next chapter](source_in_real_seizures.ipynb) finds out why. Here we take the best
# sample, and follow steps 1 and 2 by hand to get its curves (the paper's Figure 1D).

# %%
if real:
    rhythm = analytic(real)
    now = round(best.time_s * real.fs)
    strong = np.argsort(-np.abs(rhythm[now]))[:14]
    neighbours = strong[KDTree(grid[strong]).query_pairs(12, output_type="ndarray")]  # within 12 mm

    curves = []
    for pair in neighbours:
        hz = frequency_hz(rhythm[:, pair], real.fs)[now]
        mm = difference_mm(rhythm, real.fs, pair)[now]
        if hz.max() <= 1.143 * hz.min() and abs(mm) < 9:
            curves.append((pair, mm))
    print(f"{len(curves)} pairs by hand, {best.n_pairs:.0f} in locate_source.")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="One second of human voltage as recorded and filtered to 2–12 Hz, and the curves of the best sample, which pass close to one point."
# Draw the best sample's voltages and curves
if real:
    figure, (raw, filtered, sheet) = plt.subplots(1, 3, figsize=(11, 3.6))
    used = np.unique([pair for pair, _ in curves])
    for ax, data in [(raw, real), (filtered, real.replace(lfp=rhythm.real))]:
        around = data.between(max(best.time_s - 0.5, 0), min(best.time_s + 0.5, 10))
        plots.traces(ax, around, used).axvline(best.time_s, color="0.5", linestyle="--")
    for k, (pair, mm) in enumerate(curves):
        hyperbola(sheet, pair, mm, f"C{k}")
        sheet.plot(*grid[pair].T, "o:", color=f"C{k}")
    mark(sheet, best.x_mm, best.y_mm)
    plots.letter(raw, "D", "As recorded")
    plots.letter(filtered, "", "2–12 Hz")
    plots.letter(sheet, "", f"The curves at {best.time_s:.2f} s")
    run.save(figure, "diamond_real_curves")

# %% [markdown]
# The curves all pass near the star, which here is the method's answer: nobody knows the truth. But
# this is the best of a thousand samples, so do not take it as typical.
#
# If the source moves, the lead should pass from one electrode of a pair to the other, and the curve
# should bend the other way (the paper's Figure 2A, C). We follow our two neighbours through the
# clip, steadying their difference over half a second. Of the moments that give a curve, we pick the
# two most unlike.

# %%
if real:
    difference = pd.Series(difference_mm(rhythm, real.fs, two), index=real.times)
    steadied = difference.rolling(201, center=True).median()
    possible = steadied[steadied.abs() < 9]
    moments = sorted([possible.idxmin(), possible.idxmax()])
    for moment in moments:
        print(f"At {moment:.1f} s the difference is {steadied[moment]:+.1f} mm.")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The filtered voltages of two neighbours at two moments, their phase difference through the clip, and the two moments' curves, which bend opposite ways."
# Draw the two moments and their curves
if real:
    figure, axes = plt.subplot_mosaic("abc;ddc", figsize=(11, 4.2), width_ratios=[1, 1, 1.2])
    lead = np.angle(rhythm[:, two[0]] / rhythm[:, two[1]], deg=True)
    axes["d"].plot(real.times, lead, ".", color="0.4", markersize=1)
    axes["d"].axhline(0, color="k", linewidth=0.6)
    axes["d"].set(xlabel="Time in the clip (s)", ylabel="Blue's lead in phase (°)", xlim=(0, 10))
    for key, moment, colour in zip("ab", moments, ["0.6", "#d62728"]):
        near = np.abs(real.times - moment) < 0.3
        for channel, shade in zip(two, PAIR_COLOURS):
            axes[key].plot(real.times[near], rhythm.real[near, channel], color=shade)
        axes[key].set(xlabel="Time in the clip (s)", ylabel="2–12 Hz (µV)")
        axes["d"].axvspan(moment - 0.3, moment + 0.3, color=colour, alpha=0.25, linewidth=0)
        hyperbola(axes["c"], two, steadied[moment], colour, (-15, 30))
    show_pair(axes["c"], two)
    plots.letter(axes["a"], "A", "The grey moment")
    plots.letter(axes["b"], "", "The red moment")
    plots.letter(axes["c"], "C", "Their curves")
    run.save(figure, "diamond_phase_reversal")

# %% [markdown]
# The two moments are shaded grey and red, and their curves have the same colours. The curve does
# flip. But we chose the extremes, and noise has extremes too. A change of lead in one pair is what
# a moving source would give, but it does not show that one moved. To know what the method can do,
# we go back to sources whose place we know.
#
# ## On a flat sheet
#
# Two numbers judge a trial: how far the answers typically lie from the truth, and how often there
# is an answer at all.


# %%
def judge(found, truth, n_samples):
    errors_mm = pd.Series(distances(places(found), truth))
    return {"error (mm)": errors_mm.median(), "located (%)": 100 * len(found) / n_samples}


# %% [markdown]
# We plant `n_trials` sources at random places: 12, or 2 in a quick run. As a control, the paper
# shuffles which voltage belongs to which electrode. That keeps every signal and destroys the
# geometry.

# %%
rng, rows = np.random.default_rng(0), []
for seed in range(n_trials):
    truth = rng.uniform(10, 60, 2)
    planted = grid_seizure(grid, distances(grid, truth), duration=10, fs=200, seed=seed)
    shuffled = shuffle_electrodes(planted, seed)
    for name, data in [("flat", planted), ("flat, shuffled", shuffled)]:
        found = sw.locate_source(data, step=step)
        rows.append({"synthetic sheet": name} | judge(found, truth, 10 / step))
pd.DataFrame(rows).groupby("synthetic sheet").median().round(1)

# %% [markdown]
# The error is far below the pitch of 10 mm: lags can place a source *between* electrodes. After a
# shuffle the method hardly ever answers. But a shuffle also parts the loud channels and so leaves
# few pairs: it cannot show that the lags did the work.
#
# What does more noise do? We go back to our first source, and triple it.

# %%
by_noise = {}
for noise_uv in (60, 180):
    noisy = grid_seizure(grid, distances(grid, source), duration=10, fs=200, noise_uv=noise_uv)
    by_noise[f"{noise_uv} µV of noise"] = judge(
        sw.locate_source(noisy, step=step), source, 10 / step
    )
pd.DataFrame(by_noise).T.round(1)

# %% [markdown]
# The error grows, yet stays well under a pitch, because the method declines the samples whose
# curves disagree. We pay with fewer answers.
#
# ## On a folded cortex
#
# Waves run along the cortex, not through the air above it. Two electrodes 10 mm apart on either
# side of a fold may be 30 mm apart for a wave. So we need
# [geodesic distances](../../docs/glossary.md#geodesic-distance), measured along the surface. We lay
# the grid on the average brain of FreeSurfer, a program for brain scans. That is a real surface
# though a smoother one than any person's. It is a mesh of triangles, whose corners are called
# *vertices*.

# %%
try:
    cortex = template_cortex()
except ImportError as error:
    cortex = None
    print("Skipped.", error)
else:
    under = drape_grid(cortex)  # the vertex under each electrode
    electrodes = cortex.vertices[under]
    space = source_space(electrodes, cortex)  # geodesic distances to them: the slow step

# %% [markdown]
# We plant sources at vertices near the 16 central electrodes, and locate each twice: once along the
# surface, and once as if the cortex were flat.
#
# > **Predict.** Ignoring the folds should cost accuracy. Will the method warn us, by answering less
# > often?

# %%
found_on_cortex = {}
if cortex:
    central = electrodes.reshape(8, 8, 3)[2:6, 2:6].reshape(-1, 3)
    from_central_mm, _ = KDTree(central).query(cortex.vertices)
    candidates = np.flatnonzero(from_central_mm < 7)
    for seed, vertex in enumerate(rng.choice(candidates, n_trials, replace=False)):
        along_mm = cortex.distances_from(vertex)[under]
        planted = grid_seizure(electrodes, along_mm, duration=10, fs=200, seed=seed)
        folded = found_on_cortex[vertex] = sw.locate_source(planted, surface=space, step=step)
        as_flat = sw.locate_source(planted, step=step)
        for name, found in [("folded", folded), ("folded, taken as flat", as_flat)]:
            rows.append(
                {"synthetic sheet": name} | judge(found, cortex.vertices[vertex], 10 / step)
            )
pd.DataFrame(rows).groupby("synthetic sheet").median().round(1)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The left side of a brain with the grid on it. Small clouds of located points surround the stars that mark the planted sources."
# Draw the sources on the brain
if cortex:
    figure, ax = plt.subplots(figsize=(8, 5))
    depth = cortex.vertices[cortex.faces, 0].mean(axis=1)
    order = np.argsort(-depth)  # far faces first
    shading = {"cmap": "Greys", "clim": (-75, 10), "rasterized": True}
    ax.tripcolor(*cortex.vertices[:, 1:].T, cortex.faces[order], depth[order], **shading)
    for vertex, found in found_on_cortex.items():
        ax.plot(found.y_mm, found.z_mm, ".", color="#2b7bba", markersize=2, alpha=0.3)
        mark(ax, *cortex.vertices[vertex, 1:])
    plots.source_map(ax, found[:0], electrodes, "yz").invert_xaxis()
    ax.set_title("Planted (stars) and located (dots), seen from the side")
    run.save(figure, "diamond_folded", "synthetic")

# %% [markdown]
# The row "folded, taken as flat" is the price of ignoring the folds. Read it in the error, since
# the share located gives no warning. With a patient, that share is all you would see.
#
# ## Would loudness do as well?
#
# The method listens to the loudest channels, so perhaps it only finds where the rhythm is loud. The
# paper has a control for that in its supplement, which we lack. **This control is our own design.**
# The rival uses no phases. It is the centre of the 14 loudest channels, weighted by their power at
# 2–12 Hz.


# %%
def by_power(recording):
    power = np.mean(np.abs(analytic(recording)) ** 2, axis=0)
    strong = np.argsort(-power)[:14]
    return np.average(grid[strong], axis=0, weights=power[strong])


def by_phase(recording):
    return places(sw.locate_source(recording, step=step)).median().to_numpy()


# %% [markdown]
# We hold three contests: a source under the grid; the same with uneven *gains*, as when some
# electrodes touch the cortex better than others; and a source just off the grid.
#
# > **Predict.** In which of the three will loudness mislead?

# %%
cases, contests = ["under the grid", "uneven gains", "5 mm beyond the edge"], []
for case in cases:
    for seed in range(n_trials):
        draws = np.random.default_rng(seed)
        truth = draws.uniform(10, 60, 2)
        if case == "5 mm beyond the edge":
            truth[0] = -5
        planted = grid_seizure(grid, distances(grid, truth), duration=10, fs=200, seed=seed)
        if case == "uneven gains":  # a typical electrode is off by a factor of two
            planted = planted.replace(lfp=planted.lfp * 2 ** draws.standard_normal(64))
        phase_mm, power_mm = distances([by_phase(planted), by_power(planted)], truth)
        contests.append({"case": case, "phase": phase_mm, "power": power_mm})

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The error by phase and by power for each planted source, in three panels: under the grid, with uneven gains, and beyond the edge."
# Draw the contests, and tabulate their median errors
by_case = pd.DataFrame(contests).groupby("case", sort=False)
figure, axes = plt.subplots(1, 3, figsize=(8, 3), sharey=True)
for ax, (case, table) in zip(axes, by_case):
    ax.plot(["by phase", "by power"], table[["phase", "power"]].T, "o-", color="0.3", alpha=0.6)
    ax.set(title=case.capitalize(), xlim=(-0.4, 1.4))
axes[0].set(ylabel="Error (mm)", ylim=(0, None))
figure.suptitle("A control of our own design. Each line is one planted source.", size="small")
run.save(figure, "diamond_power_control", "synthetic")
medians = by_case.median().add_prefix("error by ").add_suffix(" (mm)")
medians.assign(answered=by_case.phase.count()).round(1)

# %% [markdown]
# Where the rhythm fades evenly from a source under the grid, power needs no help. Phase wins the
# other two cases. Both favour it by design: our gains scale signal and noise alike and so change no
# phase, and an average of electrodes' positions cannot lie outside the grid. The column `answered`
# counts the trials in which phase gave any source. Power always answers.
#
# ## Wavefront first, then the fixed source?
#
# [Schlafly et al. (2022)](../../docs/references.md#schlafly-2022) propose that waves come both from
# a creeping [ictal wavefront](../../docs/glossary.md#ictal-wavefront) and from a
# [fixed source](../../docs/glossary.md#fixed-source). They suggest that a method like this could
# tell the two apart. We can try, by putting a 5 × 5 grid, at 10 mm, over the unified simulation of
# [chapter 06](../06_unified_model.ipynb). The model's waves are slower than a patient's, so we
# assume 70 mm/s.

# %%
scenario = sw.scenarios.wavefront_and_source(padding=(10, 0))
wide_grid = sw.scenarios.Array((26, 26), side=5, step=10, footprint=(3, 3))
covered = scenario.replace(arrays={"grid": wide_grid})
simulated = sw.simulate(covered).recording().between(0, 60)
found = sw.locate_source(simulated, speed=70, step=step)

# %% [markdown]
# We know where the model's two sources are. How far is each estimate from them?

# %%
away = pd.DataFrame(index=found.time_s)
away["wavefront's origin"] = distances(places(found), scenario.wavefront.origin_mm)
away["fixed source"] = distances(places(found), scenario.sources[0].centre_mm)

stages = away.groupby(pd.cut(away.index, [0, 2, 20, 40, 60]), observed=False)
by_stage = stages.median().add_prefix("mm from the ").assign(located=stages.size())
by_stage.rename_axis("time (s)").round(1)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: sources located in the cortex model, coloured by time. Right: each one's distance from the wavefront's origin and from the fixed source, against time."
# Draw the estimates on the model's sheet
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.6), width_ratios=[1, 1.4])
plots.stage(plots.source_map(left, found, simulated.positions), scenario, arrays=())
mark(left, *scenario.wavefront.origin_mm)
right.plot(away, ".", markersize=3, label=list(away))
right.set(xlabel="Time (s)", ylabel="Distance from (mm)", xlim=(0, 60), ylim=(0, None))
right.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
run.save(figure, "diamond_unified", "model")

# %% [markdown]
# The star is the wavefront's origin and the small circle the fixed source. The dotted circle is the
# [irritative zone](../../docs/glossary.md#irritative-zone), which carries the waves.
#
# Read the table from the top. In the first two seconds the wavefront is still too small to fire, so
# the estimates lie at the fixed source. Then they move to the wavefront's origin. From 20 to 40 s
# expect few: a wavefront that has spread across the zone is no longer a point, and the method
# assumes one. After that they return to the fixed source, but less exactly.
#
# The paper sums up such a course by each second's *centroid*, the mean of its sources, and their
# *spread*, the mean distance from it. `track` gives both. In the paper's patients the centroid
# moved 17.9 mm between the first 30 s and the next, while the spread grew from 4.9 to 6.4 mm.

# %%
course = track(found).query("count > 1")  # one point has no spread
early, late = course.loc[:30], course.loc[30:]
shift_mm = distances(places(late).mean(), places(early).mean())
range_mm = pdist(places(course)).max(initial=0)
print(f"Spread: {early.spread_mm.mean():.1f} mm, then {late.spread_mm.mean():.1f} mm.")
print(f"The centroid moved {shift_mm:.1f} mm; its farthest places are {range_mm:.1f} mm apart.")

# %% [markdown]
# The model's figures follow from where we put its two sources, so they are no test of the paper's.
# The [scorecard](../../docs/glossary.md#scorecard) lists them as such.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Record the run and its scores
run.score(
    {
        "source_spread_early": early.spread_mm.mean(),
        "source_spread_late": late.spread_mm.mean(),
        "source_shift": shift_mm,
        "source_range": range_mm,
    }
)
run.finish(seeds=[0, n_trials - 1], step_s=step)

# %% [markdown]
# ## The wrong speed
#
# Nobody knows $c$ for a given seizure, and the toy showed that three electrodes can agree on a
# wrong place. Does a whole grid do better? We try our first source, and another that lies 8 mm
# beyond the edge.
#
# > **Predict.** Could you find the true speed by trying many, and keeping the one that gives the
# > most answers?

# %%
speeds = [150, 300, 600] if quick else [100, 150, 200, 250, 300, 350, 400, 500, 600]
by_speed = {}
for name, truth in [("under the grid", source), ("8 mm beyond its edge", [-8.0, 33.0])]:
    planted = grid_seizure(grid, distances(grid, truth), duration=20, fs=200)
    tries = [sw.locate_source(planted, speed=c, step=0.1) for c in speeds]
    by_speed[name] = pd.DataFrame([judge(found, truth, 200) for found in tries], index=speeds)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The error and the share of samples located against the assumed speed, for a source under the grid and one beyond its edge."
# Draw the error and the share located
figure, axes = plt.subplots(1, 2, figsize=(9, 2.9))
for name, table in by_speed.items():
    for ax, column in zip(axes, table):
        ax.plot(table[column], "o-", label=name)
        ax.set(xlabel="Assumed speed (mm/s); the truth is 300", ylabel=column.capitalize())
        ax.set_xlim(80, 620)
axes[1].legend()
run.save(figure, "diamond_wrong_speed", "synthetic")

# %% [markdown]
# A gap in the left panel means that nothing was located. Under the grid the method is forgiving:
# curves come from all sides, and their errors largely cancel. Beyond the edge they all err the same
# way. There too high a speed gives a large error *and* more answers. So a count of answers is no
# safe guide to the speed.
#
# ## What this cannot show
#
# The planted waves obey the method's assumptions exactly: one point source, one speed, no short
# cuts through the fibres beneath the cortex. Real seizures need not, and these errors are a best
# case.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** Two electrodes have the phases `first_deg` and `second_deg`, in a rhythm of `hz`. Return
# $d_1 - d_2$ in mm, at 300 mm/s. Take care: 170° and −170° are only 20° apart.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="Bring the phase difference into ±180° first. The nearer electrode is ahead.")
def check_difference(answer):
    for d1, d2, hz, start_deg in [(7, 12, 6, 90), (20, 12, 3, 60), (5, 10, 5, 200)]:
        first, second = ((start_deg - 360 * hz * d / 300 + 180) % 360 - 180 for d in (d1, d2))
        got = answer(first, second, hz)
        assert np.isclose(got, d1 - d2, atol=0.05), (
            f"Electrodes {d1} and {d2} mm from a {hz} Hz source had phases of {first:.0f}° and"
            f" {second:.0f}°. That is {d1 - d2} mm, not {got:.1f}."
        )
    assert np.isclose(answer(-170, 170, 5), -10 / 3, atol=0.05), "−170° is 20° ahead of 170°."


# %% tags=["exercise"]
def from_phases(first_deg, second_deg, hz):
    lead_deg = ...
    return ...


check_difference(from_phases)


# %% [markdown]
# **2.** That step has a price: a lag of over half a cycle is mistaken for a lead. Return the
# frequency above which this can happen to a pair `spacing_mm` apart. Is the band of 2–12 Hz safe on
# our grid at 300 mm/s? And at the model's 70?


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="The lag is longest when the wave runs straight from one electrode to the other.")
def check_limit(answer):
    for speed, spacing in [(300, 10), (70, 10), (200, 4)]:
        hz = answer(speed, spacing)
        cycles = hz * spacing / speed
        assert np.isclose(cycles, 0.5), (
            f"At {hz:.3g} Hz and {speed} mm/s, crossing {spacing} mm takes {cycles:.2g} cycles."
        )


# %% tags=["exercise"]
def highest_hz(speed_mm_s, spacing_mm):
    return ...


check_limit(highest_hz)


# %% [markdown]
# **3.** Write a locator of your own, without curves. `arrival_s` holds the time at which one wave
# reached each electrode of `grid`. From any candidate place you can work back to when the wave must
# have set out. At the true source all the electrodes agree on that. Measure how much they disagree,
# at 300 mm/s, and `min` will pick the best of the `candidates`.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 3
@exercise(
    hint="Subtract each travel time from its arrival. The start is not 0: measure the scatter."
)
def check_locator(answer):
    draws = np.random.default_rng(1)
    candidates = np.mgrid[-10:81:2, -10:81:2].reshape(2, -1).T.astype(float)
    for truth, start_s in [((24, 46), 0), ((56, 14), 2.5), ((-6, 34), -0.4)]:
        arrival_s = start_s + distances(grid, truth) / 300 + draws.normal(0, 0.0005, 64)
        miss = distances(answer(arrival_s, candidates), truth)
        assert miss < 2.5, f"A wave left {truth} at {start_s} s, and you are {miss:.0f} mm out."


# %% tags=["exercise"]
def locate(arrival_s, candidates):
    def disagreement(place):
        set_out_s = ...  # one for each electrode
        return ...

    return min(candidates, key=disagreement)


check_locator(locate)


# %% [markdown]
# ## Summary
#
# - A phase difference puts the source on a hyperbola, and several put it at a point.
# - On a folded cortex the distances must follow the surface.
# - The answer rests on an assumed speed and a single source. Many answers do not mean right
#   answers.
# - Loudness alone finds our planted sources under the grid. Phase helps where loudness misleads.
#
# Two chapters follow:
# [why the method finds so little in our real seizures](source_in_real_seizures.ipynb), and
# [a source that moves](moving_source.ipynb).

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def from_phases(first_deg, second_deg, hz):
    lead_deg = (first_deg - second_deg + 180) % 360 - 180
    return -300 * lead_deg / (360 * hz)


check_difference(from_phases)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def highest_hz(speed_mm_s, spacing_mm):
    return speed_mm_s / (2 * spacing_mm)


check_limit(highest_hz)
print(f"At 300 mm/s: {highest_hz(300, 10):.1f} Hz, above the band.")
print(f"At 70 mm/s: {highest_hz(70, 10):.1f} Hz, so in the model some pairs may be misread.")


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 3
def locate(arrival_s, candidates):
    def disagreement(place):
        set_out_s = arrival_s - distances(grid, place) / 300
        return set_out_s.std()

    return min(candidates, key=disagreement)


check_locator(locate)
