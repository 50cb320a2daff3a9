"""Among plans of the best cost: a shorter makespan, then fewer PMs, then urgent orders first."""

from collections.abc import Callable

from pmdsl.base.budget import Budget
from pmdsl.optimize.kernels.needless_pms import drop_pms
from pmdsl.optimize.search.annealing import Annealing
from pmdsl.optimize.search.rounds import Effort, Round
from pmdsl.optimize.search.working_plan import WorkingPlan
from pmdsl.plant import Objective

_MOVES_PER_OPERATION = 4000
# Trying a PM may recount the whole plan.
_WORK_PER_CALL = 20_000_000
_SECONDS_OVER = 1.0


def finish(plan: WorkingPlan, effort: Effort, report: Callable[[], bool]) -> None:
    encoding = plan.encoding
    if encoding.objective is not Objective.MAKESPAN or encoding.operations["urgency"].any():
        Annealing(plan).break_ties(Round(effort, _MOVES_PER_OPERATION * plan.size), report)
        plan.load(plan.best())
    drop_needless_pms(plan, Budget.of(effort.budget.left + _SECONDS_OVER))
    report()


def drop_needless_pms(plan: WorkingPlan, budget: Budget) -> None:
    encoding = plan.encoding
    stride, dropped = _WORK_PER_CALL // plan.size, 1
    while dropped:
        firsts = (first for first in range(0, plan.size, stride) if budget.left)
        dropped = sum(
            drop_pms(encoding.shop, plan.graph, first, min(plan.size, first + stride))
            for first in firsts
        )
