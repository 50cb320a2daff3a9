"""The best plan and the best bound so far, shared by all threads."""

import threading
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from pmdsl.plant import Sequences
from pmdsl.schedule.core.scoring import Score, differ, is_better

LOCAL_SEARCH = "local search"
CP_SAT = "cp-sat"


class Found(NamedTuple):
    score: Score
    finder: str
    sequences: Callable[[], Sequences]  # most plans are beaten before anyone asks for them


class Incumbent:
    def __init__(self, first: Found, bound: Fraction) -> None:
        self.best = first
        self._bounds = [bound]
        self._lock = threading.Lock()

    def offer(self, found: Found) -> None:
        with self._lock:
            if is_better(found.score, self.best.score):
                self.best = found

    def add_bound(self, bound: Fraction) -> None:
        self._bounds.append(bound)

    def bound_below(self, value: Fraction) -> Fraction:
        """The best bound that a plan of this value does not contradict."""
        return max((bound for bound in self._bounds if bound <= value), default=Fraction())

    @property
    def bound(self) -> Fraction:
        cost = self.best.score.cost
        return self.bound_below(Fraction(cost * (1 + 1e-12) + 1e-3))

    @property
    def is_settled(self) -> bool:
        """Enough to stop on. Whether the plan is optimal is decided on exact values."""
        return not differ(float(self.bound), self.best.score.cost)
