"""Makes sequences that were chosen machine by machine runnable together."""

from collections.abc import Iterable
from typing import NamedTuple

from pmdsl.plant import PM, Plant, Sequences


class Repaired(NamedTuple):
    sequences: Sequences
    moved: int


def with_due_pms(plant: Plant, machine: int, items: Iterable[int]) -> tuple[int, ...]:
    """The operations among `items`, with a PM wherever the next one would pass the interval."""
    maintenance = plant.machines[machine].maintenance
    operations = [item for item in items if item != PM]
    if maintenance is None:
        return tuple(operations)
    sequence, meter = [], maintenance.used
    for operation in operations:
        work = plant.operations[operation].durations[machine]
        if meter + work > maintenance.interval:
            sequence.append(PM)
            meter = 0
        sequence.append(operation)
        meter += work
    return tuple(sequence)


def repair_deadlocks(plant: Plant, sequences: Sequences) -> Repaired:
    """When no machine can go on, moves forward the ready operation that is nearest a front."""
    waiting = [[item for item in items if item != PM] for items in sequences]
    machine_of = {item: machine for machine, items in enumerate(waiting) for item in items}
    ready = {order.operations[0] for order in plant.orders}
    done: list[list[int]] = [[] for _ in sequences]
    awake = list(range(len(sequences)))
    changed: set[int] = set()
    moved = 0
    while ready:
        if not awake:
            machine, place = _nearest_ready(waiting, ready)
            waiting[machine].insert(0, waiting[machine].pop(place))
            changed.add(machine)
            awake.append(machine)
            moved += 1
        machine = awake.pop()
        while waiting[machine] and waiting[machine][0] in ready:
            operation = waiting[machine].pop(0)
            done[machine].append(operation)
            ready.remove(operation)
            if operation + 1 in plant.order_of(operation).operations:
                ready.add(operation + 1)
                awake.append(machine_of[operation + 1])
    repaired = tuple(
        with_due_pms(plant, machine, done[machine]) if machine in changed else items
        for machine, items in enumerate(sequences)
    )
    return Repaired(repaired, moved)


def _nearest_ready(waiting: list[list[int]], ready: set[int]) -> tuple[int, int]:
    busy = [(machine, items) for machine, items in enumerate(waiting) if items]
    return next(
        (machine, place)
        for place in range(1, max(map(len, waiting)))
        for machine, items in busy
        if place < len(items) and items[place] in ready
    )
