"""The best plan and the best bound so far, shared by all threads."""

import threading
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from pmdsl.plant import Objective, Plant, Sequences
from pmdsl.schedule.core.scoring import Score, differ, is_better
from pmdsl.schedule.lowering import lowered
from pmdsl.schedule.lowering.shop import firmness
from pmdsl.schedule.plan import Draft, Plan

LOCAL_SEARCH = "local search"
CP_SAT = "cp-sat"


class Found(NamedTuple):
    score: Score
    finder: str
    draft: Callable[[], Draft]  # most plans are beaten before anyone asks for them

    @property
    def value(self) -> float:
        return self.score.cost - self.score.firm

    def sequences(self) -> Sequences:
        return self.draft().sequences


class Incumbent:
    def __init__(self, first: Found, bound: Fraction, least_firm: float = 0) -> None:
        self.best = first
        self.least_firm = least_firm  # as in `Score.firm`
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
        best = self.best
        return self.bound_below(Fraction(best.value + best.score.cost * 1e-12 + 1e-3))

    @property
    def is_settled(self) -> bool:
        """Enough to stop on. Whether the plan is optimal is decided on exact values."""
        score = self.best.score
        is_firm_least = not differ(self.least_firm, score.firm)
        return is_firm_least and not differ(float(self.bound) + score.firm, score.cost)


def found_in(plant: Plant, objective: Objective, plan: Plan, finder: str) -> Found:
    value, makespan, pms = plan.metrics.standing(objective)
    shop, firm = lowered(plant), float(plan.metrics.firm_tardiness) * firmness(plant)
    urgency = sum(
        shop.operations[shop.finals[index]].urgency * order.completion
        for index, order in enumerate(plan.metrics.orders)
    )
    score = Score(float(value) + firm, makespan, pms, urgency, firm)
    return Found(score, finder, lambda: Draft(plan.sequences, plan.activities))
