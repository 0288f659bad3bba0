"""The results for a cohort's seizures, computed once and shared by notebooks 02 to 06."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
import pooch

from .._analysis import OWN_COHORT, PAPERS_COHORT, Analysis, Settings, analysis_of
from .._cleaning.screening import Screening
from .._notices import Notice, as_note, listening, warnings_in
from .._words import counted, printable
from ..datasets import plans, synthetic
from ..datasets.osf import fetch_osf
from ..io._labels import natural
from ..io._writing import write_json
from ..patterns._verdict import Verdict
from ..recording import Recording
from ..seizure.alignment import relative_to
from ..seizure.wavefront import AUTHORS_CODE, Wavefront, detect_wavefront
from ..waves import geometry
from . import _cache, _kept, _table
from ._chapters import shipped
from ._manifest import Entry, listing
from ._parallel import Workers

_NAME = re.compile(r"(.+)_seizure_?(\d+)", re.IGNORECASE)
_QUICK_SEIZURES = 5
_NO_TRAVEL = "No travel was shown, so the directions are not evidence of a wave."
_STILL_FIRING = "Its intense firing does not propagate, so it does not count as a wavefront."
_NO_END = "No end is known, so all that was read from time 0 on counts as seizure."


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
    #: As from `analyze`, without the voltages, the sources and each epoch's pattern.
    analysis: Analysis | None = field(default=None, repr=False)

    @property
    def name(self) -> str:
        """A short name, such as "P4 s1"."""
        return _name(self.patient, self.label or str(self.number))

    @property
    def title(self) -> str:
        """The name for a panel of directions, which says if they are not evidence of a wave."""
        if self.verdict and not self.verdict.is_traveling:
            return f"{self.name}, no travel shown"
        return self.name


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
        seizures = counted(len(self.seizures), "seizure")
        head = f"{kind} cohort: {seizures} of {counted(len(self.patients), 'patient')}"
        remarks: dict[str, list[str]] = {}
        for seizure in self.seizures:
            made_up = ["SYNTHETIC."] if seizure.synthetic and self.kind == "own" else []
            for remark in made_up + _remarks(seizure):
                remarks.setdefault(remark, []).append(seizure.name)
        lines = [
            f"{'All seizures' if len(names) == len(self.seizures) else ', '.join(names)}: {remark}"
            for remark, names in remarks.items()
        ]
        lines += [f"Left out {name}: {why}" for name, why in self.unreadable.items()]
        return printable("\n".join([head, *self.remarks, *lines]))


def _remarks(seizure: Seizure) -> list[str]:
    """Return what a cohort's summary must say of how a seizure was read."""
    filtering = (
        "LFP band-passed already, by its spectrum, so max-descent did not filter it again."
        if seizure.band_passed
        else "LFP taken as unfiltered, and band-passed here."
    )
    return [filtering, *(f"WARNING. {doubt}" for doubt in warnings_in(seizure.notes))]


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

    Parameters
    ----------
    dataset : str
        "synthetic" or "osf", which follow the authors' procedure; or a manifest, a BIDS root or a
        folder of your own, which are analysed as by `analyze`.
    workers : Workers
        Where the work is done.
    quick : bool
        Take only the first seizure of up to five patients, but all of a manifest or BIDS root.

    Returns
    -------
    Cohort
        With the reason for each file that was left out.
    """
    kind = dataset_kind(dataset)
    planned = _planned_files() if dataset == "synthetic" else {}
    listed = listing(dataset)
    entries, remarks = listed or (_in_folder(dataset, planned, workers, quick), [])
    digests = {} if listed else _digests(entries)
    analyse = partial(_seizure, settings=OWN_COHORT if kind == "own" else PAPERS_COHORT)
    deciding = {} if kind == "own" else digests  # beside a lab's files, others may matter too
    results = _kept.results(analyse, entries, deciding, workers)
    cohort = _gathered(kind, entries, results, digests)
    if not cohort.seizures:
        reasons = "".join(f"\n{name}: {why}" for name, why in cohort.unreadable.items())
        raise ValueError(f"No seizure of {dataset} could be read.{reasons}")
    if listed:
        return replace(cohort, remarks=tuple(remarks))
    seizures = [replace(seizure, plan=planned.get(seizure.path)) for seizure in cohort.seizures]
    seizures.sort(key=lambda seizure: natural(seizure.name))
    made_up = [seizure.synthetic for seizure in seizures]
    if all(made_up) or (any(made_up) and kind == "osf"):
        kind = "synthetic"  # whatever the files are called, and wherever they came from
    return replace(cohort, kind=kind, seizures=seizures)


def _in_folder(
    dataset: str, planned: dict[Path, plans.Plan], workers: Workers, quick: bool
) -> list[Entry]:
    """List a folder's files, and write those of the synthetic cohort that are missing."""
    files = list(planned) or seizure_files(dataset)
    if quick:
        firsts = {_identity(path.stem)[0]: path for path in reversed(files)}
        files = [path for path in files if path in firsts.values()][:_QUICK_SEIZURES]
    unwritten = [(planned[path], path) for path in files if planned and not path.exists()]
    workers.map(synthetic.write_seizure, unwritten, cached=False)
    return [Entry(path, path.name) for path in files]


def _digests(entries: list[Entry]) -> dict[Path, str]:
    digests = {}
    for entry in entries:
        with suppress(OSError):  # reading it will say why
            digests[entry.path] = pooch.file_hash(str(entry.path))
    return digests


def _gathered(kind: str, entries: list[Entry], results: list, digests: dict[Path, str]) -> Cohort:
    """Name each entry's result, and list the entries that have none."""
    seizures: dict[str, Seizure] = {}
    unreadable: dict[str, str] = {}
    hashes = {entry.file: digests[entry.path] for entry in entries if entry.path in digests}
    rows = []
    uses = Counter(entry.file for entry in entries)
    for entry, result in zip(entries, results):
        entry = _identified(entry, result)
        name = _name(entry.patient, entry.seizure)
        where = entry.file if entry.file and uses[entry.file] == 1 else f"{entry.file} ({name})"
        if name in seizures and not isinstance(result, Notice):
            result = Notice("repeated", f"Another row or file already holds {name}.")
        if isinstance(result, Notice):
            unreadable[where] = _why_left_out(kind, where, result)
            rows.append(_table.row(replace(entry, problem=unreadable[where]), None))
            continue
        found, key = result
        seizures[name] = _placed(found, entry, list(seizures.values()), kind)
        hashes.setdefault(where, key)
        rows.append(_table.row(entry, found.analysis))
    table = _table.table(rows) if kind == "own" else None
    return Cohort(kind, list(seizures.values()), unreadable, hashes, table)


def _identified(entry: Entry, result: tuple[Seizure, str] | Notice) -> Entry:
    """Name an entry that has no patient by its file, or else by the name inside that."""
    if entry.patient or entry.problem:
        return entry
    inside = "" if isinstance(result, Notice) else result[0].label
    patient, number = _identity(entry.path.stem, inside)
    return replace(entry, patient=patient, seizure=str(number))


def _why_left_out(kind: str, where: str, failure: Notice) -> Notice:
    if kind != "own" and failure.kind == "system":  # the paper's numbers need every seizure
        raise OSError(f"{where} could not be analysed, through no fault of its own: {failure}")
    if kind == "own" and " --" in failure:
        return Notice(failure.kind, f"{failure} A manifest has a column for each such option.")
    return failure


def _placed(found: Seizure, entry: Entry, earlier: list[Seizure], kind: str) -> Seizure:
    """Give a file's results their place in the cohort."""
    count = 1 + sum(other.patient == entry.patient for other in earlier)
    seizure = replace(
        found,
        patient=entry.patient,
        number=int(entry.seizure) if entry.seizure.isdecimal() else count,
        label=entry.seizure,
        path=entry.path,
        options=entry.options,
    )
    return replace(seizure, waves=_unmasked(seizure)) if kind == "osf" else seizure


def _planned_files() -> dict[Path, plans.Plan]:
    """Return where each synthetic seizure belongs, and save the truth there."""
    code = [pooch.file_hash(str(path)) for path in sorted(Path(plans.__file__).parent.glob("*.py"))]
    folder = _cache.cache_folder() / f"synthetic-{joblib.hash([code, np.__version__])[:12]}"
    planned = {folder / f"{plan.name}.mat": plan for plan in plans.cohort_plans()}
    write_json(folder / "truth.json", {plan.name: asdict(plan) for plan in planned.values()})
    return planned


def _seizure(recording: Recording, settings: Settings) -> Seizure:
    """Return what the notebooks need of an analysis. Its `label` is the recording's own name."""
    screening = Screening(recording)
    analysis = analysis_of(screening, settings)
    with listening():  # the analysis holds the same warnings
        by_code = detect_wavefront(screening.for_methods(), criteria=AUTHORS_CODE)
    duration = recording.duration or recording.stop
    doubts = [] if settings.as_published else _in_brief(analysis, recording)
    return Seizure(
        *_identity("", recording.name),
        path=Path(),
        synthetic=recording.synthetic,
        duration_s=duration,
        n_good=recording.n_channels - len(analysis.dropped),
        n_spikes=sum(map(len, recording.spikes or ())),
        positions=geometry.flatten(recording.positions),
        waves=analysis.waves[analysis.waves.time_s.between(0, duration)],
        wavefront=analysis.wavefront,
        wavefront_by_code=by_code,
        notes=tuple(dict.fromkeys([*recording.notes, *map(as_note, doubts)])),
        band_passed=recording.band_passed,
        label=recording.name,
        verdict=analysis.verdict,
        n_epochs=None if analysis.epochs is None else len(analysis.epochs),
        analysis=analysis,
    )


def _in_brief(analysis: Analysis, recording: Recording) -> list[Notice]:
    """Return the warnings for a cohort's summary, which says once what several seizures share."""
    doubts = [Notice(w.kind, _NO_TRAVEL) if w.kind == "no_travel" else w for w in analysis.warnings]
    if any(reason.kind == "still_firing" for reason in analysis.absent.values()):
        doubts.append(Notice("still_firing", _STILL_FIRING))
    if recording.duration is None:
        doubts.append(Notice("timing", _NO_END))
    return doubts


def _name(patient: str, seizure: str) -> str:
    return f"{patient} s{seizure}" if seizure[:1].isdecimal() else f"{patient} {seizure}"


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
