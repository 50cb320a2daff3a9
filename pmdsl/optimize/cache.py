"""Where the compiled kernels are kept. The package's own folder may be read-only."""

import atexit
import contextlib
import hashlib
import os
import platform
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path

_VARIABLE = "PMDSL_CACHE_DIR"
_READY = "ready"


@cache
def cache_folder() -> Path:
    """Named after the kernels' source: Numba alone misses a change in a kernel that is called."""
    from importlib.metadata import version

    digest = hashlib.sha256(f"{sys.version} {version('numba')} {platform.node()}".encode())
    for source in sorted(Path(__file__).with_name("kernels").glob("*.py")):
        digest.update(f"{source} {source.stat().st_mtime}".encode() + source.read_bytes())
    name = digest.hexdigest()[:16]
    with contextlib.suppress(OSError, RuntimeError):
        folder = _user_cache() / name
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder):
            return folder
    # Workers inherit the variable, and so find the same folder.
    private = os.environ[_VARIABLE] = tempfile.mkdtemp(prefix="pmdsl-")
    atexit.register(shutil.rmtree, private, ignore_errors=True)
    Path(private, name).mkdir()
    return Path(private, name)


def is_compiled() -> bool:
    return (cache_folder() / _READY).exists()


def compile_kernels() -> None:
    """Importing a kernel compiles it, or loads it from the cache."""
    import pmdsl.optimize.search  # noqa: F401

    (cache_folder() / _READY).touch()


def _user_cache() -> Path:
    if chosen := os.environ.get(_VARIABLE):
        return Path(chosen)
    if base := os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME"):
        return Path(base, "pmdsl")
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "pmdsl"
