"""The objective in CP-SAT's terms. However it is rounded, it never overrates a plan's cost."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ortools.sat.python import cp_model as cp

from pmdsl.optimize.proof.cp_model import CpModel
from pmdsl.optimize.proof.grid import cost_unit
from pmdsl.optimize.proof.open_hours import OpenHours
from pmdsl.plant import Objective


class _Term(NamedTuple):
    price: Fraction
    amount: cp.IntVar
    most: int = 1  # the amount lies between 0 and this


class CpObjective:
    def __init__(self, rules: CpModel, hours: OpenHours, cutoff: Fraction) -> None:
        """Only plans that cost no more than `cutoff` remain."""
        self._rules, self._hours = rules, hours
        self._model, self._plant, self._grid = rules.model, rules.plant, rules.grid
        self._fixed = Fraction()  # what every plan pays
        if hours.objective is Objective.TARDINESS:
            self._fixed += sum(o.weight * max(0, -(o.due or 0)) for o in self._plant.orders)
        self._room = cutoff - self._fixed
        terms = []
        for term in self._terms():
            if term.price > self._room:
                self._model.add(term.amount == 0)
            elif term.price:
                terms.append(term)
        self._unit = cost_unit([term.price for term in terms], self._room)
        terms = [self._in_lots(term) for term in terms]
        self._total = cp.LinearExpr.weighted_sum(
            [term.amount for term in terms], [term.price // self._unit for term in terms]
        )
        self._model.minimize(self._total)
        self.limit(cutoff)

    def limit(self, cutoff: Fraction) -> None:
        self._model.add(self._total <= (cutoff - self._fixed) // self._unit)

    def bound(self, solver: cp.CpSolver) -> Fraction:
        return self._fixed + self._unit * max(0, math.floor(solver.best_objective_bound + 1e-3))

    def _in_lots(self, term: _Term) -> _Term:
        """A price of a few units loses much when rounded down, so ticks are priced in lots."""
        lot = math.isqrt(term.most * self._unit // term.price)
        if lot < 2 or lot > term.most or term.price % self._unit == 0:
            return term
        lots = self._model.new_int_var(0, term.most // lot, "")
        self._model.add(lot * lots + lot > term.amount)
        return _Term(term.price * lot, lots, term.most // lot)

    def _terms(self) -> Iterator[_Term]:
        match self._hours.objective:
            case Objective.MAKESPAN:
                yield self._makespan()
            case Objective.SETUP:
                for link, chosen in self._rules.follows.items():
                    yield _Term(Fraction(link.setup + link.into_pm), chosen)
            case Objective.TARDINESS:
                yield from self._tardiness()
            case Objective.DOWNTIME | Objective.WEIGHTED_DOWNTIME:
                yield from self._downtime()

    def _ticks(self, weight: Fraction) -> _Term:
        """A length of time, no longer than the cutoff can pay for."""
        price = weight * self._grid.tick
        most = min(self._grid.horizon, self._room // price)
        return _Term(price, self._model.new_int_var(0, most, ""), most)

    def _makespan(self) -> _Term:
        rules, term = self._rules, self._ticks(Fraction(1))
        self._model.add_max_equality(term.amount, rules.ends)
        for machine in range(len(self._plant.machines)):
            self._model.add(term.amount >= rules.load(machine) + rules.gaps(machine))
        return term

    def _tardiness(self) -> Iterator[_Term]:
        model, grid = self._model, self._grid
        for index, order in enumerate(self._plant.orders):
            if order.due is None or not order.weight:
                continue
            end, late = self._rules.ends[order.operations[-1]], self._ticks(order.weight)
            model.add(late.amount >= end - grid.up(max(0, order.due)))
            yield late
            for moment, length in self._hours.pauses.get(index, ()):
                passes = model.new_bool_var("")
                model.add(end <= grid.down(moment)).only_enforce_if(~passes)
                yield _Term(order.weight * length, passes)

    def _downtime(self) -> Iterator[_Term]:
        """Setups, waiting and PM, up to each machine's last operation."""
        model, rules = self._model, self._rules
        for machine, weight in enumerate(rules.data.downtime_weights):
            if not weight:
                continue
            idle = self._ticks(weight)
            model.add(idle.amount >= rules.gaps(machine))
            yield idle
            if self._hours.counts_waiting:
                items = self._plant.candidates[machine]
                # The load is taken off the end, so rounding it down would add downtime.
                end = model.new_int_var(0, self._grid.horizon + len(items), "")
                model.add(end == rules.load(machine, rounded_up=True) + idle.amount)
                for item in items:
                    model.add(end >= rules.ends[item]).only_enforce_if(rules.runs_on[item, machine])
