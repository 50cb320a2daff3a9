"""Where each name is declared and used."""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import NamedTuple

from pmdsl.semantics.scope import SETUP_WORDS
from pmdsl.syntax import ast
from pmdsl.syntax.statements import is_pm_visit


class Kind(StrEnum):
    CALENDAR = "calendar"
    RESOURCE = "resource"
    MACHINE = "machine"
    TASK = "task"
    GROUP = "group"
    PRODUCT = "product"
    FAMILY = "family"
    ORDER = "order"
    PLAN = "plan"


class Mention(NamedTuple):
    kind: Kind
    name: ast.Name
    declares: bool = False
    machine: str | None = None  # of a task, since each machine names its own

    @property
    def symbol(self) -> tuple[Kind, str, str | None]:
        return self.kind, self.name.text, self.machine


DECLARED: dict[type, Kind] = {
    ast.Calendar: Kind.CALENDAR,
    ast.Resource: Kind.RESOURCE,
    ast.Machine: Kind.MACHINE,
    ast.Group: Kind.GROUP,
    ast.Product: Kind.PRODUCT,
    ast.Order: Kind.ORDER,
    ast.Plan: Kind.PLAN,
}


def nodes(body: Iterable[ast.Node]) -> Iterator[ast.Node]:
    for node in body:
        yield node
        if isinstance(node, ast.Block):
            yield from nodes(node.body)


def mentions(file: ast.File) -> list[Mention]:
    """A family is declared by every product that names it."""
    finder, found = _Finder(file), []
    for node in file.body:
        if not isinstance(node, ast.Plant | ast.Invalid):
            found.append(Mention(DECLARED[type(node)], node.name, declares=True))
        machine = node.name.text if isinstance(node, ast.Machine) else None
        found += (mention for own in nodes([node]) for mention in finder.inside(own, machine))
    tasks = {own.symbol for own in found if own.kind is Kind.TASK and own.declares}
    # In `pm/2`, a number that names no task is a task's place.
    return [
        own
        for own in found
        if own.kind is not Kind.TASK or own.symbol in tasks or not own.name.text.isdigit()
    ]


class _Finder:
    def __init__(self, file: ast.File) -> None:
        self._families = {n.name.text for n in nodes(file.body) if isinstance(n, ast.Family)}
        self._groups = {node.name.text for node in file.body if isinstance(node, ast.Group)}
        has_orders = any(isinstance(node, ast.Order) for node in file.body)
        self._planned = Kind.ORDER if has_orders else Kind.PRODUCT

    def inside(self, node: ast.Node, machine: str | None) -> Iterator[Mention]:
        match node:
            case ast.Order():
                yield Mention(Kind.PRODUCT, node.product)
            case ast.Family():
                yield Mention(Kind.FAMILY, node.name, declares=True)
            case ast.UseCalendar(name=name) | ast.Count(calendar=ast.Name() as name):
                yield Mention(Kind.CALENDAR, name)
            case ast.Members():
                yield from (Mention(Kind.MACHINE, name) for name in node.machines)
            case ast.Route():
                for step in node.steps:
                    for name in (option.machine for option in step.options):
                        yield Mention(
                            Kind.GROUP if name.text in self._groups else Kind.MACHINE, name
                        )
                    yield from _needed(step.needs)
            case ast.Maintenance() | ast.DatedMaintenance():
                if node.name:
                    yield Mention(Kind.TASK, node.name, True, machine)
                yield from (Mention(Kind.TASK, name, machine=machine) for name in node.covers)
                yield from _needed(node.needs)
            case ast.SetupsNeed() | ast.WorkNeeds():
                yield from _needed(node.needs)
            case ast.Last():
                yield from self._in_setups(node.name)
            case ast.SetupEntry():
                yield from self._in_setups(node.before, node.after)
            case ast.Matrix():
                yield from self._in_setups(*node.header)
            case ast.MatrixRow():
                yield from self._in_setups(node.label)
            case ast.After():
                yield from (Mention(self._planned, name) for name in node.orders)
            case ast.Running() | ast.StepOn():
                yield Mention(Kind.MACHINE, node.machine)
            case ast.RunningPm(task=ast.Name() as name):
                yield Mention(Kind.TASK, name, machine=machine)
            case ast.SettingUp():
                yield from self._visited([node.visit], machine)
            case ast.Next():
                yield from self._visited(node.visits, machine)
            case ast.Sequence():
                yield Mention(Kind.MACHINE, node.machine)
                yield from self._visited(node.visits, node.machine.text)
        if isinstance(node, ast.Running | ast.RunningPm | ast.SettingUp):
            yield from (Mention(Kind.RESOURCE, held.resource) for held in node.units)

    def _in_setups(self, *names: ast.Name) -> Iterator[Mention]:
        for name in names:
            if name.text.lower() not in SETUP_WORDS:
                yield Mention(Kind.FAMILY if name.text in self._families else Kind.PRODUCT, name)

    def _visited(self, visits: Iterable[ast.Visit], machine: str | None) -> Iterator[Mention]:
        for visit in visits:
            if visit.task:
                yield Mention(Kind.TASK, visit.task, machine=machine)
            elif not is_pm_visit(visit):
                yield Mention(self._planned, visit.order)


def _needed(needs: Iterable[ast.Need]) -> Iterator[Mention]:
    return (Mention(Kind.RESOURCE, name) for need in needs for name in need.resources)
