"""Machines, orders and their operations. They refer to each other by index."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from pmdsl.base.diagnostics import Diagnostic
from pmdsl.base.reading import Reading
from pmdsl.base.units import Time, counted
from pmdsl.plant.calendar import Calendar
from pmdsl.plant.features import Feature
from pmdsl.plant.maintenance import PIECE, Basis, Maintenance, is_pm
from pmdsl.plant.resources import Needs, Resource, Unit
from pmdsl.plant.setups import Product, Setups

if TYPE_CHECKING:
    from pmdsl.plant.setup_table import SetupTable

# For each machine, the indexes of its operations in running order, with PMs between them.
Sequences: TypeAlias = tuple[tuple[int, ...], ...]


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


class InHand(NamedTuple):
    """What a machine is doing when the plan starts."""

    item: int  # an operation or a PM, as in a sequence
    is_setup: bool  # the setup into it, rather than the item itself
    left: Time
    units: tuple[Unit, ...] = ()  # all that it holds
    named: tuple[Unit, ...] = ()  # those of them that the planner named by number


@dataclass(frozen=True)
class Machine:
    name: str
    title: str | None
    tasks: tuple[Maintenance, ...]
    setups: Setups
    last: Product | None
    calendar: Calendar
    weight: Fraction | None  # as given; `Plant.weights` always has one
    last_step: int | None = None  # of `last`
    holds: int | None = 1  # None for any number
    setup_needs: Needs = ()
    work_needs: Needs = ()
    in_hand: tuple[InHand, ...] = ()  # one at most, unless it holds several
    frozen: tuple[int, ...] = ()  # how every sequence begins: the items in hand, then `next`

    @cached_property
    def main_task(self) -> int | None:
        """The task by hours that falls due most often. It is all that a cycle model sees."""
        by_hours = [index for index, task in enumerate(self.tasks) if task.basis is Basis.HOURS]
        return min(by_hours, key=lambda index: self.tasks[index].interval, default=None)

    @cached_property
    def maintenance(self) -> Maintenance | None:
        return None if self.main_task is None else self.tasks[self.main_task]

    @property
    def meter(self) -> Time:
        """The main task's reading at the plan's start."""
        return self.maintenance.used if self.maintenance else 0


@dataclass(frozen=True, slots=True)
class Order:
    name: str
    product: Product
    operations: range  # those that are left, lot by lot, and each lot's in the route's order
    quantity: Fraction
    release: Time
    due: Time | None
    priority: Fraction | None
    weight: Fraction
    is_firm: bool = False


@dataclass(frozen=True, slots=True)
class Operation:
    """One step of one lot. Work in hand or in a `next` list has only its own machine."""

    order: int
    step: int  # from 1; finished steps keep their numbers
    durations: Mapping[int, Time]  # of the batch, or what is left of it, by machine
    predecessors: tuple[int, ...]  # the operations that must end before its batch arrives
    lot: int = 0  # from 1; 0 in an order that has no lots
    pieces: int = PIECE  # of the batch, or what is left of them
    setups: Mapping[int, Time] = field(default_factory=dict)  # its own, where it has one
    needs: Needs = ()
    is_unbroken: bool = False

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
    reading: Reading = field(default_factory=Reading, compare=False)  # holds for schedules too
    resources: tuple[Resource, ...] = ()
    finished: tuple[str, ...] = ()  # the orders that are left out, since every step is done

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
        return "pm" if is_pm(item) else self.order_of(item).name

    def release_of(self, operation: int) -> Time:
        """A release holds back every step that is not on its machine yet."""
        return 0 if operation in self.running else self.order_of(operation).release

    def calendar_of(self, machine: int, units: Iterable[Unit]) -> Calendar:
        """When the machine and all these units are open."""
        calendar = self.machines[machine].calendar
        for unit in units:
            calendar &= self.resources[unit.resource].calendar_of(unit.number)
        return calendar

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
            self.operations[item].predecessors == ((item - 1,) if place else ())
            for order in self.orders
            for place, item in enumerate(order.operations)
        )

    @cached_property
    def running(self) -> frozenset[int]:
        """The operations that are on their machines, set up, when the plan starts."""
        in_hand = (work for machine in self.machines for work in machine.in_hand)
        return frozenset(own.item for own in in_hand if not (own.is_setup or is_pm(own.item)))

    @cached_property
    def features(self) -> frozenset[Feature]:
        machines, operations = self.machines, self.operations
        tasks = [task for machine in machines for task in machine.tasks]
        has = {
            Feature.FROZEN_WORK: any(machine.frozen for machine in machines),
            Feature.FIRM_DATES: any(order.is_firm for order in self.orders),
            Feature.RESOURCES: any(m.setup_needs or m.work_needs for m in machines)
            or any(task.needs for task in tasks)
            or any(operation.needs for operation in operations),
            Feature.PROGRAMME: any(len(m.tasks) > bool(m.maintenance) for m in machines),
            Feature.HOLDING: any(machine.holds != 1 for machine in machines),
            Feature.STEP_SETUPS: any(operation.setups for operation in operations),
            Feature.LOTS: any(operation.lot for operation in operations),
            Feature.ASSEMBLIES: any(
                operations[before].order != operation.order
                for operation in operations
                for before in operation.predecessors
            ),
            Feature.UNBROKEN: any(operation.is_unbroken for operation in operations),
        }
        return frozenset(feature for feature in Feature if has[feature])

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
