"""The report that `solve` and `evaluate` print."""

from collections.abc import Iterator
from fractions import Fraction

from rich.console import Console, RenderableType

from pmdsl.base.units import counted, decimal, show_hours
from pmdsl.jobs.outcome import Outcome
from pmdsl.plant import Objective, Plant
from pmdsl.report import words
from pmdsl.report.terminal.gantt import gantt
from pmdsl.report.terminal.grids import add, grid, heading, plain, wide_grid
from pmdsl.report.worklist import is_late, worklists
from pmdsl.schedule.metrics import Metrics
from pmdsl.schedule.plan import CORRECTED, OPTIMIZED

_MOST_MACHINES = 30
_MOST_ORDERS = 60
_ORDERS_IN_SUMMARY = 15
_MOST_OPERATIONS = 200
_LATE = "bold red"


def print_report(console: Console, outcome: Outcome, full: bool) -> None:
    for part in _Report(outcome, console, full).parts():
        console.print(part)


def print_metrics(console: Console, plant: Plant, objective: Objective, metrics: Metrics) -> None:
    table = grid("Metric", "Value")
    for figure in words.figures(plant, objective, metrics):
        add(table, [figure.label, decimal(figure.value)], "bold" * figure.is_objective)
    console.print(table)


class _Report:
    def __init__(self, outcome: Outcome, console: Console, full: bool) -> None:
        self._outcome, self._plant, self._plan = outcome, outcome.plant, outcome.best
        self._console, self._full = console, full
        count = len(outcome.plant.machines)
        self._machines = range(count if full else min(count, _MOST_MACHINES))

    def parts(self) -> Iterator[RenderableType]:
        plant, plan, console = self._plant, self._plan, self._console
        yield plain(plant.name, "bold") + plain(f": {words.size(plant)}")
        yield from (plain(line, "bold") for line in words.advice(self._outcome))
        for table in self._comparison():
            yield from ("", table)
        yield ""
        yield from map(plain, words.working(self._outcome))
        yield heading(f"The {plan.name} plan")
        yield from gantt(plant, plan, self._machines, console.width, console.options.ascii_only)
        yield from self._machine_table()
        yield from self._order_table()
        yield from self._schedule()

    def _comparison(self) -> Iterator[RenderableType]:
        outcome = self._outcome
        columns = {
            name: words.figures(self._plant, outcome.objective, plan.metrics)
            for name, plan in outcome.plans.items()
        }
        first = next(iter(columns))
        last = OPTIMIZED if OPTIMIZED in columns else self._plan.name
        # A second column of changes would not fit a narrow screen beside four plans.
        with_change = {last} if OPTIMIZED in columns and len(columns) > 3 else {CORRECTED, last}
        cells = [["", *(figure.label for figure in columns[first])]]
        for name, figures in columns.items():
            cells.append([name, *(decimal(figure.value) for figure in figures)])
            if name != first and name in with_change:
                pairs = zip(columns[first], figures, strict=True)
                cells.append(["change", *(words.change(a.value, b.value) for a, b in pairs)])
        styles = ["bold" * figure.is_objective for figure in columns[first]]
        return wide_grid(list(zip(*cells, strict=True)), self._console.width, styles)

    def _machine_table(self) -> Iterator[RenderableType]:
        table = grid("Machine", "Load", "Setup", "Waiting", "PM", "PMs", "Slack", "Utilisation")
        for index in self._machines:
            machine, own = self._plant.machines[index], self._plan.metrics.machines[index]
            times = map(show_hours, (own.load, own.setup, own.waiting, own.maintenance))
            slack = show_hours(own.slack) if own.pms else "-"
            used = "-" if own.utilisation is None else f"{float(own.utilisation):.0%}"
            add(table, [words.machine_label(machine), *times, str(own.pms), slack, used])
        yield from (heading("Machines (hours)"), table)
        if hidden := len(self._plant.machines) - len(self._machines):
            yield plain(f"... and {counted(hidden, 'more machine')}; --full lists all.")

    def _order_table(self) -> Iterator[RenderableType]:
        plant, results = self._plant, self._plan.metrics.orders
        shown = list(range(len(results)))
        if len(shown) > _MOST_ORDERS and not self._full:
            shown.sort(key=lambda index: (-results[index].tardiness, -results[index].completion))
            del shown[_ORDERS_IN_SUMMARY:]
        has_products = any(order.name != order.product.name for order in plant.orders)
        names = ["Order", "Product"][: 1 + has_products]
        dues = ["Due", "Lateness (h)"] * plant.has_due_dates
        done = "Completion" if plant.starts else "Completion (h)"
        table = grid(*names, done, *dues, left=len(names))
        for index in shown:
            order, result = plant.orders[index], results[index]
            cells = [order.name, order.product.name][: len(names)]
            cells.append(words.when(plant, result.completion))
            if order.due is not None and result.lateness is not None:
                cells += [words.deadline(plant, order.due), _lateness(result.lateness)]
            add(table, cells, _LATE if result.tardiness else "")
        yield from (heading("Orders"), table)
        if len(shown) < len(results):
            yield plain(f"The {len(shown)} latest of {len(results):,} orders; --full lists all.")

    def _schedule(self) -> Iterator[RenderableType]:
        plant, plan = self._plant, self._plan
        yield heading("Schedule" if plant.starts else "Schedule (hours)")
        if len(plant.operations) > _MOST_OPERATIONS and not self._full:
            yield plain(f"{len(plant.operations):,} operations are too many to list here.")
            yield plain("For all of them, add --full, -o plan.html or -o plan.xlsx.")
            return
        table = grid("Machine", "Order", "Step", "Setup from", "Start", "End", left=2)
        for machine, tasks in zip(plant.machines, worklists(plant, plan), strict=True):
            for place, (main, setup, _) in enumerate(tasks):
                item, late = main.operation, is_late(plant, plan, main)
                cells = [
                    "" if place else machine.name,
                    "PM" if item is None else plant.label(item) + "!" * late,
                    "" if item is None else str(plant.operations[item].step),
                    words.when(plant, setup.start) if setup else "-",
                    words.when(plant, main.start),
                    words.when(plant, main.end),
                ]
                add(table, cells, _LATE if late else "")
        yield table


def _lateness(lateness: int | Fraction) -> str:
    return f"LATE +{show_hours(lateness)}" if lateness > 0 else show_hours(lateness)
