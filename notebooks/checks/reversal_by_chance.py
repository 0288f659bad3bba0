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
# # Could the reversal arise by chance?
#
# [Chapter 4](../04_transient_alignment.ipynb) follows
# [Schlafly et al. (2022)](../../docs/references.md#schlafly-2022), "the paper", in searching each
# seizure for the moment at which its waves best reverse. How much of a reversal would that search
# find if the wavefront had nothing to do with the waves?
#
# ![Two plots of the mean angle between waves and wavefront against time. With a planted reversal it steps from near 0° to near 180°. With none it stays near 90°, until a search for the best moment gives it a smaller step.](../../figures/alignment_search.synthetic.png)
#
# *The answer, on synthetic seizures: a true reversal (left) makes a large step, but the search
# makes a smaller one out of nothing (right, gold). In cohorts of the paper's size, that inflates
# its count of seizures that reverse, but seldom fools its test of the mean curve.*
#
# **It assumes** chapter 4 and the idea of a p-value. It always uses the paper's thresholds.
#
# **It takes** about 30 minutes. Once the [cohort](../../docs/glossary.md#cohort) has been analysed,
# it runs in a few minutes.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
dataset = "synthetic"  # or "osf", a manifest, a BIDS root or a folder of MAT files
out = "../.."
quick = False  # True: fewer repeats, and at most five seizures of a folder
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display

from seizurewaves import circular, plots
from seizurewaves.compendium.lesson import borrow, exercise, play, say
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.examples import seizure_directions
from seizurewaves.datasets.plans import directions_only
from seizurewaves.resampling import jackknife, p_value
from seizurewaves.seizure import alignment
from seizurewaves.seizure.windows import sliding

run = Run("reversal_by_chance", out, quick, jobs, scheduler)
CHAPTER, GOLD = "04_transient_alignment", "darkgoldenrod"
matches, at_best_shift, curves_by = borrow(CHAPTER, "matches", "at_best_shift", "curves_by")
SPANS_S, turns, planted_reversals = borrow(CHAPTER, "SPANS_S", "turns", "planted_reversals")
frame, add_legend = borrow(CHAPTER, "frame", "add_legend")

# %% [markdown]
# ## The turns in three human seizures
#
# Chapter 4 begins with a simpler search, for the largest turn within one span of each of three
# seizures of patient P5. Any span has a largest turn, so we slide each seizure in time at random,
# its end joined to its start, and search the span again. The waves also seemed to slow. We call the
# median speed in the 5 s before the turn, over that of the whole seizure, the *pace*: under 1 is a
# slowing. We try all six estimators of [Liou et al. (2017)](../../docs/references.md#liou-2017),
# under the names that their files give them.


# %%
def largest_turns(waves, span_s, slides):
    """The span's largest turn, for each slide of the seizure (a fraction of its length)."""
    by_time = turns(waves)
    times, turn = by_time.index, by_time.to_numpy()
    speed = [waves.speed_mm_s[waves.time_s.between(t - 5, t)].median() for t in times]
    pace = np.array(speed) / waves.speed_mm_s.median()
    inside = np.flatnonzero((times >= span_s[0]) & (times <= span_s[1]))
    searches = [(inside + int(slide * len(times))) % len(times) for slide in slides]
    best = [rows[np.nanargmax(turn[rows])] for rows in searches]
    return pd.DataFrame({"turn": turn[best], "pace": pace[best]})


# %%
def against_slides(waves):
    rng = np.random.default_rng(0)
    each = []
    for name, span in SPANS_S.items():
        slides = np.r_[0, rng.random(999)]  # the first leaves the seizure as it is
        each.append(largest_turns(waves[waves.seizure == name], span, slides))
    means = sum(each) / len(each)
    seen, slid = means.iloc[0], means.iloc[1:]
    return {
        "Turn (°)": seen.turn,
        "Turn when slid (°)": slid.turn.mean(),
        "p, turn": p_value(seen.turn, slid.turn),
        "Pace": seen.pace,
        "p, pace": p_value(-seen.pace, -slid.pace),
    }


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Test each estimator, state the result, and record the finding
try:
    real = seizure_directions().query("is_wave and patient == 'P5'")
except ConnectionError as error:
    print("The three human seizures are skipped.", error)
else:
    tests = pd.DataFrame({name: against_slides(waves) for name, waves in real.groupby("method")}).T
    digits = {"Turn (°)": 0, "Turn when slid (°)": 0, "Pace": 2}
    display(tests.round(digits).rename_axis(columns="Human: mean of 3 seizures"))
    seen, slid, beats = tests["Turn (°)"], tests["Turn when slid (°)"], (tests <= 0.05).sum()
    outcome = (
        "In the spans where the wavefront was sought, the largest turn averages"
        f" {seen.min():.0f}° to {seen.max():.0f}°, by estimator. It beats the null for"
        f" {beats['p, turn']} of {len(tests)} estimators, and a slowing before it does for"
        f" {beats['p, pace']}. Noticed by looking, with onsets inferred and no wavefront"
        " direction: not a test of the claim"
    )
    run.finding(
        "transient_reversal",
        data="**Human**: 3 seizures of one patient, waves only",
        null="Seizures slid in time, search repeated: the largest turn averages"
        f" {slid.min():.0f}° to {slid.max():.0f}°",
        outcome=outcome,
    )
    say(f"{outcome}.")

# %% [markdown]
# To beat the null here is to have p ≤ 0.05. The six estimators share the same discharges, so they
# are not six witnesses. The pattern came before the rule, so these p-values describe it and do not
# confirm it. And all three spans come early: waves that are merely unsettled early in a seizure
# would beat this null too.
#
# ## A reversal out of noise
#
# To see what the paper's own search does, we need seizures with no reversal in them. In these
# twenty the direction starts anywhere, and takes a small random step at each discharge. If we ask
# for it, some also obey the wavefront for half a minute, as the paper claims. Each is a patient of
# its own.


# %%
def toy_cohort(reversing, seed=0, seizures=20):
    rng, times, tables = np.random.default_rng(seed), np.arange(-45, 45, 0.25), []
    for k in range(seizures):
        heading = rng.uniform(0, 360) + rng.normal(0, 12, len(times)).cumsum()
        since = times - rng.normal(0, 3)  # the true crossing is a few seconds from time 0
        if k < reversing:
            heading[(since > -10) & (since < 0)] = 0
            heading[(since >= 0) & (since < 20)] = 180
        seen = circular.wrap(heading + rng.normal(0, 30, len(times)))
        tables.append(pd.DataFrame({"time_s": times, "direction_deg": seen, "seizure": k}))
    return pd.concat(tables, ignore_index=True).assign(patient=lambda table: table.seizure)


# %% [markdown]
# In the toy below, each row of the left panel is one seizure, slid sideways to put its best match
# at 0. The right panel is their mean. `reach_s` is how far the search may look: 0 is no search, and
# 10 is the paper's. `reversing` is how many seizures truly reverse, and `seed` deals a new cohort.
#
# > **Predict.** No seizure reverses, yet the mean will step up. Is that the work of two or three
# > odd seizures, or will most rows rise at time 0?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: a search for the best shift
def searched(reach_s=10, reversing=0, seed=0):
    """Twenty synthetic seizures lined up at their best shifts, and their mean angle."""
    times, rows = np.arange(-15, 15.5, 0.5), []
    for _, waves in toy_cohort(reversing, seed).groupby("seizure"):
        shift = matches(waves).loc[-reach_s:reach_s].idxmax()
        rows.append(sliding(waves, times + shift).direction_deg.abs().to_numpy())
    figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3), sharex=True)
    image = left.pcolormesh(times, np.arange(1, 21), rows, cmap="PuOr_r", vmin=0, vmax=180)
    figure.colorbar(image, ax=left, ticks=[0, 90, 180], label="From wavefront (°)")
    left.set(xlabel="Time from the best shift (s)", ylabel="Seizure", yticks=[1, 10, 20])
    left.set_title(f"{reversing} of 20 truly reverse")
    right.axhline(90, color="0.5", linewidth=0.6)
    right.plot(times, np.mean(rows, axis=0), color=GOLD, linewidth=2)
    right.set(xlabel="Time from the best shift (s)", ylabel="Mean (°)", ylim=(0, 180))
    right.set(yticks=[0, 90, 180], title=f"Search within ±{reach_s} s")
    return plots.stamp(figure, "synthetic data")


play(searched, reach_s=[0, 2, 5, 10], reversing=[0, 5, 10, 15, 20], seed=range(10))

# %% [markdown]
# Most rows rise. Nearly every wandering angle rises *somewhere*, and the search stacks those rises
# on top of one another. Further from time 0 nothing was selected, so the mean sinks back towards
# 90°. The false effect is therefore *brief*, which is just what the paper claims of the real one.
#
# Would more data help? The next figure has a hundred seizures in each panel. We sum up its step in
# one number, the *jump*: the mean angle from 2.5 to 7.5 s after the best shift, minus the same
# before.


# %%
def mean_angle(table):
    return curves_by("patient", table).mean(axis=1)


def jump(table):
    curve = mean_angle(at_best_shift(table))  # the search is part of the measurement
    return curve.loc[2.5:7.5].mean() - curve.loc[-7.5:-2.5].mean()


toys = {
    "A reversal in every seizure": toy_cohort(100, seizures=100),
    "No reversal in any": toy_cohort(0, seizures=100),
}
true_jump, false_jump = map(jump, toys.values())

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The mean angle of two toy cohorts, with and without the search. A planted reversal makes a large step either way. Without one, only the search makes a step."
# Draw the two toy cohorts, with and without the search
figure, axes = plt.subplots(1, 2, figsize=(9, 3), sharey=True)
for ax, (title, table) in zip(axes, toys.items()):
    ax.axhline(90, color="0.5", linestyle=":")
    ax.plot(mean_angle(table), color="0.55", label="Timed from the crossing")
    lined_up = mean_angle(at_best_shift(table))
    ax.plot(lined_up, color=GOLD, linewidth=2, label="Timed from the best shift")
    ax.set(xlabel="Time (s)", xlim=(-25, 35), ylim=(0, 180), title=title)
axes[0].set_yticks([0, 90, 180], ["0°\naligned", "90°", "180°\nreversed"])
axes[0].set_ylabel("Mean angle of waves\nfrom the wavefront")
axes[1].legend(loc="lower right")
run.save(figure, "alignment_search", "synthetic")
plt.show()
say(f"""In 100 synthetic seizures with no reversal, the search makes a jump of {false_jump:.0f}°.
    A planted reversal makes one of {true_jump:.0f}°. Near the best shift, the paper's baseline of
    90° is therefore not what chance gives.""")

# %% [markdown]
# ## A null for the search
#
# The paper has no [null](../../docs/glossary.md#null) for its search, so we add one. The
# [rotation null](../../docs/glossary.md#rotation-null) turns each patient's wavefronts through one
# random angle, and repeats the whole analysis, search included. That keeps everything about the
# waves, and breaks only their link with the wavefront's direction. (With an angle for each seizure,
# seizures that go together would cancel, and the null would be too narrow.) If $k$ of $N$ such
# draws give a jump at least as large as the real one, then
#
# $$p = \frac{1 + k}{1 + N} .$$
#
# The package makes all the draws at once, with a faster form of the chapter's search. We first make
# sure that both give the same jump.

# %%
assert np.isclose(alignment.rotation_null(toys["No reversal in any"], 1).jump_deg, false_jump)

# %% [markdown]
# Here is the cohort, with 999 draws. The authors' rule for a wavefront also admits bursts of firing
# that do not move, and whose direction means little. So we repeat the test with only the wavefronts
# that propagate.

# %% tags=["reads-input"]
cohort = run.cohort(dataset)
relative, nulls, propagating = {}, {}, {}
for method in ["max_descent", "group_delay"]:
    relative[method] = cohort.relative(method)
    nulls[method] = alignment.rotation_null(relative[method])
    propagating[method] = alignment.rotation_null(cohort.relative(method, propagating_only=True))
print(cohort)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For each method, the mean angle of the cohort with its interval, over a grey band that holds 95% of the curves from wavefronts turned at random."
# Draw the cohort over its null
figure, axes = plt.subplots(1, 2, figsize=(10, 3.4), sharey=True)
for ax, (method, table) in zip(axes, relative.items()):
    name = plots.LABELS[method]
    curve = jackknife(curves_by("patient", at_best_shift(table)))
    plots.band(ax, nulls[method].band_deg, "0.4", "Wavefronts turned at random: mean, 95% of draws")
    plots.band(ax, curve, plots.COLORS[method], f"{name}: mean, 95% interval")
    frame(ax, "", name)
add_legend(figure, 3)
run.save(figure, "alignment_null")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result, and record the finding
DATA = {
    "synthetic": "Synthetic cohort: tests the method, not the claim",
    "osf": "The paper's cohort",
    "own": "Your cohort",
}
chance, jumps = [], []
for method, null in nulls.items():
    name, moving = plots.LABELS[method], propagating[method].p_value
    if np.isnan(null.p_value):
        say(f"By {name} there is no test: it needs three patients with waves near a wavefront.")
        continue
    bar = np.nanquantile(null.null_jumps_deg, 0.95)
    chance.append(f"{bar:.0f}° by {name}")
    jumps.append(f"{null.jump_deg:.0f}° by {name} (p = {null.p_value:.3f})")
    verdict = "is larger than" if null.p_value <= 0.05 else "cannot be told from"
    rest = f"p = {moving:.3f}" if np.isfinite(moving) else "too few patients remain"
    say(f"""{DATA[cohort.kind]}. The jump of {jumps[-1]} {verdict} what the search makes by chance,
        which is under {bar:.0f}° in 95% of draws. With only the wavefronts that propagate,
        {rest}.""")
null = "Wavefronts turned at random, analysis repeated"
outcome = "Too few patients with a wavefront"
if jumps:
    null += f": 95% of steps are under {' and '.join(chance)}"
    outcome = f"The mean angle between waves and wavefront steps up {', and '.join(jumps)}"
if n_planted := len(planted_reversals(cohort)):
    n_seizures = pd.concat(relative.values()).seizure.nunique()
    outcome = f"Planted: a step of 180° in {n_planted} of {n_seizures} seizures. {outcome}"
run.finding("transient_reversal", data=DATA[cohort.kind], null=null, outcome=outcome)

# %% [markdown]
# The grey band has a step of its own. It judges one moment at a time, whereas the jump adds the dip
# before time 0 to the rise after it, so a curve can have a rare jump and yet barely leave the band.
#
# A small p-value shows that the step is tied to the wavefront's direction. It does not show that
# the wavefront causes it, nor that the waves reverse: waves that are aligned before, and go
# anywhere after, also step up. And with eight or so patients, one can move the mean by 20°.
#
# ## What each analysis finds when we know the answer
#
# `directions_only` makes a synthetic cohort of the paper's size, 20 seizures in 8 patients, without
# the voltages. Its waves come from one [fixed source](../../docs/glossary.md#fixed-source), from
# fixed sources that take turns at random times, or from the wavefront. The first two kinds have
# wavefronts too, which do nothing to the waves. The scatter is meant to be a patient's, but it is
# the same in every patient and has no correlation in time.
#
# We say that the published analysis *finds a reversal* if its interval lies under 90° at some time
# in the 7.5 s before the best shift, and over 90° at some time in the 7.5 s after.
#
# > **Predict.** When fixed sources take turns, which will the search fool more: the count of
# > seizures that fit, or the curve with its interval?


# %%
def trial(theory, seed):
    table = directions_only(theory, seed)
    centred = alignment.at_best_shift(table)
    curve = jackknife(alignment.by_patient(centred).abs())
    aligned = (curve.high.loc[-7.5:0] < 90).any()
    reversed_ = (curve.low.loc[0:7.5] > 90).any()
    null = alignment.rotation_null(table, 199, seed)
    return {
        "Seizures that fit, at the crossing": alignment.epoch_means(table, (2.5, 7.5)).both.mean(),
        "Seizures that fit, at the best shift": alignment.epoch_means(
            centred, (2.5, 7.5)
        ).both.mean(),
        "Cohorts where the published analysis finds a reversal": aligned and reversed_,
        "Cohorts where the rotation null gives p ≤ 0.05": null.p_value <= 0.05,
    }


# %%
THEORIES = {
    "fixed": "One fixed source",
    "switching": "Fixed sources in turn",
    "wavefront": "Wavefront",
}
n_cohorts = 4 if quick else 100
calls = [(theory, seed) for theory in THEORIES for seed in range(n_cohorts)]
trials = pd.DataFrame(run.map(trial, calls), [THEORIES[theory] for theory, _ in calls])
percent = 100 * trials.groupby(level=0, sort=False).mean().T
percent.rename_axis(columns=f"{n_cohorts} synthetic cohorts of each kind, %").round().astype(int)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
unsearched, after_search, by_curve, by_null = percent[THEORIES["switching"]]
*_, true_by_curve, true_by_null = percent[THEORIES["wavefront"]]
say(f"""In {n_cohorts} synthetic cohorts whose sources take turns and ignore the wavefront,
    {unsearched:.0f}% of seizures fit before the search and {after_search:.0f}% after it.
    The paper's test of the curve finds a false reversal in {by_curve:.0f}% of these cohorts, and
    the rotation null in {by_null:.0f}%. They find a true one in {true_by_curve:.0f}% and
    {true_by_null:.0f}% of the cohorts that have one.""")

# %% [markdown]
# In the full run **the count is fooled, and the curve hardly at all**; a quick run has too few
# cohorts to show it. So the paper's rise from 6 or 7 seizures to 12 or 14 need not all be the
# wavefront's doing. But with eight patients the interval is wide enough to cover the false step,
# and the paper's main evidence, its curve, stands up to these two rivals.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Record the run
run.finish(cohort_seeds=[0, n_cohorts - 1], rotation_seed=0)

# %% [markdown]
# ## Exercise
#
# Here is a quick control for any search: look just as hard for the *opposite* of your theory.
# Replace each `...` to return the jump that a table would give if every wavefront had gone the
# other way. Then try it on both `toys`. In which does the opposite theory do about as well as ours?


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of the exercise
@exercise(hint="Change the table's directions first, so that the search is done again.")
def check_opposite(answer):
    for name, table in toys.items():
        right = alignment.rotation_null(alignment.relative_to(table, 0, 180), 1).jump_deg
        found = answer(table.copy())
        assert abs(found - right) < 1, f"For “{name}” it is {right:.0f}°, not {found:.0f}°."


# %% tags=["exercise"]
def opposite_jump(table):
    opposite = table.assign(direction_deg=...)
    return ...


check_opposite(opposite_jump)

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution: noise supports a theory and its opposite alike
def opposite_jump(table):
    opposite = table.assign(direction_deg=circular.wrap(table.direction_deg + 180))
    return jump(opposite)


check_opposite(opposite_jump)
for name, table in toys.items():
    ours, opposite = jump(table), opposite_jump(table)
    print(f"{name}: {ours:.0f}° for the theory, {opposite:.0f}° for its opposite")
