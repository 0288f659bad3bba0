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
# # Do the discharges between seizures echo them?
#
# Between seizures, an epileptic cortex fires brief *interictal epileptiform discharges* (IEDs),
# hundreds for every seizure. Smith et al. (2022) found that IEDs are traveling waves too, that they
# run both ways along one axis, and that this is the axis of the seizure's own waves. If so, the
# source of seizures might be found without waiting for one.
#
# **You will learn** to detect IEDs in long recordings, and to test whether directions have one
# mode, two or none.
#
# **It assumes** the primer, and notebook 03 for the wavefront.
#
# **It cannot rerun** the paper's detection or its comparison with seizures, because those
# recordings are not public. The IED *directions* of four participants are, and we use them; their
# numbers are this paper's, not those of notebook 02. Everything else here is synthetic.

# %% tags=["parameters"]
out = "../.."
quick = False  # True: 8 minutes of recording, not 60
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pingouin as pg
import seaborn as sns
from pycircstat2.hypothesis import watson_williams_test
from scipy import stats
from statsmodels.stats.proportion import proportions_ztest

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.companions.directions import divergence, hermans_rasson
from seizurewaves.companions.interictal import recruitment
from seizurewaves.compendium.run import Run
from seizurewaves.compendium.truth import ied_scores
from seizurewaves.datasets import plans, synthetic
from seizurewaves.datasets.examples import ied_directions
from seizurewaves.datasets.interictal import interictal_recording
from seizurewaves.resampling import cluster_test
from seizurewaves.waves.lad import fit_lad

run = Run("interictal_waves", out, quick, jobs, scheduler)
GREEN, MODES = plots.COLORS["ied"], {"main": "#e08214", "other": "#8073ac"}

# %% [markdown]
# ## Four real participants

# %%
try:
    real = {name: ied_directions(name) for name in ["P1", "P2", "P4", "P5"]}
except ConnectionError as error:
    real = {}
    print("Skipped: the real directions could not be had.", error)

# %% [markdown]
# Two questions can be asked of each. **Is there any preferred direction?** The usual Rayleigh test
# looks at the length of the mean vector, and two opposite modes cancel in it. The *Hermans–Rasson
# test* looks at all pairs of angles, and is large when they tend to be alike or opposite.
#
# **Are there two?** We fit a mixture of two *von Mises* distributions, the circle's bell curves.
# Two always fit better than one, so the paper uses a stricter *bimodality index*. Kuiper's $V$ is
# the misfit between data and a curve, and
#
# $$\text{index} = V_\text{all events, one curve} - \max_h V_{\text{events of component } h,\ \text{its curve}} .$$
#
# It is positive only if *each* half is more like a bell than the whole.


# %%
def draw_mixture(ax, directions, fit):
    plots.polar_histogram(ax, directions, GREEN, bins=18)
    grid = np.linspace(-np.pi, np.pi, 200)
    for color, weight, mean, kappa in zip(
        MODES.values(), fit.weights, fit.means_deg, fit.concentrations
    ):
        ax.plot(
            grid,
            weight * stats.vonmises.pdf(grid, kappa, np.radians(mean)) * 2 * np.pi / 18,
            color=color,
        )
    return ax


# %% [markdown]
# Now we fit each participant's real directions.

# %%
fits = {name: sw.bimodality(directions) for name, directions in real.items()}
table = pd.DataFrame(index=list(real))
if real:
    figure, axes = plt.subplots(1, 4, figsize=(10, 2.9), subplot_kw={"polar": True})
    for ax, (name, fit) in zip(axes, fits.items()):
        draw_mixture(ax, real[name], fit).set_title(f"{name}: index {fit.index:+.2f}")
        row = {
            "events": len(real[name]),
            "uniformity p": hermans_rasson(real[name])[1],
            "bimodal": float(fit.is_bimodal),
        }
        row |= {
            "main weight": fit.weights[0],
            "separation (°)": abs(circular.wrap(np.diff(fit.means_deg))[0]),
        }
        table.loc[name, list(row)] = list(row.values())
    run.save(figure, "smith_real_directions")
table.round(3)

# %% [markdown]
# These are four panels of the paper's Figure 2A, with the fitted components drawn over them. The
# paper calls P1, P4 and P5 bimodal, and P2 not. A p-value of 0.001 is the smallest that 999 random
# draws can give.
#
# ## Finding IEDs
#
# Now a synthetic hour, in which we know every event. Its IEDs mostly run against the wavefront of a
# synthetic seizure that we will meet below. It also holds four kinds of artifact: a *jolt* moves
# every channel far, a *tap* moves them all as far as an IED would, a *pop* hits a few, and *muscle*
# is a burst of noise on all.

# %%
plan = plans.plan_patient("S", 1, "wavefront", "front", seed=0)[0]
recording, planted = interictal_recording(8 if quick else 60, plan.front_direction_deg + 180)
examples = planted.drop_duplicates("kind")
figure, axes = plt.subplots(1, len(examples), figsize=(11, 2.3))
for ax, event in zip(axes, examples.itertuples()):
    clip = recording.between(event.time_s - 0.15, event.time_s + 0.3)
    ax.plot(
        1000 * (clip.times - event.time_s),
        clip.lfp,
        color=GREEN if event.kind == "ied" else "0.5",
        lw=0.3,
    )
    ax.set(title=event.kind, xlabel="Time (ms)")
axes[0].set_ylabel("Voltage (µV)")
run.save(figure, "smith_events", "synthetic")

# %% [markdown]
# An IED is sharp, so it is rich in 20–40 Hz. The detector marks peaks in that band above 8 SDs, and
# wants them on ten electrodes within 250 ms, which rules out the *pop*. It wants the voltage minima
# to fall within a common 50 ms, which rules out *muscle*, and an amplitude like that of other
# events, which rules out the *jolt*. A *tap* passes all three. The work is done a minute at a time,
# so days of data need no more memory than an hour.
#
# Each IED's minima are then fitted with a plane by *least absolute deviation*, which minimises
# $\sum |T - T_0 - g \cdot x|$ and so, like a median, ignores strays. Shuffling the positions tests
# it. The same fit can use the times of multiunit firing in place of voltage.

# %%
shuffles = 99 if quick else 999
ieds = sw.detect_ieds(recording, shuffles=shuffles)
by_firing = sw.detect_ieds(recording, shuffles=shuffles, multiunit=True)
pd.DataFrame(
    {"voltage minima": ied_scores(ieds, planted), "multiunit times": ied_scores(by_firing, planted)}
).round(1)

# %% [markdown]
# ## Recruited or penumbral?
#
# The paper sorts seizures by what happens under the array. Tissue is *recruited* if a wavefront
# crosses it and its firing then locks to the phase of the LFP. Without a wavefront it is
# *penumbral*: it receives the seizure's waves but does not join in. Only a recruited seizure has a
# wavefront direction to compare with. We plant one of each. Firing follows the discharges in both,
# so it is the wavefront that must tell them apart.

# %%
seizure = synthetic.seizure_recording(plan)
bystander = synthetic.seizure_recording(plans.plan_patient("S", 1, "fixed", "none", seed=1)[0])
kinds = pd.DataFrame(
    {"planted with a wavefront": recruitment(seizure), "planted without": recruitment(bystander)}
)
kinds.T.infer_objects().round(3)

# %% [markdown]
# ## IEDs against the seizure
#
# We measure both sets of directions from the wavefront's. Their likeness is put as a
# *Kullback–Leibler divergence*, $\sum_b p_b \log_2 (p_b / q_b)$ over 18 bins: the extra bits needed
# to describe a seizure discharge's direction ($p$) with a code built for IEDs ($q$). The paper
# reports 0.66 ± 0.56 bits. Half a count is added to every bin, since an empty one would make the
# sum infinite.

# %%
front_deg = kinds.iloc[:, 0].wavefront_deg
discharges = sw.max_descent(seizure.between(0, seizure.duration), min_gap=0.1)
groups = {}
for name, waves in {"IEDs": ieds, "seizure discharges": discharges}.items():
    waves = waves[waves.is_wave].assign(
        direction_deg=lambda w: circular.wrap(w.direction_deg - front_deg)
    )
    fit = sw.bimodality(waves.direction_deg)
    groups[name] = (
        waves.assign(mode=np.where(fit.posterior >= 0.5, "main", "other"), events=name),
        fit,
    )

figure, axes = plt.subplots(1, 2, figsize=(7, 3.3), subplot_kw={"polar": True})
for ax, (name, (waves, fit)) in zip(axes, groups.items()):
    draw_mixture(ax, waves.direction_deg, fit).set_title(f"{name}: index {fit.index:+.2f}")
    ax.axvline(0, color="#2b7bba", linewidth=2)
run.save(figure, "smith_against_seizure", "synthetic")
between, during = (waves for waves, _ in groups.values())
print(
    f"Divergence from the IEDs: {divergence(during.direction_deg, between.direction_deg):.2f} bits"
)
print(f"From uniform directions: {divergence(during.direction_deg, np.arange(0.5, 360)):.2f} bits")

# %% [markdown]
# The blue line is the wavefront's direction, as in the paper's Figure 4. We planted the
# resemblance, so this shows only that the measures find one when it exists.
#
# ## Are the two modes different events?
#
# If the opposite modes were separate populations of IEDs, their waveforms or firing might differ.
# Testing every millisecond would find something by chance. A *cluster permutation test* allows for
# that: it takes the largest run of neighbouring differences, and asks how often shuffled labels
# give as large a one. We planted different speeds and the same waveform.

# %%
clips = [recording.between(time - 0.2, time + 0.3) for time in between.time_s]
edges = np.arange(-0.2, 0.301, 0.01)
curves = {
    "Voltage (µV)": np.array([clip.lfp[:249].mean(axis=1) for clip in clips]),
    "Firing (Hz per electrode)": np.array(
        [
            np.histogram(np.concatenate(c.spikes) - t, edges)[0] / 0.96
            for c, t in zip(clips, between.time_s)
        ]
    ),
}
main = (between["mode"] == "main").to_numpy()

# %% [markdown]
# `curves` holds one row per discharge, from 0.2 s before it to 0.3 s after. We average the rows of
# each mode.

# %%
figure, axes = plt.subplots(1, 3, figsize=(11, 3))
for ax, (name, values) in zip(axes, curves.items()):
    for rows, color in zip([main, ~main], MODES.values()):
        ax.plot(np.linspace(-200, 300, values.shape[1]), values[rows].mean(axis=0), color=color)
    ax.set(
        xlabel="Time (ms)",
        ylabel=name,
        title=f"Cluster test: p = {cluster_test(values[main], values[~main]):.3f}",
    )
sns.boxplot(
    pd.concat([between, during], ignore_index=True),
    x="events",
    y="speed_mm_s",
    hue="mode",
    palette=MODES,
    showfliers=False,
    ax=axes[2],
)
axes[2].set(xlabel="", ylabel="Speed (mm/s)")
run.save(figure, "smith_modes", "synthetic")

# %% [markdown]
# This is the paper's Figure 5C–E. One caution: we average the waveform over the array, and a slower
# wave smears that average more. A difference in *speed* alone can therefore show up as a difference
# in waveform or firing.
#
# The remaining comparisons are speeds between modes (Mann–Whitney), and the main mode's share (a
# test of proportions) and direction (Watson–Williams) between IEDs and seizure discharges. We
# planted different speeds only for the IEDs. The shares were planted separately and need not match,
# and with hundreds of events even a few degrees, such as a curved front adds, can be significant.

# %%
modes = [waves[waves["mode"] == "main"] for waves in (between, during)]
tests = {
    f"speed differs between modes, {name}": pg.mwu(
        *(part.speed_mm_s for _, part in waves.groupby("mode"))
    ).p_val.item()
    for name, (waves, _) in groups.items()
}
shares = " and ".join(
    f"{len(mode) / len(waves):.0%}" for mode, waves in zip(modes, (between, during))
)
tests[f"main mode's share differs ({shares})"] = proportions_ztest(
    list(map(len, modes)), [len(between), len(during)]
)[1]
tests["main mode's direction differs"] = watson_williams_test(
    [np.radians(mode.direction_deg.to_numpy()) for mode in modes]
).pval
pd.Series(tests, name="p").map("{:.2g}".format).to_frame()

# %% [markdown]
# ## Do our tests keep their promise?
#
# Three of these tests were written for this compendium. Given data with no effect, each should
# reject 5% of the time.


# %%
def false_alarms(trials):
    rng, xy = np.random.default_rng(2**20), np.argwhere(np.ones((8, 8))) * 0.4
    walks = rng.normal(size=(trials, 40, 30)).cumsum(axis=2)
    p_values = {
        "Hermans–Rasson": [
            hermans_rasson(rng.uniform(0, 360, 50), draws=99, seed=k)[1] for k in range(trials)
        ],
        "cluster permutation": [cluster_test(w[:25], w[25:], 99, k) for k, w in enumerate(walks)],
        "plane fit with shuffles": fit_lad(
            [(np.arange(64), rng.normal(size=64)) for _ in range(trials)], xy, 10, 99, 0
        ).p_value,
    }
    return (
        (100 * (pd.DataFrame(p_values) <= 0.05).mean()).rename(f"% of {trials} rejected").to_frame()
    )


run.map(false_alarms, [(100 if quick else 2000,)])[0]

# %% [markdown]
# ## Against the paper

# %%
for name, row in table.iterrows():
    run.score({f"ied_waves_{name}": row.events, f"ied_bimodal_{name}": row.bimodal})
if real:
    run.score({"ied_separation": table["separation (°)"][table.bimodal == 1].mean()})
run.finish(seed=0, shuffles=shuffles)

# %% [markdown]
# ## What this cannot show
#
# Our synthetic IEDs are clean and all alike, so the detection rates are a best case. The real
# directions come without their seizures, so the paper's central claim, that IEDs echo them, is not
# tested here.
#
# ## Exercises
#
# **1.** Make two equal and opposite modes. What do the Rayleigh and Hermans–Rasson tests say?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
opposite = np.random.default_rng(0).vonmises(0, 5, 100) + np.pi * (np.arange(100) % 2)
print(f"Rayleigh p = {pg.circ_rayleigh(circular.wrap(np.degrees(opposite)) * np.pi / 180)[1]:.2f}")
print(f"Hermans–Rasson p = {hermans_rasson(np.degrees(opposite))[1]:.3f}")

# %% [markdown]
# **2.** How far apart must two modes of SD 25° be for the index to turn positive?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
spread = np.random.default_rng(0).normal(0, 25, 600)
for gap in (0, 45, 90, 135, 180):
    print(
        f"{gap:>3}° apart: index {sw.bimodality(spread + gap * (np.arange(600) % 3 == 0)).index:+.2f}"
    )

# %% [markdown]
# ## Summary
#
# - IEDs are found by their sharpness on many electrodes at once, and measured like any other wave.
# - Opposite modes defeat tests that rest on the mean vector.
# - The index calls directions bimodal only if each component fits better than the whole.
