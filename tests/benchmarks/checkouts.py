"""Time the command of this checkout, and of the release that the targets are set against."""

import io
import os
import subprocess
import sys
import tarfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
RELEASE = "f3a6775"
# Workers and kernels outlive the command that starts them, so an outer process adopts them all.
_METER = """
import ctypes, os, resource, subprocess, sys
ctypes.CDLL(None).prctl(36, 1)  # PR_SET_CHILD_SUBREAPER
status = subprocess.call(sys.argv[1:], stdout=sys.stderr)
try:
    while os.wait():
        pass
except ChildProcessError:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss * 1024 / 1e9)
sys.exit(status)
"""


class Cost(NamedTuple):
    wall_s: float
    processor_s: float
    peak_gb: float  # of the largest process


def release(folder):
    """Unpack the release into a folder."""
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return Path(folder)


def cost(checkout, *arguments, **variables):
    """Run ``seizurewaves`` from a checkout as a user would, with no limit on threads."""
    env = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    env |= {name: str(value) for name, value in (variables | {"PYTHONPATH": checkout}).items()}
    command = [sys.executable, "-m", "seizurewaves", *map(str, arguments)]
    began = time.monotonic()
    printed = subprocess.check_output(
        [sys.executable, "-c", _METER, *command], cwd=checkout, env=env
    )
    return Cost(time.monotonic() - began, *map(float, printed.split()))
