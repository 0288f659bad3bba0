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
# # 2. Do the two methods agree?
#
# [The last chapter](01_simulation_validation.ipynb) marked
# [max-descent](../docs/glossary.md#max-descent) and [group delay](../docs/glossary.md#group-delay)
# against a known truth. In a patient there is none, so the paper asks whether they agree with each
# other, and finds that they do in 23 of 31 seizures. If so, the dispute about the waves' source is
# not a dispute about methods. We ask the same of the few human seizures that we have, and then draw
# **Table 1** and **Figures 2 and 3** of [the paper](../docs/references.md#schlafly-2022).
#
# ![The direction of each discharge against time in five human seizures, measured from voltage in gold and from firing in black. The two colours follow the same course.](../figures/real_estimators.png)
#
# *In five human seizures on microelectrodes, the direction takes much the same course whether it is
# measured from voltage or from the firing of cells. These are not the paper's own two methods.*
#
# **You will learn** how to compare two series of angles, and how much agreement comes by chance.
#
# **It assumes** [angles as data](angles.ipynb) and [the primer](00_primer.ipynb).
#
# **It takes** about 35 minutes with the exercises. It runs in a few minutes the first time.

# %% tags=["parameters"]
# Settings. If you change one of the paper's thresholds, the run is marked and is not scored.
window_s = 5.0  # the width of the window over which directions are averaged, in s
step_s = 1.0  # the time from one window to the next, in s
agreement_deg = 45.0  # the methods agree if their median difference is under this, in degrees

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

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.compendium.cohort import patients_table
from seizurewaves.compendium.lesson import exercise, headlines, play, say
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.examples import ecog_clips, example_seizure, seizure_directions
from seizurewaves.seizure.windows import method_differences, sliding
from seizurewaves.waves.summary import SHORT, quartiles

run = Run("02_method_comparison", out, quick, jobs, scheduler, settings=globals())

# %% [markdown]
# ## How far apart are two methods?
#
# Suppose that two methods give the directions $\alpha_k$ and $\beta_k$ for
# [discharge](../docs/glossary.md#discharge) $k$. Single differences are noisy. So the paper takes
# their [mean direction](../docs/glossary.md#mean-direction) $d$ in a 5 s window around each second
# $t$, and then the median size of those means:
#
# $$d(t) = \mathrm{angle} \sum_{k \text{ within 2.5 s of } t} e^{i(\alpha_k - \beta_k)}, \qquad \text{difference} = \mathrm{median}_t \, |d(t)| .$$
#
# Averaging first lets noise cancel, so that what remains is mostly a lasting disagreement.


# %% tags=["shared"]
def in_windows(waves, duration_s):
    return sliding(waves, np.arange(0, duration_s, step_s), width=window_s)  # a row per window


def difference(times, first, second):
    gaps = pd.DataFrame({"time_s": times, "direction_deg": circular.wrap(first - second)})
    return in_windows(gaps, times.max()).direction_deg.abs().median()


# %% [markdown]
# The paper counts a difference under 45° as agreement; unrelated directions are typically 90°
# apart. But two clocks that stopped at the same hour agree too, and neither follows the time. To
# ask whether two methods follow the same *changes*, we slide one series along in time, and wrap its
# end round to its start. That [null](../docs/glossary.md#null) keeps each method's favourite
# directions, and breaks only their timing.


# %%
def slid_difference(times, first, second, step=3):
    slides = range(1, len(times), step)  # in discharges
    return np.median([difference(times, first, np.roll(second, k)) for k in slides])


# %% [markdown]
# In the toy the true direction swings to and fro by `swing_deg`, and each method adds `noise_deg`
# of noise. With `follows` off, the second method is a stopped clock that says "about 0°".
#
# > **Predict.** If the true direction never changes, will sliding make the agreement any worse?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: two noisy methods, as measured and slid
def two_methods(swing_deg=90, noise_deg=20, follows=True):
    """Two noisy series of directions, as measured and with one slid in time, and their gap."""
    times = np.arange(0, 60, 1 / 3)
    course = swing_deg * np.sin(2 * np.pi * times / 60)
    noise = np.random.default_rng(1).normal(0, noise_deg, (2, len(times)))
    first, second = circular.wrap(np.array([course, follows * course]) + noise)
    figure, axes = plt.subplots(1, 2, figsize=(7.5, 3.1), sharey=True)
    for ax, name, slide in zip(axes, ["As measured", "Second slid by 15 s"], [0, 45]):
        slid = np.roll(second, slide)
        ax.scatter(times, first, 8, "#b8860b", lw=0, label="first method")
        ax.scatter(times, slid, 8, "0.15", lw=0, label="second method")
        ax.set(title=f"{name}: {difference(times, first, slid):.0f}° apart", xlabel="Time (s)")
    plots.angle_axis(axes[0])
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return plots.stamp(figure, "synthetic data")


play(two_methods, swing_deg=[0, 20, 45, 90, 150], noise_deg=[0, 20, 40, 80], follows=[False, True])

# %% [markdown]
# No. And with a small swing even the stopped clock comes within 45°. The strong evidence is a
# direction that *changes*, with a difference far below the slid one.
#
# ## Five human seizures: voltage against firing
#
# [Liou et al. (2017)](../docs/references.md#liou-2017) published the direction of every discharge
# in five seizures on [Utah arrays](../docs/glossary.md#utah-array). Three are from the paper's
# patient P5, and two from a patient whom we cannot identify, and call X. Their four `avg`
# estimators time each discharge in the *voltage*, by its trough and its steepest descent. Their two
# `xcorr` estimators compare the *firing* of cells between electrodes. `L1` marks a fit that resists
# outliers. None is group delay, and none is exactly max-descent, so they test whether direction
# depends on method, but no number of the paper's.
#
# > **Predict.** Which will be closer to `avg`: another estimator that uses the voltage, or one that
# > uses firing? Which agreement would mean more?


# %%
def agreement(waves):
    by_method = waves.pivot(index="time_s", columns="method", values="direction_deg")
    times, avg = by_method.index, by_method.pop("avg")
    row = {f"avg − {name}": difference(times, avg, by_method[name]) for name in by_method}
    row["avg − xcorr, slid"] = slid_difference(times, avg, by_method["xcorr"])
    return pd.Series(row)


try:
    real = seizure_directions()  # a row for each discharge and estimator
    agreements = real.groupby("seizure").apply(agreement)
except ConnectionError as error:
    real = None
    print("The five human seizures are skipped.", error)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The direction of each discharge against time in five human seizures, from voltage in gold and from firing in black."
# Draw the five seizures
if real is not None:
    figure, axes = plots.panel_grid(list(real.seizure.unique()), columns=3, height=2)
    figure.set_figwidth(11)
    families = [("avg", "#b8860b", "voltage (avg)"), ("xcorr", "0.15", "firing (xcorr)")]
    for ax, (_, waves) in zip(axes, real.groupby("seizure")):
        for method, color, label in families:
            rows = waves[waves.method == method]
            ax.scatter(rows.time_s, rows.direction_deg, 6, color, lw=0, label=label)
        plots.angle_axis(ax).set_xlabel("Time from the first discharge (s)")
    plots.outer_labels(axes)
    handles, labels = ax.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper right", ncols=2, markerscale=2)
    run.save(figure, "real_estimators", "public")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Tabulate the differences, state the result and record it
if real is not None:
    display(agreements.round(1).rename_axis(columns="Human; differences in °"))
    found, slid = agreements["avg − xcorr"], agreements["avg − xcorr, slid"]
    near, far = (f"{gap.min():.0f}–{gap.max():.0f}°" for gap in (found, slid))
    outcome = (
        f"On these arrays the two directions are typically {near} apart, and closer than at the "
        f"median slide in {(found < slid).sum()} of {len(found)} seizures"
    )
    null = f"With one series slid in time, they are typically {far} apart"
    say(f"""We compared voltage with firing in two patients. {outcome}. {null}. The paper's own two
        methods are typically 33° apart in its cohort.""")
    data = "**Human** microelectrodes: 5 seizures of 2 patients, voltage against firing"
    data += " (not the paper's two methods)"
    run.finding("methods_agree", data=data, null=null, outcome=outcome)

# %% [markdown]
# The `avg` estimators share their [arrival times](../docs/glossary.md#arrival-time), so their
# closer agreement is partly built in. Voltage and firing are separate witnesses, and theirs means
# more.
#
# ## Three human clips: max-descent against group delay
#
# The paper's methods need voltages, of which we have only clips of ten seconds: the primer's, and
# two from another patient's clinical [ECoG](../docs/glossary.md#ecog) grid. Group delay's
# windows nearly coincide in so short a clip, so they count as one direction. We compare that with
# max-descent's mean direction.


# %%
def clip_result(clip):
    windows = sw.group_delay(clip).direction_deg
    if windows.count() == 0:
        return "group delay finds no wave"
    discharges = sw.max_descent(clip, min_gap=0.1).direction_deg  # each discharge counts once
    gap = abs(circular.wrap(circular.mean(windows) - circular.mean(discharges)))
    return (
        f"group delay finds a wave in {windows.count()} of {len(windows)} windows, {gap:.0f}° from "
        f"max-descent's mean (as close by chance: {gap / 180:.0%})"
    )


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State and record the result for each clip that can be had
example, outcomes = example_seizure(), {}
if example.synthetic:
    print("The microelectrodes are skipped.", *example.notes)
else:
    outcomes["microelectrodes: 10 s of one seizure"] = f"In this clip, {clip_result(example)}"
try:
    grid = ecog_clips()
    results = [f"In seizure {k}, {clip_result(grid[f'Seizure {k}'])}" for k in (3, 4)]
    outcomes["clinical grid: 10 s of each of two seizures of one patient"] = ". ".join(results)
except ConnectionError as error:
    print("The clinical grid is skipped.", error)
for clips, outcome in outcomes.items():
    null = "Unrelated directions are typically 90° apart"
    run.finding("methods_agree", data=f"**Human** {clips}", null=null, outcome=outcome)
    say(f"Human {clips}. {outcome}.")

# %% [markdown]
# A clip gives one pair of directions, so even a small gap could be luck. And agreement on
# microelectrodes need not carry over to a clinical grid, whose electrodes lie 25 times as far
# apart.
#
# ## Table 1: the paper's patients
#
# The paper's [cohort](../docs/glossary.md#cohort) is 31 seizures of 11 patients, from Boston (BW,
# MG) and New York (CU). Seizures are [focal](../docs/glossary.md#focal-seizure) and aware (FA),
# with impaired awareness (FIA), or spreading to bilateral tonic-clonic (FTBTC). The outcome of
# surgery is graded on the Engel or ILAE scale, where class 1 is the best. We copy these facts from
# the paper.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The paper's Table 1
patients = patients_table()
patients.rename(columns=lambda name: name.replace("_", " ").capitalize())

# %% [markdown]
# Their recordings are public on the [Open Science Framework](../docs/glossary.md#osf), but this
# book was built without access to them. So by default this chapter and its sequels use a
# [synthetic](../docs/glossary.md#synthetic-data) cohort, with patients S1 to S11. We
# [planted](../docs/glossary.md#planted) a direction for every discharge, drew voltages to match,
# and added noise, mains hum, bent fronts and broken electrodes. It shows whether an analysis
# recovers what we planted, and **nothing about patients**. Set `dataset = "osf"` to download and
# analyse the paper's seizures. The same setting takes [your own](../docs/datasets.md).

# %% tags=["reads-input"]
cohort = run.cohort(dataset)  # runs both methods on every seizure
print(cohort)

# %% [markdown]
# ## Figure 2: the difference between the methods
#
# The methods do not report at the same moments, so `method_differences` pairs each discharge with
# the nearest group-delay window. The rest is our equation. We also keep the
# [interquartile range](../docs/glossary.md#interquartile-range) (IQR) of the differences, and each
# method's [directionality index](../docs/glossary.md#directionality-index) (DI), which is 1 for a
# steady direction. We take the DI at its best (the 90th percentile) and as it typically is (the
# 50th).


# %% tags=["shared"]
def gap_sizes(seizure):
    return in_windows(method_differences(seizure.waves), seizure.duration_s).direction_deg.abs()


def steadiness(seizure, method):
    return in_windows(seizure.waves[seizure.waves.method == method], seizure.duration_s).di


def compare(seizure):
    q1, median, q3 = gap_sizes(seizure).quantile([0.25, 0.5, 0.75])
    row = {"patient": seizure.patient, "q1": q1, "median": median, "q3": q3, "iqr": q3 - q1}
    for method, short in SHORT.items():  # "md" and "gd"
        di = steadiness(seizure, method)
        row[f"di_p90_{short}"] = di.quantile(0.9)
        row[f"di_p50_{short}"] = di.median()
    return row


# %% [markdown]
# We count the seizures that agree, as measured and with group delay slid by half the seizure.


# %%
def slid_gap(seizure):
    waves = seizure.waves.copy()
    rows = (waves.method == "group_delay") & waves.is_wave
    waves.loc[rows, "direction_deg"] = np.roll(waves.direction_deg[rows], rows.sum() // 2)
    return gap_sizes(replace(seizure, waves=waves)).median()


table = pd.DataFrame(map(compare, cohort.seizures), index=[s.name for s in cohort.seizures])
table["slid"] = [slid_gap(seizure) for seizure in cohort.seizures]
agreeing, by_chance = (table[["median", "slid"]] < agreement_deg).sum()


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw one of the rows A–D, and the row of E and F
def draw_example(axes, seizure, label):
    first, second, third = axes
    gaps, row = method_differences(seizure.waves), table.loc[seizure.name]
    means = in_windows(gaps, seizure.duration_s).direction_deg
    plots.letter(plots.directions(first, seizure.waves, size=5), f"{label}.i", seizure.title)
    second.plot(gaps.time_s, gaps.direction_deg, ".", color="0.7", ms=3, label="one difference")
    second.plot(means.mask(means.diff().abs() > 180), color="k", label=f"{window_s:g} s mean")
    plots.letter(plots.angle_axis(second, "Difference (°)"), "ii").set_xlabel("Time (s)")
    signs = [means[means >= 0], -means[means < 0]]
    weights = [np.full(len(part), 1 / max(means.count(), 1)) for part in signs]
    look = {"color": ["0.35", "0.75"], "label": ["positive means", "negative means"]}
    third.hist(signs, np.arange(0, 181, 10), weights=weights, stacked=True, **look)
    arms = [[row["median"] - row.q1], [row.q3 - row["median"]]]
    third.errorbar(row["median"], 1.05, xerr=arms, fmt="ko", label="median and IQR")
    plots.letter(third, "iii").set(xlabel="|Mean difference| (°)", ylabel="Share of windows")


def draw_cohort(part, styles):
    axes = part.subplots(1, 4, width_ratios=[1, 1, 1.5, 1])
    for ax, label, percentile in zip(axes, ["E.i", "E.ii"], [90, 50]):
        plots.by_patient(ax, table, f"di_p{percentile}_md", f"di_p{percentile}_gd", styles)
        (cross,) = ax.plot(0.990, 0.997, "kx", label="the paper's simulated fixed source")
        plots.letter(ax, label, f"{percentile}th percentile")
        ax.set(xlabel="DI, max-descent", ylabel="DI, group delay")
    rows = table.assign(order=np.arange(1, len(table) + 1))
    spans = axes[2].vlines(rows.order, rows.q1, rows.q3, color="0.6", label="IQR")
    limit = axes[2].axhline(agreement_deg, color="k", ls=":", label="agreement: under this line")
    plots.letter(plots.by_patient(axes[2], rows, "order", "median", styles), "F.i")
    axes[2].set(xlabel="Seizure", ylabel="Median difference (°)", ylim=(0, None))
    plots.letter(plots.by_patient(axes[3], rows, "median", "iqr", styles), "F.ii")
    axes[3].set(xlabel="Median difference (°)", ylabel="IQR (°)")
    part.legend(handles=[cross, spans, limit], loc="outside upper center", ncols=3)
    plots.patient_legend(part, styles)


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Above, for up to four seizures: both methods' directions, their differences, and a histogram of those. Below, for every seizure: one method's DI against the other's, and the median difference with its spread."
# Draw Figure 2
compared = [s for s in cohort.seizures if np.isfinite(table["median"][s.name])]
ranked = sorted(compared or cohort.seizures, key=lambda s: table["median"][s.name])
examples = [ranked[k] for k in np.unique(np.linspace(0, len(ranked) - 1, 4).round().astype(int))]
heights = [1.8 * len(examples) + 0.4, 3.3]
figure = plt.figure(figsize=(11.5, sum(heights)))
top, bottom = figure.subfigures(2, height_ratios=heights)
axes = top.subplots(len(examples), 3, squeeze=False, width_ratios=[2, 2, 1.2])
for three, seizure, label in zip(axes, examples, "ABCD"):
    draw_example(three, seizure, label)
handles = [handle for ax in axes[0] for handle in ax.get_legend_handles_labels()[0]]
top.legend(handles=handles, loc="outside upper center", ncols=7, markerscale=1.5)
markers = {name: "o" if hospital == "CU" else "^" for name, hospital in patients.hospital.items()}
draw_cohort(
    bottom, plots.patient_styles(cohort.patients, markers if cohort.kind == "osf" else None)
)
run.save(figure, "paper/figure02")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the results
whose = {"synthetic": "the synthetic", "osf": "the paper's", "own": "your"}[cohort.kind] + " cohort"
typical = table.drop(columns="patient").median()
still = [s for s in cohort.seizures if s.verdict and not s.verdict.is_traveling]
if cohort.kind == "synthetic":
    meaning = "We planted no difference, so this tests the methods and says nothing of patients."
elif still:
    meaning = f"No travel was shown in {len(still)} of yours, so their agreement proves no wave."
elif agreeing > len(compared) / 2:
    meaning = "So the methods agree in most of these seizures."
else:
    meaning = "So the methods agree in no more than half of these seizures."
agreed = f"under {agreement_deg:g}° in {agreeing} of {len(compared)} seizures"
if compared:
    say(f"""In {whose} the median difference is {agreed}, and is typically {typical["median"]:.0f}°.
        With one method slid in time, {by_chance} would pass. The paper found 23 of 31 under 45°,
        and typically 33°. {meaning}""")
else:
    say(f"No seizure of {whose} has enough waves by both methods to compare them.")
if typical[["di_p50_md", "di_p50_gd"]].notna().all():
    say(f"""The typical DI is {typical.di_p50_md:.2f} by max-descent and {typical.di_p50_gd:.3f} by
        group delay. The paper's patients gave 0.69 and 0.99.""")

# %% [markdown]
# **Figure 2.** A–D are four seizures, from the cohort's best agreement to its worst. Each
# row is the equation in pictures. E and F have a marker for each seizure. Group delay's high DI is
# partly built in: its windows overlap by 99%, so within 5 s it largely agrees with itself.
#
# ## Figure 3: every seizure

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="One small panel for each seizure of the cohort, with the directions of both methods against time."
# Draw Figure 3
figure, axes = plots.panel_grid([seizure.title for seizure in cohort.seizures])
for ax, seizure in zip(axes, cohort.seizures):
    plots.directions(ax, seizure.waves, size=3)
    ax.set(xlim=(0, seizure.duration_s), yticks=[-180, 0, 180])
    plt.setp(ax.collections, rasterized=True)
plots.outer_labels(axes)
plots.method_legend(figure)
run.save(figure, "paper/figure03")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
both = table.dropna(subset=["di_p50_md", "di_p50_gd"])
steadier = (both.di_p50_gd > both.di_p50_md).sum()
if len(both):
    say(f"""In {whose}, group delay has the higher typical DI in {steadier} of {len(both)} seizures
        with directions from both methods. The paper finds it the steadier method.""")
else:
    say(f"No seizure of {whose} has a series of directions from both methods.")

# %% [markdown]
# **Figure 3.** Time 0 is seizure onset. Each pink dot rests on one discharge, so max-descent
# scatters, but follows a change at once. Each blue dot rests on ten seconds.
#
# ## Who leads, in a cohort of your own
#
# For your own seizures, the next cells tabulate each one's verdict, and map how early or late each
# electrode is in those that travel. The paper has no such map, and other datasets skip it.


# %%
def lag_maps(seizures):
    """Yield a title, the places and the lags (electrode × seizure) per patient, array and band."""
    arrays = {}
    for seizure in seizures:
        key = (seizure.patient, seizure.positions.round(2).tobytes(), seizure.verdict.band_hz)
        arrays.setdefault(key, []).append(seizure)
    for same in arrays.values():
        lags = pd.DataFrame({seizure.name: seizure.analysis.flow.lag_ms for seizure in same})
        low, high = same[0].verdict.band_hz
        yield f"{same[0].patient}, {low:g}–{high:g} Hz", same[0].positions, lags


def agreement_with_the_rest(lags):
    return {name: lags[name].corr(lags.drop(columns=name).mean(axis=1)) for name in lags}


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For each patient of your cohort, the electrodes coloured by their mean lag over seizures."
# Show your cohort's table, as saved in figures/seizures.own.csv, and draw who leads
if cohort.kind == "own":
    display(cohort.table.round(3).astype(object).fillna(""))
if traveling := [s for s in cohort.seizures if s.verdict and s.verdict.is_traveling]:
    maps = list(lag_maps(traveling))
    figure, axes = plots.panel_grid([title for title, _, _ in maps], columns=3, height=2.6)
    figure.set_figwidth(3.8 * min(len(maps), 3))
    for ax, (title, places, lags) in zip(axes, maps):
        mean, likeness = lags.mean(axis=1), "one seizure"
        if lags.shape[1] > 1:
            own = pd.Series(agreement_with_the_rest(lags))
            likeness = f"{len(own)} seizures, r = {own.min():.2f} to {own.max():.2f}"
            for name, correlation in own.items():
                print(f"{name}: r = {correlation:.2f}")
        limit = mean.abs().quantile(0.97)
        squares = plots.array_map(ax, places, mean.to_numpy(), cmap="RdBu", clim=(-limit, limit))
        figure.colorbar(squares, label="Lag (ms); red is early", extend="both", shrink=0.8)
        ax.set_title(plots.plain_text(f"{title}\n{likeness}"), size=9)
    run.save(figure, "who_leads")
    say(f"""The maps average the {len(traveling)} of {len(table)} seizures that travel. Each r is a
        seizure's correlation with the mean of that patient's others on the same array and band.
        Unrelated smooth maps can reach a high r by chance, most of all planes. Read regions, not
        single electrodes. This is no map of where seizures begin.""")

# %% [markdown]
# ## Against the paper
#
# Our numbers appear beside the paper's only after a full run on its recordings. The
# [scorecard](../docs/scorecard.md) has the rest of them.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Score the run, and show the headline numbers
counts = table.patient.value_counts()
run.score({"patients": len(cohort.patients), "seizures": len(table)})
run.score({"fewest_electrodes": min(seizure.n_good for seizure in cohort.seizures)})
run.score({f"seizures_{name}": counts.get(name, 0) for name in patients.index})
run.score({"methods_agree": agreeing} | quartiles("method_difference", table["median"]))
for column in table.filter(like="di_p"):
    run.score(quartiles(column, table[column]))
if cohort.kind == "osf":
    run.finding(
        "methods_agree",
        data=f"**Human** microelectrodes: {len(table)} seizures of the paper's cohort",
        null=f"With one method slid in time, it is under 45° in {by_chance}",
        outcome=f"The median difference is {agreed}",
    )
headlines(
    run.finish(),
    "Seizures whose median difference between methods is under 45°",
    "Median difference between methods: median (°)",
    "50th percentile of DI, max-descent: median",
    "50th percentile of DI, group delay: median",
)

# %% [markdown]
# ## What this cannot show
#
# Both methods fit a plane to the same voltages, so they can agree and both be mistaken. Two checks
# go further, with the synthetic cohort.
#
# - [Why do the methods disagree?](checks/causes_of_disagreement.ipynb) There, bent fronts cost more
#   agreement than changes of direction do, and both methods err by more as the fronts bend.
# - [Is that cohort as hard as a human seizure?](checks/cohort_realism.ipynb) Only roughly: its
#   waves scatter in the same way as the human clip's, but the scatter is less persistent.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** A colleague's directions come from an array that was mounted at an unknown angle, so each
# is turned by the same amount, plus noise. Given yours and theirs for the same discharges, return
# that turn in degrees: what must be added to yours to get theirs.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="Subtract discharge by discharge, then take the mean around the circle.")
def check_turn(answer):
    generator = np.random.default_rng(2)
    for turn in (30, -100, 175):
        yours = generator.uniform(-180, 180, 500)
        theirs = circular.wrap(yours + turn + generator.normal(0, 25, 500))
        found = answer(yours, theirs)
        assert abs(circular.wrap(found - turn)) < 5, f"A turn of {turn}° came out as {found:.0f}°."


# %% tags=["exercise"]
def find_turn(yours, theirs):
    return ...


check_turn(find_turn)


# %% [markdown]
# **2.** Turn the sliding null into a test. Slide `second` by 0, 10, 20, … discharges, and return
# the share of slides that agree at least as well as the data do. That is a p-value. Counting the
# slide of 0 keeps it from ever being 0, which so few slides could not justify.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="np.roll slides a series. Better agreement is a smaller difference.")
def check_slide(answer):
    times = np.arange(200) / 3
    course = 90 * np.sin(2 * np.pi * np.arange(200) / 200)
    p = answer(times, course, course + 3)
    assert 0 < p < 0.08, f"Here only the slide of 0 agrees, so p is 1 in 20, not {p:.2f}."
    p = answer(times, course, -course)
    assert p > 0.9, f"Opposite courses agree worst as they are, so p is near 1, not {p:.2f}."
    p = answer(times, np.zeros(200), np.zeros(200))
    assert p == 1, f"Two stopped clocks agree just as well at every slide, so p is 1, not {p:.2f}."


# %% tags=["exercise"]
def slide_p(times, first, second):
    observed = difference(times, first, second)
    by_chance = np.array([... for k in range(0, len(times), 10)])
    return ...


check_slide(slide_p)


# %% [markdown]
# ## Summary
#
# - **Human data support the claim, but only in part.** In five seizures of two patients, directions
#   from voltage and from firing agree far better than when one is slid in time. The paper's own
#   two methods agree in one microelectrode clip, which could be luck. On a clinical grid, which
#   the paper does not analyse, group delay finds almost no wave.
# - **The paper's count, 23 of 31, is tested only by `dataset = "osf"`.** In the default, synthetic
#   cohort the methods agree in every seizure, and more closely than in the paper's patients.
# - Two methods that favour one direction agree without following anything; slide one to find out.
#
# [The next chapter](03_wavefront_detection.ipynb) looks for the slow front that may be the source
# of these fast waves.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def find_turn(yours, theirs):
    return circular.mean(theirs - yours)


check_turn(find_turn)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def slide_p(times, first, second):
    observed = difference(times, first, second)
    slides = range(0, len(times), 10)
    by_chance = np.array([difference(times, first, np.roll(second, k)) for k in slides])
    return np.mean(by_chance <= observed)


check_slide(slide_p)
