"""The two stored formats, held to samples that a release wrote."""

import hashlib
import json

import pytest

from seizurewaves.compendium._cli import main
from seizurewaves.datasets.osf import fetch_osf
from tests.osf_server import osf

FREE_TEXT = {"seizurewaves_version", "notes"}


@pytest.fixture
def sample(real_file):
    return lambda name: json.loads(real_file(f"../released/{name}").read_text("utf-8"))


def departures(old, new, place=""):
    """Yield each place where `new` lacks or changes what `old` holds. It may have more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{place}/{key} is gone"
            elif key not in FREE_TEXT or type(new[key]) is not type(value):
                yield from departures(value, new[key], f"{place}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for k, pair in enumerate(zip(old, new)):
            yield from departures(*pair, f"{place}/{k}")
    elif type(new) is not type(old) or new != (
        pytest.approx(old, rel=1e-3) if isinstance(old, float) else old
    ):
        yield f"{place} was {old!r} and is {new!r}"


def test_the_comparison_allows_new_keys_and_nothing_else():
    old = {"a": [{"speed": 2.0}], "n": 1, "notes": ["x"]}
    assert not list(departures(old, old | {"b": 0, "notes": []}))
    for change in [{"a": [{"speed": 0.2}]}, {"a": [{}]}, {"a": []}, {"n": True}, {"notes": "x"}]:
        assert len(list(departures(old, old | change))) == 1


def test_the_summary_keeps_every_released_key_and_its_value(sample, real_file, tmp_path):
    clip = real_file("example_seizure_waves.mat")
    assert main(["analyze", str(clip), "--out", str(tmp_path)]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    for name in ("summary-v1.json", "summary-v1-f3a6775.json"):
        released = sample(name)
        # Fading the windows' edges corrects group delay, which moves its values a little.
        delay = released["methods"].pop("group_delay")
        assert summary["methods"]["group_delay"] == pytest.approx(delay, rel=0.01)
        # So does cutting the stable intervals exactly as the authors' code does.
        for old, new in zip(
            released.pop("stable_intervals"), summary["stable_intervals"], strict=True
        ):
            assert new["method"] == old.pop("method")
            assert {key: new[key] for key in old} == pytest.approx(old, abs=0.5, rel=0.05)
        assert list(departures(released, summary)) == []


def test_a_released_listing_opens_offline(sample, use_osf, tmp_path):
    listing, path = sample("osf-listing-v1.json"), tmp_path / "data/osf-listing.json"
    path.parent.mkdir()
    path.write_text(json.dumps(listing))
    with pytest.raises(ConnectionError, match="OFFLINE is set"):  # only its files are missing
        fetch_osf()
    # The sample's entries are made up, so give each a file, and that file's digest.
    for entry in listing["files"]:
        file, kind = path.parent / "osf" / entry["path"], entry["hash"].split(":")[0]
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(b"x" * (entry["size"] or 1))
        entry["hash"] = f"{kind}:{hashlib.new(kind, file.read_bytes()).hexdigest()}"
    path.write_text(json.dumps(listing))
    assert fetch_osf() == path.parent / "osf"


def test_a_new_listing_is_written_like_the_released_one(sample, use_osf, tmp_path):
    released = sample("osf-listing-v1.json")
    entry = released["files"][0]
    (folder, name), body = entry["path"].split("/"), b"x" * entry["size"]
    with osf({folder: {name: body}}) as (address, _):
        use_osf(address)
        fetch_osf()
    entry["url"] = address.removesuffix("v2") + "download/id1/"
    entry["hash"] = f"sha256:{hashlib.sha256(body).hexdigest()}"
    written = json.loads((tmp_path / "data/osf-listing.json").read_text("utf-8"))
    assert list(departures(released | {"files": [entry]}, written)) == []
