"""The moves of the tabu search, as settled edits."""

from pmdsl.optimize.kernels.graph.edits import (
    add_run,
    add_visit,
    begin_edit,
    change_machine,
    settle,
)
from pmdsl.optimize.kernels.graph.records import Graph, Node
from pmdsl.schedule.core.shop import Shop

FORWARD, BACKWARD, ELSEWHERE, PM_SHIFT = range(4)


def _forward(graph: Graph, node: Node, anchor: Node) -> None:
    """The node goes behind the anchor, and leaves its PM where it was."""
    edit = begin_edit(graph, 0, node.previous, anchor.next)
    add_run(graph, edit, node.next, anchor.number)
    add_visit(graph.visits, edit, node).pm = False
    graph.visits[0].pm |= node.pm


def _backward(graph: Graph, node: Node, anchor: Node) -> None:
    """The node goes ahead of the anchor, into its cycle."""
    edit = begin_edit(graph, 0, anchor.previous, node.next)
    add_visit(graph.visits, edit, node).pm = anchor.pm
    add_run(graph, edit, anchor.number, node.previous)
    graph.visits[1].pm = False
    if node.pm and node.next < len(graph.order):
        add_visit(graph.visits, edit, graph.nodes[node.next]).pm = True
        edit.following = graph.nodes[node.next].next


def _keep_pm_places(graph: Graph) -> None:
    place = graph.nodes[graph.edits[0].previous]
    for index in range(graph.edits[0].end):
        place = graph.nodes[place.next]
        graph.visits[index].pm = place.pm


def _hand_pm(graph: Graph, node: Node, anchor: Node) -> None:
    """To a neighbour. If the anchor is the node itself, the PM is dropped."""
    first, last = (anchor, node) if anchor.next == node.number else (node, anchor)
    edit = begin_edit(graph, 0, first.previous, last.next)
    add_run(graph, edit, first.number, last.number)
    for index in range(edit.end):
        graph.visits[index].pm = graph.visits[index].number != node.number


def build_shift(shop: Shop, graph: Graph, kind: int, node: Node, anchor: Node, detail: int) -> None:
    """`detail` is the choice of another machine, or else 1 if the PMs keep their places."""
    if kind == FORWARD:
        _forward(graph, node, anchor)
    elif kind == BACKWARD:
        _backward(graph, node, anchor)
    elif kind == PM_SHIFT:
        _hand_pm(graph, node, anchor)
    else:
        change_machine(graph, node, detail, anchor.number)
    if kind <= BACKWARD and detail:
        _keep_pm_places(graph)
    for slot in range(graph.state[0].edits):
        settle(shop, graph, graph.edits[slot], True)
