"""What every node has, and the values that statements hold."""

from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

from pmdsl.base.diagnostics import Span

Item = TypeVar("Item")


@dataclass(frozen=True)
class Node:
    span: Span


@dataclass(frozen=True)
class Invalid(Node):
    """Text that could not be parsed. Its `words` let the checker hold back follow-on errors."""

    words: frozenset[str]


@dataclass(frozen=True)
class Comment(Node):
    text: str  # with its `#`


@dataclass(frozen=True)
class Block(Node, Generic[Item]):
    body: tuple[Item | Invalid, ...]


@dataclass(frozen=True)
class Name(Node):
    text: str  # without quotes


@dataclass(frozen=True)
class Number(Node):
    text: str


@dataclass(frozen=True)
class Duration(Node):
    amount: Number
    unit: str | None  # s, min, h or d


@dataclass(frozen=True)
class Clock(Node):
    text: str


@dataclass(frozen=True)
class Date(Node):
    text: str
    clock: Clock | None


@dataclass(frozen=True)
class Pieces(Node):
    amount: Number


Moment: TypeAlias = Duration | Date
Amount: TypeAlias = Duration | Pieces


@dataclass(frozen=True)
class Need(Node):
    resources: tuple[Name, ...]  # any one of them


@dataclass(frozen=True)
class Held(Node):
    """A unit that work in hand holds: `operators/2`."""

    resource: Name
    number: Number | None = None


@dataclass(frozen=True)
class Visit(Node):
    """An item of a sequence: `a`, `a/3`, `a/3:2`, `pm` or `pm/oil`."""

    order: Name  # or `pm`
    step: Number | None = None
    lot: Number | None = None
    task: Name | None = None
