"""Random numbers from the search's own dice, so that a seed repeats on any thread."""

import math

import numpy as np

from pmdsl.optimize.kernels.jit import Bits

# Knuth's linear congruential generator. Only its high bits are used.
_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)
_HALF = np.uint64(32)


class Dice:
    random: Bits


def below(dice: Dice, limit: int) -> int:
    dice.random = dice.random * _MULTIPLIER + _INCREMENT
    drawn: int = (dice.random >> _HALF) * np.uint64(limit) >> _HALF
    return drawn


def happens(dice: Dice, probability: float) -> bool:
    return below(dice, 2**20) < probability * 2**20


def tolerance(dice: Dice, temperature: float) -> float:
    """The largest loss that annealing accepts this time."""
    return -temperature * math.log((below(dice, 2**30) + 1) / 2**30)
