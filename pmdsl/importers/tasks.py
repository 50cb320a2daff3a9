"""Maintenance: the PM columns of `machines`, and the `maintenance` table with a task a row."""

from collections import defaultdict
from dataclasses import replace
from typing import TypeAlias

from pmdsl.importers import columns
from pmdsl.importers.book import Book, declared
from pmdsl.importers.fleet import Fleet
from pmdsl.syntax import ast
from pmdsl.tables import cells, lists
from pmdsl.tables.cells import Spellings
from pmdsl.tables.records import Record

Task: TypeAlias = ast.Maintenance | ast.DatedMaintenance


def main_task(record: Record, resources: Spellings) -> list[Task]:
    meter = record.get("used")
    given = (record.get(column) for column in ("PM every", "PM takes", "PM needs"))
    if not any(given) and (meter is None or meter.text == "0"):
        return []
    span = record.need("PM every").span
    every = record.amount("PM every", "")
    assert every
    needs = lists.needs(record.get("PM needs"), resources)
    return [
        ast.Maintenance(span, every, record.duration("PM takes"), _used(record, every), needs=needs)
    ]


def read_tasks(book: Book, fleet: Fleet, resources: Spellings) -> dict[str, list[Task]]:
    """By machine. A row for a group holds for each of its machines."""
    rows: dict[str, list[tuple[Task, Record]]] = defaultdict(list)
    for record in book.records("maintenance", columns.MAINTENANCE):
        if not record.header.places.keys() & {"every", "every pieces", "due"}:
            book.pass_over(record.header, "it has no column `every` and no column `due`")
            continue
        with book.problems.noted():
            name = fleet.names.name(record.need("machine"))
            for machine in fleet.machines_of(declared(name, fleet.names, "machine", "Machines")):
                rows[machine].append((_task(record, resources), record))
    tasks: dict[str, list[Task]] = defaultdict(list)
    for machine, own in rows.items():
        names = Spellings(task.name.text for task, _ in own if task.name)
        for task, record in own:
            with book.problems.noted():
                cell = record.get("covers")
                tasks[machine].append(
                    replace(task, covers=lists.names(cell, names)) if cell else task
                )
    return tasks


def _task(record: Record, resources: Spellings) -> Task:
    name = cells.name(cell) if (cell := record.get("task")) else None
    takes, needs = record.duration("takes"), lists.needs(record.get("needs"), resources)
    every = record.amount("every", "every pieces")
    if every is None:
        if not record.get("due"):
            hint = "give `every` for a task that repeats, or `due` for one that is done once"
            raise cells.bad_cell(record.need("takes"), "when is this task done?", hint)
        earliest = record.moment("from") if record.get("from") else None
        return ast.DatedMaintenance(
            record.span, earliest, record.moment("due"), takes, name, (), needs
        )
    if cell := record.get("due") or record.get("from"):
        message = "a task goes by a meter or by a date, and this row has both"
        raise cells.bad_cell(cell, message, "keep one, or make two tasks")
    return ast.Maintenance(every.span, every, takes, _used(record, every), name, (), needs)


def _used(record: Record, every: ast.Amount) -> ast.Amount | None:
    """A bare reading counts what the interval does."""
    cell = record.get("used")
    if cell and isinstance(every, ast.Pieces) and not record.get("used pieces"):
        measure = record.header.columns["used"].heading.measure
        is_stated = measure.is_timed and not record.header.columns["used"].unit_place
        if not is_stated and not any(map(str.isalpha, cell.text)):
            return ast.Pieces(cell.span, cells.number(cell))
    return record.amount("used", "used pieces")
