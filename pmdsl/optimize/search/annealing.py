"""Rounds of simulated annealing, for any plant. Tardiness has its own, but breaks its ties here."""

import math
from collections.abc import Callable
from typing import NamedTuple

from pmdsl.optimize.kernels.annealing import anneal
from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.kernels.makespan_annealing import anneal_makespan
from pmdsl.optimize.kernels.proposals import Heat
from pmdsl.optimize.search.rounds import Round
from pmdsl.optimize.search.working_plan import WorkingPlan
from pmdsl.plant import Objective

# Kernels return to Python every few milliseconds, so that the search can stop or cool.
_WORK_PER_CALL = 4_000_000
_COOLING_STEPS = 30
_MOST_COUNTED_WHOLE = 2000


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
    reach: float = 0.1  # of the operations on a machine


_ON_ESTIMATES = Recipe(0.04, 0.012, 0.004, 0.0, 0.0, 60, 0.7, 0.1, reach=0.25)
_ON_ENDS = Recipe(0.1, 0.04, 0.006, 0.5, 0.5, 8, 0.7, 0.15)
_FOR_SETUP = Recipe(0.025, 0.006, 0.0006, 0.0, 0.95, 300, 0.5, 0.1, reach=0.25)


class Annealing:
    """The temperature follows a falling rate of acceptance, which suits any scale of cost."""

    def __init__(self, plan: WorkingPlan, in_windows: bool = False) -> None:
        self._plan, encoding = plan, plan.encoding
        self._estimates = encoding.has_fast_path and encoding.objective is Objective.MAKESPAN
        own = {
            Objective.MAKESPAN: _ON_ESTIMATES if self._estimates else _ON_ENDS._replace(reach=0.25),
            Objective.SETUP: _FOR_SETUP,
        }
        recipe = own.get(encoding.objective, _ON_ENDS)
        self._recipe = recipe._replace(moves=1) if in_windows else recipe
        self.pool_scale, self.scatter = recipe.pool_scale, recipe.scatter
        self._heats = table(Heat, 1)
        is_small = encoding.size <= _MOST_COUNTED_WHOLE
        self._heats["counts_all"] = encoding.has_fast_path and is_small
        self._opening = 0.3 * encoding.mean_work

    @property
    def round_length(self) -> int:
        return max(1000, int(self._recipe.moves * self._plan.size * self._plan.crowd))

    def improve(self, turn: Round, report: Callable[[], object], afresh: bool = False) -> None:
        plan, recipe, heat = self._plan, self._recipe, self._heats[0]
        first = recipe.afresh if afresh else recipe.again
        heat["focus"], heat["wander"] = recipe.focus, recipe.wander
        heat["reach"], heat["breaks_ties"] = self._reach(), False
        run = anneal_makespan if self._estimates else anneal
        temperature = self._opening
        while (progress := turn.progress) < 1:
            heat["temperature"], heat["losses_tried"], heat["losses_taken"] = temperature, 0, 0
            run(plan.encoding.shop, plan.graph, self._heats, turn.effort.take(self._chunk(turn)))
            report()
            wanted = heat["losses_tried"] * first * (recipe.last / first) ** progress
            change = ((wanted + 3) / (heat["losses_taken"] + 3)) ** 0.35
            temperature = min(1e18, max(1.0, temperature * min(1.5, max(0.6, change))))
            if progress < 0.1:
                self._opening = temperature

    def break_ties(self, turn: Round, report: Callable[[], object]) -> None:
        """Shortens the makespan and so on, without giving up any of the cost."""
        plan, heat = self._plan, self._heats[0]
        heat["focus"], heat["wander"] = 0, 0.3
        heat["reach"], heat["breaks_ties"] = self._reach(), True
        while (progress := turn.progress) < 1:
            heat["temperature"] = plan.encoding.mean_work * 0.3 * math.exp(-3 * progress)
            anneal(plan.encoding.shop, plan.graph, self._heats, turn.effort.take(self._chunk(turn)))
            report()

    def _reach(self) -> int:
        return min(24, max(4, int(self._plan.crowd * self._recipe.reach)))

    def _chunk(self, turn: Round) -> int:
        work = _WORK_PER_CALL * (4 if self._estimates else 1)
        return max(50, int(min(work / self._plan.size, turn.length / _COOLING_STEPS)))
