import importlib
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from joblib.externals.loky import get_reusable_executor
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


PRELUDE = """
import abc, dataclasses, enum, functools, sys, types, typing
import numba, numpy as np, pandas as pd
TABLE = pd.DataFrame({"a": range(9)})
def gain(x): return EDITED * x
"""
HOLDERS = {
    "cache": "f = functools.cache(gain)",
    "cache of a global": "G = EDITED\n@functools.lru_cache(8)\ndef f(x): return G * x",
    "dict": "D = {'a': [(gain,)]}\nf = lambda x: D['a'][0][0](x)",
    "order of a dict": "D = dict.fromkeys([EDITED, 5 - EDITED])\nf = lambda x: [*D][0] * x",
    "set": "S = {gain, abs, 'a', 'b'}\nf = lambda x: max(g(x) for g in S if callable(g))",
    "partial": "f = functools.partial(gain)",
    "wraps": "f = functools.wraps(np.sum)(lambda x: gain(x))",
    "library's decorator": "f = np.errstate(all='ignore')(gain)",
    "array": "A = np.array([gain])\nf = lambda x: A[0](x)",
    "closure": "f = (lambda g: lambda x: g(x))(gain)",
    "default": "def f(x, g=gain): return g(x)",
    "keyword default": "def f(x, *, g=(gain,)): return g[0](x)",
    "attribute": "def f(x): return f.by * x\nf.by = EDITED",
    "recursion": "def f(x, n=2): return f(x, n - 1) if n else gain(x)",
    "class": "class C: by = EDITED\nf = lambda x: C.by * x",
    "class in a function": "G = EDITED\ndef f(x):\n class C: by = G\n return C.by * x",
    "base": "class B(abc.ABC):\n def __call__(s, x): return gain(x)\nclass C(B): pass\nf = C()",
    "bound method": "class C:\n def m(s, x): return gain(x)\nf = C().m",
    "static method": "class C:\n m = staticmethod(gain)\nf = lambda x: C.m(x)",
    "class method": "class C:\n @classmethod\n def m(c, x): return gain(x)\nf = C.m",
    "property": "class C:\n by = property(lambda s: EDITED)\nf = lambda x: C().by * x",
    "cached property": (
        "class C:\n by = functools.cached_property(lambda s: EDITED)\nf = lambda x: C().by * x"
    ),
    "dataclass field": (
        "@dataclasses.dataclass\nclass C: g: typing.Callable\nc = C(gain)\nf = lambda x: c.g(x)"
    ),
    "dataclass default": (
        "@dataclasses.dataclass(frozen=True)\nclass C: by: int = EDITED\nf = lambda x: C().by * x"
    ),
    "named tuple": "class C(typing.NamedTuple): by: int = EDITED\nf = lambda x: C().by * x",
    "metaclass": (
        "class M(type):\n def by(c): return EDITED\nC = M('C', (), {})\nf = lambda x: C.by() * x"
    ),
    "namespace": "N = types.SimpleNamespace(g=gain)\nf = lambda x: N.g(x)",
    "query without a variable": "f = lambda x: x * len(TABLE.query('a < EDITED'))",
}
UNCERTAIN = {
    "globals": "f = lambda x: globals()['gain'](x)",
    "eval": "f = lambda x: eval('gain')(x)",
    "generator": "G = (gain for _ in range(9))\nf = lambda x: next(G)(x)",
    "the table of modules": "f = lambda x: gain(x) if sys.modules else 0",
    "a function's globals": "def g(): pass\nf = lambda x: g.__globals__['gain'](x)",
    "query": "G = EDITED\nf = lambda x: x * len(TABLE.query('a < @G'))",
    "query in a global": "G, Q = EDITED, 'a < @G'\nf = lambda x: x * len(TABLE.query(Q))",
    "query in a default": "G = EDITED\ndef f(x, q=['a < @G']): return x * len(TABLE.query(*q))",
    "attribute of a table": "TABLE.by = EDITED\nf = lambda x: TABLE.by * x",
    "attribute of an array": (
        "class A(np.ndarray): pass\na = np.zeros(2).view(A)\na.by = EDITED\nf = lambda x: a.by * x"
    ),
    "enum": "class C(enum.Enum): BY = EDITED\nf = lambda x: C.BY.value * x",
    "attribute of an enum": "class C(enum.Enum): A = 0\nC.A.by = EDITED\nf = lambda x: C.A.by * x",
    "state that is left out": (
        "class C:\n def __getstate__(s): pass\nc = C()\nc.by = EDITED\nf = lambda x: c.by * x"
    ),
    "compiled": "G = EDITED\nf = numba.njit(lambda x: G * x)",
}


def holding(holder, gain):
    return defined(f"{PRELUDE}{holder}\ndef work(x): return f(x)".replace("EDITED", str(gain)))


def kept():
    return len(list(_cache.cache_folder().glob("results/*.joblib")))


@pytest.mark.parametrize("name", HOLDERS)
def test_an_edit_is_seen_wherever_the_code_is_held(name):
    results = [Workers(1).map(holding(HOLDERS[name], gain), [(10,)]) for gain in (2, 3, 2)]
    assert results == [[20], [30], [20]]
    assert kept() == 2


def test_an_edit_is_seen_in_an_argument_and_in_a_partial_that_is_mapped():
    for gain in (2, 3):
        work = holding("f = gain", gain)
        assert Workers(1).map(lambda held: held["f"](10), [({"f": work},)]) == [10 * gain]
        assert Workers(1).map(partial(work, 10), [()]) == [10 * gain]


@pytest.mark.parametrize("name", UNCERTAIN)
def test_without_a_certain_key_nothing_is_kept(name):
    for gain in (2, 3):
        assert Workers(2).map(holding(UNCERTAIN[name], gain), [(10,)]) == [10 * gain]
    assert kept() == 0


def test_a_memo_from_before_an_edit_is_not_used():
    work = holding(HOLDERS["cache of a global"], 2)
    assert work(10) == 20
    work.__globals__["G"] = 3
    assert Workers(2).map(work, [(10,)]) == [30]


def test_a_class_is_not_used_as_a_worker_remembers_it():
    source = "class Base: by = 2\nclass C(Base): by = 3\ndef work(x): return C.by * x, os.getpid()"
    work, calls = defined(source, os=os), [(10 + k,) for k in range(8)]
    values, processes = zip(*Workers(2).map(work, calls))
    assert values == tuple(3 * x for (x,) in calls) and os.getpid() not in processes
    del work.__globals__["C"].by
    assert [value for value, _ in Workers(2).map(work, calls)] == [2 * x for (x,) in calls]


def test_notebook_code_has_the_same_key_in_every_process():
    sources = [f"{PRELUDE}{holder}".replace("EDITED", "2") for holder in HOLDERS.values()]
    code = (
        "from seizurewaves.compendium._cache import entry\n"
        f"for source in {sources!r}:\n"
        "    exec(source, names := {'__name__': '__main__'})\n"
        "    print(entry(names['f'], ({'a', 'b', 'c'},)).name)"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    )
    assert first == second and len(set(first.split())) == len(HOLDERS)


@pytest.fixture
def lab(monkeypatch, tmp_path):
    """A module of the user's own."""
    source = "import os\nGAIN = 2\ndef scale(x): return GAIN * x, os.getpid()\n"
    (tmp_path / "own_lab.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    get_reusable_executor().shutdown()  # so that new workers find it
    yield importlib.import_module("own_lab")
    del sys.modules["own_lab"]


def test_a_change_to_the_users_module_is_seen_though_workers_hold_the_old_one(lab):
    def run():
        work = defined("def work(x): return lab.scale(x)", lab=lab)
        return Workers(2).map(work, [(10,)])[0]

    value, process = run()
    assert value == 20 and process != os.getpid()
    lab.GAIN = 3
    assert run()[0] == 30
    file = Path(lab.__file__)
    file.write_text(file.read_text().replace("GAIN * x", "GAIN * x + 1"))
    importlib.reload(lab)
    assert run()[0] == 21
    assert run()[0] == 21 and kept() == 3


def test_a_module_imported_inside_a_function_is_never_served_stale(lab):
    work = defined("def work():\n from own_lab import GAIN\n return GAIN")
    assert Workers(1).map(work, [()]) == [2]
    lab.GAIN = 3
    assert Workers(1).map(work, [()]) == [3]
