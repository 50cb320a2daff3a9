"""Reads a table as records under a header, wherever the header is and however it is spelled."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TypeAlias
from unicodedata import normalize

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Diagnostic, InputError, Span, problem
from pmdsl.syntax import ast
from pmdsl.tables import cells
from pmdsl.tables.table import Cell, Row, Table

# Each column's name, with the other headings that mean it.
Columns: TypeAlias = Mapping[str, Sequence[str]]

_BRACKETS = re.compile(r"[(\[（【]([^()\[\]（）【】]*)[)\]）】]")
_HEADER_SEARCH_ROWS = 30


class Problems:
    """Gathers the problems of many cells, so that one run reports them all."""

    def __init__(self) -> None:
        self.found: list[Diagnostic] = []

    def report(self, code: Code, span: Span, message: str, hint: str) -> None:
        self.found.append(Diagnostic(code, message, span, hint))

    @contextmanager
    def noted(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.found += [item for item in error.diagnostics if item not in self.found]
            if sum(item.is_error for item in self.found) > limits.DIAGNOSTICS:
                raise InputError(self.found) from None

    def raise_errors(self) -> None:
        if any(item.is_error for item in self.found):
            raise InputError(self.found)


@dataclass(frozen=True)
class Header:
    table: Table
    row: Row
    places: Mapping[str, int]
    units: Mapping[str, str | None]

    def records(self) -> Iterator["Record"]:
        """A header that a page break repeats, and a row with notes only, are no records."""
        for row in self.table.rows:
            if row.number > self.row.number and row.values != self.row.values:
                record = Record(self, row)
                if any(record.get(column) for column in self.places):
                    yield record

    def unknown_headings(self) -> list[Cell]:
        known = set(self.places.values())
        return [self.table.cell(self.row, at) for at in self.row.filled() if at not in known]


@dataclass(frozen=True)
class Record:
    header: Header
    row: Row

    @property
    def span(self) -> Span:
        return self.header.table.cell(self.row, min(self.header.places.values())).span

    def get(self, column: str) -> Cell | None:
        """The cell, unless it is blank, a dash, or in a column that the table lacks."""
        if column not in self.header.places:
            return None
        cell = self.header.table.cell(self.row, self.header.places[column])
        return None if cell.value in (None, "-", "–", "—") else cell

    def name(self, column: str) -> Cell | None:
        """As `get`, but a dash may be a name."""
        place = self.header.places.get(column)
        cell = None if place is None else self.header.table.cell(self.row, place)
        return cell if cell and cell.value is not None else None

    def need(self, column: str) -> Cell:
        if cell := self.get(column):
            return cell
        place = self.header.places.get(column)
        span = self.span if place is None else self.header.table.cell(self.row, place).span
        message = f"this row has no `{column}`"
        raise problem(Code.TABLE_CELL, message, span, "fill it in, or remove the row")

    def duration(self, column: str, default_unit: str | None = None) -> ast.Duration:
        duration = cells.duration(self.need(column), self.header.units[column] or default_unit)
        if duration.unit is None:
            require_known_unit(self.header.table.cell(self.header.row, self.header.places[column]))
        return duration

    def moment(self, column: str) -> ast.Moment:
        cell = self.need(column)
        return cells.moment(cell, self.header.units[column])


def plain(heading: str) -> str:
    """A heading without letter case, spacing or signs."""
    return re.sub(r"[\W_]+", "", normalize("NFKC", heading).casefold())


def stated_unit(text: str) -> str | None:
    """The unit in a text such as `Time (min)` or `Setup times in minutes`."""
    text = normalize("NFKC", text)
    last_word = re.findall(r"(?:^|[\s_,/])([^\W_]+)\W*$", text)
    bracketed = [word for part in _BRACKETS.findall(text) for word in re.findall(r"\w+", part)]
    return next(filter(None, map(cells.unit, bracketed + last_word)), None)


def require_known_unit(heading: Cell) -> None:
    """Numbers under `Time (ms)` must not pass for hours."""
    if (bracketed := _BRACKETS.search(heading.text)) and not stated_unit(heading.text):
        message = f"`{bracketed[1]}` is not a unit that pmdsl knows"
        raise cells.bad_cell(heading, message, "write s, min, h or d in the brackets")


def find_header(table: Table, columns: Columns, required: Sequence[str]) -> Header | None:
    """The first row that holds every required heading."""
    for row in table.rows[:_HEADER_SEARCH_ROWS]:
        if set(required) <= {column for column, _ in _headings(table, row, columns)}:
            if len(row.filled()) == 1 and _has_fuller_header(table, row, columns, required):
                continue  # a title, such as "Machines"
            return _header(table, row, columns)
    return None


def require_header(table: Table, columns: Columns, required: Sequence[str]) -> Header:
    if header := find_header(table, columns, required):
        return header
    rows = table.rows[:_HEADER_SEARCH_ROWS]
    best = max(rows, key=lambda row: len(_headings(table, row, columns)), default=None)
    found = {column for column, _ in _headings(table, best, columns)} if best else set()
    missing = ", ".join(f"`{column}`" for column in required if column not in found)
    raise problem(
        Code.TABLE_LAYOUT,
        f"no column is headed {missing}",
        table.cell(best, best.filled()[0]).span if best else Span(table.source),
        f"the headings here are: {', '.join(columns)}",
    )


def note_unknown_columns(header: Header, columns: Columns, problems: Problems) -> None:
    absent = {plain(column): column for column in columns if column not in header.places}
    for cell in header.unknown_headings():
        close = get_close_matches(plain(_BRACKETS.sub("", cell.text))[:40], absent, 1, 0.75)
        hint = (
            f"did you mean `{absent[close[0]]}`?" if close else f"pmdsl reads {', '.join(columns)}"
        )
        problems.report(Code.NOT_READ, cell.span, f"the column `{cell.text}` is not read", hint)
    headed = set(header.row.filled())
    for record in header.records():
        for at in set(record.row.filled()) - headed:
            headed.add(at)
            message = "this column has no heading, so it is not read"
            hint = (
                "give it a heading; in a CSV file, put quotes around a cell that holds a separator"
            )
            problems.report(Code.NOT_READ, header.table.cell(record.row, at).span, message, hint)


def _has_fuller_header(table: Table, row: Row, columns: Columns, required: Sequence[str]) -> bool:
    return any(
        set(required) <= {column for column, _ in _headings(table, other, columns)}
        for other in table.rows[:_HEADER_SEARCH_ROWS]
        if row.number < other.number and len(other.filled()) > 1
    )


def _headings(table: Table, row: Row, columns: Columns) -> list[tuple[str, Cell]]:
    meanings = {plain(h): column for column, others in columns.items() for h in (column, *others)}
    found = []
    for cell in (table.cell(row, at) for at in row.filled()):
        bare = _BRACKETS.sub("", cell.text)
        spellings = [cell.text, bare]
        if stated_unit(bare):
            spellings.append(re.sub(r"(?i)(?:\sin)?[\s_,/]+[^\W_]+\W*$", "", bare))
        if column := next(filter(None, (meanings.get(plain(text)) for text in spellings)), None):
            found.append((column, cell))
    return found


def _header(table: Table, row: Row, columns: Columns) -> Header:
    chosen: dict[str, Cell] = {}
    headings = _headings(table, row, columns)
    own = {column for column, cell in headings if _is_own_name(cell, column)}
    for column, cell in headings:
        if column in own and not _is_own_name(cell, column):
            continue  # `Name` beside `Machine` is a column of the user's own
        if (first := chosen.setdefault(column, cell)) is not cell:
            message = f"the columns `{first.text}` and `{cell.text}` both mean `{column}`"
            raise problem(Code.TABLE_LAYOUT, message, cell.span, "rename or remove one")
    places = {column: cell.column - 1 for column, cell in chosen.items()}
    return Header(table, row, places, {c: stated_unit(cell.text) for c, cell in chosen.items()})


def _is_own_name(cell: Cell, column: str) -> bool:
    return plain(_BRACKETS.sub("", cell.text)) == plain(column)
