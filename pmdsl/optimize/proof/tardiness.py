"""A lower bound on weighted tardiness: each order alone, plus what queueing must add."""

import math
from collections import defaultdict
from fractions import Fraction

from pmdsl.optimize.proof.debts import NOBODY, Charges, Debt, charges
from pmdsl.optimize.proof.overload import cost_of_overload
from pmdsl.optimize.proof.unhindered import Unhindered


def least_tardiness(unhindered: Unhindered, *, only_firm: bool = False) -> Fraction:
    orders = unhindered.plant.orders
    scale = math.lcm(*{order.weight.denominator for order in orders})
    debts, alone = {}, 0
    for index, order in enumerate(orders):
        if order.due is not None and order.weight and (order.is_firm or not only_firm):
            weight = order.weight.numerator * scale // order.weight.denominator
            end = max(unhindered.ends[item] for item in order.operations)
            debts[index] = Debt(weight, max(order.due, end))
            alone += weight * max(0, end - order.due)
    if not debts:
        return Fraction()
    charged = charges(unhindered, debts)
    queues = (_cost_of_queue(unhindered, debts, charged, m) for m in range(len(unhindered.fixed)))
    return Fraction(alone + max(cost_of_overload(unhindered, debts, charged), *queues), scale)


def _cost_of_queue(
    unhindered: Unhindered, debts: dict[int, Debt], charged: Charges, machine: int
) -> int:
    """By Smith's rule, as if an early order earned what a late one costs. Exact if all are late."""
    items = [item for item in unhindered.fixed[machine] if charged.orders[item] != NOBODY]
    if not items:
        return 0
    works: dict[int, int] = defaultdict(int)
    tails: dict[int, int] = {}
    for item in items:
        order, tail = charged.orders[item], charged.tails[item]
        works[order] += unhindered.occupied(item, machine)
        tails[order] = min(tail, tails.get(order, tail))
    # With this factor, whole numbers sort as the exact ratios do.
    factor = max(debts[order].weight for order in works) ** 2
    first = min(unhindered.arrivals[item] for item in items)
    cost, end = 0, unhindered.plant.machines[machine].calendar.open_before(first)
    for order in sorted(works, key=lambda order: works[order] * factor // debts[order].weight):
        end += works[order]
        cost += debts[order].weight * (end + tails[order] - debts[order].since)
    return cost
