"""Builds a move as edits to machines' sequences, and prices it without touching the graph."""

from pmdsl.optimize.kernels.records import Choice, Edit, Graph, Node, Shop, Visit
from pmdsl.schedule.core.tables import Table


def begin_edit(graph: Graph, slot: int, previous: int, following: int) -> Edit:
    """A move has one edit, or two when an operation changes machine."""
    graph.state[0].edits = slot + 1
    edit = graph.edits[slot]
    edit.machine, edit.previous, edit.following = graph.nodes[previous].machine, previous, following
    edit.first = edit.end = slot * len(graph.order)
    return edit


def add_visit(visits: Table[Visit], edit: Edit, node: Node) -> Visit:
    visit = visits[edit.end]
    visit.operation, visit.choice, visit.pm = node.number, node.choice, node.pm
    edit.end += 1
    return visit


def add_run(graph: Graph, edit: Edit, first: int, last: int) -> None:
    """Neighbours on a machine, as they stand now."""
    node = graph.nodes[first]
    add_visit(graph.visits, edit, node)
    while node.number != last:
        node = graph.nodes[node.next]
        add_visit(graph.visits, edit, node)


def setup_into(shop: Shop, last: Choice, choice: Choice, after_pm: bool, is_first: bool) -> int:
    if after_pm:
        return choice.from_start
    if is_first:
        return choice.from_last
    return choice.within if last.kind == choice.kind else shop.setups[last.row + choice.column]


def settle(shop: Shop, graph: Graph, edit: Edit, keep_count: bool) -> None:
    """Works out each visit's PM, setup and meter, and grows the edit until they no longer change.

    A PM is forced where the interval demands one. With `keep_count` it replaces the next one.
    """
    nodes, visits, machine = graph.nodes, graph.visits, shop.machines[edit.machine]
    if machine.plain:
        for index in range(edit.first, edit.end):
            visit = visits[index]
            visit.work = shop.choices[visit.choice].duration
            visit.lead = visit.setup = visit.meter = 0
            visit.pm = False
        return
    last, meter = shop.choices[nodes[edit.previous].choice], nodes[edit.previous].meter
    is_first, one_ahead = edit.previous >= len(graph.order), False
    index, given = edit.first + 0, edit.end + 0
    while index < given or edit.following < len(graph.order):
        if index >= given:
            add_visit(visits, edit, nodes[edit.following])
            edit.following = nodes[edit.following].next
        visit = visits[index]
        choice = shop.choices[visit.choice]
        has_pm = machine.pm_time >= 0
        due = has_pm and meter + choice.duration > machine.interval
        if visit.pm and one_ahead and not due:
            visit.pm = one_ahead = False
        one_ahead = one_ahead or (keep_count and due and not visit.pm)
        visit.pm = due or (visit.pm and has_pm)
        setup = setup_into(shop, last, choice, visit.pm, is_first)
        meter = meter * (not visit.pm) + choice.duration * has_pm
        visit.setup, visit.meter = setup + visit.pm * last.into_pm, meter
        visit.lead = visit.pm * (last.into_pm + machine.pm_time) + shop.setups_ahead * setup
        visit.work = choice.duration + (not shop.setups_ahead) * setup
        if index >= given and meter == nodes[visit.operation].meter:
            return
        last, is_first, index = choice, False, index + 1


def estimate(nodes: Table[Node], visits: Table[Visit], edit: Edit) -> int:
    """The longest path through the edited stretch, if all ends and rests outside it held."""
    end, longest = nodes[edit.previous].end, 0
    for index in range(edit.first, edit.end):
        visit = visits[index]
        node = nodes[visit.operation]
        end = max(end + visit.lead, nodes[node.before].end) + visit.work
        longest = max(longest, end + nodes[node.after].rest)
    following = nodes[edit.following]
    return max(longest, end + following.lead + following.rest)


def added_setup(graph: Graph) -> int:
    added = 0
    for slot in range(graph.state[0].edits):
        for index in range(graph.edits[slot].first, graph.edits[slot].end):
            visit = graph.visits[index]
            added += visit.setup - graph.nodes[visit.operation].setup
    return added


def change_machine(graph: Graph, node: Node, choice: int, previous: int) -> None:
    """To the choice's machine, behind `previous`."""
    begin_edit(graph, 0, node.previous, node.next)
    arrival = begin_edit(graph, 1, previous, graph.nodes[previous].next)
    visit = add_visit(graph.visits, arrival, node)
    visit.choice, visit.pm = choice, False


def may_lead_to(first: Node, second: Node, operations: int) -> bool:
    """False only if no path runs from the first node to the second."""
    if first.number >= operations or second.number >= operations:
        return False
    return first.number == second.number or (
        first.place < second.place
        and first.end <= second.end - second.work
        and first.rest - first.work >= second.rest
    )
