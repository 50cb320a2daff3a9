"""Times sequences by the short form of the placing rule, which is four times as fast."""

from itertools import pairwise

from pmdsl.base.units import Time
from pmdsl.plant import Feature, Plant, Sequences, is_pm
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.core.placing import Slot
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.deadlock import running_order
from pmdsl.schedule.floor import Floor
from pmdsl.schedule.lowering import choice_on

_KNOWN = {Feature.FIRM_DATES, Feature.STEP_SETUPS, Feature.LOTS, Feature.ASSEMBLIES}


def can_time_shortly(plant: Plant, sequences: Sequences) -> bool:
    """An operation must follow each PM directly."""
    return plant.features <= _KNOWN and not any(
        is_pm(item) and is_pm(following)
        for items in sequences
        for item, following in pairwise((*items, -1))
    )


def time_shortly(plant: Plant, sequences: Sequences) -> tuple[Activity, ...]:
    floor = Floor(plant)
    lanes: list[list[Activity]] = [[] for _ in sequences]
    for machine, item, pm in running_order(plant, sequences):
        last, arrives = floor.lasts[machine], floor.arrival(item)
        slot = floor.offer(choice_on(floor.shop, item, machine), arrives, pm)
        floor.take(item, slot)
        _add_activities(plant, floor.shop, lanes[machine], item, last, arrives, slot)
    return tuple(activity for lane in lanes for activity in lane)


def _add_activities(
    plant: Plant, shop: Shop, lane: list[Activity], item: int, last: Slot, arrives: Time, slot: Slot
) -> None:
    """Cuts a slot's lead and work into the activities that make them up."""
    machine, duration = slot.machine, shop.choices[slot.choice].duration
    into_pm = shop.choices[last.choice].into_pm * slot.pm
    parts: list[tuple[Kind, int | None, Time, Time]] = []
    if slot.pm:
        parts.append((Kind.SETUP, None, 0, into_pm))
        parts.append((Kind.MAINTENANCE, None, 0, shop.machines[machine].pm_time))
    parts.append((Kind.SETUP, item, arrives * (slot.work > duration), slot.setup - into_pm))
    parts.append((Kind.OPERATION, item, arrives, duration))
    end = last.end
    for kind, operation, ready, length in parts:
        if length or kind is not Kind.SETUP:
            start = max(ready, end)
            end = start + length
            if end > last.closes:
                start, end = plant.machines[machine].calendar.place(start, length)
            lane.append(Activity(kind, machine, operation, start, end))
    assert end == slot.end
