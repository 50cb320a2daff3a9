"""One sequence of orders for all machines. Times are the plant's own whole microseconds.

After the orders come two markers, which take no time. The opening one stands for how the machines
are set up now. They hold the first and the last place of the sequence.
"""

from typing import NamedTuple

from pmdsl.schedule.core.tables import Index, Table


class Task:
    """An order on one machine."""

    head: int  # when it ends
    tail: int  # the longest path from its end, by way of the next order, to the plan's end
    duration: int
    within: int  # the setup after a task of its own kind
    kind: Index
    row: Index  # one task's `row` plus the next one's `column` is a place in `Flow.setups`
    column: Index


class Order:
    release: int
    held: int  # the makespan that the releases of the orders behind it force


class Walk:
    """Where the search stands, so that a call can end after any insertion."""

    length: Index  # of the sequence, with its markers
    good_heads: Index  # heads are up to date before this place
    good_tails: Index  # and tails from this one on
    makespan: int
    waiting: Index  # orders that are out of the sequence
    turn: Index  # in `Flow.turns`
    settled: Index  # orders moved in a row, to no gain
    kept_makespan: int
    best_makespan: int
    temperature: float


class Flow(NamedTuple):
    tasks: Table[Task]  # order by order, along the route
    orders: Table[Order]
    setups: Table[int]
    sequence: Table[Index]
    waiting: Table[Index]
    turns: Table[Index]  # the orders, as the descent takes them
    kept: Table[Index]  # the sequence that the search goes back to
    best: Table[Index]
    stages: int
    setups_ahead: bool
