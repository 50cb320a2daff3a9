"""The plant that `init` writes, as text and as a workbook."""

from datetime import date, datetime, time

from pmdsl.base.diagnostics import Source
from pmdsl.base.folders import data_folder
from pmdsl.syntax.formatter import format_source
from pmdsl.tables.writing import Entry, SheetToWrite, workbook_bytes

_README = (
    "This is a starter plant with made-up data. Change it into yours, then run:",
    "    pmdsl solve THIS-FILE.xlsx --optimize -o plan.html",
    "",
    "Machines and Routes are needed. Delete any other sheet, or column, that you do not need.",
    "A time is in its column's unit, unless the cell has its own, as in 45 min.",
    "Machines: a PM falls due after so many operating hours. Used is the hour meter now.",
    "Routes: rows of one product with the same step are alternative machines.",
    "Setups: from and to are products, families, start, pm, or * for any.",
    "Setups lathe: one machine's setups as a matrix, from row to column.",
    "Orders: due with no time means the end of that day. Weight is the cost of an hour late.",
    "Holidays: with no calendar, a holiday closes all of them.",
)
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
    return workbook_bytes([readme, *(SheetToWrite(*sheet) for sheet in _SHEETS.items())])
