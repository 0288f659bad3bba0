"""Panels that show the simulated sheet."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.patches import Circle, Rectangle

from ..cortex.stage import Scenario

_MARK = "#d62728"


def sheet(ax: Axes, scenario: Scenario, rates_hz: np.ndarray, highest: float = 30) -> AxesImage:
    """Show a frame of firing rates, indexed [x, y], darker where higher.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    scenario : Scenario
        It gives the sheet's size.
    rates_hz : array
        One rate for each node.
    highest : float
        The rate in Hz that is drawn black.

    Returns
    -------
    AxesImage
        What a colour bar needs.
    """
    p = scenario.parameters
    low, high = p.axis_mm[0] - p.spacing_mm / 2, p.axis_mm[-1] + p.spacing_mm / 2
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set_visible(True)
    extent = (low, high, low, high)
    return ax.imshow(rates_hz.T, "Greys", vmin=0, vmax=highest, origin="lower", extent=extent)


def stage(ax: Axes, scenario: Scenario, time: float = 0.0, arrays: tuple = ("array",)) -> Axes:
    """Outline the zone (dotted), active sources (circles), wavefront origin (star) and arrays.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    scenario : Scenario
        What to outline, in mm.
    time : float
        The moment in s at which a source must be active.
    arrays : tuple of str
        The names of the arrays to show.

    Returns
    -------
    Axes
    """
    outline: dict = {"fill": False, "edgecolor": _MARK}
    if zone := scenario.zone:
        ax.add_patch(Circle(zone.centre_mm, zone.diameter_mm / 2, linestyle=":", **outline))
    for source in scenario.sources:
        if source.start_s <= time <= source.stop_s:
            ax.add_patch(Circle(source.centre_mm, source.diameter_mm / 2, **outline))
    if scenario.wavefront:
        ax.plot(
            *scenario.wavefront.origin_mm,
            "*",
            color=_MARK,
            markersize=10,
            markeredgecolor="w",
            zorder=5,
        )
    p = scenario.parameters
    for name in arrays:
        places = p.axis_mm[scenario.arrays[name].nodes(p)].reshape(2, -1)
        width, height = np.ptp(places, axis=1) + p.spacing_mm
        x, y = places.min(axis=1) - p.spacing_mm / 2
        ax.add_patch(Rectangle((x, y), width, height, **outline))
    return ax
