"""The placing rule in its short form: a whole operation at once, behind its machine's last.

It is exact for the plants that `lowering.has_short_form` accepts. For others it is an estimate,
and `performing` has the rule.
"""

from dataclasses import dataclass

from pmdsl.schedule.core.clock import finish, finish_unbroken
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
    slot.end, slot.closes = finish(shop.stretches, shop.hours[index], 0, 0)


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
    change = choice.within if last.kind == choice.kind else shop.setups[last.row + choice.column]
    return change + choice.own_setup * (last.step != choice.step)


def is_set_up_ahead(choice: Choice, after_pm: bool) -> bool:
    """A PM voids a setup in hand."""
    return choice.sets_up_ahead | (choice.is_in_hand & (not after_pm))


def change_over(shop: Shop, last: Slot, slot: Slot) -> None:
    """The part of the rule that depends on the sequence alone: the PM, the setups and the meter.

    The caller sets the choice, and `pm` if it wants one. A PM that falls due is added, and a
    frozen list has no others than its own.
    """
    before, choice = shop.choices[last.choice], shop.choices[slot.choice]
    machine = shop.machines[choice.machine]
    slot.machine = choice.machine
    slot.pm = machine.has_pm and (
        (slot.pm and not choice.is_frozen)
        or before.then > 0
        or (last.meter + choice.duration > machine.interval and not choice.is_running)
    )
    if slot.pm:
        setup = choice.from_start
        slot.lead = before.into_pm + machine.pm_time - before.pm_done
        slot.setup = before.into_pm + setup
        slot.meter = choice.duration
    else:
        setup = setup_between(shop, before, choice)
        slot.lead, slot.setup = 0, setup
        slot.meter = last.meter + choice.duration * machine.has_pm
    ahead = setup * is_set_up_ahead(choice, slot.pm)
    slot.lead, slot.work = slot.lead + ahead, choice.duration + setup - ahead


def run(shop: Shop, last: Slot, arrives: int, slot: Slot) -> None:
    """The part of the rule that depends on the clock. Everything starts as early as it can."""
    slot.end, slot.closes = max(last.end + slot.lead, arrives) + slot.work, last.closes
    if slot.end > slot.closes:
        hours, free = shop.hours[slot.machine], last.end + slot.lead
        if free > last.closes:
            free = finish(shop.stretches, hours, last.end, slot.lead)[0]
        slot.end, slot.closes = finish(shop.stretches, hours, max(free, arrives), slot.work)
        if shop.machines[slot.machine].has_unbroken and shop.choices[slot.choice].is_unbroken:
            duration = shop.choices[slot.choice].duration
            ready = finish(shop.stretches, hours, max(free, arrives), slot.work - duration)[0]
            slot.end, slot.closes = finish_unbroken(shop.stretches, hours, ready, duration)


def place(shop: Shop, last: Slot, arrives: int, slot: Slot) -> None:
    """Puts an operation behind `last`. A search that only delays it needs `run` alone."""
    change_over(shop, last, slot)
    run(shop, last, arrives, slot)


def leaves_alike(first: Slot, second: Slot) -> bool:
    """Whether what follows either slot gets the same changeovers."""
    return first.choice == second.choice and first.meter == second.meter
