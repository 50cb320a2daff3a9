"""How urgent each operation is, for the priority factor and for ties between paths."""

from bisect import bisect_left
from collections.abc import Sequence

from pmdsl.plant import Feature, Plant


def operation_ranks(plant: Plant) -> list[int]:
    """Firm orders rank first, and a part is as urgent as the assembly that waits for it."""
    keys = [
        (not order.is_firm, rank) for order, rank in zip(plant.orders, plant.ranks, strict=True)
    ]
    ordered = sorted(keys)
    by_order = [1 + bisect_left(ordered, key) for key in keys]
    ranks = [by_order[operation.order] for operation in plant.operations]
    for item in reversed(plant.flow) if Feature.ASSEMBLIES in plant.features else ():
        for before in plant.operations[item].predecessors:
            ranks[before] = min(ranks[before], ranks[item])
    return ranks


def by_urgency(plant: Plant, assigned: Sequence[Sequence[int]]) -> list[list[int]]:
    """By rank, then by when the batch could arrive. Among equal paths, this order wins."""
    arrivals, ends = [0] * len(plant.operations), [0] * len(plant.operations)
    for item in plant.flow:
        operation = plant.operations[item]
        arrivals[item] = max([plant.release_of(item), *(ends[i] for i in operation.predecessors)])
        ends[item] = arrivals[item] + operation.shortest
    urgency = list(zip(operation_ranks(plant), arrivals, strict=True))
    return [sorted(items, key=urgency.__getitem__) for items in assigned]
