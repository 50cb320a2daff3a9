"""Makes syntax nodes for exact values."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TypeVar

from pmdsl.base import limits
from pmdsl.base.diagnostics import Source, Span
from pmdsl.base.units import HOUR, UNITS, Time
from pmdsl.jobs.advancing.standing import Standing
from pmdsl.plant import PIECE, Basis, Plant, Unit, is_pm, pm_item, task_of
from pmdsl.semantics.findings import Findings
from pmdsl.semantics.values import Values
from pmdsl.syntax import ast
from pmdsl.syntax.names import PM

_Node = TypeVar("_Node", bound=ast.Node)

_VISITS_IN_A_LINE = 6


def _decimal(value: Fraction, places: int) -> str:
    digits = str(round(value * 10**places)).rjust(places + 1, "0")
    return f"{digits[:-places]}.{digits[-places:]}".rstrip("0").rstrip(".")


class Nodes:
    """`moment` is the new start, on the clock of the plant as it was."""

    def __init__(
        self, plant: Plant, source: Source, moment: Time, standings: Sequence[Standing]
    ) -> None:
        self.plant, self.moment, self.standings = plant, moment, standings
        self.span = Span(source)  # on no line, so no comment goes with it
        self.values = Values(Findings(()))
        self.values.starts = plant.starts

    def name(self, text: str) -> ast.Name:
        return ast.Name(self.span, text)

    def number(self, value: int) -> ast.Number:
        return ast.Number(self.span, str(value))

    def optional(self, value: int | None) -> ast.Number | None:
        return self.number(value) if value else None

    def whole(self, node: ast.Number | None) -> int:
        """0 for none."""
        return int(self.values.number(node) or 0) if node else 0

    def duration(self, time: Time) -> ast.Duration:
        """In the first unit that says it briefly, or else in hours, to the microsecond."""
        brief = [("h", 2), *[("min", 2)] * (time < 10 * HOUR), *[("s", 6)] * (time < UNITS["min"])]
        for unit, places in [*brief, *(("h", places) for places in range(3, 11))]:
            text = _decimal(Fraction(time, UNITS[unit]), places)
            if round(Fraction(text) * UNITS[unit]) == time:
                break
        return ast.Duration(self.span, ast.Number(self.span, text), unit)

    def pieces(self, count: int) -> ast.Pieces:
        return ast.Pieces(self.span, ast.Number(self.span, _decimal(Fraction(count, PIECE), 6)))

    def date(self, time: Time) -> ast.Date:
        when = self.plant.moment(time)
        is_round = not (when.second or when.microsecond)
        clock = ast.Clock(self.span, when.time().isoformat("minutes" if is_round else "auto"))
        return ast.Date(self.span, when.date().isoformat(), clock)

    def time(self, node: ast.Moment, *, end_of_day: bool = False) -> Time:
        return self.values.moment(node, end_of_day=end_of_day) or 0

    def dated(self, node: ast.Moment) -> ast.Moment:
        """A time from the start would mean another moment after the start has moved."""
        if isinstance(node, ast.Date):
            return node
        time = self.time(node)
        if self.plant.moment(time).year not in limits.YEARS:
            return self.duration(time - self.moment)
        return self.date(time)

    def task(self, machine: int, item: int) -> ast.Name | None:
        """One with no name goes by its place among those that stay."""
        tasks, task = self.plant.machines[machine].tasks, task_of(item)
        if name := tasks[task].name:
            return self.name(name)
        dated = (at for at in range(task) if tasks[at].basis is Basis.DATE)
        place = task - sum(pm_item(at) in self.standings[machine].done for at in dated)
        return self.name(str(place + 1)) if place else None

    def visit(self, machine: int, item: int) -> ast.Visit:
        if is_pm(item):
            return ast.Visit(self.span, self.name(PM), task=self.task(machine, item))
        operation, order = self.plant.operations[item], self.name(self.plant.label(item))
        return ast.Visit(
            self.span, order, self.number(operation.step), self.optional(operation.lot)
        )

    def next_lines(self, machine: int, items: list[int]) -> list[ast.Next]:
        visits = tuple(self.visit(machine, item) for item in items)
        starts = range(0, len(visits), _VISITS_IN_A_LINE)
        return [ast.Next(self.span, visits[at : at + _VISITS_IN_A_LINE]) for at in starts]

    def held(self, units: Iterable[Unit]) -> tuple[ast.Held, ...]:
        resources = self.plant.resources
        return tuple(
            ast.Held(self.span, self.name(resources[resource].name), self.number(number))
            for resource, number in sorted(units)
        )


def with_lines(
    body: Iterable[_Node], old: tuple[type[ast.Node], ...], new: Iterable[_Node]
) -> tuple[_Node, ...]:
    """The new lines stand where the first of the old kinds stood, or else at the end."""
    lines = list(body)
    at = next((at for at, line in enumerate(lines) if isinstance(line, old)), len(lines))
    return (*lines[:at], *new, *(line for line in lines[at:] if not isinstance(line, old)))
