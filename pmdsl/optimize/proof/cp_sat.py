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
from typing import TYPE_CHECKING, NamedTuple

from pmdsl.base.budget import Budget
from pmdsl.optimize.proof.bounds import firm_bound
from pmdsl.optimize.proof.causes import cause_of_cost, overrun
from pmdsl.optimize.proof.open_hours import OpenHours
from pmdsl.optimize.proof.share import FEW_OPERATIONS, is_worth_improving, proof_share, suits_links
from pmdsl.plant import Objective, Plant, Sequences
from pmdsl.schedule.activity import Activity
from pmdsl.schedule.deadlock import DeadlockError
from pmdsl.schedule.metrics import measure
from pmdsl.schedule.plan import Draft, Plan, make_plan
from pmdsl.schedule.timing import sequences_of

if TYPE_CHECKING:
    from pmdsl.optimize.proof.cp_engine import Engine

__all__ = ["Proof", "ProofSettings", "proof_share", "prove"]

# On more than a few operations, ruling out plans can only close a gap from rounding.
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
    from pmdsl.optimize.proof.cp_engine import Engine

    budget = Budget.of(settings.seconds)
    # With the shop floor's rules, probing takes longer than the search that it saves.
    improves, probes = is_worth_improving(plant), not plant.features
    engine = Engine(settings.seed, settings.work, improves=improves, probes=probes)
    best = Plan("known", sequences_of(plant, known), tuple(known), measure(plant, known))
    by_model = _prove_by_links if suits_links(plant) else _prove_by_parts
    return by_model(plant, objective, best, engine, budget)


def _prove_by_parts(
    plant: Plant, objective: Objective, best: Plan, engine: "Engine", budget: Budget
) -> Proof:
    from pmdsl.optimize.proof.parts.solver import solve_parts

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
    plant: Plant, objective: Objective, best: Plan, engine: "Engine", budget: Budget
) -> Proof:
    from pmdsl.optimize.proof.cp_solver import CpSolver

    value, bound, found = best.metrics.value(objective), Fraction(), None
    hours = OpenHours(plant, objective, best.metrics.makespan)
    solver = CpSolver(hours, best.sequences, value, engine)
    for is_first in [True] + [False] * _MOST_ROUNDS:
        answer = solver.solve(budget)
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
            len(plant.operations) <= FEW_OPERATIONS or value - bound <= value * _ROUNDING_GAP
        )
        if bound == value or not (cause and answer.is_complete and is_hopeful):
            break
        solver.go_on(cause, value - _least_gain(plant, objective))
    return Proof(bound, found)


def _least_gain(plant: Plant, objective: Objective) -> Fraction:
    """Two plans' values are equal, or at least this far apart."""
    weights = {
        Objective.TARDINESS: [order.weight for order in plant.orders],
        Objective.WEIGHTED_DOWNTIME: list(plant.weights),
    }.get(objective, [])
    return Fraction(1, math.lcm(*(weight.denominator for weight in weights)))
