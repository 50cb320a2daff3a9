"""Reads a schedule's hours and dates as times on the plant's clock."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError, problem
from pmdsl.base.units import HOUR, SECOND, UNITS, Time
from pmdsl.semantics.values import since
from pmdsl.syntax import ast
from pmdsl.syntax.literals import LiteralError, read_clock, read_date, read_number
from pmdsl.tables import cells, dates
from pmdsl.tables.records import Record
from pmdsl.tables.table import Cell

# Spreadsheets keep times to about a second.
TOLERANCE = SECOND

_MILLISECOND = 1000
# Hours with nine decimals are this far from the microsecond that they stand for.
_NOISE = 2
_EXACT = re.compile(r"2[0-9]{3}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]{6})?")


class Times:
    """For a schedule of this very plant, whose hours and dates must agree."""

    def __init__(self, starts: datetime | None) -> None:
        self._starts = starts

    def read(self, record: Record, column: str) -> Time:
        given = [own for own in (column, f"{column}_at") if record.get(own)] or [column]
        first, *other = (self._moment(record, own, len(given) > 1) for own in given)
        if other and abs(other[0] - first) > TOLERANCE:
            message = f"`{column}` and `{column}_at` are different times here"
            hint = "change both, or remove the pair that you do not keep up"
            raise cells.bad_cell(record.need(column), message, hint)
        return other[0] if other and abs(other[0] - first) <= 2 * _NOISE else first

    def _moment(self, record: Record, column: str, is_paired: bool) -> Time:
        cell = record.need(column)
        time = self._exact_date(cell)
        if time is None:
            time = self._written(record, column, is_paired)
        if not -limits.DURATION_HOURS * HOUR / 10 <= time <= limits.HORIZON_HOURS * HOUR:
            raise cells.bad_cell(cell, "this time is past the limit", "check it", Code.PAST_LIMIT)
        return time

    def _exact_date(self, cell: Cell) -> Time | None:
        """As pmdsl writes one, to the microsecond."""
        if self._starts and isinstance(cell.value, str) and _EXACT.fullmatch(cell.value):
            with suppress(ValueError):
                return since(self._starts, datetime.fromisoformat(cell.value))
        return None

    def _written(self, record: Record, column: str, is_paired: bool) -> Time:
        cell, starts = record.need(column), self._starts
        # With no start date, or beside its date, a large number cannot be an unformatted date.
        is_hours = not starts or (is_paired and not column.endswith("_at"))
        is_hours &= not dates.is_date(cell)
        node = record.duration(column) if is_hours else record.moment(column)
        try:
            if isinstance(node, ast.Duration):
                time = round(read_number(node.amount.text) * UNITS[node.unit or "h"])
                rounded = round(time / _MILLISECOND) * _MILLISECOND
                return rounded if abs(rounded - time) <= _NOISE else time
            if starts is None:
                hint = "give hours from the start, or give the plant `starts`"
                raise problem(Code.NO_START, "the plant has no start date", cell.span, hint)
            midnight = datetime.combine(read_date(node.text), datetime.min.time())
            return since(starts, midnight) + (read_clock(node.clock.text) if node.clock else 0)
        except LiteralError as error:
            raise cells.bad_cell(cell, error.message, error.hint, error.code) from None


class OlderTimes(Times):
    """For a schedule whose hours may count from an earlier start. Its dates decide."""

    def __init__(self, starts: datetime | None, records: Sequence[Record]) -> None:
        super().__init__(starts)
        # Most rows tell when its hour 0 was, even if some were edited in one column only.
        origins: list[Time] = []
        for record in records[:99] if starts else ():
            with suppress(InputError):
                date, hours = (self._moment(record, own, True) for own in ("start_at", "start"))
                origins.append(date - hours)
        self._origin = sorted(origins)[len(origins) // 2] if origins else 0

    def read(self, record: Record, column: str) -> Time:
        if record.get(f"{column}_at") and (self._starts or not record.get(column)):
            return self._moment(record, f"{column}_at", False)
        time = self._moment(record, column, False)
        return time if dates.is_date(record.need(column)) else time + self._origin
