"""Where the compiled kernels are kept. The package's own folder may be read-only."""

import atexit
import hashlib
import os
import platform
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path

from pmdsl.base.folders import CACHE_VARIABLE, user_cache

_READY = "ready"


def _sources() -> list[Path]:
    """All that is compiled: the kernels, and the placing rule that they call."""
    here = Path(__file__).parent
    return sorted([*here.rglob("*.py"), *(here.parents[1] / "schedule" / "core").glob("*.py")])


@cache
def cache_folder() -> Path:
    """Named after the kernels' source: Numba alone misses a change in a kernel that is called."""
    from importlib.metadata import version

    digest = hashlib.sha256(f"{sys.version} {version('numba')} {platform.node()}".encode())
    for source in _sources():
        digest.update(f"{source} {source.stat().st_mtime}".encode() + source.read_bytes())
    name = digest.hexdigest()[:16]
    if folder := user_cache(name):
        return folder
    # Workers inherit the variable, and so find the same folder.
    private = os.environ[CACHE_VARIABLE] = tempfile.mkdtemp(prefix="pmdsl-")
    atexit.register(shutil.rmtree, private, ignore_errors=True)
    Path(private, name).mkdir()
    return Path(private, name)


def is_compiled() -> bool:
    return (cache_folder() / _READY).exists()


def mark_compiled() -> None:
    (cache_folder() / _READY).touch()
