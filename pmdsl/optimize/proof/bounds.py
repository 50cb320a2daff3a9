"""A quick lower bound for each objective, from single orders and single machines."""

import heapq
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pmdsl.base.units import Time
from pmdsl.plant import Objective, Plant


class _Task(NamedTuple):
    head: Time  # in the machine's open time
    work: Time
    tail: Time


def lower_bound(plant: Plant, objective: Objective) -> Fraction:
    bounds = _Bounds(plant)
    machines = range(len(plant.machines))
    match objective:
        case Objective.MAKESPAN:
            return Fraction(bounds.makespan())
        case Objective.TARDINESS:
            return bounds.tardiness()
        case Objective.SETUP:
            return Fraction(sum(bounds.setup(machine) for machine in machines))
        case Objective.DOWNTIME:
            return Fraction(sum(bounds.downtime(machine) for machine in machines))
        case Objective.WEIGHTED_DOWNTIME:
            return sum((plant.weights[m] * bounds.downtime(m) for m in machines), Fraction())


class _Bounds:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._fixed = [
            [item for item in items if len(plant.operations[item].durations) == 1]
            for items in plant.candidates
        ]
        self._entries: list[dict[int, Time]] = []
        self._least: list[dict[int, Time]] = []
        for machine in range(len(plant.machines)):
            self._add_least_setups(machine)

    def _add_least_setups(self, machine: int) -> None:
        """Into each operation: from any other kind, and from anything at all."""
        table, items = self._plant.setup_tables[machine], self._plant.candidates[machine]
        # The last line stands for several kinds, so it may lead to itself.
        others = np.where(np.diag(np.arange(len(table.matrix), 0, -1) > 1), 2**62, table.matrix)
        reached = others[np.unique(table.line)].min(axis=0, initial=2**62)
        entries = np.minimum(table.from_last, reached[table.line])
        if self._plant.machines[machine].maintenance:
            entries = np.minimum(entries, table.from_start)
        has_peer = np.bincount(table.kind)[table.kind] > 1
        least = np.where(has_peer, np.minimum(entries, table.within), entries)
        self._entries.append(dict(zip(items, entries.tolist(), strict=True)))
        self._least.append(dict(zip(items, least.tolist(), strict=True)))

    def _occupied(self, item: int, machine: int) -> Time:
        """The least time that the batch spends at the machine."""
        setup = 0 if self._plant.setups_ahead else self._least[machine][item]
        return setup + self._plant.operations[item].durations[machine]

    @cached_property
    def ends(self) -> list[Time]:
        ends = []
        for order in self._plant.orders:
            end = order.release
            for item in order.operations:
                end = min(
                    self._plant.machines[machine].calendar.finish(
                        end, self._occupied(item, machine)
                    )
                    for machine in self._plant.operations[item].durations
                )
                ends.append(end)
        return ends

    @cached_property
    def _tails(self) -> list[Time]:
        tails = [0] * len(self._plant.operations)
        for order in self._plant.orders:
            for item in reversed(order.operations[1:]):
                machines = self._plant.operations[item].durations
                tails[item - 1] = tails[item] + min(self._occupied(item, m) for m in machines)
        return tails

    def _task(self, item: int, machine: int) -> _Task:
        first = self._plant.operations[item].step == 1
        arrival = self._plant.order_of(item).release if first else self.ends[item - 1]
        head = self._plant.machines[machine].calendar.open_before(arrival)
        return _Task(head, self._occupied(item, machine), self._tails[item])

    def _load(self, machine: int) -> Time:
        return sum(self._plant.operations[item].durations[machine] for item in self._fixed[machine])

    def _pms(self, machine: int, with_meter: bool = True) -> int:
        maintenance = self._plant.machines[machine].maintenance
        if maintenance is None or not self._fixed[machine]:
            return 0
        meter = maintenance if with_meter else replace(maintenance, used=0)
        return meter.least_pms(self._load(machine))

    def _pm_time(self, machine: int, with_meter: bool = True) -> Time:
        maintenance = self._plant.machines[machine].maintenance
        return self._pms(machine, with_meter) * maintenance.duration if maintenance else 0

    def setup(self, machine: int) -> Time:
        """Each kind is entered from elsewhere at least once, and each PM has its setup."""
        table, own = self._plant.setup_tables[machine], self._plant.machines[machine]
        items, least = self._fixed[machine], self._least[machine]
        kinds = dict(zip(table.kind[table.slots(items)].tolist(), items, strict=True))
        entries = sum(self._entries[machine][item] - least[item] for item in kinds.values())
        into_pm = min(table.into_pm.tolist(), default=0)
        first_into_pm = min(into_pm, own.setups.before_pm(own.last))
        pms = self._pms(machine)
        into_pms = first_into_pm + (pms - 1) * into_pm if pms else 0
        return sum(least[item] for item in items) + entries + into_pms

    def _open_end(self, machine: int) -> Time:
        """Open time up to the end of the machine's last operation."""
        tasks = [self._task(item, machine) for item in self._fixed[machine]]
        if not tasks:
            return 0
        busy = self._load(machine) + self.setup(machine) + self._pm_time(machine)
        after_first = sum(task.work for task in tasks) + self._pm_time(machine, with_meter=False)
        released = _preemptive_end([task._replace(tail=0) for task in tasks])
        return max(busy, min(task.head for task in tasks) + after_first, released)

    def downtime(self, machine: int) -> Time:
        if len(self._fixed[machine]) < len(self._plant.candidates[machine]):
            # Work that may come from other machines can fill any wait.
            return self.setup(machine) + self._pm_time(machine)
        return self._open_end(machine) - self._load(machine)

    def makespan(self) -> Time:
        plant, bound = self._plant, max(self.ends)
        for machine, items in enumerate(self._fixed):
            if items:
                end = plant.machines[machine].calendar.finish(0, self._open_end(machine))
                tasks = [self._task(item, machine) for item in items]
                bound = max(bound, end + min(task.tail for task in tasks), _preemptive_end(tasks))
        work = sum(operation.shortest for operation in plant.operations)
        return max(bound, work // len(plant.machines))

    def tardiness(self) -> Fraction:
        """Each order alone, and then the machine whose queue adds most, served by Smith's rule."""
        orders, operations = self._plant.orders, self._plant.operations
        alone = {
            index: order.weight * max(0, self.ends[order.operations[-1]] - order.due)
            for index, order in enumerate(orders)
            if order.due is not None and order.weight
        }
        most = Fraction()
        for machine, items in enumerate(self._fixed):
            visits = {operations[i].order: self._task(i, machine) for i in items}
            queue = sorted(visits.keys() & alone, key=lambda o: visits[o].work / orders[o].weight)
            added, end = Fraction(), min((task.head for task in visits.values()), default=0)
            for index in queue:
                end += visits[index].work
                lateness = end + visits[index].tail - (orders[index].due or 0)
                added += orders[index].weight * lateness - alone[index]
            most = max(most, added)
        return sum(alone.values(), most)


def _preemptive_end(tasks: Sequence[_Task]) -> Time:
    """Jackson's rule: always the released task with the longest tail."""
    waiting: list[tuple[Time, Time]] = []
    now = end = 0
    for head, work, tail in [*sorted(tasks), _Task(2**63, 0, 0)]:
        while waiting and now < head:
            priority, left = heapq.heappop(waiting)
            run = min(left, head - now)
            now += run
            if run < left:
                heapq.heappush(waiting, (priority, left - run))
            else:
                end = max(end, now - priority)
        now = head
        heapq.heappush(waiting, (-tail, work))
    return end
