"""Every notebook has the form of a chapter, and its exercises can be checked.

The executed notebooks are the committed ones, or those of the run in SEIZUREWAVES_EXECUTED.
"""

import os
import re
import runpy
from itertools import pairwise
from pathlib import Path

import jupytext
import nbformat
import pytest

from seizurewaves.compendium._chapters import notebooks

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


def test_it_opens_with_a_question_a_picture_its_aims_and_its_time(script, executed):
    opening = "\n".join(cell.source for cell in executed[:2] if cell.cell_type == "markdown")
    assert "?" in opening
    assert all(f"**{part}**" in opening for part in ("You will learn", "It assumes", "It takes"))
    (picture,) = re.findall(r"!\[[^\]]{20,}\]\(([^)]+)\)", opening)
    assert (EXECUTED / script.parent.relative_to(ROOT) / picture).is_file()
    assert sum(cell.source.count("> **Predict.**") for cell in executed) >= 2


def test_only_short_cells_of_science_show_and_the_rest_fold_everywhere(cells):
    for cell in (cell for cell in cells if cell.cell_type == "code"):
        folded = bool(tags(cell) & {"hide-input", "hide-cell"})
        assert folded == cell.metadata.get("jupyter", {}).get("source_hidden", False), cell.source
        if folded:
            assert cell.source.startswith("# "), f"say what is folded:\n{cell.source}"
        else:
            assert not re.search(r"plt\.|^import |run\.(save|score|fin)", cell.source), cell.source
            assert len(list(filter(None, cell.source.splitlines()))) <= LONGEST_SHOWN_CELL


def test_each_check_fails_on_the_gap_and_passes_on_the_solution(executed):
    def said(cell):
        return "".join(output.get("text", "") for output in cell.outputs)

    pairs = [(one, two) for one, two in pairwise(executed) if "exercise" in tags(one)]
    assert 2 <= len(pairs) == sum("solution" in tags(cell) for cell in executed)
    for gap, solution in pairs:
        call = gap.source.splitlines()[-1]
        assert "..." in gap.source and call.startswith("check_")
        assert "solution" in tags(solution) and call in solution.source.splitlines()
        assert "✗" in said(gap) and "Hint: " in said(gap) and "✓" not in said(gap), call
        assert "✓" in said(solution) and "✗" not in said(solution), said(solution)


def test_it_has_a_toy_and_each_picture_has_alternative_text(executed):
    outputs = [(cell, output) for cell in executed for output in cell.get("outputs", [])]
    assert any("toy" in output.get("metadata", {}) for _, output in outputs)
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
    assert len(copy) <= len(cells) - 2 and not any(cell.get("outputs") for cell in copy)
    assert any("quick = True" in cell.source for cell in copy if "parameters" in tags(cell))


def test_the_book_shows_each_frame_of_a_toy_under_its_own_value():
    toy = {"sliders": ["a", "b"], "values": [1, 2, "<3"], "start": 1, "others": ["ONE", "THREE"]}
    output = nbformat.v4.new_output("display_data", {"image/png": "TWO"})
    output.metadata.update(alt="A toy.", toy=toy)
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("", outputs=[output])])
    runpy.run_path(ROOT / "docs/book.py")["for_the_page"](notebook)
    frames = re.findall(r'data-value="(.*?)" src=".*?,(\w+)"( hidden)?', output.data["text/html"])
    assert frames == [("1", "ONE", " hidden"), ("2", "TWO", ""), ("&lt;3", "THREE", " hidden")]
