"""Between the graph and a stored plan."""

from pmdsl.optimize.kernels.edits import add_visit, begin_edit, settle
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.optimize.kernels.moves import install
from pmdsl.optimize.kernels.records import Graph, Score, Shop, Step
from pmdsl.optimize.kernels.timing import count_rests, is_better, recount, take_score
from pmdsl.schedule.core.tables import Table


def keep_if_best(graph: Graph, scores: Table[Score], best: Table[Step]) -> bool:
    """`scores` holds the graph's score, then that of `best`."""
    if not is_better(scores[0], scores[1]):
        return False
    scores[1] = scores[0]
    for place in range(len(best)):
        node, step = graph.nodes[graph.order[place]], best[place]
        step.operation, step.choice, step.pm = node.number, node.choice, node.pm
    return True


@kernel
def load(
    shop: Shop, graph: Graph, plan: Table[Step], scores: Table[Score], best: Table[Step]
) -> None:
    """Adds the PMs that the plan lacks."""
    nodes, totals = graph.nodes, graph.totals[0]
    totals.setup, totals.pms, totals.weighted_load = 0, 0, 0.0
    for marker in range(len(plan), len(plan) + len(shop.machines)):
        nodes[marker].previous = nodes[marker].next = marker
    for place in range(len(plan)):
        step = plan[place]
        node, choice = nodes[step.operation], shop.choices[step.choice]
        node.choice, node.place, node.setup, node.pm = step.choice, place, 0, False
        graph.order[place] = step.operation
        totals.weighted_load += shop.machines[choice.machine].weight * choice.duration
        marker = len(plan) + choice.machine
        edit = begin_edit(graph, 0, nodes[marker].previous, marker)
        add_visit(graph.visits, edit, node).pm = step.pm
        settle(shop, graph, edit, False)
        graph.state[0].journaled = 0
        install(shop, graph, edit)
    recount(shop, graph, 0)
    count_rests(nodes, graph.order, len(plan) - 1)
    take_score(shop, graph, scores[0])
    keep_if_best(graph, scores, best)
