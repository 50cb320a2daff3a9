"""One thread's graph, with the kernels that work on it."""

from typing import Any, cast

import numpy as np

from pmdsl.optimize.incumbent import Standing
from pmdsl.optimize.kernels.annealing import Heat, anneal_cost, anneal_makespan
from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.kernels.plans import load
from pmdsl.optimize.kernels.records import MAKESPAN, NEVER, Score, Step
from pmdsl.optimize.kernels.tabu import BANS, Tabu, tabu_search
from pmdsl.optimize.kernels.trimming import drop_pms
from pmdsl.optimize.search.encoding import Encoding, Steps


class Searcher:
    """Keeps the best plan that it has met since it last started."""

    def __init__(self, encoding: Encoding, seed: int, number: int = 0) -> None:
        self.encoding = encoding
        self.random = np.random.default_rng([seed, number])
        self.graph = encoding.new_graph(int(self.random.integers(2**63)))
        self.size = len(self.graph.order)
        self.heat = table(Heat, 1)
        self.can_estimate = encoding.shop.objective == MAKESPAN and not encoding.shop.has_calendars
        self._scores = table(Score, 3)
        self._best = table(Step, self.size)
        self._tabu = table(Tabu, 1)
        self._bans = table(int, BANS)

    def start_from(self, steps: Steps) -> None:
        self._scores[1] = (1e300, NEVER, 0)
        self._tabu["stalled"] = 0
        self._bans[:] = 0
        load(self.encoding.shop, self.graph, cast(Any, steps), self._scores, self._best)

    @property
    def current(self) -> Standing:
        return Standing(*self._scores[0].tolist())

    @property
    def standing(self) -> Standing:
        return Standing(*self._scores[1].tolist())

    def best(self) -> Steps:
        return cast(Steps, self._best.copy())

    def ends(self) -> Any:
        return cast(Any, self.graph.nodes)["end"][: self.size].copy()

    def anneal(self, moves: int) -> None:
        run = anneal_makespan if self.can_estimate else anneal_cost
        run(self.encoding.shop, self.graph, self.heat, self._scores, self._best, moves)

    def tabu(self, steps: int, tenure: int) -> int:
        """Returns the steps since the last new best."""
        self._tabu["tenure"] = tenure
        shop = self.encoding.shop
        tabu_search(shop, self.graph, self._tabu, self._bans, self._scores, self._best, steps)
        return int(self._tabu["stalled"][0])

    def drop_pms(self) -> int:
        return drop_pms(self.encoding.shop, self.graph, self._scores, self._best)
