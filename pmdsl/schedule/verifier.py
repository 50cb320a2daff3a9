"""Checks a timed schedule against the plant's rules.

It shares no logic with the timing code: it never places anything, and it counts open hours from
the calendar's windows by itself, so that a fault in one is caught by the other.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum

from pmdsl.base.units import WEEK, Time, show_duration, show_hours
from pmdsl.plant import Calendar, Plant, Product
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


def verify(plant: Plant, activities: Iterable[Activity], tolerance: Time = 0) -> list[Violation]:
    """Every broken rule. `tolerance` allows for times that a file has rounded."""
    return list(_Verifier(plant, list(activities), tolerance).violations())


def _open_time(calendar: Calendar, start: Time, end: Time) -> Time:
    def in_shifts(first: Time, last: Time) -> Time:
        weeks, length = divmod(last - first, WEEK)
        begin = first % WEEK
        return sum(
            weeks * (closes - opens)
            + max(0, min(begin + length, closes) - max(begin, opens))
            + max(0, min(begin + length - WEEK, closes) - opens)
            for opens, closes in calendar.weekly
        )

    if end <= start:
        return 0
    total = in_shifts(start, end)
    index = bisect_right(calendar.closures, start, key=lambda closure: closure[1])
    while index < len(calendar.closures) and calendar.closures[index][0] < end:
        first, last = calendar.closures[index]
        total -= in_shifts(max(start, first), min(end, last))
        index += 1
    return total


class _Verifier:
    def __init__(self, plant: Plant, activities: list[Activity], tolerance: Time) -> None:
        self._plant = plant
        self._tolerance = tolerance
        self._lanes: dict[int, list[Activity]] = defaultdict(list)
        self._runs: dict[int, list[Activity]] = defaultdict(list)
        # The sort is stable: activities of no length at one moment keep the order given.
        for activity in sorted(activities, key=lambda a: (a.start, a.end)):
            self._lanes[activity.machine].append(activity)
            if activity.kind is Kind.OPERATION and activity.operation is not None:
                self._runs[activity.operation].append(activity)

    def violations(self) -> Iterator[Violation]:
        for operation in range(len(self._plant.operations)):
            yield from self._check_operation(operation)
        for machine, lane in sorted(self._lanes.items()):
            yield from self._check_times(lane)
            yield from self._check_meter(machine, lane)
            yield from self._check_setups(machine, lane)

    def _check_operation(self, operation: int) -> Iterator[Violation]:
        runs = self._runs[operation]
        if not runs:
            yield Violation(Rule.MISSING, f"{self._step(operation)} is not in the schedule")
        for run in runs[1:]:
            yield self._broken(Rule.REPEATED, run, "is in the schedule more than once")
        durations = self._plant.operations[operation].durations
        for run in runs:
            if run.machine in durations:
                yield from self._check_length(run, durations[run.machine])
            else:
                allowed = " or ".join(self._plant.machines[m].name for m in durations)
                yield self._broken(Rule.MACHINE, run, f"can only run on {allowed}")
            yield from self._check_arrival(run, operation)

    def _check_arrival(self, activity: Activity, operation: int) -> Iterator[Violation]:
        step = self._plant.operations[operation].step
        release = self._plant.order_of(operation).release
        if step == 1 and activity.start + self._tolerance < release:
            reason = f"starts before the order's release at {self._when(release)}"
            yield self._broken(Rule.RELEASE, activity, reason)
        for earlier in self._runs[operation - 1][:1] if step > 1 else ():
            if activity.start + self._tolerance < earlier.end:
                reason = f"starts before step {step - 1} ends at {self._when(earlier.end)}"
                yield self._broken(Rule.ROUTE, activity, reason)

    def _check_length(self, activity: Activity, needed: Time) -> Iterator[Violation]:
        given = self._length(activity)
        if abs(given - needed) > 2 * self._tolerance:
            paused = given < activity.end - activity.start
            reason = (
                f"has {show_duration(given)}{' while the machine is open' if paused else ''}, "
                f"but takes {show_duration(needed)}"
            )
            rule = Rule.CLOSED if paused and given < needed else Rule.DURATION
            yield self._broken(rule, activity, reason)

    def _check_times(self, lane: list[Activity]) -> Iterator[Violation]:
        latest: Activity | None = None
        for activity in lane:
            if activity.start < -self._tolerance:
                yield self._broken(Rule.RELEASE, activity, "starts before the plan does")
            if activity.end < activity.start:
                yield self._broken(Rule.DURATION, activity, "ends before it starts")
            if latest and activity.start + self._tolerance < latest.end:
                reason = f"overlaps {self._what(latest)}, which ends at {self._when(latest.end)}"
                yield self._broken(Rule.OVERLAP, activity, reason)
            if latest is None or activity.end > latest.end:
                latest = activity

    def _check_meter(self, machine: int, lane: list[Activity]) -> Iterator[Violation]:
        maintenance = self._plant.machines[machine].maintenance
        meter = maintenance.used if maintenance else 0
        for activity in lane:
            if activity.kind is Kind.MAINTENANCE and maintenance is None:
                yield self._broken(Rule.MACHINE, activity, "is on a machine with no maintenance")
            elif activity.kind is Kind.MAINTENANCE and maintenance:
                meter = 0
                yield from self._check_length(activity, maintenance.duration)
            elif activity.kind is Kind.OPERATION and maintenance and activity.operation is not None:
                durations = self._plant.operations[activity.operation].durations
                meter += durations.get(machine, self._length(activity))
                if meter > maintenance.interval:
                    reason = (
                        f"takes the hour meter to {show_duration(meter)}, "
                        f"past the PM interval of {show_duration(maintenance.interval)}"
                    )
                    yield self._broken(Rule.INTERVAL, activity, reason)

    def _check_setups(self, index: int, lane: list[Activity]) -> Iterator[Violation]:
        machine = self._plant.machines[index]
        state: Product | None = machine.last
        pending: list[Activity] = []
        for activity in lane:
            if activity.kind is Kind.SETUP:
                pending.append(activity)
                continue
            operation = activity.operation
            product = None if operation is None else self._plant.product_of(operation)
            needed = (
                machine.setups.between(state, product)
                if product
                else machine.setups.before_pm(state)
            )
            given = sum(map(self._length, pending))
            if abs(given - needed) > 2 * self._tolerance:
                reason = (
                    f"needs a setup of {show_duration(needed)} from "
                    f"{state.name if state else 'start'}, but has {show_duration(given)}"
                )
                yield self._broken(Rule.SETUP, activity, reason)
            for setup in pending:
                if setup.operation not in (None, operation):
                    reason = f"is followed by {self._what(activity)}"
                    yield self._broken(Rule.SETUP, setup, reason)
                elif operation is not None and not self._plant.setups_ahead:
                    yield from self._check_arrival(setup, operation)
            state, pending = product, []
        for setup in pending:
            yield self._broken(Rule.SETUP, setup, "is followed by nothing")

    def _length(self, activity: Activity) -> Time:
        calendar = self._plant.machines[activity.machine].calendar
        return _open_time(calendar, activity.start, activity.end)

    def _broken(self, rule: Rule, activity: Activity, reason: str) -> Violation:
        place = f"on {self._plant.machines[activity.machine].name} at {self._when(activity.start)}"
        return Violation(rule, f"{self._what(activity)} {place} {reason}", activity)

    def _what(self, activity: Activity) -> str:
        if activity.operation is None:
            return "the setup" if activity.kind is Kind.SETUP else "the PM"
        prefix = "the setup for " if activity.kind is Kind.SETUP else ""
        return prefix + self._step(activity.operation)

    def _step(self, operation: int) -> str:
        return f"{self._plant.label(operation)} step {self._plant.operations[operation].step}"

    def _when(self, time: Time) -> str:
        if self._plant.starts is None:
            return f"hour {show_hours(time, 4)}"
        return f"{self._plant.moment(time):%a %Y-%m-%d %H:%M}"
