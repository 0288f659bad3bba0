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
# # A first look: where do a seizure's waves come from?
#
# In a [focal seizure](../docs/glossary.md#focal-seizure), a patch of the brain's outer sheet, the
# [cortex](../docs/glossary.md#cortex), falls into a violent rhythm. When drugs fail, surgeons try
# to find that patch and remove it. The rhythm spreads far beyond the patch, in waves. If we knew
# what starts the waves, we might follow them back to it.
#
# ![Above: ten seconds of voltage on six electrodes, with sharp downward swings about twice a second. Below: seven maps of the array, 4 ms apart, in which one swing spreads from one side to the other.](../figures/first_look_wave.png)
#
# *A human seizure. Its sharpest swing (marked above) crosses the electrodes in about 20 ms (below).
# The source of such waves is disputed: a fixed patch, the moving edge of the seizure, or both.*
#
# **You will learn** what the electrodes record, how to tell a seizure's fast waves from its slow
# wavefront, and what each theory predicts.
#
# **It assumes** a little Python, and no neuroscience. Cells that only set up or draw are folded;
# you can open them, but need not.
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
from IPython.display import HTML
from matplotlib.patches import Circle, Rectangle
from scipy import signal

from seizurewaves import circular, plots
from seizurewaves.compendium.lesson import exercise, play
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.clip import utah_positions
from seizurewaves.datasets.examples import example_seizure
from seizurewaves.filters import bandpass
from seizurewaves.waves.preprocessing import screen

run = Run("first_look", out, quick)
WAVE, FRONT, CORE = "#2b7bba", "#d62728", "#fbe3df"

# %% [markdown]
# ## The electrodes
#
# Before surgery, some patients spend days in hospital with electrodes on the brain, waiting for a
# seizure. The clinical kind, [ECoG](../docs/glossary.md#ecog), is a sheet of discs 10 mm apart. A
# few patients also agree to a [Utah array](../docs/glossary.md#utah-array) for research: 96
# needles, 0.4 mm apart, that reach about a millimetre into the cortex.

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="A drawing of an 8 by 8 clinical grid, 70 mm across, with a 4 mm Utah array between four of its discs; the Utah array enlarged; and its needles in the cortex, seen from the side."
# Draw the two kinds of array
figure, (wide, close, side) = plt.subplots(1, 3, figsize=(10, 3.3))
for x, y in 10 * np.indices((8, 8)).reshape(2, -1).T:
    wide.add_patch(Circle((x, y), 2, color="0.65"))
wide.add_patch(Rectangle((43, 33), 4, 4, color="k"))
wide.annotate("Utah array", (47, 35), (76, 34), arrowprops={"arrowstyle": "->", "color": "k"})
wide.set(xlim=(-5, 100), ylim=(-5, 75), aspect="equal", xlabel="mm", title="ECoG grid, from above")
close.plot(*utah_positions().T, "ko", markersize=3)
close.set(aspect="equal", xlabel="mm", title="Utah array, enlarged")
side.axhspan(-2.5, 0, color="#efe6d8")
side.plot(
    *np.random.default_rng(0).uniform([-1, -2.4], [5.4, -0.2], (160, 2)).T, "^", c="#b99", ms=3
)
side.add_patch(Rectangle((0.2, 0), 4, 0.25, color="k"))
side.vlines(0.4 * np.arange(1, 11), -1, 0, "k")
side.text(2.2, -2.95, "cortex, with its neurons", ha="center")
side.set(xlim=(-1, 5.4), ylim=(-3.1, 1.2), aspect="equal", title="The same, from the side")
side.set_axis_off()
run.save(plots.stamp(figure, "drawing"), "first_look_arrays", "public")

# %% [markdown]
# The whole Utah array fits between four clinical discs. It sees a tiny part of a seizure, in great
# detail, like a keyhole. Remember that: it will explain a good deal.
#
# ## Two signals on one needle
#
# A needle records one voltage, 30,000 times a second, and two things are mixed in it.
#
# - The slow part is the *local field potential*, or [LFP](../docs/glossary.md#lfp). It mostly
#   reflects the *input* that thousands of nearby neurons receive.
# - The fast part holds blips about a millisecond long, each made by a neuron near the tip as it
#   fires. These [multiunit events](../docs/glossary.md#multiunit-events) are the neurons' *output*.
#
# Filters part the two. We try them on a [synthetic](../docs/glossary.md#synthetic-data) voltage,
# one that we made up: `raw` holds half a second of it, in microvolts (µV).

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Make up a voltage: two slow swings, with cells that fire only in the second
rng = np.random.default_rng(0)
t = np.arange(15_000) / 30_000
raw = rng.normal(0, 10, len(t))
for centre in (0.12, 0.34):
    raw += 120 * np.exp(-(((t - centre - 0.06) / 0.04) ** 2))
    raw -= 500 * np.exp(-(((t - centre) / 0.018) ** 2))
for moment in np.linspace(0.31, 0.37, 12) + rng.normal(0, 0.001, 12):
    raw -= 130 * np.exp(-(((t - moment) / 0.0002) ** 2))


# %%
def keep(voltage, low_hz, high_hz):
    sections = signal.butter(2, [low_hz, high_hz], "bandpass", fs=30_000, output="sos")
    return signal.sosfiltfilt(sections, voltage)


lfp = keep(raw, 1, 50)
fast = keep(raw, 300, 3000)
events, _ = signal.find_peaks(-fast, height=4 * fast.std())  # dips beyond 4 standard deviations

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="A synthetic voltage with two large swings, its slow part, and its fast part, in which events are marked during the second swing only."
# Draw the voltage and its two parts
figure, axes = plt.subplots(3, figsize=(8, 4), sharex=True)
titles = ["What the needle records", "LFP: 1–50 Hz", "300–3000 Hz, with the multiunit events"]
for ax, trace, title in zip(axes, [raw, lfp, fast], titles):
    ax.plot(t, trace, color="0.2", linewidth=0.7)
    ax.set(ylabel="µV", title=title, xlim=(0, 0.5))
axes[2].plot(t[events], fast[events], ".", color=FRONT)
axes[2].set_xlabel("Time (s)")
run.save(figure, "first_look_signals", "synthetic")

# %% [markdown]
# The two swings look alike in the LFP, yet cells fire only in the second. So a large LFP does not
# prove that the cortex under the needle is seizing. It may only be hearing a seizure elsewhere.
#
# ## A discharge is a wave
#
# Now a real seizure: ten seconds of LFP from a patient's Utah array, published by
# [Martinet et al. (2017)](../docs/references.md#martinet-2017). The file keeps only the slow part,
# at 500 samples a second. We leave out a few faulty electrodes. (If the file cannot be downloaded,
# a synthetic clip stands in, and the figures say so.)

# %%
recording = screen(example_seizure())
voltage = bandpass(recording.lfp[:, recording.good], recording.fs, (1, 50))
xy = recording.positions[recording.good]

print(f"{recording.name}: {voltage.shape[0]} moments on {voltage.shape[1]} electrodes")

# %% [markdown]
# Each large, sharp swing is called a [discharge](../docs/glossary.md#discharge). We pick the one in
# which the average voltage falls fastest, and play it in slow motion. Each square is an electrode,
# and blue is negative.
#
# > **Predict.** A discharge crosses the 4 mm array in about 20 ms. Is that nearer to the speed of a
# > snail (1 mm/s), a tortoise (100 mm/s) or a sprinter (10,000 mm/s)?

# %%
change = np.diff(voltage.mean(axis=1))
moment = 30 + change[30:-30].argmin()  # a sample number, not at the very ends of the clip

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Play the discharge as a movie
frames = slice(moment - 20, moment + 21)
stamp = "synthetic data" if recording.synthetic else ""
HTML(plots.voltage_movie(xy, voltage[frames], recording.times[frames], stamp))

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Above: ten seconds of voltage on six electrodes, with one discharge marked. Below: seven maps of the array during that discharge, 4 ms apart."
# Draw the same discharge as stills
figure = plt.figure(figsize=(9, 4.4))
above, below = figure.subfigures(2, height_ratios=[1.35, 1])
ax = plots.traces(above.subplots(), recording, recording.good[::15])
ax.axvspan(*recording.times[moment] + [-0.08, 0.08], color="#f5c542", alpha=0.6, linewidth=0)
ax.set(title=f"{recording.name}, on six electrodes", yticks=[], ylabel="Voltage")
axes = below.subplots(1, 7)
for ax, step in zip(axes, range(-6, 7, 2)):
    values = voltage[moment + step] / voltage.std(axis=0)
    squares = plots.array_map(ax, xy, values, cmap="RdBu_r", clim=(-6, 6))
    ax.set_title(f"{1000 * step / recording.fs:+.0f} ms")
    ax.set_axis_off()
below.colorbar(squares, ax=axes, label="Voltage (SD)", shrink=0.7)
below.suptitle("The marked discharge, on the whole 4 mm array", size=10)
kind = "synthetic" if recording.synthetic else "public"
run.save(figure, "first_look_wave", kind)
run.finish(seed=0, data=kind)

# %% [markdown]
# The blue starts on one side and spreads to the other: the discharge is a
# [traveling wave](../docs/glossary.md#traveling-wave). (The stills give each electrode's voltage in
# units of its own standard deviation, or SD.) 4 mm in 20 ms is 200 mm/s, a brisk tortoise. Like a
# ripple on a pond, the wave should be moving away from whatever made it.
#
# ## The wavefront is something else
#
# The seizure itself also spreads, but far more slowly. Cortex that has joined it is called
# [recruited](../docs/glossary.md#recruited). At the edge of that territory lies a narrow band in
# which neurons fire furiously, the [ictal wavefront](../docs/glossary.md#ictal-wavefront)
# ([Schevon et al. 2012](../docs/references.md#schevon-2012)); [ictal](../docs/glossary.md#ictal)
# means "during a seizure". Beyond it, in the [penumbra](../docs/glossary.md#penumbra), discharges
# arrive but neurons hardly join in, as in the first swing of our made-up voltage.
#
# The names are alike, and are easily confused:
#
# | | Traveling wave | Ictal wavefront |
# | --- | --- | --- |
# | Seen in | The LFP | The rate of multiunit events |
# | Speed | Some hundreds of mm/s | About 1 mm/s |
# | Crosses a Utah array in | Tens of milliseconds | Seconds |
# | How often | With every discharge | At most once in a seizure |
#
# ## The controversy
#
# So what makes the waves? Two groups each studied three patients, each with a method of its own,
# and came to different answers.
#
# - **The wavefront does** ([Smith et al. 2016](../docs/references.md#smith-2016)). Its intense
#   firing sends waves both ways: outwards into the penumbra, and back into the recruited core.
# - **A [fixed source](../docs/glossary.md#fixed-source) does** (Martinet et al. 2017). One patch
#   that never moves sends waves outwards, through cortex that grows ever easier to excite.


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Three drawings of a sheet of cortex with a small square array. A ring-shaped wavefront sends arrows outwards and inwards, first before and then after it has passed the array. A fixed source sends arrows outwards only."
# Draw the two theories
def arrow(ax, start, direction_deg, length, color=WAVE, width=1.5):
    angle = np.radians(direction_deg)
    tip = start + length * np.array([np.cos(angle), np.sin(angle)])
    ax.annotate("", tip, start, arrowprops={"arrowstyle": "-|>", "color": color, "lw": width})


def sheet(ax, radius, source, array=(20, 0)):
    ax.set(xlim=(-42, 42), ylim=(-42, 42), aspect="equal", xticks=[], yticks=[])
    ax.spines[:].set_visible(True)
    ax.add_patch(Rectangle(np.subtract(array, 2), 4, 4, color="k", zorder=3))
    if radius:
        ax.add_patch(Circle((0, 0), radius, facecolor=CORE, edgecolor=FRONT, linewidth=3))
    if source:
        ax.plot(*source, "o", color=FRONT, markersize=9)


figure, axes = plt.subplots(1, 3, figsize=(9.5, 3.5))
titles = ["Wavefront (ring), early", "Wavefront, later", "Fixed source (dot), at any time"]
for ax, radius, title in zip(axes, [9, 29, 0], titles):
    sheet(ax, radius, None if radius else (0, 0))
    ax.set_title(title)
    ax.text(20, -8, "array", ha="center")
    for degrees in range(0, 360, 45):
        unit = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
        arrow(ax, (radius or 3) * unit, degrees, 9 if radius else 15)
        if radius:
            arrow(ax, radius * unit, degrees + 180, 7.5)
run.save(plots.stamp(figure, "drawing"), "first_look_theories", "public")

# %% [markdown]
# Blue arrows are the fast waves. The array, the black square, cannot see the whole sheet. It can
# only report which way the waves cross it. We write that direction as an angle: 0° is to the right,
# 90° is up, and ±180° is to the left.
#
# > **Predict.** Under each theory, what happens to the direction on the array as the seizure goes
# > on?
#
# Each theory is a rule of a few lines. The wavefront starts at the centre and advances at 1 mm/s. A
# `bearing` is the direction from one point to another.

# %%
CENTRE, SOURCE, ARRAY = (0, 0), (10, -25), (20, 0)  # x and y, in mm


def from_wavefront(time_s):
    radius_mm = 1.0 * time_s
    if radius_mm < np.hypot(*ARRAY):  # it has yet to arrive
        return circular.bearing(CENTRE, ARRAY)
    return circular.bearing(ARRAY, CENTRE)


def from_fixed_source(time_s):
    return circular.bearing(SOURCE, ARRAY)


for time_s in (10, 30):
    print(f"At {time_s} s: {from_wavefront(time_s):.0f}° or {from_fixed_source(time_s):.0f}°")

# %% [markdown]
# Under the wavefront theory the waves *reverse* as the wavefront passes. Under the other they never
# turn. That is a difference that one small array can see.
#
# Move `time_s` to run the seizure. The second slider chooses the theory. It starts at a third one,
# "both", in which the wavefront fades after 32 s and a fixed source takes over.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: a cartoon seizure, and what the array sees of it
def seizure(time_s=10, theory="both"):
    """A cartoon of the cortex at one moment, and the direction on its array up to that moment."""

    def front_leads(time):
        return theory == "wavefront" or (theory == "both" and time < 32)

    times = np.arange(1, time_s + 1)
    seen = [(from_wavefront if front_leads(time) else from_fixed_source)(time) for time in times]
    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.3), width_ratios=[1, 1.5])
    sheet(left, time_s * front_leads(time_s), SOURCE if theory != "wavefront" else None)
    arrow(left, np.array(ARRAY), seen[-1], 16, width=3)
    left.set_title(f"Theory: {theory}, at {time_s} s")
    right.plot(times, seen, "o", color=WAVE, markersize=4)
    plots.angle_axis(right).set(xlim=(0, 51), xlabel="Time (s)", title="What the array reports")
    return plots.stamp(figure, "drawing")


play(seizure, time_s=range(2, 51, 2), theory=["wavefront", "fixed source", "both"])

# %% [markdown]
# With both, the array reports three directions in turn. A recording that caught only the first two
# would support one theory, and a recording that caught only the last would support the other.
#
# ## What the paper claims
#
# [Schlafly et al. (2022)](../docs/references.md#schlafly-2022), "the paper" in this book, pooled 31
# seizures of 11 patients from the two groups' hospitals, and applied both groups' methods to all.
# They report that:
#
# 1. On Utah arrays the two methods mostly agree, so the dispute is not about method
#    ([chapter 2](02_method_comparison.ipynb)).
# 2. Most patients have an ictal wavefront ([chapter 3](03_wavefront_detection.ipynb)).
# 3. The waves do reverse as it passes, but follow it only for some seconds, which is too short for
#    the wavefront theory ([chapter 4](04_transient_alignment.ipynb)).
# 4. Many seizures hold several steady directions in turn, which is too many for one fixed source
#    ([chapter 5](05_stable_intervals.ipynb)).
# 5. A model with *both* a wavefront and a fixed source behaves like the patients
#    ([chapter 6](06_unified_model.ipynb)).
#
# This book rebuilds each analysis, and asks of each: what would it say if there were nothing there?
# The paper's own recordings are public, but were not available when these pages were made. So watch
# which kind of data a result rests on. **Human** data, from other published recordings, bear on
# claims 1 and 4. Claims 2 and 3 are tried only on **synthetic** seizures, which test the method and
# say nothing of patients. Claim 5 is tried on the **model**, a simulated sheet of cortex.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** Something crosses an array `width_mm` wide in `seconds`. Return its speed in mm/s, and
# whether it is a `"wave"` or a `"wavefront"`. Choose a sensible limit between the two.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="Speed is distance over time. The table above gives the speed of each.")
def check_naming(answer):
    cases = [(4, 0.02, 200, "wave"), (4, 5, 0.8, "wavefront"), (70, 0.7, 100, "wave")]
    for width_mm, seconds, speed, name in [*cases, (0.4, 0.2, 2, "wavefront")]:
        found_speed, found_name = answer(width_mm, seconds)
        assert np.isclose(found_speed, speed), f"{width_mm} mm in {seconds} s is {speed} mm/s."
        assert found_name == name, f"At {speed} mm/s it is a {name}."


# %% tags=["exercise"]
def name_it(width_mm, seconds):
    speed_mm_s = ...
    name = ...
    return speed_mm_s, name


check_naming(name_it)


# %% [markdown]
# **2.** A wavefront starts at (0, 0) and advances at `speed_mm_s`. The seizure lasts `duration_s`.
# Would an array at (`x`, `y`) see the waves reverse? Return `True` or `False`. Then ask yourself
# which theory a `False` would seem to support.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="The waves reverse only if the wavefront reaches the array before the seizure ends.")
def check_reversal(answer):
    for case, reverses in [
        ((30, 40, 1, 60), True),
        ((30, 40, 1, 45), False),
        ((-30, 0, 0.2, 100), False),
        ((0, -30, 2, 20), True),
    ]:
        assert answer(*case) == reverses, f"For the arguments {case} it should be {reverses}."


# %% tags=["exercise"]
def sees_reversal(x, y, speed_mm_s, duration_s):
    return ...


check_reversal(sees_reversal)


# %% [markdown]
# ## Summary
#
# - A needle records input (the LFP) and output (multiunit events).
# - Each discharge is a fast wave. The ictal wavefront is the seizure's slow edge.
# - If the wavefront makes the waves, they reverse as it passes. If a fixed source does, they hold
#   steady. The paper finds some of each.
#
# All the evidence is directions, and directions need [an arithmetic of their own](angles.ipynb).

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def name_it(width_mm, seconds):
    speed_mm_s = width_mm / seconds
    name = "wave" if speed_mm_s > 15 else "wavefront"  # any limit in the wide gap between them
    return speed_mm_s, name


check_naming(name_it)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def sees_reversal(x, y, speed_mm_s, duration_s):
    # An array that is never reached sees one steady direction, just as a fixed source would give.
    return np.hypot(x, y) / speed_mm_s < duration_s


check_reversal(sees_reversal)
