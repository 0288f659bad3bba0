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
# # What does one spike do to the field around it?
#
# So far we have treated firing and voltage separately: one gave the wavefront, the other the fast
# waves. Lee et al. (2023) tie them together by averaging the LFP around every spike, in time *and*
# in space. In recruited cortex they found a ripple in time shaped like a sinc, $\sin t / t$, and in
# some patients rings about 2.5 mm apart. This notebook builds their *spike-centred average* and
# checks it on planted patterns.
#
# **You will learn** how the average is built, how to judge its noise, and why its shape in time can
# predict its shape in space.
#
# **It assumes** notebook 03 for multiunit events, and a little calculus.
#
# **It cannot rerun** the paper's figures. We follow its supplement, and do not have its recordings.

# %% tags=["parameters"]
dataset = "synthetic"  # or "osf", or a folder of seizures
seizure = None  # such as "P4 s1"; by default the first with multiunit events
out = "../.."
quick = False  # True: shorter recordings and lags
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import seizurewaves as sw
from seizurewaves import plots
from seizurewaves.companions.spike_average import (
    BAND_HZ,
    electrode_subset,
    randomize_spikes,
    whiten,
)
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.spike_fields import spike_field
from seizurewaves.filters import bandpass
from seizurewaves.waves.preprocessing import prepare

run = Run("spike_centered_average", out, quick, jobs, scheduler)
length, half_window = (20, 1.0) if quick else (120, 5.0)

# %% [markdown]
# ## The average
#
# For a spike at place $(x_s, y_s)$ and time $t_s$, cut out the LFP around it and move the spike to
# the origin. Then average over the spikes:
#
# $$C(\xi, \psi, \tau) = \frac{1}{N(\xi, \psi, \tau)} \sum_s \mathrm{LFP}(x_s + \xi,\ y_s + \psi,\ t_s + \tau) .$$
#
# A 10 × 10 array has 19 × 19 possible offsets. The count $N$ differs between them, because a spike
# in the corner sees far in only one direction. The sum is a cross-correlation of spikes with LFP,
# so the package computes it by Fourier transform rather than spike by spike.
#
# Two summaries make it visible. The *temporal component* averages over space, and is the familiar
# spike-triggered average of the array's mean. The *spatial component* averages over lags within ±35
# ms.
#
# ## A ring, a well and nothing
#
# We make synthetic recordings in which every spike leaves the same mark. One mark has a ring at 2.5
# mm, and one is a plain well; the paper saw both kinds. In the third the array is *unrecruited*: it
# receives a field from elsewhere, to which its own sparse firing is unrelated.


# %%
def in_time(lag):
    return -np.sinc(lag / 0.06) * np.cos(np.pi * lag) ** 2


marks = {
    "ring": lambda r, lag: (
        20 * in_time(lag) * (np.exp(-((r / 0.6) ** 2)) + 0.5 * np.exp(-(((r - 2.5) / 0.4) ** 2)))
    ),
    "well": lambda r, lag: 20 * in_time(lag) * np.exp(-((r / 1.2) ** 2)),
    "unrecruited": lambda r, lag: 0 * lag,
}
fields = {
    name: spike_field(mark, duration=length, rate_hz=3 if name == "unrecruited" else 10)
    for name, mark in marks.items()
}
averages = {
    name: sw.spike_centered_average(field, half_window=0.5) for name, field in fields.items()
}


# %%
def draw(axes, average, title, unit="µV", limit=None):
    in_lag, in_space, by_distance = axes
    in_lag.plot(average.temporal().loc[-0.5:0.5], color="k")
    in_lag.plot(average.temporal(noise=True).loc[-0.5:0.5], color="#d62728", linewidth=0.7)
    plots.letter(in_lag, "", title).set(xlabel="Lag (s)", ylabel=unit)
    spatial = average.spatial()
    limit = limit or np.nanmax(np.abs(spatial))
    image = in_space.pcolormesh(
        average.dx_mm, average.dy_mm, spatial.T, cmap="RdBu_r", vmin=-limit, vmax=limit
    )
    plt.colorbar(image, label=unit)
    in_space.set(
        aspect="equal", title=f"{average.snr_db():.0f} dB", xlabel="ξ (mm)", ylabel="ψ (mm)"
    )
    by_distance.plot(average.radial(), "ko", markersize=4)
    by_distance.set(xlabel="Distance (mm)", ylabel=unit)


figure, axes = plt.subplots(3, 3, figsize=(10, 7))
distance, near = np.linspace(0, 5, 100), np.linspace(-0.035, 0.035, 36)
for row, (name, average) in zip(axes, averages.items()):
    draw(row, average, name, limit=18)
    row[2].plot(distance, [marks[name](r, near).mean() for r in distance], color="0.6", zorder=0)
    row[2].set_ylim(-19, 5)
run.save(figure, "lee_planted", "synthetic")

# %% [markdown]
# Each row shows the temporal component, the spatial component, and its *radial profile* (dots)
# against what we planted (line).
#
# The red trace is the noise, found by the *plus-minus* method: average the odd and the even spikes
# separately, and take half their difference. Whatever follows the spikes cancels, and what remains
# estimates the noise in the average. Over each map is its ratio to its noise, in decibels: 20 dB is
# tenfold, and 6 dB twofold. Slow swings are shared by odd and even spikes and escape this estimate,
# so compare with the unrecruited row, not with 0 dB. (The authors do not halve the difference, so
# their ratios read 6 dB lower.)
#
# ## Why a sinc in time can mean a sinc in space
#
# A sinc is what you get by adding cosines of all frequencies up to a limit, in equal measure.
# Suppose that each distance $r$ from the spike contributes one of them, with a frequency in
# proportion to the distance:
#
# $$C(r, \tau) = -\cos(k\, r\, \tau) .$$
#
# This is unchanged if $r$ and $\tau$ trade places. Averaging over distances up to $R$, or over lags
# within $\pm T$, must then give the same shape:
#
# $$\frac{1}{R}\int_0^R C\, dr = -\frac{\sin kR\tau}{kR\tau}, \qquad \frac{1}{2T}\int_{-T}^{T} C\, d\tau = -\frac{\sin kTr}{kTr} .$$
#
# The first zero in time is at $\tau_0 = \pi / kR$ and in space at $r_0 = \pi / kT$. So
# $r_0 = \tau_0 R / T$, whatever $k$ is: the ripple in time predicts the rings in space, which are
# $2 r_0$ apart. We plant such a mark, read $\tau_0$ from the average, and test the prediction.

# %%
k, T, R = 2 * np.pi / (2.5 * 0.035), 0.035, 3.6
symmetric = spike_field(
    lambda r, lag: -10 * np.cos(k * r * lag) * (np.abs(lag) < 0.1), duration=length
)
average = sw.spike_centered_average(symmetric, half_window=0.09)
along_a_line = pd.Series(
    average.values[9:, 9].mean(axis=0), average.lags_s
)  # each distance counts once


def first_zero(curve):
    after = curve[curve.index >= 0]
    at = np.argmax(after.to_numpy() > 0)
    return np.interp(0, after.iloc[at - 1 : at + 1], after.index[at - 1 : at + 1])


predicted = first_zero(along_a_line) * R / T

# %% [markdown]
# The prediction used only the curve in time. On the right we lay it over the measured profile in
# space.

# %%
figure, (sheet, in_lag, by_distance) = plt.subplots(1, 3, figsize=(11, 2.9))
figure.colorbar(
    sheet.pcolormesh(average.lags_s, average.dx_mm, average.values[:, 9], cmap="RdBu_r"), label="µV"
)
sheet.set(xlabel="Lag (s)", ylabel="ξ (mm)")
in_lag.plot(along_a_line, color="k")
in_lag.set(xlabel="Lag (s)", ylabel="Mean over distance (µV)")
by_distance.plot(average.radial(T), "ko", markersize=4, label="measured")
by_distance.plot(
    distance,
    along_a_line.min() * np.sinc(distance / predicted),
    color="0.6",
    label="predicted from time",
)
by_distance.set(xlabel="Distance (mm)", ylabel="Mean over lag (µV)")
by_distance.legend()
run.save(figure, "lee_symmetry", "synthetic")
print(
    f"First zero in space: predicted {predicted:.2f} mm, measured {first_zero(average.radial(T)):.2f} mm"
)

# %% [markdown]
# This matters because a clinical electrode can measure only the temporal component. But the
# prediction holds only if the symmetry does. Our *well* above has a sinc in time and no ring at
# all.
#
# ## A seizure
#
# Now a seizure from the chosen dataset, filtered to 2–50 Hz as in the paper, with the paper's three
# checks.
#
# - **Whitening** removes the correlation between channels, so that structure cannot be mere spread
#   of voltage through tissue.
# - **Randomised** spikes, as many but at random times and places, should give nothing.
# - **Eight electrodes**, drawn at random, should be enough for the temporal component.

# %% tags=["reads-input"]
cohort = run.cohort(dataset)
usable = [s for s in cohort.seizures if s.n_spikes and seizure in (None, s.name)]
if seizure and not usable:
    raise ValueError(f"The dataset has no seizure {seizure!r} with multiunit events.")
print(
    cohort,
    f"Using {usable[0].name}" if usable else "Skipped: no seizure has multiunit events.",
    sep="\n",
)

# %%
if usable:
    recording = prepare(sw.read(usable[0].path))
    recording = recording.replace(
        lfp=bandpass(np.nan_to_num(recording.lfp), recording.fs, BAND_HZ, length=1.5)
    )
    recording = recording.between(0, usable[0].duration_s)
    variants = {
        usable[0].name: recording,
        "whitened": whiten(recording),
        "randomised": randomize_spikes(recording),
    }
    results = {
        name: sw.spike_centered_average(data, half_window=half_window)
        for name, data in variants.items()
    }
    figure, axes = plt.subplots(3, 3, figsize=(10, 7))
    for row, (name, average) in zip(axes, results.items()):
        draw(row, average, name, "SD" if name == "whitened" else "µV")
    axes[2, 0].set_ylim(axes[0, 0].get_ylim())
    run.save(figure, "lee_seizure")

# %%
if usable:
    full = results[usable[0].name]
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3), width_ratios=[1.8, 1])
    for seed in range(3):
        few = sw.spike_centered_average(
            electrode_subset(recording, 8, seed), half_window=half_window
        ).temporal()
        left.plot(
            few.loc[-1:1],
            linewidth=0.8,
            label=f"eight electrodes, r = {few.corr(full.temporal()):.2f}",
        )
    left.plot(full.temporal().loc[-1:1], "k", label="all electrodes")
    left.set(xlabel="Lag (s)", ylabel="µV")
    left.legend()
    counts = full.counts[..., len(full.lags_s) // 2]
    figure.colorbar(
        right.pcolormesh(full.dx_mm, full.dy_mm, counts.T, cmap="Greys"), label="Count N at lag 0"
    )
    right.set(aspect="equal", xlabel="ξ (mm)", ylabel="ψ (mm)")
    run.save(figure, "lee_subsets")
run.finish(seed=0, half_window_s=half_window)

# %% [markdown]
# The counts show why the rim of every map is the noisiest part.
#
# ## What this cannot show
#
# The average is a correlation, not the effect of a spike. In a seizure, spikes come in bursts with
# the discharges, so their average shows the discharge itself. In the synthetic cohort no spike
# affects the LFP at all, and yet the average can be large. For the same reason odd and even spikes
# share their bursts, and plus-minus noise is smaller than the variation from one discharge to the
# next.
#
# ## Exercises
#
# **1.** By how many dB should the plus-minus noise rise with four times fewer spikes? Check with
# the well in two ways: keep a quarter of the recording, or a random quarter of its spikes.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
well, rng = fields["well"], np.random.default_rng(0)


def noise_db(recording):
    noise = sw.spike_centered_average(recording, half_window=0.05).spatial(noise=True)
    return 10 * np.log10(np.nanmean(noise**2))


def thinned():
    return well.replace(spikes=[times[rng.random(len(times)) < 0.25] for times in well.spikes])


whole = noise_db(well)
shorter = [noise_db(well.between(part * length / 4, (part + 1) * length / 4)) for part in range(4)]
sparser = [noise_db(thinned()) for _ in range(4)]
print(f"Independent noise goes as 1/√N, so by {10 * np.log10(4):.0f} dB.")
print(f"A quarter of the recording: {np.mean(shorter) - whole:.0f} dB.")
print(f"A quarter of the spikes: {np.mean(sparser) - whole:.0f} dB.")
print("Thinning also parts odd from even spikes in time, so less of the slow noise cancels.")

# %% [markdown]
# **2.** The ±35 ms is our choice. In the symmetric case, what does doubling it do to the rings?
# What does that mean for a published ring spacing?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
average = sw.spike_centered_average(symmetric, half_window=0.09)
for within in (0.035, 0.07):
    print(f"±{1000 * within:.0f} ms: first zero at {first_zero(average.radial(within)):.2f} mm")


# %% [markdown]
# ## Summary
#
# - The spike-centred average is the spike-triggered average with two more axes.
# - Plus-minus averaging estimates the noise; randomised spikes show what an empty average looks
#   like.
# - If distance and lag enter symmetrically, a sinc in time predicts rings in space. The symmetry is
#   an assumption.
