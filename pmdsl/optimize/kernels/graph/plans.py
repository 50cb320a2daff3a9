"""Between the graph and a stored plan."""

from pmdsl.optimize.kernels.graph.changes import count_changes
from pmdsl.optimize.kernels.graph.edits import settle_one
from pmdsl.optimize.kernels.graph.moves import ON_STACK, UNPLACED, unplaced_predecessor
from pmdsl.optimize.kernels.graph.records import BEST, NOW, Graph, Step, is_windowed, last_on
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.schedule.core.placing import arrival, begin, run
from pmdsl.schedule.core.scoring import Score, take_score
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.core.tables import Table


def score_graph(shop: Shop, graph: Graph, score: Score) -> None:
    for machine in range(len(graph.lasts)):
        graph.lasts[machine] = last_on(graph, machine).number
    take_score(shop, graph.state[0].objective, graph.nodes, graph.lasts, score)
    if graph.state[0].change_price:
        score.changes = count_changes(graph)
        score.cost += graph.state[0].change_price * score.changes


def keep_as_best(shop: Shop, graph: Graph) -> None:
    """A window's score is only its running cost. A whole plan's is counted afresh."""
    if not is_windowed(graph):
        score_graph(shop, graph, graph.scores[NOW])
    graph.scores[BEST] = graph.scores[NOW]
    for place in range(graph.state[0].window, graph.state[0].window_end):
        node, step = graph.nodes[graph.order[place]], graph.best[place]
        step.operation, step.choice, step.pm = node.number, node.choice, node.pm


def _append(shop: Shop, graph: Graph, number: int, place: int) -> None:
    """A marker's `pm` says meanwhile that a PM has fallen due early on its machine."""
    node = graph.nodes[number]
    marker = graph.nodes[len(graph.order) + shop.choices[node.choice].machine]
    last = graph.nodes[marker.previous]
    marker.pm = settle_one(shop, last, node, marker.pm)
    run(shop, last, arrival(shop, graph.nodes, number), node)
    node.previous, node.next = last.number, marker.number
    last.next = marker.previous = number
    node.place, node.movable, graph.order[place] = place, True, number


def _awaited(shop: Shop, graph: Graph, number: int) -> int:
    """An operation that must be placed before this one, or else itself."""
    operation = shop.operations[number]
    machine = shop.machines[shop.choices[graph.nodes[number].choice].machine]
    gate = operation.follows if operation.is_frozen else machine.last_frozen
    is_barred = machine.has_frozen and graph.nodes[gate].place >= UNPLACED and gate != number
    return gate if is_barred else unplaced_predecessor(shop, graph, number, number)


@kernel
def load(shop: Shop, graph: Graph, plan: Table[Step]) -> None:
    """Takes the steps in any order: one that comes too soon pulls its predecessors ahead of it.

    A PM that falls due is added, and replaces the next one. The window is then the whole plan.
    """
    nodes, state, stack = graph.nodes, graph.state[0], graph.stack
    for machine in range(len(shop.machines)):
        marker = nodes[len(plan) + machine]
        begin(shop, machine, marker)
        marker.previous = marker.next = graph.anchors[machine] = marker.number
        marker.pm = False
    for index in range(len(plan)):
        node = nodes[plan[index].operation]
        node.choice, node.pm, node.place = plan[index].choice, plan[index].pm, UNPLACED
    place = 0
    for index in range(len(plan)):
        stack[0] = plan[index].operation
        depth = int(nodes[stack[0]].place == UNPLACED)
        while depth:
            number = stack[depth - 1]
            nodes[number].place, needed = ON_STACK, _awaited(shop, graph, number)
            if needed == number:
                _append(shop, graph, number, place)
                place, depth = place + 1, depth - 1
            elif nodes[needed].place == ON_STACK:
                # On these machines, frozen lists would wait for each other.
                for level in range(depth):
                    node = nodes[stack[level]]
                    node.choice, node.place = shop.operations[node.number].safe_choice, UNPLACED
                depth = 1
            else:
                stack[depth] = needed
                depth += 1
    state.window, state.window_end = 0, len(plan)
    keep_as_best(shop, graph)
