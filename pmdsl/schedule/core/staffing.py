"""Which units an activity takes: those that end it soonest, and the first declared on a tie.

A unit serves activities in the order in which they are placed.
"""

from pmdsl.schedule.core.clock import finish, finish_unbroken
from pmdsl.schedule.core.services import NONE, Services, Team
from pmdsl.schedule.core.shop import Hours, Stretch
from pmdsl.schedule.core.state import Lane, State
from pmdsl.schedule.core.tables import NEVER, Rows, not_inlined

# Which units may be taken.
ANY, ASKED, NOT_HELD = range(3)


def _free(services: Services, state: State, unit: int, among: int) -> int:
    post = state.posts[unit]
    if among == ASKED and not post.is_asked_for and unit < services.named_units:
        return NEVER
    return NEVER if among == NOT_HELD and post.holder != NONE else post.free


def gathered(services: Services, state: State, team: Team, ready: int, among: int) -> int:
    """When a unit of each of the team's pools is free. NEVER if one has none to offer."""
    for index in range(team.pools, team.pools_end):
        soonest = NEVER
        for unit in range(services.pools[index].units, services.pools[index].units_end):
            soonest = min(soonest, _free(services, state, unit, among))
            if soonest <= ready:
                break
        ready = max(ready, soonest)
    return ready


def named_in(services: Services, team: Team) -> int:
    """The number of its units that are no berths."""
    count = 0
    for index in range(team.pools, team.pools_end):
        count += services.pools[index].units < services.named_units
    return count


def span(
    services: Services, lane: Lane, hours: int, ready: int, length: int, is_unbroken: bool
) -> tuple[int, int]:
    """The start and the end of an activity that takes some time."""
    if lane.hours == hours and lane.opens <= ready and ready + length <= lane.closes:
        return ready, ready + length
    lane.hours = hours
    return _by_the_clock(
        services.stretches, services.hours[hours], lane, ready, length, is_unbroken
    )


@not_inlined
def _by_the_clock(
    stretches: Rows[Stretch], hours: Hours, lane: Lane, ready: int, length: int, is_unbroken: bool
) -> tuple[int, int]:
    if is_unbroken:
        end, lane.closes = finish_unbroken(stretches, hours, ready, length)
    else:
        end, lane.closes = finish(stretches, hours, ready, length)
    start = lane.opens = end - length
    if start > ready and not is_unbroken:
        start, lane.opens = finish(stretches, hours, ready, 1)[0] - 1, end
    return start, end


def best_team(
    services: Services,
    state: State,
    lane: Lane,
    teams: tuple[int, int],
    ready: int,
    length: int,
    is_unbroken: bool,
    among: int,
    size: int,
) -> tuple[int, int, int]:
    """Of a range of teams, with its start and end. NONE and NEVER if none can be had.

    Among the units that are asked for, a team must take just `size`.
    """
    best, best_start, best_end = NONE, NEVER, NEVER
    for index in range(teams[0], teams[1]):
        team = services.teams[index]
        if (is_unbroken and team.longest < length) or (
            among == ASKED and named_in(services, team) != size
        ):
            continue
        free = gathered(services, state, team, ready, among)
        if free + length < best_end:
            start, end = span(services, lane, team.hours, free, length, is_unbroken)
            if end < best_end:
                best, best_start, best_end = index, start, end
    return best, best_start, best_end


def pick_units(services: Services, state: State, team: Team, start: int, among: int) -> None:
    """Adds them to those taken. If one is still held, the part awaits its holder."""
    part = state.part[0]
    for index in range(team.pools, team.pools_end):
        chosen = NONE
        for unit in range(services.pools[index].units, services.pools[index].units_end):
            if _free(services, state, unit, among) <= start:
                chosen = unit
                if state.posts[unit].holder == NONE:
                    break
        state.taken[part.units] = chosen
        part.units += 1
        if state.posts[chosen].holder != NONE:
            part.awaited = state.posts[chosen].holder


def pick_held(services: Services, state: State, team: Team, holder: int) -> None:
    part = state.part[0]
    for index in range(team.pools, team.pools_end):
        for unit in range(services.pools[index].units, services.pools[index].units_end):
            if state.posts[unit].holder == holder:
                state.taken[part.units] = unit
                part.units += 1
                break


def leaves_idle(state: State, first: int) -> bool:
    """Whether booking the units taken, from the `first` on, could waste time for others."""
    part = state.part[0]
    if part.start <= part.now or part.units == first:
        return False
    is_joint = part.is_patient or part.units > first + 1
    return is_joint or state.posts[state.taken[first]].free < part.start


def occupy(state: State, first: int, end: int, until: int, holder: int) -> None:
    """For a range of the units that were taken."""
    for index in range(first, end):
        post = state.posts[state.taken[index]]
        post.free, post.holder = until, holder
