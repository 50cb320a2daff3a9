"""Random changes to one job: its place, its machine, its stop, or its turn at the units."""

from pmdsl.optimize.kernels.chance import below, happens
from pmdsl.optimize.kernels.graph.records import FIRST
from pmdsl.optimize.kernels.replay.plans import has_changed, put_behind
from pmdsl.optimize.kernels.replay.records import Replay, hasten, put_off, turn_of
from pmdsl.schedule.core.services import NONE, Services
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.core.state import INTO_PM, WORK

_TASK_SHARE, _MACHINE_SHARE = 0.1, 0.25
_RESTORING_TRIES = 12
# A move touches no more jobs than this, besides those that it passes.
MOST_TOUCHED, FARTHEST = 16, 24


class Mix:
    """How an annealer is to work, and what it counts for the one who cools it."""

    temperature: float
    wander: float  # the share of moves that are off the critical path
    turning: float  # the share that change a turn, where the job has waited for a unit
    restore: float  # the share that undo a change against an earlier plan
    reach: int
    stride: int  # the most that a turn is shifted
    losses_tried: int
    losses_taken: int


def _touch(replay: Replay, number: int) -> None:
    course = replay.course[0]
    replay.journal[course.journaled] = replay.jobs[number]
    replay.turn_journal[course.journaled] = replay.turns[number]
    course.journaled += 1


def undo(replay: Replay) -> None:
    for index in range(replay.course[0].journaled - 1, -1, -1):
        number = replay.turn_journal[index].operation
        replay.jobs[number], replay.turns[number] = (
            replay.journal[index],
            replay.turn_journal[index],
        )


def _is_free(shop: Shop, replay: Replay, number: int) -> bool:
    return replay.jobs[number].is_movable and not shop.operations[number].is_frozen


def _move(replay: Replay, number: int, previous: int) -> None:
    """Behind another job, or off every ring if that is itself."""
    jobs, job = replay.jobs, replay.jobs[number]
    for own in (number, job.previous + 0, job.next + 0):
        _touch(replay, own)
    jobs[job.previous].next, jobs[job.next].previous = job.next, job.previous
    job.previous = job.next = number
    if previous != number:
        _touch(replay, previous)
        _touch(replay, jobs[previous].next)
        put_behind(replay, number, previous)


def _reorder(shop: Shop, replay: Replay, number: int, reach: int) -> bool:
    """What comes to the front asks for units as soon as what stood there did."""
    jobs, turns, dice = replay.jobs, replay.turns, replay.dice[0]
    distance, other = 1 + below(dice, 1 + below(dice, reach)), number
    if jobs[number].next == number:
        return False
    if below(dice, 3):
        while distance and _is_free(shop, replay, jobs[other].previous):
            other, distance = jobs[other].previous + 0, distance - 1
        if other == number:
            return False
        if below(dice, 3):
            _move(replay, number, jobs[other].previous)
            hasten(turns[number], WORK, turns[other].into_pm)
            return True
        number, other = other, number
    else:
        while distance and _is_free(shop, replay, jobs[other].next):
            other, distance = jobs[other].next + 0, distance - 1
    passed = number
    while passed != other:
        passed = jobs[passed].next + 0
        _touch(replay, passed)
        hasten(turns[passed], WORK, turns[number].into_pm)
    if other != number:
        _move(replay, number, other)
    return other != number


def _change_machine(
    shop: Shop, services: Services, replay: Replay, number: int, choice: int, previous: int
) -> None:
    """With no `previous`, to about the time that it runs now."""
    jobs, turns, machine = replay.jobs, replay.turns, shop.choices[choice].machine
    if services.stations[machine].is_holding:
        previous = number
    elif previous == NONE:
        arrives = replay.runs[number].arrives
        moment = arrives + (jobs[number].end - arrives) // 8 * below(replay.dice[0], 13)
        previous = jobs[len(shop.operations) + machine].previous + 0
        while previous < len(shop.operations) and jobs[previous].end > moment:
            if jobs[previous].is_past or shop.operations[previous].is_frozen:
                break
            previous = jobs[previous].previous + 0
    _move(replay, number, previous)
    if turns[number].choice != choice:
        turns[number].choice, turns[number].tasks = choice, 0
    if previous != number:
        hasten(turns[number], WORK, jobs[previous].end)


def _restore(shop: Shop, services: Services, replay: Replay, number: int) -> bool:
    former, jobs = replay.formers[number], replay.jobs
    if not former.is_known or former.choice == NONE:
        return False
    previous = (
        len(shop.operations) + former.machine if former.previous == FIRST else former.previous
    )
    following = jobs[previous].next
    is_there = shop.choices[replay.turns[previous].choice].machine == former.machine
    is_open = following >= len(shop.operations) or _is_free(shop, replay, following)
    if not (is_there and is_open) or following == number:
        if replay.turns[number].choice == former.choice:
            return False
        previous = NONE
    _change_machine(shop, services, replay, number, former.choice, previous)
    return True


def _move_task(shop: Shop, services: Services, replay: Replay, number: int, machine: int) -> None:
    """Takes a task out of its stop, or does it here instead of where it comes next or came last."""
    station, turns, dice = services.stations[machine], replay.turns, replay.dice[0]
    bit = 1 << below(dice, station.tasks_end - station.tasks)
    _touch(replay, number)
    turns[number].tasks ^= bit
    if not turns[number].tasks & bit:
        return
    previous = replay.jobs[number].previous
    hasten(turns[number], INTO_PM + 1, replay.jobs[previous].end)
    other, is_forward = number, below(dice, 3) > 0
    for _ in range(FARTHEST * (below(dice, 4) > 0)):
        other = (replay.jobs[other].next if is_forward else replay.jobs[other].previous) + 0
        if not replay.jobs[other].is_movable:
            break
        if turns[other].tasks & bit:
            _touch(replay, other)
            turns[other].tasks ^= bit
            break


def _change_turn(replay: Replay, number: int, stride: int) -> None:
    """It goes before the one that it waited for, or else asks a little sooner or later."""
    job, turns, dice = replay.jobs[number], replay.turns, replay.dice[0]
    _touch(replay, number)
    if job.rival != NONE and replay.jobs[job.rival].is_movable and below(dice, 3):
        _touch(replay, job.rival)
        turn = turn_of(turns[job.rival], job.rival_phase)
        hasten(turns[number], job.waiting_phase, turn - 1)
        put_off(turns[job.rival], job.rival_phase, max(turn, job.waiting_since) + 1)
        return
    phase, shift = below(dice, WORK + 1), 1 + stride // 64 * below(dice, 1 + below(dice, 64))
    if below(dice, 2):
        hasten(turns[number], phase, max(0, turn_of(turns[number], phase) - shift))
    else:
        put_off(turns[number], phase, turn_of(turns[number], phase) + shift)


def _anywhere(replay: Replay) -> int:
    return replay.movables[below(replay.dice[0], replay.course[0].movables)]


def make_move(shop: Shop, services: Services, replay: Replay, mix: Mix) -> bool:
    course, dice = replay.course[0], replay.dice[0]
    course.journaled, number = 0, _anywhere(replay)
    if mix.restore and happens(dice, mix.restore):
        for _ in range(_RESTORING_TRIES):
            if has_changed(shop, replay, number):
                return _is_free(shop, replay, number) and _restore(shop, services, replay, number)
            number = _anywhere(replay)
    if course.path_length and not happens(dice, mix.wander):
        number = replay.path[below(dice, course.path_length)]
    operation, choice = shop.operations[number], replay.turns[number].choice
    station = services.stations[shop.choices[choice].machine]
    turning = mix.turning * (1.0 if replay.jobs[number].rival != NONE else 0.3)
    if services.units and happens(dice, turning):
        _change_turn(replay, number, mix.stride)
    elif operation.is_frozen:
        return False
    elif operation.choices_end > operation.choices + 1 and happens(dice, _MACHINE_SHARE):
        other = operation.choices + below(dice, operation.choices_end - operation.choices - 1)
        _change_machine(shop, services, replay, number, other + (other >= choice), NONE)
    elif station.tasks < station.tasks_end and happens(dice, _TASK_SHARE):
        _move_task(shop, services, replay, number, shop.choices[choice].machine)
    else:
        return _reorder(shop, replay, number, mix.reach)
    return True
