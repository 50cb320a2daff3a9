"""Reads a cell as a duration, or as a time of day."""

import re
from datetime import date, timedelta
from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError
from pmdsl.base.units import DAY, HOUR, MINUTE, SECOND, UNITS, Time
from pmdsl.syntax import ast
from pmdsl.tables import cells
from pmdsl.tables.cells import bad_cell
from pmdsl.tables.measures import NOTHING, Measure, measure_of
from pmdsl.tables.table import Cell, Clocked, Labelled, Value
from pmdsl.tables.words import folded, meanings

_ELAPSED = re.compile(
    r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?([.,][0-9]{1,6})?\s*([^\W\d].*)?"
)
_PART = re.compile(r"([0-9]{1,9}(?:[.,][0-9]{1,2})?)\s*([a-z]*)\.?[\s,]*")
_CLOCK = re.compile(
    r"(?i)([0-9]{1,2})(?:[:h]([0-9]{2})(?::([0-9]{2})(\.[0-9]+)?)?)?\s*(?:([ap])\.?\s?m\.?|uhr|h)?"
)
_SMALLER = {"h": "min", "min": "s"}
_MICROSECOND = timedelta(microseconds=1)
# Enough that a billion pieces are still right to the microsecond.
_DIGITS = Context(prec=24)


class Timed(NamedTuple):
    amount: str
    unit: str | None
    each: bool | None = None  # None where nothing says

    @property
    def exact(self) -> Fraction:
        """In microseconds."""
        return cells.exact(self.amount) * UNITS[self.unit or "h"]

    def node(self, cell: Cell) -> ast.Duration:
        span = cell.span
        return ast.Duration(span, ast.Number(span, self.amount), self.unit)


def timed(time: Time | Fraction, each: bool | None = None) -> Timed:
    """In the largest unit that needs no long decimals."""
    for unit, places in (("h", 0), ("min", 2)):
        if time * 10**places % UNITS[unit] == 0:
            return Timed(decimal_text(Fraction(time, UNITS[unit])), unit, each)
    return Timed(decimal_text(Fraction(time, SECOND)), "s", each)


def decimal_text(value: Fraction) -> str:
    number = _DIGITS.divide(Decimal(value.numerator), Decimal(value.denominator)).normalize(_DIGITS)
    text = format(number, "f")
    return text if len(text) <= limits.NUMBER_LENGTH else format(number, "e")


def duration(cell: Cell, column: Measure = NOTHING) -> Timed:
    """A number in its column's measure or its own, `1h 30m`, `1:30`, or a time cell."""
    value, written = cell.value, cells.text(cell)
    if isinstance(value, date):
        message = "this cell holds a date where a duration belongs"
        raise bad_cell(cell, message, "format the cell as a number or as [h]:mm, and type it again")
    if isinstance(value, Clocked):
        return _shared(cell, _time_cell(cell, value, column), column)
    own, number = NOTHING, None
    if isinstance(value, Labelled):
        own = _own_measure(cell, value.label)
    elif isinstance(value, str):
        if elapsed := _ELAPSED.fullmatch(written):
            measure = _own_measure(cell, elapsed[5] or "").within(column)
            return _shared(cell, _elapsed(cell, elapsed, measure), measure)
        if (total := _sum_of_parts(written)) is not None:
            return _shared(cell, total, column)
        if parts := cells.NUMBER_AND_WORDS.fullmatch(written):
            own, number = _own_measure(cell, parts[2]), parts[1]
    return _scaled(cell, cells.number_text(cell, number), own.within(column))


def _own_measure(cell: Cell, words: str) -> Measure:
    measure = measure_of("min" if words == "m" else words)
    if measure.strange or measure.is_unclear or measure.is_pieces:
        message = f"`{words}` is not a unit of time that pmdsl knows"
        raise bad_cell(cell, message, "write a number with s, min, h or d")
    return measure


def _scaled(cell: Cell, amount: str, measure: Measure) -> Timed:
    value, unit = cells.exact(amount), measure.unit
    if measure.clock and not unit:
        if value and measure.clock == "mm:ss":
            message = f"`{cell.text}` is not of the form mm:ss, which its heading gives"
            raise bad_cell(cell, message, f"write it so, or with its unit, as in `{amount} min`")
        unit = "h"
    if measure.is_rate:
        if value <= 0:
            message, hint = f"at a rate of {amount}, nothing is ever made", "give the real rate"
            raise bad_cell(cell, message, hint, Code.OUT_OF_RANGE)
        return timed(UNITS[unit or "h"] / (value * (measure.per or 1)), True)
    if measure.per and measure.per != 1:
        amount = decimal_text(value / measure.per)
    return Timed(amount, unit, bool(measure.per) if measure.says_per else None)


def _shared(cell: Cell, time: Time | Fraction, measure: Measure) -> Timed:
    if measure.is_rate:
        raise bad_cell(cell, f"`{cell.text}` is a time, but this column holds rates", "give a rate")
    each = bool(measure.per) if measure.says_per else None
    return timed(Fraction(time) / (measure.per or 1), each)


def _time_cell(cell: Cell, value: Clocked, column: Measure) -> Time:
    """A spreadsheet takes a typed `1:30` for hours and minutes, whatever was meant."""
    time = value.elapsed // _MICROSECOND
    is_short = column.clock == "mm:ss" or (not column.clock and column.unit in ("min", "s"))
    if not is_short or value.form == "mm:ss" or time % MINUTE or not time:
        return time
    if column.clock and value.form == "h:mm":
        return time // 60
    if value.form == "h:mm:ss" and cell.table.fact(_has_seconds, cell.column - 1):
        return time
    raise _two_readings(cell, *divmod(time // MINUTE, 60))


def _has_seconds(values: set[Value]) -> bool:
    return any(isinstance(value, Clocked) and value.elapsed.seconds % 60 for value in values)


def _elapsed(cell: Cell, match: re.Match[str], measure: Measure) -> Fraction:
    first, second = int(match[1]), int(match[2])
    fraction = Fraction("0" + (match[4] or "").replace(",", ".")) * SECOND
    if match[3]:
        return first * HOUR + second * MINUTE + int(match[3]) * SECOND + fraction
    if measure.clock == "mm:ss" or match[4] or (match[5] and measure.unit == "min"):
        return first * MINUTE + second * SECOND + fraction
    if measure.unit in ("min", "s") and not measure.clock and (first or second):
        raise _two_readings(cell, first, second)
    return first * HOUR + second * MINUTE + fraction


def _two_readings(cell: Cell, first: int, second: int) -> InputError:
    message = f"`{cell.text}` could be {first} h {second} min, or {first} min {second} s"
    hint = "write a plain number, or end the heading in (h:mm) or (mm:ss)"
    return bad_cell(cell, message, hint, Code.AMBIGUOUS_NUMBER)


def _sum_of_parts(written: str) -> Fraction | None:
    """`1h 30m`, `1 h 30` or `PT1H30M`."""
    text, parts, at = re.sub(r"^pt?|(?<=d)t", "", folded(written)), [], 0
    while match := _PART.match(text, at):
        parts.append(match.groups())
        at = match.end()
    if at < len(text) or len(parts) < (1 if text != folded(written) else 2):
        return None
    total, larger = Fraction(), ""
    for amount, word in parts:
        unit = "min" if word == "m" else meanings("units").get(word)
        if not word and amount.isdigit() and int(amount) < 60:
            unit = _SMALLER.get(larger)
        if unit is None or (larger and UNITS[unit] >= UNITS[larger]):
            return None
        total, larger = total + Fraction(amount.replace(",", ".")) * UNITS[unit], unit
    return total


def time_of_day(cell: Cell, written: str | None = None) -> Time:
    if written is None and isinstance(cell.value, Clocked):
        return round(cell.value.elapsed.total_seconds()) * SECOND
    written = cells.text(cell) if written is None else written
    match = _CLOCK.fullmatch(written)
    is_marked = match and not written.isdigit()
    if match and is_marked and max(int(match[2] or 0), int(match[3] or 0)) < 60:
        hour = int(match[1]) % 12 + 12 * (match[5].lower() == "p") if match[5] else int(match[1])
        seconds = int(match[2] or 0) * 60 + int(match[3] or 0) + Fraction(f"0{match[4] or ''}")
        return hour * HOUR + round(seconds * SECOND)
    if re.search(r"(?:Z|[-+][0-9]{2}:?[0-9]{2})$", written):
        message = f"`{written}` has a time zone, but a plan runs on the plant's own clock"
        raise bad_cell(cell, message, "write the local time, without the zone", Code.BAD_DATE)
    raise bad_cell(cell, f"`{written}` is not a time of day", "write it as HH:MM", Code.BAD_DATE)


def clock(cell: Cell, time: Time) -> ast.Clock:
    if not 0 <= time <= DAY:
        message = f"`{cell.text}` is no time of day"
        raise bad_cell(cell, message, "write it as HH:MM, from 00:00 to 24:00", Code.BAD_DATE)
    written = f"{time // HOUR:02}:{time // MINUTE % 60:02}"
    if time % MINUTE:
        written += f":{time // SECOND % 60:02}" + (f".{time % SECOND:06}" if time % SECOND else "")
    return ast.Clock(cell.span, written)
