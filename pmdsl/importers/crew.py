"""The `crew` tables: people and tools. Rows of one name are its units on different calendars."""

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.importers import columns
from pmdsl.importers.book import Book
from pmdsl.syntax import ast
from pmdsl.tables import cells
from pmdsl.tables.cells import FirstSpellings, Spellings
from pmdsl.tables.headers import SEARCHED_ROWS, name_of
from pmdsl.tables.layouts import headings
from pmdsl.tables.words import plain

_MAY_NEED = ("machines", "maintenance")


def read_crew(book: Book, calendars: Spellings) -> list[ast.Resource]:
    if not _has_needs(book):
        # A workbook may list its staff or its tools for ends of its own.
        others = [own for own in book.sheets["crew"] if plain(name_of(own.table)) != "crew"]
        for sheet in others:
            book.sheets["crew"].remove(sheet)
            message = "this table is not read: no table has a column for what work needs"
            book.warn(
                Code.NOT_READ, Span(sheet.table.source), message, "add `step needs` to Routes"
            )
    names = FirstSpellings()
    counts: dict[ast.Name, list[ast.Count]] = {}
    titles: dict[ast.Name, ast.Name] = {}
    for record in book.records("crew", columns.CREW):
        with book.problems.noted():
            name, calendar = names.name(record.need("resource")), record.get("calendar")
            count = record.number("count") or ast.Number(record.span, "1")
            own = calendars.name(calendar) if calendar else None
            counts.setdefault(name, []).append(ast.Count(count.span, count, own))
            if title := record.get("description"):
                titles.setdefault(name, cells.name(title))
    return [
        ast.Resource(name.span, tuple(body), name, titles.get(name))
        for name, body in counts.items()
    ]


def _has_needs(book: Book) -> bool:
    tables = [*book.accounts, *(own.table for name in _MAY_NEED for own in book.sheets[name])]
    rows = (row for table in tables for row in table.rows[:SEARCHED_ROWS])
    texts = [value for row in rows for value in row.values if isinstance(value, str)]
    texts += (told.meaning for told in book.context.told.values())
    endings = ("need", *map(plain, headings("needs")))
    return any(plain(text).endswith(endings) for text in texts)
