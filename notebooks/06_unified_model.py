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
# # 6. One cortex, two sources
#
# One theory says that a seizure's waves come from the
# [ictal wavefront](../docs/glossary.md#ictal-wavefront), the slowly advancing edge of the seizing
# territory. The other says that they come from a [fixed source](../docs/glossary.md#fixed-source).
# Each has recordings on its side. Could both be right, in the same seizure?
#
# ![Three stages of a seizure. Waves from an approaching wavefront cross an array to the right. Once it has passed they cross to the left. Last, waves from a fixed source cross at an angle.](../figures/figure10a_schematic.png)
#
# *The answer of [Schlafly et al. (2022)](../docs/references.md#schlafly-2022), "the paper": yes, if
# the two take turns. What an array records then depends on where it lies. This is a diagram, not
# data; we test it in a model.*
#
# **You will learn** how the places of two sources turn into a sequence of directions (the paper's
# Figure 10 and Table 2), how to judge a model that is random, and how to design a control that can
# fail.
#
# **It assumes** [angles as data](angles.ipynb), the model of
# [chapter 1](01_simulation_validation.ipynb), and the stable intervals of
# [chapter 5](05_stable_intervals.ipynb).
#
# **It takes** about 75 minutes with the exercises. It runs in about a minute with `quick = True`,
# and in five to ten at full size.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
dataset = "synthetic"  # or "osf", a manifest or a folder; only Figure 10A uses it
out = ".."  # figures go to out/figures
quick = False  # True: 2 seeds, not 24
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import warnings
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.patches import Circle, Patch
from scipy.stats import mannwhitneyu

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.compendium.lesson import exercise, play
from seizurewaves.compendium.run import Run
from seizurewaves.seizure.progression import label_waves, progression

run = Run("06_unified_model", out, quick, jobs, scheduler)
n_seeds = 2 if quick else 24
COLOURS = {"A": "#6bb8e8", "R": "#d62728", "F": "#1b2f78", "Z": "#e9b949", "": "0.7"}

# %% [markdown]
# ## The idea
#
# The wavefront creeps outwards at about 1 mm/s, and throws off fast
# [traveling waves](../docs/glossary.md#traveling-wave) on both sides. While it approaches an array,
# those waves travel the way it does: they are **A**ligned. Once it has passed they come back from
# it, **R**eversed. The **F**ixed source is there all along, but the wavefront fires more often and
# drowns it out, as we shall measure. Only when the wavefront has died away do the source's waves
# show. So the prediction is a word: ARF.
#
# A *scenario* says where everything lies on a sheet of [cortex](../docs/glossary.md#cortex), 50 mm
# square.

# %%
scenario = sw.scenarios.wavefront_and_source()
origin = scenario.wavefront.origin_mm  # where the wavefront begins
source = scenario.sources[0].centre_mm
place = scenario.arrays["array"].centre_mm  # of the main array
print(f"Origin {origin}, source {source}, main array {place}, in mm")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="A diagram of three stages. Rings of waves cross a square array from an approaching wavefront, from one that has passed, and from a fixed source, with an arrow for each direction."
# Draw the three stages
stages = {
    "A": ("i  Wavefront approaches: Aligned", 11, [14, 17, 20]),
    "R": ("ii  Wavefront has passed: Reversed", 31, [22, 25, 28]),
    "F": ("iii  Fixed source remains", None, [8, 12, 16, 20]),
}
figure, axes = plt.subplots(1, 3, figsize=(8.5, 3))
for ax, (letter, (title, front, radii)) in zip(axes, stages.items()):
    plots.stage(ax, scenario.replace(zone=None))
    ax.set(xlim=(5, 50), ylim=(8, 48), aspect="equal", xticks=[], yticks=[], xlabel=title)
    if front:
        ax.add_patch(Circle(origin, front, fill=False, edgecolor="k", linestyle="--"))
    centre = origin if front else source
    for radius in radii:
        ax.add_patch(Circle(centre, radius, fill=False, edgecolor=COLOURS[letter], alpha=0.6))
    heading = np.radians(circular.bearing(centre, place) + 180 * (letter == "R"))
    ax.arrow(*place, 7 * np.cos(heading), 7 * np.sin(heading), width=0.6, color=COLOURS[letter])
for text, at in {"wavefront": (7, 35), "array": (35, 24), "fixed source": (27, 11)}.items():
    axes[0].text(*at, text)
plots.letter(axes[0], "A", "Schematic")
run.save(figure, "figure10a_schematic", "public")

# %% [markdown]
# **Figure 10A, i–iii.** The star is where the wavefront (dashed) began, the small circle is the
# fixed source, and the square is the array. The maps below use the same marks.
#
# ### From directions to a word
#
# The eye finds three stages wherever it hopes to, so we need a rule. The geometry fixes three
# directions in advance, for any array. A points away from the wavefront's origin, R is its
# opposite, and F points away from the source. `circular.bearing` gives the direction from one point
# to another.


# %%
def references(centre_mm):
    aligned = circular.bearing(origin, centre_mm)
    return {"A": aligned, "R": aligned + 180, "F": circular.bearing(source, centre_mm)}


{letter: round(angle) for letter, angle in references(place).items()}

# %% [markdown]
# Each wave takes the name of the nearest of the three, if one is within 45°. Three like waves in a
# row earn a letter, and the letters spell a word. Where F lies within 30° of A or R, no array could
# tell them apart, and it takes their letter. `progression` applies this rule.
#
# > **Predict.** What word do these twelve made-up waves spell at the main array?


# %%
def spell(waves, centre_mm):
    return "".join(progression(waves, references(centre_mm)).label)


made_up = [5, -10, 0, 50, 170, -175, 160, 110, 40, 55, 45, 50]
spell(pd.DataFrame({"time_s": range(12), "direction_deg": made_up}), place)

# %% [markdown]
# The lone 50° is too brief to earn a letter, and 110° is near none of the three. One stray wave
# cannot change the word.
#
# Now try the rule on a seizure of the cohort. A recording does not say where a source lies, so we
# know only A and R, from the way that its wavefront crossed.
#
# On the paper's cohort we take its example, P3 seizure 2. Otherwise it is the seizure whose
# [stable intervals](../docs/glossary.md#stable-interval) come closest to three. In the
# [synthetic](../docs/glossary.md#synthetic-data) cohort it shows only what we
# [planted](../docs/glossary.md#planted).

# %% jupyter={"source_hidden": true} tags=["reads-input", "hide-input"]
# Load the cohort, and choose the seizure
cohort = run.cohort(dataset)
print(cohort)
descents = {s.name: s.waves.query("method == 'max_descent'") for s in cohort.seizures}
stable = {name: sw.stable_intervals(waves) for name, waves in descents.items()}
recorded = min(
    cohort.seizures,
    key=lambda s: (s.name != "P3 s2", not s.wavefront, abs(len(stable[s.name]) - 3)),
)
run.score({"recorded_intervals": len(stable["P3 s2"]) if "P3 s2" in stable else np.nan})

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The direction of each discharge against time in one seizure of the cohort, coloured as aligned, reversed or neither. Bars along the top mark its stable intervals."
# Draw its directions, and spell its word
waves, front = descents[recorded.name].dropna(subset="direction_deg"), recorded.wavefront
figure, ax = plt.subplots(figsize=(8.5, 2.8))
colours = COLOURS[""]
if front:
    known = {"A": front.direction_deg, "R": front.direction_deg + 180}
    colours = label_waves(waves.direction_deg, known).map(COLOURS).tolist()
    ax.axhline(front.direction_deg, color="k", linestyle="--", linewidth=0.6)
    ax.axvline(front.time_s, color="k", linewidth=0.6)
    print(f"This seizure spells {''.join(progression(waves, known).label) or 'nothing'}.")
else:
    print("This seizure has no wavefront, so its waves get no letters.")
ax.scatter(waves.time_s, waves.direction_deg, 14, colours, lw=0)
for row in stable[recorded.name].itertuples():
    ax.plot([row.start_s, row.end_s], [200 + 14 * (row.Index % 2)] * 2, color="0.3", linewidth=2)
plots.angle_axis(ax).set(xlabel="Time (s)", ylim=(-190, 225))
plots.letter(ax, "A", recorded.title)
run.save(figure, "figure10a_recorded")
print(f"Stable intervals: {len(stable[recorded.name])}.")

# %% [markdown]
# **Figure 10A.** Each dot is a [discharge](../docs/glossary.md#discharge): light blue if aligned,
# red if reversed, and grey if neither. If a wavefront was found, the solid line marks when it
# crossed and the dashed line which way. The bars along the top are the stable intervals. They need
# not match the letters, since two intervals can point much the same way. A source's waves could
# appear here only as a steady band of grey, or under another letter.
#
# ## The model
#
# Would a cortex really behave so? In a patient we cannot place the sources, but in a
# [mean-field model](../docs/glossary.md#mean-field-model) we can. As in chapter 1, waves cross an
# [irritative zone](../docs/glossary.md#irritative-zone), and the fixed source is a patch that is
# slightly more [depolarised](../docs/glossary.md#depolarised) than the rest.
#
# We add one thing, the wavefront. It spreads like a contagion between the sheet's *nodes*, which
# lie 1 mm apart. As each node is [recruited](../docs/glossary.md#recruited), its inhibition
# collapses: the inhibitory cells' highest firing rate dips from 60 to 40 Hz for about a second.
#
# Firing also releases potassium, $K$, which slowly changes the tissue. It acts on the
# [gap junctions](../docs/glossary.md#gap-junction) and on the resting voltage of both kinds of
# cell, each through a [sigmoid](../docs/glossary.md#sigmoid):
#
# $$\frac{b}{1 + e^{-c\,(K - a)}} .$$
#
# Here $b$ is the largest effect, $a$ is the potassium at which half of it is reached, and $c$ says
# how steeply it rises (or falls, if negative).

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Three S-shaped curves against potassium: gap junctions weaken, and the resting voltages of excitatory and inhibitory cells rise."
# Draw the three sigmoids
response, potassium = scenario.parameters.response, np.linspace(0, 1, 100)
sigmoids = {
    "Gap junctions $D_i$ (mm²)": response.gap,
    r"Excitatory offset $\Delta V_e$ (mV)": response.rest_e,
    r"Inhibitory offset $\Delta V_i$ (mV)": response.rest_i,
}
figure, axes = plt.subplots(1, 3, figsize=(9, 2.4))
for ax, (name, sigmoid) in zip(axes, sigmoids.items()):
    ax.plot(potassium, sigmoid(potassium), color="k")
    title = f"a = {sigmoid.centre:g}, b = {sigmoid.maximum:g}, c = {sigmoid.slope:g}"
    ax.set(xlabel="Potassium K", ylabel=name, title=title)
run.save(figure, "table2_sigmoids", "public")

# %% [markdown]
# **Table 2.** As potassium builds up, gap junctions close and cells rest nearer to their threshold.
#
# Why is $D_i$, the strength of the gap junctions between inhibitory cells, an area? It pulls each
# node's voltage towards its neighbours', by multiplying the curvature of the voltage across the
# sheet. That is in mV/mm², so $D_i$ must be in mm² to give mV. The paper's table has $b = 0.3$
# because its model works in cm: 0.3 cm² is our 30 mm².
#
# ## One seizure
#
# We simulate one minute, and keep a picture of the sheet every 50 ms.

# %%
simulation = sw.simulate(scenario, seed=0, frame_times=np.arange(0, 60, 0.05))


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Write the film
def film(figure, ax):
    for time in (np.array([[10], [27], [50]]) + np.arange(0, 0.1 if quick else 1.3, 0.05)).ravel():
        ax.clear()
        plots.sheet(ax, scenario, simulation.frames_hz[round(20 * time)])
        plots.stage(ax, scenario, time).set_title(f"{time:.1f} s")
        yield figure


figure, ax = plt.subplots(figsize=(3.2, 3.6))
run.animate(film(figure, ax), "unified_model", seconds_each=0.1)
plt.close(figure)

# %% [markdown]
# ![A film of the model's sheet at 10, 27 and 50 seconds. Dark bands of firing spread from a speckled ring, then run back inwards from it, and last spread from the fixed source.](../figures/unified_model.gif)
#
# *Three moments of a model seizure, at half speed. Darker means more firing. The black speckle is
# the wavefront, the smooth bands are the fast waves, and the dotted circle is the zone. The star is
# the wavefront's origin and the small circle the fixed source. Watch the bands cross the square,
# which is the array.*
#
# An array sees none of this, only its own few millimetres. We analyse its recording as we would a
# patient's, with [max-descent](../docs/glossary.md#max-descent).


# %%
def seizure_waves(simulation, name):
    """Max-descent waves at one array during the seizure, each discharge counted once."""
    with warnings.catch_warnings(action="ignore"):  # at the zone's edge there may be none
        waves = sw.max_descent(simulation.recording(name).between(0, 60), min_gap=0.2)
    return waves[waves.is_wave]


progression(seizure_waves(simulation, "array"), references(place)).round(1)

# %% [markdown]
# Each row is a letter, with the times of its first and last wave.
#
# The source is on from the start, so why does F come so late? To find out, we simulate the first 15
# s with each sender alone, and with both. `padding=(3, 0)` gives the sheet 3 s to settle before the
# seizure, and adds no time after it.

# %%
opening = scenario.replace(duration=15, padding=(3, 0))
cases = {
    "source alone": opening.replace(wavefront=None),
    "wavefront alone": opening.replace(sources=()),
    "both": opening,
}
for label, case in cases.items():
    waves = seizure_waves(sw.simulate(case, seed=0), "array")
    print(f"{label}: {len(waves) / 15:.1f} waves a second, spelling {spell(waves, place)}")

# %% [markdown]
# The wavefront fires about twice as often as the source, and with both present the array sees the
# wavefront's pace and direction. The likely reason is that its waves sweep over the source too, and
# fire that patch before its own turn comes, until the wavefront has left the zone.
#
# The scenario has three more arrays, which watch the same seizure.
#
# > **Predict.** Array m1 lies *between* the wavefront's origin and the source. Array m2 lies on the
# > same line, *beyond* both. Sketch A, R and F at each. Which words will they spell?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw an array's waves, and the map of the arrays
def draw_waves(ax, waves, centre_mm):
    known = references(centre_mm)
    turned = (waves.direction_deg - known["A"] + 90) % 360 - 90
    colours = label_waves(waves.direction_deg, known).map(COLOURS).tolist()
    ax.scatter(waves.time_s, turned, 12, colours, lw=0)
    ax.axhline(0, color="k", linestyle="--", linewidth=0.6)
    ax.axhline((known["F"] - known["A"] + 90) % 360 - 90, color="k", linewidth=0.6)
    plots.angle_axis(ax, "From wavefront (°)", centre_deg=90).set(xlabel="Time (s)", xlim=(0, 60))
    return spell(waves, centre_mm)


def draw_map(ax, arrays):
    plots.stage(ax, scenario.replace(arrays=arrays), arrays=tuple(arrays))
    ax.set(xlim=(0, 51), ylim=(0, 51), aspect="equal", xlabel="x (mm)", ylabel="y (mm)")
    return ax


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Six frames of the model's sheet; the firing rate and the wave directions at the main array against time; a map of four arrays; and the directions at the other three."
# Draw Figure 10B–D
figure = plt.figure(figsize=(11, 8))
frames, course, bottom = figure.subfigures(3, height_ratios=[1, 1.6, 1.5])
for ax, second in zip(frames.subplots(1, 6), range(5, 60, 10)):
    k = 20 * second + simulation.frames_hz[20 * second :][:12, 27, 24].argmax()  # catch a wave
    plots.sheet(ax, scenario, simulation.frames_hz[k])
    plots.stage(ax, scenario, second).set_xlabel(f"{simulation.frame_times_s[k]:.1f} s")
plots.letter(frames.axes[0], "B")

rate, ax = course.subplots(2, sharex=True, height_ratios=[1, 3])
recording = simulation.recording()
rate.plot(recording.times, -recording.lfp.mean(axis=1), color="0.6", lw=0.6)
word = draw_waves(ax, seizure_waves(simulation, "array"), place)
rate.set(ylabel="Rate (Hz)", title=f"Main array: {word}")

geometry, *others = bottom.subplots(1, 4)
plots.letter(draw_map(geometry, scenario.arrays), "C")
for name, array in scenario.arrays.items():
    offset = (21, -3) if name == "m2" else (0, 8)
    geometry.annotate(name, array.centre_mm, offset, textcoords="offset points", ha="center")
for ax, name in zip(others, ["m1", "m2", "m3"]):
    word = draw_waves(ax, seizure_waves(simulation, name), scenario.arrays[name].centre_mm)
    plots.letter(ax, "D" if name == "m1" else "", f"{name}: {word}")
run.save(figure, "figure10", "model")

# %% [markdown]
# **Figure 10B–D.** Each dot is a wave: light blue if aligned, red if reversed, dark blue if from
# the fixed source, and grey if none of these. The dashed line is A and the solid line F. On the
# maps, the star is the wavefront's origin, the small circle the source, the dotted circle the zone,
# and each square an array.
#
# The paper expects ARF at the main array. At m1 the source's waves head back towards the origin, so
# F equals R and it expects AR. That is the wavefront theory's word, although the late R comes from
# the source. At m2, F equals A and it expects ARA. At m3, on the zone's edge, the wavefront dies
# soon after crossing and A and F are close. Few waves are reversed there, and the direction should
# look nearly fixed.
#
# If the wavefront really sets the timing, one that spreads twice as fast should bring the reversal
# in about half the time. `rate_hz` sets the spread: a node beside a recruited one waits, on
# average, `1 / rate_hz` seconds to be recruited itself. We double it, from 0.5 to 1.

# %%
fast_front = sw.scenarios.Wavefront(origin, rate_hz=1)
faster = scenario.replace(duration=30, padding=(3, 0), wavefront=fast_front)
waves = seizure_waves(sw.simulate(faster, seed=0), "array")
progression(waves, references(place)).round(1)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Compare the two reversals
usual, sooner = (
    progression(table, references(place)).query("label == 'R'").start_s.min()
    for table in (seizure_waves(simulation, "array"), waves)
)
print(f"R begins at {sooner:.0f} s with the faster wavefront, and at {usual:.0f} s with the usual.")

# %% [markdown]
# ## How often?
#
# The wavefront's path is random, and the paper shows one run. Was it a lucky one? We repeat the
# seizure `n_seeds` times (24, or 2 with `quick = True`), each with its own random *seed*. Extra
# arrays cost no simulation, so we also tile the zone with them, 4 mm apart.

# %%
steps = np.arange(5.5, 47, 4)
tiles = {
    f"{x} {y}": sw.scenarios.Array((x, y))
    for x in steps
    for y in steps
    if np.hypot(x - 25.5, y - 25.5) < 19  # inside the zone
}
covered = scenario.replace(padding=(10, 0), arrays=scenario.arrays | tiles)

# %% [markdown]
# A *survey* of one seizure keeps three things: the waves at each array, the time at which each node
# was recruited, and the main array's mean firing rate in the last 15 s, which we call *late*. The
# model's [LFP](../docs/glossary.md#lfp) is minus its firing rate. `run.map` calls a function once
# for each set of arguments, in parallel, and remembers the results.

# %%
LATE_S = 45


def survey(scenario, seed, names):
    """The waves at the named arrays, when each node was recruited, and the late firing."""
    simulation = sw.simulate(scenario, seed)
    waves = {name: seizure_waves(simulation, name) for name in names}
    firing = -simulation.recording("array").between(LATE_S, 60).lfp.mean()
    return waves, simulation.recruited_s, firing


watched = [*scenario.arrays, *tiles]
surveys = run.map(survey, [(covered, seed, watched) for seed in range(n_seeds)])

# %% [markdown]
# We count a seed if its word has the paper's letters in order and ends on the right one. Other
# letters may come before or between, so AFRF counts as ARF. For m3 the paper claims no word, only
# that one direction dominates. We say that an array *looks fixed* if three waves in four lie within
# 45° of their [mean direction](../docs/glossary.md#mean-direction).


# %%
def share_near(directions_deg, predicted_deg):
    return np.mean(np.abs(circular.wrap(directions_deg - predicted_deg)) <= 45)


def share_fixed(waves):
    return share_near(waves.direction_deg, circular.mean(waves.direction_deg))


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Count the seeds that show the paper's progression at each array
expected = {
    "array": ("A, R, then F to the end", "A.*R.*F$"),
    "m1": ("A, then R to the end", "A.*R$"),
    "m2": ("A, R, then A", "A.*R.*A$"),
    "m3": ("looks fixed", None),
}
rows = {}
for name, (claim, pattern) in expected.items():
    tables = [waves[name] for waves, *_ in surveys]
    words = pd.Series([spell(table, scenario.arrays[name].centre_mm) for table in tables])
    fixed = sum(share_fixed(table) >= 0.75 for table in tables)
    rows[name] = {
        "The paper expects": claim,
        f"Seeds that show it, of {n_seeds}": words.str.contains(pattern).sum()
        if pattern
        else fixed,
        "Seeds that look fixed": fixed,
        "Commonest words": ", ".join(f"{w} × {k}" for w, k in words.value_counts()[:4].items()),
    }
pd.DataFrame(rows).T

# %% [markdown]
# These counts say how often the model draws the paper's picture. They do not say that the source is
# the cause. That needs a control, which comes below.
#
# An array can spell its word *and* look fixed, because a word ignores how long each letter lasts.
# Take m1, which lies near the origin and is crossed early.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Measure how m1's waves divide between its letters
m1 = references(scenario.arrays["m1"].centre_mm)
letters = pd.concat([label_waves(waves["m1"].direction_deg, m1) for waves, *_ in surveys])
print(
    f"At m1, {(letters == 'A').mean():.0%} of the waves are aligned "
    f"and {(letters == 'R').mean():.0%} reversed."
)

# %% [markdown]
# A brief A and a long R are nearly one direction, so both theories can fit the same recording.
#
# ## Which theory would each array support?
#
# Imagine a researcher with one array. She knows when and which way the wavefront crossed it, but
# nothing of the sheet. The fixed-source theory predicts one direction throughout. The wavefront
# theory predicts aligned waves before the crossing and reversed ones after. She accepts the better
# of the two if it puts three waves in four within 45°. Otherwise neither is enough.


# %%
def crossing(array, recruited):
    """When the wavefront crossed: the median time at which the array's nodes were recruited."""
    return np.median(recruited[tuple(array.nodes(scenario.parameters))])


def verdict(waves, array, recruited):
    has_passed = waves.time_s > crossing(array, recruited)
    predicted = references(array.centre_mm)["A"] + 180 * has_passed
    fits = {
        "fixed source": share_fixed(waves),
        "wavefront": share_near(waves.direction_deg, predicted),
    }
    better = max(fits, key=fits.get)
    return better if fits[better] >= 0.75 else "neither alone"


# %% [markdown]
# Be that researcher. In the toy, `x_mm` and `y_mm` move the array to the nearest tile, and `seed`
# picks the seizure. The vertical line is the crossing.
#
# > **Predict.** Slide the array from left to right. Where will it support the wavefront theory?
# > Remember that the source's late waves count against that theory, unless they pass for reversed
# > ones.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: move the array across the sheet
def move_the_array(x_mm=33.5, y_mm=25.5, seed=0):
    """The array's place on the model's sheet, and the directions that it records against time."""
    name = min(tiles, key=lambda n: np.hypot(*np.subtract(tiles[n].centre_mm, (x_mm, y_mm))))
    array, (waves, recruited, _) = tiles[name], surveys[seed]
    figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3), width_ratios=[1, 2])
    draw_map(left, {name: array}).set_title("Array at ({:g}, {:g})".format(*array.centre_mm))
    word = draw_waves(right, waves[name], array.centre_mm)
    right.axvline(crossing(array, recruited), color="0.4", linewidth=0.8)
    right.set_title(
        f"Spells {word or 'nothing'}. Verdict: {verdict(waves[name], array, recruited)}"
    )
    return plots.stamp(figure, "synthetic data: cortex model")


play(move_the_array, x_mm=steps[1:-1], y_mm=steps[1:-1], seed=range(n_seeds))

# %% [markdown]
# The seizure stays the same while the story changes. The wavefront theory has its best chance
# between its origin (the star) and the source (the small circle), where the solid line, F, comes
# near 180°. At the far edge the wavefront arrives late and soon dies, so there is little time for
# reversed waves. And where F lies close to A, the waves waver between the two and the word
# stutters: AFAF.
#
# One seed could mislead us, so we collect the verdict of every tile in every seizure. As a control
# we do it all again with the source removed. The seeds, and so the wavefronts' paths, are the same.

# %%
sourceless = covered.replace(sources=())
groups = {
    "fixed source": surveys,
    "no source": run.map(survey, [(sourceless, seed, watched) for seed in range(n_seeds)]),
}


def verdicts(group):
    rows = [
        [verdict(w[name], tiles[name], recruited) for name in tiles] for w, recruited, _ in group
    ]
    return np.array(rows)  # seed × place


grid, control = verdicts(surveys), verdicts(groups["no source"])

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set the verdicts beside their control
theories = ["fixed source", "wavefront", "neither alone"]
grids = {"With the source": grid, "Source removed": control}
shares = pd.DataFrame({k: {t: np.mean(g == t) for t in theories} for k, g in grids.items()})
present, removed = shares["With the source"], shares["Source removed"]
print(
    f"{present['fixed source']:.0%} of arrays support a fixed source when there is one, "
    f"and {removed['fixed source']:.0%} when there is none.\n"
    f"Removing the source leaves {np.mean(grid == control):.0%} of all verdicts as they were."
)
(100 * shares).round().rename_axis(index="Verdict", columns="% of arrays and seeds")

# %% [markdown]
# A verdict of "fixed source" that outlives the source was no evidence of it. The rule asks only for
# one steady direction, and never where the waves come from.
#
# Why does the wavefront theory win so seldom, in a model that has a wavefront? We check its
# prediction stage by stage, over all the tiles.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Find when the wavefront theory is right, and how it fares at m1
hits = []
for waves, recruited, _ in surveys:
    for name, array in tiles.items():
        time, has_passed = waves[name].time_s, waves[name].time_s > crossing(array, recruited)
        off = waves[name].direction_deg - references(array.centre_mm)["A"] - 180 * has_passed
        stage = np.where(time > LATE_S, "late", np.where(has_passed, "after", "before"))
        hits.append(pd.Series(np.abs(circular.wrap(off.to_numpy())) <= 45, stage))
right = pd.concat(hits).groupby(level=0).mean()
at_m1 = [verdict(waves["m1"], scenario.arrays["m1"], recruited) for waves, recruited, _ in surveys]
print(f"It is right about {right['before']:.0%} of the waves before the crossing,")
print(f"{right['after']:.0%} from then until {LATE_S} s, and {right['late']:.0%} of the late ones.")
print(f"Yet at m1 it is the verdict in {at_m1.count('wavefront')} of {n_seeds} seeds.")

# %% [markdown]
# The theory does well while the wavefront approaches. But to win, it needs reversed waves for the
# rest of the minute, long after the wavefront has gone. Only a place like m1 gets those, from the
# source, and few tiles lie there. So the shares describe this layout and this rule, not how true
# each theory is.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Two rows of four maps of the zone, with and without the source. The first of each colours each place by its commonest verdict; the others shade it by the share of seeds that gave each verdict."
# Map the verdicts
xy = np.array([array.centre_mm for array in tiles.values()])
colours = [COLOURS[letter] for letter in "FRZ"]
figure, axes = plt.subplots(2, 4, figsize=(11, 6), sharex=True, sharey=True)
for row, label, case in zip(axes, grids, [scenario, sourceless]):
    votes = np.array([100 * (grids[label] == theory).mean(axis=0) for theory in theories])
    plots.array_map(row[0], xy, votes.argmax(axis=0), cmap=ListedColormap(colours), clim=(0, 2))
    for ax, percent in zip(row[1:], votes):
        shading = plots.array_map(ax, xy, percent, cmap="Greys", clim=(0, 100))
    for ax, title in zip(row, ["Commonest verdict", *theories]):
        plots.stage(ax, case, arrays=()).set(title=title, ylabel="")
    row[0].set_ylabel(f"{label}\ny (mm)")
for ax in axes[0]:
    ax.plot(*source, "o", color="w", markeredgecolor="k")
figure.colorbar(shading, ax=axes, label="Seeds (%)", shrink=0.7)
handles = [Patch(color=colour, label=theory) for theory, colour in zip(theories, colours)]
figure.legend(handles=handles, loc="outside upper left", ncols=3)
run.save(figure, "theory_map", "model")

# %% [markdown]
# The star is the wavefront's origin, and the small circle with a white dot is the fixed source.
# Every square of a row watches the *same* seizures. Where blue meets red, two careful groups with
# neighbouring arrays could each publish a different theory. What both rows share needs no source.
#
# But chance alone would also colour a map, so we need a [null](../docs/glossary.md#null). If place
# did not matter, we could shuffle each seed's verdicts among the places, and the seeds would agree
# about a place as often as they did before.


# %%
def agreement(grid):
    """The share of verdicts (seeds × places) that are the commonest at their place."""
    votes = [(grid == theory).mean(axis=0) for theory in theories]
    return np.max(votes, axis=0).mean()


rng = np.random.default_rng(0)
shuffled = [agreement(rng.permuted(grid, axis=1)) for _ in range(1000)]
by_chance = np.quantile(shuffled, 0.95)
print(f"Agreement: {agreement(grid):.0%}. In 95% of shuffles, at most {by_chance:.0%}.")

# %% [markdown]
# Agreement beyond that of the shuffles is the work of place. One way that place acts is plain
# geometry: at some tiles F lies too near A or R to earn a letter of its own.

# %%
f_from_a = []
for array in tiles.values():
    known = references(array.centre_mm)
    f_from_a.append(abs(circular.wrap(known["F"] - known["A"])))

as_a, as_r = np.mean(np.less(f_from_a, 30)), np.mean(np.greater(f_from_a, 150))
print(f"F hides as A at {as_a:.0%} of the tiles, and as R at {as_r:.0%}.")

# %% [markdown]
# ## Is the source needed?
#
# By the end of a seizure, potassium has made the whole zone more excitable. It can then oscillate
# with no help, and send waves out from its own centre. Call that direction **Z**. A late steady
# direction is therefore no proof of a source. We return to the seizures that have none.
#
# A control can fail only where the two explanations predict different things. So we give each array
# a *margin*: the angle from F to the nearest other prediction.


# %%
def with_zone(name):
    centre_mm = covered.arrays[name].centre_mm
    return references(centre_mm) | {"Z": circular.bearing(scenario.zone.centre_mm, centre_mm)}


def margin(name):
    known = with_zone(name)
    return min(abs(circular.wrap(known["F"] - known[other])) for other in "ARZ")


# %% [markdown]
# We choose a second array, the *probe*, from the geometry alone and before we look at its waves. It
# is the tile with the widest margin, among those at least 8 mm from all three places that send out
# waves.

# %%
senders = np.array([origin, source, scenario.zone.centre_mm])
clear = [
    name
    for name, array in tiles.items()
    if np.linalg.norm(senders - array.centre_mm, axis=1).min() >= 8
]
probe = max(clear, key=margin)
pair = {"array": "Main array", probe: "Probe"}
print(f"The probe lies at ({probe.replace(' ', ', ')}) mm.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Make a table of both arrays' predictions
table = pd.DataFrame({name: with_zone(name) for name in pair}).apply(circular.wrap).T
table["Margin"] = [margin(name) for name in pair]
table.rename(pair).rename_axis(columns="Direction (°)").round()

# %% [markdown]
# The main array is a poor place for the control, because Z lies midway between A and F there. At
# the probe, Z and F are far apart.
#
# Our measure is the mean direction of the late waves. A seizure *points to the source* if, at the
# probe, that lies nearer to F than to A, R or Z, and within 45° of it. A `group` is a list of
# surveys, one for each seed.


# %%
def late(waves):
    return waves[waves.time_s > LATE_S]


def late_directions(group, name):
    return pd.Series([circular.mean(late(waves[name]).direction_deg) for waves, *_ in group])


def points_to_source(group):
    return label_waves(late_directions(group, probe), with_zone(probe)) == "F"


# %% [markdown]
# > **Predict.** With no source at all, can the main array still spell ARF? And can the probe point
# > to the source?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to count and draw the groups
def tally(group):
    words = pd.Series([spell(waves["array"], place) for waves, *_ in group])
    sequence, points = words.str.contains("A.*R.*F$"), points_to_source(group)
    return {
        "main array: A, R, then F to the end": sequence.sum(),
        "probe: points to the source": points.sum(),
        "both": (sequence & points).sum(),
    }


def draw_late(groups):
    figure, axes = plt.subplots(1, 2, figsize=(9, 1.3 + 0.4 * len(groups)), sharey=True)
    for ax, (name, title) in zip(axes, pair.items()):
        known = with_zone(name)
        for label, group in groups.items():
            turned = circular.wrap(late_directions(group, name) - known["F"])
            ax.plot(turned, [label] * len(group), "ko", alpha=0.3)
        for k in "AZF":
            ax.axvline(circular.wrap(known[k] - known["F"]), color=COLOURS[k], label=k)
        ax.set(title=title, xlabel="Late direction from F (°)", ylim=(len(groups) - 0.5, -0.5))
        ax.update_datalim([(5, 0)])  # keep F clear of the edge
        ax.autoscale(axis="x")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside right upper")
    return figure


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The late direction of each seed at the main array and at the probe, with and without the source, against lines for the predictions A, Z and F."
# Count and draw them
run.save(draw_late(groups), "source_control", "model")
counts = pd.DataFrame({label: tally(group) for label, group in groups.items()})
spelt, pointed, _ = counts["no source"]
print(f"With no source, the main array still spells ARF in {spelt} of {n_seeds} seeds.")
print(f"The probe points to the missing source in {pointed}.")
counts.rename_axis(columns=f"Seeds, of {n_seeds}")

# %% [markdown]
# Each dot is a seed. Without a source the late waves follow Z. At the main array Z is so near F
# that it can take F's letter, so the word alone is no evidence for a source. At the probe the dots
# move from Z to F only when the source is present. That is why we ask for both.
#
# ## A rival: the wavefront fades unevenly
#
# A control rules out one explanation, not all. The paper names another, as
# [Martinet et al. (2017)](../docs/references.md#martinet-2017) did before it, and neither tests it.
# Suppose that one small part of the wavefront stays active when the rest has died. That part alone
# sends out waves, from one place, as a fixed source would.
#
# We remove the source and change only how inhibition returns. At a time $u$ after the deepest
# collapse, the inhibitory cells' highest firing rate is
#
# $$Q_i^{\max} = 60 - 20\,e^{-u^2 / 2 (k \sigma)^2} \text{ Hz} .$$
#
# The usual recovery takes about $\sigma = 0.5$ s, and the factor $k$ stretches it. In the seizures
# above, $k$ is 1 everywhere. We make it much larger in a 5 mm disc, though only for $u > 0$, so
# nothing there differs until the wavefront arrives. The disc lies where the source was, which is
# the hardest case to tell apart. Nobody has measured $k$, so the seeds take 50, 100 and 200 in
# turn.


# %%
def lingering(factor):
    front = replace(scenario.wavefront, linger_mm=source, linger_factor=factor)
    return sourceless.replace(wavefront=front)


FACTORS = np.resize([50, 100, 200], n_seeds)  # k for each seed

# %% [markdown]
# In fairness we also add a true source that starts late, when the wavefront reaches it. The paper
# raises that possibility too.
#
# > **Predict.** The probe was chosen to expose a missing source. Will it expose the lingering
# > front?


# %%
def woken(recruited):
    start = float(crossing(sw.scenarios.Array(source), recruited))
    return covered.replace(sources=(replace(scenario.sources[0], start_s=start),))


rivals = {
    "late source": [woken(recruited) for _, recruited, _ in surveys],
    "lingering front": [lingering(factor) for factor in FACTORS],
}
for label, cases in rivals.items():
    groups[label] = run.map(survey, [(case, seed, list(pair)) for seed, case in enumerate(cases)])

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The late direction of each seed at the main array and at the probe, for a fixed source, no source, a late source and a lingering front."
# Count and draw all four groups
run.save(draw_late(groups), "rival_directions", "model")
for k, passed in points_to_source(groups["lingering front"]).groupby(FACTORS):
    print(f"With k = {k}, {passed.sum()} of {len(passed)} point to a source that is not there.")
counts = pd.DataFrame({label: tally(group) for label, group in groups.items()})
fooled, true = counts.loc["both", ["lingering front", "fixed source"]]
print(f"The lingering front passes both tests in {fooled} of {n_seeds} seeds; a source, in {true}.")
counts.rename_axis(columns=f"Seeds, of {n_seeds}")

# %% [markdown]
# So a remnant that lasts can fool the probe. The test that we built so carefully shows only that
# *something* at that place sends out waves.
#
# The remnant must last, though. The wavefront reaches the site after some 15 s. With $k = 10$ the
# recovery takes about 5 s, so inhibition is back well before the late waves, and they should follow
# Z again.

# %%
brief = run.map(survey, [(lingering(10), 0, list(pair))])
known = with_zone(probe)
print(f"Late direction at the probe: {late_directions(brief, probe)[0]:.0f}°")
print(f"Z is {known['Z']:.0f}° and F is {known['F']:.0f}°.")

# %% [markdown]
# ### What would an array need?
#
# Could anything tell a source from a remnant? We give the researcher more and more, and measure the
# same things in every kind of seizure.
#
# | She has | Measure | Why it might work |
# | --- | --- | --- |
# | The main array, late | [Directionality index](../docs/glossary.md#directionality-index) (DI), speed and rate of the waves | The two may pace the waves differently |
# | A second array | How far from the site the two late bearings cross | The two may not send from the same spot |
# | The seizure's first seconds | The first wave's direction at the probe | A remnant cannot precede its wavefront |
# | [Multiunit](../docs/glossary.md#multiunit-events) firing | Late mean firing at the main array | The two may drive the zone differently |
#
# The second row is a sailor's trick. Draw a line through each array along its late direction, and
# find where the two lines cross.


# %%
def miss_mm(waves):
    a, b = (np.array(covered.arrays[name].centre_mm) for name in pair)
    angles = np.radians([circular.mean(late(waves[name]).direction_deg) for name in pair])
    headings = np.array([np.cos(angles), np.sin(angles)])  # a column for each array
    along, _ = np.linalg.solve(headings, b - a)  # how far along the first line they meet
    meeting = a + along * headings[:, 0]
    return np.hypot(*(meeting - source))


# %% [markdown]
# The other measures take a line each. `measures` gets a table for each group, with a row for each
# seed.


# %%
def measure(waves, _, firing):
    main, first = late(waves["array"]), waves[probe].direction_deg.iloc[0]
    return {
        "Late DI": circular.directionality_index(main.direction_deg),
        "Late speed (mm/s)": main.speed_mm_s.median(),
        "Late waves per second": len(main) / (60 - LATE_S),
        "Bearings miss the site by (mm)": miss_mm(waves),
        "First wave from F (°)": abs(circular.wrap(first - with_zone(probe)["F"])),
        "Firing at the main array (Hz)": firing,
    }


measures = {label: pd.DataFrame([measure(*s) for s in group]) for label, group in groups.items()}

# %% [markdown]
# To score a measure, take one seizure of each kind, and ask how often the measure puts the two in
# its usual order. We call that the *separation*; it is also known as the area under the ROC curve:
#
# $$\text{separation} = \max(s,\, 1 - s), \qquad s = \frac{U}{n_a n_b} .$$
#
# The groups have $n_a$ and $n_b$ seizures. $U$, the Mann–Whitney statistic, counts the pairs in
# which the first group's value is the larger, and half of the ties. Try it on numbers that you can
# check by eye.


# %%
def separation(a, b):
    share = mannwhitneyu(a, b).statistic / (len(a) * len(b))
    return 100 * np.maximum(share, 1 - share)


print(f"No overlap: {separation([1, 2], [3, 4]):.0f}%")
print(f"Three pairs of four in order: {separation([1, 3], [2, 4]):.0f}%")
print(f"No better than a coin: {separation([1, 4], [2, 3]):.0f}%")

# %% [markdown]
# With few seeds, even a useless measure scores over 50% by luck, and the best of several scores
# more. To see how much, we let a coin swap each seed's source and remnant, and keep the best score
# of the main array's three wave measures. Then we score the real groups.

# %%
rival = measures["lingering front"]
of_waves = ["Late DI", "Late speed (mm/s)", "Late waves per second"]
both_kinds = np.array([measures["fixed source"][of_waves], rival[of_waves]])
swaps = rng.random((1000, n_seeds, 1)) < 0.5
lucky = [separation(*np.where(swap, both_kinds[::-1], both_kinds)).max() for swap in swaps]
coin = np.quantile(lucky, 0.95)
print(f"By luck, the best of the three scores up to {coin:.0f}% in 95% of trials.")

scores = pd.DataFrame(index=rival.columns)
for label in ("fixed source", "late source"):
    scores[label] = separation(measures[label], rival)
scores.round().rename_axis(columns="Separation (%) of a lingering front from a")

# %% [markdown]
# A score hides the size of a difference, so look at the values as well.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Six panels with a dot for each seed, one for each measure, in four kinds of seizure."
# Draw every measure, and make a table of medians
kinds = dict(zip(groups, [COLOURS["F"], "0.6", "#2a9d8f", COLOURS["R"]]))
figure, axes = plt.subplots(2, 3, figsize=(9, 5))
for row, (label, colour) in enumerate(kinds.items()):
    for ax, name in zip(axes.flat, rival.columns):
        ax.plot(measures[label][name], [row] * n_seeds, "o", color=colour, alpha=0.4)
        ax.set(xlabel=name, yticks=[], ylim=(3.5, -0.5))
for ax in axes[:, 0]:
    ax.set_yticks(range(len(kinds)), list(kinds))
run.save(figure, "rival_measures", "model")
by_factor = rival.groupby(FACTORS).median().rename(lambda k: f"lingering, k = {k}").T
pd.concat([measures["fixed source"].median().rename("fixed source"), by_factor], axis=1).round(2)

# %% [markdown]
# Each dot is a seed, and the table gives medians. Look along its row for speed: at $k = 50$ the
# remnant's waves are faster than the source's, and at larger $k$ slower. Such a measure reads how
# strong the sender is, and not what kind, so it scores low when the three values of $k$ are pooled.
#
# Read the scores with care. Our seizures differ only in their noise and in $k$, so a shift of a few
# per cent can separate them perfectly. Patients differ far more, and none comes with a twin for
# comparison.
#
# Two differences are definitions, and not results. The first wave tells the two apart only because
# we start the source at onset; the late source is there to show that. And we do not score firing on
# the site itself. We built the remnant by taking inhibition away there and the source by a slight
# depolarisation, so that would only read back our own settings.
#
# ### Why are the late waves so fast?
#
# In chapter 1 this model's waves travelled at some 55 mm/s, and the late speeds above are several
# times that. Those seizures were shorter and had no wavefront. Here a minute of hard firing has
# built up potassium, which brings the whole zone nearer to its threshold. Is that the cause? We
# repeat the first seed with no release of potassium.

# %%
no_release = replace(scenario.parameters, potassium_release=0)
(without,) = run.map(survey, [(scenario.replace(parameters=no_release), 0, ["array"])])
for label, (waves, *_) in {"With": surveys[0], "Without": without}.items():
    early = waves["array"].query("time_s < 15").speed_mm_s.median()
    last = late(waves["array"]).speed_mm_s.median()
    print(f"{label} potassium: {early:.0f} mm/s in the first 15 s, {last:.0f} mm/s in the last.")

# %% [markdown]
# In this seed it is. Without potassium the waves stay as slow as in chapter 1.
#
# ## Against the paper
#
# The paper's numbers describe its one run; ours are medians over the seeds. Most are marked *not a
# test*, because they follow from settings and places that we chose. The
# [scorecard](../docs/scorecard.md) gives the reason for each row.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Measure the numbers that the paper gives
axis, main = scenario.parameters.axis_mm, scenario.arrays["array"]
distance = np.hypot(axis[:, None] - origin[0], axis - origin[1]).ravel()
rows = []
for waves, recruited, _ in surveys:
    order = progression(waves["array"], references(place))
    after_reversal = order[(order.label == "R").cummax() & (order.label == "F")]
    last = late(waves["array"]).direction_deg
    rows.append(
        {
            "model_wavefront_speed": 1 / np.polyfit(distance, recruited.ravel(), 1)[0],
            "model_first_wave": waves["array"].time_s.min(),
            "model_crossing": crossing(main, recruited),
            "model_source_takes_over": after_reversal.start_s.min(),
            "model_source_direction": circular.mean(last) - references(place)["A"],
        }
    )
run.score(pd.DataFrame(rows).median().to_dict())

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Record how each claim fared, and what its null gave
spelt, _, both = (row for _, row in counts.iterrows())
tested = {
    label: f"{spelt[label]} of {n_seeds} runs give the sequence, "
    f"and in {both[label] or 'none'} of them a second array points to the source's place"
    for label in groups
}
exact = sum(spell(waves["array"], place) == "ARF" for waves, *_ in surveys)
run.finding(
    "two_sources",
    data=f"Cortex model, in one layout chosen to give it, {n_seeds} runs",
    null=f"Source removed: {tested['no source']}",
    outcome=f"{tested['fixed source']}. The sequence is aligned, reversed, then from the source; "
    f"it has no extra stage in {exact}",
)
run.finding(
    "placement",
    data=f"Cortex model, one layout, {len(tiles)} places, {n_seeds} runs",
    null=f"Source removed: {removed['fixed source']:.0%} of arrays support a fixed source that is "
    f"not there. Places shuffled: runs agree on up to {by_chance:.0%} of verdicts",
    outcome=f"{present['fixed source']:.0%} of arrays support a fixed source, "
    f"{present['wavefront']:.0%} a wavefront and {present['neither alone']:.0%} neither; "
    f"runs agree on {agreement(grid):.0%} of verdicts",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Record how the rival fared, and show this chapter's rows of the scorecard
best = scores.loc[of_waves, "fixed source"].max()
run.finding(
    "rival",
    data=f"Cortex model, the wavefront made to linger in the source's place, {n_seeds} runs",
    null=f"Even fading: {tested['no source']}. Told apart by luck: up to {coin:.0f}% of pairs",
    outcome=f"{tested['lingering front']}. With its lingering times pooled, the best of three "
    f"measures of one array's late waves tells it from a true source in {best:.0f}% of pairs of runs",
)
run.finish(seeds=[0, n_seeds - 1])[["published", "obtained", "status"]].round(2)

# %% [markdown]
# ## What this cannot show
#
# The model was built to produce this sequence. So it shows that two sources are *enough*, not that
# patients have them. The same holds for the rival: we chose where the wavefront lingers and for how
# long, and have not shown that a real one does. Nor have we found a way to tell the two apart in a
# patient. A real source that lacked inhibition would fire as our remnant does.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** Write the wavefront theory as a function. A circular wavefront leaves `origin_mm` at time 0
# and spreads at `speed_mm_s`. Return the direction, in degrees, of the waves at an array at
# `time_s`.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="Waves head away from the origin until the wavefront arrives, then back towards it.")
def check_theory(answer):
    cases = [((30, 10), 1, 15, 0), ((30, 10), 1, 25, 180), ((30, 10), 2, 15, 180)]
    cases += [((10, 40), 0.5, 50, 90), ((4, 2), 1, 9, -126.9), ((4, 2), 1, 11, 53.1)]
    for at, speed, time, direction in cases:
        found = answer(np.array([10, 10]), np.array(at), speed, time)
        assert abs(circular.wrap(found - direction)) < 0.5, (
            f"From (10, 10) at {speed} mm/s, the waves at {at} head for {direction}° "
            f"after {time} s, not {found:.0f}°."
        )


# %% tags=["exercise"]
def wavefront_theory(origin_mm, array_mm, speed_mm_s, time_s):
    crossing_s = ...
    return ...


check_theory(wavefront_theory)


# %% [markdown]
# **2.** You may place one array, and want it to show all three letters. Given the directions A and
# F at a place, return whether F would earn a letter of its own. It must lie at least 30° from both
# A and R.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="Wrap the difference between F and A. R lies 180° from A.")
def check_letters(answer):
    for a, f in np.random.default_rng(0).uniform(-180, 180, (300, 2)):
        letter = label_waves(pd.Series([f]), {"A": a, "R": a + 180, "F": f})[0]
        truth = "has a letter of its own" if letter == "F" else f"hides as {letter}"
        assert answer(a, f) == (letter == "F"), f"With A at {a:.0f}°, F at {f:.0f}° {truth}."


# %% tags=["exercise"]
def shows_three(a_deg, f_deg):
    return ...


check_letters(shows_three)


# %% [markdown]
# **3.** Compute the separation, in per cent, without `mannwhitneyu`. Compare every value in `a`
# with every value in `b`, and count a tie as half.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 3
@exercise(hint="a[:, None] > b compares all pairs. Either group may be the larger one.")
def check_separation(answer):
    cases = [([3, 4], [1, 2], 100), ([1, 2], [3, 4], 100), ([4, 1], [3, 2], 50)]
    cases += [([2, 2], [2, 2], 50), ([1, 2], [2, 3], 87.5), ([1, 5, 6, 7, 8], [2, 3], 80)]
    for a, b, percent in cases:
        found = answer(np.array(a), np.array(b))
        assert np.isclose(found, percent), f"{a} and {b} have {percent}%, not {found:g}."


# %% tags=["exercise"]
def separation_by_hand(a, b):
    share = ...
    return ...


check_separation(separation_by_hand)


# %% [markdown]
# ## Summary
#
# - A wavefront predicts aligned and then reversed waves. A fixed source predicts one direction.
# - With both in one sheet, an array can see either pattern or a third, depending on where it lies.
#   It can also see one steady direction when there is no fixed source.
# - A claim about a random model needs many seeds and a rule, fixed in code, for what counts.
# - A control needs a place where the explanations predict different things.
# - Directions can show where waves come from. Whether a fixed source or a remnant of the wavefront
#   lies there is a further question, which this model leaves open.
#
# That ends the paper's argument. All of it took for granted that a fitted plane means a wave.
# [The next chapter](wave_patterns.ipynb) asks how we can know.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def wavefront_theory(origin_mm, array_mm, speed_mm_s, time_s):
    crossing_s = np.linalg.norm(array_mm - origin_mm) / speed_mm_s
    return circular.bearing(origin_mm, array_mm) + 180 * (time_s > crossing_s)


check_theory(wavefront_theory)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def shows_three(a_deg, f_deg):
    return 30 <= abs(circular.wrap(f_deg - a_deg)) <= 150


check_letters(shows_three)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 3
def separation_by_hand(a, b):
    share = np.mean(a[:, None] > b) + np.mean(a[:, None] == b) / 2
    return 100 * max(share, 1 - share)


check_separation(separation_by_hand)
