"""What each operation takes at least, and when it could run if it never had to queue."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from pmdsl.base.units import Time
from pmdsl.plant import Plant


class Task(NamedTuple):
    head: Time  # in the machine's open time
    work: Time
    tail: Time


class Unhindered:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        # By machine: the operations that no other can do.
        self.fixed = [
            [item for item in items if len(plant.operations[item].durations) == 1]
            for items in plant.candidates
        ]
        # By machine and operation: the least setup from any other kind, and from anything at all.
        self.entries: list[dict[int, Time]] = []
        self.least_setups: list[dict[int, Time]] = []
        for machine in range(len(plant.machines)):
            self._add_least_setups(machine)

    def _add_least_setups(self, machine: int) -> None:
        table, items = self.plant.setup_tables[machine], self.plant.candidates[machine]
        # The last line stands for several kinds, so it may lead to itself.
        others = np.where(np.diag(np.arange(len(table.matrix), 0, -1) > 1), 2**62, table.matrix)
        reached = others[np.unique(table.line)].min(axis=0, initial=2**62)
        entries = np.minimum(table.from_last, reached[table.line])
        if self.plant.machines[machine].maintenance:
            entries = np.minimum(entries, table.from_start)
        has_peer = np.bincount(table.kind)[table.kind] > 1
        least = np.where(has_peer, np.minimum(entries, table.within), entries)
        self.entries.append(dict(zip(items, entries.tolist(), strict=True)))
        self.least_setups.append(dict(zip(items, least.tolist(), strict=True)))

    def occupied(self, item: int, machine: int) -> Time:
        """The least time that the batch spends at the machine."""
        setup = 0 if self.plant.setups_ahead else self.least_setups[machine][item]
        return setup + self.plant.operations[item].durations[machine]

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
                tails[before] = max(tails[before], tails[item] + self._stay(item))
        return tails

    @cached_property
    def tails_in_order(self) -> list[Time]:
        """From each operation's end to the end of its own order."""
        operations, tails = self.plant.operations, [0] * len(self.plant.operations)
        for item in reversed(self.plant.flow):
            for before in operations[item].predecessors:
                if operations[before].order == operations[item].order:
                    tails[before] = max(tails[before], tails[item] + self._stay(item))
        return tails

    def _stay(self, item: int) -> Time:
        return min([self.occupied(item, m) for m in self.plant.operations[item].durations])

    @cached_property
    def _forward(self) -> tuple[list[Time], list[Time]]:
        plant, finish = self.plant, [machine.calendar.finish for machine in self.plant.machines]
        arrivals, ends = [0] * len(plant.operations), [0] * len(plant.operations)
        for item in plant.flow:
            operation = plant.operations[item]
            arrival = plant.orders[operation.order].release
            for before in operation.predecessors:
                arrival = max(arrival, ends[before])
            arrivals[item] = arrival
            ends[item] = min(
                [finish[m](arrival, self.occupied(item, m)) for m in operation.durations]
            )
        return arrivals, ends
