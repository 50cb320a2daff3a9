"""Machines, orders and their operations. They refer to each other by index."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Final, NamedTuple, TypeAlias

from pmdsl.base.diagnostics import Diagnostic
from pmdsl.base.units import Time, counted
from pmdsl.plant.calendar import Calendar
from pmdsl.plant.setups import Product, Setups

if TYPE_CHECKING:
    from pmdsl.plant.setup_table import SetupTable

# For each machine, the indexes of its operations in running order, with PM between them.
Sequences: TypeAlias = tuple[tuple[int, ...], ...]
PM: Final = -1


class Objective(StrEnum):
    MAKESPAN = "makespan"
    DOWNTIME = "downtime"
    WEIGHTED_DOWNTIME = "weighted-downtime"
    TARDINESS = "tardiness"
    SETUP = "setup"


class Exponents(NamedTuple):
    priority: Fraction = Fraction(1)
    technology: Fraction = Fraction(1)
    start: Fraction = Fraction(1)


@dataclass(frozen=True)
class Maintenance:
    interval: Time
    duration: Time
    used: Time = 0

    def least_pms(self, load: Time) -> int:
        """For a machine that has work to do. An overdue meter needs one PM, however far over."""
        cycles = math.ceil(Fraction(min(self.used, self.interval) + load, self.interval))
        return max(cycles - 1, int(self.used > self.interval))


@dataclass(frozen=True)
class Machine:
    name: str
    title: str | None
    maintenance: Maintenance | None
    setups: Setups
    last: Product | None
    calendar: Calendar
    weight: Fraction | None  # as given; `Plant.weights` always has one

    @property
    def meter(self) -> Time:
        """Its reading at the plan's start."""
        return self.maintenance.used if self.maintenance else 0


@dataclass(frozen=True, slots=True)
class Order:
    name: str
    product: Product
    operations: range
    quantity: Fraction
    release: Time
    due: Time | None
    priority: Fraction | None
    weight: Fraction


@dataclass(frozen=True, slots=True)
class Operation:
    order: int
    step: int  # from 1
    durations: Mapping[int, Time]  # for the whole batch, on each machine that can do it
    predecessors: tuple[int, ...]  # the operations that must end before its batch arrives

    @property
    def shortest(self) -> Time:
        return min(self.durations.values())


@dataclass(frozen=True, repr=False)
class Plant:
    """A checked plant, ready to solve."""

    name: str
    machines: tuple[Machine, ...]
    orders: tuple[Order, ...]
    operations: tuple[Operation, ...]
    objective: Objective
    setups_ahead: bool = False
    priorities_descending: bool = False
    exponents: Exponents = field(default_factory=Exponents)
    pm_penalty: Fraction = Fraction(100)
    starts: datetime | None = None
    plans: Mapping[str, Sequences] = field(default_factory=dict)
    warnings: tuple[Diagnostic, ...] = ()
    inputs: tuple[str, ...] = ()  # the files that it was read from, the main one first

    def __repr__(self) -> str:
        sizes = counted(len(self.machines), "machine"), counted(len(self.orders), "order")
        return f"<Plant {self.name!r}: {', '.join(sizes)}>"

    @property
    def source(self) -> str:
        """What a message about the whole plant points at."""
        return self.inputs[0] if self.inputs else self.name

    @property
    def size_in_words(self) -> str:
        sizes = {"machine": self.machines, "order": self.orders, "operation": self.operations}
        return ", ".join(counted(len(items), noun) for noun, items in sizes.items())

    def order_of(self, operation: int) -> Order:
        return self.orders[self.operations[operation].order]

    def product_of(self, operation: int) -> Product:
        return self.order_of(operation).product

    def label(self, item: int) -> str:
        """What a sequence shows for an operation or a PM."""
        return "pm" if item == PM else self.order_of(item).name

    def moment(self, time: Time) -> datetime:
        """The wall-clock time, on a dated plant."""
        assert self.starts is not None
        return self.starts + timedelta(microseconds=time)

    @cached_property
    def has_due_dates(self) -> bool:
        return any(order.due is not None for order in self.orders)

    @cached_property
    def candidates(self) -> tuple[tuple[int, ...], ...]:
        """For each machine, the operations that it can do."""
        lists: list[list[int]] = [[] for _ in self.machines]
        for index, operation in enumerate(self.operations):
            for machine in operation.durations:
                lists[machine].append(index)
        return tuple(map(tuple, lists))

    @cached_property
    def successors(self) -> tuple[tuple[int, ...], ...]:
        """For each operation, those that wait for it."""
        lists: list[list[int]] = [[] for _ in self.operations]
        for index, operation in enumerate(self.operations):
            for predecessor in operation.predecessors:
                lists[predecessor].append(index)
        return tuple(map(tuple, lists))

    @cached_property
    def flow(self) -> tuple[int, ...]:
        """All operations, each after its predecessors."""
        waits = [len(operation.predecessors) for operation in self.operations]
        ready = [index for index, count in enumerate(waits) if not count][::-1]
        flow = []
        while ready:
            flow.append(ready.pop())
            for successor in self.successors[flow[-1]]:
                waits[successor] -= 1
                if not waits[successor]:
                    ready.append(successor)
        return tuple(flow)

    @cached_property
    def has_chains_only(self) -> bool:
        """Whether each operation waits for the step before it, and for nothing else."""
        return all(
            operation.predecessors == ((index - 1,) if operation.step > 1 else ())
            for index, operation in enumerate(self.operations)
        )

    @cached_property
    def setup_tables(self) -> tuple[SetupTable, ...]:
        from pmdsl.plant.setup_table import setup_table

        return tuple(
            setup_table(m.setups, m.last, own, [self.product_of(item) for item in own])
            for m, own in zip(self.machines, self.candidates, strict=True)
        )

    @cached_property
    def workloads(self) -> tuple[Fraction, ...]:
        """Processing time by machine. An operation with alternatives is shared evenly."""
        loads = []
        for machine, operations in enumerate(self.candidates):
            by_choices: dict[int, Time] = {}
            for durations in (self.operations[index].durations for index in operations):
                by_choices[len(durations)] = by_choices.get(len(durations), 0) + durations[machine]
            loads.append(sum((Fraction(t, n) for n, t in by_choices.items()), Fraction()))
        return tuple(loads)

    @cached_property
    def weights(self) -> tuple[Fraction, ...]:
        """The same for every plan, so that their weighted downtimes compare."""
        given = tuple(machine.weight for machine in self.machines if machine.weight is not None)
        if given:
            return given
        total = sum(self.workloads)
        even = Fraction(1, len(self.machines))
        return tuple(load / total if total else even for load in self.workloads)

    @cached_property
    def ranks(self) -> tuple[int, ...]:
        """Urgency by order: 1 plus the number of orders that are more urgent."""
        keys: list[Fraction | Time | None] = [order.due for order in self.orders]
        if any(order.priority is not None for order in self.orders):
            sign = -1 if self.priorities_descending else 1
            keys = [None if o.priority is None else sign * o.priority for o in self.orders]
        known = sorted(key for key in keys if key is not None)
        rank = {key: place for place, key in reversed(list(enumerate(known, 1)))}
        return tuple(len(known) + 1 if key is None else rank[key] for key in keys)
