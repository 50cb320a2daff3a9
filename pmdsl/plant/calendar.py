"""When a machine is open, and how long work takes once pauses are counted."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import TypeAlias

from pmdsl.base.units import WEEK, Time

Window: TypeAlias = tuple[Time, Time]

_WHOLE_WEEK = ((0, WEEK),)


def merged(windows: Iterable[Window]) -> tuple[Window, ...]:
    """The same stretches of time, in order, none touching another."""
    result: list[Window] = []
    for start, end in sorted(windows):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        elif start < end:
            result.append((start, end))
    return tuple(result)


def without(window: Window, holes: Iterable[Window]) -> Iterator[Window]:
    """The parts of `window` outside `holes`, which must be merged."""
    start, end = window
    for hole_start, hole_end in holes:
        if hole_start >= end:
            break
        if hole_start > start:
            yield start, hole_start
        start = max(start, hole_end)
    if start < end:
        yield start, end


@dataclass(frozen=True)
class Calendar:
    """A pattern that repeats every week from the plan's start, less single closures.

    Both are merged. All arithmetic goes through the open time that has passed at a moment, so its
    cost does not grow with the length of the work.
    """

    weekly: tuple[Window, ...] = _WHOLE_WEEK
    closures: tuple[Window, ...] = ()

    @cached_property
    def always_open(self) -> bool:
        return self.weekly == _WHOLE_WEEK and not self.closures

    @property
    def has_shifts(self) -> bool:
        return self.weekly != _WHOLE_WEEK

    @cached_property
    def open_per_week(self) -> Time:
        return self._open_by_window[-1]

    def open_before(self, moment: Time) -> Time:
        """Open time between the plan's start and `moment`."""
        if self.always_open:
            return moment
        if not self.closures:
            return self._weekly_before(moment)
        index = bisect_right(self._closure_starts, moment)
        if index and moment < self.closures[index - 1][1]:
            return self._open_at_closure[index - 1]
        return self._weekly_before(moment) - self._lost[index]

    def open_between(self, start: Time, end: Time) -> Time:
        return self.open_before(end) - self.open_before(start)

    def finish(self, ready: Time, work: Time) -> Time:
        """When work that may begin at `ready` is done."""
        if self.always_open or work == 0:
            return ready + work
        target = self.open_before(ready) + work
        target += self._lost[bisect_left(self._open_at_closure, target)]
        weeks, rest = divmod(target - 1, self.open_per_week)
        index = bisect_right(self._open_by_window, rest) - 1
        return weeks * WEEK + self.weekly[index][0] + rest - self._open_by_window[index] + 1

    def place(self, ready: Time, work: Time) -> Window:
        """Start and end of the work. Work that takes no time needs no open hours."""
        if self.always_open or work == 0:
            return ready, ready + work
        return self.finish(ready, 1) - 1, self.finish(ready, work)

    def open_windows(self, start: Time, end: Time) -> Iterator[Window]:
        first = bisect_right(self.closures, start, key=lambda window: window[1])
        for window in without((start, end), self.closures[first:]):
            yield from self._weekly_windows(*window)

    def closed_windows(self, start: Time, end: Time) -> Iterator[Window]:
        return without((start, end), self.open_windows(start, end))

    def _weekly_windows(self, start: Time, end: Time) -> Iterator[Window]:
        if not self.has_shifts:
            yield start, end
            return
        for week in range(start - start % WEEK, end, WEEK):
            for opens, closes in self.weekly:
                if max(start, week + opens) < min(end, week + closes):
                    yield max(start, week + opens), min(end, week + closes)

    def _weekly_before(self, moment: Time) -> Time:
        rest, passed = moment % WEEK, self._open_by_window
        index = bisect_right(self._weekly_starts, rest)
        total = moment // WEEK * passed[-1] + passed[index]
        if index and rest < (closes := self.weekly[index - 1][1]):
            return total - (closes - rest)
        return total

    @cached_property
    def _weekly_starts(self) -> list[Time]:
        return [start for start, _ in self.weekly]

    @cached_property
    def _closure_starts(self) -> list[Time]:
        return [start for start, _ in self.closures]

    @cached_property
    def _open_by_window(self) -> list[Time]:
        return [0, *accumulate(end - start for start, end in self.weekly)]

    @cached_property
    def _lost(self) -> list[Time]:
        """Open time that the first 0, 1, 2 ... closures take from the weekly pattern."""
        before = self._weekly_before
        return [0, *accumulate(before(end) - before(start) for start, end in self.closures)]

    @cached_property
    def _open_at_closure(self) -> list[Time]:
        pairs = zip(self.closures, self._lost, strict=False)
        return [self._weekly_before(start) - lost for (start, _), lost in pairs]
