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
# against a known truth. In a patient there is none, so the only check is whether methods agree with
# each other. If they do, the dispute about the waves' source is not a dispute about methods. We ask
# that of the real seizures that come as our examples, and then draw **Figures 2 and 3** and **Table
# 1** of [Schlafly et al. (2022)](../docs/references.md#schlafly-2022).
#
# ![The direction of each discharge against time in five human seizures, measured from voltage in gold and from firing in black. The two colours follow the same course.](../figures/real_estimators.png)
#
# *In five seizures of two patients, on microelectrodes, the direction takes much the same course
# whether measured from voltage (gold) or from the firing of cells (black). Each title names a
# patient and a seizure. These are not the paper's own two methods, and they say nothing of clinical
# grids; we come to both next.*
#
# **You will learn** how to compare two series of angles, how much agreement comes by chance, why
# two sound methods can disagree, and what a synthetic [cohort](../docs/glossary.md#cohort) is good
# for.
#
# **It assumes** [angles as data](angles.ipynb) and [the primer](00_primer.ipynb).
#
# **It takes** about 50 minutes with the exercises. It runs in a minute or two with `quick = True`,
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
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.compendium import truth
from seizurewaves.compendium.cohort import patients_table
from seizurewaves.compendium.lesson import exercise, headlines, play
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.examples import ecog_clips, example_seizure, seizure_directions
from seizurewaves.seizure.windows import method_differences, sliding
from seizurewaves.waves.summary import SHORT, quartiles

run = Run("02_method_comparison", out, quick, jobs, scheduler)

# %% [markdown]
# ## How far apart are two methods?
#
# Suppose that two methods give the directions $\alpha_k$ and $\beta_k$ for
# [discharge](../docs/glossary.md#discharge) $k$. Single differences are noisy. So the paper takes
# their [mean direction](../docs/glossary.md#mean-direction) $d$ in a 5 s window around each second
# $t$, and then the median size of those means:
#
# $$d(t) = \mathrm{angle} \sum_{k \text{ within 2.5 s of } t} e^{i(\alpha_k - \beta_k)}, \qquad \text{difference} = \mathrm*{median}_t |d(t)| .$$
#
# The order matters. Averaging first lets noise cancel, so that what remains is mostly a lasting
# disagreement. The package's `sliding` does the averaging.


# %%
def difference(times, first, second):
    gaps = pd.DataFrame({"time_s": times, "direction_deg": circular.wrap(first - second)})
    means = sliding(gaps, np.arange(times.max())).direction_deg  # one for each second
    return means.abs().median()


# %% [markdown]
# Try it where we know the answer: a minute of made-up discharges that head for 170°, and two
# methods with 20° of noise each. We also try turning the second by 30°, which takes it across the
# seam at ±180°.

# %%
rng = np.random.default_rng(0)
toy_times = np.arange(0, 60, 1 / 3)
one, other = rng.normal(170, 20, (2, len(toy_times)))

print(f"Noise alone: {difference(toy_times, one, other):.0f}°")
print(f"One turned by 30°: {difference(toy_times, one, circular.wrap(other + 30)):.0f}°")

# %% [markdown]
# It ignores most of the noise, and finds about the turn that we put in. But how small a difference
# should impress us? The paper counts a seizure as agreeing if it is under 45°. Here are directions
# that have nothing to do with each other.

# %%
unrelated = np.abs(circular.wrap(rng.uniform(0, 360, 10_000)))
print(f"Median {np.median(unrelated):.0f}° apart; under 45° in {np.mean(unrelated < 45):.0%}")

# %% [markdown]
# ## Agreeing by chance
#
# So is 90° the mark to beat? That depends on the question. A stopped clock agrees well with another
# that stopped at the same hour, and neither follows the time. To ask whether two methods follow the
# same *changes*, we need a [null](../docs/glossary.md#null) that keeps each one's favourite
# directions and breaks only their timing. We slide one series along in time, and wrap its end round
# to its start.


# %%
def slid_difference(times, first, second, step=3):
    slides = range(1, len(times), step)  # in discharges
    return np.median([difference(times, first, np.roll(second, k)) for k in slides])


# %% [markdown]
# That takes the median over many slides; the toy shows just one. Its true direction swings to and
# fro by `swing_deg`, and each method adds `noise_deg` of noise. With `follows` off, the second
# method (black) is a stopped clock: it ignores the waves and says "about 0°".
#
# > **Predict.** If the true direction never changes, will sliding one series make the agreement any
# > worse?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: two noisy methods, as measured and slid
def two_methods(swing_deg=90, noise_deg=20, follows=True):
    """Two noisy series of directions, as measured and with one slid in time, and their gap."""
    course = swing_deg * np.sin(2 * np.pi * toy_times / 60)
    noise = np.random.default_rng(1).normal(0, noise_deg, (2, len(toy_times)))
    first, second = circular.wrap(np.array([course, follows * course]) + noise)
    figure, axes = plt.subplots(1, 2, figsize=(7.5, 2.9), sharey=True)
    for ax, name, slide in zip(axes, ["As measured", "Black slid by 15 s"], [0, 45]):
        slid = np.roll(second, slide)
        ax.scatter(toy_times, first, 8, "#b8860b", lw=0)
        ax.scatter(toy_times, slid, 8, "0.15", lw=0)
        title = f"{name}: {difference(toy_times, first, slid):.0f}° apart"
        ax.set(title=title, xlabel="Time (s)")
    plots.angle_axis(axes[0])
    return plots.stamp(figure, "synthetic data")


play(
    two_methods,
    swing_deg=[0, 20, 45, 90, 150],
    noise_deg=[0, 10, 20, 40, 80],
    follows=[False, True],
)

# %% [markdown]
# No. With no swing the two agree just as well after sliding, so their agreement says only that they
# favour the same direction. With a small swing even the stopped clock passes the 45° mark. The
# strong evidence is a direction that *changes*, with a difference far below the slid one.
#
# ## Five real seizures
#
# [Liou et al. (2017)](../docs/references.md#liou-2017) measured the direction of every discharge in
# five human seizures, on [Utah arrays](../docs/glossary.md#utah-array). Schlafly et al. call their
# patients P1 to P11, and three of these seizures are from the fifth, P5. The other two are from a
# patient whom we cannot identify, and call X. They used six estimators, in two families.
#
# - The four `avg` ones time the discharge in the *voltage*, by a weighted mean of a fit to its
#   trough and one to its steepest descent.
# - The two `xcorr` ones use no slow voltage at all. They compare the *firing* of cells between
#   electrodes.
#
# `L1` in a name marks a fit that resists outliers.
#
# **What these data are not.** They are directions only, with no voltages, onset times or
# wavefronts. None of the estimators is group delay, and none is exactly the paper's max-descent. So
# they test whether direction depends on method in two patients' microelectrodes, but no number of
# the paper's, and they get no row in the [scorecard](../docs/glossary.md#scorecard).

# %%
try:
    real = seizure_directions()  # a row for each discharge and estimator
except ConnectionError as error:
    real = None
    print("The five real seizures are skipped.", error)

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

# %% [markdown]
# **Human seizures.** "P5 s2" is patient P5, seizure 2. A band that leaves at the top and returns at
# the bottom is one direction, near 180°.
#
# We compare `avg` with each of the other five, and with `xcorr` slid in time.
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


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Tabulate that for each seizure, and record the finding
if real is not None:
    agreements = real.groupby("seizure").apply(agreement)
    display(agreements.round(2).rename_axis(columns="Human; differences in °"))
    found, slid = agreements["avg − xcorr"], agreements["avg − xcorr, slid"]
    outcome = (
        f"On these arrays the two directions are typically {found.min():.0f}–{found.max():.0f}° "
        f"apart, and closer than at the median slide in {(found < slid).sum()} of {len(found)} seizures"
    )
    print(f"{outcome}.")
    run.finding(
        "methods_agree",
        data="**Human** microelectrodes: 5 seizures of 2 patients, voltage against firing "
        "(not the paper's two methods)",
        null=f"With one series slid in time, they are typically {slid.min():.0f}–{slid.max():.0f}° apart",
        outcome=outcome,
    )

# %% [markdown]
# The `avg` estimators share their [arrival times](../docs/glossary.md#arrival-time), so their close
# agreement is partly built in. Voltage and firing are separate witnesses. The column that counts is
# therefore `avg − xcorr`, read against the slid one.
#
# ## The paper's two methods on real voltages
#
# For those we have only clips of ten seconds: the primer's, from microelectrodes, and two seizures
# of another patient on a clinical [ECoG](../docs/glossary.md#ecog) grid. Group delay's windows
# overlap almost wholly here, so a clip gives it one direction at most. We compare that with
# max-descent's mean direction, counting each discharge once.


# %%
def clip_result(clip):
    windows = sw.group_delay(clip).direction_deg
    if windows.count() == 0:
        return "group delay finds no wave"
    discharges = sw.max_descent(clip, min_gap=0.1).direction_deg
    gap = abs(circular.wrap(circular.mean(windows) - circular.mean(discharges)))
    return (
        f"group delay finds a wave in {windows.count()} of {len(windows)} windows, {gap:.0f}° from "
        f"max-descent's mean (as close by chance: {gap / 180:.0%})"
    )


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Compare the methods on each clip that can be had, and record the findings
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
    data, null = f"**Human** {clips}", "Unrelated directions are typically 90° apart"
    run.finding("methods_agree", data=data, null=null, outcome=outcome)
    print(f"Human {clips}.\n{outcome}.\n")

# %% [markdown]
# A clip gives one pair of directions, so even a small gap could be luck. A
# [V-test](../docs/glossary.md#v-test) of the discharges would overstate the evidence, since each
# tends to head the way that the last one did; we measure that below. Nor can one window show that
# the methods follow the same changes. And do not carry agreement on microelectrodes over to a
# clinical grid, whose electrodes lie 25 times as far apart.
#
# ## The paper's cohort
#
# A *cohort* is a group of patients who are studied together. The paper pools those of the two rival
# groups: 31 seizures of 11 patients, from Boston (BW, MG) and New York (CU). These are the facts of
# its **Table 1**. Seizures are [focal](../docs/glossary.md#focal-seizure) and aware (FA), with
# impaired awareness (FIA), or spreading to bilateral tonic-clonic (FTBTC), a convulsion of the
# whole body. The outcome of surgery is graded on the Engel or ILAE scale; class 1 is the best, free
# of disabling seizures. You need none of the clinical detail for what follows.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The paper's Table 1
patients = patients_table()
patients.rename(columns=lambda name: name.replace("_", " ").capitalize())

# %% [markdown]
# ## A stand-in: the synthetic cohort
#
# Those recordings are public on the [Open Science Framework](../docs/glossary.md#osf), but they are
# not part of this book, and it was built without access to them. So by default this chapter and its
# sequels use a [synthetic](../docs/glossary.md#synthetic-data) cohort, with patients S1 to S11. No
# brain made it, and nor did the last chapter's model. We chose a direction for every discharge,
# drew voltages to match, and added noise, mains hum, bent fronts and a few broken electrodes.
#
# - **It can show** whether an analysis recovers what we [planted](../docs/glossary.md#planted), and
#   how it fails. Real data cannot, because they come with no answers.
# - **It cannot show** anything about patients. If its waves reverse, that is because we reversed
#   them.
#
# Its figures are all stamped, and it is never scored against the paper. To download and analyse the
# real cohort, set `dataset = "osf"` in the settings, or run `nox -- --dataset osf`. The same
# setting takes [your own seizures](../docs/datasets.md). The next cell tells you which you have.

# %% tags=["reads-input"]
cohort = run.cohort(dataset)  # runs both methods on every seizure
print(cohort)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Tabulate the cohort
if cohort.kind == "own":  # each seizure's verdict, as saved in figures/seizures.own.csv
    display(cohort.table.round(3).astype(object).fillna(""))
rows = [(s.patient, s.duration_s, s.n_good) for s in cohort.seizures]
each = pd.DataFrame(rows, columns=["patient", "duration_s", "electrodes"])
sizes = each.groupby("patient", sort=False).agg(
    seizures=("duration_s", "size"),
    mean_duration_s=("duration_s", "mean"),
    fewest_electrodes=("electrodes", "min"),
)
sizes.set_axis(["Seizures", "Mean duration (s)", "Fewest usable electrodes"], axis=1).round(1)


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For each patient of your cohort, the electrodes coloured by their mean lag over seizures."
# In your own cohort, draw who leads in each patient, and say how well the seizures agree
def lag_maps(seizures):
    """Return the lags (electrode × seizure) and places for each patient, array and band."""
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


if traveling := [s for s in cohort.seizures if s.verdict and s.verdict.is_traveling]:
    maps, agreements = list(lag_maps(traveling)), {}
    figure, axes = plots.panel_grid([patient for patient, _, _ in maps], columns=3, height=2.6)
    figure.set_figwidth(3.8 * min(len(maps), 3))
    for ax, (patient, places, lags) in zip(axes, maps):
        mean, likeness = lags.mean(axis=1), "one seizure"
        if lags.shape[1] > 1:
            own = agreement_with_the_rest(lags)
            likeness = (
                f"{len(own)} seizures, r = {min(own.values()):.2f} to {max(own.values()):.2f}"
            )
            agreements |= own
        limit = mean.abs().quantile(0.97)
        squares = plots.array_map(ax, places, mean.to_numpy(), cmap="RdBu", clim=(-limit, limit))
        figure.colorbar(squares, label="Lag (ms); red is early", extend="both", shrink=0.8)
        ax.set_title(plots.plain_text(f"{patient}\n{likeness}"), size=9)
    run.save(figure, "who_leads")
    for name, correlation in agreements.items():
        print(f"{name}: r = {correlation:.2f}")
    print(
        f"Who leads, on average over the {len(traveling)} of {len(cohort.seizures)} seizures that"
        " travel. Each r is a seizure's correlation with the mean of that patient's others on the"
        " same array and band. Maps are smooth, so unrelated ones can reach a high r by chance, most of all"
        " planes. Read regions, not single electrodes. This is no map of where seizures begin."
    )

# %% [markdown]
# ## Every seizure
#
# Each of `cohort.seizures` carries a [wave table](../docs/glossary.md#wave-table), `seizure.waves`,
# with the rows of both methods. Look at all of it before summarising any.
#
# > **Predict.** Where a seizure's direction changes, which method will show it more sharply? Which
# > will scatter more in between?

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="One small panel for each seizure of the cohort, with the directions of both methods against time."
# Draw Figure 3
figure, axes = plots.panel_grid([seizure.title for seizure in cohort.seizures])
for ax, seizure in zip(axes, cohort.seizures):
    plots.directions(ax, seizure.waves, size=3)
    ax.set(xlim=(0, seizure.duration_s), yticks=[-180, 0, 180])
plots.outer_labels(axes)
plots.method_legend(figure)
run.save(figure, "figure03")

# %% [markdown]
# **Figure 3.** Time 0 is seizure onset. Expect max-descent to do both, since each pink dot rests on
# one discharge. Each blue dot rests on ten seconds, so group delay can start to turn *before* a
# change. Look for a panel where it does.
#
# ## The difference between methods
#
# The two methods do not report at the same moments. So `method_differences` pairs each discharge
# with the nearest group-delay window, and subtracts the max-descent direction from that window's.
# The rest is our equation. Besides the median we keep the quartiles, whose distance apart is the
# *[interquartile range](../docs/glossary.md#interquartile-range)* (IQR).


# %%
def gap_sizes(seizure):
    seconds = np.arange(0, seizure.duration_s)
    return sliding(method_differences(seizure.waves), seconds).direction_deg.abs()


def steadiness(seizure, method):
    seconds = np.arange(0, seizure.duration_s)
    return sliding(seizure.waves[seizure.waves.method == method], seconds).di


# %% [markdown]
# Each gives a value for every second. We boil them down to one row for each seizure. For steadiness
# we keep each method's [directionality index](../docs/glossary.md#directionality-index) (DI) at its
# best (the 90th percentile) and as it typically is (the 50th).


# %%
def compare(seizure):
    q1, median, q3 = gap_sizes(seizure).quantile([0.25, 0.5, 0.75])
    row = {"patient": seizure.patient, "q1": q1, "median": median, "q3": q3, "iqr": q3 - q1}
    for method, short in SHORT.items():  # "md" and "gd"
        di = steadiness(seizure, method)
        row[f"di_p90_{short}"] = di.quantile(0.9)
        row[f"di_p50_{short}"] = di.median()
    return row


names = [seizure.name for seizure in cohort.seizures]
table = pd.DataFrame(map(compare, cohort.seizures), index=names)

# %% [markdown]
# The paper picks four seizures by eye. We take the best, the worst and two between. Its D is a
# seizure in which the methods disagree; another cohort may have none.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw one seizure's differences
def draw_differences(axes, seizure, label, widest):
    first, second, third = axes
    differences, row = method_differences(seizure.waves), table.loc[seizure.name]
    means = sliding(differences, np.arange(0, seizure.duration_s)).direction_deg
    plots.letter(plots.directions(first, seizure.waves, size=5), f"{label}.i", seizure.title)
    second.plot(differences.time_s, differences.direction_deg, ".", color="0.7", markersize=3)
    second.plot(means.mask(means.diff().abs() > 180), color="k")
    plots.letter(plots.angle_axis(second, "Difference (°)"), "ii").set_xlabel("Time (s)")
    signs = [means[means >= 0].clip(upper=widest), -means[means < 0].clip(lower=-widest)]
    weights = [np.full(len(part), 1 / max(means.count(), 1)) for part in signs]
    bins = np.linspace(0, widest, 13)
    third.hist(signs, bins, weights=weights, stacked=True, color=["0.35", "0.75"])
    arms = [[row["median"] - row.q1], [row.q3 - row["median"]]]
    third.errorbar(row["median"], 1.05, xerr=arms, fmt="ko")
    plots.letter(third, "iii").set(xlabel="|Mean difference| (°)", ylabel="Share")


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For up to four seizures, from best agreement to worst: both methods' directions, their differences against time, and a histogram of the sizes of the mean differences."
# Draw Figure 2A–D
compared = [s for s in cohort.seizures if np.isfinite(table["median"][s.name])]
ranked = sorted(compared or cohort.seizures, key=lambda s: table["median"][s.name])
examples = [ranked[k] for k in np.unique(np.linspace(0, len(ranked) - 1, 4).round().astype(int))]
figure, axes = plt.subplots(
    len(examples), 3, figsize=(11, 2 * len(examples) + 0.5), squeeze=False, width_ratios=[2, 2, 1.2]
)
for three, seizure, label in zip(axes, examples, "ABCD"):
    draw_differences(three, seizure, label, widest=180 if table.q3.max() > 30 else 60)
plots.method_legend(figure)
run.save(figure, "figure02_examples")

# %% [markdown]
# **Figure 2A–D.** Read a row from left to right, and you have the equation in pictures. (i) Both
# methods. (ii) Their differences (dots) and the 5 s means $d(t)$ (line). (iii) The sizes of those
# means, dark where positive and light where negative, with their median and IQR on top. The last
# bin also holds any beyond the axis.
#
# Now all seizures at once. How many pass the paper's mark? For a null, we slide group delay's
# directions by half their length.


# %%
def slid_gap(seizure):
    waves = seizure.waves.copy()
    rows = (waves.method == "group_delay") & waves.is_wave
    waves.loc[rows, "direction_deg"] = np.roll(waves.direction_deg[rows], rows.sum() // 2)
    return gap_sizes(replace(seizure, waves=waves)).median()


table["slid"] = [slid_gap(seizure) for seizure in cohort.seizures]
agreeing, by_chance = (table[["median", "slid"]] < 45).sum()
agreed = f"The median difference is under 45° in {agreeing} of {table['median'].count()} seizures"
print(f"{agreed}; with one method slid, in {by_chance}.")
if cohort.kind == "synthetic":
    print(f"Synthetic: we planted a difference of 0°, and find {table['median'].median():.0f}°.")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Four panels with a marker for each seizure: one method's DI against the other's, at best and typically; each seizure's median difference with its quartiles; and the IQR against that median."
# Draw Figure 2E and F
boston = {name: "o" if hospital == "CU" else "^" for name, hospital in patients.hospital.items()}
styles = plots.patient_styles(cohort.patients, boston if cohort.kind == "osf" else None)
figure, axes = plt.subplots(1, 4, figsize=(12, 3.2), width_ratios=[1, 1, 1.5, 1])
for ax, label, percentile in zip(axes, ["E.i", "E.ii"], [90, 50]):
    plots.by_patient(ax, table, f"di_p{percentile}_md", f"di_p{percentile}_gd", styles)
    ax.plot(0.990, 0.997, "kx")
    plots.letter(ax, label, f"{percentile}th percentile")
    ax.set(xlabel="DI, max-descent", ylabel="DI, group delay")
table["order"] = np.arange(1, len(table) + 1)
axes[2].vlines(table.order, table.q1, table.q3, color="0.6")
plots.by_patient(axes[2], table, "order", "median", styles)
plots.letter(axes[2], "F.i").set(xlabel="Seizure", ylabel="Median difference (°)", ylim=(0, None))
plots.by_patient(axes[3], table, "median", "iqr", styles)
plots.letter(axes[3], "F.ii").set(xlabel="Median difference (°)", ylabel="IQR (°)")
plots.patient_legend(figure, styles)
run.save(figure, "figure02_summary")

# %% [markdown]
# **Figure 2E, F.** E compares the methods' steadiness; mind the scales of its two axes. The cross
# is the DI that the paper reports for its simulations of a
# [fixed source](../docs/glossary.md#fixed-source). Group delay's DI near 1 is partly built in: its
# windows overlap by 99%, so within 5 s it largely agrees with itself. F gives each seizure's
# difference and its spread.
#
# In patients, the paper finds a median difference under 45° in 23 of 31 seizures. It explains the
# rest by changes of direction, which max-descent follows at once and group delay smears. If so, the
# difference should be larger near a change. In the synthetic cohort we know where we planted each,
# and take the 5 s either side. In a recording we can only guess, from a max-descent DI of 0.8 or
# less. Seizures differ in their scatter, so we use only those that have both kinds of window.


# %%
def near_change(seizure):
    if not seizure.plan:  # a plan is what was planted
        return steadiness(seizure, "max_descent") <= 0.8
    changes = np.array([start for start, *_ in seizure.plan.epochs[1:]])
    return (np.abs(np.arange(0, seizure.duration_s)[:, None] - changes) < 5).any(axis=1)


each = pd.DataFrame([gap_sizes(s).groupby(near_change(s)).median() for s in cohort.seizures])
gaps = each.dropna().median().dropna()
where = "near a planted change" if cohort.kind == "synthetic" else "where DI is low"
if len(gaps) < 2:
    print("No seizure has both kinds of window, so this cohort cannot say.")
else:
    print(f"The methods differ by {gaps[True]:.0f}° {where}, and by {gaps[False]:.0f}° elsewhere.")

# %% [markdown]
# Planted changes show what a change costs, but not why patients' seizures disagree. Nor does a low
# DI: noise in max-descent both lowers its DI and widens the difference, with no change at all.
#
# ## Against the planted truth
#
# Agreement is not accuracy. In the synthetic cohort we can measure the error itself, in steady
# stretches at least 5 s from any change. The table gives its median size for a single estimate, and
# for the mean of a whole stretch.
#
# > **Predict.** A single max-descent estimate is the noisier. Will max-descent still be the worse
# > method once a whole stretch is averaged?

# %%
if any(seizure.plan for seizure in cohort.seizures):
    errors = truth.direction_errors(cohort.seizures).rename(index=plots.LABELS)
    errors.columns = ["Synthetic: one estimate (°)", "Mean of a stretch (°)"]
    display(errors.round(1))
    for method, (single, stretch) in errors.iterrows():
        print(f"Averaging takes {method}'s error from {single:.0f}° to {stretch:.0f}°.")
    print(f"Over a planted stretch, {errors.iloc[:, 1].idxmin()} has the smaller error.")
else:
    print("Skipped: nothing was planted in this dataset.")

# %% [markdown]
# The noisier method need not stay the worse. Noise averages away, and group delay has done most of
# its averaging beforehand, so it has little left to gain.
#
# ## How hard is the synthetic cohort?
#
# A test on clean waves proves little, so the synthetic waves should scatter as real ones do. Why do
# the human clip's directions scatter? To find out, we split the array in two, measure each
# discharge's direction in both parts, and compare.
#
# - Split it like a *checkerboard*. Both colours cover the same ground, so only noise on single
#   electrodes can set them apart.
# - Split it into *halves*. They cover different ground, so they also differ if the front is bent.
#
# We also ask whether a discharge that strays to one side is followed by another that does. That is
# the correlation in the last row, which is 0 if each strays afresh.
#
# The cohort's *difficulty* sets how much we bend its fronts: 0 is clean, and 1 is the default. Each
# synthetic column is a median over patients, for 10 s of their first seizure. Other datasets have
# no such columns.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Measure the scatter in the human clip, and at each difficulty
levels, statistics = truth.by_difficulty(cohort.seizures, run.workers, quick), {}
if not example.synthetic:
    statistics["human clip"] = truth.signal_statistics(example)
for level, seizures in levels.items():
    each = run.map(truth.planned_statistics, [(s.plan,) for s in seizures])
    statistics[f"synthetic, difficulty {level:g}"] = pd.DataFrame(each).median()
labels = {
    "5 s DI": "DI in 5 s",
    "checkerboard halves differ (°)": "Checkerboard's colours differ by (°)",
    "left and right differ (°)": "Left and right halves differ by (°)",
    "top and bottom differ (°)": "Top and bottom halves differ by (°)",
    "direction, correlation with the next": "Correlation of one direction with the next",
}
pd.DataFrame(statistics).reindex(list(labels)).rename(index=labels).round(2)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Say what the clip shows, and how well the cohort copies it
if not example.synthetic:
    _, colours, sides, ends, memory = statistics["human clip"][list(labels)]
    print(
        f"In the clip the colours differ by only {colours:.0f}°, but the halves by {sides:.0f}° "
        f"and {ends:.0f}°.\nThat points to bent fronts, which more electrodes in the same space would "
        "not cure."
    )
if not example.synthetic and levels:
    clip, copy = statistics["human clip"], statistics["synthetic, difficulty 1"]
    clean = statistics["synthetic, difficulty 0"]["left and right differ (°)"]
    print(f"(Halves differ somewhat even on clean fronts: by {clean:.0f}° at difficulty 0.)")
    print("\nThe default cohort is only a rough copy, and in places a poor one:")
    for row, words in {
        "left and right differ (°)": "Its left and right halves differ by {:.0f}°, the clip's by {:.0f}°.",
        "direction, correlation with the next": "Its successive directions correlate at {:.2f}, the clip's at {:.2f}.",
        "bend (ms)": "Its fronts bend by {:.1f} ms from a plane, the clip's by {:.1f} ms.",
        "its change (ms)": "Its bend varies between discharges by {:.1f} ms, the clip's by {:.1f} ms.",
    }.items():
        print("-", words.format(copy[row], clip[row]))

# %% [markdown]
# The clip holds only about twenty discharges of one patient, so it gives the kind of scatter and
# its rough size. Patients differ: the paper's median DI by max-descent is 0.69, with quartiles of
# 0.51 and 0.80. A higher DI means steadier waves, and an easier test.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set this cohort's DI beside the paper's
typical = table.di_p50_md.median()
if np.isfinite(typical):
    verdict = "steadier than" if round(typical, 2) > 0.69 else "no steadier than"
    print(f"This cohort's median DI is {typical:.2f}, so it is {verdict} the paper's.")

# %% [markdown]
# Last, something that only synthetic data allow: we repeat each patient's first seizure at each
# difficulty, with the same planted directions. What do the bends cost?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Repeat the comparison and the errors at each difficulty
def degradation(seizures):
    rows, errors = pd.DataFrame(map(compare, seizures)), truth.direction_errors(seizures)
    of = {"single": "one estimate", "epoch": "a stretch's mean"}
    return {
        "5 s DI, max-descent": rows.di_p50_md.median(),
        "difference between methods (°)": rows["median"].median(),
    } | {f"{plots.LABELS[m]}: error of {of[k]} (°)": e for (m, k), e in errors.stack().items()}


if levels:
    by_level = {level: degradation(seizures) for level, seizures in levels.items()}
    display(pd.DataFrame(by_level).rename_axis(columns="Synthetic, difficulty").round(2))
    clean, bent = (by_level[level]["difference between methods (°)"] for level in (0, 1))
    print(f"Planted: 0° apart. Found: {clean:.0f}° on clean fronts, and {bent:.0f}° on bent ones.")
else:
    print("Skipped: nothing was planted in this dataset.")

# %% [markdown]
# ## Against the paper
#
# These are the paper's headline numbers, for its 31 seizures. Ours appear beside them only after a
# full run on its recordings. The [scorecard](../docs/scorecard.md) has the rest, and explains each
# status.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Score the run, and show the headline numbers
run.score({"patients": len(cohort.patients), "seizures": len(table)})
run.score({"fewest_electrodes": sizes.fewest_electrodes.min()})
run.score({f"seizures_{name}": sizes.seizures.get(name, 0) for name in patients.index})
run.score({"methods_agree": agreeing} | quartiles("method_difference", table["median"]))
for column in table.filter(like="di_p"):
    run.score(quartiles(column, table[column]))
if cohort.kind == "osf":
    run.finding(
        "methods_agree",
        data=f"**Human** microelectrodes: {len(table)} seizures of the paper's cohort",
        null=f"With one method slid in time, it is under 45° in {by_chance}",
        outcome=agreed,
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
# Both methods fit a plane to the same voltages, so they share blind spots. If the waves are not
# plane, or the layout is wrong, they can agree and both be mistaken.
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
# - Compare angles by wrapping their difference, and average around the circle.
# - Two methods that favour one direction agree without following anything. Slide one in time to see
#   how much.
# - A method with a long window looks steadier than it is, and smears a change over its window.
# - Our human evidence of agreement is from microelectrodes in a few patients, not clinical grids.
# - Only planted data can tell accuracy from agreement, and only real data can speak for patients.
#
# So much for the fast waves. [The next chapter](03_wavefront_detection.ipynb) looks for the slow
# front that may be their source.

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
