"""Simulated annealing: on estimates for the makespan, and on recounts for everything else."""

from pmdsl.optimize.kernels.edits import added_setup, estimate
from pmdsl.optimize.kernels.graph_chance import below, happens, tolerance
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.optimize.kernels.moves import make_move, undo
from pmdsl.optimize.kernels.plans import keep_if_best
from pmdsl.optimize.kernels.proposals import propose, propose_overtaking
from pmdsl.optimize.kernels.records import (
    DOWNTIME,
    SETUP,
    TARDINESS,
    Graph,
    Node,
    Score,
    Shop,
    Step,
)
from pmdsl.optimize.kernels.timing import (
    last_on,
    latest,
    recount,
    recount_makespan,
    restore_ends,
    take_score,
    trace_path,
)
from pmdsl.schedule.core.tables import Table

_MOVES_PER_PATH = 8


class Heat:
    temperature: float
    tie_temperature: float  # on the makespan, between plans of equal cost
    focus: float  # the share of moves in which a waiting operation overtakes
    wander: float  # the share of the other moves that are off the critical path
    reach: int
    losses_tried: int
    losses_taken: int


def _pick(graph: Graph, wander: float) -> Node:
    state = graph.state[0]
    if state.path_length == 0 or happens(state, wander):
        return graph.nodes[below(state, len(graph.order))]
    return graph.nodes[graph.path[below(state, state.path_length)]]


@kernel
def anneal_makespan(
    shop: Shop,
    graph: Graph,
    heats: Table[Heat],
    scores: Table[Score],
    best: Table[Step],
    moves: int,
) -> None:
    """Most moves are refused on their estimate, which costs no recount. Needs open calendars."""
    nodes, state, heat, score = graph.nodes, graph.state[0], heats[0], scores[0]
    trace_path(graph, latest(graph, len(shop.machines)))
    for _ in range(moves):
        node = _pick(graph, heat.wander)
        if not propose(shop, graph, node, heat.reach):
            continue
        longest = 0
        for slot in range(state.edits):
            longest = max(longest, estimate(nodes, graph.visits, graph.edits[slot]))
        if node.end - node.work + node.rest < score.makespan:
            longest = max(longest, score.makespan)
        loss = longest - score.makespan
        heat.losses_tried += loss > 0
        if loss > 16 * heat.temperature or loss > tolerance(state, heat.temperature):
            continue
        if make_move(shop, graph):
            heat.losses_taken += loss > 0
            last = recount_makespan(shop, graph, score)
            keep_if_best(graph, scores, best)
            trace_path(graph, last)


def _costly_end(shop: Shop, graph: Graph) -> Node:
    """An operation whose end is part of the cost."""
    state = graph.state[0]
    if shop.objective == DOWNTIME:
        return last_on(graph, below(state, len(shop.machines)))
    if shop.objective == TARDINESS:
        for _ in range(2 * len(shop.orders)):
            order = shop.orders[below(state, len(shop.orders))]
            if graph.nodes[order.last].end > order.due and order.weight > 0:
                return graph.nodes[order.last]
    return latest(graph, len(shop.machines))


@kernel
def anneal_cost(
    shop: Shop,
    graph: Graph,
    heats: Table[Heat],
    scores: Table[Score],
    best: Table[Step],
    moves: int,
) -> None:
    """Any objective, with calendars. `scores` has a third place, for the move at hand."""
    state, heat, score, trial = graph.state[0], heats[0], scores[0], scores[2]
    for move in range(moves):
        if move % _MOVES_PER_PATH == 0:
            trace_path(graph, _costly_end(shop, graph))
        if happens(state, heat.focus):
            if not propose_overtaking(shop, graph, heat.reach):
                continue
        elif not propose(shop, graph, _pick(graph, heat.wander), heat.reach):
            continue
        allowed = tolerance(state, heat.temperature)
        if shop.objective == SETUP and added_setup(graph) > allowed:
            heat.losses_tried += 1
            continue
        if not make_move(shop, graph):
            continue
        recount(shop, graph, state.changed_from)
        take_score(shop, graph, trial)
        loss = trial.cost - score.cost
        if abs(loss) <= 0.5:
            taken = trial.makespan - score.makespan <= tolerance(state, heat.tie_temperature)
        else:
            taken = loss <= allowed
            heat.losses_tried += loss > 0
            heat.losses_taken += loss > 0 and taken
        if taken:
            scores[0] = trial
            keep_if_best(graph, scores, best)
        else:
            restore_ends(graph, state.changed_from)
            undo(graph)
