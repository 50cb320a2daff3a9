"""What each late order costs, and the operations that it has to wait for."""

from typing import NamedTuple

from pmdsl.base.units import Time
from pmdsl.optimize.proof.unhindered import Unhindered

NOBODY = -1


class Debt(NamedTuple):
    """From `since` on, each microsecond for which the order is not done adds its weight."""

    weight: int
    since: Time


class Charges(NamedTuple):
    """By operation: one order with a debt that waits for it, and for how long after its end."""

    orders: list[int]  # or NOBODY
    tails: list[Time]


def charges(unhindered: Unhindered, debts: dict[int, Debt]) -> Charges:
    """A part with no debt of its own is charged to the assembly that needs it soonest."""
    plant = unhindered.plant
    operations = plant.operations
    orders = [operation.order if operation.order in debts else NOBODY for operation in operations]
    tails = [0] * len(operations)
    for item in reversed(plant.flow):
        if (order := orders[item]) == NOBODY:
            continue
        for before in operations[item].predecessors:
            tail, other = tails[item] + unhindered.stay(item), orders[before]
            if other == order:
                tails[before] = max(tails[before], tail)
            elif other == NOBODY or (
                operations[before].order not in debts
                and debts[order].since - tail < debts[other].since - tails[before]
            ):
                orders[before], tails[before] = order, tail
    return Charges(orders, tails)
