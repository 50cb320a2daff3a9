"""A broken rule, and how it is put into words."""

from dataclasses import dataclass
from enum import StrEnum

from pmdsl.base.units import Time, show_hours
from pmdsl.plant import Plant, Unit, is_pm, task_of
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
    FROZEN = "frozen"
    DATE = "date"
    UNBROKEN = "unbroken"
    NEEDS = "needs"
    UNIT = "unit"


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
        if activity.kind is Kind.MAINTENANCE:
            return self.task(activity.machine, activity.task)
        if activity.operation is None:
            return "the setup"
        prefix = "the setup for " if activity.kind is Kind.SETUP else ""
        return prefix + self.step(activity.operation)

    def step(self, operation: int) -> str:
        own = self._plant.operations[operation]
        lot = f" lot {own.lot}" if own.lot else ""
        return f"{self._plant.label(operation)}{lot} step {own.step}"

    def task(self, machine: int, task: int) -> str:
        tasks = self._plant.machines[machine].tasks
        name = tasks[task].name if task in range(len(tasks)) else None
        return f"the PM {name}" if name else "the PM"

    def item(self, machine: int, item: int) -> str:
        return self.task(machine, task_of(item)) if is_pm(item) else self.step(item)

    def unit(self, unit: Unit) -> str:
        return f"{self._plant.resources[unit.resource].name}/{unit.number}"

    def need(self, need: tuple[int, ...]) -> str:
        return " or ".join(self._plant.resources[resource].name for resource in need)

    def when(self, time: Time) -> str:
        if self._plant.starts is None:
            return f"hour {show_hours(time, 4)}"
        return f"{self._plant.moment(time):%a %Y-%m-%d %H:%M}"
