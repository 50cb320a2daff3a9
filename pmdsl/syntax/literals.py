"""Reads numbers, dates and times of day from their text. Files and tables share these rules."""

import re
from contextlib import suppress
from datetime import date
from fractions import Fraction
from functools import lru_cache

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.units import DAY, HOUR, MINUTE, SECOND, Time

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]+)?|\.[0-9]+)(?:[eE]([-+]?[0-9]+))?")
_THOUSAND_OR_DECIMAL = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_DATE = re.compile(r"([0-9]{1,4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,4})")
_CLOCK = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9])(?:\.([0-9]{1,6}))?)?")


class LiteralError(Exception):
    """The text is no such value. The caller knows where it stands."""

    def __init__(self, code: Code, message: str, hint: str) -> None:
        super().__init__(message)
        self.code, self.message, self.hint = code, message, hint


@lru_cache(maxsize=8192)
def read_number(text: str) -> Fraction:
    shown = text[: limits.NUMBER_LENGTH]
    text = text.replace("−", "-")
    match = _NUMBER.fullmatch(text)
    if not match:
        raise LiteralError(
            Code.BAD_NUMBER,
            f"`{shown}` is not a number",
            "write it like `1250.5` or `1250,5`, without thousands separators",
        )
    if _THOUSAND_OR_DECIMAL.fullmatch(text):
        whole, decimal = text.replace(",", ""), text.replace(",", ".").rstrip("0").rstrip(".")
        raise LiteralError(
            Code.AMBIGUOUS_NUMBER,
            f"`{text}` could be {whole} (a thousands separator) or {decimal} (a decimal comma)",
            f"write `{whole}` or `{decimal}`",
        )
    if len(text) <= limits.NUMBER_LENGTH and abs(int(match[1] or 0)) <= limits.NUMBER_LENGTH:
        value = Fraction(text.replace(",", "."))
        if abs(value) <= limits.NUMBER:
            return value
    raise LiteralError(
        Code.PAST_LIMIT,
        f"`{shown}` is past the limit for a number",
        f"numbers go up to {limits.NUMBER:,} and have at most {limits.NUMBER_LENGTH} characters",
    )


@lru_cache(maxsize=4096)
def read_date(text: str) -> date:
    """A date with the year first, or with the year last where it has only one reading."""
    match = _DATE.fullmatch(text)
    readings: set[date] = set()
    if match:
        first, second, third = map(int, match.groups())
        if len(match[1]) == 4:
            orders = [(first, second, third)]
        elif len(match[3]) == 4:
            orders = [(third, second, first), (third, first, second)]
        else:
            raise _ambiguous_date(f"`{text}` does not show which number is the year")
        for order in orders:
            with suppress(ValueError):
                readings.add(date(*order))
    if len(readings) > 1:
        either = " or ".join(f"{day.day} {day:%B} {day.year}" for day in sorted(readings))
        raise _ambiguous_date(f"`{text}` could be {either}")
    if not readings:
        raise LiteralError(Code.BAD_DATE, f"there is no date `{text}`", "write it as YYYY-MM-DD")
    day = readings.pop()
    if day.year not in limits.YEARS:
        years = f"{limits.YEARS[0]} to {limits.YEARS[-1]}"
        raise LiteralError(Code.PAST_LIMIT, f"`{text}` is outside {years}", "check the year")
    return day


def read_clock(text: str) -> Time:
    """The time since midnight, up to 24:00."""
    if match := _CLOCK.fullmatch(text):
        time = int(match[1]) * HOUR + int(match[2]) * MINUTE + int(match[3] or 0) * SECOND
        time += int((match[4] or "").ljust(6, "0"))
        if time <= DAY:
            return time
    raise LiteralError(
        Code.BAD_DATE, f"there is no time of day `{text}`", "write it as HH:MM, from 00:00 to 24:00"
    )


def _ambiguous_date(message: str) -> LiteralError:
    return LiteralError(Code.AMBIGUOUS_DATE, message, "write the date as YYYY-MM-DD")
