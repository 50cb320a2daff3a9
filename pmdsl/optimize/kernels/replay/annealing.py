"""Simulated annealing, with the window run again after every move."""

from pmdsl.optimize.kernels.chance import below, tolerance
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.optimize.kernels.replay.moves import Mix, make_move, undo
from pmdsl.optimize.kernels.replay.plans import adopt, is_complete, score_run
from pmdsl.optimize.kernels.replay.records import Replay
from pmdsl.optimize.kernels.replay.running import run_until
from pmdsl.optimize.kernels.replay.windows import reopen, steering_cost
from pmdsl.schedule.core.scoring import is_better
from pmdsl.schedule.core.services import NONE, Services
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.core.tables import NEVER, Table

_MOVES_PER_PATH = 4
_ENDS_TRIED = 60


def _costly_end(shop: Shop, replay: Replay) -> int:
    course, number = replay.course[0], 0
    for _ in range(_ENDS_TRIED):
        number = replay.actives[below(replay.dice[0], course.actives)]
        if number < len(shop.operations):
            operation, end = shop.operations[number], replay.jobs[number].end
            due = min(replay.aims[operation.order].due, operation.due if operation.firm else NEVER)
            if end > replay.outlooks[number].due or (end > due and operation.closes_order):
                break
    return number


def _trace_waits(shop: Shop, replay: Replay) -> None:
    """What an operation whose end is costly had to wait for, and so on back."""
    course, jobs, size = replay.course[0], replay.jobs, len(shop.operations)
    number, course.path_length = _costly_end(shop, replay), 0
    for _ in range(course.actives):
        if number >= size or not jobs[number].is_active or jobs[number].is_past:
            return
        job, operation = jobs[number], shop.operations[number]
        if job.is_movable:
            replay.path[course.path_length] = number
            course.path_length += 1
        cause = job.previous + 0 if job.previous != number else size
        for link in range(operation.predecessors, operation.successors):
            if cause >= size or jobs[shop.links[link]].end > jobs[cause].end:
                cause = shop.links[link] + 0
        number = job.rival if job.rival != NONE and below(replay.dice[0], 3) else cause


def _keep_as_best(replay: Replay) -> None:
    """With the neighbours, which a move may have linked anew."""
    for index in range(replay.course[0].actives):
        job = replay.jobs[replay.actives[index]]
        for number in (replay.actives[index], job.previous, job.next):
            replay.best_jobs[number] = replay.jobs[number]
        replay.best_turns[replay.actives[index]] = replay.turns[replay.actives[index]]


@kernel
def anneal_replays(
    shop: Shop, services: Services, replay: Replay, mixes: Table[Mix], moves: int
) -> None:
    """Its first run changes nothing, so prices may differ from call to call."""
    course, mix, now, best = replay.course[0], mixes[0], replay.scores[0], replay.scores[1]
    for move in range(moves + 1):
        if move % _MOVES_PER_PATH == 1:
            _trace_waits(shop, replay)
        course.journaled = 0
        if move and not (course.movables and make_move(shop, services, replay, mix)):
            continue
        reopen(shop, replay)
        run_until(shop, services, replay, NEVER)
        if not is_complete(shop, replay):
            undo(replay)
            course.cost = course.cost if move else 1e300
            continue
        cost = steering_cost(shop, replay)
        loss = cost - course.cost if move else 0.0
        taken = loss <= 0.5 or loss <= tolerance(replay.dice[0], mix.temperature)
        mix.losses_tried += loss > 0.5
        mix.losses_taken += loss > 0.5 and taken
        if not taken:
            undo(replay)
            continue
        adopt(shop, services, replay)
        course.cost = cost
        if course.is_whole:
            score_run(shop, replay, now)
            if is_better(now, best):
                replay.scores[1] = now
                _keep_as_best(replay)
        elif cost < course.best_cost:
            course.best_cost = cost
            _keep_as_best(replay)
