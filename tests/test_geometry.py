"""Distances on a curved grid are those along its surface."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import seizurewaves as sw
from seizurewaves.waves.geometry import flatten, plane_axes
from tests.implants import domed, rolled, sheet, turned
from tests.planted import delays, off_by


@pytest.mark.parametrize(
    ("shape", "radius", "degrees"),
    [((4, 8), 45, 0), ((4, 8), 30, 90), ((8, 8), 45, 30), ((2, 8), 35, 0), ((2, 8), 80, 0)],
)
def test_a_rolled_grid_keeps_its_distances_however_it_is_turned(shape, radius, degrees):
    xy, rng = sheet(*shape), np.random.default_rng(0)
    for _ in range(4):
        found = flatten(turned(rolled(xy, radius, degrees), rng))
        stretch = pdist(found) / pdist(xy)
        assert np.abs(stretch - 1).max() < 0.15 and np.median(stretch) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("points", [rolled(sheet(8, 8), 45), domed(sheet(8, 8), 60)])
def test_a_wave_on_a_curved_grid_has_its_speed_along_the_surface(points):
    fit = sw.fit_plane(delays(sheet(8, 8), 20, 1000), points).iloc[0]
    assert fit.speed_mm_s == pytest.approx(1000, rel=0.01)  # projection gives 920
    assert off_by(fit.direction_deg, 20) < 0.5


def test_a_flat_grid_is_only_projected():
    points = turned(np.column_stack([sheet(4, 6), np.full(24, 60)]), np.random.default_rng(0))
    np.testing.assert_allclose(flatten(points), points @ plane_axes(points).T, atol=1e-9)


def test_depth_leads_on_a_perfect_saddle_are_no_surface():
    saddle = [(x, y, x * y / 25) for y in (-25, 0, 25) for x in np.arange(-25, 26, 5)]
    with pytest.raises(ValueError, match="Nor do they cover a curved surface"):
        flatten(saddle)
