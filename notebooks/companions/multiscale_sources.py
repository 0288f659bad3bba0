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
# # Martinet 2017: a fixed source, or a moving one?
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
# **You will learn** how potassium turns a local source into waves across the cortex, how to test a
# model against published summaries, and how far the verdict rests on the way a rival is built.
#
# **It assumes** [the chapter on waves across scales](multiscale_waves.ipynb) and the t-test. We
# follow the paper's Figures 5c and 6. We do not hold its supplement, so our Supplementary Figures
# 1–3 follow what the main text says of them.
#
# **It takes** about 60 minutes with the exercises. It runs in about a minute with `quick = True`,
# which stops before the waves form, and in 10–20 minutes at full size. The text describes the full
# run, except for the paragraphs marked "Result", which each run writes from its own numbers.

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
from seizurewaves.compendium.lesson import exercise, play, say
from seizurewaves.compendium.run import Run
from seizurewaves.cortex import TunedSheet
from seizurewaves.cortex.equations import initial_state

run = Run("multiscale_sources", out, quick, jobs, scheduler)
RED, GREEN = "#d62728", "#2a9d6f"


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw the sheet, and to finish a figure
def draw_frames(axes, scenario, frames, times):
    for ax, frame, time in zip(np.ravel(axes), frames, times):
        image = plots.sheet(ax, scenario, frame, highest=25)
        plots.stage(ax, scenario, time - 0.01, arrays=("macro",))
        ax.set_xlabel(f"{time:.0f} s", labelpad=3)
    mark = {"color": RED, "fillstyle": "none"}
    ax.plot([], [], "s", **mark, label="Electrodes")
    if scenario.wavefront:
        ax.plot([], [], "*", color=RED, label="Origin of the wavefront")
    else:
        ax.plot([], [], "o", **mark, label="Source")
    return image


def finish(figure, name, ncols=4):
    """Add a legend and save. Show the figure in 256 colours, to keep the notebook small."""
    marks = [mark for ax in figure.axes for mark in ax.get_legend_handles_labels()[0]]
    if entries := {mark.get_label(): mark for mark in marks}:
        figure.legend(entries.values(), entries, loc="outside upper left", ncols=ncols)
    run.save(figure, name, "model")
    plt.close(figure)
    display(Image(plots.to_small_png(figure)))


def rounded(table):
    words = table.map(lambda value: f"{value:.2g}" if value % 1 else f"{value:.0f}")
    return words.replace("nan", "–")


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
# each up to a limit. A simulation keeps only firing rates. To see the rest, we step the fixed
# source's first run by hand, with the same noise, and copy the sheet once a second.


# %%
def hidden_state(scenario, seed):
    p, noise = scenario.parameters, np.random.default_rng(seed).spawn(2)[1]
    sheet = TunedSheet(p, initial_state(p), np.full((p.nodes, p.nodes), np.inf), 1.0, noise)
    maps = {}
    for time in range(-scenario.padding[0], scenario.duration + scenario.padding[1]):
        sheet.advance(time, 1000, scenario.drive(time), np.empty((2, 0), int))
        maps[time + 1] = {name: sheet.fields[name].copy() for name in ("Qe", "K", "Di", "dVe")}
    return maps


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
finish(figure, "martinet_figure5c")

# %% [markdown]
# **Figure 5c.** The model passes through the four stages that the paper describes. A still *mosaic*
# of active patches spreads from the source. Its patches begin to throw off local waves. The source
# takes command and sends out rings. And all goes quiet when the source stops. Nothing is switched
# between the first three stages; the next figure shows what changes underneath.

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
finish(figure, "martinet_supplement1")

# %% [markdown]
# **Supplementary Figure 1.** As the paper says, potassium gathers under the active patches. There
# the gap junctions close first, and the mosaic begins to move. The rings come after a minute or so,
# when the gap junctions have all but closed.
#
# ## Does removing the cause prevent the waves?
#
# The paper reports that faster glial uptake or preserved gap junctions prevent the waves, but its
# main text gives no doses. We try uptake 100 and 1,000 times as fast, and gap junctions that never
# close. Each treatment gets one run, started at onset. `runs` collects all our simulations by name,
# beginning with the ten untreated ones of the last chapter.


# %%
def filmed(scenario, seed):
    return sw.simulate(scenario, seed, frame_times=np.linspace(0, scenario.duration, 21))


p = fixed.parameters
never_closing = replace(p.response.gap, rate=0.0)
treatments = {
    "Uptake × 100": replace(p, potassium_decay=100 * p.potassium_decay),
    "Uptake × 1,000": replace(p, potassium_decay=1000 * p.potassium_decay),
    "Gaps kept": replace(p, response=replace(p.response, gap=never_closing)),
}
runs = {"fixed": run.map(sw.simulate, [(fixed, seed) for seed in seeds])}

from_onset = sw.scenarios.martinet_fixed_source(duration, padding=(0, 0))
calls = [(from_onset.replace(parameters=changed), 0) for changed in treatments.values()]
for name, simulation in zip(treatments, run.map(filmed, calls)):
    runs[name] = [simulation]

# %% [markdown]
# Patients give us no view from above, so we judge a run by its microelectrodes, as the last chapter
# did. We count the 10 s windows that hold a wave, in the late half of the seizure unless another
# span is given, and take their
# [direction consistency](../../docs/glossary.md#directionality-index).
#
# > **Predict.** If a treatment stops the rings, how many windows will still hold a wave?


# %%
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
outcome = pd.DataFrame({name: measure(name).iloc[0] for name in ["fixed", *treatments]}).T

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For the untreated model and three treatments: four maps of firing, and the firing at the central microelectrode against time."
# Draw the treated sheets
figure, axes = plt.subplots(4, 5, figsize=(10, 6.2), width_ratios=[1, 1, 1, 1, 3])
for row, name in zip(axes, ["fixed", *treatments]):
    each, times = runs[name][0], duration * np.array([1, 2, 3, 4]) // 4
    frames = [state[time]["Qe"] for time in times] if name == "fixed" else each.frames_hz[5::5]
    image = draw_frames(row[:4], each.scenario, frames, times)
    row[0].set_ylabel("Untreated" if name == "fixed" else name)
    trace = each.recording("micro").between(0, duration)
    row[4].plot(trace.times, -trace.lfp[:, 4], c=GREEN, lw=0.5, label="Central microelectrode")
    row[4].set(ylabel="Firing (Hz)", ylim=(-1, 31))
axes[-1, -1].set_xlabel("Time (s)")
figure.colorbar(image, ax=axes[:, :4], label="Firing (Hz)", shrink=0.4)
finish(figure, "martinet_supplement3")
treated = [f"{outcome.waves[name]:.0f} ({name.lower()})" for name in treatments]
say(f"""Of {outcome.windows["fixed"]:.0f} late windows, {outcome.waves["fixed"]:.0f} hold a wave in
    the untreated model. With treatment the counts are {", ".join(treated)}, from one run each. The
    paper reports that both kinds of treatment prevent the waves.""")

# %% [markdown]
# **Supplementary Figure 3.** With the fastest uptake or the gap junctions kept, no rings form, as
# in the paper. The smaller dose only delays them. Yet a sheet without rings can still have windows
# with a "wave". [Coherence](../../docs/glossary.md#coherence) ignores amplitude, so the faint
# ripples of a still mosaic count as much as a discharge, and one run's count means little.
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
    axes["r"].plot(*array, "s", color=RED)
    axes["r"].set(xlim=(-130, 130), ylim=(-130, 130), aspect="equal")
    axes["r"].set(xlabel="x (mm)", ylabel="y (mm)", title="Sources (dots), electrodes (square)")
    consistency = circular.directionality_index(directions)
    plots.compass(axes["c"], directions).set_title(f"Mean arrow: consistency {consistency:.2f}")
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

PATIENTS = (0.81, 0.16, 7)  # the paper's late consistency: mean, SD and number of seizures
PAPER = {"fixed": (0.89, 0.10), "random": (0.47, 0.22), "wavefront": (0.40, 0.11)}  # its models'

late = pd.DataFrame({name: measure(name).consistency for name in PAPER})  # run × source


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw a run, and the consistency of several
def draw_run(figure, simulation):
    axes, times = figure.subplots(2, 10), simulation.frame_times_s[1:]
    image = draw_frames(axes, simulation.scenario, simulation.frames_hz[1:], times)
    figure.colorbar(image, ax=axes, label="Firing (Hz)", shrink=0.8, pad=0.01)


def draw_dots(ax, columns):
    """Draw each run's consistency and their mean, over the paper's patients."""
    mean, sd, _ = PATIENTS
    ax.axhspan(mean - sd, mean + sd, color="0.92", label="The paper's patients, mean ± SD")
    for k, values in enumerate(columns.values()):
        ax.plot([k] * len(values), values, "o", color="0.3", alpha=0.5, ms=4, label="One run")
        ax.plot(k, values.mean(), "k_", markersize=18, markeredgewidth=2, label="Mean of the runs")
    ax.set(xticks=range(len(columns)), xticklabels=list(columns), xlim=(-0.5, len(columns) - 0.5))
    ax.set(ylabel="Direction consistency", ylim=(0, 1.05))


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Twenty maps of firing with a source that jumps. Below, the direction of the waves against time, with the direction from each source to the electrodes."
# Draw a run with random sources
figure = plt.figure(figsize=(10, 4.8))
top, bottom = figure.subfigures(2, height_ratios=[1.3, 1])
draw_run(top, runs["random"][0])
ax = plots.angle_axis(bottom.subplots())
seen = waves["random"][0]
ax.plot(seen.time_s, seen.direction_deg, ".", color=GREEN, label="A wave at the microelectrodes")
for source in jumping[0].sources:
    bearing = circular.bearing(source.centre_mm, (150, 150))
    ax.plot([source.start_s, source.stop_s], [bearing] * 2, c=RED, label="From source to array")
ax.set(xlabel="Time (s)", xlim=(0, duration))
finish(figure, "martinet_supplement2")

# %% [markdown]
# **Supplementary Figure 2.** In the first run with random sources, the waves follow the source only
# once the sheet is ready for rings, after about a minute. Even then a new source needs time to take
# over.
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
# the two groups' pooled SD. The paper's summaries are rounded, so p-values are approximate.


# %%
def against(values, other=PATIENTS):
    """Test some runs against another group's mean, SD and size."""
    mean, sd, n = values.mean(), values.std(), values.count()
    p = stats.ttest_ind_from_stats(mean, sd, n, *other).pvalue if n > 1 else np.nan
    return {"mean": mean, "SD": sd, "runs": n, "p": p}


deciding = pd.DataFrame({name: against(late[name]) for name in PAPER}).T
rival = against(late.wavefront, deciding.loc["fixed", ["mean", "SD", "runs"]])

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Twenty maps of an expanding wavefront with waves inside it. Below, the late consistency of three kinds of source against the patients' band, and sketches of a rim and a fixed source."
# Draw the wavefront, and the three sources' consistency
figure = plt.figure(figsize=(10, 6))
top, bottom = figure.subfigures(2, height_ratios=[1, 1.15])
draw_run(top, runs["wavefront"][0])
plots.letter(top.axes[0], "a")
dots, rim, point = bottom.subplots(1, 3, width_ratios=[2, 1, 1])
draw_dots(plots.letter(dots, "b"), dict(late))
means, sds = np.transpose(list(PAPER.values()))
label = "The paper's model, mean ± SD"
dots.errorbar(np.arange(3) + 0.25, means, sds, fmt="D", color=GREEN, label=label)
rim.add_patch(plt.Circle((0, 0), 1, fill=False, color="C1"))
point.plot(-0.7, -0.7, "o", color="C1", markersize=10, label="Source of waves (c, d)")
point.plot([], [], color="purple", label="Path of a wave (c, d)")
arrow = {"arrowstyle": "->", "color": "purple", "shrinkB": 8}
for ax, label, title, starts in [
    (rim, "c", "A rim", np.exp(1j * np.arange(0.5, 6, 1.3))),
    (point, "d", "A fixed source", [-0.7 - 0.7j]),
]:
    for start in starts:
        ax.annotate("", (0.2, 0.2), (start.real, start.imag), arrowprops=arrow)
    ax.plot(0.2, 0.2, "s", color=RED, fillstyle="none")
    plots.letter(ax, label, title).set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), aspect="equal")
    ax.set_axis_off()
finish(figure, "martinet_figure6")
printed = {"fixed": 0.32, "random": 0.003, "wavefront": 2e-5}
for name, row in deciding.iterrows():
    if row.runs < 2:
        say(f"Too few runs with the {name} source have waves for a test.")
        continue
    verdict = "differs" if row.p < 0.05 else "does not differ significantly"
    mean, sd = PAPER[name]
    say(f"""With the {name} source, our model's late consistency is {row["mean"]:.2f} ±
        {row.SD:.2f} (mean ± SD), which {verdict} from the patients' 0.81 ± 0.16 (p = {row.p:.2g}).
        The paper's model has {mean:.2f} ± {sd:.2f} (p = {printed[name]}).""")
if rival["runs"] > 1:
    say(f"The wavefront against the fixed source gives p = {rival['p']:.1g}; the paper has 5e-09.")

# %% [markdown]
# **Figure 6.** (a) The wavefront. (b) Late consistency. (c, d) Sketches of the two ideas. A small p
# counts against a model, and the paper rejects both rivals that way. A large p does not prove a
# model: seven seizures can hide a fair difference (exercise 3).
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

nodes = np.mean([(each.recruited_s <= longer).sum() for each in runs["hull"]])
hull_radius_mm = p.spacing_mm * np.sqrt(nodes / np.pi)  # of a circle with the same area
rounded(sensitivity.rename(columns={"p": "p, against the patients"}))

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The last frame of a run with each of four sources, above the late consistency of all its runs and a grey band for the patients."
# Draw four sources and their late consistency
TITLES = {
    "fixed": "Fixed source",
    "random": "Random sources",
    "wavefront": "Wavefront: whole rim",
    "hull": "Wavefront: rebuilt hull",
}
figure, axes = plt.subplot_mosaic("abcd;eeee", figsize=(8.5, 4.8))
for label, name in zip("abcd", TITLES):
    each = runs[name][0]
    frame = state[duration]["Qe"] if name == "fixed" else each.frames_hz[-1]
    image = draw_frames([axes[label]], each.scenario, [frame], [each.scenario.duration])
figure.colorbar(image, ax=axes["d"], label="Firing (Hz)")
draw_dots(axes["e"], {title: measure(name).consistency for name, title in TITLES.items()})
finish(figure, "martinet_verdict", ncols=3)
if len(tested):
    rebuilt = against(measure("hull").consistency)
    say(f"""Of the {len(tested)} settings in the table that can be tested, {(tested < 0.05).sum()}
        differ from the patients at p < 0.05. With the rebuilt hull, the wavefront's late
        consistency is {rebuilt["mean"]:.2f} (p = {rebuilt["p"]:.1g}), against the paper's 0.40.
        That hull grows at {hull_radius_mm / longer:.1f} mm/s, and the paper's at about 1.""")
else:
    say("Too few runs have waves to test any of these settings.")

# %% [markdown]
# **The verdict rests on these choices.** The whole rim is rejected over some spans and not over
# others, and our rebuilt hull tends to be steadier still. Random sources tend to come nearer to
# the patients the faster they jump, which geometry alone would not predict (exercise 2). So in
# this model a high late consistency does not single out a fixed source.
#
# A large p from a few runs is less than a match, and the spans reuse the same runs, so the count is
# no tally of evidence. The model is chaotic, so single p-values may differ on another computer.
# Take our hull as one more plausible wavefront, and not as a rerun of the paper's. The scorecard
# keeps the settings that we chose first.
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
    directions = np.random.default_rng(0).uniform(0, 360, (5000, n_sources))
    return ...


check_jumping(expected_consistency)


# %% [markdown]
# You should find that faster jumps *lower* the consistency, from about 0.64 at 25 s to 0.18 at 2 s.
# Where the table of settings departs from that, the waves are not simply following the source.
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
# - With our first settings the paper's result repeats: a fixed source is as steady as its patients,
#   and random sources and an expanding wavefront are less steady.
# - Whether a rival fails depends on how it is built and when it is measured, so late consistency
#   is weak evidence for a fixed source.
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
    directions = np.random.default_rng(0).uniform(0, 360, (5000, n_sources))
    return circular.directionality_index(directions, axis=1).mean()


check_jumping(expected_consistency)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 3
def lowest_passing(sd, n):
    means = np.arange(0, 1, 0.005)
    passes = stats.ttest_ind_from_stats(means, sd, n, *PATIENTS).pvalue >= 0.05
    return means[passes].min()


check_lowest(lowest_passing)
