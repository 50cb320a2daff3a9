"""The graph's nodes are the operations, then a marker for each machine, then one for each order.

A machine's marker closes its ring, and stands for its state at the start. An order's marker serves
the fast path alone, and ends at the order's release.
"""

from typing import NamedTuple

from pmdsl.optimize.kernels.chance import Dice
from pmdsl.optimize.kernels.jit import Bits, extension
from pmdsl.schedule.core.placing import Slot
from pmdsl.schedule.core.scoring import Score
from pmdsl.schedule.core.tables import Index, Table


@extension
class Node(Slot):
    movable: bool  # an operation in the window
    is_joint: bool  # it has several before or after it, and those two are the critical ones
    number: Index
    place: Index  # in `Graph.order`
    previous: Index  # on the machine
    next: Index
    before: Index  # in the route, for the fast path
    after: Index
    rest: int  # the longest path from the start of its work to the end of the plan, likewise


class Joint:
    """An operation's ranges in `Graph.neighbours`."""

    befores: Index
    afters: Index
    afters_end: Index


class Goal:
    """An operation costs its weight for each moment that it ends after `due`."""

    due: int
    weight: float


class Outlook:
    """How late an operation may end before an order is later than it is now, and at what price.

    One that holds up late orders has their weights, and earns for ending sooner too.
    """

    due: int
    weight: float
    route_due: int  # likewise, but leaving out what follows it on the machine
    route_weight: float
    arrival_by: int  # what `due` asks of its batch
    free_by: int  # and of its machine


# In place of a predecessor, for an operation that had none.
FIRST = -1


class Former:
    """Where an earlier plan had an operation."""

    is_known: bool
    machine: int
    choice: int  # NONE if that machine cannot do it now
    previous: int  # among the operations that both plans have


class Edit:
    """Visits `first` to `end` replace all that stands between two nodes of a machine."""

    machine: Index
    previous: Index
    following: Index
    first: Index
    given: Index  # where the visits ended before they were settled
    settled: Index
    end: Index
    one_ahead: bool  # see `settle_one`
    is_settled: bool


class OldEnd:
    number: Index
    end: int
    closes: int


class State:
    objective: int
    has_fast_path: bool  # see `heads_tails`
    window: int  # the places in the order that the search may change
    window_end: int
    edits: int
    journaled: int
    old_ends: int
    sorted_from: int
    sorted_to: int
    changed_from: int
    changed_to: int
    path_length: int
    targets: int
    credit: int  # for how much of an earlier end an outlook pays
    change_price: float  # see `changes`


class Step:
    """A plan is stored as its steps, in an order in which they can run."""

    operation: Index
    choice: Index
    pm: bool


class Graph(NamedTuple):
    nodes: Table[Node]
    order: Table[Index]  # the operations, each after all that it waits for
    goals: Table[Goal]  # by operation
    outlooks: Table[Outlook]
    targets: Table[Index]  # the window's operations that have a goal
    anchors: Table[Index]  # by machine: its last node before the window
    lasts: Table[Index]  # by machine, for scoring
    path: Table[Index]  # a critical path, from its end backwards
    edits: Table[Edit]  # the move at hand
    visits: Table[Node]  # operations as that move would leave them
    journal: Table[Node]  # what it takes to undo the move
    old_order: Table[Index]
    old_ends: Table[OldEnd]
    stale: Table[Bits]  # a bit for each place whose end must be counted again
    stack: Table[Index]
    state: Table[State]
    dice: Table[Dice]
    scores: Table[Score]  # of the graph, of `best`, and of the move at hand
    best: Table[Step]
    formers: Table[Former]  # by operation
    joints: Table[Joint]  # likewise; empty where every route is a chain
    neighbours: Table[Index]


NOW, BEST, TRIAL = range(3)


def is_windowed(graph: Graph) -> bool:
    return graph.state[0].window_end - graph.state[0].window < len(graph.order)


def last_on(graph: Graph, machine: int) -> Node:
    return graph.nodes[graph.nodes[len(graph.order) + machine].previous]
