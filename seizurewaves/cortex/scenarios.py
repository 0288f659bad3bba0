"""The simulated seizures of Schlafly et al. (2022) and Martinet et al. (2017).

Adjust one with `Scenario.replace`.

Examples
--------
>>> wavefront_and_source().replace(sources=()).sources
()
"""

from dataclasses import replace

import numpy as np

from .parameters import MARTINET_2017, Parameters
from .potassium import Ramp, Ramps
from .stage import Array, ExpandingRim, Patch, Point, Scenario, Wavefront

__all__ = [
    "Array",
    "Parameters",
    "Patch",
    "Scenario",
    "Wavefront",
    "fixed_source",
    "martinet_fixed_source",
    "martinet_random_sources",
    "martinet_wavefront",
    "switching_source",
    "wavefront_and_source",
]

CENTRE_MM = (25.5, 25.5)
ZONE_DRIVE_MV = 1.2
SOURCE_DRIVE_MV = 0.5
SOURCE_DIAMETER_MM = 5.0
SOURCE_DISTANCE_MM = 14.0


def fixed_source(
    direction_deg: float = 45.0,
    duration: float = 32.0,
    padding: tuple[float, float] = (10.0, 10.0),
    *,
    distance_mm: float = SOURCE_DISTANCE_MM,
) -> Scenario:
    """Place one source so that its waves cross a central array heading `direction_deg`.

    Parameters
    ----------
    direction_deg : float
        The waves' direction of travel at the array, in degrees.
    duration : float
        Length of the seizure in s.
    padding : tuple
        Time in s simulated before and after it.
    distance_mm : float
        From the source to the array.

    Returns
    -------
    Scenario
    """
    source = _source(_upstream(direction_deg, distance_mm), 0, duration)
    zone = Patch(CENTRE_MM, 43.0, ZONE_DRIVE_MV)
    return Scenario(duration, padding, zone, (source,), arrays={"array": Array(CENTRE_MM)})


def switching_source(
    direction_deg: float = 45.0,
    duration: float = 32.0,
    padding: tuple[float, float] = (10.0, 10.0),
    *,
    turn_deg: float = 90.0,
    distance_mm: float = SOURCE_DISTANCE_MM,
) -> Scenario:
    """Start as `fixed_source`, and move the source by `turn_deg` halfway through the seizure.

    Parameters
    ----------
    direction_deg, duration, padding, distance_mm
        See `fixed_source`.
    turn_deg : float
        The change in the waves' direction, in degrees counter-clockwise.

    Returns
    -------
    Scenario
    """
    first = _source(_upstream(direction_deg, distance_mm), 0, duration / 2)
    second = _source(_upstream(direction_deg + turn_deg, distance_mm), duration / 2, duration)
    fixed = fixed_source(direction_deg, duration, padding, distance_mm=distance_mm)
    return fixed.replace(sources=(first, second))


def wavefront_and_source(
    duration: float = 60.0,
    padding: tuple[float, float] = (10.0, 10.0),
    *,
    source_mm: Point = (20.5, 15.5),
    origin_mm: Point = (14.0, 29.0),
) -> Scenario:
    """Combine a fixed source with an ictal wavefront, as in Figure 10.

    Parameters
    ----------
    duration, padding
        In s; see `fixed_source`.
    source_mm, origin_mm : tuple
        The (x, y) of the fixed source, and of the wavefront's origin.

    Returns
    -------
    Scenario
        Its arrays are named ``array``, ``m1``, ``m2`` and ``m3``.
    """
    centres = {"array": (34.5, 29.5), "m1": (17.5, 22.5), "m2": (23.5, 9.5), "m3": (42.5, 18.5)}
    return Scenario(
        duration,
        padding,
        Patch(CENTRE_MM, 41.0, ZONE_DRIVE_MV),
        (_source(source_mm, 0, duration),),
        Wavefront(origin_mm),
        {name: Array(centre) for name, centre in centres.items()},
    )


def martinet_fixed_source(
    duration: float = 100.0, padding: tuple[float, float] = (40.0, 40.0)
) -> Scenario:
    """Return the 2017 model with one source, and arrays named ``micro`` and ``macro``."""
    sources = (Patch((75, 72), 9, 3.0, 0, duration), Patch((75, 72), 9, 1.5, duration))
    arrays = {
        "micro": Array((150, 150), 3),
        "macro": Array((150, 150), 3, step=4, footprint=(3, 4)),
    }
    return Scenario(duration, padding, None, sources, None, arrays, MARTINET_2017)


def martinet_random_sources(
    duration: float = 100.0,
    padding: tuple[float, float] = (40.0, 40.0),
    *,
    dwell: float = 10.0,
    seed: int = 0,
) -> Scenario:
    """Return the 2017 model with a source that jumps to a random node every `dwell` s.

    Parameters
    ----------
    duration, padding
        In s; see `fixed_source`.
    dwell : float
        Time in s at each place. The paper gives none; the default is one analysis window.
    seed : int
        Seed of the places.

    Returns
    -------
    Scenario
    """
    starts = np.arange(0, duration, dwell)
    places = np.random.default_rng(seed).choice(MARTINET_2017.axis_mm[1:-1], (len(starts), 2))
    sources = [
        Patch((x, y), 9, 3.0, t, min(t + dwell, duration)) for t, (x, y) in zip(starts, places)
    ]
    return martinet_fixed_source(duration, padding).replace(sources=tuple(sources))


def martinet_wavefront(
    duration: float = 160.0, padding: tuple[float, float] = (40.0, 0.0)
) -> Scenario:
    """Return the 2017 model with an expanding wavefront, in a cortex that starts less excitable."""
    parameters = replace(MARTINET_2017, response=Ramps(rest_e=Ramp(-1.0, 0.04, 1.5)))
    fixed = martinet_fixed_source(duration, padding)
    return fixed.replace(sources=(), wavefront=ExpandingRim((120, 120)), parameters=parameters)


def _upstream(direction_deg: float, distance_mm: float) -> Point:
    heading = np.radians(direction_deg)
    x, y = np.array(CENTRE_MM) - distance_mm * np.array([np.cos(heading), np.sin(heading)])
    return float(x), float(y)


def _source(centre_mm: Point, start: float, stop: float) -> Patch:
    """Return a source, widened if need be until it covers as many nodes as its area has mm².

    Centred between nodes, a 5 mm disc covers only 16, and that is too few to start a wave.
    """
    axis = Parameters().axis_mm
    distances = np.sort(np.hypot(axis[:, None] - centre_mm[0], axis - centre_mm[1]), axis=None)
    needed = 2 * distances[round(np.pi * SOURCE_DIAMETER_MM**2 / 4) - 1] + 1e-6
    return Patch(centre_mm, max(SOURCE_DIAMETER_MM, float(needed)), SOURCE_DRIVE_MV, start, stop)
