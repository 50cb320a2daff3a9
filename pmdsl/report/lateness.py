"""Why an order is late: where it waited, and for what."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from operator import itemgetter
from typing import NamedTuple

from pmdsl.base.units import Time, show_hours
from pmdsl.plant import Calendar, Order, Plant
from pmdsl.report.words import when
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.core.placing import Slot, begin, place
from pmdsl.schedule.lowering import lowered
from pmdsl.schedule.plan import Plan

_KINDS = (Kind.OPERATION, Kind.SETUP, Kind.MAINTENANCE)
# One for each kind of activity, and two for a machine that does nothing.
_CAUSES = (
    *("other orders", "setups", "PM"),
    *("the machine being held for an order ahead", "closed hours"),
)


class Delay(NamedTuple):
    """The waits and the order's own processing add up to the time from release to completion."""

    order: int
    alone: Time  # its completion if it had the plant to itself
    waits: dict[int, list[Time]]  # by machine, the longest first: a time for each cause


def delays(plant: Plant, plan: Plan) -> list[Delay]:
    """One for each late order, the latest first."""
    return delays_by_plan(plant, [plan])[0]


def delays_by_plan(plant: Plant, plans: Sequence[Plan]) -> list[list[Delay]]:
    """What an order could do alone is the same in every plan, and is worked out once."""
    late = [_late_orders(plan) for plan in plans]
    alone = {index: _alone(plant, plant.orders[index]) for index in set().union(*late)}
    found = []
    for plan, orders in zip(plans, late, strict=True):
        diary = _Diary(plant, plan.activities if orders else ())
        found.append([Delay(i, alone[i], diary.waits(plant.orders[i])) for i in orders])
    return found


def reasons(plant: Plant, delay: Delay) -> list[str]:
    due, lines = plant.orders[delay.order].due, []
    if due is not None and delay.alone > due:
        end = when(plant, delay.alone) if plant.starts else f"hour {show_hours(delay.alone)}"
        lines.append(f"It could not be on time even alone: by itself it would end at {end}.")
    for machine, times in delay.waits.items():
        causes = sorted(zip(times, _CAUSES, strict=True), key=itemgetter(0), reverse=True)
        parts = ", ".join([f"{show_hours(time)} h for {why}" for time, why in causes if time > 0])
        name = plant.machines[machine].name
        lines.append(f"Waited {show_hours(sum(times))} h on {name}: {parts}.")
    return lines


def _late_orders(plan: Plan) -> list[int]:
    tardiness = [result.tardiness for result in plan.metrics.orders]
    return sorted((i for i, time in enumerate(tardiness) if time), key=lambda i: -tardiness[i])


class _Lane:
    """One machine's activities, on a clock that stands still while it is closed."""

    def __init__(self, calendar: Calendar, activities: list[Activity]) -> None:
        self._clock, self._activities = calendar.open_before, activities
        self._ends = [self._clock(activity.end) for activity in activities]
        known = {own.end: end for own, end in zip(activities, self._ends, strict=True)}
        self._starts = [known.get(own.start) or self._clock(own.start) for own in activities]
        spans = list(zip(activities, self._starts, self._ends, strict=True))
        self._totals = [
            [0, *accumulate([end - start if own.kind is kind else 0 for own, start, end in spans])]
            for kind in _KINDS
        ]

    def waits(self, arrival: Time, place: int) -> list[Time]:
        """By cause, of a batch for the activity at `place`. Its pauses count too."""
        since = self._clock(arrival)
        first = bisect_right(self._ends, since, hi=place)
        times = [totals[place] - totals[first] for totals in self._totals]
        if self._starts[first] < since:
            times[_KINDS.index(self._activities[first].kind)] -= since - self._starts[first]
        held = self._starts[place] - since - sum(times)
        closed = self._activities[place].end - arrival - (self._ends[place] - since)
        return [*times, held, closed]


class _Diary:
    """What each machine did while a batch waited for it."""

    def __init__(self, plant: Plant, activities: Sequence[Activity]) -> None:
        self._operations = plant.operations
        self._runs: dict[int, tuple[Time, int, int]] = {}  # end, machine and place in its lane
        lanes: list[list[Activity]] = [[] for _ in plant.machines]
        for own in activities:
            if own.kind is Kind.OPERATION and own.operation is not None:
                self._runs[own.operation] = own.end, own.machine, len(lanes[own.machine])
            lanes[own.machine].append(own)
        self._lanes = [_Lane(m.calendar, own) for m, own in zip(plant.machines, lanes, strict=True)]

    def waits(self, order: Order) -> dict[int, list[Time]]:
        waits: dict[int, list[Time]] = {}
        arrival = order.release
        for item in self._deciding(order):
            end, machine, place = self._runs[item]
            times = self._lanes[machine].waits(arrival, place)
            if machine in waits:
                times = [a + b for a, b in zip(waits[machine], times, strict=True)]
            waits[machine], arrival = times, end
        longest_first = sorted(waits.items(), key=lambda pair: -sum(pair[1]))
        return {machine: times for machine, times in longest_first if any(times)}

    def _deciding(self, order: Order) -> list[int]:
        """The operations that decide its completion: each is the last that the next waited for."""
        chain: list[int] = []
        items: Sequence[int] = order.operations
        while items:
            last = items[0] if len(items) == 1 else max(items, key=lambda i: (self._runs[i][0], i))
            chain.append(last)
            items = [i for i in self._operations[last].predecessors if i in order.operations]
        return chain[::-1]


def _alone(plant: Plant, order: Order) -> Time:
    """Each step on the machine that ends it first, with the setups and PMs that it needs."""
    shop = lowered(plant)
    lasts: dict[int, Slot] = {}
    ends: dict[int, Time] = {}

    def offer(choice: int, arrival: Time) -> Slot:
        slot, machine = Slot(choice), shop.choices[choice].machine
        if machine not in lasts:
            begin(shop, machine, lasts.setdefault(machine, Slot()))
        place(shop, lasts[machine], arrival, slot)
        return slot

    for item in order.operations:
        operation, before = shop.operations[item], plant.operations[item].predecessors
        arrival = max([order.release, *(ends.get(other, 0) for other in before)])
        offers = (offer(c, arrival) for c in range(operation.choices, operation.choices_end))
        slot = min(offers, key=lambda slot: slot.end)
        lasts[slot.machine], ends[item] = slot, slot.end
    return max(ends.values())
