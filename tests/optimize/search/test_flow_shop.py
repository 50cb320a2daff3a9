"""The search for flow shops, against the reference timing and brute force."""

from itertools import permutations
from random import Random

import numpy as np
import pytest

from pmdsl.optimize.kernels.flow_shop import insertion
from pmdsl.optimize.kernels.flow_shop.records import Walk
from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.search.flow_shop import FlowShop
from pmdsl.plant import Objective
from pmdsl.schedule.core.tables import NEVER
from tests.support import plant_of
from tests.support.sequence_plants import (
    as_python,
    in_sequence,
    reports_of,
    sequence_plant,
    value_of,
)

MAKESPAN = Objective.MAKESPAN


def makespan_of(plant, orders):
    return value_of(plant, MAKESPAN, in_sequence(plant, orders))


@pytest.mark.parametrize("seed", range(25))
def test_every_place_is_priced_as_by_a_recount(seed, monkeypatch):
    plant, random = sequence_plant(seed, 6, stages=2 + seed % 3), Random(seed)
    monkeypatch.setattr(insertion, "below", lambda _, limit: random.randrange(limit))
    flow = as_python(FlowShop(plant, MAKESPAN, np.random.default_rng(0)).flow)
    (walk,) = as_python(table(Walk, 1))
    flow.sequence[:] = [6, *range(6), 7]
    walk.length, walk.good_heads, walk.good_tails = 8, 1, 7
    for _ in range(5):
        order = insertion.take_out(flow, walk, random.randint(1, 6))
        others = flow.sequence[1:6]
        recounts = [makespan_of(plant, [*others[:n], order, *others[n:]]) for n in range(6)]
        insertion.update_heads(flow, walk)
        insertion.update_tails(flow, walk)
        assert [insertion.makespan_with(flow, order, n + 1, NEVER) for n in range(6)] == recounts
        insertion.put_back(flow, walk, None, order, NEVER)
        assert walk.makespan == makespan_of(plant, flow.sequence[1:7]) == min(recounts)


@pytest.mark.parametrize("seed", range(20))
def test_tiny_plants_reach_the_best_common_sequence(seed):
    orders = 2 + seed % 4
    plant = sequence_plant(seed, orders, stages=2 + seed % 3)
    reports, _ = reports_of(FlowShop, plant, MAKESPAN, 5000)
    optimum = min(makespan_of(plant, turn) for turn in permutations(range(orders)))
    assert value_of(plant, MAKESPAN, reports[-1][1]) == optimum


def test_reports_are_true_and_repeat():
    plant = sequence_plant(3, 40, stages=6)
    reports, done = reports_of(FlowShop, plant, MAKESPAN, 60_000)
    costs = [cost for cost, _ in reports]
    assert done == 60_000
    assert costs == sorted(set(costs), reverse=True)
    assert costs == [float(value_of(plant, MAKESPAN, sequences)) for _, sequences in reports]
    assert reports == reports_of(FlowShop, plant, MAKESPAN, 60_000)[0]
    assert reports != reports_of(FlowShop, plant, MAKESPAN, 60_000, seed=1)[0]


def test_it_stops_at_a_proven_optimum():
    plant = sequence_plant(3, 20, stages=3)
    reports, done = reports_of(FlowShop, plant, MAKESPAN, 10**9, is_optimal=True)
    assert len(reports) == 1
    assert done <= 5000


@pytest.mark.parametrize(
    ("machine", "first", "second", "suits"),
    [
        ("", "n 1 -> m 2", "n 3 -> m 1", True),
        ("maintenance every 9 takes 1", "n 1 -> m 2", "n 3 -> m 1", False),
        ("down 1 to 2", "n 1 -> m 2", "n 3 -> m 1", False),
        ("", "n 1 -> m 2", "m 3 -> n 1", False),
        ("", "n 1 -> m 2", "n 3", False),
        ("", "n 1", "n 3", False),
        ("", "n 1 -> m 2 -> n 1", "n 3 -> m 1 -> n 1", False),
        ("", "(n 1 | m 1) -> m 2", "(n 1 | m 1) -> m 1", False),
    ],
)
def test_which_plants_it_suits(machine, first, second, suits):
    plant = plant_of(
        f"machine m {{ {machine} }}\nmachine n {{ }}\n"
        f"product a {{ route {first} }}\nproduct b {{ route {second} }}\n"
    )
    assert FlowShop.suits(plant, MAKESPAN) is suits
    assert not FlowShop.suits(plant, Objective.TARDINESS)
