"""What a planner could install instead: PyJobShop, or a plain CP-SAT model where there is PM.

    python benchmarks/peers.py PLANT SECONDS WORKERS

Prints the value reached, in hours, and whether it is proven. Only the solve itself is timed.
"""

import json
import math
import sys
from itertools import permutations
from pathlib import Path

from pmdsl.base.units import HOUR, Time
from pmdsl.jobs.loading import load_plant
from pmdsl.plant import Feature, Needs, Objective, Plant
from pmdsl.plant.teams import Team, teams

# Past this, the circuit model takes minutes to build, and finds no plan.
_MOST_ARCS = 100_000
_IN_PYJOBSHOP = {Feature.RESOURCES, Feature.ASSEMBLIES, Feature.LOTS}


def peer_name(plant: Plant, objective: Objective) -> str | None:
    """None if neither peer can express the plant."""
    calendars = [machine.calendar for machine in plant.machines]
    calendars += [pool.calendar for resource in plant.resources for pool in resource.pools]
    if not all(calendar.always_open for calendar in calendars):
        return None
    if not any(machine.tasks for machine in plant.machines):
        # Its setups take no units, so a step could not hold any through its own.
        has_setups = any(machine.setups.longest for machine in plant.machines)
        has_crew = Feature.RESOURCES in plant.features
        is_known = plant.features <= _IN_PYJOBSHOP and not (has_setups and has_crew)
        return "PyJobShop" if is_known else None
    if plant.features:
        return None
    is_small = sum(len(items) ** 2 for items in plant.candidates) <= _MOST_ARCS
    is_whole = unit_of(plant) == HOUR
    return "CP-SAT" if objective is Objective.MAKESPAN and is_small and is_whole else None


def unit_of(plant: Plant) -> Time:
    return math.gcd(HOUR, *(time for step in plant.operations for time in step.durations.values()))


def whole(time: Time, unit: Time = HOUR) -> int:
    assert time % unit == 0, "the peers' models take whole numbers"
    return time // unit


def crews(plant: Plant, machine: int, needs: Needs | None) -> list[tuple[int, ...]]:
    """The sets of resources that can do a step's work there. Work of no length needs none."""
    if needs is None:
        return [()]
    own = plant.machines[machine]
    found = (
        tuple(sorted(resource for resource, _ in held.pools + others.pools))
        for held in teams(plant.resources, needs, Team((), own.calendar))
        for others in teams(plant.resources, own.work_needs, held)
    )
    return sorted(set(found))


def with_pyjobshop(plant: Plant, seconds: float, workers: int) -> tuple[float | None, bool]:
    from pyjobshop import Model, SolveStatus

    model, unit = Model(), unit_of(plant)
    machines = [model.add_machine() for _ in plant.machines]
    pools = [model.add_renewable(resource.count) for resource in plant.resources]
    tasks = []
    for order in plant.orders:
        due = None if order.due is None else whole(order.due, unit)
        job = model.add_job(int(order.weight), whole(order.release, unit), due_date=due)
        tasks += [model.add_task(job) for _ in order.operations]
    for task, operation in zip(tasks, plant.operations, strict=True):
        for machine, duration in operation.durations.items():
            for crew in crews(plant, machine, operation.needs if duration else None):
                resources = [machines[machine], *(pools[resource] for resource in crew)]
                model.add_mode(task, resources, whole(duration, unit), [0] + [1] * len(crew))
        for before in operation.predecessors:
            model.add_end_before_start(tasks[before], task)
    for machine, own, items in zip(machines, plant.machines, plant.candidates, strict=True):
        if not own.setups.longest:
            continue
        assert plant.setups_ahead
        for first, second in permutations(items, 2):
            setup = own.setups.between(plant.product_of(first), plant.product_of(second))
            model.add_setup_time(machine, tasks[first], tasks[second], whole(setup, unit))
        if any(own.setups.from_start.values()):
            # PyJobShop has no setup before the first task, so an empty task comes first.
            start = model.add_task(latest_end=0)
            model.add_mode(start, machine, 0)
            for item in items:
                setup = own.setups.between(None, plant.product_of(item))
                model.add_setup_time(machine, start, tasks[item], whole(setup, unit))
    if plant.objective is Objective.TARDINESS:
        model.set_objective(weight_total_tardiness=1)
    elif plant.objective is Objective.SETUP:
        model.set_objective(weight_total_setup_time=1)
    result = model.solve(time_limit=seconds, display=False, num_workers=workers)
    value = result.objective * unit / HOUR if result.objective < math.inf else None
    return value, result.status is SolveStatus.OPTIMAL


def with_cp_sat(plant: Plant, seconds: float, workers: int) -> tuple[float | None, bool]:
    """A circuit for each machine, with a PM flag and an hour meter on each operation."""
    from ortools.sat.python import cp_model

    from pmdsl.plant.horizon import horizon

    assert plant.objective is Objective.MAKESPAN and not plant.setups_ahead
    model, latest = cp_model.CpModel(), whole(horizon(plant))
    work = [whole(*operation.durations.values()) for operation in plant.operations]
    starts = [model.new_int_var(0, latest, "") for _ in work]
    ends = [start + time for start, time in zip(starts, work, strict=True)]
    for machine, items in zip(plant.machines, plant.candidates, strict=True):
        assert machine.maintenance and not machine.maintenance.used
        setups, interval = machine.setups, whole(machine.maintenance.interval)
        model.add_no_overlap(
            model.new_fixed_size_interval_var(starts[i], work[i], "") for i in items
        )
        meter = {i: model.new_int_var(work[i], interval, "") for i in items}
        after_pm = {i: model.new_bool_var("") for i in items}
        arrival = {i: ends[i - 1] if plant.operations[i].step > 1 else 0 for i in items}
        fresh = {i: whole(setups.between(None, plant.product_of(i))) for i in items}
        arcs = []
        for i in items:
            first = model.new_bool_var("")
            arcs += [(0, i + 1, first), (i + 1, 0, model.new_bool_var(""))]
            model.add(starts[i] >= arrival[i])
            for is_fresh in (first, after_pm[i]):
                model.add(starts[i] >= arrival[i] + fresh[i]).only_enforce_if(is_fresh)
        for i, j in permutations(items, 2):
            follows = model.new_bool_var("")
            arcs.append((i + 1, j + 1, follows))
            setup = whole(setups.between(plant.product_of(i), plant.product_of(j)))
            pm = whole(setups.before_pm(plant.product_of(i)) + machine.maintenance.duration)
            for rule in (
                starts[j] >= ends[i] + setup,
                starts[j] >= arrival[j] + setup,
                meter[j] >= meter[i] + work[j],
            ):
                model.add(rule).only_enforce_if(follows, ~after_pm[j])
            model.add(starts[j] >= ends[i] + pm + fresh[j]).only_enforce_if(follows, after_pm[j])
        model.add_circuit(arcs)
    makespan = model.new_int_var(0, latest, "")
    model.add_max_equality(makespan, ends)
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    status = solver.solve(model)
    is_found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if is_found else None, status == cp_model.OPTIMAL


if __name__ == "__main__":
    loaded = load_plant(Path(sys.argv[1]))
    peer = with_cp_sat if peer_name(loaded, loaded.objective) == "CP-SAT" else with_pyjobshop
    value, optimal = peer(loaded, float(sys.argv[2]), int(sys.argv[3]))
    print(json.dumps({"value": value, "optimal": optimal}))
