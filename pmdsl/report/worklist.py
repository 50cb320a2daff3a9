"""A plan as the floor sees it: what each machine does, and each unit of a resource."""

from collections import defaultdict, deque
from collections.abc import Iterable
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from pmdsl.base.units import Time
from pmdsl.plant import PIECE, Basis, Machine, Plant, Unit, is_pm, pm_item, task_of
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.plan import Plan


class State(StrEnum):
    """Of work that was settled before the plan was made."""

    RUNNING = "running"
    SETTING_UP = "setting up"
    FROZEN = "frozen"


class Entry(NamedTuple):
    """An operation or a PM, with the setup into it."""

    main: Activity
    setup: Activity | None
    state: State | None


class Hold(NamedTuple):
    """A unit's part in an entry: the setup, the work or both."""

    start: Time
    end: Time
    entry: Entry
    sets_up: bool
    works: bool


def worklists(plant: Plant, plan: Plan) -> list[list[Entry]]:
    """By machine."""
    lists: list[list[Entry]] = [[] for _ in plant.machines]
    setup = None
    for activity in plan.activities:
        if activity.kind is Kind.SETUP:
            setup = activity
        else:
            lists[activity.machine].append(Entry(activity, setup, None))
            setup = None
    for machine, entries in zip(plant.machines, lists, strict=True):
        _mark_settled(machine, entries)
    return lists


def _mark_settled(machine: Machine, entries: list[Entry]) -> None:
    """A PM that fell due may stand among the frozen items, and is not frozen itself."""
    in_hand = {w.item: State.SETTING_UP if w.is_setup else State.RUNNING for w in machine.in_hand}
    waiting = deque(machine.frozen)
    for place, entry in enumerate(entries):
        if not waiting:
            break
        item = item_of(entry.main)
        # What is done only once is known wherever it stands. A date may pull a task forward.
        is_once = not is_pm(item) or machine.tasks[task_of(item)].basis is Basis.DATE
        if item == waiting[0] or (is_once and item in waiting):
            waiting.remove(item)
            entries[place] = entry._replace(state=in_hand.pop(item, State.FROZEN))


def holds_by_unit(plant: Plant, lists: Iterable[list[Entry]]) -> dict[Unit, list[Hold]]:
    """The units that have work, as declared, each with its work in the order of time."""
    holds: dict[Unit, list[Hold]] = defaultdict(list)
    for entries in lists if plant.resources else ():
        for entry in entries:
            main, setup, _ = entry
            needs = () if main.operation is None else plant.operations[main.operation].needs
            working = set(main.units)
            for unit in setup.units if setup else ():
                assert setup is not None
                is_kept = setup.end == main.start or any(unit.resource in need for need in needs)
                if unit in working and is_kept:
                    working.remove(unit)
                    holds[unit].append(Hold(setup.start, main.end, entry, True, True))
                else:
                    holds[unit].append(Hold(setup.start, setup.end, entry, True, False))
            for unit in working:
                holds[unit].append(Hold(main.start, main.end, entry, False, True))
    return {unit: sorted(holds[unit], key=lambda hold: hold[:2]) for unit in sorted(holds)}


def item_of(activity: Activity) -> int:
    """As in a sequence."""
    return pm_item(activity.task) if activity.operation is None else activity.operation


def work(plant: Plant, activity: Activity) -> Time:
    """Without its pauses."""
    if activity.kind is Kind.OPERATION and activity.operation is not None:
        return plant.operations[activity.operation].durations[activity.machine]
    calendar = plant.calendar_of(activity.machine, activity.units)
    return calendar.open_between(activity.start, activity.end)


def quantity(plant: Plant, item: int) -> Fraction:
    """Of the batch. Of a running one, what is left."""
    operation = plant.operations[item]
    if operation.lot or item in plant.running:
        return Fraction(operation.pieces, PIECE)
    return plant.orders[operation.order].quantity


def parts_by_order(plant: Plant) -> dict[int, list[tuple[int, int]]]:
    """For each assembly, the orders that it waits for, each with the step that waits."""
    parts: dict[int, dict[tuple[int, int], None]] = defaultdict(dict)
    operations = plant.operations
    for operation in operations:
        for before in operation.predecessors:
            if (part := operations[before].order) != operation.order:
                parts[operation.order][part, operation.step] = None
    return {order: list(own) for order, own in parts.items()}


def is_late(plant: Plant, plan: Plan, activity: Activity) -> bool:
    item = activity.operation
    return item is not None and plan.metrics.orders[plant.operations[item].order].tardiness > 0
