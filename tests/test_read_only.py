"""An installation in which neither the package's folder nor the home folder can be written to."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import seizurewaves as sw
from seizurewaves._spare_cache import provide_cache

USE = """
import seizurewaves as sw
from seizurewaves.compendium import _cache
sw.locate_source
_cache.store(path := _cache.entry(abs, (-3,)), 3)
print(_cache.load(path), sw.__file__, path, sep="\\n")
"""


def test_it_imports_and_caches_in_a_folder_that_it_removes(tmp_path):
    package = tmp_path / "site/seizurewaves"
    shutil.copytree(Path(sw.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    for folder in [package, *package.glob("**/")]:
        (folder / "__pycache__").touch()  # a file in a folder's place stops even root
    (tmp_path / "home").touch()
    env = {name: value for name, value in os.environ.items() if "CACHE" not in name}
    env |= {"HOME": str(tmp_path / "home"), "PYTHONPATH": str(package.parent)}
    done = subprocess.run(
        [sys.executable, "-P", "-c", USE], env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    result, module, kept = done.stdout.splitlines()
    assert result == "3" and Path(module).parent == package and not Path(kept).parents[3].exists()


def test_a_cache_that_can_be_made_is_left_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "not/yet"))
    provide_cache()
    assert os.environ["XDG_CACHE_HOME"] == str(tmp_path / "not/yet")
