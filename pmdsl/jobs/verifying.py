"""Checks a schedule file against a plant."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice, product
from typing import NamedTuple

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Diagnostic, Source, Span
from pmdsl.base.units import Time
from pmdsl.importers.schedule import read_schedule
from pmdsl.importers.schedule_files import ScheduleFile
from pmdsl.importers.schedule_times import TOLERANCE
from pmdsl.plant import Calendar, Plant, Unit
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.metrics import Metrics, measure
from pmdsl.schedule.verifier import (
    ANY_UNIT,
    Violation,
    in_running_order,
    keeps_rules_in_order,
    needed_setups,
    verify,
    with_units,
)


class Verdict(NamedTuple):
    violations: list[str]
    metrics: Metrics | None  # of a valid schedule
    warnings: list[Diagnostic]


class Examined(NamedTuple):
    activities: list[Activity]  # in running order, with the setups and units that were left out
    violations: list[Violation]
    warnings: list[Diagnostic]


def verify_file(plant: Plant, path: ScheduleFile) -> Verdict:
    schedule = read_schedule(plant, path)
    activities, broken, warnings = examine(plant, schedule.activities, path)
    violations = [*schedule.strangers, *map(schedule.placed, broken)]
    return Verdict(violations, None if violations else measure(plant, activities), warnings)


def examine(
    plant: Plant, rows: Sequence[Activity], path: ScheduleFile, *, as_listed: bool = False
) -> Examined:
    """`as_listed` keeps the rows' order for what takes no time, unless that breaks a rule."""
    has_setups = any(activity.kind is Kind.SETUP for activity in rows)
    assume = None if has_setups else partial(_assumed_setup, plant)
    listed = sorted(rows, key=lambda own: (own.machine, own.start, own.end))
    first = _examined(plant, listed, has_setups, path) if as_listed else None
    if first and keeps_rules_in_order(plant, first.activities, TOLERANCE):
        return first
    settled = _examined(plant, in_running_order(plant, rows, TOLERANCE, assume), has_setups, path)
    if not settled.violations or all(own.start != own.end for own in rows):
        return settled
    # What takes no time was put in order with no regard to units. The file's order may be right.
    first = first or _examined(plant, listed, has_setups, path)
    return settled if first.violations else first


def _examined(plant: Plant, rows: list[Activity], has_setups: bool, path: ScheduleFile) -> Examined:
    completed, warnings = rows if has_setups else list(_with_setups(plant, rows)), []
    if len(completed) > len(rows):
        message = "the schedule lists no setups, so each is taken to lie in the gap before its work"
        hint = "add rows of the kind `setup` to say when they run"
        if plant.resources:
            hint += "; each is put as late as it can be, even if its units are busy then"
        warnings.append(Diagnostic(Code.SETUPS_ASSUMED, message, Span(Source(str(path))), hint))
    activities, unstaffed = with_units(plant, completed, TOLERANCE)
    violations = verify(plant, activities, TOLERANCE)
    return Examined(activities, violations and unstaffed + violations, warnings)


def _with_setups(plant: Plant, activities: list[Activity]) -> Iterator[Activity]:
    free = [0] * len(plant.machines)
    for activity, needed in needed_setups(plant, activities):
        yield from _assumed_setup(plant, needed, free[activity.machine], activity)
        yield activity
        free[activity.machine] = max(free[activity.machine], activity.end)


def _assumed_setup(plant: Plant, needed: Time, free: Time, activity: Activity) -> list[Activity]:
    """As late as it can be. One with too little room is cut short, and so reported."""
    if not needed:
        return []
    in_hand = plant.machines[activity.machine].in_hand
    goes_on = not free and any(work.is_setup and work.left == needed for work in in_hand)
    places = []
    for calendar in _setup_hours(plant, activity):
        room = calendar.open_between(free, max(free, activity.start))
        if length := min(needed, room):
            start = free if goes_on else calendar.finish(free, room - length)
            places.append((length, calendar.place(start, length)))
    if not places:
        return []
    return [Activity(Kind.SETUP, activity.machine, activity.operation, *max(places)[1])]


def _setup_hours(plant: Plant, activity: Activity) -> Iterator[Calendar]:
    """One for each mix of shifts that could do the setup."""
    machine, item = plant.machines[activity.machine], activity.operation
    step_needs = () if item is None else plant.operations[item].needs
    listed = [unit for unit in activity.units if unit.number != ANY_UNIT]

    def shifts(need: tuple[int, ...]) -> list[Unit]:
        pools = ((own, at) for own in need for at in range(len(plant.resources[own].pools)))
        return [Unit(own, plant.resources[own].numbers(at).start) for own, at in pools]

    held = ([u for u in listed if u.resource in need] or shifts(need) for need in step_needs)
    for units in islice(product(*held), limits.TEAMS):
        left = (n for n in machine.setup_needs if not any(unit.resource in n for unit in units))
        for others in islice(product(*map(shifts, left)), limits.TEAMS):
            if (calendar := plant.calendar_of(activity.machine, (*units, *others))).weekly:
                yield calendar
