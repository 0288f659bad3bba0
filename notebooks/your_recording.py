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
# ![Left: each electrode coloured by how early or late it is. Middle: an arrow at each for the direction of travel. Right: the direction of each discharge against time, with the verdict on each window.](../figures/report_answer.png)
#
# *The report's answer for the human clip: who leads, where the waves head, and whether that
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
from seizurewaves.waves.cautions import DISAGREEMENT_DEG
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
kinds = {doubt.kind for doubt in doubts}
NO_EVIDENCE = "not evidence of a wave"


def label(figure, directions=False):
    marks = ["synthetic data"] if recording.synthetic else []
    if directions and "no_travel" in kinds:
        marks.append(NO_EVIDENCE)
    plots.stamp(figure, "; ".join(marks))


def say(*paragraphs):
    text = "\n\n".join(filter(None, paragraphs))
    display(Markdown(re.sub(r"-(?=\d)", "−", text)))


# %% [markdown]
# ## The answer


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Put into words what travels, and what it does in time
def headline():
    if not report.modes_deg:
        return f"**{answer}** {in_time()}"
    modes = " and ".join(f"{mode:.0f}°" for mode in report.modes_deg)
    if answer.is_traveling:
        return (
            f"**{answer}** Single discharges alternate between {modes}, so no heading sums them up."
        )
    return (
        f"**Single discharges alternate between {modes}, by max-descent.** The test of steady travel"
        " is blind to waves that keep reversing, so it can neither confirm this nor rule it out."
    )


def in_time():
    if not answer.is_traveling:
        return f"Noise has lags too, so the directions below are **{NO_EVIDENCE}**."
    if answer.travel_s:
        return f"Outside the yellow windows, the directions below are {NO_EVIDENCE}."
    if answer.centre_mm:
        return "No one direction describes that, so read the maps and not the dots."
    directed = epochs[epochs.pattern != "none"].dropna(subset="ci_low_deg")
    if directed.empty:
        return "Single discharges are too few or too scattered to give one direction."
    subject = (
        "Single discharges" if answer.pattern == "plane" else "Planes fitted to the whole array"
    )
    if len(directed) == 1:
        whatever = "" if answer.pattern == "plane" else ", whatever the flow does locally"
        start, end, direction = directed.iloc[0][["start_s", "end_s", "direction_deg"]]
        when = f"from {start:.1f} to {end:.1f} s"
        return f"{subject} head {direction:.0f}° on average {when}{whatever}."
    headings = ", then ".join(f"{direction:.0f}°" for direction in directed.direction_deg)
    if steps := [f"{start:.1f}" for start in epochs.start_s[epochs.after_step]]:
        return f"{subject} head {headings}, with an abrupt turn at {' and '.join(steps)} s."
    return f"{subject} head {headings}; that may be a drift or slow scatter, not a new source."


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Give the answer, and say which method to believe if they disagree
def which_to_believe():
    judged = waves[waves.time_s.between(*answer.travel_s or answer.span_s)]
    means = summarize(judged).mean_direction_deg.dropna()
    said = " and ".join(f"{plots.LABELS[m].lower()} {mean:.0f}°" for m, mean in means.items())
    if "no_travel" in kinds:
        advice = "Believe neither, since both fit planes to noise too."
    elif report.modes_deg:
        advice = "Believe max-descent's single discharges; group delay averages the modes together."
    elif answer.pattern != "plane":
        advice = "Believe the maps. Both methods force one plane on the array, and none fits it."
    elif geometry.is_clinical(xy):
        advice = (
            "Believe the heading above, since it compares only neighbours. Both methods compare"
            " distant contacts too, which on a clinical grid share little."
        )
    else:
        advice = (
            "Believe the heading above for the span as a whole, since it uses every pair of"
            " neighbours. For a single discharge believe max-descent; group delay blurs 10 s."
        )
    directions = np.append(means, answer.direction_deg)
    if (np.abs(sw.circular.wrap(directions[:, None] - directions)) > DISAGREEMENT_DEG).any():
        return f"**The methods disagree.** Their mean directions are: {said}. {advice}"
    return f"**The methods disagree at times**, though not in their means ({said}). {advice}"


others = [doubt for doubt in doubts if doubt.kind not in ("no_travel", "alternation")]
say(
    "**This recording is SYNTHETIC.**" if recording.synthetic else "",
    headline(),
    which_to_believe() if "methods_disagree" in kinds else "",
    "Read the warnings below before you rely on this." if others else "",
)


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Left: each electrode coloured by how early or late it is. Middle: an arrow at each for the direction of travel. Right: the direction of each discharge against time, with the verdict on each window."
# Draw who leads, the flow, and both through time
def draw_maps(lags, arrows):
    lag_ms = flow.lag_ms.where(flow.direction_deg.notna())
    limit = lag_ms.abs().quantile(0.97)
    squares = plots.array_map(lags, xy, lag_ms.to_numpy(), cmap="RdBu", clim=(-limit, limit))
    figure.colorbar(squares, ax=lags, extend="both", shrink=0.7)
    lags.set_title("Who leads: lag in ms, red is early")
    plots.flow_map(arrows, flow).set_title("Where it heads")
    if answer.centre_mm:
        arrows.plot(*answer.centre_mm, "k*", markersize=14)
        arrows.set_title("Where it heads; ★ is the centre")


def draw_timeline(ax):
    crowded = len(report.timeline) > 6
    for row in report.timeline.query("pattern != 'none'").itertuples():
        ax.axvspan(row.start_s, row.end_s, facecolor="#fdf3d0", edgecolor="w", zorder=0)
        where = ((row.start_s + row.end_s) / 2, 0.99)
        look = {"ha": "center", "va": "top", "size": 8, "rotation": 90 if crowded else 0}
        ax.text(*where, row.pattern, transform=ax.get_xaxis_transform(), **look)
        direction = middle + sw.circular.wrap(row.direction_deg - middle)
        ax.plot([row.start_s, row.end_s], [direction] * 2, color="k")
    plots.directions(ax, discharges, size=14, centre_deg=middle)
    ax.set(xlim=answer.span_s, title="When, and where to")


middle = 90 * np.nan_to_num(sw.circular.mean(discharges.direction_deg) / 90).round()
if len(report.modes_deg) == 2:  # keep both away from the edges
    middle = 90 * round(np.mean(report.modes_deg) / 90)
if answer.is_traveling:
    figure, (*maps, in_turn) = plt.subplots(1, 3, figsize=(10.5, 3.5), width_ratios=[1, 1, 1.4])
    draw_maps(*maps)
else:
    figure, in_turn = plt.subplots(figsize=(8, 3))
draw_timeline(in_turn)
label(figure, directions=True)

# %% jupyter={"source_hidden": true} tags=["hide-input", "not-in-report"]
# Keep the example's picture for the head of this page
if not file:
    kind = "synthetic" if recording.synthetic else "public"
    Run("your_recording", out, quick).save(figure, "report_answer", kind)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Explain the picture
DOTS = (
    "Each dot is a plane that max-descent fitted to one discharge. Directions are those of travel,"
    " counter-clockwise from the layout's x axis."
)
if answer.is_traveling:
    start, end = answer.travel_s or answer.span_s
    low, high = answer.band_hz
    say(
        f"The maps are for {start:.1f} to {end:.1f} s, at {low:g}–{high:g} Hz. A lag is how much"
        " later an electrode is than the array's mean. Read regions, not single electrodes: **this"
        " is no map of where the seizure began.** An arrow is coloured by its direction if that"
        " electrode passes the test by itself, and grey if not; a cross marks one without a measure.",
        "On the right, a yellow window travels when tested by itself, and a black line is the"
        f" heading of its plane. {DOTS}",
    )
else:
    say(f"No steady travel was shown, so there is no map of who leads. {DOTS}")

# %% [markdown]
# **Traveling does not mean ictal.** Waves also travel
# [between seizures](../docs/glossary.md#interictal), and pass the same test. It shows that some
# sites steadily lead others, which smooth noise,
# [volume conduction](../docs/glossary.md#volume-conduction) and standing oscillations do not. Two
# fixed generators with a lag would pass it too. Strong noise that electrodes share makes speeds too
# high. This report is for research, and not for clinical decisions.
#
# ## Warnings

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# List the warnings
print("\n\n".join(doubts) or "None.")

# %% [markdown]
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
left_out = {"Left out of the two published methods": dropped}
if answer.is_traveling:
    crossed = flow.channel[flow.direction_deg.isna()]
    why = report.dropped_from_flow
    left_out["Crossed out in the map"] = {k: why.get(k, "too few reliable lags") for k in crossed}
for heading, reasons in left_out.items():
    for reason in dict.fromkeys(reasons.values()):
        names = [recording.channel_names[k] for k in reasons if reasons[k] == reason]
        print(f"{heading} ({reason}): {', '.join(names)}")

# %% [markdown]
# Check the layout against your own notes: a mirrored map mirrors every direction. Channels in red
# were left out of the two published methods. The maps screen channels by their neighbours, and so
# may keep some of them.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="A map of the electrodes with their names. Those left out of the published methods are red."
# Draw the layout
figure, ax = plt.subplots(figsize=(5, 4.5))
plots.layout(ax, xy, recording.channel_names, list(dropped))
label(figure)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The voltage on some of the channels against time. Any gap in the recording is grey."
# Draw some traces
figure, ax = plt.subplots(figsize=(10, 3.5))
plots.traces(ax, screened, good[:: max(1, len(good) // 8)])
for gap in screened.gaps or ():
    ax.axvspan(*gap, color="0.85", zorder=3)
    ax.set_title("Gaps are grey")
label(figure)

# %% [markdown]
# ## The two published methods
#
# These are for comparison with [Schlafly et al. (2022)](../docs/references.md#schlafly-2022). Each
# fits one plane to the whole array: max-descent to each discharge's steepest fall, and group delay
# to the electrodes' phases over 10 s. They use other frequencies than the answer above, so their
# speeds can differ from its. A dot is a fit that passed the shuffle test, which smooth noise passes
# too. Neighbouring group-delay windows share 99% of their data, and are not separate evidence. The
# [directionality index](../docs/glossary.md#directionality-index) is 1 if all waves agree, and near
# 0 if they scatter.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The direction and the speed of each wave against time, for max-descent and for group delay."
# Draw both methods through time, and sum them up
figure, (top, bottom) = plt.subplots(2, figsize=(10, 4.5), sharex=True)
plots.directions(top, waves, size=14, centre_deg=middle)
top.set(xlabel="", xlim=(recording.start, recording.stop))
bottom.scatter(waves.time_s, waves.speed_mm_s, 14, [plots.COLORS[m] for m in waves.method], lw=0)
wide = waves.speed_mm_s.max() > 10 * waves.speed_mm_s.min()
bottom.set(xlabel="Time (s)", ylabel="Speed (mm/s)", yscale="log" if wide else "linear")
plots.method_legend(figure)
label(figure, directions=True)
table = summarize(waves).rename(index=plots.LABELS).rename_axis(None)
table.columns = ["Fits", "Passed", "Mean direction (°)", "Directionality", "Median speed (mm/s)"]
table.round({"Directionality": 2, "Mean direction (°)": 0, "Median speed (mm/s)": -1}).map(
    lambda value: "–" if np.isnan(value) else f"{value:g}"
)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The time at which the ictal wavefront crosses each electrode, as colours on the array."
# Draw the ictal wavefront, if there are multiunit events in which to seek it
front = report.wavefront
if recording.spikes:
    say("## Ictal wavefront", "This is a slow band of intense multiunit firing.")
    say(report.absent.get("wavefront", ""))
if front:
    low, high = front.direction_ci_deg
    say(
        f"Firing peaks at {front.peak_rate_hz:.0f} Hz, at {front.time_s:.1f} s. It travels at"
        f" {front.speed_mm_s:.2f} mm/s, heading {front.direction_deg:.0f}° (95% interval"
        f" {low:.0f}° to {high:.0f}°)."
    )
    figure, ax = plt.subplots(figsize=(4.5, 3.5))
    figure.colorbar(plots.array_map(ax, xy, front.crossing_s, cmap="YlGnBu"), label="Crossing (s)")
    label(figure)

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The located sources on a map of the electrodes, coloured by time."
# Count the located sources, and draw them if the verdict found a source too
sources, control, source_map = report.sources, report.shuffled_sources, None
if sources is not None:
    source_map = {"n_sources": len(sources), "n_shuffled": len(control), "research_only": True}
    source_map |= {f"median_{axis}": sources[axis].median() for axis in ("x_mm", "y_mm")}
if sources is not None and answer.pattern == "source":
    say(
        "## Source map",
        "The method of Diamond et al. (2021) locates the source every 10 ms, if it can. It assumes"
        f" a flat cortex and waves of 300 mm/s. It finds {len(sources)} solutions here, and"
        f" {len(control)} with the electrodes shuffled.",
    )
    figure, ax = plt.subplots(figsize=(5.5, 4.3))
    plots.source_map(ax, sources, xy).set_title("For research, not for clinical decisions")
    label(figure)

# %% [markdown]
# ## The numbers
#
# Beside the report, `waves.csv` has every fit and `flow.csv` the maps. `summary.json` has the
# verdict on each window, the [epochs](../docs/glossary.md#epoch) of direction, the paper's
# [stable intervals](../docs/glossary.md#stable-interval) and all the parameters.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Write the results
parameters = default_parameters(recording.n_channels) | {"shuffles": shuffles, "seed": seed}
parameters |= {f"max_descent_{name}_s": s for name, s in search_windows(screened).items()}
if results:
    write_results(
        results,
        recording,
        waves,
        dropped,
        stable_intervals=report.stable_intervals.to_dict("records"),
        wavefront=front and vars(front),
        flow_table=flow,
        verdict=vars(answer),
        epochs=epochs.to_dict("records"),
        timeline=report.timeline.to_dict("records"),
        modes_deg=report.modes_deg,
        source_map=source_map,
        parameters=parameters,
        warnings=doubts,
    )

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


# %% [markdown] tags=["not-in-report"]
# ## Summary
#
# Read the verdict first, then the warnings, then the layout. Only then read a direction.
# [Your own recordings](../docs/your-data.md) explains each warning, and what to do about it.

# %% [markdown] tags=["solution", "not-in-report"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell", "not-in-report"]
# Solution 1
def only_published(table):
    return ((table.p_value < 0.05) & ~table.is_wave).sum()


check_count(only_published)
print(f"In this recording: {only_published(discharges)} of {len(discharges)}.")


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell", "not-in-report"]
# Solution 2
def split_gap(table):
    even = sw.circular.mean(table.direction_deg[::2])
    odd = sw.circular.mean(table.direction_deg[1::2])
    return abs(sw.circular.wrap(odd - even))


check_split(split_gap)
print(f"In this recording: {split_gap(discharges):.0f}°.")
