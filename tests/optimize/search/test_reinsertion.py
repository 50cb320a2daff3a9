import re

import pytest

from pmdsl.plant import Objective
from tests.support import plant_of
from tests.support.kernels import round_of, verified, working_plan
from tests.support.random_plants import random_plant, random_text

pytestmark = pytest.mark.usefixtures("kernels")


def plans(count, orders):
    for seed in range(count):
        text = random_text(seed, orders=orders, machines=4, calendars=False, decimals=seed % 2)
        yield working_plan(plant_of(re.sub("maintenance .*", "", text)), Objective.TARDINESS, seed)


@pytest.mark.parametrize("orders", [1, 7, 20])
def test_the_walk_keeps_its_books(orders):
    from pmdsl.optimize.search.reinsertion import Reinsertion

    for plan in plans(20, orders):
        assert Reinsertion.suits(plan.encoding)
        cost = plan.best_score.cost
        Reinsertion(plan).improve(round_of(300), lambda: None)
        tardiness = verified(plan, plan.best()).metrics.tardiness
        assert plan.best_score.cost == pytest.approx(float(tardiness), abs=0.5)
        assert plan.best_score.cost < cost or orders < 20


def test_it_refuses_what_it_cannot_time():
    from pmdsl.optimize.search.encoding import Encoding
    from pmdsl.optimize.search.reinsertion import Reinsertion

    for plant in map(random_plant, range(30)):
        is_simple = all(m.calendar.always_open and not m.maintenance for m in plant.machines)
        assert Reinsertion.suits(Encoding(plant, Objective.TARDINESS)) == is_simple


def test_the_price_of_a_swap_against_a_recount():
    """It leaves out paths that were not the longest, so it may be too low."""
    from pmdsl.optimize.search.reinsertion import Reinsertion
    from tests.support.swap_prices import price_of_swap

    errors = []
    for plan in plans(40, 7):
        steps, tails, nodes = plan.best(), Reinsertion(plan).tails, plan.graph.nodes
        for first in range(plan.size):
            plan.load(steps)
            second = nodes["next"][first]
            if second >= plan.size or nodes["end"][nodes["before"][second]] >= nodes["end"][first]:
                continue
            predicted = price_of_swap(plan.encoding.shop, plan.graph, tails, first)
            swapped = plan.encoding.sequences(steps)
            other = {first: second, second: first}
            swapped = [tuple(other.get(item, item) for item in items) for items in swapped]
            cost = plan.load(plan.encoding.steps(swapped)).cost
            errors.append((cost - predicted) / (cost + plan.encoding.mean_work))
    assert sum(abs(error) < 1e-4 for error in errors) > 0.8 * len(errors) > 100
    assert sum(error < -1e-4 for error in errors) < 0.02 * len(errors)
