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
# # Diamond 2021: can a clinical grid locate the source of a seizure's waves?
#
# A microelectrode array says which way a seizure's waves travel, but not from how far. A clinical
# grid is wide enough to *surround* their source.
# [Diamond et al. (2021)](../../docs/references.md#diamond-2021), in this chapter "the paper",
# located it from the lags between electrodes, as one locates an earthquake. We build their method,
# draw their Figures 1 and 2A–C, and try it on two human seizures.
#
# ![Four panels: rings spread from a source past two electrodes; the farther electrode's voltage lags; four curves cross at the source; and the curves follow the source when it moves.](../../figures/diamond_hyperbolae.synthetic.png)
#
# *On synthetic data it can: each lag puts the source on a curve, and the curves meet at the source.
# In our one patient they seldom meet, and we find no evidence of a point source.*
#
# **You will learn** to turn lags into a position, and to find out why a method fails on real data.
#
# **It assumes** [the primer](../00_primer.ipynb), complex numbers as a size and an angle, and
# `sw.flow` from [the chapter on wave patterns](../wave_patterns.ipynb).
#
# **It takes** about 80 minutes with the exercises, and runs in about three minutes.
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
from scipy import fft, ndimage, signal
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

import seizurewaves as sw
from seizurewaves import plots
from seizurewaves.companions.onset_markers import phase_locked_high_gamma
from seizurewaves.companions.source_space import source_space
from seizurewaves.companions.source_summaries import places, shuffle_electrodes, track
from seizurewaves.compendium.lesson import exercise, play, say
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.ecog import clinical_grid, drape_grid, grid_seizure, template_cortex
from seizurewaves.datasets.examples import ecog_clips, example_seizure

run = Run("source_localization", out, quick, jobs, scheduler)
n_trials, n_controls = (2, 1) if quick else (12, 5)
step, real_step, twin_step = (0.1, 0.05, 0.25) if quick else (0.02, 0.01, 0.025)  # s per estimate
warnings.filterwarnings("ignore", "No source was found")  # we count them ourselves

# %% [markdown]
# ## Two electrodes give a curve (Figures 1B, 1C and 2B)
#
# We never know when a wave set out, so we cannot measure any electrode's distance from the source.
# But the lag between two electrodes gives the *difference* of their distances:
#
# $$d_i - d_j = c\,(t_i - t_j) .$$
#
# Here $d_i$ is the distance from the source to electrode $i$, $t_i$ is the time at which the wave
# gets there, and $c$ is its speed, which the paper takes to be 300 mm/s. The places that share one
# difference form a curve, a branch of a *hyperbola*. The source is where the curves of several
# pairs meet. This is called [multilateration](../../docs/glossary.md#multilateration).
#
# We [plant](../../docs/glossary.md#planted) a source under an [ECoG](../../docs/glossary.md#ecog)
# grid of 8 × 8 electrodes, 10 mm apart. `grid_seizure` sends a rhythm out from it at 300 mm/s, lets
# it fade with distance, and adds noise.


# %%
def distances(points, to):
    return np.linalg.norm(np.asarray(points) - np.asarray(to), axis=-1)


grid = clinical_grid()  # one row of x and y, in mm, for each electrode
source = np.array([33.0, 42.0])
recording = grid_seizure(grid, distances(grid, source), duration=20, fs=200)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Rings around a source with two electrodes, their voltages with one lagging, four hyperbolae that cross at the source, and the same curves after the source has moved."
# Draw the lag and the curves, with helpers that later figures use too
RED, PAIR_COLOURS = "#d62728", ["#2b7bba", "#d99a00"]


def star(ax, point, label, color=RED):
    ax.plot(*point, "*", color=color, markeredgecolor="w", markersize=13, zorder=4, label=label)


def hyperbola(ax, pair_xy, difference_mm, color, span=(10, 60), label=None):
    x, y = np.meshgrid(*[np.linspace(*span, 121)] * 2)
    first, second = (distances(np.dstack([x, y]), electrode) for electrode in pair_xy)
    ax.contour(x, y, first - second, [difference_mm], colors=[color], linestyles="-")
    ax.plot([], [], color=color, label=label)
    ax.set(aspect="equal", xlabel="x (mm)", ylabel="y (mm)")


def legend_below(ax, ncols=2):
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=ncols)


figure, (rings, lagged, meet, moves) = plt.subplots(1, 4, figsize=(12, 3.9))
star(rings, source, "source")
for radius in range(6, 50, 8):
    ring = rings.add_patch(plt.Circle(source, radius, fill=False, color="0.6"))
ring.set_label("waves")
rings.set(aspect="equal", xlim=(10, 60), ylim=(10, 60), xlabel="x (mm)", ylabel="y (mm)")
piece = recording.between(2, 2.5)
for channel, colour, name in zip([36, 37], PAIR_COLOURS, ["near electrode", "far electrode"]):
    rings.plot(*grid[channel], "o", color=colour, label=name)
    lagged.plot(piece.times, piece.lfp[:, channel], color=colour, label=name)
lagged.set(box_aspect=1, xlabel="Time (s)", ylabel="Voltage (µV)")
chosen = grid[[[26, 27], [36, 44], [43, 42], [28, 29]]]
for k, pair in enumerate(chosen):
    hyperbola(meet, pair, np.subtract(*distances(pair, source)), f"C{k}")
    meet.plot([], [], "o-", color=f"C{k}", label=f"pair {k + 1}")
    meet.plot(*pair.T, "o", color=f"C{k}")
star(meet, source, "source")
for place, colour, name in [(source, "0.6", "source before"), ((41, 36), RED, "source after")]:
    star(moves, place, name, colour)
    for pair in chosen:
        hyperbola(moves, pair, np.subtract(*distances(pair, place)), colour)
legend_below(plots.letter(rings, "1B", "Waves from a source"))
legend_below(plots.letter(lagged, "", "The far electrode lags"))
legend_below(plots.letter(meet, "1C", "Four pairs' curves meet"))
legend_below(plots.letter(moves, "2B", "The curves follow the source"), ncols=1)
run.save(figure, "diamond_hyperbolae", "synthetic")

# %% [markdown]
# As in the paper's diagrams, the curves meet at the source and move with it. Each bends around the
# electrode that leads, and the longer the lag, the tighter the bend.
#
# The equation has a weak spot: we must *assume* $c$. In the toy, three electrodes measure their
# lags perfectly, from waves that travel at 300 mm/s.
#
# > **Predict.** If we assume the wrong speed, will the three curves still meet in one point?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: three electrodes and an assumed speed
def three_electrodes(assumed_mm_s=300, source_x_mm=38, source_y_mm=39):
    """Three electrodes, a star at the true source, and the curve of each pair at the assumed speed."""
    arrival_s = distances(grid, [source_x_mm, source_y_mm]) / 300
    figure, ax = plt.subplots(figsize=(4.4, 4.8))
    for k, (i, j) in enumerate([(27, 28), (27, 35), (28, 35)]):
        wanted_mm = assumed_mm_s * (arrival_s[i] - arrival_s[j])
        hyperbola(ax, grid[[i, j]], wanted_mm, f"C{k}", (15, 55), f"pair {k + 1}")
        ax.plot(*grid[[i, j]].T, ":", color=f"C{k}")
    ax.plot(*grid[[27, 28, 35]].T, "ko", label="electrode")
    star(ax, (source_x_mm, source_y_mm), "source")
    ax.set_title(f"Assumed {assumed_mm_s} mm/s; the truth is 300")
    legend_below(ax, ncols=3)
    return plots.stamp(figure, "synthetic data")


play(
    three_electrodes,
    assumed_mm_s=[100, 200, 300, 400, 500, 800],
    source_x_mm=range(20, 51, 3),
    source_y_mm=range(21, 52, 3),
)

# %% [markdown]
# Often they do meet, but in the wrong place. The third lag is only the difference of the other two,
# so its curve checks nothing. For agreement to mean anything we need more electrodes.
#
# ## When do the curves meet?
#
# Measured curves never meet exactly. So the method takes the place with the least *misfit*, the
# mean squared distance to the curves, and accepts it if that is 10 mm² at most. (The limit is from
# the first author's later code; the paper names none.) We build this for nine electrodes. A place
# is on a curve if its difference of distances is within 0.5 mm of what the lag asks for.

# %%
nine = 10.0 * np.argwhere(np.ones((3, 3)))  # x and y of each electrode, in mm
nine_pairs = KDTree(nine).query_pairs(12, output_type="ndarray")  # neighbours, within 12 mm
to_try = np.dstack(np.mgrid[-10:31, -10:31])  # places 1 mm apart
from_electrode_mm = [distances(to_try, electrode) for electrode in nine]


def least_misfit(arrival_s, pairs):
    squares = []
    for i, j in pairs:
        wanted_mm = 300 * (arrival_s[i] - arrival_s[j])
        if abs(wanted_mm) < 9:  # no place gives a difference greater than the spacing
            off_curve = np.abs(from_electrode_mm[i] - from_electrode_mm[j] - wanted_mm) > 0.5
            squares.append(ndimage.distance_transform_edt(off_curve) ** 2)
    return np.mean(squares, axis=0).min() if len(squares) >= 4 else np.inf


# %% [markdown]
# The toy's sliders set the waves' true speed, the error in each electrode's time, and how many
# pairs are used. The method always assumes 300 mm/s.
#
# > **Predict.** Suppose that the waves travel at 1,200 mm/s, so that every lag is a quarter of what
# > the method expects. With no noise at all, will the curves meet?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: the true speed, noise in the lags, and whether the curves meet
def noisy_curves(speed_mm_s=300, noise_ms=2, n_pairs=12):
    """The curves from one set of noisy lags, and the misfits of 40 such sets against the limit."""
    draws = np.random.default_rng(0)
    arrivals = distances(nine, (7, 14)) / speed_mm_s + draws.normal(0, noise_ms / 1000, (40, 9))
    picks = [draws.permutation(nine_pairs)[:n_pairs] for _ in arrivals]
    misfits = np.array([least_misfit(*one) for one in zip(arrivals, picks)])
    figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 4))
    for pair in picks[0]:
        hyperbola(left, nine[pair], 300 * np.subtract(*arrivals[0, pair]), "C0", (-6, 26))
    left.plot(*nine.T, "ko", label="electrode")
    star(left, (7, 14), "source")
    left.set_title("The curves of one try")
    legend_below(left)
    right.hist(misfits.clip(0, 49), np.arange(0, 51, 2), color="0.6")
    right.axvline(10, color=RED, label="limit")
    right.set(xlabel="Misfit (mm²)", ylabel="Tries", ylim=(0, 41))
    right.set_xticks([0, 10, 20, 30, 49], ["0", "10", "20", "30", "more"])
    right.set_title(f"{np.sum(misfits <= 10)} of 40 tries located")
    legend_below(right)
    return plots.stamp(figure, "synthetic data")


play(
    noisy_curves,
    speed_mm_s=[200, 300, 450, 600, 1200],
    noise_ms=[0, 2, 5, 10, 20],
    n_pairs=[4, 6, 8, 12],
)

# %% [markdown]
# They will not. A short lag gives nearly the straight line midway between its electrodes. On a grid
# many such lines are parallel, and no place is near them all. Errors of a few milliseconds do far
# less harm. A few curves meet by luck more easily than many, so *fewer* pairs can give *more*
# answers.
#
# ## From voltages to lags
#
# A seizure gives us a rhythm, and not a single click, so we read the lag from the
# [phase](../../docs/glossary.md#phase) $\varphi$. At frequency $f$ a whole turn of $2\pi$ takes
# $1/f$ seconds, and the later electrode is behind in phase. Hence
#
# $$d_i - d_j = -\frac{c}{2\pi f}\,(\varphi_i - \varphi_j) .$$
#
# We keep 2–12 Hz and take the *analytic signal*, which turns a wave $A\cos\varphi$ into the complex
# number $Ae^{i\varphi}$. The frequency is how fast its angle turns, steadied by a running median.


# %%
def analytic(recording):
    band = signal.butter(3, (2, 12), "bandpass", fs=recording.fs, output="sos")
    filtered = signal.sosfiltfilt(band, recording.lfp, axis=0)
    return signal.hilbert(filtered, axis=0)  # time × channel


def frequency_hz(rhythm, fs):
    turns = np.unwrap(np.angle(rhythm), axis=0) / (2 * np.pi)
    rate = np.gradient(turns, axis=0) * fs
    return np.column_stack([ndimage.median_filter(one, round(fs) + 1) for one in rate.T])


def difference_mm(rhythm, fs, pair):
    lead = np.angle(rhythm[:, pair[0]] / rhythm[:, pair[1]])  # dividing subtracts the angles
    f = frequency_hz(rhythm[:, pair], fs).mean(axis=1)
    return -300 * lead / (2 * np.pi * f)


# %% [markdown]
# `sw.locate_source` does all this at each *sample*, a moment at which we try it.
#
# 1. It takes the pairs of neighbours among the 14 channels of highest amplitude.
# 2. It keeps a pair if its two frequencies agree within about 14%, and its difference of distances
#    is under 0.9 of its spacing.
# 3. It answers only if four pairs remain, and the least misfit is within the limit.
#
# ## Does it find a planted source?
#
# Two numbers judge a trial of 10 s: the median error, and the share of samples that have an answer.
# We begin with sources at random places on a flat sheet.


# %%
def percent(found, step):
    return 100 * len(found) / (10 / step)


def judge(case, found, truth):
    error_mm = pd.Series(distances(places(found), truth)).median()
    return {"case": case, "error (mm)": error_mm, "located (%)": percent(found, step)}


rng, trials = np.random.default_rng(0), []
for seed in range(n_trials):
    truth = rng.uniform(10, 60, 2)
    planted = grid_seizure(grid, distances(grid, truth), duration=10, fs=200, seed=seed)
    trials.append(judge("on a flat sheet", sw.locate_source(planted, step=step), truth))

# %% [markdown]
# A real [cortex](../../docs/glossary.md#cortex) is folded, and waves run along it, so the paper uses
# [geodesic distances](../../docs/glossary.md#geodesic-distance). We lay the grid on FreeSurfer's
# average brain, which is smoother than any person's, and plant sources near the central electrodes.
# We locate each twice: along the surface, and as if the cortex were flat.

# %%
try:
    cortex = template_cortex()
except ImportError as error:
    print("The folded cortex is skipped.", error)
else:
    under = drape_grid(cortex)  # the vertex of the mesh under each electrode
    electrodes = cortex.vertices[under]
    space = source_space(electrodes, cortex)  # geodesic distances to them
    central = electrodes.reshape(8, 8, 3)[2:6, 2:6].reshape(-1, 3)
    from_central_mm, _ = KDTree(central).query(cortex.vertices)
    vertices = rng.choice(np.flatnonzero(from_central_mm < 7), n_trials, replace=False)
    for seed, vertex in enumerate(vertices):
        along_mm = cortex.distances_from(vertex)[under]
        planted = grid_seizure(electrodes, along_mm, duration=10, fs=200, seed=seed)
        for case, surface in [("on a folded cortex", space), ("with its folds ignored", None)]:
            found = sw.locate_source(planted, surface=surface, step=step)
            trials.append(judge(case, found, cortex.vertices[vertex]))
accuracy = pd.DataFrame(trials).groupby("case", sort=False).median()

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
cases = [f"{mm:.1f} mm {case} ({share:.0f}% located)" for case, mm, share in accuracy.itertuples()]
say(f"Over {n_trials} synthetic sources, the median error is {', '.join(cases)}.")

# %% [markdown]
# So lags can place a source *between* electrodes, on waves that obey the method's assumptions. In
# the full run, ignoring the folds costs accuracy, and the share located gives no warning of it.
#
# Would power alone do as well? The paper's control is in a supplement that we lack, so this one is
# our own: the centre of the 14 channels with most power at 2–12 Hz, weighted by that power. We also
# try uneven *gains*, as when some electrodes touch the cortex better, and a source off the grid.

# %%
contests = []
for case in ["under the grid", "with uneven gains", "beyond the edge"]:
    for seed in range(n_trials):
        draws = np.random.default_rng(seed)
        truth = draws.uniform(10, 60, 2)
        if case == "beyond the edge":  # by 5 mm
            truth[0] = -5
        planted = grid_seizure(grid, distances(grid, truth), duration=10, fs=200, seed=seed)
        if case == "with uneven gains":  # a typical electrode is off by a factor of two
            planted = planted.replace(lfp=planted.lfp * 2 ** draws.standard_normal(64))
        weights = np.mean(np.abs(analytic(planted)) ** 2, axis=0)
        top = np.argsort(-weights)[:14]
        by_power = np.average(grid[top], axis=0, weights=weights[top])
        by_phase = places(sw.locate_source(planted, step=step)).median()
        contests.append([case, distances(by_phase, truth), distances(by_power, truth)])
errors = pd.DataFrame(contests).groupby(0, sort=False).median()

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
cases = [f"{one:.1f} against {other:.1f} mm {case}" for case, one, other in errors.itertuples()]
say(f"""Taking one place for each synthetic trial, the median error by phase, against that by power,
is {", ".join(cases)}. The last two cases favour phase by design. The paper found that power alone
did not tell good surgical outcomes from poor ones.""")

# %% [markdown]
# ## A human seizure (Figures 1A, 1D, 2A and 2C)
#
# We have three 10 s clips of one patient's ECoG, two in seizures and one before, from
# [Kramer et al. (2008)](../../docs/references.md#kramer-2008). This is not one of the paper's
# patients. We presume a [pitch](../../docs/glossary.md#pitch) of 10 mm, and take the cortex as flat.
# We call a seizure's 14 channels with most power at 2–12 Hz its *strongest channels*.

# %%
try:
    clips = ecog_clips()
except ConnectionError as error:
    clips = {}
    print("The real ECoG is skipped, and with it most of what follows.", error)
seizures = {name: clip for name, clip in clips.items() if name.startswith("Seizure")}
real, before = clips.get("Seizure 3"), clips.get("Before seizure 4")

power, strongest, peak_hz = {}, {}, {}
for name, clip in seizures.items():
    hz, spectra = signal.welch(clip.lfp, clip.fs, nperseg=800, axis=0)
    power[name] = spectra[(hz >= 2) & (hz <= 12)].sum(axis=0) * hz[1]
    strongest[name] = np.argsort(-power[name])[:14]
    peak_hz[name] = hz[spectra[:, strongest[name]].mean(axis=1).argmax()]
if real:
    two = real.lfp.std(axis=0).argmax() + np.array([0, 1])  # the largest channel and a neighbour

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Ten seconds of voltage on two neighbouring electrodes in a human seizure, each beside its power by time and frequency."
# Draw the two voltages and their spectra over time, and state the result
if real:
    figure, axes = plt.subplots(2, 2, figsize=(10, 4), sharex=True, sharey="col")
    for (left, right), channel, colour in zip(axes, two, PAIR_COLOURS):
        left.plot(real.times, real.lfp[:, channel], color=colour, linewidth=0.6)
        left.set(ylabel=f"Channel {channel + 1} (µV)")
        hz, at, density = signal.spectrogram(real.lfp[:, channel], real.fs, "hann", 400, 380, 1600)
        decibels = 10 * np.log10(density[hz <= 30])
        image = right.pcolormesh(at, hz[hz <= 30], decibels, clim=(25, 55), rasterized=True)
        right.set(ylabel="Frequency (Hz)", xlim=(0, 10))
    figure.colorbar(image, ax=axes[:, 1], label="Power (dB re 1 µV²/Hz)")
    plt.setp(axes[1], xlabel="Time in the clip (s)")
    plots.letter(axes[0, 0], "1A", "Two neighbours in a human seizure (seizure 3)")
    run.save(figure, "diamond_rhythm")
    plt.show()
    say(f"""The power of the strongest channels peaks at {peak_hz["Seizure 3"]:g} Hz in seizure 3,
    and at {peak_hz["Seizure 4"]:g} Hz in seizure 4. The paper finds a dominant rhythm at 2–12 Hz.
    It also shows that rhythm slowing over a minute, for which our clips are too short.""")

# %% [markdown]
# Next we locate the source at every sample, noting each misfit. For the best sample of seizure 3 we
# follow steps 1 and 2 by hand, to see its curves.

# %%
tried, located = {}, {}
for name, clip in clips.items():
    tried[name] = sw.locate_source(clip, step=real_step, max_misfit=np.inf)
    located[name] = tried[name].query("misfit_mm2 <= 10")

if real:
    best = tried["Seizure 3"].sort_values("misfit_mm2").iloc[0]
    rhythm, now = analytic(real), round(best.time_s * real.fs)
    highest = np.argsort(-np.abs(rhythm[now]))[:14]
    curves = []
    for pair in highest[KDTree(grid[highest]).query_pairs(12, output_type="ndarray")]:
        hz = frequency_hz(rhythm[:, pair], real.fs)[now]
        mm = difference_mm(rhythm, real.fs, pair)[now]
        if hz.max() <= 1.143 * hz.min() and abs(mm) < 9:
            curves.append((pair, mm))

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="One second of human voltage as recorded and filtered to 2–12 Hz, and the curves of the best sample, which pass close to one point."
# Draw the best sample's voltages and curves, and state the result
if real:
    figure, (raw, filtered, sheet) = plt.subplots(1, 3, figsize=(11, 4.4))
    used = np.unique([pair for pair, _ in curves])
    for ax, data in [(raw, real), (filtered, real.replace(lfp=rhythm.real))]:
        plots.traces(ax, data.between(max(best.time_s - 0.5, 0), min(best.time_s + 0.5, 10)), used)
        ax.axvline(best.time_s, color="0.5", linestyle="--", label="the best sample")
    for k, (pair, mm) in enumerate(curves):
        hyperbola(sheet, grid[pair], mm, f"C{k}", (-15, 45), "channels {}, {}".format(*pair + 1))
        sheet.plot(*grid[pair].T, "o:", color=f"C{k}")
    star(sheet, (best.x_mm, best.y_mm), "located source")
    legend_below(plots.letter(raw, "1D", "As recorded"))
    plots.letter(filtered, "", "Filtered to 2–12 Hz")
    legend_below(plots.letter(sheet, "", "Pairs (dots) and their curves"))
    run.save(figure, "diamond_real_curves")
    plt.show()
    say(f"""At the best sample, {len(curves)} curves meet with a misfit of {best.misfit_mm2:.1f} mm²,
    as they do in the paper's example. That is not typical: the median misfit in this seizure is
    {tried["Seizure 3"].misfit_mm2.median():.0f} mm², against a limit of 10.""")

# %% [markdown]
# If the source moves, the lead should pass from one electrode of a pair to the other. We follow our
# two neighbours through the clip, and pick the two moments whose curves are most unlike.

# %%
if real:
    difference = pd.Series(difference_mm(rhythm, real.fs, two), index=real.times)
    steadied = difference.rolling(201, center=True).median()  # over half a second
    possible = steadied[steadied.abs() < 9]
    moments = sorted([possible.idxmin(), possible.idxmax()])

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The filtered voltages of two neighbours at two moments, their phase difference through the clip, and the two moments' curves, which bend opposite ways."
# Draw the two moments and their curves, and state the result
if real:
    figure, axes = plt.subplot_mosaic("abc;ddc", figsize=(11, 4.4), width_ratios=[1, 1, 1.2])
    lead = np.angle(rhythm[:, two[0]] / rhythm[:, two[1]], deg=True)
    axes["d"].plot(real.times, lead, ".", color="0.4", markersize=1)
    axes["d"].set(xlabel="Time in the clip (s)", ylabel=f"Lead of channel {two[0] + 1} (°)")
    for key, moment, colour in zip("ab", moments, ["0.6", RED]):
        near = np.abs(real.times - moment) < 0.3
        axes[key].set_prop_cycle(color=PAIR_COLOURS)
        axes[key].plot(real.times[near], rhythm.real[near][:, two])
        axes[key].set(xlabel="Time in the clip (s)", ylabel="2–12 Hz (µV)")
        axes["d"].axvspan(moment - 0.3, moment + 0.3, color=colour, alpha=0.25, linewidth=0)
        hyperbola(axes["c"], grid[two], steadied[moment], colour, (-15, 30), f"at {moment:.1f} s")
    for channel, colour in zip(two, PAIR_COLOURS):
        axes["c"].plot(*grid[channel], "o", color=colour, label=f"channel {channel + 1}")
    plots.letter(axes["a"], "2A", "The first moment")
    plots.letter(axes["b"], "", "The second moment")
    legend_below(plots.letter(axes["c"], "2C", "Their curves"))
    run.save(figure, "diamond_phase_reversal")
    plt.show()
    say(f"""The pair's difference of distances goes from {steadied[moments[0]]:+.1f} mm to
    {steadied[moments[1]]:+.1f} mm. The paper reads such a reversal as a source that moves. But we
    chose the extremes, and noise has extremes too, so ours does not show that one moved.""")

# %% [markdown]
# ## Are the real answers better than chance?
#
# We need a [null](../../docs/glossary.md#null): data like ours, with no wave in them. The paper
# shuffles the electrodes. But that also scatters the strongest channels, so that few are
# neighbours. A control of our own leaves each channel in its place, and delays it at random by up
# to a cycle.
#
# > **Predict.** With their waves destroyed, will the seizures be located less often?


# %%
def delayed(lfp, seconds):
    hz = fft.rfftfreq(len(lfp), 1 / 400)[:, None]  # the clips have 400 samples a second
    turn = np.exp(-2j * np.pi * hz * seconds)  # a delay turns each Fourier component back
    return fft.irfft(fft.rfft(lfp, axis=0) * turn, axis=0)


def delay_at_random(clip, seed):
    seconds = np.random.default_rng(seed).uniform(0, 0.15, 64)
    return clip.replace(lfp=delayed(clip.lfp, seconds))


by_chance = {shuffle_electrodes: [], delay_at_random: []}
for control, shares in by_chance.items():
    for clip in seizures.values():
        for seed in range(n_controls):
            found = sw.locate_source(control(clip, seed), step=real_step)
            shares.append(percent(found, real_step))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
if seizures:
    third, fourth, earlier = (percent(located[name], real_step) for name in clips)
    shuffled, at_random = (f"{min(one):.1f} to {max(one):.1f}%" for one in by_chance.values())
    say(f"""The method locates {third:.1f}% and {fourth:.1f}% of the samples in the two human
    seizures, and {earlier:.1f}% in the clip from before a seizure. In {2 * n_controls} controls of
    each kind, it locates {shuffled} with the electrodes shuffled, and {at_random} with the channels
    delayed at random.""")

# %% [markdown]
# A few controls give a range and not a test. But in the full run **channels delayed at random can be
# located more often than the real ones**. So these answers are no evidence of a source, even where
# they beat the paper's shuffle.
#
# ## What do other measures see?
#
# The [flow](../../docs/glossary.md#flow) assumes no speed and no source. From the lags between
# neighbours it gives a local speed, and a map of who leads. The paper also compares its source with
# *phase-locked high gamma*: bursts at 80–150 Hz that keep step with the
# [discharges](../../docs/glossary.md#discharge), a sign of local firing. That needs a baseline, so
# we put the earlier clip in front of each seizure, and drop the windows that span the join.

# %%
flows, speed, gamma = {}, {}, {}
for name, clip in seizures.items():
    flows[name] = sw.flow(clip, band_hz=(4, 30))
    speed[name] = flows[name].speed_mm_s[strongest[name]].median()
    joined = clip.replace(lfp=np.vstack([before.lfp, clip.lfp]), start=-10)
    gamma[name] = phase_locked_high_gamma(joined).loc[2:].mean().to_numpy()
    print(f"{name}. {sw.verdict(clip)}")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Maps of 2–12 Hz amplitude, phase-locked high gamma and lag for two human seizures. The located sources lie in the corner where amplitude and high gamma are highest."
# Draw the three measures on the grid, and state the result
if seizures:
    figure, axes = plt.subplots(2, 3, figsize=(11.5, 6.2))
    for row, name in zip(axes, seizures):
        lag_ms = flows[name].lag_ms.to_numpy()
        limit = np.nanmax(np.abs(lag_ms))
        red_to_blue = plt.get_cmap("RdBu").with_extremes(bad="0.5")
        maps = {
            "Amplitude at 2–12 Hz (µV)": (np.sqrt(power[name]), {"cmap": "Greens"}),
            "Locked high gamma (× baseline)": (gamma[name], {"cmap": "Greens"}),
            "Lag (ms); red early, grey unknown": (
                lag_ms,
                {"cmap": red_to_blue, "clim": (-limit, limit)},
            ),
        }
        for ax, (label, (values, style)) in zip(row, maps.items()):
            figure.colorbar(plots.array_map(ax, grid, values, **style), label=label)
            dots = ax.plot(located[name].x_mm, located[name].y_mm, "ko", mec="w", markersize=5)
            ax.set_title(name)
    figure.legend(dots, ["located source"], loc="outside upper center")
    run.save(figure, "diamond_real_markers")
    plt.show()
    common = [np.isin(np.argsort(-gamma[name])[:14], strongest[name]).sum() for name in seizures]
    say(f"""Of the 14 channels with most high gamma, {common[0]} and {common[1]} are among the 14
    strongest in the two seizures. The paper takes a match of source and high gamma as a sign of
    a focal source, but here amplitude alone points to the same corner.""")

# %% [markdown]
# High gamma covers centimetres, and not a point. Sharp discharges have high gamma of their own, the
# more so where the amplifier cuts them off, as it does in the largest of these channels.
#
# Read the map of lags by regions, and never by single electrodes. In both seizures a broad band
# from the lower left to the upper right is early, and not a spot around the located sources. It
# reaches the grid's edge, so the waves may come from beyond. An early region is not an onset zone.
#
# ## Why are so few samples located?
#
# We build a synthetic *twin* of each seizure, which obeys the method's assumptions, and then break
# them. Every channel gets the strongest channel's trace, scaled to its own amplitude and delayed as
# we choose. The noise is the clip from before a seizure. We can also *blur* a twin, so that
# neighbours share signal, as by [volume conduction](../../docs/glossary.md#volume-conduction).


# %%
def twin(name, source_mm, speed_mm_s, blur_mm=0):
    size = np.sqrt(power[name] / power[name].max())
    trace = seizures[name].lfp[:, [size.argmax()]]
    lfp = delayed(trace * size, distances(grid, source_mm) / speed_mm_s)
    if blur_mm:
        mixing = np.exp(-((cdist(grid, grid) / blur_mm) ** 2) / 2)  # a bell curve of distance
        lfp = lfp @ (mixing / mixing.sum(axis=0))
    return seizures[name].replace(lfp=lfp + before.lfp, synthetic=True)


def share(recording, assumed_mm_s=300):
    return percent(sw.locate_source(recording, speed=assumed_mm_s, step=twin_step), twin_step)


# %% [markdown]
# The twins' source is amid the strongest channels, or 10 mm beyond the grid's corner. A "fast" twin
# has the speed that the flow measured. We also try the real seizures at other assumed speeds.

# %%
assumed = [300, 1200] if quick else [100, 200, 300, 450, 600, 900, 1200, 1800, 2700]
ladder, blurred_speed = pd.DataFrame(), {}
for name, clip in seizures.items():
    middle, fast = grid[strongest[name]].mean(axis=0), speed[name]
    blurred = twin(name, middle, 300, blur_mm=10)
    blurred_speed[name] = sw.flow(blurred, band_hz=(4, 30)).speed_mm_s[strongest[name]].median()
    ladder[name] = {
        "Twin at 300 mm/s": share(twin(name, middle, 300)),
        "Twin at 300 mm/s, blurred over 10 mm": share(blurred),
        "Fast twin": share(twin(name, middle, fast)),
        "Fast twin, its true speed assumed": share(twin(name, middle, fast), fast),
        "The same, from beyond the corner": share(twin(name, (-7, -7), fast), fast),
        "Real seizure": percent(located[name], real_step),
        "Real seizure, at its best assumed speed": max(share(clip, c) for c in assumed),
    }

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Bars for the share of samples located in five synthetic twins of each human seizure, and in the real seizures at 300 mm/s and at their best assumed speed."
# Draw the shares located, and state the result
if seizures:
    figure, ax = plt.subplots(figsize=(8, 3.6))
    ladder.plot.barh(ax=ax, width=0.8).invert_yaxis()
    for bars in ax.containers:
        ax.bar_label(bars, fmt="%.1f", padding=2, size="small")
    ax.set(xlabel="Samples located (%)", xlim=(0, 100), title="Synthetic twins and real seizures")
    run.save(figure, "diamond_why_few", "synthetic")
    plt.show()
    ideal, blurry, rapid, told, beyond, _, at_best = ladder.mean(axis=1)
    say(f"""On average over the two seizures, the twin at 300 mm/s is located in {ideal:.0f}% of
    samples. Short lags bring that down to {blurry:.1f}% if they come from blurring, and to
    {rapid:.1f}% if from speed. Assuming the true speed gives {told:.0f}% for a source under the
    grid, and {beyond:.0f}% for one beyond it. The real seizures reach {at_best:.0f}% at the best of
    {len(assumed)} assumed speeds.""")

# %% [markdown]
# So neither the code nor the background noise is at fault. **Short lags are enough to silence the
# method**, as the toy showed, and no speed that we tried rescues the real seizures.
#
# ## Is the speed 300 mm/s?
#
# The paper confirmed that speed in its own patients. We have the flow on this grid, and 10 s of
# another patient's seizure on a microelectrode array.

# %%
micro = example_seizure()
micro_speed = sw.verdict(micro).speed_mm_s

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result, and record the run and its scores
if seizures:
    grid_speed = np.mean(list(speed.values()))
    say(f"""On the grid, the flow at the strongest channels averages {grid_speed:,.0f} mm/s, against
    the paper's 300. But it reads the blurred twins, whose true speed is 300, as
    {np.mean(list(blurred_speed.values())):,.0f} mm/s. So we can say that this patient's lags are
    short, and not that the waves are fast.""")
    seconds = pd.concat(track(located[name]) for name in seizures).query("count > 1")
    in_band = all(2 <= hz <= 12 for hz in peak_hz.values())
    run.score({"source_speed_ecog": grid_speed, "source_rhythm_in_band": in_band})
    run.score({"source_spread_real": seconds.spread_mm.mean()})
if micro.synthetic:
    print("The microelectrode array is skipped, since its recording could not be fetched.")
else:
    say(f"""On the microelectrode array the waves travel at {micro_speed:.0f} mm/s. The paper takes
    about 300 mm/s from earlier studies.""")
    run.score({"source_speed_micro": micro_speed})
run.finish(seeds=[0, n_trials - 1], step_s=step, real_step_s=real_step, twin_step_s=twin_step)

# %% [markdown]
# ## What this cannot show
#
# These are 20 s from one patient, with the strongest channels in the grid's corner. The paper had
# each patient's folded cortex and whole seizures, and it too leaves many samples without an answer.
# A failure here does not refute it. The twins show which departures are *enough* to silence the
# method, and not that the patient had just those.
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
# our grid at 300 mm/s? And at the 70 mm/s of our cortex model?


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
# **4.** See for yourself how blurring shortens a lag. Two electrodes lie over rhythms of equal
# size, and the second lags by `lag_deg`. Each electrode hears its own rhythm plus `leak` times the
# other's. Return the lag in degrees that you would measure. A rhythm of phase $\varphi$ is the
# complex number $e^{i\varphi}$.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 4
@exercise(hint="Add the complex numbers, not their angles. np.angle(a / b, deg=True) is a's lead.")
def check_leak(answer):
    turn = np.arange(0, 360, 0.01)
    for lag_deg, leak in [(60, 0), (60, 0.5), (120, 0.3), (40, 0.9)]:
        one, two = np.cos(np.radians(turn - 90)), np.cos(np.radians(turn - 90 - lag_deg))
        between_peaks = turn[np.argmax(two + leak * one)] - turn[np.argmax(one + leak * two)]
        got = answer(lag_deg, leak)
        assert abs(got - between_peaks) < 0.1, (
            f"With a lag of {lag_deg}° and a leak of {leak}, the second electrode peaks"
            f" {between_peaks:.1f}° after the first, not {got:.1f}°."
        )


# %% tags=["exercise"]
def measured_lag(lag_deg, leak):
    first, second = 1, np.exp(-1j * np.radians(lag_deg))
    heard_first = ...
    heard_second = ...
    return ...


check_leak(measured_lag)


# %% [markdown]
# **5.** Write a control of your own, without a Fourier transform. `lfp` is time × channel, and
# `rng` is a random generator. Each channel must keep its place, its amplitude and its rhythm, but
# the lags between channels must be destroyed. `np.roll` will help.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 5
@exercise(hint="Roll each channel in time by its own random number of samples.")
def check_control(answer):
    phase = 2 * np.pi * 6 * (np.arange(4000)[:, None] / 400 - 0.002 * np.arange(64))
    wave = np.linspace(1, 5, 64) * np.cos(phase)  # 6 Hz; each channel is later and larger
    control = np.asarray(answer(wave.copy(), np.random.default_rng(1)))
    assert control.shape == wave.shape, "Return time × channel, in the shape that you were given."
    assert np.allclose(control.std(axis=0), wave.std(axis=0), rtol=0.05), (
        "Each channel should be as large as it was."
    )
    was, kept = (fft.rfft(lfp, axis=0)[60] for lfp in (wave, control))  # element 60 is 6 Hz
    assert np.allclose(abs(kept), abs(was), rtol=0.1), "The channels have lost their 6 Hz rhythm."
    agreement = abs(np.exp(1j * np.diff(np.angle(kept))).mean())
    assert agreement < 0.5, "Neighbours still lag each other by much the same: the wave survives."


# %% tags=["exercise"]
def without_wave(lfp, rng):
    channels = [... for trace in lfp.T]
    return np.column_stack(channels)


check_control(without_wave)


# %% [markdown]
# ## Summary
#
# - A phase difference puts the source on a hyperbola, and several put it at a point. On synthetic
#   waves the method finds that point to well within the spacing of the electrodes.
# - In one patient's two seizures it seldom answers, and random delays can do better. The lags are
#   too short for 300 mm/s. This neither supports the paper nor refutes it.
# - When a method fails, build a twin on which it works, and walk from the twin towards the data.
#
# [The next chapter](moving_source.ipynb) follows a source through whole seizures.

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


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 4
def measured_lag(lag_deg, leak):
    first, second = 1, np.exp(-1j * np.radians(lag_deg))
    heard_first = first + leak * second
    heard_second = second + leak * first
    return np.angle(heard_first / heard_second, deg=True)


check_leak(measured_lag)
print(f"A leak of a half makes a wave look {60 / measured_lag(60, 0.5):.1f} times as fast.")


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 5
def without_wave(lfp, rng):
    channels = [np.roll(trace, rng.integers(len(trace))) for trace in lfp.T]
    return np.column_stack(channels)


check_control(without_wave)
