"""Build the executed notebooks and the manual into a static site that needs no network."""

import argparse
import html
import pkgutil
import re
import shutil
import sys
import tempfile
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pandas as pd
from sphinx.cmd.build import build_main

import seizurewaves
from seizurewaves.compendium._chapters import notebooks
from seizurewaves.compendium._runner import save

ROOT = Path(__file__).parents[1]
CONTENTS = {
    "What came out": "docs/figures docs/findings docs/scorecard docs/differences",
    "Start here": "notebooks/first_look notebooks/angles notebooks/00_primer",
    "The reproduction": "notebooks/0[1-9]*",
    "Companion papers": "notebooks/companions/multiscale_waves "
    "notebooks/companions/multiscale_sources notebooks/companions/interictal_waves "
    "notebooks/companions/ied_echoes notebooks/companions/source_localization "
    "notebooks/companions/moving_source notebooks/companions/spike_centered_average",
    "Your own data": "notebooks/wave_patterns notebooks/your_recording docs/your-data",
    "Manual": "docs/commands docs/datasets docs/api docs/glossary docs/references docs/course "
    "docs/maintaining",
}
_CHECKS = (ROOT / "docs/findings.md").read_text("utf-8").partition("## The findings")[0]
PAGES_UNDER = {  # the sidebar folds these under their parent
    "docs/findings.md": " ".join(re.findall(r"\.\.(/notebooks/checks/\w+)", _CHECKS)),
    "docs/your-data.md": "/docs/formats /docs/layouts /docs/verdict",
    "docs/maintaining.md": "/docs/benchmarks /data/README",
}


def gather(source: Path, dataset: str) -> None:
    """Copy the pages into `source` as they lie in the repository, so that their links hold."""
    for pattern in (
        "docs/*.md",
        "data/*",
        "figures/*.*",
        "figures/paper/*",
        "LICENSE",
        "CITATION.cff",
    ):
        for path in ROOT.glob(pattern):
            _copy(path, source / path.relative_to(ROOT))
    for script in notebooks().values():
        chosen, plain = script.with_suffix(f".{dataset}.ipynb"), script.with_suffix(".ipynb")
        chapter = for_the_page(nbformat.read(chosen if chosen.exists() else plain, 4))
        save(chapter, source / plain.relative_to(ROOT))
    shutil.copy(ROOT / "README.md", source / "index.md")
    _append(source / "index.md", [_tree(pages, part) for part, pages in CONTENTS.items()])
    for parent, pages in PAGES_UNDER.items():
        _append(source / parent, [_tree(pages)])
    _append(source / "docs/scorecard.md", _scorecard())
    _append(source / "docs/figures.md", _panels())
    _append(source / "docs/api.md", _reference())


def for_the_page(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """Label each fold by its first comment, describe each picture, and give each toy a slider."""
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        label = cell.source.partition("\n")[0].removeprefix("# ")
        label = label if "solution" in cell.metadata.get("tags", []) else f"Code: {label}"
        cell.metadata["mystnb"] = dict.fromkeys(
            ["code_prompt_show", "code_prompt_hide"], html.escape(label)
        )
        if "alt" in cell.metadata:
            cell.metadata["mystnb"]["image"] = {"alt": cell.metadata.alt}
        for output in cell.outputs:
            if toy := output.get("metadata", {}).pop("toy", None):
                output.data = {
                    "text/html": _slider(output.data["image/png"], output.metadata.alt, **toy)
                }
    return notebook


def _slider(still: str, alt: str, sliders: list, values: list, start: int, others: list) -> str:
    """Return the stored frames of a toy, under a slider that static/book.js works."""
    frames = [*others[:start], still, *others[start:]]
    pictures = [
        f'<img alt="{html.escape(f"{alt} Here {sliders[0]} is {value}.")}" '
        f'data-value="{html.escape(str(value))}" src="data:image/png;base64,{frame}"'
        f"{'' if k == start else ' hidden'}>"
        for k, (value, frame) in enumerate(zip(values, frames))
    ]
    more = f" In JupyterLab you can also move {', '.join(sliders[1:])}." if sliders[1:] else ""
    return (
        f'<div class="toy"><label><code>{sliders[0]}</code> '
        f'<input type="range" max="{len(frames) - 1}" value="{start}" autocomplete="off"> '
        f"<output>{html.escape(str(values[start]))}</output></label>{''.join(pictures)}"
        f"<small>These pictures were drawn beforehand.{more}</small></div>"
    )


def _tree(pages: str, caption: str = "") -> str:
    options = [f":caption: {caption}"] if caption else []
    return "\n".join(["```{toctree}", ":hidden:", ":glob:", *options, *pages.split(), "```"])


def _copy(path: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(path, target)


def _append(page: Path, blocks: list[str]) -> None:
    page.write_text("\n\n".join([page.read_text("utf-8"), *blocks]), "utf-8")


def _scorecard() -> list[str]:
    card = pd.read_csv(ROOT / "figures/scorecard.csv", dtype=str).fillna("")
    columns = ["quantity", "published", "obtained", "tolerance", "status", "note"]
    return [
        f"## {notebook}\n\n{rows[columns].to_markdown(index=False, disable_numparse=True)}"
        for notebook, rows in card.groupby("notebook", sort=False)
    ]


def _panels() -> list[str]:
    """Tabulate each paper's panels, with those that share a file or a reason in one row."""
    panels = pd.read_csv(ROOT / "data/figures.csv", dtype=str).fillna("")
    pages = {path.stem: path.relative_to(ROOT) for path in ROOT.glob("notebooks/**/*.py")}
    blocks = []
    for paper, rows in panels.groupby("paper", sort=False):
        lines = ["| Panels | Drawn in | Notebook | Data | Fidelity |", "| --- " * 5 + "|"]
        for (file, fidelity, reason), same in rows.groupby(
            ["file", "fidelity", "reason"], sort=False
        ):
            first, names = same.iloc[0], ", ".join(same.figure)
            if file:
                page = pages[first.notebook].with_suffix(".ipynb").as_posix()
                links = f"[{file}](../figures/{file}) | [{first.notebook}](../{page})"
                lines.append(f"| {names} | {links} | {first.data} | {fidelity} |")
            else:
                lines.append(f"| {names} | Not drawn. {reason} | | | |")
        blocks += [f"### {paper}", "\n".join(lines)]
    return blocks


def _reference() -> list[str]:
    """Document the top-level names, then every module whose name has no leading underscore."""
    blocks = ["## seizurewaves"]
    for name in seizurewaves.__all__:
        if callable(item := getattr(seizurewaves, name)):
            if isinstance(item, type):
                blocks.append(_rst(f"autoclass:: seizurewaves.{name}", ":members:"))
            else:
                blocks.append(_rst(f"autofunction:: seizurewaves.{name}"))
    for module in pkgutil.walk_packages(seizurewaves.__path__, "seizurewaves."):
        if "._" not in module.name and (not module.ispkg or module.name.endswith("plots")):
            shown = ":exclude-members: " + ", ".join(seizurewaves.__all__)
            own = [] if module.ispkg else [":ignore-module-all:"]  # leave out what it re-exports
            blocks.append(f"## {module.name.removeprefix('seizurewaves.')}")
            blocks.append(_rst(f"automodule:: {module.name}", ":members:", shown, *own))
    return blocks


def _rst(directive: str, *options: str) -> str:
    return "\n".join(["```{eval-rst}", f".. {directive}", *(f"   {x}" for x in options), "```"])


class _Page(HTMLParser):
    """The anchors of a page, and the addresses that it links to or loads."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.anchors: set[str | None] = {""}
        self.addresses: list[tuple[str, str]] = []
        self.undescribed = 0
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.anchors.add(dict(attrs).get("id"))
        alt = dict(attrs).get("alt") or ""
        self.undescribed += tag == "img" and " " not in alt.strip()  # Sphinx falls back on the path
        self.addresses += [(tag, value) for key, value in attrs if key in ("href", "src") and value]


def broken_links(site: Path) -> list[str]:
    """Return links that lead nowhere, what is loaded from outside, and undescribed pictures."""
    pages = {path.resolve(): _Page(path) for path in site.rglob("*.html")}
    broken = []
    for path, page in pages.items():
        broken += [f"{path.name}: a picture has no alternative text"] * page.undescribed
        for tag, address in page.addresses:
            parts = urlsplit(address)
            target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
            if parts.scheme or parts.netloc:
                fine = tag == "a" or parts.scheme == "data"
            else:
                anchors = pages[target].anchors if target in pages else {""}
                fine = target.is_file() and unquote(parts.fragment) in anchors
            if not fine:
                broken.append(f"{path.name}: {address}")
    return broken


def main() -> int:
    """Build into build/book. Any warning or broken link is a failure."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dataset", default="synthetic", choices=["synthetic", "osf", "own"])
    site = ROOT / "build/book"
    with tempfile.TemporaryDirectory() as scratch:
        source, built = Path(scratch, "source"), Path(scratch, "book")
        gather(source, parser.parse_args().dataset)
        options = ["-q", "-W", "-c", ROOT / "docs", "-d", Path(scratch, "trees"), source, built]
        if build_main(list(map(str, options))):
            return 1
        if broken := broken_links(built):
            print("Broken:", *broken, sep="\n  ", file=sys.stderr)
            return 1
        shutil.rmtree(site, ignore_errors=True)
        shutil.copytree(built, site)
    print(f"Open {site / 'index.html'}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
