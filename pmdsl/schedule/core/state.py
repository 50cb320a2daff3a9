"""The shop part of the way through a plan."""

from dataclasses import dataclass
from typing import NamedTuple

from pmdsl.base.limits import NEEDS
from pmdsl.schedule.core.services import NONE, Services
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.core.tables import NEVER, Index, Table

# The parts of a visit, in the order in which they run.
INTO_PM, TASK, SETUP, WORK, OVER = range(5)


@dataclass(slots=True)
class Lane:
    """A machine, as its last task or operation left it."""

    choice: Index = 0
    is_in_hand: bool = False  # it has not yet gone on with what it was doing at the start
    free: int = 0
    pending: int = 0  # the dated tasks that are still to do
    deadline: int = 0  # their earliest due date, or sooner
    # Its last activity's calendar, and a stretch in which that is open.
    hours: int = NONE
    opens: int = 0
    closes: int = 0


@dataclass(slots=True)
class Visit:
    """An operation with the stop and the setup before it, or a stop alone."""

    choice: Index = 0
    machine: Index = 0
    phase: int = OVER
    ready: int = 0  # when its last part ended; once it is over, its end
    tasks: int = 0  # of its stop
    to_do: int = 0
    task: int = 0  # the next of those
    listed: int = 0  # in `Services.listed`: the order of those that are frozen
    into_pm: int = 0
    setup: int = 0
    kit: int = NONE  # once it holds one


@dataclass(slots=True)
class Post:
    """A unit."""

    free: int = 0  # while it is held: the soonest that this could be
    holder: int = NONE  # a visit that has its setup behind it and its work ahead
    is_asked_for: bool = False


@dataclass(slots=True)
class Part:
    """The activity that was placed last. Its units are at the front of `State.taken`."""

    start: int = 0
    end: int = 0
    length: int = 0
    units: int = 0
    awaited: int = NONE  # the visit that holds what it needs, if it could not be placed
    # Set by the caller:
    asked: int = 0  # the number of units that it asks for
    now: int = NEVER  # a part that would keep a unit idle after this is deferred
    is_patient: bool = False  # and so is any that starts after it


class State(NamedTuple):
    lanes: Table[Lane]  # by machine
    meters: Table[int]  # by task
    posts: Table[Post]  # by unit
    visits: Table[Visit]  # by operation, and then one for each machine's stops alone
    part: Table[Part]  # one
    taken: Table[int]


MOST_TAKEN = 2 * NEEDS + 1  # for a step, for its machine, and a berth


def new_state(shop: Shop, services: Services) -> State:
    """For plain Python."""
    state = State(
        lanes=[Lane() for _ in range(len(shop.machines))],
        meters=[0] * len(services.tasks),
        posts=[Post() for _ in range(services.units)],
        visits=[Visit() for _ in range(len(shop.operations) + len(shop.machines))],
        part=[Part()],
        taken=[0] * MOST_TAKEN,
    )
    reset(shop, services, state)
    return state


def reset(shop: Shop, services: Services, state: State) -> None:
    """To the plan's start."""
    for machine in range(len(state.lanes)):
        lane, station = state.lanes[machine], services.stations[machine]
        lane.choice, lane.is_in_hand = shop.machines[machine].beginning, station.hand_team != NONE
        lane.free, lane.pending, lane.deadline, lane.hours = 0, station.dated, 0, NONE
    for task in range(len(state.meters)):
        state.meters[task] = services.tasks[task].used
    for unit in range(len(state.posts)):
        state.posts[unit].free, state.posts[unit].holder = 0, NONE
