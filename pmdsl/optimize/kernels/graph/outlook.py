"""For tardiness: what each operation's end is worth, and from that a quick price for a move.

This is the critical tree of Bierwirth and Kuhpfahl, with the slack of what lies off it. It only
guides the search, so it may be a few moves old.
"""

from pmdsl.optimize.kernels.graph.records import Edit, Graph, Outlook
from pmdsl.schedule.core.clock import finish, open_before
from pmdsl.schedule.core.placing import arrival, run
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.core.tables import NEVER


def price(due: int, weight: float, end: int) -> float:
    return weight * max(0, end - due)


def latest_start(shop: Shop, machine: int, end: int, work: int) -> int:
    hours = shop.hours[machine]
    if end == NEVER or work == 0 or hours.open_per_week == 0:
        return end - work * (end != NEVER)
    open_at_start = open_before(shop.stretches, hours, end) - work
    return finish(shop.stretches, hours, 0, open_at_start + 1)[0] - 1


def heed(outlook: Outlook, end: int, due: int, weight: float) -> None:
    """The tightest limit counts. Those that leave no slack at all add up."""
    if due <= end and outlook.due <= end:
        outlook.weight += weight
    elif due < outlook.due:
        outlook.due, outlook.weight = due, weight


def look_ahead(shop: Shop, graph: Graph, first: int, end: int) -> None:
    """For a range of places, from those after it."""
    nodes, outlooks, credit = graph.nodes, graph.outlooks, graph.state[0].credit
    for place in range(end - 1, first - 1, -1):
        node = nodes[graph.order[place]]
        own, operation = outlooks[node.number], shop.operations[node.number]
        own.due, own.weight = max(operation.due, node.end), operation.weight + operation.firm
        for link in range(operation.successors, operation.successors_end):
            later = outlooks[shop.links[link]]
            heed(own, node.end, later.arrival_by, later.weight)
        own.route_due, own.route_weight = own.due - credit * (own.due <= node.end), own.weight
        if node.next < len(graph.order):
            heed(own, node.end, outlooks[node.next].free_by, outlooks[node.next].weight)
        own.arrival_by = latest_start(shop, node.machine, own.due, node.work)
        own.free_by = latest_start(shop, node.machine, own.arrival_by, node.lead)
        own.due -= credit * (own.due <= node.end)


def _shift(due: int, weight: float, old_end: int, new_end: int) -> float:
    return price(due, weight, new_end) - price(due, weight, old_end)


def guess_tardiness(shop: Shop, graph: Graph, edit: Edit) -> float:
    """What the edit would add, if all that it does not touch kept its outlook."""
    nodes, added = graph.nodes, 0.0
    last = nodes[edit.previous]
    for index in range(edit.first, edit.given + 1):
        visit = graph.visits[index]
        if index == edit.end:
            if edit.following >= len(graph.order):
                break
            graph.visits[index] = nodes[edit.following]
        run(shop, last, arrival(shop, nodes, visit.number), visit)
        old_end, own = nodes[visit.number].end, graph.outlooks[visit.number]
        if index == edit.given:
            added += _shift(own.due, own.weight, old_end, visit.end)
        else:
            added += _shift(own.route_due, own.route_weight, old_end, visit.end)
        last = visit
    return added
