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
# # Interictal discharges and the ictal wavefront
#
# A seizure spreads behind a slow [ictal wavefront](../../docs/glossary.md#ictal-wavefront). In the
# account of [Smith et al. (2022)](../../docs/references.md#smith-2022), here "the paper", that
# front sends fast [discharges](../../docs/glossary.md#discharge) ahead of itself until it reaches
# the array, and back across the array once it has passed. They propose that the discharges between
# seizures ([IEDs](../../docs/glossary.md#ied)) reuse those two paths. Most should then run
# *against* the wavefront, towards the place where seizures begin. If that were so, could their
# measures tell?
#
# ![Left and middle: a circular wavefront before and after it passes an array, with discharges that cross the array first outwards and then inwards. Right: arrows for the two modes of one synthetic participant's seizure discharges and IEDs, which point the same two ways.](../../figures/smith_schematic.synthetic.png)
#
# *The proposal (left, middle), and what we measure in synthetic data that obey it (right): most
# discharges and most IEDs (orange) run against the wavefront (blue), and the rest (purple) with it.
# Measuring the angles finds this echo. The paper's median test, we shall see, often misses it.*
#
# **You will learn** to find a wavefront and its discharges from firing alone, to compare IEDs with
# both, and to see which of the paper's measures can tell an echo from its absence.
#
# **It assumes** the chapters on [interictal waves](interictal_waves.ipynb) and on
# [one patient's echo](ied_echoes.ipynb), and [chapter 3](../03_wavefront_detection.ipynb) for the
# wavefront.
#
# **It takes** about 60 minutes with the exercises. It runs in about half a minute with
# `quick = True`, and in a minute or two at full size.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = "../.."
quick = False  # True: two participants, shorter recordings and fewer null trials
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from pycircstat2.descriptive import circ_median
from scipy import ndimage, signal, stats
from statsmodels.stats.proportion import proportions_chisquare

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.companions.directions import divergence, hermans_rasson, watson_williams
from seizurewaves.compendium.lesson import exercise, play
from seizurewaves.compendium.run import Run
from seizurewaves.datasets import plans, synthetic
from seizurewaves.datasets.interictal import interictal_recording
from seizurewaves.filters import bandpass
from seizurewaves.resampling import cluster_test
from seizurewaves.waves.lad import fit_lad
from seizurewaves.waves.max_descent import refined_minimum

run = Run("ied_geometry", out, quick, jobs, scheduler)
shuffles = 99 if quick else 199  # for each discharge; the paper takes 1,000
GREEN, BLUE, PINK, POLAR = plots.COLORS["ied"], "#2b7bba", "#e58bb4", {"projection": "polar"}
MODES = {"predominant": "#e08214", "auxiliary": "#8073ac"}

# %% [markdown]
# ## One signal at two time scales
#
# We follow the paper's Figures 3 to 6, and **everything here is
# [synthetic](../../docs/glossary.md#synthetic-data)**. We hold no real firing from a seizure, and
# the model of the [cortex](../../docs/glossary.md#cortex) makes no IEDs. So we
# [plant](../../docs/glossary.md#planted) an echo in some participants and none in others, and check
# the method.
#
# We begin with two seizures, which the next cell makes and keeps in `examples`. One has a
# wavefront, and is also called `seizure`; its `plan` says what was planted. The other has none. A
# real discharge is not a perfect plane: its front is bent. We bend ours half as much as is
# realistic, and shall try the full amount later.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Plant one seizure with a wavefront and one without
def planned(k, seizures=1, firing="front", difficulty=0.5):
    return plans.plan_patient(f"S{k + 1}", seizures, "wavefront", firing, k, difficulty=difficulty)


plan = planned(0)[0]
seizure = synthetic.seizure_recording(plan)
without = synthetic.seizure_recording(planned(0, firing="none")[0])
examples = {"with a wavefront": seizure, "without": without}

# %% [markdown]
# Each electrode gives the times of its [multiunit events](../../docs/glossary.md#multiunit-events),
# the firing of the cells nearby. To turn times into a rate, put a small Gaussian bell on each event
# and add the bells up:
#
# $$r(t) = \sum_i \frac{1}{\sqrt{2\pi}\,\sigma} \exp\left(-\frac{(t - t_i)^2}{2\sigma^2}\right) .$$
#
# The $t_i$ are the events, and $\sigma$ is the bell's width, its standard deviation (SD). It is
# quicker to count the events in small bins and then smooth the counts.


# %%
def rates(seizure, width_s):
    """Times, and each good electrode's firing in Hz under a Gaussian of SD `width_s`."""
    step = width_s / 5  # so the bell's SD is five bins
    edges = np.arange(seizure.start, seizure.stop, step)
    counts = np.array([np.histogram(seizure.spikes[c], edges)[0] for c in seizure.good])
    return edges[1:] - step / 2, ndimage.gaussian_filter1d(counts / step, 5).T


# %% [markdown]
# The paper smooths twice, with widths of 25 ms and of 250 ms.
#
# > **Predict.** Discharges come a few times a second, each with a brief burst of firing. The
# > wavefront takes seconds to pass an electrode. What will each width show?

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The firing rate of one synthetic electrode against time. Smoothed over 25 ms it is a row of sharp bursts; smoothed over 250 ms it is a single hill."
# Draw one electrode's firing at both widths
totals = [len(seizure.spikes[channel]) for channel in seizure.good]
typical = np.argsort(totals)[len(totals) // 2]
figure, ax = plt.subplots(figsize=(9, 2.8))
for width_s, color, thickness in [(0.025, PINK, 0.7), (0.25, BLUE, 2)]:
    times, rate = rates(seizure, width_s)
    label = f"{1000 * width_s:.0f} ms"
    ax.plot(times, rate[:, typical], color=color, linewidth=thickness, label=label)
ax.set(xlim=(6, 26), xlabel="Time (s)", ylabel="Firing (Hz)", title="A typical electrode")
ax.legend(title="Width")
run.save(figure, "smith_two_widths", "synthetic")

# %% [markdown]
# At 25 ms the bursts stand out. At 250 ms they blur away, and what remains is one hill. Its peak is
# the **wavefront's** [arrival time](../../docs/glossary.md#arrival-time) at this electrode. A plane
# through all the electrodes' peaks gives the front's direction. We fit it as we did for an IED, by
# least absolute deviation, with a [shuffle test](../../docs/glossary.md#shuffle-test).


# %%
def wavefront(seizure, shuffles=1000, seed=0):
    """The time of each electrode's peak, and the plane through them (it needs 10 electrodes)."""
    times, slow = rates(seizure, 0.25)
    peaks = times[slow.argmax(axis=0)]
    return peaks, fit_lad([(seizure.good, peaks)], seizure.positions, 10, shuffles, seed).iloc[0]


_, front = wavefront(seizure)
other = sw.detect_wavefront(seizure)
print(f"Planted:   {plan.front_direction_deg:.0f}°, {plan.front_speed_mm_s:.2f} mm/s")
print(f"Found:     {front.direction_deg:.0f}°, {front.speed_mm_s:.2f} mm/s")
print(f"Chapter 3: {other.direction_deg:.0f}°, {other.speed_mm_s:.2f} mm/s")

# %% [markdown]
# Now the narrow bell. Each peak of the array's mean rate is a **seizure discharge**. But random
# firing has peaks too, and the paper gives no threshold. We ask that a peak rise 4 SDs above its
# surroundings. For $n$ electrodes that fire at random at the slow rate $r$, and a bell of width
# $\sigma$ = 25 ms, the SD of their mean rate is
#
# $$\text{SD} = \sqrt{\frac{r}{2 \sqrt\pi \, \sigma n}} .$$


# %%
def discharge_times(seizure):
    times, fast = rates(seizure, 0.025)
    mean = fast.mean(axis=1)
    slow = ndimage.gaussian_filter1d(mean, 50)  # 50 bins are 250 ms
    noise = np.sqrt(slow / (2 * np.sqrt(np.pi) * 0.025 * len(seizure.good)))
    peaks, _ = signal.find_peaks(mean, prominence=4 * noise)
    found = times[peaks]
    return found[(found > 0) & (found < seizure.duration)]


planted_times = plans.discharges(plan)[0]
print(f"Discharges: {len(planted_times)} planted, {len(discharge_times(seizure))} found")

# %% [markdown]
# The firing says *when* a discharge came. Its direction is then measured as an IED's is, from the
# voltage minima within 50 ms. The result is a [wave table](../../docs/glossary.md#wave-table).


# %%
def discharges(seizure, shuffles):
    voltage = bandpass(seizure.lfp[:, seizure.good], seizure.fs, (1, 50))
    clock, found = seizure.times, discharge_times(seizure)
    events = []
    for time in found:
        first, last = clock.searchsorted([time - 0.05, time + 0.05])
        minima = clock[first] + refined_minimum(voltage[first:last]) / seizure.fs
        known = np.isfinite(minima)
        events.append((seizure.good[known], minima[known]))
    waves = fit_lad(events, seizure.positions, fewest=10, shuffles=shuffles, seed=0)
    return waves.assign(time_s=found)


# %% [markdown]
# ### Has the tissue joined the seizure?
#
# The paper calls tissue [recruited](../../docs/glossary.md#recruited) if a wavefront crosses it and
# its firing *locks* to the mean [LFP](../../docs/glossary.md#lfp). That means that cells prefer one
# [phase](../../docs/glossary.md#phase) of the voltage's cycle, such as the trough. Phases are
# angles, so the Hermans–Rasson test can say whether they are uniform. Without a wavefront the
# tissue is in the [penumbra](../../docs/glossary.md#penumbra): it receives the seizure's waves but
# does not join in.


# %%
def phases(seizure):
    """The phase of the mean LFP at 1,000 of the seizure's multiunit events."""
    mean = seizure.lfp[:, seizure.good].mean(axis=1, keepdims=True)
    voltage = bandpass(mean, seizure.fs, (1, 50))[:, 0]
    phase = np.angle(signal.hilbert(voltage), deg=True)  # 0° at a crest, ±180° in a trough
    events = np.concatenate(seizure.between(0, seizure.duration).spikes)
    chosen = np.random.default_rng(0).choice(events, 1000, replace=False)
    return phase[seizure.times.searchsorted(chosen)]


rows = {}
for name, example in examples.items():
    _, front = wavefront(example)
    _, locking = hermans_rasson(phases(example))
    kind = "penumbral"
    if front.is_wave:
        kind = "recruited" if locking < 0.05 else "unclear"
    rows[f"planted {name}"] = {"wavefront p": front.p_value, "locking p": locking, "class": kind}
pd.DataFrame.from_dict(rows, orient="index").round(3)


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For a seizure with a wavefront and one without: each electrode's slow firing rate, the times of its peaks on the array, and a histogram of the phases at which cells fire."
# Draw both seizures
def draw_slow_rates(left, right, seizure):
    (times, slow), (peaks, front) = rates(seizure, 0.25), wavefront(seizure)
    scale, xy = plt.Normalize(*np.quantile(peaks, [0.05, 0.95])), seizure.positions[seizure.good]
    for rate, peak in zip(slow.T, peaks):
        left.plot(times, rate, color=plt.cm.viridis(scale(peak)), linewidth=0.3)
    left.set(xlabel="Time (s)", ylabel="Slow rate (Hz)")
    squares = plots.array_map(right, xy, peaks, cmap="viridis", norm=scale)
    right.figure.colorbar(squares, label="Time of peak (s)")
    plots.heading_arrow(right, xy, front.direction_deg)


figure, axes = plt.subplots(2, 3, figsize=(10, 5), width_ratios=[2, 1.4, 1.4])
for (left, middle, right), (name, example) in zip(axes, examples.items()):
    draw_slow_rates(left, middle, example)
    plots.letter(left, "S4", f"Planted {name}")
    right.hist(phases(example), 18, range=(-180, 180), color="0.4")
    right.set(xlabel="Phase of the mean LFP (°)", ylabel="Events", xticks=[-180, 0, 180])
run.save(figure, "smith_seizure_classes", "synthetic")

# %% [markdown]
# S4 names the matching figure in the paper's supplement. The histograms show that firing prefers
# the trough in both of our seizures, so it is the wavefront that tells them apart. Without one,
# each electrode still has a highest peak, but the peaks make no pattern.
#
# ## A cohort, with and without echoes
#
# A method should find an echo where there is one, and *not* where there is none. So we make six
# participants with ten seizures, as in the paper, and give only four of them an echo. In S1 to S4
# the predominant IEDs run against the wavefront, and S2 has no auxiliary ones. The other two are
# controls: the IEDs of S5 run across the wavefront's path, and those of S6 run with it.

# %%
design = {  # seizures, turn from wavefront to predominant IEDs (°), share of auxiliary IEDs
    "S1": (1, 180, 0.3),
    "S2": (3, 180, 0.0),
    "S3": (1, 180, 0.2),
    "S4": (1, 180, 0.4),
    "S5": (2, 90, 0.3),
    "S6": (2, 0, 0.3),
}
if quick:
    design = {"S1": (1, 180, 0.3), "S6": (1, 0, 0.3)}

# %% [markdown]
# Predominant IEDs are planted at 200 mm/s and auxiliary ones at 350, with the same waveform and
# firing. A seizure's two modes share one speed.
#
# The next two cells make the recordings and measure them. For each seizure, `seizures` then holds
# three things: the wavefront's direction, a wave table of that participant's IEDs, and one of the
# seizure's discharges. S2.3 is the third seizure of S2. We first check the detection against what
# was planted.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to measure a participant's IEDs, and a seizure
def with_modes(waves):
    waves = waves[waves.is_wave]
    fit = sw.bimodality(waves.direction_deg)
    return waves.assign(mode=np.where(fit.posterior >= 0.5, *MODES), bimodal=fit.is_bimodal)


def between_seizures(k, turn, share, minutes):
    """A participant's IEDs, and the voltage and firing in the second around each."""
    direction = planned(k)[0].front_direction_deg + turn
    recording, _ = interictal_recording(minutes, direction, k, opposite_share=share)
    ieds = with_modes(sw.detect_ieds(recording, shuffles=shuffles))
    clips = [recording.between(time - 0.5, time + 0.51) for time in ieds.time_s]
    voltage = np.array([np.median(clip.lfp[:500], axis=1) for clip in clips])
    events = [np.concatenate(clip.spikes) - time for clip, time in zip(clips, ieds.time_s)]
    firing = np.array([np.histogram(e, 100, (-0.5, 0.5))[0] / (96 * 0.01) for e in events])
    return ieds, {"voltage": voltage, "firing": firing}


def in_seizure(plan):
    seizure = synthetic.seizure_recording(plan)
    return wavefront(seizure)[1], discharges(seizure, shuffles)


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Measure the cohort, and compare it with what was planted
numbered = {int(name[1:]) - 1: row for name, row in design.items()}
calls = [(k, turn, share, 5 if quick else 15) for k, (_, turn, share) in numbered.items()]
interictal = dict(zip(design, run.map(between_seizures, calls)))
cohort = [truth for k, (count, *_) in numbered.items() for truth in planned(k, count)]

seizures, planted_angles, rows = {}, {}, {}
for truth, (front, waves) in zip(cohort, run.map(in_seizure, [(truth,) for truth in cohort])):
    name, ieds = f"{truth.patient}.{truth.number}", interictal[truth.patient][0]
    seizures[name] = front.direction_deg, ieds, with_modes(waves)
    first_front = next(one for one in cohort if one.patient == truth.patient).front_direction_deg
    planted_ieds = first_front + design[truth.patient][1]
    planted_angles[name] = abs(circular.wrap(planted_ieds - truth.front_direction_deg))
    near = np.abs(waves.time_s.to_numpy()[:, None] - plans.discharges(truth)[0]) < 0.03
    rows[name] = {
        "wavefront's error (°)": circular.wrap(front.direction_deg - truth.front_direction_deg),
        "discharges found (%)": 100 * near.any(axis=0).mean(),
        "false (%)": 100 * (1 - near.any(axis=1).mean()),
        "called waves (%)": 100 * waves.is_wave.mean(),
    }
pd.DataFrame(rows, dtype=float).T.round(1).rename_axis("synthetic")

# %% [markdown]
# The wavefronts are right to a degree or two, and hardly a discharge is missed. Here is S1's.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="One synthetic seizure: its mean voltage, its mean firing, a raster in which the wavefront is a slanted band, and its slow firing. Beside them, the wavefront on the array, and circular histograms of IEDs and discharges, which mostly oppose it."
# Draw the seizure of S1
figure = plt.figure(figsize=(11, 7.5))
left, right = figure.subfigures(1, 2, width_ratios=[2.5, 1])
axes = left.subplot_mosaic("A;B;C;D", sharex=True)
axes |= right.subplot_mosaic("E;F;G", per_subplot_kw={"FG": POLAR})
front, ieds, during = seizures["S1.1"]
(times, fast), peaks = rates(seizure, 0.025), wavefront(seizure)[0]
axes["A"].plot(seizure.times, seizure.lfp[:, seizure.good].mean(axis=1), "k", linewidth=0.4)
axes["B"].plot(times, fast.mean(axis=1), "k", linewidth=0.4)
axes["B"].plot(during.time_s, np.interp(during.time_s, times, fast.mean(axis=1)), ".", color=PINK)
for row, k in enumerate(np.argsort(peaks)):
    events = seizure.spikes[seizure.good[k]][::4]
    stage = np.array(["0.5", BLUE, PINK])[np.digitize(events - peaks[k], [-1, 1])]
    axes["C"].scatter(events, np.full(len(events), row), 0.6, stage, linewidths=0)
draw_slow_rates(axes["D"], axes["E"], seizure)
plots.polar_histogram(axes["G"], during.direction_deg, "0.1", 18)
for panel in "FG":
    plots.polar_histogram(axes[panel], ieds.direction_deg, GREEN, 18)
    axes[panel].axvline(np.radians(front), color=BLUE, linewidth=2)
for panel, label in zip("ABCD", ["Voltage (µV)", "Rate (Hz)", "Electrode, by peak", "Rate (Hz)"]):
    axes[panel].set(xlim=(-2, 40), ylabel=label)
titles = ["Mean voltage", "Mean firing; dots are the discharges that travel"]
titles += ["Every fourth event: within 1 s of the peak (blue), and after (pink)", "Slow firing"]
titles += ["The wavefront", "IEDs and wavefront", "With the seizure's"]
for panel, title in zip("ABCDEFG", titles):
    plots.letter(axes[panel], panel, title)
run.save(figure, "smith_recruitment", "synthetic")

# %% [markdown]
# This is our version of the paper's Figure 3, for S1. The wavefront is the slanted band in C and
# the row of peaks in D. In F and G it is the blue line, with IEDs in green and seizure discharges
# in black. Most of both run the other way.
#
# ## Do the IEDs oppose the wavefront?
#
# The paper measures the angle from the wavefront to the IEDs' median (148.9 ± 17.2°), and backs it
# with a *median test*. In the authors' code that is a *sign test*. Draw a diameter through the
# direction in question, and count the IEDs to its left. If that direction is their median, each IED
# falls to the left as a fair coin falls heads. The p-value is the chance that $n$ tosses split at
# least as unevenly as our $n$ IEDs.


# %%
def median(directions):
    return np.degrees(circ_median(np.radians(np.asarray(directions) % 360)))


def median_test(directions, expected):
    left = circular.wrap(directions - expected) > 0
    return stats.binomtest(left.sum(), len(left)).pvalue


# %% [markdown]
# In the toy the wavefront heads for 0°. `angle_deg` turns the IEDs away from it, and `n_ieds` is
# their number.
#
# > **Predict.** The paper's claim is that IEDs run *against* the wavefront. At which angle, from 0°
# > to 180°, will the test give its smallest p-value? What will it say at exactly 180°?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: the median test, as IEDs turn away from the wavefront
def sign_test(angle_deg=149, n_ieds=1400):
    """IED directions about the wavefront's diameter, and how many lie to its left and right."""
    directions = circular.wrap(np.random.default_rng(0).normal(angle_deg, 25, n_ieds))
    figure, axes = plt.subplot_mosaic("AB", figsize=(7, 3.2), per_subplot_kw={"A": POLAR})
    plots.polar_histogram(axes["A"], directions, GREEN, 18)
    figure.suptitle("IEDs (green) and the wavefront (blue)")
    axes["A"].axvline(0, color=BLUE, linewidth=3)
    axes["A"].axvline(np.pi, color=BLUE, linestyle=":")
    counts = [np.sum(directions > 0), np.sum(directions <= 0)]
    bars = axes["B"].bar(["left (above)", "right (below)"], counts, 0.6, color=GREEN)
    axes["B"].bar_label(bars)
    p = median_test(directions, 0)
    axes["B"].set_title("p < 0.001" if p < 0.001 else f"p = {p:.3f}")
    axes["B"].set(xlabel="Side of the diameter", ylabel="IEDs", ylim=(0, 1.1 * n_ieds))
    return plots.stamp(figure, "synthetic data")


play(sign_test, angle_deg=[0, 5, 10, 45, 90, 149, 170, 175, 180], n_ieds=[20, 100, 400, 1400])

# %% [markdown]
# The test is surest at 90°, where all the IEDs lie on one side. With 1,400 of them it rejects at
# the paper's 149°, but also at a mere 10°. And a diameter has two ends, so IEDs *exactly* opposite
# the wavefront split evenly about it, just as do IEDs that run with it. At 180° the test finds
# nothing.
#
# Now the [cohort](../../docs/glossary.md#cohort). We set the median test beside the angle, and add
# the three measures of the last chapter, which compare the IEDs with the seizure's discharges.
#
# > **Predict.** Which columns will tell S1 to S4 from *both* controls, S5 and S6?

# %%
uniform = np.arange(0.5, 360)  # one direction for each degree
rows = {}
for name, (front, ieds, during) in seizures.items():
    between, within = ieds.direction_deg, during.direction_deg
    rows[name] = {
        "IEDs from wavefront (°)": abs(circular.wrap(median(between) - front)),
        "planted (°)": planted_angles[name],
        "median test p": median_test(between, front),
        "IEDs from discharges (°)": abs(circular.wrap(median(between) - median(within))),
        "Watson–Williams p": watson_williams(between, within)[1],
        "divergence (bits)": divergence(within, between),
        "from uniform (bits)": divergence(within, uniform),
    }
table = pd.DataFrame(rows).T.rename_axis("synthetic")
table.round(3)


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For each synthetic seizure, circular histograms of its discharges and of the IEDs, measured from the wavefront. Below, their medians and SDs, from the wavefront and from the discharges."
# Draw every seizure, with directions measured from its wavefront
def draw_summary(ax, x, directions, color):
    """Median ± circular SD, on an axis from −90° to 270°."""
    centre, spread = (median(directions) + 90) % 360 - 90, stats.circstd(directions, 360)
    ax.errorbar(x, centre, spread, fmt="o", color=color, markersize=4)


figure = plt.figure(figsize=(11, 7.5))
top, bottom = figure.subfigures(2, height_ratios=[1.7, 1])
roses = top.subplots(1 if quick else 2, 2 if quick else 5, subplot_kw=POLAR).flat
left, right = bottom.subplots(1, 2)
for x, (ax, (name, (front, ieds, during))) in enumerate(zip(roses, seizures.items())):
    for waves, color, shift in [(during, "0.1", -0.15), (ieds, GREEN, 0.15)]:
        plots.polar_histogram(ax, circular.wrap(waves.direction_deg - front), color, 18)
        draw_summary(left, x + shift, waves.direction_deg - front, color)
    ax.axvline(0, color=BLUE, linewidth=2)
    bits = table.loc[name, "divergence (bits)"]
    plots.letter(ax, "ABCDEF"[int(name[1]) - 1], f"{name}: {bits:.2f} bits")
    draw_summary(right, x, ieds.direction_deg - median(during.direction_deg), GREEN)
for ax, panel, origin, color in [(left, "G", "wavefront", BLUE), (right, "H", "discharges", "k")]:
    ax.axhline(0, color=color)
    ax.set_xticks(range(len(seizures)), list(seizures))
    ax.set(xlabel="Seizure", ylabel=f"From the {origin} (°)", yticks=range(-90, 271, 90))
    plots.letter(ax, panel, "Median ± SD")
run.save(figure, "smith_against_seizure", "synthetic")

# %% [markdown]
# This is our version of the paper's Figure 4, in the same colours as before, with every direction
# measured from the wavefront's. Both columns of angles tell echoes from controls. But the first can
# miss the planted angle by 20° or so, where a large auxiliary mode pulls the median aside.
#
# The median test does not tell echoes from controls. It rejects for S5, whose IEDs run across the
# wavefront's path, and misses most of the true echoes. It is the angle that carries the paper's
# claim, not this test. Watson–Williams rejects for the controls, but can reject for an echo too.
#
# The divergence needs care as well. It punishes a seizure for going where IEDs seldom do, so narrow
# IEDs can cost more bits than a uniform guess even when they point the right way. And S6 shares the
# seizures' *axis*, which keeps its divergence well below that of S5, and as low as a true echo's.
# (A quick run has only S1 and S6.)
#
# ## Are the two modes different events?
#
# If the two modes of IEDs were separate populations, their waveforms or firing might differ. But a
# waveform has hundreds of samples, and testing each would find something by chance.
#
# A *cluster permutation test* allows for that. It makes a t-test at every sample. Neighbouring
# samples with p < 0.05, and a difference of one sign, form a *cluster*, and the statistic is the
# largest cluster's total:
#
# $$M = \max_\text{clusters} \Big| \sum_{\text{samples } s \text{ in it}} t_s \Big| .$$
#
# Here $t_s$ is the t statistic at sample $s$. The test then deals the events out to the two groups
# afresh, and asks how often $M$ is as large. Try it on two groups of pure noise, and again with a
# bump planted in one.

# %%
toy_rng = np.random.default_rng(0)
first, second = toy_rng.normal(size=(2, 30, 200))  # each is 30 events × 200 samples
bump = np.zeros(200)
bump[90:110] = 0.8

for name, group in {"Noise alone": second, "With a bump": second + bump}.items():
    each = stats.ttest_ind(first, group).pvalue
    p = cluster_test(first, group)
    print(f"{name}: {np.sum(each < 0.05)} of 200 t-tests reject; cluster test p = {p:.3f}")

# %% [markdown]
# About one t-test in twenty rejects for noise alone. Those flukes are scattered, so the cluster
# test is not fooled, and it still finds the bump.
#
# From here on we keep the participants whose IEDs are bimodal (a quick run keeps both of its own).
# `sets` holds their wave tables, with a column `mode`: a name such as S1 is for IEDs, and S1.1 for
# a seizure. `curves` holds the voltage and the firing around each IED, pooled over the array.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Gather the bimodal participants' IEDs and seizures
bimodal = {name: ieds for name, (ieds, _) in interictal.items() if ieds.bimodal.all() or quick}
sets = bimodal | {name: during for name, (*_, during) in seizures.items() if name[:2] in bimodal}
sets = dict(sorted(sets.items()))
curves = {name: interictal[name][1] for name in bimodal}

# %% [markdown]
# We compare the modes' shares by the paper's test of proportions (too bold, as
# [we saw](interictal_waves.ipynb)), and their speeds by the *Mann–Whitney test*, which is
# Kruskal–Wallis for two groups.
#
# > **Predict.** We planted the two modes of IEDs with different speeds, but the same waveform and
# > firing. Which of the last three columns will have small p-values?

# %%
rows = {}
for name, waves in sets.items():
    main = (waves["mode"] == "predominant").to_numpy()
    rows[name] = {
        "bimodal": waves.bimodal.all(),
        "predominant share": main.mean(),
        "shares p": proportions_chisquare([main.sum(), (~main).sum()], len(main))[1],
        "speed p": stats.mannwhitneyu(waves.speed_mm_s[main], waves.speed_mm_s[~main]).pvalue,
    }
    if name in curves:  # IEDs only
        for label, curve in curves[name].items():
            rows[name][f"{label} p"] = cluster_test(curve[main], curve[~main])
modes = pd.DataFrame.from_dict(rows, orient="index").loc[list(sets)]
modes.round(3).astype(object).fillna("").rename_axis("synthetic")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The two modes in synthetic data: circular histograms for the IEDs and a seizure of S1, the mean waveform and firing of each mode, and each mode's speeds and direction in every participant and seizure."
# Draw the two modes
figure, axes = plt.subplot_mosaic("ABCD;EEEE;FFFF", figsize=(11, 7.5), per_subplot_kw={"AB": POLAR})
for k, (mode, color) in enumerate(MODES.items()):
    for panel, name in {"A": "S1", "B": "S1.1"}.items():
        angles = np.radians(sets[name].direction_deg[sets[name]["mode"] == mode])
        axes[panel].hist(angles, 18, range=(-np.pi, np.pi), color=color, label=str(len(angles)))
        axes[panel].set(xticks=[], yticks=[])
        axes[panel].legend(loc="upper left", bbox_to_anchor=(0.95, 1))
    for panel, curve in zip("CD", curves["S1"].values()):
        mean = curve[sets["S1"]["mode"] == mode].mean(axis=0)
        axes[panel].plot(np.linspace(-500, 500, 2 * len(mean) + 1)[1::2], mean, color=color)
    for x, (name, waves) in enumerate(sets.items()):
        turns = waves.direction_deg[waves["mode"] == mode] - seizures[f"{name[:2]}.1"][0]
        draw_summary(axes["F"], x + 0.4 * k - 0.2, turns, color)
long = pd.concat(sets, names=["set", None]).reset_index(level=0).reset_index(drop=True)
style = {"x": "set", "y": "speed_mm_s", "hue": "mode", "palette": MODES, "hue_order": list(MODES)}
sns.boxplot(long, **style, showfliers=False, ax=axes["E"]).set(xlabel="", ylabel="Speed (mm/s)")
axes["E"].legend(ncols=2, loc="lower right", bbox_to_anchor=(1, 1))
axes["C"].set(xlim=(-100, 250), xlabel="Time (ms)", ylabel="Voltage (µV)")
axes["D"].set(xlim=(-40, 40), xlabel="Time (ms)", ylabel="Firing (Hz)")
axes["F"].set(ylabel="From the first wavefront (°)", yticks=range(-90, 271, 90))
axes["F"].set_xticks(range(len(sets)), list(sets))
axes["F"].set(xlim=axes["E"].get_xlim(), xlabel="IEDs (S1) and seizures (S1.1)")
titles = ["IEDs of S1", "Discharges of S1.1", "IED waveforms", "IED firing", "Speeds", "Directions"]
for panel, title in zip("ABCDEF", titles):
    plots.letter(axes[panel], panel, title)
run.save(figure, "smith_modes", "synthetic")

# %% [markdown]
# This is our version of the paper's Figure 5; F gives medians and SDs. The paper finds that the
# modes differ in speed, but not in waveform or firing.
#
# Our IEDs differ in speed: set E beside the planted 200 and 350 mm/s. (A seizure's modes were
# planted alike, so a small p-value there is a false alarm.) But in a full run the test tells the
# IEDs' *firing* apart too, though we planted the same in both. We pooled over the array, and a
# slower wave takes longer to cross it, so its peak in D is a little lower and wider. A difference
# in speed alone can therefore show up as one in waveform or firing. Exercise 2 mends that.
#
# Does each mode of a seizure point the same way as that mode of the IEDs? Here are the p-values of
# Watson–Williams.

# %%
rows = {}
for name, (_, ieds, during) in seizures.items():
    if name in sets:
        rows[name] = {}
        for mode, within in during.groupby("mode").direction_deg:
            between = ieds.direction_deg[ieds["mode"] == mode]
            _, rows[name][f"{mode} direction p"] = watson_williams(between, within)
pd.DataFrame(rows).T.round(3).rename_axis("synthetic")

# %% [markdown]
# The controls differ, but so can a planted echo: with hundreds of events, a few degrees suffice.
#
# One more caution. Every seizure here has two planted modes, but the bimodality index need not find
# them. Here it is for S1.1, and for the same seizure with waves as bent as real ones.

# %%
bent = synthetic.seizure_recording(planned(0, difficulty=1)[0])
for name, waves in {"Half as bent": sets["S1.1"], "As bent": discharges(bent, 39)}.items():
    print(f"{name}: index {sw.bimodality(waves.direction_deg).index:+.2f}")

# %% [markdown]
# Neither is clearly above zero. A seizure that is not called bimodal may still have two modes.
#
# The paper's Figure 6 sums up its proposal in a drawing. Ours adds S1's measured modes.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="A drawing of a wavefront before and after it passes the array, with the discharges that it sends, and arrows for the measured modes of the seizure and IEDs of S1."
# Draw the proposal
figure, axes = plt.subplots(1, 3, figsize=(10, 3.5))
for ax, radius, mode, title in zip(axes, [1.5, 3.6], reversed(MODES), ["Before", "After"]):
    ax.add_patch(plt.Circle((0, 0), radius, fc=PINK + "55", ec=BLUE, linewidth=4))
    ax.add_patch(plt.Rectangle((2.2, -0.3), 0.6, 0.6, color="0.2"))
    ax.arrow(*radius * np.array([0.8, 0.6]), 0.4, 0.3, width=0.06, color=BLUE, linewidth=0)
    ax.arrow(radius, -0.7, 1.4 * np.sign(2.5 - radius), 0, width=0.1, color=MODES[mode])
    ax.text(0, 0, "onset", ha="center")
    ax.text(2.5, 0.45, "array", ha="center")
    ax.set(xlim=(-1.7, 4.4), ylim=(-2.2, 2.9), title=f"{title} the wavefront passes")
for y, name, label in [(1.3, "S1.1", "seizure discharges"), (-1.1, "S1", "IEDs")]:
    for mode, part in sets[name].groupby("mode"):
        angle = np.radians(median(part.direction_deg) - seizures["S1.1"][0])
        step = part.speed_mm_s.median() / 200 * np.array([np.cos(angle), np.sin(angle)])
        axes[2].arrow(0, y, *step, width=0.3 * len(part) / len(sets[name]), color=MODES[mode])
    axes[2].text(0, y + 0.85, label, ha="center")
axes[2].set(xlim=(-3, 3), ylim=(-2.2, 2.9), title="S1: length is speed, width is share")
for ax in axes:
    ax.set_aspect("equal")
    ax.axis("off")
run.save(figure, "smith_schematic", "synthetic")

# %% [markdown]
# The wavefront (blue) crosses the array from left to right, and the measured arrows are turned to
# match. While it is still to come, its discharges cross the array outwards (purple). Once it has
# passed they run back towards the onset (orange), for the longer part of the seizure. In the paper
# the two rows of arrows also correspond in speed. We did not plant that.
#
# ## Do the tests keep their promise?
#
# Given a [null](../../docs/glossary.md#null), data with no effect, each test should reject 5% of
# the time. For the wavefront, that means seizures whose firing has no slow hill. The median test
# gets 1,400 IEDs that run with the wavefront or against it, and a wavefront whose direction is
# known exactly or to 3°.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Try each test on data with no effect, and record the run
def false_alarms(trials):
    rng, rows = np.random.default_rng(2**20), []
    for k in range(trials):
        seizure = synthetic.firing_only(planned(1000 + k, firing="none")[0])
        walks, ieds = rng.normal(size=(40, 30)).cumsum(axis=1), rng.normal(0, 25, 1400)
        row = {
            "wavefront, where there is none": wavefront(seizure, 39, k)[1].p_value,
            "cluster permutation": cluster_test(walks[:25], walks[25:], 99, k),
            "Mann–Whitney": stats.mannwhitneyu(*np.split(rng.lognormal(size=150), [100])).pvalue,
            "median test, IEDs with the wavefront": median_test(ieds, 0),
            "the same, wavefront known to 3°": median_test(ieds, rng.normal(0, 3)),
            "median test, IEDs exactly against it": median_test(ieds + 180, 0),
        }
        rows.append(row)
    return (100 * (pd.DataFrame(rows) <= 0.05).mean()).to_frame(f"% of {trials} rejected")


rejected = run.map(false_alarms, [(20 if quick else 1000,)])[0]
run.finish(seed=0, shuffles=shuffles)
rejected.round(1)

# %% [markdown]
# The median test takes the wavefront's direction as exact, so a small error in it is enough to
# reject. Its last line is no false alarm but a miss: the very case that the paper predicts is found
# no more often than chance. And at a 5% level, one penumbral seizure in twenty gets a wavefront.
# (With the 20 trials of a quick run, these rates are only rough.)
#
# ## What this cannot show
#
# We planted the resemblance, so this shows only which measures find one where it exists. No number
# here is scored against the paper. Nor would a real echo say which came first: seizures may wear a
# path for IEDs, or both may follow one that was there before.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** Mend the median test, so that it asks what the paper claims. Return a p-value that is small
# only if *more than half* of the IEDs run against the wavefront, more than 90° from its direction
# `front_deg`.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="Wrap the angles from the front. Give stats.binomtest alternative='greater'.")
def check_against(answer):
    scatter = stats.norm.ppf((np.arange(200) + 0.5) / 200, scale=25)
    for front_deg in (0, 60, 170, -170):
        for angle, opposed in {
            180: True,
            149: True,
            -149: True,
            0: False,
            45: False,
            90: False,
        }.items():
            p = answer(circular.wrap(front_deg + angle + scatter), front_deg)
            case = f"With the front at {front_deg}° and IEDs {angle}° from it, you gave p = {p:.2g}"
            assert p < 0.001 if opposed else p > 0.2, f"{case}."


# %% tags=["exercise"]
def against_p(directions, front_deg):
    against = ...  # true or false for each IED
    return ...


check_against(against_p)


# %% [markdown]
# **2.** Undo the smear that made the two modes' firing differ. Event `k` came at `times_s[k]`, on
# the electrode at `xy[k]`, in mm from the array's centre. Given the wave's direction and speed,
# return each event's time from the wave's arrival *at its own electrode*.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="The primer's plane wave: the delay is the distance along the wave, over its speed.")
def check_unsmear(answer):
    xy = np.array([[2.0, 0.0], [0.0, 2.0], [-1.0, -1.0]])
    burst = np.array([0.003, -0.001, 0.0])
    cases = [
        (0, 200, [10, 0, -5]),
        (90, 400, [0, 5, -2.5]),
        (-135, 100, [-14.142, -14.142, 14.142]),
    ]
    for direction, speed, delay_ms in cases:
        found = answer(burst + np.array(delay_ms) / 1000, xy, direction, speed)
        assert np.shape(found) == (3,), "Return one time for each event."
        miss_ms = 1000 * np.abs(found - burst).max()
        assert miss_ms < 0.05, f"At {direction}° and {speed} mm/s a time is {miss_ms:.1f} ms out."


# %% tags=["exercise"]
def unsmear(times_s, xy, direction_deg, speed_mm_s):
    delay_s = ...  # of the wave at each electrode, after the centre
    return ...


check_unsmear(unsmear)


# %% [markdown]
# ## Summary
#
# - Firing smoothed over 250 ms shows the wavefront, and over 25 ms its discharges.
# - Measured from the wavefront, directions can be compared between seizures and between people.
# - Rejecting "the same direction" is not showing "the opposite direction". Report the angle.
# - Pooling over the array can turn a difference in speed into one in firing.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def against_p(directions, front_deg):
    against = np.abs(circular.wrap(directions - front_deg)) > 90
    return stats.binomtest(against.sum(), len(against), alternative="greater").pvalue


check_against(against_p)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def unsmear(times_s, xy, direction_deg, speed_mm_s):
    angle = np.radians(direction_deg)
    delay_s = xy @ [np.cos(angle), np.sin(angle)] / speed_mm_s
    return times_s - delay_s


check_unsmear(unsmear)
