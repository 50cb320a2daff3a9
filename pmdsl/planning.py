"""The three jobs behind the commands: solve a plant, time its own plans, write its models."""

from contextlib import nullcontext
from dataclasses import dataclass, field, replace

from pmdsl.budget import DEFAULT_SECONDS, Budget, Listener, unheard, usable_cores
from pmdsl.codegen.cycle_model import MOST_OPERATIONS
from pmdsl.codegen.names import file_stems
from pmdsl.codegen.render import render
from pmdsl.codegen.target import Target
from pmdsl.codes import Code
from pmdsl.correction.method import Method, MethodSettings, run_method
from pmdsl.diagnostics import problem
from pmdsl.optimize.bounds import lower_bound
from pmdsl.optimize.warming import Kernels
from pmdsl.outcome import Outcome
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
        method = _run_passes(plant, options, budget, listener)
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


def machine_models(
    plant: Plant, options: Options, budget: Budget, listener: Listener = unheard
) -> dict[str, str]:
    """Text by relative path. A cycle depends on those before it, so the passes are solved."""
    for machine, items in zip(plant.machines, plant.candidates, strict=True):
        if sum(len(plant.operations[item].durations) == 1 for item in items) > MOST_OPERATIONS:
            message = (
                f"`{machine.name}` has more than {MOST_OPERATIONS} operations, "
                "which is the limit for a cycle's model"
            )
            raise problem(Code.PAST_LIMIT, message, plant.source, "`pmdsl solve` needs no model")
    method = _run_passes(plant, options, budget, listener, keep_models=True)
    cycles = [(name, cycle) for name, done in method.passes.items() for cycle in done.cycles]
    if lacking := sum(cycle.model is None for _, cycle in cycles):
        message = f"{lacking} of {len(cycles)} cycles got no model in the time, or are too large"
        raise problem(Code.PAST_LIMIT, message, plant.source, "raise `--time-limit`")
    stems, target = file_stems(machine.name for machine in plant.machines), options.backend.target
    return {
        f"{name}/{stems[c.machine]}-{c.number}{target.suffix}": render(c.model, "cycle", target)
        for name, c in cycles
    }


def plant_model(plant: Plant, objective: Objective | None, target: Target) -> dict[str, str]:
    from pmdsl.codegen.plant_model import PlantModel, require_expressible
    from pmdsl.optimize.dispatch import dispatch, rules_for

    require_expressible(plant)
    # Any plan bounds the best makespan, and so keeps the big-M values small.
    rules = rules_for(Objective.MAKESPAN)
    known = filter(None, (dispatch(plant, rule, Budget.of(float("inf"))) for rule in rules))
    makespan = min(make_plan(plant, "known", sequences).metrics.makespan for sequences in known)
    model = PlantModel(plant, objective or plant.objective, makespan)
    return {f"plant{target.suffix}": render(model, "plant", target)}


def _own_plans(plant: Plant) -> dict[str, Plan]:
    return {name: make_plan(plant, name, sequences) for name, sequences in plant.plans.items()}


def _run_passes(
    plant: Plant, options: Options, budget: Budget, listener: Listener, keep_models: bool = False
) -> Method:
    seconds = options.seconds * (_PASSES_SHARE if options.optimize else 1)
    repeatable = options.iterations is not None
    settings = MethodSettings(options.backend, options.cores, seconds, keep_models, repeatable)
    own = budget if repeatable else budget.at_most(seconds)
    reserve = 2 * _SECONDS_PER_OPERATION * len(plant.operations)
    return run_method(plant, settings, own.less(min(reserve, own.left / 2)), listener)
