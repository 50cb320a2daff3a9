"""A grid of cells that knows where each cell is."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import NamedTuple, TypeAlias

from pmdsl.base.diagnostics import Source, Span
from pmdsl.syntax.names import normalise


@dataclass(frozen=True)
class Broken:
    """A cell with no usable value, such as `#REF!`. It is an error only where it is read."""

    reason: str
    hint: str


Value: TypeAlias = str | int | float | datetime | date | time | timedelta | Broken | None

# A mark that can only be a decimal mark: `1,5`, `0,125`, `1234,567` or `1.234,5`.
_DECIMAL = re.compile(
    r"[-+]?(?:[0-9]*([.,])(?:[0-9]{1,2}|[0-9]{4,})|(?:0|[0-9]{4,})([.,])[0-9]+"
    r"|[0-9]{1,3}(?:\.[0-9]{3})+(,)[0-9]+|[0-9]{1,3}(?:,[0-9]{3})+(\.)[0-9]+)(?: ?[a-z]+)?"
)


class Row(NamedTuple):
    number: int
    values: Sequence[Value]

    def filled(self) -> list[int]:
        return [column for column, value in enumerate(self.values) if value is not None]


@dataclass(frozen=True)
class Table:
    """Blank rows are left out, and text is trimmed."""

    source: Source
    rows: tuple[Row, ...]
    usual_decimal_mark: str | None = None

    @staticmethod
    def of(source: Source, rows: Iterable[Row], usual_decimal_mark: str | None = None) -> Table:
        tidy = (Row(row.number, [_tidy(value) for value in row.values]) for row in rows)
        return Table(source, tuple(row for row in tidy if row.filled()), usual_decimal_mark)

    def cell(self, row: Row, column: int) -> Cell:
        """`column` counts from 0."""
        return Cell(
            self, row.number, column + 1, row.values[column] if column < len(row.values) else None
        )

    @cached_property
    def decimal_mark(self) -> str | None:
        """The mark that the table's own numbers show, which settles a `1,250`."""
        texts = {value for row in self.rows for value in row.values if isinstance(value, str)}
        matches = filter(None, map(_DECIMAL.fullmatch, texts))
        marks = {mark for match in matches for mark in match.groups() if mark}
        return marks.pop() if len(marks) == 1 else None


class Cell(NamedTuple):
    table: Table
    row: int
    column: int
    value: Value

    @property
    def span(self) -> Span:
        return Span(self.table.source, self.row, self.column, self.row, self.column)

    @property
    def text(self) -> str:
        return text_of(self.value)


def text_of(value: Value) -> str:
    """A part number that Excel holds as 4711.0 reads `4711`."""
    if value is None or isinstance(value, Broken):
        return ""
    return format(value, ".15g") if isinstance(value, float) else str(value)


def _tidy(value: Value) -> Value:
    if isinstance(value, str):
        return normalise(value).strip().strip("\u200b\ufeff") or None
    return value
