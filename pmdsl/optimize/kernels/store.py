"""Saves and loads one compiled function, in place of Numba's own cache.

That one is tied to the folder of the source and, in older releases, to its date. It also fails on
a damaged file. Numba has no public way to replace it, so CI runs this on the oldest and the newest.
"""

import hashlib
import inspect
import pickle
import warnings
from pathlib import Path
from typing import Any

from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from pmdsl.optimize.kernels.cache import cache_folder, read_entry, write_entry

# The entries that this process has loaded or compiled, each with what kept it from being saved.
entries: dict[str, OSError | None] = {}


class Store:
    """Has the methods that a Numba dispatcher calls on its cache."""

    def __init__(self, function: Any, options: dict[str, bool]) -> None:
        self.cache_path = str(cache_folder())
        self._name = function.__name__
        code = function.__code__
        self._identity = [function.__module__, code.co_qualname, code.co_firstlineno, options]
        self._source = Path(inspect.getfile(function))

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        entry = self._entry(context.codegen())
        if (content := read_entry(entry)) is None:
            return None
        entries[entry] = None
        return CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            warnings.warn(f"{self._name} holds an address, and cannot be cached", stacklevel=1)
            return
        entry = self._entry(compiled.codegen)
        entries[entry] = None
        try:
            write_entry(entry, dumps(compiled._reduce()))
        except OSError as error:
            entries[entry] = error

    def _entry(self, codegen: Any) -> str:
        digest = hashlib.sha256(repr([*self._identity, codegen.magic_tuple()]).encode())
        # The folder's name covers only the package's own kernels.
        if self._source.is_file():
            digest.update(self._source.read_bytes())
        return f"{self._name.strip('<>')}-{digest.hexdigest()[:12]}"
