"""The reference timing: everything starts as early as its sequence allows."""

from collections.abc import Iterator

from pmdsl.base.units import Time
from pmdsl.plant import PM, Plant, Product, Sequences
from pmdsl.schedule.activity import Activity, Kind


class DeadlockError(Exception):
    """Machines wait on each other. `circle` holds each one, with the operation at its front."""

    def __init__(self, circle: list[tuple[int, int]]) -> None:
        super().__init__(circle)
        self.circle = circle


def running_order(plant: Plant, sequences: Sequences) -> Iterator[tuple[int, int]]:
    """Every (machine, item), each after all that it must wait for."""
    machine_of = {item: machine for machine, items in enumerate(sequences) for item in items}
    front = [0] * len(sequences)
    done: set[int] = set()
    awake = list(range(len(sequences)))
    while awake:
        machine = awake.pop()
        items = sequences[machine]
        while front[machine] < len(items):
            item = items[front[machine]]
            if item != PM:
                if plant.operations[item].step > 1 and item - 1 not in done:
                    break
                done.add(item)
                if item + 1 in plant.order_of(item).operations:
                    awake.append(machine_of[item + 1])
            front[machine] += 1
            yield machine, item
    stuck = {m: items[front[m]] for m, items in enumerate(sequences) if front[m] < len(items)}
    if stuck:
        path: dict[int, int] = {}
        machine = min(stuck)
        while machine not in path:
            path[machine] = len(path)
            machine = machine_of[stuck[machine] - 1]
        raise DeadlockError([(m, stuck[m]) for m in list(path)[path[machine] :]])


def time_sequences(plant: Plant, sequences: Sequences) -> tuple[Activity, ...]:
    """The activities, machine by machine. A setup that takes no time is left out."""
    lanes: list[list[Activity]] = [[] for _ in sequences]
    free = [0] * len(sequences)
    set_up_for: list[Product | None] = [machine.last for machine in plant.machines]
    arrival = [order.release for order in plant.orders]

    def run(kind: Kind, machine: int, operation: int | None, ready: Time, work: Time) -> None:
        if work or kind is not Kind.SETUP:
            start, end = plant.machines[machine].calendar.place(max(ready, free[machine]), work)
            lanes[machine].append(Activity(kind, machine, operation, start, end))
            free[machine] = end

    for index, item in running_order(plant, sequences):
        machine = plant.machines[index]
        if item == PM:
            assert machine.maintenance is not None
            run(Kind.SETUP, index, None, 0, machine.setups.before_pm(set_up_for[index]))
            run(Kind.MAINTENANCE, index, None, 0, machine.maintenance.duration)
            set_up_for[index] = None
            continue
        operation, product = plant.operations[item], plant.product_of(item)
        arrives = arrival[operation.order]
        setup = machine.setups.between(set_up_for[index], product)
        run(Kind.SETUP, index, item, 0 if plant.setups_ahead else arrives, setup)
        run(Kind.OPERATION, index, item, arrives, operation.durations[index])
        set_up_for[index], arrival[operation.order] = product, free[index]
    return tuple(activity for lane in lanes for activity in lane)
