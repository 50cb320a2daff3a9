"""Solves for the firm orders' tardiness, or for the objective among plans no worse for them."""

from fractions import Fraction
from typing import NamedTuple

from pmdsl.base.budget import Budget
from pmdsl.optimize.proof.cp_engine import Engine
from pmdsl.optimize.proof.parts.costs import add_cost
from pmdsl.optimize.proof.parts.drafts import Solution, hint
from pmdsl.optimize.proof.parts.model import PartsModel
from pmdsl.plant import Feature, Objective, Plant
from pmdsl.schedule.plan import Draft, Plan

_FIRM_SHARE = 0.6


class Answer(NamedTuple):
    bound: Fraction
    draft: Draft | None


def solve_parts(
    plant: Plant, objective: Objective | None, known: Plan, engine: Engine, budget: Budget
) -> Answer:
    """Without an objective, it minimises the firm orders' tardiness."""
    rules = PartsModel(plant, known, no_longer=objective is Objective.MAKESPAN)
    if objective is None or Feature.FIRM_DATES in plant.features:
        firm = known.metrics.firm_tardiness
        cost, total = add_cost(rules, Objective.TARDINESS, firm, only_firm=True)
    if objective is not None:
        cost, total = add_cost(rules, objective, known.metrics.value(objective))
    rules.model.minimize(total)
    hint(rules, known)
    is_tour, share = objective is Objective.SETUP, 1 if objective else _FIRM_SHARE
    bound, solution, _ = engine.solve(rules.model, budget, is_tour=is_tour, share=share)
    if bound is None:
        # The known plan is a solution, so only a faulty solver finds none.
        return Answer(Fraction(), None)
    return Answer(cost.bound(bound), Solution(rules, solution).draft() if solution else None)
