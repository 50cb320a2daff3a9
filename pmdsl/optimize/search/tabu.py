"""Rounds of tabu search, for the makespan on the fast path."""

from collections.abc import Callable

from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.kernels.tabu import BANS, Tabu, tabu_search
from pmdsl.optimize.search.encoding import Encoding
from pmdsl.optimize.search.rounds import Round
from pmdsl.optimize.search.working_plan import WorkingPlan
from pmdsl.plant import Objective

# Kernels return to Python every few milliseconds, so that the search can stop.
_WORK_PER_CALL = 1_000_000
# With setups, critical blocks on a busier machine are too long to try every move.
_LARGEST_CROWD = 35
_STEPS_IN_WINDOWS, _TENURE_IN_WINDOWS = 3, 14


class TabuSearch:
    def __init__(self, plan: WorkingPlan, in_windows: bool = False) -> None:
        self._plan = plan
        self._tabu, self._bans = table(Tabu, 1), table(int, BANS)
        is_plain = plan.encoding.is_plain
        # With setups a step costs more, and the search settles sooner.
        self._steps = 60 if is_plain else 8
        self.pool_scale, self.scatter = (0.7, 0.1) if is_plain else (0.5, 0.12)
        self._tenure = 5 if is_plain else 6
        if in_windows:
            self._steps, self._tenure = _STEPS_IN_WINDOWS, _TENURE_IN_WINDOWS

    @staticmethod
    def suits(encoding: Encoding) -> bool:
        """It prices a change of machine without its setups."""
        is_quiet = encoding.crowd <= _LARGEST_CROWD and not encoding.has_alternatives
        is_for_makespan = encoding.has_fast_path and encoding.objective is Objective.MAKESPAN
        return is_for_makespan and (encoding.is_plain or is_quiet)

    @property
    def round_length(self) -> int:
        return self._steps * self._plan.size

    def improve(self, turn: Round, report: Callable[[], object], afresh: bool = False) -> None:
        plan, tabu = self._plan, self._tabu[0]
        tabu["tenure"] = self._tenure + int(plan.random.integers(-1, 2))
        chunk = max(1, min(_WORK_PER_CALL // plan.size, self.round_length // 2))
        self._forget()
        while turn.progress < 1:
            steps = turn.effort.take(chunk)
            tabu_search(plan.encoding.shop, plan.graph, self._tabu, self._bans, steps)
            report()
            if tabu["stalled"] > self.round_length:
                plan.load(plan.best(), plan.window)
                self._forget()

    def _forget(self) -> None:
        self._tabu["stalled"] = self._bans[:] = 0
