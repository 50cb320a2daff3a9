"""A start for the makespan, where orders need nearly the whole horizon."""

import numpy as np

from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.kernels.pacing import Bar, Block, Lines, pace
from pmdsl.optimize.search.encoding import Encoding, Steps
from pmdsl.optimize.search.rounds import Round
from pmdsl.optimize.search.working_plan import WorkingPlan
from pmdsl.plant import Objective
from pmdsl.plant.setup_table import Ints

# Over the longest route or load. Too tight a horizon has no fit, and too wide a one no guidance.
_HORIZONS = (1.0, 1.004, 1.012, 1.03)
_ITERATIONS, _ITERATIONS_PER_TRIAL = 400, 20
_LEAST_FILL = 0.85
_SHORTEST = 1e-4  # of a mean operation; a bar of no length would have no weight


def suits_pacing(encoding: Encoding) -> bool:
    is_simple = encoding.has_fast_path and encoding.plant.has_chains_only
    if encoding.objective is not Objective.MAKESPAN or not is_simple:
        return False
    routes = np.bincount(encoding.order_of, [step.shortest for step in encoding.plant.operations])
    horizon = max(routes.max(), float(max(encoding.plant.workloads)))
    return bool(np.median(routes) > _LEAST_FILL * horizon)


def paced(plan: WorkingPlan, steps: Steps, turn: Round) -> Steps:
    """The best of the given plan and the paced ones, which keep its machines."""
    encoding, least = plan.encoding, plan.load(steps).cost
    by_number = steps[steps["operation"].argsort()]
    by_number["pm"] = False
    choices, orders = encoding.choices[by_number["choice"]], encoding.order_of
    bars, blocks = table(Bar, encoding.size), table(Block, encoding.size)
    bars["length"] = lengths = np.maximum(choices["duration"] / encoding.mean_work, _SHORTEST)
    totals = np.bincount(orders, lengths)
    tightest = max(totals.max(), np.bincount(choices["machine"], lengths).max())
    done = lengths.cumsum() - lengths / 2 - (totals.cumsum() - totals)[orders]
    routes = _lines(orders, np.arange(encoding.size))
    for stretch in _HORIZONS:
        bars["guess"] = done / totals[orders] * tightest * stretch
        machines = _lines(choices["machine"], np.lexsort((bars["guess"], choices["machine"])))
        for _ in range(_ITERATIONS // _ITERATIONS_PER_TRIAL):
            if turn.progress >= 1:
                return steps
            for _ in range(turn.effort.take(_ITERATIONS_PER_TRIAL)):
                pace(bars, routes, machines, blocks, tightest * stretch)
            trial = by_number[(bars["fitted"] + bars["by_route"]).argsort(kind="stable")]
            if (cost := plan.load(trial, range(0)).cost) < least:
                least, steps = cost, plan.best()
    return steps


def _lines(line_of: Ints, members: Ints) -> Lines:
    limits = np.concatenate(([0], np.bincount(line_of).cumsum()))
    return Lines(members.astype(np.uint32), limits.astype(np.uint32))
