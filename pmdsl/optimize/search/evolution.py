"""For a plant small enough for many rounds: each starts between two plans of the shared pool."""

import math
from collections.abc import Callable

import numpy as np

from pmdsl.optimize.search.encoding import Steps
from pmdsl.optimize.search.pool import Pool, member, relinked
from pmdsl.optimize.search.rounds import Effort, Improver, Round
from pmdsl.optimize.search.stages import has_stages, staged
from pmdsl.optimize.search.working_plan import WorkingPlan

_WARM_UP_SHARE = 0.02
# With time for fewer rounds than this, one long round is better than a pool.
_FEWEST_ROUNDS = 12
_POOL_SIZES = range(4, 31)
# On a tiny plant the pool soon holds one plan only, and a few moves undo any chance start.
_MOST_FOR_CHANCE = 12


class Evolution:
    def __init__(
        self,
        plan: WorkingPlan,
        improver: Improver,
        best: Callable[[], Steps],
        report: Callable[[], bool],
    ) -> None:
        """`best` gives all threads' best plan. `report` offers ours, and says whether to stop."""
        self._plan, self._improver, self._best, self._report = plan, improver, best, report
        self._forecast = 0.0

    def warm_up(self, effort: Effort) -> None:
        """Gives an early answer, and measures what the rest of the effort will allow."""
        self._plan.load(self._best())
        turn = Round(effort, 4 * self._improver.round_length, effort.spent + _WARM_UP_SHARE)
        self._improver.improve(turn, self._report)
        self._forecast = turn.forecast()

    def run(self, effort: Effort, pool: Pool, threads: int) -> None:
        plan, improver, encoding = self._plan, self._improver, self._plan.encoding
        rounds = threads * self._forecast / improver.round_length
        is_tiny = encoding.size <= _MOST_FOR_CHANCE
        is_staged = has_stages(encoding, self._best())
        plan.load(self._best())
        if rounds < _FEWEST_ROUNDS and not is_tiny and not self._report():
            improver.improve(Round(effort, math.inf), self._report, afresh=True)
        capacity = round(improver.pool_scale * math.sqrt(rounds))
        capacity = max(_POOL_SIZES[0], min(_POOL_SIZES[-1], capacity))
        while effort.spent < 1 and not self._report():
            afresh = len(pool) < capacity
            if is_tiny:
                plan.load(self._by_chance())
            elif len(pool) >= capacity:
                parents = pool.parents(plan.random)
                plan.load(relinked(encoding, *parents, improver.scatter, plan.random))
            elif is_staged:
                plan.load(staged(encoding, self._best(), plan.random))
            elif len(pool):
                plan.load(self._shuffled())
            length = min(improver.round_length, 25 * encoding.size) if is_tiny else None
            improver.improve(Round(effort, length or improver.round_length), self._report, afresh)
            best = plan.best()
            score = plan.load(best)
            pool.admit(member(encoding, score, best, plan.ends()), capacity, effort.spent)

    def _shuffled(self) -> Steps:
        """The thread's best plan, with each order moved sooner or later as a whole."""
        plan, encoding = self._plan, self._plan.encoding
        steps, ends = plan.best(), plan.ends()
        delays = plan.random.random(len(encoding.plant.orders)) * ends.max() / 2
        moments = (ends + delays[encoding.order_of])[steps["operation"]]
        shuffled: Steps = steps[moments.argsort(kind="stable")]
        return shuffled

    def _by_chance(self) -> Steps:
        random, steps = self._plan.random, self._plan.best()
        steps = steps[random.permutation(len(steps))]
        operations = self._plan.encoding.operations[steps["operation"]]
        steps["choice"] = random.integers(operations["choices"], operations["choices_end"])
        steps["pm"] = random.random(len(steps)) < random.uniform(0, 0.8)
        return np.ascontiguousarray(steps)
