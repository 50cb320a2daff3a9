"""Rounds of annealing for tardiness in a window, where the outlook prices most moves."""

from collections.abc import Callable

from pmdsl.optimize.kernels.annealing import anneal
from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.kernels.proposals import Heat
from pmdsl.optimize.search.rounds import Round
from pmdsl.optimize.search.working_plan import WorkingPlan

_MOVES_PER_OPERATION = 30
_COOLING_STEPS = 8
# Of what it costs to delay a mean order by a mean operation. A rate of acceptance would be far too
# hot here, since most moves touch only orders that have slack.
_FIRST_HEAT, _LAST_HEAT = 0.03, 0.003
_THRIFT = 0.05
_SETTINGS = {"focus": 0.3, "wander": 0.5, "loyalty": 0.6, "reach": 5, "refresh": 20}


class OutlookAnnealing:
    def __init__(self, plan: WorkingPlan) -> None:
        self._plan, self._heats = plan, table(Heat, 1)
        self._heats["thrift"] = _THRIFT * plan.encoding.mean_weight
        for name, value in _SETTINGS.items():
            self._heats[name] = value

    @property
    def round_length(self) -> int:
        return _MOVES_PER_OPERATION * self._plan.size

    def improve(self, turn: Round, report: Callable[[], object], afresh: bool = False) -> None:
        plan, encoding = self._plan, self._plan.encoding
        first = _FIRST_HEAT * encoding.mean_work * encoding.mean_weight
        while (progress := turn.progress) < 1:
            self._heats["temperature"] = first * (_LAST_HEAT / _FIRST_HEAT) ** progress
            moves = turn.effort.take(int(turn.length / _COOLING_STEPS) + 1)
            anneal(encoding.shop, plan.graph, self._heats, moves)
            report()
