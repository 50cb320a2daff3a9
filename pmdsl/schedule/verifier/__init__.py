"""Checks a timed schedule against the plant's rules.

It shares no logic with the timing code: it never places anything, and it counts open hours from
the calendar's windows by itself, so that a fault in one is caught by the other.
"""

from collections.abc import Iterable

from pmdsl.base.units import Time
from pmdsl.plant import Plant
from pmdsl.schedule.activity import Activity
from pmdsl.schedule.verifier.rules import Rules
from pmdsl.schedule.verifier.ties import AssumedSetup, settle_ties
from pmdsl.schedule.verifier.violations import Rule, Violation

__all__ = ["Rule", "Violation", "in_running_order", "verify"]


def verify(plant: Plant, activities: Iterable[Activity], tolerance: Time = 0) -> list[Violation]:
    """Every broken rule. `tolerance` allows for times that a file has rounded.

    Activities of no length at one moment may run in any order that keeps the rules.
    """
    rules = Rules(plant, activities, tolerance)
    # A plan of our own comes in such an order, which saves looking for one.
    if not tolerance and next(rules.violations(rules.lanes), None) is None:
        return []
    lanes, undecided = settle_ties(rules)
    violations = list(rules.violations(lanes))
    reason = "is one of too many activities of no length to try every order; list them as they run"
    doubts = [rules.words.broken(Rule.OVERLAP, activity, reason) for activity in undecided]
    return violations and doubts + violations


def in_running_order(
    plant: Plant, activities: Iterable[Activity], tolerance: Time, assume: AssumedSetup | None
) -> list[Activity]:
    """Machine by machine, in an order that keeps the rules if there is one."""
    lanes, _ = settle_ties(Rules(plant, activities, tolerance), assume)
    return [activity for lane in lanes for activity in lane]
