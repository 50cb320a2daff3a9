"""A lower bound on weighted tardiness: each order alone, plus what queueing must add."""

import math
from fractions import Fraction

from pmdsl.optimize.proof.overload import Debt, cost_of_overload
from pmdsl.optimize.proof.unhindered import Unhindered


def least_tardiness(unhindered: Unhindered) -> Fraction:
    orders = unhindered.plant.orders
    scale = math.lcm(*{order.weight.denominator for order in orders})
    debts, alone = {}, 0
    for index, order in enumerate(orders):
        if order.due is not None and order.weight:
            weight = order.weight.numerator * scale // order.weight.denominator
            end = max(unhindered.ends[item] for item in order.operations)
            debts[index] = Debt(weight, max(order.due, end))
            alone += weight * max(0, end - order.due)
    if not debts:
        return Fraction()
    queues = (_cost_of_queue(unhindered, debts, m) for m in range(len(unhindered.fixed)))
    return Fraction(alone + max(cost_of_overload(unhindered, debts), *queues), scale)


def _cost_of_queue(unhindered: Unhindered, debts: dict[int, Debt], machine: int) -> int:
    """By Smith's rule, as if an early order earned what a late one costs. Exact if all are late."""
    operations, tails = unhindered.plant.operations, unhindered.tails_in_order
    visits = {operations[item].order: item for item in unhindered.fixed[machine]}
    queue = [(item, debts[order]) for order, item in visits.items() if order in debts]
    if not queue:
        return 0
    # With this factor, whole numbers sort as the exact ratios do.
    factor = max(debt.weight for _, debt in queue) ** 2
    queue.sort(key=lambda pair: unhindered.occupied(pair[0], machine) * factor // pair[1].weight)
    first = min(unhindered.arrivals[item] for item, _ in queue)
    cost, end = 0, unhindered.plant.machines[machine].calendar.open_before(first)
    for item, debt in queue:
        end += unhindered.occupied(item, machine)
        cost += debt.weight * (end + tails[item] - debt.since)
    return cost
