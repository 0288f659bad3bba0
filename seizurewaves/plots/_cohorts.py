"""Panels with one part or marker for each seizure of a cohort."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.lines import Line2D

from ._style import plain_text


def panel_grid(
    titles: Sequence[str], columns: int = 5, height: float = 1.4
) -> tuple[Figure, list[Axes]]:
    """Return a figure with one small titled panel per title, or one that says there is none.

    Parameters
    ----------
    titles : sequence of str
        One for each panel.
    columns : int
        The most panels in a row.
    height : float
        Of a row, in inches.

    Returns
    -------
    Figure, list of Axes
    """
    columns = max(1, min(columns, len(titles)))
    rows = max(1, -(-len(titles) // columns))
    figure = plt.figure(figsize=(max(2.2 * columns, 6), height * rows + 0.8))
    if not titles:
        nothing(figure.add_subplot(), "No seizure to show")
    axes = [figure.add_subplot(rows, columns, k + 1) for k in range(len(titles))]
    for ax, title in zip(axes, titles):
        ax.set_title(plain_text(title), size=8, pad=2)
    return figure, axes


def outer_labels(axes: Sequence[Axes]) -> None:
    """Keep axis labels only at the left and bottom of a grid. Tick labels stay."""
    for k, ax in enumerate(axes):
        spec: Any = ax.get_subplotspec()
        if not spec.is_first_col():
            ax.set_ylabel("")
        if k + spec.get_geometry()[1] < len(axes):
            ax.set_xlabel("")


def nothing(ax: Axes, why: str) -> Axes:
    """Say in an empty panel why it is empty."""
    ax.text(0.5, 0.5, why, ha="center", va="center", color="0.4", transform=ax.transAxes)
    ax.set_axis_off()
    return ax


def patient_styles(
    patients: Sequence[str], markers: dict[str, str] | None = None
) -> dict[str, dict]:
    """Give each patient a colour, and a marker unless `markers` names one."""
    colors = sns.color_palette("husl", len(patients))
    return {
        name: {"color": color, "marker": (markers or {}).get(name, "osD"[k % 3]), "linestyle": ""}
        for k, (name, color) in enumerate(zip(patients, colors))
    }


def by_patient(
    ax: Axes, table: pd.DataFrame, x: str, y: str, styles: dict, hollow: bool = False
) -> Axes:
    """Plot two columns of a table, each row in the style of its `patient`.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    table : DataFrame
        With a `patient` column.
    x, y : str
        The columns to plot.
    styles : dict
        As from `patient_styles`.
    hollow : bool
        Leave the markers unfilled.

    Returns
    -------
    Axes
    """
    for patient, rows in table.groupby("patient"):
        ax.plot(
            rows[x],
            rows[y],
            **styles[patient],
            markersize=5,
            fillstyle="none" if hollow else "full",
        )
    return ax


def patient_legend(figure: FigureBase, styles: dict) -> None:
    """Put the patients' markers beside a figure."""
    handles = [Line2D([], [], **style) for style in styles.values()]
    figure.legend(handles, list(map(plain_text, styles)), loc="outside right center")


def band(ax: Axes, table: pd.DataFrame, color: str, label: str | None = None) -> Axes:
    """Draw a table's `mean` against its index, shaded from `low` to `high`.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    table : DataFrame
        With the columns `mean`, `low` and `high`.
    color, label : str
        The line's colour, and its entry in a legend.

    Returns
    -------
    Axes
    """
    ax.fill_between(table.index, table.low, table.high, color=color, alpha=0.25, linewidth=0)
    ax.plot(table.index, table["mean"], color=color, label=label)
    return ax


def back_to_back(ax: Axes, samples: dict[str, pd.Series], bins: np.ndarray, colors: dict) -> Axes:
    """Draw two histograms, leftwards and rightwards from one axis, with a circle at each median.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    samples : dict
        Two series by name, each with a value for every seizure.
    bins : array
        Their edges, in the values' unit.
    colors : dict
        A colour for each name.

    Returns
    -------
    Axes
    """
    for side, (name, values) in zip((-1, 1), samples.items()):
        counts = np.histogram(values.dropna(), bins)[0]
        ax.barh(
            bins[:-1], side * counts, np.diff(bins), align="edge", color=colors[name], alpha=0.6
        )
        ax.plot(side * 0.5, values.median(), "o", color=colors[name], markeredgecolor="k")
    ax.axvline(0, color="k", linewidth=0.6)
    ax.locator_params(axis="x", integer=True, nbins=4)
    ax.xaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
    ax.set_xlabel("Seizures")
    return ax
