"""The general search: simulated annealing on any plant and objective, with each move recounted."""

from pmdsl.optimize.kernels.chance import below, happens, tolerance
from pmdsl.optimize.kernels.graph.changes import price_changes
from pmdsl.optimize.kernels.graph.edits import moves_frozen_work, price_changeovers, settle_move
from pmdsl.optimize.kernels.graph.heads_tails import latest
from pmdsl.optimize.kernels.graph.moves import make_move, undo
from pmdsl.optimize.kernels.graph.outlook import guess_tardiness, look_ahead
from pmdsl.optimize.kernels.graph.plans import keep_as_best, score_graph
from pmdsl.optimize.kernels.graph.records import (
    BEST,
    NOW,
    TRIAL,
    Graph,
    Node,
    is_windowed,
    last_on,
)
from pmdsl.optimize.kernels.graph.recounting import (
    recount,
    recount_all,
    restore_all,
    restore_ends,
)
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.optimize.kernels.proposals import Heat, anywhere, on_path, propose, propose_overtaking
from pmdsl.optimize.kernels.restoring import propose_restoring
from pmdsl.schedule.core.placing import arrival
from pmdsl.schedule.core.scoring import (
    MAKESPAN,
    SETUP,
    TARDINESS,
    Score,
    differ,
    is_better,
    machine_cost,
)
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.core.tables import Table

_MOVES_PER_PATH = 8


def _costly_end(graph: Graph) -> Node:
    """An operation whose end is part of the cost."""
    state, dice = graph.state[0], graph.dice[0]
    for _ in range(2 * state.targets):
        node = graph.nodes[graph.targets[below(dice, state.targets)]]
        is_late = node.end > graph.goals[node.number].due
        if is_late and (state.objective == TARDINESS or below(dice, 2)):
            return node
    if state.objective == TARDINESS:
        return anywhere(graph)
    if state.objective == MAKESPAN or state.objective == SETUP:
        return latest(graph)
    return last_on(graph, below(dice, len(graph.lasts)))


def _trace_waits(shop: Shop, graph: Graph, node: Node, loyalty: float) -> None:
    """What the node had to wait for, and so on back: a branch of the critical tree.

    With the chance `loyalty`, it keeps to the batch's route although the machine came later.
    """
    nodes, dice, length = graph.nodes, graph.dice[0], 0
    while node.movable:
        graph.path[length] = node.number
        length += 1
        operation, arrives = shop.operations[node.number], arrival(shop, nodes, node.number)
        margin = nodes[node.previous].end + node.lead - arrives
        if (margin > 0 and not happens(dice, loyalty)) or (margin == 0 and below(dice, 2) == 0):
            node = nodes[node.previous]
            continue
        node = nodes[len(graph.order)]
        for link in range(operation.predecessors, operation.successors):
            if nodes[shop.links[link]].end == arrives:
                node = nodes[shop.links[link]]
    graph.state[0].path_length = length


def _ends_cost(shop: Shop, graph: Graph) -> float:
    """The part of the cost that lies in when the machines end."""
    objective, cost = graph.state[0].objective, 0.0
    if objective == MAKESPAN:
        return latest(graph).end
    if objective != TARDINESS and objective != SETUP:
        for machine in range(len(graph.lasts)):
            cost += machine_cost(shop, objective, last_on(graph, machine))
    return cost


def _guess(shop: Shop, graph: Graph, heat: Heat, keep_count: bool) -> float:
    """A move's price by the outlook. Most are refused on it, before their PMs are settled."""
    settle_move(shop, graph, keep_count, 1)
    guess = heat.thrift * price_changeovers(shop, graph)[1]
    for slot in range(graph.state[0].edits):
        guess += guess_tardiness(shop, graph, graph.edits[slot])
    return guess


def _wins_tie(graph: Graph, heat: Heat, trial: Score, now: Score) -> bool:
    if differ(trial.cost, now.cost):
        return trial.cost < now.cost
    loss = trial.makespan - now.makespan + 0.0
    if loss == 0:
        loss = (trial.pms - now.pms) * heat.temperature + trial.urgency - now.urgency
    return loss <= tolerance(graph.dice[0], heat.temperature)


@kernel
def anneal(shop: Shop, graph: Graph, heats: Table[Heat], moves: int) -> None:
    state, dice, heat = graph.state[0], graph.dice[0], heats[0]
    now, best, trial = graph.scores[NOW], graph.scores[BEST], graph.scores[TRIAL]
    ends_cost = _ends_cost(shop, graph)
    for move in range(moves):
        if move % _MOVES_PER_PATH == 0:
            end = latest(graph) if heat.breaks_ties else _costly_end(graph)
            _trace_waits(shop, graph, end, heat.loyalty)
        if heat.restore and happens(dice, heat.restore):
            if not propose_restoring(shop, graph):
                continue
        elif happens(dice, heat.focus):
            if not propose_overtaking(shop, graph, heat.reach):
                continue
        else:
            node = anywhere(graph) if happens(dice, heat.wander) else on_path(graph)
            if not propose(shop, graph, node, heat.reach):
                continue
        if moves_frozen_work(shop, graph):
            continue
        allowed = 0.0 if heat.breaks_ties else tolerance(dice, heat.temperature)
        changes = price_changes(graph)
        keep_count = below(dice, 4) > 0
        if heat.refresh and _guess(shop, graph, heat, keep_count) + changes > allowed:
            heat.losses_tried += 1
            continue
        settle_move(shop, graph, keep_count, len(graph.order))
        added, busy = price_changeovers(shop, graph)
        added += changes
        if state.objective == SETUP and not state.targets and added > allowed:
            heat.losses_tried += 1
            continue
        if not make_move(shop, graph):
            continue
        if heat.counts_all:
            added += recount_all(graph) - now.cost * (state.objective == TARDINESS)
        else:
            added += recount(shop, graph)
        new_ends_cost = _ends_cost(shop, graph)
        added += new_ends_cost - ends_cost
        taken = added + heat.thrift * busy <= allowed + 1e-3
        if added > 0.5:
            heat.losses_tried += 1
            heat.losses_taken += taken
        if taken and heat.breaks_ties:
            score_graph(shop, graph, trial)
            taken = _wins_tie(graph, heat, trial, now)
        if not taken:
            if heat.counts_all:
                restore_all(graph)
            else:
                restore_ends(graph)
            undo(graph)
            continue
        ends_cost = new_ends_cost
        heat.taken += 1
        if heat.refresh and heat.taken % heat.refresh == 0:
            look_ahead(shop, graph, state.window, state.window_end)
        now.cost += added + heat.thrift * busy * is_windowed(graph)
        if heat.breaks_ties:
            graph.scores[NOW] = trial
        elif not (now.cost < best.cost and differ(now.cost, abs(best.cost))):
            continue
        if is_better(now, best):
            keep_as_best(shop, graph)
