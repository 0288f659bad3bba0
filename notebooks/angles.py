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
# # Angles as data: what is the average of 170° and −170°?
#
# Nearly every result in this book is a direction. Directions lie on a circle, which has no ends,
# and so the ordinary mean and standard deviation go badly wrong on them.
#
# ![Left: twelve directions near 180 degrees on a number line, split between its two ends, with their ordinary mean in the empty middle. Right: the same directions on a circle, with their mean arrow pointing at them.](../figures/angles_mean.synthetic.png)
#
# *It is 180°, not 0°. Treat each direction as an arrow, and average the arrows. The result's angle
# is the mean, and its length says how well the directions agree. The data are made up.*
#
# **You will learn** to subtract and average directions, to measure their agreement, and to judge
# how much agreement chance alone would give.
#
# **It assumes** sine, cosine and a little NumPy.
#
# **It takes** about 25 minutes with the exercises, and runs in seconds.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = ".."  # figures go to out/figures
quick = False

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from seizurewaves import circular, plots
from seizurewaves.compendium.lesson import exercise, play
from seizurewaves.compendium.run import Run

run = Run("angles", out, quick)
rng = np.random.default_rng(0)

# %% [markdown]
# ## Subtracting
#
# We count degrees counter-clockwise from the x axis, and keep them between −180° and 180°. So 170°
# and −170° both point nearly to the left, one a little up and one a little down.
#
# > **Predict.** How far must you turn to get from 170° to −170°?
#
# Plain subtraction goes the long way round. To *wrap* an angle is to add or remove whole turns
# until it lies between −180° and 180°.

# %%
difference = -170 - 170
print(f"Subtracted: {difference}°. Wrapped: {circular.wrap(difference):.0f}°.")

# %% [markdown]
# It is a turn of 20°, counter-clockwise. Wrap every difference of directions.
#
# ## Averaging
#
# Here are twelve made-up waves, all heading roughly left.

# %%
directions = np.array([150, 158, 165, 170, 174, 179, -178, -173, -168, -160, -155, -148])
print(f"Ordinary mean: {directions.mean():.0f}°")

# %% [markdown]
# That points to the right, where no wave went. The cure is to think of each direction $\theta_k$ as
# an arrow of length one, which reaches $\cos\theta_k$ along x and $\sin\theta_k$ along y. Arrows
# can be averaged. With $N$ of them:
#
# $$\bar{x} = \frac{1}{N}\sum_k \cos\theta_k , \qquad \bar{y} = \frac{1}{N}\sum_k \sin\theta_k .$$
#
# The angle of the average arrow $(\bar{x}, \bar{y})$ is the
# [mean direction](../docs/glossary.md#mean-direction). Its length, $\sqrt{\bar{x}^2 + \bar{y}^2}$,
# is the [directionality index](../docs/glossary.md#directionality-index), or DI. If all the arrows
# agree, DI is 1. If they pull against each other, it falls towards 0.

# %%
radians = np.radians(directions)  # NumPy's sine and cosine want radians
x, y = np.cos(radians).mean(), np.sin(radians).mean()

print(f"Mean direction: {np.degrees(np.arctan2(y, x)):.0f}°")
print(f"DI: {np.hypot(x, y):.2f}")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: twelve directions on a number line, split between its two ends, with their ordinary mean in the middle. Right: the same directions on a circle, with their mean arrow."
# Draw the directions on a line and on a circle
figure, axes = plt.subplot_mosaic(
    "lc", figsize=(8, 3), width_ratios=[1.7, 1], per_subplot_kw={"c": {"polar": True}}
)
line, color = axes["l"], plots.COLORS["group_delay"]
line.plot(directions, 0 * directions, "o", color=color, alpha=0.6, markeredgewidth=0)
line.plot(directions.mean(), 0, "kx", markersize=9)
line.text(directions.mean(), 0.1, "ordinary mean", ha="center")
line.set(xticks=range(-180, 181, 90), yticks=[], ylim=(-0.2, 1), xlabel="Direction (°)")
line.set_title("On a line, they fall apart")
line.spines["left"].set_visible(False)
plots.compass(axes["c"], directions, color).set_title("On a circle, with their mean arrow")
run.save(figure, "angles_mean", "synthetic")

# %% [markdown]
# From here on, `circular.mean` and `circular.directionality_index` do those sums for us. Later
# chapters write the arrow $(\cos\theta, \sin\theta)$ as one complex number, $e^{i\theta}$, so that
# DI is $\left|\frac{1}{N}\sum_k e^{i\theta_k}\right|$. It is the same sum in fewer symbols.
#
# ## What DI can and cannot see
#
# The toy draws directions from a
# [von Mises distribution](../docs/glossary.md#von-mises-distribution), the circle's bell curve. Its
# density at $\theta$ is proportional to $e^{\kappa \cos(\theta - \mu)}$, where $\mu$ is the mean
# direction and the *concentration* $\kappa$ sets how tightly the directions gather round it. At
# $\kappa = 0$ they are spread evenly.
#
# > **Predict.** Three quarters of the waves go one way, and a quarter exactly the opposite way. Is
# > their DI nearer to 0.25, 0.5 or 0.75?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: a cloud of directions and its mean arrow
def cloud(percent_reversed=0, kappa=20, n=40):
    """Directions as dots on a circle, with their mean as an arrow whose length is the DI."""
    angles = np.degrees(np.random.default_rng(1).vonmises(np.radians(45), kappa, n))
    angles[: round(n * percent_reversed / 100)] += 180
    figure, ax = plt.subplots(figsize=(4, 3.7), subplot_kw={"polar": True})
    index = circular.directionality_index(angles)
    plots.compass(ax, angles, color).set_title(f"Mean {circular.mean(angles):.0f}°, DI {index:.2f}")
    return plots.stamp(figure, "synthetic data")


play(cloud, percent_reversed=range(0, 101, 5), kappa=[0, 0.5, 1, 2, 5, 20, 100], n=[4, 10, 40, 200])

# %% [markdown]
# At 25% it is 0.5: each reversed wave cancels one of the others. At 50% the two bundles cancel
# altogether. DI is near 0, and the mean direction means nothing, although the waves are highly
# ordered. So a low DI says "no *single* direction", not "no pattern". A seizure whose waves reverse
# is just such a case. Always plot the directions too.
#
# ## Agreement by chance
#
# Now for the question that this book asks of everything: what would we get if there were nothing
# there? Data made to answer it are called a [null](../docs/glossary.md#null). Here the null is
# directions drawn evenly from the whole circle.
#
# > **Predict.** Five waves have a DI of 0.6. Is that good evidence that they share a direction?


# %%
def index_by_chance(n_waves):
    random_directions = rng.uniform(-180, 180, (10_000, n_waves))  # 10,000 tries
    return circular.directionality_index(random_directions, axis=1)


chance = pd.DataFrame({n: index_by_chance(n) for n in (2, 5, 10, 30, 100)})
table = pd.DataFrame({"Mean DI": chance.mean(), "Exceeded in 5%": chance.quantile(0.95)})
table.rename_axis("Waves").round(2)

# %% [markdown]
# It is not: five random arrows often do as well. The DI of pure noise is not 0, but about
# $0.89/\sqrt{N}$. So never compare two DIs that come from very different numbers of waves.
#
# The [Rayleigh test](../docs/glossary.md#rayleigh-test) turns this into a p-value, the chance that
# $N$ random directions would reach the DI that you saw. For ten or more it is close to
#
# $$p = e^{-N \cdot \mathrm{DI}^2} .$$
#
# A fair test gives p < 0.05 for 5% of nulls. We can check that.


# %%
def rayleigh_p(directions_deg):
    n = len(directions_deg)
    return np.exp(-n * circular.directionality_index(directions_deg) ** 2)


nulls = rng.uniform(-180, 180, (2000, 30))
p = np.array([rayleigh_p(null) for null in nulls])
print(f"False alarms: {np.mean(p < 0.05):.1%}")

# %% [markdown]
# So far so good. But the test assumes that each direction is a separate piece of evidence. In a
# seizure, neighbouring measurements often share their data. We mimic that by counting each random
# direction five times.

# %%
repeated = np.repeat(nulls, 5, axis=1)
p = np.array([rayleigh_p(null) for null in repeated])
print(f"False alarms: {np.mean(p < 0.05):.1%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Record the run
run.finish(seed=0)

# %% [markdown]
# There is still nothing there, and yet the test now finds something about half the time. Several
# later chapters meet this trap, and escape it by building a null that has the same dependence as
# the data.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** Two methods each give a direction for the same waves. Return the median size of their
# disagreement, in degrees.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="175° and −175° are 10° apart, whichever comes first.")
def check_disagreement(answer):
    found = answer(np.array([175, -175, 0, -179, 90]), np.array([-175, 165, 30, 141, 140]))
    assert np.isclose(found, 30), f"These are 10°, 20°, 30°, 40° and 50° apart; you gave {found}."


# %% tags=["exercise"]
def disagreement(first_deg, second_deg):
    return ...


check_disagreement(disagreement)


# %% [markdown]
# **2.** DI is blind to waves that go back and forth along one line. Write an index that is near 1
# for those too, and still near 0 for scattered directions.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="Double 30° and double −150°, and wrap both. What do you notice?")
def check_axis(answer):
    for angles in ([30, -150] * 10, [90, -90] * 10, [0, 180] * 10, [-70] * 20):
        assert answer(np.array(angles)) > 0.95, f"{angles[:2]} lie on one line: expect about 1."
    assert answer(np.arange(-180, 180, 10)) < 0.1, "Evenly spread directions should give about 0."


# %% tags=["exercise"]
def axis_index(directions_deg):
    return circular.directionality_index(...)


check_axis(axis_index)


# %% [markdown]
# ## Summary
#
# - Wrap differences, and average arrows.
# - DI is the length of the mean arrow. Opposite directions cancel in it, and a few random ones
#   score high.
# - A p-value is only as good as its null.
#
# Next, [the primer](00_primer.ipynb) gets a direction out of real voltages.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def disagreement(first_deg, second_deg):
    return np.median(np.abs(circular.wrap(first_deg - second_deg)))


check_disagreement(disagreement)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def axis_index(directions_deg):
    return circular.directionality_index(2 * directions_deg)  # opposites coincide once doubled


check_axis(axis_index)
