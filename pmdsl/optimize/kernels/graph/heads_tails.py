"""The fast path: ends (heads) and rests (tails) as longest paths.

It is a second form of the placing rule's `run`, for the plants that `is_valid_for` accepts.
"""

from pmdsl.optimize.kernels.chance import below
from pmdsl.optimize.kernels.graph.records import NOW, Edit, Graph, Node, is_windowed, last_on
from pmdsl.plant import Feature, Plant
from pmdsl.schedule.core.tables import Table

_KNOWN = {Feature.STEP_SETUPS, Feature.UNBROKEN, Feature.HOLDING, Feature.ASSEMBLIES}


def is_valid_for(plant: Plant) -> bool:
    return plant.features <= _KNOWN and all(m.calendar.always_open for m in plant.machines)


def count_end(nodes: Table[Node], node: Node) -> None:
    node.end = max(nodes[node.previous].end + node.lead, nodes[node.before].end) + node.work


def count_joined_end(graph: Graph, node: Node) -> None:
    if node.is_joint:
        joint = graph.joints[node.number]
        for index in range(joint.befores, joint.afters):
            if graph.nodes[graph.neighbours[index]].end > graph.nodes[node.before].end:
                node.before = graph.neighbours[index]
    count_end(graph.nodes, node)


def count_rests(graph: Graph, first: int, last: int) -> None:
    nodes, order = graph.nodes, graph.order
    for place in range(last, max(first, 0) - 1, -1):
        node = nodes[order[place]]
        following = nodes[node.next]
        if node.is_joint:
            joint = graph.joints[node.number]
            for index in range(joint.afters, joint.afters_end):
                if nodes[graph.neighbours[index]].rest > nodes[node.after].rest:
                    node.after = graph.neighbours[index]
        node.rest = node.work + max(following.lead + following.rest, nodes[node.after].rest)


def _end_of_longest_path(graph: Graph) -> Node:
    """Only paths through the window count, and only their part in it."""
    if not is_windowed(graph):
        return latest(graph)
    state, length = graph.state[0], -1
    found = graph.nodes[graph.order[state.window]]
    for place in range(max(state.window, 0), state.window_end):
        node = graph.nodes[graph.order[place]]
        if node.end - node.work + node.rest >= length:
            length, found = node.end - node.work + node.rest, node
    return found


def latest(graph: Graph) -> Node:
    """An operation that ends the plan, drawn from those that tie."""
    machines = len(graph.lasts)
    machine = below(graph.dice[0], machines)
    found = last_on(graph, machine)
    for _ in range(machines - 1):
        machine = machine + 1 if machine + 1 < machines else 0
        if last_on(graph, machine).end > found.end:
            found = last_on(graph, machine)
    return found


def recount_makespan(graph: Graph) -> None:
    """After a move. Also traces a critical path."""
    nodes, order, state = graph.nodes, graph.order, graph.state[0]
    for place in range(max(state.changed_from, 0), state.window_end):
        count_joined_end(graph, nodes[order[place]])
    count_rests(graph, state.window, state.changed_to)
    trace_longest_path(graph)


def trace_longest_path(graph: Graph) -> None:
    nodes, score = graph.nodes, graph.scores[NOW]
    node = _end_of_longest_path(graph)
    score.makespan = node.end - node.work + node.rest if is_windowed(graph) else node.end
    score.cost, length = score.makespan, 0
    while node.movable:
        graph.path[length] = node.number
        length += 1
        margin = nodes[node.previous].end + node.lead - nodes[node.before].end
        by_machine = margin > 0 or (margin == 0 and below(graph.dice[0], 2) == 0)
        node = nodes[node.previous if by_machine else node.before]
    graph.state[0].path_length = length


def estimate(nodes: Table[Node], visits: Table[Node], edit: Edit) -> int:
    """The longest path through the edited stretch, if all ends and rests outside it held."""
    end, longest = nodes[edit.previous].end, 0
    for index in range(edit.first, edit.end):
        visit = visits[index]
        node = nodes[visit.number]
        end = max(end + visit.lead, nodes[node.before].end) + visit.work
        longest = max(longest, end + nodes[node.after].rest)
    following = nodes[edit.following]
    return max(longest, end + following.lead + following.rest)


def may_lead_to(first: Node, second: Node) -> bool:
    """False only if no path runs from the first node to the second, inside the window."""
    if not (first.movable and second.movable):
        return False
    return first.number == second.number or (
        first.place < second.place
        and first.end <= second.end - second.work
        and first.rest - first.work >= second.rest
    )
