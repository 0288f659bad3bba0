import json
import re

import pandas as pd

from seizurewaves.compendium.cli import main
from tests.planted import off_by


def test_the_human_seizure_gets_a_self_contained_report(real_file, tmp_path):
    assert (
        main(["analyze", str(real_file("example_seizure_waves.mat")), "--out", str(tmp_path)]) == 0
    )
    assert {path.name for path in tmp_path.iterdir()} == {
        "report.html",
        "summary.json",
        "waves.csv",
    }
    waves = pd.read_csv(tmp_path / "waves.csv")
    assert waves.p_shuffle[waves.is_wave].max() <= 0.05
    whole = waves.query("method == 'group_delay' and time_s == 5")
    assert off_by(whole.direction_deg.item(), -158) < 1
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert off_by(summary["methods"]["max_descent"]["mean_direction_deg"], -142) < 5
    assert len(summary["dropped_channels"]) == 8
    page = (tmp_path / "report.html").read_text()
    assert page.count("data:image/png") >= 3
    assert not re.search(r'<script|<link|(src|href)="(?!data:|#)', page)


def test_a_damaged_file_gives_one_message_and_keeps_earlier_results(tmp_path, capsys):
    (tmp_path / "bad.mat").write_bytes(b"MATLAB 5.0 and no more")
    out = tmp_path / "out"
    out.mkdir()
    (out / "waves.csv").write_text("earlier")
    assert main(["analyze", str(tmp_path / "bad.mat"), "--out", str(out)]) == 2
    message = capsys.readouterr().err
    assert "bad.mat is truncated" in message and "Traceback" not in message
    assert [path.read_text() for path in out.iterdir()] == ["earlier"]
