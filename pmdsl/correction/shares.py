"""Shares the time limit among the cycles of both passes."""

import threading
from collections.abc import Sequence

from pmdsl.base.budget import Budget
from pmdsl.plant import Plant

# Most cycles need far less than an even share, so each may take this many.
_OVERDRAFT = 4
_WIDEST_BEAM = 400
_BEAM_CELLS_PER_SECOND = 4e6


class Shares:
    """A cycle's claim is the number of operations that it chooses from."""

    def __init__(
        self, plant: Plant, assigned: Sequence[Sequence[int]], seconds: float, workers: int
    ) -> None:
        self._workers = workers
        self._lock = threading.Lock()
        self._claims: list[float] = []
        for index, (machine, items) in enumerate(zip(plant.machines, assigned, strict=True)):
            load = sum(plant.operations[item].durations[index] for item in items)
            cycles = 1 + load // machine.maintenance.interval if machine.maintenance else 1
            self._claims.append(len(items) * (cycles + 1) / 2)
        self._sizes = [len(items) for items in assigned]
        self._outstanding = 2 * sum(self._claims)
        # From the limit and not from the clock, so that the same command gives the same models.
        cells = max(1, sum(size**2 for size in self._sizes))
        self.beam_width = max(1, min(_WIDEST_BEAM, int(seconds * _BEAM_CELLS_PER_SECOND / cells)))

    def seconds(self, operations: int, budget: Budget) -> float:
        with self._lock:
            even = self._workers * operations / max(self._outstanding, operations)
        return budget.left * min(0.5, _OVERDRAFT * even)

    def settle(self, machine: int, before: int, after: int) -> None:
        """A cycle took the machine from `before` remaining operations to `after`."""
        with self._lock:
            done = (before**2 - after**2) / self._sizes[machine] ** 2
            self._outstanding -= self._claims[machine] * done
