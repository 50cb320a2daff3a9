"""Counts ends again after a move, on any plant, and only as far as they change."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from pmdsl.optimize.kernels.graph.heads_tails import count_joined_end
from pmdsl.optimize.kernels.graph.outlook import price
from pmdsl.optimize.kernels.graph.records import Graph, Node
from pmdsl.schedule.core.placing import arrival, run
from pmdsl.schedule.core.shop import Shop

_ONE = np.uint64(1)


def _mark(graph: Graph, node: Node) -> None:
    graph.stale[node.place >> 6] |= _ONE << np.uint64(node.place & 63)


def _mark_edited(graph: Graph) -> None:
    """Those whose changeover or neighbour is new. A new meter reading alone delays nothing."""
    for index in range(graph.state[0].journaled):
        old = graph.journal[index]
        node = graph.nodes[old.number]
        is_new = old.previous != node.previous or old.lead != node.lead or old.work != node.work
        if is_new and node.number < len(graph.order):
            _mark(graph, node)


def recount(shop: Shop, graph: Graph) -> float:
    """Returns what the move adds to the goals' prices.

    Past the window nothing is passed on: there, a goal stands for all that follows.
    """
    nodes, stale, state = graph.nodes, graph.stale, graph.state[0]
    _mark_edited(graph)
    added, changed = 0.0, 0
    for word in range(max(state.changed_from, 0) >> 6, len(stale)):
        while stale[word]:
            node = nodes[graph.order[word * 64 + int(trailing_zeros(stale[word]))]]
            stale[word] &= stale[word] - _ONE
            old = graph.old_ends[changed]
            old.number, old.end, old.closes = node.number, node.end, node.closes
            run(shop, nodes[node.previous], arrival(shop, nodes, node.number), node)
            if node.end == old.end:
                continue
            changed += 1
            goal = graph.goals[node.number]
            added += price(goal.due, goal.weight, node.end) - price(goal.due, goal.weight, old.end)
            if node.movable:
                if node.next < len(graph.order):
                    _mark(graph, nodes[node.next])
                operation = shop.operations[node.number]
                for link in range(operation.successors, operation.successors_end):
                    _mark(graph, nodes[shop.links[link]])
    state.old_ends = changed
    return added


def restore_ends(graph: Graph) -> None:
    for index in range(graph.state[0].old_ends):
        old = graph.old_ends[index]
        node = graph.nodes[old.number]
        node.end, node.closes = old.end, old.closes


def recount_all(graph: Graph) -> float:
    """As `recount`, on the fast path and with no window. On a small plant most ends change, and
    counting them all is quicker than finding them. Returns the goals' whole price."""
    nodes, order, state = graph.nodes, graph.order, graph.state[0]
    for place in range(max(state.changed_from, 0), len(order)):
        node = nodes[order[place]]
        graph.old_ends[place].end = node.end
        count_joined_end(graph, node)
    total = 0.0
    for index in range(state.targets):
        goal = graph.goals[graph.targets[index]]
        total += price(goal.due, goal.weight, nodes[graph.targets[index]].end)
    return total


def restore_all(graph: Graph) -> None:
    for place in range(max(graph.state[0].changed_from, 0), len(graph.order)):
        graph.nodes[graph.order[place]].end = graph.old_ends[place].end
