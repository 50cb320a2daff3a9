"""The `plant` table: one setting a row."""

from collections.abc import Sequence
from pathlib import Path

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Source, Span
from pmdsl.importers import columns
from pmdsl.importers.sheets import Sheet
from pmdsl.syntax import ast
from pmdsl.tables import cells
from pmdsl.tables.cells import Spellings
from pmdsl.tables.records import Problems, plain
from pmdsl.tables.table import Cell

_SYNONYMS = {"plant": "name", "start": "starts", "objective": "minimize", "minimise": "minimize"}
_SETTINGS = "name, starts, calendar, minimize, setups, priorities, PM penalty"
_EXPONENTS = {f"{factor}exponent": factor for factor in ("priority", "technology", "start")}


def read_settings(
    sheets: Sequence[Sheet], source: Source, calendars: Spellings, problems: Problems
) -> ast.Plant:
    span = Span(source)
    name = ast.Name(span, Path(source.name).resolve().stem or "plant")
    body: list[ast.PlantItem] = []
    exponents = []
    for record in columns.records(sheets, columns.PLANT, problems):
        with problems.noted():
            key, cell = record.need("setting"), record.get("value")
            setting = _SYNONYMS.get(plain(key.text), plain(key.text))
            if cell is None:
                continue
            if setting == "name":
                name = cells.name(cell)
            elif setting in _EXPONENTS:
                exponents.append(ast.Exponent(cell.span, _EXPONENTS[setting], cells.number(cell)))
            elif item := _item(setting, cell, calendars):
                body.append(item)
            else:
                message, hint = f"the setting `{key.text}` is not read", f"pmdsl reads {_SETTINGS}"
                problems.report(Code.NOT_READ, key.span, message, hint)
    if exponents:
        body.append(ast.Correction(exponents[0].span, tuple(exponents)))
    return ast.Plant(span, tuple(body), name)


def _item(setting: str, cell: Cell, calendars: Spellings) -> ast.PlantItem | None:
    span = cell.span
    match setting:
        case "starts":
            return ast.Starts(span, cells.day(cell))
        case "calendar":
            return ast.UseCalendar(span, calendars.name(cell))
        case "minimize":
            return ast.Minimize(span, ast.Name(span, "-".join(cells.text(cell).split())))
        case "setups":
            return ast.SetupsMode(span, _is_second(cell, "on arrival", "ahead"))
        case "priorities":
            return ast.Priorities(span, _is_second(cell, "ascending", "descending"))
        case "pmpenalty":
            return ast.PmPenalty(span, cells.number(cell))
    return None


def _is_second(cell: Cell, first: str, second: str) -> bool:
    word = plain(cells.text(cell))
    if word not in (plain(first), plain(second)):
        raise cells.bad_cell(cell, f"`{cell.text}` is no choice here", f"write {first} or {second}")
    return word == plain(second)
