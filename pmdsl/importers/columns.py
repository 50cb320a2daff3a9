"""The columns of each table. The other headings that people give them are in the vocabulary."""

from pmdsl.tables.layouts import Field, Kind, Layout, headings


def _field(kind: Kind, says: str, *meanings: str, subject: str | None = None) -> Field:
    return Field(kind, says, headings(*meanings), subject)


_MACHINE = _field(Kind.NAME, "the machine", "machine")
_PRODUCT = _field(Kind.NAME, "the product", "product")
_ORDER = _field(Kind.NAME, "the order", "order")
_DESCRIPTION = _field(Kind.TEXT, "a description", "description")
_FAMILY = _field(Kind.NAME, "the product's setup family", "family")
_PRIORITY = _field(Kind.NUMBER, "the priority", "priority")
_LOTS = _field(Kind.COUNT, "the pieces in a lot", "lots of")
_CALENDAR = _field(Kind.NAME, "the calendar", "calendar")
_GROUP = _field(Kind.NAME, "the group of machines", "machine group")
_NEXT = _field(Kind.TEXT, "what runs first, in this order", "next")
_STATUS = _field(Kind.TEXT, "whether it is finished or running", "status")
_WITH = _field(Kind.TEXT, "the people and tools that the work in hand holds", "with")
_TIME_LEFT = _field(Kind.AMOUNT, "what is left of the work in hand", "time left")
_TIME_UNIT = _field(Kind.TEXT, "the unit of time", "time unit")

_OF_A_STEP = {
    "step": _field(Kind.STEP, "the step's number; rows that share one are alternatives", "step"),
    "machine": _MACHINE,
    "time": _field(Kind.WORK, "time for the whole batch", "time", subject="work"),
    "time each": _field(Kind.WORK, "time for each piece", "time each", subject="work"),
    "run time": _field(Kind.WORK, "time for each piece", "run time", subject="work"),
    "rate": _field(Kind.WORK, "time for each piece", "rate", subject="work"),
    "setup": _field(Kind.TIME, "the step's own setup", "setup", subject="setup"),
    "base quantity": _field(Kind.COUNT, "the pieces that the time is for", "base quantity"),
    "time unit": _TIME_UNIT,
    "needs": _field(Kind.TEXT, "the people and tools that the step needs", "needs"),
    "unbroken": _field(Kind.TEXT, "whether the work may not pause", "unbroken"),
}
_OF_AN_ORDER = {
    "quantity": _field(Kind.COUNT, "the pieces ordered", "quantity"),
    "release": _field(Kind.MOMENT, "the earliest start", "release", subject="due"),
    "due": _field(Kind.MOMENT, "the due date", "due", subject="due"),
    "firm": _field(Kind.TEXT, "whether the due date is firm", "firm"),
    "priority": _PRIORITY,
    "weight": _field(Kind.COST, "the cost of an hour late", "weight"),
    "lots of": _LOTS,
    "after": _field(Kind.TEXT, "the orders that it waits for", "after"),
}
_LEFT = {
    "time left": _TIME_LEFT,
    "pieces left": _field(Kind.COUNT, "the pieces that the step has left", "pieces left"),
    "pieces done": _field(Kind.COUNT, "the pieces that the step has made", "pieces done"),
    "with": _WITH,
}
_OF_PROGRESS = {
    "done": _field(Kind.NUMBER, "how many steps are finished", "done"),
    "running on": _field(Kind.NAME, "the machine that runs the next step now", "running on"),
    **_LEFT,
    "chosen machines": _field(Kind.TEXT, "the machines chosen for steps", "chosen machines"),
}
_OF_A_PRODUCT = {
    "product": _PRODUCT,
    "product description": _field(Kind.TEXT, "the product's description", "product description"),
    "family": _FAMILY,
}

PLANT = Layout(
    {
        "setting": _field(Kind.TEXT, "the setting", "setting"),
        "value": _field(Kind.MOMENT, "its value", "value"),
    },
    ("setting", "value"),
)
COLUMNS = Layout(
    {
        "heading": Field(Kind.TEXT, "a heading", ("column", "header", "spalte", "columna")),
        "field": Field(Kind.TEXT, "what it means", ("means", "meaning", "feld", "campo", "champ")),
        "sheet": Field(Kind.TEXT, "the sheet where it does", ("table", "blatt", "hoja", "feuille")),
    },
    ("heading", "field"),
)
MACHINES = Layout(
    {
        "machine": _field(Kind.NAME, "the machine", "machine", "own"),
        "description": _DESCRIPTION,
        "PM every": _field(Kind.AMOUNT, "the work between PMs", "PM every", subject="interval"),
        "PM takes": _field(Kind.TIME, "how long a PM takes", "PM takes", subject="maintenance"),
        "used": _field(Kind.AMOUNT, "the meter now", "used", subject="interval"),
        "PM needs": _field(Kind.TEXT, "the people and tools that a PM needs"),
        "last": _field(Kind.TEXT, "what it is set up for", "last"),
        "calendar": _CALENDAR,
        "weight": _field(Kind.COST, "the weight of its downtime"),
        "holds": _field(Kind.NUMBER, "how many batches it holds at once", "holds"),
        "machine group": _GROUP,
        "setups need": _field(Kind.TEXT, "the people and tools that its setups need"),
        "work needs": _field(Kind.TEXT, "the people and tools that its work needs"),
        "PM running": _field(Kind.TEXT, "the PM in hand"),
        "setting up": _field(Kind.TEXT, "what the setup in hand is for", "setting up"),
        "time left": _TIME_LEFT,
        "with": _WITH,
        "next": _NEXT,
    },
    ("machine",),
)
NEXT = Layout({"machine": _MACHINE, "next": _NEXT}, ("machine", "next"))
GROUPS = Layout(
    {
        "machine group": _GROUP._replace(headings=[*_GROUP.headings, "group", "name"]),
        "machine": _MACHINE._replace(
            headings=[*_MACHINE.headings, "!group members", "machines", "members"]
        ),
    },
    ("machine group", "machine"),
)
CREW = Layout(
    {
        "resource": _field(Kind.NAME, "the person or tool", "resource", "own"),
        "description": _DESCRIPTION,
        "count": _field(Kind.NUMBER, "how many there are", "count"),
        "calendar": _CALENDAR,
    },
    ("resource",),
)
MAINTENANCE = Layout(
    {
        "machine": _MACHINE,
        "task": _field(Kind.NAME, "the task", "task", "own"),
        "every": _field(
            Kind.AMOUNT, "the work between two", "PM every", "every", subject="interval"
        ),
        "every pieces": Field(Kind.COUNT, "the pieces between two"),
        "takes": _field(Kind.TIME, "how long it takes", "PM takes", "takes", subject="maintenance"),
        "used": _field(Kind.AMOUNT, "its meter now", "used", subject="interval"),
        "used pieces": Field(Kind.COUNT, "its meter now, in pieces"),
        "from": _field(Kind.MOMENT, "its earliest start", "release", subject="due"),
        "due": _field(Kind.MOMENT, "when it must be done", "due", subject="due"),
        "covers": Field(Kind.TEXT, "the tasks whose meters it also resets"),
        "needs": _field(Kind.TEXT, "the people and tools that it needs", "needs"),
    },
    ("machine", "takes"),
)
PRODUCTS = Layout(
    {
        "product": _field(Kind.NAME, "the product", "product", "own"),
        "description": _field(Kind.TEXT, "a description", "description", "product description"),
        "family": _FAMILY,
        "priority": _PRIORITY,
        "lots of": _LOTS,
    },
    ("product",),
)
ROUTES = Layout({**_OF_A_PRODUCT, **_OF_A_STEP}, ("product", "machine"))
ORDERS = Layout(
    {
        "order": _field(Kind.NAME, "the order", "order", "own"),
        "product": _PRODUCT,
        **_OF_AN_ORDER,
        "status": _STATUS,
        **_OF_PROGRESS,
    },
    ("order", "product"),
)
PROGRESS = Layout(
    {"order": _ORDER, "lot": _field(Kind.STEP, "the lot's number", "lot"), **_OF_PROGRESS},
    ("order",),
)
BILL_OF_MATERIALS = Layout(
    {
        "order": _field(Kind.NAME, "the order that waits", "order", "assembly"),
        "step": _field(Kind.STEP, "the step that waits", "step"),
        "after": _field(Kind.NAME, "the orders that it waits for", "after", "component"),
    },
    ("order", "after"),
)
CALENDARS = Layout(
    {
        "calendar": _field(Kind.NAME, "the calendar", "own"),
        "days": _field(Kind.MOMENT, "its weekdays, or a date", "days"),
        "from": Field(Kind.TEXT, "when a shift starts", [*headings("from"), "opens", "start time"]),
        "to": Field(Kind.TEXT, "when it ends", [*headings("to"), "closes", "end time"]),
        "shifts": _field(Kind.TEXT, "shifts, from and to", "shifts"),
    },
    ("calendar", "days"),
)
HOLIDAYS = Layout(
    {
        "calendar": _CALENDAR,
        "from": _field(Kind.MOMENT, "the first closed day", "from", "date"),
        "to": _field(Kind.MOMENT, "the last closed day", "to"),
    },
    ("from",),
)
DOWN = Layout(
    {
        "machine": _MACHINE,
        "from": _field(Kind.MOMENT, "when it stops", "from", subject="due"),
        "to": _field(Kind.MOMENT, "when it is back", "to", subject="due"),
    },
    ("machine", "from", "to"),
)
PLANS = Layout(
    {
        "plan": Field(Kind.NAME, "the plan"),
        "machine": _MACHINE,
        "sequence": _field(Kind.TEXT, "the machine's work, in order", "sequence"),
    },
    ("plan", "machine", "sequence"),
)

# One table that holds both the orders and their routes.
_FLAT = {"order": _ORDER, **_OF_A_PRODUCT, **_OF_A_STEP, **_OF_AN_ORDER, "status": _STATUS, **_LEFT}
FLAT = Layout(_FLAT, ("order", "machine"))
FLAT_BY_PRODUCT = Layout(_FLAT, ("product", "machine"))
# Beside it, Orders need not say again what each order is of.
MORE_OF_ORDERS = Layout(ORDERS.fields, ("order",))
# What a row for each job holds besides its steps.
JOBS = Layout({"order": ORDERS.fields["order"], **_OF_A_PRODUCT, **_OF_AN_ORDER}, ())
