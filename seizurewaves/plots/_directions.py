"""Panels that show directions: through time, and around the circle."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .. import circular
from ._style import COLORS, LABELS


def angle_axis(ax: Axes, label: str = "Direction (°)", centre_deg: float = 0.0) -> Axes:
    """Make the vertical axis one full turn around `centre_deg`.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    label : str
        Of the axis.
    centre_deg : float
        The direction at its middle.

    Returns
    -------
    Axes
    """
    ax.set(ylim=(centre_deg - 190, centre_deg + 190), ylabel=label)
    ax.set_yticks(centre_deg + np.arange(-180, 181, 90))
    return ax


def directions(ax: Axes, waves: pd.DataFrame, size: float = 9, centre_deg: float = 0.0) -> Axes:
    """Plot a wave table's directions against time, one colour per method.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    waves : DataFrame
        A wave table.
    size : float
        Area of a dot, in points².
    centre_deg : float
        The direction at the middle of the vertical axis.

    Returns
    -------
    Axes
    """
    for method, color in reversed(COLORS.items()):  # the sparser method goes on top
        rows = waves[waves.method == method]
        if len(rows):
            angles = centre_deg + circular.wrap(rows.direction_deg - centre_deg)
            ax.scatter(rows.time_s, angles, size, color, linewidths=0, label=LABELS[method])
    if centre_deg:
        ax.yaxis.set_major_formatter(lambda y, _: f"{circular.wrap(y):.0f}".replace("-", "−"))
    ax.set_xlabel("Time (s)")
    return angle_axis(ax, centre_deg=centre_deg)


def polar_histogram(ax: Axes, directions_deg: ArrayLike, color: str, bins: int = 24) -> Axes:
    """Draw the share of directions in each sector, on polar axes.

    Parameters
    ----------
    ax : Axes
        Polar axes.
    directions_deg : array
        NaN is left out.
    color : str
        Of the bars.
    bins : int
        Number of sectors.

    Returns
    -------
    Axes
    """
    angles = np.asarray(directions_deg, dtype=float)
    counts, edges = np.histogram(np.radians(angles[np.isfinite(angles)]), bins, (-np.pi, np.pi))
    shares = counts / max(counts.sum(), 1)
    ax.bar(edges[:-1], shares, np.diff(edges), align="edge", color=color, alpha=0.7, linewidth=0)
    ax.set_xticks(np.radians([0, 90, 180, 270]), ["0°", "90°", "180°", "−90°"])
    ax.set_yticks([])
    ax.tick_params(pad=0)
    return ax


def compass(ax: Axes, directions_deg: ArrayLike, color: str = "0.4") -> Axes:
    """Draw directions as dots on the unit circle, and their mean as an arrow of length DI.

    Parameters
    ----------
    ax : Axes
        Polar axes.
    directions_deg : array
        NaN is left out.
    color : str
        Of the dots and the arrow.

    Returns
    -------
    Axes
    """
    angles = np.radians(np.asarray(directions_deg, dtype=float))
    ax.plot(angles, np.ones_like(angles), "o", color=color, alpha=0.6, mew=0, clip_on=False)
    if (length := np.abs(mean := circular.resultant(directions_deg))) > 1e-9:
        arrow = {"arrowstyle": "-|>", "color": color, "lw": 2, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", (float(np.angle(mean)), min(length, 1)), (0, 0), arrowprops=arrow)
    ax.set_xticks(np.radians([0, 90, 180, 270]), ["0°", "90°", "180°", "−90°"])
    ax.set(ylim=(0, 1), yticks=[])
    return ax


def stable_directions(
    ax: Axes, waves: pd.DataFrame, intervals: pd.DataFrame, colors: Sequence, size: float = 8
) -> Axes:
    """Plot one method's directions in black, and those in each stable interval in its colour.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    waves, intervals : DataFrame
        One method's wave table, and its `stable_intervals`.
    colors : sequence
        One for each interval, repeated if too few.
    size : float
        Area of a coloured dot, in points².

    Returns
    -------
    Axes
    """
    ax.scatter(waves.time_s, waves.direction_deg, size / 4, "k", linewidths=0)
    for row, color in zip(intervals.itertuples(), cycle(colors)):
        inside = waves[waves.time_s.between(row.start_s - 0.05, row.end_s + 0.05)]
        ax.scatter(inside.time_s, inside.direction_deg, size, color=color, linewidths=0)
    ax.set_xlabel("Time (s)")
    return angle_axis(ax)


def epochs(ax: Axes, table: pd.DataFrame, color: str = "k") -> Axes:
    """Draw each epoch as a line at its direction, in its 95% interval; dotted if it has none.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    table : DataFrame
        As from `direction_epochs`.
    color : str
        Of the lines and bands.

    Returns
    -------
    Axes
    """
    for row in table.itertuples():
        span, half = [row.start_s, row.end_s], (row.ci_high_deg - row.ci_low_deg) % 360 / 2
        for level in row.direction_deg + np.array([-360, 0, 360]):  # a band may wrap around
            ax.plot(span, [level] * 2, "-" if np.isfinite(half) else ":", color=color)
            ax.fill_between(span, level - half, level + half, color=color, alpha=0.25, linewidth=0)
    ax.set_xlabel("Time (s)")
    return angle_axis(ax)
