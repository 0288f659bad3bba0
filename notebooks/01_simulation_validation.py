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
# ![Rings of firing spread from a source over a simulated sheet. Beside them, the directions given by both methods follow the true one, first for a source that stays put and then for one that jumps.](../figures/figure01_examples.png)
#
# *The answer, in the cortex model: both methods (dots) find the true direction (black line). But
# when the source jumps, as in the lower row, group delay takes seconds to turn.*
#
# **You will learn** how a model of cortex makes
# [traveling waves](../docs/glossary.md#traveling-wave), why a steady answer need not be an accurate
# one, and what a long window costs.
#
# **It assumes** [the primer](00_primer.ipynb), and that you can read $dx/dt$ as a rate of change.
# It needs no patient data.
#
# **It takes** about 50 minutes with the exercises. It runs in about a minute with `quick = True`,
# and in five or ten at full size, the first time.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = ".."
quick = False  # True: 2 simulations of each kind, not 100
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import inspect

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from IPython.display import Markdown

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.compendium.lesson import exercise, headlines, play
from seizurewaves.compendium.run import Run
from seizurewaves.cortex import equations
from seizurewaves.waves.summary import SHORT, both_methods, quartiles

run = Run("01_simulation_validation", out, quick, jobs, scheduler)
n_runs = 2 if quick else 100

# %% [markdown]
# ## A wave from two rules
#
# Think of the wave that runs round a stadium. You stand up when your neighbours do, and a moment
# later you sit down again. Nobody moves sideways, yet the wave travels. Cortex has both
# ingredients. Its *excitatory* cells make their neighbours fire, and its *inhibitory* cells quieten
# them.
#
# A square millimetre holds tens of thousands of cells, too many to follow. A
# [mean-field model](../docs/glossary.md#mean-field-model) keeps only their averages. Here is its
# core idea, as a cartoon. Each patch has an excitation $E$ and an inhibition $I$, both between 0
# and 1:
#
# $$\tau_E \frac{dE}{dt} = S(a\,E_\mathrm{near} - b\,I + \text{drive}) - E, \qquad \tau_I \frac{dI}{dt} = E - I .$$
#
# Read each as "move towards a target, and take about a time $\tau$ (tau) to get there". Inhibition
# simply follows excitation. The target of excitation is a [sigmoid](../docs/glossary.md#sigmoid)
# $S$, a soft switch from 0 to 1. It is pushed up by $E_\mathrm{near}$, the mean of the patch and
# its neighbours, and down by $I$; $a$ and $b$ say how hard. The *drive* is a steady push that we
# control.
#
# We line up 30 patches, and advance them a millisecond at a time. The numbers are picked to show
# the idea, not measured.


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
# inhibition shuts it down. When the inhibition has faded, the source fires again. The other panels
# each take one ingredient away. A wave needs inhibition that comes *late*, a source to start it,
# and tissue that is excitable enough to carry it.
#
# ## The model
#
# The paper's model ([Steyn-Ross et al. 2013](../docs/references.md#steyn-ross-2013)) is the same
# idea in real units, on a sheet of 50 × 50 mm. Each square millimetre holds an excitatory
# population $e$ and an inhibitory one $i$. Each population has one mean voltage $V$, in mV, and one
# [firing rate](../docs/glossary.md#firing-rate) $Q$, in Hz. The cartoon's parts are all there.
#
# | In the cartoon | In the model |
# | --- | --- |
# | The soft switch $S$ | The firing rate is a sigmoid of the voltage |
# | Quick excitation, slow inhibition | Firing raises or lowers the voltage through *synapses*, the chemical contacts between cells. Inhibitory ones are about three times slower |
# | The neighbours, $E_\mathrm{near}$ | Excitatory firing spreads along nerve fibres. Voltage also leaks between neighbours through [gap junctions](../docs/glossary.md#gap-junction), direct electrical links |
# | The drive | A shift $\Delta V$ of the voltage at which the cells rest |
#
# One part is new. Firing releases potassium, which slowly raises $\Delta V$ and closes gap
# junctions.
#
# That is all that the chapter needs. The equations and the code are here for the curious.
#
# <details><summary>Optional: the model's equations</summary>
#
# The voltage moves towards a target, as in the cartoon, and sets the firing rate:
#
# $$\tau \frac{dV}{dt} = \underbrace{V_\mathrm{rest} + \Delta V - V}_\text{leak towards rest} + \underbrace{\rho_e \psi_e \Phi_e}_\text{excitation} + \underbrace{\rho_i \psi_i \Phi_i}_\text{inhibition} + \underbrace{D \nabla^2 V}_\text{neighbours}, \qquad Q = Q_\mathrm{max}\, S(V).$$
#
# | Symbol | Meaning |
# | --- | --- |
# | $\tau$ | The time that the voltage takes to respond, 40 ms |
# | $V_\mathrm{rest}$, $Q_\mathrm{max}$ | The resting voltage, and the highest possible firing rate |
# | $\Phi$ (capital phi) | The input that arrives through synapses |
# | $\rho$ (rho) | A synapse's strength, which is negative for inhibition |
# | $\psi$ (psi) | A weight that shrinks as $V$ nears the voltage towards which that synapse pulls |
# | $D$ | The strength of the gap junctions |
# | $\nabla^2$ (del squared) | A measure of how far the neighbours' mean lies above the patch's own value |
#
# Each input follows the firing that drives it, with a lag:
#
# $$\left(\tfrac{d}{dt} + \gamma\right)^2 \Phi = \gamma^2 \times \text{incoming spikes}.$$
#
# One bracket would mean "move towards the target, and take about $1/\gamma$". The square means
# doing that twice in a row. The rate $\gamma$ (gamma) is 170 per second for excitation and 50 for
# inhibition.
#
# Some of the incoming spikes come from other patches. Their rate is $\phi$ (small phi):
#
# $$\left[\left(\tfrac{\partial}{\partial t} + v\Lambda\right)^2 - v^2\nabla^2\right]\phi = (v\Lambda)^2 Q_e .$$
#
# This says that $\phi$ follows the excitatory firing $Q_e$ in the same way, while $\nabla^2\phi$
# passes it from neighbour to neighbour. It travels at speed $v$, and fades over a distance
# $1/\Lambda$ (lambda). $\partial/\partial t$ is the rate of change at one place.
#
# </details>

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Fetch the code of one time step
code = f"```python\n{inspect.getsource(equations.step)}```"
note = "Simulations use a compiled version. Tests hold it to this one, and this to the authors'."
Markdown(
    f"<details><summary>Optional: one step, in code</summary>\n\n{note}\n\n{code}\n\n</details>"
)

# %% [markdown]
# A healthy sheet is quiet. Raising $\Delta V$ leaves the excitatory cells
# [depolarised](../docs/glossary.md#depolarised), nearer to firing. A rise of 1.2 mV makes an
# [irritative zone](../docs/glossary.md#irritative-zone), which carries waves but does not start
# them. A further 0.5 mV in a 5 mm patch makes the source. An array of 4 × 4 electrodes, 14 mm away,
# records $-Q_e$ as its "voltage", since a real [LFP](../docs/glossary.md#lfp) dips when cells fire.
#
# > **Predict.** Take the zone away, but keep the source at its full 1.7 mV. Going by the cartoon,
# > do waves reach the array?

# %%
with_zone = sw.scenarios.fixed_source(direction_deg=0, duration=10, padding=(2, 0))
source = with_zone.sources[0]
alone = sw.scenarios.Patch(source.centre_mm, source.diameter_mm, drive_mv=1.7, start_s=0)
without_zone = with_zone.replace(zone=None, sources=(alone,))

for name, scenario in [("With", with_zone), ("Without", without_zone)]:
    firing_hz = -sw.simulate(scenario).recording().between(0, 10).lfp
    print(f"{name} the zone, firing at the array peaks at {firing_hz.max():.1f} Hz")

# %% [markdown]
# They do not. Healthy cortex will not carry them.
#
# ## One seizure of each kind
#
# Now two seizures of 32 s. In the first the source stays put. In the second it jumps by 90° around
# the array at 16 s. We hand each recording to [max-descent](../docs/glossary.md#max-descent) and
# [group delay](../docs/glossary.md#group-delay), exactly as if it came from a patient.
# `as_published` asks for the estimates of the authors' own code.

# %%
frame_times = np.arange(0, 32, 0.02)  # when to keep a picture of the whole sheet
fixed = sw.simulate(sw.scenarios.fixed_source(direction_deg=0), 0, frame_times=frame_times)
moved = sw.simulate(sw.scenarios.switching_source(direction_deg=0), 0, frame_times=frame_times)

fixed_waves = both_methods(fixed.recording(), as_published=True)
moved_waves = both_methods(moved.recording(), as_published=True)

# %% [markdown]
# > **Predict.** The source comes on at time 0. Could either method report its direction *before*
# > then?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw the sheet and the estimates
def passing(simulation, after):
    """The first time after `after` at which a wave reaches the array."""
    rate = pd.Series(-simulation.recording().lfp.mean(axis=1), simulation.recording().times)
    rising = rate.index[(rate > 15) & (rate.shift() <= 15)]
    return rising[rising > after][0]


def draw_frames(axes, simulation, times):
    for ax, time in zip(axes, times):
        frame = simulation.frames_hz[np.abs(simulation.frame_times_s - time).argmin()]
        plots.sheet(ax, simulation.scenario, frame)
        plots.stage(ax, simulation.scenario, time).set_xlabel(f"{time:.2f} s")


def draw_estimates(ax, simulation, waves, truth):
    recording, rate = simulation.recording(), ax.inset_axes([0, 0, 1, 0.25], sharex=ax)
    rate.plot(recording.times, -recording.lfp.mean(axis=1), color="0.6", linewidth=0.6)
    rate.axis("off")
    ax.plot([0, 16, 16, 32], np.repeat(truth, 2), color="k", linewidth=0.6)
    plots.directions(ax, waves).set_xlim(-5, 37)


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For a fixed source and for one that moves: four frames of firing on the sheet, and both methods' directions against time with the true direction as a line."
# Draw Figure 1A, B, E and F
figure, axes = plt.subplots(2, 5, figsize=(11, 4.6), width_ratios=[1, 1, 1, 1, 3.2])
draw_frames(axes[0, :4], fixed, passing(fixed, 10) + np.array([-0.2, -0.05, 0.1, 0.25]))
either_side = [passing(moved, 12), passing(moved, 19)]
draw_frames(axes[1, :4], moved, np.add.outer(either_side, [-0.15, 0.1]).ravel())
draw_estimates(axes[0, 4], fixed, fixed_waves, truth=[0, 0])
draw_estimates(axes[1, 4], moved, moved_waves, truth=[0, 90])
for ax, label, title in zip(axes[:, [0, 4]].flat, "ABEF", ["Fixed source", "", "Source moves", ""]):
    plots.letter(ax, label, title)
plots.method_legend(figure)
run.save(figure, "figure01_examples", "model")

# %% [markdown]
# **Figure 1A, B, E, F.** The frames show excitatory firing, darker where higher, with the source
# (circle), the array (square) and the zone (dotted). Each wave spreads as a ring and dies at the
# zone's edge. On the right, dots are estimates, the black line is the truth, and the grey trace is
# the firing rate at the array.
#
# Group delay does report directions before time 0. Each of its dots sits at the centre of a 10 s
# window, so it sees 5 s into the future.
#
# ## Accurate, or only steady?
#
# To mark the methods we need two ideas. An archer whose arrows land close together is *steady*. One
# whose arrows centre on the bull's-eye is *accurate*. For estimates $\theta_1, \dots, \theta_n$ of
# a true direction $\theta_0$, we use three numbers:
#
# $$\text{error} = \bar\theta - \theta_0, \qquad \text{miss} = \mathrm{median} |\theta_k - \theta_0|, \qquad \mathrm{DI} = \Big|\frac{1}{n} \sum_k e^{i\theta_k}\Big| .$$
#
# $\bar\theta$ is the [mean direction](../docs/glossary.md#mean-direction), and each difference is
# wrapped to ±180°. The *error* says where the estimates centre, and the *miss* how far off a
# typical one is. The [directionality index](../docs/glossary.md#directionality-index) (DI) says how
# well they agree with each other. Try all three on two made-up methods, when the truth is 0°.

# %%
rng = np.random.default_rng(0)
made_up = pd.DataFrame({"noisy": rng.normal(0, 30, 500), "biased": rng.normal(40, 2, 500)})

marks = {
    "Error (°)": made_up.apply(circular.mean),
    "Miss (°)": made_up.abs().median(),
    "DI": made_up.apply(circular.directionality_index),
}
pd.DataFrame(marks).round(2)

# %% [markdown]
# The biased method has a perfect DI, and is 40° wrong. Look again at the equations: $\theta_0$ does
# not appear in DI. That is why we can compute DI in a patient, and why it cannot tell us that we
# are right.
#
# ## A hundred seizures with a fixed source
#
# One run proves little, so we repeat it with new noise and a new angle each time. We also want a
# [null](../docs/glossary.md#null), to see what failure looks like. So each recording is analysed
# again with its electrodes' positions shuffled, which keeps every signal and destroys the
# direction.


# %%
def estimates(make_scenario, direction_deg, seed, control):
    """The waves of one simulated seizure, with directions measured from the true one."""
    recording = sw.simulate(make_scenario(direction_deg), seed).recording()
    waves = both_methods(recording, as_published=True).assign(shuffled=False)
    if control:
        places = np.random.default_rng([seed, 1]).permutation(recording.positions)
        null = both_methods(recording.replace(positions=places), as_published=True)
        waves = pd.concat([waves, null.assign(shuffled=True)])
    waves = waves.query("is_wave and 0 <= time_s <= 32")
    return waves.assign(seed=seed, direction_deg=circular.wrap(waves.direction_deg - direction_deg))


# %% [markdown]
# The last line subtracts the truth, so from here on a perfect estimate reads 0°. Next we call that
# function once for each of `n_runs` seeds: 100, or 2 in a quick run. `run.map` spreads the calls
# over the processor's cores and keeps each result on disk, so an interrupted run resumes and a
# second one is instant.


# %%
def ensemble(make_scenario, seeds, control=False):
    angles = [np.random.default_rng(seed).uniform(-180, 180) for seed in seeds]
    calls = [(make_scenario, angle, seed, control) for angle, seed in zip(angles, seeds)]
    return pd.concat(run.map(estimates, calls), ignore_index=True)


with_control = ensemble(sw.scenarios.fixed_source, range(n_runs), control=True)
steady = with_control.query("not shuffled")

# %% [markdown]
# Each run gets an error and a DI by each method. The table gives their medians over the runs.

# %%
by_run = steady.groupby(["method", "seed"]).direction_deg
scores = by_run.agg(error=circular.mean, di=circular.directionality_index)

medians = scores.groupby("method").median()
medians.rename(index=plots.LABELS, columns={"error": "Error (°)", "di": "DI"}).round(4)

# %% [markdown]
# An error near 0 looks like a triumph. But errors have a sign, so blind guesses would also have a
# median near 0. The fairer measure is the miss, beside that of the null.

# %%
distance = with_control.direction_deg.abs()
miss = distance.groupby([with_control.shuffled, with_control.method]).median()

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Record the finding, and lay out the table
miss = miss.unstack().reindex(index=[False, True], columns=list(SHORT))
md, gd = miss.max_descent, miss.group_delay
run.finding(
    "methods_accurate",
    data=f"{n_runs} simulated seizures with a fixed source",
    null=f"Blind guesses miss by 90°. With electrodes shuffled, max-descent misses by "
    f"{md[True]:.0f}° and group delay by {gd[True]:.0f}°",
    outcome=f"Max-descent typically misses the true direction by {md[False]:.1f}°, and group "
    f"delay by {gd[False]:.1f}°",
)
names = {False: "Miss (°)", True: "Miss with electrodes shuffled (°)"}
miss.T.rename(index=plots.LABELS, columns=names).rename_axis(columns=None).round(1)

# %% [markdown]
# The gap between the two columns is the evidence that the methods work. But blind guesses miss by
# 90°, so why does the null not?
#
# Because it rests on very few guesses. Each run has one shuffle, and most shuffles give few waves
# or none. A shuffle that happens to look like a slope gives the same wrong direction again and
# again, which is one guess counted many times. To see how far the median of so few can stray, we
# turn each run's shuffled estimates by a random angle, which makes them truly blind, and repeat
# that 1000 times.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Count the shuffles behind the null, and see how far blind guesses stray
turns = np.random.default_rng(0).uniform(-180, 180, (1000, n_runs))
for method, null in with_control.query("shuffled").groupby("method"):
    share = null.seed.value_counts(normalize=True).cumsum()
    seeds, angles = null.seed.to_numpy(), null.direction_deg.to_numpy()
    blind = np.median(np.abs(circular.wrap(angles + turns[:, seeds])), axis=1)
    low, high = np.percentile(blind, [2.5, 97.5])
    found = miss[method][True]
    print(
        f"{plots.LABELS[method].capitalize()}: {(share < 0.5).sum() + 1} of the {n_runs} shuffles "
        f"supply at least half of the null's {len(null)} waves.\n"
        f"  Made blind, they miss by {low:.0f}° to {high:.0f}° in 95% of tries. "
        f"Our {found:.0f}° is {'within' if low <= found <= high else 'outside'} that range."
    )

# %% [markdown]
# ## What a long window costs
#
# Group delay is steady because it averages ten seconds. What does averaging do to a sudden change?
# In the toy, made-up waves turn by `turn_deg` at 16 s, and each is measured with an error of about
# `noise_deg`. The blue line stands in for group delay: it is their mean direction in a window of
# `window_s`.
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
# and a sharp step.
#
# Does group delay behave like this plain mean? We go back to the seizure whose source moved, and
# count the time that each spends between 10° and 80°. That leaves out the two ends of the glide, so
# even the plain mean will score less than its whole window.

# %%
glides = {}
for window in (10, 4):
    waves = sw.group_delay(moved.recording(), window=window, as_published=True)
    waves = waves.set_index("time_s").loc[8:24]
    after = np.clip((waves.index - 16) / window + 0.5, 0, 1)  # the window's share after the switch
    glide = pd.DataFrame({"group delay": waves.direction_deg.interpolate()})  # bridge any gaps
    glide["plain mean"] = np.degrees(np.arctan2(after, 1 - after))
    glides[window] = glide

    seconds = 0.1 * ((glide > 10) & (glide < 80)).sum()  # one estimate every 0.1 s
    print(f"{window} s window:", ", ".join(f"{name} {s:.1f} s" for name, s in seconds.items()))

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Direction against time around the switch, for windows of 10 and 4 s. A plain mean glides across the whole window. Group delay wobbles near the old direction, then turns more sharply."
# Draw both glides
figure, axes = plt.subplots(1, 2, figsize=(8, 2.7), sharey=True)
for ax, (window, glide) in zip(axes, glides.items()):
    ax.axvspan(16 - window / 2, 16 + window / 2, color="0.92", label="window holds both")
    ax.plot(glide["plain mean"], "k--", linewidth=1, label="plain mean")
    ax.plot(glide["group delay"], color=plots.COLORS["group_delay"], label="group delay")
    ax.set(title=f"{window} s window", xlabel="Time (s)", yticks=[10, 45, 80])
    ax.hlines([10, 80], 8, 24, color="0.7", linewidth=0.5)
axes[0].set_ylabel("Direction (°)")
figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
figure = plots.stamp(figure, "synthetic data: cortex model")

# %% [markdown]
# Only in part. As in the toy, a longer window gives a longer turn. But group delay turns more
# sharply than a plain mean. It stays near whichever direction fills most of its window, with some
# wobbles, and makes most of the turn in a few seconds. It is also a little late here, because the
# new source's first wave reaches the array only at about 18 s.
#
# ## A hundred seizures whose source moves
#
# The paper describes how a method takes the switch by two numbers. The first is DI in the 5 s
# around it. Equal numbers of waves at 0° and 90° give $\cos 45° \approx 0.71$, so a method that
# jumps cleanly scores near that. One that glides scores higher. Here a high DI is a *fault*.

# %%
switching = ensemble(sw.scenarios.switching_source, range(1000, 1000 + n_runs))

around = switching.query("13.5 <= time_s <= 18.5").groupby(["method", "seed"])
shifts = pd.DataFrame({"switch_di": around.direction_deg.agg(circular.directionality_index)})

# %% [markdown]
# The second is the *adjustment time*: how long the switch disturbs the method. Each method is held
# to its own standard. An estimate is *far off* if its distance from the truth exceeds the mean
# distance in the fixed-source runs by three standard deviations.

# %%
usual = steady.direction_deg.abs().groupby(steady.method)
threshold = usual.mean() + 3 * usual.std()

truth = np.where(switching.time_s < 16, 0, 90)
off_by = np.abs(circular.wrap(switching.direction_deg - truth))
switching["far_off"] = off_by > switching.method.map(threshold)

# %% [markdown]
# The adjustment time runs from the first such estimate to the last, within 5 s of the switch. It is
# 0 if there is only one, or none.

# %%
wrong = switching.query("far_off and 11 <= time_s <= 21").groupby(["method", "seed"])
span = wrong.time_s.max() - wrong.time_s.min()
shifts["adjustment"] = span.reindex(shifts.index, fill_value=0)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Tabulate the medians over the runs
headings = {"switch_di": "DI around the switch", "adjustment": "Adjustment time (s)"}
medians = shifts.groupby("method").median().rename(columns=headings)
medians["Far off, from (°)"] = threshold
medians.rename(index=plots.LABELS).round(2)

# %% [markdown]
# Group delay's adjustment time is not the turn that we timed above. It starts at the first wobble
# that is far off and ends at the last, however good the estimates between them.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set group delay's turn beside its adjustment time, in the same runs
near = switching.query("method == 'group_delay' and 11 <= time_s <= 21")
turning_s = 0.1 * near.direction_deg.between(10, 80).groupby(near.seed).sum().median()
far_off_s = 0.1 * near.far_off.groupby(near.seed).sum().median()
print(
    f"In a typical run, group delay spends {turning_s:.1f} s between 10° and 80°.\n"
    f"It is far off for {far_off_s:.1f} s in all, "
    f"spread over {shifts.adjustment['group_delay'].median():.1f} s: the adjustment time."
)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Four histograms over the simulations, with a colour for each method: error and DI for the fixed source, and DI around the switch and adjustment time for the source that moves."
# Draw Figure 1C, D, G and H
panels = [
    ("C", scores, "error", "Error (°)"),
    ("D", scores, "di", "DI"),
    ("G", shifts, "switch_di", "DI around the switch"),
    ("H", shifts, "adjustment", "Adjustment time (s)"),
]
look = {"hue": "method", "palette": plots.COLORS, "bins": 20, "legend": False, "lw": 0}
figure, axes = plt.subplots(1, 4, figsize=(11, 2.9))
for ax, (label, table, column, name) in zip(axes, panels):
    sns.histplot(table.reset_index(), x=column, ax=ax, **look)
    plots.letter(ax, label).set(xlabel=name, ylabel="Simulations")
    ax.locator_params(nbins=3)
plots.method_legend(figure)
run.save(figure, "figure01_ensembles", "model")

# %% [markdown]
# **Figure 1C, D, G, H.** C and D are for the fixed source, G and H for the one that moves. The
# paper's reading is that both methods are accurate (C), and that they trade noise against speed.
# Group delay is steadier (D), but smears a change over several seconds either side (G, H).
#
# ## Against the paper
#
# Here are its headline numbers beside ours. A row *agrees* if the two are within the sampling error
# of 100 runs. That is a narrow margin, so a row can *differ* and still tell the same story. A
# number is *not a test* if agreeing with it would prove nothing. The
# [scorecard](../docs/scorecard.md) has every row, and what is known about each difference.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Score the run
centres = {"di_gd": "mean", "switch_di_gd": "mean", "adjustment_gd": "mean"}  # as the paper reports
for method, short in SHORT.items():
    run.score({f"threshold_{short}": threshold[method]})
    for column, values in scores.join(shifts, how="outer").loc[method].items():
        name = f"{column}_{short}"
        run.score(quartiles(name, values, centres.get(name, "median")))
card = run.finish(fixed_seeds=[0, n_runs - 1], switching_seeds=[1000, 999 + n_runs])

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Show the headline numbers, and count the rest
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
# ## What this cannot show
#
# The sheet is flat and uniform, its electrodes are perfect, and its waves are regular and slow.
# Success here shows that the methods work on such waves, not how accurate they are in a patient.
# Set the model's waves beside the primer's human ones, which came about twice a second at some 200
# mm/s.

# %%
descent = steady.query("method == 'max_descent'")
since_last = descent.groupby("seed").time_s.diff().fillna(1)
distinct = (since_last > 0.2).sum()  # closer detections are one wave, counted twice

print(f"{distinct / n_runs / 32:.2f} detected waves a second")
print(f"Median speed {descent.speed_mm_s.median():.0f} mm/s")

# %% [markdown]
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** Mark a method yourself. Given its estimates and the truth, in degrees, return its miss and
# its DI. Take care: this time the truth need not be 0°.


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
# - Quick excitation and slow inhibition make waves. A depolarised patch in an excitable zone sends
#   out rings of them, whose true direction we know.
# - Accuracy is measured against that truth. Steadiness, or DI, is not, so it proves less.
# - A long window buys steadiness with blur in time. When the methods disagree in a patient, a
#   nearby change of direction is the first thing to suspect.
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
