"""Solves CP-SAT's model, again and again as plans are ruled out. Values are the real plant's."""

import math
from fractions import Fraction
from typing import NamedTuple

from ortools.sat.python import cp_model as cp

from pmdsl.optimize.proof.causes import Cause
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
    def __init__(
        self, hours: OpenHours, known: Sequences, value: Fraction, seed: int, work: float | None
    ) -> None:
        self._hours, self._seed = hours, seed
        self._work = math.inf if work is None else work
        self._rules = CpModel(hours)
        self._objective = CpObjective(self._rules, hours, hours.to_open(value))
        self._rules.hint(make_plan(hours.plant, "known", known))

    def solve(self, seconds: float) -> Answer:
        solver = cp.CpSolver()
        solver.parameters.max_time_in_seconds = seconds
        solver.parameters.max_deterministic_time = max(0, self._work)
        solver.parameters.num_workers = 1
        solver.parameters.random_seed = self._seed % 2**31
        solver.parameters.catch_sigint_signal = False
        solver.parameters.linearization_level = int(self._hours.objective is Objective.SETUP) * 2
        status = solver.solve(self._rules.model)
        self._work -= solver.response_proto.deterministic_time
        if status == cp.MODEL_INVALID:
            raise RuntimeError("CP-SAT calls the model invalid")
        if status == cp.INFEASIBLE:
            return Answer(None, None, True)
        sequences = self._rules.sequences(solver) if status in (cp.OPTIMAL, cp.FEASIBLE) else None
        bound = self._hours.to_real(self._objective.bound(solver))
        return Answer(bound, sequences, status == cp.OPTIMAL)

    def go_on(self, cause: Cause, cutoff: Fraction) -> None:
        """From now on, only plans without this cause that may cost `cutoff` or less."""
        self._rules.rule_out(cause)
        self._objective.limit(self._hours.to_open(cutoff))
        self._rules.model.clear_hints()  # type: ignore[no-untyped-call]
