"""Random moves around one operation, for annealing."""

from pmdsl.optimize.kernels.chance import below, happens
from pmdsl.optimize.kernels.graph.edits import (
    add_run,
    add_visit,
    begin_edit,
    change_machine,
)
from pmdsl.optimize.kernels.graph.records import Graph, Node
from pmdsl.schedule.core.placing import arrival
from pmdsl.schedule.core.shop import Shop

_PM_SHARE = 0.1
_MACHINE_SHARE = 0.25


class Heat:
    """How an annealer is to work, and what it counts for the one who cools it."""

    temperature: float
    focus: float  # the share of moves in which a waiting operation overtakes
    wander: float  # the share of the other moves that are off the critical path
    loyalty: float  # see `_trace_waits`
    thrift: float  # a price on machine time, which steers where the cost does not
    restore: float  # the share of moves that undo a change against an earlier plan
    reach: int
    refresh: int  # moves taken before the outlook is renewed; 0 if it is not used
    counts_all: bool  # see `recount_all`
    breaks_ties: bool  # the cost may not rise, and the temperature is for what comes after it
    losses_tried: int
    losses_taken: int
    taken: int


def anywhere(graph: Graph) -> Node:
    state = graph.state[0]
    place = state.window + below(graph.dice[0], state.window_end - state.window)
    return graph.nodes[graph.order[place]]


def on_path(graph: Graph) -> Node:
    length = graph.state[0].path_length
    return graph.nodes[graph.path[below(graph.dice[0], length)]] if length else anywhere(graph)


def _reorder(graph: Graph, node: Node, reach: int) -> bool:
    """In a stretch at the node, the ends swap, or its two parts do."""
    nodes, dice, visits = graph.nodes, graph.dice[0], graph.visits
    length = 2 + below(dice, 1 + below(dice, reach))
    first = last = node
    if below(dice, 2):
        # The operation ahead decides this one's setup and wait, so it is a candidate too.
        if below(dice, 2) and nodes[node.previous].movable:
            first = last = nodes[node.previous]
        count = 1
        while count < length and nodes[last.next].movable:
            last, count = nodes[last.next], count + 1
    else:
        count = 1
        while count < length and nodes[first.previous].movable:
            first, count = nodes[first.previous], count + 1
    if count == 1:
        return False
    edit = begin_edit(graph, 0, first.previous, last.next)
    style = below(dice, 8)
    if style < 2:
        add_run(graph, edit, first.number, last.number)
        head, tail = visits[0], visits[count - 1]
        head.number, head.choice = last.number, last.choice
        tail.number, tail.choice = first.number, first.choice
        return True
    ahead = 1 if style < 4 else count - 1 if style < 6 else 1 + below(dice, count - 1)
    middle = first
    for _ in range(ahead):
        middle = nodes[middle.next]
    add_run(graph, edit, middle.number, last.number)
    add_run(graph, edit, first.number, middle.previous)
    if below(dice, 2):
        # The PMs keep their places in the sequence.
        for index in range(count):
            visits[index].pm, first = first.pm, nodes[first.next]
    elif 2 * ahead <= count:
        # The PMs stay with the longer part, and one at the front stays at the front.
        visits[0].pm, visits[count - ahead].pm = first.pm or middle.pm, False
    return True


def _move_pm(graph: Graph, node: Node) -> None:
    """Adds or drops the PM before the node, or lets it pass a neighbour."""
    nodes, dice = graph.nodes, graph.dice[0]
    if node.pm and below(dice, 2) and nodes[node.previous].movable:
        node = nodes[node.previous]
    passes = nodes[node.next].movable and nodes[node.next].pm != node.pm and below(dice, 4) > 0
    edit = begin_edit(graph, 0, node.previous, nodes[node.next].next if passes else node.next)
    add_visit(graph.visits, edit, node).pm = not node.pm
    if passes:
        add_visit(graph.visits, edit, nodes[node.next]).pm = node.pm


def place_by_time(shop: Shop, graph: Graph, node: Node, machine: int) -> Node:
    """What the node could follow there: between its batch's arrival and when that is needed."""
    nodes, dice, operation = graph.nodes, graph.dice[0], shop.operations[node.number]
    arrives, needed = arrival(shop, nodes, node.number), node.end
    if operation.successors < operation.successors_end:
        needed = nodes[shop.links[operation.successors]].end
    moment = arrives + (needed - arrives) // 16 * below(dice, 17)
    previous = nodes[graph.anchors[machine]]
    while nodes[previous.next].movable and nodes[previous.next].end <= moment:
        previous = nodes[previous.next]
    if nodes[previous.next].movable and below(dice, 4) == 0:
        previous = nodes[previous.next]
    return previous


def _try_other_machine(shop: Shop, graph: Graph, node: Node) -> None:
    operation = shop.operations[node.number]
    choice = operation.choices + below(graph.dice[0], operation.choices_end - operation.choices - 1)
    choice += choice >= node.choice
    previous = place_by_time(shop, graph, node, shop.choices[choice].machine)
    change_machine(graph, node, choice, previous.number)


def propose(shop: Shop, graph: Graph, node: Node, reach: int) -> bool:
    """Leaves a move in the graph's edits. It spans `reach` + 1 operations at most."""
    dice, operation = graph.dice[0], shop.operations[node.number]
    has_choice = operation.choices_end > operation.choices + 1
    if has_choice and happens(dice, _MACHINE_SHARE):
        _try_other_machine(shop, graph, node)
    elif shop.machines[node.machine].has_pm and happens(dice, _PM_SHARE):
        _move_pm(graph, node)
    elif not _reorder(graph, node, reach):
        return False
    return True


def propose_overtaking(shop: Shop, graph: Graph, reach: int) -> bool:
    """An operation on the path that waited for its machine goes ahead of what it waited for."""
    nodes, dice = graph.nodes, graph.dice[0]
    for _ in range(graph.state[0].path_length):
        node = on_path(graph)
        ahead = nodes[node.previous]
        if not ahead.movable or ahead.end + node.lead < arrival(shop, nodes, node.number):
            continue
        backwards = below(dice, 2)
        for _ in range(below(dice, 1 + below(dice, reach))):
            if backwards and nodes[ahead.previous].movable:
                ahead = nodes[ahead.previous]
            elif not backwards and nodes[node.next].movable:
                node = nodes[node.next]
        edit = begin_edit(graph, 0, ahead.previous, node.next)
        middle = node if backwards else nodes[ahead.next]
        add_run(graph, edit, middle.number, node.number)
        add_run(graph, edit, ahead.number, middle.previous)
        graph.visits[1 if backwards else edit.end - 1].pm = False
        graph.visits[0].pm = ahead.pm or middle.pm
        return True
    return False
