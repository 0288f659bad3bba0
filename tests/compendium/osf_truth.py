"""What each in vivo row of the scorecard must be for `osf_cohort`, by the paper's definitions.

Nothing here uses the notebooks or the package's analyses. `planted` gives limits from what was
planted. `from_waves` gives exact values from measured wave tables: for the slopes, whose RMSE and
proportion of waves have no planted value, and again for DI, the differences and the stable
intervals, where neighbouring rows' limits overlap.
"""

import numpy as np
import pandas as pd
from scipy import signal, stats

from tests.compendium.osf_cohort import COHORT, GAIN, STEADY_HZ, WITH_FRONT

METHODS = {"md": "max_descent", "gd": "group_delay"}
MIN_DI = {"md": 0.5, "gd": 0.97}
# How far an interval's end may lie inside and outside its ideal place. For max-descent that is two
# discharges. Group delay weighs its 10 s unevenly, so it is given a tenth of that. At a flip its
# delays also cancel, and it reports no wave: a gap that brings the ideal end, 2.5 s from the flip,
# up to halfway nearer.
EDGE_S = {"md": (-0.5, 0.5), "gd": (-1.0, 1.0 + 1.25)}
ROUNDING_S = 0.05  # the ends are given to 0.1 s
DIRECTION_DEG = 2  # a sample of 2 ms is 10° across the array; a fit to 90 electrodes has about 1°
HALF_WINDOW_S = 2.5  # how far a 5 s window can move a turn


def arrows(directions_deg):
    return np.exp(1j * np.radians(np.asarray(directions_deg, float)))


def mean_arrows(waves, centres_s, reach_s=HALF_WINDOW_S, fewest=2):
    """Return the mean of the unit vectors near each centre: its angle and its length, the DI."""
    values = pd.Series(arrows(waves), waves.index).dropna()
    return window_means(values, centres_s, reach_s, fewest)


def window_means(values, centres_s, reach_s=HALF_WINDOW_S, fewest=10):
    lags = values.index.to_numpy() - np.asarray(centres_s)[:, None]
    inside = (lags >= -reach_s - 1e-9) & (lags < reach_s + 1e-9)
    sizes = inside.sum(axis=1)
    return np.where(sizes >= fewest, inside @ values.to_numpy() / sizes.clip(1), np.nan)


def ideal(seizure, method):
    """Return the directions, by time, that a faultless estimator would give."""
    waves = pd.Series(seizure.directions_deg(method), seizure.times_s)
    if method == "md":
        return waves[~seizure.jumbled].loc[0 : seizure.duration_s]
    centres = np.arange(10 * seizure.duration_s + 1) / 10
    return pd.Series(np.angle(mean_arrows(waves, centres, 5), deg=True), centres)


def unmasked(seizure, waves):
    """The paper leaves out 13 to 29 s of this seizure, for its stimulation."""
    return waves.loc[:13] if seizure.name == "P2 s1" else waves


def spread(name, values, centre="median"):
    middle = np.mean(values) if centre == "mean" else np.median(values)
    q1, q3 = np.percentile(values, [25, 75])
    return {f"{name}_{centre}": middle, f"{name}_q1": q1, f"{name}_q3": q3}


def within(rows, error=0):
    return {name: (value - error, value + error) for name, value in rows.items()}


def counts():
    patients = [seizure.patient for seizure in COHORT]
    with_front = {seizure.patient for seizure in WITH_FRONT}
    return {f"seizures_P{k}": patients.count(f"P{k}") for k in range(1, 12)} | {
        "patients": len(set(patients)),
        "seizures": len(COHORT),
        "fewest_electrodes": min(seizure.good.sum() for seizure in COHORT),
        "wavefront_seizures": len(WITH_FRONT),
        "wavefront_patients": len(with_front),
        "no_wavefront_patients": len({"P2", "P10", "P11"} - with_front),
    }


def steadiness(directions):
    """Figure 2E. `directions(seizure, method)` gives a series by time, as `ideal` does."""
    rows = {}
    for method in METHODS:
        di = [np.abs(mean_arrows(directions(s, method), np.arange(s.duration_s))) for s in COHORT]
        for percent in (50, 90):
            rows |= spread(f"di_p{percent}_{method}", [np.nanpercentile(x, percent) for x in di])
    return rows


def differences(directions):
    """Figure 2F: each discharge against the nearest window, averaged over 5 s."""
    medians = []
    for seizure in COHORT:
        descent, delay = directions(seizure, "md"), directions(seizure, "gd")
        apart_s = np.abs(descent.index.to_numpy()[:, None] - delay.index.to_numpy())
        gaps = delay.to_numpy()[apart_s.argmin(axis=1)] - descent  # of two as near, the earlier
        means = mean_arrows(gaps, np.arange(seizure.duration_s))
        medians.append(np.nanmedian(np.abs(np.angle(means, deg=True))))
    return spread("method_difference", medians), {"methods_agree": np.less(medians, 45).sum()}


def wavefront(seizure):
    """Return the peak rate and the duration that the authors' procedure gives the planted rates."""
    front, clock = seizure.front, np.arange(0, seizure.duration_s, 0.01)[:, None]
    bell = stats.norm(front.arrivals_s, front.sd_s)
    events = GAIN * front.peak_hz * front.sd_s * np.sqrt(2 * np.pi)
    rates = STEADY_HZ + events * (bell.cdf(clock + 0.5) - bell.cdf(clock - 0.5))  # in 1 s
    floored = np.maximum(rates, 30)
    excess = floored - floored[:, seizure.good].mean(axis=1, keepdims=True)
    kept = seizure.good & (GAIN == 1)
    widths = [signal.peak_widths(curve, [curve.argmax()])[0] for curve in excess.T[kept]]
    return rates.max(axis=0)[kept].mean(), 0.01 * np.mean(widths)


def wavefronts():
    rates, durations = np.transpose([wavefront(seizure) for seizure in WITH_FRONT])
    speeds = spread("wavefront_speed", [s.front.speed_mm_s for s in WITH_FRONT], "mean")
    return (
        # The tonic and the steady events are each counted to within one in the 1 s window.
        within(spread("wavefront_rate", rates, "mean"), 2)
        # Those 2 Hz are 0.05 s on a flank of 40 Hz/s, and no flank is gentler.
        | within(spread("wavefront_duration", durations, "mean"), 0.1)
        # Removing the array's mean pushes the first and last peaks outwards, by up to the 0.1 s
        # over which a peak is flat. That is 5% of the briefest crossing, of 4 s.
        | {name: (0.95 * speed, 1.05 * speed) for name, speed in speeds.items()}
    )


def alignment(method):
    """Figure 5. The best shift is the planted reversal; without one, no shift can fit."""

    def fits(seizure, zero_s, nearest_s=0, farthest_s=np.inf):
        waves = ideal(seizure, method) - seizure.front.direction_deg
        before = waves.loc[zero_s - farthest_s : zero_s - nearest_s]
        after = waves.loc[zero_s + nearest_s : zero_s + farthest_s]
        return arrows(before).mean().real > 0, arrows(after).mean().real < 0

    whole = np.array([fits(s, s.front.time_s) for s in WITH_FRONT])
    near = np.array([fits(s, s.reversal_s, 2.5, 7.5) for s in WITH_FRONT])
    seizures = {
        f"aligned_before_{method}": whole[:, 0].sum(),
        f"reversed_after_{method}": whole[:, 1].sum(),
        f"both_whole_{method}": whole.all(axis=1).sum(),
        f"both_near_{method}": near.all(axis=1).sum(),
    }
    # Of three patients, the first to turn away takes the band across 90°.
    first, _, last = COHORT[0].flips_s[method]
    ends = {f"aligned_from_{method}": first, f"reversed_until_{method}": last}
    return within(seizures) | within(ends, HALF_WINDOW_S)


def intervals(waves, method):
    """Return the start and end of each stable stretch, to 0.1 s.

    Every planted turn is a full reversal, which leaves a gap, so the paper's other cuts are idle.
    """
    times = waves.index.to_numpy()
    stable = times[np.abs(mean_arrows(waves, times, fewest=10)) > MIN_DI[method]]
    pieces = np.split(stable.round(1), np.flatnonzero(np.diff(stable) > 2 + 1e-9) + 1)
    return np.array([(piece[0], piece[-1]) for piece in pieces if np.ptp(piece) >= 2])


def stability(waves, method, widen_s):
    """Figure 7 for waves timed from the crossing, with each interval's ends moved outwards."""
    first, last = waves.index[[0, -1]]
    found = intervals(waves, method)
    if widen_s:
        found = np.clip(np.add(found, [-widen_s, widen_s]), first - ROUNDING_S, last + ROUNDING_S)
    kept = found[np.sort(np.argsort(-np.diff(found).ravel())[:6])]
    lengths = np.diff(kept).ravel()

    def share(start, stop):
        return 100 * np.diff(kept.clip(start, stop)).sum() / (stop - start)

    # The longest's share is greatest when it grows and the others shrink.
    opposite_s = sum(EDGE_S[method]) - widen_s if widen_s else 0
    others = lengths.sum() - lengths.max() + 2 * (opposite_s - widen_s) * (len(kept) - 1)
    return {
        "found": len(found),
        "stable_share": share(first, last),
        "stable_before": share(first, 0),
        "stable_after": share(0, last),
        "mean_interval": 100 * lengths.mean() / (last - first),
        "longest_share": 100 * lengths.max() / (lengths.max() + others),
        "longest_s": lengths.max(),
        "is_last": lengths.argmax() == len(kept) - 1,
    }


def stable_rows(directions, crossings_s, method, widen_s=0):
    """Figure 7 for the cohort, given the crossing times by seizure."""
    each = {}
    for seizure in WITH_FRONT:
        waves = directions(seizure, method).dropna()
        waves.index -= crossings_s[seizure.name]
        each[seizure.name] = stability(waves, method, widen_s)
    table = pd.DataFrame(each, dtype=float).T
    rows = table.drop(columns=["found", "longest_s", "is_last"]).median().to_dict() | {
        "intervals_median": table.found.median(),
        "intervals_most": table.found.max(),
        "three_or_more": (table.found >= 3).sum(),
        "longest_is_last": table.is_last.sum(),
    }
    rows = {f"{name}_{method}": value for name, value in rows.items()}
    if method == "gd":
        return rows
    example = table.loc["P3 s3"]  # like the paper's, it has five, and the longest holds a third
    return rows | {
        "example_intervals": example.found,
        "example_stable": example.stable_share,
        "example_longest": example.longest_share,
        "longest_interval": table.longest_s.max(),
        "recorded_intervals": table.found["P3 s2"],
    }


def planted():
    """Return the lowest and highest value of each row that has a planted truth."""

    def directions(seizure, method):
        return unmasked(seizure, ideal(seizure, method))

    gaps, agreeing = differences(directions)
    limits = within(counts() | agreeing) | within(gaps, 2 * DIRECTION_DEG) | wavefronts()
    for name, di in steadiness(directions).items():
        scatter = np.degrees(np.arccos(di))  # an error in the directions adds to this at most
        widest, narrowest = scatter + DIRECTION_DEG, max(scatter - DIRECTION_DEG, 0)
        limits[name] = tuple(np.cos(np.radians([widest, narrowest])))
    crossings = {seizure.name: seizure.front.time_s for seizure in WITH_FRONT}
    for method in METHODS:
        low, high = (stable_rows(ideal, crossings, method, edge) for edge in EDGE_S[method])
        limits |= alignment(method) | {name: (low[name], high[name]) for name in low}
    return limits


def slopes(table, crossing_s):
    """Figure 6: the trend of each measure in 5 s windows, from 10 to 50 s after the crossing."""
    seconds = np.arange(10, 51)
    waves = table[table.is_wave]
    measures = {
        "share": window_means(table.is_wave.astype(float), crossing_s + seconds),
        "rmse": window_means(waves.rmse_ms, crossing_s + seconds),
        "di": np.abs(mean_arrows(waves.direction_deg, crossing_s + seconds, fewest=10)),
    }
    return {
        name: np.polyfit(seconds[np.isfinite(values)], values[np.isfinite(values)], 1)[0]
        for name, values in measures.items()
    }


def from_waves(measured):
    """Return rows worked out from the wave tables and crossing times of seizures, by name."""

    def table(seizure, method):
        waves = measured[seizure.name].waves
        return waves[waves.method == METHODS[method]].set_index("time_s")

    def directions(seizure, method):
        return table(seizure, method).direction_deg

    rows = steadiness(directions) | differences(directions)[0]
    crossings = {s.name: measured[s.name].wavefront.time_s for s in WITH_FRONT}
    for method in METHODS:
        rows |= stable_rows(directions, crossings, method)
        each = [slopes(table(s, method), crossings[s.name]) for s in WITH_FRONT]
        for measure, values in pd.DataFrame(each).items():
            test = stats.ttest_1samp(values, 0)
            low, high = test.confidence_interval()
            found = {"mean": values.mean(), "low": low, "high": high, "p": test.pvalue}
            rows |= {f"slope_{measure}_{method}_{name}": value for name, value in found.items()}
    return rows
