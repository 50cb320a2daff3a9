"""When units and machines are taken in a timed plan, for what must fit between."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from pmdsl.base.units import Time
from pmdsl.plant import InHand, Needs, Plant, Unit, Window, is_pm
from pmdsl.plant.teams import Team, teams
from pmdsl.schedule.activity import Activity, Kind


class Bookings:
    def __init__(self, plant: Plant, lanes: Iterable[Sequence[Activity]]) -> None:
        self._plant = plant
        # By unit, or by machine for what is added later. In order, and none overlaps another.
        self._taken: dict[Unit | int, list[Window]] = defaultdict(list)
        for machine, lane in zip(plant.machines, lanes, strict=True):
            for in_hand in machine.in_hand:
                self._hold_from_the_start(in_hand, lane)
            for own in lane:
                for unit in own.units:
                    self._taken[unit].append((own.start, own.end))
            for setup, work in pairwise(lane):
                item = setup.operation
                if setup.kind is Kind.SETUP and item is not None and plant.operations[item].needs:
                    needed = {own for need in plant.operations[item].needs for own in need}
                    for unit in setup.units:
                        if unit.resource in needed and unit in work.units:
                            self._taken[unit].append((setup.end, work.start))
        for unit_or_machine, windows in self._taken.items():
            self._taken[unit_or_machine] = _disjoint(windows)

    def _hold_from_the_start(self, work: InHand, lane: Sequence[Activity]) -> None:
        """Work in hand has its units even while it is paused, or set up and waiting."""
        item = None if is_pm(work.item) else work.item
        first = next((own for own in lane if own.operation == item), None)
        if first and (work.left or item is not None):
            for unit in set(first.units).intersection(work.units):
                self._taken[unit].append((0, first.start))

    def book(self, own: Activity) -> None:
        holders: tuple[Unit | int, ...] = (own.machine, *own.units)
        for holder in holders:
            insort(self._taken[holder], (own.start, own.end))

    def soonest(
        self, machine: int, needs: Needs, ready: Time, length: Time
    ) -> tuple[Time, Time, tuple[Unit, ...]]:
        """The start, end and units of the gap that ends an activity first."""
        if not length:
            clash = self._clash(machine, ready, ready)
            return (clash[1], clash[1], ()) if clash else (ready, ready, ())
        alone = Team((), self._plant.machines[machine].calendar)
        found = teams(self._plant.resources, needs, alone)
        return min((self._gap(machine, own, ready, length) for own in found), key=lambda g: g[1])

    def latest(self, own: Activity, until: Time) -> Window:
        """Where an activity could run instead, with the units that it has."""
        calendar = self._plant.calendar_of(own.machine, own.units)
        length = calendar.open_between(own.start, own.end)
        while (before := calendar.open_before(until) - length) >= calendar.open_before(own.end):
            start, end = calendar.place(calendar.finish(0, before), length)
            clashes = [self._clash(unit, start, end) for unit in own.units]
            if not any(clashes):
                return start, end
            until = min(clash[0] for clash in clashes if clash)
        return own.start, own.end

    def _gap(
        self, machine: int, team: Team, ready: Time, length: Time
    ) -> tuple[Time, Time, tuple[Unit, ...]]:
        resources = self._plant.resources
        pools = [[Unit(r, n) for n in resources[r].numbers(pool)] for r, pool in team.pools]
        while True:
            start, end = team.calendar.place(ready, length)
            chosen = [min((self._freed(u, start, end), u) for u in pool) for pool in pools]
            ready = max([self._freed(machine, start, end), *(freed for freed, _ in chosen)])
            if ready == start:
                return start, end, tuple(unit for _, unit in chosen)

    def _freed(self, holder: Unit | int, start: Time, end: Time) -> Time:
        clash = self._clash(holder, start, end)
        return clash[1] if clash else start

    def _clash(self, holder: Unit | int, start: Time, end: Time) -> Window | None:
        """From the first to the last of the bookings that are in the way."""
        windows = self._taken[holder]
        first = bisect_right(windows, start, key=lambda window: window[1])
        last = bisect_left(windows, end, key=lambda window: window[0])
        return (windows[first][0], windows[last - 1][1]) if first < last else None


def _disjoint(windows: list[Window]) -> list[Window]:
    """Work of no length may hold a unit for an instant, which is in nobody's way."""
    return sorted(window for window in windows if window[0] < window[1])
