"""The verifier's own count of a machine's open hours."""

import math
from bisect import bisect_right
from collections.abc import Iterable

from pmdsl.base.units import WEEK, Time
from pmdsl.plant import Calendar, Window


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


class Clock:
    def __init__(self, calendar: Calendar) -> None:
        self._shifts = _Cover(calendar.weekly)
        self._closures = _Cover(map(self._in_shift_time, calendar.closures))
        self._closure_edges = [*(edge for own in calendar.closures for edge in own), math.inf]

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
        return last - first - self._closures.up_to(last) + self._closures.up_to(first)

    def _in_shift_time(self, window: Window) -> Window:
        shifts, (start, end) = self._shifts, window
        return (
            start // WEEK * shifts.total + shifts.up_to(start % WEEK),
            end // WEEK * shifts.total + shifts.up_to(end % WEEK),
        )
