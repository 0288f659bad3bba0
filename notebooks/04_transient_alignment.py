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
# # 4. Do the waves reverse as the wavefront passes?
#
# If the slow [ictal wavefront](../docs/glossary.md#ictal-wavefront) sends out a seizure's fast
# waves, they must run with it before it crosses the array, and against it afterwards. We call these
# [aligned and reversed](../docs/glossary.md#aligned-and-reversed). In 20 seizures,
# [Schlafly et al. (2022)](../docs/references.md#schlafly-2022), "the paper", find that the waves
# reverse in 12 to 14 of them, but only for about 20 s. They also find that a weakening signal does
# not explain why the effect ends.
#
# ![Figure 5 on synthetic seizures. The angle between waves and wavefront steps from near 0° towards 180° as the wavefront crosses, in single seizures and in the mean over patients.](../figures/paper/figure05.synthetic.png)
#
# *The paper's Figure 5, on synthetic seizures. The analysis finds the reversals that we planted,
# but reports them as far shorter than they are. It says nothing about patients.*
#
# **You will learn** to pool seizures around their wavefronts, for Figures 5 and 6 and Table 4.
#
# **It assumes** [angles as data](angles.ipynb) and [chapter 3](03_wavefront_detection.ipynb).
#
# **It takes** about 40 minutes with the exercises. Once the [cohort](../docs/glossary.md#cohort)
# has been analysed, it runs in under a minute.

# %% tags=["parameters"]
# Settings
dataset = "synthetic"  # or "osf", a manifest, a BIDS root or a folder of MAT files
out = ".."
quick = False  # True: at most five seizures of a folder
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

window_s = 5  # width of the sliding window, and of each side of the step that is sought, in s
max_shift_s = 10  # how far from the crossing the step is sought, in s
near_from_s = 2.5  # Figure 5F and G use the waves from this many s either side of the step
near_to_s = 7.5  # and up to this many s
slope_from_s = 10  # Figure 6 fits its slopes from this many s after the crossing
slope_to_s = 50  # and up to this many s

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pingouin as pg
import statsmodels.api as sm
from IPython.display import display

from seizurewaves import circular, plots
from seizurewaves.compendium.lesson import exercise, headlines, play, say
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.examples import seizure_directions
from seizurewaves.resampling import jackknife
from seizurewaves.seizure import alignment
from seizurewaves.seizure.windows import sliding
from seizurewaves.waves.summary import SHORT

run = Run("04_transient_alignment", out, quick, jobs, scheduler, settings=globals())

# %% [markdown]
# ## Turns in three human seizures
#
# [Liou et al. (2017)](../docs/references.md#liou-2017) give the direction and speed of each
# discharge in three seizures of the paper's patient P5. We draw the first of their six estimators.
# For each seizure, [earlier code](../docs/differences.md) by the paper's authors names a span in
# which to seek the wavefront. We noticed **by looking** that the waves seem to slow and turn there.
# The *turn* at a moment is the angle between the mean directions of the 5 s before and after it.

# %% tags=["shared"]
SPANS_S = {"P5 s1": (4.95, 24.42), "P5 s2": (5, 27.54), "P5 s3": (14.7, 31.4)}


def turns(waves):
    times = np.arange(5, waves.time_s.max() - 5, 0.5)
    before = sliding(waves, times - 2.5, fewest=5).direction_deg.to_numpy()
    after = sliding(waves, times + 2.5, fewest=5).direction_deg.to_numpy()
    return pd.Series(np.abs(circular.wrap(after - before)), times)


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Direction and speed against time in three human seizures. The direction swings widely within the span in which the wavefront was sought."
# Draw each seizure, with the largest turn in its span
try:
    real = seizure_directions().query("is_wave and method == 'avg'")
except ConnectionError as error:
    print("The three human seizures are skipped.", error)
else:
    figure, axes = plt.subplots(2, 3, figsize=(10, 4.2), sharex="col", sharey="row")
    largest = []
    for (upper, lower), (name, (start, end)) in zip(axes.T, SPANS_S.items()):
        waves = real[real.seizure == name]
        turn = turns(waves).loc[start:end]
        largest.append(f"{turn.max():.0f}°")
        upper.plot(waves.time_s, waves.direction_deg, "k.", markersize=2, label="One discharge")
        upper.set(title=f"Human, {name}", ylabel="Direction (°)", yticks=[-180, 0, 180])
        lower.semilogy(waves.time_s, waves.speed_mm_s, "k.", markersize=2)
        lower.set(xlabel="Time from the first discharge (s)", ylabel="Speed (mm/s)")
        for ax in (upper, lower):
            ax.axvspan(start, end, color="wheat", alpha=0.5, label="Span searched for a wavefront")
            ax.axvline(turn.idxmax(), color="darkgoldenrod", label="Largest turn in the span")
            ax.label_outer()
    figure.legend(*upper.get_legend_handles_labels(), loc="outside upper right", ncols=3)
    run.save(figure, "real_turns", "public")
    plt.show()
    say(f"""In these three human seizures the largest turns in the spans are {largest[0]},
        {largest[1]} and {largest[2]}. The wavefront's direction is unknown, so this does not test
        the paper's claim that the waves are first aligned with it and then reversed.""")

# %% [markdown]
# **The onsets are inferred**: we take the first discharge for each, and match seizures to spans by
# their lengths. [A check](checks/reversal_by_chance.ipynb) finds these turns larger than chance by
# most estimators, but not the slowing. We saw the turns before we chose the test, so it does not
# confirm them.
#
# ## Finding the moment of reversal
#
# To compare seizures, the paper measures each wave's time from the wavefront's crossing, and its
# direction from the wavefront's own. It takes the
# [mean direction](../docs/glossary.md#mean-direction) in a sliding window, and drops the sign.
# Under 90° this angle is aligned, and over 90° reversed.
#
# A crossing is hard to time, so the paper tries each shift within ±10 s. The *match* of a shift is
# the mean angle in the 5 s after it, minus that in the 5 s before. The
# [best shift](../docs/glossary.md#best-shift) is the highest peak of the match, or 0 if it has
# none.


# %% tags=["shared"]
def matches(waves):
    side, reach = round(window_s / 0.1), round(max_shift_s / 0.1) + 1  # in steps of 0.1 s
    times = 0.1 * np.arange(-reach - side, reach + side + 1)
    angle = sliding(waves, times, width=window_s, fewest=1).direction_deg.abs()
    total = angle.fillna(90).rolling(side).sum()  # a gap counts for neither side
    after, before = total.shift(-side), total.shift(1)
    return (after - before).dropna().round(6) / side


def best_shift(waves):
    match = matches(waves)
    peaks = match[(match > match.shift(1)) & (match >= match.shift(-1))]
    return peaks.idxmax() if len(peaks) else 0.0


def at_best_shift(table):
    shifts = {name: best_shift(waves) for name, waves in table.groupby("seizure")}
    return table.assign(time_s=table.time_s - table.seizure.map(shifts).astype(float))


# %% [markdown]
# > **Predict.** The toy's waves turn by `turn_deg`, `late_s` after the crossing that we measured.
# > Where will the match peak? And what will the search report if the waves do not turn at all?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: one seizure and its best shift
def toy_seizure(turn_deg=180, late_s=4):
    """The angles of a toy seizure's waves, and the match of each shift with its highest peak."""
    times = np.arange(-20, 20, 0.25)
    heading = np.random.default_rng(0).normal(np.where(times < late_s, 0, turn_deg), 30)
    waves = pd.DataFrame({"time_s": times, "direction_deg": circular.wrap(heading)})
    figure, ax = plt.subplots(figsize=(7.5, 2.8))
    ax.plot(times, waves.direction_deg.abs(), ".", color="0.6", label="Angle from the wavefront")
    ax.plot(matches(waves), color="darkgoldenrod", label="Match of this shift")
    ax.axvline(best_shift(waves), color="k", label="Best shift")
    ax.set(xlabel="Time from the measured crossing (s)", ylabel="Angle (°)", ylim=(-30, 190))
    figure.legend(loc="outside upper right", ncols=3)
    return plots.stamp(figure, "synthetic data")


play(toy_seizure, turn_deg=range(0, 181, 45), late_s=range(-8, 9, 2))

# %% [markdown]
# The search finds the turn. But it returns a best shift even without one, and lining seizures up on
# their chance rises makes a small, brief reversal by itself.
#
# ## Figure 5: the reversal in a cohort
#
# By default the cohort is [synthetic](../docs/glossary.md#synthetic-data), with reversals that we
# [planted](../docs/glossary.md#planted), so it tests the method and says nothing about patients.
# With `dataset = "osf"` the same cells run on [the paper's recordings](../docs/glossary.md#osf). We
# keep the seizures with a wavefront: by the authors' rule, or in your own cohort only if it
# propagates. `relative` holds their waves, measured from the wavefront, for each method.

# %% tags=["reads-input"]
cohort = run.cohort(dataset)
relative = {method: cohort.relative(method) for method in ["max_descent", "group_delay"]}
both = pd.concat(relative.values())  # the two methods in one table
n_seizures, n_patients = both.seizure.nunique(), both.patient.nunique()
print(cohort)
print(f"Seizures with a wavefront: {n_seizures}. Patients with one: {n_patients}.")
if silent := [seizure.name for seizure in cohort.seizures if not seizure.n_spikes]:
    print("No multiunit events, so no wavefront can be sought, in:", ", ".join(silent))
if n_patients < alignment.MIN_PATIENTS:
    print("Means over patients need three patients with a wavefront, so their panels stay empty.")

# %% [markdown]
# A seizure *fits* the theory if its mean direction is aligned before and reversed after, as two
# tosses of a coin would be a quarter of the time. The paper counts these twice: over the whole
# seizure (panels B and C), and near the best shift (F and G).
#
# It also follows the angle through time. Seizures of one patient are alike, so it pools each
# patient's waves into one curve (D), and averages over patients (E). The 95% interval comes from
# the [jackknife](../docs/glossary.md#jackknife), which leaves out each patient in turn. The waves
# count as aligned or reversed for as long as that interval stays clear of 90°. We require such a
# stretch to come within one window of the best shift, since a farther one is some other event.


# %% tags=["shared"]
def curves_by(group, table, measure="direction_deg"):
    """A measure's size in sliding windows (rows), for each patient or seizure (columns)."""
    curves = {}
    for name, waves in table.groupby(group, sort=False):
        curves[name] = sliding(waves, alignment.TIMES_S, width=window_s, fewest=10)[measure]
    return pd.DataFrame(curves, alignment.TIMES_S, dtype=float).abs()


def farthest(significant):
    """How far from time 0 the nearest significant stretch extends, if it comes near enough."""
    groups = significant[significant].index.to_series().groupby((~significant).cumsum())
    stretches = [times.abs() for _, times in groups if times.abs().min() <= window_s]
    return min(stretches, key=min).max() if stretches else np.nan


def extent(curve):
    """For how many s the waves are aligned before the best shift, and reversed after it."""
    return farthest(curve.high.loc[:0] < 90), farthest(curve.low.loc[0:] > 90)


# %%
whole, near, curves, population = {}, {}, {}, {}
for method, table in relative.items():
    shifted = at_best_shift(table)
    whole[method] = alignment.epoch_means(table)
    near[method] = alignment.epoch_means(shifted, (near_from_s, near_to_s))
    curves[method] = curves_by("patient", shifted)
    population[method] = jackknife(curves[method])


# %% jupyter={"source_hidden": true} tags=["hide-input", "shared"]
# How to draw a legend and the axes of a curve, and how to word a curve's extent
def add_legend(panel, columns):
    entries = {}
    for ax in panel.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles))
    spacing = {"ncols": columns, "columnspacing": 1, "handletextpad": 0.4}
    panel.legend(entries.values(), entries.keys(), loc="outside lower center", **spacing)


def frame(ax, label, title):
    ax.axhline(90, color="0.5", linestyle=":", label="90°: aligned below, reversed above")
    ax.axvline(0, color="k", linewidth=0.7, label="Best shift")
    ax.set(xlabel="Time from the best shift (s)", xlim=(-20, 50))
    ax.set(ylabel="From wavefront (°)", ylim=(-5, 185), yticks=[0, 90, 180])
    plots.letter(ax, label, title).label_outer()


def lasting(curve):
    if curve.low.isna().all():
        return "seen in too few patients for an interval"
    since, until = extent(curve)
    first = f"aligned from {since:.0f} s before" if since >= 0 else "not clearly aligned before"
    then = f"reversed until {until:.0f} s after" if until >= 0 else "not clearly reversed after"
    return f"{first} the best shift, and {then} it"


def planted_reversals(cohort):
    """The length in s of each planted reversal, in the seizures with a wavefront."""
    planned = [s for s in cohort.seizures if s.wavefront and s.plan]
    plans = {s.name: s.plan for s in planned if s.plan.theory in ("wavefront", "both")}
    return pd.Series({name: p.epochs[1][1] - p.front_time_s for name, p in plans.items()})


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How to draw the rows of Figure 5
def draw_examples(panel):
    grid = panel.add_gridspec(3, 3, width_ratios=[4, 1, 1])
    for row, name in enumerate(both.drop_duplicates("patient").seizure[:3]):
        waves = both[both.seizure == name]
        ax = plots.directions(panel.add_subplot(grid[row, 0]), waves, size=5, centre_deg=90)
        ax.axvline(0, color="k", linewidth=0.7, label="Wavefront's crossing")
        shift = best_shift(waves[waves.method == "max_descent"])
        ax.plot(shift, 265, "kv", label="Best shift, by max-descent")
        ax.set(xlabel="Time from the crossing (s)", ylabel="From wavefront (°)")
        plots.letter(ax, "A.i" if row == 0 else "", name)
        halves = {"Before": waves[waves.time_s < 0], "After": waves[waves.time_s >= 0]}
        for column, (half, part) in enumerate(halves.items(), start=1):
            ax = panel.add_subplot(grid[row, column], polar=True)
            for method, rows in part.groupby("method"):
                plots.polar_histogram(ax, rows.direction_deg, plots.COLORS[method])
            ax.tick_params(pad=3)
            if row == 0:
                plots.letter(ax, "A.ii", half)
    ax.plot([], [], "s", color="#b268ab", label="Overlap of the methods' histograms")
    add_legend(panel, 5)


def draw_means(panel, means, letters, title):
    bars, *sides = panel.subplots(1, 3, width_ratios=[2.6, 1, 1])
    bins = np.arange(-180, 181, 30)
    for k, (method, table) in enumerate(means.items()):
        color, name = plots.COLORS[method], plots.LABELS[method]
        for x, seizure in enumerate(table.itertuples(), start=1):
            angles = 90 + circular.wrap(np.array([seizure.before, seizure.after]) - 90)
            ends = x + 0.4 * k + np.array([-0.3, -0.1])
            bars.plot(ends, angles, ".-", color=color, alpha=1 if seizure.both else 0.3)
        bars.plot([], [], ".-", color=color, label=f"{name}: fits")
        bars.plot([], [], ".-", color=color, alpha=0.3, label=f"{name}: does not fit")
        for ax, half in zip(sides, ["before", "after"]):
            signed = np.histogram(table[half].dropna(), bins)[0]
            size = np.histogram(table[half].dropna().abs(), bins)[0]
            ax.stairs(signed, bins, color=color, ls=["-", "--"][k], lw=1.2, label=f"{name}: signed")
            left = bins[:-1] + 8 + 14 * k
            ax.bar(left, size, 13, color=color, alpha=0.4, label=f"{name}: absolute value")
            ax.set(xlabel=f"Mean direction {half} (°)", ylabel="Seizures", xticks=bins[::3])
            ax.locator_params(axis="y", integer=True)
    bars.plot([-0.3, 0], [0, 180], ".-", color="0.4", label="Theory: before, then after")
    bars.axhspan(90, 270, color="0.93", zorder=0, label="Reversed directions")
    plots.angle_axis(bars, "From wavefront (°)", 90).set_xlabel("Seizure")
    bars.set_yticklabels(["−90", "0", "90", "180", "−90"])
    bars.locator_params(axis="x", integer=True)
    plots.letter(bars, letters[0], title)
    plots.letter(sides[0], letters[1])
    add_legend(panel, 5)


def draw_curves(panel):
    *each, mean = axes = panel.subplots(1, 3, sharey=True)
    for ax, (method, table) in zip(each, curves.items()):
        color, name = plots.COLORS[method], plots.LABELS[method]
        ax.plot(table.index, table.to_numpy(), color=color, linewidth=0.7)
        plots.band(mean, population[method], color, name)
        mean.fill_between([], [], color=color, alpha=0.25, label=f"{name}: 95% interval")
    mean.fill_between([], [], color="#c0bcd9", label="Overlap of the intervals")
    for ax, label, title in zip(axes, ["D", "", "E"], 2 * ["Each patient"] + ["Mean of patients"]):
        ax.vlines([-window_s, window_s], -5, 185, "k", "--", lw=0.7, label=f"±{window_s} s")
        frame(ax, label, title)
    add_legend(panel, 4)


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Figure 5. A: directions around the crossing in three seizures. B, C: each seizure's mean direction before and after it. D, E: the angle from the wavefront through time, by patient and on average. F, G: as B and C, near the best shift."
# Draw Figure 5
figure = plt.figure(figsize=(11, 14.5 if n_seizures else 1))
if n_seizures:
    panels = figure.subfigures(4, height_ratios=[5.8, 3, 2.9, 3])
    draw_examples(panels[0])
    draw_means(panels[1], whole, "BC", "Mean directions before and after the crossing")
    draw_curves(panels[2])
    draw_means(panels[3], near, "FG", f"As B, {near_from_s}–{near_to_s} s from the best shift")
else:
    plots.nothing(figure.add_subplot(), "No seizure has a wavefront")
run.save(figure, "paper/figure05")


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
def fitting(means, among=slice(None)):
    descent, delay = (table.both.loc[among].sum() for table in means.values())
    return f"{descent} by max-descent and {delay} by group delay"


COHORT = {"synthetic": "the synthetic cohort", "osf": "the paper's cohort", "own": "your cohort"}
planted = planted_reversals(cohort)
if n_seizures:
    say(f"""In {COHORT[cohort.kind]}, the number of seizures that fit the theory over their whole
        length is {fitting(whole)}, out of {n_seizures} (B). Near the best shift it is
        {fitting(near)} (F). The paper's counts rise from 6 and 7 of 20 to 12 and 14.""")
    descent, delay = map(lasting, population.values())
    if n_patients >= alignment.MIN_PATIENTS:
        say(f"""By max-descent the waves are {descent} (E). By group delay they are {delay}. In the
            paper they are aligned from 10 s before, and reversed until 20 s after.""")
    say("""Figure 5 alone does not prove a reversal in any cohort, because the search for the best
        shift makes part of one by itself. Run the check reversal_by_chance on the same dataset to
        learn whether the step is larger than the search makes by chance.""")
else:
    say(f"No seizure in {COHORT[cohort.kind]} has a wavefront, so no reversal can be sought.")
if len(planted):
    ends = pd.Series([extent(curve)[1] for curve in population.values()])
    found = "no clear reversal" if ends.isna().all() else f"one of {ends.max():.0f} s at most"
    say(f"""We planted a reversal in {len(planted)} of these {n_seizures} seizures. Of those,
        {fitting(near, planted.index)} fit near the best shift. The planted reversals last
        {planted.min():.0f} to {planted.max():.0f} s, and our rule for panel E finds {found}.""")

# %% [markdown]
# In the default run, then, **the reversals are reported as far shorter than they were planted**.
# Panel E measures how long the patients agree, and not how long each reversal lasts.
# [One check](checks/reversal_length.ipynb) finds that a brief dip of the interval is enough to end
# the reported reversal, and that even exact directions do not recover the long ones.
# [The other](checks/reversal_by_chance.ipynb) finds that the search inflates the count in F, but
# seldom fools the interval in E, and that the synthetic cohort's step is beyond chance.
#
# ## Figure 6 and Table 4: does the signal decay?
#
# If directions grew harder to measure late in a seizure, a lasting reversal could look brief. So
# the paper follows the proportion of estimates that count as waves, the root-mean-square error
# (RMSE) of the [plane fit](../docs/glossary.md#plane-fit), and the
# [directionality index](../docs/glossary.md#directionality-index) (DI). It fits a line to each from
# 10 to 50 s after the crossing. Decay would lower the proportion and DI, and raise the RMSE.
#
# > **Predict.** Which of the three will dip where the waves reverse, even if the signal is perfect?

# %% tags=["shared"]
MEASURES = {"share": "Proportion of waves", "rmse_ms": "RMSE (ms)", "di": "DI"}


def slope(series):
    series = series.dropna()
    if len(series) <= 5:
        return np.nan
    design = sm.add_constant(series.index.to_numpy())  # columns: 1, time
    return sm.OLS(series.to_numpy(), design).fit().params[1]


def slopes_until(end_s, table):
    rows = []
    for (method, patient, _), waves in table.groupby(["method", "patient", "seizure"], sort=False):
        windows = sliding(waves, np.arange(slope_from_s, end_s + 1), width=window_s, fewest=10)
        rows.append([method, patient, *windows[list(MEASURES)].apply(slope)])
    return pd.DataFrame(rows, columns=["method", "patient", *MEASURES])


# %% [markdown]
# A t-test asks whether the seizures' mean slope differs from zero. For the curves we measure each
# seizure by itself: pooling would lower DI wherever two clean seizures point different ways.


# %% tags=["shared"]
def t_test(values):
    values = values.dropna().astype(float)
    if len(values) < 2 or values.std() < 1e-12:  # too few seizures, or a measure that never moves
        return {"mean": values.mean(), "low": np.nan, "high": np.nan, "p": np.nan}
    test = pg.ttest(1e4 * values, 0).iloc[0]  # scaled, because pingouin rounds its interval
    low, high = test["CI95"]
    return {"mean": values.mean(), "low": low / 1e4, "high": high / 1e4, "p": test["p_val"]}


def slope_tests(slopes):
    pairs = [(measure, method) for measure in MEASURES for method in SHORT]
    return pd.DataFrame({(m, how): t_test(slopes[m][slopes.method == how]) for m, how in pairs}).T


def falls(tests):
    worse = np.where(tests.index.get_level_values(-2) == "rmse_ms", 1, -1) * tests["mean"] > 0
    return f"{((tests.p < 0.05) & worse).sum()} of {tests.p.count()} tests"


# %%
def mean_quality(table, measure):
    by_seizure = curves_by("seizure", table, measure)
    by_patient = by_seizure.T.groupby(table.groupby("seizure").patient.first()).mean().T
    return jackknife(by_patient).clip(0, None if measure == "rmse_ms" else 1)


slopes = slopes_until(slope_to_s, both)
table4 = slope_tests(slopes)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Figure 6. Left: the proportion of waves, the error of the plane and DI against time from the crossing, as means over patients. Right: the slope of each measure in each seizure."
# Draw Figure 6
slopes["order"] = slopes.groupby("method").cumcount() + 1
styles = plots.patient_styles(cohort.patients)
figure, axes = plt.subplots(3, 2, figsize=(10, 7), sharex="col")
for (left, right), (measure, name), label in zip(axes, MEASURES.items(), "ABC"):
    for method, table in relative.items():
        curve = mean_quality(table, measure).loc[-20:55]
        plots.band(left, curve, plots.COLORS[method], f"{plots.LABELS[method]}: mean of patients")
        own = slopes[slopes.method == method]
        plots.by_patient(right, own, "order", measure, styles, hollow=method == "group_delay")
    left.axvspan(slope_from_s, slope_to_s, color="0.95", zorder=0, label="Span of the slopes")
    plots.letter(left, label).set(ylabel=name, xlim=(-20, 55))
    right.axhline(0, color="0.5", linewidth=0.6)
    right.set_ylabel("Slope (ms/s)" if measure == "rmse_ms" else "Slope (per s)")
for method, fill in {"max_descent": "full", "group_delay": "none"}.items():
    color, name = plots.COLORS[method], plots.LABELS[method]
    left.fill_between([], [], color=color, alpha=0.25, label=f"{name}: 95% interval")
    right.plot([], [], "ko", fillstyle=fill, label=f"{name}: one seizure's slope")
left.set_xlabel("Time from the crossing (s)")
right.set_xlabel("Seizure (colour and shape give the patient)")
if n_seizures:
    plots.patient_legend(figure, {patient: styles[patient] for patient in both.patient.unique()})
    add_legend(figure, 3)
else:
    figure.clear()
    figure.set_figheight(1)
    plots.nothing(figure.add_subplot(), "No seizure has a wavefront")
run.save(figure, "paper/figure06")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Show Table 4, and state the result
if table4.p.count():
    headings = {"mean": "Mean slope (per s)", "low": "95% from", "high": "to"}
    shown = table4.rename(index=MEASURES | plots.LABELS, columns=headings)
    display(shown.rename_axis(columns="Table 4").round(4).fillna("–"))
    say(f"""In {COHORT[cohort.kind]}, signal quality falls significantly (p < 0.05) in
        {falls(table4)}. In the paper it falls in none of 6. A test that finds nothing does not
        show that there is no decay: the intervals say how large a slope could have been missed.""")
else:
    say(f"Too few seizures in {COHORT[cohort.kind]} have a wavefront and a slope for Table 4.")

# %% [markdown]
# No decay is planted in the synthetic cohort. Its DI dips at the crossing because a window that
# holds a turn mixes two directions. [A check](checks/reversal_length.ipynb) plants a decay in that
# cohort, and nearly all of these tests find it.
#
# ## Against the paper
#
# The counts, the extent of the reversal and Table 4 go to the [scorecard](../docs/scorecard.md).
# Our numbers appear beside the paper's only after a full run on the paper's own seizures.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Fill in the scorecard, and show its headline numbers
for method, short in SHORT.items():
    counts = whole[method].sum()
    since, until = extent(population[method])
    scores = {
        "aligned_before": counts.aligned,
        "reversed_after": counts["reversed"],
        "both_whole": counts.both,
        "both_near": near[method].both.sum(),
        "aligned_from": -since,
        "reversed_until": until,
    }
    run.score({f"{name}_{short}": value for name, value in scores.items()})
    for measure in MEASURES:
        prefix = f"slope_{measure.removesuffix('_ms')}_{short}_"
        run.score(table4.loc[measure, method].add_prefix(prefix).to_dict())
headlines(
    run.finish(),
    "Seizures with both, near the best shift, max-descent",
    "End of the significantly reversed interval, max-descent (s)",
)

# %% [markdown]
# ## Exercises
#
# **1.** You have the directions of some waves before a crossing, of some after it, and of the
# wavefront, all measured on the array. Replace each `...` to return whether the seizure fits.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The checks of both exercises
@exercise(hint="Take circular.mean, subtract the wavefront's direction, wrap, and drop the sign.")
def check_fits(answer):
    cases = [
        ([50, 70], [-110, -130], 60, True),
        ([50, 70], [40, 80], 60, False),
        ([-110, -130], [50, 70], 60, False),
        ([-160, -170], [0, 20], 170, True),
        ([-110, -130], [-100, -140], 60, False),
        ([170, -170], [-10, 10], 180, True),
        ([-10, 10], [170, -170], 0, True),
        ([160, 170], [-160, -170], 170, False),
        ([-70, -90], [-90, -110], 0, True),
    ]
    for before, after, front, right in cases:
        found = answer(np.array(before), np.array(after), front)
        assert found == right, f"{before}, then {after}, and a wavefront at {front}°: {right}."


@exercise(hint="jackknife takes a table with a column for each patient, and returns `low`.")
def check_reversed(answer):
    for dissenters, right in [([140, 20], True), ([40, 20], False)]:
        angles = [170, 165, 160, 150, 140, 135, *dissenters]
        assert answer(angles) == right, f"The angles {angles} give {right}."


# %% tags=["exercise"]
def fits_theory(before_deg, after_deg, front_deg):
    angle_before = ...
    angle_after = ...
    return angle_before < 90 and angle_after > 90


check_fits(fits_theory)

# %% [markdown]
# **2.** Given each patient's angle at one moment, return whether panel E would call the waves
# reversed. If eight patients lie near 150°, how many must drop to 30° to end the reversal?


# %% tags=["exercise"]
def is_reversed(angles_deg):
    interval = ...
    return interval.low[0] > 90


check_reversed(is_reversed)

# %% [markdown]
# ## Summary
#
# - **Human data.** In three seizures of one patient the waves turn widely where the wavefront was
#   sought. Without the wavefront's direction, that neither supports nor contradicts the paper.
# - **Synthetic data, in the default run.** The analysis finds most planted reversals, and no decay
#   where none was planted. It reports the reversals as far shorter than they are, partly because
#   our rule ends one at the first dip. So the paper's 20 s need not be how long a reversal lasts.
# - **The paper's claim** can be tested only on its recordings. On those or any others, read Figure
#   5 with [its check](checks/reversal_by_chance.ipynb), since the search makes part of a reversal.
#
# [The next chapter](05_stable_intervals.ipynb) asks what steers the waves the rest of the time.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def fits_theory(before_deg, after_deg, front_deg):
    angle_before = abs(circular.wrap(circular.mean(before_deg) - front_deg))
    angle_after = abs(circular.wrap(circular.mean(after_deg) - front_deg))
    return angle_before < 90 and angle_after > 90


check_fits(fits_theory)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2: two patients of the eight are enough to end it
def is_reversed(angles_deg):
    interval = jackknife(pd.DataFrame([angles_deg]))
    return interval.low[0] > 90


check_reversed(is_reversed)
