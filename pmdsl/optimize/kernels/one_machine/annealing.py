"""Annealing with the block moves of Kramer and Subramanian's iterated local search.

Where they filter moves by added setup, a lower bound on the loss turns most away in constant time.
The temperature rises a little with every move and falls with each loss that is taken. So it finds
the scale of any cost, and a sequence that is stuck heats up until it moves.
"""

from pmdsl.optimize.kernels.chance import Dice, happens, tolerance
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.optimize.kernels.one_machine.proposals import propose
from pmdsl.optimize.kernels.one_machine.records import Exchange, Heat, Line
from pmdsl.optimize.kernels.one_machine.timing import exchange, least_loss, loss, retime

# Work is counted in jobs timed. A proposal takes as long as so many.
_PROPOSAL_WORK = 40
# A loss of so many times the temperature is too rarely taken to draw for.
_HOPELESS = 10
# A loss of this share of the temperature says nothing about it.
_NEGLIGIBLE = 1e-3
# This share of the cost may be lost in sums of floats.
_ROUNDING = 1e-12
_HOTTEST = 1e60


@kernel
def anneal(line: Line, dice: Dice, heat: Heat, move: Exchange, work: int) -> None:
    """Goes on from the jobs in `line.places`, and keeps the best sequence in `line.best`."""
    size = len(line.places)
    total = line.places[size - 1]
    warming = 1 + heat.agility * heat.loss_rate
    retime(line, 1)
    while True:
        if total.cost < heat.best_cost:
            heat.best_cost = total.cost
            for number in range(size):
                line.best[number] = line.places[number].job
        if work <= 0:
            return
        work -= _PROPOSAL_WORK
        if not propose(line, dice, move):
            continue
        heat.temperature = min(_HOTTEST, heat.temperature * warming)
        least = least_loss(line, move)
        if least > _HOPELESS * heat.temperature:
            continue
        if abs(least) <= _ROUNDING * total.cost and not happens(dice, heat.drift):
            continue
        allowed = tolerance(dice, heat.temperature)
        if least > allowed:
            continue
        work -= move.late_end - move.early
        change = loss(line, move, allowed)
        if change <= allowed:
            work -= 3 * (size - move.early)
            if change > _NEGLIGIBLE * heat.temperature:
                heat.temperature *= 1 - heat.agility
            exchange(line, move)
