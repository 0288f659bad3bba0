"""The files that describe the project agree with each other."""

import ast
import graphlib
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import jupytext
import pandas as pd
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from seizurewaves.compendium import _chapters, _records

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
SCRIPTS = list(_chapters.notebooks().values())


def test_every_dependency_is_pinned_to_a_version_it_allows():
    lines = [x for x in (ROOT / "constraints.txt").read_text().splitlines() if x[0] != "#"]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    pins = {canonicalize_name(name): pin for name, pin in (line.split("==") for line in lines)}
    for group in [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]:
        for wanted in map(Requirement, group):
            if wanted.name != PROJECT["name"]:
                assert pins[canonicalize_name(wanted.name)] in wanted.specifier


def test_conda_installs_this_project_at_the_pinned_versions():
    python, _, through_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python.removeprefix("python=") in SpecifierSet(PROJECT["requires-python"])
    constraint, target = through_pip["pip"]
    assert constraint == "--constraint constraints.txt"
    extras = re.fullmatch(r"--editable \.\[(.*)\]", target)[1].split(",")
    assert set(extras) <= set(PROJECT["optional-dependencies"])


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_each_notebook_is_in_step_with_its_script(script):
    def content(notebook):
        return [(c.cell_type, c.source, c.metadata.get("tags", [])) for c in notebook.cells]

    executed = jupytext.read(script.with_suffix(".ipynb"))
    assert content(executed) == content(jupytext.read(script)), f"run: nox -- {script.stem}"
    assert all(cell.execution_count for cell in executed.cells if cell.cell_type == "code")
    assert script.with_suffix(".ipynb").stat().st_size < 2e6


def test_figures_are_small():
    sizes = [path.stat().st_size for path in ROOT.glob("figures/**/*.png")]
    assert sizes and max(sizes) < 400e3


MAY_IMPORT = {
    "_cleaning": set(),
    "filters": {"_cleaning"},
    "io": {"_cleaning"},
    "waves": {"_cleaning"},
    "cortex": set(),
    "seizure": {"waves"},
    "patterns": {"_cleaning", "waves", "seizure"},
    "datasets": {"io"},
    "companions": {"_cleaning", "waves", "seizure", "io"},
    "_analysis": {"_cleaning", "waves", "seizure", "patterns", "companions"},
    "plots": {"cortex"},
    "compendium": {
        "_analysis",
        "_cleaning",
        "io",
        "waves",
        "cortex",
        "seizure",
        "patterns",
        "datasets",
        "companions",
        "plots",
    },
}


def imported(path):
    """The modules of the package that a file imports, as tuples of names."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            names = [
                (*base, *filter(None, (node.module or "").split(".")), a.name) for a in node.names
            ]
        else:
            names = (
                [tuple(a.name.split(".")) for a in node.names]
                if isinstance(node, ast.Import)
                else []
            )
        for name in names:
            if name[0] == "seizurewaves":
                yield (
                    name
                    if ROOT.joinpath(*name).with_suffix(".py").exists()
                    or ROOT.joinpath(*name).is_dir()
                    else name[:-1]
                )


def test_imports_point_one_way():
    graph = {}
    for path in ROOT.glob("seizurewaves/**/*.py"):
        module = path.relative_to(ROOT).with_suffix("").parts
        graph[module] = set(imported(path))
        parts = {name[1] for name in graph[module] if name[1:]} & set(MAY_IMPORT) - {module[1]}
        parts.discard("filters")  # any part may filter
        assert module[1] == "__main__" or parts <= MAY_IMPORT.get(module[1], set()), module
    assert not any(graph["seizurewaves", name] for name in ("recording", "circular", "resampling"))
    assert ("seizurewaves", "waves", "plane") in graph["seizurewaves", "seizure", "wavefront"]
    graphlib.TopologicalSorter(graph).prepare()  # raises on a cycle


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, seizurewaves; print({'numba', 'pandas', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_committed_scorecard_is_from_full_runs_and_explains_each_difference():
    card = pd.read_csv(ROOT / "figures/scorecard.csv")
    assert card.id.tolist() == pd.read_csv(ROOT / "data/published.csv").id.tolist()
    assert set(card.run.dropna()) == {"full"} and card.note[card.status == "differs"].notna().all()


def test_the_book_shows_the_findings_of_the_committed_runs(tmp_path):
    shutil.copytree(ROOT / "figures/runs", tmp_path / "runs")
    table = _records.rebuild_findings(tmp_path)
    assert (table[["data", "null"]] != "").all(axis=None), "every claim needs data and a null"
    assert _records.markdown(table, "../") in (ROOT / "docs/findings.md").read_text("utf-8")


def test_the_readme_gives_the_scorecards_tally():
    card = pd.read_csv(ROOT / "figures/scorecard.csv")
    is_the_papers = card.notebook.str.startswith("0")
    paper = card.status[is_the_papers].value_counts()
    companions = card.status[~is_the_papers].value_counts()
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    assert (
        f"Of the paper's {paper.sum()} numbers, {paper['agrees']} agree with ours, "
        f"{paper['differs']} differ, {paper['needs OSF data']} need its seizures, "
        f"and {paper['not a test']} test nothing"
    ) in readme
    assert (
        f"Of the companions' {companions.sum()}, {companions['agrees']} agree, "
        f"{companions['differs']} differ, and {companions['not a test']} test nothing"
    ) in readme


def test_each_check_is_listed_and_a_chapter_links_to_it():
    chapters = "".join(path.read_text("utf-8") for path in ROOT.glob("notebooks/0*.py"))
    listed = (ROOT / "docs/findings.md").read_text("utf-8").partition("## The findings")[0]
    for name in _chapters.group("checks"):
        assert f"checks/{name}.ipynb" in listed and f"checks/{name}.ipynb" in chapters


def test_the_books_link_check_finds_what_is_broken(tmp_path):
    (tmp_path / "a.html").write_text(
        '<p id="x"><a href="#x"></a><a href="https://example.org"></a>'
    )
    bad = [
        '<a href="a.html#y">',
        '<a href="c.html">',
        '<img src="a.html" alt="_images/a.png">',
        '<script src="https://example.org/a.js"></script>',
    ]
    (tmp_path / "b.html").write_text('<a href="a.html#x">' + "".join(bad))
    assert len(runpy.run_path(ROOT / "docs/book.py")["broken_links"](tmp_path)) == 4


def test_the_workflows_call_sessions_that_exist():
    sessions = set(re.findall(r"@nox.session\ndef (\w+)", (ROOT / "noxfile.py").read_text()))
    ci, full = (
        yaml.safe_load((ROOT / f".github/workflows/{n}.yml").read_text()) for n in ("ci", "full")
    )
    called = (
        re.findall(r"nox -s (\w+)", str(full))
        + ci["jobs"]["check"]["strategy"]["matrix"]["session"]
    )
    assert {"quick", "notebooks", "checks", "companions", "book"} <= set(called) <= sessions


def test_the_full_run_executes_every_notebook():
    text = (ROOT / ".github/workflows/full.yml").read_text()
    names = ["checks", "companions", *re.search("nox -s notebooks -- (.*) --", text)[1].split()]
    executed = {one for name in names for one in _chapters.group(name)}
    assert executed == set(_chapters.notebooks())


def test_the_full_run_saves_its_downloads_and_results_whatever_happens():
    job = yaml.safe_load((ROOT / ".github/workflows/full.yml").read_text())["jobs"]["full"]
    steps = job["steps"]
    assert sum(step["timeout-minutes"] for step in steps) < job["timeout-minutes"] <= 360
    work = [k for k, s in enumerate(steps) if re.match("nox -s (notebooks|c)", s.get("run", ""))]
    for path in ("build/downloads", "build/computed/results"):
        first, last = (k for k, s in enumerate(steps) if s.get("with", {}).get("path") == path)
        restore, save = steps[first], steps[last]
        assert first < min(work) and restore["uses"].startswith("actions/cache/restore@")
        assert last > max(work) and save["uses"].startswith("actions/cache/save@")
        assert save["if"] == "always()"
        assert save["with"]["key"].startswith(restore["with"]["restore-keys"])
        assert save["with"]["key"].endswith("${{ github.run_id }}-${{ github.run_attempt }}")
