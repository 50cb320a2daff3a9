"""The best plan as an Excel workbook."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from pmdsl.base.units import Time, float_hours
from pmdsl.jobs.outcome import Outcome
from pmdsl.plant import PIECE, Basis
from pmdsl.report import comparison, loads, words, worklist
from pmdsl.report.files.columns import task_name, units_writer
from pmdsl.report.lateness import Explainer
from pmdsl.report.review import Review
from pmdsl.schedule.changes import GONE
from pmdsl.tables.writing import Entry, SheetToWrite, workbook_bytes

# Wider text wraps, so that no sheet has to shrink far to fit a page.
_WIDEST_NAME, _WIDEST_REASON, _WIDEST_SENTENCE = 26, 50, 80
_OPTIONAL = "?"  # before a heading: the column is left out when it is empty


def content(outcome: Outcome) -> bytes:
    return workbook_bytes(list(_Book(Review(outcome, outcome.best)).sheets()))


def _number(value: Fraction) -> Entry:
    return int(value) if value.denominator == 1 else float(value)


def _percent(share: Fraction | float | None) -> Entry:
    return None if share is None else float(100 * share)


def _sheet(
    title: str, headings: Sequence[str], rows: list[list[Entry]], alarming: Sequence[bool] = ()
) -> SheetToWrite:
    for at in reversed(range(len(headings))):
        if headings[at].startswith(_OPTIONAL) and all(row[at] is None for row in rows):
            headings = [*headings[:at], *headings[at + 1 :]]
            for row in rows:
                del row[at]
    header = [heading.removeprefix(_OPTIONAL) for heading in headings]
    places = {place for place, is_alarming in enumerate(alarming, 1) if is_alarming}
    widest = _WIDEST_REASON if {"Why late", "Change"} & set(header) else _WIDEST_NAME
    return SheetToWrite(title, [header, *rows], True, places, widest)


class _Book:
    def __init__(self, review: Review) -> None:
        self._review, self._plant, self._plan = review, review.plant, review.plan
        # One activity mostly starts when another ends, and durations repeat.
        self._when, self._hours = lru_cache(2)(self._moment), lru_cache(1024)(float_hours)
        self._units = units_writer(review.plant)

    def sheets(self) -> Iterator[SheetToWrite]:
        yield from (self._summary(), self._schedule(), self._orders(), self._pms())
        yield from (self._machines(), self._load())
        if self._plant.resources:
            yield from (self._resources(), self._work_lists())
        yield from self._changes()

    def _moment(self, time: Time) -> Entry:
        return self._plant.moment(time) if self._plant.starts else float_hours(time)

    def _due(self, time: Time | None) -> Entry:
        if time is None:
            return None
        return words.due_date(self._plant, time) if self._plant.starts else float_hours(time)

    def _timed(self, *headings: str) -> list[str]:
        return [heading if self._plant.starts else f"{heading} (h)" for heading in headings]

    def _summary(self) -> SheetToWrite:
        review, outcome = self._review, self._review.outcome
        answer = [review.alarm(), review.headline(), review.ending(), *review.details()]
        columns = comparison.figures_by_plan(outcome)
        rows: list[list[Entry]] = [[line] for line in (self._plant.name, *answer) if line]
        rows += [[], [None, *columns]]
        for figures in zip(*columns.values(), strict=True):
            exact = float if figures[0].label.endswith("(h)") else _number
            rows.append([figures[0].label, *(exact(figure.value) for figure in figures)])
        lines = [words.size(self._plant), *comparison.verdict(outcome)]
        lines.append(f"The other sheets hold the {outcome.best.name} plan.")
        rows.extend([line] for line in (None, *lines))
        return SheetToWrite("Summary", rows, False, [1] * bool(answer[0]), _WIDEST_SENTENCE)

    def _schedule(self) -> SheetToWrite:
        plant, when, rows = self._plant, self._when, list[list[Entry]]()
        for machine, entries in zip(plant.machines, self._review.lists, strict=True):
            for main, setup, state in entries:
                names: tuple[Entry, ...] = None, None
                batch: tuple[Entry, ...] = None, None, None
                if (item := main.operation) is not None:
                    operation, order = plant.operations[item], plant.order_of(item)
                    names, pieces = (order.name, operation.step), worklist.quantity(plant, item)
                    batch = order.product.name, _number(pieces), operation.lot or None
                for own in (setup, main) if setup else (main,):
                    times = when(own.start), when(own.end), self._hours(worklist.work(plant, own))
                    task = task_name(plant, own) if item is None else None
                    rest = task, self._units(own.units) or None, state and str(state)
                    rows.append([machine.name, str(own.kind), *names, *times, *batch, *rest])
        headings = ["Machine", "Kind", "Order", "Step", *self._timed("Start", "End"), "Work (h)"]
        headings += ["Product", "Quantity", "?Lot", "?Task", "?Resources", "?Settled"]
        return _sheet("Schedule", headings, rows)

    def _orders(self) -> SheetToWrite:
        plant, results, rows = self._plant, self._plan.metrics.orders, list[list[Entry]]()
        why = Explainer(plant).reasons(self._review.lists, self._review.late)
        parts = worklist.parts_by_order(plant)
        for index, (order, result) in enumerate(zip(plant.orders, results, strict=True)):
            names = order.name, order.product.name, _number(order.quantity)
            times = self._when(order.release), self._due(order.due), self._when(result.completion)
            lateness = None if result.lateness is None else float_hours(result.lateness)
            lots = len({plant.operations[item].lot for item in order.operations} - {0})
            waited = dict.fromkeys(plant.orders[part].name for part, _ in parts.get(index, ()))
            rest = "firm" if order.is_firm else None, lots or None, ", ".join(waited) or None
            rows.append([*names, *times, lateness, " ".join(why.get(index, ())) or None, *rest])
        headings = ["Order", "Product", "Quantity", *self._timed("Release", "Due", "Completion")]
        headings += ["Lateness (h)", "Why late", "?Firm", "?Lots", "?After"]
        return _sheet("Orders", headings, rows, [index in why for index in range(len(rows))])

    def _pms(self) -> SheetToWrite:
        plant, rows = self._plant, list[list[Entry]]()
        for pm in self._review.pms:
            main, task = pm.entry.main, pm.task
            machine, amounts = plant.machines[main.machine], (pm.meter or 0, task.interval)
            hours = [float_hours(n) if task.basis is Basis.HOURS else None for n in amounts]
            pieces = [
                _number(Fraction(n, PIECE)) if task.basis is Basis.PIECES else None for n in amounts
            ]
            first = machine.name, machine.title, self._when(main.start), self._when(main.end)
            last = self._due(task.due), _percent(pm.given_up), self._units(main.units) or None
            rows.append([*first, *hours, task.name, *pieces, *last])
        headings = ["Machine", "Description", *self._timed("Start", "End"), "Meter (h)"]
        headings += ["Interval (h)", "?Task", "?Meter (pieces)", "?Interval (pieces)"]
        return _sheet("PMs", [*headings, *self._timed("?Due"), "Given up (%)", "?Who"], rows)

    def _machines(self) -> SheetToWrite:
        rows: list[list[Entry]] = []
        for machine, own in zip(self._plant.machines, self._plan.metrics.machines, strict=True):
            times = map(float_hours, (own.load, own.setup, own.waiting, own.maintenance, own.slack))
            rows.append([machine.name, machine.title, *times, _percent(own.utilisation)])
        headings = (f"{name} (h)" for name in ("Load", "Setup", "Waiting", "PM", "Slack"))
        return _sheet("Machines", ["Machine", "Description", *headings, "Utilisation (%)"], rows)

    def _load(self) -> SheetToWrite:
        plant, rows, alarming = self._plant, list[list[Entry]](), []
        weeks = [
            plant.moment(start).date() if plant.starts else float_hours(start)
            for start, _ in pairwise(self._review.weeks)
        ]
        for thing, weekly in self._review.weekly_loads():
            for week, load in zip(weeks, weekly, strict=True):
                open_hours = None if load.open is None else float_hours(load.open)
                share = _percent(load.share) if load.open else None
                overdue = float_hours(load.overdue) if load.overdue else None
                rows.append([thing.name, week, float_hours(load.busy), open_hours, share, overdue])
                alarming.append(load.is_overloaded)
        headings = [
            "Machine or resource" if plant.resources else "Machine",
            *self._timed("Week from"),
        ]
        headings += ["Busy (h)", "Open (h)", "Load (%)", "?Overdue at its end (h)"]
        return _sheet("Load", headings, rows, alarming)

    def _resources(self) -> SheetToWrite:
        plant, rows = self._plant, list[list[Entry]]()
        found = loads.resource_loads(plant, self._review.holds, [0, loads.end_of(self._plan)])
        for resource, (load,) in zip(plant.resources, found, strict=True):
            times = float_hours(load.busy), float_hours(load.open or 0)
            rows.append(
                [resource.name, resource.title, resource.count, *times, _percent(load.share)]
            )
        headings = ["Resource", "?Description", "Units", "Load (h)", "Open (h)", "Utilisation (%)"]
        return _sheet("Resources", headings, rows)

    def _work_lists(self) -> SheetToWrite:
        plant, rows = self._plant, list[list[Entry]]()
        for unit, holds in self._review.holds.items():
            for start, end, (main, _, _), sets_up, works in holds:
                doing = ["setup"] * sets_up + ["PM" if main.operation is None else "work"] * works
                names = plant.resources[unit.resource].name, unit.number
                place = self._when(start), self._when(end), plant.machines[main.machine].name
                what = *self._batch(main.operation), task_name(plant, main)
                rows.append([*names, *place, " and ".join(doing), *what])
        headings = ["Resource", "Unit", *self._timed("Start", "End"), "Machine", "For"]
        return _sheet("Work lists", [*headings, "Order", "Step", "?Lot", "?Task"], rows)

    def _batch(self, item: int | None) -> tuple[Entry, Entry, Entry]:
        if item is None:
            return None, None, None
        operation = self._plant.operations[item]
        return self._plant.label(item), operation.step, operation.lot or None

    def _changes(self) -> Iterator[SheetToWrite]:
        plant, when, found = self._plant, self._when, self._review.differences
        if found is None:
            return
        results, rows = self._plan.metrics.orders, list[list[Entry]]()
        for shift in found.shifts:
            order, change = plant.orders[shift.order], float_hours(shift.now - shift.before)
            times = self._due(order.due), when(shift.before), when(shift.now)
            rows.append([order.name, *times, change, found.turn(shift) or None])
        for index in found.new_orders:
            order, end = plant.orders[index], when(results[index].completion)
            rows.append([order.name, self._due(order.due), None, end, None, "new"])
        rows += [[name, None, None, None, None, "gone"] for name in found.gone_orders]
        headings = [
            "Order",
            *self._timed("Due", "Ended before", "Ends now"),
            "Later by (h)",
            "Note",
        ]
        yield _sheet("Changed orders", headings, rows, [row[-1] == "became late" for row in rows])
        rows = []
        for move in found.moves:
            before, now = move.before, move.now
            former = None if before.machine == GONE else plant.machines[before.machine].name
            names = plant.machines[now.machine].name, *self._batch(now.operation)
            rows.append([*names, found.what(move), former, when(before.start), when(now.start)])
        headings = ["Machine", "Order", "Step", "?Lot", "Change", "Machine before"]
        yield _sheet(
            "Moved operations", [*headings, *self._timed("Start before", "Start now")], rows
        )
