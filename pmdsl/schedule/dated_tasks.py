"""What no objective decides about dated tasks, and a planner still minds."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TypeAlias

from pmdsl.base.units import DAY, Time
from pmdsl.plant import Basis, Machine, Plant, Sequences, pm_item
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.bookings import Bookings
from pmdsl.schedule.lowering import choice_on, lowered

Lanes: TypeAlias = list[list[Activity]]


def dated_tasks(machine: Machine) -> list[int]:
    return [number for number, task in enumerate(machine.tasks) if task.basis is Basis.DATE]


def without_last_tasks(
    plant: Plant, sequences: Sequences, kept: Container[tuple[int, int]] = ()
) -> Sequences:
    """Less the dated tasks that end a list, unless frozen or `kept` (by machine and task)."""
    result = []
    for index, (machine, items) in enumerate(zip(plant.machines, sequences, strict=True)):
        loose = {pm_item(own) for own in dated_tasks(machine) if (index, own) not in kept}
        loose -= set(machine.frozen)
        end = len(items)
        while end and items[end - 1] in loose:
            end -= 1
        result.append(items[:end])
    return tuple(result)


def overrun(plant: Plant, lanes: Lanes) -> Time:
    """By how much the tasks after the machines' last operations end past their dates."""
    total = 0
    for machine, lane in zip(plant.machines, lanes, strict=True):
        for own in reversed(lane):
            if own.operation is not None:
                break
            if own.kind is Kind.MAINTENANCE and (due := machine.tasks[own.task].due) is not None:
                total += max(0, own.end - due)
    return total


def add_last_tasks(plant: Plant, lanes: Lanes) -> None:
    """Those still to do go where their units are free, so they delay nothing. First due first."""
    missing = sorted(_missing(plant, lanes))
    if not missing:
        return
    bookings, begun = Bookings(plant, lanes), dict[int, tuple[int, Time]]()
    for _, index, number in missing:
        lane, task = lanes[index], plant.machines[index].tasks[number]
        if index not in begun:
            ready = lane[-1].end if lane else 0
            if length := _setup_into_pm(plant, index, lane):
                needs = plant.machines[index].setup_needs
                start, ready, units = bookings.soonest(index, needs, ready, length)
                lane.append(Activity(Kind.SETUP, index, None, start, ready, units=units))
                bookings.book(lane[-1])
            begun[index] = len(lane), ready
        first, ready = begun[index]
        ready = max(ready, task.earliest)
        start, end, units = bookings.soonest(index, task.needs, ready, task.duration)
        lane.append(Activity(Kind.MAINTENANCE, index, None, start, end, number, units))
        bookings.book(lane[-1])
        lane[first:] = sorted(lane[first:], key=lambda own: (own.start, own.end))


def _missing(plant: Plant, lanes: Lanes) -> Iterator[tuple[Time, int, int]]:
    for index, (machine, lane) in enumerate(zip(plant.machines, lanes, strict=True)):
        if dated := dated_tasks(machine):
            done = {own.task for own in lane if own.kind is Kind.MAINTENANCE}
            yield from ((machine.tasks[n].due or 0, index, n) for n in dated if n not in done)


def _setup_into_pm(plant: Plant, machine: int, lane: Sequence[Activity]) -> Time:
    shop = lowered(plant)
    if not lane:
        return shop.choices[shop.machines[machine].beginning].into_pm
    last = lane[-1].operation
    return 0 if last is None else shop.choices[choice_on(shop, last, machine)].into_pm


def delay_early_setups(plant: Plant, lanes: Lanes) -> None:
    """A machine that is stripped days before a task's `from` could take no new work meanwhile."""
    early = [
        (lane, place)
        for machine, lane in zip(plant.machines, lanes, strict=True)
        if dated_tasks(machine)
        for place, (setup, stop) in enumerate(pairwise(lane))
        if (setup.kind, stop.kind) == (Kind.SETUP, Kind.MAINTENANCE)
        and machine.tasks[stop.task].earliest > setup.end + DAY
        and (place or not machine.in_hand)
    ]
    if not early:
        return
    bookings = Bookings(plant, lanes)
    for lane, place in early:
        start, end = bookings.latest(lane[place], lane[place + 1].start)
        if start != lane[place].start:
            lane[place] = replace(lane[place], start=start, end=end)
            bookings.book(lane[place])
