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
# # A fixed source, or a moving one?
#
# Late in their patients' seizures,
# [Martinet et al. (2017)](../../docs/references.md#martinet-2017), "the paper" here, found waves
# that [kept one direction](multiscale_waves.ipynb). They simulated three kinds of source, and only
# a [fixed source](../../docs/glossary.md#fixed-source) matched. That is their case against the
# theory that waves come from a moving [ictal wavefront](../../docs/glossary.md#ictal-wavefront).
# How strong is it?
#
# ![Four model seizures seen from above, each over the direction consistency of its runs and a grey band for the patients. The fixed source lies mostly in the band, random sources and the wavefront mostly below it, and a second version of the wavefront nearer to it.](../../figures/martinet_verdict.png)
#
# *The answer, in the paper's model ([synthetic data](../../docs/glossary.md#synthetic-data)): a
# fixed source is about as steady as the paper's seven seizures (grey band), and its two rivals fall
# short. But build the wavefront another way (right), and much of the gap closes.*
#
# **You will learn** how potassium turns a local source into waves across the
# [cortex](../../docs/glossary.md#cortex), how to test a model against published summaries, and how
# to report that a result depends on a setting, without choosing the setting that suits you.
#
# **It assumes** the chapters on [coherence](multiscale_coupling.ipynb) and
# [waves](multiscale_waves.ipynb) across scales, and the t-test. We follow the paper's Figures 5c
# and 6 and Supplementary Figures 1–3. We do not hold its supplement, so those three follow what the
# main text says of them.
#
# **It takes** about 60 minutes with the exercises. It runs in about a minute with `quick = True`,
# which stops before the waves form. The text describes the full run, which takes 10–20 minutes the
# first time.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = "../.."
quick = False  # True: one very short run of each scenario
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import warnings
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Image, display
from scipy import stats

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.companions.multiscale import INTERVALS, coupling
from seizurewaves.compendium.lesson import exercise, play
from seizurewaves.compendium.run import Run
from seizurewaves.cortex import TunedSheet
from seizurewaves.cortex.equations import initial_state

run = Run("multiscale_sources", out, quick, jobs, scheduler)


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw the sheet, and to show figures and tables compactly
def draw_frames(axes, scenario, frames, times):
    for ax, frame, time in zip(np.ravel(axes), frames, times):
        image = plots.sheet(ax, scenario, frame, highest=25)
        plots.stage(ax, scenario, time - 0.01, arrays=("macro",))
        ax.set_xlabel(f"{time:.0f} s", labelpad=3)
    return image


def show_small(figure):
    """Show a figure in 256 colours. In full colour, the many maps would make a large notebook."""
    plt.close(figure)
    display(Image(plots.to_small_png(figure)))


def rounded(table):
    return table.map(lambda value: f"{value:.2g}" if value % 1 else f"{value:.0f}")


# %% [markdown]
# ## What potassium does
#
# The source is only 9 mm across. How can it come to drive a sheet of 30 cm? In the paper's
# [mean-field model](../../docs/glossary.md#mean-field-model), the answer is potassium. Cells
# release it as they fire, and the supporting *glial* cells slowly take it up:
#
# $$\tau \frac{dK}{dt} = 0.15\,R - c\,K .$$
#
# $K$ is the potassium outside the cells, on a scale that stops at 1. $R$ is the total
# [firing rate](../../docs/glossary.md#firing-rate) in Hz, $c = 0.1$ is the uptake, and $\tau$ is
# 200 s. In the full model, release sets in only at about 15 Hz, and potassium also diffuses. (This
# equation and the next two follow the authors' code, which differs from what the paper prints.)
#
# Potassium then changes the cortex for good. It closes the
# [gap junctions](../../docs/glossary.md#gap-junction) between inhibitory cells, whose strength
# $D_i$ starts at 80 mm². And it raises the resting voltages by $\Delta V$, so that cells fire more
# readily:
#
# $$\frac{dD_i}{dt} = -2.25\,K \ \text{mm}^2/\text{s}, \qquad \frac{d\,\Delta V}{dt} = 0.04\,K \ \text{mV/s},$$
#
# each up to a limit. Follow one patch that fires at a steady 30 Hz, a second at a time, until its
# gap junctions have closed. We can check the answer: potassium must level off where uptake equals
# release, at $K = 0.15\,R/c$, unless it reaches 1 first.
#
# > **Predict.** Make the uptake 100 or 1,000 times as fast. Will the gap junctions stay open?

# %%
for faster in (1, 100, 1000):
    potassium, gaps, seconds = 0.0, 80.0, 0
    while gaps > 1:
        change = (0.15 * 30 - 0.1 * faster * potassium) / 200
        potassium = min(potassium + change, 1)
        gaps -= 2.25 * potassium
        seconds += 1
    print(f"Uptake × {faster}: K reaches {potassium:.3f}, and the gaps close after {seconds} s")

# %% [markdown]
# The levels are as the formula says. And the gaps always close, since $D_i$ only ever falls. Faster
# uptake just buys time. Keep the first of those times in mind, about a minute, as we turn to the
# whole sheet.
#
# A simulation keeps only firing rates. To see the rest, we step the fixed source's first run by
# hand, with the same noise, and copy the sheet once a second. The folded cell holds that loop,
# `hidden_state`.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Step the sheet, and keep its firing, potassium, gap junctions and resting offset
def hidden_state(scenario, seed):
    p, noise = scenario.parameters, np.random.default_rng(seed).spawn(2)[1]
    sheet = TunedSheet(p, initial_state(p), np.full((p.nodes, p.nodes), np.inf), 1.0, noise)
    maps = {}
    for time in range(-scenario.padding[0], scenario.duration + scenario.padding[1]):
        sheet.advance(time, 1000, scenario.drive(time), np.empty((2, 0), int))
        maps[time + 1] = {name: sheet.fields[name].copy() for name in ("Qe", "K", "Di", "dVe")}
    return maps


# %%
seeds = range(1 if quick else 10)
duration, before = (10, 0) if quick else (100, 40)  # s of seizure, and of rest before it

fixed = sw.scenarios.martinet_fixed_source(duration, padding=(before, 5))
[state] = run.map(hidden_state, [(fixed, 0)])  # state[second]["K"] is a map of potassium

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Twenty-one maps of firing on the sheet, five seconds apart. A mosaic breaks up into local waves, which give way to rings around the source."
# Draw the seizure from above
figure, axes = plt.subplots(3, 7, figsize=(10, 4.9))
times = np.linspace(5, duration + 5, 21).round().astype(int)
image = draw_frames(axes, fixed, [state[time]["Qe"] for time in times], times)
figure.colorbar(image, ax=axes, label="Firing (Hz)", shrink=0.6)
plots.letter(axes[0, 0], "c")
run.save(figure, "martinet_figure5c", "model")
show_small(figure)

# %% [markdown]
# **Figure 5c.** Read it like a comic strip. The circle is the source, and the square the
# electrodes. The paper describes four stages, which you can look for:
#
# 1. A still *mosaic* of active patches spreads from the source.
# 2. Its patches begin to throw off *local waves*.
# 3. The source takes command, and sends out *rings*.
# 4. All goes quiet when the source stops.
#
# Nothing is switched between the first three. The next figure shows what changes underneath.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Maps of firing, potassium, gap junctions and resting offset at seven moments. As potassium rises, the gap junctions close and the mosaic turns into rings."
# Draw what changes underneath
FIELDS = {
    "Qe": ("Firing (Hz)", "Greys", 0, 25),
    "K": ("Potassium", "Purples", 0, 1),
    "Di": ("Gap junctions (mm²)", "Blues", 0, 80),
    "dVe": ("Resting offset (mV)", "Oranges", 1, 1.5),
}
times = (duration * np.array([0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8])).clip(1).round().astype(int)
figure, axes = plt.subplots(4, 7, figsize=(10, 5.8))
for row, (name, (label, cmap, low, high)) in zip(axes, FIELDS.items()):
    for ax, time in zip(row, times):
        image = plots.sheet(ax, fixed, state[time][name])
        image.set(cmap=cmap, clim=(low, high))
        ax.set_title(f"{time} s" if name == "Qe" else "")
    figure.colorbar(image, ax=row, aspect=10, pad=0.01).set_label(label, size=8)
run.save(figure, "martinet_supplement1", "model")
show_small(figure)

# %% [markdown]
# **Supplementary Figure 1.** Potassium gathers under the active patches. There the gap junctions
# close first, and the pattern that they held still begins to move. The rings come when the gaps
# have all but closed, after a minute or so, much as our one patch suggested.
#
# ## Take the cause away
#
# If that is the cause, removing it should prevent the waves. The paper reports so for faster glial
# uptake and for preserved gap junctions, but its main text gives no doses. We try uptake 100 and
# 1,000 times as fast, which shortens potassium's stay, $\tau / c$, from 2,000 s to 20 s and 2 s.
# Our third treatment keeps the gap junctions from closing at all. `replace` copies the model's
# parameters with one of them changed.

# %%
p = fixed.parameters
never_closing = replace(p.response.gap, rate=0.0)
treatments = {
    "Uptake × 100": replace(p, potassium_decay=100 * p.potassium_decay),
    "Uptake × 1,000": replace(p, potassium_decay=1000 * p.potassium_decay),
    "Gaps kept": replace(p, response=replace(p.response, gap=never_closing)),
}

# %% [markdown]
# Each treatment gets one run, started at onset to save time. `filmed` simulates it and keeps 21
# pictures of the sheet. `runs` will collect all our simulations by name, beginning with the ten
# untreated ones of the last two chapters.


# %%
def filmed(scenario, seed):
    return sw.simulate(scenario, seed, frame_times=np.linspace(0, scenario.duration, 21))


runs = {"fixed": run.map(sw.simulate, [(fixed, seed) for seed in seeds])}

from_onset = sw.scenarios.martinet_fixed_source(duration, padding=(0, 0))
calls = [(from_onset.replace(parameters=changed), 0) for changed in treatments.values()]
for name, simulation in zip(treatments, run.map(filmed, calls)):
    runs[name] = [simulation]

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For the untreated model and three treatments: four maps of firing, and the firing at the central microelectrode against time."
# Draw the treated sheets
figure, axes = plt.subplots(4, 5, figsize=(10, 5.8), width_ratios=[1, 1, 1, 1, 3])
for row, name in zip(axes, ["fixed", *treatments]):
    each, times = runs[name][0], duration * np.array([1, 2, 3, 4]) // 4
    frames = [state[time]["Qe"] for time in times] if name == "fixed" else each.frames_hz[5::5]
    draw_frames(row[:4], each.scenario, frames, times)
    row[0].set_ylabel("Untreated" if name == "fixed" else name)
    trace = each.recording("micro").between(0, duration)
    row[4].plot(trace.times, -trace.lfp[:, 4], color="#2a9d6f", linewidth=0.5)
    row[4].set(ylabel="Firing (Hz)", ylim=(-1, 31))
axes[-1, -1].set_xlabel("Time (s)")
run.save(figure, "martinet_supplement3", "model")
show_small(figure)

# %% [markdown]
# **Supplementary Figure 3.** The sheet, and the central microelectrode. With the gap junctions kept
# or the fastest uptake, the mosaic stays still and no rings form. The smaller dose only delays the
# waves, as it did for our one patch.
#
# Patients give us no view from above, only electrodes. So we judge a run as the last chapter did.
# We count the 10 s windows that hold a wave at the microelectrodes, and take their *direction
# consistency*, which is our [DI](../../docs/glossary.md#directionality-index).
#
# The folded cell defines `measure(name)`, which does that for each of `runs[name]`. It uses the
# late half of the seizure, unless you give it a start and an end in seconds.
#
# > **Predict.** The last two sheets have no rings. How many of their windows will hold a wave?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Count each run's waves, and take their consistency
def micro_waves(recording):
    with warnings.catch_warnings(action="ignore"):  # a run may have no wave
        return coupling(recording).waves


def measure(name, start=None, end=None):
    """Return a row per run, from the 10 s windows that lie wholly within a span in s."""
    if name not in waves:
        waves[name] = run.map(micro_waves, [(each.recording("micro"),) for each in runs[name]])
    if start is None:
        start, end = runs[name][0].scenario.duration * np.array(INTERVALS["late"])
    parts = [table[table.time_s.between(start + 5, end - 5)] for table in waves[name]]
    rows = pd.DataFrame({"windows": len(t), "waves": t.is_wave.sum()} for t in parts)
    consistency = pd.Series([circular.directionality_index(t.direction_deg) for t in parts])
    return rows.assign(consistency=consistency.where(rows.waves > 1))


waves = {}

# %%
outcome = pd.DataFrame({name: measure(name).iloc[0] for name in ["fixed", *treatments]}).T
rounded(outcome.rename(index={"fixed": "Untreated"}, columns=str.capitalize))

# %% [markdown]
# You might expect none. But **a sheet with no rings can still have many windows with a "wave".**
# [Coherence](../../docs/glossary.md#coherence) ignores amplitude, so the faint ripples of a still
# mosaic count as much as a [discharge](../../docs/glossary.md#discharge). How many there are
# depends on where the mosaic happens to settle, so one run's count means little. Look at the traces
# before you count.
#
# ## Two rivals
#
# So a fixed source *can* make steady waves. To count as evidence, though, steady waves must be
# something that other sources cannot make. The paper tries two. One jumps to a *random* place again
# and again. The other is a *wavefront*: a seizing territory that expands, and is driven only along
# its rim.
#
# Geometry alone says what to expect of a rim. In the toy, each active point of a circle sends one
# wave straight to the electrodes, which lie 42 mm from its centre, as in the model. `active_deg` is
# how much of the rim is active, and `radius_mm` how far it has grown.
#
# > **Predict.** How much of the rim can be active before the consistency falls under the patients'
# > 0.81? And what if the whole rim is active, but has not yet reached the electrodes?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: waves from a rim
def rim_waves(active_deg=360, radius_mm=90):
    """Waves that head from the active part of a rim to the electrodes, and their mean arrow."""
    angles = np.radians(225 + active_deg * np.linspace(-0.5, 0.5, 49)[1::2])
    starts, array = radius_mm * np.column_stack([np.cos(angles), np.sin(angles)]), (30, 30)
    directions = circular.bearing(starts, array)
    figure, axes = plt.subplot_mosaic("rc", figsize=(7, 3.4), per_subplot_kw={"c": {"polar": True}})
    axes["r"].add_patch(plt.Circle((0, 0), radius_mm, fill=False, color="0.6", linestyle=":"))
    for start in starts:
        axes["r"].plot(*np.transpose([start, array]), color="0.7", linewidth=0.6)
    axes["r"].plot(*starts.T, "o", color="C1", markersize=4)
    axes["r"].plot(*array, "s", color="#d62728")
    axes["r"].set(xlim=(-130, 130), ylim=(-130, 130), aspect="equal")
    axes["r"].set(xlabel="x (mm)", ylabel="y (mm)", title="Sources (dots), electrodes (square)")
    consistency = circular.directionality_index(directions)
    plots.compass(axes["c"], directions).set_title(f"Consistency {consistency:.2f}")
    return plots.stamp(figure, "synthetic data")


play(rim_waves, active_deg=[10, 90, 180, 270, 360], radius_mm=[15, 30, 60, 90, 120])

# %% [markdown]
# A whole rim around the electrodes sends waves from every side, and the consistency is low. That is
# the paper's argument. But the far half of a rim already scores about as high as the patients, and
# so does a whole rim that is still some way off. Consistency measures the spread of the sources *as
# the electrodes see them*, not whether they move.
#
# Now the rivals in the full model, ten runs each. The wavefront expands for 160 s, over a sheet
# that starts less excitable. The random source jumps every 10 s; that *dwell time* is ours, since
# the paper's text gives none.

# %%
longer = 10 if quick else 160
front = sw.scenarios.martinet_wavefront(longer, padding=(before, 0))
runs["wavefront"] = run.map(filmed, [(front, seed) for seed in seeds])

jumping = [sw.scenarios.martinet_random_sources(duration, (before, 0), seed=k) for k in seeds]
runs["random"] = run.map(filmed, zip(jumping, seeds))

# %% [markdown]
# We take each run's late consistency, to set beside the numbers that the paper prints.

# %%
PATIENTS = (0.81, 0.16, 7)  # the paper's late consistency: mean, SD and number of seizures
PAPER = {"fixed": (0.89, 0.10), "random": (0.47, 0.22), "wavefront": (0.40, 0.11)}  # its models'

late = pd.DataFrame({name: measure(name).consistency for name in PAPER})  # run × source


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw a run, and the consistency of several
def draw_run(axes, simulation):
    frames, times = simulation.frames_hz[1:], simulation.frame_times_s[1:]
    step = len(frames) // np.size(axes)
    draw_frames(axes, simulation.scenario, frames[step - 1 :: step], times[step - 1 :: step])


def draw_dots(ax, columns, places=None):
    """Draw each run's consistency and their mean, over the paper's patients."""
    mean, sd, _ = PATIENTS
    ax.axhspan(mean - sd, mean + sd, color="0.92", label="The paper's patients, mean ± SD")
    for k, (name, values) in enumerate(columns.items()):
        ax.plot([k] * len(values), values, "o", color="0.3", alpha=0.5, markersize=4)
        ax.plot(k, values.mean(), "k_", markersize=18, markeredgewidth=2)
        if source := (places or {}).get(name):
            label = "The paper's model, mean ± SD"
            ax.errorbar(k + 0.25, *PAPER[source], fmt="s", color="C1", markersize=4, label=label)
    ax.set(xticks=range(len(columns)), xticklabels=list(columns), xlim=(-0.5, len(columns) - 0.5))
    ax.set(ylabel="Direction consistency", ylim=(0, 1.05))
    return dict(zip(*reversed(ax.get_legend_handles_labels())))


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Twenty maps of firing with a source that jumps. Below, the direction of the waves against time, with the direction from each source to the electrodes."
# Draw a run with random sources
figure = plt.figure(figsize=(10, 4.6))
top, bottom = figure.subfigures(2, height_ratios=[1.3, 1])
draw_run(top.subplots(2, 10), runs["random"][0])
ax = plots.angle_axis(bottom.subplots())
ax.plot(waves["random"][0].time_s, waves["random"][0].direction_deg, ".", color="#2a9d6f")
for source in jumping[0].sources:
    bearing = circular.bearing(source.centre_mm, (150, 150))
    ax.plot([source.start_s, source.stop_s], [bearing] * 2, color="#d62728")
ax.set(xlabel="Time (s)", xlim=(0, duration))
run.save(figure, "martinet_supplement2", "model")
show_small(figure)

# %% [markdown]
# **Supplementary Figure 2.** The first run with random sources. Below, dots are the waves at the
# microelectrodes, and lines the way from each source to the array. The dots follow the lines only
# once the sheet is ready for rings, after about a minute, and even then a new source needs time to
# take over.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Twenty maps of an expanding wavefront with waves inside it. Below, the late consistency of three kinds of source against the patients' band, and sketches of a rim and a fixed source."
# Draw the wavefront, and the three sources' consistency
figure = plt.figure(figsize=(10, 5.6))
top, bottom = figure.subfigures(2, height_ratios=[1, 1.15])
draw_run(top.subplots(2, 10), runs["wavefront"][0])
plots.letter(top.axes[0], "a")
dots, rim, point = bottom.subplots(1, 3, width_ratios=[2, 1, 1])
key = draw_dots(plots.letter(dots, "b"), dict(late), {name: name for name in PAPER})
bottom.legend(key.values(), key, loc="outside lower left", ncols=2)
rim.add_patch(plt.Circle((0, 0), 1, fill=False, color="C1"))
point.add_patch(plt.Circle((-0.7, -0.7), 0.1, color="C1"))
arrow = {"arrowstyle": "->", "color": "purple", "shrinkB": 8}
for ax, label, title, starts in [
    (rim, "c", "A rim", np.exp(1j * np.arange(0.5, 6, 1.3))),
    (point, "d", "A fixed source", [-0.7 - 0.7j]),
]:
    for start in starts:
        ax.annotate("", (0.2, 0.2), (start.real, start.imag), arrowprops=arrow)
    ax.plot(0.2, 0.2, "s", color="#d62728")
    plots.letter(ax, label, title).set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), aspect="equal")
    ax.set_axis_off()
run.save(figure, "martinet_figure6", "model")
show_small(figure)

# %% [markdown]
# **Figure 6.** (a) The wavefront, from the star. (b) Late consistency: a dot for each of our runs,
# and a dash at their mean. (c, d) Sketches of the two ideas.
#
# The rivals lie lower than the fixed source, but their runs scatter widely. Could their gap to the
# patients be chance?
#
# ## The deciding test
#
# The paper sets each model's ten runs against its seven seizures in a t-test. We lack the seizures,
# but the test needs only each group's mean $m$, standard deviation (SD) $s$ and size $n$:
#
# $$t = \frac{m_1 - m_2}{s\sqrt{1/n_1 + 1/n_2}}, \qquad
# s^2 = \frac{(n_1 - 1)s_1^2 + (n_2 - 1)s_2^2}{n_1 + n_2 - 2}.$$
#
# So $t$ is the gap between the means, in units of its own uncertainty, and $s$ without an index is
# the two groups' pooled SD. Start with a known answer: the paper's summaries should return its own
# p-values.

# %%
printed = {"fixed": 0.32, "random": 0.003, "wavefront": 2e-5}
for name, (mean, sd) in PAPER.items():
    test = stats.ttest_ind_from_stats(mean, sd, 10, *PATIENTS)
    print(f"{name}: p = {test.pvalue:.2g} from the summaries, {printed[name]} in the paper")

# %% [markdown]
# They do, though only roughly, since the summaries are rounded.
#
# One doubt remains. Consistency is capped at 1 and skewed, which a t-test ignores. To see whether
# that matters, we make a [null](../../docs/glossary.md#null): both groups come from one *beta
# distribution*, which lies between 0 and 1, with the patients' mean and SD.

# %%
rng = np.random.default_rng(0)
mean, sd, n = PATIENTS
weight = mean * (1 - mean) / sd**2 - 1  # gives a beta distribution this SD
null = rng.beta(mean * weight, (1 - mean) * weight, (1000, 10 + n))

alarms = stats.ttest_ind(null[:, :10], null[:, 10:], axis=1).pvalue < 0.05
print(f"With no difference, the test rejects in {alarms.mean():.1%} of 1,000 synthetic studies.")

# %% [markdown]
# That is near the 5% that it should be. Now our own runs.


# %%
def against(values, other=PATIENTS):
    """Test some runs against another group's mean, SD and size."""
    mean, sd, n = values.mean(), values.std(), values.count()
    p = stats.ttest_ind_from_stats(mean, sd, n, *other).pvalue if n > 1 else np.nan
    return {"mean": mean, "SD": sd, "runs": n, "p": p}


deciding = pd.DataFrame({name: against(late[name]) for name in PAPER}).T
rival = against(late.wavefront, deciding.loc["fixed", ["mean", "SD", "runs"]])
print(f"Wavefront against fixed source: p = {rival['p']:.2g}. The paper has 5e-09.")
rounded(deciding.rename(columns={"p": "p, against the patients"}))

# %% [markdown]
# A small p counts against a model, and the paper rejects both rivals that way. A large p does not
# prove a model: seven seizures can hide a fair difference, as exercise 3 shows.
#
# ## How much rests on our choices?
#
# To build the rivals we had to decide three things that the paper's text leaves open. A sound
# conclusion should survive other reasonable decisions.
#
# **The rim.** In our scenario, every node on the rim [recruits](../../docs/glossary.md#recruited) a
# neighbour every 3 s, and the whole rim is driven, including the edges of any holes left in the
# territory. In the authors' code (`make_map.m`) only the nodes on a *concave hull* recruit: think
# of a bag shrunk part of the way onto the territory. Only the outer outline is driven. We rebuilt
# that rule, with MATLAB's shrink factor of 0.5, but could not check it against MATLAB.
#
# **The dwell time** of the random sources is our own. We try a shorter and a longer one, five runs
# each. Like the treatments, all these added runs start at onset.

# %%
hull = replace(front.wavefront, shrink=0.5, outline_only=True, stop_s=longer)
hulled = sw.scenarios.martinet_wavefront(longer, padding=(0, 0)).replace(wavefront=hull)
runs["hull"] = run.map(filmed, [(hulled, seed) for seed in seeds])

for dwell in (2, 25):
    calls = [
        (sw.scenarios.martinet_random_sources(duration, (0, 0), dwell=dwell, seed=seed), seed)
        for seed in seeds[:5]
    ]
    runs[f"dwell {dwell}"] = run.map(filmed, calls)

# %% [markdown]
# **The span.** The paper measures the last half of the seizure, but its main text does not say how
# long the wavefront's seizure lasts. Ours lasts 160 s, so we took 80–160 s. Here we try five other
# spans, for both rims.
#
# > **Predict.** Will a source that jumps every 2 s give steadier waves than one that jumps every 25
# > s, or less steady ones?

# %%
RIMS = {"Whole rim": "wavefront", "Hull, as we rebuilt it": "hull"}
SPANS = [(0, 160), (50, 100), (60, 160), (80, 160), (100, 160), (120, 160)]
DWELLS = {"2 s": "dwell 2", "10 s": "random", "25 s": "dwell 25"}

varied = {}
for rim, name in RIMS.items():
    varied[rim] = {f"{a}–{b} s": measure(name, a, b).consistency for a, b in SPANS}
varied["Dwell time"] = {dwell: measure(name).consistency for dwell, name in DWELLS.items()}

rows = {}
for choice, settings in varied.items():
    for setting, values in settings.items():
        rows[choice, setting] = against(values)
sensitivity = pd.DataFrame(rows).T
tested = sensitivity.p.dropna()
print(f"Of {len(tested)} settings tested, {(tested < 0.05).sum()} differ from the patients.")
rounded(sensitivity.rename(columns={"p": "p, against the patients"}))

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Top: when each node was recruited under the two rules for the rim, and how fast each grows. Below: consistency for six spans of each rim and for three dwell times, against the patients' band."
# Draw the sensitivities
figure, axes = plt.subplot_mosaic("aabbcc;dddeee;ffffff", figsize=(11, 8.2))
for label, (rim, name) in zip("ab", RIMS.items()):
    times = runs[name][0].recruited_s
    image = plots.sheet(axes[label], front, np.where(times <= longer, times, np.nan))
    image.set(cmap="viridis", clim=(0, longer))
    plots.letter(plots.stage(axes[label], front, arrays=("macro",)), label, rim)
    figure.colorbar(image, label="Recruited (s)")
    seconds = np.arange(0, longer + 1, 3)
    areas = [[(each.recruited_s <= t).sum() for t in seconds] for each in runs[name]]
    radius = p.spacing_mm * np.sqrt(np.mean(areas, axis=0) / np.pi)
    growth = np.polyfit(seconds, radius, 1)[0]
    axes["c"].plot(seconds, radius, label=f"{rim}, {growth:.2f} mm/s")
plots.letter(axes["c"], "c").set(xlabel="Time (s)", ylabel="Radius of equal area (mm)")
axes["c"].set_ylim(0, 1.4 * axes["c"].get_ylim()[1])  # room for the legend
axes["c"].legend(loc="upper left")
for label, (what, columns) in zip("def", varied.items()):
    marks = {"10 s": "random"} if label == "f" else dict.fromkeys(columns, "wavefront")
    key = draw_dots(plots.letter(axes[label], label, what), columns, marks)
figure.legend(key.values(), key, loc="outside lower left", ncols=2)
run.save(figure, "martinet_sensitivity", "model")
show_small(figure)

# %% [markdown]
# **The sensitivities** (not a figure of the paper). (a, b) When each node was recruited in the
# first run. (c) Growth over all runs; the paper aims at about 1 mm/s. (d, e) Consistency over six
# spans of the same runs; compare the dashes with the paper's 0.40. (f) Late consistency by dwell
# time.
#
# With this many settings, one may land on the paper's number by luck, so we keep the scenarios'
# defaults for the score. Ask instead whether the *conclusion* moves.
#
# **It does.** Wherever p is above 0.05, this test of a few runs cannot tell a rival from the
# patients, which is less than a match. The spans reuse the same runs, so the count is no tally of
# evidence. The verdict on the whole rim depends on the span, and our rebuilding of the authors'
# hull tends to be steadier than the whole rim. Random sources tend to come nearer to the patients
# the faster they jump, which geometry alone would not predict (exercise 2). The model is chaotic,
# so the single p-values may differ on another computer.
#
# Our hull is also far steadier than the paper's 0.40, and grows at about half the speed that the
# paper aims at. So take it as one more plausible wavefront, and not as a rerun of theirs.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The last frame of a run with each of four sources, above the late consistency of all its runs and a grey band for the patients."
# Draw four sources and their late consistency
TITLES = {
    "fixed": "Fixed source",
    "random": "Random sources",
    "wavefront": "Wavefront: whole rim",
    "hull": "Wavefront: rebuilt hull",
}
figure, axes = plt.subplot_mosaic("abcd;eeee", figsize=(8, 4.4))
for label, name in zip("abcd", TITLES):
    each = runs[name][0]
    frame = state[duration]["Qe"] if name == "fixed" else each.frames_hz[-1]
    draw_frames([axes[label]], each.scenario, [frame], [each.scenario.duration])
    axes[label].set_xlabel("")
key = draw_dots(axes["e"], {title: measure(name).consistency for name, title in TITLES.items()})
figure.legend(key.values(), key, loc="outside lower left")
run.save(figure, "martinet_verdict", "model")
show_small(figure)

# %% [markdown]
# Under the last frame of each source's first run is a dot for every run. In this model, a high late
# consistency does not single out a fixed source.
#
# ## Against the paper
#
# These are this chapter's rows of the [scorecard](../../docs/glossary.md#scorecard).

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Score the three sources and the treatments
for name, row in deciding.iterrows():
    run.score({f"late_consistency_{name}": row["mean"], f"late_consistency_{name}_sd": row.SD})
    run.score({f"below_patients_{name}": row["mean"] < PATIENTS[0] and row.p < 0.05})
run.score({"wavefront_below_fixed": rival["mean"] < late.fixed.mean() and rival["p"] < 0.05})
prevented = outcome.waves < outcome.waves["fixed"] / 2
run.score({"gaps_prevent_waves": prevented["Gaps kept"]})
run.score({"uptake_prevents_waves": prevented["Uptake × 1,000"]})
run.finish(seeds=[0, seeds[-1]])

# %% [markdown]
# ## What this cannot show
#
# The comparison counts against one kind of wavefront: a whole rim that stays active. If only part
# of the rim survived, it would act as a nearly fixed source, as the toy showed and the paper itself
# notes. [Chapter 6](../06_unified_model.ipynb) tries that.
#
# The seven seizures come from three patients, and the test takes them as independent. We changed
# the rim's growth and its drive together, so we cannot say which matters. And the treatments, the
# hull and the added dwell times lack the 40 s of rest that the other runs have.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** Papers often print only summaries. Turn the equation of the deciding test into code, and
# return $t$. The check keeps the raw values to itself, and compares your $t$ with theirs.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="Pool the squares of the SDs, each weighted by n − 1, and then take the root.")
def check_t(answer):
    generator = np.random.default_rng(1)
    for n1, n2 in [(10, 7), (4, 20)]:
        one, two = generator.normal(0.5, 0.3, n1), generator.normal(0.8, 0.1, n2)
        found = answer(one.mean(), one.std(ddof=1), n1, two.mean(), two.std(ddof=1), n2)
        expected = stats.ttest_ind(one, two).statistic
        assert np.isclose(found, expected), f"The raw values give {expected:.3f}, not {found:.3f}."


# %% tags=["exercise"]
def t_from_summaries(m1, s1, n1, m2, s2, n2):
    pooled_sd = ...
    return ...


check_t(t_from_summaries)


# %% [markdown]
# **2.** Suppose that the waves always came straight from the present source, and that each new
# source lay in a random direction. What consistency would a dwell time give over the late 50 s, on
# average? Simulate a few thousand seizures.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="Draw a seizures × sources array of angles, and take the DI along axis=1.")
def check_jumping(answer):
    for dwell_s, expected in [(25, 2 / np.pi), (10, 0.402), (2, 0.178)]:  # random walks' lengths
        found = answer(dwell_s)
        message = f"A dwell time of {dwell_s} s should give about {expected:.2f}, not {found:.2f}."
        assert abs(found - expected) < 0.035, message


# %% tags=["exercise"]
def expected_consistency(dwell_s):
    n_sources = 50 // dwell_s
    directions = rng.uniform(0, 360, (5000, n_sources))
    return ...


check_jumping(expected_consistency)


# %% [markdown]
# You should find that faster jumps *lower* the consistency, from about 0.64 at 25 s to 0.18 at 2 s.
# Compare panel f of the sensitivities. Where it departs from these numbers, the model's waves are
# not simply following the present source.
#
# **3.** How poor may a model be, and still pass? Its `n` runs have an SD of `sd`. Return the lowest
# mean consistency that does *not* differ from the patients at p < 0.05, to within 0.01.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 3
@exercise(hint="stats.ttest_ind_from_stats(means, sd, n, *PATIENTS).pvalue tests all at once.")
def check_lowest(answer):
    for sd, n in [(0.2, 10), (0.05, 30), (0.3, 4)]:
        found = answer(sd, n)
        below, above = (
            stats.ttest_ind_from_stats(found + step, sd, n, *PATIENTS).pvalue
            for step in (-0.011, 0.011)
        )
        case = f"With {n} runs and an SD of {sd},"
        assert below < 0.05, f"{case} a mean under your {found:.2f} passes too."
        assert above >= 0.05, f"{case} your mean of {found:.2f} differs from the patients."


# %% tags=["exercise"]
def lowest_passing(sd, n):
    means = np.arange(0, 1, 0.005)
    passes = ...
    return means[passes].min()


check_lowest(lowest_passing)


# %% [markdown]
# Try `lowest_passing(0.2, 10)`. With ten runs and that SD, any model from about 0.62 to 1 would
# pass for the patients.
#
# ## Summary
#
# - In the model, potassium closes gap junctions, and that turns a still mosaic into rings.
# - The paper's case for a fixed source is one number, late consistency, against two rivals.
# - Whether a rival fails depends on how it is built and when it is measured. Show that, and keep
#   the setting that you chose first.
#
# All of this concerns the end of a seizure. Chapters [4](../04_transient_alignment.ipynb),
# [5](../05_stable_intervals.ipynb) and [6](../06_unified_model.ipynb) ask what happens earlier.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def t_from_summaries(m1, s1, n1, m2, s2, n2):
    pooled_sd = np.sqrt(((n1 - 1) * s1**2 + (n2 - 1) * s2**2) / (n1 + n2 - 2))
    return (m1 - m2) / (pooled_sd * np.sqrt(1 / n1 + 1 / n2))


check_t(t_from_summaries)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def expected_consistency(dwell_s):
    n_sources = 50 // dwell_s
    directions = rng.uniform(0, 360, (5000, n_sources))
    return circular.directionality_index(directions, axis=1).mean()


check_jumping(expected_consistency)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 3
def lowest_passing(sd, n):
    means = np.arange(0, 1, 0.005)
    passes = stats.ttest_ind_from_stats(means, sd, n, *PATIENTS).pvalue >= 0.05
    return means[passes].min()


check_lowest(lowest_passing)
