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
# # How often is a count right?
#
# [The paper](../../docs/references.md#schlafly-2022) counts stable intervals. Only in synthetic
# seizures do we know how many there should be.
#
# ![Bars of how many synthetic seizures have too few, the right number or too many intervals, by four ways of counting and at each difficulty.](../../figures/counting_errors.synthetic.png)
#
# *The answer: on clean signals, nearly always. On realistic ones, max-descent usually finds too
# many intervals, and group delay is right more often. Where our count of distinct directions is
# wrong, it is too low.*
#
# **It assumes** [chapter 5](../05_stable_intervals.ipynb), which defines stable intervals, epochs
# and distinct directions.
#
# **It takes** about 10 minutes to read, and a few minutes to run.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
dataset = "synthetic"  # or "osf", a manifest, a BIDS root or a folder of MAT files
out = "../.."  # figures go to out/figures
quick = False  # True: fewer repeats
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display

from seizurewaves import plots
from seizurewaves.compendium import truth
from seizurewaves.compendium.lesson import borrow, say
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.examples import seizure_directions

run = Run("counting_errors", out, quick, jobs, scheduler)
count, waves_of = borrow("05_stable_intervals", "count", "waves_of")

# %% [markdown]
# ## Against the planted truth
#
# We count in every synthetic seizure. We also take each patient's first seizure from easy
# (difficulty 0) to realistic (1), with the same planted directions throughout. Epochs and distinct
# directions are counted from max-descent's waves.

# %% tags=["reads-input"]
cohort = run.cohort(dataset)
print(cohort)


# %%
def accuracy(seizures):
    found = truth.interval_counts(seizures).rename(columns=plots.LABELS).add_suffix(" intervals")
    tested = run.map(count, [(waves_of(seizure, "max_descent"),) for seizure in seizures])
    found["epochs"] = [row["epochs"] for row in tested]
    found["distinct directions"] = [row["directions"] for row in tested]
    excess = found.drop(columns="planted intervals").sub(found["planted intervals"], axis=0)
    kinds = {"too few": excess < 0, "right": excess == 0, "too many": excess > 0}
    return pd.DataFrame({kind: seizures.sum() for kind, seizures in kinds.items()})


if levels := truth.by_difficulty(cohort.seizures, run.workers, quick):
    groups = {f"Difficulty {k:g}": levels[k] for k in levels} | {"Whole cohort": cohort.seizures}
    tables = {name: accuracy(group) for name, group in groups.items()}
else:
    print("Skipped: nothing was planted in this dataset.")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Bars of how many synthetic seizures have too few, the right number or too many intervals, by four ways of counting and at each difficulty."
# Draw how often each count is right, and state the result
if levels:
    figure, axes = plt.subplots(1, len(tables), figsize=(11, 2.8), sharey=True)
    for ax, (name, table) in zip(axes, tables.items()):
        table[::-1].plot.barh(
            ax=ax, stacked=True, color=["#8c6bb1", "0.8", "#e69f00"], legend=False
        )
        ax.set(title=name, xlabel="Seizures")
        ax.locator_params(axis="x", integer=True)
    title = "The count, against the planted one"
    figure.legend(
        axes[0].containers, table.columns, loc="outside upper right", ncols=3, title=title
    )
    run.save(figure, "counting_errors")
    plt.show()
    sentences = [
        f"The count of {name} is right in {right}, too high in {many} and too low in {few}."
        for name, (few, right, many) in tables["Whole cohort"].iterrows()
    ]
    say(f"The whole cohort has {len(cohort.seizures)} synthetic seizures. {' '.join(sentences)}")

# %% [markdown]
# Scatter cuts max-descent's intervals apart, and group delay averages much of it away. Distinct
# directions need a step between them, and at the patients' scatter
# [the benchmark](../../docs/benchmarks.md#epochs) finds both of two true steps only about half the
# time. Two planted directions within 45° of each other also count as one. So a low count of
# directions does not show that there are few sources.
#
# ## Six estimators on the same human seizures
#
# The five human seizures have no known answer, but their files give each direction by six
# estimators. A count that can be trusted should not depend on which we take.

# %%
try:
    estimates = seizure_directions().query("is_wave").groupby(["seizure", "method"])
except ConnectionError as error:
    estimates = None
    print("The five human seizures are skipped.", error)
else:
    each = pd.DataFrame(run.map(count, [(w,) for _, w in estimates]), estimates.size().index)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Give the least and the most of each count, state the result and record the run
if estimates is not None:
    counts = each[["found", "epochs", "directions"]].rename(columns={"found": "intervals"})
    display(counts.groupby("seizure").agg(["min", "max"]).rename_axis("Human"))
    agree = np.sum((counts >= 3).groupby("seizure").nunique() == 1, axis=0)
    p5 = counts.loc[["P5 s1", "P5 s2", "P5 s3"]]
    say(f"""In P5's seizures the six estimators give {p5.intervals.min()} to {p5.intervals.max()}
        stable intervals, and {p5.directions.min()} to {p5.directions.max()} distinct directions.
        They all agree on whether there are three or more intervals in {agree.intervals} of the 5
        seizures, and on whether there are three or more directions in {agree.directions}.""")
card = run.finish()

# %% [markdown]
# So both counts depend on the estimator, although all six are fitted to the same discharges.
