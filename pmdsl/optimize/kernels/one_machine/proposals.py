"""Random exchanges of two blocks. Most of them give a job one of its cheapest successors."""

from pmdsl.optimize.kernels.chance import Dice, below
from pmdsl.optimize.kernels.one_machine.records import FOLLOWERS, Exchange, Line
from pmdsl.schedule.core.tables import Index


def _follower(line: Line, dice: Dice, cut: Index) -> int:
    """The place of a job that would go well behind the job ahead of the cut."""
    rank = below(dice, 1 + below(dice, FOLLOWERS))
    return line.jobs[line.followers[line.places[cut - 1].job * FOLLOWERS + rank]].place


def _further(line: Line, dice: Dice, cut: Index, steps: int) -> int:
    """A cut so many jobs away, or so many batches."""
    last = len(line.places) - 1
    batch = max(1, min(line.places[last].batch + 1, line.places[cut].batch + steps))
    by_batches, by_jobs = line.batches[batch], max(1, min(last, cut + steps))
    return by_batches if below(dice, 2) else by_jobs


def _length(dice: Dice) -> int:
    return 1 + below(dice, 1 << below(dice, 5))


def propose(line: Line, dice: Dice, move: Exchange) -> bool:
    """A cut lies ahead of the place of its number. The job in place `target` is to follow the one
    ahead of `cut`: either two short blocks swap, or a third cut makes two adjacent ones.
    """
    last = len(line.places) - 1
    cut = _further(line, dice, 1 + below(dice, last), 0)
    if below(dice, 4):
        target = _follower(line, dice, cut)
    else:
        target = _further(line, dice, cut, (1 - 2 * below(dice, 2)) * _length(dice))
    low, high = min(cut, target), max(cut, target)
    style = below(dice, 8)
    if style < 2:
        move.early, move.early_end = low, _further(line, dice, low, _length(dice))
        move.late, move.late_end = high, _further(line, dice, high, _length(dice))
    else:
        if style < 4:
            third = _follower(line, dice, target)
        else:
            onwards = style & 1
            steps = (2 * onwards - 1) * _length(dice)
            third = _further(line, dice, target if onwards else cut, steps)
        move.early, move.late_end = min(low, third), max(high, third)
        move.early_end = move.late = max(low, min(high, third))
    return (
        (move.early < move.early_end) & (move.early_end <= move.late) & (move.late < move.late_end)
    )
