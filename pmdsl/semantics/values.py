"""Gives numbers, durations and moments their values. Each is None after a reported error."""

from datetime import datetime, timedelta
from fractions import Fraction

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.units import DAY, HOUR, UNITS, Time
from pmdsl.plant import PIECE
from pmdsl.semantics.findings import Findings, worded
from pmdsl.syntax import ast
from pmdsl.syntax.literals import LiteralError, read_clock, read_date, read_number


def read_duration(text: str, unit: str | None) -> Time:
    return round(_read_exact_duration(text, unit))


def _read_exact_duration(text: str, unit: str | None) -> Time | Fraction:
    amount = read_number(text)
    if amount < 0:
        raise LiteralError(Code.NEGATIVE, f"the time `{text}` is negative", "write 0 or more")
    time = (amount.numerator if amount.denominator == 1 else amount) * UNITS[unit or "h"]
    if time > limits.DURATION_HOURS * HOUR:
        message = f"this time is past the limit of {limits.DURATION_HOURS:,} hours"
        raise LiteralError(Code.PAST_LIMIT, message, "check the number and its unit")
    return time.numerator if time.denominator == 1 else time


def since(origin: datetime, moment: datetime) -> Time:
    return (moment - origin) // timedelta(microseconds=1)


class Values:
    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.starts: datetime | None = None
        self.start_is_reported = False
        self._durations: dict[tuple[str, str | None], Time | Fraction] = {}

    def number(self, node: ast.Number) -> Fraction | None:
        with self.findings.at(node.span):
            return read_number(node.text)
        return None

    def amount(self, node: ast.Number, what: str, most: int = limits.NUMBER) -> Fraction | None:
        value = self.number(node)
        if value is None or 0 <= value.numerator <= most * value.denominator:
            return value
        if value < 0:
            self.findings.report(Code.NEGATIVE, node.span, f"{what} is negative", "write 0 or more")
        else:
            message = f"{what} is past the limit of {most:,}"
            self.findings.report(Code.OUT_OF_RANGE, node.span, message, "write a smaller number")
        return None

    def whole(self, node: ast.Number, what: str, least: int = 1) -> int | None:
        value = self.number(node)
        if value is not None and (value.denominator > 1 or value < least):
            message, hint = f"{what} is {node.text}", f"write a whole number, {least} or more"
            self.findings.report(Code.OUT_OF_RANGE, node.span, message, hint)
            return None
        return None if value is None else int(value)

    def pieces(self, node: ast.Number) -> int | None:
        """As a meter counts them."""
        value = self.amount(node, "the number of pieces")
        return None if value is None else round(value * PIECE)

    def lot_size(self, line: ast.Lots) -> Fraction | None:
        size = self.amount(line.size, "the lot size")
        if size == 0:
            message, hint = "the lot size is 0", "write the pieces of one lot, or leave it out"
            self.findings.report(Code.OUT_OF_RANGE, line.size.span, message, hint)
        return size or None

    def duration(self, node: ast.Duration) -> Time | None:
        exact = self.exact_duration(node)
        return None if exact is None else round(exact)

    def exact_duration(self, node: ast.Duration) -> Time | Fraction | None:
        """Not yet rounded to the microsecond, for a time that will be multiplied or added to."""
        key = node.amount.text, node.unit
        if key not in self._durations:
            with self.findings.at(node.span):
                self._durations[key] = _read_exact_duration(*key)
        return self._durations.get(key)

    def clock(self, node: ast.Clock) -> Time | None:
        with self.findings.at(node.span):
            return read_clock(node.text)
        return None

    def date(self, node: ast.Date, *, end_of_day: bool = False) -> datetime | None:
        time = self.clock(node.clock) if node.clock else DAY * end_of_day
        with self.findings.at(node.span):
            midnight = datetime.combine(read_date(node.text), datetime.min.time())
            return None if time is None else midnight + timedelta(microseconds=time)
        return None

    def moment(self, node: ast.Moment, *, end_of_day: bool = False) -> Time | None:
        """Time from the plan's start; negative for a date before it."""
        if isinstance(node, ast.Duration):
            return self.duration(node)
        date = self.date(node, end_of_day=end_of_day)
        origin = self.origin(node, "a date")
        return since(origin, date) if origin and date else None

    def origin(self, user: ast.Node, what: str) -> datetime | None:
        if self.starts is None and not self.start_is_reported:
            self.start_is_reported = True
            self.findings.report(
                Code.NO_START,
                user.span,
                f"{what} needs to know when the plan starts",
                worded(
                    user.span,
                    "give the plant a start, such as `plant { starts 2027-01-04 06:00 }`",
                    "add `--starts today` or `--starts YYYY-MM-DD`; or add a sheet Plant with the "
                    "headings Setting and Value, and under them Starts and the date",
                ),
            )
        return self.starts

    def is_forward(self, node: ast.Node, start: Time, end: Time) -> bool:
        if end <= start:
            message = "this period does not end after it starts"
            self.findings.report(Code.BACKWARD_PERIOD, node.span, message, "put the earlier first")
        return end > start
