"""Tabu search on the blocks of a critical path, for the makespan.

The moves are those of Zhang's N7: an operation goes to an end of its block, or an end goes inside.
With setups, the inside of a block counts too. An operation with alternatives may change machine,
and a PM on the path may move or go.
"""

from pmdsl.optimize.kernels.edits import estimate, may_lead_to
from pmdsl.optimize.kernels.graph_chance import below
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.optimize.kernels.moves import make_move
from pmdsl.optimize.kernels.plans import keep_if_best
from pmdsl.optimize.kernels.records import NEVER, Graph, Node, Score, Shop, Step
from pmdsl.optimize.kernels.shifts import BACKWARD, ELSEWHERE, FORWARD, PM_SHIFT, build_shift
from pmdsl.optimize.kernels.timing import latest, recount_makespan, trace_path
from pmdsl.schedule.core.tables import Table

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
        if tabu.ties == 1 or below(graph.state[0], tabu.ties) == 0:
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
    nodes, operations = graph.nodes, len(graph.order)
    node, anchor = nodes[moved], nodes[past]
    forward = node.place < anchor.place
    if past >= operations:
        return
    if forward and may_lead_to(nodes[node.after], anchor, operations):
        return
    if not forward and may_lead_to(anchor, nodes[node.before], operations):
        return
    kind, passes_pm = FORWARD if forward else BACKWARD, False
    if shop.machines[node.machine].pm_time >= 0:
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
        if number < len(graph.order):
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
    back = not plain or last > 0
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
    nodes, operations = graph.nodes, len(graph.order)
    before, after = nodes[node.before], nodes[node.after]
    closed = nodes[node.previous].end + nodes[node.next].lead + nodes[node.next].rest
    for choice in range(shop.first_choice[node.number], shop.first_choice[node.number + 1]):
        if choice == node.choice:
            continue
        marker = operations + shop.choices[choice].machine
        banned = bans[_ban(node.number, marker)] > tabu.step
        previous = nodes[marker]
        while not may_lead_to(after, previous, operations):
            following = nodes[previous.next]
            if not may_lead_to(following, before, operations):
                rank = max(previous.end, before.end) + shop.choices[choice].duration
                rank = max(closed, rank + max(following.lead + following.rest, after.rest))
                rank = NEVER if banned and rank >= record else rank
                _offer(graph, tabu, rank, ELSEWHERE, node.number, previous.number, choice)
            if following.number == marker:
                break
            previous = following


def _ban_return(graph: Graph, tabu: Tabu, bans: Table[int]) -> None:
    until = tabu.step + tabu.tenure + below(graph.state[0], tabu.tenure + 1)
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
def tabu_search(
    shop: Shop,
    graph: Graph,
    tabus: Table[Tabu],
    bans: Table[int],
    scores: Table[Score],
    best: Table[Step],
    steps: int,
) -> None:
    nodes, path, state, tabu, score = graph.nodes, graph.path, graph.state[0], tabus[0], scores[0]
    last = latest(graph, len(shop.machines))
    for _ in range(steps):
        tabu.step, tabu.stalled, tabu.rank, tabu.ties = tabu.step + 1, tabu.stalled + 1, NEVER, 0
        trace_path(graph, last)
        record, block_end = scores[1].makespan, 0
        for place in range(state.path_length):
            node = nodes[path[place]]
            _offer_machines(shop, graph, tabu, bans, record, node)
            if node.pm:
                _offer_pm(shop, graph, tabu, bans, record, node)
            if place + 1 == state.path_length or node.previous != path[place + 1]:
                _offer_block(shop, graph, tabu, bans, record, block_end, place)
                block_end = place + 1
        if tabu.ties == 0:
            continue
        _ban_return(graph, tabu, bans)
        build_shift(shop, graph, tabu.kind, nodes[tabu.moved], nodes[tabu.anchor], tabu.detail)
        if make_move(shop, graph):
            last = recount_makespan(shop, graph, score)
            if keep_if_best(graph, scores, best):
                tabu.stalled = 0
