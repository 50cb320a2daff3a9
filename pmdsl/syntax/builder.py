"""Turns Lark's parse tree into the typed syntax tree. One method a grammar rule."""

from dataclasses import replace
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
    "count": ast.Count,
    "down": ast.Down,
    "duration": ast.Duration,
    "family": ast.Family,
    "held": ast.Held,
    "last": ast.Last,
    "lots": ast.Lots,
    "minimize": ast.Minimize,
    "pieces": ast.Pieces,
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
# Rules whose children make up the node's one field.
_LISTS: dict[str, Any] = {
    "correction": ast.Correction,
    "members": ast.Members,
    "need": ast.Need,
    "next": ast.Next,
    "route": ast.Route,
    "setups_need": ast.SetupsNeed,
    "work_needs": ast.WorkNeeds,
}
# A clause that may stand in any order among others, as the field that it sets.
_Clause = dict[str, Any]
_Units = tuple[ast.Held, ...] | None


def unit_of(written: str) -> str:
    """`s`, `min`, `h` or `d`, for any spelling that the grammar allows."""
    letter = written[0].casefold()
    return "min" if letter == "m" else letter


def token_span(source: Source, token: Token) -> Span:
    line, column = token.line or 1, token.column or 1
    return Span(source, line, column, line, column + len(token))


def _joined(clauses: tuple[_Clause, ...]) -> _Clause:
    return {field: value for clause in clauses for field, value in clause.items()}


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
        rule = str(item.data)  # Lark's tokens are slow to compare
        if rule in _LISTS:
            return _LISTS[rule](span, tuple(children))
        make = _PLAIN.get(rule) or getattr(self, f"_{rule}")
        return make(span, *children)

    def _token(self, token: Token) -> Any:
        source = self._source
        match token.type:
            case "NAME" | "ANY" | "PM__TASK":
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

    def _exponent(self, span: Span, factor: str, value: ast.Number) -> ast.Exponent:
        return ast.Exponent(span, factor, value)

    def _calendar(self, span: Span, name: ast.Name, *body: ast.Open | ast.Closed) -> ast.Calendar:
        return ast.Calendar(span, body, name)

    def _open(self, span: Span, *parts: ast.Days | ast.Shift) -> ast.Open:
        days = tuple(part for part in parts if isinstance(part, ast.Days))
        return ast.Open(span, days, tuple(part for part in parts if isinstance(part, ast.Shift)))

    def _open_date(self, span: Span, day: ast.Date, *shifts: ast.Shift) -> ast.OpenDate:
        return ast.OpenDate(span, day, shifts)

    def _days(self, span: Span, first: int, last: int | None) -> ast.Days:
        return ast.Days(span, first, first if last is None else last)

    def _day(self, span: Span, text: str) -> ast.Date:
        return ast.Date(span, text, None)

    def _date(self, span: Span, text: str, clock: ast.Clock | None) -> ast.Date:
        return ast.Date(span, text, clock)

    def _resource(
        self, span: Span, name: ast.Name, title: ast.Name | None, *body: ast.Count
    ) -> ast.Resource:
        return ast.Resource(span, body, name, title)

    def _needs(self, _span: Span, *needs: ast.Need) -> _Clause:
        return {"needs": needs}

    def _units(self, _span: Span, *units: ast.Held) -> _Units:
        return units

    def _machine(
        self, span: Span, name: ast.Name, title: ast.Name | None, *body: ast.MachineItem
    ) -> ast.Machine:
        return ast.Machine(span, body, name, title)

    def _maintenance(
        self,
        span: Span,
        name: ast.Name | None,
        every: ast.Amount,
        takes: ast.Duration,
        *clauses: _Clause,
    ) -> ast.Maintenance:
        return ast.Maintenance(span, every, takes, name=name, **_joined(clauses))

    def _dated_maintenance(
        self,
        span: Span,
        name: ast.Name | None,
        earliest: ast.Moment | None,
        due: ast.Moment,
        takes: ast.Duration,
        *clauses: _Clause,
    ) -> ast.DatedMaintenance:
        return ast.DatedMaintenance(span, earliest, due, takes, name, **_joined(clauses))

    def _earliest(self, _span: Span, moment: ast.Moment) -> ast.Moment:
        return moment

    def _used(self, _span: Span, used: ast.Amount) -> _Clause:
        return {"used": used}

    def _covers(self, _span: Span, *tasks: ast.Name) -> _Clause:
        return {"covers": tasks}

    def _holds(self, span: Span, count: ast.Number | None = None) -> ast.Holds:
        return ast.Holds(span, count)

    def _running_pm(
        self, span: Span, task: ast.Name | None, left: ast.Duration, units: _Units
    ) -> ast.RunningPm:
        return ast.RunningPm(span, task, left, units or ())

    def _setting_up(
        self, span: Span, visit: ast.Visit, left: ast.Duration, units: _Units
    ) -> ast.SettingUp:
        return ast.SettingUp(span, visit, left, units or ())

    def _task_visit(self, span: Span, pm: ast.Name, task: ast.Name) -> ast.Visit:
        return ast.Visit(span, pm, task=task)

    def _group(self, span: Span, name: ast.Name, *body: ast.Members) -> ast.Group:
        return ast.Group(span, body, name)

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

    def _step(self, span: Span, *parts: Any) -> ast.Step:
        if len(parts) == 1:
            return ast.Step(span, parts)
        options = [part for part in parts if isinstance(part, ast.Option)]
        fields = _joined(parts[len(options) :])
        if setup := fields.pop("setup", None):
            options = [replace(option, setup=option.setup or setup) for option in options]
        return ast.Step(span, tuple(options), **fields)

    def _alternative(
        self, span: Span, option: ast.Option, own: _Clause | None = None
    ) -> ast.Option:
        return replace(option, span=span, **own) if own else option

    def _own_setup(self, _span: Span, setup: ast.Duration) -> _Clause:
        return {"setup": setup}

    def _unbroken(self, _span: Span) -> _Clause:
        return {"is_unbroken": True}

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

    def _due(self, span: Span, moment: ast.Moment, firm: str | None) -> ast.Due:
        return ast.Due(span, moment, firm is not None)

    def _after(self, span: Span, step: ast.Number | None, *orders: ast.Name) -> ast.After:
        return ast.After(span, orders, step)

    def _done(self, span: Span, lot: ast.Number | None, steps: ast.Number) -> ast.Done:
        return ast.Done(span, steps, lot)

    def _running(
        self, span: Span, lot: ast.Number | None, machine: ast.Name, left: ast.Amount, units: _Units
    ) -> ast.Running:
        return ast.Running(span, machine, left, units or (), lot)

    def _step_on(
        self, span: Span, lot: ast.Number | None, step: ast.Number, machine: ast.Name
    ) -> ast.StepOn:
        return ast.StepOn(span, step, machine, lot)

    def _plan(self, span: Span, name: ast.Name, *body: ast.Sequence) -> ast.Plan:
        return ast.Plan(span, body, name)

    def _sequence(self, span: Span, machine: ast.Name, *visits: ast.Visit) -> ast.Sequence:
        return ast.Sequence(span, machine, visits)
