import matplotlib.pyplot as plt
import numpy as np
import pytest

from seizurewaves import plots
from tests.planted import grid


@pytest.mark.parametrize("direction", [0, 60, -135])
def test_the_arrow_on_an_arrival_map_points_the_way_given(direction):
    xy, ax = grid(6, 0.4), plt.figure().add_subplot()
    (arrow,) = plots.arrival_map(ax, xy, xy[:, 0] / 200, direction).patches
    assert angle_of(arrow.get_xy()[0] - xy.mean(axis=0)) == pytest.approx(direction)
    assert not plots.arrival_map(ax.figure.add_subplot(), xy, xy[:, 0] * np.nan, np.nan).patches
    plt.close()


def angle_of(step):
    return np.degrees(np.arctan2(step[1], step[0]))


def test_a_compass_draws_the_mean_at_the_length_of_the_index():
    figure, (one, none) = plt.subplots(2, subplot_kw={"polar": True})
    assert plots.compass(one, [0, 90, np.nan]).texts[0].xy == pytest.approx((np.pi / 4, 0.5**0.5))
    assert not plots.compass(none, [0, 180]).texts
    plt.close(figure)
