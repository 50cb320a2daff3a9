"""Follows a machine's meters and dates through the list that its sequences begin with."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pmdsl.base.units import Time
from pmdsl.plant import Basis, Operation, Plant, is_pm, task_of


class Meters:
    def __init__(self, plant: Plant, machine: int) -> None:
        self._machine, self._tasks = machine, plant.machines[machine].tasks
        self.readings = [task.used for task in self._tasks]

    def reset(self, task: int) -> None:
        for own in (task, *self._tasks[task].covers):
            self.readings[own] = 0

    def after(self, operation: Operation, task: int) -> int:
        basis = self._tasks[task].basis
        if basis is Basis.HOURS:
            return self.readings[task] + operation.durations[self._machine]
        return self.readings[task] + operation.pieces if basis is Basis.PIECES else 0

    def passed_by(self, operation: Operation) -> list[int]:
        return [
            at for at, own in enumerate(self._tasks) if self.after(operation, at) > own.interval
        ]

    def add(self, operation: Operation) -> None:
        self.readings = [self.after(operation, task) for task in range(len(self._tasks))]


class Overrun(NamedTuple):
    """An operation of a list passes a task's limit or date."""

    place: int
    task: int
    reading: int


def overruns(
    plant: Plant, index: int, meters: Meters, arrivals: Sequence[Time] = ()
) -> Iterator[Overrun]:
    """Leaves the meters as the list does, with the PMs that must be put in.

    Times are the earliest possible, so a date that is passed here is passed in every plan.
    """
    machine = plant.machines[index]
    tasks, finish = machine.tasks, machine.calendar.finish
    dates = {at: task.due for at, task in enumerate(tasks) if task.due is not None}
    time, state = 0, (machine.last, machine.last_step)
    for place, item in enumerate(machine.frozen if tasks else ()):
        begun = machine.in_hand[0] if machine.in_hand and not place else None
        is_running = begun is not None and not begun.is_setup
        time = finish(time, begun.left) if begun else time
        if is_pm(item):
            stop = [task_of(item)]
        else:
            operation, product = plant.operations[item], plant.product_of(item)
            own = operation.setups.get(index, 0) * (state != (product, operation.step))
            setup = 0 if begun else machine.setups.between(state[0], product) + own
            work = 0 if is_running else operation.durations[index]
            arrives = arrivals[item] if arrivals else 0
            end = finish(max(finish(time, setup), arrives), work)
            stop = meters.passed_by(operation) + [at for at, due in dates.items() if end > due]
            yield from (Overrun(place, at, meters.after(operation, at)) for at in stop)
            stop = [] if is_running else stop
        for at in stop:
            meters.reset(at)
            dates.pop(at, None)
            if not is_running:
                time = finish(max(time, tasks[at].earliest), tasks[at].duration)
        state = None, None
        if not is_pm(item):
            meters.add(operation)
            time = finish(max(time, arrives), work) if stop else end
            state = product, operation.step


def earliest_arrivals(plant: Plant) -> list[Time]:
    """By operation, if no batch ever waited for a machine."""
    arrivals = [0] * len(plant.operations)
    ends = arrivals.copy()
    for item in plant.flow:
        operation = plant.operations[item]
        arrives = max([plant.release_of(item), *(ends[own] for own in operation.predecessors)])
        times = operation.durations.items()
        ends[item] = min(plant.machines[m].calendar.finish(arrives, work) for m, work in times)
        arrivals[item] = arrives
    return arrivals
