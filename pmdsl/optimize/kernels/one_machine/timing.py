"""When each job ends, and what an exchange of two blocks costs."""

from pmdsl.optimize.kernels.one_machine.records import Exchange, Front, Job, Line
from pmdsl.schedule.core.tables import Index


def _setup(line: Line, before: Job, job: Job) -> int:
    change = line.setups[before.row + job.column]
    return job.within if before.kind == job.kind else change


def _end(line: Line, free: int, setup: int, job: Job) -> int:
    if line.setups_ahead:
        return max(free + setup, job.release) + job.duration
    return max(free, job.release) + setup + job.duration


def _tardiness(job: Job, end: int) -> float:
    return job.weight * max(0, end - job.due)


def retime(line: Line, first: Index) -> None:
    known = line.places[first - 1]
    before, free, cost, late_weight = line.jobs[known.job], known.end, known.cost, known.late_weight
    batch, stint = known.batch + 0, known.stint + 0
    for number in range(first, len(line.places)):
        place = line.places[number]
        job = line.jobs[place.job]
        setup = _setup(line, before, job)
        end = _end(line, free, setup, job)
        # Written ahead and kept only if the count goes up, which spares a branch.
        line.batches[batch + 1] = line.stints[stint + 1] = job.place = number
        batch += setup > 0
        stint += end > free + setup + job.duration
        cost += _tardiness(job, end)
        late_weight += job.weight * (end > job.due)
        place.end, place.cost, place.late_weight = end, cost, late_weight
        place.batch, place.stint = batch, stint
        before, free = job, end
    line.batches[0] = 1
    line.batches[batch + 1] = len(line.places) - 1
    line.stints[stint + 1] = len(line.places)


def _at_least(line: Line, front: Front, first: Index, end: Index) -> Front:
    """Adds a block, with lower bounds on its cost and its end.

    Its first job is timed exactly. The cost of the others is convex in that job's end, so it lies
    above its tangent, whose slope is the weight that is late before the machine next waits.
    """
    head, tail = line.places[first], line.places[end - 1]
    job = line.jobs[head.job]
    head_end = _end(line, front.free, _setup(line, line.jobs[front.job], job), job)
    delay = head_end - head.end
    last_delayed, free = tail, tail.end + delay
    if tail.stint != head.stint:
        last_delayed, free = line.places[line.stints[head.stint + 1] - 1], tail.end
    others = tail.cost - head.cost + delay * (last_delayed.late_weight - head.late_weight)
    return Front(tail.job, free, front.cost + _tardiness(job, head_end) + others)


def _exactly(line: Line, front: Front, first: Index, end: Index) -> Front:
    before, free, cost, tail = line.jobs[front.job], front.free, front.cost, line.places[end - 1]
    for number in range(first, end):
        place = line.places[number]
        job = line.jobs[place.job]
        before, free = job, _end(line, free, _setup(line, before, job), job)
        cost += _tardiness(job, free)
        if free == place.end:
            return Front(tail.job, tail.end, cost + (tail.cost - place.cost))
    return Front(tail.job, free, cost)


def _unchanged(line: Line, move: Exchange) -> Front:
    """Its cost starts at minus that of the places to come, and so ends as the loss."""
    known = line.places[move.early - 1]
    return Front(known.job, known.end, known.cost - line.places[len(line.places) - 1].cost)


def least_loss(line: Line, move: Exchange) -> float:
    """In constant time. Exact unless a job crosses its due date or a wait comes or goes."""
    front = _at_least(line, _unchanged(line, move), move.late, move.late_end)
    if move.early_end < move.late:
        front = _at_least(line, front, move.early_end, move.late)
    front = _at_least(line, front, move.early, move.early_end)
    return _at_least(line, front, move.late_end, len(line.places)).cost


def loss(line: Line, move: Exchange, most: float) -> float:
    """Exact up to `most`. Beyond that, it may be any figure that is too large as well."""
    front = _exactly(line, _unchanged(line, move), move.late, move.late_end)
    if move.early_end < move.late:
        front = _exactly(line, front, move.early_end, move.late)
    front = _exactly(line, front, move.early, move.early_end)
    least = _at_least(line, front, move.late_end, len(line.places)).cost
    return least if least > most else _exactly(line, front, move.late_end, len(line.places)).cost


def _put(line: Line, place: Index, first: Index, end: Index) -> Index:
    for number in range(first, end):
        line.places[place + number - first].job = line.spare[number]
    return place + end - first


def exchange(line: Line, move: Exchange) -> None:
    for number in range(move.early, move.late_end):
        line.spare[number] = line.places[number].job
    place = _put(line, move.early, move.late, move.late_end)
    place = _put(line, place, move.early_end, move.late)
    _put(line, place, move.early, move.early_end)
    retime(line, move.early)
