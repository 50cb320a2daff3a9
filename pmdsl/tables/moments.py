"""Tells hours from the start from dates and weeks that look like numbers, by their column."""

import re

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError
from pmdsl.tables import times
from pmdsl.tables.cells import bad_cell
from pmdsl.tables.table import Cell, Value, text_of

_CODED = re.compile(r"20[2-9][0-9]\.?[0-5][0-9]|[0-9]{1,2}\.20[2-9][0-9]|[0-9]{7,8}")
_BARE = re.compile(r"[0-9]{1,9}(?:\.[0-9]+)?")
DAY_AND_MONTH = re.compile(r"(?:0?[1-9]|[12][0-9]|3[01])[./](?:0?[1-9]|1[012])\.?")


def are_yearless(values: set[Value]) -> bool:
    """Hours with decimals are mostly halves, and seldom all look like a day and a month."""
    texts = [text for text in map(text_of, values) if text[:1].isdigit()]
    return all(map(DAY_AND_MONTH.fullmatch, texts)) and not all(t.endswith(".5") for t in texts)


def unit_of_moment(cell: Cell) -> str | None:
    try:
        return times.duration(cell).unit
    except InputError:
        if not isinstance(cell.value, str) or not re.search(r"[^0-9., ]", cell.value):
            raise
        message = f"`{cell.text}` is neither a date nor a time from the start"
        hint = "write YYYY-MM-DD, a week such as 2027-W02 or a time such as 48 h, or leave it empty"
        raise bad_cell(cell, message, hint, Code.BAD_DATE) from None


def are_coded(values: set[Value]) -> bool:
    """As 202702, 2.2027 and 5012027 are. No plan looks so many hours ahead."""
    texts = [text for text in map(text_of, values) if _BARE.fullmatch(text)]
    return all(_CODED.fullmatch(text) for text in texts)


def are_hours(values: set[Value]) -> bool:
    """Past the last week and short of a date such as 2702, or else all whole shifts."""
    numbers = [float(text) for text in map(text_of, values) if _BARE.fullmatch(text)]
    most = max(numbers, default=0)
    return most < 2000 and (most > 53 or not any(number % 8 for number in numbers))


def date_or_hours(cell: Cell, reading: str) -> InputError:
    message = f"`{cell.text}` could be hours from the start, or {reading}"
    hint = "give a date cell or YYYY-MM-DD, or end the heading in (h) or (week)"
    return bad_cell(cell, message, hint, Code.AMBIGUOUS_DATE)
