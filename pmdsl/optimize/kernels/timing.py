"""Ends (heads), rests (tails), critical paths, and what a plan scores."""

from pmdsl.optimize.kernels.clock import finish, open_before
from pmdsl.optimize.kernels.graph_chance import below
from pmdsl.optimize.kernels.records import (
    DOWNTIME,
    SETUP,
    TARDINESS,
    Graph,
    Node,
    Score,
    Shop,
)
from pmdsl.schedule.core.tables import Index, Table


def count_ends(nodes: Table[Node], order: Table[Index], first: int) -> None:
    """Without calendars."""
    for place in range(max(first, 0), len(order)):
        node = nodes[order[place]]
        node.end = max(nodes[node.previous].end + node.lead, nodes[node.before].end) + node.work


def count_rests(nodes: Table[Node], order: Table[Index], last: int) -> None:
    for place in range(last, -1, -1):
        node = nodes[order[place]]
        following = nodes[node.next]
        node.rest = node.work + max(following.lead + following.rest, nodes[node.after].rest)


def recount(shop: Shop, graph: Graph, first: int) -> None:
    """The ends from a place on, with calendars. Keeps the old ones for `restore_ends`."""
    nodes, order, old_ends = graph.nodes, graph.order, graph.old_ends
    if not shop.has_calendars:
        for place in range(max(first, 0), len(order)):
            node = nodes[order[place]]
            old_ends[place] = node.end
            node.end = max(nodes[node.previous].end + node.lead, nodes[node.before].end) + node.work
        return
    for place in range(max(first, 0), len(order)):
        node = nodes[order[place]]
        old_ends[place] = node.end
        machine = shop.machines[node.machine]
        free = finish(shop.stretches, machine, nodes[node.previous].end, node.lead)
        node.end = finish(shop.stretches, machine, max(free, nodes[node.before].end), node.work)


def restore_ends(graph: Graph, first: int) -> None:
    for place in range(max(first, 0), len(graph.order)):
        graph.nodes[graph.order[place]].end = graph.old_ends[place]


def last_on(graph: Graph, machine: int) -> Node:
    return graph.nodes[graph.nodes[len(graph.order) + machine].previous]


def latest(graph: Graph, machines: int) -> Node:
    """An operation that ends the plan, drawn from those that tie."""
    machine = below(graph.state[0], machines)
    found = last_on(graph, machine)
    for _ in range(machines - 1):
        machine = machine + 1 if machine + 1 < machines else 0
        if last_on(graph, machine).end > found.end:
            found = last_on(graph, machine)
    return found


def recount_makespan(shop: Shop, graph: Graph, score: Score) -> Node:
    """After a move, without calendars. Returns an operation that ends the plan."""
    state = graph.state[0]
    count_ends(graph.nodes, graph.order, state.changed_from)
    count_rests(graph.nodes, graph.order, state.changed_to)
    last = latest(graph, len(shop.machines))
    score.cost, score.makespan, score.pms = last.end, last.end, graph.totals[0].pms
    return last


def trace_path(graph: Graph, node: Node) -> None:
    """What the node had to wait for, and so on back to the start."""
    nodes, state = graph.nodes, graph.state[0]
    length = 0
    while node.number < len(graph.order):
        graph.path[length] = node.number
        length += 1
        margin = nodes[node.previous].end + node.lead - nodes[node.before].end
        by_machine = margin > 0 or (margin == 0 and below(state, 2) == 0)
        node = nodes[node.previous if by_machine else node.before]
    state.path_length = length


def take_score(shop: Shop, graph: Graph, score: Score) -> None:
    totals = graph.totals[0]
    makespan, cost = 0, 0.0
    for index in range(len(shop.machines)):
        machine, end = shop.machines[index], last_on(graph, index).end
        makespan = max(makespan, end)
        if shop.objective == DOWNTIME:
            cost += machine.weight * open_before(shop.stretches, machine, end)
    if shop.objective == DOWNTIME:
        cost -= totals.weighted_load
    elif shop.objective == TARDINESS:
        for index in range(len(shop.orders)):
            order = shop.orders[index]
            cost += order.weight * max(0, graph.nodes[order.last].end - order.due)
    else:
        cost = totals.setup if shop.objective == SETUP else makespan
    score.cost, score.makespan, score.pms = cost, makespan, totals.pms


def is_better(score: Score, other: Score) -> bool:
    # Weights are floats, so equal costs may differ in their last digits.
    if abs(score.cost - other.cost) > 0.5 + 1e-12 * other.cost:
        return score.cost < other.cost
    if score.makespan != other.makespan:
        return score.makespan < other.makespan
    return score.pms < other.pms
