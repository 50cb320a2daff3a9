"""One round of search over which orders go first, for tardiness."""

from typing import NamedTuple

import numpy as np

from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.kernels.ranking import Batch, Floor, Ranking, Station, anneal_head_starts
from pmdsl.optimize.kernels.records import Step
from pmdsl.optimize.search.encoding import Steps
from pmdsl.optimize.search.rounds import Round
from pmdsl.optimize.search.working_plan import Searcher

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


class Ranker:
    def __init__(self, searcher: Searcher) -> None:
        self._searcher = searcher
        encoding = searcher.encoding
        orders, machines = encoding.plant.orders, encoding.plant.machines
        batches, stations = table(Batch, len(orders)), table(Station, len(machines))
        batches["operation"] = [order.operations[0] for order in orders]
        batches["arrival"] = [order.release for order in orders]
        stations["choice"] = np.arange(len(encoding.choices))[-len(machines) :]  # the markers'
        stations["is_fresh"] = True
        stations["meter"] = [m.meter for m in machines]
        self._head_starts = table(float, len(orders))
        steps = table(Step, searcher.size)
        self._floor = Floor(
            self._head_starts, batches.copy(), stations.copy(), batches, stations, steps
        )
        self._lasts = [order.operations[-1] for order in orders]
        self.tried: list[Trial] = []
        self.round_length = _PLANS_PER_ORDER * len(orders) * _ITERATIONS_PER_PLAN

    def rebuild(self, turn: Round) -> Steps:
        """Starts from the order in which the searcher's plan completes the orders."""
        searcher, count = self._searcher, len(self._lasts)
        encoding, random = searcher.encoding, searcher.random
        if len(self.tried) < len(_PATIENCES):
            patience = encoding.mean_work * _PATIENCES[len(self.tried)]
        else:
            patience = min(self.tried).patience * random.uniform(0.7, 1.4)
        places = searcher.ends()[self._lasts].argsort().argsort()
        self._head_starts[:] = patience * (0.5 - places / count)
        rankings, best = table(Ranking, 1), searcher.best()
        ranking = rankings[0]
        ranking["patience"], ranking["setup_weight"] = patience, random.uniform(0, 1)
        ranking["cost"] = ranking["best_cost"] = np.inf
        chunk = max(1, min(100, _WORK_PER_CALL // (searcher.size * count)))
        while (progress := turn.progress) < 1 and ranking["best_cost"]:
            scale = min(ranking["best_cost"], searcher.standing.cost) / count
            ranking["temperature"] = _HEAT * scale * (1 - progress)
            turn.effort.take(chunk * _ITERATIONS_PER_PLAN)
            anneal_head_starts(
                encoding.shop, self._floor, rankings, searcher.graph.state, best, chunk
            )
        self.tried.append(Trial(ranking["best_cost"], patience))
        return best
