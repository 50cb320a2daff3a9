"""What placed operations cost, in floats. It ranks plans; `metrics` gives the exact figures."""

from dataclasses import dataclass

from pmdsl.schedule.core.clock import open_before
from pmdsl.schedule.core.placing import Slot
from pmdsl.schedule.core.shop import Operation, Shop
from pmdsl.schedule.core.tables import Index, Rows

MAKESPAN, DOWNTIME, WEIGHTED_DOWNTIME, TARDINESS, SETUP = range(5)


@dataclass(slots=True)
class Score:
    """Compared by `firm`, and then in this order."""

    cost: float = 0.0  # what a search steers by: the objective, `firm`, and any price on changes
    makespan: int = 0
    pms: int = 0
    urgency: float = 0.0
    firm: float = 0.0
    changes: int = 0  # against an earlier plan, where a search counts them


def tardiness(operation: Operation, end: int) -> float:
    return operation.weight * max(0, end - operation.due)


def downtime_weight(shop: Shop, objective: int, machine: int) -> float:
    if not shop.machines[machine].has_downtime:
        return 0.0
    if objective == WEIGHTED_DOWNTIME:
        return shop.machines[machine].weight
    return 1.0 if objective == DOWNTIME else 0.0


def slot_cost(shop: Shop, objective: int, slot: Slot) -> float:
    """The part of the cost that does not depend on the clock. Processing is no downtime."""
    if objective == SETUP:
        return slot.setup
    return -downtime_weight(shop, objective, slot.machine) * shop.choices[slot.choice].duration


def machine_cost(shop: Shop, objective: int, last: Slot) -> float:
    """The part that depends on when a machine ends its last operation."""
    weight = downtime_weight(shop, objective, last.machine)
    if weight == 0:
        return 0.0
    return weight * open_before(shop.stretches, shop.hours[last.machine], last.end)


def take_score(
    shop: Shop, objective: int, slots: Rows[Slot], lasts: Rows[Index], score: Score
) -> None:
    """`slots` begins with the operations. `lasts` holds each machine's last slot."""
    cost, firm, urgency, completion, makespan, pms = 0.0, 0.0, 0.0, 0, 0, 0
    for number in range(len(shop.operations)):
        operation, slot = shop.operations[number], slots[number]
        cost += slot_cost(shop, objective, slot)
        completion, pms = max(completion, slot.end), pms + slot.pm
        if operation.closes_order:
            cost += tardiness(operation, completion) * (objective == TARDINESS)
            firm += operation.firm * max(0, completion - operation.due)
            urgency += operation.urgency * completion
            makespan, completion = max(makespan, completion), 0
    for machine in range(len(lasts)):
        cost += machine_cost(shop, objective, slots[lasts[machine]])
    score.cost = firm + (makespan if objective == MAKESPAN else cost)
    score.makespan, score.pms, score.urgency, score.firm = makespan, pms, urgency, firm


def differ(cost: float, other: float) -> bool:
    """Weights are floats, so equal costs may differ in their last digits."""
    return abs(cost - other) > 1e-3 + 1e-12 * other


def is_better(score: Score, other: Score) -> bool:
    if differ(score.firm, other.firm):
        return score.firm < other.firm
    if differ(score.cost, other.cost):
        return score.cost < other.cost
    if score.makespan != other.makespan:
        return score.makespan < other.makespan
    if score.pms != other.pms:
        return score.pms < other.pms
    return differ(score.urgency, other.urgency) and score.urgency < other.urgency
