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
# # Traveling waves in your recording

# %% [markdown] tags=["not-in-report"]
# Does anything travel in your recording, and how far can you trust its direction? This notebook is
# the report that `seizurewaves analyze` writes. To work in it yourself, unfold the settings, set
# `file` and run every cell. Without a file it shows the human clip of the primer.
#
# ![Left: an arrow at each electrode for the direction of travel there. Right: the direction of each discharge against time, with a line and a band for each epoch.](../figures/report_answer.png)
#
# *The report's answer for the human clip: where the waves head at each electrode, and whether that
# changes. It comes with a test of whether anything travels at all.*
#
# **You will learn** what to check before you trust a direction from your own data.
#
# **It assumes** [the primer](00_primer.ipynb), and [Is it a wave at all?](wave_patterns.ipynb),
# which builds the test.
#
# **It takes** about 20 minutes with the exercises, and runs in seconds on the clip.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings: your file, and what it does not say of itself
file = None  # path of the recording
layout = None  # a file, or such as "8x8:10", if the recording has no positions
array = None  # the name of one, if the file has several
onset = None  # seconds from the start of the file
end = None
fs = None  # sampling rate in Hz, if the file has none
shuffles = 199
seed = 0
results = None  # folder for waves.csv, flow.csv and summary.json
out = ".."  # the example's first figure goes to out/figures
quick = False

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import HTML, Markdown, display

import seizurewaves as sw
from seizurewaves import plots
from seizurewaves.compendium.results import write_results
from seizurewaves.datasets.examples import example_seizure
from seizurewaves.filters import bandpass
from seizurewaves.waves import geometry
from seizurewaves.waves.max_descent import search_windows
from seizurewaves.waves.summary import default_parameters, summarize

plots.use_style()
# Figures are laid out already, so they need not be drawn a second time to be cropped.
# %config InlineBackend.print_figure_kwargs = {"bbox_inches": None}

# %% jupyter={"source_hidden": true} tags=["hide-input", "not-in-report"]
# Set-up of the lesson, which the report leaves out
from seizurewaves.compendium.lesson import exercise, play
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.clip import utah_positions

# %% [markdown] tags=["not-in-report"]
# ## Before you start: the layout
#
# The voltages give only *times*. A direction and a speed come from the
# [plane fit](../docs/glossary.md#plane-fit) $T = T_0 + g \cdot r$, where $T$ is an electrode's
# [arrival time](../docs/glossary.md#arrival-time), $r$ its position and $g$ the gradient. The
# positions are whatever you say they are. Here is a [synthetic](../docs/glossary.md#synthetic-data)
# wave that heads for 30° at 200 mm/s, and some ways of getting its layout wrong.

# %% tags=["not-in-report"]
grid = utah_positions()
heading = np.array([np.cos(np.radians(30)), np.sin(np.radians(30))])
toy_arrival = grid @ heading / 200

layouts = {
    "none": grid,
    "mirrored": grid * [-1, 1],
    "x and y swapped": grid[:, ::-1],
    "pitch doubled": 2 * grid,
    "channels jumbled": np.random.default_rng(0).permutation(grid),
}

# %% [markdown] tags=["not-in-report"]
# > **Predict.** Which of these mistakes will the fit's p-value notice?


# %% jupyter={"source_hidden": true} tags=["hide-input", "not-in-report"]
# The toy: one wave, fitted on a wrong layout
def wrong_layout(mistake="none", noise_ms=1):
    """The same arrival times laid out on a wrong layout, with the wave that is then fitted."""
    times = toy_arrival + np.random.default_rng(1).normal(0, noise_ms / 1000, len(grid))
    fit = sw.fit_plane(times[None], layouts[mistake], cluster=False).iloc[0]
    found = f"{fit.direction_deg:.0f}°, {fit.speed_mm_s:.0f} mm/s" if fit.is_wave else "No wave"
    figure, ax = plt.subplots(figsize=(4.6, 3.6))
    plots.arrival_map(ax, layouts[mistake], times, fit.direction_deg)
    ax.set_title(f"{found}; p = {fit.p_value:.1g}")
    return plots.stamp(figure, "synthetic data")


play(wrong_layout, mistake=layouts, noise_ms=[1, 2, 5, 10])

# %% [markdown] tags=["not-in-report"]
# Only the jumble, and not even that for certain: its p-value is a matter of luck, and one jumble in
# twenty passes. The other mistakes fit exactly as well as the truth, and give a confident wrong
# direction or speed. No statistic can replace a look at your own notes.
#
# ## Reading and measuring
#
# `sw.read` opens the file. `sw.analyze` leaves out bad channels, runs
# [max-descent](../docs/glossary.md#max-descent) and [group delay](../docs/glossary.md#group-delay)
# with the [shuffle test](../docs/glossary.md#shuffle-test), and gives the verdict on whether
# anything travels. The rest of this page, down to the exercises, is the report on what they found.
#
# > **Predict.** Say what you expect of your recording before you read the answer: a direction, and
# > a speed in mm/s. A speed ten times off usually means a wrong [pitch](../docs/glossary.md#pitch)
# > or sampling rate.

# %% tags=["reads-input"]
options = {"layout": layout, "array": array, "fs": fs, "onset": onset, "end": end}
recording = sw.read(file, **options) if file else example_seizure()
report = sw.analyze(recording, shuffles=shuffles, seed=seed)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Name the results, and prepare the labels for a recording in which nothing travels
screened, dropped, waves, doubts = report.screened, report.dropped, report.waves, report.warnings
answer, epochs, flow, good = report.verdict, report.epochs, report.flow, screened.good
discharges = waves[waves.method == "max_descent"]
xy = geometry.flatten(recording.positions)
NO_EVIDENCE = "not evidence of a wave"


def label(figure, directions=False):
    marks = ["synthetic data"] if recording.synthetic else []
    if directions and not answer.is_traveling:
        marks.append(NO_EVIDENCE)
    plots.stamp(figure, "; ".join(marks))


def caveat():
    if not answer.is_traveling:
        display(Markdown(f"> No travel was shown, so what follows is **{NO_EVIDENCE}**."))


# %% [markdown]
# ## The answer


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Put the verdict and the epochs into words
def in_words(epoch):
    text = f"- From {epoch.start_s:.1f} to {epoch.end_s:.1f} s: "
    if epoch.pattern == "none":
        return text + "no travel is shown in this part by itself."
    if epoch.pattern in ("source", "sink", "rotating"):
        return text + f"{epoch.pattern} pattern, at about {epoch.speed_mm_s:.0f} mm/s."
    if np.isnan(epoch.ci_low_deg):
        return text + "too few or too scattered discharges for a direction."
    text += f"discharges head {epoch.direction_deg:.0f}° "
    text += f"(95% interval {epoch.ci_low_deg:.0f}° to {epoch.ci_high_deg:.0f}°)"
    if epoch.pattern == "not tested":
        return text + "; too short to test for travel."
    shape = "as a plane" if epoch.pattern == "plane" else "on average, in a complex pattern"
    return text + f" {shape}, at about {epoch.speed_mm_s:.0f} mm/s."


lines = ["**This recording is SYNTHETIC.**"] if recording.synthetic else []
lines += [f"**{answer}**", "This is for {:.1f} to {:.1f} s.".format(*answer.span_s)]
if not answer.is_traveling:
    lines[-1] += f" Noise has lags too, so the arrows and directions below are **{NO_EVIDENCE}**."
elif len(epochs) > 1:
    lines[-1] += f" The direction of its discharges changes, in {len(epochs)} epochs:"
    lines += ["\n".join(map(in_words, epochs.itertuples()))]
elif len(epochs) and answer.pattern == "plane":
    lines[-1] += " No change in the direction of its discharges was found."
if answer.pattern not in ("none", "plane"):
    lines += ["One plane does not describe the whole, so read the flow map before any direction."]
if count := len(doubts) - (not answer.is_traveling):
    lines += [f"Read the {'warnings' if count > 1 else 'warning'} below before you rely on this."]
Markdown(re.sub(r"-(?=\d)", "−", "\n\n".join(lines)))

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: an arrow at each electrode for the direction of travel there. Right: the direction of each discharge against time, with a line and a band for each epoch."
# Draw the flow and the epochs
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4), width_ratios=[1, 1.25])
if len(flow):
    plots.flow_map(left, flow, alpha=0.05 * answer.is_traveling).set_title("Flow at each electrode")
else:
    plots.nothing(left, "No flow could be measured")
if answer.centre_mm:
    left.plot(*answer.centre_mm, "k*", markersize=14)
middle = 90 * np.nan_to_num(sw.circular.mean(discharges.direction_deg) / 90).round()
plots.directions(plots.epochs(right, epochs), discharges, size=14, centre_deg=middle)
right.set(xlim=answer.span_s, title="Each discharge, and the epochs")
label(figure, directions=True)

# %% jupyter={"source_hidden": true} tags=["hide-input", "not-in-report"]
# Keep the example's picture for the head of this page
if not file:
    kind = "synthetic" if recording.synthetic else "public"
    Run("your_recording", out, quick).save(figure, "report_answer", kind)

# %% [markdown]
# On the left, an arrow is grey unless that electrode passes the test by itself, and a cross marks
# one that was left out. On the right, each dot is one plane fitted to one discharge, and a line is
# an [epoch](../docs/glossary.md#epoch) in its 95% interval. Epochs are cut only where a test finds
# a change. Directions are those of travel, counter-clockwise from the layout's x axis, so the
# source lies the opposite way.
#
# **Traveling does not mean ictal.** Waves also travel
# [between seizures](../docs/glossary.md#interictal), and pass the same test. It shows that some
# sites steadily lead others, which smooth noise,
# [volume conduction](../docs/glossary.md#volume-conduction) and standing oscillations do not. Two
# fixed generators with a lag would pass it too, and so would an amplifier that filters its channels
# differently. Strong noise that electrodes share makes speeds too high. This report is for
# research, and not for clinical decisions.
#
# ## The voltage on the array
#
# This movie shows the moments around one of the larger swings, slowed down. A wave sweeps across
# the array; a standing pattern swells and fades in place.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Play one of the larger swings
part, band = screened.between(*answer.span_s), (1, min(50, 0.4 * recording.fs))
sample = bandpass(part.lfp[:, good[:: max(1, len(good) // 16)]], part.fs, band)
swing = pd.Series(np.mean(sample**2, axis=1), part.times)
peaks = swing.groupby(swing.index // 1).idxmax()
moment = swing[peaks].sort_values().index[3 * len(peaks) // 4]  # the largest may be an artefact
part = part.between(max(part.start, moment - 2), min(part.stop, moment + 2))
filtered = np.full(part.lfp.shape, np.nan, np.float32)
filtered[:, good] = bandpass(part.lfp[:, good], part.fs, band)
reach = 0.2 if geometry.is_clinical(xy) else 0.06
frames = np.unique(part.times[:-1].searchsorted(moment + np.linspace(-reach, reach, 41)))
stamp = "synthetic data" if recording.synthetic else ""
HTML(plots.voltage_movie(xy, filtered[frames], part.times[frames], stamp))

# %% [markdown]
# ## What was read and assumed

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# List what was read, assumed and left out
print(f"{recording.name} (SYNTHETIC)" if recording.synthetic else recording.name)
print(
    f"{recording.n_channels} channels, {geometry.pitch(xy):.3g} mm apart, at {recording.fs:.7g} Hz"
)
print(*recording.notes, sep="\n")
if recording.positions.shape[1] == 3:
    x_axis, y_axis = (geometry.plane_axes(recording.positions).round(2) + 0).tolist()
    print(f"Positions are laid flat along their surface: its x is {x_axis} and its y {y_axis}.")
for reason in dict.fromkeys(dropped.values()):
    names = [recording.channel_names[channel] for channel in dropped if dropped[channel] == reason]
    print(f"Left out, {reason}: {', '.join(names)}")

# %% [markdown]
# ## Warnings

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# List the warnings
print(
    "\n\n".join(doubts)
    or "None: there are enough electrodes, the speeds can be resolved, and the methods agree."
)

# %% [markdown]
# ## Traces and layout
#
# Check the layout against your own notes: a mirrored map mirrors every direction. Channels in red
# were left out of the two published methods. A grey band covers any gap in the recording.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The voltage on some of the channels against time, beside a map of the electrodes with those left out in red."
# Draw the traces and the layout
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), width_ratios=[1.6, 1])
plots.traces(left, screened, good[:: max(1, len(good) // 8)])
for gap in screened.gaps or ():
    left.axvspan(*gap, color="0.85", zorder=3)
plots.layout(right, xy, recording.channel_names, list(dropped))
label(figure)

# %% [markdown]
# ## The two published methods
#
# Max-descent times each discharge by its steepest fall. Group delay compares the electrodes' phases
# over 10 s. A dot is a discharge or window that passed the shuffle test.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The direction and the speed of each wave against time, for max-descent and for group delay."
# Draw both methods through time
caveat()
figure, (top, bottom) = plt.subplots(2, figsize=(10, 4.5), sharex=True)
plots.directions(top, waves, size=14, centre_deg=middle)
top.set(xlabel="", xlim=(recording.start, recording.stop))
bottom.scatter(waves.time_s, waves.speed_mm_s, 14, [plots.COLORS[m] for m in waves.method], lw=0)
wide = waves.speed_mm_s.max() > 10 * waves.speed_mm_s.min()
bottom.set(xlabel="Time (s)", ylabel="Speed (mm/s)", yscale="log" if wide else "linear")
plots.method_legend(figure)
label(figure, directions=True)

# %% [markdown]
# Each sector's length is the share of waves that travel that way. The
# [directionality index](../docs/glossary.md#directionality-index) is 1 if all waves agree, and near
# 0 if they scatter.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="A histogram of directions around the circle for each of the two methods."
# Draw both methods around the circle
figure, axes = plt.subplots(1, 2, figsize=(6.5, 3), subplot_kw={"polar": True})
for ax, method in zip(axes, ["max_descent", "group_delay"]):
    found = waves.direction_deg[waves.method == method].dropna()
    plots.polar_histogram(ax, found, plots.COLORS[method])
    ax.set_title(f"{plots.LABELS[method]}: {len(found)} waves")
label(figure, directions=True)
summarize(waves).round(2)

# %% [markdown]
# The shuffle test shows that arrival times are ordered in space. It cannot tell a wave from
# spatially smooth noise, which is why the answer above rests on another test. Neighbouring
# group-delay windows share 99% of their data and are not separate evidence.
#
# ## Epochs and stable intervals
#
# An epoch's direction is that of its max-descent discharges. Its pattern and speed come from the
# test of travel, repeated within it.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Show the epochs
caveat()
epochs.round(1) if len(epochs) else print("There are no waves to cut into epochs.")

# %% [markdown]
# The [stable intervals](../docs/glossary.md#stable-interval) of
# [Schlafly et al. (2022)](../docs/references.md#schlafly-2022) follow. They need at least ten waves
# in 5 s. They involve no test, so one scattered source can give several.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Show the stable intervals of each method
intervals = report.stable_intervals
intervals.round(1) if len(intervals) else print("None was found.")

# %% [markdown]
# ## Ictal wavefront
#
# This slow band of intense firing can be sought only in
# [multiunit events](../docs/glossary.md#multiunit-events).

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The time at which the ictal wavefront crosses each electrode, as colours on the array."
# Draw the wavefront
if front := report.wavefront:
    figure, ax = plt.subplots(figsize=(4.5, 3.5))
    figure.colorbar(plots.array_map(ax, xy, front.crossing_s, cmap="YlGnBu"), label="Crossing (s)")
    label(figure)
    low, high = front.direction_ci_deg
    print(f"Firing peaks at {front.peak_rate_hz:.0f} Hz, at {front.time_s:.1f} s.")
    print(f"It travels at {front.speed_mm_s:.2f} mm/s, heading {front.direction_deg:.0f}°", end=" ")
    print(f"(95% interval {low:.0f}° to {high:.0f}°).")
else:
    print(report.absent["wavefront"])

# %% [markdown]
# ## Source map
#
# On a grid of clinical pitch, phase differences between neighbours can point to where the waves
# start ([Diamond et al. 2021](../docs/references.md#diamond-2021)). **This is for research, and not
# for clinical decisions.** It assumes a flat cortex and one source whose waves travel at 300 mm/s.
# Chance also gives some solutions, so compare their number with that for shuffled electrodes.


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The located sources on a map of the electrodes, coloured by time."
# Draw the sources, and count their control
sources, control, source_map = report.sources, report.shuffled_sources, None
if sources is None:
    print("Not drawn.", report.absent["sources"])
else:
    source_map = {"n_sources": len(sources), "n_shuffled": len(control), "research_only": True}
    source_map |= {f"median_{axis}": sources[axis].median() for axis in ("x_mm", "y_mm")}
    share = len(sources) * 0.01 / (recording.stop - recording.start)
    print(
        f"{len(sources)} sources, from {share:.0%} of the time; {len(control)} with the electrodes shuffled."
    )
    figure, ax = plt.subplots(figsize=(5.5, 4.3))
    plots.source_map(ax, sources, xy).set_title("For research, not for clinical decisions")
    label(figure, directions=True)

# %% [markdown]
# ## Parameters

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# List the parameters, and write the results
parameters = default_parameters(recording.n_channels) | {"shuffles": shuffles, "seed": seed}
parameters |= {f"max_descent_{name}_s": s for name, s in search_windows(screened).items()}
if results:
    found = {"stable_intervals": intervals.to_dict("records"), "wavefront": front and vars(front)}
    write_results(
        results,
        recording,
        waves,
        dropped,
        **found,
        flow_table=flow,
        verdict=vars(answer),
        epochs=epochs.to_dict("records"),
        source_map=source_map,
        parameters=parameters,
        warnings=doubts,
    )
pd.Series(parameters, name="value").to_frame()

# %% [markdown] tags=["not-in-report"]
# ## Exercises
#
# Replace each `...` with your code and run the cell. The checks use made-up tables; once yours
# passes, call it on `discharges`, the max-descent [wave table](../docs/glossary.md#wave-table) of
# this recording.
#
# **1.** How many [discharges](../docs/glossary.md#discharge) pass the published test (`p_value`
# under 0.05) but fail the shuffle test (`is_wave` is false)?


# %% jupyter={"source_hidden": true} tags=["check", "hide-input", "not-in-report"]
# The check of exercise 1
@exercise(hint="Make a column of True and False for each condition, and join them with &.")
def check_count(answer):
    p_value = [0.001, 0.01, 0.04, 0.2, np.nan, 0.002, 0.003, 0.004]
    table = pd.DataFrame({"p_value": p_value, "is_wave": np.array([1, 0, 0, 0, 0, 1, 1, 1], bool)})
    assert answer(table) == 2, f"Two of the check's eight rows count; you gave {answer(table)}."


# %% tags=["exercise", "not-in-report"]
def only_published(table):
    return ...


check_count(only_published)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell", "not-in-report"]
# Solution
def only_published(table):
    return ((table.p_value < 0.05) & ~table.is_wave).sum()


check_count(only_published)
print(f"In this recording: {only_published(discharges)} of {len(discharges)}.")

# %% [markdown] tags=["not-in-report"]
# **2.** A [mean direction](../docs/glossary.md#mean-direction) worth reporting should survive a
# split. Return the angle, from 0° to 180°, between the mean of the odd rows and that of the even
# rows.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input", "not-in-report"]
# The check of exercise 2
@exercise(hint="Slice with [::2] and [1::2]; then use sw.circular.mean and sw.circular.wrap.")
def check_split(answer):
    for directions, apart in [([160, -170, -180, -170], 20), ([-170, 100, 170, 80], 90)]:
        found = answer(pd.DataFrame({"direction_deg": directions}))
        assert np.isclose(found, apart), f"For {directions} it is {apart}°; you gave {found}."


# %% tags=["exercise", "not-in-report"]
def split_gap(table):
    return ...


check_split(split_gap)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell", "not-in-report"]
# Solution
def split_gap(table):
    even = sw.circular.mean(table.direction_deg[::2])
    odd = sw.circular.mean(table.direction_deg[1::2])
    return abs(sw.circular.wrap(odd - even))


check_split(split_gap)
print(f"In this recording: {split_gap(discharges):.0f}°.")

# %% [markdown] tags=["not-in-report"]
# ## Summary
#
# Read the verdict first, then the warnings, then the layout. Only then read a direction.
# [Your own recordings](../docs/your-data.md) explains each warning, and what to do about it.
