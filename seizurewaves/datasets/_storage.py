"""Where downloads are kept, and whether the network may be used."""

import os
from pathlib import Path

import pooch


def data_folder() -> Path:
    """Return the download cache: ``SEIZUREWAVES_DATA``, or else the user's cache folder."""
    folder = os.environ.get("SEIZUREWAVES_DATA") or pooch.os_cache("seizurewaves")
    return Path(folder).expanduser().resolve()


def offline() -> bool:
    """Return whether ``SEIZUREWAVES_OFFLINE`` forbids network use."""
    return os.environ.get("SEIZUREWAVES_OFFLINE", "").lower() not in ("", "0", "false", "no")
