"""The search for one machine, against the reference timing and brute force."""

from itertools import permutations
from random import Random

import numpy as np
import pytest

from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.kernels.one_machine import timing
from pmdsl.optimize.kernels.one_machine.records import FOLLOWERS, Exchange
from pmdsl.optimize.search.one_machine import OneMachine
from pmdsl.optimize.search.one_machine_line import line_of
from pmdsl.plant import Objective
from tests.support import plant_of
from tests.support.sequence_plants import (
    as_python,
    in_sequence,
    reports_of,
    sequence_plant,
    value_of,
)


@pytest.mark.parametrize("objective", Objective)
def test_predicted_losses_match_a_recount(objective):
    for seed in range(20):
        plant, random = sequence_plant(seed, 8), Random(seed)
        line = as_python(line_of(plant, objective, *plant.operations[0].durations))
        (move,) = as_python(table(Exchange, 1))
        timing.retime(line, 1)
        old = value_of(plant, objective, in_sequence(plant, range(8)))
        for _ in range(15):
            move.early, move.early_end, move.late_end = sorted(random.sample(range(1, 10), 3))
            move.late = random.randrange(move.early_end, move.late_end)
            least, loss = timing.least_loss(line, move), timing.loss(line, move, np.inf)
            cut_short = timing.loss(line, move, 0)
            timing.exchange(line, move)
            new = value_of(plant, objective, in_sequence(plant, [p.job for p in line.places[1:-1]]))
            noise = 1e-12 * float(old + new)
            assert line.places[-1].cost == pytest.approx(float(new), abs=noise)
            assert loss == pytest.approx(float(new - old), abs=noise)
            assert least <= loss + noise
            assert cut_short == loss or 0 < cut_short <= loss + noise
            if objective is Objective.SETUP and old:
                assert least == pytest.approx(loss, abs=noise)
            old = new


@pytest.mark.parametrize("objective", Objective)
def test_tiny_plants_reach_the_optimum(objective):
    for seed in range(16):
        orders = 2 + seed % 4
        plant = sequence_plant(seed, orders)
        plans = (in_sequence(plant, turn) for turn in permutations(range(orders)))
        reports, _ = reports_of(OneMachine, plant, objective, 5000)
        optimum = min(value_of(plant, objective, plan) for plan in plans)
        assert value_of(plant, objective, reports[-1][1]) == optimum


@pytest.mark.parametrize(("orders", "iterations"), [(25, 520_000), (150, 100_000)])
def test_reports_are_true_and_repeat(orders, iterations):
    """The first size has time for a pool, and the second for one long run."""
    plant = sequence_plant(1, orders)
    reports, done = reports_of(OneMachine, plant, Objective.TARDINESS, iterations)
    costs = [cost for cost, _ in reports]
    assert done == iterations
    assert len(costs) > 1
    assert costs == sorted(set(costs), reverse=True)
    for cost, sequences in reports:
        assert cost == pytest.approx(float(value_of(plant, Objective.TARDINESS, sequences)))
    assert reports == reports_of(OneMachine, plant, Objective.TARDINESS, iterations)[0]
    assert reports != reports_of(OneMachine, plant, Objective.TARDINESS, iterations, seed=1)[0]


def test_it_stops_at_a_proven_optimum():
    plant = sequence_plant(1, 30)
    reports, done = reports_of(OneMachine, plant, Objective.TARDINESS, 10**9, is_optimal=True)
    assert len(reports) == 1
    assert done <= 5000


def test_followers_are_the_nearest_of_the_cheapest_kinds():
    plant = plant_of(
        "machine m {\n setup * -> * 5\n setup a -> c 1\n}\n"
        + "".join(f"product {name} {{ route m 1 }}\n" for name in "abc")
        + "".join(f"order o{n} of {name} {{ due {n} }}\n" for n, name in enumerate("aabcca"))
    )
    followers = line_of(plant, Objective.TARDINESS, 0).followers.reshape(-1, FOLLOWERS)
    assert followers[1, :5].tolist() == [0, 5, 3, 2, 0]


@pytest.mark.parametrize(
    ("machine", "route", "suits"),
    [
        ("", "m 2", True),
        ("maintenance every 9 takes 1", "m 2", False),
        ("down 1 to 2", "m 2", False),
        ("", "m 2 -> m 1", False),
        ("", "(m 2 | n 2)", False),
        ("", "n 2", False),
    ],
)
def test_which_plants_it_suits(machine, route, suits):
    plant = plant_of(
        f"machine m {{ {machine} }}\nmachine n {{ maintenance every 9 takes 1 }}\n"
        f"product a {{ route m 1 }}\nproduct b {{ route {route} }}\n"
    )
    assert OneMachine.suits(plant, Objective.MAKESPAN) is suits
