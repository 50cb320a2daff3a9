"""Compiles a kernel for exactly the types in its annotations, which mypy checks too."""

import dis
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin, get_type_hints

import numba
import numpy as np

from pmdsl.optimize.kernels.store import Store
from pmdsl.schedule.core.tables import NOT_INLINED, Rows, Table

_Record = TypeVar("_Record", bound=type)
_F = TypeVar("_F", bound=Callable[..., Any])

Bits = Annotated[Any, np.uint64]

_extensions: dict[type, type] = {}
_SCALARS = {int: np.int64, float: np.float64, bool: np.bool_}


def extension(record: _Record) -> _Record:
    """In the kernels, this record stands wherever the one that it extends is asked for."""
    _extensions[record.__bases__[0]] = record
    return record


@cache
def dtype(kind: Any) -> np.dtype[Any]:
    """A class with annotated fields stands for a record."""
    if get_origin(kind) is Annotated:
        return cast(np.dtype[Any], np.dtype(get_args(kind)[1]))
    if kind in _SCALARS:
        return np.dtype(_SCALARS[kind])
    fields = _hints(_extensions.get(kind, kind))
    return np.dtype([(name, dtype(field)) for name, field in fields.items()], align=True)


def table(kind: Any, size: int) -> Any:
    return np.zeros(size, dtype(kind))


def kernel(function: _F) -> _F:
    """Called from Python. Each plain function of ours that it calls is compiled into it."""
    return _compiled(function, nogil=True)


@cache
def _inner(function: FunctionType) -> FunctionType:
    inlined = function not in NOT_INLINED
    return _compiled(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=inlined)


def _calling_compiled(function: Any) -> Any:
    """A copy that calls compiled functions, so that the original still runs as plain Python."""
    scope = dict(function.__globals__)
    for name in {i.argval for i in dis.get_instructions(function) if i.opname == "LOAD_GLOBAL"}:
        if isinstance(callee := scope.get(name), FunctionType):
            scope[name] = _inner(callee)
    return FunctionType(function.__code__, scope)


def _compiled(function: _F, **options: bool) -> _F:
    hints = _hints(function)
    signature = _numba_type(hints.pop("return"))(*map(_numba_type, hints.values()))
    # With no allocation, reference counts are only a cost, and a large one.
    dispatcher = numba.njit(error_model="numpy", _nrt=False, no_rewrites=True, **options)(
        _calling_compiled(function)
    )
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = Store(function, options)
        dispatcher.compile(signature)
        dispatcher.disable_compile()
    return cast(_F, dispatcher)


def _numba_type(kind: Any) -> Any:
    if kind is type(None):
        return numba.types.none
    if get_origin(kind) in (Table, Rows):
        return numba.from_dtype(dtype(get_args(kind)[0]))[::1]
    if get_origin(kind) is tuple:
        return numba.types.Tuple([*map(_numba_type, get_args(kind))])
    if isinstance(kind, type) and issubclass(kind, tuple):
        return numba.types.BaseTuple.from_types([*map(_numba_type, _hints(kind).values())], kind)
    return numba.from_dtype(dtype(kind))


def _hints(owner: Any) -> dict[str, Any]:
    return get_type_hints(owner, include_extras=True)
