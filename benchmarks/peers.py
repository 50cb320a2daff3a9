"""What a planner could install instead: PyJobShop, or a plain CP-SAT model where there is PM.

    python benchmarks/peers.py PLANT SECONDS WORKERS

Prints the value reached, in hours. Only the solve counts against the seconds.
"""

import json
import sys
from itertools import pairwise, permutations
from pathlib import Path

from pmdsl.base.units import HOUR, Time
from pmdsl.jobs.loading import load_plant
from pmdsl.plant import Objective, Plant


def peer_name(plant: Plant) -> str | None:
    """None if neither peer can express the plant."""
    if not all(machine.calendar.always_open for machine in plant.machines):
        return None
    return "CP-SAT" if any(machine.maintenance for machine in plant.machines) else "PyJobShop"


def whole(time: Time) -> int:
    assert time % HOUR == 0, "the peers' models take whole hours"
    return time // HOUR


def with_pyjobshop(plant: Plant, seconds: float, workers: int) -> float | None:
    from pyjobshop import Model

    model = Model()
    machines = [model.add_machine() for _ in plant.machines]
    tasks = []
    for order in plant.orders:
        due = None if order.due is None else whole(order.due)
        job = model.add_job(int(order.weight), whole(order.release), due_date=due)
        own = [model.add_task(job) for _ in order.operations]
        for task, item in zip(own, order.operations, strict=True):
            for machine, duration in plant.operations[item].durations.items():
                model.add_mode(task, machines[machine], whole(duration))
        for before, after in pairwise(own):
            model.add_end_before_start(before, after)
        tasks += own
    for index, machine in enumerate(plant.machines):
        if machine.setups.longest:
            assert plant.setups_ahead and not any(machine.setups.from_start.values())
            for first, second in permutations(plant.candidates[index], 2):
                setup = machine.setups.between(plant.product_of(first), plant.product_of(second))
                model.add_setup_time(machines[index], tasks[first], tasks[second], whole(setup))
    if plant.objective is Objective.TARDINESS:
        model.set_objective(weight_total_tardiness=1)
    result = model.solve(time_limit=seconds, display=False, num_workers=workers)
    return result.objective if result.objective < float("inf") else None


def with_cp_sat(plant: Plant, seconds: float, workers: int) -> float | None:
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
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if found else None


if __name__ == "__main__":
    loaded = load_plant(Path(sys.argv[1]))
    peer = with_cp_sat if peer_name(loaded) == "CP-SAT" else with_pyjobshop
    print(json.dumps(peer(loaded, float(sys.argv[2]), int(sys.argv[3]))))
