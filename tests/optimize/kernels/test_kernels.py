"""The kernels against the plain timing, and their predictions against a full recount."""

from random import Random

import pytest

from pmdsl.plant import Objective
from tests.support.kernels import (
    assert_as_the_plain_timing,
    current_steps,
    hot,
    with_attributes,
    working_plan,
)
from tests.support.random_plants import random_plant, with_joins

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("shape", ["any", "joins", "fast path"])
def test_annealing_keeps_its_books(objective, shape):
    from pmdsl.optimize.kernels.annealing import anneal
    from pmdsl.optimize.kernels.needless_pms import drop_pms

    for seed in range(20):
        plant = random_plant(seed, orders=7, calendars=shape != "fast path")
        plan = working_plan(with_joins(plant, seed) if shape == "joins" else plant, objective, seed)
        shop = plan.encoding.shop
        for moves in (0, 1, 7, 500):
            anneal(shop, plan.graph, hot(counts_all=shape == "fast path"), moves)
            assert_as_the_plain_timing(plan)
        plan.load(plan.best())
        cost = plan.score.cost
        anneal(shop, plan.graph, hot(breaks_ties=True), 200)
        assert_as_the_plain_timing(plan)
        plan.load(plan.best())
        drop_pms(shop, plan.graph, 0, plan.size)
        assert_as_the_plain_timing(plan)
        assert plan.score.cost <= cost + 0.5


def test_the_fast_path_keeps_its_books():
    from pmdsl.optimize.kernels.jit import table
    from pmdsl.optimize.kernels.makespan_annealing import anneal_makespan
    from pmdsl.optimize.kernels.tabu import BANS, Tabu, tabu_search

    for seed in range(25):
        plan = working_plan(random_plant(seed, orders=7, calendars=False), Objective.MAKESPAN)
        tabus, bans = table(Tabu, 1), table(int, BANS)
        tabus["tenure"] = 4
        for steps in (1, 7, 300):
            tabu_search(plan.encoding.shop, plan.graph, tabus, bans, steps)
            assert_as_the_plain_timing(plan)
            anneal_makespan(plan.encoding.shop, plan.graph, hot(), steps)
            assert_as_the_plain_timing(plan)


def test_estimates_against_a_recount():
    """A swap of neighbours: the estimate is the longest path through them."""
    from pmdsl.optimize.kernels.graph.edits import add_visit, begin_edit, settle
    from pmdsl.optimize.kernels.graph.heads_tails import estimate
    from pmdsl.optimize.kernels.graph.moves import make_move

    checked = 0
    for seed in range(150):
        plan = working_plan(random_plant(seed, orders=7, calendars=False), Objective.MAKESPAN)
        shop, graph = with_attributes(plan.encoding.shop), with_attributes(plan.graph)
        first = graph.nodes[Random(seed).randrange(plan.size)]
        second = graph.nodes[first.next]
        if second.number >= plan.size or graph.nodes[second.before].end >= first.end:
            continue
        edit = begin_edit(graph, 0, first.previous, second.next)
        add_visit(graph.visits, edit, second)
        add_visit(graph.visits, edit, first)
        settle(shop, graph, edit, False)
        edited = [int(graph.visits[index].number) for index in range(edit.first, edit.end)]
        if len({plan.encoding.order_of[item] for item in edited}) != 2 or len(edited) > 2:
            continue
        predicted = estimate(graph.nodes, graph.visits, edit)
        assert make_move(shop, graph)
        plan.load(current_steps(plan))
        nodes = graph.nodes[edited]
        assert predicted == (nodes.end - nodes.work + nodes.rest).max() <= plan.score.makespan
        checked += 1
    assert checked > 10


def test_steps_load_in_any_order():
    for seed in range(25):
        plan = working_plan(with_joins(random_plant(seed, orders=7), seed), Objective.TARDINESS)
        steps = plan.best()[plan.random.permutation(plan.size)]
        steps["pm"] = plan.random.random(plan.size) < 0.3
        plan.load(steps)
        assert_as_the_plain_timing(plan)


def test_relinked_plans_can_run():
    from pmdsl.optimize.search.pool import member, relinked

    for seed in range(25):
        plant = with_joins(random_plant(seed, orders=7), seed)
        plan, parents = working_plan(plant, Objective.TARDINESS, seed), []
        for _ in range(2):
            score = plan.load(plan.best()[plan.random.permutation(plan.size)])
            parents.append(member(plan.encoding, score, plan.best(), plan.ends()))
        plan.load(relinked(plan.encoding, *parents, 3.0, plan.random))
        assert_as_the_plain_timing(plan)
