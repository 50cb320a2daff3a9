"""Solves one cycle model with the chosen back end. Usually runs in a worker."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from pmdsl.base.budget import Budget
from pmdsl.codegen.cycle_model import CycleModel
from pmdsl.codegen.render import render
from pmdsl.codegen.target import Target
from pmdsl.solvers.glpk import Solution, translated
from pmdsl.solvers.relaxation import tightened

# A smaller model is solved faster than it is tightened.
_WORTH_TIGHTENING = 40


@dataclass(frozen=True)
class Backend:
    target: Target = Target.GMPL
    solver: str = "glpk"


def chosen_backend(target: Target | None, solver: str) -> Backend:
    """Any solver but GLPK is reached through Pyomo."""
    solver = solver.lower()
    if target is Target.GMPL and solver != "glpk":
        raise ValueError(f"only glpk runs GMPL models; for {solver}, use the pyomo backend")
    return Backend(target or (Target.GMPL if solver == "glpk" else Target.PYOMO), solver)


class Answer(NamedTuple):
    model: CycleModel  # as it was solved
    path: tuple[int, ...]  # empty if the solver found none
    proven: bool


def solve_model(model: CycleModel, backend: Backend, seconds: float) -> Answer:
    budget = Budget.of(seconds)
    if len(model.setups) > _WORTH_TIGHTENING:
        tight = tightened(model, budget)
        if tight is None:
            return Answer(model, (), False)
        model = tight
    text = render(model, "cycle", backend.target)
    if backend.target is Target.GMPL:
        with translated(text) as problem:
            solution = problem.solve(budget, model.known_arcs)
    else:
        solution = _run_pyomo(text, backend.solver, budget)
    if solution is None:
        return Answer(model, (), False)
    return Answer(model, model.path(solution.arcs), solution.proven)


def is_available(backend: Backend) -> bool:
    """Also loads all that the first solve would."""
    if backend.target is Target.GMPL:
        return True
    import pyomo.environ as pyo

    if backend.solver == "glpk":
        return True
    return backend.solver in pyo.SolverFactory and bool(
        pyo.SolverFactory(backend.solver).available(exception_flag=False)
    )


def _run_pyomo(text: str, solver: str, budget: Budget) -> Solution | None:
    script: dict[str, Any] = {"__name__": "cycle"}
    # Our own template's text, in which users' names are string literals and comments.
    exec(compile(text, "cycle.py", "exec"), script)
    model = script["build_model"]()
    status = script["run_solver"](model, solver, max(0.001, budget.left))
    if status == "no solution":
        return None
    arcs = [arc for arc, chosen in model.follows.items() if (chosen.value or 0) > 0.5]
    return Solution(arcs, status == "optimal")
