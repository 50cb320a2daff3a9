"""What a batch waited for at a machine, from its arrival to the end of its work."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from enum import StrEnum
from functools import cache, cached_property
from itertools import accumulate
from typing import TypeAlias

from pmdsl.base.units import Time
from pmdsl.plant import Plant, Unit, Window
from pmdsl.report.worklist import Entry, Hold, holds_by_unit
from pmdsl.schedule.activity import Activity, Kind


class Reason(StrEnum):
    """The values complete "waited for ..."."""

    ORDERS = "other orders"
    LOTS = "its other lots"
    SETUPS = "setups"
    PM = "PM"
    HELD = "the machine being held for an order ahead"
    STRETCH = "open hours long enough for unbroken work"
    CLOSED = "closed hours"
    OUTAGE = "an outage"


Cause: TypeAlias = Reason | int  # or a resource
Waits: TypeAlias = dict[Cause, Time]

_BUSY = {Kind.OPERATION: Reason.ORDERS, Kind.SETUP: Reason.SETUPS, Kind.MAINTENANCE: Reason.PM}


class Diary:
    """What each machine did, or waited for, in every hour of a plan."""

    def __init__(self, plant: Plant, lists: Sequence[list[Entry]]) -> None:
        self.plant, self._lists = plant, lists
        self.runs = {
            main.operation: main
            for own in lists
            for main, _, _ in own
            if main.operation is not None
        }
        self._lanes: dict[int, _Lane | _Room] = {}

    def arrival(self, item: int) -> Time:
        moment = self.plant.release_of(item)
        for before in self.plant.operations[item].predecessors:
            moment = max(moment, self.runs[before].end)
        return moment

    def waits(self, item: int) -> Waits:
        """With its own work, they add up to the time from its arrival to its end."""
        run, arrival = self.runs[item], self.arrival(item)
        machine, operation = self.plant.machines[run.machine], self.plant.operations[item]
        if run.machine not in self._lanes:
            kind = _Lane if machine.holds == 1 else _Room
            self._lanes[run.machine] = kind(self, run.machine, self._lists[run.machine])
        waits = self._lanes[run.machine].spent(arrival, run)
        closed = run.end - arrival - sum(waits.values())
        waits[Reason.ORDERS] -= operation.durations[run.machine]
        if machine.calendar.outages:
            waits[Reason.OUTAGE] = _overlap(machine.calendar.outages, arrival, run.end)
        waits[Reason.CLOSED] = closed - waits.get(Reason.OUTAGE, 0)
        if operation.lot and machine.holds == 1:
            waits[Reason.LOTS] = self._other_lots(run, arrival, operation.order)
            waits[Reason.ORDERS] -= waits[Reason.LOTS]
        return waits

    def _other_lots(self, run: Activity, arrival: Time, order: int) -> Time:
        runs, hours_of = self._lots[run.machine, order], self.plant.calendar_of
        first, last = (bisect_right(runs, t, key=lambda own: own.end) for t in (arrival, run.start))
        return sum(
            hours_of(run.machine, own.units).open_between(max(arrival, own.start), own.end)
            for own in runs[first:last]
        )

    @cached_property
    def _lots(self) -> Mapping[tuple[int, int], list[Activity]]:
        """By machine and order, in running order."""
        lots = defaultdict(list)
        for item, run in self.runs.items():
            lots[run.machine, self.plant.operations[item].order].append(run)
        return lots

    @cached_property
    def _holds(self) -> Mapping[Unit, list[Hold]]:
        return holds_by_unit(self.plant, self._lists)

    def hindrances(self, own: Activity, ready: Time) -> list[tuple[Cause, Time]]:
        """Why an activity that was ready did not start at once, over its machine's open hours."""
        plant, found = self.plant, list[tuple[Cause, Time]]()
        calendar = plant.machines[own.machine].calendar
        rest: Cause = Reason.HELD
        if own.units:
            freed, unit = max((self._freed(unit, own.start), unit) for unit in own.units)
            rest = unit.resource
            if freed > ready:
                found.append((rest, calendar.open_between(ready, freed)))
                ready = freed
            found += self.absences(own, ready, own.start)
        is_work = own.kind is Kind.OPERATION and own.operation is not None
        if is_work and plant.operations[own.operation or 0].is_unbroken:
            rest = Reason.STRETCH
        together = plant.calendar_of(own.machine, own.units)
        return [*found, (rest, together.open_between(ready, own.start))]

    def absences(self, own: Activity, start: Time, end: Time) -> list[tuple[Cause, Time]]:
        """The machine's open hours in which a unit is closed, laid to the one closed longest."""
        plant, machine = self.plant, own.machine
        lost = plant.machines[machine].calendar.open_between(start, end)
        lost -= plant.calendar_of(machine, own.units).open_between(start, end)
        if not lost:
            return []
        unit = min(
            own.units, key=lambda u: plant.calendar_of(machine, [u]).open_between(start, end)
        )
        return [(unit.resource, lost)]

    def _freed(self, unit: Unit, moment: Time) -> Time:
        holds = self._holds[unit]
        place = bisect_right(holds, moment, key=lambda hold: hold.end)
        return holds[place - 1].end if place else 0


class _Lane:
    """A machine that does one thing at a time. Each activity answers for the gap before it."""

    def __init__(self, diary: Diary, machine: int, entries: list[Entry]) -> None:
        self._diary = diary
        self._clock = cache(diary.plant.machines[machine].calendar.open_before)
        self._activities = [own for main, setup, _ in entries for own in (setup, main) if own]
        self._ends = [own.end for own in self._activities]
        self._places = {id(own): place for place, own in enumerate(self._activities)}
        times: dict[Cause, list[Time]] = defaultdict(lambda: [0] * len(self._ends))
        since = opened = 0
        for place, own in enumerate(self._activities):
            closes = self._clock(own.end)
            if own.start == since and not own.units:  # as most are, and far quicker
                times[_BUSY[own.kind]][place] = closes - opened
            else:
                for cause, time in self._shares(own, since):
                    times[cause][place] += time
            since, opened = own.end, closes
        self._totals = [(cause, list(accumulate(own))) for cause, own in times.items()]

    def spent(self, arrival: Time, run: Activity) -> Waits:
        """The machine's open hours up to the end of `run`, by cause."""
        place = self._places[id(run)]
        first = bisect_right(self._ends, arrival, hi=place)
        waits = {cause: totals[place] - totals[first] for cause, totals in self._totals}
        for cause, time in self._shares(self._activities[first], arrival):
            waits[cause] = waits.get(cause, 0) + time
        return waits

    def _shares(self, own: Activity, since: Time) -> list[tuple[Cause, Time]]:
        diary, clock, start = self._diary, self._clock, max(since, own.start)
        shares: list[tuple[Cause, Time]] = []
        if since < own.start and clock(since) < clock(own.start):
            ready = min(own.start, max(since, self._ready(own)))
            idle = Reason.PM if own.operation is None else Reason.HELD
            shares.append((idle, clock(ready) - clock(since)))
            if ready < own.start:
                shares += diary.hindrances(own, ready)
        busy = clock(own.end) - clock(start)
        for cause, time in diary.absences(own, start, own.end) if own.units else ():
            shares.append((cause, time))
            busy -= time
        shares.append((_BUSY[own.kind], busy))
        return shares

    def _ready(self, own: Activity) -> Time:
        plant = self._diary.plant
        if own.operation is None:
            is_task = own.kind is Kind.MAINTENANCE
            return plant.machines[own.machine].tasks[own.task].earliest if is_task else 0
        is_ahead = plant.setups_ahead and not plant.operations[own.operation].needs
        return 0 if own.kind is Kind.SETUP and is_ahead else self._diary.arrival(own.operation)


class _Room:
    """A machine that holds several. Other orders are in the way only until it has room."""

    def __init__(self, diary: Diary, machine: int, entries: list[Entry]) -> None:
        self._diary, self._machine = diary, diary.plant.machines[machine]
        self._freed: dict[int, Time] = {}  # by batch: when the machine last stopped being full
        ends = sorted(main.end for main, _, _ in entries)
        room = self._machine.holds or len(ends)
        for place, (main, _, _) in enumerate(sorted(entries, key=lambda entry: entry.main.start)):
            self._freed[id(main)] = ends[place - room] if place >= room else 0

    def spent(self, arrival: Time, run: Activity) -> Waits:
        diary, calendar = self._diary, self._machine.calendar
        ready = min(run.start, max(arrival, self._freed[id(run)]))
        waits: Waits = {Reason.ORDERS: calendar.open_between(arrival, ready)}
        waits[Reason.ORDERS] += diary.plant.calendar_of(run.machine, run.units).open_between(
            run.start, run.end
        )
        for cause, time in diary.hindrances(run, ready) + diary.absences(run, run.start, run.end):
            waits[cause] = waits.get(cause, 0) + time
        return waits


def _overlap(windows: Sequence[Window], start: Time, end: Time) -> Time:
    first = bisect_right(windows, start, key=lambda window: window[1])
    last = bisect_right(windows, end, key=lambda window: window[0])
    return sum(min(end, b) - max(start, a) for a, b in windows[first:last])
