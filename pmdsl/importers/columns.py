"""The columns of each table, with the other headings that people give them."""

from collections.abc import Sequence
from typing import NamedTuple

from pmdsl.importers.sheets import Sheet
from pmdsl.tables.records import Columns, Problems, Record, note_unknown_columns, require_header
from pmdsl.tables.setups import ENTRY_COLUMNS

_MACHINE = ENTRY_COLUMNS["machine"]
_PRODUCT = ("part", "part number", "part no", "item", "article", "sku")
_DESCRIPTION = ("title", "label")
_FAMILY = ("setup family", "product family", "group")


class Layout(NamedTuple):
    columns: Columns
    required: Sequence[str]


PLANT = Layout({"setting": ("key", "parameter"), "value": ()}, ("setting", "value"))
MACHINES = Layout(
    {
        "machine": (*_MACHINE, "name", "id", "machine id", "machine name"),
        "description": _DESCRIPTION,
        "PM every": ("pm interval", "maintenance every", "maintenance interval", "interval"),
        "PM takes": ("pm duration", "pm time", "maintenance takes", "maintenance duration"),
        "used": ("pm used", "meter", "hour meter", "hours used", "hours since pm"),
        "last": ("last product", "last family", "set up for"),
        "calendar": ("shifts", "shift pattern"),
        "weight": (),
    },
    ("machine",),
)
PRODUCTS = Layout(
    {
        "product": (*_PRODUCT, "name"),
        "description": _DESCRIPTION,
        "family": _FAMILY,
        "priority": (),
    },
    ("product",),
)
ROUTES = Layout(
    {
        "product": _PRODUCT,
        "family": _FAMILY,
        "step": ("operation", "op", "op no", "sequence", "seq", "step no"),
        "machine": _MACHINE,
        "time": ("time per batch", "batch time", "duration", "hours", "minutes", "processing time"),
        "time each": ("each", "time per piece", "per piece", "piece time", "cycle time"),
    },
    ("product", "machine"),
)
ORDERS = Layout(
    {
        "order": ("order no", "order number", "order id", "job", "work order", "id", "name"),
        "product": _PRODUCT,
        "quantity": ("qty", "pieces", "amount"),
        "release": ("release date", "released", "earliest start"),
        "due": ("due date", "deadline", "delivery date"),
        "priority": ("prio",),
        "weight": ("lateness weight", "cost per hour late"),
    },
    ("order", "product"),
)
CALENDARS = Layout(
    {
        "calendar": ("name",),
        "days": ("day", "weekdays", "weekday"),
        "from": ("start", "opens"),
        "to": ("end", "closes", "until"),
    },
    ("calendar", "days", "from", "to"),
)
HOLIDAYS = Layout(
    {"calendar": (), "from": ("date", "day", "start", "closed"), "to": ("end", "until")}, ("from",)
)
DOWN = Layout(
    {"machine": _MACHINE, "from": ("start",), "to": ("end", "until")}, ("machine", "from", "to")
)


def records(sheets: Sequence[Sheet], layout: Layout, problems: Problems) -> list[Record]:
    found: list[Record] = []
    for sheet in sheets:
        with problems.noted():
            header = require_header(sheet.table, *layout)
            note_unknown_columns(header, layout.columns, problems)
            found += header.records()
    return found
