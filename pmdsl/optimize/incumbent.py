"""The best plan and the best bound so far, shared by all threads."""

import threading
from fractions import Fraction
from typing import NamedTuple

from pmdsl.plant import Sequences

LOCAL_SEARCH = "local search"
CP_SAT = "cp-sat"


class Standing(NamedTuple):
    cost: float
    makespan: int
    pms: int

    def beats(self, other: "Standing") -> bool:
        """As the kernels' `is_better`."""
        if abs(self.cost - other.cost) > 0.5 + 1e-12 * other.cost:
            return self.cost < other.cost
        return self[1:] < other[1:]


class Entry(NamedTuple):
    standing: Standing
    sequences: Sequences
    finder: str


class Board:
    def __init__(self, first: Entry, bound: Fraction) -> None:
        self.best, self.bound = first, bound
        self._lock = threading.Lock()

    def offer(self, entry: Entry) -> None:
        with self._lock:
            if entry.standing.beats(self.best.standing):
                self.best = entry

    @property
    def is_settled(self) -> bool:
        """Enough to stop on. Whether the plan is optimal is decided on exact values."""
        return self.best.standing.cost <= float(self.bound) * (1 + 1e-12) + 0.01
