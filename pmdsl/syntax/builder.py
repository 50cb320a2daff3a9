"""Turns Lark's parse tree into the typed syntax tree. One method a grammar rule."""

from typing import Any

from lark import Token

from pmdsl.base.diagnostics import Source, Span
from pmdsl.syntax import ast
from pmdsl.syntax.grammar import Branch
from pmdsl.syntax.matrix import Line, split_matrix
from pmdsl.syntax.names import unquote

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

# Rules whose children are the node's fields, in order.
_PLAIN: dict[str, type[ast.Node]] = {
    "closed": ast.Closed,
    "down": ast.Down,
    "due": ast.Due,
    "duration": ast.Duration,
    "family": ast.Family,
    "last": ast.Last,
    "maintenance": ast.Maintenance,
    "minimize": ast.Minimize,
    "pm_penalty": ast.PmPenalty,
    "quantity": ast.Quantity,
    "release": ast.Release,
    "setup_entry": ast.SetupEntry,
    "setup_from": ast.SetupFrom,
    "shift": ast.Shift,
    "starts": ast.Starts,
    "use_calendar": ast.UseCalendar,
    "visit": ast.Visit,
    "weight": ast.Weight,
}


def unit_of(written: str) -> str:
    """`s`, `min`, `h` or `d`, for any spelling that the grammar allows."""
    letter = written[0].casefold()
    return "min" if letter == "m" else letter


def token_span(source: Source, token: Token) -> Span:
    line, column = token.line or 1, token.column or 1
    return Span(source, line, column, line, column + len(token))


class Builder:
    def __init__(self, source: Source) -> None:
        self._source = source

    def build(self, item: object) -> Any:
        if isinstance(item, Token):
            return self._token(item)
        if not isinstance(item, Branch):  # an optional part that is left out
            return None
        assert item.ends, "every rule that stays in the tree holds a token"
        first, last = item.ends
        start, end = (
            (first.line or 1, first.column or 1),
            (last.end_line or 1, last.end_column or 1),
        )
        span = Span(self._source, *start, *end)
        children = [self.build(child) for child in item.children]
        make = _PLAIN.get(item.data) or getattr(self, f"_{item.data}")
        return make(span, *children)

    def _token(self, token: Token) -> Any:
        source = self._source
        match token.type:
            case "NAME" | "ANY":
                return ast.Name(token_span(source, token), unquote(str(token)))
            case "NUMBER":
                return ast.Number(token_span(source, token), str(token))
            case "CLOCK":
                return ast.Clock(token_span(source, token), str(token))
            case "DATE":
                return str(token).removesuffix("T")
            case "UNIT":
                return unit_of(token)
            case "WEEKDAY":
                return WEEKDAYS.index(token[:3].lower())
            case "ROW":
                return Line(token_span(source, token), str(token))
            case "ERROR":
                return token.value
        return token.type.lower()

    def _plant(self, span: Span, name: ast.Name | None, *body: ast.PlantItem) -> ast.Plant:
        return ast.Plant(span, body, name)

    def _setups_mode(self, span: Span, mode: str) -> ast.SetupsMode:
        return ast.SetupsMode(span, mode == "ahead")

    def _priorities(self, span: Span, direction: str) -> ast.Priorities:
        return ast.Priorities(span, direction == "descending")

    def _correction(self, span: Span, *exponents: ast.Exponent) -> ast.Correction:
        return ast.Correction(span, exponents)

    def _exponent(self, span: Span, factor: str, value: ast.Number) -> ast.Exponent:
        return ast.Exponent(span, factor, value)

    def _calendar(self, span: Span, name: ast.Name, *body: ast.Open | ast.Closed) -> ast.Calendar:
        return ast.Calendar(span, body, name)

    def _open(self, span: Span, *parts: ast.Days | ast.Shift) -> ast.Open:
        days = tuple(part for part in parts if isinstance(part, ast.Days))
        return ast.Open(span, days, tuple(part for part in parts if isinstance(part, ast.Shift)))

    def _days(self, span: Span, first: int, last: int | None) -> ast.Days:
        return ast.Days(span, first, first if last is None else last)

    def _day(self, span: Span, text: str) -> ast.Date:
        return ast.Date(span, text, None)

    def _date(self, span: Span, text: str, clock: ast.Clock | None) -> ast.Date:
        return ast.Date(span, text, clock)

    def _machine(
        self, span: Span, name: ast.Name, title: ast.Name | None, *body: ast.MachineItem
    ) -> ast.Machine:
        return ast.Machine(span, body, name, title)

    def _matrix(self, span: Span, unit: str | None, *lines: Line | ast.Invalid) -> ast.Matrix:
        invalid = tuple(line for line in lines if isinstance(line, ast.Invalid))
        if invalid:  # the header may be the line that is missing
            return ast.Matrix(span, invalid, unit, ())
        corner, header, rows = split_matrix([line for line in lines if isinstance(line, Line)])
        return ast.Matrix(span, tuple(rows), unit, header, corner)

    def _product(
        self, span: Span, name: ast.Name, title: ast.Name | None, *body: ast.OrderItem
    ) -> ast.Product:
        return ast.Product(span, body, name, title)

    def _route(self, span: Span, *steps: ast.Step) -> ast.Route:
        return ast.Route(span, steps)

    def _step(self, span: Span, *options: ast.Option) -> ast.Step:
        return ast.Step(span, options)

    def _option(self, span: Span, machine: ast.Name, *terms: ast.Term) -> ast.Option:
        return ast.Option(span, machine, terms)

    def _term(self, span: Span, duration: ast.Duration, each: str | None) -> ast.Term:
        return ast.Term(span, duration, each is not None)

    def _order(
        self, span: Span, name: ast.Name, product: ast.Name, *body: ast.OrderItem
    ) -> ast.Order:
        return ast.Order(span, body, name, product)

    def _priority(self, span: Span, _keyword: str, value: ast.Number) -> ast.Priority:
        return ast.Priority(span, value)

    def _plan(self, span: Span, name: ast.Name, *body: ast.Sequence) -> ast.Plan:
        return ast.Plan(span, body, name)

    def _sequence(self, span: Span, machine: ast.Name, *visits: ast.Visit) -> ast.Sequence:
        return ast.Sequence(span, machine, visits)
