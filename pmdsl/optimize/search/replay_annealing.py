"""Rounds of annealing in which every move is run by the placing rule itself."""

from collections.abc import Callable
from typing import Any, NamedTuple

from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.kernels.replay.annealing import anneal_replays
from pmdsl.optimize.kernels.replay.moves import Mix
from pmdsl.optimize.search.replay_plan import ReplayPlan
from pmdsl.optimize.search.rounds import Round
from pmdsl.plant import Objective


class Recipe(NamedTuple):
    moves: float  # in a round, per operation
    # Of what it costs to delay a mean order by a mean operation.
    first_heat: float
    last_heat: float
    thrift: float


# Kernels return to Python every few milliseconds, so that the search can stop or cool.
_WORK_PER_CALL = 100_000
_COOLING_STEPS = 12
_IN_WINDOWS = Recipe(3, 0.03, 0.003, 0.05)
_ON_WHOLE_PLANS = Recipe(25, 0.12, 0.025, 0.02)
_HASTE, _HASTE_FOR_MAKESPAN = 0.001, 0.02  # see `Course.haste`
_SETTINGS = {"wander": 0.2, "turning": 0.3, "reach": 3}


class ReplayAnnealing:
    pool_scale, scatter = 0.5, 0.1

    def __init__(self, plan: ReplayPlan, in_windows: bool) -> None:
        self._plan, encoding = plan, plan.encoding
        self.recipe = _IN_WINDOWS if in_windows else _ON_WHOLE_PLANS
        self.is_eager = False
        self.mix: Any = table(Mix, 1)
        for name, value in _SETTINGS.items():
            self.mix[name] = value
        self.mix["stride"] = 2 * encoding.mean_work
        plan.course["thrift"] = self.recipe.thrift * plan.encoding.cost_of_delay
        is_packing = encoding.objective is Objective.MAKESPAN and not in_windows
        haste = _HASTE_FOR_MAKESPAN if is_packing else _HASTE
        plan.course["haste"] = haste * plan.encoding.cost_of_delay

    @property
    def round_length(self) -> int:
        return max(300, int(self.recipe.moves * self._plan.size))

    def improve(self, turn: Round, report: Callable[[], object], afresh: bool = False) -> None:
        plan, recipe = self._plan, self.recipe
        first = recipe.first_heat * plan.encoding.mean_work * plan.encoding.cost_of_delay
        call = 1 + int(min(_WORK_PER_CALL / plan.size, turn.length / _COOLING_STEPS))
        plan.be_eager(self.is_eager)
        while (progress := turn.progress) < 1:
            self.mix["temperature"] = first * (recipe.last_heat / recipe.first_heat) ** progress
            moves = turn.effort.take(call)
            anneal_replays(plan.encoding.shop, plan.services, plan.replay, self.mix, moves)
            plan.aim_lower()
            report()
