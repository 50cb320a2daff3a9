"""Says how each table was understood: each column, with one of its values as it was converted."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from pmdsl.base.diagnostics import InputError
from pmdsl.base.reading import ReadBack
from pmdsl.base.units import HOUR, counted, decimal
from pmdsl.importers.book import Account, Book
from pmdsl.importers.statuses import status_in
from pmdsl.importers.steps import work_in
from pmdsl.syntax import ast
from pmdsl.tables import cells, dates
from pmdsl.tables.headers import name_of
from pmdsl.tables.layouts import Kind
from pmdsl.tables.measures import UNIT_NAMES, Measure
from pmdsl.tables.records import Column, Header, Record
from pmdsl.tables.table import Cell, Labelled
from pmdsl.tables.times import Timed
from pmdsl.tables.words import plain

_PIECES = 10  # for the example of a time for each piece, where its row has no quantity
_LONGEST = 40


def read_back(book: Book) -> ReadBack:
    lines: list[str] = []
    guesses: list[str] = []
    for account in sorted(
        book.accounts.values(), key=lambda own: book.order.index(own.table.source)
    ):
        name, headers = name_of(account.table), account.headers
        size = f", {counted(len(headers[0].body), 'row')}" if headers else ""
        is_plain = plain(name) == plain(account.subject) and size
        lines.append(
            f"{name}:{size[1:]}" if is_plain else f"{name}: read as {account.subject}{size}"
        )
        if headers and not headers[0].body:
            continue
        columns = sorted({at: line for own in headers for at, line in _column_lines(own)}.items())
        columns = [] if account.is_by_row else columns
        lines += (f"  {line}" for _, line in columns if line)
        texts = {at: text for own in headers for at, text in own.texts.items()}
        if empty := [_shown(texts[at]) for at, line in columns if not line]:
            lines.append(f"  Known, but empty: {', '.join(empty)}")
        doubts = [*account.guesses, *_guesses(book, account)]
        lines += (f"  {note}" for note in account.notes)
        lines += (f"  A guess: {guess}" for guess in doubts)
        guesses += (f"A guess in {name}: {guess}" for guess in doubts)
    return ReadBack(tuple(lines), tuple(guesses))


def _guesses(book: Book, account: Account) -> Iterator[str]:
    """Defaults that are usually right. A graver doubt is a warning."""
    headers = account.headers
    if account.table.guess:
        yield account.table.guess
    bare = [own.columns[field].heading.text for own in headers for field in sorted(own.unitless)]
    if bare:
        yield f"{_some(bare)} no unit, so hours are taken; if not, end the heading in (min) or (s)"
    whole = [
        column.heading.text
        for own in headers
        if (column := own.columns.get("time")) and column.heading.kind is Kind.WORK
        if not (column.heading.measure.says_per or column.heading.is_told)
        if not own.places.keys() & {"time each", "run time"}
        if not any(field == "time" for field, _ in own.doubts) and "time" not in own.by_piece
    ]
    if any(own.by_piece for own in headers) and not book.has_quantities:
        yield "no order has a quantity, so each is of one piece; if not, add a column `quantity`"
    if whole and book.has_quantities:
        yield f"{_some(whole)} no `per`, so the time is for a whole batch; if not, add `per piece`"


def _some(headings: list[str]) -> str:
    if len(headings) == 1:
        return f"`{headings[0]}` has"
    more = f"`{headings[1]}`" if len(headings) == 2 else f"{len(headings) - 1} more headings"
    return f"`{headings[0]}` and {more} have"


def _column_lines(header: Header) -> Iterator[tuple[int, str | None]]:
    """None for a column with nothing in it."""
    for at in header.unread:
        yield at, f"{_shown(header.texts[at])}: not read"
    for field, column in header.columns.items():
        line = None
        if record := _example(header, field):
            cell = record.need(field)
            line = f"{_shown(column.heading.text)}: {_meaning(header, field, column)}"
            line += f"; {_written(cell)} in row {cell.row}"
            with suppress(InputError):
                if value := _value(record, field, column):
                    line += f" gives {value}"
        yield column.at, line
        if (beside := column.unit_at) is not None:
            yield beside, f"{_shown(header.texts[beside])}: the unit of each row's time"


def _example(header: Header, field: str) -> Record | None:
    """A 0 shows nothing of a unit."""
    zero = None
    for record in (Record(header, row) for row in header.body):
        if cell := record.get(field):
            if cell.text != "0":
                return record
            zero = zero or record
    return zero


def _meaning(header: Header, field: str, column: Column) -> str:
    says, heading = header.layout.fields[field].says, column.heading
    measure = heading.measure
    if heading.kind is Kind.WORK:
        says = _work(measure, "base quantity" in header.places)
        if machine := header.fixed.get("machine"):
            says += f" on `{machine.text}`"
        if order := header.fixed.get("order"):
            says += f" of `{order.text}`"
    if measure.is_rate or heading.kind not in (Kind.WORK, Kind.TIME, Kind.AMOUNT):
        return says
    if column.unit_at is not None:
        return f"{says}, in the unit of `{_shown(header.texts[column.unit_at])}`"
    if measure.is_pieces:
        return f"{says}, in pieces"
    unit = f"as {measure.clock}" if measure.clock else f"in {UNIT_NAMES[measure.unit or 'h']}"
    if not measure.is_timed and field not in header.unitless:
        unit = "in each cell's own unit"
    return f"{says}, {unit}" + (f", as {column.unit_place} says" if column.unit_place else "")


def _work(measure: Measure, has_base: bool) -> str:
    if measure.is_rate:
        pieces = "pieces" if measure.per == 1 else f"{measure.per} pieces"
        return f"a rate, in {pieces} per {UNIT_NAMES[measure.unit or 'h'][:-1]}"
    if not measure.per:
        return "time for the whole batch"
    if has_base:
        return "time for the base quantity"
    return "time for each piece" if measure.per == 1 else f"time for {measure.per} pieces"


def _value(record: Record, field: str, column: Column) -> str | None:
    kind, cell = column.heading.kind, record.need(field)
    if kind is Kind.WORK:
        timed = work_in(record, field)
        if not timed.each:
            return _hours(timed.exact)
        given = record.get("quantity")
        count = cells.exact(cells.pieces(given).text) if given else Fraction(_PIECES)
        return f"{_hours(timed.exact * count)} for {decimal(count, 3)} pieces"
    # A bare meter reading counts what its interval does.
    is_bare = field == "used" and not column.heading.measure.is_timed
    if kind in (Kind.TIME, Kind.AMOUNT) and not is_bare:
        return _amount(record.amount(field, ""))
    if kind is Kind.MOMENT and field not in ("value", "days"):
        return _moment(record.moment(field), field in ("due", "to"))
    if field == "status":
        return status_in(record)
    if kind is Kind.COUNT and (number := cells.pieces(cell).text) != cell.text:
        return number
    return None


def _amount(node: ast.Amount | None) -> str | None:
    if isinstance(node, ast.Pieces):
        return f"{node.amount.text} pieces"
    return _hours(Timed(node.amount.text, node.unit).exact) if node else None


def _moment(node: ast.Moment, is_end: bool) -> str:
    if isinstance(node, ast.Duration):
        return f"{_amount(node)} from the start"
    return "the end of " * (is_end and not node.clock) + dates.told(node)


def _hours(time: Fraction) -> str:
    if 0 < time < HOUR / 20:
        return f"{decimal(time / HOUR * 3600, 3)} s"
    return f"{decimal(time / HOUR)} h"


def _written(cell: Cell) -> str:
    text = f"{cell.text} {cell.value.label}" if isinstance(cell.value, Labelled) else cell.text
    return _shown(text) if text[:1].isdigit() else f"`{_shown(text)}`"


def _shown(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 3]}..."
