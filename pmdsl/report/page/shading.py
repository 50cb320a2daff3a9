"""The hours that a chart shades."""

from dataclasses import replace
from itertools import islice

from pmdsl.base.units import Time
from pmdsl.plant import Calendar, Window
from pmdsl.plant.calendar import without

# More than this could not be told apart, and would only make the file large.
_MOST_WINDOWS = 1500


def closed_windows(calendar: Calendar, end: Time) -> list[Window]:
    """Nights, weekends and holidays, but no outages. Past the limit, only holidays."""
    if calendar.outages:
        holidays = (part for own in calendar.closures for part in without(own, calendar.outages))
        calendar = replace(calendar, closures=tuple(holidays))
    windows = list(islice(calendar.closed_windows(0, end), _MOST_WINDOWS + 1))
    return windows if len(windows) <= _MOST_WINDOWS else _until(calendar.closures, end)


def outages(calendar: Calendar, end: Time) -> list[Window]:
    return _until(calendar.outages, end)


def _until(windows: tuple[Window, ...], end: Time) -> list[Window]:
    return [(start, min(stop, end)) for start, stop in windows if start < end]
