"""What a user may say about how to read a plant, and what pmdsl says back."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import NamedTuple

from pmdsl.base import limits

_MOMENT = re.compile(
    r"([0-9]{4}-[0-9]{1,2}-[0-9]{1,2}|today)(?:[ t]+([0-9]{1,2}(?::[0-9]{2}){1,2}))?"
)


@dataclass(frozen=True)
class Reading:
    columns: Mapping[str, str] = field(default_factory=dict)  # the field that a heading means
    starts: datetime | None = None  # in place of the plant's own
    encoding: str | None = None  # of text files that are not Unicode


AS_WRITTEN = Reading()


class ReadBack(NamedTuple):
    """How a plant's tables were understood, as lines for the user."""

    lines: tuple[str, ...] = ()
    guesses: tuple[str, ...] = ()  # those of them that rest on a default


def start_of(moment: str | date) -> datetime:
    """From a date with an optional time, `today` or `now`. Raises `ValueError`."""
    if isinstance(moment, str):
        start = _written_start(moment)
    elif isinstance(moment, datetime):
        start = moment.replace(microsecond=0)
    else:
        start = datetime.combine(moment, time.min)
    if start.tzinfo:
        raise ValueError("a plan runs on the plant's own clock, so give no time zone")
    if start.year not in limits.YEARS:
        raise ValueError(f"give a year from {limits.YEARS[0]} to {limits.YEARS[-1]}")
    return start


def _written_start(text: str) -> datetime:
    words = text.strip().lower()
    if words == "now":
        return datetime.now().replace(second=0, microsecond=0)
    if match := _MOMENT.fullmatch(words):
        with suppress(ValueError):
            day = date.today() if match[1] == "today" else date(*map(int, match[1].split("-")))
            hour, minute, second, *_ = map(int, f"{match[2] or 0}:0:0".split(":"))
            return datetime.combine(day, time(hour, minute, second))
    raise ValueError(f"`{text}` is no moment: write YYYY-MM-DD, YYYY-MM-DD HH:MM, today or now")


def known_encoding(name: str) -> str:
    """Raises `ValueError` unless text can be in this encoding."""
    try:
        "a".encode(name).decode(name)
    except (LookupError, ValueError):
        message = f"`{name}` is no known encoding: give one such as cp1250, cp1251 or shift_jis"
        raise ValueError(message) from None
    return name


def column_pair(text: str) -> tuple[str, str]:
    """From `HEADING=FIELD`. A heading may itself hold an equals sign."""
    heading, _, meaning = (part.strip() for part in text.rpartition("="))
    if not heading or not meaning:
        raise ValueError(f'`{text}` is not of the form HEADING=FIELD, as in "Menge=quantity"')
    return heading, meaning
