"""The grid is found among strips, depth leads and spare inputs, and nothing else passes for one."""

import re

import numpy as np
import pytest

import seizurewaves as sw
from seizurewaves._notices import warnings_in
from tests import labelled
from tests.implants import domed, lead, numbered, rolled, sheet, strip, turned
from tests.labelled import axes, table
from tests.planted import plane_wave

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # they are in the notes as well


def read(folder, arrays, lfp=None, layout=None, array=None, names=None, **per_array):
    """Read a BIDS recording of `arrays`, stem → positions, with more columns for channels.tsv."""
    names = names or [name for stem in arrays for name in numbered(stem, len(arrays[stem]))]
    sizes = list(map(len, arrays.values()))
    columns = {
        title: values if len(values) == len(names) else np.repeat(values, sizes)
        for title, values in per_array.items()
    }
    lfp = np.zeros((500, len(names))) if lfp is None else lfp
    path = labelled.npz(folder, lfp, names).rename(folder / "sub-01_ieeg.npz")
    table(folder / "sub-01_channels.tsv", name=names, **columns)
    table(folder / "sub-01_electrodes.tsv", name=names, **axes(np.vstack([*arrays.values()])))
    return sw.read(path, layout=layout, array=array)


def doubts(recording):
    return " ".join(warnings_in(recording.notes))


def used(recording):
    return re.search(r"The array (\S+) is used", " ".join(recording.notes))[1]


def flat(rows, columns, y=0, z=60, pitch=10):
    return np.column_stack([sheet(rows, columns, pitch) + np.array([5, y]), [z] * rows * columns])


def line(n, start, step):
    return np.array(start) + np.outer(range(n), step)


def invented_implant(seed):
    """Return a bent and thinned grid's contacts and true places, and the arrays, grid first."""
    rng = np.random.default_rng(seed)
    xy = sheet(*[(8, 8), (6, 8), (4, 8), (4, 5), (2, 8)][seed % 5])
    if rng.random() < 0.5:
        points = rolled(xy, rng.uniform(40, 90), rng.uniform(0, 180))
    else:
        points = domed(xy, rng.uniform(55, 90))
    kept = np.sort(rng.permutation(len(xy))[round(rng.uniform(0, 0.25) * len(xy)) :])
    arrays = {"G": points[kept] + rng.normal(0, 0.4, (len(kept), 3))}
    arrays |= {f"S{letter}": strip(rng, 70) for letter in "ABCD"[: rng.integers(5)]}
    arrays |= {f"D{letter}": lead(rng) for letter in "ABCD"[: rng.integers(5)]}
    ends = np.cumsum(list(map(len, arrays.values())))[:-1]
    points = np.split(turned(np.vstack([*arrays.values()]), rng), ends)
    return kept, xy[kept], dict(zip(arrays, points))


def evidence(arrays, seed):
    """Return types, groups or neither, as datasets differ."""
    types = ["SEEG" if stem[0] == "D" else "ECOG" for stem in arrays]
    groups = [{"G": "grid", "S": "strip", "D": "depth"}[stem[0]] for stem in arrays]
    return [{}, {"type": types}, {"group": groups}][seed % 3]


@pytest.mark.parametrize("seed", range(30))
def test_the_planted_speed_is_found_on_any_bent_turned_and_thinned_grid(seed, tmp_path):
    contacts, xy, arrays = invented_implant(seed)
    rng = np.random.default_rng([seed, 1])
    speed, n_others = rng.uniform(400, 1200), sum(map(len, arrays.values())) - len(xy)
    lfp = plane_wave(rng.uniform(-180, 180), speed, seconds=4, positions=xy, seed=seed).lfp
    lfp = np.hstack([lfp, rng.normal(0, 100, (len(lfp), n_others))])
    names = [f"G{k + 1}" for k in contacts]
    others = [name for stem in [*arrays][1:] for name in numbered(stem, len(arrays[stem]))]
    recording = read(tmp_path, arrays, lfp, names=names + others, **evidence(arrays, seed))
    assert list(recording.channel_names) == names
    assert sw.max_descent(recording).speed_mm_s.median() == pytest.approx(speed, rel=0.15)


@pytest.mark.parametrize("seed", range(30))
def test_depth_leads_alone_never_give_a_grid(seed, tmp_path):
    rng = np.random.default_rng(seed)
    arrays = {f"D{letter}": lead(rng) for letter in "ABCDEFGHIJ"[: rng.integers(2, 11)]}
    with pytest.raises(ValueError, match=r"No grid was found.*depth leads.*DA \(\d+\)"):
        read(tmp_path, arrays, **evidence(arrays, seed))


@pytest.mark.parametrize(("n", "gap"), [(2, 5), (5, 10)])
def test_untyped_depth_leads_in_one_plane_are_no_grid(n, gap, tmp_path):
    arrays = {f"D{'ABCDE'[k]}": line(10, (10, gap * k, 7), (5, 0, 0)) for k in range(n)}
    with pytest.raises(ValueError, match=r"Strips, depth leads .* DA \(10\), DB \(10\)"):
        read(tmp_path, arrays)


def test_depths_that_are_asked_for_or_given_a_grid_layout_get_a_warning(tmp_path):
    arrays = {stem: line(8, (10, 20 * k, 7), (5, 0, 0)) for k, stem in enumerate("ABCD")}
    for options in {"array": "A,B,C,D"}, {"layout": "4x8:10"}:
        recording = read(tmp_path, arrays, type=["SEEG"] * 4, **options)
        assert recording.n_channels == 32 and "typed as depth" in doubts(recording)


def test_a_grid_that_is_typed_as_depth_is_read_with_a_warning(tmp_path):
    recording = read(
        tmp_path, {"G": flat(4, 4), "D": line(8, (9, 0, 0), (5, 0, 0))}, type=["SEEG"] * 2
    )
    assert used(recording) == "G" and "typed as depth" in doubts(recording)


def test_strips_side_by_side_are_read_with_a_warning(tmp_path):
    arrays = {stem: flat(1, 6, y=17 * k) for k, stem in enumerate("ABC")}
    recording = read(tmp_path, arrays)
    assert recording.n_channels == 18 and re.search("A,B,C .* strips", doubts(recording))


TWO = {"FA": flat(4, 8), "TB": flat(3, 8, y=-70), "D": line(18, (0, 0, -20), (3, 0, 1))}
COUNTED = numbered("E", 74)


@pytest.mark.parametrize(
    ("about", "name"),
    [
        ({"group": ["grid", "grid", "depth"]}, "FA"),
        ({"group": ["left"] * 3}, "FA"),
        ({"group": ["front", "side", "deep"]}, "front"),
        ({"group": ["FA", "FA", "deep"]}, "FA/FA"),
        ({"names": COUNTED, "type": ["ECOG", "SEEG", "SEEG"]}, "E"),
        ({"names": COUNTED}, "patch1"),
    ],
)
def test_the_array_that_is_used_has_a_name_that_reads_it_again(about, name, tmp_path):
    recording = read(tmp_path, TWO, **about)
    assert used(recording) == name
    for found in recording, read(tmp_path, TWO, array=name, **about):
        np.testing.assert_array_equal(found.positions, TWO["FA"])


def test_a_group_whose_stems_are_rows_is_one_grid(tmp_path):
    arrays = {stem: flat(1, 8, y=10 * k) for k, stem in enumerate("ABCD")} | {"G": flat(3, 4, -80)}
    recording = read(tmp_path, arrays, group=["big"] * 4 + ["small"])
    assert used(recording) == "big" and recording.n_channels == 32


@pytest.mark.parametrize(("n_bad", "name"), [(2, "A"), (10, "B")])
def test_bad_contacts_have_no_vote_but_a_few_do_not_change_the_grid(n_bad, name, tmp_path):
    arrays, status = (
        {"A": flat(4, 8), "B": flat(4, 8, y=-70)},
        ["bad"] * n_bad + ["good"] * (64 - n_bad),
    )
    for layout in None, "4x8:10":
        assert used(read(tmp_path, arrays, layout=layout, status=status)) == name


@pytest.mark.parametrize(("first", "status"), [(1, "bad"), (93, "bad"), (93, "good")])
def test_spare_inputs_do_not_outvote_a_grid_on_two_cables(first, status, tmp_path):
    arrays = {"GA": flat(4, 8), "GB": flat(4, 8, y=40), "C": np.full((36, 3), np.nan)}
    names = numbered("GA", 32) + numbered("GB", 32) + numbered("C", 36, first)
    for layout in "8x8:10", None:
        recording = read(
            tmp_path, arrays, None, layout, names=names, status=["good", "good", status]
        )
        assert list(recording.channel_names) == names[:64]
    assert not doubts(recording)


@pytest.mark.parametrize(("status", "dropped"), [("good", ["G2", "G7"]), ("bad", ["G7"])])
def test_two_contacts_at_one_place_are_dropped(status, dropped, tmp_path):
    points = flat(4, 4)
    points[6] = points[1]
    recording = read(tmp_path, {"G": points}, status=["good"] * 6 + [status] + ["good"] * 9)
    assert sorted(set(numbered("G", 16)) - set(recording.channel_names)) == dropped
    assert f"same position as another contact: {', '.join(dropped)}." in doubts(recording)


@pytest.mark.parametrize("nowhere", [np.nan, 0])
def test_a_grid_without_positions_is_named(nowhere, tmp_path):
    lost, advice = {"LG": np.full((64, 3), nowhere)}, "LG may be a grid.* --array LG"
    recording = read(tmp_path, lost | {"T": flat(4, 5)})
    assert recording.n_channels == 20 and re.search(advice, doubts(recording))
    with pytest.raises(ValueError, match=rf"{advice}.*Strips.*SA \(6\)"):
        read(tmp_path, lost | {"SA": flat(1, 6), "SB": flat(1, 6, y=20)})
    with pytest.raises(ValueError, match=r"no electrode positions.*for a grid: LG \(64\)"):
        read(tmp_path, lost)


def test_a_repeated_label_is_harmless_on_inputs_that_are_unused(tmp_path):
    arrays = {"G": flat(4, 4), "": np.full((3, 3), np.nan)}
    names = numbered("G", 16) + ["....."] * 3
    path = labelled.npz(tmp_path, np.zeros((100, 17)), names[:17])
    layout = table(tmp_path / "a.csv", name=names, **axes(np.vstack([*arrays.values()])))
    assert sw.read(path, layout=layout).n_channels == 16
