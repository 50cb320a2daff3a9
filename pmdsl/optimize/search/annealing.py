"""One round of search from a given plan: tabu search or annealing."""

import math
from collections.abc import Callable
from typing import NamedTuple

from pmdsl.optimize.search.rounds import Round
from pmdsl.optimize.search.working_plan import Searcher
from pmdsl.plant import Objective

# Kernels return to Python every few milliseconds, so that the search can stop or cool.
_TABU_WORK = 1_000_000
_ANNEALING_WORK = 4_000_000
_COOLING_STEPS = 40


class Tabu:
    """For the makespan, with no calendars."""

    def __init__(self, searcher: Searcher, report: Callable[[], None]) -> None:
        self._searcher, self._report = searcher, report
        is_plain = searcher.encoding.is_plain
        # With setups a step costs more, and the search settles sooner.
        self.round_length = (60 if is_plain else 8) * searcher.size
        self.pool_scale, self.scatter = (0.7, 0.1) if is_plain else (0.5, 0.12)
        self._tenure = 5 if is_plain else 6

    def improve(self, turn: Round, afresh: bool) -> None:
        searcher = self._searcher
        tenure = self._tenure + int(searcher.random.integers(-1, 2))
        chunk = max(1, min(_TABU_WORK // searcher.size, self.round_length // 2))
        while turn.progress < 1:
            stalled = searcher.tabu(turn.effort.take(chunk), tenure)
            self._report()
            if stalled > self.round_length:
                searcher.start_from(searcher.best())


class Recipe(NamedTuple):
    # The share of worsening moves that are taken: from scratch, from a good plan, and at the end.
    afresh: float
    again: float
    last: float
    focus: float
    wander: float
    moves: float  # in a round, per operation and per operation on its machine
    pool_scale: float
    scatter: float


_ON_ESTIMATES = Recipe(0.04, 0.012, 0.004, 0.0, 0.0, 60, 0.7, 0.1)
_ON_ENDS = Recipe(0.1, 0.04, 0.006, 0.5, 0.5, 8, 0.7, 0.15)
_FOR_TARDINESS = Recipe(0.1, 0.045, 0.01, 0.8, 0.8, 1.5, 1.0, 0.35)
_FOR_SETUP = Recipe(0.025, 0.006, 0.0006, 0.0, 0.95, 300, 0.5, 0.1)


class Annealing:
    """The temperature follows a falling rate of acceptance, which suits any scale of cost."""

    def __init__(self, searcher: Searcher, report: Callable[[], None]) -> None:
        self._searcher, self._report = searcher, report
        encoding = searcher.encoding
        own = {Objective.TARDINESS: _FOR_TARDINESS, Objective.SETUP: _FOR_SETUP}
        usual = _ON_ESTIMATES if searcher.can_estimate else _ON_ENDS
        self._recipe = recipe = own.get(encoding.objective, usual)
        self.round_length = max(1000, int(recipe.moves * searcher.size * encoding.crowd))
        self.pool_scale, self.scatter = recipe.pool_scale, recipe.scatter
        goes_far = encoding.objective in (Objective.MAKESPAN, Objective.SETUP)
        self._reach = min(24, max(4, int(encoding.crowd / (4 if goes_far else 10))))
        self._opening = 0.3 * encoding.mean_work

    def improve(self, turn: Round, afresh: bool) -> None:
        searcher, recipe, heat = self._searcher, self._recipe, self._searcher.heat[0]
        first = recipe.afresh if afresh else recipe.again
        heat["focus"], heat["wander"], heat["reach"] = recipe.focus, recipe.wander, self._reach
        temperature = self._opening
        while (progress := turn.progress) < 1:
            heat["temperature"] = temperature
            heat["tie_temperature"] = searcher.encoding.mean_work * (1 - progress)
            heat["losses_tried"] = heat["losses_taken"] = 0
            searcher.anneal(turn.effort.take(self._chunk(turn)))
            self._report()
            wanted = heat["losses_tried"] * first * (recipe.last / first) ** progress
            change = ((wanted + 3) / (heat["losses_taken"] + 3)) ** 0.35
            temperature = min(1e18, max(1.0, temperature * min(1.5, max(0.6, change))))
            if progress < 0.1:
                self._opening = temperature

    def break_ties(self, turn: Round) -> None:
        """Shortens the makespan without giving up any of the cost."""
        searcher, heat = self._searcher, self._searcher.heat[0]
        heat["temperature"], heat["focus"], heat["wander"], heat["reach"] = 0, 0, 0.3, self._reach
        while (progress := turn.progress) < 1:
            heat["tie_temperature"] = searcher.encoding.mean_work * 0.3 * math.exp(-3 * progress)
            searcher.anneal(turn.effort.take(self._chunk(turn)))
            self._report()

    def _chunk(self, turn: Round) -> int:
        work = _ANNEALING_WORK * (4 if self._searcher.can_estimate else 1)
        return max(50, int(min(work / self._searcher.size, turn.length / _COOLING_STEPS)))
