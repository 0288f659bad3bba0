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
# # Is it a wave at all, and of what shape?
#
# Give any recording to a method that finds directions, and it will find directions. Neighbouring
# electrodes share their noise, and a smooth pattern of noise looks like a slope. So before we ask
# where a wave goes, how can we tell whether anything travels?
#
# ![Voltage by place and time for two waves, each played forwards and backwards. The traveling wave makes stripes that lean the other way when reversed. The standing wave makes a chequered pattern both times.](../figures/patterns_backwards.synthetic.png)
#
# *The answer: play the recording backwards. A wave that travels then goes the other way (top). A
# pattern that only swings in place looks as it did (bottom). The data are synthetic.*
#
# **You will learn** to build a test of travel from that one idea, to read maps of flow and of
# who leads, and to know six illusions, some of which fool the test too.
#
# **It assumes** [the primer](00_primer.ipynb), and that a Fourier transform gives a complex number
# for each frequency.
#
# **It takes** about 75 minutes with the exercises. It runs in under a minute with `quick = True`,
# and in about two at full size.

# %% jupyter={"source_hidden": true} tags=["parameters", "hide-input"]
# Settings
out = ".."  # figures go to out/figures
quick = False  # True: 2 recordings of each kind, not 50
jobs = -1  # processes; -1 is one per core
scheduler = None  # or the address of a Dask scheduler

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up
import warnings
from itertools import combinations, product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import fft, ndimage, signal, stats
from scipy.spatial import KDTree

import seizurewaves as sw
from seizurewaves import circular, plots
from seizurewaves.compendium.lesson import exercise, play
from seizurewaves.compendium.run import Run
from seizurewaves.datasets.examples import ecog_clips, example_seizure
from seizurewaves.datasets.patterns import FS, NULLS, null_recording, planted_pattern, smooth_noise
from seizurewaves.filters import bandpass
from seizurewaves.waves.max_descent import descent_arrivals

run = Run("wave_patterns", out, quick, jobs, scheduler)
trials = 2 if quick else 50

# %% [markdown]
# ## Play it backwards
#
# The primer tested a [plane fit](../docs/glossary.md#plane-fit) against shuffled electrodes, and
# smooth noise passed (its pitfall 3). Shuffling destroys travel, but it destroys smoothness too, so
# anything smooth beats it. We want a [null](../docs/glossary.md#null) that keeps all of a recording
# *except* its travel.
#
# To find one, we make [synthetic](../docs/glossary.md#synthetic-data) recordings on two arrays. One
# is small, like a [Utah array](../docs/glossary.md#utah-array). The other is a clinical grid, with
# a [pitch](../docs/glossary.md#pitch) of 10 mm. `FS` is the sampling rate, 500 Hz.


# %%
def square(side, pitch_mm):
    return pitch_mm * np.array([(x, y) for y in range(side) for x in range(side)], dtype=float)


MICRO, CLINICAL = square(10, 0.4), square(8, 10)
times = np.arange(round(10 * FS))[:, None] / FS  # ten seconds, as a column

# %% [markdown]
# One formula gives the voltage $V$ of two very different things, at place $x$ and time $t$:
#
# $$V = \cos kx \, \cos \omega t + m \, \sin kx \, \sin \omega t .$$
#
# Here $k$ is $2\pi$ over the wavelength, and $\omega$ is $2\pi$ times the frequency. With $m = 1$
# the sum is $\cos(kx - \omega t)$, a [traveling wave](../docs/glossary.md#traveling-wave) whose
# crests move towards larger $x$. With $m = 0$ it is a
# *[standing wave](../docs/glossary.md#standing-wave)*: each place swings up and down like a guitar
# string, and the crests go nowhere. In the code $m$ is `travel`, and `smooth_noise` adds noise that
# is alike on neighbouring electrodes.


# %%
def toy_wave(travel, noise=0.5, seed=0):
    kx = 2 * np.pi * CLINICAL[:, 0] / 70  # a wavelength of 70 mm
    wt = 2 * np.pi * 7 * times  # 7 Hz
    wave = np.cos(kx) * np.cos(wt) + travel * np.sin(kx) * np.sin(wt)
    lfp = wave + noise * smooth_noise(CLINICAL, 10, np.random.default_rng(seed))
    return sw.Recording(100 * lfp, FS, CLINICAL, synthetic=True)


toys = {"Traveling": toy_wave(travel=1), "Standing": toy_wave(travel=0)}

# %% [markdown]
# > **Predict.** Someone films each of these, and shows you the film backwards. For which could you
# > tell?


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Voltage along one row of electrodes against time, forwards and backwards. The traveling wave's stripes change their lean; the standing wave's chequered pattern has none."
# Draw one row of electrodes, forwards and backwards
def draw_row(ax, lfp):
    limit = np.quantile(np.abs(lfp), 0.99)
    look = {"cmap": "RdBu_r", "clim": (-limit, limit), "aspect": "auto", "origin": "lower"}
    ax.set(xlabel="Time (s)", ylabel="x (mm)")
    return ax.imshow(lfp.T, extent=(0, len(lfp) / FS, -5, 75), interpolation="bilinear", **look)


figure, axes = plt.subplots(2, 2, figsize=(8, 4.2))
for (left, right), (name, toy) in zip(axes, toys.items()):
    row = toy.lfp[:250, :8]
    for ax, way, lfp in [(left, "forwards", row), (right, "backwards", row[::-1])]:
        image = draw_row(ax, lfp)
        ax.set_title(f"{name} wave, {way}")
        ax.label_outer()
    figure.colorbar(image, ax=right, label="Voltage (µV)")
run.save(figure, "patterns_backwards", "synthetic")

# %% [markdown]
# Only for the traveling wave. Its stripes lean, because each crest reaches larger $x$ later, and
# backwards they lean the other way. Nobody could say which film of the standing wave is the true
# one, and the same goes for smooth noise.
#
# So a recording holds travel only if it **differs from itself reversed in time**. That is the idea
# of the [time-reversal test](../docs/glossary.md#time-reversal-test).
#
# ## The test, by hand
#
# **Step 1: who leads?** A lean means that one electrode is ahead of its neighbour. To measure that,
# cut the recording into blocks of half a second, and take each channel's Fourier transform $X(f)$
# in each block. We keep the frequencies $f$ from 4 to 30 Hz.


# %%
def block_spectra(recording):
    n = round(0.5 * recording.fs)  # samples in a block
    n_blocks = len(recording.lfp) // n
    blocks = recording.lfp[: n_blocks * n].reshape(n_blocks, n, -1)
    faded = signal.detrend(blocks, axis=1) * signal.get_window("hann", n)[:, None]  # soft ends
    hz = fft.rfftfreq(n, 1 / recording.fs)
    return fft.rfft(faded, axis=1)[:, (hz >= 4) & (hz <= 30)]  # block × frequency × channel


# %% [markdown]
# For neighbours $a$ and $b$, the *lead* is
#
# $$ L_{ab} = \frac{\sum_f \mathrm{Im}\left[X_a(f)\, X_b(f)^*\right]}
#                  {\sqrt{\sum_f |X_a(f)|^2 \sum_f |X_b(f)|^2}} . $$
#
# The star is the complex conjugate, so the angle of the product is the
# [phase](../docs/glossary.md#phase) by which $a$ is ahead. Im, the imaginary part, grows with the
# sine of that angle. Whatever reaches both electrodes at the same instant adds nothing to it. The
# denominator keeps $L$ between −1 and 1.


# %%
def leads(recording, pairs):
    X = block_spectra(recording)
    X /= np.linalg.norm(X, axis=1, keepdims=True)  # the denominator
    a, b = pairs.T
    return (X[:, :, a] * X[:, :, b].conj()).imag.sum(axis=1)  # block × pair


# %% [markdown]
# Try it where we know the answer. The first two electrodes lie a seventh of a wavelength apart. In
# the traveling wave, without noise, their lead should be $\sin(360°/7) = 0.78$.

# %%
first_two = np.array([[0, 1]])
for name, travel in [("Traveling", 1), ("Standing", 0)]:
    clean = toy_wave(travel, noise=0)
    backwards = clean.replace(lfp=clean.lfp[::-1])
    there, back = leads(clean, first_two).mean(), leads(backwards, first_two).mean()
    print(f"{name}: lead {there:z.2f} forwards, {back:z.2f} backwards")

# %% [markdown]
# Reversing time conjugates every transform, and so flips the sign of the lead. Step 3 will use
# that.
#
# **Step 2: do the same sites keep leading?** Noise has leads too, but new ones in every block. So
# multiply the leads of each block $i$ by those of the block $d$ places later, and add up over all
# blocks and all pairs of neighbours $ab$. Leads that keep their sign make the sum large. We call it
# the *agreement*:
#
# $$ \text{agreement} = \sum_{d=2}^{5} \; \sum_i \; \sum_{ab} L_{ab}(i)\, L_{ab}(i + d) . $$
#
# Adjacent blocks are skipped, since a rhythm can carry over from one to the next. Distant ones are
# skipped, since a seizure may have turned by then.


# %%
def agreement(lead):
    return sum((lead[d:] * lead[:-d]).sum() for d in range(2, 6))


# %% [markdown]
# **Step 3: toss coins.** How large is large? If nothing travels, each block is as likely backwards
# as forwards. So toss a coin for each block, flip its leads on tails, and compute the agreement
# again. The p-value is the share of tries that do as well as the recording, which counts as one of
# them.


# %%
def reversal_test(lead, rng):
    tosses = []
    for _ in range(999):
        signs = rng.choice([-1, 1], (len(lead), 1))  # one for each block
        tosses.append(agreement(signs * lead))
    as_good = np.sum(np.array(tosses) >= agreement(lead))
    return (1 + as_good) / 1000, tosses


neighbours = KDTree(CLINICAL).query_pairs(15, output_type="ndarray")  # all pairs within 15 mm
for name, toy in toys.items():
    p_value, _ = reversal_test(leads(toy, neighbours), np.random.default_rng(1))
    print(f"{name}: p = {p_value:.3f}")

# %% [markdown]
# The traveling wave gets the smallest p-value that 999 tries allow. The standing wave's is a matter
# of luck, anywhere from 0 to 1.
#
# Now turn one into the other. In the toy, `travel` is $m$, `noise` is the size of the smooth noise
# beside a wave of height 1, and `seed` draws new noise.
#
# > **Predict.** As `travel` rises from 0, which notices first: your eye, or the test?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The toy: from a standing wave to a traveling one
def standing_to_traveling(travel=0.1, noise=0.5, seed=0):
    """A row of voltages against time, and the recording's agreement beside those of coin tosses."""
    toy = toy_wave(travel, noise, seed)
    lead = leads(toy, neighbours)
    p_value, tosses = reversal_test(lead, np.random.default_rng(1))
    figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 2.8))
    draw_row(left, toy.lfp[:250, :8])
    left.set_title("The first of 20 blocks")
    right.hist(tosses, 30, color="0.7", histtype="stepfilled")
    right.axvline(agreement(lead), color="k")
    answer = "travels" if p_value <= 0.05 else "no travel found"
    right.set(title=f"p = {p_value:.3f}: {answer}", ylabel="Tosses")
    right.set_xlabel("Agreement (line: as recorded)")
    right.locator_params(nbins=5)
    return plots.stamp(figure, "synthetic data")


play(
    standing_to_traveling,
    travel=[0, 0.01, 0.03, 0.1, 0.3, 1],
    noise=[0.2, 0.5, 1, 2, 5],
    seed=range(20),
)

# %% [markdown]
# The test. The line leaves the grey heap while the picture still looks chequered, because the test
# adds up 20 blocks and 210 pairs. So a small p-value says that *some* of the signal travels, not
# that most of it does. More noise hides more travel. And with `travel` at 0, an unlucky seed passes
# anyway: in the long run, one in twenty.
#
# The package's `sw.verdict` runs this test at 1–4, 4–30 and 30–90 Hz, and in windows of a long
# recording. Each try is another chance of a false alarm, so it enlarges its p-value to match.
#
# ## What does it say when nothing is there?
#
# A test at 5% should call about one null recording in twenty traveling. `NULLS` names seven kinds
# of recording in which nothing travels. Three are noise, from *fine* (nearly independent at each
# electrode) to very smooth across the array. The others are a
# [discharge](../docs/glossary.md#discharge) on all electrodes at once, a standing wave,
# [volume conduction](../docs/glossary.md#volume-conduction) from one generator, and hum from the
# mains.
#
# We make 50 recordings of each kind on each array (`trials`; 2 in a quick run). In the first five
# of those we also count how many of [max-descent](../docs/glossary.md#max-descent)'s planes pass
# the primer's [shuffle test](../docs/glossary.md#shuffle-test).


# %%
def false_alarms(kind, positions, trial):
    seed = 1000 * NULLS.index(kind) + trial
    recording = null_recording(kind, positions, seed=seed)
    planes = sw.max_descent(recording, shuffles=19).is_wave if trial < 5 else []
    return sw.verdict(recording, seed=seed).is_traveling, np.sum(planes), len(planes)


# %% [markdown]
# > **Predict.** On which of the seven should the shuffle test come nearest to 5%: fine noise, or
# > one of the smooth patterns?

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Run every kind of null on both arrays, and make a table
rates = {}
for (array, positions), kind in product({"0.4 mm": MICRO, "10 mm": CLINICAL}.items(), NULLS):
    found = run.map(false_alarms, [(kind, positions, trial) for trial in range(trials)])
    traveling, passed, planes = np.sum(found, axis=0)
    rates[array, kind] = 100 * traveling / trials, 100 * passed / planes if planes else np.nan
columns = [f"Called traveling (% of {trials})", "Planes that pass the shuffle test (%)"]
pd.DataFrame(rates, index=columns).T.unstack(0, sort=False).round(0)

# %% [markdown]
# On fine noise, the only kind in which neighbours have little in common. Smooth patterns beat a
# shuffle, but gain nothing against coin tosses.
#
# With 50 trials a true rate of 5% scatters between 0 and about 12%;
# [the benchmarks](../docs/benchmarks.md#verdict_errors) have a larger study. Only the small array
# puts the coin tosses to the test. The verdict also refuses speeds over 10,000 mm/s, which cortex
# does not reach but a tiny chance lag across 10 mm does.
#
# ## What does it miss?
#
# A test that never says yes has no false alarms either. So we also need its *power*, the share of
# real waves that it finds. We [plant](../docs/glossary.md#planted) a plane wave at 300 mm/s on the
# small array, and bury it in more and more smooth noise.


# %%
def finds(noise, seconds, seed):
    wave = planted_pattern("plane", MICRO, noise=noise, seconds=seconds, seed=seed)
    return sw.verdict(wave, seed=seed).is_traveling


# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="The share of planted waves that the test finds against the size of the noise, with a curve for each length of recording."
# Try each noise and length, and draw the power
noises, lengths = [0.5, 1, 1.5, 2, 3, 5], [4, 10] if quick else [4, 10, 30]
power = pd.DataFrame(index=noises, columns=lengths, dtype=float)
for size, seconds in product(noises, lengths):
    found = run.map(finds, [(size, seconds, seed) for seed in range(trials // 2)])
    power.loc[size, seconds] = 100 * np.mean(found)

figure, ax = plt.subplots(figsize=(6, 3.2))
for seconds, colour in zip(lengths, ["0.7", "0.4", "0"]):
    ax.plot(power[seconds], "o-", color=colour, label=f"{seconds} s long")
ax.axhline(5, color="k", linestyle=":", label="Chance, 5%")
ax.set(xlabel="Noise (SD over the wave's SD)", ylabel=f"Called traveling (% of {trials // 2})")
ax.legend()
run.save(figure, "patterns_power", "synthetic")

# %% [markdown]
# Length buys power. So "no traveling wave was found" in a few noisy seconds is weak evidence that
# none was there.
#
# A seizure's waves may also turn round, as they should when an
# [ictal wavefront](../docs/glossary.md#ictal-wavefront) passes. Would the test miss those? Join
# five seconds of a plane wave to five seconds of its opposite.

# %%
there = planted_pattern("plane", MICRO, direction_deg=0, seconds=5, seed=0)
back = planted_pattern("plane", MICRO, direction_deg=180, seconds=5, seed=180)
both = there.replace(lfp=np.vstack([there.lfp, back.lfp]))
print(sw.verdict(both))

# %% [markdown]
# The test still finds them. (The next section explains "complex" and "flow".) In a *mean* lead the
# two halves would cancel. That is why step 2 compares only blocks that are near in time.
#
# ## Four shapes
#
# Once something travels, we can ask about its shape. A grid 70 mm wide may hold waves that go
# different ways in different places. So `sw.flow` fits a small plane around each electrode, to the
# lags between it and its neighbours. That gives a map of arrows, the
# [flow](../docs/glossary.md#flow).
#
# The verdict matches the arrows against templates: all parallel (a *plane*), away from a centre (a
# *source*), towards one (a *sink*), or around one (*rotating*). If no template fits, or the flow
# changes as time goes on, the pattern is *complex*. We plant one of each shape.
#
# > **Predict.** Max-descent fits one plane to the whole grid. Will it refuse the three shapes that
# > are not planes?

# %%
truth = {"direction_deg": 30, "speed_mm_s": 500, "centre_mm": (25, 42)}
shapes = ["plane", "source", "sink", "rotating"]
planted = {shape: planted_pattern(shape, CLINICAL, **truth) for shape in shapes}
for shape, recording in planted.items():
    waves = sw.max_descent(recording)
    print(f"Planted {shape}. {sw.verdict(recording)}")
    print(f"    Max-descent calls {waves.is_wave.sum()} of {len(waves)} discharges a plane wave.")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Four maps with an arrow at each electrode: parallel, spreading from a centre, converging on it, and circling it. A star marks each centre found."
# Draw the four flows
figure, axes = plt.subplots(1, 4, figsize=(11, 3.5), sharey=True)
for ax, (shape, recording) in zip(axes, planted.items()):
    plots.flow_map(ax, sw.flow(recording)).set_title(f"Planted {shape}")
    ax.plot(*sw.verdict(recording).centre_mm or (np.nan, np.nan), "k*", markersize=11)
    ax.label_outer()
run.save(figure, "patterns_shapes", "synthetic")

# %% [markdown]
# No: max-descent has only one shape to offer, and finds it in all four. An arrow's colour repeats
# its direction. The stars are the centres that the verdict found. A rotation has no one speed,
# since its rim must go faster than its hub, so the verdict gives the median.
#
# Ripples from a distant stone are nearly straight. So a centre counts only if it lies on the array,
# as we see by moving a source out past the edge.

# %%
for x_mm in (35, 65, 85, 150):
    recording = planted_pattern("source", CLINICAL, centre_mm=(x_mm, 35))
    print(f"A source at x = {x_mm} mm (the edge is at 70): {sw.verdict(recording).pattern}")

# %% [markdown]
# "Plane" therefore does not mean that there is no source, only that there is none under the array.
#
# ## Two real seizures on a clinical grid
#
# We know what the tools do, so we turn to human data.
# [Kramer et al. (2008)](../docs/references.md#kramer-2008) recorded a patient's
# [ECoG](../docs/glossary.md#ecog) from an 8 × 8 grid that lay on the
# [cortex](../docs/glossary.md#cortex). `clips` holds 10 s from each of two seizures, and 10 s from
# before one. The files give no positions, so the pitch of 10 mm is presumed, and every speed with
# it. If they cannot be downloaded, this section says so and shows no results.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Load the clips, if they can be had
try:
    clips = ecog_clips()
except ConnectionError as error:
    clips = {}
    print("The real ECoG is skipped, and this section with it.", error)

# %% [markdown]
# > **Predict.** Will the clip from *before* the seizure pass the test?

# %%
flows = {name: sw.flow(clip, band_hz=(4, 30)) for name, clip in clips.items()}  # one band for all
for name, clip in clips.items():
    print(f"{name}: {sw.verdict(clip)}")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="Maps of a clinical grid in two human seizures and before one. Above, arrows go different ways in different places. Below, colours show which electrodes are early and late. The two seizures' maps are alike."
# Draw the flows, and the lags under them
if flows:
    figure, axes = plt.subplots(2, 3, figsize=(10, 6.6), sharex=True, sharey=True)
    for (top, bottom), (name, flow) in zip(axes.T, flows.items()):
        plots.flow_map(top, flow).set_title(name)
        xy, lag_ms = flow[["x_mm", "y_mm"]].to_numpy(), flow.lag_ms.to_numpy()
        squares = plots.array_map(bottom, xy, lag_ms, cmap="RdBu", clim=(-25, 25))
    figure.colorbar(squares, ax=axes[1], label="Lag (ms); red is early", extend="both")
    figure.supxlabel("Coloured arrow: p ≤ 0.05 there. Cross: channel left out.", size="small")
    run.save(figure, "patterns_real_flow")

# %% [markdown]
# This one does. **Traveling does not mean [ictal](../docs/glossary.md#ictal)**.
#
# The lower row shows *who leads*: `lag_ms` is the one time for each electrode that best fits all
# the lags between neighbours. Is that map special to seizures? We correlate each two. To see what
# chance gives, we deal one map out to the wrong electrodes 999 times.

# %%
rng = np.random.default_rng(0)
for one, other in combinations(flows, 2):
    a, b = flows[one].lag_ms, flows[other].lag_ms
    chance = np.quantile([a.corr(pd.Series(rng.permutation(b))) for _ in range(999)], 0.95)
    print(f"{one} and {other.lower()}: r = {a.corr(b):.2f} (95% of deals: under {chance:.2f})")

# %% [markdown]
# Neighbours share their errors, so the figures in brackets are on the low side. Still, this
# patient's two seizures are far more like each other than like the earlier clip. Read regions, not
# single electrodes, and do not take an early region for the place where the seizure began.
#
# What would the single plane of [Schlafly et al. (2022)](../docs/references.md#schlafly-2022) make
# of these clips? If it suited them, the arrows would be parallel, with a
# [directionality index](../docs/glossary.md#directionality-index) (DI) near 1.

# %%
for name, clip in clips.items():
    slow, fast = sw.max_descent(clip).speed_mm_s.quantile([0.1, 0.9])
    parallel = circular.directionality_index(flows[name].direction_deg)
    print(f"{name}: planes at {slow:,.0f}–{fast:,.0f} mm/s; the arrows' DI is {parallel:.2f}.")

# %% [markdown]
# Max-descent still answers, with speeds that range widely (these are the 10th and 90th
# percentiles). But the flow goes different ways in different places, and no one plane describes it.
#
# ## The primer's seizure
#
# The primer left a doubt: its planes might have been smooth noise. We can settle that with our own
# test, run on its seizure and on synthetic smooth noise at the same electrodes. If the seizure
# cannot be downloaded, a synthetic clip takes its place, and the cell says so.

# %%
seizure = example_seizure()
if seizure.synthetic:
    print(*seizure.notes, sep="\n")
noise = null_recording("smooth noise", seizure.positions)
pairs = KDTree(seizure.positions).query_pairs(0.6, output_type="ndarray")

tested = {}
for recording in (seizure, noise):
    lead = leads(recording, pairs)
    p_value, tosses = reversal_test(lead, rng)
    tested[recording.name] = lead, tosses
    print(f"{recording.name}: p = {p_value:.3f} by hand. {sw.verdict(recording)}")

# %% jupyter={"source_hidden": true} tags=["hide-input"] alt="For a seizure and for smooth noise: the lead of each pair in each block as a colour, and the recorded agreement against a histogram of coin tosses."
# Draw the leads and the tosses
figure, axes = plt.subplots(2, 2, figsize=(9, 5), width_ratios=[3, 2])
along_x = np.diff(seizure.positions[pairs], axis=1)[:, 0, 0]
chosen = np.flatnonzero(np.abs(along_x) > 0.1)
for (left, right), (name, (lead, tosses)) in zip(axes, tested.items()):
    rightward = (lead * np.sign(along_x))[:, chosen].T
    limit = np.quantile(np.abs(rightward), 0.95)
    edges = np.arange(len(lead) + 1) / 2, np.arange(len(chosen) + 1)
    image = left.pcolormesh(*edges, rightward, cmap="RdBu_r", clim=(-limit, limit))
    figure.colorbar(image, label="Lead of the left electrode")
    left.set(title=name, xlabel="Time (s)", ylabel="Pair")
    right.hist(tosses, 30, color="0.7", label="random signs")
    right.axvline(agreement(lead), color="k", label="as recorded")
    right.set(xlabel="Agreement", ylabel="Tosses")
figure.legend(*right.get_legend_handles_labels(), loc="outside upper right", ncols=2)
run.save(figure, "patterns_reversal_test", "synthetic" if seizure.synthetic else "public")

# %% [markdown]
# On the left, each row is a pair of neighbours, and each column a block. In a wave the colour holds
# from block to block. In noise each block has a colour of its own. So, on the right, only the
# seizure's agreement lies far beyond the coin tosses: its planes were not smooth noise. Read the
# interval of a direction counter-clockwise; it may pass through ±180°.
#
# Last, two checks. Played backwards, a plane must turn by 180°. And with its channels in random
# places, the seizure must not travel, although the same channels still lead.

# %%
forwards = sw.verdict(seizure)
backwards = sw.verdict(seizure.replace(lfp=seizure.lfp[::-1]))
jumbled = sw.verdict(seizure.replace(positions=rng.permutation(seizure.positions)))
print(backwards, jumbled, sep="\n")
assert abs(circular.wrap(backwards.direction_deg - forwards.direction_deg)) > 170

# %% [markdown]
# ## Six illusions
#
# Every measure can be fooled, and you should know how. We try the verdict beside a common measure
# of waves, the *phase-gradient directionality* (PGD). Filter around a rhythm, find each electrode's
# phase $\phi$, and take its slope $\nabla\phi$, a small arrow at each electrode. Then
#
# $$ \mathrm{PGD} = \frac{\left|\mathrm{mean} \nabla\phi\right|}
#                        {\mathrm{mean} \left|\nabla\phi\right|} , $$
#
# with means over the electrodes. It is 1 if all the slopes are parallel, and near 0 if they point
# anywhere. Moments above 0.5 are usually called waves. In the code, the Hilbert transform turns a
# rhythm into complex numbers whose angle is its phase.


# %%
def phase_gradient(recording, band=(5, 9)):
    side = round(np.sqrt(recording.n_channels))
    rhythm = signal.hilbert(bandpass(recording.lfp, FS, band), axis=0)
    rhythm = rhythm.reshape(-1, side, side)  # time × y × x
    here, next_x, next_y = rhythm[:, :-1, :-1], rhythm[:, :-1, 1:], rhythm[:, 1:, :-1]
    slopes = np.angle(here / next_x) + 1j * np.angle(here / next_y)  # arrows, as x + iy
    pgd = np.abs(slopes.mean(axis=(1, 2))) / np.abs(slopes).mean(axis=(1, 2))
    heading = np.angle(slopes.mean(), deg=True)  # towards the electrodes that are behind
    return f"PGD is over 0.5 for {np.mean(pgd > 0.5):.0%} of the time, heading {heading:z.0f}°."


print(phase_gradient(toys["Traveling"]))

# %% [markdown]
# It finds our first toy wave, which does head for 0°. For the illusions we need a way to turn any
# voltages into a recording, with a trace of noise.


# %%
def synthetic(lfp, positions):
    lfp = lfp / lfp.std() + 0.02 * rng.standard_normal(lfp.shape)
    return sw.Recording(100 * lfp, FS, positions, synthetic=True)


# %% [markdown]
# ### 1. Smoothing makes waves
#
# Take noise that is independent at every electrode, and blur it across the array, as an analysis
# may do to tidy its maps.

# %%
white = rng.standard_normal((len(times), 10, 10))
for blur in (0, 2, 4):
    blurred = ndimage.gaussian_filter(white, (0, blur, blur)).reshape(len(times), -1)
    recording = synthetic(blurred, MICRO)
    print(f"Blurred over {blur} electrodes. {phase_gradient(recording)}")
    print("   ", sw.verdict(recording))

# %% [markdown]
# Blurring gives the slopes a common direction at each moment, which is all that PGD asks. But it is
# a different one the next moment, so the verdict is **not fooled**, beyond its one time in twenty.
#
# ### 2. An average reference slows a wave
#
# Subtracting the mean of all channels, an
# *[average reference](../docs/glossary.md#average-reference)*, removes the noise that they share.
# But a wave much longer than the array is nearly the same on all channels, so the subtraction takes
# most of the wave with it.

# %%
wave = planted_pattern("plane", MICRO, direction_deg=30, speed_mm_s=200)
averaged = wave.replace(lfp=wave.lfp - wave.lfp.mean(axis=1, keepdims=True))
with warnings.catch_warnings(record=True) as caught:
    for name, recording in [("As planted, at 200 mm/s", wave), ("Average reference", averaged)]:
        speed = sw.max_descent(recording).speed_mm_s.median()
        print(f"{name}. Max-descent gives {speed:.0f} mm/s.")
        print("   ", sw.verdict(recording))
print("Warning:", *{str(warning.message) for warning in caught})

# %% [markdown]
# Something does still travel, but the speed is lost, and the verdict is **fooled** about it too.
# The package notices such a reference and warns you, but cannot undo it. Keep the original
# reference on a small array.
#
# ### 3. Two generators that take turns
#
# Put one oscillator at the left edge and another at the right, a quarter of a cycle behind. Neither
# moves. Each electrode hears a mixture, with more of whichever is nearer.
#
# > **Predict.** Nothing passes from one to the other. Will the verdict see that? Think of the film,
# > played backwards.

# %%
left, right = np.cos(2 * np.pi * 7 * times), np.sin(2 * np.pi * 7 * times)
share = CLINICAL[:, 0] / CLINICAL[:, 0].max()  # 0 at the left edge, 1 at the right
recording = synthetic((1 - share) * left + share * right, CLINICAL)
print(phase_gradient(recording), sw.verdict(recording), sep="\n")

# %% [markdown]
# The phase slides smoothly from one edge to the other, and both measures are **fooled**. No test on
# these voltages could do better: the left does lead the right, and "traveling" means just that. To
# know that something passes through the cortex in between, record the neurons there. Sometimes the
# second generator is the reference electrode, or the lags come from an amplifier's uneven filters.
# The verdict [checks for those two](../docs/verdict.md#impostors), and says when it cannot tell.
#
# ### 4. A slow rhythm seems to run backwards
#
# Wagon wheels turn backwards in films because the frames are too far apart. Electrodes can be too
# far apart as well, and both are called *[aliasing](../docs/glossary.md#aliasing)*. A rhythm of
# frequency $f$ that moves slower than $2 f$ × pitch falls over half a cycle behind from one
# electrode to the next, which looks like being ahead. At 20 Hz and 10 mm that limit is 400 mm/s. We
# send a rhythm, and then discharges, towards 0° at 280 mm/s.

# %%
delay = CLINICAL[:, 0] / 280
rhythm = synthetic(np.cos(2 * np.pi * 20 * (times - delay)), CLINICAL)
discharges = planted_pattern("plane", CLINICAL, speed_mm_s=280)
for name, recording in [("A pure rhythm", rhythm), ("Discharges", discharges)]:
    print(f"{name}. {phase_gradient(recording, band=(18, 22))}")
    print("   ", sw.verdict(recording))

# %% [markdown]
# A pure rhythm **fools** every method, since its cycles cannot be told apart. Discharges come at
# uneven times and hold many frequencies, so only one lag fits them. There the verdict is right
# where the phase at 20 Hz is wrong.
#
# ### 5. Many electrodes, few opinions
#
# Ninety-six electrodes seem to promise a precise direction. They would keep that promise if their
# errors were independent, and then a half that is half as wide would at most double the error. So
# fit each discharge of the primer's seizure to two halves of the array, and see how far the halves
# disagree.

# %%
_, arrivals = descent_arrivals(seizure)  # discharge × electrode
xy = seizure.positions
column, row = np.round((xy - xy.min(axis=0)) / 0.4).T
halves = {"Chequerboard halves": (column + row) % 2 == 0, "Left and right halves": column < 5}
for name, half in halves.items():
    one = sw.fit_plane(arrivals[:, half], xy[half], cluster=False)
    other = sw.fit_plane(arrivals[:, ~half], xy[~half], cluster=False)
    apart = np.abs(circular.wrap(one.direction_deg - other.direction_deg))
    print(f"{name} typically differ by {np.nanmedian(apart):.0f}°.")
print(forwards)

# %% [markdown]
# If the second figure is far more than twice the first, the wave is curved, and neighbours share
# the curve. An error bar from *resampling* electrodes, that is, refitting to random draws of them,
# sees only the first figure. The verdict's interval comes from resampling *time*, so it takes in
# the curvature that changes between discharges. A curve that stays put **escapes it too**: the
# direction holds for this array, not for the cortex beside it.
#
# ### 6. A rhythm that remembers
#
# The coin tosses assume that blocks a second apart are independent. Noise filtered to a narrow band
# changes slowly, so a slope that arose by chance lasts for many blocks. We keep a narrower and
# narrower band around 10 Hz.


# %%
def narrow_noise_travels(width_hz, seed):
    rng = np.random.default_rng(seed)
    spectrum = fft.rfft(smooth_noise(MICRO, 10, rng), axis=0)
    spectrum[np.abs(fft.rfftfreq(len(times), 1 / FS) - 10) > width_hz / 2] = 0
    lfp = fft.irfft(spectrum, axis=0)
    return sw.verdict(sw.Recording(100 * lfp / lfp.std(), FS, MICRO), seed=seed).is_traveling


for width_hz in (4, 1, 0.4):
    found = run.map(narrow_noise_travels, [(width_hz, seed) for seed in range(trials)])
    print(f"Noise in a band {width_hz} Hz wide: {np.mean(found):.0%} of {trials} called traveling.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Record the run
run.finish(seed=0, trials=trials)

# %% [markdown]
# The verdict is **fooled** once a rhythm stays in step with itself for seconds. Give it unfiltered
# voltages.
#
# ## Exercises
#
# Replace each `...` with your code and run the cell. Its last line checks your answer.
#
# **1.** Plant a sink of your own. Return the time, in seconds, at which a wave that converges on
# `centre_mm` reaches each electrode in `xy`. The check builds a recording from your times, and asks
# for the verdict.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 1
@exercise(hint="The farther an electrode is from the centre, the earlier the wave reaches it.")
def check_sink(answer):
    for centre, speed in [((30, 45), 600), ((48, 22), 900)]:
        arrival = np.asarray(answer(CLINICAL, np.array(centre), speed), dtype=float)
        assert arrival.shape == (64,), "Return one time for each of the 64 electrodes."
        lfp = np.cos(2 * np.pi * 7 * (times - arrival))
        lfp += 0.02 * np.random.default_rng(0).standard_normal(lfp.shape)
        found = sw.verdict(sw.Recording(100 * lfp, FS, CLINICAL))
        wrong = f"For a sink at {centre} mm and {speed} mm/s, the verdict is: {found}"
        assert found.pattern == "sink", wrong
        assert np.hypot(*np.subtract(found.centre_mm, centre)) < 3, wrong
        assert abs(found.speed_mm_s / speed - 1) < 0.15, wrong


# %% tags=["exercise"]
def sink_arrivals(xy, centre_mm, speed_mm_s):
    distance_mm = ...
    return ...


check_sink(sink_arrivals)


# %% [markdown]
# **2.** In illusion 4, a rhythm at 280 mm/s seemed to run backwards at 700 mm/s. Explain that
# number. Find the phase by which each electrode lags the last, wrap it to ±180°, and return the
# speed that it suggests: negative if the wave seems to run backwards.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 2
@exercise(hint="The delay is pitch / speed, and each cycle of it is 360°. Use circular.wrap.")
def check_alias(answer):
    cases = [(20, 10, 800, 800), (20, 10, 280, -700), (20, 10, 160, 800), (10, 5, 80, -133.3)]
    for hz, pitch, speed, seems in cases:
        found = answer(hz, pitch, speed)
        assert np.isclose(found, seems, rtol=0.01), (
            f"{hz} Hz at {speed} mm/s, on a pitch of {pitch} mm, seems to move at {seems} mm/s, "
            f"not {found:.0f}."
        )


# %% tags=["exercise"]
def apparent_speed(hz, pitch_mm, speed_mm_s):
    lag_deg = ...
    apparent_delay_s = ...
    return pitch_mm / apparent_delay_s


check_alias(apparent_speed)


# %% [markdown]
# **3.** You try a test on `n` null recordings. How many false alarms should worry you? Return the
# smallest count that a fair test at 5% would exceed in no more than 2.5% of such studies. Simulate
# it, or use `stats.binom`.


# %% jupyter={"source_hidden": true} tags=["check", "hide-input"]
# The check of exercise 3
@exercise(hint="Each recording is a coin with a 5% chance. You want the count's 97.5% quantile.")
def check_alarms(answer):
    for n, count, slack in [(20, 3, 0), (50, 6, 0), (1000, 64, 1)]:
        found = answer(n)
        assert abs(found - count) <= slack, f"Of {n} recordings, allow {count}, not {found}."


# %% tags=["exercise"]
def most_false_alarms(n):
    return ...


check_alarms(most_false_alarms)


# %% [markdown]
# ## Summary
#
# - A shuffle tests whether a pattern is smooth. Reversing time tests whether it travels.
# - Judge a test twice: by its false alarms on nulls, and by its power on planted waves.
# - On a clinical grid, read the flow and who leads. One plane can be wrong in shape and in speed.
# - "Traveling" means that some sites steadily lead others. It does not mean ictal, and it does not
#   rule out two generators or an aliased rhythm. If the verdict has a caveat, read it.
#
# To put the same questions to a file of your own, go on to [your recording](your_recording.ipynb).

# %% [markdown] tags=["solution"]
# ## Solutions


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 1
def sink_arrivals(xy, centre_mm, speed_mm_s):
    distance_mm = np.linalg.norm(xy - centre_mm, axis=1)
    return -distance_mm / speed_mm_s  # a source, played backwards


check_sink(sink_arrivals)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 2
def apparent_speed(hz, pitch_mm, speed_mm_s):
    lag_deg = circular.wrap(360 * hz * pitch_mm / speed_mm_s)
    apparent_delay_s = lag_deg / (360 * hz)
    return pitch_mm / apparent_delay_s


check_alias(apparent_speed)


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution", "hide-cell"]
# Solution 3
def most_false_alarms(n):
    return stats.binom.ppf(0.975, n, 0.05)  # 6 of 50 is the 12% quoted under our table


check_alarms(most_false_alarms)
