"""Drops needless PMs by timing the plan again. The kernel for it is faster, if it is compiled."""

from collections.abc import Iterator
from itertools import takewhile

from pmdsl.base.budget import Budget
from pmdsl.plant import Objective, Plant, Sequences, is_pm, task_of
from pmdsl.schedule.plan import Plan, make_plan


def without_needless_pms(plant: Plant, objective: Objective, plan: Plan, budget: Budget) -> Plan:
    while True:
        rank = plan.metrics.rank(objective)
        shorter = takewhile(lambda _: budget.left, with_one_pm_less(plant, plan.sequences))
        trials = (make_plan(plant, plan.name, sequences, plan.activities) for sequences in shorter)
        better = next((t for t in trials if t.metrics.rank(objective) < rank), None)
        if better is None:
            return plan
        plan = better


def with_one_pm_less(plant: Plant, sequences: Sequences) -> Iterator[Sequences]:
    """Every way to drop one PM that keeps the interval."""
    for machine, items in enumerate(sequences):
        maintenance = plant.machines[machine].maintenance
        if maintenance is None:
            continue
        meters, places = [maintenance.used], []
        for place, item in enumerate(items):
            if is_pm(item) and task_of(item) == plant.machines[machine].main_task:
                meters.append(0)
                places.append(place)
            elif not is_pm(item):
                meters[-1] += plant.operations[item].durations[machine]
        for number, place in enumerate(places):
            if place + 1 == len(items) or sum(meters[number : number + 2]) <= maintenance.interval:
                shorter = items[:place] + items[place + 1 :]
                yield (*sequences[:machine], shorter, *sequences[machine + 1 :])
