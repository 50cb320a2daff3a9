"""Both passes over the whole plant, the machines side by side."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from threading import Event

from pmdsl.base.budget import Budget, Listener, Progress, unheard
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import problem
from pmdsl.codegen.cycle_model import MOST_OPERATIONS
from pmdsl.codegen.target import Target
from pmdsl.correction.assignment import assign
from pmdsl.correction.cycles import Sequencer, SolvedCycle
from pmdsl.correction.factors import Factors, correction_factors
from pmdsl.correction.opening import in_cycles
from pmdsl.correction.shares import Shares
from pmdsl.correction.urgency import by_urgency
from pmdsl.plant import Feature, Plant
from pmdsl.schedule.plan import CORRECTED, INITIAL, Plan, make_plan
from pmdsl.schedule.repair import StoppedError, repair_deadlocks
from pmdsl.solvers.backend import Backend
from pmdsl.solvers.pool import SolverPool

# GLPK proves a cycle of this size in milliseconds.
_TINY_CYCLE = 9
_TINY_PLANT = 100
_INSTALL = {
    "highs": "run `pip install highspy`",
    "gurobi": "run `pip install gurobipy`, and get a licence",
    "cplex_": "run `pip install cplex`, and get a licence",
    "_cplex": "run `pip install cplex`, and get a licence",
    "cplex": "put CPLEX's `cplex` program on the PATH, "
    "or run `pip install cplex` and use `--solver cplex_direct`",
    "cbc": "install CBC (Debian: `apt install coinor-cbc`; conda: `conda install coincbc`)",
    "scip": "install SCIP (conda: `conda install scip`)",
}


@dataclass(frozen=True)
class Pass:
    plan: Plan
    cycles: tuple[SolvedCycle, ...]
    moved: int  # operations that the deadlock repair moved


@dataclass(frozen=True)
class Method:
    passes: dict[str, Pass]  # an interrupted run may lack either
    factors: tuple[Factors, ...]
    failures: tuple[str, ...]


@dataclass(frozen=True)
class MethodSettings:
    backend: Backend
    workers: int
    seconds: float  # the nominal limit, which sets the heuristic's effort
    keep_models: bool = False
    repeatable: bool = False  # the solver gets only the cycles that it is sure to finish
    may_give_up: bool = False  # on a stop, the pass in hand is dropped rather than completed


def is_blind_to(plant: Plant) -> bool:
    """Whether the plant has what decides a plan, and yet no cycle's model can see."""
    return (
        any(order.release or order.due is not None for order in plant.orders)
        or not all(machine.calendar.always_open for machine in plant.machines)
        or any(len(operation.durations) > 1 for operation in plant.operations)
        or not plant.has_chains_only
        or bool(plant.features - {Feature.STEP_SETUPS})
    )


def run_method(
    plant: Plant, settings: MethodSettings, budget: Budget, listener: Listener = unheard
) -> Method:
    if settings.may_give_up and budget.stop.is_set():
        return Method({}, (), ())
    assigned = by_urgency(plant, assign(plant))
    chosen = [in_cycles(plant, machine, items) for machine, items in enumerate(assigned)]
    backend = settings.backend
    tiny = len(plant.operations) <= _TINY_PLANT and max(map(len, chosen)) <= _TINY_CYCLE
    in_process = tiny and backend.target is Target.GMPL
    workers = 0 if in_process else min(settings.workers, len(plant.machines))
    solved = count(1)
    with SolverPool(backend, workers) as pool:
        if backend.solver != "glpk" and pool.lacks_solver(budget.less(-10)):
            how = next((_INSTALL[name] for name in _INSTALL if name in backend.solver), None)
            hint = f"{how or 'install it and put it on the PATH'}; `glpk` is always there"
            message = f"Pyomo cannot find the solver `{backend.solver}`"
            raise problem(Code.SOLVER_UNAVAILABLE, message, "--solver", hint)
        sequencer = Sequencer(
            plant=plant,
            pool=pool,
            shares=Shares(plant, chosen, settings.seconds, pool.size),
            budget=budget,
            on_cycle=lambda: listener(Progress(f"cycle {next(solved)}")),
            keep_models=settings.keep_models,
            solver_reach=_TINY_CYCLE if settings.repeatable else MOST_OPERATIONS,
        )
        stop = budget.stop if settings.may_give_up else None
        passes: dict[str, Pass] = {}
        factors: tuple[Factors, ...] = ()
        with suppress(StoppedError):
            ones = [1.0] * len(plant.operations)
            passes[INITIAL] = run_pass(sequencer, INITIAL, assigned, ones, stop)
            factors = correction_factors(plant, passes[INITIAL].plan.sequences)
            if not budget.stop.is_set():
                combined = [factor.combined for factor in factors]
                passes[CORRECTED] = run_pass(sequencer, CORRECTED, assigned, combined, stop)
        return Method(passes, factors, tuple(dict.fromkeys(pool.failures)))


def run_pass(
    sequencer: Sequencer,
    name: str,
    assigned: Sequence[Sequence[int]],
    factors: Sequence[float],
    stop: Event | None = None,
) -> Pass:
    with ThreadPoolExecutor(sequencer.pool.size) as threads:
        try:
            jobs = [
                threads.submit(sequencer.run, name, machine, items, factors)
                for machine, items in enumerate(assigned)
            ]
            # On Windows, only a wait with a timeout lets Ctrl-C through.
            while wait(jobs, timeout=0.1).not_done:
                pass
        except BaseException:
            sequencer.budget.stop.set()
            raise
    runs = [job.result() for job in jobs]
    sequences, moved = repair_deadlocks(sequencer.plant, tuple(run.sequence for run in runs), stop)
    cycles = tuple(cycle for run in runs for cycle in run.cycles)
    return Pass(make_plan(sequencer.plant, name, sequences), cycles, moved)
