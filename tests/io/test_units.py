"""A declared unit is judged by the size of a head and the pitches of arrays."""

import json

import numpy as np
import pytest
from scipy.io import savemat

import seizurewaves as sw
from tests import labelled
from tests.implants import domed, numbered, sheet
from tests.labelled import axes, table

NAMES, LFP = numbered("G", 32), np.zeros((100, 32))
ON_A_HEAD = domed(sheet(4, 8), 70)
MM_IN = {"m": 1000, "cm": 10, "mm": 1, "um": 0.001}


def read(folder, values, declared):
    path = labelled.npz(folder, LFP, NAMES).rename(folder / "sub-01_ieeg.npz")
    table(folder / "sub-01_electrodes.tsv", name=NAMES, **axes(values))
    (folder / "sub-01_coordsystem.json").write_text(json.dumps({"iEEGCoordinateUnits": declared}))
    return sw.read(path)


@pytest.mark.parametrize(
    ("true", "declared"), [("mm", "m"), ("mm", "cm"), ("cm", "m"), ("m", "mm"), ("um", "mm")]
)
def test_an_impossible_unit_is_corrected_where_only_one_fits(true, declared, tmp_path):
    with pytest.warns(UserWarning, match=f"Read as {declared},.* is {true.replace('u', 'µ')}, so"):
        recording = read(tmp_path, ON_A_HEAD / MM_IN[true], declared)
    np.testing.assert_allclose(recording.positions, ON_A_HEAD)


@pytest.mark.parametrize(
    ("pitch", "declared", "fitting"),
    [(1, "m", "cm, mm"), (0.01, "mm", "m, cm"), (1e7, "mm", "none")],
)
def test_an_impossible_unit_is_refused_where_several_fit_or_none(
    pitch, declared, fitting, tmp_path
):
    with pytest.raises(ValueError, match=rf"an array: {fitting}\. .*coordsystem\.json"):
        read(tmp_path, sheet(4, 8, pitch), declared)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("pitch", [0.02, 0.4, 10])
@pytest.mark.parametrize("unit", ["m", "mm"])
def test_a_possible_unit_is_believed(pitch, unit, tmp_path):
    recording = read(tmp_path, sheet(4, 8, pitch) / MM_IN[unit], unit)
    np.testing.assert_allclose(recording.positions, sheet(4, 8, pitch))


def test_the_unit_of_a_files_own_positions_is_judged_too(tmp_path):
    labels = np.array(NAMES, object)
    data = {"trial": LFP.T, "time": np.arange(100) / 500, "fsample": 500, "label": labels}
    data["elec"] = {"label": labels, "chanpos": ON_A_HEAD, "unit": "m"}
    savemat(tmp_path / "a.mat", {"data": data})
    with pytest.warns(UserWarning, match="Read as m,"):
        np.testing.assert_allclose(sw.read(tmp_path / "a.mat").positions, ON_A_HEAD)
