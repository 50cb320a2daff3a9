"""CP-SAT on the whole plant: it proves optima, lifts the bound, and sometimes finds better plans.

Its model may round times and leave out calendars, so it can underrate a plan. Each plan that it
offers is therefore timed exactly, and the cause of its real cost is ruled out. When the model has
nothing cheaper than the best plan left, that plan is optimal.

Runs in a worker. OR-Tools does not always live in one process with other solvers.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from pmdsl.base.budget import Budget
from pmdsl.codegen.plant_model import link_count
from pmdsl.optimize.proof.causes import cause_of_cost, overrun
from pmdsl.optimize.proof.open_hours import OpenHours, shared_calendar
from pmdsl.plant import Objective, Plant, Sequences
from pmdsl.schedule.plan import make_plan

_LINKS_PER_OPERATION = 8
_SHARES = ((60, 0.8), (160, 0.4), (500, 0.1))
_SHARES_FOR_TARDINESS = ((60, 0.8), (110, 0.3), (250, 0.05))
# Ruling out plan after plan closes any gap on so few operations, and else only one from rounding.
_FEW_OPERATIONS = 10
_ROUNDING_GAP = Fraction(1, 1000)
_MOST_ROUNDS = 300


class Proof(NamedTuple):
    bound: Fraction
    sequences: Sequences | None


class ProofSettings(NamedTuple):
    seconds: float
    seed: int
    work: float | None = None  # in CP-SAT's deterministic seconds, for a run that must repeat


def prove(plant: Plant, objective: Objective, known: Sequences, settings: ProofSettings) -> Proof:
    """A lower bound, and the best plan that CP-SAT met unless `known` is better."""
    from pmdsl.optimize.proof.cp_solver import CpSolver

    budget = Budget.of(settings.seconds)
    best = make_plan(plant, "known", known)
    value, bound, found = best.metrics.value(objective), Fraction(), None
    hours = OpenHours(plant, objective, best.metrics.makespan)
    solver = CpSolver(hours, known, value, settings.seed, settings.work)
    for is_first in [True] + [False] * _MOST_ROUNDS:
        answer = solver.solve(budget.left)
        if answer.bound is None:
            # At first the known plan is a solution, so only a faulty solver finds none.
            return Proof(Fraction() if is_first else value, found)
        cause = answer.sequences and overrun(plant, answer.sequences)
        if answer.sequences and not cause:
            plan = make_plan(plant, "found", answer.sequences)
            cause = cause_of_cost(plant, objective, plan)
            if plan.metrics.value(objective) <= value:
                value, found = plan.metrics.value(objective), plan.sequences
        bound = max(bound, answer.bound)
        if bound > value:
            return Proof(Fraction(), found)
        is_hopeful = (
            len(plant.operations) <= _FEW_OPERATIONS or value - bound <= value * _ROUNDING_GAP
        )
        if bound == value or not (cause and answer.is_complete and is_hopeful):
            break
        solver.go_on(cause, value - _least_gain(plant, objective))
    return Proof(bound, found)


def proof_share(plant: Plant, objective: Objective) -> float:
    """The share of one worker's time that CP-SAT is worth on a plant of this size."""
    downtime = objective in (Objective.DOWNTIME, Objective.WEIGHTED_DOWNTIME)
    # With several calendars the model cannot count waiting, which is most of the downtime.
    if downtime and shared_calendar(plant) is None and len(plant.operations) > _FEW_OPERATIONS:
        return 0.0
    size = max(link_count(plant) / _LINKS_PER_OPERATION, sum(map(len, plant.candidates)))
    shares = _SHARES_FOR_TARDINESS if objective is Objective.TARDINESS else _SHARES
    return next((share for largest, share in shares if size <= largest), 0.0)


def _least_gain(plant: Plant, objective: Objective) -> Fraction:
    """Two plans' values are equal, or at least this far apart."""
    weights = {
        Objective.TARDINESS: [order.weight for order in plant.orders],
        Objective.WEIGHTED_DOWNTIME: list(plant.weights),
    }.get(objective, [])
    return Fraction(1, math.lcm(*(weight.denominator for weight in weights)))
