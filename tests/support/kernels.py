"""A working plan, and checks of it. Numba loads only when they are called."""

import numpy as np
import pytest

from pmdsl.base.budget import Budget
from pmdsl.schedule.activity import Kind
from pmdsl.schedule.dispatching import dispatch
from pmdsl.schedule.plan import make_plan


def working_plan(plant, objective, seed=0):
    from pmdsl.optimize.search.encoding import Encoding
    from pmdsl.optimize.search.working_plan import WorkingPlan

    plan = WorkingPlan(Encoding(plant, objective), seed)
    plan.load(plan.encoding.steps(dispatch(plant, "first come", Budget.of(600))))
    return plan


def hot(**settings):
    from pmdsl.optimize.kernels.jit import table
    from pmdsl.optimize.kernels.proposals import Heat

    heats = table(Heat, 1)
    usual = {"temperature": 1e10, "wander": 0.5, "focus": 0.3, "loyalty": 0.3, "reach": 4}
    for name, value in (usual | settings).items():
        heats[name] = value
    return heats


def current_steps(plan):
    steps, nodes = plan.best(), plan.graph.nodes[plan.graph.order]
    steps["operation"], steps["choice"], steps["pm"] = nodes["number"], nodes["choice"], nodes["pm"]
    return steps


def verified(plan, steps):
    return make_plan(plan.encoding.plant, "kernel", plan.encoding.sequences(steps))


def assert_as_the_plain_timing(plan):
    objective, best = plan.encoding.objective, plan.best_score
    value, *rest = verified(plan, plan.best()).metrics.standing(objective)
    assert [best.cost, best.makespan, best.pms] == [pytest.approx(float(value), abs=0.5), *rest]
    now = verified(plan, current_steps(plan))
    assert plan.score.cost == pytest.approx(float(now.metrics.value(objective)), abs=0.5)
    ends = {a.operation: a.end for a in now.activities if a.kind is Kind.OPERATION}
    assert dict(enumerate(plan.ends().tolist())) == ends


def with_attributes(record):
    has_fields = [getattr(getattr(field, "dtype", None), "names", None) for field in record]
    views = (f.view(np.recarray) if has else f for f, has in zip(record, has_fields, strict=True))
    return type(record)(*views)


def round_of(iterations):
    from pmdsl.optimize.search.rounds import Effort, Round

    return Round(Effort(Budget.of(600), iterations), iterations)
