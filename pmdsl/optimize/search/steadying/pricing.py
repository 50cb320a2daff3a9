"""Each change has a price, which rises while plans stay within the leeway, and else falls."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, Protocol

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


class _Walk(NamedTuple):
    """Prices and heats are shares of the cost of delaying a mean order by a mean operation."""

    first_price: float
    least_heat: float
    patience: float  # rounds outside the leeway, before it goes back to the steadiest plan within


_FROM_OUTSIDE, _FROM_WITHIN = _Walk(0.3, 0.02, math.inf), _Walk(0.02, 0.001, 3)
_PRICES, _PRICE_STEP, _TIDYING_PRICE = (2e-3, 1e3), 1.25, 1e-3
_HEAT_PER_PRICE, _MOST_HEAT = 0.4, 2
_APART = 0.6  # of the effort; then it too goes on from within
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
        if thread % 2 == 0:
            steps = engine.steps(self._previous.draft())
            self._walk(engine, steps, _FROM_OUTSIDE, effort, _APART if threads > 1 else _APART / 2)
        self._admit(engine, steps := engine.steps(self._incumbent.best.draft()))
        entry = self._steadiest()
        self._walk(engine, entry[1] if entry else steps, _FROM_WITHIN, effort, 1)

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

    def _walk(
        self, engine: _Engine, steps: Steps, walk: _Walk, effort: Effort, until: float
    ) -> None:
        price, idle, outside, fewest = walk.first_price, 0, 0, math.inf
        while effort.spent < until and idle < _MOST_IDLE_ROUNDS and not self.is_settled:
            if (found := self._admit(engine, steps)) is None:
                return
            is_within, changes = self._is_within(found), found.score.changes
            idle = 0 if is_within and changes < fewest else idle + 1
            fewest, outside = (min(fewest, changes), 0) if is_within else (fewest, outside + 1)
            if outside >= walk.patience and (entry := self._steadiest()):
                steps, outside = entry[1], 0
            price = price * _PRICE_STEP if is_within else price / _PRICE_STEP
            price = min(_PRICES[1], max(_PRICES[0], price))
            heat = min(_MOST_HEAT, max(walk.least_heat, _HEAT_PER_PRICE * price))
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
