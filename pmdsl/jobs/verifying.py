"""Checks a schedule file against a plant."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Diagnostic, Source, Span
from pmdsl.base.units import Time
from pmdsl.importers.schedule import TOLERANCE, read_schedule
from pmdsl.plant import Plant
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.metrics import Metrics, measure
from pmdsl.schedule.verifier import in_running_order, needed_setups, verify


class Verdict(NamedTuple):
    violations: list[str]
    metrics: Metrics | None  # of a valid schedule
    warnings: list[Diagnostic]


def verify_file(plant: Plant, path: Path) -> Verdict:
    schedule, warnings = read_schedule(plant, path), []
    has_setups = any(activity.kind is Kind.SETUP for activity in schedule.activities)
    assume = None if has_setups else partial(_assumed_setup, plant)
    activities = in_running_order(plant, schedule.activities, TOLERANCE, assume)
    if not has_setups:
        completed = list(_with_setups(plant, activities))
        if len(completed) > len(activities):
            message = (
                "the schedule lists no setups, so each is taken to lie in the gap before its work"
            )
            hint = "add rows of the kind `setup` to say when they run"
            warnings.append(Diagnostic(Code.SETUPS_ASSUMED, message, Span(Source(str(path))), hint))
        activities = completed
    violations = list(schedule.strangers)
    for violation in verify(plant, activities, TOLERANCE):
        place = violation.activity and schedule.places.get(violation.activity)
        violations.append(f"{place}: {violation.message}" if place else violation.message)
    return Verdict(violations, None if violations else measure(plant, activities), warnings)


def _with_setups(plant: Plant, activities: list[Activity]) -> Iterator[Activity]:
    free = [0] * len(plant.machines)
    for activity, needed in needed_setups(plant, activities):
        yield from _assumed_setup(plant, needed, free[activity.machine], activity)
        yield activity
        free[activity.machine] = max(free[activity.machine], activity.end)


def _assumed_setup(plant: Plant, needed: Time, free: Time, activity: Activity) -> list[Activity]:
    """As late as it can be. One with too little room is cut short, and so reported."""
    calendar = plant.machines[activity.machine].calendar
    room = calendar.open_between(free, max(free, activity.start))
    if not (length := min(needed, room)):
        return []
    start, end = calendar.place(calendar.finish(free, room - length), length)
    return [Activity(Kind.SETUP, activity.machine, activity.operation, start, end)]
