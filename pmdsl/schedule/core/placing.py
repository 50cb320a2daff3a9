"""The placing rule: when an operation runs, given what its machine did last.

Timing, dispatching, deadlock repair and the search differ only in which operation they place next.
"""

from dataclasses import dataclass

from pmdsl.schedule.core.clock import finish
from pmdsl.schedule.core.shop import AS_GIVEN, NOTHING, Choice, Shop
from pmdsl.schedule.core.tables import Index, Rows


@dataclass(slots=True)
class Slot:
    """An operation in its place, and with that the whole state that it leaves its machine in."""

    choice: Index = 0
    machine: Index = 0
    end: int = 0
    closes: int = 0  # the machine stays open from `end` at least until then
    lead: int = 0  # what the machine can do before the batch arrives
    work: int = 0  # what must wait for the batch
    setup: int = 0  # into the operation, and into its PM
    meter: int = 0
    pm: bool = False  # directly before it


def begin(shop: Shop, index: int, slot: Slot) -> None:
    """Makes the slot stand for a machine when the plan starts."""
    machine = shop.machines[index]
    slot.choice, slot.machine, slot.meter = machine.beginning, index, machine.meter
    slot.end, slot.closes = finish(shop.stretches, machine, 0, 0)


def arrival(shop: Shop, slots: Rows[Slot], number: int) -> int:
    """When the batch is there. `slots` is by operation."""
    operation = shop.operations[number]
    moment = operation.release
    for link in range(operation.predecessors, operation.successors):
        moment = max(moment, slots[shop.links[link]].end)
    return moment


def setup_between(shop: Shop, last: Choice, choice: Choice) -> int:
    """With no PM between the two."""
    if last.leaves == AS_GIVEN:
        return choice.from_last
    if last.leaves == NOTHING:
        return choice.from_start
    return choice.within if last.kind == choice.kind else shop.setups[last.row + choice.column]


def change_over(shop: Shop, last: Slot, slot: Slot) -> None:
    """The part of the rule that depends on the sequence alone: the PM, the setups and the meter.

    The caller sets the choice, and `pm` if it wants one. A PM that falls due is added.
    """
    before, choice = shop.choices[last.choice], shop.choices[slot.choice]
    machine = shop.machines[choice.machine]
    slot.machine = choice.machine
    slot.pm = machine.has_pm and (slot.pm or last.meter + choice.duration > machine.interval)
    if slot.pm:
        setup = choice.from_start
        slot.lead, slot.setup = before.into_pm + machine.pm_time, before.into_pm + setup
        slot.meter = choice.duration
    else:
        setup = setup_between(shop, before, choice)
        slot.lead, slot.setup = 0, setup
        slot.meter = last.meter + choice.duration * machine.has_pm
    slot.lead += setup * shop.setups_ahead
    slot.work = choice.duration + setup * (not shop.setups_ahead)


def run(shop: Shop, last: Slot, arrives: int, slot: Slot) -> None:
    """The part of the rule that depends on the clock. Everything starts as early as it can."""
    slot.end, slot.closes = max(last.end + slot.lead, arrives) + slot.work, last.closes
    if slot.end > slot.closes:
        machine = shop.machines[slot.machine]
        free = last.end + slot.lead
        if free > last.closes:
            free = finish(shop.stretches, machine, last.end, slot.lead)[0]
        slot.end, slot.closes = finish(shop.stretches, machine, max(free, arrives), slot.work)


def place(shop: Shop, last: Slot, arrives: int, slot: Slot) -> None:
    """Puts an operation behind `last`. A search that only delays it needs `run` alone."""
    change_over(shop, last, slot)
    run(shop, last, arrives, slot)


def leaves_alike(first: Slot, second: Slot) -> bool:
    """Whether what follows either slot gets the same changeovers."""
    return first.choice == second.choice and first.meter == second.meter
