"""Finding the compendium's own files."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]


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
