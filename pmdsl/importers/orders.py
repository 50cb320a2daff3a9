"""The `orders` table, and what a table of operations says of its orders."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.base.units import counted
from pmdsl.importers import columns
from pmdsl.importers.book import Book
from pmdsl.importers.products import priority_in
from pmdsl.importers.statuses import Status, status_in
from pmdsl.syntax import ast
from pmdsl.tables import cells
from pmdsl.tables.records import Record
from pmdsl.tables.table import Cell

FIELDS = ("quantity", "release", "due", "priority", "weight", "lots of")


@dataclass
class OrderDraft:
    name: ast.Name
    product: ast.Name | None = None
    record: Record | None = None  # its row in the `orders` table
    fields: dict[str, ast.OrderItem] = field(default_factory=dict)
    lines: list[ast.OrderItem] = field(default_factory=list)  # what it waits for, and its progress
    firm: Cell | None = None
    after: Cell | None = None
    status: Status | None = None

    @property
    def quantity(self) -> Fraction:
        line = self.fields.get("quantity")
        return cells.exact(line.value.text) if isinstance(line, ast.Quantity) else Fraction(1)

    def note_marks(self, record: Record) -> None:
        if (cell := record.get("firm")) and cells.is_yes(cell):
            self.firm = cell
        self.after = self.after or record.get("after")


def read_orders(book: Book, operated: Collection[str] | None) -> list[OrderDraft]:
    """`operated` are the orders of a table of operations, if there is one."""
    layout = columns.ORDERS if operated is None else columns.MORE_OF_ORDERS
    drafts, problems = [], book.problems
    for record in book.records("orders", layout, operated or ()):
        draft = OrderDraft(ast.Name(record.span, ""), record=record)
        for column in FIELDS:
            if cell := record.get(column):
                with problems.noted():
                    draft.fields[column] = field_in(record, column, cell, book)
        with problems.noted():
            draft.name = cells.name(record.need("order"))
            if operated is None or record.get("product"):
                draft.product = cells.name(record.need("product"))
            draft.note_marks(record)
            draft.status = status_in(record)
            drafts.append(draft)
    if book.sheets["orders"] and not drafts and not problems.errors and operated is None:
        message, hint = "this table lists no order", "one batch of each product is made instead"
        book.warn(Code.NOT_READ, Span(book.sheets["orders"][0].table.source), message, hint)
    return drafts


def field_in(record: Record, column: str, cell: Cell, book: Book) -> ast.OrderItem:
    match column:
        case "quantity":
            return ast.Quantity(cell.span, cells.pieces(cell))
        case "release":
            return ast.Release(cell.span, record.moment(column))
        case "due":
            return ast.Due(cell.span, record.moment(column))
        case "priority":
            return ast.Priority(cell.span, priority_in(cell, book))
        case "weight":
            return ast.Weight(cell.span, cells.number(cell))
    return ast.Lots(cell.span, cells.pieces(cell))


def order_nodes(drafts: Sequence[OrderDraft], book: Book) -> list[ast.Order]:
    _note_blank_quantities(drafts, book)
    is_by_day = _has_whole_due_days(drafts, book)
    orders = []
    for draft in drafts:
        due = draft.fields.get("due")
        if isinstance(due, ast.Due) and (draft.firm or is_by_day):
            is_day = is_by_day and isinstance(due.moment, ast.Date)
            moment = (
                replace(due.moment, clock=None)
                if isinstance(due.moment, ast.Date) and is_day
                else due.moment
            )
            draft.fields["due"] = ast.Due(due.span, moment, bool(draft.firm))
        elif draft.firm:
            message, hint = "a firm order needs a due date", "give it one, or empty this cell"
            book.problems.report(Code.TABLE_CELL, draft.firm.span, message, hint)
        if draft.product:
            fields = (draft.fields[column] for column in FIELDS if column in draft.fields)
            body = (*fields, *draft.lines)
            orders.append(ast.Order(draft.name.span, body, draft.name, draft.product))
    return orders


def _note_blank_quantities(drafts: Sequence[OrderDraft], book: Book) -> None:
    blank = [draft for draft in drafts if "quantity" not in draft.fields]
    book.has_quantities = len(blank) < len(drafts)
    if blank and book.has_quantities:
        first, span = blank[0], blank[0].name.span
        if first.record and (at := first.record.header.places.get("quantity")) is not None:
            span = first.record.header.table.cell(first.record.row, at).span
        more = f", as for {counted(len(blank) - 1, 'more order')}" * (len(blank) > 1)
        message = f"`{first.name.text}` has no quantity, so one piece is planned{more}"
        book.warn(Code.DOUBTFUL_CELL, span, message, "fill it in")


def _has_whole_due_days(drafts: Sequence[OrderDraft], book: Book) -> bool:
    """Programs export a plain date as midnight. Nobody has all orders due at that minute."""
    dues = [due.moment for own in drafts if isinstance(due := own.fields.get("due"), ast.Due)]
    clocks = [due.clock for due in dues if isinstance(due, ast.Date) and due.clock]
    if not clocks or any(clock.text != "00:00" for clock in clocks):
        return False
    message = "every due time is 00:00, so these are read as plain dates: due at the day's end"
    hint = "show the cells as dates only; for the start of a day, write the day before"
    book.warn(Code.MIDNIGHT_DUE, clocks[0].span, message, hint)
    return True
