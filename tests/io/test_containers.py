"""Files with the flaws that recording systems give them, and files that are something else."""

import shutil
import struct
import zipfile

import edfio
import mne
import numpy as np
import pytest

import seizurewaves as sw
from seizurewaves.io._formats.opening import open_source
from tests import writers
from tests.planted import grid, plane_wave
from tests.writers import GRID

WAVE = plane_wave(fs=200, seconds=30, positions=grid(6, 0.4))
FAST = plane_wave(fs=1000, seconds=2, positions=grid(6, 0.4))


def told(read):
    return " ".join(read.notes)


def everything(source):
    return source.load(0, source.n_samples, np.arange(len(source.names)))


def patch(path, at, new):
    data = path.read_bytes()
    path.write_bytes(data[:at] + new + data[at + len(new) :])
    return path


@pytest.mark.parametrize("count", [-1, 0, 12, 29, 31, 500])
def test_an_edf_is_as_long_as_its_size_says(count, tmp_path):
    recording = sw.read(patch(writers.edf(tmp_path / "a.edf", WAVE), 236, b"%-8d" % count), **GRID)
    np.testing.assert_allclose(recording.lfp, WAVE.lfp, atol=0.1)
    assert "the file holds 30 (30 s)" in told(recording)
    assert ("Warning: The header counts" in told(recording)) == (count == 500)


def test_an_edf_that_was_cut_is_read_only_before_the_cut(tmp_path):
    path = writers.edf(tmp_path / "a.edf", WAVE)
    path.write_bytes(path.read_bytes()[:-80_001])
    recording = sw.read(path, **GRID, onset=1, end=5)
    np.testing.assert_allclose(recording.lfp, WAVE.lfp[:3000], atol=0.1)
    with pytest.raises(ValueError, match=r"truncated.*30 records, but the file holds 24"):
        sw.read(path, **GRID)


@pytest.mark.parametrize(
    ("unit", "scale"),
    [
        *[
            (u, 1)
            for u in (b".V", b"n/a", b"counts", b"a.u.", b"\xc2\xb5V", b"\x83\xcaV", b"\xe6V")
        ],
        *[(b"uV\0\0\0\0\0\0", 1), (b"mV\0\0\0\0\0\0", 1000), (b"\xb5V", 1), (b"Volt", 1e6)],
    ],
)
def test_an_odd_unit_keeps_the_grid_and_not_the_oximeter(unit, scale, tmp_path):
    oximeter = edfio.EdfSignal(np.arange(6000.0), 200, label="Sat", physical_dimension="%")
    path = writers.edf(tmp_path / "a.edf", WAVE, unit="abcdefgh", extra=[oximeter])
    path.write_bytes(path.read_bytes().replace(b"abcdefgh", unit.ljust(8)))
    recording = sw.read(path, **GRID)
    np.testing.assert_allclose(recording.lfp / scale, WAVE.lfp, atol=0.1)
    assert "not neural: Sat" in told(recording)


@pytest.mark.parametrize("kind", [b"EDF+D", b"EDF+C"])
def test_annotations_after_a_gap_are_kept(kind, tmp_path):
    path = writers.edf(tmp_path / "a.edf", WAVE, marks=[(22.5, "Sz onset"), (28.5, "Sz end é")])
    data = path.read_bytes().replace(b"EDF+C", kind)
    for second in range(20, 30):  # from 20 s on, all is 70 s later
        for tail in (b"\x14\x14", b".5\x14"):
            data = data.replace(b"+%d" % second + tail, b"+%d" % (second + 70) + tail)
    path.write_bytes(data)
    source = open_source(path)
    assert source.events == [(92.5, 0, "Sz onset"), (98.5, 0, "Sz end é")]
    assert source.stretches == [(0, 0, 4000), (90, 4000, 6000)]
    assert sw.read(path, **GRID).duration == 6


def test_a_bdf_keeps_its_values_and_annotations(tmp_path):
    signals = [
        edfio.BdfSignal(trace, 200, label=label, physical_dimension="uV")
        for label, trace in zip(writers.names(36), WAVE.lfp.T)
    ]
    edfio.Bdf(signals, annotations=[edfio.EdfAnnotation(3, 20, "seizure")]).write(
        tmp_path / "a.bdf"
    )
    recording = sw.read(tmp_path / "a.bdf", **GRID)
    np.testing.assert_allclose(recording.lfp, WAVE.lfp, atol=0.01)
    assert (recording.start, recording.duration) == (-3, 20)


def test_blackrock_ignores_stray_bytes_and_broken_siblings(tmp_path):
    path = writers.nsx(tmp_path / "a.ns2", [(0, FAST.lfp)], 1000)
    data = path.read_bytes().replace(b"chan7\0\0\0", b"chan7\0\xcd\xfe")
    path.write_bytes(data.replace(b"uV\0\0\0", b"\xb5V\0\xff\xff"))
    for name, content in [("a.ns5", b""), ("a.ns6", b"NEURALCD\2"), ("a.nev", b"")]:
        (tmp_path / name).write_bytes(content)
    recording = sw.read(path, **GRID)
    np.testing.assert_allclose(recording.lfp, FAST.lfp, atol=0.13)
    assert recording.channel_names[6] == "chan7"


def test_blackrock_2_1_counts_are_a_quarter_of_a_microvolt(tmp_path):
    ids = [*range(3, 38), 129]
    header = struct.pack("<8s16s38I", b"NEURALSG", b"", 30, 36, *ids)
    (tmp_path / "a.ns2").write_bytes(header + np.rint(4 * FAST.lfp).astype("<i2").tobytes())
    source = open_source(tmp_path / "a.ns2")
    np.testing.assert_allclose(everything(source)[:1999], FAST.lfp[:1999], atol=0.13)
    assert (source.numbers, source.not_neural, source.fs) == (ids, {35}, 1000)


def test_blackrock_comments_count_from_the_first_sample(tmp_path):
    header = struct.pack("<8sBBHIII", b"NEURALEV", 2, 3, 1, 336, 104, 30000).ljust(336, b"\0")
    packets = [(93000, 5, b"a spike"), (105000, 0xFFFF, b"seizure onset\0\xcd")]
    (tmp_path / "a.nev").write_bytes(
        header + b"".join(struct.pack("<IH6x92s", *p) for p in packets)
    )
    source = open_source(writers.nsx(tmp_path / "a.ns2", [(3, FAST.lfp)], 1000))
    assert source.events == [(0.5, 0, "seizure onset")]


def persyst(folder, more=""):
    np.rint(5 * WAVE.lfp).astype("<i2").tofile(folder / "a.dat")
    labels = "".join(f"g{k}-Ref={k}\n" for k in range(36, 0, -1))
    (folder / "a.lay").write_text(
        "[FileInfo]\nFile=D:\\eeg\\a.dat\nFileType=Interleaved\nSamplingRate=200\nHeaderLength=0\n"
        f"Calibration=0.2\nWaveformCount=36\nDataType=0\n\n[ChannelMap]\n{labels}\n{more}",
        newline="\r\n",
    )
    return folder / "a.lay"


def test_persyst_without_a_patient_by_either_file(tmp_path):
    more = "[Comments]\n2.0,20.0,0,100,Sz onset, left\n[SampleTimes]\n0=86390\n4000=10\n5000=99\n"
    for path in (persyst(tmp_path, more), tmp_path / "a.dat"):
        recording = sw.read(path, **GRID)
        np.testing.assert_allclose(recording.lfp, WAVE.lfp, atol=0.11)
        assert (recording.channel_names[0], recording.start, recording.duration) == ("G1", -2, 20)
        assert "joined at 25 s" in told(recording)
    (tmp_path / "a.dat").write_bytes(b"odd")
    with pytest.raises(ValueError, match=r"a\.dat is truncated"):
        sw.read(path, **GRID)


@pytest.mark.parametrize(
    ("name", "reader"),
    [
        ("nihon_kohden/MB0400FU.EEG", mne.io.read_raw_nihon),
        ("nihon_kohden/MB0400FU.EDF", mne.io.read_raw_edf),
        ("persyst/sub-pt1_ses-02_task-monitor_acq-ecog_run-01_clip2.lay", mne.io.read_raw_persyst),
    ],
)
def test_real_clinical_containers_match_mne(name, reader, real_file):
    path = real_file(f"formats/{name}")
    source, raw = open_source(path), reader(path, verbose="error")
    np.testing.assert_allclose(everything(source), 1e6 * raw.get_data().T, rtol=1e-6, atol=1e-6)
    assert (source.names, source.fs) == (raw.ch_names, raw.info["sfreq"])
    if path.suffix == ".EDF":  # MNE takes its time stamps for text; the .LOG has the true time
        assert source.events == [(0, 0, "Segment: REC START ALLE EEG"), (1.14, 0, "A1+A2 OFF")]
    else:
        marks = sorted(zip(raw.annotations.onset, raw.annotations.description))
        assert sorted((time, text) for time, _, text in source.events) == marks


@pytest.fixture
def nihon(real_file, tmp_path):
    for suffix in ("EEG", "21E", "LOG", "PNT"):
        shutil.copyfile(
            real_file(f"formats/nihon_kohden/MB0400FU.{suffix}"), tmp_path / f"a.{suffix}"
        )
    return tmp_path / "a.EEG"


def test_nihon_kohden_is_told_from_brainvision_and_misses_its_labels(nihon):
    nihon.with_suffix(".vhdr").write_text("Brain Vision Data Exchange Header File")
    assert "Warning" not in told(open_source(nihon))
    nihon.with_suffix(".21E").unlink()
    assert "Warning: There is no a.21E, so the labels" in told(open_source(nihon))


def test_nihon_kohden_is_read_across_its_blocks(nihon):
    once, data = everything(open_source(nihon)), nihon.read_bytes()
    nihon.write_bytes(data + data[0x17FE:])
    patch(patch(nihon, 0x411, b"\2"), 0x426, struct.pack("<I", len(data)))
    source = open_source(nihon)
    part = source.load(5000, 7000, np.arange(25))
    np.testing.assert_array_equal(part, np.vstack([once, once])[5000:7000])
    assert "Separate segments are joined" in told(source)


def test_the_extended_nihon_kohden_format_is_refused(nihon):
    with pytest.raises(ValueError, match=r"EEG-1200.*Export the seizure as EDF"):
        sw.read(patch(patch(nihon, 0, b"EEG-1200A"), 0x3EE, b"\1"))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.TRC", b"x", "Micromed.*Export the seizure as EDF"),
        ("a.edf", b"* MICROMED  Brain-Quick file *", "not what its name says.*Micromed"),
        ("a.erd", b"x", "Natus"),
        ("a.e", b"x", "Nicolet"),
        ("a.mef", b"x", "MEF"),
        ("a.ncs", b"######## Neuralynx Data File Header", "Neuralynx"),
        ("a.nev", b"######## Neuralynx Data File Header", "Neuralynx"),
        ("a.nev", b"NEURALEV", r"event file.*\.ns5"),
        ("a.rhd", b"x", "Intan"),
        ("a.pl2", b"x", "Plexon"),
        ("a.edf.gz", b"\x1f\x8b\x08", "archive. Unpack"),
        ("a.mat", b"<!DOCTYPE html>", "web page"),
        ("a.edf", b"version https://git-lfs.github.com/spec/v1", "git lfs pull"),
        ("a.edf", b"\xffBIOSEMI", r"BDF file. Rename it to end in \.bdf"),
        ("a.csv", b"1,2", "table.*--layout"),
        ("a.fdt", b"x", r"EEGLAB.*\.set"),
        ("a.dat", b"x", r"\.lay \(Persyst\)"),
        ("a.xyz", b"x", "not of a kind that can be read"),
    ],
)
def test_a_format_that_is_not_read_is_named(name, content, message, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ValueError, match=f"{name} is .*{message}"):
        sw.read(tmp_path / name)


def test_renamed_zipped_and_folder_recordings_are_named(tmp_path):
    edf = writers.edf(tmp_path / "a.edf", FAST)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(edf, "a.edf")
    for name in ("a.rec", "b.mat", "c.eeg"):
        shutil.copy(edf, tmp_path / name)
        with pytest.raises(ValueError, match=r"an EDF file. Rename it to end in \.edf"):
            sw.read(tmp_path / name)
    (tmp_path / "a.mefd").mkdir()
    (tmp_path / "n.eeg").write_bytes(b"x")
    (tmp_path / "n.erd").write_bytes(b"x")
    for name, message in [("a.zip", "zip archive"), ("a.mefd", "MEF"), ("n.eeg", "Natus")]:
        with pytest.raises(ValueError, match=message):
            sw.read(tmp_path / name)


@pytest.mark.parametrize("count", [0, 2100])
def test_a_blackrock_file_that_was_not_closed_is_as_long_as_its_size_says(count, tmp_path):
    path = writers.nsx(tmp_path / "a.ns2", [(0, FAST.lfp)], 1000)
    recording = sw.read(patch(path, 314 + 66 * 36 + 5, struct.pack("<I", count)), **GRID)
    np.testing.assert_allclose(recording.lfp, FAST.lfp, atol=0.13)
    assert f"counts {count} samples but holds 2000" in told(recording)
