"""One plan as every report sees it, and the answer that each report opens with."""

from collections.abc import Iterator
from functools import cached_property

from pmdsl.base.units import counted
from pmdsl.jobs.outcome import Outcome
from pmdsl.plant import Machine, Resource, Unit
from pmdsl.report import loads, words
from pmdsl.report.differences import Differences, differences_of
from pmdsl.report.lateness import late_orders
from pmdsl.report.maintenance import PlannedPm, planned_pms
from pmdsl.report.worklist import Hold, holds_by_unit, worklists
from pmdsl.schedule.plan import Plan

_MOST_ORDERS, _MOST_PMS = 4, 2


class Review:
    def __init__(self, outcome: Outcome, plan: Plan) -> None:
        self.outcome, self.plant, self.plan = outcome, outcome.plant, plan
        self.lists = worklists(self.plant, plan)
        self.late = late_orders(self.plant, plan)

    @cached_property
    def holds(self) -> dict[Unit, list[Hold]]:
        return holds_by_unit(self.plant, self.lists)

    @cached_property
    def pms(self) -> list[PlannedPm]:
        return planned_pms(self.plant, self.lists)

    @cached_property
    def busiest(self) -> list[tuple[Machine | Resource, loads.Load]]:
        return loads.busiest(self.plant, self.plan, self.holds)

    @cached_property
    def differences(self) -> Differences | None:
        return differences_of(self.outcome, self.plan)

    @cached_property
    def weeks(self) -> list[int]:
        """Their edges."""
        return loads.week_edges(self.plant, loads.end_of(self.plan))

    def weekly_loads(self) -> list[tuple[Machine | Resource, list[loads.Load]]]:
        plant = self.plant
        rows = loads.machine_loads(plant, self.lists, self.weeks)
        rows += loads.resource_loads(plant, self.holds, self.weeks)
        things: list[Machine | Resource] = [*plant.machines, *plant.resources]
        return list(zip(things, rows, strict=True))

    def alarm(self) -> str | None:
        """What comes before all else."""
        firm = [index for index in self.late if self.plant.orders[index].is_firm]
        if not firm:
            return None
        subject = "A FIRM order is" if len(firm) == 1 else f"{len(firm):,} FIRM orders are"
        return f"{subject} late: {self._by_how_much(firm)}."

    def headline(self) -> str:
        orders = self.plant.orders
        due = sum(order.due is not None for order in orders)
        if not due:
            subject = "The order is" if len(orders) == 1 else f"All {len(orders):,} orders are"
            return f"{subject} done by {words.at(self.plant, self.plan.metrics.makespan)}."
        which = " with a due date" * (due < len(orders))
        on_time = due - len(self.late)
        if due == 1:
            return f"The one order{which} is {'on time' if on_time else 'late'}."
        if not self.late:
            return f"All {due:,} orders{which} are on time."
        return f"{on_time:,} of {due:,} orders{which} {'is' if on_time == 1 else 'are'} on time."

    def ending(self) -> str | None:
        if not self.plant.has_due_dates:
            return None
        return f"All work is done by {words.at(self.plant, self.plan.metrics.makespan)}."

    def details(self) -> Iterator[str]:
        """The rest of the answer, for reports that have only lines."""
        plant = self.plant
        if self.late:
            yield f"Late: {self._by_how_much(self.late)}."
        if self.busiest:
            thing, load = self.busiest[0]
            share = words.percent(load.share)
            yield f"Bottleneck: {words.titled(thing)}, busy for {share} of its open hours."
        if self.pms:
            coming = [self._pm(pm) for pm in self.pms[:_MOST_PMS]]
            first = "First of " if len(self.pms) > _MOST_PMS else ""
            yield f"{first}{counted(len(self.pms), 'PM')}: {'; '.join(coming)}."
        elif any(machine.tasks for machine in plant.machines):
            yield "No PM falls due."
        if overdue := self.overdue():
            yield overdue
        if self.differences:
            summary, *rest = self.differences.sentences()
            yield f"Since the previous schedule: {summary[0].lower()}{summary[1:]}"
            yield from rest

    def overdue(self) -> str | None:
        late = [
            f"{self._pm(pm)} (due {words.deadline(self.plant, pm.task.due or 0)})"
            for pm in self.pms
            if pm.is_overdue
        ]
        return f"PM after its date: {words.listed(late, _MOST_PMS)}." if late else None

    def _pm(self, pm: PlannedPm) -> str:
        main = pm.entry.main
        name = words.apart(self.plant.machines[main.machine].name)
        task = f" ({words.apart(pm.task.name)})" if pm.task.name else ""
        return f"{name}{task} at {words.at(self.plant, main.start)}"

    def _by_how_much(self, orders: list[int]) -> str:
        plant, results = self.plant, self.plan.metrics.orders
        amounts = [
            f"{words.apart(plant.orders[i].name)} by {words.span(plant, results[i].tardiness)}"
            for i in orders
        ]
        return words.listed(amounts, _MOST_ORDERS)
