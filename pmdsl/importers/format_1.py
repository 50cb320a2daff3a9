"""Which sheets and headings format 1 read. A workbook of that time may use any other freely."""

import re
from collections.abc import Mapping, Sequence
from functools import cache

from pmdsl.importers import columns
from pmdsl.tables.headers import SEARCHED_ROWS, name_of
from pmdsl.tables.headings import heading_of
from pmdsl.tables.layouts import Layout
from pmdsl.tables.measures import BRACKETS
from pmdsl.tables.table import Table
from pmdsl.tables.words import meanings, plain, section

_OF_ONE_MACHINE = re.compile(r"(?i)(?:setups?|changeovers?)[\s_-]+.+|.+?[\s_-]+setups?")
_LAST_WORD = re.compile(r"(?i)(?:\sin)?[\s_,/]+([^\W_]+)\W*$")
_NEEDED = {"machines": columns.MACHINES, "routes": columns.ROUTES, "orders": columns.ORDERS}


def has_its_form(tables: Mapping[str, Sequence[Table]]) -> bool:
    """Whether the sheets and columns that it needed are there. `tables` are by subject."""
    for subject, layout in _NEEDED.items():
        table = next(filter(read_sheet, tables.get(subject, ())), None)
        if not (_has_headings(table, subject, layout) if table else subject == "orders"):
            return False
    return True


def read_sheet(table: Table) -> bool:
    name = name_of(table).strip()
    return plain(name) in meanings("format 1 sheets") or bool(_OF_ONE_MACHINE.fullmatch(name))


def read_heading(text: str, subject: str) -> bool:
    """It let a heading end in anything in brackets, or in a unit."""
    bare = BRACKETS.sub("", text)
    last = _LAST_WORD.search(bare)
    short = bare[: last.start()] if last and plain(last[1]) in meanings("units") else bare
    return not _headings(subject).isdisjoint(map(plain, (text, bare, short)))


@cache
def _headings(subject: str) -> frozenset[str]:
    return frozenset(map(plain, section("format 1 headings").get(subject, ())))


def _has_headings(table: Table, subject: str, layout: Layout) -> bool:
    for row in table.rows[:SEARCHED_ROWS]:
        texts = (own for own in row.values if isinstance(own, str) and read_heading(own, subject))
        fields = {heading.field for text in texts if (heading := heading_of(text, layout))}
        if fields >= {*layout.required} and (subject != "routes" or fields & {"time", "time each"}):
            return True
    return False
