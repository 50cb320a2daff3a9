"""The kernels' data. Times are the plant's own whole microseconds.

A plan is a graph. Its nodes are the operations, then a marker for each machine, which closes that
machine's ring, then a marker for each order, which ends at the order's release.
"""

from typing import NamedTuple

from pmdsl.optimize.kernels.jit import Bits
from pmdsl.schedule.core.tables import Index, Table

MAKESPAN, DOWNTIME, TARDINESS, SETUP = range(4)
NEVER = 2**62


class Choice:
    """An operation on one of its machines. Each machine's marker has one too."""

    machine: Index
    column: Index
    row: Index  # `row + column` is a place in `Shop.setups`
    kind: Index
    duration: int
    within: int
    from_start: int
    from_last: int
    into_pm: int


class Machine:
    interval: int
    pm_time: int  # negative without PM
    weight: float
    open_per_week: int  # 0 when always open
    shifts: Index
    shifts_end: Index
    closures: Index
    closures_end: Index
    plain: bool  # no setups and no PM


class Stretch:
    """A shift or a closure. Each machine's lists begin with an empty one."""

    start: int
    end: int
    open_before: int
    lost: int  # open time that the closures take, up to and including this one


class Order:
    last: Index
    due: int
    weight: float


class Shop(NamedTuple):
    choices: Table[Choice]
    first_choice: Table[Index]  # by operation, with one more at the end
    machines: Table[Machine]
    orders: Table[Order]
    setups: Table[int]
    stretches: Table[Stretch]
    objective: int
    setups_ahead: bool
    has_calendars: bool


class Node:
    """end = max(previous.end + lead, before.end) + work"""

    end: int
    rest: int  # the longest path from the start of its work to the end of the plan
    lead: int  # a PM, and a setup that need not wait for the batch
    work: int  # processing, and a setup that must wait
    previous: Index  # on the machine
    next: Index
    before: Index  # in the route
    after: Index
    place: Index  # in `Graph.order`
    choice: Index
    machine: Index
    number: Index
    setup: int
    meter: int  # at its end
    pm: bool  # directly before it


class Visit:
    """An operation as a move would leave it."""

    operation: Index
    choice: Index
    lead: int
    work: int
    setup: int
    meter: int
    pm: bool


class Edit:
    """Visits `first` to `end` replace all that stands between two nodes of a machine."""

    machine: Index
    previous: Index
    following: Index
    first: Index
    end: Index


class Totals:
    setup: int
    pms: int
    weighted_load: float


class State:
    random: Bits
    edits: int
    journaled: int
    sorted_from: int
    sorted_to: int
    changed_from: int
    changed_to: int
    path_length: int


class Graph(NamedTuple):
    nodes: Table[Node]
    order: Table[Index]  # the operations, each after all that it waits for
    path: Table[Index]  # a critical path, from its end backwards
    edits: Table[Edit]  # the move at hand
    visits: Table[Visit]
    journal: Table[Node]  # what it takes to undo the move
    old_order: Table[Index]
    old_ends: Table[int]
    stack: Table[Index]
    totals: Table[Totals]  # now, and before the move
    state: Table[State]


class Step:
    """A plan is stored as its steps, in an order in which they can run."""

    operation: Index
    choice: Index
    pm: bool


class Score:
    """Compared in this order."""

    cost: float
    makespan: int
    pms: int
