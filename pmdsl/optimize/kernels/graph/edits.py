"""Builds a move as edits to machines' sequences, and prices it without touching the graph."""

from pmdsl.optimize.kernels.graph.records import Edit, Graph, Node
from pmdsl.schedule.core.placing import change_over, leaves_alike
from pmdsl.schedule.core.scoring import slot_cost
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.core.tables import Table


def begin_edit(graph: Graph, slot: int, previous: int, following: int) -> Edit:
    """A move has one edit, or two when an operation changes machine."""
    graph.state[0].edits = slot + 1
    edit = graph.edits[slot]
    edit.machine, edit.previous, edit.following = graph.nodes[previous].machine, previous, following
    edit.first = edit.settled = edit.end = slot * (len(graph.order) + 1)
    edit.one_ahead = edit.is_settled = False
    return edit


def add_visit(visits: Table[Node], edit: Edit, node: Node) -> Node:
    visit = visits[edit.end]
    visit.number, visit.choice, visit.pm = node.number, node.choice, node.pm
    edit.end += 1
    return visit


def add_run(graph: Graph, edit: Edit, first: int, last: int) -> None:
    """Neighbours on a machine, as they stand now."""
    node = graph.nodes[first]
    add_visit(graph.visits, edit, node)
    while node.number != last:
        node = graph.nodes[node.next]
        add_visit(graph.visits, edit, node)


def moves_frozen_work(shop: Shop, graph: Graph) -> bool:
    """Of a move that is not settled yet. A list comes first, so the edit's front tells."""
    for slot in range(graph.state[0].edits):
        edit = graph.edits[slot]
        if shop.machines[edit.machine].has_frozen:
            front = graph.nodes[edit.previous].next
            if front < len(graph.order) and shop.operations[front].is_frozen:
                return True
    return False


def settle(shop: Shop, graph: Graph, edit: Edit, keep_count: bool) -> None:
    """Works out each visit's changeover, and grows the edit until those no longer change.

    With `keep_count`, a PM that falls due replaces the next one.
    """
    settle_up_to(shop, graph, edit, keep_count, len(graph.order))


def settle_up_to(shop: Shop, graph: Graph, edit: Edit, keep_count: bool, extra: int) -> None:
    """Grows the edit by `extra` visits at most. A later call goes on from there."""
    nodes, visits = graph.nodes, graph.visits
    if edit.is_settled:
        return
    index, last = edit.settled + 0, nodes[edit.previous]
    if index == edit.first:
        edit.given = edit.end
    else:
        last = visits[index - 1]
    if shop.machines[edit.machine].plain:
        for index in range(edit.first, edit.end):
            visit = visits[index]
            visit.machine, visit.work = edit.machine, shop.choices[visit.choice].duration
            visit.lead = visit.setup = visit.meter = 0
            visit.pm = False
        edit.is_settled = True
        return
    one_ahead, given = edit.one_ahead, edit.given + 0
    while index < given or edit.following < len(graph.order):
        if index >= given + extra:
            edit.settled, edit.one_ahead = index, one_ahead
            return
        if index >= given:
            add_visit(visits, edit, nodes[edit.following])
            edit.following = nodes[edit.following].next
        visit = visits[index]
        one_ahead = settle_one(shop, last, visit, one_ahead) and keep_count
        if index >= given and leaves_alike(visit, nodes[visit.number]):
            break
        last, index = visit, index + 1
    edit.is_settled = True


def settle_move(shop: Shop, graph: Graph, keep_count: bool, extra: int) -> None:
    for slot in range(graph.state[0].edits):
        settle_up_to(shop, graph, graph.edits[slot], keep_count, extra)


def settle_one(shop: Shop, last: Node, visit: Node, one_ahead: bool) -> bool:
    """Takes and returns whether a PM has fallen due early, so that the next may be left out."""
    wanted = visit.pm
    visit.pm = wanted and not one_ahead
    change_over(shop, last, visit)
    return visit.pm if wanted != visit.pm else one_ahead


def price_changeovers(shop: Shop, graph: Graph) -> tuple[float, int]:
    """What the move adds to the cost that the clock has no part in, and to the machines' work."""
    cost, busy, objective = 0.0, 0, graph.state[0].objective
    for slot in range(graph.state[0].edits):
        for index in range(graph.edits[slot].first, graph.edits[slot].end):
            visit = graph.visits[index]
            node = graph.nodes[visit.number]
            cost += slot_cost(shop, objective, visit) - slot_cost(shop, objective, node)
            busy += visit.lead + visit.work - node.lead - node.work
    return cost, busy


def change_machine(graph: Graph, node: Node, choice: int, previous: int) -> None:
    """To the choice's machine, behind `previous`."""
    begin_edit(graph, 0, node.previous, node.next)
    arrival = begin_edit(graph, 1, previous, graph.nodes[previous].next)
    visit = add_visit(graph.visits, arrival, node)
    visit.choice, visit.pm = choice, False
