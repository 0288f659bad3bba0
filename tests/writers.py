"""Save a recording as each system would."""

import json
import struct
from datetime import UTC, datetime

import edfio
import hdf5storage
import mne
import numpy as np
import pybv
import pynwb
from scipy.io import savemat


def names(n):
    return [f"G{k + 1}" for k in range(n)]


def nsx_header(ids, fs):
    """The headers of NSx 2.3, from Blackrock's file specification. A count is 0.25 µV."""
    basic = struct.pack(
        "<8sBBI16s256sII8HI",
        b"NEURALCD",
        2,
        3,
        314 + 66 * len(ids),
        b"",
        b"",
        round(30000 / fs),
        30000,
        2020,
        1,
        3,
        1,
        0,
        0,
        0,
        0,
        len(ids),
    )
    labels = [(f"chan{k}" if k < 129 else f"ainp{k - 128}").encode() for k in ids]
    return basic + b"".join(
        struct.pack(
            "<2sH16sBB4h16sIIHIIH",
            b"CC",
            k,
            label,
            1,
            1,
            -32764,
            32764,
            -8191,
            8191,
            b"uV",
            0,
            0,
            0,
            0,
            0,
            0,
        )
        for k, label in zip(ids, labels)
    )


def nsx_block(start_s, samples):
    return struct.pack("<BII", 1, round(30000 * start_s), samples)


def nsx(path, blocks, fs, ids=None):
    """Write blocks, each a start in s and samples in µV."""
    data = [
        nsx_block(start, len(lfp)) + np.rint(4 * lfp).astype("<i2").tobytes()
        for start, lfp in blocks
    ]
    path.write_bytes(nsx_header(ids or range(1, blocks[0][1].shape[1] + 1), fs) + b"".join(data))
    return path


def edf(path, r, labels=None, unit="uV", scale=1, extra=(), marks=(), **options):
    signals = [
        edfio.EdfSignal(scale * trace, r.fs, label=label, physical_dimension=unit)
        for label, trace in zip(labels or names(r.n_channels), r.lfp.T)
    ]
    annotations = [edfio.EdfAnnotation(time, None, text) for time, text in marks]
    edfio.Edf([*extra, *signals], annotations=annotations, **options).write(path)
    return path


def brainvision(path, r, unit="µV"):
    pybv.write_brainvision(
        data=1e-6 * r.lfp.T,
        sfreq=r.fs,
        ch_names=names(r.n_channels),
        fname_base=path.stem,
        folder_out=path.parent,
        unit=unit,
    )
    return path


def mne_raw(r):
    raw = mne.io.RawArray(
        1e-6 * r.lfp.T,
        mne.create_info(names(r.n_channels), r.fs, "ecog"),
        first_samp=700,
        verbose="error",
    )
    places = dict(zip(raw.ch_names, np.column_stack([r.positions, np.zeros(r.n_channels)]) / 1000))
    return raw.set_montage(
        mne.channels.make_dig_montage(places, coord_frame="head"), verbose="error"
    )


def fif(path, r):
    mne_raw(r).save(path, verbose="error")
    return path


def nwb(path, r, per_mm=1000, stamped=False):
    content = pynwb.NWBFile("synthetic", "synthetic", datetime(2020, 1, 1, tzinfo=UTC))
    group = content.create_electrode_group(
        "grid", "synthetic", "cortex", content.create_device("array")
    )
    for x, y in per_mm * r.positions:
        content.add_electrode(group=group, location="cortex", rel_x=x, rel_y=y)
    region = content.create_electrode_table_region(list(range(r.n_channels)), "all")
    timing = {"timestamps": 5 + r.times} if stamped else {"rate": r.fs}
    counts = np.rint(4 * r.lfp).astype(np.int16)
    content.add_acquisition(
        pynwb.ecephys.ElectricalSeries(
            name="lfp", data=counts, electrodes=region, conversion=0.25e-6, **timing
        )
    )
    with pynwb.NWBHDF5IO(path, "w") as file:
        file.write(content)
    return path


def table(path, positions, labels=None, delimiter=","):
    rows = [
        (name, *map(repr, place.tolist()))
        for name, place in zip(labels or names(len(positions)), positions)
    ]
    path.write_text("".join(delimiter.join(row) + "\n" for row in [("name", "x", "y"), *rows]))
    return path


def bids(folder, r):
    folder = folder / "sub-01/ieeg"
    folder.mkdir(parents=True)
    table(folder / "sub-01_space-ACPC_electrodes.tsv", r.positions / 1000, delimiter="\t")
    (folder / "sub-01_space-ACPC_coordsystem.json").write_text(
        json.dumps({"iEEGCoordinateUnits": "m"})
    )
    return brainvision(folder / "sub-01_task-sz_ieeg.vhdr", r)


def saved(write, path, *arguments, **options):
    write(path, *arguments, **options)
    return path


GRID = {"layout": "6x6:0.4"}
# Each takes a folder and a 6 × 6 recording, and returns the file and the options that it needs.
FORMATS = {
    "mat": lambda d, r: (
        saved(savemat, d / "a.mat", {"S": {"Volts": r.lfp.T, "FS": r.fs, "where": r.positions}}),
        {},
    ),
    "mat73": lambda d, r: (
        saved(
            lambda p, v: hdf5storage.savemat(str(p), v),
            d / "a.mat",
            {"ecog": r.lfp.copy(), "srate": r.fs},
        ),
        GRID,
    ),
    "npz": lambda d, r: (
        saved(
            np.savez, d / "a.npz", LFP=np.rint(r.lfp).astype("i2"), fs=r.fs, positions=r.positions
        ),
        {},
    ),
    "npy": lambda d, r: (saved(np.save, d / "a.npy", r.lfp.T), GRID | {"fs": r.fs}),
    "nsx": lambda d, r: (nsx(d / "a.ns2", [(3.8, r.lfp)], r.fs), GRID),
    "edf": lambda d, r: (edf(d / "a.edf", r), {"layout": table(d / "a.csv", r.positions)}),
    "brainvision": lambda d, r: (brainvision(d / "a.vhdr", r), GRID),
    "fif": lambda d, r: (fif(d / "a_ieeg.fif", r), {}),
    "nwb": lambda d, r: (nwb(d / "a.nwb", r), {}),
    "bids": lambda d, r: (bids(d, r), {}),
}
