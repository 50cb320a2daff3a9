"""Runs CP-SAT on one thread, within a proof's allowance."""

import math

from ortools.sat.python import cp_model as cp


class Engine:
    def __init__(self, seed: int, work: float | None) -> None:
        """`work` is in deterministic seconds, over all solves."""
        self._seed = seed
        self._work = math.inf if work is None else work

    def solve(
        self, model: cp.CpModel, seconds: float, *, is_tour: bool, share: float = 1
    ) -> tuple[cp.CpSolver, cp.CpSolverStatus]:
        """A tour's cost lies on its arcs, so its linear relaxation is worth solving."""
        solver = cp.CpSolver()
        solver.parameters.max_time_in_seconds = seconds * share
        solver.parameters.max_deterministic_time = max(0, self._work) * share
        solver.parameters.num_workers = 1
        solver.parameters.random_seed = self._seed % 2**31
        solver.parameters.catch_sigint_signal = False
        solver.parameters.linearization_level = 2 * is_tour
        status = solver.solve(model)
        self._work -= solver.response_proto.deterministic_time
        if status == cp.MODEL_INVALID:
            raise RuntimeError("CP-SAT calls the model invalid")
        return solver, status
