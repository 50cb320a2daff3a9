"""One round of search over which orders go first, for tardiness."""

from typing import NamedTuple

import numpy as np

from pmdsl.optimize.kernels.graph.records import Step
from pmdsl.optimize.kernels.head_starts import Batch, Floor, Ranking, anneal_head_starts
from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.search.encoding import Encoding, Steps
from pmdsl.optimize.search.rounds import Round
from pmdsl.optimize.search.working_plan import WorkingPlan
from pmdsl.plant import Objective
from pmdsl.schedule.core.tables import Index

# Building a plan takes about as long as this many annealing moves.
_ITERATIONS_PER_PLAN = 40
_WORK_PER_CALL = 2_000_000
_PLANS_PER_ORDER = 2000
_HEAT = 0.4
# The range of the head starts, in mean operation times. Each is tried, and then the best leads.
_PATIENCES = (1.0, 2.5, 5.0)


class Trial(NamedTuple):
    cost: float
    patience: float


class HeadStarts:
    def __init__(self, plan: WorkingPlan) -> None:
        self._plan = plan
        size, orders = plan.encoding.size, plan.encoding.plant.orders
        self._head_starts = table(float, len(orders))
        tables = table(Batch, size), table(Index, size), table(Step, size)
        self._floor = Floor(self._head_starts, *tables)
        self.tried: list[Trial] = []
        self.round_length = _PLANS_PER_ORDER * len(orders) * _ITERATIONS_PER_PLAN

    @staticmethod
    def suits(encoding: Encoding) -> bool:
        return encoding.objective is Objective.TARDINESS

    def rebuild(self, turn: Round) -> Steps:
        """Starts from the order in which the working plan completes the orders."""
        plan, count = self._plan, len(self._head_starts)
        encoding, random = plan.encoding, plan.random
        if len(self.tried) < len(_PATIENCES):
            patience = encoding.mean_work * _PATIENCES[len(self.tried)]
        else:
            patience = min(self.tried).patience * random.uniform(0.7, 1.4)
        places = plan.ends()[encoding.finals].argsort().argsort()
        self._head_starts[:] = patience * (0.5 - places / count)
        rankings, cost = table(Ranking, 1), plan.best_score.cost
        ranking = rankings[0]
        ranking["patience"], ranking["setup_weight"] = patience, random.uniform(0, 1)
        ranking["cost"] = ranking["best_cost"] = np.inf
        chunk = max(1, min(100, _WORK_PER_CALL // (plan.size * count)))
        while (progress := turn.progress) < 1 and ranking["best_cost"]:
            scale = min(ranking["best_cost"], cost) / count
            ranking["temperature"] = _HEAT * scale * (1 - progress)
            turn.effort.take(chunk * _ITERATIONS_PER_PLAN)
            anneal_head_starts(encoding.shop, plan.graph, self._floor, rankings, chunk)
        self.tried.append(Trial(ranking["best_cost"], patience))
        return plan.best()
