import numpy as np
import pytest

import seizurewaves as sw
from tests.planted import grid

VALID = {"lfp": np.zeros((100, 9)), "fs": 50.0, "positions": grid(3, 1)}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"positions": grid(2, 1)}, "4 positions for 9 channels"),
        ({"lfp": np.zeros((9, 100))}, "Transpose"),
        ({"lfp": np.zeros(9)}, "samples × channels"),
        ({"lfp": np.zeros((5, 9), complex)}, "real numbers"),
        ({"positions": grid(3, np.nan)}, "NaN"),
        ({"fs": 0}, "positive"),
        ({"bad": [9]}, "from 0 to 8"),
        ({"bad": [True] * 9}, "channel indices"),
        ({"spikes": [[0.1]]}, "one array per channel"),
        ({"duration": -1}, "duration"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        sw.Recording(**VALID | change)


def test_the_input_stays_writable_but_not_through_the_recording():
    lfp = np.zeros((10, 9))
    recording = sw.Recording(**VALID | {"lfp": lfp})
    assert lfp.flags.writeable and not recording.lfp.flags.writeable


def test_a_part_keeps_its_times_and_spikes():
    lfp = np.tile(np.arange(100)[:, None], 9)
    whole = sw.Recording(lfp, 50, grid(3, 1), start=-1, spikes=[[-0.5, 0.1, 0.7]] * 9)
    part = whole.between(0, 0.5)
    assert (part.start, part.stop, part.lfp[0, 0]) == (0, 0.5, 50)
    assert part.spikes[0].tolist() == [0.1]


def test_ordinary_containers_mean_what_they_seem_to():
    masked = np.ma.masked_equal(np.eye(100, 9), 1)
    recording = sw.Recording(
        masked, np.array([[50]]), grid(3, 1).tolist(), bad=3, spikes=[None] * 9
    )
    assert np.isnan(recording.lfp[0, 0]) and (recording.fs, recording.bad) == (50, (3,))
    with pytest.raises(ValueError, match="dictionary"):
        recording.replace(spikes=dict.fromkeys(range(9), (1.5,)))
