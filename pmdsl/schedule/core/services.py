"""What machines draw on, as flat tables: maintenance tasks, people and tools.

A set of one machine's tasks is a number with a bit for each.
"""

from dataclasses import dataclass
from typing import Final, NamedTuple

from pmdsl.schedule.core.shop import Hours, Stretch
from pmdsl.schedule.core.tables import Rows

NONE: Final = -1


@dataclass(slots=True)
class Task:
    interval: int  # NEVER for a dated one
    used: int
    duration: int
    earliest: int
    due: int  # NEVER for one by a meter
    resets: int  # itself, and the tasks that it covers
    teams: int
    teams_end: int
    by_hours: bool
    by_pieces: bool


@dataclass(slots=True)
class Station:
    """A machine's services."""

    tasks: int
    tasks_end: int
    dated: int  # a set of tasks
    setters: int  # teams for the setup into a PM
    setters_end: int
    berths: int  # of a machine that holds so many: the pool that stands for them, else NONE
    is_holding: bool  # several batches at once
    listed: int  # in `Services.listed`: the tasks that its frozen list begins with
    hand_team: int  # of the task that is in hand, or is being set up for; else NONE
    is_hand_setup: bool


@dataclass(slots=True)
class Demand:
    """What a choice asks for."""

    pieces: int
    listed: int  # in `Services.listed`: the tasks that are frozen to follow it
    kits: int
    kits_end: int
    hand_kit: int  # for work in hand: the very units that it holds; else NONE


@dataclass(slots=True)
class Kit:
    """One way to meet a step's own needs, with the teams that may then join it."""

    held: int  # a team
    setters: int
    workers: int  # where the setters end
    workers_end: int


@dataclass(slots=True)
class Team:
    pools: int  # it takes one unit of each
    pools_end: int
    hours: int  # those that the machine, the kit and these have in common
    longest: int  # weekly open stretch


@dataclass(slots=True)
class Pool:
    """Units that are alike. All resources' units are numbered through, and then the berths."""

    units: int
    units_end: int


class Services(NamedTuple):
    stations: Rows[Station]  # by machine
    tasks: Rows[Task]
    listed: Rows[int]  # runs of tasks in order, each ended by NONE
    demands: Rows[Demand]  # by choice
    kits: Rows[Kit]
    teams: Rows[Team]
    pools: Rows[Pool]
    hours: Rows[Hours]
    stretches: Rows[Stretch]
    named_units: int  # those that are no berths
    units: int
    has_joint_needs: bool  # some activity takes more than one unit
