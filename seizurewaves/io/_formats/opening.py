"""Which reader opens which file, and what to do with a file that none opens."""

import re
from pathlib import Path

from .._labels import parse
from .._source import Source, head_of, pieced
from . import arrays, bids, blackrock, clinical, edf, nwb, persyst
from .headers import sibling

_OPENERS = {
    **dict.fromkeys([".mat", ".set"], arrays.open_mat),
    **dict.fromkeys([".npz", ".npy"], arrays.open_numpy),
    **dict.fromkeys([f".ns{k}" for k in range(1, 7)], blackrock.open_nsx),
    **dict.fromkeys([".edf", ".bdf"], edf.open_edf),
    ".vhdr": clinical.open_brainvision,
    ".eeg": clinical.open_nihon_kohden,
    ".lay": persyst.open_persyst,
    **dict.fromkeys([".fif", ".fif.gz"], clinical.open_fif),
    ".nwb": nwb.open_nwb,
}
# A part of a recording, and the files beside it by which that is opened.
_PARTS = {
    ".eeg": [".vhdr"],
    ".vmrk": [".vhdr"],
    ".fdt": [".set"],
    ".dat": [".lay", ".vhdr", ".set"],
}
_NIHON_KOHDEN = rb"(EEG-\d{4}|QI-403A|DAE-2100)"
_EXPORT = "which cannot be read. Export the seizure as EDF, or save it as MAT or NPZ"
_UNPACK = "Unpack it, and give the recording inside"
# How a file begins, the suffixes that it may then have, and what it is.
_CONTENTS = [
    (rb"0 {7}.{160}\d\d\D\d\d\D", ".edf", "an EDF file. Rename it to end in .edf"),
    (rb"\xffBIOSEMI", ".bdf", "a BDF file. Rename it to end in .bdf"),
    (rb"MATLAB \d", ".mat .set", "a MAT file. Rename it to end in .mat"),
    (rb"\x93NUMPY", ".npy .npz", "an NPY file. Rename it to end in .npy"),
    (rb"PK\x03\x04.{26}[^/]{1,80}?\.npy", ".npy .npz", "an NPZ file. Rename it to end in .npz"),
    (
        rb"NEURAL(SG|CD)|BRSMPGRP",
        ".ns1 .ns2 .ns3 .ns4 .ns5 .ns6",
        "a Blackrock NSx file. Rename it to end in .ns5",
    ),
    (rb"Brain ?Vision.{1,40}Header", ".vhdr", "a BrainVision header. Rename it to end in .vhdr"),
    (_NIHON_KOHDEN, ".eeg", "part of a Nihon Kohden recording. Give its .EEG file"),
    (rb"\[FileInfo\]", ".lay", "a Persyst header. Rename it to end in .lay"),
    (rb"\0\0\0\x64\0\0\0\x1f", ".fif", "a FIF file. Rename it to end in .fif"),
    (
        rb"\x89HDF",
        ".nwb .mat",
        "an HDF5 file. If it is NWB, rename it to end in .nwb; if not, save it as MAT or NPZ",
    ),
    (rb"PK\x03\x04", ".npz .npy .xlsx", f"a zip archive. {_UNPACK}"),
    (rb"\x1f\x8b\x08|Rar!|7z\xbc\xaf|BZh\d1AY|\xfd7zXZ", ".fif.gz", f"an archive. {_UNPACK}"),
    (rb"\s*<(?i:!doctype html|html)", "", "a web page. Download the recording itself"),
    (
        rb"version https://git-lfs|(\.\./|/)*(\.git/)?annex/objects",
        "",
        "a pointer to data that were not fetched. Run git lfs pull or datalad get",
    ),
    (rb"\* MICROMED", "", f"a Micromed file, {_EXPORT}"),
    (rb"#+ Neuralynx", "", f"a Neuralynx file, {_EXPORT}"),
    (rb"\x02\x27\x91\xc6|\xac\x27\x91\xd6", "", f"an Intan file, {_EXPORT}"),
    (rb"PLEX", "", f"a Plexon file, {_EXPORT}"),
    (rb"GDF \d", "", f"a GDF file, {_EXPORT}"),
    (rb"NEURALEV|BREVENTS", ".nev", "a Blackrock event file. Give the .ns1 to .ns6 file"),
]
_MAKERS = {
    "a Micromed": ".trc .vwr",
    "a Natus (XLTEK)": ".erd .ent .etc .stc .snc .vtc",
    "a Natus (Nicolet)": ".e",
    "a MEF": ".mef .mefd .timd .segd .tdat .tmet .tidx",
    "a MED": ".medd",
    "a Neuralynx": ".ncs .nse .ntt .nrd",
    "an Intan": ".rhd .rhs",
    "a Plexon": ".plx .pl2",
    "a NeuroExplorer": ".nex .nex5",
    "a Spike2": ".smr .smrx",
    "a Tucker-Davis": ".tsq .tev .sev",
    "an Open Ephys": ".continuous .oebin",
    "a Ripple": ".nf3 .nf6",
    "a Neuroscan or ANT": ".cnt",
    "an EGI": ".mff",
    "a Compumedics": ".sdy .rda",
    "a Cadwell": ".ezdata .flex",
    "an XDF": ".xdf",
}
_BY_SUFFIX = {
    **{
        end: f"{maker} recording, {_EXPORT}"
        for maker, ends in _MAKERS.items()
        for end in ends.split()
    },
    **dict.fromkeys([".zip", ".tar", ".gz", ".tgz", ".7z", ".rar"], f"an archive. {_UNPACK}"),
    **dict.fromkeys(
        [".csv", ".tsv", ".txt", ".xlsx", ".xls", ".cmp"],
        "a table. Pass positions with --layout; save samples as MAT or NPZ",
    ),
    ".nev": "a Blackrock or Neuralynx event file. Give the signals' file, such as the .ns5",
    ".fdt": "the samples of an EEGLAB dataset. Put its .set file beside it",
    ".21e": "part of a Nihon Kohden recording. Give its .EEG file",
    ".vmrk": "a BrainVision marker file. Put its .vhdr header beside it",
    ".dat": "samples without a header. Put its .lay (Persyst) or .vhdr (BrainVision) beside it",
}


def open_source(path: Path) -> Source:
    """Open a file by its suffix, without loading its samples."""
    if not path.is_file():
        if path.is_dir() and path.suffix.lower() in _BY_SUFFIX:
            raise ValueError(f"{path.name} is {_BY_SUFFIX[path.suffix.lower()]}.")
        hint = ""
        if path.is_dir():
            hint = " Give the recording's own file, not its folder."
        elif path.is_symlink():
            hint = " It is a link to data that are not there: fetch them first."
        raise FileNotFoundError(f"There is no file {path}.{hint}")
    if not re.match(_NIHON_KOHDEN, head_of(path)):
        wholes = (sibling(path, suffix) for suffix in _PARTS.get(path.suffix.lower(), []))
        path = next(filter(None, wholes), path)
    source = _OPENERS[_suffix(path)](path)
    if re.search(r"_split-0*1_ieeg\.(?!fif)", path.name):  # MNE follows a FIF file's parts itself
        _append_parts(source, path)
    source.not_neural |= parse(source.names).foreign
    return source


def _append_parts(source: Source, first: Path) -> None:
    """Add the later files of a BIDS recording that is split over several."""
    found = first.parent.glob(re.sub(r"_split-\d+_", "_split-*_", first.name))
    later = sorted(filter(bids.is_later_part, found), key=lambda path: (len(path.name), path))
    pieces = [(0, source.load, 0, source.n_samples)]
    for number, path in enumerate(later, 2):
        part, start = _OPENERS[_suffix(path)](path), source.n_samples
        alike = (part.names, part.fs) == (source.names, source.fs)
        paused = len(source.stretches) > 1 or len(part.stretches) > 1
        if paused or not (alike and part.fs and re.search(rf"_split-0*{number}_", path.name)):
            raise ValueError(
                f"{path.name} does not continue {first.name}: a part is missing or paused, or has"
                " other channels or another rate. Fetch all parts, or give each its own events.tsv."
            )
        pieces.append((start, part.load, 0, part.n_samples))
        source.events += [(time + start / part.fs, span, text) for time, span, text in part.events]
        source.load, source.n_samples = pieced(pieces), start + part.n_samples
        source.stretches = [(0.0, 0, source.n_samples)]
        source.notes.append(f"{path.name} follows at {start / part.fs:g} s.")


def _suffix(path: Path) -> str:
    """Return the suffix by which a file can be read, or say what the file is instead."""
    name, head = path.name.lower(), head_of(path)
    suffix = next((end for end in _OPENERS if name.endswith(end)), path.suffix.lower())
    if not head:
        raise ValueError(f"{path.name} is empty.")
    match = next((row for row in _CONTENTS if re.match(row[0], head, re.DOTALL)), None)
    if match and suffix not in match[1].split():
        verdict = "is not what its name says: it is" if suffix in _OPENERS else "is"
        raise ValueError(f"{path.name} {verdict} {match[2]}.")
    if suffix == ".eeg" and not match:
        if any(sibling(path, other) for other in (".erd", ".stc", ".ent")):
            raise ValueError(f"{path.name} is {_BY_SUFFIX['.erd']}.")
        raise FileNotFoundError(
            f"{path.name} needs its BrainVision header, {path.stem}.vhdr, beside it. It is not from"
            " Nihon Kohden; if it is from Natus or Nicolet, export the seizure as EDF."
        )
    if suffix in _BY_SUFFIX:
        raise ValueError(f"{path.name} is {_BY_SUFFIX[suffix]}.")
    if suffix not in _OPENERS:
        raise ValueError(f"{path.name} is not of a kind that can be read: {', '.join(_OPENERS)}.")
    return suffix
