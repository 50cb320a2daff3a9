"""Stretches of time in the model, and how closed hours lengthen them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ortools.sat.python import cp_model as cp

from pmdsl.base.units import Time
from pmdsl.optimize.proof.grid import Grid
from pmdsl.plant import Calendar, Window


class Span(NamedTuple):
    start: cp.IntVar
    size: cp.IntVar
    end: cp.IntVar


class Closures(NamedTuple):
    """The first closed hours of each calendar. The model takes all later time as open."""

    until: Time
    most: int

    def of(self, calendar: Calendar) -> list[Window]:
        return list(islice(calendar.closed_windows(0, self.until), self.most))

    def known_until(self, calendar: Calendar) -> Time:
        windows = self.of(calendar)
        return windows[-1][1] if len(windows) == self.most else self.until

    def edges(self, calendars: Iterable[Calendar]) -> Iterator[Time]:
        """Those of the hours that several have in common are among them."""
        for calendar in set(calendars):
            yield from (edge for window in self.of(calendar) for edge in window)


class Timeline:
    def __init__(self, grid: Grid, closures: Closures) -> None:
        self.model, self.grid, self.closures = cp.CpModel(), grid, closures
        self.always = self.model.new_constant(1)

    def moment(self) -> cp.IntVar:
        return self.model.new_int_var(0, self.grid.horizon, "")

    def span(self, start: cp.IntVar | None = None, end: cp.IntVar | None = None) -> Span:
        start, end = (self.moment() if own is None else own for own in (start, end))
        span = Span(start, self.moment(), end)
        self.model.add(span.start + span.size == span.end)
        return span

    def interval(self, span: Span, is_present: cp.IntVar) -> cp.IntervalVar:
        return self.model.new_optional_interval_var(*span, is_present, "")

    def one_of(self, count: int, is_needed: cp.IntVar) -> list[cp.IntVar]:
        if count == 1:
            return [is_needed]
        literals = [self.model.new_bool_var("") for _ in range(count)]
        self.model.add_exactly_one([*literals, ~is_needed])
        return literals

    def any_of(self, literals: Sequence[cp.IntVar]) -> cp.IntVar:
        """Of literals that rule each other out."""
        if len(literals) == 1:
            return literals[0]
        result = self.model.new_bool_var("")
        self.model.add_exactly_one([*literals, ~result])
        return result

    def last(
        self,
        span: Span,
        length: cp.LinearExpr | int,
        calendars: Iterable[tuple[Calendar, cp.IntVar]],
        is_unbroken: bool = False,
    ) -> None:
        """The span holds so much open time, by the calendar whose literal is true."""
        closing: dict[Calendar, list[cp.IntVar]] = {}
        for calendar, is_chosen in calendars:
            if not calendar.always_open:
                closing.setdefault(calendar, []).append(is_chosen)
        self.model.add(span.size >= length if closing else span.size == length)
        for calendar, literals in closing.items():
            is_chosen, windows = self.any_of(literals), self.closures.of(calendar)
            begun = self.passed(span.start, windows, is_chosen, is_start=True)
            ended = self.passed(span.end, windows, is_chosen)
            for first, second in zip(begun, ended, strict=True):
                self.model.add(first == second if is_unbroken else first <= second)
            sizes = [self.grid.down(end - start) for start, end in windows]
            pauses = cp.LinearExpr.weighted_sum([*ended, *begun], sizes + [-n for n in sizes])
            self.model.add(span.size >= length + pauses).only_enforce_if(is_chosen)

    def passed(
        self, moment: cp.IntVar, windows: list[Window], applies: cp.IntVar, is_start: bool = False
    ) -> list[cp.IntVar]:
        """For each window, whether the moment comes after it. It is never inside one."""
        model, down = self.model, self.grid.down
        literals: list[cp.IntVar] = []
        for start, end in windows:
            is_past = model.new_bool_var("")
            model.add(moment >= down(end)).only_enforce_if(is_past)
            model.add(moment <= down(start - is_start)).only_enforce_if(~is_past, applies)
            model.add_implication(is_past, literals[-1] if literals else applies)
            literals.append(is_past)
        return literals
