"""Jobs are the operations, and then a marker for each machine, which closes its ring.

A marker also stands for the stop after the machine's last operation.
"""

from typing import NamedTuple

from pmdsl.optimize.kernels.chance import Dice
from pmdsl.optimize.kernels.graph.records import Former, Node, Outlook
from pmdsl.schedule.core.scoring import Score
from pmdsl.schedule.core.state import INTO_PM, SETUP, TASK, State
from pmdsl.schedule.core.tables import Index, Table

# How far a job has come in a run.
UNOPENED, UNDER_WAY, SHORT_OF_BATCH, DONE = range(4)


class Turns:
    """A plan is stored as one of these for each operation, in each machine's order.

    The times say when its parts ask for their units.
    """

    operation: Index
    choice: Index
    tasks: int  # that it stops for although they may not be due
    into_pm: int
    task: int
    setup: int
    work: int


class Job:
    """An operation in the plan at hand."""

    previous: Index  # on the machine; itself where several run at once, in no fixed order
    next: Index
    end: int
    # Its longest wait for a unit: the part that had the unit, the part that waited, and since when.
    rival: int
    rival_phase: int
    waiting_phase: int
    waiting_since: int
    is_past: bool  # it begins before the window
    is_active: bool  # it is run again after each move
    is_movable: bool


class Run:
    """A job while the plan is run."""

    status: int
    waits: int  # for so many predecessors
    arrives: int
    stopped: int  # the time of its tasks
    forced: int  # those of them that it need not ask for, since they fall due
    blocks: int  # the first of the jobs that wait for what it holds
    blocked_with: int  # the next that waits for the same holder
    into_pm: int  # the starts of its parts; NONE for one that it lacks
    task: int
    setup: int
    work: int
    waited: int  # and as in `Job`:
    rival: int
    rival_phase: int
    waiting_phase: int
    waiting_since: int


class Claim:
    """A part that waits for its turn."""

    moment: int
    turn: int
    job: int


class Logged:
    """A part that was placed. Its units have a row of `MOST_TAKEN` in `Replay.logged_units`."""

    job: int
    machine: int
    phase: int
    task: int
    start: int
    end: int
    units: int


class Aim:
    """An order costs its weight for each moment that it ends after `due`."""

    due: int
    weight: float
    settled: int  # the end of its operations that are not run again
    completion: int


class Course:
    objective: int
    is_eager: bool  # a part asks for units once it is ready, and its turn only breaks ties
    is_logging: bool
    is_whole: bool
    is_opening: bool  # only the past is run
    actives: int
    movables: int
    aimed: int
    claims: int
    saved_claims: int
    runnable: int
    finished: int
    journaled: int
    logged: int
    voided: int
    path_length: int
    credit: int  # for how much of an earlier end an outlook pays
    change_price: float
    thrift: float  # a price on setups and stops, which steers where the cost does not
    haste: float  # likewise, on every operation's end
    cost: float  # what it steers by
    best_cost: float


class Replay(NamedTuple):
    turns: Table[Turns]  # by job
    jobs: Table[Job]
    runs: Table[Run]
    state: State
    claims: Table[Claim]  # a heap
    # As they are where the window opens:
    saved_runs: Table[Run]
    saved_state: State
    saved_claims: Table[Claim]
    runnable: Table[Index]
    finished: Table[Index]  # in order
    users: Table[int]  # by unit: the last job to have it, times four, plus the phase
    actives: Table[Index]
    movables: Table[Index]
    aimed: Table[Index]  # the orders that have active operations
    aims: Table[Aim]
    outlooks: Table[Outlook]  # for an active job: what the jobs after the window make of its end
    path: Table[Index]
    journal: Table[Job]  # what it takes to undo a move
    turn_journal: Table[Turns]
    best_jobs: Table[Job]
    best_turns: Table[Turns]
    formers: Table[Former]
    slots: Table[Node]  # for scoring
    lasts: Table[Index]
    scores: Table[Score]  # of the plan at hand, and of the best
    log: Table[Logged]
    logged_units: Table[int]
    course: Table[Course]
    dice: Table[Dice]


def turn_of(turns: Turns, phase: int) -> int:
    if phase <= TASK:
        return turns.into_pm if phase == INTO_PM else turns.task
    return turns.setup if phase == SETUP else turns.work


def hasten(turns: Turns, phase: int, moment: int) -> None:
    """This part, and those before it, ask for their units by then."""
    turns.into_pm = min(turns.into_pm, moment)
    turns.task = min(turns.task, moment) if phase >= TASK else turns.task
    turns.setup = min(turns.setup, moment) if phase >= SETUP else turns.setup
    turns.work = min(turns.work, moment) if phase > SETUP else turns.work


def put_off(turns: Turns, phase: int, moment: int) -> None:
    """This part, and those after it, do not ask before then."""
    turns.work = max(turns.work, moment)
    turns.setup = max(turns.setup, moment) if phase <= SETUP else turns.setup
    turns.task = max(turns.task, moment) if phase <= TASK else turns.task
    turns.into_pm = max(turns.into_pm, moment) if phase == INTO_PM else turns.into_pm
