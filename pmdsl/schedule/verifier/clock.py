"""The verifier's own count of the hours in which a machine and its units are open."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence

from pmdsl.base.units import WEEK, Time
from pmdsl.plant import Calendar, Plant, Unit, Window
from pmdsl.schedule.activity import Activity


class _Cover:
    """How much of the time up to a point lies inside some windows, which come in order."""

    def __init__(self, windows: Iterable[Window]) -> None:
        self.edges: list[Time] = []
        self._covered: list[Time] = []
        self.total = 0
        for first, last in windows:
            self.edges += first, last
            self._covered += self.total, self.total + last - first
            self.total += last - first

    def up_to(self, point: Time) -> Time:
        passed = bisect_right(self.edges, point)
        if passed % 2:
            return self._covered[passed - 1] + point - self.edges[passed - 1]
        return self._covered[passed - 1] if passed else 0


def _covered(windows: Iterable[Window], times: int = 1) -> list[Window]:
    """What lies in at least so many of the windows."""
    edges = sorted(edge for first, last in windows for edge in ((first, -1), (last, 1)))
    found, depth, since = [], 0, 0
    for point, closes in edges:
        depth -= closes
        if depth == times and closes < 0:
            since = point
        elif depth == times - 1 and closes > 0 and since < point:
            found.append((since, point))
    return found


def _open_during(calendar: Calendar, periods: Sequence[Window]) -> list[Window]:
    """Right inside the periods, and of no meaning outside them."""
    weeks = {week for first, last in periods for week in range(first // WEEK, last // WEEK + 1)}
    shifts = [(w * WEEK + first, w * WEEK + last) for w in weeks for first, last in calendar.weekly]
    edges = [periods[0][0], *(edge for own in calendar.closures for edge in own), periods[-1][1]]
    between = [own for own in zip(edges[::2], edges[1::2], strict=True) if own[0] < own[1]]
    return _covered([*_covered([*_covered(shifts), *between], 2), *calendar.extras])


class Clock:
    """Counts the time in which all of some calendars are open."""

    def __init__(self, *calendars: Calendar) -> None:
        count = len(calendars)
        self._shifts = _Cover(_covered((w for own in calendars for w in own.weekly), count))
        extras = _covered(window for own in calendars for window in own.extras)
        if extras and count > 1:
            each = (window for own in calendars for window in _open_during(own, extras))
            extras = _covered([*extras, *each], count + 1)
        self._extras = _Cover(extras)
        # Extra hours are taken out of the shifts and counted by themselves, so only once.
        closures = _covered([*extras, *(window for own in calendars for window in own.closures)])
        self._closures = _Cover(map(self._in_shift_time, closures))
        self._closure_edges = [*(edge for own in closures for edge in own), math.inf]

    def open_time(self, start: Time, end: Time) -> Time:
        if end <= start:
            return 0
        # Most work lies inside one shift, with no closure near.
        edges, in_week = self._shifts.edges, start % WEEK
        passed = bisect_right(edges, in_week)
        if passed % 2 and end - start <= edges[passed] - in_week:
            passed = bisect_right(self._closure_edges, start)
            if passed % 2 == 0 and end <= self._closure_edges[passed]:
                return end - start
        first, last = self._in_shift_time((start, end))
        time = last - first - self._closures.up_to(last) + self._closures.up_to(first)
        if self._extras.total:
            time += self._extras.up_to(end) - self._extras.up_to(start)
        return time

    def _in_shift_time(self, window: Window) -> Window:
        shifts, (start, end) = self._shifts, window
        return (
            start // WEEK * shifts.total + shifts.up_to(start % WEEK),
            end // WEEK * shifts.total + shifts.up_to(end % WEEK),
        )


class Clocks:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self.machines = [Clock(machine.calendar) for machine in plant.machines]
        self._joint: dict[frozenset[Calendar], Clock] = {}
        self._teams: dict[tuple[int, tuple[Unit, ...]], Clock] = {}
        self.units: dict[Unit, Calendar] = {}
        for index, resource in enumerate(plant.resources):
            calendars = (pool.calendar for pool in resource.pools for _ in range(pool.size))
            self.units.update((Unit(index, n), own) for n, own in enumerate(calendars, 1))

    def of(self, machine: int, units: tuple[Unit, ...]) -> Clock:
        if not units:
            return self.machines[machine]
        if (machine, units) not in self._teams:
            known = (self.units[unit] for unit in units if unit in self.units)
            calendars = frozenset((self._plant.machines[machine].calendar, *known))
            if calendars not in self._joint:
                self._joint[calendars] = Clock(*calendars)
            self._teams[machine, units] = self._joint[calendars]
        return self._teams[machine, units]

    def length(self, activity: Activity) -> Time:
        """The time in which it advances."""
        machine, units = activity.machine, activity.units
        clock = self.of(machine, units) if units else self.machines[machine]
        return clock.open_time(activity.start, activity.end)
