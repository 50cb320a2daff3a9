"""A cost as a sum in CP-SAT's terms. However it is rounded, it never overrates a plan."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ortools.sat.python import cp_model as cp

from pmdsl.optimize.proof.grid import Grid, cost_unit
from pmdsl.plant import Order


class Term(NamedTuple):
    price: Fraction
    amount: cp.IntVar
    most: int = 1  # the amount lies between 0 and this


class Cost:
    def __init__(
        self, model: cp.CpModel, grid: Grid, cutoff: Fraction, dated: Sequence[Order] = ()
    ) -> None:
        """Only plans that cost no more than `cutoff` remain. `dated` orders pay for lateness."""
        self._model, self._grid, self._cutoff = model, grid, cutoff
        # What every plan pays.
        self._fixed = sum((o.weight * max(0, -(o.due or 0)) for o in dated), Fraction())
        self._room = cutoff - self._fixed

    def ticks(self, weight: Fraction) -> Term:
        """A length of time, no longer than the cutoff can pay for."""
        price = weight * self._grid.tick
        most = min(self._grid.horizon, self._room // price)
        return Term(price, self._model.new_int_var(0, most, ""), most)

    def lateness(self, order: Order, ends: Iterable[cp.IntVar]) -> Term:
        late = self.ticks(order.weight)
        for end in ends:
            self._model.add(late.amount >= end - self._grid.up(max(0, order.due or 0)))
        return late

    def add_up(self, all_terms: Iterable[Term]) -> cp.LinearExpr:
        terms = []
        for term in all_terms:
            if term.price > self._room:
                self._model.add(term.amount == 0)
            elif term.price:
                terms.append(term)
        self._unit = cost_unit([term.price for term in terms], self._room)
        terms = [self._in_lots(term) for term in terms]
        self._total = cp.LinearExpr.weighted_sum(
            [term.amount for term in terms], [term.price // self._unit for term in terms]
        )
        self.limit(self._cutoff)
        return self._total

    def limit(self, cutoff: Fraction) -> None:
        self._model.add(self._total <= (cutoff - self._fixed) // self._unit)

    def bound(self, units: float) -> Fraction:
        return self._fixed + self._unit * max(0, math.floor(units + 1e-3))

    def _in_lots(self, term: Term) -> Term:
        """A price of a few units loses much when rounded down, so ticks are priced in lots."""
        lot = math.isqrt(term.most * self._unit // term.price)
        if lot < 2 or lot > term.most or term.price % self._unit == 0:
            return term
        lots = self._model.new_int_var(0, term.most // lot, "")
        self._model.add(lot * lots + lot > term.amount)
        return Term(term.price * lot, lots, term.most // lot)
