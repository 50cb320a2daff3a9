"""Runs CP-SAT on one thread, within a proof's allowance."""

import math
from typing import NamedTuple

from ortools.sat.python import cp_model as cp

from pmdsl.base.budget import Budget

# Of the time, where neighbourhoods follow: to complete the hint, and to search the whole model.
_HINT_SHARE, _WHOLE_SHARE = 0.5, 0.25


class Result(NamedTuple):
    bound: float | None  # None if the model has no solution
    solution: cp.CpSolver | None
    is_complete: bool  # no limit cut the search short


class Engine:
    def __init__(
        self, seed: int, work: float | None, *, improves: bool = False, probes: bool = True
    ) -> None:
        """`work` is in deterministic seconds, over all solves.

        With `improves`, a search that does not end soon gives way to one of neighbourhoods.
        `probes` lets the presolve try out each literal.
        """
        self._seed, self._improves, self._probes = seed, improves, probes
        self._work = math.inf if work is None else work

    def solve(
        self, model: cp.CpModel, budget: Budget, *, is_tour: bool, share: float = 1
    ) -> Result:
        """A tour's cost lies on its arcs, so its linear relaxation is worth solving."""
        if is_tour or not self._improves:
            solver = self._solver(budget, share)
            solver.parameters.linearization_level = 2 * is_tour
            return self._run(solver, model)
        solver = self._solver(budget, share * _HINT_SHARE)
        solver.parameters.fix_variables_to_their_hinted_value = True
        solver.parameters.stop_after_first_solution = True
        _hint(model, self._run(solver, model))
        whole = self._run(self._solver(budget, share * _WHOLE_SHARE), model)
        if whole.is_complete:
            return whole
        _hint(model, whole)
        solver = self._solver(budget, share * (1 - _WHOLE_SHARE) / (1 - share * _WHOLE_SHARE))
        solver.parameters.interleave_search = solver.parameters.use_lns_only = True
        solver.parameters.interleave_batch_size = 1
        solver.parameters.filter_subsolvers.append("scheduling*")
        return whole._replace(solution=self._run(solver, model).solution or whole.solution)

    def _solver(self, budget: Budget, share: float) -> cp.CpSolver:
        solver = cp.CpSolver()
        # A run that must repeat is cut short by its work, so it may have all the time.
        solver.parameters.max_time_in_seconds = budget.left * (
            share if self._work == math.inf else 1
        )
        solver.parameters.max_deterministic_time = max(0, self._work) * share
        solver.parameters.num_workers = 1
        solver.parameters.random_seed = self._seed % 2**31
        solver.parameters.catch_sigint_signal = False
        solver.parameters.linearization_level = 0
        if not self._probes:
            solver.parameters.cp_model_probing_level = 0
        return solver

    def _run(self, solver: cp.CpSolver, model: cp.CpModel) -> Result:
        status = solver.solve(model)
        self._work -= solver.response_proto.deterministic_time
        if status == cp.MODEL_INVALID:
            raise RuntimeError("CP-SAT calls the model invalid")
        if status == cp.INFEASIBLE:
            return Result(None, None, True)
        solution = solver if status in (cp.OPTIMAL, cp.FEASIBLE) else None
        return Result(solver.best_objective_bound, solution, status == cp.OPTIMAL)


def _hint(model: cp.CpModel, result: Result) -> None:
    """Neighbourhoods need a solution to start from, with a value for every variable."""
    if result.solution:
        values = list(result.solution.response_proto.solution)
        model.clear_hints()  # type: ignore[no-untyped-call]
        model.proto.solution_hint.vars.extend(range(len(values)))
        model.proto.solution_hint.values.extend(values)
