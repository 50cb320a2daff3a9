"""Writes a plant's syntax tree as a workbook that reads back as an equal plant."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import PurePath

from pmdsl.base.files import legible
from pmdsl.importers import workbook_cells as cells
from pmdsl.importers.workbook_cells import Draft, Line, Names
from pmdsl.importers.workbook_machines import MachineSheets, in_cells
from pmdsl.syntax import ast
from pmdsl.syntax.builder import WEEKDAYS
from pmdsl.syntax.literals import read_clock, read_date
from pmdsl.tables.writing import SheetToWrite, workbook_bytes

_PROGRESS = "Steps done, Running on, Time left, Pieces left, Units held, Chosen machines"
# In their order, each with how many of its columns it always has.
_SHEETS = {
    "Plant": (2, "Setting, Value"),
    "Machines": (
        1,
        "Machine, Description, PM every, PM takes, Used, PM needs, Last, Calendar, Weight, "
        "Batches at once, Setups need, Work needs, PM running, Setting up for, Time left, "
        "Units held, Frozen sequence",
    ),
    "Frozen": (2, "Machine, Frozen sequence"),
    "Machine groups": (2, "Machine group, Group members"),
    "Crew": (2, "Person or tool, Count, Calendar, Description"),
    "Maintenance": (
        1,
        "Machine, Task, Every, Every (pieces), Task takes, Used, Used (pieces), From, Due, "
        "Covers, Needs",
    ),
    "Products": (1, "Product, Description, Family, Priority, Lots of"),
    "Routes": (
        3,
        "Product, Step, Machine, Step setup, Time per batch, Time each, Unbroken, Step needs",
    ),
    "Orders": (
        3,
        "Order, Product, Quantity, Release, Due, Due is firm, Priority, Weight, Lots of, "
        + _PROGRESS,
    ),
    "Progress": (2, f"Order, Lot, {_PROGRESS}"),
    "Bill of materials": (1, "Order, Step, Waits for orders"),
    "Setups": (4, "Machine, From, To, Time"),
    "Calendars": (4, "Calendar, Days, From, To"),
    "Holidays": (2, "Calendar, From, To"),
    "Down": (3, "Machine, From, To"),
    "Plans": (3, "Plan, Machine, Sequence to compare"),
}


def workbook_of(file: ast.File) -> bytes:
    """`file` has passed the checker, and holds no `setup from`."""
    return workbook_bytes(_Workbook(file).sheets())


class _Workbook:
    def __init__(self, file: ast.File) -> None:
        self._file, self._names = file, Names(file)
        self._lines: dict[str, list[Line]] = defaultdict(list)

    def sheets(self) -> list[SheetToWrite]:
        body, lines = self._file.body, self._lines
        machines = MachineSheets(self._names, lines)
        lines["Plant"] += ({"Setting": key, "Value": value} for key, value in self._settings())
        products = [node for node in body if isinstance(node, ast.Product)]
        orders: list[ast.Order | ast.Product] = [n for n in body if isinstance(n, ast.Order)]
        for node in body:
            match node:
                case ast.Calendar():
                    self._add_calendar(node)
                case ast.Resource():
                    self._add_resource(node)
                case ast.Machine():
                    machines.add(node)
                case ast.Group():
                    members = (
                        m
                        for line in node.body
                        if isinstance(line, ast.Members)
                        for m in line.machines
                    )
                    group: dict[str, Draft] = {"Machine group": self._names.cell(node.name)}
                    lines["Machine groups"] += (
                        group | {"Group members": self._names.item(m)} for m in members
                    )
                case ast.Product():
                    self._add_product(node)
                case ast.Plan():
                    self._add_plan(node)
        self._add_orders(orders or products)
        if all(len(line) == 1 for line in lines["Products"]):
            lines["Products"].clear()
        sheets = []
        for title, (needed, headings) in _SHEETS.items():
            if lines[title]:
                sheets.append(cells.sheet(title, headings.split(", "), needed, lines[title]))
            sheets += machines.matrices if title == "Setups" else ()
        return sheets

    def _settings(self) -> Iterator[tuple[str, Draft]]:
        plant = next((node for node in self._file.body if isinstance(node, ast.Plant)), None)
        name = self._names.cell(plant.name) if plant else None
        yield "Name", name or legible(PurePath(self._file.source.name).stem)
        if self._names.are_quoted:
            yield "Names", "quoted"
        for line in plant.body if plant else ():
            match line:
                case ast.Starts():
                    yield "Starts", cells.moment(line.date)
                case ast.UseCalendar():
                    yield "Calendar", self._names.cell(line.name)
                case ast.Minimize():
                    yield "Minimize", line.objective.text
                case ast.SetupsMode():
                    yield "Setups", "ahead" if line.ahead else "on arrival"
                case ast.Priorities():
                    yield "Priorities", "descending" if line.descending else "ascending"
                case ast.PmPenalty():
                    yield "PM penalty", cells.number(line.value.text)
                case ast.Correction():
                    for own in line.exponents:
                        yield f"{own.factor.capitalize()} exponent", cells.number(own.value.text)

    def _add_calendar(self, node: ast.Calendar) -> None:
        own: dict[str, Draft] = {"Calendar": self._names.cell(node.name)}
        for line in node.body:
            if isinstance(line, ast.Closed):
                period = {"From": cells.day_of(line.first), "To": cells.day_of(line.last)}
                self._lines["Holidays"].append({**own, **period})
            elif isinstance(line, ast.Open | ast.OpenDate):
                days = (
                    _weekdays(line.days) if isinstance(line, ast.Open) else cells.day_of(line.day)
                )
                self._lines["Calendars"] += (
                    {
                        **own,
                        "Days": days,
                        "From": cells.clock(shift.start),
                        "To": cells.clock(shift.end),
                    }
                    for shift in line.shifts
                )

    def _add_resource(self, node: ast.Resource) -> None:
        cell = self._names.cell
        usual = next((line.name for line in node.body if isinstance(line, ast.UseCalendar)), None)
        counts = [line for line in node.body if isinstance(line, ast.Count)]
        for place, count in enumerate(counts or [ast.Count(node.span, ast.Number(node.span, "1"))]):
            self._lines["Crew"].append(
                {
                    "Person or tool": cell(node.name),
                    "Count": cells.number(count.value.text),
                    "Calendar": cell(count.calendar or usual),
                    "Description": None if place else cell(node.title),
                }
            )

    def _add_product(self, node: ast.Product) -> None:
        names = self._names
        own: dict[str, Draft] = {"Product": names.cell(node.name)}
        if node.title:
            own["Description"] = names.cell(node.title)
        for line in node.body:
            match line:
                case ast.Family():
                    own["Family"] = names.cell(line.name)
                case ast.Priority():
                    own["Priority"] = cells.number(line.value.text)
                case ast.Lots():
                    own["Lots of"] = cells.number(line.size.text)
                case ast.Route():
                    self._lines["Routes"] += (
                        {
                            "Product": own["Product"],
                            "Step": number,
                            "Machine": names.cell(option.machine),
                            "Step setup": option.setup,
                            "Time per batch": cells.total(
                                [t.duration for t in option.terms if not t.each]
                            ),
                            "Time each": cells.total([t.duration for t in option.terms if t.each]),
                            "Unbroken": "yes" if step.is_unbroken else None,
                            "Step needs": names.needs(step.needs),
                        }
                        for number, step in enumerate(line.steps, 1)
                        for option in step.options
                    )
        self._lines["Products"].append(own)

    def _add_orders(self, nodes: Sequence[ast.Order | ast.Product]) -> None:
        dues = [line.moment for node in nodes for line in node.body if isinstance(line, ast.Due)]
        clocks = [due.clock for due in dues if isinstance(due, ast.Date) and due.clock]
        # A table whose due times are all 00:00 is read as having plain dates.
        is_midnight = not any(read_clock(clock.text) for clock in clocks)
        for node in nodes:
            name = self._names.cell(node.name)
            product = self._names.cell(node.product) if isinstance(node, ast.Order) else name
            own: dict[str, Draft] = {"Order": name, "Product": product, "Quantity": 1}
            lots: dict[int, dict[str, Draft]] = {0: own}
            for line in node.body:
                if isinstance(line, ast.Done | ast.Running | ast.StepOn):
                    lot = cells.whole(line.lot) if line.lot else 0
                    self._add_progress(lots.setdefault(lot, {"Order": name, "Lot": lot}), line)
                elif isinstance(line, ast.After):
                    step = cells.whole(line.step) if line.step else None
                    self._lines["Bill of materials"] += (
                        {"Order": name, "Step": step, "Waits for orders": self._names.item(part)}
                        for part in line.orders
                    )
                elif isinstance(line, ast.Due):
                    due = _evening_before(line.moment) if is_midnight else line.moment
                    own |= {
                        "Due": cells.moment(due),
                        "Due is firm": "yes" if line.is_firm else None,
                    }
                elif isinstance(line, ast.Release):
                    own["Release"] = cells.moment(line.moment)
                elif isinstance(line, ast.Lots):
                    own["Lots of"] = cells.number(line.size.text)
                elif isinstance(line, ast.Quantity | ast.Priority | ast.Weight):
                    own[type(line).__name__] = cells.number(line.value.text)
            self._lines["Orders"].append(lots.pop(0))
            self._lines["Progress"] += (lots[lot] for lot in sorted(lots))

    def _add_progress(self, own: dict[str, Draft], line: ast.Progress) -> None:
        names = self._names
        if isinstance(line, ast.Done):
            own["Steps done"] = cells.whole(line.steps)
        elif isinstance(line, ast.StepOn):
            choice = f"{cells.whole(line.step)}: {names.item(line.machine)}"
            earlier = own.get("Chosen machines")
            own["Chosen machines"] = f"{earlier}, {choice}" if earlier else choice
        else:
            own |= {"Running on": names.cell(line.machine), "Units held": names.units(line.units)}
            if isinstance(line.left, ast.Pieces):
                own["Pieces left"] = cells.number(line.left.amount.text)
            else:
                own["Time left"] = line.left

    def _add_plan(self, node: ast.Plan) -> None:
        names = self._names
        own: dict[str, Draft] = {"Plan": names.cell(node.name)}
        rows = [
            own | {"Machine": names.cell(line.machine), "Sequence to compare": text}
            for line in node.body
            if isinstance(line, ast.Sequence)
            for text in in_cells(map(names.visit, line.visits))
        ]
        self._lines["Plans"] += rows or [own]


def _weekdays(stretches: Sequence[ast.Days]) -> str:
    ends = (dict.fromkeys((own.first, own.last)) for own in stretches)
    return ", ".join("-".join(WEEKDAYS[day] for day in days) for days in ends)


def _evening_before(due: ast.Moment) -> ast.Moment:
    if not isinstance(due, ast.Date) or due.clock is None:
        return due
    day = read_date(due.text) - timedelta(days=1)
    return ast.Date(due.span, day.isoformat(), replace(due.clock, text="24:00"))
