"""Chooses among alternative machines before any sequencing, to balance the load."""

from pmdsl.base.units import WEEK
from pmdsl.plant import Plant

_ROUNDS = 8


def assign(plant: Plant) -> list[list[int]]:
    """For each machine, its operations. Load is the time that a machine needs to work it off."""
    pace = [WEEK / machine.calendar.open_per_week for machine in plant.machines]
    loads = [0.0] * len(plant.machines)
    chosen: dict[int, int] = {}

    def time(item: int, machine: int) -> float:
        return plant.operations[item].durations[machine] * pace[machine]

    def place(item: int) -> bool:
        before = chosen.get(item)
        if before is not None:
            loads[before] -= time(item, before)
        machines = plant.operations[item].durations
        chosen[item] = min(machines, key=lambda m: (loads[m] + time(item, m), m != before))
        loads[chosen[item]] += time(item, chosen[item])
        return chosen[item] != before

    # The constrained and the long go first, while there is still room to even them out.
    options = [operation.durations for operation in plant.operations]
    items = sorted(range(len(options)), key=lambda i: (len(options[i]), -min(options[i].values())))
    for _ in range(_ROUNDS):
        if not sum(map(place, items)):
            break
        items = [item for item in items if len(options[item]) > 1]
    assigned: list[list[int]] = [[] for _ in plant.machines]
    for item in range(len(options)):
        assigned[chosen[item]].append(item)
    return assigned
