"""As `chance`, for the kernels that keep their random bits in the graph's state."""

import math

import numpy as np

from pmdsl.optimize.kernels.records import State

# Knuth's linear congruential generator. Only its high bits are used.
_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)
_HALF = np.uint64(32)


def below(state: State, limit: int) -> int:
    state.random = state.random * _MULTIPLIER + _INCREMENT
    drawn: int = (state.random >> _HALF) * np.uint64(limit) >> _HALF
    return drawn


def happens(state: State, probability: float) -> bool:
    return below(state, 2**20) < probability * 2**20


def tolerance(state: State, temperature: float) -> float:
    """The largest loss that annealing accepts this time."""
    return -temperature * math.log((below(state, 2**30) + 1) / 2**30)
