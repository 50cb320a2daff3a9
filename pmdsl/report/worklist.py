"""A plan as the floor sees it: each operation or PM together with its setup."""

from typing import NamedTuple

from pmdsl.base.units import Time
from pmdsl.plant import Plant
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.plan import Plan


class Task(NamedTuple):
    main: Activity
    setup: Activity | None
    meter: Time  # at the start of the main activity


def worklists(plant: Plant, plan: Plan) -> list[list[Task]]:
    """By machine."""
    lists: list[list[Task]] = [[] for _ in plant.machines]
    meters = [machine.meter for machine in plant.machines]
    setup = None
    for activity in plan.activities:
        machine = activity.machine
        if activity.kind is Kind.SETUP:
            setup = activity
            continue
        lists[machine].append(Task(activity, setup, meters[machine]))
        setup = None
        meters[machine] = (
            0 if activity.operation is None else meters[machine] + work(plant, activity)
        )
    return lists


def pms(plant: Plant, plan: Plan) -> list[tuple[Activity, Time]]:
    """In the order of time, each with its machine's meter at the start."""
    meters, found = [machine.meter for machine in plant.machines], []
    for activity in plan.activities:
        if activity.kind is Kind.MAINTENANCE:
            found.append((activity, meters[activity.machine]))
            meters[activity.machine] = 0
        elif activity.kind is Kind.OPERATION:
            meters[activity.machine] += work(plant, activity)
    return sorted(found, key=lambda pm: pm[0].start)


def work(plant: Plant, activity: Activity) -> Time:
    """Without its pauses."""
    if activity.kind is Kind.OPERATION and activity.operation is not None:
        return plant.operations[activity.operation].durations[activity.machine]
    return plant.machines[activity.machine].calendar.open_between(activity.start, activity.end)


def is_late(plant: Plant, plan: Plan, activity: Activity) -> bool:
    item = activity.operation
    return item is not None and plan.metrics.orders[plant.operations[item].order].tardiness > 0
