"""Writes a plant's standalone models."""

from collections.abc import Sequence
from dataclasses import replace

from pmdsl.base.budget import Budget, Listener, unheard
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import problem
from pmdsl.codegen.cycle import Cycle
from pmdsl.codegen.cycle_model import MOST_OPERATIONS, CycleModel
from pmdsl.codegen.editable_cycle import EditableCycle
from pmdsl.codegen.names import file_stems
from pmdsl.codegen.render import render
from pmdsl.codegen.target import Target
from pmdsl.correction.cycles import SolvedCycle
from pmdsl.correction.opening import first_cycle, in_cycles
from pmdsl.jobs.solving import Options, run_passes
from pmdsl.plant import Objective, Plant
from pmdsl.schedule.plan import CORRECTED, make_plan


def machine_models(
    plant: Plant,
    options: Options,
    budget: Budget,
    listener: Listener = unheard,
    editable: bool = False,
) -> dict[str, str]:
    """Text by relative path. A cycle depends on those before it, so the passes are solved."""
    for index, machine in enumerate(plant.machines):
        items = in_cycles(plant, index, plant.candidates[index])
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
    models = {}
    for name, done in method.passes.items():
        factors = [f.combined if name == CORRECTED else 1.0 for f in method.factors]
        for solved in done.cycles:
            assert solved.model is not None
            model: CycleModel | EditableCycle = solved.model
            if editable:
                posed = _as_posed(plant, solved, done.cycles, factors)
                model = EditableCycle(plant, model.heading, posed)
            path = f"{name}/{stems[solved.machine]}-{solved.number}{target.suffix}"
            models[path] = render(model, "cycle", target, exported=True)
    return models


def plant_model(
    plant: Plant, objective: Objective | None, target: Target, editable: bool = False
) -> dict[str, str]:
    from pmdsl.codegen.plant_data import PlantData
    from pmdsl.codegen.plant_model import require_expressible
    from pmdsl.schedule.dispatching import dispatch
    from pmdsl.schedule.dispatching.rules import rules_for

    require_expressible(plant)
    objective, cost = objective or plant.objective, None
    # Any plan's cost bounds the times of the best, and so keeps the big-M values small.
    if not editable and objective is not Objective.SETUP:
        plans = (dispatch(plant, rule, Budget.of(float("inf"))) for rule in rules_for(objective))
        cost = min(make_plan(plant, "known", p).metrics.value(objective) for p in plans if p)
    model = PlantData(plant, objective, cost)
    return {f"plant{target.suffix}": render(model, "plant", target, exported=True)}


def _as_posed(
    plant: Plant, solved: SolvedCycle, cycles: Sequence[SolvedCycle], factors: Sequence[float]
) -> Cycle:
    """The choice that the cycle had: its own operations, and those of the cycles after it."""
    later = (c for c in cycles if c.machine == solved.machine and c.number >= solved.number)
    items = sorted(item for cycle in later for item in cycle.operations)
    cycle = first_cycle(plant, solved.machine, items, factors)
    maintenance = plant.machines[solved.machine].maintenance
    if maintenance and solved.number > 1:
        return replace(cycle, after_pm=True, capacity=maintenance.interval)
    return cycle
