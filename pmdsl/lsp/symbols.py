"""Where each name is declared and used."""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import NamedTuple

from pmdsl.semantics.scope import SETUP_WORDS
from pmdsl.syntax import ast


class Kind(StrEnum):
    CALENDAR = "calendar"
    MACHINE = "machine"
    PRODUCT = "product"
    FAMILY = "family"
    ORDER = "order"
    PLAN = "plan"


class Mention(NamedTuple):
    kind: Kind
    name: ast.Name
    declares: bool = False

    @property
    def symbol(self) -> tuple[Kind, str]:
        return self.kind, self.name.text


DECLARED: dict[type, Kind] = {
    ast.Calendar: Kind.CALENDAR,
    ast.Machine: Kind.MACHINE,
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
    everything = list(nodes(file.body))
    families = {node.name.text for node in everything if isinstance(node, ast.Family)}
    planned = Kind.ORDER if any(isinstance(n, ast.Order) for n in file.body) else Kind.PRODUCT

    def in_setups(*names: ast.Name) -> Iterator[Mention]:
        for name in names:
            if name.text.lower() not in SETUP_WORDS:
                yield Mention(Kind.FAMILY if name.text in families else Kind.PRODUCT, name)

    found: list[Mention] = []
    for node in everything:
        match node:
            case ast.Calendar() | ast.Machine() | ast.Product() | ast.Plan():
                found.append(Mention(DECLARED[type(node)], node.name, declares=True))
            case ast.Order():
                found += [Mention(Kind.ORDER, node.name, True), Mention(Kind.PRODUCT, node.product)]
            case ast.Family():
                found.append(Mention(Kind.FAMILY, node.name, declares=True))
            case ast.UseCalendar():
                found.append(Mention(Kind.CALENDAR, node.name))
            case ast.Route():
                found += [Mention(Kind.MACHINE, o.machine) for s in node.steps for o in s.options]
            case ast.Last():
                found += in_setups(node.name)
            case ast.SetupEntry():
                found += in_setups(node.before, node.after)
            case ast.Matrix():
                found += in_setups(*node.header)
            case ast.MatrixRow():
                found += in_setups(node.label)
            case ast.Sequence():
                found.append(Mention(Kind.MACHINE, node.machine))
                visited = (visit.order for visit in node.visits)
                found += [Mention(planned, name) for name in visited if name.text.lower() != "pm"]
    return found
