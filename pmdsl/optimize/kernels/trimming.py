"""Drops the PMs that a plan is no worse without."""

from pmdsl.optimize.kernels.edits import add_visit, begin_edit, settle
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.optimize.kernels.moves import make_move, undo
from pmdsl.optimize.kernels.plans import keep_if_best
from pmdsl.optimize.kernels.records import Graph, Score, Shop, Step
from pmdsl.optimize.kernels.timing import is_better, recount, restore_ends, take_score
from pmdsl.schedule.core.tables import Table


@kernel
def drop_pms(shop: Shop, graph: Graph, scores: Table[Score], best: Table[Step]) -> int:
    """Returns how many it dropped. One drop can make room for another."""
    state, dropped = graph.state[0], 0
    for operation in range(len(graph.order)):
        node = graph.nodes[operation]
        if not node.pm:
            continue
        edit = begin_edit(graph, 0, node.previous, node.next)
        add_visit(graph.visits, edit, node).pm = False
        settle(shop, graph, edit, False)
        make_move(shop, graph)
        if graph.totals[0].pms < graph.totals[1].pms:
            recount(shop, graph, state.changed_from)
            take_score(shop, graph, scores[2])
            if is_better(scores[2], scores[0]):
                scores[0] = scores[2]
                dropped += 1
                continue
            restore_ends(graph, state.changed_from)
        undo(graph)
    keep_if_best(graph, scores, best)
    return dropped
