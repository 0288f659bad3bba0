"""Download the paper's recordings from OSF, file by file. Not yet tried on the live service."""

import json
import os
import re
import sys
import time
from dataclasses import asdict, dataclass
from pathlib import Path

import pooch
import requests
from tqdm import tqdm
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from .._progress import shows_bars
from ..io._writing import write_json
from ._storage import data_folder, is_intact, offline

_PROJECT = "xbqu7"
_ATTEMPTS = 5
_PAUSE_S = 0.4  # OSF allows as few as three requests a second
_LONGEST_WAIT_S = 3700  # its slowest limit is hourly
_BY_HAND = (
    f"To go on by hand, download the files at https://osf.io/{_PROJECT}/ into a folder, "
    "and run: seizurewaves run --dataset FOLDER"
)


@dataclass
class _RemoteFile:
    """A file on OSF. `path` is safe to use below a local folder."""

    path: str
    url: str
    size: int | None
    hash: str | None  #: As pooch writes it: ``sha256:…`` or ``md5:…``.


def fetch_osf() -> Path:
    """Return the folder of the paper's recordings, downloading whatever is missing or damaged.

    The listing is saved beside the folder, so a rerun needs no network.

    Raises
    ------
    ConnectionError
        If the files cannot all be had. Finished ones are kept for the next attempt.
    """
    folder, listing = data_folder() / "osf", data_folder() / "osf-listing.json"
    try:
        files = _listed(listing)
        missing = [file for file in files if not is_intact(folder / file.path, file.hash)]
        if missing:
            _require_network()
            amount = f"{sum(file.size or 0 for file in missing) / 1e6:,.0f} MB"
            if any(file.size is None for file in missing):
                amount = f"at least {amount}"
            print(
                f"Downloading {len(missing)} of {len(files)} files, {amount}, to {folder}",
                file=sys.stderr,
            )
        for file in missing:
            _download(file, folder)
            _save(listing, files)
        for file in files:
            if file.path.lower().endswith(".zip"):
                pooch.Unzip()(
                    str(folder / file.path), "download" if file in missing else "fetch", None
                )
    except (OSError, ValueError, KeyError, TypeError) as error:
        cause = (
            str(error)
            if type(error) in (ConnectionError, ValueError)
            else f"{type(error).__name__}: {error}"
        )
        stale = f" If the project has changed, delete {listing}." if listing.is_file() else ""
        raise ConnectionError(
            f"The OSF data could not be fetched ({cause}).{stale} {_BY_HAND}"
        ) from error
    return folder


def _require_network() -> None:
    if offline():
        raise ConnectionError("SEIZUREWAVES_OFFLINE is set")


def _listed(listing: Path) -> list[_RemoteFile]:
    if listing.is_file():
        return [_RemoteFile(**file) for file in json.loads(listing.read_text("utf-8"))["files"]]
    _require_network()
    if not (files := _list_project()):
        raise ConnectionError("the project lists no files")
    _save(listing, files)
    return files


def _save(listing: Path, files: list[_RemoteFile]) -> None:
    write_json(listing, {"format_version": 1, "files": [asdict(file) for file in files]})


def _download(file: _RemoteFile, folder: Path) -> None:
    """Fetch through pooch, which checks the hash. A file that has none gets that of its copy."""

    def transfer(url: str, target: str, _: pooch.Pooch) -> None:
        if not shows_bars():
            print(f"  downloading {file.path}", file=sys.stderr)
        bar = tqdm(None, file.path, file.size, unit="B", unit_scale=True, disable=not shows_bars())
        with bar, _get(url, stream=True) as response, open(target, "wb") as output:
            for chunk in response.iter_content(2**20):
                bar.update(output.write(chunk))
            if file.size not in (None, output.tell()):
                raise ValueError(f"{file.path} has {output.tell()} bytes, not {file.size}")

    if file.hash is None:
        (folder / file.path).unlink(missing_ok=True)  # pooch would trust it unchecked
    registry = pooch.Pooch(
        folder, "", {file.path: file.hash}, {file.path: file.url}, retry_if_failed=3
    )
    path = registry.fetch(file.path, downloader=transfer)
    file.hash = file.hash or f"sha256:{pooch.file_hash(path)}"


def _get(url: str, stream: bool = False) -> requests.Response:
    """Request an address, trying again after a rate limit, a server error or a lost connection."""
    for attempt in range(1, _ATTEMPTS + 1):
        time.sleep(_PAUSE_S * (attempt**2))
        try:
            response = requests.get(url, stream=stream, timeout=(15, 120))
        except requests.RequestException:
            if attempt >= 3:
                raise
            continue
        if (response.status_code != 429 and response.status_code < 500) or attempt == _ATTEMPTS:
            break
        response.close()
        if wait := _retry_after(response):
            print(f"OSF asks for a pause of {wait:.0f} s.", file=sys.stderr)
            time.sleep(wait)
    response.raise_for_status()
    return response


def _retry_after(response: requests.Response) -> float:
    try:
        wait = Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except InvalidHeader:
        return 0
    if wait > _LONGEST_WAIT_S:
        raise ConnectionError(f"OSF asks for a pause of {wait / 3600:.1f} hours")
    return wait


def _list_project() -> list[_RemoteFile]:
    """Return every file of the project, from all of its components, providers and folders."""
    api = os.environ.get("SEIZUREWAVES_OSF_API", "https://api.osf.io/v2").rstrip("/")
    files: dict[str, _RemoteFile] = {}
    nodes, seen = [(_PROJECT, "")], set()
    for node, prefix in nodes:
        folders = []
        for provider in _entries(f"{api}/nodes/{node}/files/", "name"):
            name = _safe(provider["attributes"]["provider"])
            folders.append(
                (_contents(provider), prefix if name == "osfstorage" else f"{prefix}{name}/")
            )
        for address, folder in folders:
            for entry in _entries(address, "name"):
                if entry["id"] in seen:
                    continue
                seen.add(entry["id"])
                about = entry["attributes"]
                path = folder + _safe(about["name"])
                if about["kind"] == "folder":
                    folders.append((_contents(entry), f"{path}/"))
                    continue
                if path.lower() in files:  # names may differ only in what a disk cannot keep
                    path = f"{_safe(entry['id'])}/{path}"
                files[path.lower()] = _RemoteFile(
                    path, entry["links"]["download"], about.get("size"), _hash(about)
                )
        children = [child["id"] for child in _entries(f"{api}/nodes/{node}/children/", "title")]
        nodes += [(child, f"{_safe(child)}/") for child in children if child not in dict(nodes)]
    return list(files.values())


def _contents(folder: dict) -> str:
    """Return the address that lists a folder, or a storage provider's root."""
    return folder["relationships"]["files"]["links"]["related"]["href"]


def _entries(address: str, sort: str) -> list[dict]:
    """Return a listing's entries. Unsorted pages can repeat and drop some, so sort and count."""
    url = f"{address}{'&' if '?' in address else '?'}page[size]=100&sort={sort}"
    entries, visited, total = {}, set(), None
    while url and url not in visited:
        visited.add(url)
        page = _get(url).json()
        entries.update({entry["id"]: entry for entry in page["data"]})
        links = page.get("links") or {}
        total = (links.get("meta") or page.get("meta") or {}).get("total", total)
        url = links.get("next") or ""
    if total is not None and len(entries) != total:
        raise ConnectionError(f"OSF listed {len(entries)} entries where it counts {total}")
    return list(entries.values())


def _hash(about: dict) -> str | None:
    hashes = (about.get("extra") or {}).get("hashes") or {}
    for kind, digits in (("sha256", 64), ("md5", 32)):
        # S3's "md5" of a file uploaded in parts is a tag such as "…-3", and no digest of it.
        if re.fullmatch(f"[0-9a-fA-F]{{{digits}}}", hashes.get(kind) or ""):
            return f"{kind}:{hashes[kind]}"
    return None


def _safe(name: str) -> str:
    return re.sub(r"[^\w.-]", "_", name, flags=re.ASCII).strip(".")[-150:] or "_"
