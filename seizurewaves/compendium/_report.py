"""``seizurewaves analyze``: execute ``your_recording`` and turn it into a page."""

import html
import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_notebook

from ..io._writing import write_text
from . import _chapters, _runner

_OUTPUTS = ("waves.csv", "flow.csv", "summary.json", "report.html")
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Traveling waves: {title}</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 56rem; margin: 2rem auto; padding: 1rem; }}
img {{ max-width: 100%; height: auto; }}
pre {{ white-space: pre-wrap; overflow-wrap: anywhere; background: #f5f5f5; padding: 0.6rem; }}
table {{ border-collapse: collapse; border: 0; margin: 1rem 0; font-size: 90%; }}
th, td {{ border: 0; border-bottom: 1px solid #ddd; padding: 0.2rem 0.7rem; text-align: left; }}
.output_html {{ overflow-x: auto; }}
blockquote {{ margin: 1rem 0; padding: 0.1rem 1rem; border-left: 4px solid #b3261e; }}
.anchor-link, .prompt {{ display: none; }}
</style></head><body>{body}</body></html>
"""


def analyze(file: Path, out: Path, **options: Any) -> None:
    """Execute ``your_recording`` on a file. The results in `out` change only if all succeeds."""
    inputs = [file, Path(options.get("layout") or file)]
    if {path.resolve() for path in inputs} & {(out / name).resolve() for name in _OUTPUTS}:
        raise ValueError(f"The results would overwrite an input in {out}; choose another --out.")
    if out.is_file():
        raise ValueError(f"--out must be a folder, but {out} is a file.")
    out.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory(suffix=".partial", prefix=".", dir=out) as staging,
        ThreadPoolExecutor(1) as meanwhile,
    ):
        exporter = meanwhile.submit(_exporter)
        parameters = {"file": str(file), "results": staging, **options}
        _, script = _chapters.find("your_recording")
        notebook = _runner.execute(script, parameters, without="not-in-report")
        write_text(Path(staging, "report.html"), _page(notebook, file.name, exporter.result()))
        for name in _OUTPUTS:
            Path(staging, name).replace(out / name)


def _exporter() -> Any:
    from nbconvert import HTMLExporter

    exporter = HTMLExporter(template_name="basic", exclude_input=True, exclude_output_prompt=True)
    exporter.from_notebook_node(new_notebook())  # compiles the templates
    return exporter


def _page(notebook: NotebookNode, title: str, exporter: Any) -> str:
    for cell in notebook.cells:  # the page stands alone, so links into the book become plain text
        cell.source = re.sub(r"\[([^]]+)\]\(\.\./docs/[^)]+\)", r"\1", cell.source)
    body, _ = exporter.from_notebook_node(notebook)
    return _PAGE.format(title=html.escape(title), body=body)
