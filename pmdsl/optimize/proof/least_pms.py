"""The least maintenance that a machine needs before it has done some operations."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pmdsl.base.units import Time
from pmdsl.plant import Basis, Machine, Plant, is_pm, task_of


class LeastPms(NamedTuple):
    stops: int = 0
    time: Time = 0


def resetters(machine: Machine, task: int) -> list[int]:
    """The task itself, and those that cover it."""
    return [index for index, own in enumerate(machine.tasks) if task in (index, *own.covers)]


def least_pms(plant: Plant, index: int, items: Sequence[int], *, between: bool = False) -> LeastPms:
    """With `between`, only what must lie between the first of them and the last."""
    machine = plant.machines[index]
    if not machine.tasks or plant.running.issuperset(items):
        return LeastPms()
    in_hand = [work for work in machine.in_hand if is_pm(work.item) and not work.is_setup]
    being_done = {task_of(work.item) for work in in_hand}
    counts = {}
    for number, task in enumerate(machine.tasks):
        if task.basis is Basis.DATE:
            continue
        used, load = task.used * being_done.isdisjoint(resetters(machine, number)), 0
        for item in items:
            operation = plant.operations[item]
            wear = operation.durations[index] if task.basis is Basis.HOURS else operation.pieces
            # A running step finishes, however far it takes the meter.
            used, load = (used + wear, load) if item in plant.running else (used, load + wear)
        counts[number] = replace(task, used=0 if between else used).least_pms(load)
    left = 0 if between else sum(work.left for work in in_hand)
    return LeastPms(max(counts.values(), default=0), left + _time(machine, counts))


def _time(machine: Machine, counts: dict[int, int]) -> Time:
    """`counts` says how often each meter must be reset, by its task or by one that covers it."""
    ways = {task: resetters(machine, task) for task in counts}
    sure = {task: count for task, count in counts.items() if len(ways[task]) == 1}
    # One more PM may serve several covered tasks, so only the dearest of them counts.
    more = (
        (count - sum(sure.get(own, 0) for own in ways[task]))
        * min(machine.tasks[own].duration for own in ways[task])
        for task, count in counts.items()
    )
    return sum(machine.tasks[task].duration * n for task, n in sure.items()) + max([0, *more])
