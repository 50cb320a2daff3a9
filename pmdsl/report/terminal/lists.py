"""The tables below the chart. Long ones are cut short, unless `--full` asks for all."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TypeVar

from rich.console import Console, RenderableType

from pmdsl.base.units import Time, counted, show_hours
from pmdsl.report import loads, words
from pmdsl.report.lateness import Explainer
from pmdsl.report.review import Review
from pmdsl.report.terminal.grids import LATE, add, filled_grid, grid, heading, indented, plain
from pmdsl.report.worklist import Entry, is_late

_MOST_MACHINES = 30
_MOST_UNITS = 12
_MOST_ORDERS = 60
_MOST_ROWS = 15
_MOST_REASONS = 3
_MOST_OPERATIONS = 200

_Item = TypeVar("_Item")
_Parts = Iterator[RenderableType]


class Lists:
    def __init__(self, review: Review, console: Console, full: bool) -> None:
        self._console = console
        self._review, self._plant, self._plan, self._full = review, review.plant, review.plan, full
        self.machines = self._first(range(len(review.plant.machines)), _MOST_MACHINES)
        self.units = self._first(list(review.holds), _MOST_UNITS)

    def parts(self) -> _Parts:
        yield from self._machines()
        yield from self._resources()
        yield from self._orders()
        yield from self._reasons()
        yield from self._changes()
        yield from self._pms()
        yield from self._schedule()

    def _first(self, items: Sequence[_Item], most: int) -> Sequence[_Item]:
        return items if self._full else items[:most]

    def _rest(self, count: int, most: int, noun: str) -> _Parts:
        if count > most and not self._full:
            yield plain(f"... and {counted(count - most, f'more {noun}')}; --full lists all.")

    def _when(self, time: Time) -> str:
        return words.when(self._plant, time)

    def _timed(self, title: str) -> RenderableType:
        return heading(title if self._plant.starts else f"{title} (hours)")

    def _machines(self) -> _Parts:
        table = grid("Machine", "Load", "Setup", "Waiting", "PM", "PMs", "Slack", "Utilisation")
        for index in self.machines:
            machine, own = self._plant.machines[index], self._plan.metrics.machines[index]
            times = map(show_hours, (own.load, own.setup, own.waiting, own.maintenance))
            slack = show_hours(own.slack) if own.pms and machine.maintenance else "-"
            used = "-" if own.utilisation is None else words.percent(own.utilisation)
            add(table, [words.titled(machine), *times, str(own.pms), slack, used])
        yield from (heading("Machines (hours)"), table)
        yield from self._rest(len(self._plant.machines), _MOST_MACHINES, "machine")

    def _resources(self) -> _Parts:
        plant = self._plant
        if not plant.resources:
            return
        table = grid("Resource", "Units", "Load", "Open", "Utilisation")
        rows = loads.resource_loads(plant, self._review.holds, [0, loads.end_of(self._plan)])
        for resource, (load,) in zip(
            self._first(plant.resources, _MOST_MACHINES), rows, strict=False
        ):
            times = show_hours(load.busy), show_hours(load.open or 0)
            add(
                table,
                [words.titled(resource), str(resource.count), *times, words.percent(load.share)],
            )
        yield from (heading("People and tools (hours)"), table)
        yield from self._rest(len(plant.resources), _MOST_MACHINES, "resource")

    def _orders(self) -> _Parts:
        plant, results = self._plant, self._plan.metrics.orders
        shown = list(range(len(results)))
        if len(shown) > _MOST_ORDERS and not self._full:
            shown.sort(key=lambda index: -results[index].completion)
            shown = list(dict.fromkeys(self._review.late + shown))[:_MOST_ROWS]
        has_products = any(order.name != order.product.name for order in plant.orders)
        rows = []
        for index in shown:
            order, result = plant.orders[index], results[index]
            lots = len({plant.operations[item].lot for item in order.operations} - {0})
            due = "" if order.due is None else words.deadline(plant, order.due)
            rows.append(
                [
                    words.apart(order.name) + " (firm)" * order.is_firm,
                    order.product.name * has_products,
                    str(lots or ""),
                    self._when(result.completion),
                    due,
                    "" if result.lateness is None else _lateness(result.lateness),
                ]
            )
        done = "Completion" if plant.starts else "Completion (h)"
        headings = ["Order", "Product", "Lots", done, "Due", "Lateness (h)"]
        styles = [LATE * bool(results[index].tardiness) for index in shown]
        yield from (heading("Orders"), filled_grid(headings, rows, 2, styles))
        if len(shown) < len(results):
            yield plain(f"The {len(shown)} latest of {len(results):,} orders; --full lists all.")

    def _reasons(self) -> _Parts:
        plant, late = self._plant, self._review.late
        if not late:
            return
        yield heading("Why orders are late")
        found = Explainer(plant).reasons(self._review.lists, self._first(late, _MOST_REASONS))
        for order, lines in found.items():
            amount = words.span(plant, self._plan.metrics.orders[order].tardiness)
            yield plain(f"{words.apart(plant.orders[order].name)}, by {amount}", LATE)
            for line in lines:
                yield from indented(line, self._console)
        yield from self._rest(len(late), _MOST_REASONS, "late order")

    def _changes(self) -> _Parts:
        plant, found = self._plant, self._review.differences
        if found and found.shifts:
            rows = [
                [
                    words.apart(plant.orders[shift.order].name),
                    ", ".join(filter(None, [found.how(shift), found.turn(shift)])),
                    self._when(shift.before),
                    self._when(shift.now),
                ]
                for shift in self._first(found.shifts, _MOST_ROWS)
            ]
            yield self._timed("Orders that end at another time")
            yield filled_grid(["Order", "Change", "Before", "Now"], rows, 2)
            yield from self._rest(len(found.shifts), _MOST_ROWS, "order")
        if found and found.moves:
            rows = [
                [
                    plant.machines[move.now.machine].name,
                    words.step_name(plant, move.now.operation or 0),
                    found.what(move),
                    self._when(move.now.start),
                ]
                for move in self._first(found.moves, 2 * _MOST_ROWS)
            ]
            yield self._timed("Operations that moved")
            yield filled_grid(["Machine", "Order/step", "Change", "Start"], rows, 3)
            if len(rows) < len(found.moves):
                counts = Counter(plant.machines[move.now.machine].name for move in found.moves)
                each = [f"{count:,} on {words.apart(name)}" for name, count in counts.most_common()]
                yield plain(f"In all: {words.listed(each, _MOST_MACHINES)}; --full lists all.")

    def _pms(self) -> _Parts:
        plant, pms, rows = self._plant, self._review.pms, []
        for pm in self._first(pms, _MOST_ROWS):
            main, task = pm.entry.main, pm.task
            names = plant.machines[main.machine].name, task.name or "", words.who(plant, main.units)
            meter = "" if pm.meter is None else words.reading(task, pm.meter)
            if task.due is not None:
                meter = f"due {words.deadline(plant, task.due)}"
            given_up = "" if pm.given_up is None else words.percent(pm.given_up)
            rows.append([*names, self._when(main.start), meter, given_up])
        if rows:
            yield self._timed("Maintenance")
            yield filled_grid(["Machine", "Task", "Who", "Start", "Meter", "Given up"], rows, 3)
            yield from self._rest(len(pms), _MOST_ROWS, "PM")

    def _schedule(self) -> _Parts:
        plant = self._plant
        yield self._timed("Schedule")
        if len(plant.operations) > _MOST_OPERATIONS and not self._full:
            yield plain(f"{len(plant.operations):,} operations are too many to list here.")
            yield plain("For all of them, add --full, -o plan.html or -o plan.xlsx.")
            return
        rows, styles = [], []
        for machine, entries in zip(plant.machines, self._review.lists, strict=True):
            for place, entry in enumerate(entries):
                main, setup, _ = entry
                times = (
                    self._when(setup.start) if setup else "-",
                    *map(self._when, (main.start, main.end)),
                )
                rows.append(["" if place else machine.name, *self._what(entry), *times])
                styles.append(LATE * is_late(plant, self._plan, main))
        headings = ["Machine", "Order", "Step", "Setup from", "Start", "End"]
        yield filled_grid(headings, rows, 2, styles, kept=3)
        yield from self._work_lists()

    def _work_lists(self) -> _Parts:
        plant, rows = self._plant, []
        for unit, holds in self._review.holds.items():
            for place, hold in enumerate(holds):
                name, step = self._what(hold.entry._replace(state=None))
                machine = plant.machines[hold.entry.main.machine].name
                names = "" if place else words.unit_name(plant, unit), machine
                what = name if hold.works else f"set up {name}"
                rows.append([*names, what, step, self._when(hold.start), self._when(hold.end)])
        if rows:
            yield self._timed("Work lists")
            yield filled_grid(["Who", "Machine", "Order", "Step", "Start", "End"], rows, 3)

    def _what(self, entry: Entry) -> tuple[str, str]:
        plant, main = self._plant, entry.main
        state = f" ({entry.state})" if entry.state else ""
        if main.operation is None:
            return words.pm_name(plant.machines[main.machine].tasks[main.task]) + state, ""
        name = words.batch_name(plant, main.operation) + "!" * is_late(plant, self._plan, main)
        return name + state, str(plant.operations[main.operation].step)


def _lateness(lateness: Time) -> str:
    return f"LATE +{show_hours(lateness)}" if lateness > 0 else show_hours(lateness)
