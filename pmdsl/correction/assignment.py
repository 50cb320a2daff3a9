"""Chooses among alternative machines before any sequencing, to balance the load."""

from collections import Counter
from typing import NamedTuple

from pmdsl.base.units import Time
from pmdsl.plant import Plant
from pmdsl.plant.whole_setups import whole_setups

_MOST_ROUNDS = 8
_PLACINGS = 40_000


class _Way(NamedTuple):
    machine: int
    work: Time
    kind: int
    entry: Time  # the setup, if it is the first of its kind on the machine


def assign(plant: Plant) -> list[list[int]]:
    """For each machine, its operations.

    Each goes where the load would be worked off soonest, setups and closed hours included.
    """
    ways = _ways(plant)
    loads, kinds = [0] * len(plant.machines), Counter[tuple[int, int]]()
    chosen: dict[int, _Way] = {}

    def added(way: _Way) -> Time:
        return way.work + (0 if kinds[way.machine, way.kind] else way.entry)

    def done(way: _Way) -> Time:
        machine = plant.machines[way.machine]
        queue = loads[way.machine] // machine.holds if machine.holds else 0
        return machine.calendar.finish(0, queue + added(way))

    def place(item: int) -> bool:
        if before := chosen.get(item):
            kinds[before.machine, before.kind] -= 1
            loads[before.machine] -= added(before)
        way, *others = ways[item]
        if others:
            way = min(ways[item], key=lambda way: (done(way), way is not before))
        chosen[item] = way
        loads[way.machine] += added(way)
        kinds[way.machine, way.kind] += 1
        return way is not before

    # The constrained and the long go first, while there is still room to even them out.
    items = sorted(range(len(ways)), key=lambda i: (len(ways[i]), -plant.operations[i].shortest))
    for _ in range(min(_MOST_ROUNDS, 1 + _PLACINGS // len(items))):
        if not sum(map(place, items)):
            break
        items = [item for item in items if len(ways[item]) > 1]
    assigned: list[list[int]] = [[] for _ in plant.machines]
    for item in range(len(ways)):
        assigned[chosen[item].machine].append(item)
    return assigned


def _ways(plant: Plant) -> list[list[_Way]]:
    setups = [
        zip(table.kind.tolist(), table.within.tolist(), table.from_last.tolist(), strict=True)
        for table in (whole_setups(plant, index) for index in range(len(plant.machines)))
    ]

    def way(machine: int, duration: Time) -> _Way:
        kind, within, from_last = next(setups[machine])
        return _Way(machine, duration + within, kind, from_last - within)

    return [[way(*pair) for pair in operation.durations.items()] for operation in plant.operations]
