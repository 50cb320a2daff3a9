"""The order in which an earlier timing took the units, for a new timing to follow."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

from pmdsl.base.units import Time
from pmdsl.plant import Plant, Sequences, is_pm
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.core.state import INTO_PM, SETUP, TASK, WORK

# A machine, the operation that a part leads to, its phase, and its task.
Name: TypeAlias = tuple[int, int | None, int, int]


def by_name(like: Sequence[Activity]) -> dict[Name, list[Activity]]:
    """Those of one name come last first."""
    named: dict[Name, list[Activity]] = defaultdict(list)
    coming: dict[int, int | None] = {}
    for activity in reversed(like):
        if activity.operation is None:
            phase = TASK if activity.kind is Kind.MAINTENANCE else INTO_PM
        else:
            phase = WORK if activity.kind is Kind.OPERATION else SETUP
            coming[activity.machine] = activity.operation
        task = activity.task * (phase == TASK)
        named[activity.machine, coming.get(activity.machine), phase, task].append(activity)
    return named


def last_turns(plant: Plant, lists: Sequences, like: Sequence[Activity]) -> dict[int | None, Time]:
    """By operation: the turn that its new parts must have had, or they would hold up an old one.

    Turns are times of the earlier timing. Once a plan has slipped, a new part that went by its own
    time would let days of later work book the units first, and its machine would stand that long.
    """
    machines = {item: machine for machine, own in enumerate(lists) for item in own}
    turns: dict[int | None, Time] = {}
    for own in like:
        if own.operation is not None and machines.get(own.operation) == own.machine:
            turns.setdefault(own.operation, own.start)
    if not turns or len(turns) == len(plant.operations):
        return turns
    ahead: dict[int, int] = {}
    for items in lists:
        ahead |= {b: a for a, b in pairwise(item for item in items if not is_pm(item))}
    for old in sorted((item for item in turns if item is not None), key=turns.__getitem__):
        reached = [old]
        for item in reached:
            for earlier in (*plant.operations[item].predecessors, ahead.get(item)):
                if earlier is not None and earlier not in turns:
                    turns[earlier] = turns[old]
                    reached.append(earlier)
    return turns
