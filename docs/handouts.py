"""Write the students' copies of the notebooks: no solutions, no outputs, and quick to run."""

import argparse
import re
import shutil
import sys
from pathlib import Path

import jupytext
from nbformat import NotebookNode

from seizurewaves.compendium._chapters import notebooks
from seizurewaves.compendium._runner import save

ROOT = Path(__file__).parents[1]


def for_students(script: Path) -> NotebookNode:
    """Return a notebook without its solutions, unpaired, and set to run at reduced size."""
    notebook = jupytext.read(script)
    notebook.metadata.pop("jupytext", None)
    notebook.cells = [c for c in notebook.cells if "solution" not in c.metadata.get("tags", [])]
    for cell in notebook.cells:
        if "parameters" in cell.metadata.get("tags", []):
            cell.source = re.sub(r"(?m)^quick = False", "quick = True", cell.source)
    return notebook


def write(folder: Path) -> None:
    """Write the copies into a new folder, with the pictures and the pages that they link to."""
    if folder.exists():  # it may hold a student's work
        raise FileExistsError(f"{folder} exists already. Move it away, or name another folder.")
    staging = folder.with_name(f".{folder.name}.partial")
    shutil.rmtree(staging, ignore_errors=True)
    for pattern in ("docs/*.md", "figures/**/*.png", "figures/*.gif"):
        for path in ROOT.glob(pattern):
            if not {".own", ".quick", ".changed"} & set(path.suffixes):
                (staging / path.parent.name).mkdir(parents=True, exist_ok=True)
                shutil.copy(path, staging / path.parent.name)
    for script in notebooks().values():
        save(for_students(script), staging / script.relative_to(ROOT).with_suffix(".ipynb"))
    staging.rename(folder)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "build/course")
    folder = parser.parse_args().folder.resolve()
    try:
        write(folder)
    except OSError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    print(f"Wrote the students' copies in {folder}")
