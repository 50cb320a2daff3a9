"""The `product`, `order` and `plan` blocks."""

from dataclasses import dataclass
from typing import TypeAlias

from pmdsl.syntax.ast.machines import Weight
from pmdsl.syntax.ast.values import (
    Amount,
    Block,
    Duration,
    Held,
    Moment,
    Name,
    Need,
    Node,
    Number,
    Visit,
)


@dataclass(frozen=True)
class Term(Node):
    duration: Duration
    each: bool


@dataclass(frozen=True)
class Option(Node):
    machine: Name
    terms: tuple[Term, ...]
    setup: Duration | None = None  # one that follows the alternatives is given to each


@dataclass(frozen=True)
class Step(Node):
    options: tuple[Option, ...]
    is_unbroken: bool = False
    needs: tuple[Need, ...] = ()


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
    is_firm: bool = False


@dataclass(frozen=True)
class Priority(Node):
    value: Number


@dataclass(frozen=True)
class Lots(Node):
    size: Number


@dataclass(frozen=True)
class After(Node):
    orders: tuple[Name, ...]
    step: Number | None = None


@dataclass(frozen=True)
class Done(Node):
    steps: Number
    lot: Number | None = None


@dataclass(frozen=True)
class Running(Node):
    machine: Name
    left: Amount
    units: tuple[Held, ...] = ()
    lot: Number | None = None


@dataclass(frozen=True)
class StepOn(Node):
    step: Number
    machine: Name
    lot: Number | None = None


Progress: TypeAlias = Done | Running | StepOn
OrderItem: TypeAlias = Quantity | Release | Due | Priority | Weight | Lots | After | Progress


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
class Sequence(Node):
    machine: Name
    visits: tuple[Visit, ...]


@dataclass(frozen=True)
class Plan(Block[Sequence]):
    name: Name
