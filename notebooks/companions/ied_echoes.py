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
# # Do one patient's interictal discharges echo the seizures?
#
# The central claim of [Smith et al. (2022)](../../docs/references.md#smith-2022), here "the paper",
# is that the [discharges](../../docs/glossary.md#discharge) between seizures
# ([IEDs](../../docs/glossary.md#ied)) travel the same way as those *in* the same person's seizures.
# We can try that on one real patient. Do the two match? And would a stranger's IEDs match just as
# well?
#
# ![Four circular histograms. Each shows the seizure discharges of participant 2 in black, under the IEDs of one of four people in green. All lean towards the upper left.](../../figures/smith_real_echo_strangers.png)
#
# *The answer, from human data: if the files share their axes, this patient's IEDs (green) lean the
# way of the seizures (black). But so do three other people's, so that shows no echo.*
#
# **You will learn** to compare two sets of directions, by their medians, in bits and by a
# permutation test; and to ask how good a match chance would give.
#
# **It assumes** [Do the discharges between seizures travel?](interictal_waves.ipynb) and
# logarithms.
#
# **It takes** about 50 minutes with the exercises. It runs in about 15 seconds with `quick = True`,
# and in a minute at full size.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = "../.."
quick = False  # True: fewer null trials
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import warnings
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from pycircstat2.descriptive import circ_median
from pycircstat2.hypothesis import watson_williams_test
from scipy import signal, stats

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.companions.directions import divergence, watson_williams
from seizurewaves.compendium.lesson import exercise, play
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.examples import ied_directions, seizure_directions

run = Run("ied_echoes", out, quick, jobs, scheduler)
GREEN = plots.COLORS["ied"]

# %% [markdown]
# ## Three ways to compare directions
#
# The paper has three measures of a match. We meet them on
# [synthetic](../../docs/glossary.md#synthetic-data) directions, where we know the answer: a seizure
# that heads for 120°, and two sets of IEDs. One set echoes it, and the other runs at right angles.

# %%
toy_rng = np.random.default_rng(0)
toy_seizure = circular.wrap(toy_rng.normal(120, 40, size=300))
toy_ieds = {
    "echo": circular.wrap(toy_rng.normal(120, 40, size=1200)),
    "right angles": circular.wrap(toy_rng.normal(30, 40, size=1200)),
}

# %% [markdown]
# ### The angle between the medians
#
# The simplest measure sums up each set by its *median*, the direction with the least total angle to
# all the others. Strays pull on it less than on the
# [mean direction](../../docs/glossary.md#mean-direction).


# %%
def median(directions):
    radians = np.radians(np.asarray(directions) % 360)
    return float(circular.wrap(np.degrees(circ_median(radians))))


def angle_between(during, between):
    """From the median during a seizure to the median between seizures, in degrees."""
    return float(circular.wrap(median(between) - median(during)))


for name, directions in toy_ieds.items():
    print(f"{name}: {angle_between(toy_seizure, directions):.0f}°")

# %% [markdown]
# Those are within a few degrees of the 0° and −90° that we
# [planted](../../docs/glossary.md#planted).
#
# ### The divergence, in bits
#
# A median ignores the shape of a histogram. The second measure compares whole shapes. Cut the
# circle into 18 bins, and use the IEDs to forecast the bin of the next seizure discharge. If your
# forecast gave that bin a chance $q$, your *surprise* is $\log_2 (1/q)$ *bits*: 1 bit for a chance
# of a half, 3 bits for an eighth.
#
# The *Kullback–Leibler divergence* is how much more you are surprised, on average, than someone who
# knows the seizure's own histogram:
#
# $$\text{divergence} = \sum_b p_b \log_2 \frac{p_b}{q_b} .$$
#
# Here $p_b$ is the share of seizure discharges in bin $b$, and $q_b$ the share of IEDs. It is 0 for
# a perfect match, and grows from there. We add half a count to every bin, since an empty one would
# make the sum infinite.


# %%
def shares(directions):
    counts, _ = np.histogram(directions % 360, bins=18, range=(0, 360))
    return (counts + 0.5) / (counts + 0.5).sum()


uniform = np.arange(0.5, 360)  # one direction for each degree
for name, directions in (toy_ieds | {"uniform": uniform}).items():
    p, q = shares(toy_seizure), shares(directions)
    bits = np.sum(p * np.log2(p / q))
    assert np.isclose(bits, divergence(toy_seizure, directions))  # the package's
    print(f"{name}: {bits:.2f} bits")

# %% [markdown]
# The echo costs almost nothing. The last line is the cost of knowing nothing, and of calling all
# directions equally likely. A forecast is of use only if it beats that, and the IEDs at right
# angles do not.
#
# In the toy below the seizure is the same, with a standard deviation (SD) of 40°. `ied_spread_deg`
# is the SD of the IEDs, and `turn_deg` turns them away from the seizure.
#
# > **Predict.** Let the IEDs point exactly the seizure's way, and make them ever narrower. Does the
# > divergence fall or rise?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: IEDs as a forecast of a seizure's directions
def forecast(ied_spread_deg=40, turn_deg=0):
    """Histograms of a seizure's directions and of IEDs, and the divergence beside a uniform one."""
    between = circular.wrap(np.random.default_rng(1).normal(120 + turn_deg, ied_spread_deg, 1200))
    bits = [divergence(toy_seizure, guess) for guess in (between, uniform)]
    figure, axes = plt.subplot_mosaic("AB", figsize=(7, 3.2), per_subplot_kw={"A": {"polar": True}})
    plots.polar_histogram(axes["A"], toy_seizure, "0.1", 18)
    plots.polar_histogram(axes["A"], between, GREEN, 18)
    figure.suptitle("A seizure (black) and IEDs (green)")
    bars = axes["B"].bar(["the IEDs", "a uniform guess"], bits, 0.6, color=[GREEN, "0.6"])
    axes["B"].bar_label(bars, fmt="%.2f")
    axes["B"].set(xlabel="Forecast", ylabel="Divergence (bits)", ylim=(0, 9))
    return plots.stamp(figure, "synthetic data")


play(forecast, ied_spread_deg=[5, 10, 15, 20, 40, 60, 80, 120, 160], turn_deg=range(0, 181, 15))

# %% [markdown]
# It rises, until the IEDs are a worse forecast than none, though their median is still right. The
# divergence punishes a confident forecast each time that the seizure goes where IEDs seldom do.
# Very broad IEDs are safe: at any turn they cost about as much as a uniform guess. So a small
# divergence means little until you see that baseline beside it.
#
# ### The Watson–Williams test
#
# The third measure tests whether two mean directions are equal. Draw each direction as an arrow of
# length 1, and lay a group's arrows end to end. The two groups reach distances $R_1$ and $R_2$ from
# their start, and all $n$ arrows together reach $R$. If the groups point the same way,
# $R = R_1 + R_2$. Otherwise some length is lost, and the test sets that loss against the length
# lost to scatter *within* the groups:
#
# $$F = K\,(n - 2)\,\frac{R_1 + R_2 - R}{n - R_1 - R_2} .$$
#
# $K$ is a correction for the spread, a little over 1 for narrow groups. We leave it to the package.


# %%
def reach(directions):
    return len(directions) * circular.directionality_index(directions)


for name, directions in toy_ieds.items():
    together = np.concatenate([toy_seizure, directions])
    n, R, R1, R2 = len(together), reach(together), reach(toy_seizure), reach(directions)
    by_hand = (n - 2) * (R1 + R2 - R) / (n - R1 - R2)
    f, p = watson_williams(toy_seizure, directions)
    print(f"{name}: F = {by_hand:.1f} without K, {f:.1f} with it; p = {p:.3f}")

# %% [markdown]
# Here a *small* p-value speaks against an echo. The textbook reads it from the $F$ distribution,
# which presumes one narrow mode. The paper uses a *permutation test* instead, and so do we: deal
# the labels "seizure" and "IED" out afresh 1,000 times, and count how often $F$ is as large.
#
# ## The two sets of directions
#
# Now the real patient. The paper's participant 2, P2, is also in
# [Liou et al. (2017)](../../docs/references.md#liou-2017), whose files give the direction of each
# discharge in three seizures. We infer that this is one person from the papers' tables of patients.
#
# **One thing is unconfirmed: that the two files use the same axes.** Neither says how the array was
# laid out. If one is turned or mirrored against the other, every comparison of directions below is
# void.
#
# Liou et al. give six estimates for each discharge. We take `avg-L1`, which is nearest to this
# paper's method: it fits voltage by least absolute deviation, which is what L1 means in these
# names. Our table of seizures calls the patient P5, as
# [Schlafly et al. (2022)](../../docs/references.md#schlafly-2022) do. That is *not* this paper's
# P5, so here we say P2 throughout.
#
# The next cell reads the files. `people` holds the IED directions of four participants, and `ieds`
# those of P2. `seizures` holds a table of discharges for each of P2's seizures, and `pooled` the
# directions of all three together.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Read the real directions, or say why not
try:
    people = {name: ied_directions(name) for name in ["P1", "P2", "P4", "P5"]}
    waves = seizure_directions().query("is_wave")
except ConnectionError as error:
    people, seizures, estimates = {}, {}, {}
    print("Skipped: the real directions could not be had, so only synthetic ones are used.", error)
else:
    own = waves.query("patient == 'P5' and method == 'avg-L1'")
    ieds, pooled = people["P2"], own.direction_deg
    seizures = {f"Seizure {name[-1]}": rows for name, rows in own.groupby("seizure")}
    estimates = dict(list(waves.query("patient == 'P5'").groupby(["method", "seizure"])))
    print(f"Mean of {len(ieds)} IEDs: {circular.mean(ieds):.0f}°")
    print(f"Mean of {len(pooled)} seizure discharges: {circular.mean(pooled):.0f}°")

# %% [markdown]
# That looks promising. Here are the three measures for each seizure, with the uniform baseline, and
# with the last chapter's bimodality index, which is positive for two modes.


# %%
def compare(during, between):
    f, p = watson_williams(during, between)
    return {
        "discharges": len(during),
        "IED median − theirs (°)": angle_between(during, between),
        "divergence (bits)": divergence(during, between),
        "from uniform (bits)": divergence(during, uniform),
        "F": f,
        "p, permuted": p,
        "bimodality index": sw.bimodality(during).index,
    }


rows = {name: compare(seizure.direction_deg, ieds) for name, seizure in seizures.items()}
table = pd.DataFrame.from_dict(rows, orient="index")
table.round(3)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For each of three seizures, a circular histogram of its discharges under that of the IEDs, and its directions against time. On the right, the angles between their medians."
# Draw each seizure beside the IEDs
if seizures:
    layout = {"figsize": (11, 5.6), "per_subplot_kw": {"abc": {"projection": "polar"}}}
    figure, axes = plt.subplot_mosaic("abcH;defH", **layout)
    spread = np.degrees(stats.circstd(np.radians(ieds)))
    for (name, rows), top, bottom in zip(seizures.items(), "abc", "def"):
        plots.polar_histogram(axes[top], rows.direction_deg, "0.1", 18)
        plots.polar_histogram(axes[top], ieds, GREEN, 18)
        bits = table.loc[name, "divergence (bits)"]
        plots.letter(axes[top], "S5" if top == "a" else "", f"{name}: {bits:.2f} bits")
        axes[bottom].plot(rows.time_s, rows.direction_deg, "k.", markersize=2)
        axes[bottom].axhline(median(ieds), color=GREEN)
        plots.angle_axis(axes[bottom]).set_xlabel("Time from first discharge (s)")
    gaps = table["IED median − theirs (°)"]
    axes["H"].errorbar(["1", "2", "3"], gaps, spread, fmt="o", color=GREEN)
    axes["H"].axhline(0, color="k")
    plots.angle_axis(axes["H"], "IEDs from the seizure's median (°)").margins(x=0.3)
    plots.letter(axes["H"], "4H", "Median ± SD").set_xlabel("Seizure")
    figure.suptitle("P2: IEDs (green) and seizure discharges (black). Common axes are unconfirmed.")
    run.save(figure, "smith_real_echo")

# %% [markdown]
# Over its ten seizures the paper reports an angle of 23.7 ± 33.7° and a divergence of 0.66 ± 0.56
# bits. Ours are of that size or smaller. But read each divergence beside the column `from uniform`:
# only the difference between the two is owed to the IEDs. And a large p-value from Watson–Williams
# does not show that two directions are the same.
#
# In the picture, S5 and 4H name the paper's matching figures. The lower row shows what a histogram
# hides. Each seizure starts far from the IEDs' median (the green line), and comes round to it only
# later.
#
# The paper finds bimodal seizures only in participants with bimodal IEDs, which P2 is not. Yet one
# index in our table is just above zero. Does that verdict, or the match itself, depend on which of
# the six estimates we took? `estimates` holds a table for each estimator and seizure.

# %%
rows = {}
for (estimator, name), seizure in estimates.items():
    during = seizure.direction_deg
    rows[estimator, name] = {
        "mean angle (°)": abs(angle_between(during, ieds)),
        "mean divergence (bits)": divergence(during, ieds),
        "share called bimodal": sw.bimodality(during).is_bimodal,
        "median speed (mm/s)": seizure.speed_mm_s.median(),
    }
each = pd.DataFrame(rows, dtype=float).T
each.groupby(level=0).mean().round(2)  # one line for each estimator

# %% [markdown]
# Each line averages the three seizures. The angle stays small throughout. A verdict of two modes
# that one estimator alone gives is not to be trusted. The paper puts this participant's IEDs at a
# median of 592 mm/s, and says that IEDs and seizure discharges have speeds of the same order.
#
# ## What would chance give?
#
# So far the claim has done well. But a match impresses only if it could easily have failed, so we
# need a [null](../../docs/glossary.md#null).
#
# Suppose that IEDs had nothing to do with seizures. Their histogram could then point anywhere. So
# we turn it through every angle, and see how often it fits as well as it does unturned. That share
# is a p-value. Its unit is the patient, not the discharge: three seizures that repeat each other
# are one piece of evidence.

# %%
TURNS = np.arange(0, 360, 6)


def turned(during, between):
    """The divergence at each turn of the IEDs, and the share of turns as good as none."""
    bits = np.array([divergence(during, between + turn) for turn in TURNS])
    return bits, np.mean(bits <= bits[0])


for name, directions in toy_ieds.items():
    _, p = turned(toy_seizure, directions)
    print(f"Synthetic, {name}: p = {p:.2f}")

# %% [markdown]
# Our planted echo passes, and the IEDs at right angles do not. With 60 turns, p can be no less than
# 1/60.
#
# A second control needs no theory. We try *other people's* IEDs on P2's seizures. If the echo is a
# personal one, theirs should line up no better than chance.
#
# > **Predict.** P2's own IEDs lie about 14° from the seizures. How far off would you expect a
# > stranger's to be, on average? How many of three strangers should come closer than P2?

# %%
curves, rows = {}, {}
for name, directions in people.items():
    curves[name], p = turned(pooled, directions)
    rows[f"IEDs of {name}"] = {
        "median (°)": median(directions),
        "from P2's seizures (°)": angle_between(pooled, directions),
        "divergence (bits)": curves[name][0],
        "p, by turning": p,
    }
pd.DataFrame.from_dict(rows, orient="index").round(2)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Four circular histograms of the seizure discharges of participant 2, each under the IEDs of one of four people."
# Draw P2's seizures under each person's IEDs
if seizures:
    figure, axes = plt.subplots(1, 4, figsize=(10, 3.1), subplot_kw={"polar": True})
    for ax, name in zip(axes, ["P2", "P1", "P4", "P5"]):
        plots.polar_histogram(ax, pooled, "0.1", 18)
        plots.polar_histogram(ax, people[name], GREEN, 18)
        ax.set_title("P2's own IEDs" if name == "P2" else f"A stranger's ({name})")
    figure.suptitle("P2's seizures (black) and IEDs (green). Common axes are unconfirmed.")
    run.save(figure, "smith_real_echo_strangers")

# %% [markdown]
# A random direction is 90° off on average, and comes within 14° one time in thirteen. Yet the IEDs
# of both P4 and P5 have medians *nearer* to P2's seizures than P2's own. Here is the test by
# turning, for all four.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The divergence of the seizures of participant 2 from each person's IEDs, against the turn given to those IEDs. All four curves are lowest within about 45 degrees of no turn."
# Draw the divergence at each turn
if seizures:
    figure, ax = plt.subplots(figsize=(7.5, 3.3))
    order = np.argsort(circular.wrap(TURNS))
    for (name, bits), dashes in zip(curves.items(), ["--", "-", "-.", (0, (1, 1))]):
        style = {"color": GREEN if name == "P2" else "0.5", "linestyle": dashes}
        ax.plot(circular.wrap(TURNS)[order], bits[order], label=f"IEDs of {name}", **style)
    ax.axhline(divergence(own.direction_deg, np.arange(0.5, 360)), color="k", label="uniform")
    ax.axvline(0, color="0.8", zorder=0)
    ax.set(xlabel="Turn given to the IEDs (°)", xticks=range(-180, 181, 90), ylim=(0, None))
    ax.set(ylabel="Divergence of P2's seizures (bits)", title="Common axes are unconfirmed")
    figure.legend(loc="outside right center")
    run.save(figure, "smith_real_echo_controls")
    stranger = waves.query("patient == 'X' and method == 'avg-L1'").direction_deg
    print(f"Median of the other patient's seizures in Liou et al.: {median(stranger):.0f}°")

# %% [markdown]
# P2's own IEDs give the smallest divergence, and are the only ones to beat a uniform guess. But
# their histogram is broad, so a wide range of turns fits about as well, and the p-value is above
# 0.05. P4 and P5 have smaller p-values. Their divergence is larger only because their modes are
# narrow, as in the toy.
#
# In fact the medians of all four participants' IEDs, and of the seizures of the other patient in
# Liou et al., point into one sixth of the circle. That may be luck, or arrays implanted in a like
# orientation, or a bias that the measurements share. These files cannot tell which. The match is
# what the paper predicts, but alone it is no evidence of an echo.
#
# Does it at least show that the two files share their axes? A square array can be laid out in eight
# ways: four turns, each mirrored or not. Here is the angle between the medians under each.

# %%
if seizures:
    for name, direction in {"As given": median(ieds), "Mirrored": -median(ieds)}.items():
        laid_out = direction + np.array([0, 90, 180, 270])
        off = np.abs(circular.wrap(laid_out - median(pooled)))
        print(f"{name}, at four turns:", *[f"{angle:.0f}°" for angle in off])

# %% [markdown]
# Two of the eight come within 30°, and one of them is mirrored. So the match is only weak evidence
# that the axes agree.
#
# ## Do the tests keep their promise?
#
# A test should find a difference in only 5% of cases that have none. There is reason to worry about
# Watson–Williams. Ask it whether this patient's seizures even echo *each other*.

# %%
for one, other in combinations(seizures, 2):
    a, b = seizures[one].direction_deg, seizures[other].direction_deg
    gap = abs(circular.wrap(circular.mean(a) - circular.mean(b)))
    _, p = watson_williams(a, b)
    print(f"{one} and {other.lower()}: means {gap:.0f}° apart, p = {p:.3f}")

# %% [markdown]
# It is very sure that the first seizure differs from the other two. But it takes each discharge for
# fresh evidence, and we saw that a seizure's direction *wanders*: each discharge resembles the
# last. To see what that does, we make 500 synthetic seizures of each kind. A wandering discharge
# keeps 0.9 of the last one's offset from the true direction, and adds a little noise.
#
# > **Predict.** Both kinds have 300 discharges, with an SD of 30°. Which kind has the less certain
# > mean direction, and by what factor?

# %%
independent = toy_rng.normal(0, 30, size=(300, 500))  # discharge × seizure
wandering = independent.copy()
for k in range(1, 300):
    wandering[k] = 0.9 * wandering[k - 1] + np.sqrt(1 - 0.9**2) * independent[k]

for name, directions in {"Independent": independent, "Wandering": wandering}.items():
    means = circular.mean(directions, axis=0)
    print(f"{name}: SD of discharges {directions.std():.0f}°, of seizure means {means.std():.1f}°")

# %% [markdown]
# The histograms are equally wide, but a wandering seizure's mean is about four times less certain.
# A test that deals the discharges out afresh cannot know that.
#
# So let us count false alarms. We draw synthetic IEDs and seizures with the same true mean, and see
# how often each test finds a difference. In one case both groups are broad, like P2's IEDs. In
# another the seizure is narrower. In a third it also wanders. For the test by turning, the null is
# IEDs that point in a random direction.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Try each test on data with no effect
def false_alarms(trials):
    rng, rows = np.random.default_rng(2**20), []
    for k in range(trials):
        between, steps = rng.vonmises(0, 0.6, 1200), rng.normal(size=500)
        seizures = {
            "spread alike": rng.vonmises(0, 0.6, 300),
            "narrower": rng.normal(0, 1, 300),
            "narrower, wandering": signal.lfilter([np.sqrt(1 - 0.9**2)], [1, -0.9], steps)[200:],
        }
        row = {}
        for case, during in seizures.items():
            groups = np.degrees(during), np.degrees(between)
            row["permuted", case] = watson_williams(*groups, permutations=99, seed=k)[1]
            with warnings.catch_warnings(action="ignore"):  # it warns of broad directions
                row["F distribution", case] = watson_williams_test([during, between]).pval
        unrelated = groups[1][:300] + rng.uniform(0, 360)
        row["turning", "unrelated"] = turned(groups[0], unrelated)[1]
        rows.append(pd.Series(row))
    return (100 * (pd.DataFrame(rows) <= 0.05).mean()).sort_index()


trials = 20 if quick else 1000
rejected = run.map(false_alarms, [(trials,)])[0]
rejected.round(1).rename_axis(["test", "synthetic case"]).to_frame(f"% of {trials} rejected")

# %% [markdown]
# Permuting mends the test where the groups are spread alike. It cannot mend the other two cases,
# because it takes the discharges to be interchangeable, and there they are not. It is too cautious
# for a narrower seizure, and far too bold for a wandering one. (The 20 trials of a quick run show
# this only roughly.) Real seizures wander, so the Watson–Williams p-values above cannot be taken at
# face value.
#
# ## Against the paper
#
# These are the rows that this patient adds to the [scorecard](../../docs/glossary.md#scorecard).

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Score the results
if seizures:
    gaps, bits = table["IED median − theirs (°)"].abs(), table["divergence (bits)"]
    run.score({"ied_seizure_angle": gaps.mean(), "ied_seizure_angle_sd": gaps.std()})
    run.score({"ied_divergence": bits.mean(), "ied_divergence_sd": bits.std()})
    run.score({"ied_bimodal_seizures_P2": (table["bimodality index"] > 0).sum()})
run.finish(seed=0, estimator="avg-L1", trials=trials)

# %% [markdown]
# ## What this cannot show
#
# This is one of the six patients in the paper's comparison, measured by other estimators than the
# paper's, on axes that may not match. The paper cuts a seizure off where it generalises, that is,
# spreads through the brain, and we have no such times. The files hold no
# [ictal wavefront](../../docs/glossary.md#ictal-wavefront), so the claim that IEDs run *against* it
# is not tried. [The next chapter](ied_geometry.ipynb) shows how that is done.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** `np.median` fails on a circle: it puts the median of 170° and −170° at 0°. Write the
# circular one. Of the given directions, return the one with the least total angle to all the
# others.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="The angle between a and b is abs(circular.wrap(a - b)).")
def check_median(answer):
    cases = {
        20: [10, 20, 90],
        -10: [-60, -30, -10, 20, 100],
        178: [150, 170, 178, -170, -100],
        -160: [-100, -150, -160, 175, 120],
    }
    for expected, directions in cases.items():
        found = answer(np.array(directions, dtype=float))
        miss = abs(circular.wrap(found - expected))
        assert miss < 0.5, f"The median of {directions} is {expected}°, not {found:.0f}°."


# %% tags=["exercise"]
def my_median(directions):
    totals = [... for candidate in directions]
    return ...


check_median(my_median)


# %% [markdown]
# **2.** How many bits do the IEDs *save* over knowing nothing? Given the shares `p` of the seizure
# and `q` of the IEDs, in any number of bins, return the divergence from a uniform guess minus that
# from the IEDs.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="A uniform guess gives each bin 1 / len(p). Bits need np.log2.")
def check_saved(answer):
    cases = [
        ([0.7, 0.2, 0.1], [1 / 3] * 3, 0, "Uniform IEDs save nothing"),
        ([0.9, 0.1], [0.9, 0.1], 0.531, "A perfect forecast of 90:10 saves 0.53 bits"),
        ([0.5, 0.5], [0.9, 0.1], -0.737, "A forecast of 90:10 for 50:50 saves −0.74 bits"),
    ]
    for p, q, expected, claim in cases:
        found = answer(np.array(p), np.array(q))
        assert abs(found - expected) < 0.01, f"{claim}; you gave {found:.2f}."


# %% tags=["exercise"]
def bits_saved(p, q):
    from_uniform = ...
    from_ieds = ...
    return from_uniform - from_ieds


check_saved(bits_saved)


# %% [markdown]
# **3.** How much evidence does a wandering seizure hold? Take each discharge's offset from the mean
# direction, and let $\rho$ be the correlation between one offset and the next. Then $n$ discharges
# are worth about $n (1 - \rho) / (1 + \rho)$ independent ones. Return that number. Afterwards, try
# it on `wandering[:, 0]`.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 3
@exercise(hint="Wrap the offsets. Then give np.corrcoef offsets[:-1] and offsets[1:].")
def check_worth(answer):
    noise = np.random.default_rng(1).normal(0, 25, 20_000)
    for kept, heading, worth in [(0, 0, 20_000), (0.9, 0, 1053), (0.9, 180, 1053)]:
        drift = signal.lfilter([np.sqrt(1 - kept**2)], [1, -kept], noise)
        found = answer(circular.wrap(heading + drift))
        case = f"20,000 discharges around {heading}°, with ρ = {kept},"
        assert abs(found / worth - 1) < 0.2, f"{case} are worth about {worth}, not {found:.0f}."


# %% tags=["exercise"]
def independent_discharges(directions):
    offsets = ...
    rho = ...
    return len(directions) * (1 - rho) / (1 + rho)


check_worth(independent_discharges)


# %% [markdown]
# ## Summary
#
# - In the one patient whom we can check, IEDs and seizure discharges lean the same way, if the two
#   files share their axes.
# - Other people's IEDs lean that way too, so the match neither shows an echo nor rules one out.
# - A divergence needs a baseline, and a permutation test needs interchangeable events.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def my_median(directions):
    totals = [np.abs(circular.wrap(directions - candidate)).sum() for candidate in directions]
    return directions[np.argmin(totals)]


check_median(my_median)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def bits_saved(p, q):
    from_uniform = np.sum(p * np.log2(p * len(p)))
    from_ieds = np.sum(p * np.log2(p / q))
    return from_uniform - from_ieds


check_saved(bits_saved)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 3
def independent_discharges(directions):
    offsets = circular.wrap(directions - circular.mean(directions))
    rho = np.corrcoef(offsets[:-1], offsets[1:])[0, 1]
    return len(directions) * (1 - rho) / (1 + rho)  # at ρ = 0.9, 300 are worth about 16


check_worth(independent_discharges)
