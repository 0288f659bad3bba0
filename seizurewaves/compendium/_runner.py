"""Execute a notebook headless, in this Python environment."""

import ast
import copy
import os
import re
import sys
from pathlib import Path
from typing import Any

import jupytext
import papermill
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode, writes

from .._progress import BARS, shows_bars
from ..io._writing import write_text
from . import _HEADLESS
from ._chapters import marked_name

INPUT_TAG = "reads-input"  # in a cell with this tag, these errors are the input's fault:
_INPUT_ERRORS = {
    "ConnectionError",
    "FileNotFoundError",
    "ImportError",
    "OSError",
    "PermissionError",
    "ValueError",
}
_UNLESS_SET = {  # in the user's own environment
    # Otherwise glibc hands each freed array back to the system, and asks for it again.
    "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(64 * 2**20),
}


class RunError(RuntimeError):
    """A run failed through no fault of its input."""


class _OwnKernel(AsyncKernelManager):
    """Starts this interpreter, whatever kernels the user has registered."""

    @property
    def kernel_spec(self) -> KernelSpec:
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        usual = {name: value for name, value in _UNLESS_SET.items() if name not in os.environ}
        return KernelSpec(
            argv=[*argv, "--HistoryManager.enabled=False", "--IPKernelApp.log_level=CRITICAL"],
            language="python",
            env={
                BARS: str(int(shows_bars())),
                _HEADLESS: "1",
                "MPLBACKEND": "module://matplotlib_inline.backend_inline",
                "PYTHONWARNINGS": "ignore:IProgress not found",
                **usual,
            },
        )


def execute(script: Path, parameters: dict[str, Any], without: str = "") -> NotebookNode:
    """Run a notebook's script with those of `parameters` that it declares.

    Cells with the tag `without` are left out.

    Raises
    ------
    ValueError
        If a cell that reads the user's input refuses it.
    RunError
        If any other cell fails.
    """
    source = jupytext.read(script)
    source.cells = [cell for cell in source.cells if without not in cell.metadata.get("tags", [])]
    source.metadata.setdefault("kernelspec", {"name": "python3", "display_name": "Python 3"})
    declared = settings(source)
    try:
        executed = papermill.execute_notebook(
            copy.deepcopy(source),
            None,
            {name: value for name, value in parameters.items() if name in declared},
            kernel_name="python3",
            language="python",
            kernel_manager_class=_OwnKernel,
            # Waiting for the kernel to end takes a second, but one with workers must end them.
            shutdown_kernel="graceful" if "jobs" in declared else "immediate",
            coalesce_streams=True,  # or printed text would be split differently in each run
            progress_bar=False,
            log_output=False,
            stderr_file=sys.stderr,
        )
    except papermill.PapermillExecutionError as error:
        raise _explained(error, script, source) from None
    except DeadKernelError:
        raise RunError(f"Notebook {script.stem} lost its kernel; is memory short?") from None
    return _tidied(executed, source)


def settings(notebook: NotebookNode) -> dict[str, Any]:
    """Return what a notebook's parameters cell sets, with any value but a literal as text."""
    cells = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
    values = {}
    for line in (line for cell in cells for line in cell.source.splitlines()):
        name, _, text = (part.strip() for part in line.partition("="))
        try:
            values[name] = ast.literal_eval(text)
        except (SyntaxError, ValueError):
            values[name] = text
    return values


def _explained(error: Any, script: Path, source: NotebookNode) -> Exception:
    number, cell = next(
        (number, cell) for number, cell in enumerate(source.cells, 1) if cell.source == error.source
    )
    if INPUT_TAG in cell.metadata.get("tags", []) and error.ename in _INPUT_ERRORS:
        return ValueError(error.evalue)
    return RunError(
        f"Notebook {script.stem} failed in cell {number}:\n\n{cell.source}\n\n"
        f"{error.ename}: {error.evalue}"
    )


def _tidied(executed: NotebookNode, source: NotebookNode) -> NotebookNode:
    """Give `source` the outputs, without what differs from run to run: paths, timings, bars."""
    ran = [c for c in executed.cells if "injected-parameters" not in c.metadata.get("tags", [])]
    count = 0
    for number, (cell, twin) in enumerate(zip(source.cells, ran, strict=True)):
        cell.id = f"cell-{number + 1}"
        if cell.cell_type == "code":
            count = cell.execution_count = count + 1
            cell.outputs = [output for output in twin.outputs if output.get("name") != "stderr"]
            for output in cell.outputs:
                if "execution_count" in output:
                    output.execution_count = count
    source.metadata.get("jupytext", {}).pop("text_representation", None)
    return source


def show_own_figures(
    notebook: NotebookNode, figures: Path, kind: str, quick: bool, changed: bool = False
) -> None:
    """Point the pictures in a notebook's text at the files of this kind of cohort and run."""

    def own(link: re.Match) -> str:
        stem, synthetic, suffix = link.groups()
        wanted = kind if kind != "synthetic" else synthetic
        marks = (wanted, None, "synthetic")
        names = [marked_name(stem, mark, quick, suffix, changed) for mark in marks]
        return next((name for name in names if (figures / name).is_file()), link[0])

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = re.sub(
                r"(?<=\.\./figures/)([\w/]+)(?:\.(synthetic))?\.(png|gif)", own, cell.source
            )


def save(notebook: NotebookNode, path: Path) -> None:
    """Write an executed notebook."""
    write_text(path, writes(notebook) + "\n")
