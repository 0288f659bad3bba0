"""Panels that show the electrodes: their traces, their places, a value on each."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from PIL import Image
from scipy.spatial import KDTree

from ..recording import Recording
from ._output import looping_gif, stamp
from ._style import plain_text


def traces(ax: Axes, recording: Recording, channels: Sequence[int] | np.ndarray) -> Axes:
    """Stack the voltages of some channels, with the spacing between them in the axis label.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    recording : Recording
        All of its time is shown.
    channels : sequence of int
        Their indices, from the top trace down.

    Returns
    -------
    Axes
    """
    lfp = recording.lfp[:, channels] - recording.lfp[:, channels].mean(axis=0)
    spacing = float(f"{6 * np.median(lfp.std(axis=0)):.1g}")
    offsets = -spacing * np.arange(len(channels))
    times, step = recording.times, len(lfp) // 2000
    if step > 8:  # within a pixel only the extremes show
        blocks = np.arange(0, len(lfp), step)
        extremes = np.stack([np.minimum.reduceat(lfp, blocks), np.maximum.reduceat(lfp, blocks)], 1)
        times, lfp = times[blocks].repeat(2), extremes.reshape(-1, len(channels))
    ax.plot(times, lfp + offsets, color="0.2", linewidth=0.5)
    ax.set_yticks(offsets, [plain_text(recording.channel_names[c]) for c in channels])
    ax.set(xlabel="Time (s)", ylabel=f"Channel ({spacing:g} µV apart)")
    ax.margins(x=0, y=0.02)
    return ax


def array_map(ax: Axes, xy: np.ndarray, values: np.ndarray, **style: Any) -> PolyCollection:
    """Colour a square per electrode at `xy` (mm); NaN stays empty. Returns the colour source.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    xy : array
        Electrodes × 2, in mm.
    values : array
        One for each electrode.
    **style
        Properties of the squares, such as `cmap` and `clim`.

    Returns
    -------
    PolyCollection
        What a colour bar needs.
    """
    half = 0.47 * np.median(KDTree(xy).query(xy, 2)[0][:, 1])
    corners = xy[:, None] + half * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    squares = PolyCollection(list(corners), array=np.ma.masked_invalid(values), linewidths=0)
    squares.set(**style)
    ax.add_collection(squares)
    ax.autoscale_view()
    ax.set(aspect="equal", xlabel="x (mm)", ylabel="y (mm)")
    return squares


def arrival_map(ax: Axes, xy: np.ndarray, arrival_s: np.ndarray, direction_deg: float) -> Axes:
    """Colour electrodes at `xy` (mm) by arrival time, under an arrow unless the angle is NaN.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    xy : array
        Electrodes × 2, in mm.
    arrival_s : array
        One time for each electrode, or NaN.
    direction_deg : float
        The arrow's direction.

    Returns
    -------
    Axes
    """
    arrival_ms = 1000 * np.asarray(arrival_s)
    limits = np.nanpercentile(arrival_ms, [3, 97]) if np.isfinite(arrival_ms).any() else (0, 1)
    squares = array_map(ax, xy, arrival_ms, cmap="viridis", clim=limits)
    ax.figure.colorbar(squares, ax=ax, label="Arrival (ms)")
    return heading_arrow(ax, xy, direction_deg)


def heading_arrow(ax: Axes, xy: np.ndarray, direction_deg: float) -> Axes:
    """Draw a direction as a white arrow amid electrodes at `xy` (mm); for NaN, draw nothing.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    xy : array
        Electrodes × 2, in mm.
    direction_deg : float
        Counter-clockwise from +x.

    Returns
    -------
    Axes
    """
    if np.isfinite(heading := np.radians(direction_deg)):
        length = 0.45 * np.ptp(xy, axis=0).min()
        x, y = length * np.cos(heading), length * np.sin(heading)
        tail = xy.mean(axis=0) - [x / 2, y / 2]
        look: dict = {"facecolor": "w", "edgecolor": "k", "length_includes_head": True}
        ax.arrow(tail[0], tail[1], x, y, width=0.06 * length, **look)
    return ax


def layout(ax: Axes, xy: np.ndarray, names: Sequence[str], dropped: Sequence[int] = ()) -> Axes:
    """Show each electrode's name at its place `xy` (mm), with the dropped ones in red.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    xy : array
        Electrodes × 2, in mm.
    names : sequence of str
        One for each electrode. Long ones are shortened.
    dropped : sequence of int
        Indices of channels, from 0.

    Returns
    -------
    Axes
    """
    is_dropped = np.isin(np.arange(len(xy)), dropped)
    array_map(ax, xy, np.where(is_dropped, 0.45, 0.05), cmap="Reds", clim=(0, 1))
    for (x, y), name in zip(xy, names):
        short = name if len(name) <= 5 else f"…{name[-4:]}"
        ax.text(x, y, plain_text(short), ha="center", va="center", fontsize=6, in_layout=False)
    return ax


def flow_map(ax: Axes, flow: pd.DataFrame, alpha: float = 0.05) -> Axes:
    """Draw a table from `sw.flow`: coloured by direction where p ≤ `alpha`, and otherwise grey.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    flow : DataFrame
        A row for each electrode. One without a direction is crossed out.
    alpha : float
        The level of significance.

    Returns
    -------
    Axes
    """
    xy, heading = flow[["x_mm", "y_mm"]].to_numpy(), np.radians(flow.direction_deg.to_numpy())
    pitch, known = np.median(KDTree(xy).query(xy, 2)[0][:, 1]), np.isfinite(heading)
    hues = sns.color_palette("husl", as_cmap=True)(heading[known] / (2 * np.pi) % 1)
    is_clear = (flow.p_value[known] <= alpha).to_numpy()[:, None]
    grey = [0.8, 0.8, 0.8, 1]
    colors = np.where(is_clear, hues * grey, grey)  # times grey, a hue is darker
    size = {"angles": "xy", "scale_units": "xy", "units": "xy", "scale": 1.15 / pitch}
    arrows = np.cos(heading[known]), np.sin(heading[known])
    ax.quiver(*xy[known].T, *arrows, color=colors, pivot="mid", width=0.09 * pitch, **size)
    ax.plot(*xy[~known].T, "x", color="0.5", markersize=4)
    ax.update_datalim([xy.min(axis=0) - 0.6 * pitch, xy.max(axis=0) + 0.6 * pitch])
    ax.autoscale_view()
    ax.set(aspect="equal", xlabel="x (mm)", ylabel="y (mm)")
    return ax


def voltage_movie(xy: np.ndarray, lfp: np.ndarray, times_s: np.ndarray, label: str = "") -> str:
    """Return an HTML image that plays `lfp` (frames × channels, µV) on electrodes at `xy` (mm).

    Parameters
    ----------
    xy : array
        Electrodes × 2, in mm.
    lfp : array
        Frames × channels, in µV.
    times_s : array
        The time of each frame.
    label : str
        A stamp, such as "synthetic data".

    Returns
    -------
    str
    """
    figure = stamp(Figure((4.4, 3.7), 80, layout="constrained"), label)
    ax, limit = figure.subplots(), np.nanquantile(np.abs(lfp), 0.99)
    squares = array_map(ax, xy, lfp[0], cmap="RdBu_r", clim=(-limit, limit))
    figure.colorbar(squares, label="Voltage (µV)")

    title, canvas = ax.set_title("Time"), FigureCanvasAgg(figure)
    for moving in (squares, title):  # everything else is drawn once
        moving.set_animated(True)
    canvas.draw()
    still, pictures = canvas.copy_from_bbox(figure.bbox), []
    for values, time in zip(lfp, times_s):
        squares.set_array(np.ma.masked_invalid(values))
        title.set_text(f"{time:.3f} s")
        canvas.restore_region(still)
        ax.draw_artist(squares)
        ax.draw_artist(title)
        pictures.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    palette = pictures[0].quantize(128, Image.Quantize.MAXCOVERAGE)
    film = base64.b64encode(looping_gif(pictures, palette, 0.1)).decode()
    return f'<img alt="Movie of the voltage on the array" src="data:image/gif;base64,{film}">'


def source_map(ax: Axes, sources: pd.DataFrame, electrodes: np.ndarray, axes: str = "xy") -> Axes:
    """Plot located sources, coloured by their mean time and sized by number, on two `axes`.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    sources : DataFrame
        As from `locate_source`.
    electrodes : array
        Their positions in mm.
    axes : str
        Two of the letters x, y and z.

    Returns
    -------
    Axes
    """
    columns = [f"{axis}_mm" for axis in axes]
    ax.plot(
        *electrodes[:, ["xyz".index(axis) for axis in axes]].T,
        "o",
        color="0.3",
        fillstyle="none",
        markersize=4,
    )
    if len(sources):
        spots = sources.groupby(columns).time_s.agg(["mean", "size"]).reset_index()
        size = 4 + 60 * (spots["size"] / spots["size"].max()) ** 0.5
        x, y = spots[columns].to_numpy().T
        dots = ax.scatter(x, y, size, spots["mean"], cmap="viridis", linewidths=0, zorder=3)
        ax.figure.colorbar(dots, ax=ax, label="Time (s)", shrink=0.8)
    ax.set(aspect="equal", xlabel=f"{axes[0]} (mm)", ylabel=f"{axes[1]} (mm)")
    return ax
