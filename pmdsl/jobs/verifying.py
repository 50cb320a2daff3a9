"""Checks a schedule file against a plant."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Diagnostic, Source, Span
from pmdsl.base.units import SECOND, Time
from pmdsl.importers.schedule import read_schedule
from pmdsl.plant import Plant
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.metrics import Metrics, measure
from pmdsl.schedule.verifier import verify

# Spreadsheets keep times to about a second.
TOLERANCE = SECOND


class Verdict(NamedTuple):
    violations: list[str]
    metrics: Metrics | None  # of a valid schedule
    warnings: list[Diagnostic]


def verify_file(plant: Plant, path: Path) -> Verdict:
    schedule, warnings = read_schedule(plant, path), []
    activities = sorted(schedule.activities, key=lambda a: (a.machine, a.start, a.end))
    if not any(activity.kind is Kind.SETUP for activity in activities):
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
    """Each setup as late as it can be. One with too little room is cut short, and so reported."""
    previous: Activity | None = None
    for activity in activities:
        machine = plant.machines[activity.machine]
        if previous is None or previous.machine != activity.machine:
            free, state = 0, machine.last
        product = None if activity.operation is None else plant.product_of(activity.operation)
        setups, calendar = machine.setups, machine.calendar
        needed: Time = setups.between(state, product) if product else setups.before_pm(state)
        room = calendar.open_between(free, max(free, activity.start))
        if length := min(needed, room):
            ready = calendar.finish(free, room - length)
            start, end = calendar.place(ready, length)
            yield Activity(Kind.SETUP, activity.machine, activity.operation, start, end)
        yield activity
        previous, free, state = activity, max(free, activity.end), product
