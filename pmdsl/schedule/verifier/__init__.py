"""Checks a timed schedule against the plant's rules.

It shares no logic with the timing code: it never places anything, and it counts open hours, meters
and units from the plant's plain fields by itself, so that a fault in one is caught by the other.
"""

from collections.abc import Iterable, Iterator, Sequence

from pmdsl.base.units import Time
from pmdsl.plant import Plant
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.verifier.packing import Answer
from pmdsl.schedule.verifier.rules import Rules
from pmdsl.schedule.verifier.setups import SetupTimes
from pmdsl.schedule.verifier.staffing import ANY_UNIT, staff
from pmdsl.schedule.verifier.ties import AssumedSetup, settle_ties
from pmdsl.schedule.verifier.violations import Rule, Violation

__all__ = [
    "ANY_UNIT",
    "Rule",
    "Violation",
    "in_running_order",
    "keeps_rules_in_order",
    "needed_setups",
    "verify",
    "with_units",
]

_NO_UNITS = {
    Answer.NONE: "no choice of units for the rows that name none keeps the rules",
    Answer.GAVE_UP: "there are too many choices of units to try them all, so name the units",
}


def verify(plant: Plant, activities: Iterable[Activity], tolerance: Time = 0) -> list[Violation]:
    """Every broken rule. `tolerance` allows for times that a file has rounded.

    Activities of no length at one moment may run in any order that keeps the rules.
    """
    rules = Rules(plant, activities, tolerance)
    # A plan of our own comes in such an order, which saves looking for one.
    if next(rules.violations(rules.lanes), None) is None:
        return []
    lanes, undecided = settle_ties(rules)
    violations = list(rules.violations(lanes))
    reason = "is one of too many activities of no length to try every order; list them as they run"
    doubts = [rules.words.broken(Rule.OVERLAP, activity, reason) for activity in undecided]
    return violations and doubts + violations


def keeps_rules_in_order(plant: Plant, activities: Iterable[Activity], tolerance: Time) -> bool:
    """With activities of no length at one moment in the order given."""
    rules = Rules(plant, activities, tolerance)
    return next(rules.violations(rules.lanes), None) is None


def in_running_order(
    plant: Plant, activities: Iterable[Activity], tolerance: Time, assume: AssumedSetup | None
) -> list[Activity]:
    """Machine by machine, in an order that keeps the rules if there is one."""
    lanes, _ = settle_ties(Rules(plant, activities, tolerance), assume)
    return [activity for lane in lanes for activity in lane]


def with_units(
    plant: Plant, activities: Sequence[Activity], tolerance: Time = 0
) -> tuple[list[Activity], list[Violation]]:
    """Of activities in running order, gives those that lack units some that keep the rules.

    If it finds none, it says so, and gives the closest that it came.
    """
    if not plant.resources:
        return list(activities), []
    rules = Rules(plant, activities, tolerance)
    lanes, answer = staff(rules, rules.lanes)
    staffed = [activity for lane in lanes for activity in lane]
    if answer is None or answer is Answer.FOUND:
        return staffed, []
    return staffed, [Violation(Rule.UNIT, f"{_NO_UNITS[answer]}; the closest choice follows")]


def needed_setups(plant: Plant, activities: Iterable[Activity]) -> Iterator[tuple[Activity, Time]]:
    """Each operation and PM, of activities in running order, with the setup that it needs."""
    times = SetupTimes(plant)
    settings = list(map(times.first, range(len(plant.machines))))
    for activity in activities:
        if activity.kind is not Kind.SETUP:
            yield activity, times.needed(settings[activity.machine], activity)
            settings[activity.machine] = times.after(settings[activity.machine], activity)
