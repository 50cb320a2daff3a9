"""The rules, checked on each machine's activities in a given order."""

from collections.abc import Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from operator import attrgetter
from typing import TypeAlias

from pmdsl.base.units import Time, show_duration
from pmdsl.plant import Plant, Product
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.verifier.clock import Clock
from pmdsl.schedule.verifier.violations import Rule, Violation, Words

Lanes: TypeAlias = list[list[Activity]]  # by machine

_MOST_NAMED = 6


class Rules:
    def __init__(self, plant: Plant, activities: Iterable[Activity], tolerance: Time) -> None:
        self.plant, self.words, self._tolerance = plant, Words(plant), tolerance
        self._clocks = [Clock(machine.calendar) for machine in plant.machines]
        self._setups: dict[tuple[int, str | None, str | None], Time] = {}
        self.lanes: Lanes = [[] for _ in plant.machines]  # ties stay in the order given
        self.runs: list[list[Activity]] = [[] for _ in plant.operations]
        for activity in sorted(activities, key=attrgetter("start", "end", "machine")):
            self.lanes[activity.machine].append(activity)
            if activity.kind is Kind.OPERATION and activity.operation is not None:
                self.runs[activity.operation].append(activity)

    def violations(self, lanes: Lanes) -> Iterator[Violation]:
        for operation in range(len(self.plant.operations)):
            yield from self._check_operation(operation)
        for machine, lane in enumerate(lanes):
            yield from self._check_times(lane)
            yield from self._check_meter(machine, lane)
            yield from self._check_setups(machine, lane)
        yield from self._check_circles(lanes)

    def product_of(self, activity: Activity) -> Product | None:
        """What the machine is set up for after an operation or a PM."""
        return None if activity.operation is None else self.plant.product_of(activity.operation)

    def arrival(self, run: Activity) -> Time:
        assert run.operation is not None
        earlier = (self.runs[i] for i in self.plant.operations[run.operation].predecessors)
        ends = (runs[0].end for runs in earlier if runs)
        return max([self.plant.order_of(run.operation).release, *ends])

    def check_setup(
        self, state: Product | None, setups: Sequence[Activity], activity: Activity
    ) -> Iterator[Violation]:
        """`setups` lead from `state` to an operation or a PM."""
        needed = self._needed_setup(activity.machine, state, self.product_of(activity))
        given = sum(map(self._length, setups))
        if abs(given - needed) > 2 * self._tolerance:
            reason = (
                f"needs a setup of {show_duration(needed)} from "
                f"{state.name if state else 'start'}, but has {show_duration(given)}"
            )
            yield self.words.broken(Rule.SETUP, activity, reason)
        for setup in setups:
            if setup.operation not in (None, activity.operation):
                reason = f"is followed by {self.words.what(activity)}"
                yield self.words.broken(Rule.SETUP, setup, reason)
            elif activity.operation is not None and not self.plant.setups_ahead:
                yield from self._check_arrival(setup, activity.operation)

    def _needed_setup(self, machine: int, state: Product | None, product: Product | None) -> Time:
        key = machine, state.name if state else None, product.name if product else None
        if key not in self._setups:
            own = self.plant.machines[machine].setups
            self._setups[key] = own.between(state, product) if product else own.before_pm(state)
        return self._setups[key]

    def _check_operation(self, operation: int) -> Iterator[Violation]:
        runs = self.runs[operation]
        if not runs:
            yield Violation(Rule.MISSING, f"{self.words.step(operation)} is not in the schedule")
        for run in runs[1:]:
            yield self.words.broken(Rule.REPEATED, run, "is in the schedule more than once")
        durations = self.plant.operations[operation].durations
        for run in runs:
            if run.machine not in durations:
                allowed = " or ".join(self.plant.machines[m].name for m in durations)
                yield self.words.broken(Rule.MACHINE, run, f"can only run on {allowed}")
            elif self._length(run) != durations[run.machine]:
                yield from self._check_length(run, durations[run.machine])
            yield from self._check_arrival(run, operation)

    def _check_arrival(self, activity: Activity, item: int) -> Iterator[Violation]:
        operations, words = self.plant.operations, self.words
        operation, start = operations[item], activity.start + self._tolerance
        if operation.step == 1 and start < (release := self.plant.order_of(item).release):
            reason = f"starts before the order's release at {words.when(release)}"
            yield words.broken(Rule.RELEASE, activity, reason)
        for before in operation.predecessors:
            if (runs := self.runs[before]) and start < runs[0].end:
                is_own = operations[before].order == operation.order
                step = f"step {operations[before].step}" if is_own else words.step(before)
                reason = f"starts before {step} ends at {words.when(runs[0].end)}"
                yield words.broken(Rule.ROUTE, activity, reason)

    def _check_length(self, activity: Activity, needed: Time) -> Iterator[Violation]:
        given = self._length(activity)
        if abs(given - needed) > 2 * self._tolerance:
            paused = given < activity.end - activity.start
            reason = (
                f"has {show_duration(given)}{' while the machine is open' if paused else ''}, "
                f"but takes {show_duration(needed)}"
            )
            rule = Rule.CLOSED if paused and given < needed else Rule.DURATION
            yield self.words.broken(rule, activity, reason)

    def _check_times(self, lane: list[Activity]) -> Iterator[Violation]:
        latest, words = None, self.words
        for activity in lane:
            if activity.start < -self._tolerance:
                yield words.broken(Rule.RELEASE, activity, "starts before the plan does")
            if activity.end < activity.start:
                yield words.broken(Rule.DURATION, activity, "ends before it starts")
            if latest and activity.start + self._tolerance < latest.end:
                reason = f"overlaps {words.what(latest)}, which ends at {words.when(latest.end)}"
                yield words.broken(Rule.OVERLAP, activity, reason)
            if latest is None or activity.end > latest.end:
                latest = activity

    def _check_meter(self, machine: int, lane: list[Activity]) -> Iterator[Violation]:
        maintenance = self.plant.machines[machine].maintenance
        meter = maintenance.used if maintenance else 0
        for activity in lane:
            if activity.kind is Kind.MAINTENANCE and maintenance is None:
                reason = "is on a machine with no maintenance"
                yield self.words.broken(Rule.MACHINE, activity, reason)
            elif activity.kind is Kind.MAINTENANCE and maintenance:
                meter = 0
                yield from self._check_length(activity, maintenance.duration)
            elif activity.kind is Kind.OPERATION and maintenance and activity.operation is not None:
                # One that a file has rounded to nothing may lie on either side of a PM beside it.
                if activity.start != activity.end:
                    durations = self.plant.operations[activity.operation].durations
                    meter += durations[machine] if machine in durations else self._length(activity)
                if meter > maintenance.interval:
                    reason = (
                        f"takes the hour meter to {show_duration(meter)}, "
                        f"past the PM interval of {show_duration(maintenance.interval)}"
                    )
                    yield self.words.broken(Rule.INTERVAL, activity, reason)

    def _check_setups(self, machine: int, lane: list[Activity]) -> Iterator[Violation]:
        state = self.plant.machines[machine].last
        pending: list[Activity] = []
        for activity in lane:
            if activity.kind is Kind.SETUP:
                pending.append(activity)
                continue
            product = self.product_of(activity)
            if pending or self._needed_setup(machine, state, product):
                yield from self.check_setup(state, pending, activity)
            state, pending = product, []
        for setup in pending:
            yield self.words.broken(Rule.SETUP, setup, "is followed by nothing")

    def _check_circles(self, lanes: Lanes) -> Iterator[Violation]:
        """Times show any other circle, but not one of operations that take next to none."""
        waits: dict[int, list[int]] = {}
        for lane in lanes:
            previous: list[int] = []
            for run in lane:
                if run.end - run.start > 2 * self._tolerance or run.kind is not Kind.OPERATION:
                    continue
                if (item := run.operation) is not None and len(self.runs[item]) == 1:
                    waits[item], previous = previous, [item]
        for item, own in waits.items():
            start = self.runs[item][0].start + self._tolerance
            predecessors = self.plant.operations[item].predecessors
            own += [i for i in predecessors if i in waits and self.runs[i][0].end <= start]
        if circle := _circle(waits):
            others = ", which waits for ".join(map(self.words.step, circle[1:_MOST_NAMED]))
            more = ", and so on" if len(circle) > _MOST_NAMED else ""
            reason = f"waits for {others}{more}, in a circle"
            yield self.words.broken(Rule.ROUTE, self.runs[circle[0]][0], reason)

    def _length(self, activity: Activity) -> Time:
        return self._clocks[activity.machine].open_time(activity.start, activity.end)


def _circle(waits: dict[int, list[int]]) -> list[int]:
    try:
        TopologicalSorter(waits).prepare()
    except CycleError as error:
        return list(reversed(error.args[1][1:]))
    return []
