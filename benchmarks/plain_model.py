"""Both passes with the plain lifted-MTZ model, and nothing else.

    python benchmarks/plain_model.py PLANT SECONDS WORKERS

Prints how many cycles were proven, and of how many. Time is shared as in `pmdsl solve`.
"""

import json
import sys
from pathlib import Path
from unittest.mock import patch

from pmdsl.base.budget import Budget
from pmdsl.codegen.arcs import all_arcs
from pmdsl.codegen.cycle import Cycle
from pmdsl.codegen.cycle_model import CycleModel, Heading, cycle_model
from pmdsl.codegen.render import render
from pmdsl.codegen.target import Target
from pmdsl.correction import cycles, method
from pmdsl.jobs.loading import load_plant
from pmdsl.solvers import pool
from pmdsl.solvers.backend import Answer, Backend
from pmdsl.solvers.glpk import translated
from pmdsl.solvers.heuristic import good_path


def solve_plainly(model: CycleModel, backend: Backend, seconds: float) -> Answer:
    budget = Budget.of(seconds)
    with translated(render(model, "cycle", Target.GMPL)) as problem:
        solution = problem.solve(budget)
    return Answer(
        model, model.path(solution.arcs) if solution else (), bool(solution and solution.proven)
    )


class PlainSequencer(cycles.Sequencer):
    def _choose(self, heading: Heading, cycle: Cycle) -> tuple[tuple[int, ...], bool, str, None]:
        model = cycle_model(self.plant, heading, cycle, all_arcs(cycle))
        _, path, proven = self.pool.solve(
            model, self.shares.seconds(cycle.size, self.budget), self.budget
        )
        if cycle.allows(path):
            return path, proven, "glpk", None
        # The plain model has no answer, but the later cycles need one.
        return good_path(cycle, 1, self.budget), False, cycles.HEURISTIC, None


def main(path: str, seconds: str, workers: str) -> None:
    settings = method.MethodSettings(Backend(), int(workers), float(seconds))
    with (
        patch.object(method, "Sequencer", PlainSequencer),
        patch.object(pool, "solve_model", solve_plainly),
    ):
        done = method.run_method(load_plant(Path(path)), settings, Budget.of(float(seconds)))
    proven = [cycle.proven for one in done.passes.values() for cycle in one.cycles]
    print(json.dumps([sum(proven), len(proven)]))


if __name__ == "__main__":
    # Workers must find `solve_plainly` under a name that they can import.
    import plain_model

    plain_model.main(*sys.argv[1:])
