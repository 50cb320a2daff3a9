"""The outlook's slack, and its prices for moves, against a full recount."""

import pytest

from pmdsl.plant import Objective
from pmdsl.schedule.core.tables import NEVER
from tests.support.kernels import (
    assert_as_the_plain_timing,
    current_steps,
    hot,
    with_attributes,
    working_plan,
)
from tests.support.random_plants import random_plant, with_joins

pytestmark = pytest.mark.usefixtures("kernels")


def plans(count):
    for seed in range(count):
        plant = random_plant(seed, orders=7, decimals=True)
        plant = with_joins(plant, seed) if seed % 2 else plant
        yield working_plan(plant, Objective.TARDINESS, seed)


def test_a_batch_may_come_as_late_as_its_outlook_says():
    tried = tight = 0
    for plan in plans(30):
        steps, releases = plan.best(), plan.encoding.operations["release"]
        cost, outlooks = plan.score.cost, plan.graph.outlooks.copy()
        for number, outlook in enumerate(outlooks):
            if outlook["arrival_by"] == NEVER or not outlook["weight"]:
                continue
            release, releases[number] = releases[number], outlook["arrival_by"]
            assert plan.load(steps).cost <= cost + 0.5
            releases[number] += 1000
            tried, tight = tried + 1, tight + (plan.load(steps).cost > cost + 0.5)
            releases[number] = release
    assert tight > 0.95 * tried > 100


def test_the_guess_for_a_swap_follows_the_recount():
    from pmdsl.optimize.kernels.graph.edits import add_visit, begin_edit, settle
    from pmdsl.optimize.kernels.graph.moves import make_move
    from pmdsl.optimize.kernels.graph.outlook import guess_tardiness

    gains = refused_gains = losses = refused_losses = 0
    for plan in plans(40):
        shop, graph = with_attributes(plan.encoding.shop), with_attributes(plan.graph)
        steps = plan.best()
        for number in range(plan.size):
            cost, first = plan.load(steps).cost, graph.nodes[number]
            if not (second := graph.nodes[first.next]).movable:
                continue
            edit = begin_edit(graph, 0, first.previous, second.next)
            add_visit(graph.visits, edit, second)
            add_visit(graph.visits, edit, first)
            settle(shop, graph, edit, False)
            is_refused = guess_tardiness(shop, graph, edit) > 0
            if make_move(shop, graph):
                added = plan.load(current_steps(plan)).cost - cost
                gains, refused_gains = gains + (added < 0), refused_gains + (added < 0 < is_refused)
                losses += added > 0
                refused_losses += added > 0 and is_refused
    assert refused_gains < 0.2 * gains
    assert refused_losses > 0.8 * losses


def test_annealing_on_the_outlook_keeps_its_books():
    from pmdsl.optimize.kernels.annealing import anneal

    for plan in plans(30):
        for moves in (1, 7, 500):
            anneal(plan.encoding.shop, plan.graph, hot(refresh=5, thrift=0.1), moves)
            assert_as_the_plain_timing(plan)
