"""The `plant` table: one setting a row. Some settings say how the other tables are read."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.base.files import legible
from pmdsl.importers import columns
from pmdsl.importers.book import Book
from pmdsl.syntax import ast
from pmdsl.tables import cells, dates
from pmdsl.tables.cells import Spellings
from pmdsl.tables.measures import Statement, measure_of
from pmdsl.tables.records import Record
from pmdsl.tables.table import Cell
from pmdsl.tables.words import meanings, plain, section


class Settings:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._has_own_start = book.context.starts is None
        self._given: list[tuple[str, Record]] = []
        for record in book.records("plant", columns.PLANT):
            with book.problems.noted():
                key = record.need("setting")
                if (cell := record.get("value")) is None:
                    continue
                setting = meanings("settings").get(plain(key.text))
                if setting and not book.caution.admits_setting(key, book.problems):
                    continue
                if setting:
                    self._given.append((setting, record))
                    self._heed(setting, record, cell)
                    self._note(setting, record, cell)
                else:
                    hint = f"pmdsl reads {', '.join(section('settings'))}"
                    book.warn(Code.NOT_READ, key, f"the setting `{key.text}` is not read", hint)

    def node(self, calendars: Spellings) -> ast.Plant:
        span = Span(self._book.source)
        name = ast.Name(span, legible(Path(span.source.name).resolve().stem) or "plant")
        body: list[ast.PlantItem] = []
        exponents = []
        for setting, record in self._given:
            with self._book.problems.noted():
                cell = record.need("value")
                if setting == "name":
                    is_quoted = any(own == "names" for own, _ in self._given)
                    name = cells.name(
                        cell._replace(table=replace(cell.table, quotes_names=is_quoted))
                    )
                elif setting.endswith("exponent"):
                    exponents.append(
                        ast.Exponent(cell.span, setting.split()[0], cells.number(cell))
                    )
                elif setting == "starts" and self._has_own_start:
                    body.append(ast.Starts(cell.span, record.day("value")))
                elif item := self._item(setting, cell, calendars):
                    body.append(item)
        if exponents:
            body.append(ast.Correction(exponents[0].span, tuple(exponents)))
        return ast.Plant(span, tuple(body), name)

    def _note(self, setting: str, record: Record, cell: Cell) -> None:
        book, shown = self._book, cell.text
        if setting == "starts":
            shown = (
                "as --starts says" if not self._has_own_start else dates.told(record.day("value"))
            )
        account = book.account(cell.table)
        account.is_by_row = True
        account.notes.append(f"{record.need('setting').text}: {shown}")

    def _heed(self, setting: str, record: Record, cell: Cell) -> None:
        book = self._book
        if setting == "starts" and book.context.starts is None:
            book.context.starts = date.fromisoformat(record.day("value").text)
        elif setting == "priorities":
            book.is_descending = _is_second(cell, "ascending", "descending")
        elif setting == "time unit":
            measure = measure_of(cells.text(cell))
            if not measure.unit or measure.strange or measure.is_unclear:
                raise cells.bad_cell(
                    cell, f"`{cell.text}` is no unit of time", "write s, min, h or d"
                )
            book.context.statements[:] = [Statement(measure, frozenset(), True)]
        elif setting == "names":
            if plain(cells.text(cell)) != "quoted":
                raise cells.bad_cell(cell, f"`{cell.text}` is no choice here", "write quoted")
            for sheets in book.sheets.values():
                sheets[:] = [s._replace(table=replace(s.table, quotes_names=True)) for s in sheets]
            book.others[:] = [replace(table, quotes_names=True) for table in book.others]

    def _item(self, setting: str, cell: Cell, calendars: Spellings) -> ast.PlantItem | None:
        span = cell.span
        match setting:
            case "calendar":
                is_quoted = any(own == "names" for own, _ in self._given)
                table = replace(cell.table, quotes_names=is_quoted)
                return ast.UseCalendar(span, calendars.name(cell._replace(table=table)))
            case "minimize":
                return ast.Minimize(span, ast.Name(span, "-".join(cells.text(cell).split())))
            case "setups":
                return ast.SetupsMode(span, _is_second(cell, "on arrival", "ahead"))
            case "priorities":
                return ast.Priorities(span, self._book.is_descending)
            case "PM penalty":
                return ast.PmPenalty(span, cells.number(cell))
        return None


def _is_second(cell: Cell, first: str, second: str) -> bool:
    word = plain(cells.text(cell))
    if word not in (plain(first), plain(second)):
        raise cells.bad_cell(cell, f"`{cell.text}` is no choice here", f"write {first} or {second}")
    return word == plain(second)
