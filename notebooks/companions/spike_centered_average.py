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
# # What does the field look like around one spike?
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
from seizurewaves.compendium.lesson import exercise, play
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
# ## One electrode first
#
# Let every spike leave the same *mark* on the voltage: a sinc-shaped dip, 20 µV deep. We scatter
# 2,000 marks over 200 s, and bury them in 50 µV of noise. `FS` is the sampling rate, 500 Hz.


# %%
def in_time(lag):
    return -np.sinc(lag / 0.06) * np.cos(np.pi * lag) ** 2  # the cosine fades it out by ±0.5 s


toy_rng = np.random.default_rng(1)
steps = np.arange(-250, 251)  # ±0.5 s, in samples
voltage = toy_rng.normal(0, 50, 100_000)
spike_samples = toy_rng.integers(250, 99_750, 2000)
for sample in spike_samples:
    voltage[sample + steps] += 20 * in_time(steps / FS)

# %% [markdown]
# To get the mark back, cut out the voltage $V$ around each spike's time $t_s$, and average the $N$
# cuts. This is the *spike-triggered average*, a function of the lag $\tau$ from the spike:
#
# $$C(\tau) = \frac{1}{N} \sum_s V(t_s + \tau) .$$
#
# So many dips also lower the whole recording, so the code takes its mean away.
#
# > **Predict.** The mark is the same in every cut, and the noise is not. How much of the 50 µV is
# > left after 2,000 cuts?

# %%
cuts = np.array([voltage[sample + steps] for sample in spike_samples])  # spike × lag
cuts -= voltage.mean()
triggered_average = cuts.mean(axis=0)

error = triggered_average - 20 * in_time(steps / FS)
print(f"The average misses the mark by {error.std():.1f} µV.")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: the voltage around one spike, which looks like noise. Right: the average of 2,000 such cuts, which follows the planted dip and its ripples."
# Draw one cut, and the average
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 2.7))
left.plot(steps / FS, cuts[0], "k", linewidth=0.5)
left.set(title="One cut", xlabel="Lag (s)", ylabel="µV")
right.plot(steps / FS, triggered_average, "k", linewidth=0.5, label="average")
right.plot(steps / FS, 20 * in_time(steps / FS), "C1", label="planted mark")
right.set(title=f"The average of {len(cuts):,}", xlabel="Lag (s)", ylabel="µV")
right.legend(loc="lower right")
figure = plots.stamp(figure, "synthetic data")

# %% [markdown]
# Independent noise shrinks as $1/\sqrt{N}$, which leaves $50/\sqrt{2000} \approx 1.1$ µV. The marks
# of other spikes that happen to fall in a cut add a little more.
#
# ## The average
#
# On an array, a spike has a place $(x_s, y_s)$ as well as a time. So we shift each cut in space
# too, until its spike lies at the origin:
#
# $$C(\xi, \psi, \tau) = \frac{1}{N(\xi, \psi, \tau)} \sum_s V(x_s + \xi,\ y_s + \psi,\ t_s + \tau) .$$
#
# Here $\xi$ and $\psi$ are the offsets from the spike along $x$ and $y$. A 10 × 10 array has 19 ×
# 19 of them, from nine electrodes one way to nine the other. The count $N$ differs between offsets,
# because a spike in a corner sees far in only one direction.
#
# We try it on three [planted](../../docs/glossary.md#planted) marks, which now depend on the
# distance `r` from the spike, in mm. One has a ring at 2.5 mm, and one is a plain well; the paper
# saw both kinds. The third array is *unrecruited*: its own sparse firing leaves no mark.
# `spike_field` scatters spikes over a [Utah array](../../docs/glossary.md#utah-array) for `length`
# seconds (120, or 20 in a quick run), and adds up their marks and some noise.


# %%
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
figure.colorbar(image, ax=axes, label="Voltage (µV)", extend="both", shrink=0.8)
run.save(figure, "lee_averaging", "synthetic")

# %% [markdown]
# One spike shows only the array, shifted, and full of noise. With enough of them the ring appears.
#
# A loop over every lag as well would be slow. But the sum is a cross-correlation of spikes with
# voltage, so the package gets it by Fourier transform, for all lags within `half_window` seconds.
# It should agree with our loop.

# %%
averages = {name: sw.spike_centered_average(fields[name], half_window=0.5) for name in fields}

ring = averages["ring"]
at_lag_0 = ring.values[:, :, len(ring.lags_s) // 2]  # the axes are ξ, ψ and lag
print(f"The loop and the package differ by at most {np.nanmax(abs(at_lag_0 - by_hand)):.3f} µV.")

# %% [markdown]
# ## A ring, a well and nothing
#
# Three axes are hard to look at, so we use three summaries.
#
# - The *temporal component* averages over space. It is the spike-triggered average of the array's
#   mean voltage.
# - The *spatial component* averages over lags within ±35 ms. That width is our choice.
# - The *radial profile* averages the spatial component around circles.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw the three summaries of an average
def draw(axes, average, title, unit="µV", limit=None):
    in_lag, in_space, by_distance = axes
    in_lag.plot(average.temporal().loc[-0.5:0.5], color="k")
    in_lag.plot(average.temporal(noise=True).loc[-0.5:0.5], color=RED, linewidth=0.7)
    plots.letter(in_lag, "", title).set(xlabel="Lag (s)", ylabel=unit)
    spatial = average.spatial()
    limit = limit or np.nanmax(np.abs(spatial))
    image = in_space.pcolormesh(
        average.dx_mm, average.dy_mm, spatial.T, cmap="RdBu_r", vmin=-limit, vmax=limit
    )
    plt.colorbar(image, label=unit)
    in_space.set(title=f"{average.snr_db():.0f} dB", **OFFSETS)
    by_distance.plot(average.radial(), "ko", markersize=4)
    by_distance.set(xlabel="Distance (mm)", ylabel=unit)


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Temporal component, spatial component and radial profile for the ring, the well and the unrecruited array. The measured profiles lie on the planted curves."
# Draw them for the three arrays
figure, axes = plt.subplots(3, 3, figsize=(10, 7))
distance, near = np.linspace(0, 5, 100), np.linspace(-0.035, 0.035, 36)
for row, (name, average) in zip(axes, averages.items()):
    draw(row, average, name, limit=18)
    row[2].plot(distance, [marks[name](r, near).mean() for r in distance], color="0.6", zorder=0)
    row[2].set_ylim(-19, 5)
run.save(figure, "lee_planted", "synthetic")

# %% [markdown]
# On the right, the radial profile (dots) lies beside what we planted (line). The rows are the three
# kinds of patient in the paper's Figure S2. Notice that the ring and the well look alike in time.
# Only space tells them apart. The unrecruited trace is mere noise, on a much finer scale.
#
# ## How much of it is noise?
#
# In a patient there is no planted line to compare with. The *plus-minus* method finds the noise
# from the data alone. Average the odd and the even spikes separately, and take half their
# difference:
#
# $$\text{noise} = \tfrac12 \left(C_\text{odd} - C_\text{even}\right) .$$
#
# Whatever follows the spikes is in both halves, and cancels. What is left is about as large as the
# noise in the whole average, $\tfrac12 (C_\text{odd} + C_\text{even})$. It is the red trace above.
#
# The title of each map is the ratio of its size to that of its noise, in decibels (dB): 20 dB is
# tenfold, and 6 dB twofold. Odd and even spikes share the slowest swings, which escape this
# estimate. So compare with the unrecruited row, and not with 0 dB. (The authors do not halve the
# difference, so their ratios read 6 dB lower.)
#
# Figure S3 sets each view of the average beside its noise, on one scale. Here it is for the ring.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The ring's average in time, in space, and by offset and lag, each beside its plus-minus noise, which is nearly blank on the same scale."
# Draw the average beside its noise
figure, axes = plt.subplot_mosaic("ABb\nACc", figsize=(10, 4.6), width_ratios=[1.3, 1, 1])
axes["A"].plot(ring.temporal().loc[-0.2:0.2], "k", ring.temporal(True).loc[-0.2:0.2], RED)
plots.letter(axes["A"], "A", "In time, with noise").set(xlabel="Lag (s)", ylabel="µV")
scale = {"cmap": "RdBu_r", "vmin": -18, "vmax": 18}
for keys, noise, title in [("BC", False, "Average"), ("bc", True, "Noise")]:
    space, both = (axes[key] for key in keys)
    space.pcolormesh(ring.dx_mm, ring.dy_mm, ring.spatial(noise=noise).T, **scale)
    along_x = (ring.noise if noise else ring.values)[:, 9]
    image = both.pcolormesh(ring.lags_s, ring.dx_mm, along_x, **scale)
    plots.letter(space, "" if noise else "B", title).set(**OFFSETS)
    plots.letter(both, "" if noise else "C").set(
        xlabel="Lag (s)", ylabel="ξ (mm)", xlim=(-0.2, 0.2)
    )
figure.colorbar(image, ax=[axes["b"], axes["c"]], label="µV")
run.save(figure, "lee_noise", "synthetic")

# %% [markdown]
# Panel C is a slice along $\xi$, which cuts the ring twice. Beside the average, the noise barely
# shows. What if we had fewer spikes? There are two ways to lose three quarters of them: keep a
# quarter of the recording, or keep a random quarter of its spikes.
#
# > **Predict.** By how many dB should the noise rise? Will it matter which way we choose?


# %%
def noise_db(recording):
    noise = sw.spike_centered_average(recording, half_window=0.05).spatial(noise=True)
    return 10 * np.log10(np.nanmean(noise**2))


well, rng, quarter = fields["well"], np.random.default_rng(0), length / 4
shorter, sparser = [], []
for part in range(4):
    shorter.append(noise_db(well.between(part * quarter, (part + 1) * quarter)))
    kept = [times[rng.random(len(times)) < 0.25] for times in well.spikes]
    sparser.append(noise_db(well.replace(spikes=kept)))

whole = noise_db(well)
print(f"A quarter of the recording: {np.mean(shorter) - whole:+.0f} dB")
print(f"A quarter of the spikes: {np.mean(sparser) - whole:+.0f} dB")

# %% [markdown]
# By the $1/\sqrt{N}$ rule the noise should double, which is 6 dB. Shortening the recording comes
# close to that. Thinning costs more, because it also moves odd and even spikes further apart in
# time, so that less of the slow noise cancels. The estimate depends on *when* the spikes come, and
# not only on how many there are.
#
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
# The unrecruited array fires steadily throughout. But it now lies within earshot: it hears a fifth
# of the ring array's mean field, 30 ms late.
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
    figure.colorbar(image, label="µV")
    plots.letter(ax, label, ", ".join(key)).set(**OFFSETS)
run.save(figure, "lee_states", "synthetic")

# %% [markdown]
# No: read the colour bars. In a burst each spike has many others close by in time, and the average
# collects their marks too. (It is not the rate: steady firing at 10 Hz gave back the planted
# marks.) So a stronger ictal average is no evidence that single spikes have grown more powerful.
# The added marks also form a broad dip of their own, since a spike in the middle of the array has
# more neighbours than one at its edge.
#
# ## Whose spikes?
#
# The spikes and the voltage need not come from the same place. In Figure S4 the paper finds that
# the unrecruited LFP follows the *recruited* territory's spikes, and not its own. We can ask the
# same by handing one array the other's spikes.

# %%
recruited, unrecruited = states["ring", "ictal"], states["unrecruited", "ictal"]
crossed = sw.spike_centered_average(unrecruited.replace(spikes=recruited.spikes), half_window=0.5)
print(f"The trough comes {1000 * crossed.temporal().idxmin():.0f} ms after the spikes.")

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
    plots.letter(ax, label, title).set(xlabel="Lag (s)", ylabel="µV")
axes[2].set_ylim(axes[1].get_ylim())
run.save(figure, "lee_territories", "synthetic")

# %% [markdown]
# We planted this, with its delay of 30 ms, so it shows only that the averages recover it. The
# lesson for patients is the paper's: a large [discharge](../../docs/glossary.md#discharge) on an
# electrode does not show that the neurons under it take part.
#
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

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Three seconds of the array's mean LFP and of its rebuilt copy Z, each in units of its own SD. They match for the ring array, and not for the unrecruited one."
# Draw the LFP and Z
figure, axes = plt.subplots(2, 1, figsize=(10, 4), sharex=True)
shown = np.arange(round(FS), round(4 * FS))
for ax, (name, pair) in zip(axes, pairs.items()):
    for traces, colour, label in zip(pair, ["k", RED], ["LFP", "Z"]):
        ax.plot(shown / FS, stats.zscore(traces.mean(axis=1))[shown], colour, label=label)
    ax.set(title=f"From the {name} array's own spikes", ylabel="Mean (SD)")
axes[1].set_xlabel("Time into the second half (s)")
figure.legend(*ax.get_legend_handles_labels(), loc="outside right center")
run.save(figure, "lee_rebuilt", "synthetic")

# %% [markdown]
# Each trace is in units of its own standard deviation (SD), so only shapes can be compared. Is the
# likeness more than chance? The supplement calls it significant at p < 0.01. But the usual test of
# a correlation $r$ takes every sample for a fresh observation, and those of an LFP are not. Our own
# test slides $Z$ along the LFP, wrapping around, and asks how often it fits as well at another
# offset.


# %%
def slide_test(lfp, z):
    product = np.fft.rfft(lfp - lfp.mean()) * np.fft.rfft(z).conj()
    fits = np.fft.irfft(product, len(lfp))  # the covariance at every offset, 0 first
    return np.mean(fits >= fits[0])


likeness = {}
for name, (lfp, z) in pairs.items():
    mean_lfp, mean_z = lfp.mean(axis=1), z.mean(axis=1)
    likeness[name] = {
        "r, the array's mean": f"{stats.pearsonr(mean_lfp, mean_z)[0]:.2f}",
        "p, by sliding": f"{slide_test(mean_lfp, mean_z):.2g}",
        "r, a typical channel": f"{np.median(stats.pearsonr(lfp, z)[0]):.2f}",
        "Size of the LFP over Z": f"{mean_lfp.std() / mean_z.std():,.0f}",
    }
pd.DataFrame(likeness)

# %% [markdown]
# Where the spikes make the field, $Z$ has much of its shape, but with its division by $N$ it is far
# too small: equation S4 is no identity.
#
# Did we need a test of our own? Give both tests a [null](../../docs/glossary.md#null): bursts of
# firing and an unrelated slow signal, ten seconds at a time.
#
# > **Predict.** The usual test, at p < 0.01, should be fooled once in a hundred tries. How often
# > will it be?

# %%
rng, nulls, fooled = np.random.default_rng(0), 100 if quick else 1000, []
response = in_states["ring", "ictal"].temporal().to_numpy()
for _ in range(nulls):
    counts = rng.poisson(96 * bursts(10, rng) / FS)  # the whole array's spikes in each sample
    z = np.convolve(counts, response, mode="same")
    lfp = signal.lfilter([1], [1, -0.98], rng.standard_normal(len(z)))  # slow noise
    fooled.append([stats.pearsonr(lfp, z)[1] < 0.01, slide_test(lfp, z) <= 0.05])

usual, slid = np.mean(fooled, axis=0)
print(f"Of {nulls} nulls, the usual test at 1% finds a likeness in {usual:.1%}.")
print(f"The slide test at 5% finds one in {slid:.1%}.")

# %% [markdown]
# Far more often. Ten seconds hold 5,000 samples but only some dozens of slow swings, and a few
# dozen can line up by luck. The supplement does not say how its p-value was found, so this is a
# warning about the usual test, and not a verdict on theirs.
#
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
# we average along one line out from the spike, and not over the whole array.

# %%
T, R = 0.035, 3.6  # in s and mm
k = 2 * np.pi / (2.5 * T)  # for rings 2.5 mm apart


def symmetric_mark(r, lag):
    return -10 * np.cos(k * r * lag) * (np.abs(lag) < 0.1)


symmetric = sw.spike_centered_average(
    spike_field(symmetric_mark, duration=length), half_window=0.09
)
along_a_line = pd.Series(symmetric.values[9:, 9].mean(axis=0), symmetric.lags_s)

# %% [markdown]
# Now we read $\tau_0$ from that curve in time, predict $r_0$, and only then look in space.


# %%
def first_zero(curve):
    after = curve[curve.index >= 0]
    above = np.argmax(after.to_numpy() > 0)  # the first point above zero
    around = after.iloc[above - 1 : above + 1]
    return np.interp(0, around, around.index)


tau_0 = first_zero(along_a_line)
predicted, measured = tau_0 * R / T, first_zero(symmetric.radial(T))
print(f"r₀ in mm: planted {np.pi / (k * T):.2f}, predicted {predicted:.2f}, found {measured:.2f}")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The symmetric average by lag and offset; its mean over distance, a sinc in time; and its mean over lag, which lies on the sinc in space that was predicted from time."
# Draw the two sincs
figure, (sheet, in_lag, by_distance) = plt.subplots(1, 3, figsize=(11, 2.9))
image = sheet.pcolormesh(symmetric.lags_s, symmetric.dx_mm, symmetric.values[:, 9], cmap="RdBu_r")
figure.colorbar(image, label="µV")
sheet.set(xlabel="Lag (s)", ylabel="ξ (mm)")
in_lag.plot(along_a_line, color="k")
in_lag.set(xlabel="Lag (s)", ylabel="Mean over distance (µV)")
by_distance.plot(symmetric.radial(T), "ko", markersize=4, label="measured")
curve = along_a_line.min() * np.sinc(distance / predicted)
by_distance.plot(distance, curve, color="0.6", label="predicted from time")
by_distance.set(xlabel="Distance (mm)", ylabel="Mean over lag (µV)")
by_distance.legend()
run.save(figure, "lee_symmetry", "synthetic")

# %% [markdown]
# Averaging the left panel from top to bottom gives the middle one. Averaging it from side to side,
# within $\pm T$, gives the dots on the right. Noise shifts $\tau_0$, so a short recording, as in a
# quick run, predicts less well. And the prediction works because we planted the symmetry. Our
# *well* has a sinc in time too, and no ring at all.
#
# And $T$ was our choice. In the toy, `within_ms` is $T$, and `mark` switches between this symmetric
# mark and the ring from the start of the chapter. The data stay the same; only the lags that we
# average change.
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
    left.set(title=f"Lags within ±{within_ms} ms", xlabel="Lag (ms)", ylabel="ξ (mm)")
    image = right.pcolormesh(average.dx_mm, average.dy_mm, average.spatial(within).T, **scale)
    right.set(title="Their mean", **OFFSETS)
    figure.colorbar(image, label="µV")
    return plots.stamp(figure, "synthetic data")


play(choose_the_lags, within_ms=[10, 20, 35, 50, 70], mark=["symmetric", "ring"])

# %% [markdown]
# With `mark` set to the ring, the map fades as $T$ grows, but its ring stays at 2.5 mm. The
# symmetric rings move inwards, as $r_0 = \pi / kT$ says they must:

# %%
for within in (0.035, 0.07):
    print(f"±{1000 * within:.0f} ms: first zero at {first_zero(symmetric.radial(within)):.2f} mm")

# %% [markdown]
# So if the symmetry holds, a ring spacing means little without the lags that were averaged. That
# also suggests a test for real data: change $T$, and see whether the rings move.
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
    draw(axes[0], full, chosen.name)
    draw(axes[1], whitened, "whitened", "SD")
    draw(axes[2], randomised, "randomised")
    axes[2, 0].set_ylim(axes[0, 0].get_ylim())
    run.save(figure, "lee_seizure")

# %% [markdown]
# Compare the top row with the bottom one, which shows what an empty average looks like. Each map
# and profile has a scale of its own, so read the numbers before you read a shape into them. In the
# synthetic cohort the top map is nearly level: a deep dip everywhere, and no ring. Whitening
# (middle row) changes the unit to SD, so compare only its shapes.
#
# The third control asks whether a whole array is needed. The paper finds that **eight electrodes**,
# drawn at random, are enough for the temporal component (Figure S7). We draw three such sets.

# %%
if chosen:
    subsets = [electrode_subset(recording, 8, seed) for seed in range(3)]
    from_eight = [sw.spike_centered_average(x, half_window=half_window).temporal() for x in subsets]

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Three random sets of eight electrodes on the array; their temporal components over that of all electrodes; and a map of how many samples each offset averages."
# Draw the subsets and the counts, and record the run
if chosen:
    figure, (where, left, right) = plt.subplots(1, 3, figsize=(11, 3), width_ratios=[1, 2, 1])
    where.plot(*recording.positions.T, ".", color="0.8")
    for size, subset, few in zip([5, 7.5, 10], subsets, from_eight):
        where.plot(*recording.positions[subset.good].T, "o", ms=size, fillstyle="none")
        left.plot(few.loc[-1:1], linewidth=0.8, label=f"r = {few.corr(full.temporal()):.2f}")
    left.plot(full.temporal().loc[-1:1], "k", label="all electrodes")
    plots.letter(where, "A", "Three sets of eight").set(aspect=1, xlabel="x (mm)", ylabel="y (mm)")
    plots.letter(left, "B").set(xlabel="Lag (s)", ylabel="µV")
    left.legend(loc="lower right")
    counts = full.counts[..., len(full.lags_s) // 2]
    image = right.pcolormesh(full.dx_mm, full.dy_mm, counts.T, cmap="Greys")
    figure.colorbar(image, label="Count N at lag 0")
    right.set(**OFFSETS)
    run.save(figure, "lee_subsets")
run.finish(seed=0, half_window_s=half_window)

# %% [markdown]
# Each $r$ is the correlation of one set's curve with that of all electrodes. In the synthetic
# cohort all share each discharge, so a high $r$ is built in. The count $N$, on the right, shows why
# the rim of every map is its noisiest part.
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
    for side, dx, dy in [
        (10, 0, 0),
        (10, 3, 0),
        (10, 9, 9),
        (10, -2, 5),
        (4, 1, -3),
        (4, 6, 5),
        (4, 0, -7),
    ]:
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
# **3.** Write the slide test without Fourier transforms. Roll `z` by every possible number of
# samples, 0 included. Return the share of those offsets at which it correlates with `lfp` at least
# as well as it does unmoved.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 3
@exercise(hint="np.roll(z, shift) slides with wrapping, and np.corrcoef(a, b)[0, 1] is r.")
def check_slide(answer):
    white = np.random.default_rng(4).normal(size=(4, 300))
    lfp, *others = signal.lfilter([1], [1, -0.9], white)
    cases = {"a copy": lfp, "an upside-down copy": -lfp}
    cases |= {f"unrelated signal {n}": z for n, z in enumerate(others, 1)}
    for name, z in cases.items():
        found, right = answer(lfp, z), slide_test(lfp, z)
        assert abs(found - right) < 0.005, f"For {name}, p is {right:.3f}, not {found:.3f}."
    assert answer(lfp, lfp) > 0, "Offset 0 fits as well as itself, so p is never 0."


# %% tags=["exercise"]
def slide_by_hand(lfp, z):
    fits = np.array([... for shift in range(len(z))])
    return ...


check_slide(slide_by_hand)


# %% [markdown]
# ## Summary
#
# - The spike-centred average is the spike-triggered average with two more axes.
# - Plus-minus averaging estimates its noise, and randomised spikes show what an empty one looks
#   like.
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


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 3
def slide_by_hand(lfp, z):
    fits = np.array([np.corrcoef(lfp, np.roll(z, shift))[0, 1] for shift in range(len(z))])
    return np.mean(fits >= fits[0])  # sliding keeps both signals as slow as they were


check_slide(slide_by_hand)
