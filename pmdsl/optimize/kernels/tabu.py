"""Tabu search on the blocks of a critical path, for the makespan on the fast path.

The moves are those of Zhang's N7: an operation goes to an end of its block, or an end goes inside.
With setups, the inside of a block counts too. An operation with alternatives may change machine,
and a PM on the path may move or go.
"""

from pmdsl.optimize.kernels.chance import below
from pmdsl.optimize.kernels.graph.heads_tails import (
    estimate,
    may_lead_to,
    recount_makespan,
    trace_longest_path,
)
from pmdsl.optimize.kernels.graph.moves import make_move
from pmdsl.optimize.kernels.graph.plans import keep_as_best
from pmdsl.optimize.kernels.graph.records import BEST, NOW, Graph, Node, is_windowed
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.optimize.kernels.shifts import BACKWARD, ELSEWHERE, FORWARD, PM_SHIFT, build_shift
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.core.tables import NEVER, Table

BANS = 2**14
# Estimates cost the square of this on a long block.
_FURTHEST = 40
_INSIDE = 2


class Tabu:
    step: int
    stalled: int  # steps since the last new best
    tenure: int
    # The best move seen in this step.
    rank: int
    ties: int
    kind: int
    moved: int
    anchor: int
    detail: int


def _ban(first: int, second: int) -> int:
    """The place of the ban on `first` running before `second`. Rare collisions do no harm."""
    return (first * 40503 + second * 9973 + (first >> 3) * second) & (BANS - 1)


def _offer(
    graph: Graph, tabu: Tabu, rank: int, kind: int, moved: int, anchor: int, detail: int
) -> None:
    if rank <= tabu.rank:
        tabu.ties = tabu.ties + 1 if rank == tabu.rank else 1
        if tabu.ties == 1 or below(graph.dice[0], tabu.ties) == 0:
            tabu.rank, tabu.kind = rank, kind
            tabu.moved, tabu.anchor, tabu.detail = moved, anchor, detail


def _is_banned(graph: Graph, tabu: Tabu, bans: Table[int], node: Node, anchor: Node) -> bool:
    forward, other = node.place < anchor.place, node
    while other.number != anchor.number:
        other = graph.nodes[other.next if forward else other.previous]
        pair = _ban(other.number, node.number) if forward else _ban(node.number, other.number)
        if bans[pair] > tabu.step:
            return True
    return False


def _offer_shift(
    shop: Shop, graph: Graph, tabu: Tabu, bans: Table[int], record: int, moved: int, past: int
) -> None:
    """One operation goes past another on its machine."""
    nodes = graph.nodes
    node, anchor = nodes[moved], nodes[past]
    forward = node.place < anchor.place
    if not anchor.movable:
        return
    if forward and may_lead_to(nodes[node.after], anchor):
        return
    if not forward and may_lead_to(anchor, nodes[node.before]):
        return
    kind, passes_pm = FORWARD if forward else BACKWARD, False
    if shop.machines[node.machine].has_pm:
        later, earlier = (anchor, node) if forward else (node, anchor)
        while later.number != earlier.number:
            passes_pm, later = passes_pm or later.pm, nodes[later.previous]
    for style in range(1 + passes_pm):
        build_shift(shop, graph, kind, node, anchor, style)
        rank = estimate(nodes, graph.visits, graph.edits[0])
        if record <= rank <= tabu.rank and _is_banned(graph, tabu, bans, node, anchor):
            rank = NEVER
        _offer(graph, tabu, rank, kind, moved, past, style)


def _offer_pm(
    shop: Shop, graph: Graph, tabu: Tabu, bans: Table[int], record: int, node: Node
) -> None:
    """The PM before the node goes one place sooner or later, or goes altogether."""
    for number in (node.previous, node.next, node.number):
        if graph.nodes[number].movable:
            build_shift(shop, graph, PM_SHIFT, node, graph.nodes[number], 0)
            if not graph.visits[int(number == node.previous)].pm:
                rank = estimate(graph.nodes, graph.visits, graph.edits[0])
                if rank < record or bans[_ban(number, number)] <= tabu.step:
                    _offer(graph, tabu, rank, PM_SHIFT, node.number, number, 0)


def _offer_block(
    shop: Shop, graph: Graph, tabu: Tabu, bans: Table[int], record: int, last: int, first: int
) -> None:
    path, head = graph.path, graph.nodes[graph.path[first]]
    # With no setups, the path shortens only if an end changes, and not an end of the whole path.
    plain = shop.machines[head.machine].plain
    front = not plain or head.end > head.work
    back = not plain or last > 0 or is_windowed(graph)
    if head.setup:
        # The operation ahead is not on the path, but it decides a setup that is.
        _offer_shift(shop, graph, tabu, bans, record, head.number, head.previous)
    for place in range(last, first + 1):
        for variant in range(4):
            end = first if variant < 2 else last
            origin, target = (place, end) if variant & 1 else (end, place)
            distance = abs(place - end)
            repeats = (variant & 1 and distance == 1) or (
                front and back and variant >= 2 and place == first
            )
            if 0 < distance <= _FURTHEST and (front if variant < 2 else back) and not repeats:
                _offer_shift(shop, graph, tabu, bans, record, path[origin], path[target])
        if not plain and last < place < first:
            nearest, furthest = max(last + 1, place - _INSIDE), min(first - 1, place + _INSIDE)
            for target in range(nearest, furthest + 1):
                if target != place and target != place + 1:
                    _offer_shift(shop, graph, tabu, bans, record, path[place], path[target])


def _offer_machines(
    shop: Shop, graph: Graph, tabu: Tabu, bans: Table[int], record: int, node: Node
) -> None:
    """Every place on the other machines that cannot deadlock, priced without setups."""
    nodes, operation = graph.nodes, shop.operations[node.number]
    before, after = nodes[node.before], nodes[node.after]
    closed = nodes[node.previous].end + nodes[node.next].lead + nodes[node.next].rest
    for choice in range(operation.choices, operation.choices_end):
        if choice == node.choice:
            continue
        machine = shop.choices[choice].machine
        banned = bans[_ban(node.number, len(graph.order) + machine)] > tabu.step
        previous = nodes[graph.anchors[machine]]
        while not may_lead_to(after, previous):
            following = nodes[previous.next]
            if not may_lead_to(following, before):
                rank = max(previous.end, before.end) + shop.choices[choice].duration
                rank = max(closed, rank + max(following.lead + following.rest, after.rest))
                rank = NEVER if banned and rank >= record else rank
                _offer(graph, tabu, rank, ELSEWHERE, node.number, previous.number, choice)
            if not following.movable:
                break
            previous = following


def _ban_return(graph: Graph, tabu: Tabu, bans: Table[int]) -> None:
    until = tabu.step + tabu.tenure + below(graph.dice[0], tabu.tenure + 1)
    node = other = graph.nodes[tabu.moved]
    if tabu.kind == PM_SHIFT:
        bans[_ban(node.number, node.number)] = bans[_ban(tabu.anchor, tabu.anchor)] = until
        return
    if tabu.kind == ELSEWHERE:
        bans[_ban(node.number, len(graph.order) + node.machine)] = until + tabu.tenure
        return
    while other.number != tabu.anchor:
        if tabu.kind == FORWARD:
            other = graph.nodes[other.next]
            bans[_ban(node.number, other.number)] = until
        else:
            other = graph.nodes[other.previous]
            bans[_ban(other.number, node.number)] = until


@kernel
def tabu_search(shop: Shop, graph: Graph, tabus: Table[Tabu], bans: Table[int], steps: int) -> None:
    nodes, path, state, tabu = graph.nodes, graph.path, graph.state[0], tabus[0]
    for _ in range(steps):
        tabu.step, tabu.stalled, tabu.rank, tabu.ties = tabu.step + 1, tabu.stalled + 1, NEVER, 0
        record, block_end = graph.scores[BEST].makespan, 0
        for place in range(state.path_length):
            node = nodes[path[place]]
            _offer_machines(shop, graph, tabu, bans, record, node)
            if node.pm:
                _offer_pm(shop, graph, tabu, bans, record, node)
            if place + 1 == state.path_length or node.previous != path[place + 1]:
                _offer_block(shop, graph, tabu, bans, record, block_end, place)
                block_end = place + 1
        if tabu.ties == 0:
            trace_longest_path(graph)
            continue
        _ban_return(graph, tabu, bans)
        build_shift(shop, graph, tabu.kind, nodes[tabu.moved], nodes[tabu.anchor], tabu.detail)
        if make_move(shop, graph):
            recount_makespan(graph)
            if graph.scores[NOW].makespan < record:
                keep_as_best(shop, graph)
                tabu.stalled = 0
