"""The ``seizurewaves`` command. Each action imports what it needs, so that help is instant."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .. import __version__


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line. The status is 0, 1 if a run fails, or 2 for bad input."""
    options = vars(_parser().parse_args(argv))
    actions: dict = {"run": _run, "analyze": _analyze, "fetch": _fetch, "clean": _clean}
    # If it finds this module, nbformat's validator spends seconds on a grammar that it never uses.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    from ._runner import RunError

    try:
        actions[options.pop("command")](**options)
    except (RunError, ValueError, OSError, ImportError) as error:
        print(f"seizurewaves: error: {error}", file=sys.stderr)
        return 1 if isinstance(error, RunError) else 2
    except KeyboardInterrupt:
        print("seizurewaves: interrupted", file=sys.stderr)
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("seizurewaves", description="Traveling waves in seizures.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    run = commands.add_parser("run", help="execute notebooks and write their figures")
    run.add_argument(
        "notebooks",
        nargs="*",
        metavar="NOTEBOOK",
        help="names, or paper (the default), checks, companions or all",
    )
    run.add_argument(
        "--dataset",
        default="synthetic",
        metavar="synthetic|osf|FOLDER|MANIFEST",
        help="a folder of MAT files, a BIDS root, or a table with the columns file and patient",
    )
    run.add_argument("--quick", action="store_true", help="reduced sizes; results are marked")
    run.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="default: here")
    run.add_argument("--jobs", type=int, default=-1, metavar="N", help="default: one per core")
    run.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler to work on")
    run.add_argument("--accept", action="store_true", help="accept numbers that no longer agree")

    analyze = commands.add_parser("analyze", help="write a report on one recording")
    analyze.add_argument("file", type=Path, metavar="FILE")
    analyze.add_argument("--layout", metavar="FILE|ROWSxCOLS:PITCH", help="electrode positions")
    analyze.add_argument("--array", metavar="NAME", help="which one, if the file has several")
    analyze.add_argument("--onset", type=float, metavar="S", help="from the start of the file")
    analyze.add_argument("--end", type=float, metavar="S", help="from the start of the file")
    analyze.add_argument("--fs", type=float, metavar="HZ", help="sampling rate")
    analyze.add_argument("--out", type=Path, required=True, metavar="DIR")

    fetch = commands.add_parser("fetch", help="download data")
    fetch.add_argument("what", choices=["examples", "osf"])

    commands.add_parser("clean", help="remove cached results; downloads stay")
    return parser


def _run(**options: Any) -> None:
    from ._batch import run_notebooks

    run_notebooks(**options)


def _analyze(file: Path, out: Path, **options: Any) -> None:
    from ._report import analyze

    analyze(file, out, **options)
    print(f"Wrote report.html, waves.csv, flow.csv and summary.json in {out}")


def _fetch(what: str) -> None:
    from ..datasets.examples import EXAMPLES, fetch_example
    from ..datasets.osf import fetch_osf

    for path in [fetch_osf()] if what == "osf" else map(fetch_example, EXAMPLES):
        print(path)


def _clean() -> None:
    from ._cache import cache_folder, clean

    print(f"Removed {clean() / 1e6:,.0f} MB of computed results from {cache_folder()}")
