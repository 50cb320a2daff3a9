"""Keeps CP-SAT's numbers small.

With numbers past about 10^10, its presolve cuts off true optima and calls sound models infeasible.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from pmdsl.base.units import Time

# The product of two such numbers is still far inside 64 bits.
MOST_TICKS = 2**24
MOST_COST = 2**30


class Grid(NamedTuple):
    """Times, counted in ticks. Whoever rounds one must do so in the plan's favour."""

    tick: Time
    horizon: int

    @classmethod
    def of(cls, times: Iterable[Time], horizon: Time) -> "Grid":
        """The largest tick that divides all times, or a power of ten if that is too fine."""
        tick = math.gcd(*times) or max(1, horizon)
        if horizon // tick > MOST_TICKS:
            tick = 10 ** len(str(horizon // MOST_TICKS))
        return cls(tick, horizon // tick)

    def down(self, time: Time) -> int:
        """All times past the horizon are equally out of reach."""
        return min(time // self.tick, self.horizon + 1)

    def up(self, time: Time) -> int:
        return self.down(time + self.tick - 1)


def cost_unit(prices: Sequence[Fraction], cutoff: Fraction) -> Fraction:
    """The largest unit that divides all prices, or a coarser one if that is too fine."""
    whole = math.gcd(*(price.numerator for price in prices)) or 1
    unit = Fraction(whole, math.lcm(*(price.denominator for price in prices)))
    return max(unit, cutoff / MOST_COST)
