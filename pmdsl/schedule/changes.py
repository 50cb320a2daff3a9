"""How a plan differs from an earlier schedule."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Final, NamedTuple

from pmdsl.base.units import Time
from pmdsl.plant import Plant
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.plan import Plan

# The machine of a former activity, when the plant no longer has it.
GONE: Final = -1


@dataclass(frozen=True)
class Former:
    """An earlier schedule, on this plant's clock and in its terms. Times may be negative."""

    # Machine by machine, in running order. Nothing that names a step, task or unit that is gone,
    # and each operation once at most. Its machine need not be able to do it now.
    activities: tuple[Activity, ...]
    completions: Mapping[int, Time]  # of the orders that it has, finished steps included
    gone_orders: tuple[str, ...] = ()
    gone_machines: tuple[str, ...] = ()
    gone_steps: int = 0  # of the orders that are still there
    # By operation: the run of its step, from before the order was split into lots.
    unsplit: Mapping[int, Activity] = field(default_factory=dict)

    @cached_property
    def runs(self) -> Mapping[int, Activity]:
        """By operation."""
        return _runs(self.activities)


class Move(NamedTuple):
    """An operation that has changed, and what it followed then and follows now."""

    before: Activity
    now: Activity
    followed: int | None
    follows: int | None


class Shift(NamedTuple):
    order: int
    before: Time
    now: Time


@dataclass(frozen=True)
class Changes:
    moves: tuple[Move, ...]  # by their machines now, in running order
    shifts: tuple[Shift, ...]  # every order that is in both plans
    new_orders: tuple[int, ...]
    new_steps: int  # of the orders that were there before
    compared: int  # operations that are in both plans


def changes_from(plant: Plant, former: Former, plan: Plan) -> Changes:
    before, now = former.runs, _runs(plan.activities)
    followed = predecessors(plant, former.activities, now)
    follows = predecessors(plant, plan.activities, before)
    moves = (
        Move(before[item], run, followed[item], follows[item])
        for item, run in now.items()
        if item in before and (before[item].machine, followed[item]) != (run.machine, follows[item])
    )
    known = former.completions
    return Changes(
        moves=tuple(moves),
        shifts=tuple(Shift(o, known[o], plan.metrics.orders[o].completion) for o in sorted(known)),
        new_orders=tuple(order for order in range(len(plant.orders)) if order not in known),
        new_steps=sum(plant.operations[item].order in known for item in now if item not in before),
        compared=len(follows),
    )


def predecessors(
    plant: Plant, activities: Iterable[Activity], among: Container[int]
) -> dict[int, int | None]:
    """By operation: the one before it on its machine. Where several run at once there is none."""
    lasts: dict[int, int] = {}
    found: dict[int, int | None] = {}
    for item, run in _runs(activities).items():
        if item in among:
            found[item] = lasts.get(run.machine)
            if run.machine != GONE and plant.machines[run.machine].holds == 1:
                lasts[run.machine] = item
    return found


def _runs(activities: Iterable[Activity]) -> dict[int, Activity]:
    work = (activity for activity in activities if activity.kind is Kind.OPERATION)
    return {run.operation: run for run in work if run.operation is not None}
