"""A rehearsal of the run on the paper's cohort, with synthetic files from a local server."""

import numpy as np
import pandas as pd

from seizurewaves.compendium import _chapters, _records
from seizurewaves.compendium._cli import main
from seizurewaves.compendium._parallel import Workers
from seizurewaves.compendium.cohort import load_cohort
from tests.compendium import osf_cohort, osf_truth
from tests.compendium.test_cohort import printed
from tests.osf_server import osf


def shrunk(number, folder):
    """Copy a notebook with its slow parts, which do not touch the cohort, at their quick size."""
    _, source = _chapters.find(number)
    text = source.read_text("utf-8").replace(" if quick else ", " if True else ")
    (folder / source.name).write_text(text, "utf-8")
    return str(folder / source.name)


def rounded(value):
    """Allow for the scorecard's four digits, and for the six decimals of the t-test's interval."""
    error = 5e-4 * 10 ** np.floor(np.log10(abs(value))) + 5e-7
    return value - error, value + error


def misses(found, limits):
    return {
        name: f"{found[name]} is not from {low:.6g} to {high:.6g}"
        for name, (low, high) in limits.items()
        if not low <= found[name] <= high
    }


def test_a_full_run_from_osf_gets_every_in_vivo_row_right(use_osf, monkeypatch, tmp_path):
    tree = {"P4_Seizure1.mat": b"damaged"}
    for seizure in osf_cohort.COHORT:
        name = f"{seizure.patient}_Seizure{seizure.number}.mat"
        name = name.lower() if seizure.patient == "P2" else name
        tree[name] = osf_cohort.write(seizure, tmp_path / name).read_bytes()
    with osf(tree) as (address, _):
        use_osf(address)
        assert main(["fetch", "osf"]) == 0
    monkeypatch.setenv("SEIZUREWAVES_OFFLINE", "1")  # or the notebooks would download examples
    scripts = [shrunk(number, tmp_path) for number in ("02", "03", "04", "05", "06")]
    assert main(["run", *scripts, "--dataset", "osf", "--jobs", "1", "--out", str(tmp_path)]) == 0

    card = pd.read_csv(tmp_path / "figures/scorecard.csv", index_col="id")
    in_vivo = card[_records.published().needs == "osf"]
    assert set(in_vivo.status) <= {"agrees", "differs", "not a test"}
    measured = {seizure.name: seizure for seizure in load_cohort("osf", Workers(1)).seizures}
    limits, exact = osf_truth.planted(), osf_truth.from_waves(measured)
    assert set(limits) | set(exact) == set(in_vivo.index)
    assert misses(in_vivo.obtained, limits) == {}
    assert misses(in_vivo.obtained, {name: rounded(value) for name, value in exact.items()}) == {}

    assert (tmp_path / "figures/paper/figure03.osf.png").is_file()
    summary = printed(tmp_path / "notebooks/02_method_comparison.osf.ipynb")
    assert "Left out P4_Seizure1.mat" in summary
    masked = measured["P2 s1"].waves
    assert len(masked) and not masked.time_s.between(13, 29).any()
