"""CP-SAT under the shop floor's rules."""

import re

import pytest

import pmdsl
from pmdsl.base.budget import Budget
from pmdsl.base.units import HOUR
from pmdsl.optimize.proof.cp_sat import ProofSettings, proof_share, prove
from pmdsl.optimize.proof.grid import MOST_COST, MOST_TICKS
from pmdsl.plant import Feature, Objective
from pmdsl.schedule.dispatching import dispatch
from pmdsl.schedule.plan import make_plan
from tests.optimize.proof.test_floor_bounds import EDGES
from tests.support import ROOT, plant_of
from tests.support.brute_force_floors import floor_plant, solved_by_force
from tests.support.random_plants import EVERY_RULE, random_plant

CASES = [
    path
    for kind in ("people", "pm", "route", "work")
    for path in sorted((ROOT / "tests" / "cases").glob(f"{kind}-*.pms"))
]


def first_come(plant):
    return make_plan(plant, "known", dispatch(plant, "first come", Budget.of(60)))


def proven(in_worker, plant, objective, work=None):
    known = first_come(plant)
    proof = in_worker(prove, plant, objective, known.activities, ProofSettings(60, 0, work))
    plan = make_plan(plant, "found", proof.sequences, proof.like) if proof.sequences else known
    return proof, plan.metrics


def assert_proven(in_worker, force, objective):
    proof, found = proven(in_worker, force.plant, objective)
    assert proof.firm_bound == found.firm_tardiness == force.least_firm
    assert proof.bound == found.value(objective) == force.optimum(objective, force.least_firm)


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_every_known_answer_is_proven(in_worker, path):
    name, hours = re.findall(r"expect optimize (\w+): \w+ (\S+)", path.read_text())[0]
    plant, objective = pmdsl.load(path), Objective(name)
    proof, found = proven(in_worker, plant, objective)
    assert proof_share(plant, objective) > 0
    assert proof.bound == found.value(objective) == float(hours) * HOUR
    assert proof.firm_bound == found.firm_tardiness


@pytest.mark.parametrize("seed", range(30))
def test_mixed_rules_against_brute_force(in_worker, seed):
    for objective in list(Objective)[seed % 2 :: 2]:
        assert_proven(in_worker, floor_plant(seed, most_plans=80), objective)


@pytest.mark.parametrize("name", EDGES)
def test_the_rules_that_make_a_plan_cheaper(in_worker, name):
    for objective in Objective:
        assert_proven(in_worker, solved_by_force(EDGES[name]), objective)


@pytest.mark.parametrize("seed", range(10))
def test_long_decimals_give_a_valid_and_close_bound(in_worker, seed):
    force, objective = floor_plant(seed, most_plans=80, decimals=True), list(Objective)[seed % 5]
    proof, found = proven(in_worker, force.plant, objective)
    assert 0 <= force.least_firm - proof.firm_bound < HOUR / 100
    assert 0 <= force.optimum(objective, found.firm_tardiness) - proof.bound < HOUR / 100


def test_a_setter_waits_for_the_order_that_matters(in_worker):
    """By sequences alone, the setter would begin on the machine that is ready first."""
    plant = plant_of(
        """resource setter
        machine m { setups need setter \n setup start -> * 5 }
        machine n { setups need setter \n setup start -> * 1 }
        product a { route m 1 } \n product b { route n 9 \n release 1 }"""
    )
    proof, found = proven(in_worker, plant, Objective.MAKESPAN)
    assert proof.bound == found.makespan == 11 * HOUR
    assert make_plan(plant, "no turns", proof.sequences).metrics.makespan == 15 * HOUR


def test_neighbourhoods_improve_a_plan_that_cannot_be_proven_in_the_time(in_worker):
    machines = "".join(f"machine m{m} {{ work needs hands }}\n" for m in range(6))
    routes = (
        " -> ".join(
            f"m{(j + step * (1, 5)[j % 2]) % 6} {(j + 3) * (step + 5) % 23 + 1}"
            for step in range(6)
        )
        for j in range(8)
    )
    products = "".join(f"product p{j} {{ route {route} }}\n" for j, route in enumerate(routes))
    plant = plant_of(f"resource hands {{ count 4 }}\n{machines}{products}")
    runs = [proven(in_worker, plant, Objective.MAKESPAN, work=0.02) for _ in range(2)]
    proof, found = runs[0]
    assert 0 < proof.bound < found.makespan < first_come(plant).metrics.makespan
    assert runs[1] == runs[0]


def is_a_solution(plant, objective, rule):
    """Whether the model admits the rule's plan, at no more than its real cost."""
    from ortools.sat.python import cp_model as cp

    from pmdsl.optimize.proof.parts.costs import add_cost
    from pmdsl.optimize.proof.parts.drafts import hint
    from pmdsl.optimize.proof.parts.model import PartsModel

    plan = make_plan(plant, rule, dispatch(plant, rule, Budget.of(60)))
    rules = PartsModel(plant, plan, no_longer=objective is Objective.MAKESPAN)
    add_cost(rules, Objective.TARDINESS, plan.metrics.firm_tardiness, only_firm=True)
    add_cost(rules, objective, plan.metrics.value(objective))
    hint(rules, plan)
    solver = cp.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.num_workers = 1
    return solver.solve(rules.model) == cp.OPTIMAL


@pytest.mark.parametrize("seed", range(15))
def test_plans_too_large_for_brute_force_are_solutions(in_worker, seed):
    plant = random_plant(seed, rules=EVERY_RULE, orders=4, steps=2, decimals=seed % 3 == 0)
    assert in_worker(is_a_solution, plant, list(Objective)[seed % 5], "first come")


def largest_number(plant, objective):
    from pmdsl.optimize.proof.parts.costs import add_cost
    from pmdsl.optimize.proof.parts.model import PartsModel

    known = first_come(plant)
    rules = PartsModel(plant, known, no_longer=False)
    add_cost(rules, objective, known.metrics.value(objective))
    numbers = map(int, re.findall(r"\d+", str(rules.model.proto)))
    return max(number for number in numbers if number < 2**63 - 1)  # which stands for no limit


@pytest.mark.parametrize("objective", Objective)
def test_the_model_holds_no_large_number(in_worker, objective):
    for seed in range(3):
        rules = EVERY_RULE - {Feature.LOTS}
        plant = random_plant(seed, rules=rules, orders=3, decimals=True, extremes=seed % 2)
        assert in_worker(largest_number, plant, objective) <= max(MOST_COST, 2 * MOST_TICKS)
