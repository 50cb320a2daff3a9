"""Simulated annealing for the makespan, on the fast path."""

from pmdsl.optimize.kernels.chance import below, happens, tolerance
from pmdsl.optimize.kernels.graph.edits import settle_move
from pmdsl.optimize.kernels.graph.heads_tails import estimate, recount_makespan
from pmdsl.optimize.kernels.graph.moves import make_move
from pmdsl.optimize.kernels.graph.plans import keep_as_best
from pmdsl.optimize.kernels.graph.records import BEST, NOW, Graph
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.optimize.kernels.proposals import Heat, anywhere, on_path, propose
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.core.tables import Table


@kernel
def anneal_makespan(shop: Shop, graph: Graph, heats: Table[Heat], moves: int) -> None:
    """Most moves are refused on their estimate, which costs no recount."""
    dice, heat, score = graph.dice[0], heats[0], graph.scores[NOW]
    for _ in range(moves):
        node = anywhere(graph) if happens(dice, heat.wander) else on_path(graph)
        if not propose(shop, graph, node, heat.reach):
            continue
        settle_move(shop, graph, below(dice, 4) > 0, len(graph.order))
        longest = 0
        for slot in range(graph.state[0].edits):
            longest = max(longest, estimate(graph.nodes, graph.visits, graph.edits[slot]))
        if node.end - node.work + node.rest < score.makespan:
            longest = max(longest, score.makespan)
        loss = longest - score.makespan
        heat.losses_tried += loss > 0
        if loss > 16 * heat.temperature or loss > tolerance(dice, heat.temperature):
            continue
        if make_move(shop, graph):
            heat.losses_taken += loss > 0
            recount_makespan(graph)
            if score.makespan < graph.scores[BEST].makespan:
                keep_as_best(shop, graph)
