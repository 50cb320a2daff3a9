"""The paper's plant, against values that were found by enumerating its sequences."""

import pytest

import pmdsl
from pmdsl.base.budget import Budget
from pmdsl.correction.assignment import assign
from pmdsl.correction.cycles import Sequencer
from pmdsl.correction.method import run_pass
from pmdsl.correction.shares import Shares
from pmdsl.jobs.results import result_of
from pmdsl.solvers.backend import Backend
from pmdsl.solvers.pool import SolverPool
from tests.support import TOOLSHOP, labels, plant_of, solved

PLANT = pmdsl.load(TOOLSHOP)
SEQUENCES = {
    "initial": "n1 n4 n6 n3 pm n2 n5 | n6 n1 pm n3 | n3 n4 n2 n1 n6 pm n5 | n2 n1 n6 pm n4 n5"
    " | n2 n1",
    "corrected": "n6 n3 n4 n1 pm n2 n5 | n6 n1 pm n3 | n2 n1 n4 n3 n6 pm n5"
    " | n2 n1 n6 pm n5 n4 | n2 n1",
}
# By order, then along its route.
FACTORS = """0.731 0.749 0.828 1.123 0.874  2.295 2.361 1.574 1.224  1.869 1.869 1.853
             1.046 1.046 0.884  2.129 2.129 2.133  1.497 1.312 0.845 1.924"""
TABLE_14 = """0.79 0.79 0.69 1.13 0.8  2 1.97 1.37 1.37  1.8 1.84 1.39
              1 1 0.85  1.94 1.94 1.92  1.48 1.48 1.68 1.78"""


@pytest.fixture(scope="module")
def outcome():
    return solved(PLANT)


@pytest.mark.parametrize("name", SEQUENCES)
def test_sequences(outcome, name):
    assert " | ".join(labels(PLANT, outcome.plans[name].sequences).values()) == SEQUENCES[name]


def test_first_cycles(outcome):
    cycles = result_of(outcome).plans["initial"].cycles
    firsts = [(cycle.objective, cycle.slack) for cycle in cycles if cycle.cycle == 1]
    assert firsts == [(57.4, 2.4), (91, 8.7), (55.5, 0.9), (53.85, 2.1), (2.2, 3)]
    assert {(cycle.status, cycle.solver) for cycle in cycles} == {("optimal", "glpk")}


def test_weights_and_factors(outcome):
    assert [round(float(w), 4) for w in PLANT.weights] == [0.0828, 0.0937, 0.4838, 0.3178, 0.0219]
    assert [f"{factor.combined:.3f}" for factor in outcome.method.factors] == FACTORS.split()


@pytest.mark.parametrize(
    ("name", "downtimes", "totals"),
    [
        ("initial", [7, 66.9, 166.5, 366.45, 413.65], (1020.5, 212.93, 21.7, 675.35)),
        ("corrected", [7.3, 47.4, 89.4, 365, 202.55], (711.65, 168.74, 22.75, 673.9)),
        ("published", [7.3, 47.4, 113.7, 389.3, 326.6], (884.3, 190.94, 22.35, 698.2)),
    ],
)
def test_metrics(outcome, name, downtimes, totals):
    plan = result_of(outcome).plans[name]
    own = plan.metrics
    assert [machine.downtime for machine in plan.machines.values()] == downtimes
    assert (own.downtime, round(own.weighted_downtime, 2), own.setup, own.makespan) == totals


def test_the_papers_factors_give_its_plan():
    assigned = assign(PLANT)
    shares = Shares(PLANT, assigned, 30, 1)
    sequencer = Sequencer(PLANT, SolverPool(Backend(), 0), shares, Budget.of(600), lambda: None)
    done = run_pass(sequencer, "corrected", assigned, list(map(float, TABLE_14.split())))
    assert done.plan.sequences == PLANT.plans["published"]


def test_exponents_of_zero_turn_the_correction_off():
    off = "correction priority 0 technology 0 start 0"
    outcome = solved(
        plant_of(TOOLSHOP.read_text(encoding="utf-8").replace("minimize downtime", off))
    )
    assert outcome.plans["corrected"].sequences == outcome.plans["initial"].sequences
