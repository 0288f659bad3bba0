"""Invented implants, whose true distances along the cortex are known."""

import numpy as np
from scipy.spatial.transform import Rotation


def sheet(rows, columns, pitch=10.0):
    return pitch * np.array([(k % columns, k // columns) for k in range(rows * columns)], float)


def rolled(xy, radius, degrees=0):
    """Wrap a sheet round a cylinder, bending it in the direction `degrees`. No distance changes."""
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    along, across = ((xy - xy.mean(axis=0)) @ [[c, -s], [s, c]]).T
    chord = radius * np.sin(along / radius)
    flat = np.column_stack([chord, across]) @ [[c, s], [-s, c]]
    return np.column_stack([flat, radius * np.cos(along / radius)])


def domed(xy, radius):
    """Press a sheet onto a sphere. Distances from its centre do not change."""
    offset = xy - xy.mean(axis=0)
    angle = np.linalg.norm(offset, axis=1, keepdims=True) / radius
    return np.hstack([offset * np.sinc(angle / np.pi), radius * np.cos(angle)])


def strip(rng, radius):
    """A strip on the half of a spherical head that is below z = 0."""
    points = rolled(sheet(1, rng.choice([4, 6, 8])), radius)
    angles = [rng.uniform(0, 360), rng.uniform(140, 180), rng.uniform(0, 360)]
    return Rotation.from_euler("zxz", angles, degrees=True).apply(points)


def lead(rng):
    """A depth lead that points inwards from below z = 0, and is warped into a zigzag."""
    n, pitch = rng.integers(6, 19), rng.uniform(3, 5)
    outwards = rng.normal(size=3)
    outwards *= -np.sign(outwards[2]) / np.linalg.norm(outwards)
    sideways = np.cross(outwards, rng.normal(size=3))
    sideways *= rng.uniform(0, 0.6) * pitch / np.linalg.norm(sideways)
    tip = rng.uniform(-20, 20, 3) * [1, 1, 0.2] - [0, 0, 10]
    steps = np.arange(n)[:, None]
    return tip + pitch * steps * outwards + steps % 2 * sideways + rng.normal(0, 0.3, (n, 3))


def turned(points, rng):
    """Turn points any way, and mirror them half of the time."""
    return Rotation.random(rng=rng).apply(points * [rng.choice([-1, 1]), 1, 1])


def numbered(stem, count, first=1):
    return [f"{stem}{k}" for k in range(first, first + count)]
