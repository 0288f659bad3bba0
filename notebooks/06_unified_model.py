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
# # One cortex, two sources
#
# One theory says that a seizure's waves come from the *ictal wavefront*, the slowly advancing edge
# of the seizing territory. The other says that they come from a *fixed source*. Schlafly et al.
# (2022) propose that both are present, and that what an array sees depends on where it lies. This
# notebook reruns their model (**Figure 10**, **Table 2**), and then asks two things that a single
# run cannot answer: how often does it behave that way, and what would an array see anywhere else?
#
# **You will learn** how the geometry of two sources turns into a sequence of directions.
#
# **It assumes** notebook 01, which explains the model.

# %% tags=["parameters"]
dataset = "synthetic"  # or "osf", or a folder; only Figure 10A uses it
out = ".."
quick = False  # True: 2 seeds, not 24
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.patches import Circle, Patch

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.compendium.run import Run
from seizurewaves.seizure.progression import label_waves, progression

run = Run("06_unified_model", out, quick, jobs, scheduler)
n_seeds = 2 if quick else 24
scenario = sw.scenarios.wavefront_and_source()
origin, source = scenario.wavefront.origin_mm, scenario.sources[0].centre_mm
PHASES = {"A": "#6bb8e8", "R": "#d62728", "F": "#1b2f78", "": "0.7"}

# %% [markdown]
# ## The idea
#
# The wavefront creeps outwards at about 1 mm/s and throws off fast waves on both sides. While it
# approaches an array, those waves travel the way it does: they are **A**ligned. Once it has passed
# they come back from it, **R**eversed. When it has died away, waves from the **F**ixed source
# remain. So the prediction is a word: ARF.

# %%
place = scenario.arrays["array"].centre_mm
stages = {
    "A": "i  Wavefront approaches",
    "R": "ii  Wavefront has passed",
    "F": "iii  Fixed source remains",
}
figure, axes = plt.subplots(1, 3, figsize=(8.5, 3))
for ax, (phase, title), front in zip(axes, stages.items(), [11, 31, None]):
    plots.stage(ax, scenario.replace(zone=None)).set(
        xlim=(5, 50), ylim=(8, 48), aspect="equal", xticks=[], yticks=[]
    )
    if front:
        ax.add_patch(Circle(origin, front, fill=False, edgecolor="k", linestyle="--"))
    centre = origin if front else source
    for radius in {"A": [14, 17, 20], "R": [22, 25, 28], "F": [8, 12, 16, 20]}[phase]:
        ax.add_patch(Circle(centre, radius, fill=False, edgecolor=PHASES[phase], alpha=0.6))
    heading = (
        np.subtract(place, centre)
        / np.hypot(*np.subtract(place, centre))
        * (-1 if phase == "R" else 1)
    )
    ax.arrow(*place, *7 * heading, width=0.6, color=PHASES[phase])
    ax.set_xlabel(title)
plots.letter(axes[0], "A", "Schematic")
run.save(figure, "figure10a_schematic", "public")

# %% [markdown]
# **Figure 10A, i–iii.** The star is where the wavefront (dashed) began, the small circle is the
# fixed source, and the square is the array.
#
# Here is a seizure to set beside it. On the paper's cohort this is its example, P3 seizure 2.
# Otherwise it is the seizure whose stable intervals come closest to three, and in the synthetic
# cohort it shows only what we planted.

# %% tags=["reads-input"]
cohort = run.cohort(dataset)
print(cohort)
descents = {s.name: s.waves.query("method == 'max_descent'") for s in cohort.seizures}
stable = {name: sw.stable_intervals(waves) for name, waves in descents.items()}
recorded = min(
    cohort.seizures,
    key=lambda s: (s.name != "P3 s2", not s.wavefront, abs(len(stable[s.name]) - 3)),
)

figure, ax = plt.subplots(figsize=(8.5, 2.6))
plots.stable_directions(
    ax, descents[recorded.name], stable[recorded.name], [PHASES[k] for k in "ARF"], size=14
)
if recorded.wavefront:
    ax.axhline(recorded.wavefront.direction_deg, color="k", linestyle="--", linewidth=0.6)
    ax.axvline(recorded.wavefront.time_s, color="k", linewidth=0.6)
plots.letter(ax, "A", recorded.name + ("" if recorded.wavefront else ", which has no wavefront"))
run.save(figure, "figure10a_recorded")
run.score({"recorded_intervals": len(stable["P3 s2"]) if "P3 s2" in stable else np.nan})

# %% [markdown]
# **Figure 10A.** Stable intervals (notebook 05) are coloured in order. The lines mark when and which
# way the wavefront crossed.
#
# ## The model
#
# We add one thing to the model of notebook 01. The wavefront spreads from node to node like a
# contagion, and as it passes, inhibition collapses: the inhibitory cells' highest firing rate dips
# from 60 to 40 Hz for about a second. Potassium, released by the firing, acts through the three
# sigmoids of the paper's Table 2, each $b/(1 + e^{-c(K - a)})$.

# %%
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
# **Table 2.** The paper gives the gap junctions in cm², as 0.3.
#
# ## One seizure
#
# The geometry fixes the three directions in advance, for any array: A points away from the
# wavefront's origin, R is its opposite, and F points away from the source. Each wave takes the name
# of the nearest of them, if one is within 45°. Three like waves in a row make a *phase*, and the
# phases spell a word. Where F lies within 30° of A or R, no array could tell them apart, and it
# takes their letter.


# %%
def references(centre_mm):
    aligned = circular.bearing(origin, centre_mm)
    return {"A": aligned, "R": aligned + 180, "F": circular.bearing(source, centre_mm)}


def seizure_waves(simulation, name):
    """Max-descent waves at one array during the seizure, each discharge counted once."""
    with warnings.catch_warnings(action="ignore"):  # at the zone's edge there may be none
        waves = sw.max_descent(simulation.recording(name).between(0, 60), min_gap=0.2)
    return waves[waves.is_wave]


def draw_waves(ax, simulation, name):
    waves, known = seizure_waves(simulation, name), references(scenario.arrays[name].centre_mm)
    turned = (waves.direction_deg - known["A"] + 90) % 360 - 90
    ax.scatter(
        waves.time_s, turned, 12, label_waves(waves.direction_deg, known).map(PHASES).tolist(), lw=0
    )
    ax.axhline(0, color="k", linestyle="--", linewidth=0.6)
    ax.axhline((known["F"] - known["A"] + 90) % 360 - 90, color="k", linewidth=0.6)
    plots.angle_axis(ax, "From wavefront (°)", centre_deg=90).set(xlabel="Time (s)", xlim=(0, 60))
    return "".join(progression(waves, known).label)


simulation = sw.simulate(scenario, seed=0, frame_times=np.arange(0, 60, 0.05))

# %%
figure = plt.figure(figsize=(11, 8))
frames, course, bottom = figure.subfigures(3, height_ratios=[1, 1.6, 1.5])
for ax, second in zip(frames.subplots(1, 6), range(5, 60, 10)):
    k = 20 * second + simulation.frames_hz[20 * second :][:12, 27, 24].argmax()  # catch a wave
    plots.sheet(ax, scenario, simulation.frames_hz[k])
    plots.stage(ax, scenario, second).set_xlabel(f"{simulation.frame_times_s[k]:.1f} s")
plots.letter(frames.axes[0], "B")
rate, ax = course.subplots(2, sharex=True, height_ratios=[1, 3])
rate.plot(
    simulation.recording().times, -simulation.recording().lfp.mean(axis=1), color="0.6", lw=0.6
)
rate.set(ylabel="Rate (Hz)", title=f"Phases: {draw_waves(ax, simulation, 'array')}")

geometry, *others = bottom.subplots(1, 4)
plots.stage(geometry, scenario, arrays=tuple(scenario.arrays))
plots.letter(geometry, "C").set(
    xlim=(0, 51), ylim=(0, 51), aspect="equal", xlabel="x (mm)", ylabel="y (mm)"
)
for name, array in scenario.arrays.items():
    geometry.annotate(
        name,
        array.centre_mm,
        (0, -16 if name == "m2" else 8),
        textcoords="offset points",
        ha="center",
    )
for ax, name in zip(others, ["m1", "m2", "m3"]):
    plots.letter(ax, "D" * (name == "m1"), f"{name}: {draw_waves(ax, simulation, name)}")
run.save(figure, "figure10", "model")

# %% [markdown]
# **Figure 10B–D.** In the frames, the black speckle is the wavefront and the smooth bands are the
# fast waves. Below them, light blue waves are aligned, red reversed, dark blue from the fixed
# source, and grey none of these. The dashed line is the wavefront's direction and the solid line
# the source's.
#
# The paper expects ARF at the main array. At m1, between the two sources, F equals R and it expects
# AR. At m2, beyond both, F equals A and it expects ARA. At m3, on the zone's edge, the wavefront
# dies soon after crossing and A and F are close, so few waves are reversed and the direction should
# look nearly fixed.


# %%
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
# That cell writes `figures/unified_model.gif`, a short film of the three stages.
#
# ## How often?
#
# The wavefront's path is random, and the paper shows one run. We repeat it, and at no extra cost in
# simulation cover the zone with arrays, 4 mm apart.

# %%
centres = [(x, y) for x in np.arange(5.5, 47, 4) for y in np.arange(5.5, 47, 4)]
tiles = {
    f"{x} {y}": sw.scenarios.Array((x, y)) for x, y in centres if np.hypot(x - 25.5, y - 25.5) < 19
}
covered = scenario.replace(padding=(10, 0), arrays=scenario.arrays | tiles)


def survey(scenario, seed):
    simulation = sw.simulate(scenario, seed)
    waves = {name: seizure_waves(simulation, name) for name in scenario.arrays}
    return waves, simulation.recruited_s


surveys = run.map(survey, [(covered, seed) for seed in range(n_seeds)])
phases = {
    (name, seed): progression(waves[name], references(array.centre_mm))
    for seed, (waves, _) in enumerate(surveys)
    for name, array in covered.arrays.items()
}
words = pd.Series({key: "".join(table.label) for key, table in phases.items()})

# %% [markdown]
# For m3 the paper claims no word, only that one direction dominates. We count a seed if three waves
# in four lie within 45° of their mean, and give that count for every array, since others may pass
# too.


# %%
def share_near(directions_deg, predicted_deg):
    return np.mean(np.abs(circular.wrap(directions_deg - predicted_deg)) <= 45)


def looks_fixed(waves):
    return share_near(waves.direction_deg, circular.mean(waves.direction_deg))


shown = {
    "array": ("A, R, then F", words["array"].str.contains("A.*R.*F").sum()),
    "m1": ("A, then R to the end", words["m1"].str.contains("A.*R$").sum()),
    "m2": ("A, R, then A", words["m2"].str.contains("A.*R.*A$").sum()),
    "m3": ("looks fixed", sum(looks_fixed(waves["m3"]) >= 0.75 for waves, _ in surveys)),
}
table = pd.DataFrame(shown, ["the paper's progression", f"seeds that show it, of {n_seeds}"]).T
table["seeds that look fixed"] = [
    sum(looks_fixed(w[name]) >= 0.75 for w, _ in surveys) for name in shown
]
table["commonest words"] = [
    ", ".join(f"{w} × {k}" for w, k in words[name].value_counts()[:4].items()) for name in shown
]
table

# %% [markdown]
# ## Which theory would each array support?
#
# Imagine a researcher with one array, who knows when and which way the wavefront crossed it but
# nothing of the sheet. The fixed-source theory predicts one direction throughout. The wavefront
# theory predicts aligned waves before the crossing and reversed ones after. She accepts the better
# of the two if it puts three waves in four within 45°. Otherwise neither is enough.

# %%
THEORIES = {"fixed source": "#1b2f78", "wavefront": "#d62728", "neither alone": "#e9b949"}


def crossing(array, recruited):
    return np.median(recruited[tuple(array.nodes(scenario.parameters))])


def verdict(waves, array, recruited):
    predicted = references(array.centre_mm)["A"] + 180 * (waves.time_s > crossing(array, recruited))
    fits = [looks_fixed(waves), share_near(waves.direction_deg, predicted), 0.75 - 1e-9]
    return list(THEORIES)[np.argmax(fits)]


verdicts = pd.Series(
    {
        (name, seed): verdict(waves[name], array, recruited)
        for seed, (waves, recruited) in enumerate(surveys)
        for name, array in tiles.items()
    }
)
shares = pd.crosstab(verdicts.index.get_level_values(0), verdicts.values, normalize="index")
shares = shares.reindex(index=list(tiles), columns=list(THEORIES), fill_value=0)
xy = np.array([array.centre_mm for array in tiles.values()])

# %% [markdown]
# `shares` holds, for each place, the share of seeds that gave each verdict. Now we map it.

# %%
figure, axes = plt.subplots(1, 4, figsize=(11, 3.4), sharey=True)
plots.array_map(
    axes[0],
    xy,
    shares.values.argmax(axis=1),
    cmap=ListedColormap(list(THEORIES.values())),
    clim=(0, 2),
)
for ax, theory in zip(axes[1:], THEORIES):
    shading = plots.array_map(ax, xy, 100 * shares[theory].values, cmap="Greys", clim=(0, 100))
for ax, title in zip(axes, ["Commonest verdict", *THEORIES]):
    plots.stage(ax, scenario, arrays=()).set(title=title, ylabel="")
    ax.plot(*origin, "*", color="w", markeredgecolor="k", markersize=11)
    ax.plot(*source, "o", color="w", markeredgecolor="k")
axes[0].set_ylabel("y (mm)")
figure.colorbar(shading, ax=axes, label="Seeds (%)", shrink=0.7)
figure.legend(
    handles=[Patch(color=c, label=t) for t, c in THEORIES.items()],
    loc="outside upper left",
    ncols=3,
)
run.save(figure, "theory_map", "model")
(100 * shares.mean()).round().rename("% of arrays and seeds").rename_axis(None).to_frame()

# %% [markdown]
# The star is the wavefront's origin and the dot the fixed source. Every square watches the *same*
# seizures. To the extent that the map has more than one colour, two careful groups with arrays a
# centimetre apart could each publish a different theory.
#
# ## Is the source needed?
#
# By the end of a seizure, potassium has made the whole zone more excitable, and waves may start
# without any help. So a late steady direction is not yet proof that the source is at work. The
# control is to take the source away and compare the direction of the last 15 s.

# %%
sourceless = scenario.replace(padding=(10, 0), sources=())
controls = run.map(survey, [(sourceless, seed) for seed in range(max(2, n_seeds // 2))])
figure, ax = plt.subplots(figsize=(8, 1.9))
for label, group in [("without the source", controls), ("with the source", surveys)]:
    late = [circular.mean(waves["array"].query("time_s > 45").direction_deg) for waves, _ in group]
    ax.plot(
        circular.wrap(np.array(late) - references(place)["A"]), [label] * len(late), "ko", alpha=0.4
    )
ax.axvline(references(place)["F"] - references(place)["A"], color=PHASES["F"])
ax.set(
    ylim=(-0.5, 1.5),
    xlabel="Late direction from the wavefront's (°); a dot per seed, a line at F",
)
run.save(figure, "source_control", "model")

spelled = {
    "with the source": words["array"],
    "without": pd.Series(
        ["".join(progression(w["array"], references(place)).label) for w, _ in controls]
    ),
}
rules = {"seeds": "", "A, R, then F": "A.*R.*F", "and end in F": "A.*R.*F$"}
pd.DataFrame(
    {name: {r: w.str.contains(p).sum() for r, p in rules.items()} for name, w in spelled.items()}
)

# %% [markdown]
# If the two rows of dots lie apart, the source does steer the late waves. But any seed that spells
# A, R, F without one shows that the word alone is no proof of a fixed source. A and F are only 45°
# apart here, so a direction halfway between them takes either letter.
#
# ## Against the paper
#
# The paper's numbers describe its one run; ours are medians over the seeds.

# %%
axis, main = scenario.parameters.axis_mm, scenario.arrays["array"]
distance = np.hypot(axis[:, None] - origin[0], axis - origin[1]).ravel()
rows = []
for seed, (waves, recruited) in enumerate(surveys):
    order = phases["array", seed]
    after_reversal = order[(order.label == "R").cummax() & (order.label == "F")]
    late = waves["array"].query("time_s > 45").direction_deg
    rows.append(
        {
            "model_wavefront_speed": 1 / np.polyfit(distance, recruited.ravel(), 1)[0],
            "model_first_wave": waves["array"].time_s.min(),
            "model_crossing": crossing(main, recruited),
            "model_source_takes_over": after_reversal.start_s.min(),
            "model_source_direction": circular.mean(late) - references(place)["A"],
        }
    )
run.score(pd.DataFrame(rows).median().to_dict())
run.finish(seeds=[0, n_seeds - 1])

# %% [markdown]
# ## What this cannot show
#
# The model was built to produce this sequence, so it shows that two sources are *enough*, not that
# patients have them. A wavefront that fades unevenly could leave a last active patch that looks
# just like a fixed source.
#
# ## Exercises
#
# **1.** Double the wavefront's speed. How should the time of the reversed phase change?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
faster = scenario.replace(
    duration=30, padding=(3, 0), wavefront=sw.scenarios.Wavefront(origin, rate_hz=1)
)
print("The crossing, and so the reversal, should come in half the time.")
progression(seizure_waves(sw.simulate(faster, seed=0), "array"), references(place)).round(1)

# %% [markdown]
# **2.** Without simulating, find the share of the tiled arrays at which F cannot be told from A or
# R.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
apart = np.array([abs(circular.wrap(known["F"] - known["A"])) for known in map(references, xy)])
print(f"F hides as A at {np.mean(apart < 30):.0%} of them, and as R at {np.mean(apart > 150):.0%}.")

# %% [markdown]
# ## Summary
#
# - A wavefront predicts aligned and then reversed waves. A fixed source predicts one direction.
# - With both in one sheet, an array can see either pattern or a third, depending on where it lies.
# - A claim about a random model needs many seeds and a rule, fixed in code, for what counts.
