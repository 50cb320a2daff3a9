"""What each operation takes at least, and when it could run if it never had to queue."""

from functools import cached_property
from typing import NamedTuple

from pmdsl.base.units import Time
from pmdsl.optimize.proof.least_setups import least_setups
from pmdsl.plant import Order, Plant, is_pm


class Task(NamedTuple):
    head: Time  # in the machine's open time
    work: Time
    tail: Time


def last_steps(plant: Plant, order: Order) -> list[int]:
    """One for each lot. The order is complete when they all are."""
    return list({plant.operations[item].lot: item for item in order.operations}.values())


class Unhindered:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        # By machine: the operations that no other can do, where they must run one by one.
        self.fixed = [
            [i for i in items if len(plant.operations[i].durations) == 1 and machine.holds == 1]
            for machine, items in zip(plant.machines, plant.candidates, strict=True)
        ]
        self.setups = [least_setups(plant, machine) for machine in range(len(plant.machines))]
        self._in_hand = {work.item for machine in plant.machines for work in machine.in_hand}

    def occupied(self, item: int, machine: int) -> Time:
        """The least time that the batch spends at the machine."""
        operation = self.plant.operations[item]
        if (self.plant.setups_ahead and not operation.needs) or item in self._in_hand:
            return operation.durations[machine]
        return operation.durations[machine] + self.setups[machine].at_all[item]

    def stay(self, item: int) -> Time:
        return min([self.occupied(item, m) for m in self.plant.operations[item].durations])

    def task(self, item: int, machine: int, tail: Time) -> Task:
        head = self.plant.machines[machine].calendar.open_before(self.arrivals[item])
        return Task(head, self.occupied(item, machine), tail)

    @property
    def arrivals(self) -> list[Time]:
        return self._forward[0]

    @property
    def ends(self) -> list[Time]:
        return self._forward[1]

    @cached_property
    def tails(self) -> list[Time]:
        """From each operation's end to the end of all that waits for it."""
        operations, tails = self.plant.operations, [0] * len(self.plant.operations)
        for item in reversed(self.plant.flow):
            for before in operations[item].predecessors:
                tails[before] = max(tails[before], tails[item] + self.stay(item))
        return tails

    @cached_property
    def _forward(self) -> tuple[list[Time], list[Time]]:
        plant, finish = self.plant, [machine.calendar.finish for machine in self.plant.machines]
        arrivals, ends = [0] * len(plant.operations), [0] * len(plant.operations)
        turns, frees = self._behind_frozen()
        for item in plant.flow:
            operation, arrival = plant.operations[item], plant.release_of(item)
            for before in operation.predecessors:
                arrival = max(arrival, ends[before])
            arrivals[item] = arrival
            ends[item] = min(
                [
                    finish[m](max(arrival, turns.get(item, frees[m])), self.occupied(item, m))
                    for m in operation.durations
                ]
            )
        return arrivals, ends

    def _behind_frozen(self) -> tuple[dict[int, Time], list[Time]]:
        """How soon each frozen operation can have its machine, and each list can end."""
        turns, frees = {}, []
        for index, machine in enumerate(self.plant.machines):
            free = 0
            for work in machine.in_hand:
                if is_pm(work.item):
                    free = machine.calendar.finish(0, work.left)
            for item in machine.frozen if machine.holds == 1 else ():
                if not is_pm(item):
                    turns[item] = free
                    work_time = self.plant.operations[item].durations[index]
                    free = machine.calendar.finish(
                        free, work_time + self.setups[index].at_all[item]
                    )
            frees.append(free)
        return turns, frees
