"""Where downloads are kept, whether they are intact, and whether the network may be used."""

import os
from pathlib import Path

import pooch


def data_folder() -> Path:
    """Return the download cache: ``SEIZUREWAVES_DATA``, or else the user's cache folder."""
    folder = os.environ.get("SEIZUREWAVES_DATA") or pooch.os_cache("seizurewaves")
    return Path(folder).expanduser().resolve()


def is_intact(path: Path, known_hash: str | None) -> bool:
    """Return whether a file is there and has this hash. Without a hash, no file is trusted."""
    if not (known_hash and path.is_file()):
        return False
    kind, _, digest = known_hash.rpartition(":")
    return pooch.file_hash(str(path), kind or "sha256") == digest.lower()


def offline() -> bool:
    """Return whether ``SEIZUREWAVES_OFFLINE`` forbids network use."""
    return os.environ.get("SEIZUREWAVES_OFFLINE", "").lower() not in ("", "0", "false", "no")
