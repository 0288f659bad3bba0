"""A place for caches where the user's own folder cannot be written to, as in a container."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path


def provide_cache() -> None:
    """Point ``XDG_CACHE_HOME`` at a temporary folder until exit, if the usual one is read-only.

    numba refuses to import a cached function that it has nowhere to keep. It, matplotlib and our
    own cache all follow that variable, and kernels and workers inherit it.
    """
    usual = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    nearest = next(filter(os.path.exists, [usual, *usual.parents]), usual)
    if usual.is_absolute() and nearest.is_dir() and os.access(nearest, os.W_OK):
        return
    if os.path.isdir(usual / "seizurewaves"):  # downloads that came with the image
        os.environ.setdefault("SEIZUREWAVES_DATA", str(usual / "seizurewaves"))
    os.environ["XDG_CACHE_HOME"] = tempfile.mkdtemp(prefix="seizurewaves-")
    atexit.register(shutil.rmtree, os.environ["XDG_CACHE_HOME"], ignore_errors=True)
