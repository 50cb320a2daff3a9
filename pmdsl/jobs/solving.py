"""Solves a plant, or times its own plans."""

from contextlib import nullcontext
from dataclasses import dataclass, field, replace

from pmdsl.base.budget import DEFAULT_SECONDS, Budget, Listener, unheard, usable_cores
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import problem
from pmdsl.correction.method import Method, MethodSettings, run_method
from pmdsl.jobs.outcome import Outcome
from pmdsl.optimize.kernels.compiling import Kernels
from pmdsl.optimize.proof.bounds import lower_bound
from pmdsl.plant import Objective, Plant
from pmdsl.schedule.plan import OPTIMIZED, Plan, make_plan
from pmdsl.solvers.backend import Backend

_PASSES_SHARE = 0.1
# Timing, verifying and measuring one plan.
_SECONDS_PER_OPERATION = 5e-5


@dataclass(frozen=True)
class Options:
    objective: Objective | None = None
    optimize: bool = False
    seconds: float = DEFAULT_SECONDS
    workers: int | None = None
    seed: int = 0
    iterations: int | None = None
    backend: Backend = field(default_factory=Backend)

    @property
    def cores(self) -> int:
        return self.workers or usable_cores()


def solve(plant: Plant, options: Options, budget: Budget, listener: Listener = unheard) -> Outcome:
    objective = options.objective or plant.objective
    with Kernels(budget) if options.optimize else nullcontext() as kernels:
        if kernels and kernels.must_compile:
            listener(kernels.NOTICE)
        bound, own = lower_bound(plant, objective), _own_plans(plant)
        method = run_passes(plant, options, budget, listener)
        plans = {name: done.plan for name, done in method.passes.items()} | own
        notes = tuple(f"The solver failed on a cycle: {failure}." for failure in method.failures)
        outcome = Outcome(plant, objective, plans, method, bound, notes=notes)
        if kernels and not budget.stop.is_set():
            from pmdsl.optimize.optimizer import Optimizer, SearchSettings

            settings = SearchSettings(options.cores, options.seed, options.iterations)
            known = [(plan, f"the {name} plan") for name, plan in plans.items()]
            rest = budget.less(_SECONDS_PER_OPERATION * len(plant.operations))
            found = Optimizer(plant, objective, settings, kernels, listener).run(known, bound, rest)
            outcome = replace(
                outcome,
                plans=plans | {OPTIMIZED: found.plan},
                bound=found.bound,
                finder=found.finder,
                notes=notes + found.notes,
            )
    return replace(outcome, interrupted=budget.stop.is_set())


def evaluate(plant: Plant, objective: Objective | None) -> Outcome:
    if not plant.plans:
        hint = "add one, like `plan current { saw: gear pm shaft }`, or run `pmdsl solve`"
        raise problem(Code.NO_PLANS, "this plant has no plan of its own", plant.source, hint)
    return Outcome(plant, objective or plant.objective, _own_plans(plant))


def _own_plans(plant: Plant) -> dict[str, Plan]:
    return {name: make_plan(plant, name, sequences) for name, sequences in plant.plans.items()}


def run_passes(
    plant: Plant, options: Options, budget: Budget, listener: Listener, keep_models: bool = False
) -> Method:
    seconds = options.seconds * (_PASSES_SHARE if options.optimize else 1)
    repeatable = options.iterations is not None
    settings = MethodSettings(options.backend, options.cores, seconds, keep_models, repeatable)
    own = budget if repeatable else budget.at_most(seconds)
    reserve = 2 * _SECONDS_PER_OPERATION * len(plant.operations)
    return run_method(plant, settings, own.less(min(reserve, own.left / 2)), listener)
