"""Checks a `calendar` block, and lays it on the plan's time line."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from operator import itemgetter

from pmdsl.base.codes import Code
from pmdsl.base.units import DAY, WEEK, Time
from pmdsl.plant.calendar import Calendar, Window, merged, without
from pmdsl.semantics.findings import worded
from pmdsl.semantics.values import Values, since
from pmdsl.syntax import ast


def check_calendar(node: ast.Calendar, values: Values) -> Calendar:
    errors = values.findings.errors
    shifts = _shifts_by_weekday(node, values)
    origin = values.origin(node.name, "a calendar")
    dated = list(_dated_shifts(node, values))
    # A date with hours of its own loses its usual shifts, just as a holiday does.
    holidays = merged([*_holidays(node, values), *((day, day + DAY) for day, _ in dated)])
    is_whole = not any(isinstance(item, ast.Invalid) for item in node.body)
    if is_whole and not any(isinstance(item, ast.Open) for item in node.body):
        lack = "has no weekly hours" if dated else "is never open"
        values.findings.report(
            Code.NEVER_OPEN,
            node.name.span,
            f"the calendar `{node.name.text}` {lack}",
            worded(
                node.name.span,
                worded(
                    node.name.span,
                    "add its hours, such as `open mon-fri 06:00-22:00` "
                    "or `open mon-sun 00:00-24:00`",
                    "add a row with weekdays, such as mon-fri, and their hours",
                ),
                "add a row with its weekdays and hours",
            ),
        )
    if origin is None or values.findings.errors > errors or not any(shifts):
        return Calendar()
    midnight = since(origin, datetime.combine(origin.date(), datetime.min.time()))
    monday = midnight - origin.weekday() * DAY

    def shifts_of(day: Time) -> list[Window]:
        return [(day + start, day + end) for start, end in shifts[(day - monday) // DAY % 7]]

    week = [shift for day in range(-1, 8) for shift in shifts_of(midnight + day * DAY)]
    weekly = merged((max(0, start), min(WEEK, end)) for start, end in week)
    closures: list[Window] = []
    for start, end in holidays:
        # A shift belongs to the day it starts on, so the nights on both sides need care.
        last_night = max([end, *(closes for _, closes in shifts_of(end - DAY))])
        closures += without((start, last_night), merged(shifts_of(start - DAY) + shifts_of(end)))
    extras = merged((max(0, day + start), day + end) for day, (start, end) in dated)
    closed = less(((max(0, start), end) for start, end in closures), extras)
    return Calendar(weekly, closed, extras, tuple(own for own in week if 0 <= own[0] < WEEK))


def less(windows: Iterable[Window], holes: Sequence[Window]) -> tuple[Window, ...]:
    """`holes` must be merged."""
    parts: list[Window] = []
    for start, end in merged(windows):
        first = bisect_right(holes, start, key=itemgetter(1))
        parts += without((start, end), holes[first : bisect_left(holes, end, key=itemgetter(0))])
    return tuple(parts)


def _dated_shifts(node: ast.Calendar, values: Values) -> Iterator[tuple[Time, Window]]:
    """Each with the midnight that it counts from."""
    for line in node.body:
        if isinstance(line, ast.OpenDate):
            day = values.moment(line.day)
            windows = [window for shift in line.shifts if (window := _shift(shift, values))]
            yield from ((day, window) for window in windows if day is not None)


def _shifts_by_weekday(node: ast.Calendar, values: Values) -> list[tuple[Window, ...]]:
    shifts: list[list[Window]] = [[] for _ in range(7)]
    for line in node.body:
        if isinstance(line, ast.Open):
            windows = [window for shift in line.shifts if (window := _shift(shift, values))]
            spans = [range(d.first, d.first + (d.last - d.first) % 7 + 1) for d in line.days]
            for weekday in {day % 7 for days in spans for day in days}:
                shifts[weekday] += windows
    return [tuple(sorted(set(windows))) for windows in shifts]


def _shift(shift: ast.Shift, values: Values) -> Window | None:
    start, end = values.clock(shift.start), values.clock(shift.end)
    if start is None or end is None:
        return None
    if start == end or start == end + DAY:
        values.findings.report(
            Code.NEVER_OPEN,
            shift.span,
            "this shift ends when it starts, so it is never open",
            "for a whole day write `00:00-24:00`, or two shifts such as `06:00-18:00, 18:00-06:00`",
        )
        return None
    return start, end if end > start else end + DAY


def _holidays(node: ast.Calendar, values: Values) -> Iterator[Window]:
    for line in node.body:
        if isinstance(line, ast.Closed):
            start = values.moment(line.first)
            end = values.moment(line.last or line.first, end_of_day=True)
            if start is not None and end is not None and values.is_forward(line, start, end):
                yield start, end
