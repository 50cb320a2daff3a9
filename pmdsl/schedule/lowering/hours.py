"""Calendars as tables."""

from pmdsl.plant import Calendar
from pmdsl.schedule.core.shop import Hours, Stretch
from pmdsl.schedule.core.tables import NEVER


class HoursTable:
    def __init__(self) -> None:
        self.hours: list[Hours] = []
        self.stretches: list[Stretch] = []
        self._rows: dict[Calendar, int] = {}

    def row(self, calendar: Calendar) -> int:
        if calendar not in self._rows:
            first, shifts = len(self.stretches), _shifts(calendar)
            self.stretches += shifts + _exceptions(calendar)
            per_week = 0 if calendar.always_open else calendar.open_per_week
            self._rows[calendar] = len(self.hours)
            self.hours.append(Hours(per_week, first, first + len(shifts), len(self.stretches)))
        return self._rows[calendar]

    def of(self, calendar: Calendar) -> Hours:
        return self.hours[self.row(calendar)]


def _shifts(calendar: Calendar) -> list[Stretch]:
    before = Calendar(calendar.weekly).open_before
    return [Stretch(start, end, before(start), 0, 0) for start, end in ((0, 0), *calendar.weekly)]


def _exceptions(calendar: Calendar) -> list[Stretch]:
    weekly, before = Calendar(calendar.weekly).open_before, calendar.open_before
    exceptions = [(0, 0, False), *calendar.exceptions]
    nexts = [*(start for start, _, _ in calendar.exceptions), NEVER]
    return [
        Stretch(start, end, before(start), weekly(end) - before(end), following, is_open)
        for (start, end, is_open), following in zip(exceptions, nexts, strict=True)
    ]
