"""One look for every figure."""

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

COLORS = {"max_descent": "#d9559b", "group_delay": "#2b7bba", "ied": "#2a9d6f"}
LABELS = {"max_descent": "max-descent", "group_delay": "group delay", "ied": "IED"}


def use_style() -> None:
    """Set the compendium's fonts, sizes and spacing."""
    settings = {
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlesize": 10,
        "figure.constrained_layout.use": True,
        "figure.dpi": 90,
        "figure.figsize": (9, 3),
        "legend.frameon": False,
    }
    pd.set_option("display.max_colwidth", None, "display.max_rows", 100)
    sns.set_theme("paper", "ticks", "colorblind", "DejaVu Sans", rc=settings)


def letter(ax: Axes, label: str, title: str = "") -> Axes:
    """Head a panel with its letter, as in the paper, and a title.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    label : str
        The letter, set in bold; it may be empty.
    title : str
        Shown as plain text.

    Returns
    -------
    Axes
    """
    ax.set_title("")
    bold = rf"$\bf{{{label}}}$  " if label else ""
    ax.set_title(bold + plain_text(title), loc="left")
    return ax


def method_legend(figure: FigureBase) -> None:
    """Put the colours of the two methods above a figure."""
    handles = [
        Line2D([], [], marker="o", linestyle="", color=COLORS[method], label=LABELS[method])
        for method in ("max_descent", "group_delay")
    ]
    figure.legend(handles=handles, loc="outside upper right", ncols=2)


def plain_text(text: str) -> str:
    """Keep Matplotlib from reading a name with dollar signs as mathematics."""
    return text.replace("$", r"\$")


def fading(color: str, n: int) -> list:
    """Return `n` shades from a colour to grey."""
    return sns.blend_palette([color, "0.7"], max(n, 2))
