"""The moment to advance to, and the time to freeze, as people type them."""

import re
from datetime import datetime, timedelta

from pmdsl.semantics.values import read_duration
from pmdsl.syntax.builder import unit_of
from pmdsl.syntax.grammar import terminal_pattern
from pmdsl.syntax.literals import LiteralError, read_clock, read_date

_DATE = re.compile(r"([0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4})(?:(?:T|\s+)(\S+))?")
_DURATION = re.compile(r"([-+]?[0-9.,]+)\s*(\w*)")


def moment_of(text: str) -> datetime | timedelta:
    """A bare date means its start. Raises `ValueError`."""
    if not (match := _DATE.fullmatch(text.strip())):
        if not _DURATION.fullmatch(text.strip()):
            raise ValueError("give a date like `2027-01-06 06:00`, or a time from the start: `48h`")
        return duration_of(text)
    try:
        midnight = datetime.combine(read_date(match[1]), datetime.min.time())
        return midnight + timedelta(microseconds=read_clock(match[2] or "00:00"))
    except LiteralError as error:
        raise ValueError(f"{error.message}; {error.hint}") from None


def duration_of(text: str) -> timedelta:
    """A bare number is hours. Raises `ValueError`."""
    match = _DURATION.fullmatch(text.strip())
    if not match or (match[2] and not re.fullmatch(terminal_pattern("UNIT"), match[2])):
        raise ValueError("give a number with s, min, h or d, like `8h`")
    try:
        unit = unit_of(match[2]) if match[2] else None
        return timedelta(microseconds=read_duration(match[1], unit))
    except LiteralError as error:
        raise ValueError(f"{error.message}; {error.hint}") from None
