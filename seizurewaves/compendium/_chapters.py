"""What the compendium ships: its notebooks and their thresholds, and the names of their outputs."""

import ast
import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any

FOLDERS = ("checks", "companions")
#: Names that earlier releases gave to chapters which are now part of another.
MERGED = {
    "ied_geometry": "ied_echoes",
    "multiscale_coupling": "multiscale_waves",
    "source_in_real_seizures": "source_localization",
}
PACKAGE = Path(__file__).parents[1]


def notebooks() -> dict[str, Path]:
    """Return the script of each notebook, by name."""
    root = shipped("notebooks")
    folders = [root, *(root / name for name in FOLDERS)]
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.py"))}


def group(name: str) -> list[str]:
    """Return the notebooks of the group with this name, or else the name alone."""
    known = notebooks()
    if name == "all":
        return list(known)
    if name == "paper":
        return [stem for stem in known if stem[0].isdigit()]
    if name in FOLDERS:
        return [stem for stem, path in known.items() if path.parent.name == name]
    return [name]


def find(name: str) -> tuple[str, Path]:
    """Return the full name and script for a name, the start of one (``01``), or a user's path."""
    if name.endswith(".py") and Path(name).is_file():
        return Path(name).stem, Path(name)
    known = notebooks()
    matches = [stem for stem in [*known, *MERGED] if stem.startswith(Path(name).stem)]
    if len(matches) != 1:
        raise ValueError(f"{name!r} does not name one notebook; choose from {', '.join(known)}.")
    (stem,) = matches
    return stem, known[MERGED.get(stem, stem)]


def folder_of(script: Path) -> str:
    """Return where a script's executed notebook belongs, within an output folder."""
    if script.parent.name in FOLDERS:
        return f"notebooks/{script.parent.name}"
    return "notebooks"


def thresholds(notebook: str) -> dict[str, Any]:
    """Return the paper's value of each threshold in a notebook's settings."""
    with (shipped("data") / "thresholds.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["notebook"] == notebook]
    return {row["name"]: ast.literal_eval(row["value"]) for row in rows}


def changed(notebook: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of a notebook's settings that depart from the paper's thresholds."""
    papers = thresholds(notebook)
    given = {name: settings[name] for name in papers if name in settings}
    return {name: value for name, value in given.items() if value != papers[name]}


def shipped(folder: str) -> Path:
    """Return ``notebooks``, ``data`` or ``figures``, from the wheel or else the checkout."""
    inside = PACKAGE / f"_{folder}"
    return inside if inside.is_dir() else PACKAGE.parent / folder


def marked_name(
    stem: str, kind: str | None, quick: bool, suffix: str, changed: bool = False
) -> str:
    """Return an output's name, with its kind of cohort and any mark of a changed or quick run."""
    parts = [stem, kind, "changed" if changed else None, "quick" if quick else None, suffix]
    return ".".join(part for part in parts if part)
