"""Calendar arithmetic, as in `plant.calendar`."""

from pmdsl.base.units import WEEK
from pmdsl.optimize.kernels.records import Machine, Stretch
from pmdsl.schedule.core.tables import Table


def _last_begun(stretches: Table[Stretch], low: int, end: int, moment: int) -> Stretch:
    count = end - low
    while count > 1:
        half = count >> 1
        low += half * (stretches[low + half].start <= moment)
        count -= half
    return stretches[low]


def _last_reached(stretches: Table[Stretch], low: int, end: int, open_time: int) -> Stretch:
    count = end - low
    while count > 1:
        half = count >> 1
        low += half * (stretches[low + half].open_before <= open_time)
        count -= half
    return stretches[low]


def open_before(stretches: Table[Stretch], machine: Machine, moment: int) -> int:
    if machine.open_per_week == 0:
        return moment
    closure = _last_begun(stretches, machine.closures, machine.closures_end, moment)
    if moment < closure.end:
        return closure.open_before
    weeks = moment // WEEK
    rest = moment - weeks * WEEK
    shift = _last_begun(stretches, machine.shifts, machine.shifts_end, rest)
    in_week = shift.open_before + min(rest, shift.end) - shift.start
    return weeks * machine.open_per_week + in_week - closure.lost


def finish(stretches: Table[Stretch], machine: Machine, ready: int, work: int) -> int:
    if machine.open_per_week == 0 or work == 0:
        return ready + work
    last = open_before(stretches, machine, ready) + work - 1
    last += _last_reached(stretches, machine.closures, machine.closures_end, last).lost
    weeks = last // machine.open_per_week
    rest = last - weeks * machine.open_per_week
    shift = _last_reached(stretches, machine.shifts, machine.shifts_end, rest)
    return weeks * WEEK + shift.start + rest - shift.open_before + 1
