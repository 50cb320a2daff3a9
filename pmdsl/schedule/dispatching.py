"""Dispatching rules: whenever a machine comes free, it takes the best batch that waits for it."""

import heapq
from array import array
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pmdsl.base.budget import Budget
from pmdsl.base.units import Time
from pmdsl.plant import PM, Objective, Plant, Sequences
from pmdsl.plant.setup_table import Floats, Ints

_NO_DUE_DATE = 1e19


class Queue(NamedTuple):
    """The batches that wait at a machine."""

    arrival: Floats
    processing: Floats
    setup: Floats
    remaining: Floats  # work left in the order, this step included
    slack: Floats  # to the due date, if the order never waited again
    weight: Floats


def _apparent_cost(look_ahead: float, setup_scale: float) -> Callable[[Queue], Floats]:
    """Apparent tardiness cost with setups (Lee, Bhaskaran and Pinedo), as a logarithm."""

    def rule(queue: Queue) -> Floats:
        slack = np.maximum(0, queue.slack - (queue.remaining - queue.processing))
        urgency = slack / (look_ahead * (queue.processing.mean() + 1))
        change = queue.setup / (setup_scale * (queue.setup.mean() + 1))
        return np.asarray(np.log((queue.processing + 1) / queue.weight) + urgency + change)

    return rule


# The smallest score goes first.
RULES: dict[str, Callable[[Queue], Floats]] = {
    "most work after this step": lambda q: 8 * q.setup + q.processing - q.remaining,
    "least setup": lambda q: q.setup - 1e-6 * q.remaining,
    "first come": lambda q: q.arrival,
    "shortest weighted processing": lambda q: (q.processing + q.setup) / q.weight,
    "least weighted work left": lambda q: (q.remaining + 3 * q.setup) / q.weight,
    "earliest due date": lambda q: q.slack + q.remaining,
    "weighted modified due date": lambda q: (
        (q.remaining + 3 * q.setup + np.maximum(0, q.slack)) / q.weight
    ),
    "apparent tardiness cost": _apparent_cost(2, 1),
    "apparent tardiness cost, far-sighted": _apparent_cost(6, 0.4),
}


def rules_for(objective: Objective) -> list[str]:
    """The most promising first."""
    names = list(RULES)
    return names[::-1] if objective is Objective.TARDINESS else names[:5]


def dispatch(plant: Plant, rule: str, budget: Budget) -> Sequences | None:
    """None if the time ran out."""
    return _Floor(plant, RULES[rule]).run(budget)


class _Floor:
    def __init__(self, plant: Plant, rule: Callable[[Queue], Floats]) -> None:
        self._plant, self._rule = plant, rule
        self._sequences: list[list[int]] = [[] for _ in plant.machines]
        self._waiting = [array("q") for _ in plant.machines]
        self._slots = np.zeros(len(plant.operations), np.int64)
        self._free = [0] * len(plant.machines)
        self._backlog = [0] * len(plant.machines)
        self._meter = [m.meter for m in plant.machines]
        self._last: list[Ints | None] = [None] * len(plant.machines)
        self._arrival, self._processing, self._remaining, self._due, self._weight = np.zeros(
            (5, len(plant.operations))
        )
        for order in plant.orders:
            own = slice(order.operations.start, order.operations.stop)
            times = [operation.shortest for operation in plant.operations[own]]
            self._remaining[own] = np.cumsum(times[::-1])[::-1]
            self._due[own] = _NO_DUE_DATE if order.due is None else order.due
            self._weight[own] = max(1e-9, float(order.weight))

    def run(self, budget: Budget) -> Sequences | None:
        plant = self._plant
        # An event is (time, is a machine coming free, operation or machine).
        events = [(order.release, False, order.operations[0]) for order in plant.orders]
        heapq.heapify(events)
        busy: set[int] = set()
        while events and budget.left:
            now, is_machine, number = heapq.heappop(events)
            if not is_machine:
                machine = self._enqueue(number, now)
                if machine not in busy:
                    busy.add(machine)
                    heapq.heappush(events, (now, True, machine))
            elif self._waiting[number]:
                item = self._start_next(number, now)
                heapq.heappush(events, (self._free[number], True, number))
                if item + 1 in plant.order_of(item).operations:
                    heapq.heappush(events, (self._free[number], False, item + 1))
            else:
                busy.discard(number)
        return None if events else tuple(map(tuple, self._sequences))

    def _enqueue(self, item: int, now: Time) -> int:
        durations = self._plant.operations[item].durations

        def done(machine: int) -> Time:
            work = self._backlog[machine] + durations[machine]
            return self._plant.machines[machine].calendar.finish(
                max(now, self._free[machine]), work
            )

        machine = min(durations, key=done)
        self._waiting[machine].append(item)
        self._slots[item] = bisect_left(self._plant.candidates[machine], item)
        self._backlog[machine] += durations[machine]
        self._arrival[item], self._processing[item] = now, durations[machine]
        return machine

    def _start_next(self, index: int, now: Time) -> int:
        machine, table = self._plant.machines[index], self._plant.setup_tables[index]
        items, last = np.array(self._waiting[index]), self._last[index]
        slots, processing = self._slots[items], self._processing[items]
        setups = table.from_last[slots] if last is None else table.between(last, slots)
        if machine.maintenance:
            overdue = processing > machine.maintenance.interval - self._meter[index]
            into_pm = (
                machine.setups.before_pm(machine.last) if last is None else table.into_pm[last]
            )
            with_pm = into_pm + machine.maintenance.duration + table.from_start[slots]
            setups = np.where(overdue, with_pm, setups)
        pick = 0
        if len(items) > 1:
            remaining = self._remaining[items]
            slack = self._due[items] - now - remaining
            queue = Queue(
                self._arrival[items],
                processing,
                setups.astype(np.float64),
                remaining,
                slack,
                self._weight[items],
            )
            pick = int(self._rule(queue).argmin())
        item = self._waiting[index].pop(pick)
        duration = self._plant.operations[item].durations[index]
        self._meter[index] += duration
        if machine.maintenance and self._meter[index] > machine.maintenance.interval:
            self._sequences[index].append(PM)
            self._meter[index] = duration
        self._sequences[index].append(item)
        self._backlog[index] -= duration
        self._last[index] = slots[pick : pick + 1]
        self._free[index] = machine.calendar.finish(now, int(setups[pick]) + duration)
        return item
