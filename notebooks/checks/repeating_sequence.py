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
# # Do P5's seizures repeat one sequence?
#
# [The paper](../../docs/references.md#schlafly-2022) pools each patient's seizures, because they
# "show similar propagation patterns". We can test that on three seizures of its patient P5.
#
# ![The mean direction against time in three human seizures of patient P5. The three curves follow much the same path.](../../figures/real_repeats.png)
#
# *The answer: yes. The three seizures pass through much the same directions at the same times,
# which a direction that wandered by chance would not do.*
#
# **It assumes** [chapter 5](../05_stable_intervals.ipynb), which introduces these seizures.
#
# **It takes** about 10 minutes to read, and under a minute to run.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = "../.."  # figures go to out/figures
quick = False  # True: fewer repeats
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import matplotlib.pyplot as plt
import numpy as np
from scipy.ndimage import gaussian_filter1d

from seizurewaves import circular, plots, resampling
from seizurewaves.compendium.lesson import borrow, say
from seizurewaves.compendium.run import Run
from seizurewaves.seizure.windows import sliding

run = Run("repeating_sequence", out, quick, jobs, scheduler)
n_trials = 20 if quick else 190  # of the test on unrelated courses
(human_seizures,) = borrow("05_stable_intervals", "human_seizures")

# %% [markdown]
# ## The test
#
# We follow each seizure's 5 s mean direction through time, and call that its *course*. At one
# moment $t$ the three courses give three directions, whose directionality index (DI) is 1 if they
# agree. Their *likeness* $L$ is that DI averaged over all $T$ moments:
#
# $$L = \frac{1}{T} \sum_t \mathrm{DI}\bigl(\theta_1(t), \theta_2(t), \theta_3(t)\bigr) .$$
#
# Seizures that merely favour the same direction are alike too. So for a null we slide each course
# in time at random, wrapping its end round to its start. That keeps its directions and its
# smoothness, and breaks only the shared order.


# %%
def likeness(courses):  # seizure × time
    return np.nanmean(circular.directionality_index(courses, axis=0))


def slide_test(courses, rng):
    null = []
    for slides in rng.integers(courses.shape[1], size=(999, len(courses))):
        slid = [np.roll(course, -slide) for course, slide in zip(courses, slides)]
        null.append(likeness(slid))
    return likeness(courses), np.mean(null), resampling.p_value(likeness(courses), null)


# %% [markdown]
# First the known answer. Could the test pass on nothing? We give it three unrelated synthetic
# courses that wander slowly around one shared direction, many times over.


# %%
def unrelated_courses(seed):
    rng = np.random.default_rng(seed)
    wander = gaussian_filter1d(rng.normal(size=(3, 400)), 10, axis=1)  # smoothed noise
    wander = wander[:, 100:216]  # about a minute, in half seconds
    _, _, p = slide_test(60 * wander / wander.std(), rng)
    return p


p_values = np.array(run.map(unrelated_courses, [(seed,) for seed in range(n_trials)]))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
say(f"""With no shared order planted, the test gives p ≤ 0.05 in {sum(p_values <= 0.05)} of
    {n_trials} synthetic trials. An exact test would do so in one in twenty, on average.""")

# %% [markdown]
# Wrapping puts a seam in each course, so the test is only approximate, and we should not trust a
# p-value just under 0.05.
#
# ## P5's three seizures
#
# We compare them for as long as the shortest lasts, without shifting or turning any of them.

# %%
p5 = {name: waves for name, waves in human_seizures().items() if name.startswith("P5")}
if p5:
    shortest_s = min(waves.time_s.max() for waves in p5.values())
    times = np.arange(0, shortest_s, 0.5)
    courses = np.array([sliding(waves, times).direction_deg for waves in p5.values()])
    alike, by_chance, p_repeat = slide_test(courses, np.random.default_rng(0))

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The mean direction against time in three human seizures of patient P5. The three curves follow much the same path."
# Draw the three courses
if p5:
    figure, ax = plt.subplots(figsize=(8, 2.8))
    for name, course in zip(p5, courses):
        ax.plot(times, circular.wrap(course), ".", label=name)
    plots.angle_axis(ax, "5 s mean direction (°)").legend(loc="center right")
    ax.set(xlabel="Time from the first discharge (s)", title="Three human seizures of patient P5")
    run.save(figure, "real_repeats", "public")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State and record the result
if p5:
    say(f"""Over their first {shortest_s:.0f} s, P5's three seizures have a likeness of {alike:.2f},
        against {by_chance:.2f} when they are slid in time (p = {p_repeat:.3f}).""")
    run.finding(
        "seizures_repeat",
        data="**Human**: 3 seizures of one patient",
        null=f"The same seizures slid in time at random: an agreement of {by_chance:.2f}",
        outcome=f"Over their first {shortest_s:.0f} s, their directions have an agreement of"
        f" {alike:.2f}, where 1 is identical (p = {p_repeat:.3f})",
    )
card = run.finish()

# %% [markdown]
# This supports the paper's pooling, for one patient, whom we tested after we had seen the likeness.
# It does not count sources, since one that moved in the same way each time would repeat too.
