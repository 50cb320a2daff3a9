"""The `machines` table, with each machine's rows from the tables that add to it."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from pmdsl.base.codes import Code
from pmdsl.importers import columns
from pmdsl.importers.book import Book, declared
from pmdsl.importers.fleet import Fleet
from pmdsl.importers.machine_setups import MachineSetups
from pmdsl.importers.tasks import main_task, read_tasks
from pmdsl.syntax import ast
from pmdsl.syntax.names import PM
from pmdsl.tables import cells, lists
from pmdsl.tables.cells import FirstSpellings, Spellings
from pmdsl.tables.records import Record
from pmdsl.tables.table import Cell
from pmdsl.tables.words import meanings, plain


class Known(NamedTuple):
    """What the other tables declare."""

    calendars: Spellings
    resources: Spellings
    orders: Spellings
    place_of: Callable[[str, ast.Number | None], ast.Number | None]  # of an order's step


class MachineReader:
    def __init__(self, book: Book, fleet: Fleet, setups: MachineSetups, known: Known) -> None:
        self._book, self._fleet, self._setups, self._known = book, fleet, setups, known
        self._tasks = read_tasks(book, fleet, known.resources)

    def machines(self) -> list[ast.Machine]:
        book, added = self._book, defaultdict[str, list[ast.MachineItem]](list)
        for record in book.records("down", columns.DOWN):
            with book.problems.noted():
                window = ast.Down(record.span, record.moment("from"), record.moment("to"))
                added[self._machine_in(record)].append(window)
        for record in book.records("next", columns.NEXT):
            with book.problems.noted():
                machine, cell = self._machine_in(record), record.need("next")
                added[machine].append(ast.Next(cell.span, self._visits(cell, machine)))
        setups = self._setups.read()
        machines = []
        for name, row in self._fleet.rows:
            body: list[ast.MachineItem] = []
            title = None
            if row:
                with book.problems.noted():
                    body += main_task(row, self._known.resources)
            body += self._tasks[name.text]
            if row:
                for items in (self._own_items(row), self._in_hand(row, name.text)):
                    with book.problems.noted():
                        body += items
                with book.problems.noted():
                    title = cells.name(given) if (given := row.get("description")) else None
            body += [*added[name.text], *setups[name.text]]
            machines.append(ast.Machine(name.span, tuple(body), name, title))
        return machines

    def plans(self) -> list[ast.Plan]:
        """Rows of one plan and machine continue each other."""
        names = FirstSpellings()
        plans: dict[ast.Name, dict[str, ast.Sequence]] = {}
        for record in self._book.records("plans", columns.PLANS):
            with self._book.problems.noted():
                plan = plans.setdefault(names.name(record.need("plan")), {})
                if cell := record.get("sequence"):
                    machine = self._fleet.machines.name(record.need("machine"))
                    own = plan.get(machine.text) or ast.Sequence(cell.span, machine, ())
                    visits = own.visits + self._visits(cell, machine.text)
                    plan[machine.text] = replace(own, visits=visits)
        return [ast.Plan(name.span, tuple(body.values()), name) for name, body in plans.items()]

    def _machine_in(self, record: Record) -> str:
        machines = self._fleet.machines
        return declared(machines.name(record.need("machine")), machines, "machine", "Machines")

    def _task_names(self, machine: str) -> Spellings:
        return Spellings(task.name.text for task in self._tasks[machine] if task.name)

    def _visits(self, cell: Cell, machine: str) -> tuple[ast.Visit, ...]:
        visits = lists.visits(cell, self._known.orders, self._task_names(machine))
        return tuple(replace(v, step=self._known.place_of(v.order.text, v.step)) for v in visits)

    def _own_items(self, record: Record) -> Iterator[ast.MachineItem]:
        known = self._known
        if cell := record.get("weight"):
            yield ast.Weight(cell.span, cells.number(cell))
        if (cell := record.get("last")) and (last := self._setups.last(cell)):
            yield last
        if cell := record.get("calendar"):
            yield ast.UseCalendar(cell.span, known.calendars.name(cell))
        if cell := record.get("holds"):
            is_any = (plain(cell.text) or cell.text) in meanings("any")
            yield ast.Holds(cell.span, None if is_any else cells.number(cell))
        if cell := record.get("setups need"):
            yield ast.SetupsNeed(cell.span, lists.needs(cell, known.resources))
        if cell := record.get("work needs"):
            yield ast.WorkNeeds(cell.span, lists.needs(cell, known.resources))

    def _in_hand(self, record: Record, machine: str) -> Iterator[ast.MachineItem]:
        units = lists.held_units(record.get("with"), self._known.resources)
        pm, setup = record.get("PM running"), record.get("setting up")
        if pm:
            tasks, text = self._task_names(machine), cells.name_text(pm)
            word, slash, rest = text.partition("/")
            named = pm._replace(value=rest.strip()) if slash and word.strip().lower() == PM else pm
            is_first = text not in tasks and (
                text.lower() == PM or meanings("answers").get(plain(text)) == "yes"
            )
            task = None if is_first else lists.names(named, tasks)[0]
            yield ast.RunningPm(pm.span, task, record.duration("time left"), units)
        if setup:
            visit, *more = self._visits(setup, machine)
            if more:
                raise cells.bad_cell(
                    setup, "a setup is for one job", "put the others in `frozen sequence`"
                )
            yield ast.SettingUp(setup.span, visit, record.duration("time left"), units)
        if not (pm or setup) and (cell := record.get("time left") or record.get("with")):
            if record.header.places.keys() & {"PM running", "setting up"}:
                hint = (
                    "fill in `PM running` or `setting up for`; a running step goes with its order"
                )
                raise cells.bad_cell(cell, "this row has no work in hand", hint)
            record.header.doubt(
                "time left",
                Code.NOT_READ,
                cell,
                "this column is not read: no column says what is in hand",
                "add `PM running` or `setting up for`",
            )
        if cell := record.get("next"):
            yield ast.Next(cell.span, self._visits(cell, machine))
