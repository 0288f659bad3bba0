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
# # 3. Finding the ictal wavefront
#
# The fast waves cross the array in milliseconds. The seizure itself advances a few hundred times
# more slowly, behind a narrow band of intense firing called the
# [ictal wavefront](../docs/glossary.md#ictal-wavefront). One theory makes that band the source of
# the fast waves ([Smith et al. 2016](../docs/references.md#smith-2016)). To test it we must first
# find the band. When did it cross the array, and which way was it going? This chapter draws
# **Figure 4** and **Table 3** of [Schlafly et al. (2022)](../docs/references.md#schlafly-2022).
#
# ![Left: the firing rate of each electrode against time, with a dark slanted stripe. Right: the time of each electrode's peak as a colour on the array, with an arrow from early to late.](../figures/wavefront_idea.synthetic.png)
#
# *The answer, in a synthetic seizure: note when each electrode's firing peaks (dots), lay those
# times out on the array (colours), and fit a plane (arrow). It is the primer's recipe, in seconds
# instead of milliseconds.*
#
# **You will learn** to turn the firing of cells into a rate, to find a wavefront in it, to put an
# interval on its direction, and to check that it moves at all.
#
# **It assumes** [the primer's](00_primer.ipynb) [plane fit](../docs/glossary.md#plane-fit), and
# [the last chapter](02_method_comparison.ipynb) for the [cohorts](../docs/glossary.md#cohort).
#
# **It takes** about 45 minutes with the exercises. It runs in about a minute with `quick = True`,
# and in a few at full size, the first time.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
dataset = "synthetic"  # or "osf", a manifest, a BIDS root or a folder of MAT files
out = ".."
quick = False  # True: fewer repeats, and at most five seizures of a folder
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.patches import Circle, Wedge
from scipy import stats

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.compendium import truth
from seizurewaves.compendium.lesson import exercise, headlines, play
from seizurewaves.compendium.run import Run
from seizurewaves.datasets import plans, synthetic
from seizurewaves.seizure.wavefront import Criteria, candidate_windows, firing_rates, intense_count
from seizurewaves.waves.summary import quartiles

run = Run("03_wavefront_detection", out, quick, jobs, scheduler)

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
print(f"Planted: {plan.front_direction_deg:.0f}°, {plan.front_speed_mm_s:.2f} mm/s")
print(f"By hand: {direction:.0f}°, {speed:.2f} mm/s")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: each electrode's firing rate against time, with a dot at its peak; the dots form a slanted stripe. Right: the times of the peaks as colours on the array, with the fitted direction as an arrow."
# Draw the rates and the crossing times
heading = np.radians(plan.front_direction_deg)
order = np.argsort(example.positions @ [np.cos(heading), np.sin(heading)])
stripe = {"aspect": "auto", "origin": "lower", "extent": (times[0], times[-1], 0, 96)}

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.3), width_ratios=[1.4, 1])
left.imshow(rates[::5, order].T, "Greys", **stripe)
left.set_title("Firing rate, darker where higher")
left.plot(crossing, np.argsort(order)[loud] + 0.5, ".", color="#d62728", markersize=3)
left.set(xlim=(14, 26), xlabel="Time (s)", ylabel="Electrode, along the path")
figure.colorbar(plots.array_map(right, xy, crossing, cmap="YlGnBu"), label="Crossing (s)")
plots.heading_arrow(right, xy, direction)
run.save(figure, "wavefront_idea", "synthetic")

# %% [markdown]
# On the left, each row is an electrode, in the order in which the planted front meets them. The
# slanted stripe is the wavefront. The more it leans, the slower it is.
#
# ## The paper's detector
#
# We knew that this seizure had one wavefront, and that nothing else fired as hard. A detector
# cannot count on that. It needs four steps.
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
# is a candidate.

# %%
excess = rates - rates.mean(axis=1, keepdims=True)
z = stats.zscore(excess, axis=0)
count = (z >= 3).sum(axis=1)

assert np.array_equal(count, intense_count(rates))  # the package counts the same

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Above, the firing rate of every electrode through the seizure, with one slanted stripe. Below, the number of electrodes that fire intensely, which peaks under the stripe. A shaded band marks the search window around that peak."
# Draw the rates and the count
figure, (top, bottom) = plt.subplots(2, figsize=(9, 4.2), sharex=True, height_ratios=[2, 1])
figure.colorbar(top.imshow(rates[::5, order].T, "Greys", **stripe), label="Rate (Hz)")
top.set_ylabel("Electrode, along the path")
bottom.plot(times, count, color="k")
searched = times[max(candidate_windows(count), key=lambda window: count[window].sum())][[0, -1]]
label = f"search window, {np.ptp(searched):.1f} s"
bottom.axvspan(*searched, color="#d62728", alpha=0.2, lw=0, label=label)
bottom.legend(loc="upper right")
bottom.set(xlabel="Time (s)", ylabel="Electrodes\nwith z ≥ 3", xlim=(-5, 45))
run.save(figure, "wavefront_example", "synthetic")

# %% [markdown]
# **Step 3: time each electrode.** The count stays high for as long as the front is on the array. So
# we smooth it, and take the width of its peak, halfway up, as a *search window*: the red band
# above. An electrode's crossing time is when its rate peaks within that window. A fixed width would
# not do. At 0.3 mm/s a front needs 13 s to cross the 4 mm array, and in 2 s it passes only about 14
# electrodes.
#
# Then keep the largest cluster of neighbours with similar times, less those that fire weakly. At
# least 30 must remain.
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
print(f"By hand: {direction:.0f}° ({low:.0f}° to {high:.0f}°)")

# %% [markdown]
# `sw.detect_wavefront` does all four steps. It picks its electrodes more strictly and fits
# robustly, so it should come close to our answer without matching it.

# %%
front = sw.detect_wavefront(example)
low, high = front.direction_ci_deg

print(f"Direction {front.direction_deg:.0f}° ({low:.0f}° to {high:.0f}°)")
print(f"Speed {front.speed_mm_s:.2f} mm/s")
print(f"Crossing at {front.time_s:.1f} s; planted at {plan.front_time_s:.1f} s")

# %% [markdown]
# The threshold of 3 is somebody's choice, so see whether the answer hangs on it.

# %%
for threshold in (2, 3, 4, 5):
    other = sw.detect_wavefront(example, criteria=Criteria(z=threshold), resamples=200)
    print(f"z ≥ {threshold}:", f"{other.direction_deg:.1f}°" if other else "not found")

# %% [markdown]
# Hardly at all. The threshold only says where to look; the direction comes from the peaks.
#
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
# Would the detector fall for that? We plant a seizure in which all electrodes fire together.
#
# > **Predict.** Step 1 subtracts whatever the electrodes share. Will anything be left to detect?

# %%
still = plans.plan_patient("example", 1, "fixed", "simultaneous", seed=1)[0]
impostor = sw.detect_wavefront(synthetic.firing_only(still))

for name, event in [("Planted front", front), ("All at once", impostor)]:
    print(f"{name}: {event.speed_mm_s:.1f} mm/s, shuffle test p = {event.p_shuffle:.3f}")

# %% [markdown]
# Yes, and it meets all the paper's criteria. The burst survives step 1 because it is stronger on
# some electrodes than on others. It then gives a peak, a cluster and a plane with an enormous
# speed.
#
# So we add the primer's [shuffle test](../docs/glossary.md#shuffle-test), whose p-value is printed
# above. It deals the crossing times out to other electrodes, and we call an event *propagating*
# only if at most 1% of shuffles fit as well.
#
# ## The cohort
#
# Now every seizure of the cohort. The cell says which cohort that is; a synthetic one tests the
# detector, and says nothing about patients.

# %% tags=["reads-input"]
cohort = run.cohort(dataset)  # runs the detector on every seizure
print(cohort)

sought = [seizure for seizure in cohort.seizures if seizure.n_spikes]
with_front = [seizure for seizure in sought if seizure.wavefront]
silent = [seizure.name for seizure in cohort.seizures if not seizure.n_spikes]
if silent:
    print("No multiunit events, so no wavefront can be sought, in:", ", ".join(silent))

# %% [markdown]
# For each patient who has a wavefront, we show the seizure in which the most electrodes took part.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw a dial, and one seizure's map
def draw_direction(ax, centre, radius, front):
    heading = radius * np.exp(1j * np.radians(front.direction_deg))
    ax.add_patch(Wedge(centre, radius, *front.direction_ci_deg, color="#d62728", alpha=0.6, lw=0))
    ax.add_patch(Circle(centre, radius, fill=False, edgecolor="k", linewidth=0.6))
    look = {"head_width": radius / 4, "color": "k", "length_includes_head": True}
    ax.arrow(*centre, heading.real, heading.imag, **look)


def draw_map(ax, seizure, siblings):
    places, size = seizure.positions, np.ptp(seizure.positions, axis=0).max()
    colours = plots.array_map(ax, places, seizure.wavefront.crossing_s, cmap="YlGnBu")
    ax.figure.colorbar(colours, ax=ax, label="Crossing (s)", shrink=0.6)
    draw_direction(ax, places.mean(axis=0), size / 4, seizure.wavefront)
    for k, sibling in enumerate(siblings):
        centre = places.min(axis=0) + size * np.array([0.05 + 0.19 * k, 1.2])
        draw_direction(ax, centre, size / 12, sibling.wavefront)
    ax.autoscale_view()


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For each patient with a wavefront, crossing times as colours on the array, with the direction as an arrow and its interval as a red sector."
# Draw Figure 4A
groups = [own for name in cohort.patients if (own := [s for s in with_front if s.patient == name])]
shown = [max(own, key=lambda s: np.isfinite(s.wavefront.crossing_s).sum()) for own in groups]
half_widths = [np.diff(s.wavefront.direction_ci_deg)[0] % 360 / 2 for s in shown]
titles = [
    f"{s.name}, ±{half:.0f}°" + ("" if s.wavefront.is_propagating else ", not moving")
    for s, half in zip(shown, half_widths)
]
figure, axes = plots.panel_grid(titles, columns=5, height=2.2)
for ax, seizure, own in zip(axes, shown, groups):
    draw_map(ax, seizure, own)
plots.outer_labels(axes)
run.save(figure, "figure04a")

# %% [markdown]
# **Figure 4A.** Darker squares are crossed later, and missing ones took no part. The arrow is the
# direction, and the red sector its 95% interval, which can be thinner than the arrow; the title
# gives its half-width. The small dials show the same for each of that patient's wavefronts. A true
# front is a smooth ramp of colour. Beware of a map that looks like confetti.
#
# Three more numbers describe each wavefront. Its *duration* is how long one electrode fires
# intensely, not how long the crossing takes.

# %%
measures = {
    "peak_rate_hz": "Peak firing rate (Hz)",
    "duration_s": "Duration (s)",
    "speed_mm_s": "Speed (mm/s)",
}
table = pd.DataFrame({"patient": [seizure.patient for seizure in with_front]})
for name in [*measures, "is_propagating"]:
    table[name] = [getattr(seizure.wavefront, name) for seizure in with_front]
moving = table.is_propagating.astype(bool)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The peak firing rate, duration and speed of each wavefront, with a marker for each patient. Events that do not propagate are hollow."
# Draw Figure 4B
table["order"] = np.arange(1, len(table) + 1)
styles = plots.patient_styles(cohort.patients)
figure, axes = plt.subplots(1, 3, figsize=(10, 3))
for ax, (column, label) in zip(axes, measures.items()):
    plots.by_patient(ax, table[moving], "order", column, styles)
    plots.by_patient(ax, table[~moving], "order", column, styles, hollow=True)
    ax.set(xlabel="Seizure", ylabel=label)
axes[2].set_yscale("log" if len(table) else "linear")
plots.letter(axes[0], "B")
for ax in axes if table.empty else ():
    plots.nothing(ax, "No wavefront was found" if sought else "No multiunit data")
plots.patient_legend(figure, styles)
run.save(figure, "figure04b")

# %% [markdown]
# **Figure 4B**, and below it **Table 3**. Hollow markers met the criteria but do not propagate.
# Their speeds mean nothing, so the table is given with and without them.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Table 3, with and without the events that do not propagate
subsets = {"all that meet the criteria": table, "propagating only": table[moving]}
summary = pd.concat(
    {name: rows[list(measures)].astype(float).describe().T for name, rows in subsets.items()}
)
headings = {"count": "Seizures", "mean": "Mean", "25%": "First quartile", "75%": "Third quartile"}
summary = summary[list(headings)].astype({"count": int})
summary.rename(index=measures, columns=headings).round(2)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Say what those events do to the mean speed
if moving.any() and not moving.all():
    print(
        f"Events that do not propagate ({(~moving).sum()} of {len(table)}) take the mean speed from "
        f"{table.speed_mm_s[moving].mean():.1f} to {table.speed_mm_s.mean():.1f} mm/s."
    )
else:
    print(f"Of {len(table)} events, {moving.sum()} propagate.")

# %% [markdown]
# ## Which criteria?
#
# The paper's text leaves room, and its authors' code fills it in three ways. It treats any rate
# under 30 Hz as exactly 30 Hz, so that weak firing is ignored. A candidate needs enough electrodes
# to *peak* above the threshold, and not merely a peak in their count. And it times and measures
# each peak after step 1 has removed the array's mean, which makes the peak narrower.
#
# The figures above follow that procedure, with the text's thresholds of z = 3 and 30 electrodes.
# (Your own cohort takes the package's defaults instead, and keeps only events that propagate.) The
# code's own thresholds are more lenient: z = 2, and 10 electrodes. We do not know which gave the
# paper's 20 wavefronts in 31 seizures, so here are both.


# %%
def tally(fronts):
    found = [front for front in fronts if front]
    propagating = [front for front in found if front.is_propagating]
    return {"Seizures": len(fronts), "Meet the criteria": len(found), "Propagate": len(propagating)}


by_text = tally([seizure.wavefront for seizure in sought])
by_code = tally([seizure.wavefront_by_code for seizure in sought])
pd.DataFrame([by_text, by_code], index=["thresholds of the text", "thresholds of the code"])

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Say whether the choice matters
disputed = sum(tally([s.wavefront]) != tally([s.wavefront_by_code]) for s in sought)
if not sought:
    print("Without multiunit events there is nothing to compare.")
elif disputed:
    print(f"The choice matters: it changes the verdict on {disputed} of {len(sought)} seizures.")
else:
    print("The choice does not matter here: both give every seizure the same verdict.")

# %% [markdown]
# ## Against the planted truth
#
# A 95% interval is a promise: it should hold the truth 95 times in 100. A cohort is too small to
# check that, so we plant some two hundred further firing patterns (16 in a quick run), whatever the
# dataset. Most have a front. The rest are our [nulls](../docs/glossary.md#null), of two kinds:
# firing that starts everywhere at once, and no intense firing at all. First, which are detected?

# %%
sizes = {"front": 150, "simultaneous": 40, "none": 20}
sizes = {"front": 10, "simultaneous": 4, "none": 2} if quick else sizes
calls = [(kind, seed) for kind, n in sizes.items() for seed in range(n)]
trials = run.map(truth.firing_trial, calls)  # each gives what was planted, and what was found

kinds = {"front": "A front", "simultaneous": "All at once", "none": "No intense firing"}
detected = {kind: tally([found for plan, found in trials if plan.firing == kind]) for kind in kinds}
pd.DataFrame(detected).T.rename(index=kinds).rename_axis(columns="Synthetic, planted")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Say what gets through
for kind, words in kinds.items():
    total, met, passed = detected[kind].values()
    print(f"{words}: {met} of {total} meet the criteria; the shuffle test leaves {passed}.")

# %% [markdown]
# The paper's criteria tell intense firing from none. They do not tell a front from firing that
# starts all at once; that takes the shuffle test. Keep the two nulls apart: a false-alarm rate for
# both together would only reflect how many of each we chose to plant.
#
# Second, how well does the authors' procedure measure the fronts, and is the interval's promise
# kept?

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Score the fronts that were found
scores = {"synthetic trials": truth.wavefront_scores(trials)}
planted = [(seizure.plan, seizure.wavefront) for seizure in cohort.seizures if seizure.plan]
if planted:
    scores["synthetic cohort"] = truth.wavefront_scores(planted)
accuracy = pd.DataFrame(scores).filter(regex="^(planted|found|median|interval)", axis=0)
display(accuracy.rename(index={"planted": "fronts planted"}).round(2))
trial = accuracy["synthetic trials"]
print(
    f"In the trials the direction is typically off by {trial['median direction error (°)']:.1f}°. "
    f"The speed is typically off by {trial['median speed error (%)']:.0f}%. "
    f"The 95% interval holds the true direction in {trial['interval covers the truth (%)']:.0f}%."
)

# %% [markdown]
# The synthetic cohort's *difficulty* bends its fast waves and leaves its firing alone, so these
# scores are the same from easy to realistic. We have no real firing from which to set a difficulty
# for wavefronts, and the scores may well flatter the detector.
#
# ## Against the paper
#
# The paper's claim is that most seizures have a wavefront. These are its headline numbers, for 31
# seizures of 11 patients. Ours appear beside them only after a full run on its recordings. The
# [scorecard](../docs/scorecard.md) has the rest, and explains each status.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Record the finding, and score the run
DATA = {
    "synthetic": "Synthetic cohort: tests the method, not the claim",
    "osf": "The paper's cohort",
    "own": "Your cohort",
}
at_once, quiet = detected["simultaneous"], detected["none"]
outcome = f"{len(with_front)} of {len(sought)} seizures meet the paper's criteria, and the firing "
outcome += f"moves in {moving.sum()}"
if planted:
    truly = [front for plan, front in planted if plan.firing == "front"]
    outcome += f". A front was planted in {len(truly)}, and found moving in {tally(truly)['Propagate']} of those"
run.finding(
    "wavefront_common",
    data=DATA[cohort.kind],
    null=f"Synthetic firing that starts everywhere at once meets the criteria in "
    f"{at_once['Meet the criteria']} of {at_once['Seizures']} seizures, and seems to move in "
    f"{at_once['Propagate']}. With no intense firing, {quiet['Meet the criteria']} of "
    f"{quiet['Seizures']} meet them",
    outcome=outcome,
)
have = {seizure.patient for seizure in with_front}
run.score({"wavefront_seizures": len(with_front), "wavefront_patients": len(have)})
run.score({"no_wavefront_patients": len({"P2", "P10", "P11"} - have)})
for name, column in zip(["rate", "duration", "speed"], measures):
    run.score(quartiles(f"wavefront_{name}", table[column].astype(float), "mean"))
card = run.finish(trials=sizes)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Show the headline numbers, and count the rest
headlines(
    card,
    "Seizures with an ictal wavefront",
    "Patients with an ictal wavefront",
    "Peak firing rate: mean (Hz)",
    "Wavefront duration: mean (s)",
    "Wavefront speed: mean (mm/s)",
)

# %% [markdown]
# ## What this cannot show
#
# Intense firing is only one sign that tissue has been recruited. An array that lies outside the
# seizing territory sees no wavefront, although one exists elsewhere. And the bootstrap treats the
# electrodes as independent, so its interval leaves out any error that they share.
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
# - A firing rate is a count of events in a sliding window, whose width must suit what you seek.
# - The wavefront is measured like a fast wave, with peak firing in place of steepest descent. The
#   bootstrap gives its direction an interval.
# - Meeting the published criteria does not prove that an event moves; `is_propagating` tests it.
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
