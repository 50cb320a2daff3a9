"""Runs the plan at hand forward in time."""

from pmdsl.optimize.kernels.jit import kernel
from pmdsl.optimize.kernels.replay.claims import drop_first, push
from pmdsl.optimize.kernels.replay.records import (
    DONE,
    SHORT_OF_BATCH,
    UNDER_WAY,
    UNOPENED,
    Replay,
    Run,
    turn_of,
)
from pmdsl.schedule.core.performing import (
    BLOCKED,
    DEFERRED,
    VOIDED,
    is_in_hand,
    needs_batch,
    open_visit,
    perform,
    ready_at,
    takes_units,
)
from pmdsl.schedule.core.services import NONE, Services
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.core.state import INTO_PM, MOST_TAKEN, OVER, SETUP, TASK, WORK
from pmdsl.schedule.core.stops import with_due_tasks
from pmdsl.schedule.core.tables import NEVER


def _wake(replay: Replay, number: int) -> None:
    replay.runnable[replay.course[0].runnable] = number
    replay.course[0].runnable += 1


def open_if_due(shop: Shop, replay: Replay, number: int) -> None:
    """A job on a ring opens behind its previous one. Any other waits for its batch."""
    job, run, size = replay.jobs[number], replay.runs[number], len(shop.operations)
    if run.status != UNOPENED or not (
        job.is_past if replay.course[0].is_opening else job.is_active
    ):
        return
    gate = job.previous + 0
    if gate == number and number < size:
        machine = shop.machines[shop.choices[replay.turns[number].choice].machine]
        if run.waits:
            return
        gate = machine.last_frozen if machine.has_frozen else size
    if gate >= size or replay.runs[gate].status == DONE:
        run.status = NONE
        _wake(replay, number)


def _open(shop: Shop, services: Services, replay: Replay, number: int) -> None:
    run, turns = replay.runs[number], replay.turns[number]
    wanted = turns.tasks
    if number >= len(shop.operations):
        wanted = services.stations[number - len(shop.operations)].dated
    run.forced, choice = 0, shop.choices[turns.choice]
    if turns.tasks:
        station, pieces = services.stations[choice.machine], services.demands[turns.choice].pieces
        due = with_due_tasks(services, replay.state, station, 0, choice.duration, pieces)
        run.forced = due * (due == turns.tasks & ~station.dated)
    open_visit(shop, services, replay.state, replay.state.visits[number], turns.choice, wanted)
    run.status, run.stopped, run.waited = UNDER_WAY, 0, 0
    run.into_pm = run.task = run.setup = run.rival = run.blocks = NONE


def _close(shop: Shop, replay: Replay, number: int) -> None:
    course, visit, job = replay.course[0], replay.state.visits[number], replay.jobs[number]
    replay.runs[number].status = DONE
    if number >= len(shop.operations):
        return
    replay.finished[course.finished] = number
    course.finished += 1
    operation = shop.operations[number]
    for link in range(operation.successors, operation.successors_end):
        successor = shop.links[link]
        if replay.jobs[successor].is_active:
            later = replay.runs[successor]
            later.arrives, later.waits = max(later.arrives, visit.ready), later.waits - 1
            if later.status == SHORT_OF_BATCH and not later.waits:
                later.status = UNDER_WAY
                _wake(replay, successor)
            elif replay.jobs[successor].next == successor:
                open_if_due(shop, replay, successor)
    open_if_due(shop, replay, job.next)
    machine = shop.machines[visit.machine]
    if operation.is_frozen and not machine.has_downtime and machine.last_frozen == number:
        for index in range(course.actives):
            open_if_due(shop, replay, replay.actives[index])


def _note(replay: Replay, run: Run, number: int, phase: int, task: int, ready: int) -> None:
    state, course = replay.state, replay.course[0]
    part = state.part[0]
    if phase == WORK:
        run.work = part.start
    elif phase == SETUP:
        run.setup = part.start
    elif phase == INTO_PM:
        run.into_pm = part.start
    else:
        run.task = part.start if run.task == NONE else run.task
        run.stopped += part.length
    for index in range(part.units):
        user = replay.users[state.taken[index]]
        if part.start - ready > run.waited and user >> 2 != number:
            run.waited, run.rival, run.rival_phase = part.start - ready, user >> 2, user & 3
            run.waiting_phase, run.waiting_since = phase, ready
        replay.users[state.taken[index]] = 4 * number + phase
    if course.is_logging and (part.length or phase != SETUP):
        entry = replay.log[course.logged]
        entry.job, entry.phase, entry.task = number, phase, task * (phase == TASK)
        entry.start, entry.end, entry.units = part.start, part.end, part.units
        entry.machine = state.visits[number].machine
        for index in range(part.units):
            replay.logged_units[course.logged * MOST_TAKEN + index] = state.taken[index]
        course.logged += 1


def _release(replay: Replay, run: Run, moment: int) -> None:
    while run.blocks != NONE:
        number = run.blocks
        turn = turn_of(replay.turns[number], replay.state.visits[number].phase)
        push(replay.claims, replay.course[0], moment, turn, number)
        run.blocks = replay.runs[number].blocked_with


@kernel
def run_until(shop: Shop, services: Services, replay: Replay, until: int) -> None:
    """Places all that needs no turn, and all whose turn comes before then."""
    course, state, claims = replay.course[0], replay.state, replay.claims
    part = state.part[0]
    while course.runnable or (course.claims and claims[0].moment < until):
        has_turn, moment = not course.runnable, claims[0].moment
        if has_turn:
            number = claims[0].job
            drop_first(claims, course)
        else:
            course.runnable -= 1
            number = replay.runnable[course.runnable] + 0
        run, visit = replay.runs[number], state.visits[number]
        if run.status == NONE:
            _open(shop, services, replay, number)
        while visit.phase != OVER:
            phase, task, lane = visit.phase, visit.task, state.lanes[visit.machine]
            if run.waits and needs_batch(shop, visit):
                run.status = SHORT_OF_BATCH
                break
            ready, turn = (
                ready_at(shop, services, visit, run.arrives),
                turn_of(replay.turns[number], phase),
            )
            if not has_turn and takes_units(services, visit):
                moment = ready if course.is_eager else max(ready, turn)
                push(
                    claims,
                    course,
                    NONE if is_in_hand(shop, services, state, visit) else moment,
                    turn,
                    number,
                )
                break
            part.now, free = moment if has_turn and moment != NONE else NEVER, lane.free
            outcome = perform(shop, services, state, number, run.arrives)
            if outcome == DEFERRED:
                push(claims, course, part.start, turn, number)
                break
            if outcome == BLOCKED:
                holder = replay.runs[part.awaited]
                run.blocked_with, holder.blocks = holder.blocks, number
                break
            if outcome == VOIDED:
                course.voided += 1
            else:
                _note(replay, run, number, phase, task, ready)
            if phase == WORK:
                _release(replay, run, max(0, moment) if has_turn else ready)
                if replay.jobs[number].next == number:
                    lane.free = free
            has_turn = False
        if visit.phase == OVER:
            _close(shop, replay, number)
