"""For each operation and each order, the longest path from the one to the end of the other.

With them a move's tardiness is priced in a few instructions, as by Mati, Dauzère-Pérès and Lahlou.
They are floats in a unit of their own, and only ever rank moves.
"""

from typing import NamedTuple

from pmdsl.optimize.kernels.graph.heads_tails import count_end
from pmdsl.optimize.kernels.graph.records import NOW, Graph, Node, Step
from pmdsl.optimize.kernels.lanes import WIDTH, Single, larger, plus, read, write
from pmdsl.schedule.core.placing import change_over
from pmdsl.schedule.core.scoring import tardiness
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.core.tables import Index, Table


class Walk:
    unit: float  # of the tails, in one microsecond
    temperature: float
    kept_cost: float
    placed: int  # operations now in the plan; they lead `Graph.order`
    step: int
    work: int


class Label:
    """A way to put an order's steps back, up to one of them."""

    end: int
    place: int  # in `Graph.order`, as that stands without the order
    choice: Index
    origin: Index  # the label of the step before
    score: float


class Tails(NamedTuple):
    """The floats come in rows, with a lane for each order."""

    paths: Table[Single]  # a row for each node
    completions: Table[Single]
    dues: Table[Single]
    weights: Table[Single]
    labels: Table[Label]
    outcomes: Table[Single]  # a row for each label: the other orders' completions
    is_out: Table[bool]  # by order
    bans: Table[int]  # by operation and order: until which step it may not overtake that order
    kept: Table[Step]  # the plan that the walk stands on
    found: Table[Step]  # the best of a descent
    walk: Table[Walk]


def row(tails: Tails, number: int) -> int:
    return number * len(tails.dues)


def follow(shop: Shop, last: Node, node: Node) -> None:
    node.previous, last.next = last.number, node.number
    if not shop.machines[last.machine].plain:
        change_over(shop, last, node)


def count_heads(shop: Shop, graph: Graph, tails: Tails, first: int) -> None:
    nodes, walk, cost = graph.nodes, tails.walk[0], 0.0
    for place in range(max(first, 0), walk.placed):
        count_end(nodes, nodes[graph.order[place]])
    for order in range(len(shop.finals)):
        end = nodes[shop.finals[order]].end * (not tails.is_out[order])
        tails.completions[order] = end * walk.unit
        cost += tardiness(shop.operations[shop.finals[order]], end)
    graph.scores[NOW].cost = cost


def count_tails(graph: Graph, tails: Tails, last: int) -> None:
    paths, unit = tails.paths, tails.walk[0].unit
    for place in range(last, -1, -1):
        node = graph.nodes[graph.order[place]]
        lead, work = graph.nodes[node.next].lead * unit, node.work * unit
        for lane in range(0, len(tails.dues), WIDTH):
            by_machine = plus(read(paths, row(tails, node.next) + lane), lead)
            longest = larger(by_machine, read(paths, row(tails, node.after) + lane))
            write(paths, row(tails, node.number) + lane, plus(longest, work))


def relink(shop: Shop, graph: Graph, tails: Tails) -> None:
    """Makes the machines' sequences, and all that follows from them, agree with the order."""
    nodes = graph.nodes
    for marker in range(len(graph.order), len(graph.order) + len(shop.machines)):
        nodes[marker].previous = nodes[marker].next = marker
    for place in range(tails.walk[0].placed):
        node = nodes[graph.order[place]]
        choice = shop.choices[node.choice]
        marker = len(graph.order) + choice.machine
        node.place, node.machine, node.work = place, choice.machine, choice.duration
        node.lead = node.setup = 0
        follow(shop, nodes[nodes[marker].previous], node)
        node.next, nodes[marker].previous = marker, node.number
    count_heads(shop, graph, tails, 0)
    count_tails(graph, tails, tails.walk[0].placed - 1)


def store(graph: Graph, steps: Table[Step]) -> None:
    for place in range(len(steps)):
        steps[place].operation = graph.order[place]
        steps[place].choice = graph.nodes[graph.order[place]].choice


def fetch(graph: Graph, steps: Table[Step]) -> None:
    """The graph must be relinked after it."""
    for place in range(len(steps)):
        graph.order[place] = steps[place].operation
        graph.nodes[steps[place].operation].choice = steps[place].choice
