"""A workbook or a folder of CSV files as a syntax tree whose spans are cells.

The ordinary checker then finds the problems, and the formatter prints the plant.
"""

from pathlib import Path

from pmdsl.base.diagnostics import Source
from pmdsl.importers import columns
from pmdsl.importers.calendars import read_calendars
from pmdsl.importers.machines import read_machines
from pmdsl.importers.orders import read_orders
from pmdsl.importers.products import read_products
from pmdsl.importers.settings import read_settings
from pmdsl.importers.sheets import read_sheets
from pmdsl.syntax import ast
from pmdsl.syntax.names import ANY, PM, START
from pmdsl.syntax.parser import Parsed
from pmdsl.tables.cells import Spellings
from pmdsl.tables.records import Problems


def read_spreadsheet(path: Path) -> Parsed:
    problems, source = Problems(), Source(str(path), is_table=True)
    sheets = read_sheets(path, problems)
    machine_rows = columns.records(sheets["machines"], columns.MACHINES, problems)
    machine_names = Spellings(cell.text for row in machine_rows if (cell := row.get("machine")))
    products = read_products(sheets, machine_names, problems)
    product_names = [product.name.text for product in products]
    families = [n.name.text for p in products for n in p.body if isinstance(n, ast.Family)]
    setup_names = Spellings([*product_names, *families, START, PM, ANY])
    calendars = read_calendars(sheets, problems)
    calendar_names = Spellings(calendar.name.text for calendar in calendars)
    machines = read_machines(machine_rows, sheets, setup_names, calendar_names, problems)
    plant = read_settings(sheets["plant"], source, calendar_names, problems)
    orders = read_orders(sheets["orders"], Spellings(product_names), problems)
    problems.raise_errors()
    body: list[ast.Declaration] = [plant, *calendars, *machines, *products, *orders]
    return Parsed(ast.File(source, tuple(body)), tuple(problems.found))
