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
# # Could a lingering wavefront pass for a fixed source?
#
# [Schlafly et al. (2022)](../../docs/references.md#schlafly-2022), "the paper", explain a seizure's
# late waves by a fixed source. They name a rival, as
# [Martinet et al. (2017)](../../docs/references.md#martinet-2017) did before them, and neither
# tests it. Suppose that one small part of the ictal wavefront stays active when the rest has died.
# That part would send out waves from one position, as a fixed source does.
#
# ![The direction of the late waves at two arrays. With a lingering wavefront most seizures lie near the direction of a fixed source, as they do with a true source.](../../figures/rival_directions.png)
#
# *Yes, in the model, if it lingers for long enough. Its late waves then come from the same
# direction as a source's, at both arrays.*
#
# **It assumes** [chapter 6](../06_unified_model.ipynb) and
# [the check without a source](no_source.ipynb).
#
# **It takes** about 15 minutes with the exercise. It runs in about a minute after those two, whose
# simulations it reuses.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = "../.."  # figures go to out/figures
quick = False  # True: 2 seeds, not 24
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu

from seizurewaves import circular
from seizurewaves.compendium.lesson import borrow, exercise, say
from seizurewaves.compendium.run import Run

run = Run("lingering_wavefront", out, quick, jobs, scheduler)
n_seeds = 2 if quick else 24
with_grid, source, simulate_waves, late, LATE_S = borrow(
    "06_unified_model", "with_grid", "source", "simulate_waves", "late", "LATE_S"
)
sourceless, pair, two_tests, draw_late, in_words = borrow(
    "no_source", "sourceless", "pair", "two_tests", "draw_late", "in_words"
)

# %% [markdown]
# ## A wavefront that fades unevenly
#
# We remove the source and change only how inhibition returns. At a time $u$ after its deepest
# collapse, the inhibitory cells' highest firing rate is
#
# $$Q_i^{\max} = 60 - 20\,e^{-u^2 / 2 (k \sigma)^2} \text{ Hz} .$$
#
# The usual recovery takes about $\sigma = 0.5$ s, and the factor $k$ stretches it. In chapter 6,
# $k$ is 1 everywhere. We make it much larger in a 5 mm disc, though only for $u > 0$, so nothing
# there differs until the wavefront arrives. The disc lies where the source was, which is the
# hardest case to tell apart. We know of no measurement of $k$, so the seeds take 50, 100 and 200 in
# turn.


# %%
def lingering(factor):
    front = replace(with_grid.wavefront, linger_mm=source, linger_factor=factor)
    return sourceless.replace(wavefront=front, arrays=pair)


factors = np.resize([50, 100, 200], n_seeds)  # k for each seed
cases = {
    "Fixed source": [with_grid] * n_seeds,
    "No source": [sourceless] * n_seeds,
    "Lingering wavefront": [lingering(factor) for factor in factors.tolist()],
}
groups = {label: run.map(simulate_waves, zip(cases[label], range(n_seeds))) for label in cases}

# %% [markdown]
# We apply the two tests of the check without a source. The main array must record the paper's
# sequence: aligned, reversed, and then from the source. And at the second array the *late* waves,
# those of the last 15 s, must come from the source's position.
#
# > **Predict.** The second array exposes a missing source. Will it expose the lingering wavefront?

# %%
passed = {label: two_tests(group) for label, group in groups.items()}
counts = {label: table.sum() for label, table in passed.items()}
by_factor = passed["Lingering wavefront"].both.groupby(factors)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The late direction of each seizure at the main array and at the second, for a fixed source, no source and a lingering wavefront."
# Draw the late directions
run.save(draw_late(groups), "rival_directions", "model")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result
each = ", ".join(f"{both.sum()} of {len(both)} at k = {k}" for k, both in by_factor)
say(f"""The lingering wavefront passes both tests in {counts["Lingering wavefront"]["both"]} of
    {n_seeds} simulated seizures: {each}. A true source passes in {counts["Fixed source"]["both"]},
    and a wavefront that fades evenly, with no source, in {counts["No source"]["both"]}.""")

# %% [markdown]
# ## Do the waves themselves differ?
#
# Direction shows only that *something* at that position sends out waves. So we try three other
# measures of the main array's late waves: their
# [directionality index](../../docs/glossary.md#directionality-index), their speed and their rate.


# %%
def measure(waves):
    return {
        "Directionality index": circular.directionality_index(waves.direction_deg),
        "Median speed (mm/s)": waves.speed_mm_s.median(),
        "Waves per second": len(waves) / (60 - LATE_S),
    }


true = pd.DataFrame([measure(late(waves["array"])) for waves, _ in groups["Fixed source"]])
rival = pd.DataFrame([measure(late(waves["array"])) for waves, _ in groups["Lingering wavefront"]])

# %% [markdown]
# To score a measure, take one seizure of each kind, and ask how often the measure puts the two in
# its usual order. That is the area under the ROC curve (AUC), which is 50% for a useless measure:
#
# $$\text{AUC} = \max(s,\, 1 - s), \qquad s = \frac{U}{n_a n_b} .$$
#
# The groups have $n_a$ and $n_b$ seizures. $U$, the Mann–Whitney statistic, counts the pairs in
# which the first group's value is the larger, and half of the ties.
#
# With few seizures even a useless measure scores over 50% by luck, and the best of three scores
# more. To see how much, we swap each seed's two seizures at random, and keep the best score.


# %%
def auc(a, b):
    share = mannwhitneyu(a, b).statistic / (len(a) * len(b))
    return 100 * np.maximum(share, 1 - share)


scores = pd.Series(auc(true, rival), true.columns)

rng = np.random.default_rng(0)
both_kinds = np.array([true, rival])
swaps = rng.random((1000, n_seeds, 1)) < 0.5
lucky = [auc(*np.where(swap, both_kinds[::-1], both_kinds)).max() for swap in swaps]
by_luck = np.quantile(lucky, 0.95)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Three panels, one for each measure, with a dot for each seizure: those with a fixed source, and those with a lingering wavefront at each value of k."
# Draw the three measures
kinds = {"Fixed source": true} | {f"Lingering, k = {k}": t for k, t in rival.groupby(factors)}
figure, axes = plt.subplots(1, 3, figsize=(9, 2.8), sharey=True)
for ax, name in zip(axes, true.columns):
    for label, table in kinds.items():
        (dots,) = ax.plot(table[name], [label] * len(table), "ko", alpha=0.3)
    ax.set(xlabel=name, title=f"AUC {scores[name]:.0f}%", ylim=(len(kinds) - 0.5, -0.5))
figure.legend([dots], ["Late waves of one simulated seizure"], loc="outside upper right")
run.save(figure, "rival_measures", "model")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# State the result, and record the finding
say(f"""With the values of k pooled, the best of the three measures tells a lingering wavefront from
    a true source in {scores.max():.0f}% of pairs of seizures. By luck alone, the best of three
    reaches up to {by_luck:.0f}% in 95% of random swaps.""")
run.finding(
    "rival",
    data=f"Cortex model, the wavefront made to linger in the source's place, {n_seeds} runs",
    null=f"Even fading: {in_words(counts['No source'], n_seeds)}. "
    f"Told apart by luck: up to {by_luck:.0f}% of pairs",
    outcome=f"{in_words(counts['Lingering wavefront'], n_seeds)}. One array's late waves tell it "
    f"from a true source in {scores.max():.0f}% of pairs of runs, where luck reaches "
    f"{by_luck:.0f}%. That is the best of three measures, over all lengths of lingering",
)
run.finish(seeds=[0, n_seeds - 1])

# %% [markdown]
# At any one $k$ the two may differ clearly. But in the full run the lingering wavefront's waves are
# faster than the source's at $k = 50$, and slower at larger $k$. Such a measure reflects how
# strongly the waves are driven, and not what drives them, so it is of little use while $k$ is
# unknown.
#
# ## Exercise
#
# Compute the AUC, in per cent, without `mannwhitneyu`. Compare every value in `a` with every value
# in `b`, and count a tie as half. Replace each `...` with your code and run the cell.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of the exercise
@exercise(hint="a[:, None] > b compares all pairs. Either group may be the larger one.")
def check_auc(answer):
    cases = [([3, 4], [1, 2], 100), ([1, 2], [3, 4], 100), ([4, 1], [3, 2], 50)]
    cases += [([2, 2], [2, 2], 50), ([1, 2], [2, 3], 87.5), ([1, 5, 6, 7, 8], [2, 3], 80)]
    for a, b, percent in cases:
        found = answer(np.array(a), np.array(b))
        assert np.isclose(found, percent), f"{a} and {b} have {percent}%, not {found:g}."


# %% tags=["exercise"]
def auc_by_hand(a, b):
    share = ...
    return ...


check_auc(auc_by_hand)


# %% [markdown]
# ## Summary
#
# These statements describe the full run of the model, in one layout.
#
# - A patch of wavefront that lingers gives the paper's sequence in most seizures, and fools a
#   second array too. The paper's explanation is therefore not the only one, as the paper says.
# - While the lingering time is unknown, the consistency, speed and rate of the late waves tell the
#   two apart hardly better than luck.
# - We chose where the wavefront lingers and for how long, and have not shown that a real one does.

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution
def auc_by_hand(a, b):
    share = np.mean(a[:, None] > b) + np.mean(a[:, None] == b) / 2
    return 100 * max(share, 1 - share)


check_auc(auc_by_hand)
