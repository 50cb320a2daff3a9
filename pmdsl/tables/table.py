"""A grid of cells that knows where each cell is."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

from pmdsl.base.diagnostics import Diagnostic, Source, Span
from pmdsl.syntax.names import normalise

_T = TypeVar("_T")


@dataclass(frozen=True)
class Broken:
    """A cell with no usable value, such as `#REF!`. It is an error only where it is read."""

    reason: str
    hint: str


@dataclass(frozen=True)
class Labelled:
    """A number that its format shows with words, as `0 "min"` does."""

    number: float
    label: str


@dataclass(frozen=True)
class Clocked:
    """A time cell, which may be a time of day or a duration."""

    elapsed: timedelta
    form: str = "h:mm:ss"  # or h:mm, or mm:ss


Value: TypeAlias = str | int | float | datetime | date | Labelled | Clocked | Broken | None

# A mark that can only be a decimal mark: `1,5`, `0,125`, `1234,567` or `1.234,5`.
_DECIMAL = re.compile(
    r"[-+]?(?:[0-9]*([.,])(?:[0-9]{1,2}|[0-9]{4,})|(?:0|[0-9]{4,})([.,])[0-9]+"
    r"|[0-9]{1,3}(?:\.[0-9]{3})+(,)[0-9]+|[0-9]{1,3}(?:,[0-9]{3})+(\.)[0-9]+)(?: ?[a-z]+)?"
)
_MILLIONS = re.compile(r"[-+]?[0-9]{1,3}([.,])[0-9]{3}(?:\1[0-9]{3})+")


class Row(NamedTuple):
    number: int
    values: Sequence[Value]

    def filled(self) -> list[int]:
        return [column for column, value in enumerate(self.values) if value is not None]

    def at(self, column: int) -> Value:
        return self.values[column] if column < len(self.values) else None


class Merge(NamedTuple):
    rows: range  # by number
    columns: range  # from 0


@dataclass(frozen=True, eq=False)
class Table:
    """Blank rows are left out, and text is trimmed."""

    source: Source
    rows: tuple[Row, ...]
    usual_decimal_mark: str | None = None
    hidden_rows: frozenset[int] = frozenset()
    merges: tuple[Merge, ...] = ()
    doubts: tuple[Diagnostic, ...] = ()  # about the file, to be reported if the table is read
    guess: str | None = None  # about the file, and likely right
    quotes_names: bool = False  # a name in quotation marks is exactly what they hold
    _facts: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)

    def cell(self, row: Row, column: int) -> Cell:
        """`column` counts from 0."""
        return Cell(self, row.number, column + 1, row.at(column))

    def fact(self, judge: Callable[[set[Value]], _T], column: int | None = None) -> _T:
        """What `judge` makes of a column's values, or of all. It is asked only once."""
        if (judge, column) not in self._facts:
            if column is None:
                values = {value for row in self.rows for value in row.values}
            else:
                values = {row.at(column) for row in self.rows}
            self._facts[judge, column] = judge(values)
        return cast(_T, self._facts[judge, column])

    def spread(self, row: Row) -> Row:
        """With the value of each cell that is merged sideways in all its columns."""
        values = list(row.values)
        for merge in self.merges:
            if row.number in merge.rows and len(merge.columns) > 1:
                values += [None] * (merge.columns.stop - len(values))
                for at in merge.columns:
                    values[at] = values[merge.columns.start]
        return Row(row.number, values)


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

    @property
    def decimal_mark(self) -> str | None:
        """The mark that its column's numbers show, or else the table's. It settles a `1,250`."""
        return self.table.fact(_decimal_mark, self.column - 1) or self.table.fact(_decimal_mark)


def text_of(value: Value) -> str:
    """A part number that Excel holds as 4711.0 reads `4711`."""
    if isinstance(value, str):
        return value
    if value is None or isinstance(value, Broken):
        return ""
    if isinstance(value, Clocked):
        minutes, seconds = divmod(round(value.elapsed.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    if isinstance(value, Labelled):
        value = value.number
    return format(value, ".15g") if isinstance(value, float) else str(value)


def tidy(text: str) -> str | None:
    return normalise(text).strip().strip("\u200b\ufeff") or None


def filled_down(rows: Sequence[Row], merges: Iterable[Merge]) -> tuple[Row, ...]:
    """A cell that is merged over several rows holds for each of them that is not blank."""
    places = {row.number: place for place, row in enumerate(rows)}
    filled = list(rows)
    for merge in merges:
        place, at = places.get(merge.rows.start), merge.columns.start
        if place is None or (value := rows[place].at(at)) is None:
            continue
        while (place := place + 1) < len(rows) and rows[place].number in merge.rows:
            values = [*filled[place].values, *[None] * (at + 1 - len(filled[place].values))]
            values[at] = value
            filled[place] = Row(rows[place].number, values)
    return tuple(filled)


def _decimal_mark(values: set[Value]) -> str | None:
    texts = [value for value in values if isinstance(value, str)]
    matches = filter(None, map(_DECIMAL.fullmatch, texts))
    marks = {mark for match in matches for mark in match.groups() if mark}
    marks |= {".,"[match[1] == "."] for match in filter(None, map(_MILLIONS.fullmatch, texts))}
    return marks.pop() if len(marks) == 1 else None
