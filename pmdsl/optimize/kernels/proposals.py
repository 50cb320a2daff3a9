"""Random moves around one operation, for annealing."""

from pmdsl.optimize.kernels.edits import add_run, add_visit, begin_edit, change_machine, settle
from pmdsl.optimize.kernels.graph_chance import below, happens
from pmdsl.optimize.kernels.records import Graph, Node, Shop

_PM_SHARE = 0.1
_MACHINE_SHARE = 0.25


def _reorder(graph: Graph, node: Node, reach: int) -> bool:
    """In a stretch at the node, the ends swap, or its two parts do."""
    nodes, state, visits = graph.nodes, graph.state[0], graph.visits
    length = 2 + below(state, 1 + below(state, reach))
    first = last = node
    if below(state, 2):
        # The operation ahead decides this one's setup and wait, so it is a candidate too.
        if below(state, 2) and node.previous < len(graph.order):
            first = last = nodes[node.previous]
        count = 1
        while count < length and last.next < len(graph.order):
            last, count = nodes[last.next], count + 1
    else:
        count = 1
        while count < length and first.previous < len(graph.order):
            first, count = nodes[first.previous], count + 1
    if count == 1:
        return False
    edit = begin_edit(graph, 0, first.previous, last.next)
    style = below(state, 8)
    if style < 2:
        add_run(graph, edit, first.number, last.number)
        head, tail = visits[0], visits[count - 1]
        head.operation, head.choice = last.number, last.choice
        tail.operation, tail.choice = first.number, first.choice
        return True
    ahead = 1 if style < 4 else count - 1 if style < 6 else 1 + below(state, count - 1)
    middle = first
    for _ in range(ahead):
        middle = nodes[middle.next]
    add_run(graph, edit, middle.number, last.number)
    add_run(graph, edit, first.number, middle.previous)
    if below(state, 2):
        # The PMs keep their places in the sequence.
        for index in range(count):
            visits[index].pm, first = first.pm, nodes[first.next]
    elif 2 * ahead <= count:
        # The PMs stay with the longer part, and one at the front stays at the front.
        visits[0].pm, visits[count - ahead].pm = first.pm or middle.pm, False
    return True


def _move_pm(graph: Graph, node: Node) -> None:
    """Adds or drops the PM before the node, or lets it pass a neighbour."""
    nodes, state = graph.nodes, graph.state[0]
    if node.pm and below(state, 2) and node.previous < len(graph.order):
        node = nodes[node.previous]
    passes = node.next < len(graph.order) and nodes[node.next].pm != node.pm and below(state, 4) > 0
    edit = begin_edit(graph, 0, node.previous, nodes[node.next].next if passes else node.next)
    add_visit(graph.visits, edit, node).pm = not node.pm
    if passes:
        add_visit(graph.visits, edit, nodes[node.next]).pm = node.pm


def _try_other_machine(shop: Shop, graph: Graph, node: Node) -> None:
    """Somewhere between the batch's arrival and the time that it is needed."""
    nodes, state = graph.nodes, graph.state[0]
    first = shop.first_choice[node.number]
    choice = first + below(state, shop.first_choice[node.number + 1] - first - 1)
    choice += choice >= node.choice
    arrival = nodes[node.before].end
    moment = arrival + (max(node.end, nodes[node.after].end) - arrival) // 16 * below(state, 17)
    previous = nodes[len(graph.order) + shop.choices[choice].machine]
    while previous.next < len(graph.order) and nodes[previous.next].end <= moment:
        previous = nodes[previous.next]
    if previous.next < len(graph.order) and below(state, 4) == 0:
        previous = nodes[previous.next]
    change_machine(graph, node, choice, previous.number)


def propose(shop: Shop, graph: Graph, node: Node, reach: int) -> bool:
    """Leaves a settled move in the graph's edits. It spans `reach` + 1 operations at most."""
    state = graph.state[0]
    has_choice = shop.first_choice[node.number + 1] > shop.first_choice[node.number] + 1
    if has_choice and happens(state, _MACHINE_SHARE):
        _try_other_machine(shop, graph, node)
    elif shop.machines[node.machine].pm_time >= 0 and happens(state, _PM_SHARE):
        _move_pm(graph, node)
    elif not _reorder(graph, node, reach):
        return False
    keep_count = below(state, 4) > 0
    for slot in range(state.edits):
        settle(shop, graph, graph.edits[slot], keep_count)
    return True


def propose_overtaking(shop: Shop, graph: Graph, reach: int) -> bool:
    """An operation on the path that waited for its machine goes ahead of what it waited for."""
    nodes, state, path = graph.nodes, graph.state[0], graph.path
    for _ in range(state.path_length - 1):
        place = below(state, state.path_length - 1)
        node = nodes[path[place]]
        if node.previous != path[place + 1]:
            continue
        ahead = nodes[node.previous]
        backwards = below(state, 2)
        for _ in range(below(state, 1 + below(state, reach))):
            if backwards and ahead.previous < len(graph.order):
                ahead = nodes[ahead.previous]
            elif not backwards and node.next < len(graph.order):
                node = nodes[node.next]
        edit = begin_edit(graph, 0, ahead.previous, node.next)
        middle = node if backwards else nodes[ahead.next]
        add_run(graph, edit, middle.number, node.number)
        add_run(graph, edit, ahead.number, middle.previous)
        graph.visits[1 if backwards else edit.end - 1].pm = False
        graph.visits[0].pm = ahead.pm or middle.pm
        settle(shop, graph, edit, True)
        return True
    return False
