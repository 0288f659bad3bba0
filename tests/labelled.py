"""Save 500 Hz samples under any labels, in each format that has labels."""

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

from tests import writers

FS = 500


def npz(folder, lfp, names):
    np.savez(folder / "a.npz", data=lfp, fs=FS, names=names)
    return folder / "a.npz"


def mat(folder, lfp, names):
    savemat(folder / "a.mat", {"data": lfp, "fs": FS, "labels": np.array(names, object)})
    return folder / "a.mat"


def mat73(folder, lfp, names):
    content = {"data": lfp.copy(), "fs": float(FS), "labels": list(names)}
    hdf5storage.savemat(str(folder / "a.mat"), content, store_python_metadata=False)
    return folder / "a.mat"


def fieldtrip(folder, lfp, names):
    times = np.arange(len(lfp)) / FS
    data = {"trial": lfp.T, "time": times, "fsample": FS, "label": np.array(names, object)}
    savemat(folder / "a.mat", {"data": data})
    return folder / "a.mat"


def eeglab(folder, lfp, names):
    chanlocs = np.array([(name,) for name in names], [("labels", object)])
    sizes = {"nbchan": len(names), "pnts": len(lfp), "trials": 1}
    savemat(folder / "a.set", {"data": lfp.T, "srate": FS, "chanlocs": chanlocs} | sizes)
    return folder / "a.set"


def persyst(folder, lfp, names):
    np.rint(lfp).astype("<i2").tofile(folder / "a.dat")
    about = f"SamplingRate={FS}\nCalibration=1\nWaveformCount={len(names)}\nDataType=0"
    channels = "".join(f"{name}={k}\n" for k, name in enumerate(names, 1))
    (folder / "a.lay").write_text(
        f"[FileInfo]\nFile=a.dat\nFileType=Interleaved\n{about}\n[ChannelMap]\n{channels}"
    )
    return folder / "a.lay"


def nihon_kohden(folder, lfp, names):
    """One block of data, at inputs 100 and up. A marker channel follows the others."""
    head = bytearray(0x17FE + 0x27 + 10 * len(names))
    for offset, kind, value in [
        *((offset, "16s", b"EEG-1100A V01.00") for offset in (0, 0x81)),
        *[(0x91, "B", 1), (0x92, "<I", 0x400), (0x411, "B", 1), (0x412, "<I", 0x17FE)],
        *[(0x17FE, "B", 1), (0x1818, "<H", FS), (0x181A, "<I", 10 * len(lfp) // FS)],
        (0x1824, "B", len(names)),
        *((0x1825 + 10 * k, "B", 100 + k) for k in range(len(names))),
    ]:
        struct.pack_into(kind, head, offset, value)
    counts = np.rint(np.pad(lfp, [(0, 0), (0, 1)]) * 10.24) + 32768
    (folder / "a.EEG").write_bytes(head + counts.astype("<u2").tobytes())
    labels = "".join(f"{100 + k:04}={name}\n" for k, name in enumerate(names))
    (folder / "a.21E").write_text(f"[ELECTRODE]\n{labels}")
    (folder / "a.PNT").write_bytes(b"EEG-1100A V01.00".ljust(0x40, b"\0") + b"20200101000000")
    return folder / "a.EEG"


def edf(folder, lfp, names):
    signals = [
        edfio.EdfSignal(trace, FS, label=name, physical_dimension="uV")
        for name, trace in zip(names, lfp.T)
    ]
    edfio.Edf(signals).write(folder / "a.edf")
    return folder / "a.edf"


def bdf(folder, lfp, names):
    signals = [
        edfio.BdfSignal(trace, FS, label=name, physical_dimension="uV")
        for name, trace in zip(names, lfp.T)
    ]
    edfio.Bdf(signals).write(folder / "a.bdf")
    return folder / "a.bdf"


def brainvision(folder, lfp, names, base="a"):
    pybv.write_brainvision(
        data=1e-6 * lfp.T, sfreq=FS, ch_names=list(names), fname_base=base, folder_out=folder
    )
    return folder / f"{base}.vhdr"


def fif(folder, lfp, names):
    raw = mne.io.RawArray(1e-6 * lfp.T, mne.create_info(list(names), FS, "ecog"), verbose="error")
    raw.save(folder / "a_raw.fif", verbose="error")
    return folder / "a_raw.fif"


def nsx(folder, lfp, names, ids=None):
    path = writers.nsx(folder / "a.ns2", [(0, lfp)], FS, ids)
    data = bytearray(path.read_bytes())
    for k, name in enumerate(names):
        struct.pack_into("16s", data, 314 + 66 * k + 4, name.encode())
    path.write_bytes(data)
    return path


def opennsx(folder, lfp, names):
    """The struct that openNSx makes of the file that `nsx` writes."""
    rows = [(float(number), name) for number, name in enumerate(names, 1)]
    about = np.array(rows, [("ElectrodeID", object), ("Label", object)])
    loaded = {"Data": lfp.T, "MetaTags": {"SamplingFreq": FS}, "ElectrodesInfo": about}
    savemat(folder / "a.mat", {"NS2": loaded})
    return folder / "a.mat"


def nwb(folder, lfp, names=None, groups=None, series=None, base="a", **columns):
    """`series` gives the rows of the electrode table that each ElectricalSeries holds."""
    content = pynwb.NWBFile("synthetic", "synthetic", datetime(2020, 1, 1, tzinfo=UTC))
    device, groups = content.create_device("amplifier"), groups or ["all"] * lfp.shape[1]
    made = {g: content.create_electrode_group(g, "synthetic", "cortex", device) for g in {*groups}}
    if names:
        content.add_electrode_column("label", "label")
        columns["label"] = names
    for k, group in enumerate(groups):
        own = {name: values[k] for name, values in columns.items()}
        content.add_electrode(group=made[group], location="cortex", **own)
    for name, rows in (series or {"lfp": list(range(len(groups)))}).items():
        region = content.create_electrode_table_region(rows, name)
        content.add_acquisition(
            pynwb.ecephys.ElectricalSeries(
                name=name, data=lfp[:, rows], electrodes=region, conversion=1e-6, rate=float(FS)
            )
        )
    with pynwb.NWBHDF5IO(folder / f"{base}.nwb", "w") as file:
        file.write(content)
    return folder / f"{base}.nwb"


def table(path, **columns):
    rows = [columns, *zip(*columns.values())]
    mark = "\t" if path.suffix == ".tsv" else ","
    path.write_text("".join(mark.join(map(str, row)) + "\n" for row in rows))
    return path


def axes(positions, prefix=""):
    return {prefix + axis: values for axis, values in zip("xyz", np.transpose(positions))}


def bids(folder, lfp, names, **columns):
    table(folder / "sub-01_task-sz_channels.tsv", name=names, **columns)
    (folder / "sub-01_coordsystem.json").write_text(json.dumps({"iEEGCoordinateUnits": "mm"}))
    return brainvision(folder, lfp, names, "sub-01_task-sz_ieeg")


def bids_nwb(folder, lfp, names):
    """Only the sidecar has the labels."""
    table(folder / "sub-01_task-sz_channels.tsv", name=names)
    return nwb(folder, lfp, base="sub-01_task-sz_ieeg")


WRITERS = [npz, mat, mat73, fieldtrip, eeglab, persyst, nihon_kohden, edf, bdf, brainvision, fif]
WRITERS += [nsx, nwb, bids, bids_nwb]
