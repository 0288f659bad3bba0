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
# # Why are so few real samples located?
#
# The method of [Diamond et al. (2021)](../../docs/references.md#diamond-2021), in this chapter "the
# paper", locates a [planted](../../docs/glossary.md#planted) source in most *samples*, the moments
# at which it is tried. In 10 s from each of one patient's two seizures, it answers about once in a
# hundred. Is the code at fault, the noise, the assumed speed, or the idea of one point source?
#
# ![Two maps of nine electrodes and their curves. On the left the curves cross at the source. On the right, with lags four times shorter, they are nearly straight and share no point.](../../figures/diamond_curves_miss.synthetic.png)
#
# *One part of the answer, drawn with synthetic lags. The method needs its curves to meet (left).
# This patient's lags are several times shorter than it expects, and such curves do not (right).*
#
# **You will learn** to find out why a method fails, by building a *twin* of the data that obeys its
# assumptions and then breaking them one at a time.
#
# **It assumes** [the method](source_localization.ipynb), and `sw.flow` from
# [the chapter on wave patterns](../wave_patterns.ipynb).
#
# **It takes** about 50 minutes with the exercises. It runs in about half a minute with
# `quick = True`, and one at full size.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = "../.."
quick = False  # True: fewer controls and fewer estimates per second
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from scipy import fft, ndimage, signal
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

import seizurewaves as sw
from seizurewaves import plots
from seizurewaves.companions import onset_markers
from seizurewaves.companions.source_summaries import places, shuffle_electrodes, track
from seizurewaves.compendium.lesson import exercise, play
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.ecog import clinical_grid
from seizurewaves.datasets.examples import ecog_clips, example_seizure

run = Run("source_in_real_seizures", out, quick, jobs, scheduler)
step, coarse, n_controls = (0.05, 0.25, 1) if quick else (0.01, 0.025, 5)
warnings.filterwarnings("ignore", "No source was found")  # we count them ourselves

# %% [markdown]
# ## When do curves meet?
#
# Before we ask why the method says no, we should see how it decides. The lag of each pair of
# electrodes puts the source on a curve. The *misfit* of a place $p$ is
#
# $$M(p) = \frac{1}{K} \sum_{k=1}^{K} D_k(p)^2 ,$$
#
# where $K$ is the number of curves and $D_k(p)$ is the distance from $p$ to the $k$-th. The method
# answers only if it has four curves, and some place has a misfit of 10 mm² at most. That limit is
# from the first author's later code; the paper's text names none.
#
# We build this on a patch of nine electrodes, with a source that we place ourselves.

# %%
patch = 10.0 * np.argwhere(np.ones((3, 3)))  # x and y of nine electrodes, in mm
patch_pairs = KDTree(patch).query_pairs(12, output_type="ndarray")  # 12 pairs of neighbours
toy_source = (7, 14)
from_source_mm = cdist([toy_source], patch)[0]

x, y = np.meshgrid(np.arange(-10, 31), np.arange(-10, 31))  # places to try, 1 mm apart
from_electrode_mm = [np.hypot(x - ex, y - ey) for ex, ey in patch]

# %% [markdown]
# A place is on a curve if its difference of distances is within 0.5 mm of what the lag asks for.
# SciPy's distance transform then gives every other place's distance from that curve.


# %%
def least_misfit(arrival_s, pairs):
    squares = []
    for i, j in pairs:
        wanted_mm = 300 * (arrival_s[i] - arrival_s[j])  # the method assumes 300 mm/s
        if abs(wanted_mm) < 9:
            off_curve = np.abs(from_electrode_mm[i] - from_electrode_mm[j] - wanted_mm) > 0.5
            squares.append(ndimage.distance_transform_edt(off_curve) ** 2)
    return np.mean(squares, axis=0).min() if len(squares) >= 4 else np.inf


# %% [markdown]
# > **Predict.** Suppose that the waves really travel at 1,200 mm/s, so that every lag is a quarter
# > of what the method expects. There is no noise at all. Will it find the source?

# %%
for true_speed in (300, 1200):
    misfit = least_misfit(from_source_mm / true_speed, patch_pairs)
    print(f"Synthetic waves at {true_speed:,} mm/s: least misfit {misfit:.1f} mm²")


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The curves of nine electrodes for waves at 300 mm/s, which cross at the source, and for waves at 1,200 mm/s, which are nearly straight and share no point."
# Draw both sets of curves
def draw_curves(ax, arrival_s, pairs):
    for i, j in pairs:
        if abs(wanted_mm := 300 * (arrival_s[i] - arrival_s[j])) < 9:
            difference = from_electrode_mm[i] - from_electrode_mm[j]
            ax.contour(x, y, difference, [wanted_mm], colors="C0", linestyles="-", linewidths=1)
    ax.plot(*patch.T, "ko", markersize=5)
    ax.plot(*toy_source, "*", color="#d62728", markeredgecolor="w", markersize=15)
    ax.set(aspect="equal", xlim=(-6, 26), ylim=(-6, 26), xlabel="x (mm)", ylabel="y (mm)")
    return ax


figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.8))
draw_curves(left, from_source_mm / 300, patch_pairs).set_title("Lags as the method expects")
draw_curves(right, from_source_mm / 1200, patch_pairs).set_title("Lags four times shorter")
run.save(figure, "diamond_curves_miss", "synthetic")

# %% [markdown]
# It will not. A short lag gives nearly the straight line midway between its electrodes. On a grid
# many such lines are parallel, and no place is near them all.
#
# Noise can also keep curves apart. In the toy, `noise_ms` is the random error in each electrode's
# time, `speed_mm_s` is the true speed, and `n_pairs` is how many pairs we pick. The histogram shows
# 40 tries. Find the noise at which half of them fail. Then go down to four pairs.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: noise in the lags, and whether the curves meet
def noisy_curves(noise_ms=2, speed_mm_s=300, n_pairs=12):
    """The curves from one set of noisy lags, and the misfits of 40 such sets against the limit."""
    draws = np.random.default_rng(0)
    arrivals = from_source_mm / speed_mm_s + draws.normal(0, noise_ms / 1000, (40, 9))
    picks = [draws.permutation(patch_pairs)[:n_pairs] for _ in arrivals]
    misfits = np.array([least_misfit(*one) for one in zip(arrivals, picks)])
    figure, (left, right) = plt.subplots(1, 2, figsize=(7, 3.4), layout="none")
    figure.subplots_adjust(0.08, 0.2, 0.98, 0.9, wspace=0.25)
    draw_curves(left, arrivals[0], picks[0]).set_title("One try")
    right.hist(misfits.clip(0, 49), np.arange(0, 51, 2), color="0.6", histtype="stepfilled")
    right.axvline(10, color="#d62728")
    right.set(xlabel="Misfit (mm²)", ylabel="Tries", ylim=(0, 41))
    right.set_xticks([0, 10, 20, 30, 49], ["0", "10", "20", "30", "more"])
    right.set_title(f"{np.sum(misfits <= 10)} of 40 tries located")
    return plots.stamp(figure, "synthetic data")


play(
    noisy_curves,
    noise_ms=[0, 2, 5, 10, 20],
    speed_mm_s=[200, 300, 450, 600, 1200],
    n_pairs=[4, 6, 8, 12],
)

# %% [markdown]
# Errors of a few milliseconds do little harm. At 10 ms, which is 3 mm of travel, the curves scatter
# and many tries fail. The last bar, "more", also holds the tries that were left with under four
# curves.
#
# Now set the speed to 1,200 mm/s and compare twelve pairs with four. A few curves meet by luck more
# easily than many, so *less* evidence can give *more* answers. Keep that in mind.
#
# ## Where are the samples lost?
#
# The real data are three 10 s clips of one patient's [ECoG](../../docs/glossary.md#ecog), from
# [Kramer et al. (2008)](../../docs/references.md#kramer-2008): two in seizures and one before. The
# grid's [pitch](../../docs/glossary.md#pitch) of 10 mm is presumed. This is not one of the paper's
# patients. Every control here is **our own design**, except the shuffle: the paper's are in a
# supplement that we lack.

# %%
grid = clinical_grid()
try:
    clips = ecog_clips()
except ConnectionError as error:
    clips = {}
    print("The real ECoG is skipped, and most of this chapter with it.", error)
seizures = {name: clip for name, clip in clips.items() if name.startswith("Seizure")}
before = clips.get("Before seizure 4")

# %% [markdown]
# A sample must pass two gates. It needs four usable pairs, and its best place must lie within 30 mm
# of one of them. Then its curves must meet. Lifting the limit on misfit shows which gate does the
# damage. We try a sample every `step` seconds: 0.01, or 0.05 in a quick run.

# %%
tried, located = {}, {}
for name, clip in clips.items():
    tried[name] = sw.locate_source(clip, step=step, max_misfit=np.inf)  # past the first gate
    located[name] = tried[name].query("misfit_mm2 <= 10")  # past both


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Tabulate the two gates
def percent(found, step):
    return 100 * len(found) / (10 / step)  # a clip lasts 10 s


def typical(found):
    medians = found[["x_mm", "y_mm", "n_pairs"]].median()
    return dict(zip(["if located: x (mm)", "if located: y (mm)", "if located: pairs"], medians))


gates = {
    name: {
        "enough pairs (%)": percent(table, step),
        "median pairs": table.n_pairs.median(),
        "median misfit (mm²)": table.misfit_mm2.median(),
        "located (%)": percent(located[name], step),
    }
    | typical(located[name])
    for name, table in tried.items()
}
pd.DataFrame(gates).round(1)

# %% [markdown]
# In the seizures there is no lack of pairs. Their curves do not meet. The last three rows are
# medians over the few samples that pass, and those are samples with few pairs, as the toy warned.
# The clip from before a seizure is located about as often, so the count alone marks no seizure.
#
# ## What would chance give?
#
# Are even those few answers real? We need a [null](../../docs/glossary.md#null): data like ours,
# with no wave in them. The paper shuffles the electrodes. But that also scatters the loud channels,
# so that few are neighbours, and any compact patch of loud channels might beat it.
#
# Our second control leaves each channel in its place, and delays it at random by up to a cycle.
# Loudness stays, and any wave is destroyed. To delay a signal by $\tau$ seconds, we turn its
# Fourier component at each frequency $f$ back by the angle $2\pi f\tau$.


# %%
def delayed(lfp, seconds):
    hz = fft.rfftfreq(len(lfp), 1 / 400)[:, None]  # the clips have 400 samples a second
    turn = np.exp(-2j * np.pi * hz * seconds)
    return fft.irfft(fft.rfft(lfp, axis=0) * turn, axis=0)


def scrambled(clip, seed):
    seconds = np.random.default_rng(seed).uniform(0, 0.15, 64)
    return clip.replace(lfp=delayed(clip.lfp, seconds))


# %% [markdown]
# We make each control `n_controls` times: five, or once in a quick run.
#
# > **Predict.** With their waves destroyed, will the seizures be located less often than before?

# %%
controls = {"shuffled": shuffle_electrodes, "delayed at random": scrambled}
by_chance = {}
for name, clip in seizures.items():
    for kind, control in controls.items():
        fakes = [control(clip, seed) for seed in range(n_controls)]
        by_chance[name, kind] = [sw.locate_source(fake, step=step) for fake in fakes]

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Tabulate the controls
chance = {}
for case, tables in by_chance.items():
    shares = [percent(table, step) for table in tables]
    chance[case] = {"least located (%)": min(shares), "most located (%)": max(shares)}
    chance[case] |= typical(pd.concat(tables))
pd.DataFrame(chance).round(1)

# %% [markdown]
# Not always: set these beside the first table. A few controls give a range and not a test, but the
# range is telling: **channels delayed at random can be located more often than the real ones**, and
# in the same corner. So the place says where the rhythm is loud, and beating the shuffle shows no
# wave.
#
# ## A second opinion
#
# Perhaps nothing travels here at all. We ask a method with fewer assumptions. The
# [flow](../../docs/glossary.md#flow) assumes no speed and no source. It measures the lags between
# neighbours, and gives an arrow and a speed at each electrode.
#
# We will read it at the *focus*, the 14 channels with most power at 2–12 Hz, since those are the
# ones that the locator uses. But first `sw.verdict` sums up the flow of the whole grid in a
# sentence. Its [time-reversal test](../../docs/glossary.md#time-reversal-test) asks whether
# anything travels.

# %%
power, focus, peak_hz = {}, {}, {}
for name, clip in seizures.items():
    hz, spectra = signal.welch(clip.lfp, clip.fs, nperseg=800, axis=0)
    power[name] = spectra[(hz >= 2) & (hz <= 12)].sum(axis=0) * hz[1]
    focus[name] = np.argsort(-power[name])[:14]
    peak_hz[name] = hz[spectra[:, focus[name]].mean(axis=1).argmax()]
    print(f"{name}, at {peak_hz[name]:g} Hz. {sw.verdict(clip)}")

# %% [markdown]
# Something does travel. To see from where, we turn the arrows into
# [arrival times](../../docs/glossary.md#arrival-time). An arrow divided by its speed is a gradient
# $g$, in seconds per millimetre. It says how much later a neighbour is reached:
#
# $$T_j - T_i = \tfrac{1}{2}(g_i + g_j) \cdot (r_j - r_i) ,$$
#
# where $T$ is an electrode's time and $r$ its position. Each pair of neighbours gives one such
# equation, and least squares solves them together.


# %%
def arrivals_ms(flow):
    r = flow[["x_mm", "y_mm"]].to_numpy()
    angle = np.radians(flow.direction_deg)
    g = np.column_stack([np.cos(angle), np.sin(angle)]) / flow[["speed_mm_s"]].to_numpy()
    i, j = KDTree(r).query_pairs(15, output_type="ndarray").T
    later = np.sum((g[i] + g[j]) / 2 * (r[j] - r[i]), axis=1)
    design = np.eye(len(r))[j] - np.eye(len(r))[i]  # each row has +1 at j and −1 at i
    times = np.linalg.lstsq(design, later)[0]
    return pd.Series(1000 * (times - times.min()), flow.index)


# %% [markdown]
# Test it first. A wave that runs to the right at 500 mm/s should reach each column of the grid 20
# ms after the last.

# %%
row = pd.DataFrame({"x_mm": [0, 10, 20], "y_mm": 0, "direction_deg": 0, "speed_mm_s": 500})
arrivals_ms(row).round().tolist()

# %% [markdown]
# It does. Now the seizures.

# %%
flows, speed, arrival, earliest = {}, {}, {}, {}
for name, clip in seizures.items():
    flows[name] = sw.flow(clip, band_hz=(4, 30))
    at_focus = flows[name].loc[focus[name]]
    speed[name] = at_focus.speed_mm_s.median()
    arrival[name] = arrivals_ms(at_focus)
    earliest[name] = grid[arrival[name].idxmin()]
    print(f"{name}: {speed[name]:,.0f} mm/s at the focus; earliest at {earliest[name]} mm.")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For each of two human seizures: arrows of local flow on the grid, arrival times at the focus with the located sources as dots, and a histogram of misfits that lies mostly above the limit."
# Draw the flow, the arrivals and the misfits
if seizures:
    figure, axes = plt.subplots(2, 3, figsize=(11, 6.4), width_ratios=[1, 1.2, 1])
    for (left, centre, right), name in zip(axes, seizures):
        plots.flow_map(left, flows[name]).set_title(f"{name}: local flow")
        tiles = plots.array_map(centre, grid[focus[name]], arrival[name].to_numpy(), cmap="YlGn")
        figure.colorbar(tiles, label="Arrival by the flow (ms)")
        centre.plot(*places(located[name]).to_numpy().T, "k.", markersize=5)
        centre.set(title="The focus; dots are located sources", xlim=(-12, 38), ylim=(-12, 38))
        right.hist(tried[name].misfit_mm2.clip(1, 999), np.geomspace(1, 1000, 31), color="0.6")
        right.axvline(10, color="#d62728")
        right.set(xscale="log", xlabel="Misfit (mm²)", ylabel="Samples")
        right.set_title("Located: left of the line")
    run.save(figure, "diamond_real_flow")

# %% [markdown]
# On the left, colour repeats each arrow's direction, and grey arrows are no steadier than chance.
# The focus is the corner at the lower left.
#
# The flow disagrees with the method's assumptions twice. It is several times faster than 300 mm/s.
# And its arrows do not fan out from the located dots: the earliest electrodes lie on the grid's
# edge, so the waves may well come from beyond it.
#
# ## Is the speed really not 300 mm/s?
#
# The paper confirmed 300 mm/s in its own patients. Before we doubt it here, we must doubt
# ourselves. First, the pitch is only presumed, and every speed is in proportion to it. What pitch
# would give 300 mm/s?

# %%
for name in seizures:
    print(f"{name}: {10 * 300 / speed[name]:.1f} mm")

# %% [markdown]
# That is far finer than a usual clinical grid, so the pitch is an unlikely culprit.
#
# Second, the flow may read too fast. Whatever neighbours share at the same instant, as by
# [volume conduction](../../docs/glossary.md#volume-conduction), shortens their lags. To test that,
# we build a [synthetic](../../docs/glossary.md#synthetic-data) **twin** of each seizure. Every
# channel gets the loudest channel's trace, scaled to its own loudness and delayed as we choose. The
# noise is the real clip from before a seizure, shared between neighbours as real noise is. We can
# also *blur* the twin, so that each electrode hears the [cortex](../../docs/glossary.md#cortex)
# under its neighbours.


# %%
def twin(name, delays_s, noise=1, blur_mm=0):
    size = np.sqrt(power[name] / power[name].max())
    loudest = seizures[name].lfp[:, [size.argmax()]]
    lfp = delayed(loudest * size, delays_s)
    if blur_mm:
        mixing = np.exp(-((cdist(grid, grid) / blur_mm) ** 2) / 2)  # a bell curve of distance
        lfp = lfp @ (mixing / mixing.sum(axis=0))
    return seizures[name].replace(lfp=lfp + noise * before.lfp, synthetic=True)


# %% [markdown]
# We plant waves at 300 mm/s, from the middle of the focus, and spoil them in three ways.
#
# > **Predict.** Which will make 300 mm/s look faster: four times the noise, or blurring?

# %%
spoilers = {
    "as planted": {},
    "4 × the noise": {"noise": 4},
    "blurred over 5 mm": {"blur_mm": 5},
    "blurred over 10 mm": {"blur_mm": 10},
}
middle, from_middle, local = {}, {}, {}
for name in seizures:
    middle[name] = grid[focus[name]].mean(axis=0)
    from_middle[name] = cdist([middle[name]], grid)[0]
    local[name, "Real"] = flows[name].speed_mm_s[focus[name]].to_numpy()
    for label, options in spoilers.items():
        flow = sw.flow(twin(name, from_middle[name] / 300, **options), band_hz=(4, 30))
        local[name, f"Twin, {label}"] = flow.speed_mm_s[focus[name]].to_numpy()
pd.DataFrame(local).median().round(-1).to_frame("median speed (mm/s)")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The local speed at each electrode of the focus, for the real seizures and four synthetic twins of each, against a line at 300 mm/s."
# Draw the local speeds
if seizures:
    figure, ax = plt.subplots(figsize=(8, 3.2))
    dots = pd.DataFrame(local).rename_axis(columns=["clip", "case"]).melt()
    sns.stripplot(dots, x="value", y="case", hue="clip", dodge=True, jitter=False, alpha=0.7, ax=ax)
    ax.axvline(300, color="k", linestyle=":")
    ax.set(xscale="log", xlabel="Local speed at each electrode of the focus (mm/s)", ylabel="")
    ax.set_xticks([300, 1000, 3000, 10000], ["300", "1,000", "3,000", "10,000"])
    ax.set_title("Our own check of 300 mm/s (dotted), which every twin has")
    sns.move_legend(ax, "center left", bbox_to_anchor=(1, 0.5), title=None)
    run.save(figure, "diamond_speed_check", "synthetic")

# %% [markdown]
# The flow reads even the plain twin too fast, since it fits a flat front to a curved one. Shared
# noise adds little to that. But blurring over a whole pitch makes 300 mm/s look as fast as the real
# seizures. So **we cannot say that the waves are faster** than the paper's, only that the lags
# between these electrodes are shorter. For the method that is just as bad, since lags are all it
# has.
#
# A microelectrode array gives a third opinion, from another patient and over 4 mm.

# %%
micro = example_seizure()
if micro.synthetic:  # the download failed, and the notes say so
    print(*micro.notes, sep="\n")
micro_verdict = sw.verdict(micro)
print(micro_verdict)

# %% [markdown]
# Compare that speed with the paper's 300 mm/s, and with the grid's. A speed depends on how, where
# and over what distance it is measured.
#
# ## Break one assumption at a time
#
# We have two suspects: short lags, and a source beyond the edge. The twins let us try each alone.
# The first twin obeys all the method's assumptions. The next two have short lags, from blurring or
# from speed. Then we tell the method that speed. Last we also move the source to 10 mm beyond the
# earliest electrode, on the side away from the focus.
#
# There are many cases, so we sample less often: every `coarse` seconds, which is 0.025, or 0.25 in
# a quick run.


# %%
def share(recording, assumed=300):
    found = sw.locate_source(recording, speed=assumed, step=coarse)
    return 100 * len(found) / (10 / coarse)


ladder = {}
for name in seizures:
    c, inside_mm = speed[name], from_middle[name]
    outward = earliest[name] - middle[name]
    beyond_mm = cdist([earliest[name] + 10 * outward / np.hypot(*outward)], grid)[0]
    ladder[name] = {
        "Twin: a point in the focus, 300 mm/s": share(twin(name, inside_mm / 300)),
        "Twin: blurred over 10 mm": share(twin(name, inside_mm / 300, blur_mm=10)),
        "Twin: at the flow's speed": share(twin(name, inside_mm / c)),
        "Twin: at that speed, and the method told": share(twin(name, inside_mm / c), c),
        "Twin: the same, from beyond the edge": share(twin(name, beyond_mm / c), c),
    }

# %% [markdown]
# Then we go the other way, and try to mend the real seizure. One repair is to tell the method the
# flow's speed. Another is to delay each channel until its mean lag is that of the first twin. For
# that we need the mean lags. We take them from the strongest pattern of
# [phases](../../docs/glossary.md#phase) at 2–12 Hz: the first principal component of the channels'
# analytic signals. That is the one fixed set of sizes and phases that accounts for most of their
# power.


# %%
def mean_lags(name):
    band = signal.butter(3, (2, 12), "bandpass", fs=400, output="sos")
    rhythm = signal.hilbert(signal.sosfiltfilt(band, seizures[name].lfp, axis=0), axis=0)
    _, patterns = np.linalg.eigh(rhythm.T @ rhythm.conj())  # of the covariance; strongest last
    lead = np.angle(patterns[:, -1] / patterns[focus[name][0], -1])  # on the loudest channel
    return -lead / (2 * np.pi * peak_hz[name])


for name, clip in seizures.items():
    mended = clip.replace(lfp=delayed(clip.lfp, from_middle[name] / 300 - mean_lags(name)))
    ladder[name]["Real"] = share(clip)
    ladder[name]["Real: the method told the flow's speed"] = share(clip, speed[name])
    ladder[name]["Real: mean lags made the first twin's"] = share(mended)

# %% [markdown]
# Perhaps the flow's speed is wrong too, and some other would do. So we also try a range.
#
# > **Predict.** If short lags were the only trouble, the right speed would cure it. Will any speed
# > bring the real seizures up to the first twin?

# %%
assumed = [300, 1200] if quick else [100, 200, 300, 450, 600, 900, 1200, 1800, 2700]
sweep = pd.DataFrame(index=assumed)
for name, clip in seizures.items():
    sweep[name] = [share(clip, c) for c in assumed]
    print(f"{name}: at best {sweep[name].max():.1f}%, at {sweep[name].idxmax():,} mm/s.")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: bars for the share of samples located in five synthetic twins and three versions of each real seizure. Right: the real seizures' share against the assumed speed, which stays low."
# Draw the ladder and the range of speeds
if seizures:
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 3.6), width_ratios=[1.2, 1])
    pd.DataFrame(ladder).plot.barh(ax=left, width=0.8, legend=False).invert_yaxis()
    for bars in left.containers:
        left.bar_label(bars, fmt="%.1f", padding=2, size="small")
    left.set(xlabel="Samples located (%)", xlim=(0, 100), title="Twins are synthetic")
    right.semilogx(assumed, sweep, "o-", label=list(sweep))
    right.set_xticks([100, 300, 1000, 3000], ["100", "300", "1,000", "3,000"])
    right.set(xlabel="Assumed speed (mm/s)", ylabel="Samples located (%)", ylim=(0, None))
    right.set_title("The real seizures at other speeds")
    right.legend()
    run.save(figure, "diamond_why_few", "synthetic")

# %% [markdown]
# None does. Read the bars from the top.
#
# 1. **Not the code, nor the background noise.** With this patient's waveform, loudness and
#    background, a point source at 300 mm/s is located about as often as the planted ones of the
#    last chapter.
# 2. **Short lags are enough to silence the method**, whether they come from blurring or from speed.
#    These are the parallel lines of our first figure.
# 3. **The right speed is no cure.** It goes far to rescue a source inside the focus, but hardly one
#    beyond the edge, where these waves may begin.
# 4. **Mean lags are not all.** With those mended the real seizures gain a good deal, yet stay far
#    below the first twin. Their flow is unsteady, as the verdict said. But their waveforms also
#    differ between channels, as no twin's do, and we have not parted the two.
#
# Why not simply lift the limit on misfit, and have an answer at every sample? We try that on a twin
# at the flow's speed, whose source is at the earliest electrode.

# %%
for name in seizures:
    fast = twin(name, cdist([earliest[name]], grid)[0] / speed[name])
    forced = sw.locate_source(fast, step=coarse, max_misfit=np.inf)
    print(f"Twin of {name}: planted at {earliest[name]} mm,", end=" ")
    print(f"found at {places(forced).median().to_numpy()}; the middle is {middle[name].round()}.")

# %% [markdown]
# The forced answers fall nearer the middle of the loud patch than the source. Silence was the
# honest reply.
#
# ## Do other markers agree?
#
# The paper compares its source with *phase-locked high gamma*. High gamma is activity at 80–150 Hz,
# a sign of local firing. It is *locked* if it comes in bursts tied to the
# [discharges](../../docs/glossary.md#discharge). Over a window of 3 s, the marker is
#
# $$\left|\, \text{mean of } a\, e^{i(\varphi - \psi)} \right| .$$
#
# Here $a$ is the size of the high gamma relative to a baseline, $\varphi$ is the phase of the
# seizure's rhythm, and $\psi$ is the phase of $a$'s own rise and fall. If the two keep step, all
# the terms point one way and add up. If not, they cancel. Try bursts that average three times the
# baseline, against a rhythm of 6 Hz.

# %%
t = np.arange(0, 3, 0.001)
phi = 2 * np.pi * 6 * t
for bursts_hz in (6, 11):
    psi = 2 * np.pi * bursts_hz * t
    a = 3 * (1 + np.cos(psi))
    print(f"Synthetic bursts at {bursts_hz} Hz: {abs(np.mean(a * np.exp(1j * (phi - psi)))):.1f}")

# %% [markdown]
# Only the bursts that keep step count. For the real seizures we need a baseline, so we put the
# earlier clip in front of each, and drop the windows that span the join. Beside the marker we map
# the amplitude at 2–12 Hz, the rival that needs no phases.

# %%
gamma = {}
for name, clip in seizures.items():
    joined = clip.replace(lfp=np.vstack([before.lfp, clip.lfp]), start=-10)
    by_window = onset_markers.phase_locked_high_gamma(joined)  # time × channel
    gamma[name] = by_window.loc[2:].mean().to_numpy()
    common = np.intersect1d(np.argsort(-gamma[name])[:14], focus[name])
    print(f"{name}: {len(common)} of the 14 channels with most high gamma are in the focus.")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Maps of 2–12 Hz amplitude and of phase-locked high gamma for two human seizures. Both are highest in the corner where the located sources lie."
# Draw both markers on the grid
if seizures:
    figure, axes = plt.subplots(2, 2, figsize=(8.5, 6.2))
    for row, name in zip(axes, seizures):
        maps = {"2–12 Hz amplitude (µV)": np.sqrt(power[name])}
        maps["Locked high gamma (× baseline)"] = gamma[name]
        for ax, (label, values) in zip(row, maps.items()):
            figure.colorbar(plots.array_map(ax, grid, values, cmap="Blues"), label=label)
            ax.plot(*places(located[name]).to_numpy().T, "o", color="#d62728", mec="w", ms=4)
            ax.set_title(f"{name}, with its sources")
    run.save(figure, "diamond_real_markers")

# %% [markdown]
# The paper reports such a match of source and high gamma. Here it is weak evidence for the phases,
# since plain loudness points to the same corner. High gamma covers most of the focus, which
# suggests firing cortex centimetres wide, and no point. But sharp discharges have high gamma of
# their own, the more so where the amplifier cuts them off, as it does in the loudest of these
# channels.
#
# ## Scorecard
#
# The [scorecard](../../docs/glossary.md#scorecard) sets our numbers beside the paper's.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Record the run and its scores
if not micro.synthetic:
    run.score({"source_speed_micro": micro_verdict.speed_mm_s})
if seizures:
    seconds = pd.concat(track(located[name]) for name in seizures).query("count > 1")
    run.score(
        {
            "source_speed_ecog": np.mean(list(speed.values())),
            "source_rhythm_in_band": all(2 <= hz <= 12 for hz in peak_hz.values()),
            "source_spread_real": seconds.spread_mm.mean(),
        }
    )
run.finish(seeds=[0, n_controls - 1], step_s=step, coarse_step_s=coarse)

# %% [markdown]
# ## What this cannot show
#
# These are 20 s from one patient, on a sheet that we take as flat, with a focus in the grid's
# corner. The paper had each patient's folded cortex and whole seizures, and it too leaves many
# samples without an answer. A failure here does not refute it. The twins show which departures are
# *enough* to silence the method, and not that the patient had just those.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** See for yourself how blurring shortens a lag. Two electrodes lie over rhythms of equal
# size, and the second lags by `lag_deg`. Each electrode hears its own rhythm plus `leak` times the
# other's. Return the lag in degrees that you would measure. A rhythm of phase $\varphi$ is the
# complex number $e^{i\varphi}$.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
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
# **2.** Write a control of your own, without a Fourier transform. `lfp` is time × channel, and
# `rng` is a random generator. Each channel must keep its place, its loudness and its rhythm, but
# the lags between channels must be destroyed. `np.roll` will help.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="Roll each channel in time by its own random number of samples.")
def check_control(answer):
    phase = 2 * np.pi * 6 * (np.arange(4000)[:, None] / 400 - 0.002 * np.arange(64))
    wave = np.linspace(1, 5, 64) * np.cos(phase)  # 6 Hz; each channel is later and louder
    control = np.asarray(answer(wave.copy(), np.random.default_rng(1)))
    assert control.shape == wave.shape, "Return time × channel, in the shape that you were given."
    assert np.allclose(control.std(axis=0), wave.std(axis=0), rtol=0.05), (
        "Each channel should be as loud as it was."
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
# - This patient's samples are lost because their curves do not meet, and not for want of pairs.
# - The lags are too short for 300 mm/s, the waves seem to enter at the grid's edge, and their
#   pattern is unsteady. No speed that we tried mends that.
# - The few sources lie where the rhythm is loud. Try a control that keeps the loudness before you
#   credit the phases.
# - When a method fails, build a twin on which it works, and walk from the twin towards the data.
#
# [The next chapter](moving_source.ipynb) follows a source through whole seizures.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def measured_lag(lag_deg, leak):
    first, second = 1, np.exp(-1j * np.radians(lag_deg))
    heard_first = first + leak * second
    heard_second = second + leak * first
    return np.angle(heard_first / heard_second, deg=True)


check_leak(measured_lag)
print(f"A leak of a half makes a wave look {60 / measured_lag(60, 0.5):.1f} times as fast.")


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def without_wave(lfp, rng):
    channels = [np.roll(trace, rng.integers(len(trace))) for trace in lfp.T]
    return np.column_stack(channels)


check_control(without_wave)
