import re
from fractions import Fraction
from pathlib import Path
from unittest.mock import patch

import pytest

import pmdsl
from pmdsl.base.budget import Budget
from pmdsl.base.units import HOUR
from pmdsl.optimize.proof import cp_sat
from pmdsl.optimize.proof.cp_sat import Proof, ProofSettings, prove
from pmdsl.optimize.proof.grid import MOST_COST, MOST_TICKS
from pmdsl.optimize.proof.open_hours import OpenHours, shared_calendar
from pmdsl.plant import Objective
from pmdsl.schedule.dispatching import dispatch
from pmdsl.schedule.plan import make_plan
from tests.support import plant_of
from tests.support.brute_force import hard_plant, optima, tiny_plant
from tests.support.random_plants import random_plant

SETTINGS = ProofSettings(60, 0)


def first_come(plant):
    return make_plan(plant, "known", dispatch(plant, "first come", Budget.of(60)))


def assert_proven(in_worker, plant, objective, optimum):
    proof = in_worker(prove, plant, objective, first_come(plant).activities, SETTINGS)
    plan = make_plan(plant, "found", proof.sequences or first_come(plant).sequences)
    assert proof.bound == plan.metrics.value(objective) == optimum


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("calendars", [False, True])
def test_round_data_against_brute_force(in_worker, objective, calendars):
    for seed in range(8):
        plant, best = tiny_plant(seed, calendars)
        if shared_calendar(plant):
            assert_proven(in_worker, plant, objective, best[objective])
        else:
            assert in_worker(first_bound, plant, objective) <= best[objective]


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("extremes", [False, True])
def test_long_decimals_against_brute_force(in_worker, objective, extremes):
    for seed in range(8):
        plant, best = hard_plant(seed, most_plans=300, decimals=True, extremes=extremes)
        assert_proven(in_worker, plant, objective, best[objective])


@pytest.mark.parametrize("objective", Objective)
def test_operations_that_wait_for_other_orders(in_worker, objective):
    for seed in range(6):
        plant, best = hard_plant(seed, joins=True, most_plans=300, decimals=True, calendars=False)
        assert_proven(in_worker, plant, objective, best[objective])


@pytest.mark.parametrize(
    ("name", "makespan"),
    [
        ("false-optimum", 17.064733075),
        ("bound-above-plan", 19.7),
        ("called-infeasible", 23.265268444),
    ],
)
def test_plants_whose_microseconds_would_mislead_cp_sat(in_worker, name, makespan):
    plant = pmdsl.load(Path(__file__).with_name(f"{name}.pms"))
    optimum = optima(plant)[Objective.MAKESPAN]
    assert optimum / HOUR == pytest.approx(makespan, abs=1e-8)
    assert_proven(in_worker, plant, Objective.MAKESPAN, optimum)


def test_a_meter_that_only_rounding_keeps_inside_its_interval(in_worker):
    plant = plant_of(
        """machine m { maintenance every 10 takes 1 }
        product a { route m 5 } \n product b { route m 5.000000001 }"""
    )
    assert_proven(in_worker, plant, Objective.MAKESPAN, 11 * HOUR + 4)


def largest_number(plant, objective):
    from pmdsl.optimize.proof.cp_engine import Engine
    from pmdsl.optimize.proof.cp_solver import CpSolver

    known = first_come(plant)
    hours = OpenHours(plant, objective, known.metrics.makespan)
    solver = CpSolver(hours, known.sequences, known.metrics.value(objective), Engine(0, None))
    numbers = map(int, re.findall(r"\d+", str(solver._rules.model.proto)))
    return max(number for number in numbers if number < 2**63 - 1)  # which stands for no limit


@pytest.mark.parametrize("objective", Objective)
def test_the_model_holds_no_large_number(in_worker, objective):
    for seed in range(6):
        plant = random_plant(seed, decimals=True, extremes=seed % 2)
        assert in_worker(largest_number, plant, objective) <= max(MOST_COST, 2 * MOST_TICKS)


def proof_from_a_solver_that_says(bound, plant):
    from pmdsl.optimize.proof.cp_solver import Answer, CpSolver

    with patch.object(CpSolver, "solve", return_value=Answer(bound, None, True)):
        return prove(plant, Objective.MAKESPAN, first_come(plant).activities, SETTINGS)


@pytest.mark.parametrize("bound", [None, Fraction(2 * HOUR + 1)])
def test_an_answer_that_the_known_plan_contradicts_is_not_believed(in_worker, bound):
    plant = plant_of("machine m \n product a { route m 2 }")
    assert in_worker(proof_from_a_solver_that_says, bound, plant) == Proof(0, None)


def first_bound(plant, objective):
    with patch.object(cp_sat, "_MOST_ROUNDS", 0):
        return prove(plant, objective, first_come(plant).activities, SETTINGS).bound


@pytest.mark.parametrize("objective", Objective)
def test_the_rounded_model_alone_gives_a_valid_and_close_bound(in_worker, objective):
    for seed in range(8):
        plant, best = hard_plant(seed, most_plans=300, decimals=True, calendars=False)
        assert 0 <= best[objective] - in_worker(first_bound, plant, objective) < HOUR / 100
