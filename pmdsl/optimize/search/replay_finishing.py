"""Looks a little for a plan that wins the tie, and drops the tasks that are not needed."""

import math

from pmdsl.base.budget import Budget
from pmdsl.optimize.search.encoding import Steps
from pmdsl.optimize.search.replay_annealing import ReplayAnnealing
from pmdsl.optimize.search.replay_plan import ReplayPlan
from pmdsl.optimize.search.rounds import Effort, Round
from pmdsl.schedule.core.scoring import Score, is_better

_MOVES = 1000, 30  # at least, and for each operation
_SECONDS_OVER = 1.0


def tidied(plan: ReplayPlan, steps: Steps, effort: Effort) -> tuple[Score, Steps]:
    if plan.load(steps).cost == math.inf:
        return Score(math.inf, firm=math.inf), steps
    turn = Round(effort, _MOVES[0] + _MOVES[1] * plan.size)
    ReplayAnnealing(plan, in_windows=True).improve(turn, lambda: None)
    return without_needless_tasks(plan, plan.best(), Budget.of(effort.budget.left + _SECONDS_OVER))


def without_needless_tasks(plan: ReplayPlan, steps: Steps, budget: Budget) -> tuple[Score, Steps]:
    least, steps = plan.load(steps, range(0)), plan.best()
    for item, tasks in steps[["operation", "tasks"]][steps["tasks"] != 0].tolist():
        for bit in (1 << task for task in range(tasks.bit_length()) if tasks >> task & 1):
            trial = steps.copy()
            trial["tasks"][trial["operation"] == item] &= ~bit
            if budget.left and is_better(score := plan.load(trial, range(0)), least):
                least, steps = score, plan.best()
    return least, steps
