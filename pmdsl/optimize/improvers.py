"""One round of search from a given plan: tabu search or annealing."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pmdsl.optimize.effort import Round
from pmdsl.optimize.searcher import Searcher
from pmdsl.plant import Objective

# Kernels return to Python every few milliseconds, so that the search can stop or cool.
_TABU_WORK = 2_000_000
_ANNEALING_WORK = 4_000_000
_COOLING_STEPS = 100


class Tabu:
    """For the makespan of a plant with no setups, PM or calendars."""

    TENURE = 5
    LENGTH = 100

    def __init__(self, searcher: Searcher, report: Callable[[], None]) -> None:
        self._searcher, self._report = searcher, report
        self.round_length = self.LENGTH * searcher.size

    def improve(self, turn: Round, afresh: bool) -> None:
        searcher = self._searcher
        tenure = self.TENURE + int(searcher.random.integers(-1, 2))
        chunk = max(1, min(_TABU_WORK // searcher.size, self.round_length // 4))
        while turn.progress < 1:
            stalled = searcher.tabu(turn.effort.take(chunk), tenure)
            self._report()
            if stalled > self.round_length:
                searcher.start_from(searcher.best())


class Cooling(NamedTuple):
    """The share of worsening moves that are taken: from scratch, from a good plan, at the end."""

    afresh: float
    again: float
    last: float
    wander: float
    moves: float  # in a round, per operation and per operation on its machine


ON_ESTIMATES = Cooling(0.04, 0.012, 0.004, 0.0, 60)
ON_RECOUNTS = Cooling(0.1, 0.04, 0.006, 0.3, 8)


class Annealing:
    """The temperature follows a falling rate of acceptance, which suits any scale of cost."""

    REACH = 0.0

    def __init__(self, searcher: Searcher, report: Callable[[], None]) -> None:
        self._searcher, self._report = searcher, report
        plant = searcher.encoding.plant
        crowd = searcher.size / sum(map(bool, plant.candidates))
        self._cooling = ON_ESTIMATES if searcher.can_estimate else ON_RECOUNTS
        self.round_length = int(self._cooling.moves * searcher.size * crowd)
        by_path = searcher.encoding.objective in (Objective.MAKESPAN, Objective.SETUP)
        self._reach = self.REACH or min(24, max(4, int(crowd / 4))) if by_path else self.REACH or 3
        self._work = max(1.0, float(np.mean(searcher.encoding.choices["duration"])))
        self._opening = 0.3 * self._work

    def improve(self, turn: Round, afresh: bool) -> None:
        searcher, cooling, heat = self._searcher, self._cooling, self._searcher.heat[0]
        first = cooling.afresh if afresh else cooling.again
        is_setup = searcher.encoding.objective is Objective.SETUP
        heat["wander"], heat["reach"] = 0.9 if is_setup else cooling.wander, self._reach
        temperature = self._opening
        while (progress := turn.progress) < 1:
            heat["temperature"] = temperature
            heat["tie_temperature"] = self._work * (1 - progress)
            heat["losses_tried"] = heat["losses_taken"] = 0
            searcher.anneal(turn.effort.take(self._chunk(turn)))
            self._report()
            wanted = heat["losses_tried"] * first * (cooling.last / first) ** progress
            change = ((wanted + 3) / (heat["losses_taken"] + 3)) ** 0.25
            temperature = min(1e18, max(1.0, temperature * min(1.5, max(0.6, change))))
            if progress < 0.1:
                self._opening = temperature

    def break_ties(self, turn: Round) -> None:
        """Shortens the makespan without giving up any of the cost."""
        heat = self._searcher.heat[0]
        heat["temperature"], heat["wander"], heat["reach"] = 0, 0.3, max(4, self._reach)
        while (progress := turn.progress) < 1:
            heat["tie_temperature"] = self._work * 0.3 * math.exp(-3 * progress)
            self._searcher.anneal(turn.effort.take(self._chunk(turn)), exact=True)
            self._report()

    def _chunk(self, turn: Round) -> int:
        work = _ANNEALING_WORK * (4 if self._searcher.can_estimate else 1)
        return max(50, int(min(work / self._searcher.size, turn.length / _COOLING_STEPS)))
