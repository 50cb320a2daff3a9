"""Where a machine's cycles begin: behind its frozen list."""

from collections.abc import Sequence

import numpy as np

from pmdsl.base.units import Time
from pmdsl.codegen.cycle import Cycle
from pmdsl.plant import Basis, Plant, is_pm, task_of
from pmdsl.plant.whole_setups import whole_setups


def in_cycles(plant: Plant, index: int, items: Sequence[int]) -> list[int]:
    """Those of a machine's operations that its cycles choose from."""
    machine = plant.machines[index]
    frozen = set(machine.frozen)
    return [item for item in items if item not in frozen] if machine.holds == 1 else []


def first_cycle(plant: Plant, index: int, items: Sequence[int], factors: Sequence[float]) -> Cycle:
    """It is `after_pm` if nothing fits in the hours that are left. `factors` covers the plant."""
    maintenance, table = plant.machines[index].maintenance, whole_setups(plant, index)
    durations = np.array([plant.operations[item].durations[index] for item in items], np.int64)
    after_pm, capacity = False, None
    if maintenance:
        capacity = maintenance.interval - _meter_after_frozen(plant, index)
        if items and durations.min() > capacity:
            after_pm, capacity = True, maintenance.interval
    return Cycle(
        table=table,
        slots=table.slots(items),
        durations=durations,
        factors=np.array([factors[item] for item in items]),
        after_pm=after_pm,
        capacity=capacity,
        pm_penalty=float(plant.pm_penalty),
    )


def _meter_after_frozen(plant: Plant, index: int) -> Time:
    """The main task's. Any task that falls due inside the list is done there, and may cover it."""
    machine = plant.machines[index]
    assert machine.main_task is not None
    tasks = machine.tasks
    meters = {n: task.used for n, task in enumerate(tasks) if task.basis is not Basis.DATE}
    for item in machine.frozen:
        wear = dict.fromkeys(meters, 0)
        if is_pm(item):
            done = [task_of(item)]
        else:
            operation = plant.operations[item]
            by_basis = {Basis.HOURS: operation.durations[index], Basis.PIECES: operation.pieces}
            wear = {n: by_basis[tasks[n].basis] for n in meters}
            due = [n for n in meters if meters[n] + wear[n] > tasks[n].interval]
            done = [] if item in plant.running else due
        reset = {n for task in done for n in (task, *tasks[task].covers)}
        meters = {n: meter * (n not in reset) + wear[n] for n, meter in meters.items()}
    return meters[machine.main_task]
