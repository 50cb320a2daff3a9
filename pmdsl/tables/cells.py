"""Reads a cell as a name, a number, a duration or a date, and gives it as a syntax node."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError, problem
from pmdsl.syntax import ast
from pmdsl.syntax.builder import unit_of
from pmdsl.syntax.grammar import terminal_pattern
from pmdsl.syntax.literals import LiteralError, read_date, read_number
from pmdsl.tables.table import Broken, Cell

_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([ '’.,])[0-9]{3}(?:\1[0-9]{3})*(?:([.,])[0-9]+)?")
_WITH_UNIT = re.compile(r"(.*[0-9])\s*([^\W\d]+)\.?")
_ELAPSED = re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?")
_CLOCK = re.compile(
    r"(?i)([0-9]{1,2})(?::([0-9]{2})(?::([0-9]{2})(\.[0-9]+)?)?)?\s*(?:([ap])\.?m\.?)?"
)
_DATE = re.compile(
    r"(?:[^\W\d]{3,9},? )?([0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4})(?:(?:T|,?\s+)(.+))?"
)
_MONTH_NAMED = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")
_NAMED_DATE = re.compile(r"(.*?[0-9]{4})(?:,?\s+(.+))?")


class Spellings:
    """Matches a name to the one declared, whatever its letter case and spacing."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names)
        self._loose: dict[str, str | None] = {}
        for name in self._exact:
            self._loose[_fold(name)] = None if _fold(name) in self._loose else name

    def __contains__(self, text: str) -> bool:
        return _fold(text) in self._loose

    def name(self, cell: Cell) -> ast.Name:
        text = name(cell).text
        known = text if text in self._exact else self._loose.get(_fold(text))
        return ast.Name(cell.span, known or text)


class FirstSpellings:
    """For names that rows declare by repeating them: the first spelling stands for all."""

    def __init__(self) -> None:
        self._first: dict[str, ast.Name] = {}

    def name(self, cell: Cell) -> ast.Name:
        written = name(cell)
        return self._first.setdefault(_fold(written.text), written)


def _fold(text: str) -> str:
    return " ".join(text.casefold().split())


def bad_cell(cell: Cell, message: str, hint: str, code: Code = Code.TABLE_CELL) -> InputError:
    return problem(code, message, cell.span, hint)


def text(cell: Cell) -> str:
    if isinstance(cell.value, Broken):
        raise bad_cell(cell, cell.value.reason, cell.value.hint)
    return cell.text


def name(cell: Cell) -> ast.Name:
    if isinstance(cell.value, date | time | timedelta):
        message = "this cell holds a date or a time where a name belongs"
        raise bad_cell(cell, message, "format the cell as text, and type the name again")
    written = text(cell)
    return ast.Name(cell.span, " ".join(written.split()) if "\n" in written else written)


def number(cell: Cell, written: str | None = None) -> ast.Number:
    if isinstance(cell.value, date | time | timedelta):
        message = "this cell holds a date or a time where a number belongs"
        raise bad_cell(cell, message, "format the cell as a number, and type it again")
    written = text(cell) if written is None else written
    if isinstance(cell.value, str):
        written = _plain_number(cell, written)
    try:
        read_number(written)
    except LiteralError as error:
        raise bad_cell(cell, error.message, error.hint, error.code) from None
    return ast.Number(cell.span, written)


def _plain_number(cell: Cell, written: str) -> str:
    grouped = _GROUPED.fullmatch(written)
    if grouped is None:
        return written.replace(",", ".") if written.count(",") == 1 else written
    group, decimal = grouped.groups()
    if group == decimal:
        return written
    if group in ".," and not decimal and written.count(group) == 1:
        mark = cell.table.decimal_mark or (group == "." and cell.table.usual_decimal_mark)
        whole, fraction = written.replace(group, ""), written.replace(",", ".")
        if not mark:
            raise bad_cell(
                cell,
                f"`{written}` could be {whole} (a thousands separator) or {float(fraction):g}",
                f"write `{whole}`, or `{written}0` for the decimal",
                Code.AMBIGUOUS_NUMBER,
            )
        return fraction if mark == group else whole
    return written.replace(group, "").replace(",", ".")


def unit(written: str) -> str | None:
    return unit_of(written) if re.fullmatch(terminal_pattern("UNIT"), written) else None


def duration(cell: Cell, default_unit: str | None) -> ast.Duration:
    """A number in the column's unit, a number with its own unit, `1:30`, or a time cell."""
    value, written = cell.value, text(cell)
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    elif isinstance(value, date):
        message = "this cell holds a date where a duration belongs"
        raise bad_cell(cell, message, "format the cell as a number or as [h]:mm, and type it again")
    elif not isinstance(value, timedelta) and (elapsed := _ELAPSED.fullmatch(written)):
        if not elapsed[3] and default_unit in ("min", "s"):
            message = f"`{written}` could be hours and minutes, or minutes and seconds"
            raise bad_cell(cell, message, "write a plain number, or H:MM:SS", Code.AMBIGUOUS_NUMBER)
        hours, minutes, seconds = (int(part or 0) for part in elapsed.groups())
        value = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if isinstance(value, timedelta):
        total = value.total_seconds()
        size, own = next(
            (n, u) for n, u in ((3600, "h"), (60, "min"), (1, "s")) if n == 1 or total % n == 0
        )
        return ast.Duration(cell.span, ast.Number(cell.span, format(total / size, ".15g")), own)
    if (parts := _WITH_UNIT.fullmatch(written)) and (given := unit(parts[2])):
        return ast.Duration(cell.span, number(cell, parts[1]), given)
    return ast.Duration(cell.span, number(cell), default_unit)


def clock(cell: Cell, written: str | None = None) -> ast.Clock:
    value = cell.value
    if written is None and isinstance(value, time | timedelta):
        if isinstance(value, time):
            value = datetime.combine(date.min, value) - datetime.min
        return _clock(cell, round(value.total_seconds()))
    written = text(cell) if written is None else written
    match = _CLOCK.fullmatch(written)
    if match and (match[2] or match[5]) and max(int(match[2] or 0), int(match[3] or 0)) < 60:
        hour = int(match[1]) % 12 + 12 * (match[5].lower() == "p") if match[5] else int(match[1])
        seconds = int(match[2] or 0) * 60 + int(match[3] or 0) + round(float(match[4] or 0))
        return _clock(cell, hour * 3600 + seconds)
    if re.search(r"(?:Z|[-+][0-9]{2}:?[0-9]{2})$", written):
        message = f"`{written}` has a time zone, but a plan runs on the plant's own clock"
        raise bad_cell(cell, message, "write the local time, without the zone", Code.BAD_DATE)
    raise bad_cell(cell, f"`{written}` is not a time of day", "write it as HH:MM", Code.BAD_DATE)


def _clock(cell: Cell, seconds: int) -> ast.Clock:
    written = f"{seconds // 3600:02}:{seconds // 60 % 60:02}"
    return ast.Clock(cell.span, written + (f":{seconds % 60:02}" if seconds % 60 else ""))


def is_date(cell: Cell) -> bool:
    written = cell.text
    return isinstance(cell.value, date) or bool(_DATE.fullmatch(written) or _month_named(written))


def day(cell: Cell) -> ast.Date:
    """A date, with its time of day if it has one."""
    value, written = cell.value, text(cell)
    if isinstance(value, datetime):
        seconds = (value - datetime.combine(value.date(), time.min)).total_seconds()
        return ast.Date(cell.span, value.date().isoformat(), _clock(cell, round(seconds)))
    if isinstance(value, date):
        return ast.Date(cell.span, value.isoformat(), None)
    match = _DATE.fullmatch(written)
    parts = (match[1], match[2]) if match else _month_named(written)
    if parts is None:
        message = f"`{written}` is not a date"
        raise bad_cell(cell, message, "use a date cell, or write YYYY-MM-DD", Code.BAD_DATE)
    try:
        known = read_date(parts[0]).isoformat()
    except LiteralError as error:
        raise bad_cell(cell, error.message, error.hint, error.code) from None
    return ast.Date(cell.span, known, clock(cell, parts[1]) if parts[1] else None)


def _month_named(written: str) -> tuple[str, str | None] | None:
    if match := _NAMED_DATE.fullmatch(written):
        words = " ".join(re.findall(r"\w+", match[1]))
        for pattern in _MONTH_NAMED:
            try:
                return datetime.strptime(words, pattern).date().isoformat(), match[2]
            except ValueError:
                continue
    return None


# Day numbers that Excel shows when a date loses its format: the years 2009 to 2064.
_SERIAL_DATES = range(40_000, 60_000)


def moment(cell: Cell, default_unit: str | None) -> ast.Moment:
    if is_date(cell):
        return day(cell)
    elapsed = duration(cell, default_unit)
    if elapsed.unit is None and int(read_number(elapsed.amount.text)) in _SERIAL_DATES:
        raise bad_cell(
            cell,
            f"`{cell.text}` could be hours from the start, or a date that has lost its format",
            f"format the cell as a date, or write `{cell.text} h`",
            Code.AMBIGUOUS_DATE,
        )
    return elapsed
