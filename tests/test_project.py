"""The files that describe the project agree with each other."""

import re
import tomllib
from pathlib import Path

import jupytext
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
SCRIPTS = sorted(ROOT.glob("notebooks/*.py")) + sorted(ROOT.glob("notebooks/companions/*.py"))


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
    sizes = [path.stat().st_size for path in ROOT.glob("figures/*.png")]
    assert sizes and max(sizes) < 400e3
