"""The `plant`, `calendar` and `resource` blocks."""

from dataclasses import dataclass
from typing import TypeAlias

from pmdsl.syntax.ast.values import (
    Block,
    Clock,
    Date,
    Name,
    Node,
    Number,
)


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
class OpenDate(Node):
    day: Date
    shifts: tuple[Shift, ...]


@dataclass(frozen=True)
class Closed(Node):
    first: Date
    last: Date | None


@dataclass(frozen=True)
class Calendar(Block[Open | OpenDate | Closed]):
    name: Name


# Resource


@dataclass(frozen=True)
class Count(Node):
    value: Number
    calendar: Name | None = None


@dataclass(frozen=True)
class Resource(Block[Count | UseCalendar]):
    name: Name
    title: Name | None = None
