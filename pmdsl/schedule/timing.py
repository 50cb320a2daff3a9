"""Gives fixed sequences their times."""

from collections.abc import Iterator

from pmdsl.base.units import Time
from pmdsl.plant import PM, Plant, Sequences
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.core.placing import Slot
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.floor import Floor
from pmdsl.schedule.lowering import choice_on


class DeadlockError(Exception):
    """Machines wait on each other. `circle` holds each one, with the operation at its front."""

    def __init__(self, circle: list[tuple[int, int]]) -> None:
        super().__init__(circle)
        self.circle = circle


def running_order(plant: Plant, sequences: Sequences) -> Iterator[tuple[int, int, bool]]:
    """Every (machine, item, whether a PM comes directly before), after all that it waits for.

    A PM is an item of its own only where no operation follows it directly.
    """
    machine_of = {item: machine for machine, items in enumerate(sequences) for item in items}
    waits = [len(operation.predecessors) for operation in plant.operations]
    front = [0] * len(sequences)
    awake = list(range(len(sequences)))
    while awake:
        machine = awake.pop()
        items = sequences[machine]
        while (place := front[machine]) < len(items):
            item = items[place]
            if item != PM:
                if waits[item]:
                    break
                waits[item] = -1
                for successor in plant.successors[item]:
                    waits[successor] -= 1
                    awake.append(machine_of[successor])
                yield machine, item, place > 0 and items[place - 1] == PM
            elif items[place + 1 : place + 2] in ((), (PM,)):
                yield machine, PM, True
            front[machine] += 1
    stuck = {m: items[front[m]] for m, items in enumerate(sequences) if front[m] < len(items)}
    if stuck:
        path: dict[int, int] = {}
        machine = min(stuck)
        while machine not in path:
            path[machine] = len(path)
            needed = plant.operations[stuck[machine]].predecessors
            machine = next(machine_of[item] for item in needed if waits[item] >= 0)
        raise DeadlockError([(m, stuck[m]) for m in list(path)[path[machine] :]])


def can_run(plant: Plant, sequences: Sequences) -> bool:
    try:
        for _ in running_order(plant, sequences):
            pass
    except DeadlockError:
        return False
    return True


def time_sequences(plant: Plant, sequences: Sequences) -> tuple[Activity, ...]:
    """The activities, machine by machine. A setup that takes no time is left out."""
    floor = Floor(plant)
    lanes: list[list[Activity]] = [[] for _ in sequences]
    for machine, item, pm in running_order(plant, sequences):
        last = floor.lasts[machine]
        if item == PM:
            arrives, slot = 0, floor.stop(machine)
        else:
            arrives = floor.arrival(item)
            slot = floor.offer(choice_on(floor.shop, item, machine), arrives, pm)
            floor.take(item, slot)
        _add_activities(plant, floor.shop, lanes[machine], item, last, arrives, slot)
    return tuple(activity for lane in lanes for activity in lane)


def _add_activities(
    plant: Plant, shop: Shop, lane: list[Activity], item: int, last: Slot, arrives: Time, slot: Slot
) -> None:
    """Cuts a slot's lead and work into the activities that make them up."""
    machine, duration = slot.machine, shop.choices[slot.choice].duration
    into_pm = shop.choices[last.choice].into_pm * slot.pm
    parts: list[tuple[Kind, int | None, Time, Time]] = []
    if slot.pm:
        parts.append((Kind.SETUP, None, 0, into_pm))
        parts.append((Kind.MAINTENANCE, None, 0, shop.machines[machine].pm_time))
    if item != PM:
        parts.append((Kind.SETUP, item, arrives * (slot.work > duration), slot.setup - into_pm))
        parts.append((Kind.OPERATION, item, arrives, duration))
    end = last.end
    for kind, operation, ready, length in parts:
        if length or kind is not Kind.SETUP:
            start = max(ready, end)
            end = start + length
            if end > last.closes:
                start, end = plant.machines[machine].calendar.place(start, length)
            lane.append(Activity(kind, machine, operation, start, end))
    assert end == slot.end
