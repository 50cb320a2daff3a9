"""Ruiz and Stützle's iterated greedy: take a few orders out, put each back, then descend."""

from pmdsl.optimize.kernels.chance import Dice, below, tolerance
from pmdsl.optimize.kernels.flow_shop.insertion import (
    put_back,
    take_out,
    update_heads,
    update_tails,
)
from pmdsl.optimize.kernels.flow_shop.records import Flow, Walk
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.schedule.core.tables import NEVER, Index, Table

_FEWEST_OUT, _MOST_OUT = 3, 8


def _copy(source: Table[Index], target: Table[Index]) -> None:
    for place in range(len(source)):
        target[place] = source[place]


def _restart(flow: Flow, walk: Walk, dice: Dice) -> None:
    """From this local optimum if annealing accepts it, or else from the last one that it did."""
    if walk.makespan - walk.kept_makespan <= tolerance(dice, walk.temperature):
        walk.kept_makespan = walk.makespan
        _copy(flow.sequence, flow.kept)
    else:
        _copy(flow.kept, flow.sequence)
        walk.good_heads, walk.good_tails = 1, walk.length - 1
    count = len(flow.turns)
    walk.waiting = min(count, _FEWEST_OUT + below(dice, _MOST_OUT - _FEWEST_OUT + 1))
    for slot in range(walk.waiting):
        flow.waiting[slot] = take_out(flow, walk, 1 + below(dice, walk.length - 2))
    for turn in range(count):
        other = below(dice, turn + 1)
        flow.turns[turn], flow.turns[other] = flow.turns[other], flow.turns[turn]
    walk.settled = 0


def _take_next(flow: Flow, walk: Walk) -> Index:
    walk.turn = (walk.turn + 1) % len(flow.turns)
    place = 1
    while flow.sequence[place] != flow.turns[walk.turn]:
        place += 1
    return take_out(flow, walk, place)


@kernel
def iterate(flow: Flow, walk: Walk, dice: Dice, insertions: int) -> None:
    """With no insertions, it only times the sequence. The best one is kept in `flow.best`."""
    update_heads(flow, walk)
    walk.makespan = flow.tasks[len(flow.tasks) - 1].head
    while True:
        if not walk.waiting and walk.makespan < walk.best_makespan:
            walk.best_makespan = walk.makespan
            _copy(flow.sequence, flow.best)
        if insertions == 0:
            return
        insertions -= 1
        if walk.settled >= len(flow.turns):
            _restart(flow, walk, dice)
        if walk.waiting:
            walk.waiting -= 1
            order, most = flow.waiting[walk.waiting], NEVER
        else:
            order, most = _take_next(flow, walk), walk.makespan
        update_heads(flow, walk)
        update_tails(flow, walk)
        put_back(flow, walk, dice, order, most)
        walk.settled = walk.settled + 1 if walk.makespan == most else 0
