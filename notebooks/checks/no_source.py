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
# # Would the arrays record the same without the fixed source?
#
# [Chapter 6](../06_unified_model.ipynb) puts an ictal wavefront and a fixed source into one model.
# An array then records waves that are aligned with the wavefront (A), then reversed (R), and then
# from the source (F). [Schlafly et al. (2022)](../../docs/references.md#schlafly-2022), "the
# paper", add that the array's position decides which theory it seems to support. The paper does not
# try the model without its source, so we do.
#
# ![Maps of the model's zone, with and without the fixed source, that show which theory an array at each position would support. The two rows look much alike.](../../figures/theory_map.png)
#
# *One array often would. Position does decide which theory an array supports, but most positions
# that support a fixed source (blue) still do when there is none. The sequence ARF often survives
# too. A second, well-placed array does tell whether the source is there.*
#
# **It assumes** [chapter 6](../06_unified_model.ipynb).
#
# **It takes** about 15 minutes to read, and about two to run after that chapter, whose
# simulations it reuses.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = "../.."  # figures go to out/figures
quick = False  # True: 2 seeds, not 24
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from seizurewaves import circular, plots
from seizurewaves.compendium.lesson import borrow, say
from seizurewaves.compendium.run import Run
from seizurewaves.seizure.progression import label_waves

run = Run("no_source", out, quick, jobs, scheduler)
n_seeds = 2 if quick else 24

# %% [markdown]
# ## The control
#
# We take the chapter's model and code, and remove the source. The seeds, and so the wavefronts'
# paths, stay the same. We record at the main array, at a second array, and on the chapter's grid of
# arrays that covers the zone.

# %% tags=["shared"]
chapter = "06_unified_model"
with_grid, grid, simulate_waves = borrow(chapter, "with_grid", "grid", "simulate_waves")
references, sequence, as_in_paper = borrow(chapter, "references", "sequence", "as_in_paper")
late, crossing, share_near = borrow(chapter, "late", "crossing", "share_near")

pair = {name: with_grid.arrays[name] for name in ("array", "second")}
sourceless = with_grid.replace(sources=(), arrays=pair | grid)

# %%
with_source = run.map(simulate_waves, [(with_grid, seed) for seed in range(n_seeds)])
without = run.map(simulate_waves, [(sourceless, seed) for seed in range(n_seeds)])
groups = {"Fixed source": with_source, "No source": without}

# %% [markdown]
# ## Does the sequence need the source?
#
# Late in a seizure the whole zone can oscillate with no help, and send waves out from its own
# centre. We call that direction **Z**. At the main array, waves from the zone's centre arrive from
# almost the same side as those from the source, so we may confuse them.
#
# A control can fail only where the explanations predict different things. So we chose the second
# array from the geometry alone. Of the grid's positions at least 8 mm from the wavefront's origin,
# the source and the zone's centre, it is the one where F lies farthest from A, R and Z.
#
# We measure the [mean direction](../../docs/glossary.md#mean-direction) of the *late* waves, those
# of the last 15 s. The second array *points to the source* if that direction is nearer to F than to
# A, R or Z, and within 45° of it.


# %% tags=["shared"]
def predictions(name):
    from_centre = circular.bearing(with_grid.zone.centre_mm, pair[name].centre_mm)
    return references(pair[name]) | {"Z": from_centre}


def late_directions(group, name):
    return pd.Series([circular.mean(late(waves[name]).direction_deg) for waves, _ in group])


def two_tests(group):
    """For each seizure: does the main array record ARF, and does the second point to the source?"""
    has_sequence = pd.Series([as_in_paper(waves["array"], "array") for waves, _ in group])
    points = label_waves(late_directions(group, "second"), predictions("second")) == "F"
    return pd.DataFrame({"sequence": has_sequence, "points": points, "both": points & has_sequence})


# %%
counts = {label: two_tests(group).sum() for label, group in groups.items()}
exact = sum(sequence(waves["array"], pair["array"]) == "ARF" for waves, _ in with_source)

# %% jupyter={"source_hidden": true} tags=["shared", "hide-input"]
# How to draw the late directions, and to word a count
COLOURS, map_key = borrow(chapter, "COLOURS", "map_key")
PREDICTED = {
    "A": ("A: aligned with the wavefront", COLOURS["A"]),
    "Z": ("Z: from the zone's centre", "#e9b949"),
    "F": ("F: from the source's position", COLOURS["F"]),
}


def draw_late(groups):
    figure, axes = plt.subplots(1, 2, figsize=(9, 1.7 + 0.4 * len(groups)), sharey=True)
    for ax, name, title in zip(axes, pair, ["Main array", "Second array"]):
        known = predictions(name)
        for label, group in groups.items():
            turned = circular.wrap(late_directions(group, name) - known["F"])
            (dots,) = ax.plot(turned, [label] * len(group), "ko", alpha=0.3)
        dots.set_label("One simulated seizure")
        for key, (label, colour) in PREDICTED.items():
            ax.axvline(circular.wrap(known[key] - known["F"]), color=colour, label=label)
        ax.set(title=title, xlabel="Direction of the late waves, from F (°)")
        ax.update_datalim([(5, 0)])  # keep F clear of the edge
        ax.autoscale(axis="x")
        ax.set_ylim(len(groups) - 0.5, -0.5)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def in_words(count, n_seeds):
    return (
        f"{count['sequence']} of {n_seeds} runs give the sequence, and in "
        f"{count['both'] or 'none'} of them a second array points to the source's place"
    )


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The late direction of each seizure at the main array and at the second, with and without the source, against lines for the predictions A, Z and F."
# Draw the late directions
run.save(draw_late(groups), "source_control", "model")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
present, absent = counts["Fixed source"], counts["No source"]
say(f"""The main array records the paper's sequence, ARF, in {present["sequence"]} of {n_seeds}
    simulated seizures with the source, and in {absent["sequence"]} without it. The second array
    points to the source in {present["points"]} seizures with it, and in {absent["points"]} without
    it.""")

# %% [markdown]
# In the full run the late waves follow Z when there is no source, and at the main array they can
# pass for F. So the sequence alone is weak evidence of a source. The second array is not fooled.
#
# ## Which theory would each array support?
#
# Imagine a researcher with one array. She knows when and which way the wavefront crossed it, but
# nothing of the sheet. The fixed-source theory predicts one direction throughout. The wavefront
# theory predicts aligned waves before the crossing and reversed ones after. She accepts the better
# of the two if it predicts three waves in four to within 45°, and otherwise neither.


# %%
def supported(waves, array, recruited):
    has_passed = waves.time_s > crossing(array, recruited)
    fits = {
        "fixed source": share_near(waves, circular.mean(waves.direction_deg)),
        "wavefront": share_near(waves, references(array)["A"] + 180 * has_passed),
    }
    better = max(fits, key=fits.get)
    return better if fits[better] >= 0.75 else "neither"


def verdicts(group):
    """The theory supported in each seizure (rows) at each position of the grid (columns)."""
    rows = [[supported(waves[n], grid[n], recruited) for n in grid] for waves, recruited in group]
    return np.array(rows)


# %%
real, control = verdicts(with_source), verdicts(without)

theories = ["fixed source", "wavefront", "neither"]
share = {theory: np.mean(real == theory) for theory in theories}
false_share = np.mean(control == "fixed source")
unchanged = np.mean(real == control)

# %% [markdown]
# Chance alone would also colour a map, so we need a [null](../../docs/glossary.md#null). If
# position did not matter, we could shuffle each seizure's verdicts among the positions, and the
# seizures would agree about a position as often as before.


# %%
def agreement(table):
    """The share of verdicts that are the commonest at their position."""
    votes = [(table == theory).mean(axis=0) for theory in theories]
    return np.max(votes, axis=0).mean()


rng = np.random.default_rng(0)
shuffled = [agreement(rng.permuted(real, axis=1)) for _ in range(1000)]
by_chance = np.quantile(shuffled, 0.95)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Two rows of four maps of the zone, with and without the source. The first of each colours each position by the theory that it most often supports; the others shade it by the share of seizures that support each theory."
# Map the verdicts
xy = np.array([array.centre_mm for array in grid.values()])
colours = ["#5a7fd0", "#8c4a1f", "#e8e2cf"]
titles = ["Commonest verdict", *(f"Supports: {theory}" for theory in theories)]
cases = {"With the source": (real, with_grid), "Source removed": (control, sourceless)}
figure, axes = plt.subplots(2, 4, figsize=(11, 6.4), sharex=True, sharey=True)
for row, (label, (table, case)) in zip(axes, cases.items()):
    votes = np.array([100 * (table == theory).mean(axis=0) for theory in theories])
    plots.array_map(row[0], xy, votes.argmax(axis=0), cmap=ListedColormap(colours), clim=(0, 2))
    for ax, percent in zip(row[1:], votes):
        shading = plots.array_map(ax, xy, percent, cmap="Greys", clim=(0, 100))
    for ax, title in zip(row, titles):
        plots.stage(ax, case, arrays=()).set(title=title, ylabel="")
    row[0].set_ylabel(f"{label}\ny (mm)")
figure.colorbar(shading, ax=axes, label="Seizures (%)", shrink=0.7)
key = [Patch(color=c, label=f"Supports: {theory}") for theory, c in zip(theories, colours)]
key += [mark for mark in map_key if mark.get_label() != "Array"]
figure.legend(handles=key, loc="outside upper center", ncols=2)
run.save(figure, "theory_map", "model")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result, and record both findings
say(f"""Each square is an array. Over {len(grid)} positions and {n_seeds} simulated seizures,
    {share["fixed source"]:.0%} of arrays support a fixed source, {share["wavefront"]:.0%} a
    wavefront and {share["neither"]:.0%} neither. The seizures agree on {agreement(real):.0%} of
    these verdicts, against at most {by_chance:.0%} in 95% of shuffles. With the source removed,
    {false_share:.0%} of arrays support a fixed source that is not there, and {unchanged:.0%} of all
    verdicts stay as they were.""")
run.finding(
    "two_sources",
    data=f"Cortex model, in one layout chosen to give it, {n_seeds} runs",
    null=f"Source removed: {in_words(absent, n_seeds)}",
    outcome=f"{in_words(present, n_seeds)}. The sequence is aligned, reversed, then from the "
    f"source; it has no extra stage in {exact}",
)
run.finding(
    "placement",
    data=f"Cortex model, one layout, {len(grid)} places, {n_seeds} runs",
    null=f"Source removed: {false_share:.0%} of arrays support a fixed source that is not there. "
    f"Places shuffled: runs agree on up to {by_chance:.0%} of verdicts",
    outcome=f"{share['fixed source']:.0%} of arrays support a fixed source, "
    f"{share['wavefront']:.0%} a wavefront and {share['neither']:.0%} neither; "
    f"runs agree on {agreement(real):.0%} of verdicts",
)
run.finish(seeds=[0, n_seeds - 1])

# %% [markdown]
# The wavefront theory seldom wins, because it needs reversed waves for the rest of the minute, long
# after the wavefront has gone. With the source, only arrays between the origin and the source
# record those. So the shares describe this layout and this rule, and not how true each theory is.
#
# ## Summary
#
# These statements describe the full run of the model, in one layout.
#
# - Position decides which theory an array supports, far beyond chance. That supports the paper.
# - One steady direction is no proof of a fixed source, and neither is the sequence ARF. Both often
#   appear when the source is removed.
# - A second array, placed where the explanations predict different directions, does tell whether
#   waves come from the source's position. [The next check](lingering_wavefront.ipynb) asks whether
#   only a fixed source could send them.
