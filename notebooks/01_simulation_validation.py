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
# # 1. Do the methods find a source that we placed?
#
# Two groups measured seizure waves with two methods, and reached different conclusions. One traced
# the waves to the moving [ictal wavefront](../docs/glossary.md#ictal-wavefront), the other to a
# [fixed source](../docs/glossary.md#fixed-source). Could the methods be to blame? In a patient
# nobody knows the right answer. So [Schlafly et al. (2022)](../docs/references.md#schlafly-2022)
# built a sheet of simulated [cortex](../docs/glossary.md#cortex), put a source in it, and marked
# both methods against the truth. We rerun their 200 simulations and draw their **Figure 1**.
#
# ![The paper's Figure 1. Rings of firing spread over a simulated sheet, both methods follow their direction, and histograms give the error, steadiness and speed of each method.](../figures/paper/figure01.png)
#
# *The answer, in the cortex model: both methods find the true direction (B, C). Group delay is the
# steadier (D), but it takes seconds to turn when the source jumps (F, H). The paper found the same.*
#
# **You will learn** why a steady answer need not be an accurate one, what a long window costs, and
# how a model of cortex makes [traveling waves](../docs/glossary.md#traveling-wave).
#
# **It assumes** [the primer](00_primer.ipynb), and that you can read $dx/dt$ as a rate of change.
#
# **It takes** about 45 minutes with the exercises. It runs in under a minute with `quick = True`,
# and in about five at full size on two cores, the first time.

# %% tags=["parameters"]
# Settings
discharge_sd = 1  # max-descent: how far below its mean a channel falls in a discharge, in SDs
delay_window_s = 10  # group delay: the length of its window, in s
around_switch_s = 5  # the interval around the switch over which DI is taken, in s
large_error_sd = 3  # how far a large error lies above the mean error, in SDs

out = ".."  # figures go to out/figures
quick = False  # True: 2 simulations of each kind, not 100
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.compendium.lesson import exercise, headlines, play, say
from seizurewaves.compendium.run import Run
from seizurewaves.waves.summary import SHORT, quartiles

run = Run("01_simulation_validation", out, quick, jobs, scheduler, settings=globals())
n_runs = 2 if quick else 100

# %% [markdown]
# ## Two hundred seizures
#
# The paper's [mean-field model](../docs/glossary.md#mean-field-model) is a sheet of 50 × 50 mm,
# whose workings are explained after the results. Raising the excitatory cells' resting voltage
# by 1.2 mV makes an [irritative zone](../docs/glossary.md#irritative-zone), which
# carries waves. A further 0.5 mV in a 5 mm patch makes the source, which starts them. An array of
# 4 × 4 electrodes, 14 mm away, records minus the [firing rate](../docs/glossary.md#firing-rate),
# since a real [LFP](../docs/glossary.md#lfp) dips when cells fire.
#
# A seizure lasts 32 s, and has its source at a random angle. In 100 runs the source stays put. In
# 100 more it *switches*: it jumps by 90° around the array at 16 s. All runs share one *lead-in*,
# the 10 s before the source comes on, and each has its own noise from time 0. A run ends with the
# last window that we analyse. `run.map` spreads the runs over the cores and keeps them on disk.


# %% tags=["shared"]
def true_direction(seed):
    return np.random.default_rng(seed).uniform(-180, 180)


def simulate_lead_in(make_scenario):
    return sw.simulate(make_scenario(0, duration=0.1, padding=(10, 0)), seed=2000)


def simulate_seizure(make_scenario, seed, lead_in, last_s=32):
    scenario = make_scenario(true_direction(seed), duration=32, padding=(10, delay_window_s / 2))
    scenario = scenario.replace(duration=last_s)  # the centre of the last window analysed
    frame_times = np.arange(10, 22, 0.02) if seed in (0, 1000) else ()  # for the two examples
    return sw.simulate(scenario, seed, frame_times=frame_times, lead_in=lead_in)


def simulate_all(run, make_scenario, seeds, lead_in, last_s=32):
    calls = [(make_scenario, seed, lead_in, last_s) for seed in seeds]
    return dict(zip(seeds, run.map(simulate_seizure, calls)))


# %%
lead_in = simulate_lead_in(sw.scenarios.fixed_source)
fixed_runs = simulate_all(run, sw.scenarios.fixed_source, range(n_runs), lead_in)

search_s = max(5, delay_window_s / 2, around_switch_s / 2)  # analysed either side of the switch
seeds = range(1000, 1000 + n_runs)
switch_runs = simulate_all(run, sw.scenarios.switching_source, seeds, lead_in, 16 + search_s)
whole_switch = simulate_seizure(sw.scenarios.switching_source, 1000, lead_in)  # for the figure

# %% [markdown]
# We hand each recording to [max-descent](../docs/glossary.md#max-descent) and
# [group delay](../docs/glossary.md#group-delay), as if it came from a patient. `as_published` asks
# for the estimates of the authors' own code. We then subtract the direction in which the source
# first sends its waves, so that a perfect estimate reads 0°, or 90° after a switch.


# %% tags=["shared"]
def measure(recording, seed, first_s, last_s):
    reach_s = delay_window_s / 2 + 0.5  # half a window, and room for the filter
    part = recording.between(first_s - reach_s, last_s + reach_s)
    delay = sw.group_delay(part, window=delay_window_s, as_published=True)
    descent = sw.max_descent(recording, threshold=discharge_sd)
    waves = pd.concat([descent, delay])
    waves = waves[waves.is_wave & waves.time_s.between(first_s, last_s)]
    from_truth = circular.wrap(waves.direction_deg - true_direction(seed))
    return waves.assign(seed=seed, direction_deg=from_truth)


def measure_all(run, recordings, first_s=0, last_s=32):
    calls = [(recording, seed, first_s, last_s) for seed, recording in recordings.items()]
    return pd.concat(run.map(measure, calls), ignore_index=True)


# %%
fixed_recordings = {seed: seizure.recording() for seed, seizure in fixed_runs.items()}
switch_recordings = {seed: seizure.recording() for seed, seizure in switch_runs.items()}

fixed = measure_all(run, fixed_recordings)
switching = measure_all(run, switch_recordings, 16 - search_s, 16 + search_s)
examples = measure_all(run, {0: fixed_recordings[0], 1000: whole_switch.recording()}, -5, 37)

# %% [markdown]
# ## Four marks for each method
#
# From a fixed source, a run gives estimates $\theta_1, \dots, \theta_n$ of a true direction
# $\theta_0$. The paper marks them by their *error* and their
# [directionality index](../docs/glossary.md#directionality-index) (DI):
#
# $$\text{error} = \bar\theta - \theta_0, \qquad \mathrm{DI} = \Big|\frac{1}{n} \sum_k e^{i\theta_k}\Big| .$$
#
# $\bar\theta$ is the [mean direction](../docs/glossary.md#mean-direction). The error says whether a
# method is *accurate*, and DI only whether it is *steady*, since $\theta_0$ does not appear in it.
# A method that is always 40° wrong has a perfect DI of 1.

# %%
by_run = fixed.groupby(["method", "seed"]).direction_deg
scores = by_run.agg(error=circular.mean, di=circular.directionality_index)

# %% [markdown]
# The third mark is DI in the 5 s around the switch. Equal numbers of waves at 0° and 90° give
# $\cos 45° \approx 0.71$, so a method that jumps cleanly scores near that. One that glides scores
# higher. Here a high DI is a *fault*.
#
# The fourth is the *adjustment time*. An estimate has a *large error* if it lies further from the
# truth than that method's mean distance in the fixed-source runs, plus three standard deviations
# (SDs). We count from the first large error to the last, within 5 s of the switch.

# %%
is_around = (switching.time_s - 16).abs() <= around_switch_s / 2
around = switching[is_around].groupby(["method", "seed"]).direction_deg
shifts = around.agg(switch_di=circular.directionality_index)

usual = fixed.direction_deg.abs().groupby(fixed.method)
large_deg = usual.mean() + large_error_sd * usual.std()

truth = np.where(switching.time_s < 16, 0, 90)
off_by = np.abs(circular.wrap(switching.direction_deg - truth))
large = switching[off_by > switching.method.map(large_deg)].groupby(["method", "seed"])
span = large.time_s.max() - large.time_s.min()
shifts["adjustment"] = span.reindex(shifts.index, fill_value=0)

# %% [markdown]
# ## Figure 1
#
# > **Predict.** The source comes on at time 0. Could either method report its direction *before*
# > then?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw one seizure, and the legend
def draw_frames(axes, seizure, after_s, offsets_s):
    recording = seizure.recording()
    rate = pd.Series(-recording.lfp.mean(axis=1), recording.times)
    passing = rate.index[(rate > 15) & (rate.shift() <= 15)]  # when waves reach the array
    times = np.add.outer(passing[passing.searchsorted(after_s)].to_numpy(), offsets_s)
    for ax, time in zip(axes, times.flat):
        frame = np.abs(seizure.frame_times_s - time).argmin()
        image = plots.sheet(ax, seizure.scenario, seizure.frames_hz[frame])
        plots.stage(ax, seizure.scenario, time).set_xlabel(f"{seizure.frame_times_s[frame]:.2f} s")
    axes[0].figure.colorbar(image, ax=axes, label="Excitatory firing (Hz)", shrink=0.7)


def draw_estimates(ax, recording, waves, truth_deg):
    rate = ax.inset_axes([0, 0, 1, 0.2], sharex=ax, frameon=False, ylim=(0, 30), yticks=[0, 25])
    rate.plot(recording.times, -recording.lfp.mean(axis=1), color="0.6", linewidth=0.6)
    rate.xaxis.set_visible(False)
    rate.yaxis.tick_right()
    rate.yaxis.set_major_formatter("{x:.0f} Hz")
    ax.plot([0, 16, 16, 32], np.repeat(truth_deg, 2), color="k", linewidth=0.6)
    plots.directions(ax, waves).set_xlim(-5, 37)


dot = {"marker": "o", "linestyle": ""}
outline = {"color": "tab:red", "fillstyle": "none", "linestyle": ""}
key = [plt.Line2D([], [], color=plots.COLORS[m], label=plots.LABELS[m], **dot) for m in SHORT] + [
    plt.Line2D([], [], color="k", linewidth=0.8, label="true direction"),
    plt.Line2D([], [], color="0.6", label="firing at the array"),
    plt.Line2D([], [], marker="o", label="source", **outline),
    plt.Line2D([], [], marker="s", label="array", **outline),
    plt.Line2D([], [], color="tab:red", linestyle=":", label="irritative zone"),
]

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For a fixed source and for one that switches: four frames of firing on the sheet, both methods' directions against time, and two histograms over the simulations."
# Draw Figure 1
layout, widths = "AaBCD;bcBCD;EeFGH;fgFGH", [1, 1, 3, 1.6, 1.6]
figure, axes = plt.subplot_mosaic(layout, figsize=(12, 6.6), width_ratios=widths)
draw_frames([axes[k] for k in "Aabc"], fixed_runs[0], [11], [-0.2, -0.05, 0.1, 0.25])
draw_frames([axes[k] for k in "Eefg"], whole_switch, [12, 19], [-0.15, 0.1])
draw_estimates(axes["B"], fixed_recordings[0], examples.query("seed == 0"), [0, 0])
draw_estimates(axes["F"], whole_switch.recording(), examples.query("seed == 1000"), [0, 90])
histograms = [
    ("C", scores, "error", "Error (°)"),
    ("D", scores, "di", "DI"),
    ("G", shifts, "switch_di", "DI around the switch"),
    ("H", shifts, "adjustment", "Adjustment time (s)"),
]
look = {"hue": "method", "palette": plots.COLORS, "bins": 20, "element": "step", "legend": False}
for label, table, column, name in histograms:
    sns.histplot(table.reset_index(), x=column, ax=axes[label], **look)
    axes[label].set(xlabel=name, ylabel="Simulations")
    axes[label].locator_params(nbins=3)
titles = {"A": "50 × 50 mm", "B": "Fixed source", "E": "50 × 50 mm", "F": "Source switches"}
for label in "ABCDEFGH":
    plots.letter(axes[label], label, titles.get(label, ""))
figure.legend(handles=key, loc="outside upper center", ncols=7)
run.save(figure, "paper/figure01", "model")

# %% [markdown]
# **Figure 1.** Above, the source is fixed, and below it switches. A, B, E and F show the first run
# of each kind, with directions measured from the first true one. The histograms count all runs.
# Group delay reports directions before time 0 because each dot sits at the centre of its window.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the results
def each(values, form):
    found = values.dropna().sort_index(ascending=False)
    return " and ".join(f"{form.format(x)} for {plots.LABELS[m]}" for m, x in found.items())


median = scores.join(shifts, how="outer").groupby("method").median()
adjustment = shifts.adjustment.groupby("method").mean()
steadier, slower = plots.LABELS[median.di.idxmax()], plots.LABELS[adjustment.idxmax()]
say(
    f"In {n_runs} simulated seizures with a fixed source, the median error is "
    f"{each(median.error, '{:.2f}°')} (C), and the worst run is off by "
    f"{each(scores.error.abs().groupby('method').max(), '{:.1f}°')}. The paper's medians are "
    f"−0.09° and −0.04°. The median DI is {each(median.di, '{:.4f}')} (D), beside the paper's "
    f"median of 0.990 and mean of 0.997. The steadier method here is {steadier}. In the paper, "
    "both are accurate and group delay is the steadier."
)
say(
    f"In {n_runs} simulated seizures whose source switches, the median DI around the switch is "
    f"{each(median.switch_di, '{:.2f}')} (G), beside the paper's median of 0.75 and mean of 0.88. "
    f"The mean adjustment time is {each(adjustment, '{:.2f} s')} (H), beside the paper's 0.02 s "
    f"and 7.65 s. The slower method to follow the switch here is {slower}. The adjustment time "
    "depends on where large errors begin: here at "
    f"{each(large_deg, '{:.1f}°')}, and in the paper at 11.6° and 3.8°."
)

# %% [markdown]
# Is such accuracy more than chance? In the full run it is:
# [with the electrodes' positions shuffled](checks/electrode_shuffle.ipynb), both methods mostly
# find no wave, and miss by tens of degrees when they do.
#
# ## Against the paper
#
# A row *agrees* if our number and the paper's are within the sampling error of 100 runs. That is a
# narrow margin, so a row can *differ* and still tell the same story. The
# [scorecard](../docs/scorecard.md) has every row, and what is known about each difference.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Score the run, and show the headline numbers
centres = {"di_gd": "mean", "switch_di_gd": "mean", "adjustment_gd": "mean"}  # as the paper reports
for method, marks in scores.join(shifts, how="outer").groupby("method"):
    run.score({f"threshold_{SHORT[method]}": large_deg.get(method, np.nan)})
    for column, values in marks.items():
        name = f"{column}_{SHORT[method]}"
        run.score(quartiles(name, values, centres.get(name, "median")))
card = run.finish(fixed_seeds=[0, n_runs - 1], switching_seeds=[1000, 999 + n_runs])
headlines(
    card,
    "Direction error, max-descent: first quartile (°)",
    "Direction error, max-descent: third quartile (°)",
    "DI, max-descent: median",
    "DI around the switch, max-descent: median",
    "DI around the switch, group delay: mean",
    "Adjustment time, group delay: mean (s)",
)

# %% [markdown]
# ## What a long window costs
#
# Group delay is steady because it averages ten seconds. In the toy, made-up waves turn by
# `turn_deg` at 16 s, and each is measured with an error of about `noise_deg`. The blue line stands
# in for group delay: it is their mean direction in a window of `window_s`.
#
# > **Predict.** As the window grows, the line will get smoother. When will it start to turn: at 16
# > s, later, or earlier?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: a switch, seen through a window
def switch_in_a_window(window_s=10, noise_deg=15, turn_deg=90):
    """Noisy directions that jump at 16 s, and their mean in a sliding window, which glides."""
    times, centres = np.arange(-10, 42, 0.25) + 0.125, np.arange(0, 32.1, 0.25)
    noise = np.random.default_rng(0).normal(0, noise_deg, len(times))
    single = np.where(times < 16, 0, turn_deg) + noise
    inside = np.abs(times - centres[:, None]) < window_s / 2
    mean = circular.mean(np.where(inside, single, np.nan), axis=1)
    single, mean = (circular.wrap(angles - 45) + 45 for angles in (single, mean))
    figure, ax = plt.subplots(figsize=(7, 3))
    ax.axvspan(16 - window_s / 2, 16 + window_s / 2, color="0.92", label="window holds both")
    ax.plot([0, 16, 16, 32], [0, 0, turn_deg, turn_deg], "k", linewidth=0.8, label="truth")
    ax.plot(times, single, ".", color=plots.COLORS["max_descent"], label="single waves")
    ax.plot(centres, mean, color=plots.COLORS["group_delay"], linewidth=2, label="window's mean")
    ax.set(xlim=(0, 32), xlabel="Time (s)", ylabel="Direction (°)", yticks=range(-90, 181, 90))
    ax.set_ylim(-50 - noise_deg, turn_deg + 30 + noise_deg)
    figure.legend(loc="outside upper center", ncols=4)
    return plots.stamp(figure, "synthetic data")


play(
    switch_in_a_window,
    window_s=[1, 2, 5, 10, 20],
    noise_deg=[0, 5, 15, 30],
    turn_deg=[30, 60, 90, 135, 180],
)

# %% [markdown]
# Earlier, by half a window, and it finishes half a window late. In the grey band the line passes
# through directions in which *no wave ever travelled*. No length of window gives both a smooth line
# and a sharp step. Group delay itself turns more sharply than this plain mean (Figure 1F), since it
# stays near whichever direction fills most of its window.
#
# ## How the model makes waves
#
# Cortex has *excitatory* cells, which make their neighbours fire, and *inhibitory* cells, which
# quieten them. A mean-field model keeps only their averages. In this cartoon of one, each patch has
# an excitation $E$ and an inhibition $I$, both between 0 and 1:
#
# $$\tau_E \frac{dE}{dt} = S(a\,E_\mathrm{near} - b\,I + \text{drive}) - E, \qquad \tau_I \frac{dI}{dt} = E - I .$$
#
# Read each as "move towards a target, and take about a time $\tau$ (tau) to get there". The target
# of excitation is a [sigmoid](../docs/glossary.md#sigmoid) $S$, a soft switch from 0 to 1. It is
# pushed up by a steady *drive* and by $E_\mathrm{near}$, the mean of the patch and its neighbours,
# and down by $I$. We line up 30 patches, with numbers picked to show the idea.


# %%
def row_of_patches(source_drive=4.5, other_drive=1, tau_e_ms=10, tau_i_ms=200):
    drive = np.where(np.arange(30) < 3, source_drive, other_drive)  # three patches are the source
    excitation, inhibition, history = np.zeros(30), np.zeros(30), []
    for _ in range(2000):
        near = np.convolve(excitation, [1 / 3, 1 / 3, 1 / 3], "same")
        push = 16 * near - 20 * inhibition + drive
        target = 1 / (1 + np.exp(6 - push))  # the sigmoid: half on at a push of 6
        excitation = excitation + (target - excitation) / tau_e_ms
        inhibition = inhibition + (excitation - inhibition) / tau_i_ms
        history.append(excitation)
    return np.array(history)  # millisecond × patch


# %% [markdown]
# > **Predict.** The drive never changes. Will the source fire steadily, or in bursts? And what if
# > inhibition is as quick as excitation?

# %%
rows = {
    "Slow inhibition": row_of_patches(),
    "Quick inhibition": row_of_patches(tau_i_ms=10),
    "No source": row_of_patches(source_drive=1),
    "No drive outside the source": row_of_patches(other_drive=0),
}

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Four maps of excitation by time and patch. With slow inhibition, slanted stripes cross all the patches. With quick inhibition or no source there are none, and with no drive outside the source they die out."
# Draw the four rows
figure, axes = plt.subplots(1, 4, figsize=(10, 2.6), sharey=True)
for ax, (title, history) in zip(axes, rows.items()):
    look = {"aspect": "auto", "origin": "lower", "extent": (0, 2, 0, 30), "vmin": 0, "vmax": 1}
    image = ax.imshow(history.T, "Greys", **look)
    ax.set(title=title, xlabel="Time (s)")
axes[0].set_ylabel("Patch (source at the bottom)")
figure.colorbar(image, ax=axes, label="Excitation")
figure = plots.stamp(figure, "synthetic data")

# %% [markdown]
# In bursts. Each slanted stripe is a wave: a patch fires, and lights its neighbour before its own
# inhibition shuts it down. The other panels each take one ingredient away. A wave needs inhibition
# that comes *late*, a source to start it, and tissue that is excitable enough to carry it.
#
# The paper's model ([Steyn-Ross et al. 2013](../docs/references.md#steyn-ross-2013)) is the same
# idea in real units. Each square millimetre holds an excitatory population $e$ and an inhibitory
# one $i$. Each has a mean voltage $V$, which sets its firing rate $Q$:
#
# $$\tau \frac{dV}{dt} = \underbrace{V_\mathrm{rest} + \Delta V - V}_\text{leak towards rest} + \underbrace{\rho_e \psi_e \Phi_e}_\text{excitation} + \underbrace{\rho_i \psi_i \Phi_i}_\text{inhibition} + \underbrace{D \nabla^2 V}_\text{neighbours}, \qquad Q = Q_\mathrm{max}\, S(V).$$
#
# The drive is the shift $\Delta V$ of the resting voltage. Each input $\Phi$ follows the firing
# nearby with a lag, about three times longer for inhibition, and is weighted by its synapses'
# strength $\rho\psi$. Voltage also leaks between neighbours through
# [gap junctions](../docs/glossary.md#gap-junction) of strength $D$. Firing releases potassium,
# which slowly raises $\Delta V$ and lowers $D$. `seizurewaves.cortex.equations` has every equation.
#
# ## What this cannot show
#
# The sheet is flat and uniform, its electrodes are perfect, and its waves are regular and slow.
# Success here shows that the methods work on such waves, not how accurate they are in a patient.

# %%
median_speed = fixed.groupby("method").speed_mm_s.median()

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
say(
    f"From the fixed source, the waves' median speed is {each(median_speed, '{:.0f} mm/s')}. "
    "The primer's human waves travelled at some 200 mm/s."
)

# %% [markdown]
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** Mark a method yourself. Given its estimates and the truth, in degrees, return its *miss*,
# the median distance of an estimate from the truth, and its DI. This time the truth need not be 0°.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="circular.wrap puts a difference within ±180°. The miss ignores its sign.")
def check_marks(answer):
    cases = [([50, 50, 50], 10, 40, 1), ([170, -170], 180, 10, 0.985), ([0, 0, 90], 0, 0, 0.745)]
    for angles, truth_deg, miss_deg, di in cases:
        found_miss, found_di = answer(np.array(angles, dtype=float), truth_deg)
        assert abs(found_miss - miss_deg) < 0.1, f"{angles} miss {truth_deg}° by {miss_deg}°."
        assert abs(found_di - di) < 0.01, f"The DI of {angles} is {di}."


# %% tags=["exercise"]
def miss_and_di(direction_deg, truth_deg):
    miss_deg = ...
    di = ...
    return miss_deg, di


check_marks(miss_and_di)


# %% [markdown]
# **2.** Only a handful of waves fall in the 5 s around the switch, and they may not split evenly.
# Return the DI of a perfect method that sees `before` waves at 0° and `after` waves at `turn_deg`.
# Then try 3 and 2 waves at 90°, and 3 and 1. Could that explain the pink spread in Figure 1G?


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="Add a unit vector for each wave, and divide the length by the number of waves.")
def check_jump(answer):
    for before, after, turn, di in [(2, 2, 90, 0.707), (4, 3, 90, 0.714), (1, 3, 180, 0.5)]:
        found = answer(before, after, turn)
        assert abs(found - di) < 0.002, f"{before} at 0° and {after} at {turn}° have a DI of {di}."


# %% tags=["exercise"]
def jump_di(before, after, turn_deg):
    return ...


check_jump(jump_di)


# %% [markdown]
# **3.** How fast is the cartoon's wave? `history` has a row for each millisecond and a column for
# each patch, and the patches are 1 mm apart. Find when patches 10 and 20 first rise above 0.5, and
# return the speed in mm/s. Then try it on `row_of_patches(other_drive=2)`: does more excitable
# tissue carry a faster wave?


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 3
@exercise(hint="argmax of an array of True and False gives the place of the first True.")
def check_speed(answer):
    for speed in (40, 125):
        since = np.arange(2000)[:, None] - 20 - 1000 * np.arange(30) / speed
        bursts = 0.8 * ((since >= 0) & (since < 50)) + 1.0 * ((since >= 900) & (since < 950))
        bursts[:, 20] = np.minimum(bursts[:, 20], 0.8)  # so the highest value is no guide
        found = answer(bursts)
        assert abs(found / speed - 1) < 0.03, f"A wave planted at {speed} mm/s gave {found:.3g}."


# %% tags=["exercise"]
def wave_speed(history):
    at_10_ms = ...
    at_20_ms = ...
    return ...


check_speed(wave_speed)


# %% [markdown]
# ## Summary
#
# These hold for the full run, at the paper's thresholds. All of its data are simulated.
#
# - Both methods find the direction of a fixed source, and group delay is the steadier. When the
#   source switches, max-descent follows at once and group delay takes seconds. This supports the
#   paper's conclusion that the two are accurate, and trade noise against speed.
# - Not every number agrees. Our estimates are steadier than the paper's. Group delay's threshold of
#   large errors is higher than the paper's, and its adjustment time shorter.
# - A nearby change of direction is therefore one reason why the methods can disagree.
#
# Do they disagree in patients? That is [the next chapter](02_method_comparison.ipynb).

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def miss_and_di(direction_deg, truth_deg):
    miss_deg = np.median(np.abs(circular.wrap(direction_deg - truth_deg)))
    di = circular.directionality_index(direction_deg)  # the truth plays no part
    return miss_deg, di


check_marks(miss_and_di)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def jump_di(before, after, turn_deg):
    total = before + after * np.exp(1j * np.radians(turn_deg))
    return abs(total) / (before + after)


check_jump(jump_di)
print(f"3 and 2: {jump_di(3, 2, 90):.2f}; 3 and 1: {jump_di(3, 1, 90):.2f}.")
print("An uneven split spreads the DI even when no estimate has any error.")


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 3
def wave_speed(history):
    at_10_ms = np.argmax(history[:, 10] > 0.5)
    at_20_ms = np.argmax(history[:, 20] > 0.5)
    return 10 / ((at_20_ms - at_10_ms) / 1000)


check_speed(wave_speed)
for drive in (1, 2):
    print(f"Drive {drive}: {wave_speed(row_of_patches(other_drive=drive)):.0f} mm/s")
