"""``seizurewaves run``: execute a list of notebooks and keep the results."""

from pathlib import Path

from . import runner
from .cohort import dataset_kind, seizure_files


def run_notebooks(names: list[str], out: Path, dataset: str, quick: bool, jobs: int) -> None:
    """Execute the named notebooks, by default the numbered ones, and write them under `out`."""
    if jobs == 0:
        raise ValueError("--jobs must be a number of processes, or -1 for one per core; not 0.")
    known = runner.notebooks()
    groups = {
        "all": list(known),
        "paper": [name for name in known if name[0].isdigit()],
        "companions": [name for name, path in known.items() if path.parent.name == "companions"],
    }
    scripts = [
        runner.find_notebook(one) for name in names or ["paper"] for one in groups.get(name, [name])
    ]
    if dataset != "synthetic":
        seizure_files(dataset)  # download, or fail, before any notebook starts
    kind = dataset_kind(dataset)
    parameters = {"out": str(out.resolve()), "dataset": dataset, "quick": quick, "jobs": jobs}
    for script in scripts:
        notebook = runner.execute(script, parameters)
        marks = (
            [kind] if kind != "synthetic" and "dataset" in runner.parameter_names(notebook) else []
        )
        name = ".".join([script.stem, *marks, *["quick"] * quick, "ipynb"])
        folder = "notebooks/companions" if script.parent.name == "companions" else "notebooks"
        runner.save(notebook, out / folder / name)
