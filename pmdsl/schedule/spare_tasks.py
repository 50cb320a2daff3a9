"""Drops the tasks that no meter needs. A search is content with them if they delay nothing."""

from collections.abc import Iterator
from itertools import accumulate

from pmdsl.plant import Basis, Objective, Plant, is_pm, task_of
from pmdsl.schedule.plan import Plan, make_plan


def without_spare_tasks(plant: Plant, objective: Objective, plan: Plan) -> Plan:
    """A stop may save a long changeover, so if the plan gets worse, every stop keeps a task."""
    for keeps_stops in (False, True):
        lists = enumerate(plan.sequences)
        sequences = tuple(_needed(plant, machine, own, keeps_stops) for machine, own in lists)
        if sequences == plan.sequences:
            break
        shorter = make_plan(plant, plan.name, sequences, plan.activities)
        if shorter.metrics.rank(objective) < plan.metrics.rank(objective):
            return shorter
    return plan


def _needed(
    plant: Plant, machine: int, items: tuple[int, ...], keeps_stops: bool
) -> tuple[int, ...]:
    """Tasks that cover others are looked at last, since they make those others spare."""
    own = plant.machines[machine]
    places = [place for place, item in enumerate(items) if is_pm(item)]
    if not places:
        return items
    frozen = [place for place, item in enumerate(items) if not is_pm(item) and item in own.frozen]
    # The PMs of a frozen list stay, and so does the stop that follows its last operation.
    first = frozen[-1] + 1 if frozen else 0
    while own.frozen and is_pm(own.frozen[-1]) and first < len(items) and is_pm(items[first]):
        first += 1
    meters, kept = _Meters(plant, machine, items), set(places)
    for place in sorted(places, key=lambda place: len(own.tasks[task_of(items[place])].covers)):
        is_loose = place >= first and own.tasks[task_of(items[place])].basis is not Basis.DATE
        is_alone = keeps_stops and kept.isdisjoint(_stop_around(items, place))
        if is_loose and not is_alone and meters.drop(place):
            kept.remove(place)
    return tuple(item for place, item in enumerate(items) if place in kept or not is_pm(item))


def _stop_around(items: tuple[int, ...], place: int) -> Iterator[int]:
    for step in (-1, 1):
        other = place + step
        while 0 <= other < len(items) and is_pm(items[other]):
            yield other
            other += step


class _Meters:
    def __init__(self, plant: Plant, machine: int, items: tuple[int, ...]) -> None:
        self._tasks, self._items = plant.machines[machine].tasks, items
        work = [None if is_pm(item) else plant.operations[item] for item in items]
        hours = [0, *accumulate(own.durations[machine] if own else 0 for own in work)]
        pieces = [0, *accumulate(own.pieces if own else 0 for own in work)]
        self._worn = [pieces if task.basis is Basis.PIECES else hours for task in self._tasks]
        self._resets: list[list[int]] = [[] for _ in self._tasks]  # places, by meter
        for place, item in enumerate(items):
            for meter in self._reset_by(item) if is_pm(item) else ():
                self._resets[meter].append(place)

    def drop(self, place: int) -> bool:
        """Only if every meter that the task resets lasts until its next reset."""
        meters = self._reset_by(self._items[place])
        if not all(self._lasts(meter, place) for meter in meters):
            return False
        for meter in meters:
            self._resets[meter].remove(place)
        return True

    def _reset_by(self, item: int) -> set[int]:
        return {task_of(item), *self._tasks[task_of(item)].covers}

    def _lasts(self, meter: int, place: int) -> bool:
        resets, worn, task = self._resets[meter], self._worn[meter], self._tasks[meter]
        at = resets.index(place)
        since = worn[resets[at - 1]] if at else -task.used
        until = resets[at + 1] if at + 1 < len(resets) else len(self._items)
        is_idle = all(is_pm(item) for item in self._items[place:until])
        return is_idle or worn[until] - since <= task.interval
