"""The sidecar files of a BIDS-iEEG recording."""

from pathlib import Path

from ._source import Source, listed
from ._text_tables import parse_number, read_columns

_NEURAL = {"ECOG", "SEEG", "EEG", "DBS", "N/A", ""}


def apply_sidecars(source: Source, path: Path) -> None:
    """Take channel types, bad channels and events from the tables that go with a data file."""
    for table in sidecars(path, "channels.tsv")[:1]:
        _apply_channels(source, table)
    for table in sidecars(path, "events.tsv")[:1]:
        columns = read_columns(table, "onset")
        for row, onset in enumerate(columns["onset"]):
            time = parse_number(onset, table.name)
            duration = (
                parse_number(columns["duration"][row], table.name) if "duration" in columns else 0
            )
            texts = [
                columns[name][row]
                for name in ("trial_type", "eventtype", "value")
                if name in columns
            ]
            source.events += [(time, duration, text) for text in texts]


def _apply_channels(source: Source, table: Path) -> None:
    columns, index = read_columns(table, "name"), {name: k for k, name in enumerate(source.names)}
    if unknown := [name for name in columns["name"] if name not in index]:
        source.notes.append(f"{table.name} lists channels that the file lacks: {listed(unknown)}.")

    def column(title: str) -> dict[int, str]:
        pairs = zip(columns["name"], columns.get(title, []))
        return {index[name]: value.upper() for name, value in pairs if name in index}

    source.not_neural |= {k for k, kind in column("type").items() if kind not in _NEURAL}
    if {"GOOD", "BAD"} & set(column("status").values()):
        source.bad = [k for k, status in column("status").items() if status == "BAD"]
        source.notes.append(f"{table.name} marks {len(source.bad)} channels as bad.")


def electrodes_table(path: Path) -> Path | None:
    """Return a data file's electrodes.tsv, if it has one."""
    tables = sidecars(path, "electrodes.tsv")
    if len(tables) > 1:
        raise ValueError(
            f"There are several electrode tables: {listed([t.name for t in tables])}. Choose one"
            " with --layout."
        )
    return tables[0] if tables else None


def sidecars(path: Path, suffix: str) -> list[Path]:
    """Return the nearest sidecars whose entities all match the data file's, and most closely."""
    if not path.stem.endswith("_ieeg"):
        return []
    own = set(path.stem.split("_")[:-1])
    for folder in path.absolute().parents[:4]:  # the datatype, session, subject and dataset
        entities = {
            p: {e for e in p.name.split("_")[:-1] if not e.startswith("space-")}
            for p in folder.glob(f"*{suffix}")
        }
        fits = [
            p for p, names in entities.items() if names <= own and p.name.split("_")[-1] == suffix
        ]
        if fits or (folder / "dataset_description.json").exists():
            return sorted(
                p for p in fits if len(entities[p]) == max(len(entities[q]) for q in fits)
            )
    return []
