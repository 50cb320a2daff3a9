"""A plant that the fast searches can take, in place of one with rules that they do not know."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from pmdsl.base.units import Time
from pmdsl.optimize.search.waits import Waits
from pmdsl.plant import (
    PM,
    Basis,
    Calendar,
    Feature,
    Machine,
    Maintenance,
    Operation,
    Order,
    Plant,
    Sequences,
    Setups,
    is_pm,
)
from pmdsl.plant.calendar import merged, without
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.core.services import NONE

# A machine that holds more than this is taken to hold any number.
_MOST_LANES = 12
_MOST_STRETCH = 5


class Simplified:
    """A machine that holds several becomes several, and an order in lots gets a closing step.

    Waits for resources, and tasks besides the main one, become longer setups and work.
    """

    def __init__(self, plant: Plant, activities: Sequence[Activity], waits: Waits) -> None:
        self._given, self._waits = plant, waits
        self._machines: list[Machine] = []
        self.origins: list[int] = []  # by machine
        self.originals: list[int] = []  # by operation; NONE for a closing step
        self._numbers: list[int] = []
        self._spare: dict[int, Machine] = {}
        for order in plant.orders:
            self._numbers += range(len(self.originals), len(self.originals) + len(order.operations))
            self.originals += [*order.operations, *[NONE] * self._has_lots(order.operations)]
        lanes: dict[int, list[Activity]] = defaultdict(list)
        for activity in activities:
            lanes[activity.machine].append(activity)
        self._lanes = [
            self._add_machine(index, lanes[index]) for index in range(len(plant.machines))
        ]
        self.plant = self._plant()
        self.sequences = self._sequences(lanes)

    @staticmethod
    def is_exact_for(plant: Plant) -> bool:
        holding = (machine for machine in plant.machines if machine.holds != 1)
        return plant.features.isdisjoint({Feature.RESOURCES, Feature.PROGRAMME}) and all(
            (machine.holds or 0) <= _MOST_LANES and not machine.frozen for machine in holding
        )

    def _has_lots(self, items: range) -> bool:
        return self._given.operations[items[0]].lot != self._given.operations[items[-1]].lot

    def _add(self, machine: Machine, origin: int) -> int:
        self._machines.append(machine)
        self.origins.append(origin)
        return len(self.origins) - 1

    def _add_machine(self, index: int, lane: list[Activity]) -> list[int]:
        """Returns its lanes. With none, each of its operations gets one of its own."""
        plant, machine = self._given, self._given.machines[index]
        own = replace(machine, weight=plant.weights[index], setup_needs=(), work_needs=())
        own = replace(own, calendar=_calendar(machine, lane))
        if machine.holds != 1:
            own = replace(own, in_hand=(), frozen=())
            count = machine.holds if machine.holds and machine.holds <= _MOST_LANES else 0
            self._spare[index] = replace(own, holds=None)
            return [self._add(own, index) for _ in range(count)]
        items = plant.candidates[index]
        given = sum(plant.operations[item].durations[index] for item in items)
        work = [self._duration(item, index) for item in items]
        tasks = (_stretched(machine.maintenance, work, given),) if machine.maintenance else ()

        def renamed(item: int) -> int:
            return PM if is_pm(item) else self._numbers[item]

        own = replace(
            own,
            tasks=tasks,
            setups=_lengthened(machine.setups, self._waits.of_setups(plant, index)),
            frozen=tuple(renamed(item) for item in machine.frozen if tasks or not is_pm(item)),
            in_hand=tuple(
                work._replace(item=renamed(work.item), units=(), named=())
                for work in machine.in_hand
                if tasks or not is_pm(work.item)
            ),
        )
        return [self._add(own, index)]

    def _plant(self) -> Plant:
        plant, operations, orders = self._given, list[Operation](), list[Order]()
        nowhere = Machine("", None, (), Setups(), None, Calendar(), Fraction(), holds=None)
        for order in plant.orders:
            first = len(operations)
            operations += map(self._operation, order.operations)
            if self._has_lots(order.operations):
                lasts = {
                    plant.operations[item].lot: self._numbers[item] for item in order.operations
                }
                durations = {self._add(nowhere, NONE): 0}
                operations.append(Operation(len(orders), 0, durations, tuple(lasts.values())))
            orders.append(replace(order, operations=range(first, len(operations))))
        return replace(
            plant,
            machines=tuple(self._machines),
            orders=tuple(orders),
            operations=tuple(operations),
            plans={},
        )

    def _operation(self, item: int) -> Operation:
        own, durations, setups = self._given.operations[item], {}, {}
        for machine in own.durations:
            for lane in self._lanes[machine] or [self._add(self._spare[machine], machine)]:
                durations[lane] = self._duration(item, machine)
                if setup := own.setups.get(machine):
                    is_only = not self._given.machines[machine].setups.longest
                    setups[lane] = setup + self._waits.of_setups(self._given, machine) * is_only
        predecessors = tuple(self._numbers[before] for before in own.predecessors)
        return replace(
            own,
            durations=durations,
            predecessors=predecessors,
            setups=setups,
            needs=(),
            lot=0,
        )

    def _duration(self, item: int, machine: int) -> Time:
        own = self._given.operations[item]
        stretch = 1 if own.is_unbroken else self._waits.stretch(self._given, item, machine)
        return (
            own.durations[machine]
            if stretch == 1
            else int(own.durations[machine] * min(stretch, _MOST_STRETCH))
        )

    def _sequences(self, lanes: Mapping[int, list[Activity]]) -> Sequences:
        """The given plan, with each batch on the lane that has been free longest."""
        plant, free = self.plant, [0] * len(self.origins)
        lists: list[list[int]] = [[] for _ in self.origins]
        for machine, lane in lanes.items():
            for activity in lane:
                if activity.kind is Kind.OPERATION and activity.operation is not None:
                    item = self._numbers[activity.operation]
                    ways = (
                        m for m in plant.operations[item].durations if self.origins[m] == machine
                    )
                    chosen = min(ways, key=free.__getitem__)
                    lists[chosen].append(item)
                    free[chosen] = max(free[chosen], activity.end)
                elif activity.kind is Kind.MAINTENANCE:
                    is_main = activity.task == self._given.machines[machine].main_task
                    lists[self._lanes[machine][0]] += [PM] * is_main
        for item, original in enumerate(self.originals):
            if original == NONE:
                lists[next(iter(plant.operations[item].durations))].append(item)
        return tuple(map(tuple, lists))


def _stretched(task: Maintenance, work: list[Time], given: Time) -> Maintenance:
    """Its meter counts the longer work, so its interval grows alike."""
    top, bottom = (sum(work), given) if given else (1, 1)
    interval = max([task.interval * top // bottom, *work])
    return Maintenance(interval, task.duration, task.used * top // bottom)


def _calendar(machine: Machine, lane: list[Activity]) -> Calendar:
    """Less the dated tasks, where they are now."""
    calendar = machine.calendar
    stops = merged(
        (own.start, own.end)
        for own in lane
        if own.kind is Kind.MAINTENANCE and machine.tasks[own.task].basis is Basis.DATE
    )
    if not stops:
        return calendar
    extras = tuple(part for extra in calendar.extras for part in without(extra, stops))
    return Calendar(calendar.weekly, merged(calendar.closures + stops), extras)


def _lengthened(setups: Setups, wait: Time) -> Setups:
    if not wait:
        return setups

    def longer(row: Mapping[str, Time]) -> dict[str, Time]:
        return {name: time and time + wait for name, time in row.items()}

    changes = {name: longer(row) for name, row in setups.changes.items()}
    return Setups(changes, longer(setups.from_start), longer(setups.into_pm), setups.start_into_pm)
