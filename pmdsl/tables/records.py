"""A table as records under a header. A record gives its cells by field, as syntax nodes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from types import TracebackType
from typing import NamedTuple

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Diagnostic, InputError, Span, problem
from pmdsl.syntax import ast
from pmdsl.tables import cells, dates, moments, times
from pmdsl.tables.cells import bad_cell
from pmdsl.tables.headings import Heading
from pmdsl.tables.layouts import Context, Layout
from pmdsl.tables.measures import Measure, measure_of
from pmdsl.tables.table import Cell, Clocked, Labelled, Row, Table, Value
from pmdsl.tables.times import Timed

BLANK = frozenset((None, "-", "–", "—", "00.00.0000", "00/00/0000", "0000-00-00"))
# Day numbers that Excel shows when a date loses its format: the years 2009 to 2064.
_SERIAL_DATES = range(40_000, 60_000)


class Problems:
    """Gathers the problems of many cells, so that one run reports them all."""

    def __init__(self) -> None:
        self._found: dict[Diagnostic, None] = {}
        self.errors = 0

    @property
    def found(self) -> list[Diagnostic]:
        return list(self._found)

    def report(self, code: Code, span: Span, message: str, hint: str) -> None:
        self.add(Diagnostic(code, message, span, hint))

    def add(self, diagnostic: Diagnostic) -> None:
        self.errors += diagnostic.is_error and diagnostic not in self._found
        self._found[diagnostic] = None

    def noted(self) -> "Problems":
        """For a `with` block that may raise `InputError`. The work goes on after it."""
        return self

    def __enter__(self) -> None:
        pass

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> bool:
        if not isinstance(error, InputError):
            return False
        for diagnostic in error.diagnostics:
            self.add(diagnostic)
        if self.errors > limits.DIAGNOSTICS:
            raise InputError(self._found) from None
        return True

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(self._found)


class Column(NamedTuple):
    at: int  # from 0
    heading: Heading
    unit_place: str | None = None  # where its unit is stated, if not in its heading
    unit_at: int | None = None  # the column that gives each row's unit


@dataclass(eq=False)
class Header:
    table: Table
    row: Row
    layout: Layout
    context: Context
    texts: dict[int, str]  # every heading, by column
    columns: dict[str, Column] = field(default_factory=dict)  # by field
    places: dict[str, int] = field(default_factory=dict)
    fixed: dict[str, Cell] = field(default_factory=dict)  # cells that hold for every row
    body: list[Row] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)
    remarks: list[Row] = field(default_factory=list)
    unexplained: int = 0  # rows with numbers and no name that were no totals
    # What reading its records shows:
    unitless: set[str] = field(default_factory=set)  # fields with numbers that are taken as hours
    by_piece: set[str] = field(default_factory=set)  # fields with times for each piece
    doubts: dict[tuple[str, Code], Diagnostic] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.unread: dict[int, str | None] = dict.fromkeys(self.texts)  # with the reason, if any
        self.hints: dict[int, str] = {}  # how to have such a column read
        self._times: dict[tuple[str, Value, Value], Timed] = {}

    def add(self, column: Column) -> None:
        self.columns[column.heading.field] = column
        self.places[column.heading.field] = column.at
        self.unread.pop(column.at, None)

    def cell(self, at: int) -> Cell:
        return Cell(self.table, self.row.number, at + 1, self.texts.get(at))

    def records(self) -> Iterator["Record"]:
        """A row with nothing in the columns that are read is no record."""
        places = list(self.places.values())
        for row in self.body:
            for at in places:
                if row.at(at) not in BLANK:
                    yield Record(self, row)
                    break

    def doubt(self, column: str, code: Code, cell: Cell, message: str, hint: str) -> None:
        """A warning, given once for a column."""
        if (column, code) not in self.doubts:
            self.doubts[column, code] = Diagnostic(code, message, cell.span, hint)

    def _doubt_form(self, column: str, cell: Cell) -> None:
        """A piece more often takes minutes than hours."""
        if not isinstance(cell.value, Clocked) or cell.value.form == "h:mm":
            message = f"`{cell.text}` is read as hours and minutes for each piece"
            self.doubt(column, Code.GUESSED, cell, message, "end the heading in (h:mm) or (mm:ss)")

    def timed(self, column: str, cell: Cell, row: Row) -> Timed:
        own = self.columns[column]
        key = column, cell.value, None if own.unit_at is None else row.at(own.unit_at)
        if (known := self._times.get(key)) is None:
            measure = own.heading.measure
            if own.unit_at is not None and key[2] is not None:
                measure = _unit_in(self.table.cell(row, own.unit_at)).within(measure)
            if own.heading.refusal:
                measure = Measure()
            known = times.duration(cell, measure)
            if own.heading.refusal and (known.unit is None or own.heading.measure.is_unclear):
                hint = (
                    "write s, min, h or d in the brackets, with any `per` as in (min/100 pcs) "
                    "or (pcs/h); or give such a unit with "
                    f'--column "{own.heading.text}={column} (UNIT)"'
                )
                raise bad_cell(self.cell(own.at), own.heading.refusal, hint)
            if known.each and not measure.is_timed and re.fullmatch("[0-9]+:[0-9]+", cell.text):
                self._doubt_form(column, cell)
            if known.unit is None and known.exact:
                self.unitless.add(column)
            if known.each:
                self.by_piece.add(column)
            self._times[key] = known
        return known


class Record(NamedTuple):
    header: Header
    row: Row

    @property
    def span(self) -> Span:
        return self.header.table.cell(self.row, min(self.header.places.values())).span

    def get(self, column: str) -> Cell | None:
        """The cell, unless it is blank, a dash, or in a column that the table lacks."""
        header, (number, values) = self
        at = header.places.get(column)
        if at is None:
            return header.fixed.get(column)
        if at >= len(values) or values[at] in BLANK:
            return None
        # A named tuple's own constructor would take a tenth of a long table's time.
        return tuple.__new__(Cell, (header.table, number, at + 1, values[at]))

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
        hint = "fill it in, or remove the row" if place is not None else f"add a column `{column}`"
        raise problem(Code.TABLE_CELL, f"this row has no `{column}`", span, hint)

    def number(self, column: str) -> ast.Number | None:
        cell = self.get(column)
        return cells.number(cell) if cell else None

    def timed(self, column: str) -> Timed:
        return self.header.timed(column, self.need(column), self.row)

    def duration(self, column: str, default_unit: str | None = None) -> ast.Duration:
        cell = self.need(column)
        timed = self.header.timed(column, cell, self.row)
        if timed.each:
            message, hint = "this time cannot be for each piece", "give the whole time"
            raise bad_cell(cell, message, hint)
        return (timed if timed.unit else timed._replace(unit=default_unit)).node(cell)

    def amount(self, column: str, pieces_column: str) -> ast.Amount | None:
        """A time or a count of pieces, from whichever of the two columns is filled."""
        time, count = self.get(column), self.get(pieces_column)
        if time and count:
            message = f"this row has both `{column}` and `{pieces_column}`"
            raise bad_cell(count, message, "keep one of the two")
        cell = time or count
        if cell is None:
            return None
        parts = cells.NUMBER_AND_WORDS.fullmatch(cell.text)
        words = cell.value.label if isinstance(cell.value, Labelled) else parts and parts[2]
        if count or (words and cells.is_piece_word(words)):
            return ast.Pieces(cell.span, cells.pieces(cell))
        return self.duration(column)

    def day(self, column: str) -> ast.Date:
        header, cell = self.header, self.need(column)
        style = dates.Style(header.columns[column].heading.date_order, header.context.starts)
        day = dates.day(cell, style)
        if (column, Code.GUESSED) not in header.doubts and (
            order := dates.guessed_order(cell, style)
        ):
            hint = "if that is wrong, give the form in the heading, as in `Due (MM/DD/YYYY)`"
            message = f"`{cell.text}` is read {order}, as {day.text}"
            header.doubt(column, Code.GUESSED, cell, message, hint)
        if not isinstance(cell.value, str) and header.table.fact(
            dates.may_be_swapped, cell.column - 1
        ):
            message = (
                "this column has both date cells and dates as text, so day and month may be "
                f"swapped in the date cells; this one is read as {day.text}"
            )
            hint = "import the file again with the right order of dates, or type them as YYYY-MM-DD"
            header.doubt(column, Code.DOUBTFUL_CELL, cell, message, hint)
        return day

    def moment(self, column: str) -> ast.Moment:
        header, cell = self.header, self.need(column)
        if dates.is_date(cell):
            return self.day(column)
        own, context = header.columns[column], header.context
        heading, is_end = own.heading, column in ("due", "to")
        if week := dates.week(cell, context.starts, heading.is_week, 7 if is_end else 1):
            message = f"`{cell.text}` is read as a calendar week, so as {week.text}"
            header.doubt(column, Code.GUESSED, cell, message, "give a date to mean another day")
            return week
        has_unit = heading.measure.unit and not own.unit_place
        if context.is_plant and not has_unit and dates.is_packed(cell):
            return self.day(column)
        is_yearless = context.starts and not has_unit and moments.DAY_AND_MONTH.fullmatch(cell.text)
        if is_yearless and (
            heading.says_date or header.table.fact(moments.are_yearless, cell.column - 1)
        ):
            raise moments.date_or_hours(cell, "a date with no year")
        if has_unit or moments.unit_of_moment(cell):
            return self.duration(column)
        if context.starts and header.table.fact(moments.are_coded, cell.column - 1):
            raise moments.date_or_hours(cell, "a date or a week in a code")
        if int(cells.exact(cells.number_text(cell))) in _SERIAL_DATES:
            raise moments.date_or_hours(cell, "a date that has lost its format")
        is_hours = header.table.fact(moments.are_hours, cell.column - 1)
        if context.starts and (heading.is_week or (heading.says_date and not is_hours)):
            raise moments.date_or_hours(cell, "a week or a part of a date")
        if context.starts:
            message = f"`{cell.text}` is read as a time from the plan's start, not as a date"
            hint = "give a date, or end the heading in (h) or (week)"
            header.doubt(column, Code.GUESSED, cell, message, hint)
        return self.duration(column)


def _unit_in(cell: Cell) -> Measure:
    measure = measure_of(cells.text(cell))
    if not measure.is_timed or measure.strange or measure.is_unclear:
        raise bad_cell(
            cell, f"`{cell.text}` is not a unit that pmdsl knows", "write s, min, h or d"
        )
    return replace(measure, is_pieces=False)
