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
# # 3. Do most seizures have an ictal wavefront?
#
# The fast waves cross the array in milliseconds. The seizure itself advances a few hundred times
# more slowly, behind a narrow band of intense firing called the
# [ictal wavefront](../docs/glossary.md#ictal-wavefront). One theory makes that band the source of
# the fast waves ([Smith et al. 2016](../docs/references.md#smith-2016)). To test it,
# [the paper](../docs/references.md#schlafly-2022) must first find the band, and it does in 20 of 31
# seizures. This chapter builds its detector, and draws its **Figure 4** and **Table 3**.
#
# ![Above, for each patient with a wavefront, the time of each electrode's peak firing as a colour on the array, with an arrow from early to late. Below, the peak rate, duration and speed of each wavefront.](../figures/paper/figure04.synthetic.png)
#
# *Figure 4. None of our human examples holds the firing of cells through a seizure, so by default
# the seizures are synthetic. The detector then finds the wavefronts that we planted, which tests
# the method and not the claim.*
#
# **You will learn** to turn the firing of cells into a rate, to find a wavefront in it, to put an
# interval on its direction, and to check that it moves at all.
#
# **It assumes** [the primer's](00_primer.ipynb) [plane fit](../docs/glossary.md#plane-fit), and
# [the last chapter](02_method_comparison.ipynb) for the [cohorts](../docs/glossary.md#cohort).
#
# **It takes** about 35 minutes with the exercises. It runs in under a minute after the last
# chapter.

# %% tags=["parameters"]
# Settings. If you change one of the paper's thresholds, the run is marked and is not scored.
z_threshold = 3.0  # an electrode fires intensely from this z-score up, in standard deviations
min_electrodes = 30  # the fewest electrodes that must take part in a wavefront, of 96
min_peak_hz = 30.0  # the lowest peak firing rate of an electrode that takes part, in Hz

dataset = "synthetic"  # or "osf", a manifest, a BIDS root or a folder of MAT files
out = ".."  # figures go to out/figures
quick = False  # True: at most five seizures of a folder
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, Wedge
from scipy import stats

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.compendium.lesson import exercise, headlines, play, say
from seizurewaves.compendium.run import Run
from seizurewaves.datasets import plans, synthetic
from seizurewaves.seizure.wavefront import AUTHORS_CODE, PAPER, candidate_windows, firing_rates
from seizurewaves.waves.preprocessing import prepare
from seizurewaves.waves.summary import quartiles

run = Run("03_wavefront_detection", out, quick, jobs, scheduler, settings=globals())

# %% [markdown]
# ## From events to a rate
#
# Why not use the voltage again? Because the [LFP](../docs/glossary.md#lfp) mostly reflects the
# input that cells *receive*. It swings wildly even in [cortex](../docs/glossary.md#cortex) that is
# still holding out against the seizure. To see whether a patch has been
# [recruited](../docs/glossary.md#recruited), we must listen to what its cells *send*
# ([Schevon et al. 2012](../docs/references.md#schevon-2012)).
#
# They send action potentials, blips of about a millisecond, which an electrode picks up above 300
# Hz. Their times, not sorted by cell, are the
# [multiunit events](../docs/glossary.md#multiunit-events). We start with a
# [synthetic](../docs/glossary.md#synthetic-data) seizure, in which we
# [planted](../docs/glossary.md#planted) a wavefront.

# %%
plan = plans.plan_patient("example", 1, "wavefront", "front", seed=1)[0]  # the truth
example = synthetic.firing_only(plan)

events = example.spikes[0]  # the times on the first electrode, in s
print(f"{len(events)} events, starting with", events[:5].round(2))

# %% [markdown]
# A list of times has no peak to find. So we count the events in a window of width $w$ around each
# moment $t$, and divide by the width. That is the *[firing rate](../docs/glossary.md#firing-rate)*,
# in events per second, or Hz:
#
# $$r(t) = \frac{\text{number of events from } t - w/2 \text{ to } t + w/2}{w} .$$
#
# > **Predict.** The wavefront makes this electrode fire hard for about two seconds. Which window
# > will time that best: 0.05 s, 1 s or 10 s?


# %%
def rate_by_hand(events, moments, width):
    nearby = np.abs(events - moments[:, None]) < width / 2  # moment × event
    return nearby.sum(axis=1) / width


moments = np.arange(10, 30, 0.02)
by_width = {width: rate_by_hand(events, moments, width) for width in (0.05, 1, 10)}

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="One electrode's events as ticks, above its firing rate in windows of 0.05, 1 and 10 s. The first is jagged, the second has one clear peak and the third is a low plateau."
# Draw the events and the three rates
figure, (top, bottom) = plt.subplots(2, figsize=(9, 3.2), sharex=True, height_ratios=[1, 5])
top.eventplot(events, color="k", linewidths=0.3)
top.set(yticks=[], ylabel="Events")
for (width, rate), color in zip(by_width.items(), ["0.75", "k", "#d62728"]):
    bottom.plot(moments, rate, color=color, label=f"{width:g} s window")
bottom.set(xlabel="Time (s)", ylabel="Rate (Hz)", xlim=(10, 30))
bottom.legend()
figure = plots.stamp(figure, "synthetic data")

# %% [markdown]
# The short window jumps with every brief burst, and with chance. The long one flattens the peak
# into a plateau. One second, a little shorter than the thing we seek, gives one clear peak, and
# that is what the paper uses.
#
# ## What a wavefront looks like
#
# The package's `firing_rates` does the same for all 96 electrodes. An electrode's *crossing time*
# is the moment when its rate peaks. Those are [arrival times](../docs/glossary.md#arrival-time), so
# we can fit the primer's plane, $T = T_0 + g_x x + g_y y$. As before, the gradient $g$ points the
# way, and its length is one over the speed.


# %%
def plane(crossing_s, xy):
    design = np.column_stack([np.ones(len(xy)), xy])  # columns: 1, x, y
    _, gx, gy = np.linalg.lstsq(design, crossing_s)[0]
    return np.degrees(np.arctan2(gy, gx)), 1 / np.hypot(gx, gy)  # direction and speed


times, rates = firing_rates(example)  # rates is time × electrode
loud = rates.max(axis=0) >= 30  # some electrodes hear hardly any cells
crossing = times[rates.argmax(axis=0)][loud]
xy = example.positions[loud]

direction, speed = plane(crossing, xy)

# %% [markdown]
# ## The paper's detector
#
# We knew that this seizure had one wavefront, and that nothing else fired as hard. A detector
# cannot count on that, and needs four steps. This example keeps the paper's thresholds; the
# settings apply to the cohort below.
#
# **Step 1: say what is intense.** Every [discharge](../docs/glossary.md#discharge) raises the
# firing on all electrodes at once, so we subtract the array's mean rate at each moment. And some
# electrodes hear more cells than others, so we judge each by its own standard. For electrode $c$,
#
# $$x_c(t) = r_c(t) - \text{mean of all electrodes at } t, \qquad z_c(t) = \frac{x_c(t) - \text{mean of } x_c}{\text{SD of } x_c} .$$
#
# This *[z-score](../docs/glossary.md#z-score)* counts standard deviations (SD) above the
# electrode's usual level.
#
# **Step 2: find when many are intense.** Count the electrodes with $z \ge 3$. A peak in that count
# is a candidate. The count stays high for as long as the front is on the array, so we smooth it and
# take the width of its peak, halfway up, as the *search window*. A fixed width would not do: at 0.3
# mm/s a front needs 13 s to cross the 4 mm array, and at 2 mm/s only 2 s.

# %%
excess = rates - rates.mean(axis=1, keepdims=True)
z = stats.zscore(excess, axis=0)
count = (z >= 3).sum(axis=1)

searched = max(candidate_windows(count), key=lambda window: count[window].sum())

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: each electrode's firing rate against time, with a dot at its peak, above the number of electrodes that fire intensely. Right: the times of the peaks as colours on the array, with the fitted direction as an arrow."
# Draw the rates, the count and the crossing times
heading = np.radians(plan.front_direction_deg)
order = np.argsort(example.positions @ [np.cos(heading), np.sin(heading)])
stripe = {"aspect": "auto", "origin": "lower", "extent": (times[0], times[-1], 0, 96)}
figure, axes = plt.subplot_mosaic("rm;cm", figsize=(10, 4.2), height_ratios=[2, 1])
figure.colorbar(axes["r"].imshow(rates[::5, order].T, "Greys", **stripe), label="Rate (Hz)")
rank = np.argsort(order)[loud] + 0.5
axes["r"].plot(crossing, rank, ".", color="#d62728", markersize=3, label="peak firing")
axes["r"].set(xlim=(10, 30), ylabel="Electrode, along the path")
axes["c"].plot(times, count, color="k")
axes["c"].axvspan(*times[searched][[0, -1]], color="#d62728", alpha=0.2, label="search window")
axes["c"].set(xlim=(10, 30), xlabel="Time (s)", ylabel="Electrodes\nwith z ≥ 3")
squares = plots.array_map(axes["m"], xy, crossing, cmap="YlGnBu")
figure.colorbar(squares, label="Crossing time (s)", shrink=0.7)
plots.heading_arrow(axes["m"], xy, direction).set_title("The arrow is the fitted direction")
figure.legend(loc="outside upper left", ncols=2, markerscale=2)
run.save(figure, "wavefront_idea", "synthetic")

# %% [markdown]
# The slanted stripe is the wavefront. The more it leans, the slower it is.
#
# **Step 3: time each electrode.** Its crossing time is when its rate peaks within the search
# window. Keep the largest cluster of neighbours with similar times, less those that fire weakly or
# peak under 30 Hz. At least 30 electrodes must remain.
#
# **Step 4: fit the plane, and say how sure it is.** We cannot rerun a seizure to see how much the
# direction would vary. The [bootstrap](../docs/glossary.md#bootstrap) pretends to. It draws as many
# electrodes as we have, *with replacement*, so that some come twice and some not at all, and fits
# again. The middle 95% of 1000 such fits is the interval.

# %%
rng = np.random.default_rng(0)
draws = rng.integers(len(xy), size=(1000, len(xy)))  # a row of electrode numbers for each fit
refits = [plane(crossing[draw], xy[draw])[0] for draw in draws]
low, high = circular.interval(refits)

front = sw.detect_wavefront(example)  # the package takes all four steps

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
say(f"""We planted a front that heads for {plan.front_direction_deg:.0f}° at
    {plan.front_speed_mm_s:.2f} mm/s. By hand we find {direction:.0f}° (95% interval {low:.0f}° to
    {high:.0f}°) and {speed:.2f} mm/s. The detector, which picks its electrodes more strictly, finds
    {front.direction_deg:.0f}° and {front.speed_mm_s:.2f} mm/s.""")

# %% [markdown]
# ## Does it move?
#
# None of the four steps asks. In the toy a front heads for 30° at `speed_mm_s`, and each
# electrode's crossing time is off by about `jitter_s`. The dial shows the directions that 40 such
# seizures would give.
#
# > **Predict.** Which has the surer direction, a slow front or a fast one?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: a front's speed against its jitter
def jittery_front(speed_mm_s=1, jitter_s=0.3):
    """Crossing times on the array, and the directions fitted to 40 such sets of times."""
    grid = example.positions - example.positions.mean(axis=0)
    along = grid @ [np.cos(np.radians(30)), np.sin(np.radians(30))]
    tries = along / speed_mm_s + np.random.default_rng(0).normal(0, jitter_s, (40, len(grid)))
    directions, speeds = np.transpose([plane(one, grid) for one in tries])
    figure, axes = plt.subplot_mosaic("mc", figsize=(7, 3.4), per_subplot_kw={"c": {"polar": True}})
    figure.colorbar(plots.array_map(axes["m"], grid, tries[0], cmap="YlGnBu"), label="Crossing (s)")
    axes["m"].set_title(f"One try; 4 mm takes {4 / speed_mm_s:.2g} s")
    plots.compass(axes["c"], directions)
    axes["c"].set_title(f"40 tries; median speed {np.median(speeds):.3g} mm/s")
    return plots.stamp(figure, "synthetic data")


play(jittery_front, speed_mm_s=[0.3, 1, 5, 20, 1000], jitter_s=[0.03, 0.1, 0.3, 1])

# %% [markdown]
# The slow one. What counts is the time that it takes to cross, compared with the jitter. At 1000
# mm/s the firing starts everywhere at once, for all practical purposes. The fit still returns a
# direction, which is noise, and a speed, which is set by the jitter.
#
# So we add the primer's [shuffle test](../docs/glossary.md#shuffle-test), which the paper does not
# use. It deals the crossing times out to other electrodes, and we say that an event *propagates*
# only if at most 1% of shuffles fit as well.
#
# ## Figure 4: the cohort's wavefronts
#
# The example used the package's default detector. From here on we use the authors' procedure, at
# the paper's thresholds. It differs from our default in three ways. It raises any rate under 30 Hz
# to 30 Hz, so that weak firing is ignored. A candidate needs enough electrodes to *peak* above the
# threshold. And each peak is timed and measured after step 1, which makes it narrower. A cohort of
# your own keeps the default detector, and only the events that propagate.

# %% tags=["reads-input"]
cohort = run.cohort(dataset)  # runs the detector on every seizure, at the paper's thresholds
print(cohort)

sought = [seizure for seizure in cohort.seizures if seizure.n_spikes]
silent = [seizure.name for seizure in cohort.seizures if not seizure.n_spikes]
if silent:
    print("No multiunit events, so no wavefront can be sought, in:", ", ".join(silent))

# %% [markdown]
# If you have changed a threshold, each seizure's file is read again and searched afresh.


# %% tags=["reads-input"]
def detect_again(seizure, thresholds):
    recording = prepare(sw.read(seizure.path, **seizure.options))
    if seizure.verdict is None:  # only the seizures of your own cohort have a verdict
        return sw.detect_wavefront(recording, criteria=replace(AUTHORS_CODE, **thresholds))
    event = sw.detect_wavefront(recording, criteria=replace(PAPER, **thresholds))
    return event if event and event.is_propagating else None


if run.changed:
    thresholds = {"z": z_threshold, "electrodes": min_electrodes, "min_peak_hz": min_peak_hz}
    calls = [(seizure, thresholds) for seizure in sought]
    events = run.workers.map(detect_again, calls, cached=False)  # a file may have changed
    sought = [replace(seizure, wavefront=event) for seizure, event in zip(sought, events)]

# %% [markdown]
# Three numbers describe each wavefront, besides its direction. Its *duration* is how long one
# electrode fires intensely, not how long the crossing takes.

# %%
measures = {
    "peak_rate_hz": "Peak firing rate (Hz)",
    "duration_s": "Duration (s)",
    "speed_mm_s": "Speed (mm/s)",
}
with_front = [seizure for seizure in sought if seizure.wavefront]
table = pd.DataFrame({"patient": [seizure.patient for seizure in with_front]})
for name in [*measures, "is_propagating"]:
    table[name] = [getattr(seizure.wavefront, name) for seizure in with_front]
moving = table.is_propagating.astype(bool)


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw a dial, one patient's map, and panel B
def draw_dial(ax, centre, radius, event):
    heading = radius * np.exp(1j * np.radians(event.direction_deg))
    ax.add_patch(Wedge(centre, radius, *event.direction_ci_deg, color="#d62728", alpha=0.6, lw=0))
    ax.add_patch(Circle(centre, radius, fill=False, edgecolor="k", linewidth=0.6))
    look = {"head_width": radius / 4, "color": "k", "length_includes_head": True}
    ax.arrow(*centre, heading.real, heading.imag, **look)


def draw_map(ax, seizures):
    shown = max(seizures, key=lambda seizure: np.isfinite(seizure.wavefront.crossing_s).sum())
    event, places = shown.wavefront, shown.positions
    size = np.ptp(places, axis=0).max()
    squares = plots.array_map(ax, places, event.crossing_s, cmap="YlGnBu")
    ax.figure.colorbar(squares, ax=ax, label="Crossing time (s)", shrink=0.7)
    draw_dial(ax, places.mean(axis=0), size / 4, event)
    for k, seizure in enumerate(seizures):
        centre = places.min(axis=0) + size * np.array([0.05 + 0.19 * k, 1.2])
        draw_dial(ax, centre, size / 12, seizure.wavefront)
    ax.autoscale_view()
    half_width = np.diff(event.direction_ci_deg)[0] % 360 / 2
    remark = f"±{half_width:.0f}°" if event.is_propagating else "does not propagate"
    ax.set_title(plots.plain_text(f"{shown.name}, {remark}"), size=9)


def draw_measures(part):
    rows = table.assign(order=np.arange(1, len(table) + 1))
    styles = plots.patient_styles(cohort.patients)
    for ax, (column, label) in zip(part.subplots(1, 3), measures.items()):
        plots.by_patient(ax, rows[moving], "order", column, styles)
        plots.by_patient(ax, rows[~moving], "order", column, styles, hollow=True)
        ax.set(xlabel="Seizure", ylabel=label)
        ax.locator_params(axis="x", integer=True)
    ax.set_yscale("log")
    ax.yaxis.set_major_formatter("{x:g}")
    hollow = Line2D([], [], color="k", ls="", marker="o", mfc="none", label="does not propagate")
    part.legend(handles=[hollow], loc="outside upper center")
    plots.patient_legend(part, {name: styles[name] for name in table.patient})


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Above, for each patient with a wavefront, crossing times as colours on the array, with the direction as an arrow. Below, the peak firing rate, duration and speed of each wavefront."
# Draw Figure 4
groups = [own for name in cohort.patients if (own := [s for s in with_front if s.patient == name])]
n_rows = max(1, int(np.ceil(len(groups) / 5)))
heights = [2.1 * n_rows + 0.5, 3.2]
figure = plt.figure(figsize=(12, sum(heights)))
top, bottom = figure.subfigures(2, height_ratios=heights)
if groups:
    axes = [top.add_subplot(n_rows, min(len(groups), 5), k + 1) for k in range(len(groups))]
    for ax, seizures in zip(axes, groups):
        draw_map(ax, seizures)
    plots.outer_labels(axes)
    dial = {"color": "k", "linestyle": "", "markerfacecolor": "none"}
    handles = [
        Line2D([], [], marker=r"$\rightarrow$", ms=12, label="direction", **dial),
        Patch(color="#d62728", alpha=0.6, label="its 95% interval (± in the title)"),
        Line2D([], [], marker="o", ms=9, label="small dials: each of the patient's events", **dial),
        Patch(facecolor="white", edgecolor="0.7", label="electrode that took no part"),
    ]
    top.legend(handles=handles, loc="outside upper center", ncols=4)
    draw_measures(bottom)
for part, letter in [(top, "A"), (bottom, "B")]:
    part.text(0.005, 0.98, letter, weight="bold", size=13, va="top")
    if not groups:
        plots.nothing(part.subplots(), "No wavefront was found" if sought else "No multiunit data")
run.save(figure, "paper/figure04")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result, beside what was planted
whose = {"synthetic": "the synthetic", "osf": "the paper's", "own": "your"}[cohort.kind] + " cohort"
planted = [s for s in sought if s.plan and s.plan.firing == "front"]
recovered = [s for s in planted if s.wavefront and s.wavefront.is_propagating]
if planted:
    meaning = f"""We planted {len(planted)} fronts, and {len(recovered)} of those are found to
        propagate. That tests the detector, and says nothing of patients."""
elif cohort.kind == "synthetic":
    meaning = "Synthetic seizures say nothing of patients."
elif moving.sum() > len(sought) / 2:
    meaning = "So a propagating wavefront is found in most of these seizures."
else:
    meaning = "So a propagating wavefront is found in no more than half of these seizures."
n_patients = len({seizure.patient for seizure in sought})
share = f"{len(with_front)} of {len(sought)} seizures, in {len(groups)} of {n_patients} patients"
if any(seizure.verdict for seizure in sought):
    outcome = f"firing that meets the criteria and propagates is found in {share}"
else:
    outcome = f"the criteria are met in {share}, and the firing propagates in {moving.sum()}"
if sought:
    say(f"""In {whose}, {outcome}. The paper found a wavefront in 20 of 31 seizures, in 8 of 11
        patients. {meaning}""")
else:
    say(f"No seizure of {whose} has multiunit events, so the paper's claim cannot be tested on it.")

# %% [markdown]
# **Figure 4.** (A) For each patient, the seizure in which the most electrodes took part. Darker
# squares are crossed later, and missing ones took no part. A true front is a smooth ramp of colour,
# and its interval can be thinner than its arrow. (B) Every event that met the criteria.
#
# ## Table 3: rate, duration and speed
#
# The speed of an event that does not propagate means nothing, so we give the table with and
# without such events. Each entry is a mean, followed by the first and third quartiles.


# %%
def mean_and_quartiles(values):
    q1, q3 = values.quantile([0.25, 0.75])
    return f"{values.mean():.3g} [{q1:.3g}, {q3:.3g}]"


summary = {"The paper's patients (20)": ["153 [96, 167]", "1.87 [1.28, 2.19]", "0.96 [0.30, 1.71]"]}
for name, rows in {"all events": table, "propagating only": table[moving]}.items():
    if len(rows):
        entries = [mean_and_quartiles(rows[column]) for column in measures]
        summary[f"This run, {name} ({len(rows)})"] = entries

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Show Table 3, and state the result
display(pd.DataFrame(summary, index=list(measures.values())))
if moving.any():
    means = table[moving][list(measures)].mean()
    result = f"""In {whose}, a propagating wavefront peaks on average at {means.peak_rate_hz:.0f}
        Hz, lasts {means.duration_s:.1f} s and moves at {means.speed_mm_s:.2f} mm/s."""
    if recovered:
        true_speed = np.mean([seizure.plan.front_speed_mm_s for seizure in recovered])
        result += f" We planted {true_speed:.2f} mm/s in the fronts that were found."
    if not moving.all():
        result += (
            f" Counting events that do not propagate gives {table.speed_mm_s.mean():.2f} mm/s."
        )
    result += " The paper reports 153 Hz, 1.9 s and 0.96 mm/s."
    if cohort.kind == "synthetic":
        result += " Any likeness to those is of our own making."
    say(result)
else:
    say(f"No propagating wavefront was found in {whose}, so there is no speed to compare.")

# %% [markdown]
# ## The text's thresholds, or the code's?
#
# The authors' code has more lenient thresholds than their text: z = 2, and 10 electrodes. We do not
# know which gave the paper's 20 wavefronts, so we count both.


# %% tags=["shared"]
def tally(events):
    found = [event for event in events if event]
    propagating = [event for event in found if event.is_propagating]
    return {"Seizures": len(events), "Meet the criteria": len(found), "Propagate": len(propagating)}


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
if sought:
    _, met, passed = tally([seizure.wavefront_by_code for seizure in sought]).values()
    disputed = sum(tally([s.wavefront]) != tally([s.wavefront_by_code]) for s in sought)
    say(f"""By the authors' code at its own thresholds, {met} seizures meet the criteria and
        {passed} propagate, against {len(with_front)} and {moving.sum()} above. The choice changes
        the verdict on {disputed} of {len(sought)} seizures.""")
else:
    print("Without multiunit events there is nothing to compare.")

# %% [markdown]
# ## Against the paper
#
# Our numbers appear beside the paper's only after a full run on its recordings. The
# [scorecard](../docs/scorecard.md) has the rest of them.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Score the run, and show the headline numbers
have = {seizure.patient for seizure in with_front}
run.score({"wavefront_seizures": len(with_front), "wavefront_patients": len(have)})
run.score({"no_wavefront_patients": len({"P2", "P10", "P11"} - have)})
for name, column in zip(["rate", "duration", "speed"], measures):
    run.score(quartiles(f"wavefront_{name}", table[column].astype(float), "mean"))
headlines(run.finish(), "Seizures with an ictal wavefront", "Patients with an ictal wavefront")

# %% [markdown]
# ## What this cannot show
#
# Intense firing is only one sign that tissue has been recruited. An array that lies outside the
# seizing territory sees no wavefront, although one exists elsewhere. And the bootstrap treats the
# electrodes as independent, so its interval leaves out any error that they share.
#
# [Can the detector be fooled?](checks/detector_errors.ipynb) Yes. In synthetic trials it finds
# every planted front and its direction, although it underestimates the speed of fast ones. But most
# seizures whose firing starts everywhere at once also meet the paper's criteria, and it takes the
# shuffle test to reject them.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** How wide is the band? An electrode fires intensely for as long as the band is over it.
# Given one electrode's `rate` at evenly spaced `times`, measure how long it stays above half its
# peak, and return the band's width in mm.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="Count the samples above half the peak. Distance is speed times time.")
def check_width(answer):
    for step_s, speed, width, peak in [(0.01, 0.5, 1.5, 200), (0.02, 2, 3, 60)]:
        clock = np.arange(0, 40, step_s)
        rate = peak * 0.5 ** ((2 * speed * (clock - 20) / width) ** 2)
        found = answer(clock, rate, speed)
        assert abs(found / width - 1) < 0.05, f"A band of {width} mm came out as {found:.3g} mm."


# %% tags=["exercise"]
def band_width(times, rate, speed_mm_s):
    duration_s = ...
    return ...


check_width(band_width)


# %% [markdown]
# **2.** The paper puts an interval on the direction only. Put one on the speed: return the limits
# of the middle 95% of 500 bootstrap fits. `plane` gives a direction and a speed.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="Draw with replacement, and take the same electrodes from the times and the places.")
def check_interval(answer):
    grid, generator = example.positions, np.random.default_rng(1)
    seizures = grid[:, 0] / 2 + generator.normal(0, 0.2, (2000, len(grid)))  # all at 2 mm/s
    spread = np.ptp(np.percentile([plane(one, grid)[1] for one in seizures], [2.5, 97.5]))
    low, high = np.mean([answer(one, grid) for one in seizures[:10]], axis=0)
    assert high - low > 1e-6, "The upper limit should exceed the lower. Do your draws differ?"
    assert low < 2 < high, f"The speed is 2 mm/s, but your limits average {low:.2f}, {high:.2f}."
    assert 0.88 < (high - low) / spread < 1.15, (
        f"95% of repeated seizures span {spread:.2f} mm/s; your intervals span {high - low:.2f}."
    )


# %% tags=["exercise"]
def speed_interval(crossing_s, xy):
    speeds = []
    for _ in range(500):
        draw = ...
        speeds.append(...)
    return ...


check_interval(speed_interval)


# %% [markdown]
# ## Summary
#
# - **The claim that most seizures have a wavefront is not tested by the default run.** That takes
#   the paper's recordings, with `dataset = "osf"`; none of our human examples can do it.
# - **The detector works on synthetic seizures.** It finds each planted front, but the authors'
#   procedure underestimates the speed of the faster ones.
# - **Meeting the paper's criteria does not prove that an event moves.** One event of the synthetic
#   cohort meets them although we planted no front, and it inflates the mean speed of Table 3.
#
# The wavefront's time and direction are the frame of reference for
# [the next chapter](04_transient_alignment.ipynb), which asks whether the fast waves turn round as
# it passes.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def band_width(times, rate, speed_mm_s):
    duration_s = (rate > rate.max() / 2).sum() * (times[1] - times[0])
    return speed_mm_s * duration_s


check_width(band_width)
print(f"The example's band: {band_width(times, rates[:, 0], front.speed_mm_s):.1f} mm")


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def speed_interval(crossing_s, xy):
    speeds = []
    for _ in range(500):
        draw = rng.integers(len(xy), size=len(xy))
        speeds.append(plane(crossing_s[draw], xy[draw])[1])
    return np.percentile(speeds, [2.5, 97.5])


check_interval(speed_interval)
