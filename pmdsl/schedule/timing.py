"""Gives fixed sequences their times."""

from collections.abc import Mapping, Sequence

from pmdsl.plant import Plant, Sequences, is_pm, pm_item, task_of
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.core.tables import NEVER
from pmdsl.schedule.dated_tasks import (
    Lanes,
    add_last_tasks,
    dated_tasks,
    delay_early_setups,
    overrun,
    without_last_tasks,
)
from pmdsl.schedule.deadlock import running_order
from pmdsl.schedule.frozen import with_frozen
from pmdsl.schedule.short_timing import can_time_shortly, time_shortly
from pmdsl.schedule.workshop import Workshop

# A dated task that is found late leaves a gap where a setup was. Timing again closes it.
_MOST_RUNS = 8


def time_sequences(
    plant: Plant, sequences: Sequences, like: Sequence[Activity] = ()
) -> tuple[Activity, ...]:
    """The activities, machine by machine. A setup that takes no time is left out.

    Tasks that fall due are put in. Raises `DeadlockError` if the sequences cannot run.
    """
    if can_time_shortly(plant, sequences):
        return time_shortly(plant, sequences)
    return time_in_workshop(plant, sequences, like)


def time_in_workshop(
    plant: Plant, sequences: Sequences, like: Sequence[Activity] = ()
) -> tuple[Activity, ...]:
    given = with_frozen(plant, sequences)
    if not any(map(dated_tasks, plant.machines)):
        return _joined(_lanes(plant, given, like))
    if like:
        known = {(own.machine, own.task) for own in like if own.kind is Kind.MAINTENANCE}
        sequences = without_last_tasks(plant, given, known)
    else:
        sequences = _with_dated_tasks(plant, given)
    lanes = _lanes(plant, sequences, like)
    add_last_tasks(plant, lanes)
    if late := overrun(plant, lanes):
        # A plan that lists its last tasks, and names no units, has chosen their order.
        listed = {(m, task_of(i)) for m, own in enumerate(given) for i in own if is_pm(i)}
        timed = _joined(lanes)
        shorter = without_last_tasks(plant, sequences_of(plant, timed), () if like else listed)
        other = _lanes(plant, with_frozen(plant, shorter), timed)
        add_last_tasks(plant, other)
        lanes = other if overrun(plant, other) < late else lanes
    delay_early_setups(plant, lanes)
    return _joined(lanes)


def _joined(lanes: Lanes) -> tuple[Activity, ...]:
    return tuple(activity for lane in lanes for activity in lane)


def _lanes(plant: Plant, sequences: Sequences, like: Sequence[Activity]) -> Lanes:
    for _ in range(_MOST_RUNS):
        workshop = _run(plant, sequences, like, is_cautious=False)
        if workshop.is_stuck:
            workshop = _run(plant, sequences, like, is_cautious=True)
        if len(workshop.idle) < len(sequences):
            for _ in running_order(plant, sequences):
                pass
        if not workshop.voided:
            break
        sequences = tuple(_with_tasks(items, workshop.voided) for items in sequences)
    return workshop.lanes


def sequences_of(plant: Plant, activities: Sequence[Activity]) -> Sequences:
    """Each machine's activities must come in running order."""
    lists: list[list[int]] = [[] for _ in plant.machines]
    for activity in activities:
        if activity.kind is not Kind.SETUP:
            item = activity.operation
            lists[activity.machine].append(pm_item(activity.task) if item is None else item)
    return tuple(map(tuple, lists))


def _run(
    plant: Plant, sequences: Sequences, like: Sequence[Activity], is_cautious: bool
) -> Workshop:
    workshop = Workshop(plant, sequences, like, is_cautious)
    while workshop.next_turn < NEVER:
        workshop.take_turn()
    return workshop


def _with_dated_tasks(plant: Plant, sequences: Sequences) -> Sequences:
    """Those that a sequence leaves out go at its end. One that was done before is passed over."""
    result = []
    for machine, items in zip(plant.machines, sequences, strict=True):
        dated = [(machine.tasks[task].earliest, task) for task in dated_tasks(machine)]
        missing = (pm_item(task) for _, task in sorted(dated) if pm_item(task) not in items)
        result.append((*items, *missing))
    return tuple(result)


def _with_tasks(items: tuple[int, ...], tasks: Mapping[int, int]) -> tuple[int, ...]:
    result: list[int] = []
    for item in items:
        own = 0 if is_pm(item) else tasks.get(item, 0)
        result += (pm_item(task) for task in range(own.bit_length()) if own >> task & 1)
        result.append(item)
    return tuple(result)
