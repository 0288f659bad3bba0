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
# # Primer: which way does a seizure's wave travel?
#
# Each [discharge](../docs/glossary.md#discharge) of a seizure sweeps across the
# [cortex](../docs/glossary.md#cortex), and its direction points away from whatever produced it. So
# the whole argument of [Schlafly et al. (2022)](../docs/references.md#schlafly-2022), from here on
# "the paper", rests on one measurement. How do you get a direction out of 96 wiggling voltages?
#
# ![Left: one discharge on every electrode, with a dot at each steepest fall. Right: the times of those dots as colours on the array, with an arrow from early to late.](../figures/primer_max_descent.png)
#
# *The answer: note when the wave reaches each electrode (dots), lay those times out on the array
# (colours), and fit a tilted plane to them (arrow).*
#
# **You will learn** the two methods that the rest of the book uses, *max-descent* and *group
# delay*, by building each in a few lines, and three ways in which they can mislead.
#
# **It assumes** [the first look](first_look.ipynb), [angles as data](angles.ipynb), NumPy, linear
# regression and a first meeting with the Fourier transform.
#
# **It takes** about 60 minutes with the exercises, and runs in under a minute.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = ".."  # figures go to out/figures
quick = False

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import ndimage, signal, stats

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.compendium.lesson import exercise, play
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.clip import synthetic_clip, utah_positions
from seizurewaves.datasets.examples import example_seizure
from seizurewaves.filters import bandpass
from seizurewaves.waves.channels import find_bad_channels
from seizurewaves.waves.group_delay import delay_arrivals
from seizurewaves.waves.max_descent import descent_arrivals
from seizurewaves.waves.summary import summarize

run = Run("00_primer", out, quick)

# %% [markdown]
# ## A wave that we make ourselves
#
# Start where the answer is known. A [Utah array](../docs/glossary.md#utah-array) has 96 electrodes,
# 0.4 mm apart. If a straight front crosses it at a constant speed, its
# [arrival time](../docs/glossary.md#arrival-time) $T$ at the electrode at $(x, y)$ is a tilted
# plane:
#
# $$T = T_0 + g_x x + g_y y .$$
#
# $T_0$ is the time at which the front passes the origin. The *gradient* $g = (g_x, g_y)$ says how
# many seconds later the front arrives for each millimetre along $x$ and along $y$. It points from
# early to late, which is the direction of travel, and its length $|g|$ is one over the speed.
#
# We always give the direction of *travel*, counter-clockwise from the x axis: 0° is to the right,
# 90° up, ±180° to the left. Here is a wave that heads for 30° at 200 mm/s.


# %%
def plane_wave(xy, direction_deg, speed_mm_s):
    angle = np.radians(direction_deg)
    gradient = np.array([np.cos(angle), np.sin(angle)]) / speed_mm_s
    return xy @ gradient


grid = utah_positions()  # one row of x and y, in mm, for each electrode
toy_arrival = plane_wave(grid, direction_deg=30, speed_mm_s=200)

# %% [markdown]
# Measuring is the same thing backwards. Given the times, a regression on $x$ and $y$ finds the
# gradient. That is the [plane fit](../docs/glossary.md#plane-fit), and it should return what we put
# in.


# %%
def plane_by_hand(arrival, xy):
    design = np.column_stack([np.ones(len(xy)), xy])  # columns: 1, x, y
    _, gx, gy = np.linalg.lstsq(design, arrival)[0]
    direction_deg = np.degrees(np.arctan2(gy, gx))
    speed_mm_s = 1 / np.hypot(gx, gy)
    return pd.Series({"direction_deg": direction_deg, "speed_mm_s": speed_mm_s})


plane_by_hand(toy_arrival, grid).round(1)

# %% [markdown]
# It does. Real arrival times are never so clean, so the toy below adds a random error to each.
#
# > **Predict.** The wave crosses the array in about 20 ms. How large can the error on each
# > electrode grow before the fitted direction is 20° out? And what will the fit say when the error
# > swamps the wave?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: a plane wave with noise
def noisy_wave(noise_ms=5, direction_deg=30, speed_mm_s=200):
    """Noisy arrival times on the array, and the directions fitted to 40 such sets of times."""
    noise = np.random.default_rng(0).normal(0, noise_ms / 1000, (40, len(grid)))
    tries = plane_wave(grid, direction_deg, speed_mm_s) + noise
    fits = pd.DataFrame([plane_by_hand(times, grid) for times in tries])
    figure, axes = plt.subplot_mosaic("mc", figsize=(7, 3.4), per_subplot_kw={"c": {"polar": True}})
    plots.arrival_map(axes["m"], grid, tries[0], fits.direction_deg[0]).set_title("One try")
    plots.compass(axes["c"], fits.direction_deg)
    axes["c"].set_title(f"40 tries; median speed {fits.speed_mm_s.median():.0f} mm/s")
    return plots.stamp(figure, "synthetic data")


play(
    noisy_wave,
    noise_ms=[0, 2, 5, 20, 50, 200],
    direction_deg=range(-180, 181, 15),
    speed_mm_s=[50, 100, 200, 400, 800],
)

# %% [markdown]
# With 96 electrodes the errors largely cancel. The fit is typically 20° out only when each error is
# as large as the whole crossing time, 20 ms, and by then the eye has lost the wave. But notice that
# the fit *always* returns an arrow, even from noise. That will be pitfall 3.
#
# ## A human seizure
#
# Now ten seconds of a real seizure, published by
# [Martinet et al. (2017)](../docs/references.md#martinet-2017). Each electrode records the
# [LFP](../docs/glossary.md#lfp), the summed voltage of the neurons around its tip. If the file
# cannot be downloaded, the next cell says so and a [synthetic](../docs/glossary.md#synthetic-data)
# clip takes its place, with a stamp on every figure.

# %%
recording = example_seizure()
print(recording.name, recording, *recording.notes, sep="\n")

# %% [markdown]
# Look before you compute. A few electrodes are always noisy or dead, so the paper leaves out those
# whose amplitude is far from the rest. They are red in the layout.

# %%
dropped = find_bad_channels(recording)
good = recording.replace(bad=list(dropped)).good  # the numbers of the other channels
xy = recording.positions[good]
fs = recording.fs  # samples per second

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Ten seconds of voltage on eight electrodes, beside a map of the array with the channels left out in red."
# Draw the raw voltage and the layout
kind = "synthetic" if recording.synthetic else "public"
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.8), width_ratios=[2, 1])
plots.traces(left, recording, good[::11]).set_title("Raw voltage")
plots.layout(right, recording.positions, recording.channel_names, list(dropped))
right.set_title(f"{len(dropped)} of {recording.n_channels} channels left out")
run.save(figure, "primer_traces", kind)

# %% [markdown]
# The sharp downward swings are the discharges. At this scale they line up on every channel: 20 ms
# is about the width of a line in this plot.
#
# So we zoom in. We keep 1–50 Hz, put each channel in units of its own standard deviation (SD), and
# go to the moment when the array's mean voltage falls fastest.

# %%
z = stats.zscore(bandpass(recording.lfp[:, good], fs, (1, 50)))  # time × channel
reach = round(0.05 * fs)  # 50 ms, in samples

slope = np.diff(z.mean(axis=1))
moment = reach + slope[reach:-reach].argmin()  # not at the very ends of the clip

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Seven maps of the voltage on the array, 4 ms apart. Negative voltage enters on one side and spreads to the other."
# Draw the array at seven moments
figure, axes = plt.subplots(1, 7, figsize=(10, 2), sharex=True, sharey=True)
for ax, step in zip(axes, range(-6, 7, 2)):
    frame = plots.array_map(ax, xy, z[moment + step], cmap="RdBu_r", clim=(-6, 6))
    ax.set(title=f"{1000 * step / fs:+.0f} ms", xlabel="", ylabel="")
axes[0].set(xlabel="x (mm)", ylabel="y (mm)")
figure.colorbar(frame, ax=axes, label="Voltage (SD)", shrink=0.8)
run.save(figure, "primer_frames", kind)

# %% [markdown]
# The blue of negative voltage enters on one side and spreads to the other. That is a
# [traveling wave](../docs/glossary.md#traveling-wave).
#
# > **Predict.** The squares are 0.4 mm apart. From these frames, estimate the wave's speed in mm/s.
#
# ## Max-descent, by hand
#
# To fit a plane we need an arrival time on each electrode. The
# [max-descent](../docs/glossary.md#max-descent) method
# ([Smith et al. 2016](../docs/references.md#smith-2016)) takes the moment at which that electrode's
# voltage $V$ falls most steeply, within 50 ms of the discharge:
#
# $$T = \mathrm*{arg\,min}_t \frac{dV}{dt} .$$

# %%
window = z[moment - reach : moment + reach + 1]
steepest = np.diff(window, axis=0).argmin(axis=0)  # a sample number for each channel
arrival = (steepest + 0.5 - reach) / fs  # a difference lies halfway between two samples

by_hand = plane_by_hand(arrival, xy)
by_hand.round(1)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: one discharge on every electrode, with a dot at each steepest fall. Right: those times as colours on the array, with the fitted direction as an arrow."
# Draw the arrivals
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), width_ratios=[1.5, 1])
left.plot(1000 * np.arange(-reach, reach + 1) / fs, window, color="0.75", linewidth=0.5)
at_arrival = (window[:-1] + window[1:])[steepest, range(len(good))] / 2
left.plot(1000 * arrival, at_arrival, ".", color=plots.COLORS["max_descent"])
left.set(xlabel="Time (ms)", ylabel="Voltage (SD)", title="Steepest descent on each electrode")
plots.arrival_map(right, xy, arrival, by_hand.direction_deg)
run.save(figure, "primer_max_descent", kind)

# %% [markdown]
# The map is a rougher version of our toy: early on one side, late on the other.
#
# We picked that discharge ourselves. To find them all, the method notes when each channel falls
# through −1 SD, and counts the channels that do so within 40 ms. A peak of 30 or more in that count
# is a discharge.

# %%
below = (z < -1).astype(int)
falls = np.diff(below, axis=0, prepend=1) == 1  # true where a channel has just gone below
fell_nearby = ndimage.maximum_filter1d(falls, round(0.04 * fs), axis=0)
count = fell_nearby.sum(axis=1)
peaks, _ = signal.find_peaks(count, height=30, distance=round(0.02 * fs))

descent = sw.max_descent(recording)
print(f"Discharges: {len(peaks)} by hand, {len(descent)} by the package")

# %% [markdown]
# The package's `sw.max_descent` adds three refinements. It places each arrival between samples. It
# keeps only the largest *cluster* of neighbouring electrodes with similar arrivals. And it fits the
# plane *robustly*: electrodes far from the plane get less weight, so that a stray one cannot tilt
# it. The table shows how much they change the answer for our discharge.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check our arrivals against the package's, and compare the fits
times, arrivals = descent_arrivals(recording)
same = np.abs(times - recording.times[moment]).argmin()
gap = np.abs(times[same] + arrivals[same, good] - (recording.times[moment] + arrival))
assert np.nanmedian(gap) < 0.5 / fs  # the arrivals agree to half a sample
pd.DataFrame({"by hand": by_hand, "package": descent.loc[same, by_hand.index]}, dtype=float).round(
    1
)

# %% [markdown]
# ## Group delay, by hand
#
# The second method, [group delay](../docs/glossary.md#group-delay), never looks for discharges. It
# uses rhythms. If a signal is delayed by $\tau$ seconds, its rhythm at $f$ Hz falls behind by
# $f\tau$ cycles. So its [phase](../docs/glossary.md#phase), in radians, changes by
#
# $$\varphi(f) = -2\pi f \tau .$$
#
# Plot the phase difference between two channels against frequency, and the slope gives the delay.
#
# > **Predict.** A copy of a signal is 10 ms late. By how many degrees does it lag at 5 Hz, and at
# > 10 Hz?

# %%
original = np.random.default_rng(0).normal(size=1000)  # one second of noise, at 1000 Hz
late = np.roll(original, 10)

ratio = np.fft.rfft(late) / np.fft.rfft(original)  # element k is for k Hz
for hz in (5, 10):
    print(f"Phase at {hz} Hz: {np.angle(ratio[hz], deg=True):.0f}°")

# %% [markdown]
# Twice the frequency, twice the lag. Two real channels are not exact copies, so one Fourier
# transform gives a noisy phase, and we must average. The *coherency* between a channel and the
# central electrode $r$ does that:
#
# $$C(f) = \frac{\sum_k J_{r,k}^*(f)\, J_k(f)}{\sqrt{\sum_k |J_{r,k}(f)|^2 \sum_k |J_k(f)|^2}} .$$
#
# $J_k$ is the Fourier transform of the channel's ten seconds after multiplying them by the $k$-th
# of 39 [tapers](../docs/glossary.md#multitaper): smooth windows that weight the ten seconds in
# different ways. $J_{r,k}$ is the same for the central electrode, and the star is the complex
# conjugate, which makes the phases subtract. Each taper gives a nearly independent estimate. The
# sum averages their noise away, at the price of blurring frequency by ±2 Hz.
#
# The blur is our choice, and it sets the number of tapers: `NW` = 10 s × 2 Hz = 20 allows 2 × 20 −
# 1 = 39 of them. We add one step to the paper's recipe. A discharge that the window's edge cuts
# becomes a step at the same instant on every channel, which pulls the delays towards zero. So the
# tapers fade in and out over 0.1 s. Now the transforms, from 1 to 13 Hz, where a seizure has most of
# its power.

# %%
slow = bandpass(recording.lfp[:, good], fs, (1, 13))
slow = (slow - slow.mean(axis=0)).T  # channel × time
tapers = signal.windows.dpss(slow.shape[1], NW=20, Kmax=39)
tapers *= signal.windows.tukey(slow.shape[1], 0.02)  # fades over 1% at each end
J = np.array([np.fft.rfft(taper * slow) for taper in tapers])  # taper × channel × frequency

frequency = np.fft.rfftfreq(slow.shape[1], 1 / fs)
band = (frequency > 0.95) & (frequency < 13.05)
J, frequency = J[:, :, band], frequency[band]

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The first three tapers over ten seconds: a single hump, a hump and a trough, and two humps with a trough between them."
# Draw three of the tapers
figure, ax = plt.subplots(figsize=(6, 1.8))
ax.plot(recording.times, tapers[:3].T)
ax.set(xlabel="Time (s)", ylabel="Weight", yticks=[0], title="The first three of the 39 tapers")
plt.show()

# %% [markdown]
# Later tapers wiggle more, and reach out to the ends. Now the equation, for every channel at once.

# %%
from_middle = np.linalg.norm(xy - xy.mean(axis=0), axis=1)
r = from_middle.round(6).argmin()  # the central electrode

power = (np.abs(J) ** 2).sum(axis=0)
J_r = J[:, [r], :]  # the central electrode's transforms
cross = (np.conj(J_r) * J).sum(axis=0)  # summed over the tapers
coherency = cross / np.sqrt(power[r] * power)  # channel × frequency

# %% [markdown]
# The angle of $C$ is the phase difference that we wanted. Its magnitude, the
# [coherence](../docs/glossary.md#coherence), runs from 0 to 1 and says whether to believe that
# angle. Two unrelated signals pass a coherence $c$ with probability $(1 - c^2)^{K - 1}$, for $K$
# tapers. Setting that to 5%, with $K = 39$, gives a threshold of 0.275. We fit the line only to the
# longest stretch above it, and give up on a channel that has under 3 Hz of that.

# %%
threshold = np.sqrt(1 - 0.05 ** (1 / 38))


def delay_by_hand(c):
    stretches, _ = ndimage.label(np.abs(c) > threshold)  # numbered 1, 2, …; 0 in between
    lengths = np.bincount(stretches, minlength=2)[1:]
    longest = stretches == 1 + lengths.argmax()
    if longest.sum() <= 30:  # frequencies are 0.1 Hz apart
        return np.nan
    phase = np.unwrap(np.angle(c[longest]))  # without jumps at ±180°
    slope, _ = np.polyfit(frequency[longest], phase, 1)
    return -slope / (2 * np.pi)


# %% [markdown]
# Each electrode's delay behind the centre is an arrival time, so the plane fit is the same as
# before.

# %%
delay = np.array([delay_by_hand(c) for c in coherency])
known = np.isfinite(delay)
by_hand = plane_by_hand(delay[known], xy[known])

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Coherence and phase against frequency for two electrodes, and the delays of all electrodes as colours on the array, with the fitted direction as an arrow."
# Draw the coherence, the phase and the delays
figure, (left, middle, right) = plt.subplots(1, 3, figsize=(10, 3), width_ratios=[1, 1, 1.1])
for channel in np.argsort(delay)[[55, -12]]:
    label = f"channel {recording.channel_names[good[channel]]}: {1000 * delay[channel]:+.1f} ms"
    left.plot(frequency, np.abs(coherency[channel]))
    phase = np.angle(coherency[channel], deg=True)
    (line,) = middle.plot(frequency, phase, label=label)
    fitted = phase.mean() - 360 * delay[channel] * (frequency - frequency.mean())
    middle.plot(frequency, fitted, "--", color=line.get_color())
left.axhline(threshold, color="0.5", linestyle=":")
left.set(xlabel="Frequency (Hz)", ylabel="Coherence", ylim=(0, 1.02))
middle.set(xlabel="Frequency (Hz)", ylabel="Phase (°)")
middle.legend(loc="lower center", bbox_to_anchor=(0.5, 1))
plots.arrival_map(right, xy, delay, by_hand.direction_deg)
run.save(figure, "primer_group_delay", kind)

# %% [markdown]
# An electrode that lags the centre has a phase that falls with frequency, and the steeper the
# later. One ahead of it would rise. Only the slope counts, not the height. Real phases bend, so the
# delay is their average slope (dashed). The package gets the same delays by a much faster route,
# and drops those whose slope is not significant. Its clustering and robust fit then discount stray
# electrodes, as before.

# %%
group = sw.group_delay(recording, correct_speed=False)  # see pitfall 1

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check our delays against the package's, and compare the fits
centres, delays = delay_arrivals(recording, fade_s=0.1)
same = np.abs(centres - 5).argmin()  # the window that holds all ten seconds
gap_ms = 1000 * np.nanmax(np.abs(delays[same, good] - delay))
print(f"The delays differ by at most {gap_ms:.3f} ms")
assert gap_ms < 0.1
pd.DataFrame({"by hand": by_hand, "package": group.loc[same, by_hand.index]}, dtype=float).round(1)

# %% [markdown]
# ## Both methods together
#
# Each method returns a [wave table](../docs/glossary.md#wave-table), with one row per discharge or
# window. Its columns `direction_deg` and `speed_mm_s` are empty (NaN) where `is_wave` is false. We
# sum up each table by its [mean direction](../docs/glossary.md#mean-direction) and its
# [directionality index](../docs/glossary.md#directionality-index) (DI), which is 1 if all
# directions agree and near 0 if they scatter.
#
# > **Predict.** Which method will have the higher DI? Would that make it the better one?

# %%
waves = pd.concat([descent, group])
summarize(waves).round(2)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The direction of each wave against time for both methods, and the same directions as a histogram around a circle."
# Draw the directions
figure, axes = plt.subplot_mosaic(
    "tp", width_ratios=[2.5, 1], per_subplot_kw={"p": {"polar": True}}
)
plots.directions(axes["t"], waves, size=20, centre_deg=180 * (kind == "public"))
for method, table in waves.groupby("method"):
    plots.polar_histogram(axes["p"], table.direction_deg, plots.COLORS[method])
plots.method_legend(figure)
run.save(figure, "primer_directions", kind)

# %% [markdown]
# The vertical axis is one full turn, centred on the waves. Max-descent gives an answer for each
# discharge, so it shows noise, but also any real drift in direction. Group delay gives one answer
# for ten seconds, and averages over both. Its windows may overhang the recording by half a second,
# so this clip has several, but they hold almost the same data and count as a single measurement.
# Their DI of nearly 1 is therefore no merit at all.
#
# ## Pitfall 1: group delay runs fast
#
# The tapers blur frequency by ±2 Hz, and the blur draws most on the frequencies that have most
# power. At each end of the band those lie inwards. So the phase filed under 1 Hz really belongs to
# a higher frequency, and that under 13 Hz to a lower one. The line is then too flat, and every
# delay too short by about the same factor. Directions survive that, but speeds are inflated. A
# synthetic clip shows it, because we have [planted](../docs/glossary.md#planted) its speed.

# %%
planted = synthetic_clip(speed_mm_s=200)
for name, data in [("Synthetic, planted at 200 mm/s", planted), (recording.name, recording)]:
    published = sw.group_delay(data, as_published=True).speed_mm_s.median()
    corrected = sw.group_delay(data).speed_mm_s.median()
    print(f"{name}: {published:.0f} mm/s as published, {corrected:.0f} corrected")

# %% [markdown]
# The correction, which is the default, passes a copy of the central channel with a known delay
# through the same steps, and scales the speed by how much of that delay comes out.
# `as_published=True` gives the estimates of the authors' own code, which the paper's figures use.
#
# Speed is the fragile result in another way too. Put back the channels that we left out, and
# compare.

# %%
all_channels = sw.group_delay(recording.replace(screened=True), correct_speed=False)
comparison = {"outliers left out": group.loc[same], "all channels": all_channels.loc[same]}
pd.DataFrame(comparison).loc[["direction_deg", "speed_mm_s"]].astype(float).round(1)

# %% [markdown]
# Trust a direction more than a speed.
#
# ## Pitfall 2: one discharge, counted twice
#
# Peaks in the count need be only 20 ms apart, though a discharge lasts longer than that. If a
# discharge has two troughs, or two groups of electrodes cross the threshold one after the other,
# the count has two peaks and the discharge gets two rows.

# %%
gaps_ms = 1000 * np.diff(descent.time_s)
spaced = sw.max_descent(recording, min_gap=0.1)
print(f"{(gaps_ms < 100).sum()} of {len(descent)} detections follow another within 100 ms.")
print(f"With min_gap=0.1 there are {len(spaced)}.")

# %% [markdown]
# Such twins search overlapping windows, so they are not independent, and any test that treats them
# so is too confident. We keep the published 20 ms as the default; raise `min_gap` when the count
# matters.
#
# ## Pitfall 3: finding waves in shuffled data
#
# The plane fit always returns an arrow. So the paper calls a discharge a wave only if the tilted
# plane fits better than a level one. The *F-test* of a regression asks whether tilting removes more
# error than chance would, and the paper requires p < 0.05.
#
# Let us test that test on a [null](../docs/glossary.md#null): data with nothing in them. Shuffling
# each discharge's arrival times among the electrodes keeps their spread, but destroys any wave.

# %%
rng = np.random.default_rng(0)  # 0 is the seed: the same seed gives the same random numbers
_, arrivals = descent_arrivals(recording)  # discharge × electrode; NaN where there is none
shuffled = np.repeat(arrivals, 10 if quick else 50, axis=0)
for row in shuffled:
    present = np.isfinite(row)
    row[present] = rng.permutation(row[present])

# %% [markdown]
# > **Predict.** What share of these should a test at p < 0.05 call waves? The published method
# > first keeps the electrodes that agree with their neighbours. Will that raise the share, or lower
# > it?

# %%
fits = {
    "published: cluster, then F-test": sw.fit_plane(shuffled, recording.positions),
    "F-test without clustering": sw.fit_plane(shuffled, recording.positions, cluster=False),
    "shuffle test": sw.fit_plane(shuffled, recording.positions, shuffles=99),
}
false_alarms = {name: 100 * table.is_wave.mean() for name, table in fits.items()}

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Bars for the share of shuffled discharges that each of three tests calls a wave, against a line at 5%."
# Draw the false alarms
figure, ax = plt.subplots(figsize=(7, 2))
bars = ax.barh(list(false_alarms), list(false_alarms.values()), color="0.6")
ax.bar_label(bars, fmt="%.1f%%", label_type="center")
ax.axvline(5, color="k", linestyle=":")
ax.set(xlabel=f"Called a wave (% of {len(shuffled)} shuffled discharges; dotted: 5%)")
ax.invert_yaxis()
run.save(figure, "primer_false_alarms", kind)
run.finish(seed=0, data=kind)

# %% [markdown]
# A fair test would pass 5%. Any excess of the first bar over the second is the work of clustering.
# It picks out electrodes whose arrivals happen to vary smoothly, and the F-test then judges them as
# though nobody had picked. The [shuffle test](../docs/glossary.md#shuffle-test) repeats the
# clustering and the fit on shuffled arrivals, and asks how often chance does as well as the data.
# Its 5% here is by construction, since these data are shuffles too. Ask for it with `shuffles=199`;
# it adds `p_shuffle`.
#
# Neither test tells a wave from noise that is smooth in space. Neighbouring electrodes share their
# noise, and over a small array any smooth pattern looks like a slope. Here each electrode's time is
# pure noise, averaged with that of its neighbours.

# %%
distance_mm = np.linalg.norm(xy[:, None] - xy, axis=2)  # electrode × electrode
nearness = np.exp(-(distance_mm**2) / (2 * 0.8**2))
smooth_noise = 0.001 * rng.normal(size=(200, len(xy))) @ nearness

smooth = sw.fit_plane(smooth_noise, xy, shuffles=99)
index = circular.directionality_index(smooth.direction_deg)
print(f"{smooth.is_wave.mean():.0%} pass the shuffle test, but their DI is only {index:.2f}.")

# %% [markdown]
# A direction that *repeats* from one discharge to the next is far better evidence than a small
# p-value. [Is it a wave at all?](wave_patterns.ipynb) makes a test of that, and shows more
# illusions.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** A plane fit gave the gradient `gx`, `gy`, in *milliseconds* per millimetre. Return the
# speed in mm/s, and the direction in degrees in which to look for the wave's *source*.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="Mind the milliseconds. And the gradient points away from the source.")
def check_source(answer):
    for gx, gy, speed, source in [(5, 0, 200, 180), (0, -2, 500, 90), (3, 4, 200, -126.87)]:
        found_speed, found_source = answer(gx, gy)
        wrong = f"For ({gx}, {gy}) ms/mm the speed is {speed} mm/s; you gave {found_speed:g}."
        assert np.isclose(found_speed, speed), wrong
        miss = circular.wrap(found_source - source)
        assert abs(miss) < 0.1, f"For ({gx}, {gy}) the source lies towards {source}°."


# %% tags=["exercise"]
def speed_and_source(gx, gy):
    speed_mm_s = ...
    source_deg = ...
    return speed_mm_s, source_deg


check_source(speed_and_source)


# %% [markdown]
# **2.** A colleague noted the layout as seen from the other side, so that every $x$ became $-x$.
# Given the directions that came out, return the true ones. The check mirrors our recording, and
# sees whether you can undo the harm.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="In this mirror 90° stays 90°, 0° becomes 180°, and 30° becomes 150°.")
def check_mirror(answer):
    mirrored = sw.max_descent(recording.replace(positions=recording.positions * [-1, 1]))
    seen, true = mirrored.direction_deg.dropna(), descent.direction_deg.dropna()
    for wrong, given, right in zip(seen, answer(seen.to_numpy()), true, strict=True):
        said = f"For {wrong:.0f}° you gave {given:.0f}°; it should be {right:.0f}°."
        assert abs(circular.wrap(given - right)) < 0.1, said


# %% tags=["exercise"]
def unmirror(direction_deg):
    return ...


check_mirror(unmirror)


# %% [markdown]
# **3.** Write a shuffle test of your own. `misfit` is the error that a plane leaves. Return the
# share of 200 shuffles that a plane fits at least as well as it fits the data: that is the p-value.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 3
@exercise(hint="rng.permutation(arrival) deals the times out anew. A better fit has less misfit.")
def check_shuffle(answer):
    noise = np.random.default_rng(1).normal(0, 0.005, (20, len(grid)))
    p = answer(toy_arrival + noise[0], grid)
    assert p < 0.02, f"A clear wave should get a p-value near 0, not {p:.2f}."
    nulls = [answer(row, grid) for row in noise]
    assert min(nulls) < 0.3 and max(nulls) > 0.7, "For noise, p should fall anywhere from 0 to 1."


# %% tags=["exercise"]
def misfit(arrival, xy):
    design = np.column_stack([np.ones(len(xy)), xy])
    return np.linalg.lstsq(design, arrival)[1][0]  # the sum of squared errors


def shuffle_p(arrival, xy):
    observed = misfit(arrival, xy)
    by_chance = np.array([... for _ in range(200)])
    return ...


check_shuffle(shuffle_p)


# %% [markdown]
# ## Summary
#
# - Both methods give each electrode an arrival time, and fit a plane to those times.
# - Max-descent follows single discharges and is noisy. Group delay averages ten seconds and so
#   smears a change over them.
# - The published settings inflate group-delay speeds, can count a discharge twice, and call too
#   many patterns waves. `correct_speed` and `min_gap` mend the first two. `shuffles` allows for the
#   clustering, but smooth noise still passes.
#
# Nothing here shows that either direction is *right*, because nobody knows the true direction in a
# patient. For that we need a cortex whose source we placed ourselves, which is the subject of
# [the next chapter](01_simulation_validation.ipynb).

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def speed_and_source(gx, gy):
    speed_mm_s = 1000 / np.hypot(gx, gy)
    source_deg = np.degrees(np.arctan2(-gy, -gx))
    return speed_mm_s, source_deg


check_source(speed_and_source)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def unmirror(direction_deg):
    return circular.wrap(180 - direction_deg)  # nothing in the voltages would have warned us


check_mirror(unmirror)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 3
def shuffle_p(arrival, xy):
    observed = misfit(arrival, xy)
    by_chance = np.array([misfit(rng.permutation(arrival), xy) for _ in range(200)])
    return np.mean(by_chance <= observed)


check_shuffle(shuffle_p)
