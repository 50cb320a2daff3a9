"""A plant as flat tables. Times are whole microseconds from the plan's start.

A record that owns several rows of another table holds their range, as `x` and `x_end`.
"""

from dataclasses import dataclass
from typing import NamedTuple

from pmdsl.schedule.core.tables import Index, Rows

# What a choice leaves its machine set up for.
PRODUCT, AS_GIVEN, NOTHING = range(3)


@dataclass(slots=True)
class Operation:
    release: int
    due: int  # NEVER, unless it completes an order that has a due date
    weight: float
    urgency: float  # the weight of its end, between plans that tie on all else
    choices: Index
    choices_end: Index
    predecessors: Index  # in `Shop.links`
    successors: Index  # where the predecessors end
    successors_end: Index
    order: Index


@dataclass(slots=True)
class Choice:
    """One way to run an operation. A machine's beginning has one too, and so has a PM alone."""

    machine: Index
    leaves: Index
    kind: Index  # choices of one kind have the same setups
    row: Index  # `row + column` is a place in `Shop.setups`
    column: Index
    duration: int
    within: int  # the setup after its own kind
    from_start: int
    from_last: int
    into_pm: int


@dataclass(slots=True)
class Machine:
    beginning: Index  # the choice that stands for its state when the plan starts; then a PM alone
    meter: int  # when the plan starts
    interval: int  # NEVER without PM
    pm_time: int
    weight: float
    open_per_week: int  # 0 when always open
    shifts: Index  # in `Shop.stretches`
    closures: Index  # where the shifts end
    closures_end: Index
    has_pm: bool
    plain: bool  # no setups and no PM


@dataclass(slots=True)
class Stretch:
    """A shift or a closure. Each list of them begins with an empty one."""

    start: int
    end: int
    open_before: int
    lost: int  # open time that the closures take, up to and including this one
    next_start: int  # of the next closure


class Shop(NamedTuple):
    operations: Rows[Operation]
    links: Rows[Index]  # operations
    finals: Rows[Index]  # the operations that complete an order
    choices: Rows[Choice]
    machines: Rows[Machine]
    setups: Rows[int]
    stretches: Rows[Stretch]
    setups_ahead: bool
