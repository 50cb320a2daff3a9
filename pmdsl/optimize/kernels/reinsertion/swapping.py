"""A short tabu search. Each step swaps two neighbours on the critical path of one late order."""

from pmdsl.optimize.kernels.chance import below
from pmdsl.optimize.kernels.graph.records import NOW, Graph, Node
from pmdsl.optimize.kernels.lanes import WIDTH, if_larger, larger, plus, read, weighted_excess
from pmdsl.optimize.kernels.reinsertion.tails import (
    Tails,
    count_heads,
    count_tails,
    follow,
    row,
    store,
)
from pmdsl.schedule.core.placing import change_over
from pmdsl.schedule.core.scoring import tardiness
from pmdsl.schedule.core.shop import Shop

_TENURE = 4
_ROUNDING = 1e-5


def price_swap(shop: Shop, graph: Graph, tails: Tails, first: Node, second: Node) -> float:
    """The tardiness with `second` ahead of `first`: exact for the paths through the two."""
    nodes, paths, unit = graph.nodes, tails.paths, tails.walk[0].unit
    last, following = nodes[first.previous], nodes[second.next]
    ahead, behind, delay = second, first, following.lead
    if not shop.machines[first.machine].plain:
        ahead, behind, after = graph.visits[0], graph.visits[1], graph.visits[2]
        ahead.choice, behind.choice, after.choice = second.choice, first.choice, following.choice
        change_over(shop, last, ahead)
        change_over(shop, ahead, behind)
        change_over(shop, behind, after)
        delay = after.lead + after.work - following.work
    second_end = max(last.end + ahead.lead, nodes[second.before].end) + ahead.work
    first_end = max(second_end + behind.lead, nodes[first.before].end) + behind.work
    margin, cost = _ROUNDING * second.end, 0.0
    for lane in range(0, len(tails.dues), WIDTH):
        new = larger(
            plus(read(paths, row(tails, second.after) + lane), second_end * unit),
            larger(
                plus(read(paths, row(tails, first.after) + lane), first_end * unit),
                plus(read(paths, row(tails, second.next) + lane), (first_end + delay) * unit),
            ),
        )
        old = larger(
            plus(read(paths, row(tails, first.number) + lane), (first.end - first.work) * unit),
            plus(read(paths, row(tails, second.number) + lane), (second.end - second.work) * unit),
        )
        by_other_paths = if_larger(read(tails.completions, lane), plus(old, margin * unit))
        ends = larger(new, by_other_paths)
        cost += weighted_excess(ends, read(tails.dues, lane), read(tails.weights, lane))
    return cost / unit


def _swap(shop: Shop, graph: Graph, tails: Tails, first: Node, second: Node) -> None:
    """What depends on `first` stays behind it in the order. A node's `pm` marks that meanwhile."""
    nodes, order, low, high = graph.nodes, graph.order, first.place + 0, second.place + 0
    following = nodes[second.next]
    follow(shop, nodes[first.previous], second)
    follow(shop, second, first)
    first.next, following.previous = following.number, first.number
    if following.movable:
        follow(shop, first, following)
    free, held = low, 0
    for place in range(low, high + 1):
        node = nodes[order[place]]
        node.pm = (place == low) | nodes[node.before].pm | nodes[node.previous].pm
        graph.stack[held], order[free], node.place = node.number, node.number, free
        held, free = held + node.pm, free + (not node.pm)
    for index in range(held):
        node = nodes[graph.stack[index]]
        order[free + index], node.place, node.pm = node.number, free + index, False
    count_heads(shop, graph, tails, low)
    has_new_setup = following.movable and not shop.machines[first.machine].plain
    count_tails(graph, tails, following.place + 0 if has_new_setup else high)


def _waits_for_machine(graph: Graph, node: Node) -> bool:
    """Not if the batch comes as late: it might wait for the same operation, and a swap deadlock."""
    previous = graph.nodes[node.previous]
    return previous.movable and previous.end > graph.nodes[node.before].end


def _late_end(shop: Shop, graph: Graph) -> Node:
    order = below(graph.dice[0], len(shop.finals))
    while tardiness(shop.operations[shop.finals[order]], graph.nodes[shop.finals[order]].end) == 0:
        order = below(graph.dice[0], len(shop.finals))
    return graph.nodes[shop.finals[order]]


def descend(shop: Shop, graph: Graph, tails: Tails, patience: int) -> float:
    """Ends after so many steps with no gain. Leaves its best in `found`, and returns its cost."""
    nodes, dice, walk, now = graph.nodes, graph.dice[0], tails.walk[0], graph.scores[NOW]
    least, stalled = now.cost, 0
    store(graph, tails.found)
    while stalled < patience and now.cost > 0:
        stalled, walk.step = stalled + 1, walk.step + 1
        node = chosen = _late_end(shop, graph)
        rank, ties, ends_block = 1e300, 0, True
        while node.movable:
            previous = nodes[node.previous]
            if not _waits_for_machine(graph, node):
                by_lead = previous.movable and previous.end + node.lead > nodes[node.before].end
                node, ends_block = previous if by_lead else nodes[node.before], True
                continue
            # With no setups, a swap inside a block cannot shorten the path.
            is_inside = not ends_block and _waits_for_machine(graph, previous)
            if not (is_inside and shop.machines[node.machine].plain):
                cost = price_swap(shop, graph, tails, previous, node)
                ban = row(tails, node.number) + shop.operations[previous.number].order
                cost = 1e300 if tails.bans[ban] > walk.step and cost >= least else cost
                ties = 1 if cost < rank else ties + (cost == rank)
                if cost <= rank and below(dice, ties) == 0:
                    rank, chosen = cost, node
            node, ends_block = previous, False
        if ties:
            first = nodes[chosen.previous]
            ban = row(tails, first.number) + shop.operations[chosen.number].order
            tails.bans[ban] = walk.step + _TENURE + below(dice, _TENURE)
            _swap(shop, graph, tails, first, chosen)
            walk.work += len(graph.order)
        if now.cost < least:
            least, stalled = now.cost, 0
            store(graph, tails.found)
    return least
