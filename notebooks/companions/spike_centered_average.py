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
# # Lee 2023: what does the field look like around one spike?
#
# So far we have treated firing and voltage separately: one gave the slow wavefront, the other the
# fast waves. [Lee et al. (2023)](../../docs/references.md#lee-2023) tie them together; theirs is
# "the paper" in this chapter. A [spike](../../docs/glossary.md#multiunit-events), or multiunit
# event, is the blip of a neuron that fires. Its trace in the slow voltage, or *field*, is lost in
# everything else that is going on. But a seizure has a hundred thousand spikes. What remains if we
# lay them all on top of each other?
#
# ![Four maps of the voltage around a spike, averaged over more and more spikes. The first is noise. In the last, a central dip and a ring around it stand out.](../../figures/lee_averaging.synthetic.png)
#
# *The answer, on synthetic data: whatever goes with a spike remains, and the rest averages away.
# Here that is a ring which we planted ourselves.*
#
# **You will learn** how to build this
# [spike-centred average](../../docs/glossary.md#spike-centred-average) and judge its noise, why it
# is not the effect of one spike, how much of the voltage the spikes can rebuild, and when its shape
# in time predicts its shape in space.
#
# **It assumes** [the first look](../first_look.ipynb), for spikes and the
# [LFP](../../docs/glossary.md#lfp), and one integral.
#
# **It takes** about 60 minutes with the exercises. It runs in about half a minute with
# `quick = True`, and in one or two at full size.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
dataset = "synthetic"  # or "osf", or a folder of seizures
seizure = None  # such as "P4 s1"; by default the first with multiunit events
out = "../.."
quick = False  # True: shorter recordings and lags
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import signal, stats

import seizurewaves as sw
from seizurewaves import plots
from seizurewaves.companions.spike_average import (
    BAND_HZ,
    electrode_subset,
    randomize_spikes,
    whiten,
)
from seizurewaves.compendium.lesson import exercise, play, say
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.spike_fields import FS, spike_field
from seizurewaves.filters import bandpass
from seizurewaves.waves.preprocessing import prepare

run = Run("spike_centered_average", out, quick, jobs, scheduler)
length, half_window = (20, 1.0) if quick else (120, 5.0)  # in s
RED, OFFSETS = "#d62728", {"aspect": 1, "xlabel": "ξ (mm)", "ylabel": "ψ (mm)"}


# %% [markdown]
# In [cortex](../../docs/glossary.md#cortex) that a seizure had
# [recruited](../../docs/glossary.md#recruited), Lee et al. found a dip at the moment of the spike.
# In three of five patients it had ripples on either side, like the *sinc* function $\sin t / t$,
# and their maps showed rings about 2.5 mm apart.
#
# We have the paper's supplement, but none of its recordings. So we redraw its Figures S1 to S7 from
# [synthetic data](../../docs/glossary.md#synthetic-data). That tests the method, and says nothing
# about patients.
#
# ## The average
#
# Cut out the voltage $V$ around each spike's time $t_s$, and average the $N$ cuts. That is the
# *spike-triggered average*, a function of the lag $\tau$ from the spike. On an array a spike also
# has a place $(x_s, y_s)$, so we shift each cut in space too, until its spike lies at the origin:
#
# $$C(\xi, \psi, \tau) = \frac{1}{N(\xi, \psi, \tau)} \sum_s V(x_s + \xi,\ y_s + \psi,\ t_s + \tau) .$$
#
# Here $\xi$ and $\psi$ are the offsets from the spike along $x$ and $y$. A 10 × 10 array has 19 ×
# 19 of them, from nine electrodes one way to nine the other. The count $N$ differs between offsets,
# because a spike in a corner sees far in only one direction.
#
# We [plant](../../docs/glossary.md#planted) a *mark* that every spike leaves on the voltage: a
# sinc-shaped dip, 20 µV deep, that depends on the distance `r` in mm. One mark has a ring at 2.5
# mm, and one is a plain well; the paper saw both kinds. A third array is *unrecruited*: its own
# sparse firing leaves no mark. `spike_field` scatters spikes over a
# [Utah array](../../docs/glossary.md#utah-array), and adds up their marks and some noise.


# %%
def in_time(lag):
    return -np.sinc(lag / 0.06) * np.cos(np.pi * lag) ** 2  # the cosine fades it out by ±0.5 s


def bump(r, width):
    return np.exp(-((r / width) ** 2))


marks = {
    "ring": lambda r, lag: 20 * in_time(lag) * (bump(r, 0.6) + 0.5 * bump(r - 2.5, 0.4)),
    "well": lambda r, lag: 20 * in_time(lag) * bump(r, 1.2),
    "unrecruited": lambda r, lag: 0 * lag,
}
rates_hz = {"ring": 10, "well": 10, "unrecruited": 3}
fields = {name: spike_field(marks[name], duration=length, rate_hz=rates_hz[name]) for name in marks}

# %% [markdown]
# Here is the equation at lag 0, as a loop. Each spike adds one frame of the array to a 19 × 19
# sheet, placed so that its own electrode falls on the middle cell.
#
# > **Predict.** The mark is the same in every frame, and the noise is not. How many spikes will it
# > take for the ring to show?

# %%
field = fields["ring"]
cells = np.rint((field.positions - field.positions.min(axis=0)) / 0.4).astype(int)  # 0 to 9
spikes = [(channel, time) for channel, times in enumerate(field.spikes) for time in times]


def centred_by_hand(spikes):
    total, count = np.zeros((19, 19)), np.zeros((19, 19))
    for channel, time in spikes:
        column, row = (cells - cells[channel] + 9).T
        total[column, row] += field.lfp[round(time * FS)]
        count[column, row] += 1
    return total / np.where(count > 0, count, np.nan)


by_hand = centred_by_hand(spikes)

# %% [markdown]
# A loop over every lag as well would be slow. But the sum is a cross-correlation of spikes with
# voltage, so the package gets it by Fourier transform, for all lags within `half_window` seconds.

# %%
averages = {name: sw.spike_centered_average(fields[name], half_window=0.5) for name in fields}

ring = averages["ring"]
at_lag_0 = ring.values[:, :, len(ring.lags_s) // 2]  # the axes are ξ, ψ and lag
assert np.nanmax(abs(at_lag_0 - by_hand)) < 0.01  # the package agrees with our loop

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Four maps of the voltage around a spike, averaged over 1, 100, 1,000 and all spikes. A central dip and a ring emerge from the noise."
# Draw the average as spikes are added
order, offsets_mm = np.random.default_rng(2).permutation(len(spikes)), 0.4 * np.arange(-9, 10)
sheets = {n: centred_by_hand([spikes[k] for k in order[:n]]) for n in (1, 100, 1000)}
figure, axes = plt.subplots(1, 4, figsize=(10, 2.9), sharey=True)
for ax, (n, sheet) in zip(axes, (sheets | {len(spikes): by_hand}).items()):
    image = ax.pcolormesh(offsets_mm, offsets_mm, sheet.T, cmap="RdBu_r", vmin=-30, vmax=30)
    ax.plot(0, 0, "k+")
    title = "1 spike" if n == 1 else f"{n:,} spikes"
    ax.set(aspect=1, title=title, xlabel="From the spike (mm)")
axes[0].set_ylabel("From the spike (mm)")
axes[0].legend(["the spike"], loc="upper left")
figure.colorbar(image, ax=axes, label="Voltage (µV)", extend="both", shrink=0.8)
run.save(figure, "lee_averaging", "synthetic")
plt.show()
say(f"""One spike shows only the array, shifted, and full of noise. Independent noise shrinks as
    1/√N, and with all {len(spikes):,} synthetic spikes the planted ring stands out.""")

# %% [markdown]
# ## A ring, a well and nothing
#
# Three axes are hard to look at, so we use three summaries.
#
# - The *temporal component* averages over space. It is the spike-triggered average of the array's
#   mean voltage.
# - The *spatial component* averages over lags within ±35 ms. That width is our choice.
# - The *radial profile* averages the spatial component around circles.
#
# In a patient there is no planted mark to compare with. The *plus-minus* method finds the noise
# from the data alone. Average the odd and the even spikes separately, and take half their
# difference:
#
# $$\text{noise} = \tfrac12 \left(C_\text{odd} - C_\text{even}\right) .$$
#
# Whatever follows the spikes is in both halves, and cancels. The signal-to-noise ratio (SNR) is in
# decibels (dB): 20 dB is tenfold. The authors do not halve the difference, so their ratios read 6
# dB lower.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw the three summaries of an average
def draw(axes, average, title, unit="µV", limit=None):
    in_lag, in_space, by_distance = axes
    in_lag.plot(average.temporal().loc[-0.5:0.5], color="k", label="temporal component")
    noise = average.temporal(noise=True).loc[-0.5:0.5]
    in_lag.plot(noise, color=RED, linewidth=0.7, label="its plus-minus noise")
    plots.letter(in_lag, "", title).set(xlabel="Lag (s)", ylabel=f"Voltage ({unit})")
    spatial = average.spatial()
    limit = limit or np.nanmax(np.abs(spatial))
    image = in_space.pcolormesh(
        average.dx_mm, average.dy_mm, spatial.T, cmap="RdBu_r", vmin=-limit, vmax=limit
    )
    plt.colorbar(image, label=f"Voltage ({unit})")
    in_space.set(title=f"Spatial, SNR {average.snr_db():.0f} dB", **OFFSETS)
    by_distance.plot(average.radial(), "ko", markersize=4, label="radial profile")
    by_distance.set(xlabel="Distance (mm)", ylabel=f"Voltage ({unit})")


def legend(figure, axes):
    lines = [line for ax in axes for line in ax.lines]
    figure.legend(handles=lines, loc="outside upper center", ncols=len(lines))


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Temporal component, spatial component and radial profile for the ring, the well and the unrecruited array. The measured profiles lie on the planted curves."
# Draw them for the three arrays
figure, axes = plt.subplots(3, 3, figsize=(10, 7))
distance, near = np.linspace(0, 5, 100), np.linspace(-0.035, 0.035, 36)
for row, (name, average) in zip(axes, averages.items()):
    draw(row, average, name, limit=18)
    truth = [marks[name](r, near).mean() for r in distance]
    row[2].plot(distance, truth, color="0.6", zorder=0, label="planted profile")
    row[2].set_ylim(-19, 5)
legend(figure, axes[0])
run.save(figure, "lee_planted", "synthetic")
plt.show()
depth, planted = ring.radial().iloc[0], marks["ring"](0, near).mean()
say(f"""The rows are synthetic versions of the three kinds of patient in the paper's Figure S2. The
    ring's centre comes back as {depth:.1f} µV, where we planted {planted:.1f}. The ring and the
    well look alike in time, and only space tells them apart. The unrecruited array is mere
    noise.""")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The ring's average in time, in space, and by offset and lag, each beside its plus-minus noise, which is nearly blank on the same scale."
# Draw the average beside its noise
figure, axes = plt.subplot_mosaic("ABb\nACc", figsize=(10, 4.6), width_ratios=[1.3, 1, 1])
axes["A"].plot(ring.temporal().loc[-0.2:0.2], "k", ring.temporal(True).loc[-0.2:0.2], RED)
axes["A"].legend(["average", "noise"], loc="lower right")
plots.letter(axes["A"], "A", "In time").set(xlabel="Lag (s)", ylabel="Voltage (µV)")
scale = {"cmap": "RdBu_r", "vmin": -18, "vmax": 18}
for keys, noise, title in [("BC", False, "Average"), ("bc", True, "Noise")]:
    space, both = (axes[key] for key in keys)
    space.pcolormesh(ring.dx_mm, ring.dy_mm, ring.spatial(noise=noise).T, **scale)
    along_x = (ring.noise if noise else ring.values)[:, 9]
    image = both.pcolormesh(ring.lags_s, ring.dx_mm, along_x, **scale)
    plots.letter(space, "" if noise else "B", title).set(**OFFSETS)
    both.set(xlabel="Lag (s)", ylabel="ξ (mm)", xlim=(-0.2, 0.2))
    plots.letter(both, "" if noise else "C", f"{title} at ψ = 0")
figure.colorbar(image, ax=[axes["b"], axes["c"]], label="Voltage (µV)")
run.save(figure, "lee_noise", "synthetic")
plt.show()
say(f"""As in Figure S3, each view of the synthetic ring stands beside its noise, on one scale. Its
    map has an SNR of {ring.snr_db():.0f} dB; the paper's Patient 1 has 38 dB, or 44 by our rule.
    Odd and even spikes share the slowest swings, which escape this estimate, so an empty average
    need not have 0 dB: the unrecruited array has {averages["unrecruited"].snr_db():.0f} dB.""")

# %% [markdown]
# ## In a seizure and between seizures
#
# In each of the paper's patients the average is stronger in a seizure, the
# [ictal](../../docs/glossary.md#ictal) state, than in the
# [interictal](../../docs/glossary.md#interictal) state between seizures (Figure S1). Does a spike
# do more to the field in a seizure?
#
# To find out, we keep each mark exactly as it was, and change only the firing. Between seizures it
# is steady, at 1 Hz. In a seizure it is 10 Hz on average, in bursts that the whole array shares.


# %%
def bursts(seconds, rng):
    """Return a firing rate with a mean of 10 Hz, in bursts about three times a second."""
    times = np.arange(round(seconds * FS)) / FS
    moments = np.cumsum(rng.uniform(0.2, 0.5, 5 * seconds))
    rate = 0.5 + bump(times[:, None] - moments, 0.04).sum(axis=1)
    return 10 * rate / rate.mean()


seconds = length // 2
firing = {"ictal": bursts(seconds, np.random.default_rng(0)), "interictal": 1}

# %% [markdown]
# The unrecruited array fires steadily throughout, but receives a fifth of the ring array's mean
# field, 30 ms late.
#
# > **Predict.** The mark of one spike is the same in both states. Will the averages be?


# %%
def beyond(recruited):
    """Return an array that hears the recruited one, and whose own spikes leave no mark."""
    own = spike_field(marks["unrecruited"], duration=seconds, rate_hz=3, seed=1)
    heard = np.roll(recruited.lfp.mean(axis=1, keepdims=True), round(0.03 * FS), axis=0)
    return own.replace(lfp=own.lfp + 0.2 * heard)


states = {}
for state, rate in firing.items():
    for name in ("ring", "well"):
        states[name, state] = spike_field(marks[name], duration=seconds, rate_hz=rate)
    states["unrecruited", state] = beyond(states["ring", state])
in_states = {key: sw.spike_centered_average(states[key], half_window=0.5) for key in states}

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Spatial components of the three arrays, in a seizure and between seizures. The ring and the well keep their shapes, but are much deeper in the seizure."
# Draw the six spatial components
figure, axes = plt.subplots(2, 3, figsize=(10, 5.4))
for ax, label, (key, average) in zip(axes.flat, "ACEBDF", in_states.items()):
    image = ax.pcolormesh(average.dx_mm, average.dy_mm, average.spatial().T, cmap="Greys_r")
    figure.colorbar(image, label="Voltage (µV)")
    plots.letter(ax, label, ", ".join(key)).set(**OFFSETS)
run.save(figure, "lee_states", "synthetic")
plt.show()
ictal, interictal = (in_states["ring", state].radial().iloc[0] for state in firing)
say(f"""The ring's centre is {ictal:.0f} µV in the synthetic seizure and {interictal:.0f} µV between
    seizures, though the mark is the same (each map has its own scale). In a burst each spike has
    many others close by in time, and the average collects their marks too. So a stronger ictal
    average, as in the paper, is no evidence that single spikes have grown more powerful.""")

# %% [markdown]
# ## Whose spikes?
#
# The spikes and the voltage need not come from the same place. In Figure S4 the paper finds that
# the unrecruited LFP follows the *recruited* territory's spikes, and not its own. We can ask the
# same by handing one array the other's spikes.

# %%
recruited, unrecruited = states["ring", "ictal"], states["unrecruited", "ictal"]
crossed = sw.spike_centered_average(unrecruited.replace(spikes=recruited.spikes), half_window=0.5)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Three temporal components. The recruited LFP dips at its own spikes. The unrecruited LFP dips just after the recruited spikes, and is flat around its own."
# Draw the three pairings
triggered = {
    "Recruited LFP, its own spikes": in_states["ring", "ictal"],
    "Unrecruited LFP, recruited spikes": crossed,
    "Unrecruited LFP, its own spikes": in_states["unrecruited", "ictal"],
}
figure, axes = plt.subplots(1, 3, figsize=(10, 2.7))
for ax, label, (title, average) in zip(axes, "ABC", triggered.items()):
    ax.plot(average.temporal(), "k")
    plots.letter(ax, label, title).set(xlabel="Lag (s)", ylabel="Voltage (µV)")
axes[2].set_ylim(axes[1].get_ylim())
run.save(figure, "lee_territories", "synthetic")
plt.show()
say(f"""The unrecruited LFP has its trough {1000 * crossed.temporal().idxmin():.0f} ms after the
    recruited spikes, where we planted 30 ms, and has no such dip at its own. As the paper says, a
    large discharge on an electrode does not show that the neurons under it take part.""")

# %% [markdown]
# ## Rebuilding the LFP from spikes
#
# Suppose that $C$ were the response to one spike, and that responses simply add. Then laying a copy
# of $C$ on each of the $N$ spikes would give the LFP back. The supplement's equation S2 does that,
# and also divides by $N$:
#
# $$Z(x, y, t) = \frac{1}{N} \sum_s C(x - x_s,\ y - y_s,\ t - t_s) .$$
#
# Equations S3 and S4 put in the definition of $C$, and conclude that $Z$ equals the LFP. That step
# keeps each spike's cut at its own spike, but $Z$ lays it on all the others too. So the equality is
# a hope, and we test it.
#
# A recording would partly rebuild itself even from unrelated spikes, since $C$ is made of its own
# voltage. So we learn $C$ from the first half, and rebuild the second. Laying a copy on every spike
# is a *convolution*.


# %%
def rebuilt(recording):
    """Return the second half's LFP, and Z from its spikes and the first half's average."""
    first, second = recording.between(0, seconds / 2), recording.between(seconds / 2, seconds)
    response = np.nan_to_num(sw.spike_centered_average(first, half_window=0.3).values)

    edges = np.append(second.times, second.stop) - 0.5 / FS  # one bin for each sample
    counts = np.zeros((10, 10, len(second.times)))  # spikes by column, row and time
    column, row = cells.T
    counts[column, row] = [np.histogram(times, edges)[0] for times in second.spikes]

    z = signal.fftconvolve(counts, response, mode="same") / counts.sum()
    return second.lfp, z[column, row].T


pairs = {name: rebuilt(states[name, "ictal"]) for name in ("ring", "unrecruited")}

# %% [markdown]
# Is a likeness more than chance? The supplement calls it significant at p < 0.01, and does not say
# by which test. The usual test of a correlation $r$ takes every sample for a fresh observation, and
# those of an LFP are not. Ours slides $Z$ along the LFP, wrapping around, and asks how often it
# fits as well at another offset.


# %%
def slide_test(lfp, z):
    spectrum = np.fft.rfft(lfp - lfp.mean()) * np.fft.rfft(z).conj()
    fits = np.fft.irfft(spectrum, len(lfp))  # the covariance at every offset, 0 first
    return np.mean(fits >= fits[0])


likeness = {}
for name, (lfp, z) in pairs.items():
    mean_lfp, mean_z = lfp.mean(axis=1), z.mean(axis=1)
    likeness[name] = {
        "r": stats.pearsonr(mean_lfp, mean_z)[0],
        "p": slide_test(mean_lfp, mean_z),
        "size": mean_lfp.std() / mean_z.std(),
    }

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
made, heard = likeness["ring"], likeness["unrecruited"]
say(f"""Where the synthetic spikes make the field, Z follows the array's mean LFP with r =
    {made["r"]:.2f} (p = {made["p"]:.1g} by sliding). Where they do not, r = {heard["r"]:.2f} (p =
    {heard["p"]:.2f}). But even the first Z is {made["size"]:,.0f} times too small, so equation S4
    is no identity.""")

# %% [markdown]
# ## Why a sinc in time can mean a sinc in space
#
# A clinical electrode is too large to see rings: it can measure only the temporal component. Could
# the ripple in time tell us about the rings in space? Under one assumption it can.
#
# A sinc is what you get by adding cosines of all frequencies up to a limit, in equal measure.
# Suppose that each distance $r$ from the spike contributes one of them, with a frequency in
# proportion to the distance. With $k$ as the constant of proportion,
#
# $$C(r, \tau) = -\cos(k\, r\, \tau) .$$
#
# This is unchanged if $r$ and $\tau$ trade places. Averaging over distances up to $R$, or over lags
# within $\pm T$, must then give the same shape:
#
# $$\frac{1}{R}\int_0^R C\, dr = -\frac{\sin kR\tau}{kR\tau}, \qquad \frac{1}{2T}\int_{-T}^{T} C\, d\tau = -\frac{\sin kTr}{kTr} .$$
#
# The first zero in time is at $\tau_0 = \pi / kR$, and in space at $r_0 = \pi / kT$. So whatever
# $k$ is,
#
# $$r_0 = \tau_0\, R / T ,$$
#
# and the rings are $2 r_0$ apart. We plant such a mark. The integral counts each distance once, so
# we average along one line out from the spike, and not over the whole array. We read $\tau_0$ from
# that curve in time, predict $r_0$, and only then look in space.

# %%
T, R = 0.035, 3.6  # in s and mm
k = 2 * np.pi / (2.5 * T)  # for rings 2.5 mm apart


def symmetric_mark(r, lag):
    return -10 * np.cos(k * r * lag) * (np.abs(lag) < 0.1)


symmetric = sw.spike_centered_average(
    spike_field(symmetric_mark, duration=length), half_window=0.09
)
along_a_line = pd.Series(symmetric.values[9:, 9].mean(axis=0), symmetric.lags_s)


# %%
def first_zero(curve):
    after = curve[curve.index >= 0]
    above = np.argmax(after.to_numpy() > 0)  # the first point above zero
    around = after.iloc[above - 1 : above + 1]
    return np.interp(0, around, around.index)


tau_0 = first_zero(along_a_line)
predicted, measured = tau_0 * R / T, first_zero(symmetric.radial(T))

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The symmetric average by lag and offset; its mean over distance, a sinc in time; and its mean over lag, which lies on the sinc in space that was predicted from time."
# Draw the two sincs
figure, (sheet, in_lag, by_distance) = plt.subplots(1, 3, figsize=(11, 2.9))
image = sheet.pcolormesh(symmetric.lags_s, symmetric.dx_mm, symmetric.values[:, 9], cmap="RdBu_r")
figure.colorbar(image, label="Voltage (µV)")
sheet.set(xlabel="Lag (s)", ylabel="ξ (mm)")
in_lag.plot(along_a_line, color="k")
in_lag.set(xlabel="Lag (s)", ylabel="Mean over distance (µV)")
by_distance.plot(symmetric.radial(T), "ko", markersize=4, label="measured")
curve = along_a_line.min() * np.sinc(distance / predicted)
by_distance.plot(distance, curve, color="0.6", label="predicted from time")
by_distance.set(xlabel="Distance (mm)", ylabel="Mean over lag (µV)")
by_distance.legend()
run.save(figure, "lee_symmetry", "synthetic")
plt.show()
say(f"""From the curve in time (middle) we predict a first zero in space at {predicted:.2f} mm. It
    is found at {measured:.2f} mm (right), and was planted at {np.pi / (k * T):.2f}. The prediction
    rests on the symmetry, which we planted: our well has a sinc in time too, and no ring at
    all.""")

# %% [markdown]
# $T$ was our choice. In the toy, `within_ms` is $T$, and `mark` switches between this symmetric
# mark and the ring from the start of the chapter.
#
# > **Predict.** What will doubling $T$ do to the rings of each mark?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: the lags that go into the map
def choose_the_lags(within_ms=35, mark="symmetric"):
    """The average by lag and offset, with the chosen lags marked, and the map that they give."""
    average, within = {"symmetric": symmetric, "ring": ring}[mark], within_ms / 1000
    limit = np.nanmax(np.abs(average.spatial(0.01)))
    scale = {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit}
    figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.2))
    near = np.abs(average.lags_s) < 0.091
    left.pcolormesh(1000 * average.lags_s[near], average.dx_mm, average.values[:, 9, near], **scale)
    for edge in (-within_ms, within_ms):
        left.axvline(edge, color="k")
    left.set(title=f"Lines: ±{within_ms} ms", xlabel="Lag (ms)", ylabel="ξ (mm)")
    image = right.pcolormesh(average.dx_mm, average.dy_mm, average.spatial(within).T, **scale)
    right.set(title="The mean between them", **OFFSETS)
    figure.colorbar(image, label="Voltage (µV)")
    return plots.stamp(figure, "synthetic data")


play(choose_the_lags, within_ms=[10, 20, 35, 50, 70], mark=["symmetric", "ring"])

# %% [markdown]
# The planted ring fades as $T$ grows, but stays at 2.5 mm. The symmetric rings move inwards, as
# $r_0 = \pi / kT$ says they must. So if the symmetry holds, a ring spacing means little without the
# lags that were averaged. That suggests a test for real data: change $T$, and see whether the rings
# move.
#
# ## A seizure
#
# Last, a whole seizure. We take the first one with spikes in the chosen dataset, which is the
# synthetic [cohort](../../docs/glossary.md#cohort) unless you changed the settings.

# %% jupyter={"source_hidden": true} tags=["reads-input", "hide-input"]
# Choose the seizure
cohort = run.cohort(dataset)
usable = [s for s in cohort.seizures if s.n_spikes and seizure in (None, s.name)]
if seizure and not usable:
    raise ValueError(f"The dataset has no seizure {seizure!r} with multiunit events.")
chosen = usable[0] if usable else None
print(cohort)
print(f"Using {chosen.name}" if chosen else "Skipped: no seizure has multiunit events.")

# %% [markdown]
# `chosen` is that seizure, if there is one. We filter it to 2–50 Hz, as the paper does, and add two
# of the paper's controls.
#
# - **Whitening** removes the correlation between channels. What survives is taken for more than
#   [spread of voltage through tissue](../../docs/glossary.md#volume-conduction) (Figure S5).
# - **Randomised** spikes, as many but at random times and places, should give nothing (Figure S6).
#   That removes timing and place together, so beating it does not show that place matters.

# %%
if chosen:
    recording = prepare(sw.read(chosen.path))  # marks bad channels; 1 kHz at most
    filtered = bandpass(np.nan_to_num(recording.lfp), recording.fs, BAND_HZ, length=1.5)
    recording = recording.replace(lfp=filtered).between(0, chosen.duration_s)

    full = sw.spike_centered_average(recording, half_window=half_window)
    whitened = sw.spike_centered_average(whiten(recording), half_window=half_window)
    randomised = sw.spike_centered_average(randomize_spikes(recording), half_window=half_window)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Temporal component, spatial component and radial profile of one seizure: as recorded, after whitening, and with randomised spikes."
# Draw the seizure and its controls
if chosen:
    figure, axes = plt.subplots(3, 3, figsize=(10, 7))
    limit = np.nanmax(np.abs([full.spatial(), randomised.spatial()]))
    draw(axes[0], full, f"{chosen.name}, as recorded", limit=limit)
    draw(axes[1], whitened, "Whitened (S5)", "SD")
    draw(axes[2], randomised, "Randomised spikes (S6)", limit=limit)
    axes[2, 0].set_ylim(axes[0, 0].get_ylim())
    for ax, size in zip(axes[:, 2], [limit, np.nanmax(np.abs(whitened.spatial())), limit]):
        ax.set_ylim(-1.1 * size, 1.1 * size)
    legend(figure, axes[0])
    run.save(figure, "lee_seizure")
    plt.show()
    profile, shapes = full.radial(), full.temporal().corr(whitened.temporal())
    say(f"""In {chosen.name} of the {cohort.kind} dataset, the temporal component reaches
        {full.temporal().min():.1f} µV, against {randomised.temporal().min():.1f} µV with randomised
        spikes, on the same scales. The radial profile lies between {profile.min():.1f} and
        {profile.max():.1f} µV. The temporal component after whitening correlates with the recorded
        one at r = {shapes:.2f}. The paper's patterns survive whitening, and vanish with randomised
        spikes.""")

# %% [markdown]
# In the synthetic cohort the top map is nearly level, with no ring, and none was planted.
#
# The third control asks whether a whole array is needed. The paper finds that **eight electrodes**,
# drawn at random, are enough for the temporal component (Figure S7). We draw three such sets.

# %%
if chosen:
    subsets = [electrode_subset(recording, 8, seed) for seed in range(3)]
    from_eight = [sw.spike_centered_average(x, half_window=half_window).temporal() for x in subsets]

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Three random sets of eight electrodes on the array, and their temporal components over that of all electrodes."
# Draw the subsets, and record the run
if chosen:
    figure, (where, ax) = plt.subplots(1, 2, figsize=(10, 3.2), width_ratios=[1, 2])
    fits = [few.corr(full.temporal()) for few in from_eight]
    where.plot(*recording.positions.T, ".", color="0.8", label="electrode")
    for n, (subset, few) in enumerate(zip(subsets, from_eight)):
        where.plot(*recording.positions[subset.good].T, "o", ms=5 + 2.5 * n, fillstyle="none")
        ax.plot(few.loc[-1:1], linewidth=0.8, label=f"set {n + 1}: r = {fits[n]:.2f}")
    ax.plot(full.temporal().loc[-1:1], "k", label="all electrodes")
    plots.letter(where, "A", "Three sets (circled)").set(aspect=1, xlabel="x (mm)", ylabel="y (mm)")
    plots.letter(ax, "B", "Temporal components").set(xlabel="Lag (s)", ylabel="Voltage (µV)")
    figure.legend(loc="outside right center")
    run.save(figure, "lee_subsets")
    plt.show()
    say(f"""In {chosen.name}, the worst of the three sets of eight electrodes follows the curve from
        all of them with r = {min(fits):.3f}. The paper finds eight enough in its Patient 1.""")
run.finish(seed=0, half_window_s=half_window)

# %% [markdown]
# In the synthetic cohort all electrodes share each discharge, so a high $r$ is built in.
#
# ## What this cannot show
#
# The average is a correlation, and not the effect of a spike. In a seizure, spikes come in bursts
# with the discharges, so their average shows the discharge itself. In the synthetic cohort no spike
# affects the LFP at all, and yet the average can be large. For the same reason odd and even spikes
# share their bursts, and plus-minus noise is smaller than the variation from one discharge to the
# next.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** Each electrode of a full `side` × `side` grid fires once. How many of those spikes have an
# electrode `dx` columns and `dy` rows away? That is the count $N$ at that offset. Offsets may be
# negative, or too large for the grid.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="In a row of 10, seven electrodes have another three places to their right.")
def check_count(answer):
    for side, dx, dy in product([4, 10], [0, 3, -2, 9], [0, 5, -3]):
        grid = set(np.ndindex(side, side))
        right = sum((x + dx, y + dy) in grid for x, y in grid)
        found = answer(side, dx, dy)
        assert found == right, f"With side {side}, N at ({dx}, {dy}) is {right}, not {found}."


# %% tags=["exercise"]
def count_at(side, dx, dy):
    return ...


check_count(count_at)


# %% [markdown]
# **2.** `cuts` has a row for each spike, in order of time, and a column for each lag. Return the
# plus-minus noise at each lag.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="cuts[0::2] is every other row. Average each half, subtract, and halve.")
def check_noise(answer):
    noise = np.random.default_rng(3).normal(0, 50, (400, 2000))
    mark = 100 * in_time(np.linspace(-0.5, 0.5, 2000))
    found = np.asarray(answer(noise + mark))
    assert found.shape == mark.shape, "Return one value for each lag."
    assert np.allclose(found, answer(noise)), "The mark should cancel, and it does not."
    size = np.sqrt(np.mean(found**2))
    assert abs(size - 2.5) < 0.3, f"400 cuts leave 2.5 µV of 50 µV noise; you get {size:.1f}."
    assert abs(found.mean()) < 0.5, "Return the noise itself, with its sign, and not its size."
    drifting = noise + mark + np.linspace(0, 100, 400)[:, None]
    assert np.abs(answer(drifting) - found).max() < 1, "A slow drift should cancel: alternate rows."


# %% tags=["exercise"]
def plus_minus(cuts):
    odd = ...
    even = ...
    return ...


check_noise(plus_minus)


# %% [markdown]
# ## Summary
#
# - We have none of the paper's recordings. On synthetic data its average recovers a planted ring or
#   well, and plus-minus averaging estimates its noise.
# - Firing in bursts swells the average, with no change in what one spike does.
# - Where spikes make the LFP, as we planted, their average rebuilds its shape. Judge that on data
#   held back, by a test that allows for slow signals.
# - If distance and lag enter symmetrically, a sinc in time predicts rings in space. The symmetry is
#   an assumption, and the rings' spacing then depends on the lags that are averaged.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def count_at(side, dx, dy):
    return max(side - abs(dx), 0) * max(side - abs(dy), 0)  # 100 in the middle, 1 in a corner


check_count(count_at)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def plus_minus(cuts):
    odd = cuts[0::2].mean(axis=0)  # the first spike, the third, and so on
    even = cuts[1::2].mean(axis=0)
    return (odd - even) / 2


check_noise(plus_minus)
