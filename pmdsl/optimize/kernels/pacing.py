"""Looks for times that fit every route and every machine into one horizon.

Either demand alone is easy to meet with the least shift. The Douglas-Rachford iteration reflects
between the two. It settles quickly where the routes leave little slack, which is just where
dispatching fails: one wrong turn there delays everything after it.
"""

from typing import NamedTuple

from pmdsl.optimize.kernels.jit import kernel
from pmdsl.schedule.core.tables import Index, Table

_STRIDE = 0.8


class Bar:
    """An operation. Times are those of its middle."""

    length: float
    guess: float
    wanted: float
    fitted: float
    by_route: float


class Block:
    """Bars that touch, and so shift together."""

    moment: float  # weight times mean slack
    weight: float
    bars: int


class Lines(NamedTuple):
    """Bars that may not overlap: those of each route, or of each machine."""

    members: Table[Index]
    limits: Table[Index]  # where each line begins, and then where the last one ends


def _fit(bars: Table[Bar], lines: Lines, line: int, blocks: Table[Block], horizon: float) -> None:
    """Isotonic regression by pooling adjacent violators. Long bars give way least."""
    count, work = 0, 0.0
    for place in range(lines.limits[line], lines.limits[line + 1]):
        bar = bars[lines.members[place]]
        weight, size = bar.length, 1
        moment = weight * (bar.wanted - bar.length / 2 - work)
        while count and blocks[count - 1].moment * weight > moment * blocks[count - 1].weight:
            count -= 1
            block = blocks[count]
            moment, weight, size = moment + block.moment, weight + block.weight, size + block.bars
        blocks[count].moment, blocks[count].weight, blocks[count].bars = moment, weight, size
        count, work = count + 1, work + bar.length
    room, work, place = horizon - work, 0.0, lines.limits[line] + 0
    for index in range(count):
        slack = max(0.0, min(room, blocks[index].moment / blocks[index].weight))
        for _ in range(blocks[index].bars):
            bar = bars[lines.members[place]]
            bar.fitted = slack + work + bar.length / 2
            work, place = work + bar.length, place + 1


@kernel
def pace(
    bars: Table[Bar], routes: Lines, machines: Lines, blocks: Table[Block], horizon: float
) -> None:
    """One iteration. Each machine's line is kept in the order of time."""
    for index in range(len(bars)):
        bars[index].wanted = bars[index].guess
    for line in range(len(routes.limits) - 1):
        _fit(bars, routes, line, blocks, horizon)
    for index in range(len(bars)):
        bar = bars[index]
        bar.by_route, bar.wanted = bar.fitted, 2 * bar.fitted - bar.guess
    members = machines.members
    for line in range(len(machines.limits) - 1):
        first = machines.limits[line] + 0
        for place in range(first + 1, machines.limits[line + 1]):
            number, goal = members[place], place
            while goal > first and bars[members[goal - 1]].wanted > bars[number].wanted:
                members[goal], goal = members[goal - 1], goal - 1
            members[goal] = number
        _fit(bars, machines, line, blocks, horizon)
    for index in range(len(bars)):
        bars[index].guess += _STRIDE * (bars[index].fitted - bars[index].by_route)
