"""Confines the search to a stretch of the order, so that a move costs no more on a large plant."""

from pmdsl.optimize.kernels.graph.heads_tails import (
    count_joined_end,
    count_rests,
    trace_longest_path,
)
from pmdsl.optimize.kernels.graph.outlook import look_ahead
from pmdsl.optimize.kernels.graph.records import BEST, NOW, Graph
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.schedule.core.scoring import MAKESPAN, TARDINESS
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.core.tables import NEVER


@kernel
def open_window(shop: Shop, graph: Graph, first: int, end: int) -> None:
    """For a plan that was just loaded. It may be the whole plan."""
    state = graph.state[0]
    state.window, state.window_end, state.targets = first, end, 0
    is_for_tardiness = state.objective == TARDINESS
    if is_for_tardiness:
        look_ahead(shop, graph, first, len(graph.order))
    for place in range(len(graph.order)):
        node = graph.nodes[graph.order[place]]
        goal, operation = graph.goals[node.number], shop.operations[node.number]
        outlook = graph.outlooks[node.number]
        node.movable = first <= place < end
        goal.due, goal.weight = NEVER, 0.0
        if place < first:
            graph.anchors[node.machine] = node.number
        elif is_for_tardiness and not node.movable:
            goal.due, goal.weight = outlook.due, outlook.weight
        elif operation.weight > 0:
            goal.due = operation.due
            goal.weight = operation.weight * is_for_tardiness + operation.firm
        if node.movable and goal.weight > 0:
            graph.targets[state.targets] = node.number
            state.targets += 1
    if state.objective == MAKESPAN and state.has_fast_path:
        for place in range(len(graph.joints)):
            count_joined_end(graph, graph.nodes[graph.order[place]])
        count_rests(graph, 0, len(graph.order) - 1)
        trace_longest_path(graph)
        graph.scores[BEST] = graph.scores[NOW]
