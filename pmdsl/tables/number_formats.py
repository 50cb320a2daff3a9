"""A workbook stores dates, times and amounts alike as numbers. The format tells them apart."""

import re
from collections.abc import Callable
from datetime import datetime, time, timedelta
from functools import partial
from typing import TypeAlias

from pmdsl.tables.table import Broken, Clocked, Labelled, Value

Reader: TypeAlias = Callable[[float], Value]

EPOCH_1900, EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
# What the formats that a workbook names only by number show (ECMA-376, part 1, 18.8.30).
BUILT_IN = {
    **dict.fromkeys((5, 6, 7, 8, 42, 44), '"$"0'),
    **dict.fromkeys((14, 15, 16, 17, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58), "yyyy-mm-dd"),
    **dict.fromkeys((18, 20, 32), "h:mm"),
    **dict.fromkeys((19, 21, 33), "h:mm:ss"),
    22: "yyyy-mm-dd h:mm",
    45: "mm:ss",
    46: "[h]:mm:ss",
    47: "mm:ss.0",
}

_PIECE = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[(?i:(h+|m+|s+))\]|\[[^\]]*\]|[_*].|(.)'
)
_FALSE_LEAP_DAY = 60  # Excel counts a 29 February 1900
_LONGEST_DURATION = 10_000  # days; a larger number that shows only its time of day is a date
_NO_DATE = Broken("this cell is formatted as a date, but holds none", "format it as a number")


def reader_of(number_format: str, epoch: datetime) -> Reader | None:
    """None for a plain number."""
    label = codes = ""
    for quoted, escaped, currency, elapsed, sign in _PIECE.findall(number_format):
        if sign == ";":
            break
        label += quoted + escaped + currency + sign * (sign in "$€£¥ ")
        codes += (elapsed + sign).lower()
    codes = re.sub("general|am/pm|a/p", "", codes)
    has_time = "h" in codes or "s" in codes
    if (
        "d" in codes
        or "y" in codes
        or ("m" in codes and not has_time and "[m" not in number_format)
    ):
        return partial(_date, epoch, has_time)
    if has_time or "m" in codes:
        form = "mm:ss" if "h" not in codes else "h:mm:ss" if "s" in codes else "h:mm"
        return partial(_time, epoch, form)
    if number_format.endswith(('"\'"', "\\'")):
        label = "min"
    return partial(Labelled, label=label.strip()) if is_label(label) else None


def is_label(text: str) -> bool:
    return any(sign.isalpha() or sign in "$€£¥" for sign in text)


def shown_moment(moment: datetime, shows_time: bool) -> Value:
    return moment if shows_time or moment.time() != time.min else moment.date()


def _elapsed(days: float) -> timedelta:
    """To the millisecond, which is all that a spreadsheet keeps."""
    return timedelta(milliseconds=round(days * 86_400_000))


def _time(epoch: datetime, form: str, days: float) -> Value:
    if abs(days) < _LONGEST_DURATION:
        return Clocked(_elapsed(days), form)
    return _date(epoch, True, days)


def _date(epoch: datetime, shows_time: bool, days: float) -> Value:
    if 0 <= days < 1:
        return Clocked(_elapsed(days))
    try:
        moment = epoch + _elapsed(days + (days < _FALSE_LEAP_DAY and epoch == EPOCH_1900))
    except (OverflowError, ValueError):
        return _NO_DATE
    return shown_moment(moment, shows_time)
