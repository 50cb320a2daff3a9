"""The placing rule: when each part of a visit runs, given all that has been placed.

Timing, dispatching and the general search differ only in which part they place next.
"""

from pmdsl.schedule.core.placing import is_set_up_ahead, setup_between
from pmdsl.schedule.core.services import NONE, Kit, Services
from pmdsl.schedule.core.shop import AS_GIVEN, NOTHING, Shop
from pmdsl.schedule.core.staffing import (
    ANY,
    ASKED,
    NOT_HELD,
    best_team,
    gathered,
    leaves_idle,
    named_in,
    occupy,
    pick_held,
    pick_units,
)
from pmdsl.schedule.core.state import INTO_PM, OVER, SETUP, TASK, WORK, State, Visit
from pmdsl.schedule.core.stops import (
    add_wear,
    next_task,
    overdue_tasks,
    reset_meters,
    with_due_tasks,
)
from pmdsl.schedule.core.tables import NEVER

# What became of a part.
PLACED, BLOCKED, DEFERRED, VOIDED = range(4)


def open_visit(
    shop: Shop, services: Services, state: State, visit: Visit, choice: int, wanted: int
) -> None:
    """Makes it its machine's next. Tasks that fall due are added to those wanted."""
    own = shop.choices[choice]
    lane, station = state.lanes[own.machine], services.stations[own.machine]
    before = shop.choices[lane.choice]
    tasks = (wanted | before.then) & (lane.pending | ~station.dated)
    if station.tasks < station.tasks_end and not (own.leaves == NOTHING or own.is_running):
        pieces = services.demands[choice].pieces
        tasks = with_due_tasks(services, state, station, tasks, own.duration, pieces)
    visit.choice, visit.machine, visit.kit = choice, own.machine, NONE
    visit.tasks = visit.into_pm = visit.listed = 0
    if before.then:
        is_first = before.leaves == AS_GIVEN
        visit.listed = station.listed if is_first else services.demands[lane.choice].listed
    _stop_for(shop, services, state, visit, tasks)


def _stop_for(shop: Shop, services: Services, state: State, visit: Visit, tasks: int) -> None:
    """Goes on from where the machine's last task or operation left it."""
    lane, station = state.lanes[visit.machine], services.stations[visit.machine]
    before, choice = shop.choices[lane.choice], shop.choices[visit.choice]
    visit.ready, visit.to_do = lane.free * (not choice.is_running), tasks
    if tasks:
        visit.task, visit.phase = next_task(services, station, lane, tasks, visit.listed), TASK
        if not visit.tasks and before.into_pm:
            visit.into_pm, visit.phase = before.into_pm, INTO_PM
        visit.tasks |= tasks
    elif choice.leaves == NOTHING:
        visit.setup, visit.phase = 0, OVER
    else:
        visit.setup = setup_between(shop, before, choice)
        visit.setup *= not choice.is_running
        visit.phase = SETUP if visit.setup or (choice.is_in_hand and not visit.tasks) else WORK


def is_in_hand(shop: Shop, services: Services, state: State, visit: Visit) -> bool:
    """Whether its next part was under way at the start. Those must be placed before all others."""
    choice, lane = shop.choices[visit.choice], state.lanes[visit.machine]
    if visit.phase <= TASK:
        is_setup = services.stations[visit.machine].is_hand_setup
        return lane.is_in_hand and is_setup == (visit.phase == INTO_PM)
    return choice.is_running or (choice.is_in_hand and not visit.tasks and visit.kit == NONE)


def needs_batch(shop: Shop, visit: Visit) -> bool:
    if visit.phase == SETUP:
        return not is_set_up_ahead(shop.choices[visit.choice], visit.tasks != 0)
    return visit.phase == WORK


def ready_at(shop: Shop, services: Services, visit: Visit, arrives: int) -> int:
    """When its next part could start, if it had its units."""
    if visit.phase == TASK:
        task = services.tasks[services.stations[visit.machine].tasks + visit.task]
        return max(visit.ready, task.earliest)
    return max(visit.ready, arrives) if needs_batch(shop, visit) else visit.ready


def takes_units(services: Services, visit: Visit) -> bool:
    """If not, its next part need not wait for its turn."""
    station = services.stations[visit.machine]
    if visit.phase <= TASK:
        is_task = visit.phase == TASK
        first = services.tasks[station.tasks + visit.task].teams if is_task else station.setters
        return services.teams[first].pools < services.teams[first].pools_end
    kit = services.kits[services.demands[visit.choice].kits]
    held = services.teams[kit.held]
    team = services.teams[kit.setters if visit.phase == SETUP else kit.workers]
    return held.pools < held.pools_end or team.pools < team.pools_end


def perform(shop: Shop, services: Services, state: State, number: int, arrives: int) -> int:
    """Places a visit's next part, as early as it can be, and leaves it in `state.part`.

    It is BLOCKED while another visit holds what it would take, and DEFERRED to its start if others
    could use its units until then. Work is VOIDED, with its setup, if it would pass a task's date;
    the visit then goes back to stop for that task.
    """
    visit, part = state.visits[number], state.part[0]
    ready = ready_at(shop, services, visit, arrives)
    part.start, part.end, part.units, part.awaited = ready, ready, 0, NONE
    if visit.phase <= TASK:
        return _perform_stop(shop, services, state, visit)
    return _perform_step(shop, services, state, number, arrives)


def _perform_stop(shop: Shop, services: Services, state: State, visit: Visit) -> int:
    lane, station = state.lanes[visit.machine], services.stations[visit.machine]
    part, task = state.part[0], services.tasks[station.tasks + visit.task]
    first, end, part.length = station.setters, station.setters_end, visit.into_pm
    if visit.phase == TASK:
        first, end = task.teams, task.teams_end
        part.length = task.duration - shop.choices[lane.choice].pm_done
    if is_in_hand(shop, services, state, visit):
        first, end = station.hand_team, station.hand_team + 1
    among = ASKED if part.asked else ANY
    while part.length:
        team, start, done = best_team(
            services, state, lane, (first, end), part.start, part.length, False, among, part.asked
        )
        if team != NONE:
            part.start, part.end = start, done
            pick_units(services, state, services.teams[team], start, among)
            break
        among = ANY
    if part.awaited != NONE:
        return BLOCKED
    if leaves_idle(state, 0):
        return DEFERRED
    occupy(state, 0, part.units, part.end, NONE)
    if visit.phase == INTO_PM:
        visit.ready, visit.phase = part.end, TASK
        return PLACED
    reset_meters(services, state, station, visit.task)
    lane.choice, lane.free = shop.machines[visit.machine].beginning + 1, part.end
    lane.pending, lane.is_in_hand = lane.pending & ~(1 << visit.task), False
    _stop_for(shop, services, state, visit, visit.to_do & ~(1 << visit.task))
    return PLACED


def _perform_step(shop: Shop, services: Services, state: State, number: int, arrives: int) -> int:
    visit, part = state.visits[number], state.part[0]
    choice, is_setup = shop.choices[visit.choice], visit.phase == SETUP
    part.length = visit.setup if is_setup else choice.duration
    kit, held = _staff(shop, services, state, number)
    if part.awaited != NONE:
        return BLOCKED
    if leaves_idle(state, held * (visit.kit != NONE)):
        return DEFERRED
    if is_setup:
        occupy(state, 0, held, max(part.end, arrives) + choice.duration, number)
        occupy(state, held, part.units, part.end, NONE)
        visit.ready, visit.phase, visit.kit = part.end, WORK, kit
        return PLACED
    lane, station = state.lanes[visit.machine], services.stations[visit.machine]
    overdue = 0 if choice.is_running else overdue_tasks(services, station, lane, part.end)
    if overdue:
        occupy(state, 0, held * (visit.kit != NONE), visit.ready, NONE)
        visit.kit = NONE
        _stop_for(shop, services, state, visit, overdue)
        return VOIDED
    occupy(state, 0, part.units, part.end, NONE)
    add_wear(services, state, station, choice.duration, services.demands[visit.choice].pieces)
    lane.choice = visit.choice
    if not (station.is_holding and choice.is_running):
        lane.free = part.start if station.is_holding else part.end
    visit.ready, visit.phase = part.end, OVER
    return PLACED


def _staff(shop: Shop, services: Services, state: State, number: int) -> tuple[int, int]:
    """Times a setup or work, and picks its units. Returns its kit, and how many units that has."""
    visit, part = state.visits[number], state.part[0]
    demand, is_holder = services.demands[visit.choice], visit.kit != NONE
    first, end = demand.kits, demand.kits_end
    if is_holder:
        first, end = visit.kit, visit.kit + 1
        pick_held(services, state, services.teams[services.kits[first].held], number)
    elif is_in_hand(shop, services, state, visit):
        first, end = demand.hand_kit, demand.hand_kit + 1
        part.asked = 0
    if not part.length and visit.phase == WORK:
        return first, part.units
    # A holder waits for another only if it must, or two could wait for each other.
    ready, among = part.start, ASKED if part.asked else NOT_HELD if is_holder else ANY
    best, crew, soonest = NONE, NONE, NEVER
    while best == NONE:
        for index in range(first, end):
            team, start, done, last = _try_kit(
                shop, services, state, visit, services.kits[index], ready, among, end - first > 1
            )
            if last < soonest:
                best, crew, soonest, part.start, part.end = index, team, last, start, done
        if best == NONE:
            among = NOT_HELD if is_holder and among == ASKED else ANY
    if not is_holder:
        pick_units(services, state, services.teams[services.kits[best].held], part.start, among)
    held = part.units
    if part.length:
        pick_units(services, state, services.teams[crew], part.start, among)
    return best, held


def _try_kit(
    shop: Shop,
    services: Services,
    state: State,
    visit: Visit,
    kit: Kit,
    ready: int,
    among: int,
    looks_ahead: bool,
) -> tuple[int, int, int, int]:
    """The best team for the next part, its start and end, and when the work could then end."""
    lane, choice, part = state.lanes[visit.machine], shop.choices[visit.choice], state.part[0]
    held, is_setup = services.teams[kit.held], visit.phase == SETUP
    if not part.length:
        return NONE, ready, ready, ready  # set up already, and holding what it holds
    if visit.kit == NONE:
        ready = gathered(services, state, held, ready, among)
    teams = (kit.setters, kit.workers) if is_setup else (kit.workers, kit.workers_end)
    size = part.asked - named_in(services, held) if among == ASKED else 0
    is_unbroken = choice.is_unbroken and not is_setup
    team, start, end = best_team(
        services, state, lane, teams, ready, part.length, is_unbroken, among, size
    )
    last = end
    if is_setup and looks_ahead and team != NONE and choice.duration:
        teams = kit.workers, kit.workers_end
        last = best_team(
            services, state, lane, teams, end, choice.duration, choice.is_unbroken, ANY, 0
        )[2]
    return team, start, end, last
