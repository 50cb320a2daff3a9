"""The closed hours that a chart shades."""

from itertools import islice

from pmdsl.base.units import Time
from pmdsl.plant import Calendar, Window

# More than this could not be told apart, and would only make the file large.
_MOST_WINDOWS = 1500


def closed_windows(calendar: Calendar, end: Time) -> list[Window]:
    """Past the limit, only holidays and `down` windows."""
    windows = list(islice(calendar.closed_windows(0, end), _MOST_WINDOWS + 1))
    if len(windows) <= _MOST_WINDOWS:
        return windows
    return [(start, min(stop, end)) for start, stop in calendar.closures if start < end]
