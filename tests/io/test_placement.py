"""Labels and channel numbers place a channel, not its order in the file."""

import re
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import seizurewaves as sw
from seizurewaves._notices import warnings_in
from tests import labelled
from tests.labelled import axes, table
from tests.planted import grid, off_by, plane_wave

XY = grid(6, 10)
G = [f"G{k}" for k in range(1, 37)]
SEIZURE = plane_wave(-115, 1000, seconds=3, positions=XY)
FOREIGN = ["EKG1", "TRIG", "Ref", "Cz", "C3", "AT1", "AT2", "AT3", "AT4", "LHD1", "LHD2"]
SPELLINGS = ["G{}", "EEG G{:02}-Ref", "POL G{}", "Grid {}", "G{}-C4", "chan{}", "LG_{:03}"]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # they are in the notes as well


def numbered(stem, numbers):
    return [f"{stem}{number}" for number in numbers]


def read(folder, names, layout="6x6:10", write=labelled.npz, **options):
    return sw.read(write(folder, np.zeros((500, len(names))), names), layout=layout, **options)


def places(recording):
    return dict(zip(recording.channel_names, recording.positions.tolist()))


def doubts(recording):
    return " ".join(warnings_in(recording.notes))


@pytest.mark.parametrize("write", labelled.WRITERS, ids=lambda write: write.__name__)
@settings(max_examples=6, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.sampled_from(["grid", "names", "contacts"]))
def test_reordering_adding_or_removing_channels_leaves_the_direction(write, seed, layout):
    rng = np.random.default_rng(seed)
    contacts = list(map(rng.choice(SPELLINGS).format, range(1, 37)))
    kept = rng.permutation(36)[rng.integers(5) :].tolist()
    foreign = rng.permutation(len(FOREIGN))[: rng.integers(len(FOREIGN))].tolist()
    order = rng.permutation(kept + [36 + k for k in foreign])
    order = np.sort(order) if rng.random() < 0.25 else order
    lfp = np.hstack([SEIZURE.lfp, rng.normal(0, 100, (len(SEIZURE.lfp), len(FOREIGN)))])
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        path = write(folder, lfp[:, order], [(contacts + FOREIGN)[k] for k in order])
        key = {"name": contacts} if layout == "names" else {"contact": range(1, 37)}
        layout = "6x6:10" if layout == "grid" else table(folder / "a.csv", **key, **axes(XY))
        recording = sw.read(path, layout=layout)
    assert recording.positions.tolist() == XY[order[order < 36]].tolist()
    assert off_by(sw.circular.mean(sw.max_descent(recording).direction_deg), -115) < 3


@pytest.mark.parametrize(
    ("grid_names", "others"),
    [
        (G, numbered("AT", range(1, 5))),
        (G, ["", "EKG", "DC01", "POL $A1"]),
        (G, ["G1-G2", "G2-G3"]),
        (numbered("A-", range(36)), []),
        (numbered("chan", range(65, 101)), ["ainp1"]),
        (numbered("elec1-", range(1, 37)), []),
        (numbered("", range(1, 37)), ["37", "38"]),
        ([f"G'{k}" for k in range(1, 37)], numbered("G", range(1, 9))),
    ],
)
def test_labels_fill_a_grid_without_a_warning(grid_names, others, tmp_path):
    recording = read(tmp_path, others + sorted(grid_names))
    assert places(recording) == dict(zip(grid_names, XY.tolist())) and not doubts(recording)


@pytest.mark.parametrize("stems", [["GA", "GB"], [*"ABCDEF"], [f"G{k}-" for k in range(1, 7)]])
def test_equal_stems_share_a_grid_with_a_warning(stems, tmp_path):
    names = [name for stem in stems for name in numbered(stem, range(1, 36 // len(stems) + 1))]
    recording = read(tmp_path, names[:0:-1])
    assert places(recording) == dict(zip(names[1:], XY[1:].tolist()))
    assert "in turn" in doubts(recording)


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (numbered("G", range(1, 65)), "do not reach G37"),
        (numbered("chan", range(1, 34)), "lacks channels chan34"),
        (numbered("chan", range(3, 39)), "start at chan3"),
        (numbered("elec", range(36, 0, -1)), "elec36 is channel 1"),
        ([*G[:30], *G[:3], *G[30:]], "same label: G1, G2, G3"),
        ([a + b for a in "abcdef" for b in "uvwxyz"], "file's order: au, av"),
    ],
)
def test_labels_that_argue_against_a_grid_are_named(names, message, tmp_path):
    with pytest.warns(UserWarning, match=message):
        assert message in doubts(read(tmp_path, names))


@pytest.mark.parametrize(
    ("names", "layout", "message"),
    [
        (G[:12], "6x6:10", r"needs 36 channels.* has 12 \(G1"),
        (numbered("chan", range(1, 97)), "10x10:0.4", "Utah array leaves four places empty"),
        (G + G, "6x6:10", "repeat"),
    ],
)
def test_a_grid_that_cannot_be_filled_is_refused(names, layout, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, names, layout)


@pytest.mark.parametrize("pair", ["G{}-G{}", "EEG G{:02}-G{:02}", "G{}-{}", "G{}_G{}", "G{} - G{}"])
def test_bipolar_channels_are_refused_unless_the_layout_names_them(pair, tmp_path):
    names = [pair.format(k, k + 1) for k in range(1, 37)]
    by_name = table(tmp_path / "name.csv", name=G, **axes(XY))
    by_number = table(tmp_path / "number.csv", channel=range(1, 37), **axes(XY))
    for layout in ("6x6:10", by_name, by_number):
        with pytest.raises(ValueError, match="bipolar"):
            read(tmp_path, names, layout)
    recording = read(tmp_path, names, table(tmp_path / "a.csv", name=names, **axes(XY)))
    assert recording.n_channels == 36 and "bipolar" in doubts(recording)


def blackrock_map(path, labels, scale=1, size=""):
    rows = [
        f"{scale * (k % 6)} {scale * (k // 6)} {'AB'[k // 32]} {k % 32 + 1} {size} {label}"
        for k, label in enumerate(labels)
    ]
    path.write_text("\n".join(["// synthetic", "a map", *rows]))
    return path


ELEC = numbered("elec", np.arange(36).reshape(6, 6).T.ravel() + 1)  # counted down the columns
SUBSET = [k for k in range(35, -1, -1) if k not in (4, 5)]


@pytest.mark.parametrize("names", [numbered("chan", range(1, 37)), ELEC])
@pytest.mark.parametrize(("scale", "size"), [(1, ""), (400, "50"), (400, "")])
def test_a_map_places_a_subset_by_label_or_channel_number(names, scale, size, tmp_path):
    layout, some = blackrock_map(tmp_path / "a.cmp", ELEC, scale, size), [names[k] for k in SUBSET]
    lfp, ids = np.zeros((500, 34)), [k + 1 for k in SUBSET]
    struct = {"Data": lfp.T, "MetaTags": {"ChannelID": np.array(ids)}}
    savemat(tmp_path / "ns.mat", {"NS2": struct})
    files = labelled.edf(tmp_path, lfp, some), labelled.nsx(tmp_path, lfp, some, ids)
    for path in (*files, tmp_path / "ns.mat"):
        recording = sw.read(path, layout=layout, fs=500)
        np.testing.assert_allclose(recording.positions, XY[SUBSET] / 25)
        assert not doubts(recording)


def test_a_map_whose_labels_are_another_arrays_is_doubted(tmp_path):
    recording = read(tmp_path, ELEC, blackrock_map(tmp_path / "a.cmp", ELEC[::-1]), labelled.nsx)
    np.testing.assert_allclose(recording.positions, XY / 25)
    assert "'channel' and 'label'" in doubts(recording)


@pytest.mark.parametrize("names", [ELEC, numbered("elec", range(1, 37)), G[::-1]])
@pytest.mark.parametrize("kind", ["map", "other map", "channel", "electrode"])
def test_an_opennsx_struct_is_placed_like_the_file_that_it_was_read_from(names, kind, tmp_path):
    if "map" in kind:
        layout = blackrock_map(tmp_path / "a.cmp", names if kind == "map" else names[::-1])
    else:
        layout = table(tmp_path / "a.csv", **{kind: range(1, 37)}, **axes(XY))
    file = read(tmp_path, names, layout, labelled.nsx)
    struct = read(tmp_path, names, layout, labelled.opennsx)
    assert places(struct) == places(file)
    assert doubts(struct) == doubts(file)


def test_a_map_with_more_channels_than_an_unlabelled_file_is_doubted(tmp_path):
    np.save(tmp_path / "a.npy", np.zeros((500, 33)))
    recording = sw.read(tmp_path / "a.npy", fs=500, layout=blackrock_map(tmp_path / "a.cmp", ELEC))
    assert "up to channel 36, but the file has 33" in doubts(recording)


STRIP = numbered("S", range(1, 5))


@pytest.mark.parametrize(
    ("names", "key", "write", "doubt"),
    [
        (ELEC, {"electrode": [name[4:] for name in ELEC]}, labelled.nsx, r"elec\d+ is channel"),
        (ELEC, {"channel": range(1, 37)}, labelled.nsx, "^$"),
        (ELEC, {"channel": range(1, 37)}, labelled.edf, "matched by channel number"),
        (["ECG", *G], {"channel": range(2, 38)}, labelled.npz, "G2 is channel 3"),
        (["ECG", *G], {"channel": range(1, 37)}, labelled.npz, "G1 is channel 2"),
        (["ECG", *G], {"electrode": ["G"] * 36, "contact": range(1, 37)}, labelled.npz, "^$"),
        (G + STRIP, {}, labelled.npz, "^$"),
        (STRIP + G, {}, labelled.npz, "G1 is channel 5"),
    ],
)
def test_a_number_in_a_table_may_mean_the_label_or_the_channel(names, key, write, doubt, tmp_path):
    recording = read(tmp_path, names, table(tmp_path / "a.csv", **key, **axes(XY)), write)
    np.testing.assert_array_equal(recording.positions, XY)
    assert re.search(doubt, doubts(recording))


def test_positions_without_names_warn_if_the_labels_are_out_of_order(tmp_path):
    by_label = read(tmp_path, sorted(G), table(tmp_path / "a.csv", **axes(XY)))
    assert places(by_label) == dict(zip(G, XY.tolist())) and "G2 is channel 12" in doubts(by_label)
    assert "G1, G10, G11" in doubts(read(tmp_path, sorted(G), XY))
    with warnings.catch_warnings(action="error"):
        np.testing.assert_array_equal(read(tmp_path, G, XY).positions, XY)


def test_sorted_or_incomplete_labels_never_go_by_the_count_of_channels(tmp_path):
    layout = table(tmp_path / "a.csv", channel=range(1, 37), **axes(XY))
    elec = numbered("elec", range(1, 37))
    assert places(read(tmp_path, sorted(elec), layout)) == dict(zip(elec, XY.tolist()))
    assert places(read(tmp_path, G[1:35] + STRIP, layout)) == dict(zip(G[1:35], XY[1:].tolist()))


def test_channel_numbers_shifted_against_the_map_are_doubted(tmp_path):
    names, ids = numbered("chan", range(17, 53)), list(range(17, 53))
    path = labelled.nsx(tmp_path, np.zeros((500, 36)), names, ids)
    recording = sw.read(path, layout=blackrock_map(tmp_path / "a.cmp", ELEC))
    assert "match no channel: 1, 2, 3" in doubts(recording)
