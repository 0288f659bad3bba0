"""Groups of notebooks, rows that have moved between them, and thresholds that a reader changes."""

import json

import matplotlib.pyplot as plt
import pandas as pd
import pytest

from seizurewaves.compendium import _cache, _chapters, lesson
from seizurewaves.compendium._cli import main
from seizurewaves.compendium.run import Run

FIRST = "01_simulation_validation"


def results(out):
    card = pd.read_csv(out / "figures/scorecard.csv", index_col="id")
    findings = pd.read_csv(out / "figures/findings.csv", index_col="id")
    return card.obtained["error_md_q1"], findings.outcome["methods_accurate"]


def give(notebook, out, value, claim="methods_accurate", **how):
    run = Run(notebook, out, **how)
    run.score({"error_md_q1": value})
    run.finding(claim, data="Model", null="90°", outcome=f"{value}°")
    run.finish()


@pytest.mark.parametrize("former", ["00_earlier", "99_earlier"])
def test_a_row_that_has_moved_stands_until_its_new_notebook_has_run(tmp_path, former):
    give(former, tmp_path, 1)
    Run(former, tmp_path).finish()  # as today's notebook of that name does, which lacks the row
    assert results(tmp_path) == (1, "1°")
    Run(former, tmp_path).finish()
    give(FIRST, tmp_path, 2, quick=True)
    assert results(tmp_path) == (1, "1°")
    tries = pd.read_csv("data/claims.csv", index_col="id").notebook["methods_accurate"]
    for notebook in (FIRST, tries):
        give(notebook, tmp_path, 3)
    assert results(tmp_path) == (3, "3°")


def test_a_changed_threshold_marks_the_run_and_is_not_scored(tmp_path, monkeypatch):
    monkeypatch.setattr(_chapters, "thresholds", lambda _: {"z": 3})
    settings = {"z": 3}
    give(FIRST, tmp_path, 1, settings=settings)
    run = Run(FIRST, tmp_path, settings=settings)
    settings["z"] = 2  # as when a reader runs the Settings cell again, but not the set-up
    run.save(figure := plt.figure(), "paper/figure01", "model")
    give(FIRST, tmp_path, 2, settings=settings)
    assert results(tmp_path) == (1, "1°")
    assert "NOT THE PAPER'S THRESHOLDS" in figure.get_supxlabel()
    written = sorted(path.name for path in tmp_path.glob("figures/paper/*"))
    assert written == ["figure01.changed.pdf", "figure01.changed.png"]
    record = json.loads((tmp_path / f"figures/runs/{FIRST}.changed.json").read_text())
    assert record["parameters"] == {"z": 2} and not record["scores"]


def test_a_check_borrows_a_chapters_code_with_the_papers_thresholds(tmp_path, monkeypatch):
    monkeypatch.setattr(_chapters, "thresholds", lambda _: {"z": 3})
    shared = "def beyond(x):\n    return np.abs(x) > z"
    cells = [
        'tags=["parameters"]\nz = 1',
        "\nimport numpy as np\n1 / 0",
        f'tags=["shared"]\n{shared}',
    ]
    (tmp_path / "chapter.py").write_text("\n\n".join(f"# %% {cell}" for cell in cells))
    (beyond,) = lesson.borrow(str(tmp_path / "chapter.py"), "beyond")
    assert beyond(-4) and not beyond(2)
    kernel = {"__name__": "__main__", "z": 3}
    for statement in ("import numpy as np", shared):
        exec(statement, kernel)
    assert _cache.entry(beyond, (1,)) == _cache.entry(kernel["beyond"], (1,)) is not None


def test_the_checks_find_chapter_6s_simulations_in_the_cache(tmp_path):
    assert main(["run", "06", "--quick", "--out", str(tmp_path)]) == 0
    simulate_waves, with_grid, sourceless = lesson.borrow(
        "no_source", "simulate_waves", "with_grid", "sourceless"
    )
    assert _cache.entry(simulate_waves, (with_grid, 0)).is_file()
    assert not _cache.entry(simulate_waves, (sourceless, 0)).is_file()


def test_every_notebook_is_in_all_and_in_at_most_one_other_group():
    grouped = [name for one in ("paper", "checks", "companions") for name in _chapters.group(one)]
    assert len(grouped) == len(set(grouped)) and set(grouped) < set(_chapters.group("all"))


RELEASED = [
    "00_primer",
    "01_simulation_validation",
    "02_method_comparison",
    "03_wavefront_detection",
    "04_transient_alignment",
    "05_stable_intervals",
    "06_unified_model",
    "angles",
    "first_look",
    "wave_patterns",
    "your_recording",
    "ied_echoes",
    "ied_geometry",
    "interictal_waves",
    "moving_source",
    "multiscale_coupling",
    "multiscale_sources",
    "multiscale_waves",
    "source_in_real_seizures",
    "source_localization",
    "spike_centered_average",
]


def test_each_released_name_still_finds_a_notebook_and_so_does_each_way_to_shorten_it():
    for name in RELEASED:
        for start in (name[:length] for length in range(1, len(name) + 1)):
            if sum(other.startswith(start) for other in RELEASED) == 1:
                found, script = _chapters.find(start)
                assert found == name and script.is_file()
