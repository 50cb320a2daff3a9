"""Each change has a price, which rises while plans stay within the leeway, and else falls."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Protocol

from pmdsl.optimize.incumbent import LOCAL_SEARCH, Found, Incumbent, found_in
from pmdsl.optimize.leeway import Leeway
from pmdsl.optimize.search.encoding import Encoding, Steps
from pmdsl.optimize.search.rounds import Effort
from pmdsl.optimize.search.steadying.on_graph import OnGraph
from pmdsl.optimize.search.strategy import suits_graph
from pmdsl.plant import Objective, Plant
from pmdsl.schedule.changes import changes_from
from pmdsl.schedule.core.scoring import Score, differ, is_better
from pmdsl.schedule.plan import Draft

# Prices and heats are shares of what it costs to delay a mean order by a mean operation.
_FIRST_PRICE, _PRICES, _PRICE_STEP = 0.3, (1e-3, 1e3), 1.25
_HEAT_PER_PRICE, _HEATS = 0.4, (0.02, 2)
_TIDYING_PRICE = 1e-3
_APART = 0.7  # of the effort; then all threads go on from the steadiest plan
_MOST_IDLE_ROUNDS = 300


class _Engine(Protocol):
    def steps(self, draft: Draft) -> Steps: ...
    def drafter(self, steps: Steps) -> Callable[[], Draft]: ...
    def score(self, steps: Steps, price: float) -> Score: ...
    def improve(self, steps: Steps, price: float, heat: float, effort: Effort) -> Steps: ...
    def tidy(self, steps: Steps, price: float, effort: Effort) -> Steps: ...


class Steadying:
    def __init__(
        self, plant: Plant, objective: Objective, leeway: Leeway, incumbent: Incumbent, seed: int
    ) -> None:
        self._encoding = encoding = Encoding(plant, objective, leeway.former)
        self._leeway, self._incumbent, self._seed = leeway, incumbent, seed
        self._previous = found_in(plant, objective, leeway.previous, "")
        self._least_changes = len(changes_from(plant, leeway.former, leeway.previous).moves)
        self._front: dict[int, tuple[Found, Steps]] = {}  # the best plan for each count of changes
        self._lock = threading.Lock()
        self._unit = encoding.mean_work * encoding.cost_of_delay

    @property
    def is_settled(self) -> bool:
        """No plan changes less than `previous`."""
        found = self.steadiest()
        is_least = found is not None and found.score.changes <= self._least_changes
        return is_least or self._is_within(self._previous)

    def steadiest(self) -> Found | None:
        entry = self._steadiest()
        return entry[0] if entry else None

    def run(self, thread: int, threads: int, effort: Effort) -> None:
        """Threads begin at either end: from the earlier plan, or from the best."""
        engine = self._engine(thread)
        starts = [self._previous, self._incumbent.best]
        for start in starts if threads == 1 else [starts[thread % 2]]:
            until = 0.4 if threads == 1 and start is self._previous else _APART
            self._walk(engine, engine.steps(start.draft()), effort, until)
        if entry := self._steadiest():
            self._walk(engine, entry[1], effort, 1)

    def finish(self, effort: Effort) -> None:
        """Breaks ties, as long as that costs neither a change nor any of the objective."""
        if entry := self._steadiest():
            engine = self._engine(0)
            self._admit(engine, engine.tidy(entry[1], _TIDYING_PRICE * self._unit, effort))

    def _engine(self, thread: int) -> _Engine:
        if suits_graph(self._encoding.plant):
            return OnGraph(self._encoding, self._seed, thread)
        # Importing it loads its kernels.
        from pmdsl.optimize.search.steadying.on_replays import OnReplays

        return OnReplays(self._encoding, self._seed, thread)

    def _walk(self, engine: _Engine, steps: Steps, effort: Effort, until: float) -> None:
        price, idle, fewest = _FIRST_PRICE, 0, math.inf
        while effort.spent < until and idle < _MOST_IDLE_ROUNDS and not self.is_settled:
            if (found := self._admit(engine, steps)) is None:
                return
            score, is_within = found.score, self._is_within(found)
            idle = 0 if is_within and score.changes < fewest else idle + 1
            fewest = min(fewest, score.changes) if is_within else fewest
            price = price * _PRICE_STEP if is_within else price / _PRICE_STEP
            price = min(_PRICES[1], max(_PRICES[0], price))
            heat = min(_HEATS[1], max(_HEATS[0], _HEAT_PER_PRICE * price))
            steps = engine.improve(steps, price * self._unit, heat * self._unit, effort)

    def _admit(self, engine: _Engine, steps: Steps) -> Found | None:
        """None for a plan that cannot be run."""
        score = engine.score(steps, 1)
        if score.cost == math.inf:
            return None
        score = replace(score, cost=score.cost - score.changes)
        found = Found(score, LOCAL_SEARCH, engine.drafter(steps))
        self._incumbent.offer(found)
        with self._lock:
            rival = self._front.get(score.changes)
            if rival is None or is_better(score, rival[0].score):
                self._front[score.changes] = found, steps
        return found

    def _steadiest(self) -> tuple[Found, Steps] | None:
        with self._lock:
            entries = (self._front[count] for count in sorted(self._front))
            return next((entry for entry in entries if self._is_within(entry[0])), None)

    def _is_within(self, found: Found) -> bool:
        best, objective = self._incumbent.best, self._encoding.objective
        has_gained = differ(best.score.firm, self._previous.score.firm)
        cap = float(self._leeway.cap(objective, Fraction(best.value), has_gained))
        is_near = found.value <= cap or not differ(
            found.value + best.score.firm, cap + best.score.firm
        )
        return is_near and not differ(found.score.firm, best.score.firm)
