"""``seizurewaves run``: execute a list of notebooks and keep the results."""

import sys
import time
from pathlib import Path

from . import _cache, _findings, _runner, _scorecard
from ._files import marked_name
from ._parallel import Workers
from .cohort import dataset_kind, seizure_files


def run_notebooks(
    names: list[str], out: Path, dataset: str, workers: Workers, *, quick: bool, accept: bool
) -> None:
    """Execute the named notebooks or groups of them, and write the results under `out`.

    Raises
    ------
    RunError
        If a cell fails, or a full run moves a number out of agreement and that is not accepted.
    """
    scripts = _scripts(names or ["paper"])
    with workers.connected():  # whatever can fail at once should, before any notebook starts
        (out / "figures").mkdir(parents=True, exist_ok=True)
    if dataset == "osf":
        seizure_files(dataset)
    kind = dataset_kind(dataset)
    parameters = {"out": str(out.resolve()), "dataset": dataset, "quick": quick, **vars(workers)}
    _cache.clean(_cache.KEPT_DAYS)
    for number, script in enumerate(scripts, 1):
        print(f"{script.stem} ({number} of {len(scripts)})", file=sys.stderr)
        began = time.monotonic()
        notebook = _runner.execute(script, parameters)
        print(f"  finished in {time.monotonic() - began:.0f} s", file=sys.stderr)
        marked = kind != "synthetic" and "dataset" in _runner.parameter_names(notebook)
        name = marked_name(script.stem, kind if marked else None, quick, "ipynb")
        folder = "notebooks/companions" if script.parent.name == "companions" else "notebooks"
        _runner.show_own_figures(notebook, out / "figures", kind, quick)
        _runner.save(notebook, out / folder / name)
    findings = _findings.rebuild(out / "figures")
    if kind != "own":
        _findings.show_in(out / "README.md", findings)
    moved = _scorecard.regressions(_scorecard.rebuild(out / "figures", accept))
    moved = moved[moved.notebook.isin([script.stem for script in scripts])]
    if len(moved) and not quick:
        raise _runner.RunError(
            "These numbers agreed with the paper before, and now differ:\n\n"
            f"{moved[['published', 'obtained', 'tolerance']].to_string()}\n\n"
            "If the new values are right, note why in data/published.csv and rerun with --accept."
        )


def _scripts(names: list[str]) -> list[Path]:
    known = _runner.notebooks()
    groups = {
        "all": list(known),
        "paper": [name for name in known if name[0].isdigit()],
        "companions": [name for name, path in known.items() if path.parent.name == "companions"],
    }
    return [_runner.find_notebook(one) for name in names for one in groups.get(name, [name])]
