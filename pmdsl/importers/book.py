"""A plant's tables while they are being read."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError, Source, Span, problem
from pmdsl.importers.caution import Caution
from pmdsl.semantics.scope import closest
from pmdsl.syntax import ast
from pmdsl.tables.advice import note_unread, require_header
from pmdsl.tables.cells import Spellings
from pmdsl.tables.layouts import Context, Layout
from pmdsl.tables.records import Header, Problems, Record
from pmdsl.tables.table import Cell, Table

# A workbook may have a sheet of such a name for its own ends, as a log of maintenance.
_OPTIONAL = (
    "crew",
    "maintenance",
    "machine groups",
    "progress",
    "bill of materials",
    "plans",
    "next",
    "columns",
)


class Sheet(NamedTuple):
    table: Table
    machine: str | None = None  # that its name gives, as in "Setups lathe"


@dataclass
class Account:
    """What one table was read as."""

    table: Table
    subject: str
    headers: list[Header] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    is_by_row: bool = False  # its notes say all, and its columns nothing


@dataclass
class Book:
    source: Source
    problems: Problems
    sheets: dict[str, list[Sheet]] = field(default_factory=lambda: defaultdict(list))
    others: list[Table] = field(default_factory=list)  # whose names say nothing
    context: Context = field(default_factory=lambda: Context(is_plant=True))
    accounts: dict[Table, Account] = field(default_factory=dict)
    order: list[Source] = field(default_factory=list)  # of the tables in the file
    has_quantities: bool = False
    is_descending: bool = False
    caution: Caution = field(default_factory=Caution)

    def account(self, table: Table, subject: str = "") -> Account:
        return self.accounts.setdefault(table, Account(table, subject))

    def records(self, subject: str, layout: Layout, referenced: Iterable[str] = ()) -> list[Record]:
        """`referenced` are the names by which other tables know these records."""
        self.context.referenced = Spellings(referenced)
        found: list[Record] = []
        for sheet in self.sheets[subject]:
            try:
                header = require_header(sheet.table, layout, self.context)
            except InputError as error:
                first = error.diagnostics[0]
                if subject in _OPTIONAL:
                    message = f"this table is not read: {first.message}"
                    self.problems.report(Code.NOT_READ, first.span, message, first.hint)
                else:
                    self.problems.add(first)
            else:
                if doubt := self.caution.doubt_of(header, subject):
                    self.warn(Code.NOT_READ, Span(sheet.table.source), *doubt)
                else:
                    found += self.take(header, subject)
        return found

    def take(self, header: Header, subject: str) -> list[Record]:
        note_unread(header, self.problems)
        self.account(header.table, subject).headers.append(header)
        return list(header.records())

    def pass_over(self, header: Header, reason: str) -> None:
        """For a table that has the name and the needed headings of a subject, but is none."""
        self.accounts.pop(header.table, None)
        message = f"this table is not read: {reason}"
        self.warn(Code.NOT_READ, Span(header.table.source), message, "add one, or rename the table")

    def warn(self, code: Code, where: Cell | Span, message: str, hint: str) -> None:
        self.problems.report(code, where if isinstance(where, Span) else where.span, message, hint)


def declared(name: ast.Name, known: Spellings, noun: str, sheet: str) -> str:
    """For a row that adds to what another table declares."""
    if name.text not in known.exact:
        close = closest(name.text, sorted(known.exact))
        hint = f"did you mean `{close}`?" if close else f"add it to the sheet {sheet}"
        raise problem(Code.UNKNOWN_NAME, f"unknown {noun} `{name.text}`", name.span, hint)
    return name.text
