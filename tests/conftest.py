import os

import matplotlib
import pytest
from hypothesis import settings

import seizurewaves as sw
from seizurewaves.datasets._storage import data_folder

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=20, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_file():
    """Find one of other people's files, or skip the test."""
    folder = data_folder()

    def find(name):
        if not (folder / name).exists():
            stop = pytest.fail if os.environ.get("SEIZUREWAVES_REQUIRE_DATA") else pytest.skip
            stop(f"{name} is not in the folder that SEIZUREWAVES_DATA names")
        return folder / name

    return find


@pytest.fixture(scope="session")
def human(real_file):
    return sw.read(real_file("example_seizure_waves.mat"))


@pytest.fixture(autouse=True)
def _isolated(monkeypatch, tmp_path):
    monkeypatch.setenv("SEIZUREWAVES_OFFLINE", "1")
    monkeypatch.setenv("SEIZUREWAVES_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def use_osf(monkeypatch, tmp_path):
    """An empty download folder, and a function that points the OSF client at a test's server."""
    monkeypatch.setenv("SEIZUREWAVES_DATA", str(tmp_path / "data"))
    monkeypatch.setattr("seizurewaves.datasets.osf._PAUSE_S", 0)

    def point_at(address):
        monkeypatch.setenv("SEIZUREWAVES_OSF_API", address)
        monkeypatch.delenv("SEIZUREWAVES_OFFLINE")

    return point_at
