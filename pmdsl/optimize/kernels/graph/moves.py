"""Makes the move that the edits describe, and takes it back."""

from pmdsl.optimize.kernels.graph.records import Edit, Graph, Node
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.core.tables import Index

# Marks in `Node.place` while a stretch of the order is sorted.
UNPLACED = 2**31
ON_STACK = UNPLACED + 1


def _journaled(graph: Graph, number: int) -> Node:
    state = graph.state[0]
    graph.journal[state.journaled] = graph.nodes[number]
    state.journaled += 1
    return graph.nodes[number]


def _link(graph: Graph, first: Node, second: Node) -> None:
    first.next, second.previous = second.number, first.number
    state = graph.state[0]
    if second.number < len(graph.order):
        state.changed_from = min(state.changed_from, second.place)
        if first.place > second.place:
            state.sorted_from = min(state.sorted_from, second.place)
            state.sorted_to = max(state.sorted_to, first.place)
    state.changed_to = max(state.changed_to, first.place)


def _install(graph: Graph, edit: Edit) -> None:
    previous = _journaled(graph, edit.previous)
    for index in range(edit.first, edit.end):
        visit = graph.visits[index]
        node = _journaled(graph, visit.number)
        node.choice, node.machine, node.pm = visit.choice, visit.machine, visit.pm
        node.lead, node.work, node.setup = visit.lead, visit.work, visit.setup
        node.meter = visit.meter
        _link(graph, previous, node)
        previous = node
    _link(graph, previous, _journaled(graph, edit.following))


def unplaced_predecessor(shop: Shop, graph: Graph, number: int, otherwise: Index) -> Index:
    operation = shop.operations[number]
    for link in range(operation.predecessors, operation.successors):
        if graph.nodes[shop.links[link]].place >= UNPLACED:
            return shop.links[link]
    return otherwise


def _sort(shop: Shop, graph: Graph, first: int, last: int) -> bool:
    """Puts a stretch of the order right again, depth first. False if machines wait in a circle."""
    nodes, stack = graph.nodes, graph.stack
    for place in range(first, last + 1):
        graph.old_order[place] = graph.order[place]
        nodes[graph.order[place]].place = UNPLACED
    free = first
    for place in range(first, last + 1):
        stack[0] = graph.old_order[place]
        depth = int(nodes[stack[0]].place == UNPLACED)
        while depth:
            node = nodes[stack[depth - 1]]
            node.place = ON_STACK
            needed = node.previous
            if nodes[needed].place < UNPLACED:
                needed = unplaced_predecessor(shop, graph, node.number, needed)
            if nodes[needed].place == ON_STACK:
                return False
            if nodes[needed].place == UNPLACED:
                stack[depth] = needed
                depth += 1
            else:
                node.place, graph.order[free] = free, node.number
                free, depth = free + 1, depth - 1
    return True


def undo(graph: Graph) -> None:
    """All but the ends and the rests."""
    state = graph.state[0]
    for index in range(state.journaled - 1, -1, -1):
        graph.nodes[graph.journal[index].number] = graph.journal[index]
    for place in range(state.sorted_from, state.sorted_to + 1):
        graph.order[place] = graph.old_order[place]
        graph.nodes[graph.order[place]].place = place


def make_move(shop: Shop, graph: Graph) -> bool:
    """False, with nothing changed, if it would deadlock. Leaves the recount to the caller."""
    state = graph.state[0]
    state.journaled = 0
    state.sorted_from = state.changed_from = len(graph.order)
    state.sorted_to = state.changed_to = -1
    for slot in range(state.edits):
        _install(graph, graph.edits[slot])
    state.changed_to = max(state.changed_to, state.sorted_to)
    if _sort(shop, graph, state.sorted_from, state.sorted_to):
        return True
    undo(graph)
    return False
