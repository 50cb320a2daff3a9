"""The syntax tree. Values keep the text that the user wrote; the checker gives them meaning."""

from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

from pmdsl.base.diagnostics import Source, Span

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


# Values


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


Moment: TypeAlias = Duration | Date


# Plant


@dataclass(frozen=True)
class Minimize(Node):
    objective: Name


@dataclass(frozen=True)
class SetupsMode(Node):
    ahead: bool


@dataclass(frozen=True)
class Priorities(Node):
    descending: bool


@dataclass(frozen=True)
class Exponent(Node):
    factor: str  # priority, technology or start
    value: Number


@dataclass(frozen=True)
class Correction(Node):
    exponents: tuple[Exponent, ...]


@dataclass(frozen=True)
class PmPenalty(Node):
    value: Number


@dataclass(frozen=True)
class Starts(Node):
    date: Date


@dataclass(frozen=True)
class UseCalendar(Node):
    name: Name


PlantItem: TypeAlias = (
    Minimize | SetupsMode | Priorities | Correction | PmPenalty | Starts | UseCalendar
)


@dataclass(frozen=True)
class Plant(Block[PlantItem]):
    name: Name | None


# Calendar


@dataclass(frozen=True)
class Days(Node):
    first: int  # Monday is 0
    last: int


@dataclass(frozen=True)
class Shift(Node):
    start: Clock
    end: Clock


@dataclass(frozen=True)
class Open(Node):
    days: tuple[Days, ...]
    shifts: tuple[Shift, ...]


@dataclass(frozen=True)
class Closed(Node):
    first: Date
    last: Date | None


@dataclass(frozen=True)
class Calendar(Block[Open | Closed]):
    name: Name


# Machine


@dataclass(frozen=True)
class Maintenance(Node):
    every: Duration
    takes: Duration
    used: Duration | None


@dataclass(frozen=True)
class Weight(Node):
    value: Number


@dataclass(frozen=True)
class Last(Node):
    name: Name


@dataclass(frozen=True)
class Down(Node):
    start: Moment
    end: Moment


@dataclass(frozen=True)
class SetupEntry(Node):
    before: Name
    after: Name
    duration: Duration


@dataclass(frozen=True)
class SetupFrom(Node):
    path: Name
    unit: str | None


@dataclass(frozen=True)
class MatrixRow(Node):
    """Cells are bare text, `-` where nothing is given: a node each would be too slow."""

    label: Name
    cells: tuple[str, ...]
    columns: tuple[int, ...] = ()  # where each cell starts; empty when white space alone tells


@dataclass(frozen=True)
class Matrix(Block[MatrixRow]):
    unit: str | None
    header: tuple[Name, ...]
    corner: Name | None = None  # a label such as `from/to` before the header


MachineItem: TypeAlias = (
    Maintenance | Weight | Last | UseCalendar | Down | SetupEntry | SetupFrom | Matrix
)


@dataclass(frozen=True)
class Machine(Block[MachineItem]):
    name: Name
    title: Name | None


# Product and order


@dataclass(frozen=True)
class Term(Node):
    duration: Duration
    each: bool


@dataclass(frozen=True)
class Option(Node):
    machine: Name
    terms: tuple[Term, ...]


@dataclass(frozen=True)
class Step(Node):
    options: tuple[Option, ...]


@dataclass(frozen=True)
class Route(Node):
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Family(Node):
    name: Name


@dataclass(frozen=True)
class Quantity(Node):
    value: Number


@dataclass(frozen=True)
class Release(Node):
    moment: Moment


@dataclass(frozen=True)
class Due(Node):
    moment: Moment


@dataclass(frozen=True)
class Priority(Node):
    value: Number


OrderItem: TypeAlias = Quantity | Release | Due | Priority | Weight


@dataclass(frozen=True)
class Product(Block[Route | Family | OrderItem]):
    name: Name
    title: Name | None


@dataclass(frozen=True)
class Order(Block[OrderItem]):
    name: Name
    product: Name


# Plan


@dataclass(frozen=True)
class Visit(Node):
    order: Name  # or `pm`
    step: Number | None


@dataclass(frozen=True)
class Sequence(Node):
    machine: Name
    visits: tuple[Visit, ...]


@dataclass(frozen=True)
class Plan(Block[Sequence]):
    name: Name


Declaration: TypeAlias = Plant | Calendar | Machine | Product | Order | Plan


@dataclass(frozen=True)
class File:
    source: Source
    body: tuple[Declaration | Invalid, ...]
    comments: tuple[Comment, ...] = ()
