"""Puts an order back along its whole route, by dynamic programming over the places of its steps."""

from pmdsl.optimize.kernels.graph.records import Graph, Node
from pmdsl.optimize.kernels.lanes import WIDTH, larger, plus, read, weighted_excess, write
from pmdsl.optimize.kernels.reinsertion.tails import Label, Tails, relink, row
from pmdsl.schedule.core.placing import change_over
from pmdsl.schedule.core.shop import Shop

# Between places that cost the same, the one that ends the step sooner.
_HASTE = 0.002


def _sort_by_time(graph: Graph, count: int) -> None:
    """Then an order that goes forward in time also goes forward in the order: no deadlock."""
    nodes, order = graph.nodes, graph.order
    for place in range(1, count):
        node, goal = nodes[order[place]], place
        while goal and _middle(nodes[order[goal - 1]]) > _middle(node):
            order[goal] = order[goal - 1]
            nodes[order[goal]].place = goal
            goal -= 1
        order[goal], node.place = node.number, goal


def _middle(node: Node) -> int:
    return 2 * node.end - node.work


def _extend(
    shop: Shop,
    graph: Graph,
    tails: Tails,
    last: Node,
    new: int,
    origins: tuple[int, int],
    due: int,
    weight: float,
) -> bool:
    """Makes `new` the best label for its choice directly behind `last`, if any can get there."""
    label, unit, outcomes = tails.labels[new], tails.walk[0].unit, tails.outcomes
    visit, following, limit = graph.visits[0], graph.nodes[last.next], tails.walk[0].placed
    visit.choice, visit.pm, delay = label.choice, False, 0
    change_over(shop, last, visit)
    if following.movable:
        after = graph.visits[1]
        after.choice, after.pm = following.choice, False
        change_over(shop, visit, after)
        limit, delay = following.place, after.lead + after.work - following.work
    paths, label.score = row(tails, following.number), 1e300
    for origin in range(origins[0], origins[1]):
        if tails.labels[origin].place > limit:
            continue
        end = max(last.end + visit.lead, tails.labels[origin].end) + visit.work
        score = (weight * max(0, end - due) + _HASTE * end) * unit
        for lane in range(0, len(tails.dues), WIDTH):
            through = plus(read(tails.paths, paths + lane), (end + delay) * unit)
            ends = larger(through, read(outcomes, row(tails, origin) + lane))
            score += weighted_excess(ends, read(tails.dues, lane), read(tails.weights, lane))
        if score < label.score:
            label.score, label.origin, label.end = score, origin, end
    if label.score == 1e300:
        return False
    label.place = max(tails.labels[label.origin].place, (last.place + 1) * last.movable)
    for lane in range(0, len(tails.dues), WIDTH):
        through = plus(read(tails.paths, paths + lane), (label.end + delay) * unit)
        ends = larger(through, read(outcomes, row(tails, label.origin) + lane))
        write(outcomes, row(tails, new) + lane, ends)
    return True


def _splice(graph: Graph, tails: Tails, label: Label, first: int, final: int) -> None:
    place = tails.walk[0].placed
    for number in range(final, first - 1, -1):
        room = number - first + 1
        while place > label.place:
            place -= 1
            graph.order[place + room] = graph.order[place]
        graph.order[place + room - 1], graph.nodes[number].choice = number, label.choice
        label = tails.labels[label.origin]
    tails.walk[0].placed += final - first + 1


def insert(shop: Shop, graph: Graph, tails: Tails, order: int, weight: float) -> None:
    """Its own lateness counts with `weight`."""
    nodes, labels, final = graph.nodes, tails.labels, shop.finals[order] + 0
    first, due = final, shop.operations[final].due
    while nodes[first].before < len(graph.order):
        due, first = due - shop.choices[nodes[first].choice].duration, first - 1
    _sort_by_time(graph, tails.walk[0].placed)
    labels[0].end, labels[0].place = shop.operations[first].release, 0
    for lane in range(0, len(tails.dues), WIDTH):
        write(tails.outcomes, lane, read(tails.completions, lane))
    origins, new = (0, 1), 1
    for number in range(first, final + 1):
        due += shop.choices[nodes[number].choice].duration * (number > first)
        for choice in range(shop.operations[number].choices, shop.operations[number].choices_end):
            last = nodes[len(graph.order) + shop.choices[choice].machine]
            while True:
                labels[new].choice = choice
                new += _extend(shop, graph, tails, last, new, origins, due, weight)
                last = nodes[last.next]
                if not last.movable:
                    break
        tails.walk[0].work += (origins[1] - origins[0]) * (new - origins[1])
        origins = origins[1], new
    best = labels[origins[0]]
    for index in range(origins[0], origins[1]):
        if labels[index].score < best.score:
            best = labels[index]
    _splice(graph, tails, best, first, final)
    tails.is_out[order] = False
    relink(shop, graph, tails)
