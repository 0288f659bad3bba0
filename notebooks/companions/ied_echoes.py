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
# # Smith 2022: do the discharges between seizures echo the seizures?
#
# The central claim of [Smith et al. (2022)](../../docs/references.md#smith-2022), here "the paper",
# is that the [discharges](../../docs/glossary.md#discharge) between seizures
# ([IEDs](../../docs/glossary.md#ied)) travel the same way as those *in* the same person's seizures,
# and against the slow [ictal wavefront](../../docs/glossary.md#ictal-wavefront). We try the first
# half on one real patient. Then we follow the paper's Figures 3 to 6 on synthetic data, to see
# which of its measures can tell an echo from its absence.
#
# ![Four circular histograms. Each shows the seizure discharges of participant 2 in black, under the IEDs of one of four people in green. All lean towards the upper left.](../../figures/smith_real_echo_strangers.png)
#
# *The answer, from human data: if the files share their axes, this patient's IEDs (green) lean the
# way of the seizures (black). But so do three other people's, so that shows no echo.*
#
# **You will learn** to compare two sets of directions; to ask how good a match chance would give;
# and to find a wavefront and its discharges from firing.
#
# **It assumes** [the last chapter](interictal_waves.ipynb), and
# [chapter 3](../03_wavefront_detection.ipynb) for the wavefront.
#
# **It takes** about 90 minutes with the exercises. It runs in about half a minute with
# `quick = True`, and in two or three at full size.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = "../.."
quick = False  # True: two participants, shorter recordings and fewer null trials
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
from operator import call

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
from seizurewaves.compendium.lesson import exercise, play, say
from seizurewaves.compendium.run import Run
from seizurewaves.datasets import plans, synthetic
from seizurewaves.datasets.examples import ied_directions, seizure_directions
from seizurewaves.datasets.interictal import interictal_recording
from seizurewaves.filters import bandpass
from seizurewaves.resampling import cluster_test
from seizurewaves.waves.lad import fit_lad
from seizurewaves.waves.max_descent import refined_minimum

run = Run("ied_echoes", out, quick, jobs, scheduler)
shuffles = 99 if quick else 199  # for each discharge; the paper takes 1,000
GREEN, BLUE, PINK, POLAR = plots.COLORS["ied"], "#2b7bba", "#e58bb4", {"projection": "polar"}
MODES = {"predominant": "#e08214", "auxiliary": "#8073ac"}
KEY = {"IEDs": GREEN, "seizure discharges": "0.3"}


def legend(figure, colors):
    handles = [plt.Rectangle((0, 0), 1, 1, color=color) for color in colors.values()]
    figure.legend(handles, list(colors), loc="outside lower center", ncols=len(colors))


# %% [markdown]
# ## Three ways to compare directions
#
# 1. The **angle between the medians**. A median has the least total angle to all the directions.
#
# 2. The **Watson–Williams test** asks whether two mean directions are equal, so a *small* p-value
# speaks against an echo. Like the paper, we find it by dealing the labels "seizure" and "IED" out
# afresh 1,000 times.
#
# 3. The **Kullback–Leibler divergence** compares whole histograms. It is the cost, in bits, of
# using the IEDs to forecast a seizure's directions, and is 0 for a perfect match:
#
# $$\text{divergence} = \sum_b p_b \log_2 \frac{p_b}{q_b} .$$
#
# Here $p_b$ is the share of seizure discharges in bin $b$ of 18, and $q_b$ the share of IEDs. A
# forecast is of use only if it beats a uniform guess, so we give that divergence too.


# %%
def median(directions):
    radians = np.radians(np.asarray(directions) % 360)
    return float(circular.wrap(np.degrees(circ_median(radians))))


def angle_between(during, between):
    """From the median during a seizure to the median between seizures, in degrees."""
    return float(circular.wrap(median(between) - median(during)))


uniform = np.arange(0.5, 360)  # one direction for each degree


def compare(during, between):
    return {
        "IEDs from discharges (°)": angle_between(during, between),
        "Watson–Williams p": watson_williams(during, between)[1],
        "divergence (bits)": divergence(during, between),
        "from uniform (bits)": divergence(during, uniform),
    }


# %% [markdown]
# In the toy a seizure's directions have a standard deviation (SD) of 40°. `ied_spread_deg` is the
# SD of the IEDs, and `turn_deg` turns them away from the seizure.
#
# > **Predict.** Let the IEDs point exactly the seizure's way, and make them ever narrower. Does the
# > divergence fall or rise?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: IEDs as a forecast of a seizure's directions
def forecast(ied_spread_deg=40, turn_deg=0):
    """Histograms of a seizure's directions and of IEDs, and the divergence beside a uniform one."""
    during = circular.wrap(np.random.default_rng(0).normal(120, 40, 300))
    between = circular.wrap(np.random.default_rng(1).normal(120 + turn_deg, ied_spread_deg, 1200))
    bits = [divergence(during, guess) for guess in (between, uniform)]
    figure, axes = plt.subplot_mosaic("AB", figsize=(7, 3.2), per_subplot_kw={"A": POLAR})
    plots.polar_histogram(axes["A"], during, "0.1", 18)
    plots.polar_histogram(axes["A"], between, GREEN, 18)
    figure.suptitle("A seizure (black) and IEDs (green)")
    bars = axes["B"].bar(["the IEDs", "a uniform guess"], bits, 0.6, color=[GREEN, "0.6"])
    axes["B"].bar_label(bars, fmt="%.2f")
    axes["B"].set(xlabel="Forecast", ylabel="Divergence (bits)", ylim=(0, 9))
    return plots.stamp(figure, "synthetic data")


play(forecast, ied_spread_deg=[5, 10, 15, 20, 40, 60, 80, 120, 160], turn_deg=range(0, 181, 15))

# %% [markdown]
# It rises, until the IEDs are a worse forecast than none, though their median is still right. The
# divergence punishes a confident forecast each time that the seizure goes where IEDs seldom do.
#
# ## One real patient
#
# The paper's participant 2, P2, is also in
# [Liou et al. (2017)](../../docs/references.md#liou-2017), whose files give the direction of each
# discharge in three seizures. **Smith's P2 is the P5 of
# [Schlafly et al. (2022)](../../docs/references.md#schlafly-2022)**, and of our table of seizures;
# Smith's own P5 is someone else. We infer that from the papers' tables of patients, and use Smith's
# numbers here. Of the six estimates that Liou et al. give, we take `avg-L1`, which fits voltage by
# least absolute deviation, as the paper does.
#
# **One thing is unconfirmed: that the two files use the same axes.** Neither says how the array was
# laid out. If one is turned or mirrored against the other, every comparison of directions below is
# void.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Read the real directions, or say why not
try:
    people = {name: ied_directions(name) for name in ["P1", "P2", "P4", "P5"]}
    waves = seizure_directions().query("is_wave")
except ConnectionError as error:
    people, seizures, estimates = {}, {}, {}
    print("Skipped: the real directions could not be had, so only synthetic ones are used.", error)
else:
    own = waves.query("patient == 'P5' and method == 'avg-L1'")
    ieds, pooled = people["P2"], own.direction_deg
    seizures = {f"Seizure {name[-1]}": rows for name, rows in own.groupby("seizure")}
    estimates = dict(list(waves.query("patient == 'P5'").groupby(["method", "seizure"])))

# %%
rows = {}
for name, seizure in seizures.items():
    rows[name] = compare(seizure.direction_deg, ieds)
    rows[name]["bimodality index"] = sw.bimodality(seizure.direction_deg).index
table = pd.DataFrame.from_dict(rows, orient="index")

# The same for all six estimators, in each seizure
angles = [abs(angle_between(one.direction_deg, ieds)) for one in estimates.values()]
two_modes = [sw.bimodality(one.direction_deg).is_bimodal for one in estimates.values()]
table.round(3)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For each of three seizures, a circular histogram of its discharges under that of the IEDs, and its directions against time. On the right, the angles between their medians."
# Draw each seizure beside the IEDs
if seizures:
    layout = {"figsize": (11, 5.6), "per_subplot_kw": {"abc": {"projection": "polar"}}}
    figure, axes = plt.subplot_mosaic("abcH;defH", **layout)
    spread = np.degrees(stats.circstd(np.radians(ieds)))
    for (name, rows), top, bottom in zip(seizures.items(), "abc", "def"):
        plots.polar_histogram(axes[top], rows.direction_deg, "0.1", 18)
        plots.polar_histogram(axes[top], ieds, GREEN, 18)
        bits = table.loc[name, "divergence (bits)"]
        plots.letter(axes[top], "S5" if top == "a" else "", f"{name}: {bits:.2f} bits")
        axes[bottom].plot(rows.time_s, rows.direction_deg, "k.", markersize=2)
        axes[bottom].axhline(median(ieds), color=GREEN)
        plots.angle_axis(axes[bottom]).set_xlabel("Time from first discharge (s)")
    gaps, bits = table["IEDs from discharges (°)"], table["divergence (bits)"]
    axes["H"].errorbar(["1", "2", "3"], gaps, spread, fmt="o", color=GREEN)
    axes["H"].axhline(0, color="k")
    plots.angle_axis(axes["H"], "IEDs from the seizure's median (°)").margins(x=0.3)
    plots.letter(axes["H"], "4H", "Median ± SD").set_xlabel("Seizure")
    figure.suptitle("Smith's P2 is Schlafly's P5. That the files share their axes is unconfirmed.")
    legend(figure, {"IEDs (line: their median)": GREEN, "seizure discharges": "0.3"})
    run.save(figure, "smith_real_echo")
    plt.show()
    say(f"""In this patient's three seizures the IEDs lie {gaps.abs().mean():.0f}° from the seizure
        discharges on average, with a divergence of {bits.mean():.2f} bits, where a uniform guess
        costs {table["from uniform (bits)"].mean():.2f}. The paper's ten seizures have 23.7 ± 33.7°
        and 0.66 ± 0.56 bits. Each seizure comes round to the IEDs' median only after a while (lower
        row). Over all six estimators the angle averages {np.mean(angles):.0f}°. The paper finds no
        bimodal seizure in P2; we find {(table["bimodality index"] > 0).sum()}, but only
        {sum(two_modes)} of all {len(two_modes)} estimates is bimodal, so that verdict is not to be
        trusted.""")

# %% [markdown]
# ### What would chance give?
#
# A match impresses only if it could easily have failed, so we need a
# [null](../../docs/glossary.md#null). If IEDs had nothing to do with seizures, their histogram
# could point anywhere. So we turn it through 60 angles, and see how often it fits as well as it
# does unturned. We also try *other people's* IEDs on P2's seizures.
#
# > **Predict.** A random direction is 90° off on average. How many of three strangers' IEDs should
# > come closer to P2's seizures than P2's own?


# %%
def turning_p(during, between):
    bits = np.array([divergence(during, between + turn) for turn in range(0, 360, 6)])
    return np.mean(bits <= bits[0])


rows = {}
for name, directions in people.items():
    rows[name] = {
        "from P2's seizures (°)": angle_between(pooled, directions),
        "divergence (bits)": divergence(pooled, directions),
        "p, by turning": turning_p(pooled, directions),
    }
controls = pd.DataFrame.from_dict(rows, orient="index").rename_axis("IEDs of")
controls.round(2)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Four circular histograms of the seizure discharges of participant 2, each under the IEDs of one of four people."
# Draw P2's seizures under each person's IEDs
if seizures:
    figure, axes = plt.subplots(1, 4, figsize=(10, 3.1), subplot_kw={"polar": True})
    for ax, name in zip(axes, ["P2", "P1", "P4", "P5"]):
        plots.polar_histogram(ax, pooled, "0.1", 18)
        plots.polar_histogram(ax, people[name], GREEN, 18)
        ax.set_title("P2's own IEDs" if name == "P2" else f"A stranger's (Smith's {name})")
    figure.suptitle("The seizures of Smith's P2 (Schlafly's P5). Common axes are unconfirmed.")
    legend(figure, KEY)
    run.save(figure, "smith_real_echo_strangers")
    plt.show()
    off = controls["from P2's seizures (°)"].abs()
    say(f"""P2's own IEDs lie {off.P2:.0f}° from the pooled seizures, but {(off < off.P2).sum()} of
        the three strangers' lie nearer, and none is over {off.max():.0f}° away. P2's own give the
        smallest divergence, but their histogram is broad, and
        {controls.loc["P2", "p, by turning"]:.0%} of all turns fit as well. The match is what the
        paper predicts, but alone it is no evidence of an echo.""")

# %% [markdown]
# That everyone's IEDs lean one way may be luck, or arrays implanted in a like orientation, or a
# bias that the measurements share. These files cannot tell which.
#
# ## A wavefront and its discharges
#
# The files hold no wavefront, so **from here on everything is
# [synthetic](../../docs/glossary.md#synthetic-data)**, and tests the method and not the claim. We
# [plant](../../docs/glossary.md#planted) one seizure with a wavefront and one without. Their
# discharges are half as bent as real ones.
#
# The paper turns each electrode's [multiunit events](../../docs/glossary.md#multiunit-events) into
# a rate, by smoothing them with a Gaussian. With an SD of 250 ms the bursts blur into one hill,
# whose peak is the **wavefront's** arrival. We fit a plane to those peaks, as we did for an IED.


# %%
def planned(k, seizures=1, firing="front", difficulty=0.5):
    return plans.plan_patient(f"S{k + 1}", seizures, "wavefront", firing, k, difficulty=difficulty)


plan = planned(0)[0]
seizure = synthetic.seizure_recording(plan)
without = synthetic.seizure_recording(planned(0, firing="none")[0])
examples = {"with a wavefront": seizure, "without": without}


# %%
def rates(seizure, width_s):
    """Times, and each good electrode's firing in Hz under a Gaussian of SD `width_s`."""
    step = width_s / 5  # so the bell's SD is five bins
    edges = np.arange(seizure.start, seizure.stop, step)
    counts = np.array([np.histogram(seizure.spikes[c], edges)[0] for c in seizure.good])
    return edges[1:] - step / 2, ndimage.gaussian_filter1d(counts / step, 5).T


def wavefront(seizure, shuffles=1000, seed=0):
    """The time of each electrode's peak, and the plane through them (it needs 10 electrodes)."""
    times, slow = rates(seizure, 0.25)
    peaks = times[slow.argmax(axis=0)]
    return peaks, fit_lad([(seizure.good, peaks)], seizure.positions, 10, shuffles, seed).iloc[0]


# %% [markdown]
# With an SD of $\sigma$ = 25 ms, each peak of the array's mean rate is a **seizure discharge**. The
# paper gives no threshold. We ask that a peak rise 4 SDs above its surroundings, where $n$
# electrodes that fire at random at the slow rate $r$ have a variance of
# $r / (2 \sqrt\pi \, \sigma n)$. A discharge's direction is then measured as an IED's is, from the
# voltage minima within 50 ms.


# %%
def discharge_times(seizure):
    times, fast = rates(seizure, 0.025)
    mean = fast.mean(axis=1)
    slow = ndimage.gaussian_filter1d(mean, 50)  # 50 bins are 250 ms
    noise = np.sqrt(slow / (2 * np.sqrt(np.pi) * 0.025 * len(seizure.good)))
    peaks, _ = signal.find_peaks(mean, prominence=4 * noise)
    found = times[peaks]
    return found[(found > 0) & (found < seizure.duration)]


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
# The paper calls tissue [recruited](../../docs/glossary.md#recruited) if a wavefront crosses it and
# its firing *locks* to one [phase](../../docs/glossary.md#phase) of the mean
# [LFP](../../docs/glossary.md#lfp). Tissue with neither is in the
# [penumbra](../../docs/glossary.md#penumbra). Phases are angles, so the Hermans–Rasson test
# applies.


# %%
def phases(seizure):
    """The phase of the mean LFP at 1,000 of the seizure's multiunit events."""
    mean = seizure.lfp[:, seizure.good].mean(axis=1, keepdims=True)
    voltage = bandpass(mean, seizure.fs, (1, 50))[:, 0]
    phase = np.angle(signal.hilbert(voltage), deg=True)  # 0° at a crest, ±180° in a trough
    events = np.concatenate(seizure.between(0, seizure.duration).spikes)
    chosen = np.random.default_rng(0).choice(events, 1000, replace=False)
    return phase[seizure.times.searchsorted(chosen)]


front_p = {name: wavefront(example)[1].p_value for name, example in examples.items()}
locking_p = {name: hermans_rasson(phases(example))[1] for name, example in examples.items()}

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
say(f"""The wavefront's test gives p = {front_p["with a wavefront"]:.3f} where we planted one, and
    {front_p["without"]:.3f} where we did not. The firing is locked in both seizures (p ≤
    {max(locking_p.values()):.3f}). We have no unlocked seizure as a control, so this does not show
    that locking tells recruited tissue from the penumbra.""")

# %% [markdown]
# ## A cohort, with and without echoes
#
# We make six participants with ten seizures, as in the paper, and give only S1 to S4 an echo: their
# predominant IEDs run against the wavefront. The IEDs of S5 run across its path, and those of S6
# run with it. Predominant IEDs travel at 200 mm/s and auxiliary ones at 350, with the same waveform
# and firing. A seizure's two modes share one speed.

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


# %%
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


# %% [markdown]
# For each seizure, `measured` holds the wavefront's direction, and
# [wave tables](../../docs/glossary.md#wave-table) of the participant's IEDs and of the seizure's
# discharges. S2.3 is the third seizure of S2.

# %%
numbered = {int(name[1:]) - 1: row for name, row in design.items()}
calls = [(k, turn, share, 5 if quick else 15) for k, (_, turn, share) in numbered.items()]
interictal = dict(zip(design, run.map(between_seizures, calls)))
cohort = [truth for k, (count, *_) in numbered.items() for truth in planned(k, count)]

measured, rows = {}, {}
for truth, (front, waves) in zip(cohort, run.map(in_seizure, [(truth,) for truth in cohort])):
    name, ieds = f"{truth.patient}.{truth.number}", interictal[truth.patient][0]
    measured[name] = front.direction_deg, ieds, with_modes(waves)
    first_front = next(one for one in cohort if one.patient == truth.patient).front_direction_deg
    planted_ieds = first_front + design[truth.patient][1]
    near = np.abs(waves.time_s.to_numpy()[:, None] - plans.discharges(truth)[0]) < 0.03
    rows[name] = {
        "planted (°)": abs(circular.wrap(planted_ieds - truth.front_direction_deg)),
        "front_error": abs(circular.wrap(front.direction_deg - truth.front_direction_deg)),
        "found": near.any(axis=0).mean(),
        "false": 1 - near.any(axis=1).mean(),
    }
truths = pd.DataFrame(rows, dtype=float).T

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="One synthetic seizure: its mean voltage, its mean firing, a raster in which the wavefront is a slanted band, and its slow firing. Beside them, the wavefront on the array, and circular histograms of IEDs and discharges, which mostly oppose it."
# Draw the seizure of S1
figure = plt.figure(figsize=(11, 7.5))
left, right = figure.subfigures(1, 2, width_ratios=[2.5, 1])
axes = left.subplot_mosaic("A;B;C;D", sharex=True)
axes |= right.subplot_mosaic("E;F;G", per_subplot_kw={"FG": POLAR})
front, ieds, during = measured["S1.1"]
(times, fast), peaks = rates(seizure, 0.025), wavefront(seizure)[0]
axes["A"].plot(seizure.times, seizure.lfp[:, seizure.good].mean(axis=1), "k", linewidth=0.4)
axes["B"].plot(times, fast.mean(axis=1), "k", linewidth=0.4)
axes["B"].plot(during.time_s, np.interp(during.time_s, times, fast.mean(axis=1)), ".", color="C3")
for row, k in enumerate(np.argsort(peaks)):
    events = seizure.spikes[seizure.good[k]][::4]
    stage = np.array(["0.5", BLUE, PINK])[np.digitize(events - peaks[k], [-1, 1])]
    axes["C"].scatter(events, np.full(len(events), row), 0.6, stage, linewidths=0)
scale, xy = plt.Normalize(*np.quantile(peaks, [0.05, 0.95])), seizure.positions[seizure.good]
times, slow = rates(seizure, 0.25)
for rate, peak in zip(slow.T, peaks):
    axes["D"].plot(times, rate, color=plt.cm.viridis(scale(peak)), linewidth=0.3)
squares = plots.array_map(axes["E"], xy, peaks, cmap="viridis", norm=scale)
right.colorbar(squares, label="Time of peak (s)")
plots.heading_arrow(axes["E"], xy, front)
plots.polar_histogram(axes["G"], during.direction_deg, "0.1", 18)
for panel in "FG":
    plots.polar_histogram(axes[panel], ieds.direction_deg, GREEN, 18)
    axes[panel].axvline(np.radians(front), color=BLUE, linewidth=2)
for panel, label in zip("ABCD", ["Voltage (µV)", "Rate (Hz)", "Electrode, by peak", "Rate (Hz)"]):
    axes[panel].set(xlim=(-2, 40), ylabel=label)
axes["D"].set_xlabel("Time (s)")
titles = ["Mean voltage", "Mean firing; dots are the discharges that travel"]
titles += ["Every fourth multiunit event", "Slow firing, coloured as in E"]
titles += ["Arrow: the wavefront", "IEDs", "IEDs and discharges"]
for panel, title in zip("ABCDEFG", titles):
    plots.letter(axes[panel], panel, title)
legend(figure, {"before the wavefront": "0.6", "wavefront": BLUE, "recruited": PINK} | KEY)
run.save(figure, "smith_recruitment", "synthetic")
plt.show()
say(f"""This is the paper's Figure 3 for the synthetic S1. The wavefront is the slanted band in C,
    and most IEDs and discharges run against it (F, G), as planted. In all {len(truths)} seizures
    the wavefront is found to within {truths.front_error.max():.1f}°, and on average
    {truths.found.mean():.2%} of the planted discharges are found, with {truths.false.mean():.1%} of
    detections false.""")

# %% [markdown]
# ## Do the IEDs oppose the wavefront?
#
# The paper measures the angle from the wavefront to the IEDs' median (148.9 ± 17.2°), and backs it
# with a *median test*. In the authors' code that is a sign test: draw a diameter through the
# wavefront's direction, and ask whether IEDs fall to its left as a fair coin falls heads.


# %%
def median_test(directions, expected):
    left = circular.wrap(directions - expected) > 0
    return stats.binomtest(left.sum(), len(left)).pvalue


# %% [markdown]
# > **Predict.** In the toy the wavefront heads for 0°, and `angle_deg` turns the IEDs away from it.
# > At which angle will the test give its smallest p-value? What will it say at exactly 180°?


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
# The test is surest at 90°. A diameter has two ends, so IEDs *exactly* opposite the wavefront split
# evenly about it, and the test finds nothing. Here are all the measures for the cohort.

# %%
rows = {}
for name, (front, ieds, during) in measured.items():
    rows[name] = {
        "planted (°)": truths.loc[name, "planted (°)"],
        "IEDs from wavefront (°)": abs(circular.wrap(median(ieds.direction_deg) - front)),
        "median test p": median_test(ieds.direction_deg, front),
        **compare(during.direction_deg, ieds.direction_deg),
    }
against = pd.DataFrame(rows).T.rename_axis("synthetic")
against.round(3)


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
for x, (ax, (name, (front, ieds, during))) in enumerate(zip(roses, measured.items())):
    for waves, color, shift in [(during, "0.1", -0.15), (ieds, GREEN, 0.15)]:
        plots.polar_histogram(ax, circular.wrap(waves.direction_deg - front), color, 18)
        draw_summary(left, x + shift, waves.direction_deg - front, color)
    ax.axvline(0, color=BLUE, linewidth=2)
    bits = against.loc[name, "divergence (bits)"]
    plots.letter(ax, "ABCDEF"[int(name[1]) - 1], f"{name}: {bits:.2f} bits")
    draw_summary(right, x, ieds.direction_deg - median(during.direction_deg), GREEN)
for ax, panel, origin, color in [(left, "G", "wavefront", BLUE), (right, "H", "discharges", "k")]:
    ax.axhline(0, color=color)
    ax.set_xticks(range(len(measured)), list(measured))
    ax.set(xlabel="Seizure", ylabel=f"From the {origin} (°)", yticks=range(-90, 271, 90))
    plots.letter(ax, panel, "Median ± SD")
legend(figure, KEY | {"wavefront": BLUE})
run.save(figure, "smith_against_seizure", "synthetic")
plt.show()
is_echo = against.index.str[:2].isin(["S1", "S2", "S3", "S4"])
echo, control = against[is_echo], against[~is_echo]
angle, test, cost = "IEDs from wavefront (°)", "median test p", "divergence (bits)"
say(f"""In this synthetic version of the paper's Figure 4, the IEDs lie {echo[angle].min():.0f}° or
    more from the wavefront where we planted an echo, and at most {control[angle].max():.0f}° in the
    controls. The median test rejects in {(echo[test] < 0.05).sum()} of {len(echo)} seizures with an
    echo, and in {(control[test] < 0.05).sum()} of {len(control)} without. The divergence is up to
    {echo[cost].max():.2f} bits with an echo, and as low as {control[cost].min():.2f} without, since
    S6 shares its seizures' axis. So it is the angle that can carry the paper's claim.""")

# %% [markdown]
# ## Are the two modes different events?
#
# The paper finds that the two modes of IEDs differ in speed, by the *Mann–Whitney test* of ranks,
# but not in waveform or firing. Those are curves, so it uses a *cluster permutation test*. That
# makes a t-test at every sample, adds up $t$ over each run of samples with p < 0.05, and asks how
# often the largest total is matched when the events are dealt to the modes afresh. We keep the
# participants whose IEDs are bimodal, and also ask whether each mode of a seizure points the way of
# that mode of the IEDs.
#
# > **Predict.** We planted the two modes of IEDs with different speeds, but the same waveform and
# > firing. Which tests will give small p-values?

# %%
bimodal = {name: ieds for name, (ieds, _) in interictal.items() if ieds.bimodal.all() or quick}
sets = bimodal | {name: during for name, (*_, during) in measured.items() if name[:2] in bimodal}
sets = dict(sorted(sets.items()))
curves = {name: interictal[name][1] for name in bimodal}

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
    if name in curves:  # IEDs
        for label, curve in curves[name].items():
            rows[name][f"{label} p"] = cluster_test(curve[main], curve[~main])
    else:  # a seizure, against the participant's IEDs
        for mode, within in waves.groupby("mode").direction_deg:
            between = sets[name[:2]].groupby("mode").direction_deg.get_group(mode)
            rows[name][f"{mode} direction p"] = watson_williams(between, within)[1]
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
        axes[panel].legend(loc="upper left", bbox_to_anchor=(0.95, 1), title="Count")
    for panel, curve in zip("CD", curves["S1"].values()):
        mean = curve[sets["S1"]["mode"] == mode].mean(axis=0)
        axes[panel].plot(np.linspace(-500, 500, 2 * len(mean) + 1)[1::2], mean, color=color)
    for x, (name, waves) in enumerate(sets.items()):
        turns = waves.direction_deg[waves["mode"] == mode] - measured[f"{name[:2]}.1"][0]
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
titles = ["IEDs of S1", "Discharges of S1.1", "IED waveforms", "IED firing"]
titles += ["Speeds: median, quartiles and range without outliers", "Directions: median ± SD"]
for panel, title in zip("ABCDEF", titles):
    plots.letter(axes[panel], panel, title)
run.save(figure, "smith_modes", "synthetic")
plt.show()
differ = (modes.loc[list(curves), ["speed p", "voltage p", "firing p"]] < 0.05).sum()
in_seizures = modes.drop(list(curves))
say(f"""This is the paper's Figure 5 on synthetic data. The two modes of IEDs differ in speed in
    {differ["speed p"]} of {len(curves)} participants, in waveform in {differ["voltage p"]} and in
    firing in {differ["firing p"]}, where we planted a difference in speed alone. Every seizure has
    two planted modes of one speed; the index finds them in {in_seizures.bimodal.sum()} of
    {len(in_seizures)}, and their speeds are called different in
    {(in_seizures["speed p"] < 0.05).sum()}.""")

# %% [markdown]
# The firing is pooled over the array, and a slower wave takes longer to cross it, so its peak in D
# is a little lower and wider. A difference in speed can thus show up as one in firing. And
# a few degrees can give a planted echo a small p-value for direction, given hundreds of events.
#
# The paper's Figure 6 sums up its proposal in a drawing, to which we add S1's modes.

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
        angle = np.radians(median(part.direction_deg) - measured["S1.1"][0])
        step = part.speed_mm_s.median() / 200 * np.array([np.cos(angle), np.sin(angle)])
        axes[2].arrow(0, y, *step, width=0.3 * len(part) / len(sets[name]), color=MODES[mode])
    axes[2].text(0, y + 0.85, label, ha="center")
axes[2].set(xlim=(-3, 3), ylim=(-2.2, 2.9), title="S1: length is speed, width is share")
for ax in axes:
    ax.set_aspect("equal")
    ax.axis("off")
legend(figure, {"wavefront": BLUE, "recruited": PINK + "55"} | MODES)
run.save(figure, "smith_schematic", "synthetic")

# %% [markdown]
# Until the wavefront arrives, its discharges cross the array outwards. Once it has passed they run
# back towards the onset, and the paper proposes that IEDs reuse both paths. S1's measured modes do,
# as planted. In the paper the two rows of arrows also correspond in speed, which we did not plant.
#
# ## Do the tests keep their promise?
#
# A test should reject 5% of cases with no effect. Watson–Williams gets IEDs and seizures with the
# same true mean. In one case the seizure *wanders*, as P2's do: each discharge keeps 0.9 of the
# last one's offset. The median test gets a wavefront whose direction is known exactly, or to 3°.


# %%
def echo_nulls(trials):
    rng, rows = np.random.default_rng(2**20), []
    for k in range(trials):
        between, steps = rng.vonmises(0, 0.6, 1200), rng.normal(size=500)
        cases = {
            "spread alike": rng.vonmises(0, 0.6, 300),
            "narrower": rng.normal(0, 1, 300),
            "narrower, wandering": signal.lfilter([np.sqrt(1 - 0.9**2)], [1, -0.9], steps)[200:],
        }
        row = {}
        for case, during in cases.items():
            groups = np.degrees(during), np.degrees(between)
            row[f"Watson–Williams, {case}"] = watson_williams(*groups, permutations=99, seed=k)[1]
        unrelated = groups[1][:300] + rng.uniform(0, 360)
        row["turning, unrelated IEDs"] = turning_p(groups[0], unrelated)
        rows.append(row)
    return pd.DataFrame(rows)


# %%
def wavefront_nulls(trials):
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
    return pd.DataFrame(rows)


trials = 20 if quick else 1000
studies = [(echo_nulls, trials), (wavefront_nulls, trials)]
p_values = pd.concat(run.map(call, studies), axis=1)  # the two run side by side
rejected = 100 * (p_values <= 0.05).mean()
rejected.round(1).to_frame(f"% of {trials} rejected")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
say(f"""In {trials} synthetic trials, Watson–Williams rejects
    {rejected["Watson–Williams, narrower, wandering"]:.0f}% of wandering seizures that match their
    IEDs, since it takes each discharge for fresh evidence. Its p-values for real seizures cannot be
    taken at face value. The median test rejects {rejected["the same, wavefront known to 3°"]:.0f}%
    of nulls when the wavefront is known only to 3°, and finds {rejected.iloc[-1]:.0f}% of IEDs that
    run exactly against it, the very case that the paper predicts.""")

# %% [markdown]
# ## Against the paper
#
# These are the rows that the real patient adds to the
# [scorecard](../../docs/glossary.md#scorecard).

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Score the results
if seizures:
    gaps, bits = table["IEDs from discharges (°)"].abs(), table["divergence (bits)"]
    run.score({"ied_seizure_angle": gaps.mean(), "ied_seizure_angle_sd": gaps.std()})
    run.score({"ied_divergence": bits.mean(), "ied_divergence_sd": bits.std()})
    run.score({"ied_bimodal_seizures_P2": (table["bimodality index"] > 0).sum()})
run.finish(seed=0, estimator="avg-L1", shuffles=shuffles, trials=trials)

# %% [markdown]
# ## What this cannot show
#
# P2 is one of the six patients in the paper's comparison, measured by other estimators than the
# paper's, on axes that may not match. The paper cuts a seizure off where it generalises, and we
# have no such times. Nor would a real echo say which came first: seizures may wear a path for IEDs,
# or both may follow one that was there before.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** `np.median` fails on a circle: it puts the median of 170° and −170° at 0°. Write the
# circular one. Of the given directions, return the one with the least total angle to all the
# others.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="The angle between a and b is abs(circular.wrap(a - b)).")
def check_median(answer):
    cases = {
        20: [10, 20, 90],
        -10: [-60, -30, -10, 20, 100],
        178: [150, 170, 178, -170, -100],
        -160: [-100, -150, -160, 175, 120],
    }
    for expected, directions in cases.items():
        found = answer(np.array(directions, dtype=float))
        miss = abs(circular.wrap(found - expected))
        assert miss < 0.5, f"The median of {directions} is {expected}°, not {found:.0f}°."


# %% tags=["exercise"]
def my_median(directions):
    totals = [... for candidate in directions]
    return ...


check_median(my_median)


# %% [markdown]
# **2.** How many bits do the IEDs *save* over knowing nothing? Given the shares `p` of the seizure
# and `q` of the IEDs, in any number of bins, return the divergence from a uniform guess minus that
# from the IEDs.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="A uniform guess gives each bin 1 / len(p). Bits need np.log2.")
def check_saved(answer):
    cases = [
        ([0.7, 0.2, 0.1], [1 / 3] * 3, 0, "Uniform IEDs save nothing"),
        ([0.9, 0.1], [0.9, 0.1], 0.531, "A perfect forecast of 90:10 saves 0.53 bits"),
        ([0.5, 0.5], [0.9, 0.1], -0.737, "A forecast of 90:10 for 50:50 saves −0.74 bits"),
    ]
    for p, q, expected, claim in cases:
        found = answer(np.array(p), np.array(q))
        assert abs(found - expected) < 0.01, f"{claim}; you gave {found:.2f}."


# %% tags=["exercise"]
def bits_saved(p, q):
    from_uniform = ...
    from_ieds = ...
    return from_uniform - from_ieds


check_saved(bits_saved)


# %% [markdown]

# %% [markdown]
# **3.** How much evidence does a wandering seizure hold? Take each discharge's offset from the mean
# direction, and let $\rho$ be the correlation between one offset and the next. Then $n$ discharges
# are worth about $n (1 - \rho) / (1 + \rho)$ independent ones. Return that number.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 3
@exercise(hint="Wrap the offsets. Then give np.corrcoef offsets[:-1] and offsets[1:].")
def check_worth(answer):
    noise = np.random.default_rng(1).normal(0, 25, 20_000)
    for kept, heading, worth in [(0, 0, 20_000), (0.9, 0, 1053), (0.9, 180, 1053)]:
        drift = signal.lfilter([np.sqrt(1 - kept**2)], [1, -kept], noise)
        found = answer(circular.wrap(heading + drift))
        case = f"20,000 discharges around {heading}°, with ρ = {kept},"
        assert abs(found / worth - 1) < 0.2, f"{case} are worth about {worth}, not {found:.0f}."


# %% tags=["exercise"]
def independent_discharges(directions):
    offsets = ...
    rho = ...
    return len(directions) * (1 - rho) / (1 + rho)


check_worth(independent_discharges)

# %% [markdown]
# **4.** Mend the median test, so that it asks what the paper claims. Return a p-value that is small
# only if *more than half* of the IEDs run more than 90° from the wavefront's direction `front_deg`.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 4
@exercise(hint="Wrap the angles from the front. Give stats.binomtest alternative='greater'.")
def check_against(answer):
    scatter = stats.norm.ppf((np.arange(200) + 0.5) / 200, scale=25)
    for front_deg in (0, 60, 170, -170):
        for angle in (180, 149, -149, 0, 45, 90):
            p = answer(circular.wrap(front_deg + angle + scatter), front_deg)
            case = f"With the front at {front_deg}° and IEDs {angle}° from it, you gave p = {p:.2g}"
            assert p < 0.001 if abs(angle) > 90 else p > 0.2, f"{case}."


# %% tags=["exercise"]
def against_p(directions, front_deg):
    against = ...  # true or false for each IED
    return ...


check_against(against_p)

# %% [markdown]
# ## Summary
#
# - In the one real patient whom we can check, IEDs and seizure discharges lean the same way, if the
#   two files share their axes. Strangers' IEDs do too, so this neither shows an echo nor rules one
#   out.
# - That IEDs run against the wavefront is untested here. In a full run on synthetic data the
#   paper's angle tells an echo from its absence, and its median test and divergence do not.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def my_median(directions):
    totals = [np.abs(circular.wrap(directions - candidate)).sum() for candidate in directions]
    return directions[np.argmin(totals)]


check_median(my_median)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def bits_saved(p, q):
    from_uniform = np.sum(p * np.log2(p * len(p)))
    from_ieds = np.sum(p * np.log2(p / q))
    return from_uniform - from_ieds


check_saved(bits_saved)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 3
def independent_discharges(directions):
    offsets = circular.wrap(directions - circular.mean(directions))
    rho = np.corrcoef(offsets[:-1], offsets[1:])[0, 1]
    return len(directions) * (1 - rho) / (1 + rho)  # at ρ = 0.9, 300 are worth about 16


check_worth(independent_discharges)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 4
def against_p(directions, front_deg):
    against = np.abs(circular.wrap(directions - front_deg)) > 90
    return stats.binomtest(against.sum(), len(against), alternative="greater").pvalue


check_against(against_p)
