"""Among plans that are nearly as good as the best, the one that changes least."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from pmdsl.base.units import counted, decimal, show_hours
from pmdsl.plant import Objective, Plant
from pmdsl.schedule.changes import Former, changes_from
from pmdsl.schedule.plan import Plan

DEFAULT_PERCENT = Fraction(2)


@dataclass(frozen=True)
class Leeway:
    former: Former
    previous: Plan
    percent: Fraction

    def cap(self, objective: Objective, best: Fraction, has_gained_on_firm: bool) -> Fraction:
        """The most that a plan may cost. It is never worse than `previous`."""
        cap = best * (1 + self.percent / 100)
        return cap if has_gained_on_firm else min(cap, self.previous.metrics.value(objective))

    def choose(
        self, plant: Plant, objective: Objective, plans: Sequence[tuple[Plan, str]]
    ) -> tuple[Plan, str, str]:
        """Also what found it, and a note if it gives up anything."""
        best = min((plan for plan, _ in plans), key=lambda plan: plan.metrics.rank(objective))
        firm, least = best.metrics.firm_tardiness, best.metrics.value(objective)
        cap = self.cap(objective, least, firm < self.previous.metrics.firm_tardiness)

        def changed(plan: Plan) -> int:
            return len(changes_from(plant, self.former, plan).moves)

        near = (
            (plan, finder)
            for plan, finder in plans
            if plan.metrics.firm_tardiness == firm and plan.metrics.value(objective) <= cap
        )
        plan, finder = min(near, key=lambda own: (changed(own[0]), own[0].metrics.rank(objective)))
        note = (
            f"The best plan found has {objective} {show_hours(least)} h, and changes "
            f"{counted(changed(best), 'operation')}. This one is within the leeway of "
            f"{decimal(self.percent)}%, and changes {changed(plan):,}."
        )
        return plan, finder, note * (plan.metrics.value(objective) > least)
