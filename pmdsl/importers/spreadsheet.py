"""A workbook or CSV files as a syntax tree whose spans are cells.

The ordinary checker then finds the problems, and the formatter prints the plant.
"""

from collections.abc import Callable
from pathlib import Path

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError, Span
from pmdsl.base.garbage import uncollected
from pmdsl.base.reading import ReadBack, Reading
from pmdsl.importers.book import Book
from pmdsl.importers.calendars import read_calendars
from pmdsl.importers.caution import Caution
from pmdsl.importers.crew import read_crew
from pmdsl.importers.flat import FlatReader
from pmdsl.importers.flat_progress import add_progress, settle_statuses
from pmdsl.importers.flat_routes import make_products
from pmdsl.importers.fleet import Fleet
from pmdsl.importers.machine_setups import MachineSetups
from pmdsl.importers.machines import Known, MachineReader
from pmdsl.importers.orders import OrderDraft, order_nodes, read_orders
from pmdsl.importers.products import Products
from pmdsl.importers.progress import ProgressReader
from pmdsl.importers.read_back import read_back
from pmdsl.importers.settings import Settings
from pmdsl.importers.shapes import Operations, find_operations
from pmdsl.importers.sheets import note_spare_tables, open_book, read_tables
from pmdsl.importers.statuses import Status
from pmdsl.importers.steps import StepReader
from pmdsl.importers.told import note_unheeded, read_told
from pmdsl.semantics.scope import listing
from pmdsl.syntax import ast
from pmdsl.syntax.parser import Parsed
from pmdsl.tables.cells import Spellings
from pmdsl.tables.records import Problems


def read_spreadsheet(
    path: Path, reading: Reading, check: Callable[[Parsed], Parsed]
) -> tuple[Parsed, ReadBack]:
    """`check` raises the checker's errors. It is called only if something is read on trial."""
    with uncollected():
        of_files, caution, first = Problems(), Caution(), None
        tables = read_tables(path, reading.encoding, of_files)
        while True:
            book = open_book(path, tables, caution)
            for found in of_files.found:
                book.problems.add(found)
            try:
                parsed = _parsed(book, reading)
                return check(parsed) if caution.is_trying or first else parsed, read_back(book)
            except InputError as error:
                # If it fails without them too, what was on trial is not to blame.
                first = first or error
                if not caution.give_up(error):
                    raise first from None


def _parsed(book: Book, reading: Reading) -> Parsed:
    body: list[ast.Declaration] = []
    with book.problems.noted():
        body = _declarations(book, reading)
        note_unheeded(book)
    _note_doubts(book)
    book.problems.raise_errors()
    return Parsed(ast.File(book.source, tuple(body)), tuple(book.problems.found))


def _declarations(book: Book, reading: Reading) -> list[ast.Declaration]:
    book.context.starts = reading.starts.date() if reading.starts else None
    read_told(book, reading.columns)
    settings = Settings(book)
    operations = find_operations(book)
    note_spare_tables(book)
    calendars = read_calendars(book)
    calendar_names = Spellings(calendar.name.text for calendar in calendars)
    crew = read_crew(book, calendar_names)
    resources = Spellings(resource.name.text for resource in crew)
    fleet = Fleet(book, operations.records, is_open=operations.key is not None)
    book.caution.machines = fleet.machines
    products = Products(book, operations.records)
    orders = _orders(book, operations, products, fleet, resources)
    unrouted = products.drop_unrouted({order.product.text for order in orders if order.product})
    progress = ProgressReader(book, orders, products.drafts, fleet, resources)
    progress.read()
    known = Known(calendar_names, resources, progress.names, progress.place_of)
    machines = MachineReader(book, fleet, MachineSetups(book, fleet, products, unrouted), known)
    return [
        settings.node(calendar_names),
        *calendars,
        *crew,
        *machines.machines(),
        *fleet.groups(),
        *(draft.node() for draft in products.drafts.values()),
        *order_nodes(orders, book),
        *machines.plans(),
    ]


def _orders(
    book: Book, operations: Operations, products: Products, fleet: Fleet, resources: Spellings
) -> list[OrderDraft]:
    """The products get their routes too."""
    records, key = operations
    reader = StepReader(fleet, resources)
    if key is None:
        products.read_routes(records, reader)
        orders = read_orders(book, None)
    else:
        cells = (record.get(key) for record in records if book.sheets["orders"])
        orders = read_orders(book, {cell.text for cell in cells if cell})
        jobs = FlatReader(book, products, orders).read(records, key)
        settle_statuses(book, jobs)
        add_progress(book, jobs, make_products(book, products, jobs, reader), fleet, resources)
    names = Spellings(products.drafts)
    for order in orders:
        if order.product and (known := names.find(order.product.text)):
            order.product = ast.Name(order.product.span, known)
    gone = [order for order in orders if order.status is Status.CANCELLED]
    idle = [own for own in orders if own.status is not Status.CANCELLED and not own.product]
    if not book.problems.errors:
        _note_left_out(book, gone, "is cancelled")
        _note_left_out(book, idle, "has no operations")
    kept = [order for order in orders if order.product and order.status is not Status.CANCELLED]
    if orders and not kept and not book.problems.errors:
        message, hint = "no order is left to plan", "check the statuses"
        book.problems.report(Code.NOTHING_TO_PLAN, Span(book.source), message, hint)
    return kept


def _note_left_out(book: Book, orders: list[OrderDraft], reason: str) -> None:
    if orders:
        message = f"an order that {reason} is left out: {listing(own.name.text for own in orders)}"
        book.warn(Code.NOT_READ, orders[0].name.span, message, "nothing, if it is not to be made")


def _note_doubts(book: Book) -> None:
    seen = set()
    unread = [*book.others, *(sheet.table for sheets in book.sheets.values() for sheet in sheets)]
    for table in [*book.accounts, *(unread if book.problems.errors else ())]:
        # One guess at the code page holds for all of a folder's files.
        for doubt in table.doubts:
            if doubt.code not in seen:
                seen.add(doubt.code)
                book.problems.add(doubt)
    for account in book.accounts.values():
        said = set()
        for header in account.headers:
            for field, column in header.columns.items():
                heading = column.heading
                if heading.guess and not heading.is_told:
                    message = f"`{heading.text}` is read as `{field}`, but {heading.guess}"
                    hint = (
                        f'if that is right, add --column "{heading.text}={field}"; '
                        "if not, give another field or a unit there, or `ignore`"
                    )
                    book.warn(Code.GUESSED, header.cell(column.at), message, hint)
            for kind, doubt in header.doubts.items():
                if kind not in said:
                    said.add(kind)
                    book.problems.add(doubt)
