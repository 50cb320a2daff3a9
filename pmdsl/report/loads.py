"""How busy machines and resources are, against their open hours: over a plan, and week by week."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from pmdsl.base.units import WEEK, Time
from pmdsl.plant import Calendar, Machine, Plant, Resource, Unit
from pmdsl.report.axis import into_week
from pmdsl.report.worklist import Entry, Hold, work
from pmdsl.schedule.plan import Plan

_MOST_WEEKS = 53
_FULL = 0.85


class Load(NamedTuple):
    """A machine is busy with work, setups and PMs. A unit is busy while it is held."""

    busy: Time
    open: Time | None  # times what it holds, or its units; None for `holds any`
    overdue: Time = 0  # at a week's end: work still to do for orders that are due by then

    @property
    def share(self) -> float:
        return self.busy / self.open if self.open else 0

    @property
    def is_overloaded(self) -> bool:
        """No plan uses more hours than there are, so overload shows as a full week and arrears."""
        return self.overdue > 0 and self.share >= _FULL


def end_of(plan: Plan) -> Time:
    """A dated task may lie far behind the last operation, and would thin out every load."""
    return max(1, plan.metrics.makespan)


def busiest(
    plant: Plant, plan: Plan, holds: Mapping[Unit, list[Hold]]
) -> list[tuple[Machine | Resource, Load]]:
    """Up to the end of the last order. The first is the bottleneck."""
    end = end_of(plan)
    found: list[tuple[Machine | Resource, Load]] = []
    for machine, own in zip(plant.machines, plan.metrics.machines, strict=True):
        if machine.holds is not None:
            open_time = machine.calendar.open_before(end) * machine.holds
            busy = min(open_time, own.load + own.setup + own.maintenance)
            found.append((machine, Load(busy, open_time)))
    loads = resource_loads(plant, holds, [0, end])
    found += [(resource, load) for resource, (load,) in zip(plant.resources, loads, strict=True)]
    return sorted((pair for pair in found if pair[1].busy), key=lambda pair: -pair[1].share)


def week_edges(plant: Plant, end: Time) -> list[Time]:
    """The plan's start, and then each Monday's midnight; without dates, every 168 hours."""
    first = WEEK - into_week(plant)
    return [0, *range(first, max(first, end) + WEEK, WEEK)[:_MOST_WEEKS]]


def machine_loads(
    plant: Plant, lists: Sequence[list[Entry]], edges: Sequence[Time]
) -> list[list[Load]]:
    """By machine, for each period between two edges."""
    return [_machine_load(plant, index, entries, edges) for index, entries in enumerate(lists)]


def _machine_load(
    plant: Plant, index: int, entries: list[Entry], edges: Sequence[Time]
) -> list[Load]:
    machine, busy, overdue = plant.machines[index], [0] * len(edges), [0] * len(edges)
    periods = len(edges) - 1
    for main, setup, _ in entries:
        due = None if main.operation is None else plant.order_of(main.operation).due
        for own in (setup, main) if setup else (main,):
            first = bisect_right(edges, own.start) - 1
            if first < periods and own.end <= edges[first + 1]:
                parts = [(first, work(plant, own))]
            else:
                parts = _cut(plant.calendar_of(index, own.units), own.start, own.end, edges)
            for period, time in parts:
                busy[period] += time
                if due is not None and due <= edges[period]:
                    # Kept as differences, since the work is overdue at every edge in between.
                    overdue[max(1, bisect_left(edges, due)) - 1] += time
                    overdue[period] -= time
    loads, behind = [], 0
    for period, (start, end) in enumerate(pairwise(edges)):
        behind += overdue[period]
        open_time = machine.holds and machine.holds * machine.calendar.open_between(start, end)
        loads.append(Load(busy[period], open_time, behind))
    return loads


def resource_loads(
    plant: Plant, holds: Mapping[Unit, list[Hold]], edges: Sequence[Time]
) -> list[list[Load]]:
    """By resource, for each period between two edges."""
    busy = [[0] * len(edges) for _ in plant.resources]
    for unit, own in holds.items():
        calendar = plant.resources[unit.resource].calendar_of(unit.number)
        for hold in own:
            for period, time in _cut(calendar, hold.start, hold.end, edges):
                busy[unit.resource][period] += time
    return [
        [
            Load(time, sum(pool.size * pool.calendar.open_between(*period) for pool in own.pools))
            for time, period in zip(times, pairwise(edges), strict=False)
        ]
        for own, times in zip(plant.resources, busy, strict=True)
    ]


def _cut(
    calendar: Calendar, start: Time, end: Time, edges: Sequence[Time]
) -> list[tuple[int, Time]]:
    """The open time in each period. What lies past the last edge makes one more."""
    first = bisect_right(edges, start)
    moments = [start, *edges[first : bisect_left(edges, end)], end]
    return [
        (at, calendar.open_between(*part)) for at, part in enumerate(pairwise(moments), first - 1)
    ]
