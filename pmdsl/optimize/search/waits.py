"""How long a plan's activities wait for people and tools."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from pmdsl.base.units import Time
from pmdsl.plant import Needs, Plant
from pmdsl.schedule.activity import Activity, Kind


class Waits(NamedTuple):
    """In their machines' open hours. Activities with the same needs are taken to wait alike."""

    setups: dict[Needs, float]  # for each setup
    work: dict[Needs, float]  # for each moment of work

    def scaled(self, factor: float) -> "Waits":
        return Waits(*({key: factor * wait for key, wait in own.items()} for own in self))

    def of_setups(self, plant: Plant, machine: int) -> Time:
        return round(self.setups.get(plant.machines[machine].setup_needs, 0))

    def stretch(self, plant: Plant, item: int, machine: int) -> float:
        return 1 + self.work.get(_work_needs(plant, item, machine), 0)


def waits_in(plant: Plant, activities: Sequence[Activity]) -> Waits:
    """They come machine by machine, in running order."""
    ends = {own.operation: own.end for own in activities if own.kind is Kind.OPERATION}
    waited: dict[tuple[bool, Needs], Time] = defaultdict(int)
    shares: dict[tuple[bool, Needs], int] = defaultdict(int)
    machine = free = -1
    for own in activities:
        ready, item = free if own.machine == machine else 0, own.operation
        machine, free = own.machine, own.end
        if item is None or not own.units or plant.machines[machine].holds != 1:
            continue
        operation, is_work = plant.operations[item], own.kind is Kind.OPERATION
        if is_work or operation.needs or not plant.setups_ahead:
            ready = max(ready, plant.release_of(item), *(ends[i] for i in operation.predecessors))
        length = plant.calendar_of(machine, own.units).open_between(own.start, own.end)
        wait = max(0, plant.machines[machine].calendar.open_between(ready, own.end) - length)
        # A step's own needs are waited for before its setup, but last as long as its work.
        is_for_work = is_work or bool(operation.needs)
        needs = (
            _work_needs(plant, item, machine)
            if is_for_work
            else plant.machines[machine].setup_needs
        )
        waited[is_for_work, needs] += wait
        shares[is_for_work, needs] += length * is_work if is_for_work else 1
    means = {key: waited[key] / shares[key] for key in waited if shares[key]}
    return Waits(*({n: v for (w, n), v in means.items() if w == kind} for kind in (False, True)))


def _work_needs(plant: Plant, item: int, machine: int) -> Needs:
    return plant.machines[machine].work_needs + plant.operations[item].needs
