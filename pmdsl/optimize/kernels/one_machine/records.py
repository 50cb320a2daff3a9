"""A sequence on one machine. Times are the plant's own whole microseconds.

The first place holds a marker for how the machine is set up now. The last holds a marker that takes
no time: when it alone is due, at time 0, the tardiness is the makespan.
"""

from typing import NamedTuple

from pmdsl.schedule.core.tables import Index, Table

# Of each job, so many cheapest successors are kept.
FOLLOWERS = 12


class Job:
    duration: int
    release: int
    due: int
    weight: float
    within: int  # the setup after a job of its own kind
    kind: Index
    row: Index  # one job's `row` plus the next one's `column` is a place in `Line.setups`
    column: Index
    place: Index


class Place:
    """The sums and counts run from the first place up to and including this one."""

    end: int
    cost: float
    late_weight: float
    job: Index
    batch: Index  # its number in `Line.batches`
    stint: Index  # its number in `Line.stints`


class Line(NamedTuple):
    jobs: Table[Job]
    places: Table[Place]
    setups: Table[int]
    followers: Table[Index]
    batches: Table[Index]  # where each run of jobs with no setup between them begins
    stints: Table[Index]  # where each run of jobs with no wait between them begins
    spare: Table[Index]
    best: Table[Index]
    setups_ahead: bool


class Front(NamedTuple):
    """How far a new sequence has been timed."""

    job: Index
    free: int
    cost: float


class Exchange:
    """Two blocks of places change over. Those between them, if any, stay between them."""

    early: Index
    early_end: Index
    late: Index
    late_end: Index


class Heat:
    temperature: float
    loss_rate: float  # the share of moves to be taken at a loss, which the temperature follows
    agility: float  # the share by which each such loss lowers the temperature
    drift: float  # the share of moves that are tried although they promise no change
    best_cost: float
