"""Reads CSV with whichever separator a spreadsheet chose."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import filterfalse, islice
from pathlib import Path

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Diagnostic, Source, Span, problem
from pmdsl.base.files import decode, is_unicode, read_bytes
from pmdsl.tables.code_pages import guess_code_page
from pmdsl.tables.table import Row, Table, text_of, tidy

CSV_SUFFIXES = (".csv", ".tsv")

# In order of trust: a comma may be a decimal mark, and the others are never part of a number.
_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'(?i)"?sep=(.)"?\n')
_SAMPLE_ROWS = 50
_END = "\nend"


def read_csv(path: Path, encoding: str | None = None, siblings: Iterable[Path] = ()) -> Table:
    """With no `encoding`, a legacy code page is guessed, from `siblings` too."""
    source, data = Source(str(path), is_table=True), read_bytes(path)
    doubts, guess = [], None
    if encoding is None and not is_unicode(data):
        others = (read_bytes(other) for other in siblings if other != path)
        encoding, sample, is_plain = guess_code_page([data, *filterfalse(is_unicode, others)])
        message = f"this file is not Unicode, so it is read as {encoding}, which gives `{sample}`"
        hint = "if that is wrong, add `--encoding NAME`, or save the file as UTF-8"
        if is_plain:
            guess = f"{message}; {hint}"
        else:
            doubts.append(Diagnostic(Code.GUESSED, message, Span(source), hint))
    text = decode(data, source.name, encoding)
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(text, candidate))
    if separator not in _SEPARATORS:
        raise problem(
            Code.TABLE_LAYOUT,
            f"`{separator}` cannot separate cells",
            Span(source, 1, 1),
            "save the file with commas, semicolons or tabs",
        )
    rows: list[Row] = []
    try:
        for number, values in enumerate(_records(text + _END, separator), 1):
            rows.append(Row(number, values))
    except csv.Error:
        rows.append(Row(len(rows) + 1, []))
    # An open quotation mark swallows the rest of the file, and the end mark with it.
    if (last := rows.pop()).values != [_END.strip()]:
        raise problem(
            Code.TABLE_LAYOUT,
            "a quotation mark in this row is never closed",
            Span(source, last.number, max(1, len(last.values))),
            "save the file again from the spreadsheet",
        )
    tidied = (Row(row.number, [tidy(str(value)) for value in row.values]) for row in rows)
    filled = tuple(row for row in tidied if any(row.values) and not _is_rule(row))
    return Table(
        source, filled, "." if separator == "," else None, doubts=tuple(doubts), guess=guess
    )


def _is_rule(row: Row) -> bool:
    """A line of dashes, as in a list that SAP has saved unconverted."""
    first = next(filter(None, row.values))
    return str(first).startswith("-----") and not "".join(map(text_of, row.values)).strip("-+")


def _records(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _fit(text: str, separator: str) -> float:
    """How many rows it splits. csv.Sniffer stumbles on titles and on decimal commas."""
    try:
        split = sum(len(row) > 1 for row in islice(_records(text, separator), _SAMPLE_ROWS))
    except csv.Error:
        return 0
    return split * 0.7 if separator == "," else split
