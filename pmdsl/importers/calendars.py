"""The `calendars` table, one shift a row, and the `holidays` table."""

import re
from collections.abc import Iterator
from itertools import pairwise

from pmdsl.base.units import DAY, HOUR, SECOND, Time
from pmdsl.importers import columns
from pmdsl.importers.book import Book
from pmdsl.syntax import ast
from pmdsl.tables import cells, dates, times
from pmdsl.tables.advice import missing_columns
from pmdsl.tables.cells import FirstSpellings
from pmdsl.tables.records import Record
from pmdsl.tables.table import Cell
from pmdsl.tables.words import folded, meanings

_DASH = r"\s*[-–—]\s*|\s+(?i:to|bis|a|à)\s+"


def read_calendars(book: Book) -> list[ast.Calendar]:
    names, problems = FirstSpellings(), book.problems
    bodies: dict[ast.Name, list[ast.Open | ast.OpenDate | ast.Closed]] = {}
    for record in book.records("calendars", columns.CALENDARS):
        with problems.noted():
            body = bodies.setdefault(names.name(record.need("calendar")), [])
            shifts, days = tuple(_shifts(record)), record.need("days")
            if dates.is_date(days):
                body.append(ast.OpenDate(record.span, _whole_day(record, "days"), shifts))
            else:
                body.append(ast.Open(record.span, tuple(_days(days)), shifts))
    for record in book.records("holidays", columns.HOLIDAYS):
        with problems.noted():
            own = record.get("calendar")
            closing = [names.name(own)] if own else list(bodies)
            if not closing or closing[0] not in bodies:
                message = "this holiday has no calendar to close"
                hint = "name one from the calendars table, or leave the cell empty to close all"
                raise cells.bad_cell(own or record.need("from"), message, hint)
            last = _whole_day(record, "to") if record.get("to") else None
            for name in closing:
                bodies[name].append(ast.Closed(record.span, _whole_day(record, "from"), last))
    return [ast.Calendar(name.span, tuple(body), name) for name, body in bodies.items()]


def _shifts(record: Record) -> Iterator[ast.Shift]:
    header = record.header
    if "shifts" not in header.places and "from" not in header.places:
        raise missing_columns(header.table, header.layout, ("from", "to"), header.context)
    if record.get("to") or not (cell := record.get("from") or record.get("shifts")):
        first, last = record.need("from"), record.need("to")
        yield from _shift(first, times.time_of_day(first), times.time_of_day(last))
        return
    for period in re.split(r"\s*[,;+\n]\s*", cells.text(cell)):
        ends = re.split(_DASH, period)
        if len(ends) != 2:
            hint = "write it like 06:00-14:00, or give `from` and `to`"
            raise cells.bad_cell(cell, f"`{period}` has no start and end", hint)
        yield from _shift(cell, *(times.time_of_day(cell, end) for end in ends))


def _shift(cell: Cell, start: Time, end: Time) -> Iterator[ast.Shift]:
    ends = [start, end]
    if start == end == 0:
        ends = [0, DAY]
    elif start == end < DAY:
        # A whole day. Both halves start on the day that the row names, as a holiday needs.
        ends = [start, min(start + 12 * HOUR, DAY - SECOND), start]
    for first, last in pairwise(ends):
        yield ast.Shift(cell.span, times.clock(cell, first), times.clock(cell, last))


def _days(cell: Cell) -> Iterator[ast.Days]:
    text = re.sub(r"-feira|\bde\b|\bdu\b|\bvon\b|\bfrom\b", "", folded(cells.text(cell)))
    words = re.findall(r"[^\s,;/+&.–-]+|[–-]", text)
    days = ["to" if word in "–-" else meanings("weekdays").get(word, "?") for word in words]
    written = "".join("-" if day == "to" else day for day in days)
    if not re.fullmatch(r"(?:[0-6](?:-[0-6])?)+", written):
        message = f"`{cell.text}` does not name weekdays"
        raise cells.bad_cell(
            cell, message, "write them like `mon-fri` or `mon, wed, sat`, or a date"
        )
    for first, last in re.findall(r"([0-6])(?:-([0-6]))?", written):
        yield ast.Days(cell.span, int(first), int(last or first))


def _whole_day(record: Record, column: str) -> ast.Date:
    day = record.day(column)
    if day.clock and day.clock.text != "00:00":
        hint = "give the date alone; part of a day belongs in the `down` table"
        raise cells.bad_cell(record.need(column), "this must be a whole day", hint)
    return ast.Date(day.span, day.text, None)
