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
    due: int  # NEVER, unless it closes an order that has a due date
    weight: float
    firm: float  # a weight that dwarfs the objective, if that date is firm
    urgency: float  # the weight of its end, between plans that tie on all else
    choices: Index
    choices_end: Index
    predecessors: Index  # in `Shop.links`
    successors: Index  # where the predecessors end
    successors_end: Index
    order: Index
    safe_choice: Index  # with which no frozen list can deadlock
    follows: Index  # in a frozen list: the operation before it, or itself if it is the first
    is_frozen: bool = False
    closes_order: bool = False  # the last of its rows, which need not be the last to end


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
    step: Index = 0  # the same for one step of one product
    own_setup: int = 0  # is part of `from_start` and `from_last` already
    pm_done: int = 0  # how much less than usual the PM in hand still takes
    then: Index = 0  # a bit for each task that is frozen to come next
    is_frozen: bool = False
    sets_up_ahead: bool = False
    is_in_hand: bool = False  # its setup has begun
    is_running: bool = False
    is_unbroken: bool = False


@dataclass(slots=True)
class Machine:
    beginning: Index  # the choice that stands for its state when the plan starts; then a PM alone
    meter: int  # when the plan starts
    interval: int  # NEVER without PM
    pm_time: int
    weight: float
    has_downtime: bool
    has_pm: bool
    plain: bool  # no setups and no PM
    has_unbroken: bool
    has_frozen: bool
    last_frozen: Index  # an operation


@dataclass(slots=True)
class Hours:
    """A calendar."""

    open_per_week: int  # 0 when always open
    shifts: Index  # in a table of stretches
    exceptions: Index  # where the shifts end
    exceptions_end: Index


@dataclass(slots=True)
class Stretch:
    """A shift, or an exception to the shifts. Each list of them begins with an empty one."""

    start: int
    end: int
    open_before: int
    lost: int  # open time that the exceptions take, up to and including this one
    next_start: int  # of the next exception
    is_open: bool = False  # of an exception


class Shop(NamedTuple):
    operations: Rows[Operation]
    links: Rows[Index]  # operations
    finals: Rows[Index]  # the operations that close an order
    choices: Rows[Choice]
    machines: Rows[Machine]
    setups: Rows[int]
    hours: Rows[Hours]  # by machine
    stretches: Rows[Stretch]
