"""Drops the PMs that a plan is no worse without."""

from pmdsl.optimize.kernels.graph.edits import add_visit, begin_edit, settle
from pmdsl.optimize.kernels.graph.moves import make_move, undo
from pmdsl.optimize.kernels.graph.plans import keep_as_best, score_graph
from pmdsl.optimize.kernels.graph.records import NOW, TRIAL, Graph
from pmdsl.optimize.kernels.graph.recounting import recount, restore_ends
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.schedule.core.scoring import is_better
from pmdsl.schedule.core.shop import Shop


@kernel
def drop_pms(shop: Shop, graph: Graph, first: int, end: int) -> int:
    """Of those before a range of operations. Returns how many went; one can make room for more."""
    dropped = 0
    for operation in range(first, end):
        node = graph.nodes[operation]
        if not node.pm:
            continue
        edit = begin_edit(graph, 0, node.previous, node.next)
        add_visit(graph.visits, edit, node).pm = False
        settle(shop, graph, edit, False)
        saved = 0
        for index in range(edit.first, edit.end):
            saved += int(graph.nodes[graph.visits[index].number].pm) - int(graph.visits[index].pm)
        if saved > 0 and make_move(shop, graph):
            recount(shop, graph)
            score_graph(shop, graph, graph.scores[TRIAL])
            if is_better(graph.scores[TRIAL], graph.scores[NOW]):
                keep_as_best(shop, graph)
                dropped += 1
            else:
                restore_ends(graph)
                undo(graph)
    return dropped
