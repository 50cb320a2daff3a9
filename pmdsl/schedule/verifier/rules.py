"""The rules, checked on each machine's activities in a given order."""

from collections.abc import Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush
from operator import attrgetter
from typing import TypeAlias

from pmdsl.base.units import Time, show_duration
from pmdsl.plant import Plant
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.verifier.maintenance import check_tasks
from pmdsl.schedule.verifier.setups import Setting, SetupTimes
from pmdsl.schedule.verifier.under_way import check_frozen, in_hand
from pmdsl.schedule.verifier.units import check_units
from pmdsl.schedule.verifier.violations import Rule, Violation
from pmdsl.schedule.verifier.yardstick import Yardstick

Lanes: TypeAlias = list[list[Activity]]  # by machine

_MOST_NAMED = 6


class Rules(Yardstick):
    def __init__(self, plant: Plant, activities: Iterable[Activity], tolerance: Time) -> None:
        super().__init__(plant, tolerance)
        self.setups = SetupTimes(plant)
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
            yield from self._check_times(machine, lane)
            yield from check_tasks(self, machine, lane)
            yield from self._check_setups(machine, lane)
            yield from check_frozen(self, machine, lane)
        if self.plant.resources:
            yield from check_units(self, lanes)
        yield from self._check_circles(lanes)

    def arrival(self, run: Activity) -> Time:
        assert run.operation is not None
        earlier = (self.runs[i] for i in self.plant.operations[run.operation].predecessors)
        ends = (runs[0].end for runs in earlier if runs)
        return max([self.plant.order_of(run.operation).release, *ends])

    def check_setup(
        self, setting: Setting, setups: Sequence[Activity], activity: Activity
    ) -> Iterator[Violation]:
        """`setups` lead from `setting` to an operation or a PM."""
        needed, item = self.setups.needed(setting, activity), activity.operation
        is_in_hand = setting.is_first and in_hand(self.plant, activity, is_first=True)
        given = sum(map(self.clocks.length, setups))
        if abs(given - needed) > 2 * self.tolerance:
            state = setting.product.name if setting.product else "start"
            whence = "as the plan starts" if is_in_hand else f"from {state}"
            reason = (
                f"needs a setup of {show_duration(needed)} {whence}, but has {show_duration(given)}"
            )
            yield self.words.broken(Rule.SETUP, activity, reason)
        for setup in setups:
            if setup.operation not in (None, item):
                reason = f"is followed by {self.words.what(activity)}"
                yield self.words.broken(Rule.SETUP, setup, reason)
            elif item is None or is_in_hand:
                continue
            elif not self.plant.setups_ahead or self.plant.operations[item].needs:
                yield from self._check_arrival(setup, item)

    def _check_operation(self, item: int) -> Iterator[Violation]:
        runs, operation = self.runs[item], self.plant.operations[item]
        if not runs:
            yield Violation(Rule.MISSING, f"{self.words.step(item)} is not in the schedule")
        for run in runs[1:]:
            yield self.words.broken(Rule.REPEATED, run, "is in the schedule more than once")
        durations = operation.durations
        for run in runs:
            if run.machine not in durations:
                allowed = " or ".join(self.plant.machines[m].name for m in durations)
                yield self.words.broken(Rule.MACHINE, run, f"can only run on {allowed}")
            elif self.clocks.length(run) != durations[run.machine] or operation.is_unbroken:
                yield from self.check_length(run, durations[run.machine])
            yield from self._check_arrival(run, item)

    def _check_arrival(self, activity: Activity, item: int) -> Iterator[Violation]:
        plant, operations, words = self.plant, self.plant.operations, self.words
        operation, start = operations[item], activity.start + self.tolerance
        release = plant.orders[operation.order].release
        if start < release and self._is_first_to_wait(item):
            reason = f"starts before the order's release at {words.when(release)}"
            yield words.broken(Rule.RELEASE, activity, reason)
        for before in operation.predecessors:
            if (runs := self.runs[before]) and start < runs[0].end:
                is_own = operations[before].order == operation.order
                step = f"step {operations[before].step}" if is_own else words.step(before)
                reason = f"starts before {step} ends at {words.when(runs[0].end)}"
                yield words.broken(Rule.ROUTE, activity, reason)

    def _is_first_to_wait(self, item: int) -> bool:
        """For the release. Later steps are held back by this one, and need no word of their own."""
        operations, running = self.plant.operations, self.plant.running
        return item not in running and all(
            before in running or operations[before].order != operations[item].order
            for before in operations[item].predecessors
        )

    def _check_times(self, machine: int, lane: list[Activity]) -> Iterator[Violation]:
        latest, words, holds = None, self.words, self.plant.machines[machine].holds
        for activity in lane:
            if activity.start < -self.tolerance:
                yield words.broken(Rule.RELEASE, activity, "starts before the plan does")
            if activity.end < activity.start:
                yield words.broken(Rule.DURATION, activity, "ends before it starts")
            if latest and activity.start + self.tolerance < latest.end and holds == 1:
                reason = f"overlaps {words.what(latest)}, which ends at {words.when(latest.end)}"
                yield words.broken(Rule.OVERLAP, activity, reason)
            if latest is None or activity.end > latest.end:
                latest = activity
        if holds not in (1, None):
            yield from self._check_room(lane, holds)

    def _check_room(self, lane: list[Activity], holds: int) -> Iterator[Violation]:
        """What is running has its place from the plan's start. Work of no length takes none."""
        ends: list[Time] = []
        running, lasting = self.plant.running, (own for own in lane if own.start < own.end)
        for activity in sorted(lasting, key=lambda own: own.operation not in running):
            start = 0 if activity.operation in running else activity.start
            while ends and ends[0] <= start + self.tolerance:
                heappop(ends)
            if len(ends) >= holds:
                reason = f"finds no room: the machine holds {holds}, and is full until "
                yield self.words.broken(Rule.OVERLAP, activity, reason + self.words.when(ends[0]))
            else:
                heappush(ends, activity.end)

    def _check_setups(self, machine: int, lane: list[Activity]) -> Iterator[Violation]:
        setting, needed, after = self.setups.first(machine), self.setups.needed, self.setups.after
        pending: list[Activity] = []
        for activity in lane:
            if activity.kind is Kind.SETUP:
                pending.append(activity)
                continue
            if pending or needed(setting, activity):
                yield from self.check_setup(setting, pending, activity)
                pending = []
            setting = after(setting, activity)
        for setup in pending:
            yield self.words.broken(Rule.SETUP, setup, "is followed by nothing")

    def _check_circles(self, lanes: Lanes) -> Iterator[Violation]:
        """Times show any other circle, but not one of operations that take next to none."""
        waits: dict[int, list[int]] = {}
        for machine, lane in zip(self.plant.machines, lanes, strict=True):
            previous: list[int] = []
            for run in lane:
                if run.end - run.start > 2 * self.tolerance or run.kind is not Kind.OPERATION:
                    continue
                if (item := run.operation) is not None and len(self.runs[item]) == 1:
                    waits[item], previous = previous, [item] if machine.holds == 1 else []
        for item, own in waits.items():
            start = self.runs[item][0].start + self.tolerance
            predecessors = self.plant.operations[item].predecessors
            own += [i for i in predecessors if i in waits and self.runs[i][0].end <= start]
        if circle := _circle(waits):
            others = ", which waits for ".join(map(self.words.step, circle[1:_MOST_NAMED]))
            more = ", and so on" if len(circle) > _MOST_NAMED else ""
            reason = f"waits for {others}{more}, in a circle"
            yield self.words.broken(Rule.ROUTE, self.runs[circle[0]][0], reason)


def _circle(waits: dict[int, list[int]]) -> list[int]:
    try:
        TopologicalSorter(waits).prepare()
    except CycleError as error:
        return list(reversed(error.args[1][1:]))
    return []
