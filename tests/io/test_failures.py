"""A bad file is the file's fault for good; a failing system is not."""

import errno
import gzip
import inspect
import os
import tomllib
from pathlib import Path

import h5py
import neo
import pytest
from packaging.requirements import Requirement
from packaging.version import Version
from scipy.io import loadmat

import seizurewaves as sw
from seizurewaves.io._source import blaming
from tests import writers
from tests.planted import grid, plane_wave

WAVE = plane_wave(fs=200, seconds=4, positions=grid(6, 0.4))
FILE = Path("a.mat")


def system_error(number):
    return OSError(number, os.strerror(number))


@pytest.mark.parametrize("number", [errno.EIO, errno.ESTALE, errno.ENOMEM, errno.ETIMEDOUT])
@pytest.mark.parametrize("wrapping", ["none", "cause", "context", "quoted"])
def test_a_failure_of_the_system_stays_one(number, wrapping):
    error = RuntimeError("could not construct it")
    if wrapping == "none":
        error = system_error(number)
    elif wrapping == "quoted":
        error = KeyError(f"Unable to open object (file read failed: errno = {number}, buf = 0x1)")
    else:
        setattr(error, f"__{wrapping}__", system_error(number))
    with pytest.raises(OSError, match=r"a\.mat") as caught, blaming(FILE, "a MAT file"):
        raise error
    assert caught.value.errno == number


def test_a_wrapped_lack_of_memory_stays_one():
    with pytest.raises(MemoryError), blaming(FILE, "a MAT file"):
        raise RuntimeError("could not construct it") from MemoryError()


def seek_before_the_start(path):
    with path.open("rb") as file:
        file.seek(-1)


@pytest.mark.parametrize(
    "read", [h5py.File, loadmat, lambda p: gzip.decompress(p.read_bytes()), seek_before_the_start]
)
def test_a_librarys_oserror_for_a_bad_file_means_damage(read, tmp_path):
    path, _ = writers.FORMATS["mat"](tmp_path, WAVE)
    path.write_bytes(path.read_bytes()[:999])
    with pytest.raises(ValueError, match="damaged") as caught, blaming(path, "a MAT file"):
        read(path)
    assert isinstance(caught.value.__cause__, OSError)


def test_a_failure_that_the_caller_is_handling_does_not_excuse_a_bad_file():
    try:
        raise system_error(errno.EIO)
    except OSError:
        with pytest.raises(ValueError, match="damaged"), blaming(FILE, "a MAT file"):
            int("not a header")


@pytest.mark.parametrize(
    ("kind", "step"),
    [
        ("mat", "seizurewaves.io._formats.matlab.read_mat"),
        ("edf", "mne.io.BaseRaw.get_data"),
        ("nwb", "pynwb.NWBHDF5IO.read"),
    ],
)
def test_a_file_is_read_once_the_disk_is_back(kind, step, tmp_path, monkeypatch):
    def fail(*_, **__):
        raise system_error(errno.EIO)

    path, options = writers.FORMATS[kind](tmp_path, WAVE)
    with monkeypatch.context() as patch, pytest.raises(OSError, match=path.name):
        patch.setattr(step, fail)
        sw.read(path, **options)
    assert sw.read(path, **options).n_channels == 36


@pytest.mark.parametrize("sidecar", ["ACPC_electrodes.tsv", "coordsystem.json", "ieeg.json"])
def test_a_sidecar_that_fails_once_is_not_passed_over(sidecar, tmp_path, monkeypatch):
    path, read_bytes, faults = writers.bids(tmp_path, WAVE), Path.read_bytes, [errno.EIO]
    stretched = path.with_name("sub-01_space-MNI152_electrodes.tsv")
    writers.table(stretched, 1.3 * WAVE.positions, delimiter="\t")
    path.with_suffix(".json").write_text('{"SamplingFrequency": 400}')

    def flaky(file):
        if file.name.endswith(sidecar) and faults:
            raise system_error(faults.pop())
        return read_bytes(file)

    monkeypatch.setattr(Path, "read_bytes", flaky)
    with pytest.raises(OSError, match="Input/output"):
        sw.read(path)
    recording = sw.read(path)
    assert recording.positions == pytest.approx(WAVE.positions)
    assert "gives 400" in " ".join(recording.notes)


def test_neo_is_bounded_at_the_version_that_is_tested():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
    extras = map(Requirement, project["project"]["optional-dependencies"]["formats"])
    (allowed,) = [extra.specifier for extra in extras if extra.name == "neo"]
    tested = Version(neo.__version__)
    assert tested in allowed
    assert f"{tested.major}.{tested.minor + 1}" not in allowed


def test_neo_has_the_private_parts_that_are_overridden(tmp_path):
    reader = neo.rawio.BlackrockRawIO(writers.nsx(tmp_path / "a.ns2", [(0, WAVE.lfp)], 200))
    reader.parse_header()
    assert reader._avail_nsx == [2]
    assert reader._nsx_basic_header[2]["channel_count"] == 36
    basic, channels = reader._read_nsx_header("2.3", 2)
    assert {"electrode_label", "units"} <= set(channels.dtype.names)
    assert list(inspect.signature(reader._read_nsx_dataheader).parameters)[-1] == "offset"
    block = reader._read_nsx_dataheader("2.3", 2, int(basic["bytes_in_headers"]))
    assert block["nb_data_points"] == len(WAVE.lfp)
