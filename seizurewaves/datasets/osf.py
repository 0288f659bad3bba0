"""Download the paper's recordings from OSF, file by file. Not yet tried on the live service."""

import json
import sys
from dataclasses import asdict
from pathlib import Path

import pooch
from tqdm import tqdm

from .._progress import shows_bars
from ..io._writing import write_json
from . import _osf_api
from ._osf_api import RemoteFile
from ._storage import data_folder, is_intact, offline

_BY_HAND = (
    f"To go on by hand, download the files at https://osf.io/{_osf_api.PROJECT}/ into a folder, "
    "and run: seizurewaves run --dataset FOLDER"
)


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


def _listed(listing: Path) -> list[RemoteFile]:
    if listing.is_file():
        return [RemoteFile(**file) for file in json.loads(listing.read_text("utf-8"))["files"]]
    _require_network()
    if not (files := _osf_api.list_project()):
        raise ConnectionError("the project lists no files")
    _save(listing, files)
    return files


def _save(listing: Path, files: list[RemoteFile]) -> None:
    write_json(listing, {"format_version": 1, "files": [asdict(file) for file in files]})


def _download(file: RemoteFile, folder: Path) -> None:
    """Fetch through pooch, which checks the hash. A file that has none gets that of its copy."""

    def transfer(url: str, target: str, _: pooch.Pooch) -> None:
        if not shows_bars():
            print(f"  downloading {file.path}", file=sys.stderr)
        bar = tqdm(None, file.path, file.size, unit="B", unit_scale=True, disable=not shows_bars())
        with bar, _osf_api.get(url, stream=True) as response, open(target, "wb") as output:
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
