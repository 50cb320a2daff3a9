"""A machine's open hours. The cost of a question does not grow with the length of the work."""

from pmdsl.base.units import WEEK
from pmdsl.schedule.core.shop import Machine, Stretch
from pmdsl.schedule.core.tables import NEVER, Rows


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


def open_before(stretches: Rows[Stretch], machine: Machine, moment: int) -> int:
    """Open time between the plan's start and `moment`."""
    if machine.open_per_week == 0:
        return moment
    closure = _last_begun(stretches, machine.closures, machine.closures_end, moment)
    if moment < closure.end:
        return closure.open_before
    weeks = moment // WEEK
    rest = moment - weeks * WEEK
    shift = _last_begun(stretches, machine.shifts, machine.closures, rest)
    in_week = shift.open_before + min(rest, shift.end) - shift.start
    return weeks * machine.open_per_week + in_week - closure.lost


def finish(stretches: Rows[Stretch], machine: Machine, ready: int, work: int) -> tuple[int, int]:
    """When work that may begin at `ready` is done, and until when the machine surely stays open.

    Work that takes no time needs no open hours.
    """
    if machine.open_per_week == 0:
        return ready + work, NEVER
    if work == 0:
        return ready, ready
    last = open_before(stretches, machine, ready) + work - 1
    closure = _last_reached(stretches, machine.closures, machine.closures_end, last)
    last += closure.lost
    weeks = last // machine.open_per_week
    rest = last - weeks * machine.open_per_week
    shift = _last_reached(stretches, machine.shifts, machine.closures, rest)
    end = weeks * WEEK + shift.start + rest - shift.open_before + 1
    return end, min(weeks * WEEK + shift.end, closure.next_start)
