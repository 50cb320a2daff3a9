"""Ruin and recreate: a few orders go out and back, and a descent follows."""

import math

from pmdsl.optimize.kernels.chance import below, tolerance
from pmdsl.optimize.kernels.graph.plans import keep_as_best
from pmdsl.optimize.kernels.graph.records import BEST, Graph
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.optimize.kernels.reinsertion.inserting import insert
from pmdsl.optimize.kernels.reinsertion.swapping import descend
from pmdsl.optimize.kernels.reinsertion.tails import Tails, fetch, relink, store
from pmdsl.schedule.core.shop import Shop

_MOST_OUT = 3
_PATIENCE = 30
# An order's weight is off by up to this logarithm, so that it does not always go back the same.
_NOISE = 0.5


def _take_out(shop: Shop, graph: Graph, tails: Tails, count: int) -> None:
    """Lists the orders in `graph.path`."""
    for index in range(count):
        order = below(graph.dice[0], len(shop.finals))
        while tails.is_out[order]:
            order = below(graph.dice[0], len(shop.finals))
        tails.is_out[order], graph.path[index] = True, order
    placed = 0
    for place in range(len(graph.order)):
        graph.order[placed] = graph.order[place]
        placed += not tails.is_out[shop.operations[graph.order[place]].order]
    tails.walk[0].placed = placed
    relink(shop, graph, tails)


@kernel
def reinsert_orders(shop: Shop, graph: Graph, tails: Tails, work: int) -> None:
    """Goes on from `tails.kept`. While that has no cost yet, it only gets a descent."""
    walk, dice = tails.walk[0], graph.dice[0]
    walk.work = 0
    while walk.work < work:
        fetch(graph, tails.kept)
        count = min(len(shop.finals), 1 + below(dice, _MOST_OUT)) * (walk.kept_cost < math.inf)
        _take_out(shop, graph, tails, count)
        for index in range(count):
            order = graph.path[index]
            noise = math.exp(_NOISE * (below(dice, 2001) / 1000 - 1))
            insert(shop, graph, tails, order, noise * shop.operations[shop.finals[order]].weight)
        cost = descend(shop, graph, tails, _PATIENCE)
        walk.work += len(graph.order) * (2 + count)
        if cost <= walk.kept_cost + tolerance(dice, walk.temperature):
            walk.kept_cost = cost
            fetch(graph, tails.found)
            store(graph, tails.kept)
            if cost < graph.scores[BEST].cost:
                relink(shop, graph, tails)
                keep_as_best(shop, graph)
