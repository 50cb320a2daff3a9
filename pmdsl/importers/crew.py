"""The `crew` tables: people and tools. Rows of one name are its units on different calendars."""

from pmdsl.importers import columns
from pmdsl.importers.book import Book
from pmdsl.syntax import ast
from pmdsl.tables import cells
from pmdsl.tables.cells import FirstSpellings, Spellings


def read_crew(book: Book, calendars: Spellings) -> list[ast.Resource]:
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
