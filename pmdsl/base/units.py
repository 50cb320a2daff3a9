"""Time inside pmdsl: whole microseconds, so that sums and comparisons are exact."""

from fractions import Fraction
from typing import TypeAlias

Time: TypeAlias = int

SECOND: Time = 1_000_000
MINUTE: Time = 60 * SECOND
HOUR: Time = 60 * MINUTE
DAY: Time = 24 * HOUR
WEEK: Time = 7 * DAY

UNITS: dict[str, Time] = {"s": SECOND, "min": MINUTE, "h": HOUR, "d": DAY}


def hours(time: Time | Fraction) -> Fraction:
    return Fraction(time, HOUR)


def float_hours(time: Time | Fraction) -> float:
    """For programs and spreadsheets: precise to a few microseconds, without a float's noise."""
    return round(float(time / HOUR), 9)


def decimal(value: float | Fraction, places: int = 2) -> str:
    """A number for people: rounded, with no trailing zeros."""
    text = "%.*f" % (places, value)  # noqa: UP031 - twice as fast as a nested f-string
    if places:
        text = text.rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def show_hours(time: Time | Fraction, places: int = 2) -> str:
    return decimal(time / HOUR, places)


def show_duration(time: Time) -> str:
    """A duration for a message, precise enough that two different ones rarely look alike."""
    return f"{show_hours(time, 6)} h"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
