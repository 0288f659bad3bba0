"""List an OSF project's files through its web API, within its rate limits."""

import os
import re
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass

import requests
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

PROJECT = "xbqu7"
ATTEMPTS = 5
PAUSE_S = 0.4  # OSF allows as few as three requests a second
_LONGEST_WAIT_S = 3700  # its slowest limit is hourly


@dataclass
class RemoteFile:
    """A file on OSF. `path` is safe to use below a local folder."""

    path: str
    url: str
    size: int | None
    hash: str | None  #: As pooch writes it: ``sha256:…`` or ``md5:…``.


def get(url: str, stream: bool = False) -> requests.Response:
    """Request an address, trying again after a rate limit, a server error or a lost connection."""
    for attempt in range(1, ATTEMPTS + 1):
        time.sleep(PAUSE_S * (attempt**2))
        try:
            response = requests.get(url, stream=stream, timeout=(15, 120))
        except requests.RequestException:
            if attempt >= 3:
                raise
            continue
        if (response.status_code != 429 and response.status_code < 500) or attempt == ATTEMPTS:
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


def list_project() -> list[RemoteFile]:
    """Return every file of the project, from all of its components, providers and folders."""
    api = os.environ.get("SEIZUREWAVES_OSF_API", "https://api.osf.io/v2").rstrip("/")
    files: dict[str, RemoteFile] = {}
    nodes, seen = [(PROJECT, "")], set()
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
                files[path.lower()] = RemoteFile(
                    path, entry["links"]["download"], about.get("size"), _hash(about)
                )
        children = [child["id"] for child in _entries(f"{api}/nodes/{node}/children/", "title")]
        nodes += [(child, f"{_safe(child)}/") for child in children if child not in dict(nodes)]
    return list(files.values())


def _contents(folder: dict) -> str:
    """Return the address that lists a folder, or a storage provider's root."""
    return folder["relationships"]["files"]["links"]["related"]["href"]


def _entries(address: str, sort: str) -> Iterator[dict]:
    """Yield a listing's entries. Unsorted pages can repeat and drop some, so sort and count."""
    url = f"{address}{'&' if '?' in address else '?'}page[size]=100&sort={sort}"
    entries, visited, total = {}, set(), None
    while url and url not in visited:
        visited.add(url)
        page = get(url).json()
        entries.update({entry["id"]: entry for entry in page["data"]})
        links = page.get("links") or {}
        total = (links.get("meta") or page.get("meta") or {}).get("total", total)
        url = links.get("next") or ""
    if total is not None and len(entries) != total:
        raise ConnectionError(f"OSF listed {len(entries)} entries where it counts {total}")
    yield from entries.values()


def _hash(about: dict) -> str | None:
    hashes = (about.get("extra") or {}).get("hashes") or {}
    for kind, digits in (("sha256", 64), ("md5", 32)):
        # S3's "md5" of a file uploaded in parts is a tag such as "…-3", and no digest of it.
        if re.fullmatch(f"[0-9a-fA-F]{{{digits}}}", hashes.get(kind) or ""):
            return f"{kind}:{hashes[kind]}"
    return None


def _safe(name: str) -> str:
    return re.sub(r"[^\w.-]", "_", name, flags=re.ASCII).strip(".")[-150:] or "_"
