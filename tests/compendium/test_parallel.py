import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pycircstat2.hypothesis import watson_williams_test

import seizurewaves as sw
from seizurewaves.compendium import _cache
from seizurewaves.compendium._parallel import Workers


def defined(source, **names):
    """A function as a notebook would define it."""
    namespace = {"__name__": "__main__", **names}
    exec(source, namespace)
    return namespace["work"]


def test_results_do_not_depend_on_jobs(monkeypatch, tmp_path):
    def member(seed):
        recording = sw.simulate(sw.scenarios.fixed_source(30, 10, (0, 0)), seed).recording()
        return sw.group_delay(recording, shuffles=19)

    results = []
    for jobs in (1, 2):
        monkeypatch.setenv("SEIZUREWAVES_CACHE", str(tmp_path / str(jobs)))
        results.append(pd.concat(Workers(jobs).map(member, [(0,), (1,), (2,)])))
    pd.testing.assert_frame_equal(*results, check_exact=True)


def test_an_interrupted_run_resumes(tmp_path):
    def work(k, folder):
        if k == 2 and not (folder / "mended").exists():
            raise RuntimeError("interrupted")
        with (folder / "log").open("a") as log:
            log.write(str(k))
        return k * k

    calls = [(k, tmp_path) for k in range(4)]
    with pytest.raises(RuntimeError, match="interrupted"):
        Workers(1).map(work, calls)
    (tmp_path / "mended").touch()
    assert Workers(1).map(work, calls) == [0, 1, 4, 9]
    assert (tmp_path / "log").read_text() == "0123"


def test_a_change_of_code_or_of_a_global_is_never_served_stale():
    source = "def scale(): return [GAIN for _ in 'x'][0]\ndef work(x): return scale() * x + {}"
    versions = [defined(source.format(add), GAIN=gain) for add, gain in [(0, 2), (1, 2), (0, 3)]]
    assert [Workers(1).map(work, [(10,)]) for work in versions] == [[20], [21], [30]]


def test_the_key_follows_parameters_seed_and_package(monkeypatch):
    scenario = sw.scenarios.fixed_source()
    noisier = scenario.replace(parameters=sw.scenarios.Parameters(noise=5))
    keys = {
        _cache.entry(sw.simulate, call) for call in [(scenario, 0), (scenario, 1), (noisier, 0)]
    }
    assert len(keys) == 3 and _cache.entry(sw.simulate, (sw.scenarios.fixed_source(), 0)) in keys
    monkeypatch.setattr(_cache, "package_hash", lambda: "edited")
    assert _cache.entry(sw.simulate, (scenario, 0)) not in keys


def test_a_library_function_has_the_same_key_in_every_process_until_it_is_upgraded(monkeypatch):
    code = (
        "from pycircstat2.hypothesis import watson_williams_test as test\n"
        "from seizurewaves.compendium._cache import entry\n"
        "print(entry(test, ()).name)"
    )
    here = _cache.entry(watson_williams_test, ()).name
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == here
    monkeypatch.setattr("pycircstat2.__version__", "99")
    assert _cache.entry(watson_williams_test, ()).name != here


def test_a_damaged_entry_is_computed_again():
    work = defined("def work(n): return np.arange(n)", np=np)
    Workers(1).map(work, [(3,)])
    _cache.entry(work, (3,)).write_bytes(b"half")
    assert Workers(1).map(work, [(3,)])[0].tolist() == [0, 1, 2]
