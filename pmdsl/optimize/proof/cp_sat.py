"""CP-SAT on the whole plant: it proves optima, lifts the bound, and sometimes finds better plans.

Its models may round times and leave out closed hours, so they can underrate a plan. Each plan that
it offers is therefore timed exactly. Where sequences alone decide a plan, the cause of its real
cost is then ruled out, and when the model has nothing cheaper left, the best plan is optimal.

Runs in a worker. OR-Tools does not always live in one process with other solvers.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from pmdsl.base.budget import Budget
from pmdsl.codegen.plant_model import link_count
from pmdsl.optimize.proof.bounds import firm_bound
from pmdsl.optimize.proof.causes import cause_of_cost, overrun
from pmdsl.optimize.proof.open_hours import OpenHours, shared_calendar
from pmdsl.plant import Feature, Objective, Plant, Sequences
from pmdsl.schedule.activity import Activity
from pmdsl.schedule.deadlock import DeadlockError
from pmdsl.schedule.metrics import measure
from pmdsl.schedule.plan import Draft, Plan, make_plan
from pmdsl.schedule.timing import sequences_of

# The rules that the model of links knows.
_BY_LINKS = frozenset({Feature.LOTS, Feature.ASSEMBLIES, Feature.STEP_SETUPS})
_LINKS_PER_OPERATION = 8
_SHARES = ((60, 0.8), (160, 0.4), (500, 0.1))
_SHARES_FOR_TARDINESS = ((60, 0.8), (110, 0.3), (250, 0.05))
# Ruling out plan after plan closes any gap on so few operations, and else only one from rounding.
_FEW_OPERATIONS = 10
_ROUNDING_GAP = Fraction(1, 1000)
_MOST_ROUNDS = 300


class Proof(NamedTuple):
    bound: Fraction  # among plans no worse for the firm orders than the best one here
    sequences: Sequences | None
    like: Sequence[Activity] = ()  # for `make_plan`
    firm_bound: Fraction = Fraction()


class ProofSettings(NamedTuple):
    seconds: float
    seed: int
    work: float | None = None  # in CP-SAT's deterministic seconds, for a run that must repeat


def prove(
    plant: Plant, objective: Objective, known: Sequence[Activity], settings: ProofSettings
) -> Proof:
    """Lower bounds, and the best plan that CP-SAT met unless the one that is known is better."""
    best = Plan("known", sequences_of(plant, known), tuple(known), measure(plant, known))
    by_model = _prove_by_links if plant.features <= _BY_LINKS else _prove_by_parts
    return by_model(plant, objective, best, settings)


def _prove_by_parts(
    plant: Plant, objective: Objective, best: Plan, settings: ProofSettings
) -> Proof:
    from pmdsl.optimize.proof.cp_engine import Engine
    from pmdsl.optimize.proof.parts.solver import solve_parts

    budget, engine = Budget.of(settings.seconds), Engine(settings.seed, settings.work)
    bounds: dict[Objective | None, Fraction] = {None: firm_bound(plant)}
    found: Draft | None = None
    for aim in (None, objective)[bounds[None] == best.metrics.firm_tardiness :]:
        bound, draft = solve_parts(plant, aim, best, engine, budget)
        bounds[aim] = max(bound, bounds.get(aim, bound))
        # Operations of no length on machines that hold several may come out in a circle.
        with suppress(DeadlockError):
            plan = make_plan(plant, "found", *draft) if draft else None
            if plan and _levels(plan, objective) <= _levels(best, objective):
                best, found = plan, draft
    firm, value = _levels(best, objective)
    sequences, like = found or (None, ())
    bound, least_firm = bounds[objective], bounds[None]
    return Proof(bound * (bound <= value), sequences, like, least_firm * (least_firm <= firm))


def _levels(plan: Plan, objective: Objective) -> tuple[Fraction, Fraction]:
    return plan.metrics.firm_tardiness, plan.metrics.value(objective)


def _prove_by_links(
    plant: Plant, objective: Objective, best: Plan, settings: ProofSettings
) -> Proof:
    from pmdsl.optimize.proof.cp_engine import Engine
    from pmdsl.optimize.proof.cp_solver import CpSolver

    budget = Budget.of(settings.seconds)
    value, bound, found = best.metrics.value(objective), Fraction(), None
    hours = OpenHours(plant, objective, best.metrics.makespan)
    solver = CpSolver(hours, best.sequences, value, Engine(settings.seed, settings.work))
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
