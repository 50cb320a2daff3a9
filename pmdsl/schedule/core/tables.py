"""A table is a list in Python and an array in a kernel. A record is a class of numbers."""

from typing import Annotated, Protocol, TypeVar

_T = TypeVar("_T")
_Row = TypeVar("_Row", covariant=True)

# Compiled as unsigned, which spares the test for counting from the end.
Index = Annotated[int, "uint32"]

NEVER = 2**62


class Rows(Protocol[_Row]):
    """A table whose rows are never replaced."""

    def __getitem__(self, index: int, /) -> _Row: ...
    def __len__(self) -> int: ...


class Table(Rows[_T], Protocol[_T]):
    def __setitem__(self, index: int, value: _T, /) -> None: ...


NOT_INLINED: set[object] = set()


def not_inlined(function: _T) -> _T:
    """For one that is long and seldom called. Copies of it would only slow the compiler."""
    NOT_INLINED.add(function)
    return function
