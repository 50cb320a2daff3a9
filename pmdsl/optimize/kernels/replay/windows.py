"""Confines a run to a stretch of time, and prices what it does to all that follows."""

from pmdsl.optimize.kernels.graph.outlook import heed, latest_start, price
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.optimize.kernels.replay.plans import has_changed
from pmdsl.optimize.kernels.replay.records import DONE, Replay, Turns
from pmdsl.optimize.kernels.replay.running import open_if_due
from pmdsl.schedule.core.clock import open_before
from pmdsl.schedule.core.scoring import SETUP, downtime_weight
from pmdsl.schedule.core.shop import Shop
from pmdsl.schedule.core.state import State
from pmdsl.schedule.core.tables import NEVER, Table


def _look_ahead(shop: Shop, replay: Replay, plan: Table[Turns], first: int, end: int) -> None:
    """Back from the plan's end. A later job is taken to wait for units as long as now."""
    jobs, outlooks, size = replay.jobs, replay.outlooks, len(plan)
    for place in range(size - 1, first - 1, -1):
        number = plan[place].operation
        job, own, operation = jobs[number], outlooks[number], shop.operations[number]
        own.due, own.weight = NEVER, 0.0
        if place >= end and operation.closes_order:
            aim = replay.aims[operation.order]
            heed(own, job.end, max(aim.due, job.end), aim.weight)
            if operation.firm:
                heed(own, job.end, max(operation.due, job.end), operation.firm)
        for link in range(operation.successors, operation.successors_end + 1):
            later = shop.links[link] if link < operation.successors_end else job.next
            if later < size and later != number and not jobs[later].is_active:
                heed(own, job.end, outlooks[later].arrival_by, outlooks[later].weight)
        ready = jobs[job.previous].end if job.previous < size and job.previous != number else 0
        ready = max(ready, operation.release)
        for link in range(operation.predecessors, operation.successors):
            ready = max(ready, jobs[shop.links[link]].end)
        machine = shop.choices[plan[place].choice].machine
        stretches, hours = shop.stretches, shop.hours[machine]
        taken = open_before(stretches, hours, job.end) - open_before(stretches, hours, ready)
        own.arrival_by = (
            ready if own.due <= job.end else latest_start(shop, machine, own.due, taken)
        )
        own.due -= replay.course[0].credit * (own.due <= job.end)


def _copy_state(source: State, target: State) -> None:
    for machine in range(len(source.lanes)):
        target.lanes[machine] = source.lanes[machine]
    for task in range(len(source.meters)):
        target.meters[task] = source.meters[task]
    for unit in range(len(source.posts)):
        target.posts[unit] = source.posts[unit]


@kernel
def save_opening(shop: Shop, replay: Replay, plan: Table[Turns], movable: int, end: int) -> None:
    """Once the past has been run. `plan` comes by its ends, and is run again up to `end`."""
    course, jobs, size, first = replay.course[0], replay.jobs, len(plan), len(plan)
    course.actives = course.movables = course.aimed = 0
    for order in range(len(replay.aims)):
        replay.aims[order].settled = replay.aims[order].completion = 0
    for place in range(len(jobs)):
        number = plan[place].operation + 0 if place < size else place
        job, is_done = jobs[number], replay.runs[number].status == DONE
        job.is_active = not is_done and (place < end or place >= size)
        job.is_movable = place < movable and not job.is_past
        if job.is_active:
            replay.actives[course.actives], first = number, min(first, place)
            course.actives += 1
        replay.saved_runs[number] = replay.runs[number]
        replay.saved_state.visits[number] = replay.state.visits[number]
        if job.is_movable:
            replay.movables[course.movables] = number
            course.movables += 1
        if place < size:
            order = shop.operations[number].order
            aim = replay.aims[order]
            aim.settled = max(aim.settled, job.end * (not job.is_active))
            if job.is_active and not aim.completion:
                aim.completion, replay.aimed[course.aimed] = 1, order
                course.aimed += 1
    _copy_state(replay.state, replay.saved_state)
    course.saved_claims = course.claims
    for index in range(course.claims):
        replay.saved_claims[index] = replay.claims[index]
    _look_ahead(shop, replay, plan, first, end)


def reopen(shop: Shop, replay: Replay) -> None:
    """Back to where the window opens."""
    course = replay.course[0]
    _copy_state(replay.saved_state, replay.state)
    course.claims, course.finished, course.runnable = course.saved_claims, 0, 0
    for index in range(course.claims):
        replay.claims[index] = replay.saved_claims[index]
    for index in range(course.actives):
        number = replay.actives[index]
        replay.runs[number] = replay.saved_runs[number]
        if replay.jobs[number].is_past:
            replay.state.visits[number] = replay.saved_state.visits[number]
    for index in range(course.actives):
        open_if_due(shop, replay, replay.actives[index])


def steering_cost(shop: Shop, replay: Replay) -> float:
    """Of the window, just run."""
    course, cost, size = replay.course[0], 0.0, len(shop.operations)
    thrift = course.thrift + (course.objective == SETUP)
    for index in range(course.aimed):
        aim = replay.aims[replay.aimed[index]]
        aim.completion = aim.settled
    for index in range(course.actives):
        number = replay.actives[index]
        if number >= size:
            break
        visit, outlook = replay.state.visits[number], replay.outlooks[number]
        aim = replay.aims[shop.operations[number].order]
        aim.completion = max(aim.completion, visit.ready)
        cost += price(outlook.due, outlook.weight, visit.ready) + course.haste * visit.ready
        cost += thrift * (visit.into_pm + visit.setup) + course.thrift * replay.runs[number].stopped
        weight = downtime_weight(shop, course.objective, visit.machine)
        if weight:
            cost -= weight * shop.choices[visit.choice].duration
            if replay.jobs[number].next >= size:
                cost += weight * open_before(shop.stretches, shop.hours[visit.machine], visit.ready)
        if course.change_price:
            cost += course.change_price * has_changed(shop, replay, number)
    for index in range(course.aimed):
        aim, final = (
            replay.aims[replay.aimed[index]],
            shop.operations[shop.finals[replay.aimed[index]]],
        )
        cost += price(aim.due, aim.weight, aim.completion)
        cost += price(final.due, final.firm, aim.completion)
    return cost
