"""The `calendars` table, one shift a row, and the `holidays` table."""

import re
from collections.abc import Iterator, Mapping, Sequence

from pmdsl.importers import columns
from pmdsl.importers.sheets import Sheet
from pmdsl.syntax import ast
from pmdsl.syntax.builder import WEEKDAYS
from pmdsl.syntax.grammar import terminal_pattern
from pmdsl.tables import cells
from pmdsl.tables.cells import FirstSpellings
from pmdsl.tables.records import Problems, Record
from pmdsl.tables.table import Cell


def read_calendars(sheets: Mapping[str, Sequence[Sheet]], problems: Problems) -> list[ast.Calendar]:
    names = FirstSpellings()
    bodies: dict[ast.Name, list[ast.Open | ast.Closed]] = {}
    for record in columns.records(sheets["calendars"], columns.CALENDARS, problems):
        with problems.noted():
            body = bodies.setdefault(names.name(record.need("calendar")), [])
            shift = ast.Shift(record.span, *(cells.clock(record.need(c)) for c in ("from", "to")))
            body.append(ast.Open(record.span, tuple(_days(record.need("days"))), (shift,)))
    for record in columns.records(sheets["holidays"], columns.HOLIDAYS, problems):
        with problems.noted():
            own = record.get("calendar")
            closing = [names.name(own)] if own else list(bodies)
            if not closing or closing[0] not in bodies:
                message = "this holiday has no calendar to close"
                hint = "name one from the calendars table, or leave the cell empty to close all"
                raise cells.bad_cell(own or record.need("from"), message, hint)
            for name in closing:
                bodies[name].append(_closed(record))
    return [ast.Calendar(name.span, tuple(body), name) for name, body in bodies.items()]


def _days(cell: Cell) -> Iterator[ast.Days]:
    day = terminal_pattern("WEEKDAY")
    stretch = rf"({day})\.?(?:\s*(?:[-–]|(?i:to))\s*({day})\.?)?"
    if not re.fullmatch(rf"(?:{stretch}[\s,;/+&]*)+", cells.text(cell)):
        message = f"`{cell.text}` does not name weekdays"
        raise cells.bad_cell(cell, message, "write them like `mon-fri` or `mon, wed, sat`")
    for first, last in re.findall(stretch, cell.text):
        yield ast.Days(cell.span, *(WEEKDAYS.index(d[:3].lower()) for d in (first, last or first)))


def _closed(record: Record) -> ast.Closed:
    last = record.get("to")
    return ast.Closed(record.span, _whole_day(record.need("from")), last and _whole_day(last))


def _whole_day(cell: Cell) -> ast.Date:
    day = cells.day(cell)
    if day.clock and day.clock.text != "00:00":
        message, hint = "a holiday is a whole day", "put part of a day in the `down` table"
        raise cells.bad_cell(cell, message, hint)
    return ast.Date(day.span, day.text, None)
