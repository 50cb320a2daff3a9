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

from pmdsl.resources import CACHE_VARIABLE, user_cache

_READY = "ready"


@cache
def cache_folder() -> Path:
    """Named after the kernels' source: Numba alone misses a change in a kernel that is called."""
    from importlib.metadata import version

    digest = hashlib.sha256(f"{sys.version} {version('numba')} {platform.node()}".encode())
    for source in sorted(Path(__file__).with_name("kernels").glob("*.py")):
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


def compile_kernels() -> None:
    """Importing a kernel compiles it, or loads it from the cache."""
    import pmdsl.optimize.search  # noqa: F401

    (cache_folder() / _READY).touch()
