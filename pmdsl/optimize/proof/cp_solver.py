"""Solves CP-SAT's model, again and again as plans are ruled out. Values are the real plant's."""

from fractions import Fraction
from typing import NamedTuple

from pmdsl.base.budget import Budget
from pmdsl.optimize.proof.causes import Cause
from pmdsl.optimize.proof.cp_engine import Engine
from pmdsl.optimize.proof.cp_model import CpModel
from pmdsl.optimize.proof.cp_objective import CpObjective
from pmdsl.optimize.proof.open_hours import OpenHours
from pmdsl.plant import Objective, Sequences
from pmdsl.schedule.plan import make_plan


class Answer(NamedTuple):
    bound: Fraction | None  # on the plans that remain; None if none does
    sequences: Sequences | None
    is_complete: bool  # no limit cut the search short


class CpSolver:
    def __init__(self, hours: OpenHours, known: Sequences, value: Fraction, engine: Engine) -> None:
        self._hours, self._engine = hours, engine
        self._rules = CpModel(hours)
        self._cost = CpObjective(self._rules, hours, hours.to_open(value)).cost
        self._rules.hint(make_plan(hours.plant, "known", known))

    def solve(self, budget: Budget) -> Answer:
        is_tour = self._hours.objective is Objective.SETUP
        bound, solution, is_complete = self._engine.solve(
            self._rules.model, budget, is_tour=is_tour
        )
        if bound is None:
            return Answer(None, None, True)
        sequences = self._rules.sequences(solution) if solution else None
        return Answer(self._hours.to_real(self._cost.bound(bound)), sequences, is_complete)

    def go_on(self, cause: Cause, cutoff: Fraction) -> None:
        """From now on, only plans without this cause that may cost `cutoff` or less."""
        self._rules.rule_out(cause)
        self._cost.limit(self._hours.to_open(cutoff))
        self._rules.model.clear_hints()  # type: ignore[no-untyped-call]
