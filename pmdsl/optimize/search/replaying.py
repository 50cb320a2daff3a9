"""The stages for a plant with rules that the fast searches do not know."""

import math
import threading
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from pmdsl.optimize.incumbent import LOCAL_SEARCH, Found, Incumbent
from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.kernels.replay.records import Turns
from pmdsl.optimize.search.encoding import Encoding, Steps
from pmdsl.optimize.search.pool import Pool, member, relinked
from pmdsl.optimize.search.replay_annealing import ReplayAnnealing
from pmdsl.optimize.search.replay_finishing import tidied
from pmdsl.optimize.search.replay_plan import ReplayPlan, encoded_services, turns_of
from pmdsl.optimize.search.rounds import Effort, Round
from pmdsl.optimize.search.windows import Windows
from pmdsl.plant import Objective, Plant
from pmdsl.schedule.core.scoring import Score, is_better
from pmdsl.schedule.plan import Draft

_MOST_WHOLE = 500
_CROWDS = (3, 6)
_LEAST_IN_WINDOW = 60
_MOST_FOR_CHANCE, _MOST_FROM_SCRATCH = 12, 60
_EAGER_SHARE, _BEST_SHARE = 0.85, 0.15
_POOL_SIZE = 8
_LATE_INTERLUDE = 0.25


class Replaying:
    def __init__(
        self, plant: Plant, objective: Objective, incumbent: Incumbent, seed: int, threads: int
    ) -> None:
        self.encoding = encoding = Encoding(plant, objective)
        self._incumbent, services = incumbent, encoded_services(plant)
        *self._plans, self._spare = (
            ReplayPlan(encoding, services, seed, thread) for thread in range(threads + 1)
        )
        self._lock, self._pool = threading.Lock(), Pool()
        self._seeds: list[tuple[Score, Steps]] = []  # the best last
        self._latest: tuple[Found, Steps] | None = None
        is_local = objective in (Objective.TARDINESS, Objective.MAKESPAN, Objective.SETUP)
        self._windows = None
        if encoding.size > _MOST_WHOLE and is_local:
            least = _LEAST_IN_WINDOW * encoding.crowd / encoding.size
            crowds = (max(least, _CROWDS[0]), max(2 * least, _CROWDS[1]))
            self._windows = Windows(encoding, crowds, _MOST_WHOLE)

    def run(self, thread: int, effort: Effort, interlude: Callable[[], None]) -> None:
        plan = self._plans[thread]
        improver = ReplayAnnealing(plan, in_windows=self._windows is not None)
        if plan.load(self.best_steps(), range(0)).cost == math.inf:
            interlude()
        elif self._windows:
            interlude()
            self._windows.search(plan, improver, effort, self.best_steps, self.offer)
        else:
            self._search_whole(plan, improver, effort, interlude)

    def finish(self, effort: Effort) -> None:
        self.offer(*tidied(self._plans[0], self.best_steps(), effort))

    def try_out(self, steps: Steps) -> Score:
        """Offers a plan whose turns are only a guess, both as they are and as mere priorities."""
        with self._lock:
            plan, found = self._spare, []
            for is_eager in (False, True):
                if plan.load(steps, range(0), is_eager).cost < math.inf:
                    found.append((plan.load(plan.best(), range(0)), plan.best()))
            if not found:
                return Score(math.inf)
            best = min(found, key=lambda own: own[0].cost)
            self._seeds = sorted([*self._seeds, best], key=lambda seed: -seed[0].cost)[-_POOL_SIZE:]
        self.offer(*best)
        return best[0]

    def best_steps(self) -> Steps:
        best, latest = self._incumbent.best, self._latest
        if latest is None or latest[0] is not best:
            latest = self._latest = best, turns_of(self.encoding.plant, best.draft().like)
        return latest[1]

    def offer(self, score: Score, steps: Steps) -> bool:
        """Returns whether the search may stop."""
        if is_better(score, self._incumbent.best.score):
            # With units that differ, a plan need not run just as it did when it was stored.
            with self._lock:
                score = self._spare.load(steps, range(0))
            found = Found(score, LOCAL_SEARCH, cache(partial(self.draft, steps)))
            self._latest = found, steps
            self._incumbent.offer(found)
        return self._incumbent.is_settled

    def draft(self, steps: Steps) -> Draft:
        with self._lock:
            return self._spare.draft(steps)

    def _search_whole(
        self,
        plan: ReplayPlan,
        improver: ReplayAnnealing,
        effort: Effort,
        interlude: Callable[[], None],
    ) -> None:
        """Rounds start between two plans of a pool, as in `Evolution`. The first is short."""
        share, encoding, is_due = 0.03, self.encoding, True
        # On a small plant CP-SAT may end the search with a proof. On a larger one it polishes.
        pause = _LATE_INTERLUDE * (encoding.size > _MOST_FROM_SCRATCH)
        while effort.spent < 1:
            improver.is_eager = plan.random.random() < _EAGER_SHARE
            if plan.load(self._start(plan), is_eager=improver.is_eager).cost == math.inf:
                effort.take(1)
                continue
            turn = Round(effort, improver.round_length, min(1, effort.spent + share))
            improver.improve(turn, lambda: None)
            score, steps = plan.load(plan.best(), range(0)), plan.best()
            if self.offer(score, steps):
                return
            starts = steps["work"][steps["operation"].argsort()]
            self._pool.admit(member(encoding, score, steps, starts), _POOL_SIZE, effort.spent)
            if is_due and effort.spent >= pause:
                interlude()
                is_due = False
            share = 1

    def _start(self, plan: ReplayPlan) -> Steps:
        with self._lock:
            if self._seeds:
                return self._seeds.pop()[1]
        chance, is_full = plan.random.random(), len(self._pool) >= _POOL_SIZE
        if self.encoding.size <= _MOST_FOR_CHANCE or not is_full or chance < _BEST_SHARE:
            is_drawn = chance > 0.3 and self.encoding.size <= _MOST_FROM_SCRATCH
            return self._by_chance(plan, self.best_steps()) if is_drawn else self.best_steps()
        first, second = self._pool.parents(plan.random)
        steps = relinked(self.encoding, first, second, ReplayAnnealing.scatter, plan.random)
        turns = (first.ends + second.ends)[steps["operation"]] // 2
        steps["into_pm"] = steps["task"] = steps["setup"] = steps["work"] = turns
        return steps

    def _by_chance(self, plan: ReplayPlan, steps: Steps) -> Steps:
        """The orders in some order, one after another."""
        random, encoding = plan.random, self.encoding
        flow = np.argsort(encoding.plant.flow)[steps["operation"]]
        ranks = random.permutation(len(encoding.finals))[encoding.order_of[steps["operation"]]]
        chosen = table(Turns, len(steps))
        chosen["operation"] = steps["operation"][np.lexsort((flow, ranks))]
        operations = encoding.operations[chosen["operation"]]
        chosen["choice"] = random.integers(operations["choices"], operations["choices_end"])
        return np.asarray(chosen)
