"""The plant that `init` writes, as text and as a workbook."""

from datetime import date, datetime, time

from pmdsl.base.diagnostics import Source
from pmdsl.base.folders import data_folder
from pmdsl.syntax.formatter import format_source
from pmdsl.tables.writing import Entry, SheetToWrite, workbook_bytes

_README = (
    "This is a starter plant with made-up data. Change it into yours, then run:",
    "    pmdsl solve THIS-FILE.xlsx --optimize -o plan.html",
    "To see how each column was understood, run:",
    "    pmdsl check THIS-FILE.xlsx",
    "",
    "Only Routes is needed. Delete any other sheet, or column, that you do not need.",
    "A time is in its column's unit, unless the cell has its own, as in 45 min.",
    "",
    "Machines: a PM falls due after so many operating hours. Used is the hour meter now.",
    "    Batches at once: 2 for an oven that takes two, or any for a subcontractor.",
    "    Machine group: a name that Routes may use for all of its machines.",
    "    Setups need, Work needs: names from Crew. die7, anna | ben is the die and one of the two.",
    "    PM running (pm, or pm/oil) or Setting up for (an order), with Time left: what is in hand.",
    "    Frozen sequence: what must run first, such as A-102, pm, A-103.",
    "Routes: rows of one product with the same step are alternative machines.",
    "    Step setup is its own. Unbroken (yes) keeps its work from pausing. Step needs: from Crew.",
    "Orders: due with no time means the end of that day. Weight is the cost of an hour late.",
    "    Due is firm (yes) puts it before any other aim. Lots of: each lot moves on by itself.",
    "    Steps done counts them. Running on is the machine that has the next one now,",
    "    with Time left or Pieces left, and Units held for its people and tools: operators/2.",
    "    Chosen machines: your choice among alternatives, such as 2: cnc.",
    "Progress: the same, for each lot of an order that has lots.",
    "Bill of materials: an order, or a step of it, waits until other orders are complete.",
    "Crew: people and tools. Rows of one name add units on other calendars.",
    "Maintenance: a task a row, with Every (hours, or 2000 pieces) or else a Due date.",
    "    Covers lists the tasks whose meters it also resets.",
    "Setups: from and to are products, families, start, pm, or * for any.",
    "Setups lathe: one machine's setups as a matrix, from row to column.",
    "Calendars: a date under Days gives that day other hours, such as overtime.",
    "Holidays: with no calendar, a holiday closes all of them.",
    "Plans: sequences of your own, to be compared with those that pmdsl finds.",
    "Columns: what a heading of yours means, such as Menge and quantity.",
)
_PROGRESS = "Steps done, Running on, Time left (h), Pieces left, Units held, Chosen machines"
# Columns that the made-up data leaves empty.
_MORE_HEADINGS = {
    "Machines": "PM needs, Batches at once, Machine group, Setups need, Work needs, PM running, "
    "Setting up for, Time left (h), Units held, Frozen sequence",
    "Routes": "Step setup (min), Unbroken, Step needs",
    "Orders": f"Due is firm, Lots of, {_PROGRESS}",
    "Progress": f"Order, Lot, {_PROGRESS}",
    "Bill of materials": "Order, Step, Waits for orders",
    "Crew": "Person or tool, Count, Calendar, Description",
    "Maintenance": "Machine, Task, Every (h), Task takes (h), Used (h), From, Due, Covers, Needs",
    "Plans": "Plan, Machine, Sequence to compare",
    "Columns": "Heading, Field",
}
_SHEETS: dict[str, list[list[Entry]]] = {
    "Plant": [
        ["Setting", "Value"],
        ["Name", "My shop"],
        ["Starts", datetime(2027, 1, 4, 6)],
        ["Calendar", "two_shifts"],
        ["Minimize", "tardiness"],
        ["Setups", "on arrival"],
    ],
    "Machines": [
        ["Machine", "Description", "PM every (h)", "PM takes (h)", "Used (h)", "Last", "Calendar"],
        ["saw", "Band saw"],
        ["lathe", "Lathe", 40, 3, 34, "steel"],
        ["cnc", "CNC lathe", 60, 4],
        ["mill", "Mill"],
    ],
    "Routes": [
        ["Product", "Family", "Step", "Machine", "Time (h)", "Time each (min)"],
        ["shaft", "steel", 1, "saw", None, 2],
        ["shaft", "steel", 2, "lathe", None, 9],
        ["shaft", "steel", 2, "cnc", 1, 6],
        ["shaft", "steel", 3, "mill", 3],
        ["bush", "brass", 1, "saw", None, 1],
        ["bush", "brass", 2, "lathe", None, 4],
    ],
    "Setups": [
        ["Machine", "From", "To", "Time (min)"],
        ["saw", "*", "*", 15],
        ["cnc", "steel", "brass", 60],
        ["cnc", "brass", "steel", 40],
    ],
    "Setups lathe": [
        ["From / to (min)", "steel", "brass", "pm"],
        ["start", 20, 20],
        ["steel", None, 45, 10],
        ["brass", 30, None, 10],
    ],
    "Orders": [
        ["Order", "Product", "Quantity", "Release", "Due", "Priority", "Weight"],
        ["A-101", "shaft", 60, None, date(2027, 1, 5)],
        ["A-102", "bush", 150, None, date(2027, 1, 7), None, 3],
        ["A-103", "shaft", 80, date(2027, 1, 5), date(2027, 1, 8)],
    ],
    "Calendars": [["Calendar", "Days", "From", "To"], ["two_shifts", "mon-fri", time(6), time(22)]],
    "Holidays": [["Calendar", "From", "To"], ["two_shifts", date(2027, 1, 6)]],
    "Down": [["Machine", "From", "To"], ["cnc", datetime(2027, 1, 5, 8), datetime(2027, 1, 5, 12)]],
}


def text() -> str:
    path = data_folder("templates") / "starter" / "plant.pms"
    return format_source(Source(path.name, path.read_text(encoding="utf-8")))


def workbook() -> bytes:
    readme = SheetToWrite("Read me", [["How to fill this in"], *([line] for line in _README)])
    sheets = [readme]
    for title in _SHEETS | _MORE_HEADINGS:
        top, *rows = _SHEETS.get(title, [[]])
        more = _MORE_HEADINGS[title].split(", ") if title in _MORE_HEADINGS else []
        sheets.append(SheetToWrite(title, [[*top, *more], *rows]))
    return workbook_bytes(sheets)
