import pytest

from seizurewaves.waves.cautions import cautions
from seizurewaves.waves.summary import both_methods
from tests.planted import grid, plane_wave


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, None),
        ({"positions": grid(3, 2)}, "Too few electrodes"),
        ({"speed": 3000, "noise": 2}, "too high to resolve"),
        ({"positions": grid(8, 10), "speed": 500}, "longer to cross"),
    ],
)
def test_each_strain_gets_its_warning(options, expected):
    recording = plane_wave(**options)
    found = cautions(recording, both_methods(recording))
    assert [expected in sentence for sentence in found] == [True] * bool(expected)


def test_a_loud_channel_on_a_clinical_grid_gets_a_warning():
    recording = plane_wave(speed=1500, positions=grid(8, 10))
    recording = recording.replace(lfp=recording.lfp * ([5] + [1] * 63))
    assert "focus" in cautions(recording, both_methods(recording))[-1]


def test_methods_that_disagree_get_a_warning():
    recording = plane_wave()
    waves = both_methods(recording)
    waves.loc[waves.method == "group_delay", "direction_deg"] += 90
    assert "disagree, typically by 90°" in cautions(recording, waves)[0]
