"""Finds the table for each subject in a workbook, a CSV file, or a folder of CSV files."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Source, Span, problem
from pmdsl.importers import columns
from pmdsl.importers.book import Book, Sheet
from pmdsl.importers.caution import Caution
from pmdsl.tables.csv_file import CSV_SUFFIXES, read_csv
from pmdsl.tables.headers import find_header, name_of
from pmdsl.tables.measures import BRACKETS, statements
from pmdsl.tables.records import Problems
from pmdsl.tables.table import Table
from pmdsl.tables.words import meanings, plain, role, section, tokens
from pmdsl.tables.workbook_file import WORKBOOK_SUFFIXES, read_workbook

_WITH_FIRST_WORD = re.compile(r"([^\s_-]+)[\s_-]+(.+)")
_WITH_LAST_WORD = re.compile(r"(.+?)[\s_-]+([^\s_-]+)")
_MAIN = ("machines", "routes", "products", "orders", "setups", "calendars")
_SEVERAL = ("setups", "crew", "maintenance", "progress", "bill of materials", "notes")


def open_book(path: Path, tables: Sequence[Table], caution: Caution) -> Book:
    book = Book(Source(str(path), is_table=True), Problems(), caution=caution)
    book.context.screen = caution.screen
    book.order += (table.source for table in tables)
    is_alone = sum(bool(table.rows) for table in tables) == 1
    for table in tables:
        subject, machine = _subject(name_of(table))
        if not table.rows:
            if subject not in (None, "notes"):
                message = f"`{name_of(table)}` is empty"
                book.warn(Code.NOT_READ, Span(table.source), message, "fill it in, or remove it")
        elif subject is None or (is_alone and subject != "routes"):
            book.others.append(table)
        elif subject == "notes":
            _note_units(book, table)
        else:
            book.sheets[subject].append(Sheet(table, machine))
    _adopt_by_name(book)
    caution.begin({subject: [own.table for own in all_] for subject, all_ in book.sheets.items()})
    for subject, sheets in book.sheets.items():
        sheets[:] = [
            sheet for sheet in sheets if caution.admits(sheet.table, subject, book.problems)
        ]
    return book


def _adopt_by_name(book: Book) -> None:
    """`Machine list` or `Open orders 2027`, where no table has the plain name."""
    for table in list(book.others) if len(book.order) > 1 else ():
        if (subject := _named_loosely(name_of(table))) and not book.sheets[subject]:
            book.others.remove(table)
            book.sheets[subject].append(Sheet(table))


def adopt_orders(book: Book) -> None:
    """Where the routes' table has no telling name, neither may the orders'."""
    fitting = (own for own in book.others if find_header(own, columns.ORDERS, book.context))
    if not book.sheets["orders"] and (table := next(fitting, None)):
        book.others.remove(table)
        book.sheets["orders"].append(Sheet(table))
        message = f"`{name_of(table)}` is taken to hold the orders, since it has their columns"
        book.warn(Code.GUESSED, Span(table.source), message, "name it Orders, or else remove it")


def note_spare_tables(book: Book) -> None:
    """Once the table of operations is found, and taken out."""
    for table in book.others:
        known = ", ".join(name for name in section("sheets") if name != "notes")
        hint = f"pmdsl reads {known}, and `setups MACHINE`"
        hint += "; of tables of operations it reads one, so join them or name that one Routes"
        book.warn(Code.NOT_READ, Span(table.source), f"`{name_of(table)}` is not read", hint)
    for subject in book.sheets.keys() - set(_SEVERAL):
        keep_one(book, subject)


def keep_one(book: Book, subject: str) -> None:
    """The one with the usual name."""
    usual = [plain(name) for name in section("sheets")[subject]]
    sheets = book.sheets[subject]
    if len(sheets) > 1:
        sheets.sort(key=lambda sheet: usual.index(_bare(name_of(sheet.table))))
    for other in sheets[1:]:
        message = (
            f"this table is not read, since {Span(sheets[0].table.source)} holds the {subject}"
        )
        book.warn(Code.NOT_READ, Span(other.table.source), message, "join the two, or remove one")
    del sheets[1:]


def files_read(folder: Path) -> list[str]:
    """Any of them may be the table of operations, unless one has that name."""
    subjects = {
        own: _subject(own.stem)[0] or _named_loosely(own.stem) for own in _csv_files(folder)
    }
    has_routes = "routes" in subjects.values()
    return [str(file) for file, subject in subjects.items() if subject or not has_routes]


def _named_loosely(name: str) -> str | None:
    kept = (
        word for word in tokens(name) if word.isalpha() and role(word) not in ("filler", "link")
    )
    subject = meanings("sheets").get("".join(kept))
    return subject if subject in _MAIN else None


def _bare(name: str) -> str:
    """Without a unit in brackets. `Orders (2)` and `Orders (old)` are other sheets."""
    has_unit = any(any(statements(f"({part})")) for part in BRACKETS.findall(name))
    return plain(BRACKETS.sub("", name) if has_unit else name)


def _subject(name: str) -> tuple[str | None, str | None]:
    """With the machine, for a table such as `Setups lathe`."""
    if subject := meanings("sheets").get(_bare(name)):
        return subject, None
    name = (BRACKETS.sub("", name) if _bare(name) != plain(name) else name).strip()
    for pattern, word, machine in ((_WITH_FIRST_WORD, 1, 2), (_WITH_LAST_WORD, 2, 1)):
        match = pattern.fullmatch(name)
        if match and meanings("sheets").get(plain(match[word])) == "setups":
            return "setups", match[machine]
    return None, None


def _note_units(book: Book, table: Table) -> None:
    """A sheet for people may say `All times are in minutes`."""
    for text in (value for row in table.rows for value in row.values if isinstance(value, str)):
        roles = [role(word) for word in tokens(text)]
        found = [own for own in statements(text) if own.speaks_of_time and own.measure.unit]
        if found and len(roles) < 12 and {"time", "in"} <= set(roles):
            book.context.statements += found
            book.account(table, "notes").notes.append(f"`{text}` holds for times with no unit")


def _csv_files(folder: Path) -> list[Path]:
    shown = (file for file in sorted(folder.glob("*")) if not file.name.startswith((".", "~")))
    return [file for file in shown if file.suffix.lower() in CSV_SUFFIXES]


def read_tables(path: Path, encoding: str | None, problems: Problems) -> Sequence[Table]:
    if os.path.isdir(path):
        tables, files = [], _csv_files(path)
        for file in files:
            with problems.noted():
                tables.append(read_csv(file, encoding, files))
        problems.raise_errors()
        return tables
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return read_workbook(path, encoding)
    if path.suffix.lower() in (*CSV_SUFFIXES, ".txt"):
        table = read_csv(path, encoding)
        others = [file for file in _csv_files(path.parent) if file.name != path.name]
        if _subject(path.stem)[0] and (named := [f.name for f in others if _subject(f.stem)[0]]):
            message = f"only this file is read, and not {', '.join(named[:5])} beside it"
            problems.report(
                Code.NOT_READ, Span(table.source), message, "to read all, give the folder"
            )
        return [table]
    hint = "save it as .xlsx or .csv; for a benchmark file, add `--from` and its format"
    message = "this is no workbook, no CSV file and no folder of CSV files"
    raise problem(Code.UNREADABLE_FILE, message, str(path), hint)
