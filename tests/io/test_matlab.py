"""MAT files as toolboxes and people save them. All are synthetic."""

import hdf5storage
import mne
import numpy as np
import pytest
from scipy.io import savemat

import seizurewaves as sw
from seizurewaves.io._formats.opening import open_source
from tests import writers
from tests.planted import grid, plane_wave

WAVE = plane_wave(fs=200, seconds=6, positions=grid(6, 10))
NAMES = writers.names(36)


def cell(items):
    cells = np.empty(len(items), object)
    cells[:] = list(items)
    return cells


@pytest.fixture(params=["5", "7.3"])
def save(request, tmp_path):
    def write(name="a.mat", **variables):
        (path := tmp_path / name).unlink(missing_ok=True)
        if request.param == "5":
            savemat(path, variables, appendmat=False)
        else:
            hdf5storage.savemat(str(path), variables, appendmat=False, store_python_metadata=False)
        return path

    return write


def test_labels_are_kept_when_one_is_blank_or_a_single_letter(save):
    labels = ["", "E", "EKG1", *NAMES[3:]]
    assert open_source(save(data=WAVE.lfp, labels=cell(labels))).names == labels


def test_labels_and_rate_are_found_in_a_header(save):
    header = {"chan_labels": cell(NAMES[::-1]), "SamplingFreq": np.full(36, 200.0)}
    source = open_source(save(record=WAVE.lfp.T, hdr=header))
    assert (source.names, source.fs) == (NAMES[::-1], 200)


def test_channel_numbers_are_those_that_the_file_gives(save):
    ids = np.r_[1:5, 8:40]
    source = open_source(save(NS2={"Data": WAVE.lfp.T, "MetaTags": {"ChannelID": ids}}))
    assert source.numbers == ids.tolist() and source.names[4] == "8"


def test_labels_that_do_not_fit_are_warned_of(save):
    source = open_source(save(data=WAVE.lfp, labels=cell(NAMES[1:])))
    assert "Warning: labels has 35 labels for 36 channels, so they are not used." in source.notes
    source = open_source(save(data=WAVE.lfp, labels=cell(NAMES), names=cell(NAMES[::-1])))
    assert source.names[0] == "1" and "disagree on the channels" in source.notes[-1]


def test_labels_that_cannot_be_read_are_warned_of(tmp_path):
    np.savez(tmp_path / "a.npz", data=WAVE.lfp, labels=cell(NAMES))
    assert "Warning: The labels in labels (pickled" in told(open_source(tmp_path / "a.npz"))
    np.savez(tmp_path / "a.npz", data=WAVE.lfp, labels=np.array(NAMES, "S"))
    assert open_source(tmp_path / "a.npz").names == NAMES


def told(read):
    return " ".join(read.notes)


def structs(**columns):
    rows = list(zip(*columns.values()))
    return np.array(rows, [(name, object) for name in columns])[None]


def fieldtrip(firsts=(0,), size=1200, **fields):
    places = np.column_stack([WAVE.positions, np.zeros(36)])[::-1] / 10
    return {
        "trial": cell([WAVE.lfp[first : first + size].T for first in firsts]),
        "time": cell([np.arange(size) / 200 for _ in firsts]),
        "label": cell(NAMES),
        "sampleinfo": 1000.0 + np.add.outer(firsts, [1, size]),
        "elec": {"label": cell(NAMES[::-1]), "chanpos": places, "unit": "cm", "tra": np.eye(36)},
    } | fields


@pytest.mark.parametrize("trials", [1, 2, 6])
def test_fieldtrip_trials_that_follow_each_other_are_one_recording(trials, save):
    size = 1200 // trials
    recording = sw.read(save(ft=fieldtrip(np.arange(0, 1200, size), size)))
    np.testing.assert_array_equal(recording.lfp, WAVE.lfp)
    np.testing.assert_allclose(recording.positions[:, :2], WAVE.positions)
    assert recording.fs == pytest.approx(200) and "Warning" not in told(recording)


def test_fieldtrip_trials_keep_their_gaps_and_events(save):
    events = structs(type=["trigger", "note"], value=[4.0, "sz onset"], sample=[1011.0, 1901.0])
    source = open_source(save(data=fieldtrip([0, 800], 400, fsample=200.0, cfg={"event": events})))
    assert source.stretches == [(0, 0, 400), (4, 400, 800)]
    assert source.events == [(0.05, 0, "trigger 4"), (4.5, 0, "sz onset")]


def test_fieldtrip_trials_without_a_clock_are_warned_of(save):
    event = {"type": "note", "value": "sz onset", "sample": 1901.0}
    data = fieldtrip([0, 800], 400, cfg={"event": event})
    del data["sampleinfo"]
    source = open_source(save(data=data))
    assert "Warning: The file's 2 trials are joined" in told(source)
    assert "Warning: Annotations were not used that may mark the onset: 'sz onset'." in told(
        sw.read(save(data=data))
    )


def test_fieldtrip_units_and_types_go_by_the_headers_own_labels(save):
    header = {
        "label": cell(["gone", *NAMES]),
        "chanunit": cell(["uV"] + ["mV"] * 36),
        "chantype": cell(["ecog", "ecg"] + ["ecog"] * 35),
    }
    recording = sw.read(save(data=fieldtrip(hdr=header)))
    np.testing.assert_allclose(recording.lfp, 1000 * WAVE.lfp[:, 1:])


def test_fieldtrip_positions_may_be_saved_beside_the_data(save):
    data = fieldtrip()
    recording = sw.read(save(elec=data.pop("elec"), data=data))
    np.testing.assert_allclose(recording.positions[:, :2], WAVE.positions)


def test_several_toolbox_structs_are_named(save):
    with pytest.raises(ValueError, match=r"could be the recording: pre, ictal"):
        sw.read(save(pre=fieldtrip(), ictal=fieldtrip()))


def eeglab(per_mm=1.0, **fields):
    y, z = per_mm * WAVE.positions.T
    kinds = ["EKG"] + [""] * 35
    return {
        "data": WAVE.lfp.T.astype("f4"),
        "srate": 200.0,
        "nbchan": 36.0,
        "pnts": 1200.0,
        "trials": 1.0,
        "chanlocs": structs(labels=NAMES, type=kinds, X=[-60.0 * per_mm] * 36, Y=y, Z=z),
        "event": structs(
            type=[7.0, "seizure"], latency=[1.0, 201.0], duration=[np.empty(0), 800.0]
        ),
    } | fields


@pytest.mark.parametrize("kind", ["struct", "set", "fdt", "renamed"])
def test_eeglab_values_types_positions_and_events(kind, save, tmp_path):
    if kind in ("fdt", "renamed"):
        WAVE.lfp.astype("<f4").tofile(path := tmp_path / "a.fdt")
        save("a.set", **eeglab(data="a.fdt" if kind == "fdt" else "old.fdt"))
    else:
        path = save(EEG=eeglab()) if kind == "struct" else save("a.set", **eeglab())
    source = open_source(path)
    np.testing.assert_allclose(source.positions[:, 1:], WAVE.positions)
    assert source.events == [(0, 0, "7"), (1, 4, "seizure")]
    recording = sw.read(path)
    np.testing.assert_allclose(recording.lfp, WAVE.lfp[:, 1:], atol=1e-3)
    assert (recording.start, recording.duration) == (-1, 4)


@pytest.mark.parametrize(("per_mm", "doubted"), [(1e-3, False), (0.1, True), (1, False)])
def test_eeglab_positions_without_a_unit_are_sized_by_the_head(per_mm, doubted, save):
    source = open_source(save(EEG=eeglab(per_mm)))
    np.testing.assert_allclose(source.positions[:, 1:], WAVE.positions)
    assert bool(source.positions_doubt) == doubted


def test_eeglab_epochs_are_joined_with_a_warning(save):
    epochs = np.stack(np.split(WAVE.lfp.T, 3, axis=1), axis=2)
    recording = sw.read(save(EEG=eeglab(data=epochs, trials=3.0, pnts=400.0)))
    np.testing.assert_array_equal(recording.lfp, WAVE.lfp[:, 1:])
    assert "Warning: The file's 3 trials are joined" in told(recording)


def test_eeglab_samples_that_are_missing_short_or_mislabelled(save, tmp_path):
    path = save("a.set", **eeglab(data="a.fdt"))
    with pytest.raises(FileNotFoundError, match=r"names the data file a\.fdt"):
        sw.read(path)
    WAVE.lfp[1:].astype("<f4").tofile(tmp_path / "a.fdt")
    with pytest.raises(ValueError, match=r"a\.fdt is truncated"):
        sw.read(path)
    with pytest.raises(ValueError, match="35 channels, but describes 36"):
        sw.read(save(EEG=eeglab(data=WAVE.lfp.T[1:])))


def test_opennsx_numbers_scale_analog_inputs_and_pauses(save):
    ids = [*range(2, 37), 129]
    about = structs(
        ElectrodeID=[float(k) for k in ids],
        Label=[f"elec{k}\0\0" for k in ids[:-1]] + ["ainp1"],
        MaxAnalogValue=[8191.0] * 36,
        MaxDigiValue=[32764.0] * 36,
        AnalogUnits=["uV"] * 36,
    )
    tags = {"SamplingFreq": 200.0, "Timestamp": np.array([300.0, 150300.0]), "TimeRes": 30000.0}
    blocks = cell(np.split(np.rint(4 * WAVE.lfp.T).astype("i2"), [400], axis=1))
    source = open_source(save(NS2={"Data": blocks, "MetaTags": tags, "ElectrodesInfo": about}))
    assert (source.numbers, source.names[0], source.not_neural) == (ids, "elec2", {35})
    assert source.stretches == [(0, 0, 400), (5, 400, 1200)]
    np.testing.assert_allclose(source.load(0, 1200, np.arange(36)), WAVE.lfp, atol=0.13)


def test_real_eeglab_files_match_mne(real_file):
    for name in ("test_raw_2021.set", "test_raw_chanloc.set"):
        source = open_source(path := real_file(f"formats/{name}"))
        raw = mne.io.read_raw_eeglab(path, verbose="error")
        recording = sw.read(path, layout=grid(8, 10)[np.r_[0, 8:64, 1:8]][: len(raw.ch_names)])
        np.testing.assert_allclose(recording.lfp, 1e6 * raw.get_data().T, rtol=1e-6)
        times, _, texts = zip(*source.events)
        np.testing.assert_allclose(times, raw.annotations.onset, atol=1e-6)
        assert list(texts) == list(raw.annotations.description)
        assert recording.fs == raw.info["sfreq"]
    right, front, up = 1000 * np.array([channel["loc"][:3] for channel in raw.info["chs"]]).T
    np.testing.assert_allclose(source.positions, np.column_stack([front, -right, up]), atol=1e-6)
    assert source.names == raw.ch_names


def test_regions_events_and_electrode_numbers_are_not_taken_for_channels(save):
    source = open_source(save(data=WAVE.lfp, names=cell(NAMES), labels=cell(["temporal"] * 36)))
    assert source.names == NAMES
    events = {"label": cell(["spike"] * 5)}
    source = open_source(save(data=WAVE.lfp, events=events, electrodes=np.arange(36, 0, -1)))
    assert (source.names[0], source.numbers[0]) == ("elec36", 1) and "Warning" not in told(source)
