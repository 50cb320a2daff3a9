"""Rounds of annealing for tardiness on any plant, in which the outlook prices most moves."""

from collections.abc import Callable
from typing import NamedTuple

from pmdsl.optimize.kernels.annealing import anneal
from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.kernels.proposals import Heat
from pmdsl.optimize.search.rounds import Round
from pmdsl.optimize.search.working_plan import WorkingPlan


class Recipe(NamedTuple):
    moves: int  # in a round, per operation
    # Of what it costs to delay a mean order by a mean operation. A rate of acceptance would be far
    # too hot here, since most moves touch only orders that have slack.
    first_heat: float
    last_heat: float
    reach: int


_IN_WINDOWS = Recipe(30, 0.03, 0.003, 5)
_ON_WHOLE_PLANS = Recipe(200, 0.12, 0.01, 8)
_USUAL_CROWD, _LONGEST_REACH = 12, 24
_COOLING_STEPS, _LONGEST_CALL = 8, 20_000
_THRIFT = 0.05
_SETTINGS = {"focus": 0.3, "wander": 0.5, "loyalty": 0.6, "refresh": 20}


class OutlookAnnealing:
    pool_scale, scatter = 0.5, 0.35

    def __init__(self, plan: WorkingPlan, in_windows: bool = False) -> None:
        self._plan, self._heats = plan, table(Heat, 1)
        self._recipe = _IN_WINDOWS if in_windows else _ON_WHOLE_PLANS
        self._heats["thrift"] = _THRIFT * plan.encoding.mean_weight
        for name, value in _SETTINGS.items():
            self._heats[name] = value

    @property
    def round_length(self) -> int:
        return self._recipe.moves * self._plan.size

    def improve(self, turn: Round, report: Callable[[], object], afresh: bool = False) -> None:
        plan, encoding, recipe = self._plan, self._plan.encoding, self._recipe
        # Where queues are long, moves must be bolder.
        boldness = max(1.0, plan.crowd / _USUAL_CROWD)
        self._heats["reach"] = min(_LONGEST_REACH, int(recipe.reach * boldness))
        first = recipe.first_heat * boldness * encoding.mean_work * encoding.mean_weight
        call = int(min(_LONGEST_CALL, turn.length / _COOLING_STEPS)) + 1
        while (progress := turn.progress) < 1:
            self._heats["temperature"] = first * (recipe.last_heat / recipe.first_heat) ** progress
            anneal(encoding.shop, plan.graph, self._heats, turn.effort.take(call))
            report()
