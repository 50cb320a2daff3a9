"""The objective in CP-SAT's terms."""

from collections.abc import Iterator
from fractions import Fraction

from pmdsl.optimize.proof.cp_cost import Cost, Term
from pmdsl.optimize.proof.cp_model import CpModel
from pmdsl.optimize.proof.open_hours import OpenHours
from pmdsl.optimize.proof.unhindered import last_steps
from pmdsl.plant import Objective


class CpObjective:
    def __init__(self, rules: CpModel, hours: OpenHours, cutoff: Fraction) -> None:
        """Only plans that cost no more than `cutoff` remain."""
        self._rules, self._hours = rules, hours
        self._model, self._plant, self._grid = rules.model, rules.plant, rules.grid
        dated = self._plant.orders if hours.objective is Objective.TARDINESS else ()
        self.cost = Cost(self._model, self._grid, cutoff, dated)
        self._model.minimize(self.cost.add_up(self._terms()))

    def _terms(self) -> Iterator[Term]:
        match self._hours.objective:
            case Objective.MAKESPAN:
                yield self._makespan()
            case Objective.SETUP:
                for link, chosen in self._rules.follows.items():
                    yield Term(Fraction(link.setup + link.into_pm), chosen)
            case Objective.TARDINESS:
                yield from self._tardiness()
            case Objective.DOWNTIME | Objective.WEIGHTED_DOWNTIME:
                yield from self._downtime()

    def _makespan(self) -> Term:
        rules, term = self._rules, self.cost.ticks(Fraction(1))
        self._model.add_max_equality(term.amount, rules.ends)
        for machine in range(len(self._plant.machines)):
            self._model.add(term.amount >= rules.load(machine) + rules.gaps(machine))
        return term

    def _tardiness(self) -> Iterator[Term]:
        model, grid = self._model, self._grid
        for index, order in enumerate(self._plant.orders):
            if order.due is None or not order.weight:
                continue
            ends = [self._rules.ends[item] for item in last_steps(self._plant, order)]
            yield self.cost.lateness(order, ends)
            for moment, length in self._hours.pauses.get(index, ()):
                passes = model.new_bool_var("")
                for end in ends:
                    model.add(end <= grid.down(moment)).only_enforce_if(~passes)
                yield Term(order.weight * length, passes)

    def _downtime(self) -> Iterator[Term]:
        """Setups, waiting and PM, up to each machine's last operation."""
        model, rules = self._model, self._rules
        for machine, weight in enumerate(rules.data.downtime_weights):
            if not weight:
                continue
            idle = self.cost.ticks(weight)
            model.add(idle.amount >= rules.gaps(machine))
            yield idle
            if self._hours.counts_waiting:
                items = self._plant.candidates[machine]
                # The load is taken off the end, so rounding it down would add downtime.
                end = model.new_int_var(0, self._grid.horizon + len(items), "")
                model.add(end == rules.load(machine, rounded_up=True) + idle.amount)
                for item in items:
                    model.add(end >= rules.ends[item]).only_enforce_if(rules.runs_on[item, machine])
