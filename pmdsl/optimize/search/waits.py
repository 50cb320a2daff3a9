"""The time that a plan loses to rules which a simplified plant leaves out."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from pmdsl.base.units import Time
from pmdsl.plant import Basis, Needs, Plant
from pmdsl.schedule.activity import Activity, Kind

# A stop also undoes the machine's setup, and comes all at once.
_STOP_WEIGHT = 2


class Waits(NamedTuple):
    """In machines' open hours. Activities with the same needs are taken to wait alike."""

    setups: dict[Needs, float]  # for each setup
    work: dict[Needs, float]  # for each moment of work
    stops: dict[int, float]  # likewise, by machine: for the meters besides the main one

    def scaled(self, factor: float) -> "Waits":
        tables: tuple[dict[Any, float], ...] = self
        return Waits(*({key: factor * wait for key, wait in own.items()} for own in tables))

    def of_setups(self, plant: Plant, machine: int) -> Time:
        return round(self.setups.get(plant.machines[machine].setup_needs, 0))

    def stretch(self, plant: Plant, item: int, machine: int) -> float:
        return 1 + self.work.get(_work_needs(plant, item, machine), 0) + self.stops.get(machine, 0)


class _Means(defaultdict[Any, list[float]]):
    def add(self, key: Any, wait: float, share: float) -> None:
        self[key] = [self[key][0] + wait, self[key][1] + share]

    def taken(self) -> dict[Any, float]:
        return {key: wait / share for key, (wait, share) in self.items() if wait and share}


def waits_in(plant: Plant, activities: Sequence[Activity]) -> Waits:
    """They come machine by machine, in running order."""
    ends = {own.operation: own.end for own in activities if own.kind is Kind.OPERATION}
    setups, work, stops = (_Means(lambda: [0, 0]) for _ in range(3))
    for index, lane in groupby(activities, key=lambda activity: activity.machine):
        machine, free = plant.machines[index], 0
        for own in lane if machine.holds == 1 else ():
            ready, free, item = free, own.end, own.operation
            if item is None:
                task = machine.tasks[own.task]
                if own.kind is Kind.MAINTENANCE and own.task != machine.main_task:
                    lost = machine.calendar.open_between(ready, own.end)
                    stops.add(index, _STOP_WEIGHT * lost * (task.basis is not Basis.DATE), 0)
                continue
            operation, is_work = plant.operations[item], own.kind is Kind.OPERATION
            length = operation.durations[index] * is_work
            stops.add(index, 0, length)
            if not own.units:
                continue
            if is_work or operation.needs or not plant.setups_ahead:
                ready = max(
                    ready, plant.release_of(item), *(ends[i] for i in operation.predecessors)
                )
            busy = plant.calendar_of(index, own.units).open_between(own.start, own.end)
            wait = max(0, machine.calendar.open_between(ready, own.end) - busy)
            # A step's own needs are waited for before its setup, but last as long as its work.
            if is_work or operation.needs:
                work.add(_work_needs(plant, item, index), wait, length)
            else:
                setups.add(machine.setup_needs, wait, 1)
    return Waits(setups.taken(), work.taken(), stops.taken())


def _work_needs(plant: Plant, item: int, machine: int) -> Needs:
    return plant.machines[machine].work_needs + plant.operations[item].needs
