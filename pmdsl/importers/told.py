"""What the user says of headings: with `--column`, or in the `columns` table."""

from collections.abc import Mapping

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.importers import columns
from pmdsl.importers.book import Book
from pmdsl.semantics.scope import closest
from pmdsl.tables import cells
from pmdsl.tables.headings import IGNORED, heading_of
from pmdsl.tables.layouts import Layout, Told
from pmdsl.tables.setups import SETUPS
from pmdsl.tables.words import plain, section

_LAYOUTS = [SETUPS, *(own for own in vars(columns).values() if isinstance(own, Layout))]


def read_told(book: Book, given: Mapping[str, str]) -> None:
    """An option comes before the table."""
    for record in book.records("columns", columns.COLUMNS):
        with book.problems.noted():
            heading, meaning, sheet = (
                record.need("heading"),
                record.get("field"),
                record.get("sheet"),
            )
            told = Told(
                cells.text(heading), cells.text(meaning) if meaning else IGNORED, heading.span
            )
            _add(book, told, cells.text(sheet) if sheet else "")
    for text, meaning_text in given.items():
        told = Told(text, meaning_text, Span(book.source))
        for key in [key for key in book.context.told if key[1] == plain(text)]:
            del book.context.told[key]
        _add(book, told, "")
    book.problems.raise_errors()


def note_unheeded(book: Book) -> None:
    for told in book.context.told.values():
        if told not in book.context.heeded and plain(told.meaning) not in section("statuses"):
            message = f"no table that has a field `{told.meaning}` has a column `{told.heading}`"
            book.warn(Code.NOT_READ, told.span, message, "check the heading's spelling")


def _add(book: Book, told: Told, sheet: str) -> None:
    is_word = plain(told.meaning) in (IGNORED, "rate", *section("statuses"))
    if is_word or any(heading_of(told.meaning, layout) for layout in _LAYOUTS):
        book.context.tell(told, sheet)
        return
    close = closest(told.meaning, [field for layout in _LAYOUTS for field in layout.fields])
    hint = f"did you mean `{close}`?" if close else f"use one of {', '.join(columns.FLAT.fields)}"
    message = f"`{told.heading}` is said to mean `{told.meaning}`, but there is no such field"
    book.problems.report(Code.UNKNOWN_FIELD, told.span, message, hint)
