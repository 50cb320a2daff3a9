"""Writes a plant's standalone models."""

from pmdsl.base.budget import Budget, Listener, unheard
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import problem
from pmdsl.codegen.cycle_model import MOST_OPERATIONS
from pmdsl.codegen.names import file_stems
from pmdsl.codegen.render import render
from pmdsl.codegen.target import Target
from pmdsl.jobs.solving import Options, run_passes
from pmdsl.plant import Objective, Plant
from pmdsl.schedule.plan import make_plan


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
    method = run_passes(plant, options, budget, listener, keep_models=True)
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
    from pmdsl.schedule.dispatching import dispatch, rules_for

    require_expressible(plant)
    # Any plan bounds the best makespan, and so keeps the big-M values small.
    rules = rules_for(Objective.MAKESPAN)
    known = filter(None, (dispatch(plant, rule, Budget.of(float("inf"))) for rule in rules))
    makespan = min(make_plan(plant, "known", sequences).metrics.makespan for sequences in known)
    model = PlantModel(plant, objective or plant.objective, makespan)
    return {f"plant{target.suffix}": render(model, "plant", target)}
