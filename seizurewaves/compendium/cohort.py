"""The results for a cohort's seizures, computed once and shared by notebooks 02 to 06."""

import re
import warnings
from collections import Counter
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
import pooch

from ..datasets import plans, synthetic
from ..datasets.osf import fetch_osf
from ..io._writing import write_json
from ..io.reader import read
from ..patterns._verdict import Verdict
from ..recording import _WARNING, Recording, _doubts
from ..seizure.alignment import relative_to
from ..seizure.wavefront import AUTHORS_CODE, PAPER, Wavefront, detect_wavefront
from ..waves import geometry
from ..waves.cautions import cautions
from ..waves.max_descent import max_descent
from ..waves.preprocessing import prepare
from ..waves.summary import both_methods
from . import _cache, _own
from ._files import shipped
from ._manifest import Entry, explained, listing, natural
from ._parallel import Workers
from .results import judge

_NAME = re.compile(r"(.+)_seizure_?(\d+)", re.IGNORECASE)
_QUICK_SEIZURES = 5
_PUBLISHED = replace(AUTHORS_CODE, z=PAPER.z, electrodes=PAPER.electrodes)  # the text's thresholds
_STILL_FIRING = "Its intense firing does not propagate, so it does not count as a wavefront."
_SHUFFLES = 199  # as in the report on one recording, so that the two count the same epochs


@dataclass(frozen=True, eq=False)
class Seizure:
    """What the notebooks need of one seizure."""

    patient: str
    number: int
    path: Path = field(repr=False)
    synthetic: bool
    duration_s: float
    n_good: int  #: Electrodes left after screening.
    n_spikes: int  #: Multiunit events on all electrodes.
    positions: np.ndarray = field(repr=False)
    waves: pd.DataFrame = field(repr=False)  #: Both methods, from onset to the seizure's end.
    #: By the authors' procedure with the text's thresholds. In your own cohort, by the default
    #: criteria, and only if it propagates.
    wavefront: Wavefront | None
    wavefront_by_code: Wavefront | None  #: With the thresholds of the authors' code.
    plan: plans.Plan | None = None  #: The truth, in the synthetic cohort.
    notes: tuple[str, ...] = field(default=(), repr=False)  #: What the reader found and assumed.
    band_passed: bool = False  #: Whether the file's LFP was filtered already.
    label: str = ""  #: What a manifest calls the seizure, in place of its number.
    options: dict[str, Any] = field(default_factory=dict, repr=False)  #: For reading `path`.
    verdict: Verdict | None = None  #: In your own cohort.
    n_epochs: int | None = None  #: In your own cohort.

    @property
    def name(self) -> str:
        """A short name, such as "P4 s1"."""
        return _name(self.patient, self.label or str(self.number))

    @property
    def title(self) -> str:
        """The name for a panel of directions, which says if they are not evidence of a wave."""
        return self.name + ", no travel shown" * bool(
            self.verdict and not self.verdict.is_traveling
        )


@dataclass(frozen=True, eq=False, repr=False)
class Cohort:
    """The seizures of a dataset."""

    kind: str  #: "synthetic", "osf" (the paper's seizures) or "own".
    seizures: list[Seizure]
    unreadable: dict[str, str]  #: The reason, by file name.
    hashes: dict[str, str]  #: SHA-256, by file name; for a manifest or BIDS root, the cache's key.
    table: pd.DataFrame | None = None  #: In your own cohort, a row for each seizure that it lists.
    remarks: tuple[str, ...] = ()  #: On the manifest or BIDS root.

    @property
    def patients(self) -> list[str]:
        """The patients' names, in order."""
        return list(dict.fromkeys(seizure.patient for seizure in self.seizures))

    def relative(self, method: str, propagating_only: bool = False) -> pd.DataFrame:
        """Return one method's waves, measured from the wavefront, in the seizures that have one."""
        tables = [
            relative_to(
                s.waves[s.waves.method == method], front.time_s, front.direction_deg
            ).assign(patient=s.patient, seizure=s.name)
            for s in self.seizures
            if (front := s.wavefront) and (front.is_propagating or not propagating_only)
        ]
        empty = self.seizures[0].waves.iloc[:0].assign(patient="", seizure="")
        return pd.concat(tables or [empty], ignore_index=True)

    def __repr__(self) -> str:
        kind = {"synthetic": "SYNTHETIC", "osf": "The paper's", "own": "Your"}[self.kind]
        n, m = len(self.seizures), len(self.patients)
        head = f"{kind} cohort: {n} seizure{'s' * (n > 1)} of {m} patient{'s' * (m > 1)}"
        remarks: dict[str, list[str]] = {}
        for seizure in self.seizures:
            made_up = ["SYNTHETIC."] * (seizure.synthetic and self.kind == "own")
            for remark in made_up + _remarks(seizure):
                remarks.setdefault(remark, []).append(seizure.name)
        lines = [
            f"{'All seizures' if len(names) == len(self.seizures) else ', '.join(names)}: {remark}"
            for remark, names in remarks.items()
        ]
        lines += [f"Left out {name}: {why}" for name, why in self.unreadable.items()]
        return "\n".join([head, *self.remarks, *lines])


def _remarks(seizure: Seizure) -> list[str]:
    """Return what a cohort's summary must say of how a seizure was read."""
    filtering = (
        "LFP band-passed already, by its spectrum, so max-descent did not filter it again."
        if seizure.band_passed
        else "LFP taken as unfiltered, and band-passed here."
    )
    return [filtering, *(f"WARNING. {doubt}" for doubt in _doubts(seizure.notes))]


def patients_table() -> pd.DataFrame:
    """Return the facts of the paper's Table 1, by patient."""
    return pd.read_csv(shipped("data") / "patients.csv", index_col="patient")


def seizure_files(dataset: str) -> list[Path]:
    """Return the files of a manifest or BIDS root, or the MAT files of a folder or of "osf".

    The last are fetched if need be.
    """
    if listed := listing(dataset):
        return list(dict.fromkeys(entry.path for entry in listed[0] if not entry.problem))
    folder = fetch_osf() if dataset == "osf" else Path(dataset).expanduser()
    if not folder.is_dir():
        raise ValueError(
            f"The dataset must be synthetic, osf, a manifest or a folder; {dataset!r} is none of"
            " them."
        )
    files = [
        p for p in folder.resolve().rglob("[!.]*") if p.suffix.lower() == ".mat" and p.is_file()
    ]
    if not files:
        raise ValueError(
            f"There are no .mat files in {folder}, and it is not the root of a BIDS-iEEG dataset."
            " List other recordings in a manifest: a CSV file with the columns file and patient."
        )
    return sorted(files, key=lambda path: (natural(path.name), path))


def dataset_kind(dataset: str) -> str:
    """Return "synthetic", "osf" or "own". A folder with exactly the paper's seizures is "osf"."""
    if dataset in ("synthetic", "osf"):
        return dataset
    if listing(dataset):
        return "own"
    named = {path.stem.lower() for path in seizure_files(dataset)}
    counts = Counter(match[1].upper() for match in map(_NAME.fullmatch, named) if match)
    return "osf" if counts == patients_table().seizures.to_dict() else "own"


def load_cohort(dataset: str, workers: Workers, quick: bool = False) -> Cohort:
    """Analyse each seizure of a dataset, or take its results from the cache.

    A quick run takes the first seizure of up to five patients, but all of a manifest or BIDS root.
    """
    if listed := listing(dataset):
        return _own_cohort(dataset, *listed, workers)
    kind, planned = dataset_kind(dataset), _planned_files() if dataset == "synthetic" else {}
    files = list(planned) or seizure_files(dataset)
    if quick:
        firsts = {_identity(path.stem)[0]: path for path in reversed(files)}
        files = [path for path in files if path in firsts.values()][:_QUICK_SEIZURES]
    unwritten = [(planned[path], path) for path in files if planned and not path.exists()]
    workers.map(synthetic.write_seizure, unwritten, cached=False)

    unreadable, hashes, seizures = {}, {}, {}
    for path in files:
        try:
            hashes[path] = pooch.file_hash(str(path))
        except OSError as error:
            unreadable[path.name] = str(error.strerror)
    by_name = {path.name: digest for path, digest in hashes.items()}
    if kind == "own":
        own = _own_cohort(dataset, [Entry(path, path.name) for path in files], [], workers)
        kind = "synthetic" if all(seizure.synthetic for seizure in own.seizures) else kind
        ordered = sorted(own.seizures, key=lambda seizure: natural(seizure.name))
        return replace(own, kind=kind, seizures=ordered, hashes=by_name)
    for path, result in zip(hashes, workers.map(_analyse_seizure, hashes.items())):
        if isinstance(result, str):
            unreadable[path.name] = result
        elif result.name in seizures:
            unreadable[path.name] = f"another file already holds {result.name}"
        else:
            waves = _unmasked(result) if kind == "osf" else result.waves
            seizures[result.name] = replace(result, waves=waves, plan=planned.get(path))
    if not seizures:
        raise ValueError(f"No seizure of {dataset} could be read: {unreadable}")
    if any(seizure.synthetic for seizure in seizures.values()):
        kind = "synthetic"  # whatever the files are called, and wherever they came from
    ordered = [seizures[name] for name in sorted(seizures, key=natural)]
    return Cohort(kind, ordered, unreadable, by_name)


def _own_cohort(dataset: str, entries: list[Entry], remarks: list[str], workers: Workers) -> Cohort:
    """Analyse and judge each entry. One without a patient is named by its file."""
    calls = [(_judged, e.path, e.options, _cache.cache_folder()) for e in entries if not e.problem]
    results = iter(workers.map(_own.analyse_file, calls, cached=False))
    seizures: dict[str, Seizure] = {}
    unreadable, hashes, rows = {}, {}, []
    uses = Counter(entry.file for entry in entries)
    for entry in entries:
        result = entry.problem or next(results)
        found, key = (None, "") if isinstance(result, str) else result
        if not entry.patient and not entry.problem:
            patient, number = _identity(entry.path.stem, found.label if found else "")
            entry = replace(entry, patient=patient, seizure=str(number))
        name = _name(entry.patient, entry.seizure)
        where = entry.file + f" ({name})" * (uses[entry.file] > 1 or not entry.file)
        if found and name in seizures:
            found, result = None, f"Another row or file already holds {name}."
        if found:
            number = 1 + sum(other.patient == entry.patient for other in seizures.values())
            seizures[name] = replace(
                found,
                patient=entry.patient,
                number=int(entry.seizure) if entry.seizure.isdecimal() else number,
                label=entry.seizure,
                path=entry.path,
                options=entry.options,
            )
            hashes[where] = key
        else:
            hint = " A manifest has a column for each such option." * (" --" in result)
            entry = replace(entry, problem=result + hint)
            unreadable[where] = entry.problem
        rows.append(_own.row(entry, found and found.verdict, found and found.n_epochs))
    if not seizures:
        reasons = "".join(f"\n{name}: {why}" for name, why in unreadable.items())
        raise ValueError(f"No seizure of {dataset} could be read.{reasons}")
    table = _own.table(rows)
    return Cohort("own", list(seizures.values()), unreadable, hashes, table, tuple(remarks))


def _planned_files() -> dict[Path, plans.Plan]:
    """Return where each synthetic seizure belongs, and save the truth there."""
    code = [pooch.file_hash(str(path)) for path in sorted(Path(plans.__file__).parent.glob("*.py"))]
    folder = _cache.cache_folder() / f"synthetic-{joblib.hash([code, np.__version__])[:12]}"
    planned = {folder / f"{plan.name}.mat": plan for plan in plans.cohort_plans()}
    write_json(folder / "truth.json", {plan.name: asdict(plan) for plan in planned.values()})
    return planned


def _analyse_seizure(path: Path, digest: str) -> Seizure | str:
    """Return a file's results, or why there are none. The `digest` ties them to its contents."""
    try:
        with warnings.catch_warnings(action="ignore"):  # the notebooks say what is missing
            return _measured(read(path), path, as_published=True)
    except (MemoryError, OSError):  # not the file's contents, so not to be cached as its result
        raise
    except Exception as error:  # one odd file must not cost the rest of the cohort
        return explained(error)


def _measured(recording: Recording, path: Path, as_published: bool) -> Seizure:
    recording = prepare(recording)
    duration = recording.duration or recording.stop
    waves = both_methods(recording, as_published=as_published)
    front = detect_wavefront(recording, criteria=_PUBLISHED if as_published else PAPER)
    notes = tuple(recording.notes)
    if front and not front.is_propagating and not as_published:
        front, notes = None, (*notes, _WARNING + _STILL_FIRING)
    return Seizure(
        *_identity(path.stem, recording.name),
        path,
        recording.synthetic,
        duration,
        len(recording.good),
        sum(map(len, recording.spikes or ())),
        geometry.flatten(recording.positions),
        waves[waves.time_s.between(0, duration)],
        front,
        detect_wavefront(recording, criteria=AUTHORS_CODE),
        notes=notes,
        band_passed=recording.band_passed,
    )


def _judged(recording: Recording) -> Seizure:
    """Add the verdict and the warnings that a report would give. `label` is the file's own name."""
    seizure = _measured(recording, Path(), as_published=False)
    verdict, epochs, _ = judge(recording, max_descent(recording, shuffles=_SHUFFLES))
    doubts = cautions(recording, seizure.waves)
    if not verdict.is_traveling:
        doubts.insert(0, "No travel was shown, so the directions are not evidence of a wave.")
    if recording.duration is None:
        doubts.append("No end is known, so all that was read from time 0 on counts as seizure.")
    notes = tuple(dict.fromkeys([*seizure.notes, *(_WARNING + doubt for doubt in doubts)]))
    return replace(
        seizure, label=recording.name, notes=notes, verdict=verdict, n_epochs=len(epochs)
    )


def _name(patient: str, seizure: str) -> str:
    return f"{patient} {'s' * seizure[:1].isdecimal()}{seizure}"


def _identity(stem: str, name_inside: str = "") -> tuple[str, int]:
    match = _NAME.fullmatch(stem) or _NAME.fullmatch(name_inside)
    return (match[1].upper(), int(match[2])) if match else (stem, 1)


def _unmasked(seizure: Seizure) -> pd.DataFrame:
    """Drop the times that the authors mask for vagus-nerve stimulation."""
    waves = seizure.waves
    for row in pd.read_csv(shipped("data") / "masks.csv").itertuples():
        if (row.patient, row.seizure) == (seizure.patient, seizure.number):
            waves = waves[~waves.time_s.between(row.start_s, row.end_s)]
    return waves
