"""A broken rule, and how it is put into words."""

from dataclasses import dataclass
from enum import StrEnum

from pmdsl.base.units import Time, show_hours
from pmdsl.plant import Plant
from pmdsl.schedule.activity import Activity, Kind


class Rule(StrEnum):
    MISSING = "missing"
    REPEATED = "repeated"
    MACHINE = "machine"
    DURATION = "duration"
    RELEASE = "release"
    ROUTE = "route"
    OVERLAP = "overlap"
    SETUP = "setup"
    INTERVAL = "interval"
    CLOSED = "closed"


@dataclass(frozen=True)
class Violation:
    rule: Rule
    message: str
    activity: Activity | None = None


class Words:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant

    def broken(self, rule: Rule, activity: Activity, reason: str) -> Violation:
        place = f"on {self._plant.machines[activity.machine].name} at {self.when(activity.start)}"
        return Violation(rule, f"{self.what(activity)} {place} {reason}", activity)

    def what(self, activity: Activity) -> str:
        if activity.operation is None:
            return "the setup" if activity.kind is Kind.SETUP else "the PM"
        prefix = "the setup for " if activity.kind is Kind.SETUP else ""
        return prefix + self.step(activity.operation)

    def step(self, operation: int) -> str:
        return f"{self._plant.label(operation)} step {self._plant.operations[operation].step}"

    def when(self, time: Time) -> str:
        if self._plant.starts is None:
            return f"hour {show_hours(time, 4)}"
        return f"{self._plant.moment(time):%a %Y-%m-%d %H:%M}"
