"""All that a run found, in exact terms. Reports and public results are views of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from pmdsl.correction.method import Method, Pass
from pmdsl.plant import Objective, Plant
from pmdsl.schedule.changes import Changes, Former, changes_from
from pmdsl.schedule.plan import CORRECTED, INITIAL, OPTIMIZED, Plan


@dataclass(frozen=True)
class Outcome:
    plant: Plant
    objective: Objective
    plans: Mapping[str, Plan]
    method: Method | None = None  # None when plans were only timed
    bound: Fraction | None = None
    solvers: Mapping[str, str] = field(default_factory=dict)  # of the plans that are no pass
    notes: tuple[str, ...] = ()
    interrupted: bool = False
    firm_bound: Fraction = Fraction()  # no plan has less firm tardiness
    former: Former | None = None  # the schedule of `--previous`

    @cached_property
    def best(self) -> Plan:
        """A tie goes to urgent orders, then to the plan that came furthest through the method."""
        if self.former and OPTIMIZED in self.plans:
            return self.plans[OPTIMIZED]  # another may be a little better, but changes more
        ours = [self.plans[name] for name in (OPTIMIZED, CORRECTED, INITIAL) if name in self.plans]
        return min(
            [*ours, *self.plans.values()],
            key=lambda plan: plan.metrics.rank(self.objective),
        )

    @property
    def passes(self) -> Mapping[str, Pass]:
        return self.method.passes if self.method else {}

    def value(self, plan: Plan) -> Fraction:
        return plan.metrics.value(self.objective)

    def changes(self, plan: Plan) -> Changes | None:
        return changes_from(self.plant, self.former, plan) if self.former else None

    def is_optimal(self, plan: Plan) -> bool:
        """Proven, for the firm orders and then for the objective."""
        return self.gap(plan) == 0 and plan.metrics.firm_tardiness == self.firm_bound

    def gap(self, plan: Plan) -> Fraction | None:
        """The share of the plan's value that a better plan could save at most."""
        if self.bound is None:
            return None
        value = self.value(plan)
        return (value - self.bound) / value if value else Fraction()
