"""Every notebook has the form of a chapter, and its exercises can be checked.

The executed notebooks are the committed ones, or those of the run in SEIZUREWAVES_EXECUTED.
"""

import os
import re
import runpy
from pathlib import Path

import jupytext
import nbformat
import pytest

from seizurewaves.compendium import _runner
from seizurewaves.compendium._chapters import notebooks, thresholds

ROOT = Path(__file__).parents[1]
EXECUTED = Path(os.environ.get("SEIZUREWAVES_EXECUTED", ROOT))
LONGEST_SHOWN_CELL = 20  # lines


@pytest.fixture(params=notebooks().values(), ids=lambda path: path.stem, scope="module")
def script(request):
    return request.param


@pytest.fixture(scope="module")
def cells(script):
    return jupytext.read(script).cells


@pytest.fixture(scope="module")
def executed(script):
    plain = EXECUTED / script.relative_to(ROOT).with_suffix(".ipynb")
    return nbformat.read(plain if plain.exists() else plain.with_suffix(".quick.ipynb"), 4).cells


def tags(cell):
    return set(cell.metadata.get("tags", []))


def is_check(script):
    return script.parent.name == "checks"


def test_it_opens_with_a_question_a_picture_its_aims_and_its_time(script, executed):
    opening = "\n".join(cell.source for cell in executed[:2] if cell.cell_type == "markdown")
    assert "?" in opening
    assert all(f"**{part}**" in opening for part in ("It assumes", "It takes"))
    (picture,) = re.findall(r"!\[[^\]]{20,}\]\(([^)]+)\)", opening)
    assert (EXECUTED / script.parent.relative_to(ROOT) / picture).is_file()
    if not is_check(script):
        assert "**You will learn**" in opening
        assert sum(cell.source.count("> **Predict.**") for cell in executed) >= 2


def test_its_formulas_are_ones_that_github_shows(cells):
    assert not any(r"\operatorname" in cell.source for cell in cells)


def test_the_papers_thresholds_are_shown_among_its_settings(script, cells):
    (settings,) = (cell for cell in cells if "parameters" in tags(cell))
    values, papers = _runner.settings(jupytext.read(script)), thresholds(script.stem)
    assert {name: values[name] for name in papers} == papers
    if re.match("0[1-6]", script.stem):
        assert papers and "hide-input" not in tags(settings)
        assert any("settings=globals()" in cell.source for cell in cells)


def test_only_short_cells_of_science_show_and_the_rest_fold_everywhere(cells):
    for cell in (cell for cell in cells if cell.cell_type == "code"):
        folded = bool(tags(cell) & {"hide-input", "hide-cell"})
        assert folded == cell.metadata.get("jupyter", {}).get("source_hidden", False), cell.source
        if folded:
            assert cell.source.startswith("# "), f"say what is folded:\n{cell.source}"
        else:
            assert not re.search(r"plt\.|^import |run\.(save|score|fin)", cell.source), cell.source
            assert len(list(filter(None, cell.source.splitlines()))) <= LONGEST_SHOWN_CELL


def test_each_check_fails_on_the_gap_and_passes_on_the_solution(script, executed):
    def said(cell):
        return "".join(output.get("text", "") for output in cell.outputs)

    code = [cell for cell in executed if cell.cell_type == "code"]
    gaps, solutions = ([c for c in code if tag in tags(c)] for tag in ("exercise", "solution"))
    assert len(gaps) >= (0 if is_check(script) else 2)
    assert solutions == code[len(code) - len(gaps) :], "the solutions come last, out of sight"
    for gap, solution in zip(gaps, solutions, strict=True):
        call = gap.source.splitlines()[-1]
        assert "..." in gap.source and call.startswith("check_")
        assert call in solution.source.splitlines()
        assert not said(gap), call  # a check that passed on the gap would have said so
        assert "✓" in said(solution) and "✗" not in said(solution), said(solution)


def test_it_has_a_toy_and_each_picture_has_alternative_text(script, executed):
    outputs = [(cell, output) for cell in executed for output in cell.get("outputs", [])]
    assert is_check(script) or any("toy" in output.get("metadata", {}) for _, output in outputs)
    for cell, output in outputs:
        if "image/png" in output.get("data", {}):
            assert len(output.metadata.get("alt") or cell.metadata.get("alt", "")) > 20, cell.source


@pytest.fixture(scope="session")
def handouts(tmp_path_factory):
    write, folder = runpy.run_path(ROOT / "docs/handouts.py")["write"], tmp_path_factory.mktemp("a")
    write(folder / "course")
    with pytest.raises(FileExistsError, match="exists already"):
        write(folder / "course")
    return folder / "course"


def test_the_students_copy_lacks_only_solutions_and_outputs(script, cells, handouts):
    path = handouts / script.relative_to(ROOT).with_suffix(".ipynb")
    copy = nbformat.read(path, 4).cells
    expected = [cell.source for cell in cells if not tags(cell) & {"solution", "parameters"}]
    assert [cell.source for cell in copy if "parameters" not in tags(cell)] == expected
    assert not any(cell.get("outputs") for cell in copy)
    assert any("quick = True" in cell.source for cell in copy if "parameters" in tags(cell))


def test_the_book_shows_each_frame_of_a_toy_under_its_own_value():
    toy = {"sliders": ["a", "b"], "values": [1, 2, "<3"], "start": 1, "others": ["ONE", "THREE"]}
    output = nbformat.v4.new_output("display_data", {"image/png": "TWO"})
    output.metadata.update(alt="A toy.", toy=toy)
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("", outputs=[output])])
    runpy.run_path(ROOT / "docs/book.py")["for_the_page"](notebook)
    frames = re.findall(r'data-value="(.*?)" src=".*?,(\w+)"( hidden)?', output.data["text/html"])
    assert frames == [("1", "ONE", " hidden"), ("2", "TWO", ""), ("&lt;3", "THREE", " hidden")]
