"""A plant without its calendars, as CP-SAT's model needs it."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import TypeAlias

from pmdsl.base.units import Time
from pmdsl.plant import Calendar, Objective, Plant

_MOST_PAUSES = 40

# By order: a moment, and the tardiness that is added if the order ends after it.
Pauses: TypeAlias = dict[int, list[tuple[Time, Time]]]


def shared_calendar(plant: Plant) -> Calendar | None:
    calendars = {m.calendar for m, own in zip(plant.machines, plant.candidates, strict=True) if own}
    return calendars.pop() if len(calendars) == 1 else None


class OpenHours:
    """If all machines share a calendar, time is counted in its open hours. Else none ever closes.

    Either way no plan costs more here than in the real plant, waiting aside.
    """

    def __init__(self, plant: Plant, objective: Objective, known_makespan: Time) -> None:
        shared = shared_calendar(plant)
        self.objective = objective
        self._clock = clock = shared or Calendar()
        self.plant = _never_closed(plant, clock)
        self.known_makespan = clock.open_before(known_makespan)
        # Closed hours only delay, but a wait in closed hours is no downtime.
        self.counts_waiting = shared is not None
        is_needed = objective is Objective.TARDINESS and not clock.always_open
        self.pauses = _pauses(plant, clock, 2 * known_makespan) if is_needed else {}

    def to_open(self, value: Fraction) -> Fraction:
        """The most that a plan can cost here, if it really costs `value`."""
        if self.objective is Objective.MAKESPAN:
            return Fraction(self._clock.open_before(math.floor(value)))
        return value

    def to_real(self, bound: Fraction) -> Fraction:
        if self.objective is Objective.MAKESPAN:
            return Fraction(self._clock.finish(0, math.ceil(bound)))
        return bound


def _pauses(plant: Plant, clock: Calendar, end: Time) -> Pauses:
    """By order: when the plant closes after the due date, in open time, and for how long.

    An order is late through closed hours too. With only the first of them, a bound stays valid.
    """
    return {
        index: [
            (clock.open_before(start), stop - start)
            for start, stop in islice(clock.closed_windows(max(0, order.due), end), _MOST_PAUSES)
        ]
        for index, order in enumerate(plant.orders)
        if order.due is not None
    }


def _never_closed(plant: Plant, clock: Calendar) -> Plant:
    orders = tuple(
        replace(
            order,
            release=clock.open_before(order.release),
            due=order.due and clock.open_before(max(0, order.due)) + min(0, order.due),
        )
        for order in plant.orders
    )
    machines = tuple(replace(machine, calendar=Calendar()) for machine in plant.machines)
    return replace(plant, machines=machines, orders=orders)
