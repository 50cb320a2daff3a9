"""Where the compiled kernels are kept. The package's own folder may be read-only.

Each file begins with a checksum and is written atomically. So damage shows before any machine code
is loaded, and processes that compile side by side need no lock.
"""

import atexit
import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from pmdsl.base.files import replace_file
from pmdsl.base.folders import CACHE_VARIABLE, cache_root, user_cache

# The lists of entries: without the kernels in `replay`, and with them.
_CONTENTS = {False: "contents", True: "all-contents"}
_PRIVATE = "pmdsl-for-one-run-"
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_SOURCES = ("optimize/kernels/**/*.py", "schedule/core/**/*.py", "base/units.py")
# Numba's settings that change the machine code.
_SETTINGS = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "BOUNDSCHECK", "DISABLE_JIT")


@cache
def cache_folder() -> Path:
    name = _key()
    if folder := user_cache(name):
        return folder
    # A container may be prepared when it is built, and be read-only when it runs.
    if (root := cache_root()) and _is_complete(root / name):
        return root / name
    # Workers inherit the variable, and so find the same folder.
    private = os.environ[CACHE_VARIABLE] = tempfile.mkdtemp(prefix=_PRIVATE)
    atexit.register(shutil.rmtree, private, ignore_errors=True)
    return Path(private, name)


def is_kept() -> bool:
    """Whether the cache outlasts this process."""
    return not cache_folder().parent.name.startswith(_PRIVATE)


def read_entry(name: str) -> bytes | None:
    """None if it is missing or damaged."""
    return _intact(cache_folder() / name)


def write_entry(name: str, content: bytes) -> None:
    cache_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        replace_file(cache_folder() / name, hashlib.sha256(content).digest() + content)
    except PermissionError:
        # Windows will not replace a file that another process has written and is now reading.
        if read_entry(name) is None:
            raise


def is_compiled(replays: bool = False) -> bool:
    return _is_complete(cache_folder(), replays)


def mark_compiled(entries: Iterable[str], replays: bool = False) -> None:
    listing = "\n".join(sorted(entries)).encode()
    for name in {_CONTENTS[False], _CONTENTS[replays]}:
        if read_entry(name) != listing:
            write_entry(name, listing)


def _is_complete(folder: Path, replays: bool = False) -> bool:
    listing = _intact(folder / _CONTENTS[replays])
    return listing is not None and all(_intact(folder / name) for name in listing.decode().split())


def _intact(path: Path) -> bytes | None:
    with suppress(OSError):
        data = path.read_bytes()
        checksum, content = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
        if hashlib.sha256(content).digest() == checksum:
            return content
    return None


def _key() -> str:
    """Of all that decides the machine code, and of nothing else: no host, path or file date."""
    from importlib.metadata import version

    facts = [
        sys.version_info[:3],
        getattr(sys, "abiflags", ""),
        *map(version, ("numba", "llvmlite", "numpy")),
        *(os.environ.get(f"NUMBA_{setting}") for setting in _SETTINGS),
        _processor(),
    ]
    digest = hashlib.sha256(repr(facts).encode())
    # A kernel holds the code of all that it calls, and the constants that it reads.
    package = Path(__file__).parents[2]
    for pattern in _SOURCES:
        for source in sorted(package.glob(pattern)):
            digest.update(source.relative_to(package).as_posix().encode() + source.read_bytes())
    return digest.hexdigest()[:16]


def _processor() -> list[str]:
    from llvmlite import binding

    facts = [binding.get_process_triple()]
    if os.environ.get("NUMBA_CPU_NAME") != "generic":
        facts.append(binding.get_host_cpu_name())
        with suppress(RuntimeError):  # LLVM cannot list the features of every processor
            facts.append(binding.get_host_cpu_features().flatten())
    return facts
