"""Work in hand and `next` lists, with which every sequence begins."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import takewhile

from pmdsl.plant import Basis, Machine, Plant, Sequences, is_pm, task_of
from pmdsl.schedule.deadlock import DeadlockError


def frozen_operations(plant: Plant) -> list[list[int]]:
    """By machine."""
    return [[item for item in machine.frozen if not is_pm(item)] for machine in plant.machines]


def with_frozen(plant: Plant, sequences: Sequences) -> Sequences:
    """Puts each machine's list, just as it is written, in place of what stands for it.

    Timing finds the PMs that a meter puts into a list. A stop for a date is kept where it is.
    """
    pairs = zip(plant.machines, sequences, strict=True)
    return tuple(_with_list(plant, m, items) if m.frozen else items for m, items in pairs)


def _with_list(plant: Plant, machine: Machine, items: tuple[int, ...]) -> tuple[int, ...]:
    stops: dict[int, list[int]] = {item: [] for item in machine.frozen if not is_pm(item)}
    ahead, after = list[int](), 0
    for place, item in enumerate(items):
        if item in stops:
            ahead += (other for other in items[after:place] if not is_pm(other))
            stops[item] = [*takewhile(is_pm, reversed(items[after:place]))][::-1]
            after = place + 1
    result: list[int] = []
    for item in machine.frozen:
        added = _besides(stops.get(item, []), result)
        is_dated = any(machine.tasks[task_of(own)].basis is Basis.DATE for own in added)
        result += [*added, item] if is_dated and item not in plant.running else [item]
    stop = list(takewhile(is_pm, items[after:]))
    return (*result, *ahead, *_besides(stop, result), *items[after + len(stop) :])


def _besides(stop: list[int], before: list[int]) -> list[int]:
    """The tasks of a stop, less those with which the list so far ends."""
    given = set(takewhile(is_pm, reversed(before)))
    return [item for item in stop if item not in given]


def safe_machines(plant: Plant, preferred: Mapping[int, int] | None = None) -> dict[int, int]:
    """For the operations that the lists wait for: machines with which the lists can run.

    Such an operation runs behind its machine's list, so the choice matters. It keeps its preferred
    machine unless all else is stuck. Raises `DeadlockError` if no choice helps.
    """
    lists = [own[::-1] for own in frozen_operations(plant)]
    listed = {item for own in lists for item in own}
    waits = _awaited(plant, listed)
    chosen: dict[int, int] = {}
    parked: dict[int, list[int]] = defaultdict(list)
    ready = [item for item, count in waits.items() if not count]
    wishes = dict(preferred or {})
    while ready or (ready := _diverted(plant, lists, parked, wishes)):
        item = ready.pop()
        machine = wishes.get(item, next(iter(plant.operations[item].durations)))
        if item in chosen:
            continue
        if lists[machine] and lists[machine][-1] != item:
            parked[machine] += [item] * (item not in listed)
            continue
        chosen[item], waits[item] = machine, -1
        if item in listed:
            own = lists[machine]
            own.pop()
            ready += own[-1:] * (waits[own[-1]] == 0) if own else parked.pop(machine, [])
        for successor in filter(waits.__contains__, plant.successors[item]):
            waits[successor] -= 1
            ready += [successor] * (waits[successor] == 0)
    if any(lists):
        raise DeadlockError(_circle(plant, lists, waits))
    return chosen


def _awaited(plant: Plant, listed: set[int]) -> dict[int, int]:
    """These and all that they wait for, each with the number of its predecessors."""
    waits: dict[int, int] = {}
    reached = sorted(listed)
    for item in reached:
        if item not in waits:
            waits[item] = len(plant.operations[item].predecessors)
            reached += plant.operations[item].predecessors
    return waits


def _diverted(
    plant: Plant, lists: list[list[int]], parked: dict[int, list[int]], wishes: dict[int, int]
) -> list[int]:
    for items in parked.values():
        for item in items:
            for machine in plant.operations[item].durations:
                if not lists[machine]:
                    items.remove(item)
                    wishes[item] = machine
                    return [item]
    return []


def _circle(plant: Plant, lists: list[list[int]], waits: dict[int, int]) -> list[tuple[int, int]]:
    path: list[int] = []
    machine = next(machine for machine, own in enumerate(lists) if own)
    while machine not in path:
        path.append(machine)
        item = lists[machine][-1]
        while waits[item]:
            item = next(i for i in plant.operations[item].predecessors if waits[i] >= 0)
        machine = next(iter(plant.operations[item].durations))
    return [(machine, lists[machine][-1]) for machine in path[path.index(machine) :]]
