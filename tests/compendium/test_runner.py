import json
import sys

import nbformat
import pytest

from seizurewaves.compendium import _runner
from seizurewaves.compendium._cli import main
from seizurewaves.io._writing import replacing


def script(folder, *cells):
    path = folder / "lesson.py"
    path.write_text(
        "\n\n".join(['# %% tags=["parameters"]\nquick = False', *(f"# %%\n{c}" for c in cells)])
    )
    return str(path)


def test_notebooks_run_in_this_environment_whatever_is_registered(tmp_path, monkeypatch):
    decoy = tmp_path / "kernels" / "python3"
    decoy.mkdir(parents=True)
    (decoy / "kernel.json").write_text(json.dumps({"argv": ["false"], "display_name": "decoy"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    lesson = script(tmp_path, "import sys\nprint(sys.prefix, quick)")
    assert main(["run", lesson, "--quick", "--out", str(tmp_path / "{out}")]) == 0
    executed = nbformat.read(tmp_path / "{out}/notebooks/lesson.quick.ipynb", 4)
    assert executed.cells[1].outputs[0].text == f"{sys.prefix} True\n"


def test_a_kernel_keeps_the_users_own_memory_settings(tmp_path, monkeypatch):
    monkeypatch.setenv("MALLOC_TRIM_THRESHOLD_", "4096")
    lesson = script(tmp_path, "import os\nprint(os.environ['MALLOC_TRIM_THRESHOLD_'])")
    assert main(["run", lesson, "--out", str(tmp_path)]) == 0
    executed = nbformat.read(tmp_path / "notebooks/lesson.ipynb", 4)
    assert executed.cells[1].outputs[0].text == "4096\n"


def test_a_failing_cell_is_named(tmp_path, capsys):
    assert main(["run", script(tmp_path, "x = 0", "1 / x"), "--out", str(tmp_path)]) == 1
    message = capsys.readouterr().err
    assert "Notebook lesson failed in cell 3" in message and "ZeroDivisionError" in message
    assert not list(tmp_path.rglob("*.ipynb"))


def test_an_unknown_notebook_lists_the_known_ones(capsys):
    assert main(["run", "nonesuch"]) == 2
    assert "00_primer" in capsys.readouterr().err


def test_the_primer_runs_on_the_synthetic_clip(tmp_path, monkeypatch):
    monkeypatch.setenv("SEIZUREWAVES_DATA", str(tmp_path / "empty"))
    assert main(["run", "00", "--quick", "--out", str(tmp_path)]) == 0
    figures = [path.name for path in tmp_path.glob("figures/*.png")]
    assert figures and all(name.endswith(".synthetic.quick.png") for name in figures)
    opening = nbformat.read(tmp_path / "notebooks/00_primer.quick.ipynb", 4).cells[0].source
    assert sum(f"(../figures/{name})" in opening for name in figures) == 1


@pytest.mark.parametrize(
    ("kind", "shown"), [("synthetic", "a.synthetic.png b.gif"), ("osf", "a.osf.png b.gif")]
)
def test_the_text_shows_the_pictures_of_its_own_cohort(tmp_path, kind, shown):
    for name in ("a.synthetic.png", "a.osf.png", "b.gif", "b.synthetic.gif"):
        (tmp_path / name).touch()
    text = nbformat.v4.new_markdown_cell("../figures/a.synthetic.png ../figures/b.gif")
    notebook = nbformat.v4.new_notebook(cells=[text])
    _runner.show_own_figures(notebook, tmp_path, kind, quick=False)
    assert notebook.cells[0].source.replace("../figures/", "") == shown


def test_a_failed_write_keeps_the_earlier_file(tmp_path):
    (tmp_path / "result").write_text("earlier")
    with pytest.raises(OSError, match="full"), replacing(tmp_path / "result") as temporary:
        temporary.write_text("half")
        raise OSError("disk full")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
