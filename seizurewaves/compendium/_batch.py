"""``seizurewaves run``: execute a list of notebooks and keep the results."""

import sys
import time
from pathlib import Path

from . import _cache, _chapters, _records, _runner
from ._parallel import Workers
from .cohort import dataset_kind, seizure_files


def run_notebooks(
    notebooks: list[str],
    out: Path,
    dataset: str,
    quick: bool,
    accept: bool,
    jobs: int,
    scheduler: str | None,
) -> None:
    """Execute the named notebooks or groups of them, and write the results under `out`.

    Raises
    ------
    RunError
        If a cell fails, or a full run moves a number out of agreement and that is not accepted.
    """
    scripts = [
        _chapters.find(one) for name in notebooks or ["paper"] for one in _chapters.group(name)
    ]
    workers = Workers(jobs, scheduler)
    with workers.connected():  # whatever can fail at once should, before any notebook starts
        (out / "figures").mkdir(parents=True, exist_ok=True)
    if dataset == "osf":
        seizure_files(dataset)
    kind = dataset_kind(dataset)
    parameters = {"out": str(out.resolve()), "dataset": dataset, "quick": quick, **vars(workers)}
    _cache.clean(_cache.KEPT_DAYS)
    for number, (name, script) in enumerate(scripts, 1):
        print(f"{name} ({number} of {len(scripts)})", file=sys.stderr)
        began = time.monotonic()
        notebook = _runner.execute(script, parameters)
        print(f"  finished in {time.monotonic() - began:.0f} s", file=sys.stderr)
        settings = _runner.settings(notebook)
        changed = bool(_chapters.changed(script.stem, settings))
        mark = kind if kind != "synthetic" and "dataset" in settings else None
        file = _chapters.marked_name(name, mark, quick, "ipynb", changed)
        _runner.show_own_figures(notebook, out / "figures", kind, quick, changed)
        _runner.save(notebook, out / _chapters.folder_of(script) / file)
    findings = _records.rebuild_findings(out / "figures")
    if kind != "own":
        _records.show_in(out / "README.md", findings)
        _records.show_in(out / "docs/findings.md", findings, root="../")
    moved = _records.regressions(_records.rebuild_scorecard(out / "figures", accept))
    moved = moved[moved.notebook.isin([script.stem for _, script in scripts])]
    if len(moved) and not quick:
        raise _runner.RunError(
            "These numbers agreed with the paper before, and now differ:\n\n"
            f"{moved[['published', 'obtained', 'tolerance']].to_string()}\n\n"
            "If the new values are right, note why in data/published.csv and rerun with --accept."
        )
