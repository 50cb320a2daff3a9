"""Moves that take an operation back to where an earlier plan had it."""

from pmdsl.optimize.kernels.chance import below
from pmdsl.optimize.kernels.graph.changes import has_changed
from pmdsl.optimize.kernels.graph.edits import add_run, begin_edit, change_machine
from pmdsl.optimize.kernels.graph.records import FIRST, Graph, Node
from pmdsl.optimize.kernels.proposals import anywhere, place_by_time
from pmdsl.schedule.core.services import NONE
from pmdsl.schedule.core.shop import Shop

_TRIES = 12
_FARTHEST = 40


def _lies_ahead(graph: Graph, node: Node, other: Node) -> bool:
    """Whether `other` comes soon after the node on its machine, with only movable ones between."""
    for _ in range(_FARTHEST):
        node = graph.nodes[node.next]
        if not node.movable or node.number == other.number:
            return node.movable
    return False


def _exchange(graph: Graph, first: Node, middle: Node, last: Node) -> None:
    """The run from `middle` to `last` goes ahead of the run from `first`."""
    edit = begin_edit(graph, 0, first.previous, last.next)
    add_run(graph, edit, middle.number, last.number)
    add_run(graph, edit, first.number, middle.previous)


def propose_restoring(shop: Shop, graph: Graph) -> bool:
    """It takes along what still follows it as before, or else its predecessor comes to it."""
    nodes, dice, node = graph.nodes, graph.dice[0], anywhere(graph)
    for _ in range(_TRIES):
        if has_changed(graph, node):
            break
        node = anywhere(graph)
    former = graph.formers[node.number]
    if not former.is_known or former.choice == NONE:
        return False
    target = nodes[
        len(graph.order) + former.machine if former.previous == FIRST else former.previous
    ]
    if node.machine != former.machine:
        is_near = target.machine == former.machine and nodes[target.next].movable
        if not is_near or below(dice, 4) == 0:
            target = place_by_time(shop, graph, node, former.machine)
        change_machine(graph, node, former.choice, target.number)
        return True
    if target.machine != node.machine or target.next == node.number:
        return False
    last, whole = node, below(dice, 4) > 0
    if target.movable and below(dice, 2):
        return _fetch(graph, target, node, whole)
    while whole and nodes[last.next].movable and not has_changed(graph, nodes[last.next]):
        if last.next == target.number:
            break
        last = nodes[last.next]
    if _lies_ahead(graph, target, node):
        _exchange(graph, nodes[target.next], node, last)
    elif _lies_ahead(graph, last, target):
        _exchange(graph, node, nodes[last.next], target)
    else:
        return False
    return True


def _fetch(graph: Graph, target: Node, node: Node, whole: bool) -> bool:
    nodes, first = graph.nodes, target
    while whole and nodes[first.previous].movable and not has_changed(graph, first):
        if first.previous == node.number:
            break
        first = nodes[first.previous]
    if _lies_ahead(graph, node, first):
        _exchange(graph, node, first, target)
    elif _lies_ahead(graph, target, node):
        _exchange(graph, first, nodes[target.next], nodes[node.previous])
    else:
        return False
    return True
