"""Taillard's acceleration: heads and tails price every place for an order in one sweep."""

from pmdsl.optimize.kernels.chance import Dice, below
from pmdsl.optimize.kernels.flow_shop.records import Flow, Task, Walk
from pmdsl.schedule.core.tables import Index


def _task(flow: Flow, order: Index, stage: Index) -> Task:
    return flow.tasks[order * flow.stages + stage]


def _setup(flow: Flow, before: Task, task: Task) -> int:
    change = flow.setups[before.row + task.column]
    return task.within if before.kind == task.kind else change


def _end(flow: Flow, before: Task, free: int, task: Task, arrival: int) -> int:
    setup = _setup(flow, before, task)
    return max(free + setup, arrival + (0 if flow.setups_ahead else setup)) + task.duration


def update_heads(flow: Flow, walk: Walk) -> None:
    for place in range(walk.good_heads, walk.length):
        previous, order = flow.sequence[place - 1], flow.sequence[place]
        end = flow.orders[order].release
        for stage in range(flow.stages):
            before, task = _task(flow, previous, stage), _task(flow, order, stage)
            task.head = end = _end(flow, before, before.head, task, end)
    walk.good_heads = walk.length


def update_tails(flow: Flow, walk: Walk) -> None:
    for place in range(walk.good_tails - 1, 0, -1):
        order, following = flow.sequence[place], flow.sequence[place + 1]
        from_arrival = 0
        for stage in range(flow.stages - 1, -1, -1):
            task, after = _task(flow, order, stage), _task(flow, following, stage)
            setup = _setup(flow, task, after)
            from_start = after.duration + max(after.tail, from_arrival)
            task.tail = setup + from_start
            from_arrival = from_start + (0 if flow.setups_ahead else setup)
        behind = flow.orders[following]
        flow.orders[order].held = max(behind.held, behind.release + from_arrival)
    walk.good_tails = 1


def makespan_with(flow: Flow, order: Index, place: Index, most: int) -> int:
    """Exact up to `most`. The order behind the place is timed too, as its setups change."""
    previous, following = flow.sequence[place - 1], flow.sequence[place]
    end, next_end = flow.orders[order].release, flow.orders[following].release
    longest = flow.orders[following].held
    for stage in range(flow.stages):
        before, task = _task(flow, previous, stage), _task(flow, order, stage)
        after = _task(flow, following, stage)
        end = _end(flow, before, before.head, task, end)
        next_end = _end(flow, task, end, after, next_end)
        longest = max(longest, next_end + after.tail)
        if longest > most:
            break
    return longest


def take_out(flow: Flow, walk: Walk, place: Index) -> Index:
    order = flow.sequence[place]
    walk.length -= 1
    for later in range(place, walk.length):
        flow.sequence[later] = flow.sequence[later + 1]
    walk.good_heads, walk.good_tails = min(walk.good_heads, place), max(walk.good_tails - 1, place)
    return order


def put_back(flow: Flow, walk: Walk, dice: Dice, order: Index, most: int) -> None:
    """At one of its best places, which must give `most` or less. Update heads and tails first."""
    chosen = ties = 0
    for place in range(1, walk.length):
        length = makespan_with(flow, order, place, most)
        if length <= most:
            most, ties = length, ties + 1 if length == most else 1
            if below(dice, ties) == 0:
                chosen = place
    for later in range(walk.length, chosen, -1):
        flow.sequence[later] = flow.sequence[later - 1]
    flow.sequence[chosen] = order
    walk.length += 1
    walk.makespan, walk.good_heads, walk.good_tails = most, chosen, chosen + 1
