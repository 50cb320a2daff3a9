"""Whether machines' sequences can run together."""

from collections.abc import Iterator

from pmdsl.plant import Plant, Sequences, is_pm


class DeadlockError(Exception):
    """Machines wait on each other. `circle` holds each one, with the operation at its front."""

    def __init__(self, circle: list[tuple[int, int]]) -> None:
        super().__init__(circle)
        self.circle = circle


def running_order(plant: Plant, sequences: Sequences) -> Iterator[tuple[int, int, bool]]:
    """Every (machine, operation, whether a PM comes directly before), after all it waits for."""
    machine_of = {item: machine for machine, items in enumerate(sequences) for item in items}
    waits = [len(operation.predecessors) for operation in plant.operations]
    front = [0] * len(sequences)
    awake = list(range(len(sequences)))
    while awake:
        machine = awake.pop()
        items = sequences[machine]
        while (place := front[machine]) < len(items):
            if not is_pm(item := items[place]):
                if waits[item]:
                    break
                waits[item] = -1
                for successor in plant.successors[item]:
                    waits[successor] -= 1
                    awake.append(machine_of[successor])
                yield machine, item, place > 0 and is_pm(items[place - 1])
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
