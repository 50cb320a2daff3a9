"""Open hours. The cost of a question does not grow with the length of the work."""

from pmdsl.base.units import WEEK
from pmdsl.schedule.core.shop import Hours, Stretch
from pmdsl.schedule.core.tables import NEVER, Rows, not_inlined


def _last_begun(stretches: Rows[Stretch], low: int, end: int, moment: int) -> Stretch:
    count = end - low
    while count > 1:
        half = count >> 1
        low += half * (stretches[low + half].start <= moment)
        count -= half
    return stretches[low]


def _last_reached(stretches: Rows[Stretch], low: int, end: int, open_time: int) -> Stretch:
    count = end - low
    while count > 1:
        half = count >> 1
        low += half * (stretches[low + half].open_before <= open_time)
        count -= half
    return stretches[low]


def open_before(stretches: Rows[Stretch], hours: Hours, moment: int) -> int:
    """Open time between the plan's start and `moment`."""
    if hours.open_per_week == 0:
        return moment
    exception = _last_begun(stretches, hours.exceptions, hours.exceptions_end, moment)
    if moment < exception.end:
        return exception.open_before + (moment - exception.start) * exception.is_open
    weeks = moment // WEEK
    rest = moment - weeks * WEEK
    shift = _last_begun(stretches, hours.shifts, hours.exceptions, rest)
    in_week = shift.open_before + min(rest, shift.end) - shift.start
    return weeks * hours.open_per_week + in_week - exception.lost


def finish(stretches: Rows[Stretch], hours: Hours, ready: int, work: int) -> tuple[int, int]:
    """When work that may begin at `ready` is done, and until when it surely stays open.

    Work that takes no time needs no open hours.
    """
    if hours.open_per_week == 0:
        return ready + work, NEVER
    if work == 0:
        return ready, ready
    last = open_before(stretches, hours, ready) + work - 1
    exception = _last_reached(stretches, hours.exceptions, hours.exceptions_end, last)
    if exception.is_open and last - exception.open_before < exception.end - exception.start:
        return exception.start + last - exception.open_before + 1, exception.end
    last += exception.lost
    weeks = last // hours.open_per_week
    rest = last - weeks * hours.open_per_week
    shift = _last_reached(stretches, hours.shifts, hours.exceptions, rest)
    end = weeks * WEEK + shift.start + rest - shift.open_before + 1
    return end, min(weeks * WEEK + shift.end, exception.next_start)


@not_inlined
def finish_unbroken(
    stretches: Rows[Stretch], hours: Hours, ready: int, work: int
) -> tuple[int, int]:
    """As `finish`, in one open stretch. The weekly shifts must have one that is long enough."""
    if work == 0:
        return ready, ready
    while True:
        opened, ready = finish(stretches, hours, ready, 1)
        end, closes = finish(stretches, hours, opened - 1, work)
        if end - work == opened - 1:
            return end, closes
