"""What machines draw on, as flat tables: maintenance tasks, people and tools.

A set of one machine's tasks is a number with a bit for each.
"""

from dataclasses import dataclass
from typing import Final, NamedTuple

from pmdsl.schedule.core.shop import Hours, Stretch
from pmdsl.schedule.core.tables import Index, Rows

NONE: Final = -1


@dataclass(slots=True)
class Task:
    interval: int  # NEVER for a dated one
    used: int
    duration: int
    earliest: int
    due: int  # NEVER for one by a meter
    resets: int  # itself, and the tasks that it covers
    teams: Index
    teams_end: Index
    by_hours: bool
    by_pieces: bool


@dataclass(slots=True)
class Station:
    """A machine's services."""

    tasks: Index
    tasks_end: Index
    dated: int  # a set of tasks
    setters: Index  # teams for the setup into a PM
    setters_end: Index
    berths: int  # of a machine that holds so many: the pool that stands for them, else NONE
    is_holding: bool  # several batches at once
    hand_task: int  # the task that is in hand, or is being set up for; else NONE
    hand_team: Index
    is_hand_setup: bool


@dataclass(slots=True)
class Demand:
    """What a choice asks for."""

    pieces: int
    kits: Index
    kits_end: Index
    hand_kit: int  # for work in hand: the very units that it holds; else NONE


@dataclass(slots=True)
class Kit:
    """One way to meet a step's own needs, with the teams that may then join it."""

    held: Index  # a team
    setters: Index
    workers: Index  # where the setters end
    workers_end: Index


@dataclass(slots=True)
class Team:
    pools: Index  # it takes one unit of each
    pools_end: Index
    hours: Index  # those that the machine, the kit and these have in common
    longest: int  # weekly open stretch


@dataclass(slots=True)
class Pool:
    """Units that are alike. All resources' units are numbered through, and then the berths."""

    units: Index
    units_end: Index


class Services(NamedTuple):
    stations: Rows[Station]  # by machine
    tasks: Rows[Task]
    demands: Rows[Demand]  # by choice
    kits: Rows[Kit]
    teams: Rows[Team]
    pools: Rows[Pool]
    hours: Rows[Hours]
    stretches: Rows[Stretch]
    named_units: int  # those that are no berths
    units: int
    has_joint_needs: bool  # some activity takes more than one unit
