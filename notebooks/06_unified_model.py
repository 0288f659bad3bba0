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
# ![The paper's Figure 10: wave directions in a seizure of the cohort, a schematic of three stages, and a simulated seizure as four arrays record it.](../figures/paper/figure10.synthetic.png)
#
# *The answer of [Schlafly et al. (2022)](../docs/references.md#schlafly-2022), "the paper", is yes,
# if the two take turns. Our model of the cortex agrees: waves first travel with the wavefront, then
# against it, and last away from the source (B). Arrays elsewhere record other sequences (D).*
#
# **You will learn** how the positions of two sources turn into a sequence of directions (the
# paper's Figure 10 and Table 2), and how to judge a model that is random.
#
# **It assumes** [angles as data](angles.ipynb), the model of
# [chapter 1](01_simulation_validation.ipynb), and the stable intervals of
# [chapter 5](05_stable_intervals.ipynb).
#
# **It takes** about 35 minutes with the exercises, and runs in two or three minutes.

# %% tags=["parameters"]
# Settings
dataset = "synthetic"  # or "osf", a manifest or a folder; only Figure 10A uses it
out = ".."  # figures go to out/figures
quick = False  # True: 2 seeds, not 24
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# The paper's model. A run with other values is marked, and is not scored.
zone_diameter_mm = 41.0  # width of the irritative zone, in mm
zone_drive_mv = 1.2  # rise in the resting voltage of excitatory cells in the zone, in mV
source_drive_mv = 1.7  # the same rise in the fixed source, in mV
collapse_hz = 20.0  # fall in the inhibitory cells' highest firing rate at the wavefront, in Hz
collapse_sd_s = 0.5  # duration of that fall, as the SD of a Gaussian, in s
spread_hz = 0.5  # rate of recruiting a neighbouring node, per s; gives the paper's 1 mm/s

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import re
import warnings
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.compendium.lesson import exercise, play, say
from seizurewaves.compendium.run import Run
from seizurewaves.seizure.progression import label_waves, progression

run = Run("06_unified_model", out, quick, jobs, scheduler, settings=globals())
n_seeds = 2 if quick else 24

# %% [markdown]
# ## What the paper proposes
#
# The wavefront creeps outwards at about 1 mm/s, and sends fast
# [traveling waves](../docs/glossary.md#traveling-wave) to both sides. While it approaches an array,
# those waves travel the way it does, so they are **aligned (A)**. Once it has passed they come back
# from it, so they are **reversed (R)**. The fixed source is there all along, but only when the
# wavefront has died away do the waves come **from the fixed source (F)**. The paper writes this
# sequence of directions as $\Phi_A \Phi_R \Phi_F$, and we write ARF.
#
# The eye finds three stages wherever it hopes to, so we add a rule of our own. Each wave is
# labelled with the nearest of the three directions, if one is within 45°. Three waves in a row with
# the same label make a *stage*, and the stages in order are the array's *sequence*. Where F lies
# within 30° of A or R, we do not tell them apart, and its waves count as A or R. The function
# `progression` applies this rule.
#
# > **Predict.** Let A be 0°, R 180° and F 45°. What is the sequence of these twelve made-up waves?

# %%
made_up = [5, -10, 0, 50, 170, -175, 160, 110, 40, 55, 45, 50]
example = pd.DataFrame({"time_s": range(12), "direction_deg": made_up})
progression(example, {"A": 0, "R": 180, "F": 45})

# %% [markdown]
# It is ARF. The lone 50° is too brief to be a stage, and 110° is near none of the three directions.
#
# ## A seizure of the cohort
#
# The paper's example is seizure 2 of patient P3, and we take it if the cohort has it. Otherwise we
# take a seizure with a wavefront, if there is one, whose number of
# [stable intervals](../docs/glossary.md#stable-interval) is nearest to the example's three. The
# directions are those of [max-descent](../docs/glossary.md#max-descent). A recording does not say
# where a source lies, so we know only A and R, from the way that its wavefront crossed the array.

# %% tags=["reads-input"]
cohort = run.cohort(dataset)
print(cohort)
descents = {s.name: s.waves.query("method == 'max_descent'") for s in cohort.seizures}
stable = {name: sw.stable_intervals(waves) for name, waves in descents.items()}
chosen = min(
    cohort.seizures,
    key=lambda s: (s.name != "P3 s2", not s.wavefront, abs(len(stable[s.name]) - 3)),
)

chosen_waves = descents[chosen.name].dropna(subset="direction_deg")
front = chosen.wavefront
if front:
    front_directions = {"A": front.direction_deg, "R": front.direction_deg + 180}
    chosen_sequence = "".join(progression(chosen_waves, front_directions).label)

# %% [markdown]
# ## The model, and Table 2
#
# In a patient we cannot place the sources, but in a
# [mean-field model](../docs/glossary.md#mean-field-model) we can. As in chapter 1, waves cross an
# [irritative zone](../docs/glossary.md#irritative-zone) on a sheet of cortex 50 mm square, and the
# fixed source is a patch that is slightly more [depolarised](../docs/glossary.md#depolarised) than
# the rest.
#
# The paper adds the wavefront. It spreads at random, like a contagion, between the sheet's *nodes*,
# which lie 1 mm apart. As each node is [recruited](../docs/glossary.md#recruited), its inhibition
# collapses: the inhibitory cells' highest firing rate dips from 60 to 40 Hz for about a second. A
# *scenario* holds these settings and the positions, which we chose to resemble the paper's.

# %% tags=["shared"]
layout = sw.scenarios.wavefront_and_source(padding=(10, 0))  # 10 s to settle before onset
scenario = layout.replace(
    zone=replace(layout.zone, diameter_mm=zone_diameter_mm, drive_mv=zone_drive_mv),
    sources=(replace(layout.sources[0], drive_mv=source_drive_mv - zone_drive_mv),),
    wavefront=replace(layout.wavefront, rate_hz=spread_hz),
    parameters=replace(layout.parameters, collapse_hz=collapse_hz, collapse_sd_s=collapse_sd_s),
    arrays=layout.arrays | {"second": sw.scenarios.Array((29.5, 17.5))},  # for the checks
)
origin = scenario.wavefront.origin_mm  # where the wavefront begins
source = scenario.sources[0].centre_mm
main = scenario.arrays["array"]  # the main array; the paper's others are m1, m2 and m3

# %% [markdown]
# Firing also releases potassium, $K$, which slowly changes the tissue. It acts on the
# [gap junctions](../docs/glossary.md#gap-junction) and on the resting voltage of both kinds of
# cell, each through a [sigmoid](../docs/glossary.md#sigmoid):
#
# $$f(K) = \frac{b}{1 + e^{-c\,(K - a)}} .$$

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Show Table 2
response = scenario.parameters.response
sigmoids = {
    "Gap junctions between inhibitory cells (mm²)": response.gap,
    "Resting voltage of excitatory cells (mV)": response.rest_e,
    "Resting voltage of inhibitory cells (mV)": response.rest_i,
}
table2 = {name: (s.centre, s.maximum, s.slope) for name, s in sigmoids.items()}
pd.DataFrame(table2, index=["Centre a", "Maximum b", "Slope c"]).T

# %% [markdown]
# **Table 2.** These are settings and not results. As potassium builds up, gap junctions close and
# cells rest nearer to their threshold. The paper's table has $b = 0.3$ for the gap junctions
# because its model works in centimetres: 0.3 cm² is our 30 mm².
#
# ## One simulated seizure: Figure 10
#
# In the model the geometry fixes all three directions in advance. A points away from the
# wavefront's origin, R is its opposite, and F points away from the source. The wavefront crosses an
# array at the median time at which the nodes under it are recruited.


# %% tags=["shared"]
def references(array):
    aligned = circular.bearing(origin, array.centre_mm)
    return {"A": aligned, "R": aligned + 180, "F": circular.bearing(source, array.centre_mm)}


def sequence(waves, array):
    return "".join(progression(waves, references(array)).label)


def crossing(array, recruited):
    return np.median(recruited[tuple(array.nodes(scenario.parameters))])


# %% [markdown]
# We analyse each array's recording as we would a patient's, except that discharges must be 0.2 s
# apart, so that none is counted twice. For the toy below and for the checks, we also lay a grid of
# arrays over the zone, 4 mm apart. Arrays only record, so they do not change the seizure.


# %% tags=["shared"]
def seizure_waves(simulation, name):
    with warnings.catch_warnings(action="ignore"):  # at the zone's edge there may be no discharge
        waves = sw.max_descent(simulation.recording(name).between(0, 60), min_gap=0.2)
    return waves[waves.is_wave]


steps = np.arange(5.5, 47, 4)
grid = {
    f"{x} {y}": sw.scenarios.Array((x, y))
    for x in steps
    for y in steps
    if np.hypot(x - 25.5, y - 25.5) < 19  # inside the zone
}
with_grid = scenario.replace(arrays=scenario.arrays | grid)

# %% [markdown]
# We simulate a seizure of 60 s, and keep a few pictures of the sheet every 10 s.
#
# > **Predict.** Array m1 lies *between* the wavefront's origin and the source. Array m2 lies on the
# > same line, *beyond* both. Sketch A, R and F at each. Which sequences will they record?

# %%
frame_times = np.arange(5, 60, 10)[:, None] + np.arange(12) / 20  # six moments × 12 pictures
simulation = sw.simulate(with_grid, seed=0, frame_times=frame_times)

simulated = {name: seizure_waves(simulation, name) for name in layout.arrays}
found = {name: sequence(simulated[name], array) for name, array in layout.arrays.items()}
stages = progression(simulated["array"], references(main))

# %% jupyter={"source_hidden": true} tags=["shared", "hide-input"]
# The colours and symbols, with their legends
COLOURS = {"A": "#6bb8e8", "R": "#d62728", "F": "#1b2f78", "": "0.7"}
LINES = {
    "Direction of the wavefront": {"color": "k", "linestyle": "--", "linewidth": 0.7},
    "Direction from the fixed source": {"color": "k", "linewidth": 0.7},
    "Wavefront crosses the array": {"color": "#2a9d8f", "linewidth": 1.2},
}
names = ["A: aligned", "R: reversed", "F: from the fixed source", "Other or unlabelled"]
wave_key = [
    Line2D([], [], marker="o", linestyle="", color=colour, label=name)
    for name, colour in zip(names, COLOURS.values())
]
line_key = [Line2D([], [], label=name, **style) for name, style in LINES.items()]
outline = {"color": "#d62728", "linestyle": "", "markersize": 10}
map_key = [
    Line2D([], [], marker="*", label="Origin of the wavefront", **outline),
    Line2D([], [], marker="o", fillstyle="none", label="Fixed source", **outline),
    Line2D([], [], marker="s", fillstyle="none", label="Array", **outline),
    Line2D([], [], color="#d62728", linestyle=":", label="Edge of the irritative zone"),
]


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw the panels
def draw_waves(ax, waves, known, crossing_s):
    def turned(direction_deg):
        return (direction_deg - known["A"] + 90) % 360 - 90

    colours = label_waves(waves.direction_deg, known).map(COLOURS).tolist()
    ax.scatter(waves.time_s, turned(waves.direction_deg), 12, colours, linewidths=0)
    ax.axhline(0, **LINES["Direction of the wavefront"])
    if "F" in known:
        ax.axhline(turned(known["F"]), **LINES["Direction from the fixed source"])
    ax.axvline(crossing_s, **LINES["Wavefront crosses the array"])
    plots.angle_axis(ax, "Direction from\nthe wavefront's (°)", 90).set_xlabel("Time (s)")


def draw_simulated(ax, waves, array):
    draw_waves(ax, waves, references(array), crossing(array, simulation.recruited_s))
    ax.set_xlim(0, 60)


def draw_cohort_seizure(ax):
    if front:
        draw_waves(ax, chosen_waves, front_directions, front.time_s)
    else:
        ax.scatter(chosen_waves.time_s, chosen_waves.direction_deg, 12, COLOURS[""], linewidths=0)
        plots.angle_axis(ax).set_xlabel("Time (s)")
    low, high = ax.get_ylim()
    for row in stable[chosen.name].itertuples():
        height = high + 10 + 15 * (row.Index % 2)
        ax.plot([row.start_s, row.end_s], [height, height], color="0.3", linewidth=3)
    ax.set_ylim(low, high + 40)
    kind = "Synthetic" if chosen.synthetic else "Recorded"
    plots.letter(ax, "A", f"{kind} seizure: {chosen.title}")


def draw_schematic(ax, label, front_mm, radii_mm):
    plots.stage(ax, layout.replace(zone=None))
    ax.set(xlim=(5, 50), ylim=(8, 48), aspect="equal", xticks=[], yticks=[])
    ax.spines[:].set_visible(True)
    centre = origin if front_mm else source
    for radius in radii_mm:
        ax.add_patch(Circle(centre, radius, fill=False, edgecolor=COLOURS[label], alpha=0.6))
    if front_mm:
        ax.add_patch(Circle(origin, front_mm, fill=False, edgecolor="k", linestyle="-."))
    heading = np.radians(references(main)[label])
    step = 7 * np.cos(heading), 7 * np.sin(heading)
    ax.arrow(*main.centre_mm, *step, width=0.6, color=COLOURS[label])


def draw_frames(axes):
    frames = simulation.frames_hz.reshape(*frame_times.shape, *simulation.recruited_s.shape)
    for ax, times, pictures in zip(axes, frame_times, frames):
        best = pictures[:, 27, 24].argmax()  # catch a wave near the middle of the sheet
        image = plots.sheet(ax, scenario, pictures[best])
        plots.stage(ax, scenario).set_xlabel(f"{times[best]:.1f} s")
    ax.figure.colorbar(image, ax=axes, label="Excitatory\nfiring rate (Hz)", pad=0.01, aspect=10)


def draw_map(ax, arrays):
    plots.stage(ax, scenario.replace(arrays=arrays), arrays=tuple(arrays))
    ax.set(xlim=(0, 51), ylim=(0, 51), aspect="equal", xlabel="x (mm)", ylabel="y (mm)")


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="A: wave directions in a seizure of the cohort, and a schematic of three stages. B: six pictures of the model's sheet, and the firing rate and wave directions at the main array. C: a map of four arrays. D: the directions at the other three."
# Draw Figure 10
figure = plt.figure(figsize=(11, 11.5))
key, top, middle, course, bottom = figure.subfigures(5, height_ratios=[1.1, 2.1, 1.9, 2.7, 2.5])

left, *sketches = top.subplots(1, 4, width_ratios=[2.6, 1, 1, 1])
draw_cohort_seizure(left)
draw_schematic(sketches[0], "A", 11, [14, 17, 20])
draw_schematic(sketches[1], "R", 31, [22, 25, 28])
draw_schematic(sketches[2], "F", None, [8, 12, 16, 20])
captions = {"i": "Wavefront approaches", "ii": "Wavefront has passed", "iii": "Source remains"}
for ax, (number, caption) in zip(sketches, captions.items()):
    plots.letter(ax, number, "Schematic").set_xlabel(caption)

draw_frames(middle.subplots(1, 6))
title = "Simulation: the model's sheet, 50 mm wide. The wavefront is speckled, the waves smooth"
middle.suptitle(r"$\bf{B}$  " + title, x=0.01, ha="left", size=10)
rate, ax = course.subplots(2, sharex=True, height_ratios=[1, 3])
recording = simulation.recording("array")
rate.plot(recording.times, -recording.lfp.mean(axis=1), color="0.5", linewidth=0.6)
plots.letter(rate, "", f"Simulation, main array: {found['array']}").set_ylabel("Firing\nrate (Hz)")
draw_simulated(ax, simulated["array"], main)

geometry, *others = bottom.subplots(1, 4)
draw_map(geometry, layout.arrays)
plots.letter(geometry, "C", "Layout of the model")
for text, at in {"main": (30, 33), "m1": (8, 21), "m2": (26.5, 8.5), "m3": (33, 17)}.items():
    geometry.text(*at, text)
for ax, (name, note) in zip(others, {"m1": "F ≈ R", "m2": "F ≈ A", "m3": "F near A"}.items()):
    draw_simulated(ax, simulated[name], layout.arrays[name])
    plots.letter(ax, "D" if name == "m1" else "", f"Simulation, {name} ({note}): {found[name]}")
for ax in others[1:]:
    ax.set_ylabel("")

interval = Line2D([], [], color="0.3", linewidth=3, label="Stable interval")
sketch_key = [
    Line2D([], [], color="k", linestyle="-.", label="Wavefront"),
    Line2D([], [], color=COLOURS["A"], label="Waves, coloured as the dots"),
    Line2D([], [], color=COLOURS["A"], marker=">", label="Their direction at the array"),
]
legends = {
    "Waves (one dot each)": wave_key,
    "Lines": [*line_key, interval],
    "Maps": map_key,
    "Schematics": sketch_key,
}
for ax, (title, handles) in zip(key.subplots(1, 4), legends.items()):
    ax.legend(handles=handles, title=title, loc="upper left", alignment="left", borderaxespad=0)
    ax.set_axis_off()
run.save(figure, "paper/figure10")

# %% [markdown]
# **Figure 10.** **A**, wave directions in a seizure of the cohort, beside a schematic of the three
# stages. Since F is unknown there, a source's waves would be grey, or pass for A or R. **B**, a
# simulated seizure, on the sheet and at the main array. **C**, the positions. **D**, the same
# seizure at three other arrays, where F is too near A or R to get a colour of its own. The titles
# end with each array's sequence.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the results of Figure 10
n_stable = len(stable[chosen.name])
text = f"In seizure {chosen.title} (panel A), the number of stable intervals is {n_stable}."
if front:
    text += f" Its sequence of aligned and reversed stages is {chosen_sequence or 'empty'}."
else:
    text += " No wavefront was found in it, so its waves have no labels."
if chosen.plan:
    text += f" The number of intervals that we planted is {len(chosen.plan.epochs)}."
text += " The paper's example has three intervals, which it reads as ARF."
if chosen.synthetic:
    text += " Our seizure is synthetic, so it illustrates the method and says nothing of patients."
say(text)

spans = [f"{s.label} from {s.start_s:.0f} to {s.end_s:.0f} s" for s in stages.itertuples()]
elsewhere = [f"{found[name] or 'no stage'} at {name}" for name in ("m1", "m2", "m3")]
at_m3 = label_waves(simulated["m3"].direction_deg, references(layout.arrays["m3"]))
n_reversed = (at_m3 == "R").sum()
say(f"""In the simulated seizure the main array records {", ".join(spans) or "no stage"}.
    The paper's simulation gives ARF, with the reversal after 25 s and the source's waves after
    40 s. The other arrays give {", ".join(elsewhere)}, where {n_reversed} of
    {len(at_m3)} waves are reversed. The paper has AR at m1, ARA at m2, and at m3 so few reversed
    waves that the direction appears fixed.""")

# %% [markdown]
# Geometry explains the differences. At m1 the source's waves head back towards the origin, so F
# equals R, and the recording looks like that of a wavefront alone. At m2, F equals A. At m3, on the
# zone's edge, the wavefront dies soon after crossing and F is close to A. Apart from a few
# reversed waves, the recording looks like that of a fixed source alone.
#
# In the toy, `x_mm` and `y_mm` move the array to the nearest position of the grid. The seizure
# stays the same.
#
# > **Predict.** Slide the array from left to right. Where does the reversal come earliest, and
# > where does it almost vanish?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: move the array across the sheet
def move_the_array(x_mm=33.5, y_mm=25.5):
    """The array's position on the sheet, and the directions that it records against time."""
    name = min(grid, key=lambda n: np.hypot(*np.subtract(grid[n].centre_mm, (x_mm, y_mm))))
    array, waves = grid[name], seizure_waves(simulation, name)
    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.8), width_ratios=[1, 2])
    draw_map(left, {name: array})
    draw_simulated(right, waves, array)
    right.set_title(f"Sequence: {sequence(waves, array) or 'none'}")
    figure.legend(handles=map_key + wave_key + line_key, loc="outside upper center", ncols=3)
    return plots.stamp(figure, "synthetic data: cortex model")


play(move_the_array, x_mm=steps[1:-1], y_mm=steps[1:-1])

# %% [markdown]
# ## How often does the paper's sequence come out?
#
# The wavefront's path is random, and the paper shows one run. To see whether it was a lucky one, we
# repeat the seizure with `n_seeds` different [seeds](../docs/glossary.md#seed). `run.map` calls a
# function once for each set of arguments, in parallel, and remembers the results.


# %% tags=["shared"]
def simulate_waves(scenario, seed):
    """The waves at each array, and the time at which each node was recruited."""
    simulation = sw.simulate(scenario, seed)
    waves = {name: seizure_waves(simulation, name) for name in scenario.arrays}
    return waves, simulation.recruited_s


# %%
seizures = run.map(simulate_waves, [(with_grid, seed) for seed in range(n_seeds)])

# %% [markdown]
# A seizure counts if its sequence has the paper's stages in order and ends on the right one. Other
# stages may come before or between, so AFRF counts as ARF. At m3 the paper claims only that the
# direction appears fixed. We grant that if three waves in four lie within 45° of their
# [mean direction](../docs/glossary.md#mean-direction).


# %% tags=["shared"]
def share_near(waves, predicted_deg):
    return np.mean(np.abs(circular.wrap(waves.direction_deg - predicted_deg)) <= 45)


def as_in_paper(waves, name):
    if name == "m3":
        return share_near(waves, circular.mean(waves.direction_deg)) >= 0.75
    pattern = {"array": "A.*R.*F$", "m1": "A.*R$", "m2": "A.*R.*A$"}[name]
    return bool(re.search(pattern, sequence(waves, scenario.arrays[name])))


# %%
expected = {"array": "ARF", "m1": "AR", "m2": "ARA", "m3": "appears fixed"}
agreeing, sequences = {}, pd.DataFrame()
for name in expected:
    agreeing[name] = sum(as_in_paper(waves[name], name) for waves, _ in seizures)
    sequences[name] = [sequence(waves[name], scenario.arrays[name]) for waves, _ in seizures]

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Show the counts
commonest = {}
for name in expected:
    counts = sequences[name].value_counts().head(3)
    commonest[name] = ", ".join(f"{text or 'none'} ({n})" for text, n in counts.items())
columns = {"The paper": expected, "Seizures that agree": agreeing, "Commonest sequences": commonest}
pd.DataFrame(columns).rename({"array": "main"})

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
say(f"""The main array records the paper's sequence, ARF, in {agreeing["array"]} of {n_seeds}
    simulated seizures, and in {(sequences["array"] == "ARF").sum()} with no extra stage. The
    paper's pattern comes out in {agreeing["m1"]} seizures at m1, {agreeing["m2"]} at m2 and
    {agreeing["m3"]} at m3. The paper shows one seizure, in which all four come out.""")

# %% [markdown]
# ## The paper's numbers
#
# The paper gives five numbers for its one run, and we take the median of each over our seizures.
# The *late* waves are those of the last 15 s. The wavefront's speed comes from a straight line
# through each node's time of recruitment against its distance from the origin.

# %% tags=["shared"]
LATE_S = 45
axis = scenario.parameters.axis_mm
distance_mm = np.hypot(axis[:, None] - origin[0], axis - origin[1])


def late(waves):
    return waves[waves.time_s > LATE_S]


def describe(waves, recruited):
    order = progression(waves, references(main))
    after_reversal = order[(order.label == "R").cummax() & (order.label == "F")]
    return {
        "model_wavefront_speed": 1 / np.polyfit(distance_mm.ravel(), recruited.ravel(), 1)[0],
        "model_first_wave": waves.time_s.min(),
        "model_crossing": crossing(main, recruited),
        "model_source_takes_over": after_reversal.start_s.min(),
        "model_source_direction": circular.mean(late(waves).direction_deg) - references(main)["A"],
    }


# %%
medians = pd.DataFrame([describe(waves["array"], times) for waves, times in seizures]).median()

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Score them
run.score(medians.to_dict())
run.score({"recorded_intervals": len(stable["P3 s2"]) if "P3 s2" in stable else np.nan})
run.finish(seeds=[0, n_seeds - 1])[["published", "obtained", "status"]].round(2)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
phrases = {
    "model_wavefront_speed": "The wavefront advances at {:.2f} mm/s (the paper: about 1 mm/s).",
    "model_first_wave": "The first wave reaches the main array at {:.1f} s (2 s).",
    "model_crossing": "The wavefront crosses that array at {:.0f} s (25 s).",
    "model_source_takes_over": "The fixed source takes over at {:.0f} s (after 40 s).",
    "model_source_direction": "The late waves travel {:.0f}° from the wavefront's direction (45°).",
}
say(" ".join(phrases[row].format(value) for row, value in medians.dropna().items()))

# %% [markdown]
# Of these five only the time of the first wave tests our model, and with the paper's settings it
# comes earlier than the paper's. The other four depend on settings and positions that we chose.
# Even so the late waves fall short of F, as the dots under the line in Figure 10B show.
# The [scorecard](../docs/scorecard.md) gives the reason for each row.
#
# ## What this cannot show
#
# The model was built to produce this sequence. So it shows that two sources are *enough*, and not
# that patients have them. Two checks ask whether something else would give the same recordings:
#
# - [Would the arrays record the same without the fixed source?](checks/no_source.ipynb) One array
#   often would: it can record ARF, or a direction that appears fixed, when there is no source. A
#   second, well-placed array tells the difference.
# - [Could a lingering wavefront pass for a fixed source?](checks/lingering_wavefront.ipynb) Yes, as
#   the paper foresaw. A patch of wavefront that stays active for long enough fools both arrays.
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
# **2.** You may place one array, and want it to show all three stages. Given the directions A and
# F at a position, return whether F can be told apart there. It must lie at least 30° from both A
# and R.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="Wrap the difference between F and A. R lies 180° from A.")
def check_stages(answer):
    for a, f in np.random.default_rng(0).uniform(-180, 180, (300, 2)):
        label = label_waves(pd.Series([f]), {"A": a, "R": a + 180, "F": f})[0]
        truth = "can be told apart" if label == "F" else f"counts as {label}"
        assert answer(a, f) == (label == "F"), f"With A at {a:.0f}°, F at {f:.0f}° {truth}."


# %% tags=["exercise"]
def shows_three(a_deg, f_deg):
    return ...


check_stages(shows_three)


# %% [markdown]
# ## Summary
#
# These statements describe the full run with the paper's settings.
#
# - **The model supports the paper.** With a wavefront and a fixed source in one sheet, the main
#   array records aligned waves, then reversed ones, then waves from the source. It does so in every
#   simulated seizure, though often with extra stages.
# - **Position matters, as the paper says.** In most seizures, one array records what a wavefront
#   alone would give (m1), while another records what a fixed source alone would give (m3).
# - **This is no evidence about patients.** Only the seizure in Figure 10A comes from the cohort,
#   and by default it is synthetic. The checks find the same sequence with no fixed source.
#
# That ends the paper's argument. All of it took for granted that a fitted plane means a wave.
# [Is it a wave at all?](wave_patterns.ipynb) asks how we can know.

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


check_stages(shows_three)
