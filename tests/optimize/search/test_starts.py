"""The starting plans for the makespan."""

from itertools import pairwise
from random import Random

import pytest

from pmdsl.base.units import HOUR
from pmdsl.plant import Objective
from tests.support import plant_of
from tests.support.kernels import round_of, verified, working_plan

pytestmark = pytest.mark.usefixtures("kernels")


def shop_of(routes, machines):
    lines = [f"machine m{machine}" for machine in range(machines)]
    for number, route in enumerate(routes):
        steps = " -> ".join(f"m{machine} {time}" for machine, time in route)
        lines.append(f"product p{number} {{ route {steps} }}")
    return working_plan(plant_of("\n".join(lines)), Objective.MAKESPAN)


def packed(seed, machines, cuts, horizon):
    """Cuts a plan with no idle time into routes, so that the optimum is the horizon."""
    random, bars, routes = Random(seed), [], []
    for machine in range(machines):
        marks = [0, *sorted(random.sample(range(1, horizon), cuts)), horizon]
        bars += [(start, end, machine) for start, end in pairwise(marks)]
    for start, end, machine in sorted(bars):
        free = [route for route in routes if route[-1][0] <= start and route[-1][1] != machine]
        if not free:
            routes.append([])
        (min(free, key=lambda route: route[-1]) if free else routes[-1]).append(
            (end, machine, end - start)
        )
    return shop_of([[step[1:] for step in route] for route in routes], machines)


def job_shop(seed, parts):
    random = Random(seed)
    routes = [
        [(m, random.randint(1, 99)) for part in parts for m in random.sample(part, len(part))]
        for _ in range(20)
    ]
    return shop_of(routes, sum(map(len, parts)))


@pytest.mark.parametrize("seed", range(3))
def test_pacing_finds_a_tight_fit_that_dispatching_misses(seed):
    from pmdsl.optimize.search.pacing import paced, suits_pacing

    plan = packed(seed, machines=40, cuts=30, horizon=100_000)
    assert suits_pacing(plan.encoding)
    assert plan.score.makespan > 130_000 * HOUR
    steps = paced(plan, plan.best(), round_of(2000))
    assert verified(plan, steps).metrics.makespan < 105_000 * HOUR


def test_only_a_shop_in_stages_is_staged():
    from pmdsl.optimize.search.pacing import suits_pacing
    from pmdsl.optimize.search.stages import has_stages

    for seed in range(5):
        staged, mixed = job_shop(seed, [range(4), range(4, 8)]), job_shop(seed, [range(8)])
        assert has_stages(staged.encoding, staged.best())
        assert not has_stages(mixed.encoding, mixed.best())
        assert not suits_pacing(mixed.encoding)


def test_a_staged_plan_follows_johnsons_rule():
    from pmdsl.optimize.search.stages import staged

    plan = shop_of([[(0, a), (1, b)] for a, b in ((8, 2), (4, 9), (9, 5), (1, 6))], 2)
    found = verified(plan, staged(plan.encoding, plan.best(), plan.random))
    assert found.sequences[0] == (6, 2, 4, 0)
    assert found.metrics.makespan == 24 * HOUR
