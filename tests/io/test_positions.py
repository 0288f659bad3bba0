"""Positions from each kind of file, and the choice among several arrays."""

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

import seizurewaves as sw
from seizurewaves._notices import warnings_in
from tests import labelled
from tests.labelled import axes, table
from tests.planted import grid

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # they are in the notes as well


def on_the_side(xy, x=-60):
    return np.column_stack([np.full(len(xy), x), xy + 5])


ARRAYS = {
    "AD": np.array([(-55 + 5 * k, 10, 10) for k in range(10)]),
    "RG": on_the_side(grid(3, 10), 60),
    "LG": on_the_side(grid(4, 10)),
    "ST": on_the_side(np.array([(10 * k, -10) for k in range(6)])),
}
GROUPS = [stem for stem, points in ARRAYS.items() for _ in points]
NAMES = [f"{stem}{k + 1}" for stem, points in ARRAYS.items() for k in range(len(points))]
XYZ = np.vstack(list(ARRAYS.values())).astype(float)
KINDS = ["SEEG" if group == "AD" else "ECOG" for group in GROUPS]
LFP = np.tile(np.arange(len(NAMES), dtype=float), (500, 1))  # each channel holds its own index


def rave(folder):
    ids = range(101, 101 + len(NAMES))
    more = {"Label": NAMES, "MNI305_x": XYZ[:, 1], "LocationType": KINDS}
    return table(folder / "electrodes.csv", Electrode=ids, **axes(XYZ, "Coord_"), **more)


def workbook(folder):
    book = openpyxl.Workbook()
    for row in [["Patient 3"], ["Contact", "X (cm)", "Y (cm)", "Z (cm)"]]:
        book.active.append(row)
    for name, point in zip(NAMES, XYZ / 10):
        book.active.append([name, *point])
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


def ielvis(folder):
    names = [f"{name} {'D' if kind == 'SEEG' else 'G'} L" for name, kind in zip(NAMES, KINDS)]
    (folder / "s.electrodeNames").write_text("\n".join(["date", "Name, Type, Hem", *names]))
    np.savetxt(folder / "s.PIAL", XYZ, header="date\nR A S", comments="")
    return folder / "s.PIAL"


def brainstorm(folder):
    rows = [*zip(NAMES, KINDS, GROUPS, XYZ[:, :, None] / 1000), ("ECG", "ECG", [], [])]
    channel = np.array(rows, [(field, object) for field in ("Name", "Type", "Group", "Loc")])
    savemat(folder / "channel.mat", {"Channel": channel[None], "Comment": "synthetic"})
    return folder / "channel.mat"


def fieldtrip(folder):
    elec = {"label": np.array(NAMES, object), "chanpos": XYZ / 10, "unit": "cm"}
    savemat(folder / "elec.mat", {"elec_acpc": elec})
    return folder / "elec.mat"


def check(recording, stem):
    """The recording holds one array, whose samples and positions still go together."""
    channels = np.rint(recording.lfp[0]).astype(int)
    assert sorted(channels) == [k for k, group in enumerate(GROUPS) if group == stem]
    np.testing.assert_allclose(recording.positions, XYZ[channels], atol=1e-9)


@pytest.mark.parametrize("write", [rave, workbook, ielvis, brainstorm, fieldtrip])
def test_each_electrode_file_gives_the_largest_grid_or_the_one_named(write, tmp_path):
    path, layout = labelled.npz(tmp_path, LFP[:, ::-1], NAMES[::-1]), write(tmp_path)
    check(recording := sw.read(path, layout=layout), "LG")
    assert (
        "LG is used" in warnings_in(recording.notes)[0]
        and "RG (9)" in warnings_in(recording.notes)[0]
    )
    check(recording := sw.read(path, layout=layout, array="rg"), "RG")
    assert not warnings_in(recording.notes)
    with pytest.raises(ValueError, match=r"no array 'G'.* AD, LG, RG, ST"):
        sw.read(path, layout=layout, array="G")


def test_a_fieldtrip_layout_in_an_unknown_unit_is_refused_for_that(tmp_path):
    elec = {"label": np.array(NAMES, object), "chanpos": XYZ / 100, "unit": "dm"}
    savemat(tmp_path / "elec.mat", {"elec": elec})
    with pytest.raises(ValueError, match=r"^elec\.mat gives positions in 'dm'"):
        sw.read(labelled.npz(tmp_path, LFP, NAMES), layout=tmp_path / "elec.mat")


def test_ielvis_files_that_would_mislead_are_refused(tmp_path):
    path, layout = labelled.npz(tmp_path, LFP, NAMES), ielvis(tmp_path)
    with pytest.raises(ValueError, match=r"Give the \.LEPTO"):
        sw.read(path, layout=layout.with_suffix(".electrodeNames"))
    layout.write_text(layout.read_text() + "1 2 3\n")
    with pytest.raises(ValueError, match="41 names for 42 positions"):
        sw.read(path, layout=layout)
    layout.write_text("1 2 3\n")
    with pytest.raises(ValueError, match="not an iELVis file"):
        sw.read(path, layout=layout)


@pytest.mark.parametrize("sidecar", ["channels", "electrodes"])
def test_bids_groups_and_types_tell_arrays_apart_where_labels_do_not(sidecar, tmp_path):
    names, about = [f"E{k + 1}" for k in range(len(NAMES))], {"group": GROUPS, "type": KINDS}
    path = labelled.bids(tmp_path, LFP, names, **(about if sidecar == "channels" else {}))
    about = about if sidecar == "electrodes" else {}
    table(tmp_path / "sub-01_electrodes.tsv", name=names, **axes(XYZ), **about)
    check(sw.read(path), "LG")
    check(sw.read(path, array="RG"), "RG")


def test_depth_contacts_are_left_out_however_many_they_are(tmp_path):
    kinds = ["ECOG" if group == "RG" else "SEEG" for group in GROUPS]
    path = labelled.bids(tmp_path, LFP, NAMES, type=kinds)
    table(tmp_path / "sub-01_electrodes.tsv", name=NAMES, **axes(XYZ))
    check(sw.read(path), "RG")


def test_bids_names_and_places_the_channels_of_an_nwb_file(tmp_path):
    path = labelled.bids_nwb(tmp_path, LFP, NAMES)
    table(tmp_path / "sub-01_electrodes.tsv", name=NAMES[::-1], **axes(XYZ[::-1]))
    check(sw.read(path), "LG")


def test_an_empty_electrodes_table_leaves_the_files_own_positions(tmp_path):
    path = labelled.nwb(tmp_path, LFP, NAMES, base="sub-01_ieeg", **axes(1000 * XYZ))
    table(tmp_path / "sub-01_electrodes.tsv", name=NAMES, **axes(np.full(XYZ.shape, "n/a")))
    check(sw.read(path), "LG")


@pytest.mark.parametrize("stems", [["GA", "GB"], ["A", "B", "C", "D"]])
def test_one_grid_under_several_stems_stays_whole(stems, tmp_path):
    names = [f"{stem}{k + 1}" for stem in stems for k in range(16 // len(stems))]
    layout = table(tmp_path / "a.csv", name=names, **axes(grid(4, 10)))
    recording = sw.read(labelled.npz(tmp_path, LFP[:, :16], names), layout=layout)
    assert recording.n_channels == 16 and not warnings_in(recording.notes)


def test_a_grid_layout_goes_to_the_array_that_fits_or_is_named(tmp_path):
    for path in labelled.npz(tmp_path, LFP, NAMES), labelled.nwb(tmp_path, LFP, groups=GROUPS):
        for layout, array, stem in [("4x4", None, "LG"), ("3x3", None, "RG"), ("2x3", "ST", "ST")]:
            recording = sw.read(path, layout=f"{layout}:10", array=array)
            assert {GROUPS[round(k)] for k in recording.lfp[0]} == {stem}
            assert f"array {stem} is used" in " ".join(recording.notes)


@pytest.mark.parametrize("pitch_um", [20, 30, 400, 10_000])
def test_nwb_groups_are_not_overlaid(pitch_um, tmp_path):
    xy, groups = pitch_um * np.vstack([grid(3, 1) + 0.5, grid(4, 1)]), ["b"] * 9 + ["a"] * 16
    path = labelled.nwb(tmp_path, LFP[:, :25], groups=groups, **axes(xy, "rel_"))
    np.testing.assert_allclose(sw.read(path).positions, xy[9:] / 1000)
    np.testing.assert_allclose(sw.read(path, array="b").positions, xy[:9] / 1000)
    with pytest.raises(ValueError, match="only within each group"):
        sw.read(path, array="a,b")


def test_an_nwb_array_in_a_series_of_its_own_can_be_chosen(tmp_path):
    series = {f"{s}_lfp": [k for k, g in enumerate(GROUPS) if g == s] for s in ("LG", "RG")}
    path = labelled.nwb(tmp_path, LFP, None, GROUPS, series, **axes(1000 * XYZ))
    check(recording := sw.read(path), "LG")
    assert "RG_lfp (RG)" in " ".join(recording.notes)
    for array in ("RG", "RG_lfp"):
        check(sw.read(path, array=array), "RG")


def test_an_nwb_series_of_some_electrodes_is_placed_by_their_rows(tmp_path):
    rows = [k for k in range(15, -1, -1) if k != 6]
    path = labelled.nwb(tmp_path, LFP[:, :16], series={"lfp": rows})
    np.testing.assert_array_equal(sw.read(path, layout="4x4:10").positions, grid(4, 10)[rows])


@pytest.mark.parametrize(
    ("points", "zeros", "n_left"),
    [
        (ARRAYS["LG"], [5], 15),
        (ARRAYS["LG"], [5, 6, 9], 13),
        (grid(4, 10) - 15, [0], 15),
        (grid(4, 10), [0], 16),
        (np.column_stack([grid(4, 10), np.zeros(16)]), [0], 16),
    ],
)
def test_a_contact_at_the_origin_is_kept_only_where_it_fits(points, zeros, n_left, tmp_path):
    points = points.copy()
    points[zeros] = 0
    np.savez(tmp_path / "a.npz", data=LFP[:, :16], fs=500, positions=points)
    recording = sw.read(tmp_path / "a.npz")
    assert recording.n_channels == n_left
    assert ("all zeros" in " ".join(recording.notes)) == (n_left < 16)


@pytest.mark.parametrize("pitch", [0.01, 400])
def test_positions_that_cannot_be_mm_are_doubted(pitch, tmp_path):
    np.savez(tmp_path / "a.npz", data=LFP[:, :16], fs=500, positions=grid(4, pitch))
    with pytest.warns(UserWarning, match=f"{pitch} mm apart"):
        sw.read(tmp_path / "a.npz")


def test_a_guessed_unit_is_doubted_also_where_positions_have_labels(tmp_path):
    labels = np.array(NAMES, object)
    data = {"trial": LFP.T, "time": np.arange(500) / 500, "fsample": 500, "label": labels}
    data["elec"] = {"label": labels[::-1], "chanpos": XYZ[::-1] / 10}
    savemat(tmp_path / "a.mat", {"data": data})
    with pytest.warns(UserWarning, match="taken to be in cm"):
        check(sw.read(tmp_path / "a.mat", array="LG"), "LG")
