"""Between the jobs and a stored plan."""

from pmdsl.optimize.kernels.graph.changes import differs
from pmdsl.optimize.kernels.graph.records import FIRST
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.optimize.kernels.replay.records import DONE, UNOPENED, Replay, Turns
from pmdsl.optimize.kernels.replay.running import open_if_due
from pmdsl.schedule.core.scoring import Score, take_score
from pmdsl.schedule.core.services import NONE, Services
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.core.state import reset
from pmdsl.schedule.core.tables import Table


def put_behind(replay: Replay, number: int, previous: int) -> None:
    jobs = replay.jobs
    job, following = jobs[number], jobs[previous].next + 0
    job.previous, job.next = previous, following
    jobs[previous].next = jobs[following].previous = number


@kernel
def link(shop: Shop, services: Services, replay: Replay, plan: Table[Turns]) -> None:
    """Frozen operations go first, whatever the plan says."""
    jobs, size = replay.jobs, len(plan)
    for machine in range(len(shop.machines)):
        jobs[size + machine].previous = jobs[size + machine].next = size + machine
        replay.turns[size + machine].choice = shop.machines[machine].beginning + 1
        number = shop.machines[machine].last_frozen
        while shop.machines[machine].has_frozen:
            put_behind(replay, number, size + machine)
            if shop.operations[number].follows == number:
                break
            number = shop.operations[number].follows
    for index in range(size):
        number, machine = plan[index].operation, shop.choices[plan[index].choice].machine
        replay.turns[number] = plan[index]
        if shop.operations[number].is_frozen:
            replay.turns[number].tasks &= services.stations[machine].dated
        elif services.stations[machine].is_holding:
            jobs[number].previous = jobs[number].next = number
        else:
            put_behind(replay, number, jobs[size + machine].previous)


@kernel
def begin(shop: Shop, services: Services, replay: Replay) -> None:
    """Gets ready to run from the plan's start, with every job active."""
    course, size = replay.course[0], len(shop.operations)
    reset(shop, services, replay.state)
    course.claims = course.runnable = course.finished = course.logged = course.voided = 0
    course.actives = len(replay.jobs)
    for number in range(len(replay.jobs)):
        run = replay.runs[number]
        replay.jobs[number].is_active, replay.actives[number] = True, number
        run.status, run.waits, run.arrives = UNOPENED, 0, 0
        if number < size:
            operation = shop.operations[number]
            run.waits, run.arrives = (
                operation.successors - operation.predecessors,
                operation.release,
            )
    for number in range(len(replay.jobs)):
        open_if_due(shop, replay, number)


def is_complete(shop: Shop, replay: Replay) -> bool:
    """False if the active operations wait for each other."""
    for index in range(replay.course[0].actives):
        number = replay.actives[index]
        if number < len(shop.operations) and replay.runs[number].status != DONE:
            return False
    return True


def adopt(shop: Shop, services: Services, replay: Replay) -> None:
    """Each active part's turn becomes its start, so that the plan keeps its shape under a move."""
    for index in range(replay.course[0].actives):
        number = replay.actives[index]
        if number >= len(shop.operations):
            continue
        job, run, turns = replay.jobs[number], replay.runs[number], replay.turns[number]
        visit = replay.state.visits[number]
        dated = services.stations[visit.machine].dated
        turns.work = run.work
        turns.setup = turns.work if run.setup == NONE else run.setup
        turns.task = turns.setup if run.task == NONE else run.task
        turns.into_pm = turns.task if run.into_pm == NONE else run.into_pm
        turns.tasks = visit.tasks & ((turns.tasks & ~run.forced) | dated)
        job.end, job.rival, job.rival_phase = visit.ready, run.rival, run.rival_phase
        job.waiting_phase, job.waiting_since = run.waiting_phase, run.waiting_since


def has_changed(shop: Shop, replay: Replay, number: int) -> bool:
    machine, previous = shop.choices[replay.turns[number].choice].machine, number
    while shop.machines[machine].has_downtime:
        previous = replay.jobs[previous].previous + 0
        if previous >= len(shop.operations):
            break
        if replay.formers[previous].is_known:
            return differs(replay.formers[number], machine, previous)
    return differs(replay.formers[number], machine, FIRST)


def score_run(shop: Shop, replay: Replay, score: Score) -> None:
    """Of a whole plan that has just been run."""
    course, size, changes = replay.course[0], len(shop.operations), 0
    for number in range(size):
        visit, slot = replay.state.visits[number], replay.slots[number]
        slot.choice, slot.machine, slot.end = visit.choice, visit.machine, visit.ready
        slot.setup, slot.pm = visit.into_pm + visit.setup, visit.tasks != 0
        changes += course.change_price != 0 and has_changed(shop, replay, number)
    for machine in range(len(replay.lasts)):
        replay.slots[size + machine].machine = machine
        replay.lasts[machine] = replay.jobs[size + machine].previous
    take_score(shop, course.objective, replay.slots, replay.lasts, score)
    score.changes, score.cost = changes, score.cost + course.change_price * changes


@kernel
def conclude(shop: Shop, services: Services, replay: Replay, plan: Table[Turns]) -> bool:
    """After a run from the start: scores and stores the plan, unless it deadlocked."""
    if not is_complete(shop, replay):
        return False
    adopt(shop, services, replay)
    score_run(shop, replay, replay.scores[0])
    for index in range(len(plan)):
        plan[index] = replay.turns[replay.finished[index]]
    return True
