"""Rounds of annealing with a price on changes, where the short form is exact."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pmdsl.optimize.kernels.annealing import anneal
from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.kernels.proposals import Heat
from pmdsl.optimize.search.encoding import Encoding, Steps
from pmdsl.optimize.search.finishing import drop_needless_pms, finish
from pmdsl.optimize.search.rounds import Effort, Round
from pmdsl.optimize.search.windows import somewhere, version_of
from pmdsl.optimize.search.working_plan import WorkingPlan
from pmdsl.plant import Objective
from pmdsl.schedule.core.scoring import Score
from pmdsl.schedule.plan import Draft

_RESTORING, _COOLING = 0.2, 0.15
_MOVES = 60  # in a round, per operation
_CALLS = 8
_THRIFT = 0.1  # a mean operation of machine time costs so much of a change
_MOST_WHOLE = 2500


class OnGraph:
    def __init__(self, encoding: Encoding, seed: int, thread: int) -> None:
        self._plan, self._heats = WorkingPlan(encoding, seed, thread), table(Heat, 1)
        heat, is_for_tardiness = self._heats[0], encoding.objective is Objective.TARDINESS
        heat["focus"], heat["wander"], heat["loyalty"] = 0.4, 0.3, 0.6 * is_for_tardiness
        heat["restore"], heat["reach"] = _RESTORING, 8
        heat["refresh"] = max(20, encoding.size // 200) * is_for_tardiness

    def steps(self, draft: Draft) -> Steps:
        return self._plan.encoding.steps(draft.sequences)

    def drafter(self, steps: Steps) -> Callable[[], Draft]:
        return partial(self._plan.encoding.draft, steps)

    def score(self, steps: Steps, price: float) -> Score:
        state: Any = self._plan.graph.state
        state["change_price"] = price
        return self._plan.load(steps, range(0))

    def improve(self, steps: Steps, price: float, heat: float, effort: Effort) -> Steps:
        plan, encoding, window = self._plan, self._plan.encoding, None
        self.score(steps, price)
        if encoding.size > _MOST_WHOLE and encoding.objective is Objective.TARDINESS:
            steps, window = version_of(plan, steps).steps, somewhere(plan, _MOST_WHOLE)
        plan.load(steps, window)
        self._heats["thrift"] = _THRIFT * min(price / encoding.mean_work, encoding.cost_of_delay)
        turn = Round(effort, _MOVES * max(20, min(plan.size, _MOST_WHOLE)))
        call = 1 + int(min(turn.length / _CALLS, 2e7 / plan.size))
        while (progress := turn.progress) < 1:
            self._heats["temperature"] = heat * _COOLING**progress
            anneal(encoding.shop, plan.graph, self._heats, effort.take(call))
        plan.load(plan.best())
        drop_needless_pms(plan, effort.budget)
        return plan.best()

    def tidy(self, steps: Steps, price: float, effort: Effort) -> Steps:
        self.score(steps, price)
        self._plan.load(steps)
        finish(self._plan, effort, lambda: False)
        return self._plan.best()
