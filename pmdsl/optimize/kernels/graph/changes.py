"""Counts the operations whose machine or predecessor differs from an earlier plan's."""

from pmdsl.optimize.kernels.graph.records import FIRST, Edit, Former, Graph, Node
from pmdsl.schedule.core.tables import Table


def differs(former: Former, machine: int, previous: int) -> bool:
    return former.is_known and (former.machine != machine or former.previous != previous)


def known_up_to(graph: Graph, node: Node) -> int:
    """The last operation on the machine, up to this node, that the earlier plan has."""
    while node.number < len(graph.order):
        if graph.formers[node.number].is_known:
            return node.number
        node = graph.nodes[node.previous]
    return FIRST


def has_changed(graph: Graph, node: Node) -> bool:
    previous = known_up_to(graph, graph.nodes[node.previous])
    return differs(graph.formers[node.number], node.machine, previous)


def count_changes(graph: Graph) -> int:
    count = 0
    for number in range(len(graph.order)):
        if graph.formers[number].is_known:
            count += has_changed(graph, graph.nodes[number])
    return count


def _added_by(graph: Graph, formers: Table[Former], edit: Edit) -> int:
    nodes, added = graph.nodes, 0
    old = new = known_up_to(graph, nodes[edit.previous])
    node = nodes[nodes[edit.previous].next]
    while node.number != edit.following:
        if formers[node.number].is_known:
            added -= differs(formers[node.number], edit.machine, old)
            old = node.number
        node = nodes[node.next]
    for index in range(edit.first, edit.end):
        number = graph.visits[index].number
        if formers[number].is_known:
            added += differs(formers[number], edit.machine, new)
            new = number
    while node.number < len(graph.order) and not formers[node.number].is_known:
        node = nodes[node.next]
    if node.number < len(graph.order):
        added += differs(formers[node.number], edit.machine, new)
        added -= differs(formers[node.number], edit.machine, old)
    return added


def price_changes(graph: Graph) -> float:
    """What the move at hand adds to the cost."""
    added = 0
    if graph.state[0].change_price:
        for slot in range(graph.state[0].edits):
            added += _added_by(graph, graph.formers, graph.edits[slot])
    return graph.state[0].change_price * added
