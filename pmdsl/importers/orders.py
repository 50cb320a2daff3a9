"""The `orders` table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.importers import columns
from pmdsl.importers.sheets import Sheet
from pmdsl.syntax import ast
from pmdsl.tables import cells
from pmdsl.tables.cells import Spellings
from pmdsl.tables.records import Problems, Record

_NUMBERS: dict[str, type[ast.Quantity | ast.Priority | ast.Weight]] = {
    "quantity": ast.Quantity,
    "priority": ast.Priority,
    "weight": ast.Weight,
}
_MOMENTS: dict[str, type[ast.Release | ast.Due]] = {"release": ast.Release, "due": ast.Due}


def read_orders(
    sheets: Sequence[Sheet], products: Spellings, problems: Problems
) -> list[ast.Order]:
    orders = []
    for record in columns.records(sheets, columns.ORDERS, problems):
        body = tuple(_order_fields(record, problems))
        with problems.noted():
            name, product = cells.name(record.need("order")), products.name(record.need("product"))
            orders.append(ast.Order(name.span, body, name, product))
    if sheets and not orders and not any(found.is_error for found in problems.found):
        message, hint = "this table lists no order", "one batch of each product is made instead"
        problems.report(Code.NOT_READ, Span(sheets[0].table.source), message, hint)
    return _with_whole_due_days(orders, problems)


def _with_whole_due_days(orders: list[ast.Order], problems: Problems) -> list[ast.Order]:
    """Programs export a plain date as midnight. Nobody has all orders due at that minute."""
    dues = [line.moment for order in orders for line in order.body if isinstance(line, ast.Due)]
    clocks = [due.clock for due in dues if isinstance(due, ast.Date) and due.clock]
    if not clocks or any(clock.text != "00:00" for clock in clocks):
        return orders
    message = "every due time is 00:00, so these are read as plain dates: due at the day's end"
    hint = "show the cells as dates only; for the start of a day, write the day before"
    problems.report(Code.MIDNIGHT_DUE, clocks[0].span, message, hint)

    def whole_day(line: ast.OrderItem | ast.Invalid) -> ast.OrderItem | ast.Invalid:
        if isinstance(line, ast.Due) and isinstance(line.moment, ast.Date):
            return replace(line, moment=replace(line.moment, clock=None))
        return line

    return [replace(order, body=tuple(map(whole_day, order.body))) for order in orders]


def _order_fields(record: Record, problems: Problems) -> Iterator[ast.OrderItem]:
    for column in columns.ORDERS.columns:
        cell = record.get(column)
        with problems.noted():
            if cell and column in _NUMBERS:
                yield _NUMBERS[column](cell.span, cells.number(cell))
            elif cell and column in _MOMENTS:
                yield _MOMENTS[column](cell.span, record.moment(column))
