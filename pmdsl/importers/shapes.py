"""Finds the table that holds the operations, whatever its name and its shape."""

import os
from itertools import groupby
from typing import NamedTuple

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError, problem
from pmdsl.importers import columns, grid, wide
from pmdsl.importers.book import Book
from pmdsl.importers.sheets import adopt_orders, keep_one
from pmdsl.importers.steps import WORK
from pmdsl.tables.advice import missing_columns
from pmdsl.tables.cells import Spellings
from pmdsl.tables.headers import SEARCHED_ROWS, find_header, headings_in, name_of
from pmdsl.tables.headings import Heading
from pmdsl.tables.layouts import Layout, Told, headings
from pmdsl.tables.records import Header, Record
from pmdsl.tables.table import Table, Value, text_of
from pmdsl.tables.words import plain

_OF_ORDERS = {"quantity", "due", "release"}


class Operations(NamedTuple):
    records: list[Record]  # one for each machine of each step
    key: str | None  # the field that names an order, if the table holds orders and not just routes


def find_operations(book: Book) -> Operations:
    """Takes its table out of the book's others."""
    book.context.referenced = Spellings(())
    keep_one(book, "routes")
    if routes := book.sheets.pop("routes"):
        table = routes[0].table
        if found := _read(book, table, is_named=True, is_sure=True):
            return found
        raise _lacking(book, table, columns.ROUTES)
    named = [sheet.table for subject in ("orders", "products") for sheet in book.sheets[subject]]
    tables = [*book.others, *named]
    for is_sure in (False, True):
        for table in tables:
            if found := _read(book, table, is_named=False, is_sure=is_sure):
                book.others[:] = [other for other in book.others if other is not table]
                for sheets in book.sheets.values():
                    sheets[:] = [sheet for sheet in sheets if sheet.table is not table]
                if found.key is None:
                    adopt_orders(book)
                return found
    likely = [*book.others, *(table for table in named if "machine" in _fields(book, table))]
    if likely:
        error = _lacking(book, max(likely, key=lambda own: len(_fields(book, own))), columns.FLAT)
        first = error.diagnostics[0]
        is_one_file = first.span.source.sheet is None and not os.path.isdir(book.source.name)
        more = ". If this is one of a plant's several files, give the folder" * is_one_file
        raise problem(first.code, first.message, first.span, first.hint + more)
    what = "file `routes.csv`" if os.path.isdir(book.source.name) else "sheet `Routes`"
    message = f"there is no {what} with content, and no table with a row for each operation"
    hint = "`pmdsl init plant.xlsx` writes a workbook to start from"
    raise problem(Code.TABLE_LAYOUT, message, book.source.name, hint)


def _fields(book: Book, table: Table) -> dict[str, Heading]:
    """Of the row that is most like a header."""
    rows = (
        headings_in(table, row, columns.FLAT, book.context) for row in table.rows[:SEARCHED_ROWS]
    )
    return max(({own.field: own for own in row.values()} for row in rows), key=len, default={})


def _read(book: Book, table: Table, is_named: bool, is_sure: bool) -> Operations | None:
    """`is_sure`: no other table could hold the operations, so a loose shape will do."""
    has_orders = any(sheet.table is not table for sheet in book.sheets["orders"])
    table = wide.with_numbered_steps(book, table)
    if not (has_orders or book.caution.is_template):
        _guess_order(book, table)
    fields = _fields(book, table)
    if "machine" in fields and (header := _by_rows(book, table, fields, is_named, has_orders)):
        if not any(column in header.places for column in WORK):
            if not is_sure:
                return None
            raise _timeless(book, header)
        key = None if header.layout is columns.ROUTES else header.layout.required[0]
        subject = "orders and their routes, an operation a row" if key else "routes"
        return Operations(book.take(header, subject), key)
    records = wide.steps_side_by_side(book, table)
    if not records and is_sure:
        records = grid.jobs_by_machines(book, table)
    if not records:
        return None
    header = records[0].header
    if "order" in header.places or "order" in header.fixed:
        return Operations(records, "order")
    is_orders = not has_orders and header.places.keys() & _OF_ORDERS
    return Operations(records, "product" if is_orders else None)


def _guess_order(book: Book, table: Table) -> None:
    """Odoo calls an order `Reference`, ERPNext `ID`, and Brazil `OP`."""
    context, fields = book.context, _fields(book, table)
    if "order" in fields or not (
        {"machine", "product"} <= fields.keys() and fields.keys() & _OF_ORDERS
    ):
        return
    known = set(map(plain, headings("perhaps order")))
    for row in table.rows[:SEARCHED_ROWS]:
        found = headings_in(table, row, columns.FLAT, context)
        for at in row.filled() if len(found) >= len(fields) else ():
            cell, others = table.cell(row, at), {h.field for o, h in found.items() if o != at}
            if plain(cell.text) not in known or context.told_of(name_of(table), cell.text):
                continue
            values = [own.at(at) for own in table.rows[:200] if own.number > row.number]
            # An order has several rows, and they stand together. Steps recur, and a row's id never.
            runs = [value for value, _ in groupby(filter(None, values))]
            if others >= fields.keys() and len(set(runs)) == len(runs) < len(values):
                context.tell(Told(cell.text, "order", cell.span), name_of(table))
                message = f"`{cell.text}` is taken to name the order, since no other column does"
                book.warn(Code.GUESSED, cell, message, f'if not, add --column "{cell.text}=ignore"')
                return


def _by_rows(
    book: Book, table: Table, fields: dict[str, Heading], is_named: bool, has_orders: bool
) -> Header | None:
    is_route = is_named and "product" in fields
    # In a route, `Order` may number the steps.
    is_step = "order" in fields and plain(fields["order"].text) in ("order", "orden", "ordre")
    is_step &= is_route and not fields.keys() & {"step", *_OF_ORDERS}
    if "order" in fields and not is_step:
        was_template, book.caution.is_template = book.caution.is_template, False
        header = find_header(table, columns.FLAT, book.context)
        is_flat = header and not (is_route and _mixes_products(header))
        if header and is_flat and not (was_template and _are_routes(book, header)):
            return header
        book.caution.is_template = was_template
    is_orders = not (is_named or has_orders) and fields.keys() & _OF_ORDERS
    return find_header(
        table, columns.FLAT_BY_PRODUCT if is_orders else columns.ROUTES, book.context
    )


def _are_routes(book: Book, header: Header) -> bool:
    """A route may note the order that it was written for, and still hold for all others."""
    orders: dict[Value, set[str]] = {}
    for record in header.records():
        if (order := record.get("order")) and (product := record.get("product")):
            orders.setdefault(product.value, set()).add(order.text)
    is_single = all(len(own) == 1 for own in orders.values())
    if not book.sheets["orders"]:
        return is_single and not header.places.keys() & _OF_ORDERS
    listed = {text_of(v) for row in book.sheets["orders"][0].table.rows for v in row.values}
    return is_single or all(listed.isdisjoint(own) for own in orders.values())


def _mixes_products(header: Header) -> bool:
    """Whether most orders have several products, and so are no orders."""
    products: dict[Value, set[Value]] = {}
    for row in header.body[:1000]:
        order, product = (row.at(header.places[field]) for field in ("order", "product"))
        if order is not None and product is not None:
            products.setdefault(order, set()).add(product)
    return 2 * sum(len(own) > 1 for own in products.values()) >= len(products)


def _timeless(book: Book, header: Header) -> InputError:
    """Says why a column that looked like a time is not read, if one did."""
    for at, reason in header.unread.items():
        if reason:
            cell = header.cell(at)
            message = f"the column `{cell.text}` is not read: {reason}"
            book.warn(Code.NOT_READ, cell, message, "mend it, or say its unit with --column")
    error = missing_columns(header.table, header.layout, ["time"], book.context, header.unread)
    found = error.diagnostics[0]
    hint = f"{found.hint}. `time` is for the whole batch, `time each` for one piece"
    hint += ", and a unit may follow, as in `time each (min/100 pcs)` or `rate (pcs/h)`"
    return problem(found.code, found.message, found.span, hint)


def _lacking(book: Book, table: Table, layout: Layout) -> InputError:
    fields = _fields(book, table).keys()
    wanted = ["machine"] if fields & {"order", "product"} else list(layout.required)
    wanted += [] if fields & {*WORK, "rate"} else ["time"]
    return missing_columns(
        table, columns.FLAT if "order" in fields else layout, wanted, book.context
    )
