"""Reads a cell as a date. Which number is the day is decided by its whole column."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, datetime, time
from functools import lru_cache
from typing import NamedTuple

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError
from pmdsl.base.units import SECOND
from pmdsl.syntax import ast
from pmdsl.tables import cells, times
from pmdsl.tables.cells import bad_cell
from pmdsl.tables.table import Cell, Value, text_of
from pmdsl.tables.words import folded, meanings, role

_TIME = r"(?:(?:T|,?\s+)(.+))?"
_WEEKDAY = r"(?:[^\W\d]{2,10}\.?,? )?"
_NUMERIC = re.compile(
    rf"{_WEEKDAY}([0-9]{{1,4}})([-/.]) ?([0-9]{{1,2}})[-/.] ?([0-9]{{1,4}}){_TIME}"
)
_NAMED = re.compile(r"(?i)(.{5,40}?)(?:,?\s+([0-9]{1,2}(?::[0-9]{2}.*|\s*[ap]\.?m\.?)))?")
_DIGITS = re.compile(r"[0-9]{5,6}|[0-9]{8}")
_WEEK = re.compile(r"(?:([0-9]{4})\W*)?([a-z]*)\W*([0-9]{1,2})(?:\W+([0-9]{4}|[0-9]{2}))?")
_FORM = re.compile(r"\b(?:(?:dd|tt|jj|mm|yy|yyyy|jjjj|aa|aaaa)\W?){3}(?:\s*hh:mm(?::ss)?)?")
_ORDERS = ("dmy", "mdy", "ymd")
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_NEAR_YEARS = 3


class Style(NamedTuple):
    """What is known of a column's dates from outside its cells."""

    order: str | None = None  # one of `_ORDERS`
    near: date | None = None  # the plan's start


PLAIN = Style()


def stated_order(heading: str) -> tuple[str | None, str]:
    """The order of a form such as `DD.MM.YYYY` in a heading, and the rest of the heading."""
    text = folded(heading)
    if match := _FORM.search(text):
        form = re.sub("jjjj|a", "y", match[0].split("hh")[0])
        form = form.replace("j", "y" if "tt" in form else "d").replace("t", "d")
        order = "".join(dict.fromkeys(re.findall("[dmy]", form)))
        if order in _ORDERS:
            return order, text.replace(match[0], "")
    return None, heading


def is_date(cell: Cell) -> bool:
    value = cell.value
    if isinstance(value, str):
        return bool(_NUMERIC.fullmatch(value) or _month_named(value))
    return isinstance(value, date)


def is_packed(cell: Cell) -> bool:
    """Whether it could be a date with no separators, such as 20270105 or 270105."""
    text = cell.text
    return len(text) > 5 and text.isdigit() and bool(_readings(text))


def day(cell: Cell, style: Style = PLAIN) -> ast.Date:
    """A date, with its time of day if it has one."""
    value, written = cell.value, cells.text(cell)
    if isinstance(value, datetime):
        seconds = (value - datetime.combine(value.date(), time.min)).total_seconds()
        clock = times.clock(cell, round(seconds) * SECOND)
        return ast.Date(cell.span, value.date().isoformat(), clock)
    if isinstance(value, date):
        return ast.Date(cell.span, value.isoformat(), None)
    numeric = _NUMERIC.fullmatch(written)
    if numeric or is_packed(cell):
        known, rest = _chosen(cell, style), numeric[5] if numeric else None
    elif named := _month_named(written):
        known, rest = named
    else:
        message = f"`{written}` is not a date"
        raise bad_cell(cell, message, "use a date cell, or write YYYY-MM-DD", Code.BAD_DATE)
    if known.year not in limits.YEARS:
        message = f"`{written}` is outside {limits.YEARS[0]} to {limits.YEARS[-1]}"
        raise bad_cell(cell, message, "check the year", Code.PAST_LIMIT)
    at = times.clock(cell, times.time_of_day(cell, rest)) if rest else None
    return ast.Date(cell.span, known.isoformat(), at)


def guessed_order(cell: Cell, style: Style) -> str | None:
    """The order in which this cell is read, if neither its column nor its heading proves it."""
    if isinstance(cell.value, date) or style.order:
        return None
    readings = _readings(cell.text)
    proven = {readings[order] for order in _fitting(cell, readings)}
    if len(_near(proven, style)) < 2:
        return None
    chosen = _chosen(cell, style)
    return next(_ORDER_NAMES[order] for order in readings if readings[order] == chosen)


def may_be_swapped(values: Collection[Value]) -> bool:
    """A spreadsheet that expects the other order converts 05/01, wrongly, and leaves 14/01."""
    converted = [value for value in values if isinstance(value, date)]
    texts = (_readings(value) for value in values if isinstance(value, str))
    return (
        all(value.day <= 12 for value in converted)
        and any(value.day != value.month for value in converted)
        and any(("dmy" in readings) != ("mdy" in readings) for readings in texts)
    )


def week(cell: Cell, near: date | None, is_announced: bool, weekday: int) -> ast.Date | None:
    """A day of the ISO week that `2027-W02` or `KW 2` names, or `2` in a column of weeks."""
    text = folded(cell.text)
    if is_announced and re.fullmatch("[2-9][0-9][0-5][0-9]", text):
        text = f"20{text}"
    elif is_announced and isinstance(cell.value, float) and 2000 < cell.value < 2100:
        text = f"{cell.value:.2f}"  # 2027.10 has lost its last digit
    match = _WEEK.fullmatch(re.sub("^s(?=[0-9])", "w", text))
    if not match or (role(match[2]) != "week" if match[2] else not is_announced):
        return None
    year = match[1] or match[4]
    if not year and not near:
        message = f"`{cell.text}` is a week, but of which year?"
        hint = "add `--starts YYYY-MM-DD`, or write the week as in 2027-W02"
        raise bad_cell(cell, message, hint, Code.NO_START)
    middle = near or date.today()
    days = []
    for own in [_year(year)] if year else range(middle.year - 1, middle.year + 2):
        with suppress(ValueError):
            days.append(date.fromisocalendar(own, int(match[3]), weekday))
    if not days:
        raise bad_cell(cell, f"there is no week `{cell.text}`", "give a date", Code.BAD_DATE)
    # A plan looks further ahead than back.
    nearest = min(days, key=lambda found: abs((found - middle).days - 90))
    return ast.Date(cell.span, nearest.isoformat(), None)


def told(node: ast.Date) -> str:
    return in_words(date.fromisoformat(node.text)) + (
        f" at {node.clock.text}" if node.clock else ""
    )


def in_words(day: date) -> str:
    return f"{day.day} {day:%B} {day.year}"


def _year(digits: str) -> int:
    return int(digits) + 2000 * (len(digits) == 2)


@lru_cache(maxsize=4096)
def _readings(text: str) -> dict[str, date]:
    """By order, the dates that the text could be."""
    match = _NUMERIC.fullmatch(text)
    readings = {}
    for order in _ORDERS if match or _DIGITS.fullmatch(text) else ():
        if match:
            parts = [match[1], match[3], match[4]]
        else:
            digits = text.zfill(6)
            cut = len(digits) - 4 if order == "ymd" else 2
            parts = [digits[:cut], digits[cut : cut + 2], digits[cut + 2 :]]
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        if len(year) in (2, 4) and len(day) < 3 and (match or 1970 <= _year(year) < 2100):
            with suppress(ValueError):
                readings[order] = date(_year(year), int(month), int(day))
    return readings


def _proven_orders(values: Iterable[Value]) -> set[str]:
    """The orders in which every one of these dates exists. ISO dates prove nothing of others."""
    orders = set(_ORDERS)
    for value in values:
        if isinstance(value, str) and (match := _NUMERIC.fullmatch(value)) and len(match[1]) < 4:
            orders &= _readings(value).keys() or orders
    return orders


def _packed_orders(values: Iterable[Value]) -> set[str]:
    texts = (text for text in map(text_of, values) if len(text) > 5 and text.isdigit())
    return set(_ORDERS).intersection(*filter(None, map(_readings, texts)))


def _fitting(cell: Cell, readings: dict[str, date]) -> set[str]:
    judge = _packed_orders if cell.text.isdigit() else _proven_orders
    orders = readings.keys() & cell.table.fact(judge, cell.column - 1)
    if len(orders) > 1:
        orders = orders & cell.table.fact(_proven_orders) or orders
    return orders or set(readings)


def _near(days: set[date], style: Style) -> set[date]:
    year = (style.near or date.today()).year
    return {day for day in days if abs(day.year - year) <= _NEAR_YEARS} or days


def _chosen(cell: Cell, style: Style) -> date:
    readings = _readings(cell.text)
    if not readings:
        message = f"there is no date `{cell.text}`"
        raise bad_cell(cell, message, "write it as YYYY-MM-DD", Code.BAD_DATE)
    if style.order in readings:
        return readings[style.order]
    orders = _fitting(cell, readings)
    days = _near({readings[order] for order in orders}, style)
    if len(days) == 1:
        return days.pop()
    # Those who write dates with dots put the day first.
    match = _NUMERIC.fullmatch(cell.text)
    if match and match[2] == "." and "dmy" in orders and readings["dmy"] in days:
        return readings["dmy"]
    raise _ambiguous(cell, days)


def _ambiguous(cell: Cell, days: set[date]) -> InputError:
    message = f"`{cell.text}` could be {' or '.join(map(in_words, sorted(days)))}"
    hint = (
        "write it as YYYY-MM-DD, or give the form in the heading or in --column, "
        "as in `due (DD/MM/YYYY)`"
    )
    return bad_cell(cell, message, hint, Code.AMBIGUOUS_DATE)


@lru_cache(maxsize=4096)
def _month_named(written: str) -> tuple[date, str | None] | None:
    """`5 January 2027`, `Jan 5, 2027`, `05-Jan-27` or `5 de enero de 2027`, and its time."""
    match = _NAMED.fullmatch(written)
    words = re.findall(r"[a-z]+|[0-9]+", folded(match[1])) if match else []
    months = [meanings("months")[word] for word in words if word in meanings("months")]
    numbers = [word for word in words if word.isdigit()]
    if match and months and len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        if len(year) in (2, 4) and len(day) < 3:
            with suppress(ValueError):
                # The last, since Spanish and French shorten Tuesday to `mar`.
                return date(_year(year), int(months[-1]), int(day)), match[2]
    return None
