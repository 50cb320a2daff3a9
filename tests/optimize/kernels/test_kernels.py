"""The kernels against the reference timing, and their predictions against a full recount."""

from random import Random

import numpy as np
import pytest

from pmdsl.base.budget import Budget
from pmdsl.plant import Objective
from pmdsl.schedule.activity import Kind
from pmdsl.schedule.dispatching import dispatch
from pmdsl.schedule.plan import make_plan
from tests.support.random_plants import random_plant

pytestmark = pytest.mark.usefixtures("kernels")


def searcher_for(plant, objective, seed=0):
    from pmdsl.optimize.search.encoding import Encoding
    from pmdsl.optimize.search.working_plan import Searcher

    searcher = Searcher(Encoding(plant, objective), seed)
    searcher.start_from(searcher.encoding.steps(dispatch(plant, "first come", Budget.of(600))))
    searcher.heat[["temperature", "tie_temperature", "wander", "reach"]] = (1e10, 1e10, 0.5, 4)
    return searcher


def assert_as_the_reference(searcher):
    encoding = searcher.encoding
    for standing, steps in ((searcher.standing, searcher.best()), (None, current_steps(searcher))):
        plan = make_plan(encoding.plant, "kernel", encoding.sequences(steps))
        value, makespan, pms = plan.metrics.standing(encoding.objective)
        assert (standing or searcher.current) == (
            pytest.approx(float(value), abs=0.5),
            makespan,
            pms,
        )
    ends = {a.operation: a.end for a in plan.activities if a.kind is Kind.OPERATION}
    assert dict(enumerate(searcher.ends().tolist())) == ends


def current_steps(searcher):
    steps, nodes = searcher.best(), searcher.graph.nodes[searcher.graph.order]
    steps["operation"], steps["choice"], steps["pm"] = nodes["number"], nodes["choice"], nodes["pm"]
    return steps


@pytest.mark.parametrize("objective", Objective)
def test_annealing_keeps_its_books(objective):
    for seed in range(25):
        searcher = searcher_for(random_plant(seed, orders=7), objective, seed)
        for moves in (0, 1, 7, 500):
            searcher.anneal(moves)
            assert_as_the_reference(searcher)
        searcher.drop_pms()
        assert_as_the_reference(searcher)


def test_tabu_search_keeps_its_books():
    for seed in range(25):
        searcher = searcher_for(random_plant(seed, orders=7, calendars=False), Objective.MAKESPAN)
        for steps in (1, 7, 300):
            searcher.tabu(steps, 4)
            assert_as_the_reference(searcher)


def test_estimates_against_a_recount():
    """A swap of neighbours on a critical path: the estimate is the longest path through them."""
    from pmdsl.optimize.kernels.edits import add_visit, begin_edit, estimate, settle
    from pmdsl.optimize.kernels.moves import make_move

    checked = 0
    for seed in range(150):
        searcher = searcher_for(random_plant(seed, orders=7, calendars=False), Objective.MAKESPAN)
        searcher.anneal(50)
        shop, graph = with_attributes(searcher.encoding.shop), with_attributes(searcher.graph)
        first = graph.nodes[Random(seed).randrange(searcher.size)]
        second = graph.nodes[first.next]
        if second.number >= searcher.size or graph.nodes[second.before].end >= first.end:
            continue
        edit = begin_edit(graph, 0, first.previous, second.next)
        add_visit(graph.visits, edit, second)
        add_visit(graph.visits, edit, first)
        settle(shop, graph, edit, False)
        edited = [int(graph.visits[index].operation) for index in range(edit.first, edit.end)]
        if (
            len({searcher.encoding.order_of[item] for item in edited}) < len(edited)
            or len(edited) > 2
        ):
            continue
        predicted = estimate(graph.nodes, graph.visits, edit)
        assert make_move(shop, graph)
        searcher.start_from(current_steps(searcher))
        nodes = graph.nodes[edited]
        assert predicted == (nodes.end - nodes.work + nodes.rest).max() <= searcher.current.makespan
        checked += 1
    assert checked > 10


def with_attributes(record):
    has_fields = [getattr(getattr(field, "dtype", None), "names", None) for field in record]
    views = (f.view(np.recarray) if has else f for f, has in zip(record, has_fields, strict=True))
    return type(record)(*views)


def test_relinked_and_ranked_plans_can_run():
    from pmdsl.optimize.search.head_starts import Ranker
    from pmdsl.optimize.search.pool import member, relinked
    from pmdsl.optimize.search.rounds import Effort, Round

    for seed in range(25):
        searcher, parents = (
            searcher_for(random_plant(seed, orders=7), Objective.TARDINESS, seed),
            [],
        )
        encoding, ranker = searcher.encoding, Ranker(searcher)
        for _ in range(2):
            searcher.start_from(ranker.rebuild(Round(Effort(Budget.of(600), 4000), 4000)))
            assert_as_the_reference(searcher)
            assert searcher.current.cost == pytest.approx(ranker.tried[-1].cost)
            parents.append(member(encoding, searcher.standing, searcher.best(), searcher.ends()))
        child = relinked(encoding, *parents, 3.0, searcher.random)
        place = child["operation"].argsort()
        assert all((np.diff(place[order.operations]) > 0).all() for order in encoding.plant.orders)
        searcher.start_from(child)
        assert_as_the_reference(searcher)
