"""Builds whole plans by dispatching on head starts, and anneals the head starts.

Moving one operation at a time is slow to change which orders go first, and that is what decides
tardiness. Here one move changes an order's place along its whole route.
"""

from typing import NamedTuple

from pmdsl.optimize.kernels.chance import below, tolerance
from pmdsl.optimize.kernels.graph.records import Graph, Step
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.schedule.core.placing import arrival, begin, place
from pmdsl.schedule.core.scoring import tardiness
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.core.tables import Index, Table

_NO_OFFER = 1e300


class Batch:
    """An operation whose predecessors are placed. Its node holds its best offer."""

    score: float  # the least goes next
    arrives: int
    operation: Index
    machine: Index
    has_choice: bool


class Ranking:
    temperature: float
    patience: float  # the range of the head starts
    setup_weight: float
    cost: float
    best_cost: float


class Floor(NamedTuple):
    # By order: how much later it may be ready than another, and still go first.
    head_starts: Table[float]
    batches: Table[Batch]
    waits: Table[Index]  # by operation: its predecessors that are not yet placed
    steps: Table[Step]


def _offer(shop: Shop, graph: Graph, floor: Floor, setup_weight: float, batch: Batch) -> None:
    operation, trial, least = shop.operations[batch.operation], graph.visits[0], _NO_OFFER
    for choice in range(operation.choices, operation.choices_end):
        last = graph.nodes[graph.lasts[shop.choices[choice].machine]]
        trial.choice, trial.pm = choice, False
        place(shop, last, batch.arrives, trial)
        drawback = setup_weight * trial.setup
        if trial.end + drawback < least:
            least, batch.machine = trial.end + drawback, trial.machine
            start = max(last.end, batch.arrives)
            batch.score = start + drawback - floor.head_starts[operation.order]
            graph.nodes[batch.operation].choice = choice


def _admit(shop: Shop, graph: Graph, batch: Batch, number: int) -> None:
    operation = shop.operations[number]
    batch.operation, batch.arrives = number, arrival(shop, graph.nodes, number)
    batch.has_choice, batch.score = operation.choices_end > operation.choices + 1, _NO_OFFER


def _build(shop: Shop, graph: Graph, floor: Floor, setup_weight: float, most: float) -> float:
    """Returns the tardiness. Gives up once that passes `most`."""
    batches, ready, cost, changed = floor.batches, 0, 0.0, 0
    for machine in range(len(shop.machines)):
        graph.lasts[machine] = len(floor.steps) + machine
        begin(shop, machine, graph.nodes[graph.lasts[machine]])
    for number in range(len(floor.steps)):
        floor.waits[number] = (
            shop.operations[number].successors - shop.operations[number].predecessors
        )
        if floor.waits[number] == 0:
            _admit(shop, graph, batches[ready], number)
            ready += 1
    for turn in range(len(floor.steps)):
        chosen, least = 0, _NO_OFFER
        for index in range(ready):
            batch = batches[index]
            is_stale = batch.machine == changed or batch.score == _NO_OFFER
            if is_stale or (batch.has_choice and batch.score < least):
                _offer(shop, graph, floor, setup_weight, batch)
            if batch.score < least:
                chosen, least = index, batch.score
        batch, step = batches[chosen], floor.steps[turn]
        node, operation = graph.nodes[batch.operation], shop.operations[batch.operation]
        changed, node.pm = batch.machine, False
        place(shop, graph.nodes[graph.lasts[changed]], batch.arrives, node)
        graph.lasts[changed] = node.number
        step.operation, step.choice, step.pm = node.number, node.choice, node.pm
        cost += tardiness(operation, node.end)
        if cost > most:
            break
        ready -= 1
        batches[chosen] = batches[ready]
        for link in range(operation.successors, operation.successors_end):
            floor.waits[shop.links[link]] -= 1
            if floor.waits[shop.links[link]] == 0:
                _admit(shop, graph, batches[ready], shop.links[link])
                ready += 1
    return cost


@kernel
def anneal_head_starts(
    shop: Shop, graph: Graph, floor: Floor, rankings: Table[Ranking], moves: int
) -> None:
    """Leaves the best plan in `graph.best`. The rest of the graph must be loaded anew."""
    ranking, dice, head_starts = rankings[0], graph.dice[0], floor.head_starts
    for _ in range(moves):
        index = below(dice, len(head_starts))
        old, stride = head_starts[index], ranking.patience / (1 << below(dice, 4))
        new = old + stride * (below(dice, 2001) / 1000 - 1)
        head_starts[index] = max(-ranking.patience / 2, min(ranking.patience / 2, new))
        most = ranking.cost + tolerance(dice, ranking.temperature)
        cost = _build(shop, graph, floor, ranking.setup_weight, most)
        if cost > most:
            head_starts[index] = old
            continue
        ranking.cost = cost
        if cost < ranking.best_cost:
            ranking.best_cost = cost
            for turn in range(len(floor.steps)):
                graph.best[turn] = floor.steps[turn]
