"""When a machine is open, and how long work takes once pauses are counted."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import accumulate, islice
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
    """A pattern that repeats every week from the plan's start, less closures, plus extra hours.

    Each is merged, and no closure overlaps extra hours. All arithmetic goes through the open time
    that has passed at a moment, so its cost does not grow with the length of the work.
    """

    weekly: tuple[Window, ...] = _WHOLE_WEEK
    closures: tuple[Window, ...] = ()
    extras: tuple[Window, ...] = ()  # open whatever the pattern says
    # For reports alone: the weekly shifts before they were joined, and the `down` windows.
    shifts: tuple[Window, ...] = field(default=(), compare=False)
    outages: tuple[Window, ...] = field(default=(), compare=False)

    def __and__(self, other: "Calendar") -> "Calendar":
        """When both are open. Its weekly pattern may be empty, and then it can place nothing."""
        if other.always_open or other is self:
            return self
        return other if self.always_open else _common(self, other)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.weekly, self.closures, self.extras))

    @cached_property
    def exceptions(self) -> list[tuple[Time, Time, bool]]:
        """Closures and extra hours in order, each with whether it is open."""
        closed = [(*window, False) for window in self.closures]
        return sorted(closed + [(*window, True) for window in self.extras])

    @cached_property
    def longest_weekly_stretch(self) -> Time | None:
        """With touching shifts joined. None if the pattern never closes."""
        if not self.has_shifts:
            return None
        two_weeks = merged(self._weekly_windows(0, 2 * WEEK))
        return max((end - start for start, end in two_weeks), default=0)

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
        if not self.exceptions:
            return self._weekly_before(moment)
        index = bisect_right(self._exception_starts, moment)
        start, end, is_open = self.exceptions[index - 1]
        if index and moment < end:
            return self._open_at_exception[index - 1] + (moment - start) * is_open
        return self._weekly_before(moment) - self._lost[index]

    def open_between(self, start: Time, end: Time) -> Time:
        return self.open_before(end) - self.open_before(start)

    def finish(self, ready: Time, work: Time) -> Time:
        """When work that may begin at `ready` is done."""
        if self.always_open or work == 0:
            return ready + work
        target = self.open_before(ready) + work
        passed = bisect_left(self._open_at_exception, target)
        if passed and self.extras:
            start, end, is_open = self.exceptions[passed - 1]
            if is_open and (into := target - self._open_at_exception[passed - 1]) <= end - start:
                return start + into
        target += self._lost[passed]
        weeks, rest = divmod(target - 1, self.open_per_week)
        index = bisect_right(self._open_by_window, rest) - 1
        return weeks * WEEK + self.weekly[index][0] + rest - self._open_by_window[index] + 1

    def place(self, ready: Time, work: Time) -> Window:
        """Start and end of the work. Work that takes no time needs no open hours."""
        if self.always_open or work == 0:
            return ready, ready + work
        return self.finish(ready, 1) - 1, self.finish(ready, work)

    def open_windows(self, start: Time, end: Time) -> Iterator[Window]:
        first = bisect_right(self.exceptions, start, key=lambda exception: exception[1])
        for begins, ends, is_open in islice(self.exceptions, first, None):
            if begins >= end:
                break
            if start < begins:
                yield from self._weekly_windows(start, begins)
            if is_open:
                yield max(start, begins), min(end, ends)
            start = ends
        if start < end:
            yield from self._weekly_windows(start, end)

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
    def _exception_starts(self) -> list[Time]:
        return [start for start, _, _ in self.exceptions]

    @cached_property
    def _open_by_window(self) -> list[Time]:
        return [0, *accumulate(end - start for start, end in self.weekly)]

    @cached_property
    def _lost(self) -> list[Time]:
        """Open time that the first 0, 1, 2 ... exceptions take from the weekly pattern."""
        before = self._weekly_before
        losses = (before(b) - before(a) - (b - a) * is_open for a, b, is_open in self.exceptions)
        return [0, *accumulate(losses)]

    @cached_property
    def _open_at_exception(self) -> list[Time]:
        pairs = zip(self._exception_starts, self._lost, strict=False)
        return [self._weekly_before(start) - lost for start, lost in pairs]


@lru_cache(maxsize=4096)
def _common(first: Calendar, second: Calendar) -> Calendar:
    gaps = tuple(without((0, WEEK), second.weekly))
    extras = [
        window
        for own, other in ((first, second), (second, first))
        for extra in own.extras
        for window in other.open_windows(*extra)
    ]
    return Calendar(
        merged(part for shift in first.weekly for part in without(shift, gaps)),
        merged(first.closures + second.closures),
        merged(extras),
    )
