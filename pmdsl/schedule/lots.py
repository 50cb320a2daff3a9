"""Numbers lots that are alike in the order in which they start. A search leaves them shuffled."""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterator
from dataclasses import replace
from itertools import groupby

from pmdsl.plant import Plant, is_pm
from pmdsl.schedule.activity import Kind
from pmdsl.schedule.plan import Plan, checked_plan


def with_lots_in_order(plant: Plant, plan: Plan, known: Container[int] = ()) -> Plan:
    """No time changes. A lot keeps its number if it is frozen or has a `known` operation."""
    starts = {own.operation: own.start for own in plan.activities if own.kind is Kind.OPERATION}
    names: dict[int | None, int] = {}
    for lots in _alike(plant, known):
        by_start = sorted(lots, key=lambda lot: [starts[item] for item in lot])
        for was, now in zip(by_start, lots, strict=True):
            if was != now:
                names.update(zip(was, now, strict=True))
    if not names:
        return plan
    activities = (
        replace(own, operation=names[own.operation]) if own.operation in names else own
        for own in plan.activities
    )
    return checked_plan(plant, plan.name, tuple(activities))


def _alike(plant: Plant, known: Container[int]) -> Iterator[list[list[int]]]:
    """Groups of one order's lots, each lot as its operations."""
    frozen = {item for machine in plant.machines for item in machine.frozen if not is_pm(item)}
    for order in plant.orders:
        if not plant.operations[order.operations[0]].lot:
            continue
        groups: dict[Hashable, list[list[int]]] = defaultdict(list)
        for _, items in groupby(order.operations, lambda item: plant.operations[item].lot):
            lot = list(items)
            if not any(item in frozen or item in known for item in lot):
                steps = (plant.operations[item] for item in lot)
                groups[tuple((s.step, s.pieces, *s.durations.items()) for s in steps)].append(lot)
        yield from groups.values()
