"""Checks products: their families and their routes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.base.units import Time
from pmdsl.plant import Machine, Needs, Product
from pmdsl.semantics.findings import Findings, worded
from pmdsl.semantics.machines import check_holds_one
from pmdsl.semantics.resources import Resources
from pmdsl.semantics.scope import Scope, check_text
from pmdsl.semantics.values import Values
from pmdsl.syntax import ast


class Option(NamedTuple):
    machine: int
    per_batch: Time | Fraction
    per_piece: Time | Fraction
    span: Span


class Step(NamedTuple):
    options: tuple[Option, ...]
    setups: Mapping[int, Time]  # its own, by machine, where it has one
    needs: Needs
    is_unbroken: bool

    def setups_on(self, machines: Iterable[int]) -> Mapping[int, Time]:
        own = self.setups
        return own and {machine: own[machine] for machine in machines if machine in own}


@dataclass(frozen=True)
class RoutedProduct:
    product: Product
    steps: tuple[Step, ...]
    node: ast.Product
    lot_size: Fraction | None = None


def declare_group(
    node: ast.Group, machines: Scope[int], places: Scope[tuple[int, ...]], findings: Findings
) -> None:
    """`places` has all that a route can name, each as its machines."""
    names = [name for line in node.body if isinstance(line, ast.Members) for name in line.machines]
    if not node.body:
        message, hint = f"the group `{node.name.text}` is empty", "list its machines, or remove it"
        findings.report(Code.EMPTY_GROUP, node.name.span, message, hint)
    members = tuple(machines.find_each(names))
    if clash := machines.declarations.get(node.name.text):
        findings.report(
            Code.DUPLICATE,
            node.name.span,
            f"`{clash.text}` is a group here and a machine at {clash.span.describe()}",
            "rename one, so that a route can tell them apart",
        )
    elif first := places.declarations.get(node.name.text):
        what = f"the group `{first.text}`"
        findings.duplicate(what, node.name.span, first.span, "rename or remove one")
    else:
        places.declare(node.name, members)


class Routes:
    def __init__(
        self,
        machines: Sequence[Machine],
        places: Scope[tuple[int, ...]],
        resources: Resources,
        values: Values,
    ) -> None:
        self._machines, self._places, self._resources = machines, places, resources
        self._values, self._findings = values, values.findings
        self._from_groups = 0

    def check_product(self, node: ast.Product) -> RoutedProduct:
        findings = self._findings
        if node.title:
            check_text(node.title, findings)
        family = findings.single(node.body, ast.Family, "family")
        route = findings.single(node.body, ast.Route, "route")
        lots = findings.single(node.body, ast.Lots, "lots of")
        steps = route.steps if route else ()
        if not steps and not any(isinstance(item, ast.Invalid) for item in node.body):
            findings.report(
                Code.EMPTY_ROUTE,
                (route or node.name).span,
                f"the route of `{node.name.text}` is empty",
                worded(
                    node.name.span,
                    "list its machines and times, like `route saw 10 min -> lathe 2 h`",
                    "give it a row in Routes for each step, or remove its orders",
                ),
            )
        product = Product(
            node.name.text,
            family.name.text if family else None,
            node.title.text if node.title else None,
        )
        lot_size = self._values.lot_size(lots) if lots else None
        return RoutedProduct(product, tuple(map(self._step, steps)), node, lot_size)

    def _step(self, node: ast.Step) -> Step:
        values = self._values
        options: dict[int, Option] = {}
        setups: dict[int, Time] = {}
        for option in node.options:
            times: list[Time | Fraction] = [0, 0]
            for term in option.terms:
                times[term.each] += values.exact_duration(term.duration) or 0
            per_batch, per_piece = times
            setup = values.duration(option.setup) if option.setup else None
            for index in self._machines_of(option.machine):
                machine = self._machines[index]
                if index in options:
                    what = f"the alternative `{machine.name}`"
                    self._findings.duplicate(what, option.span, options[index].span)
                    continue
                options[index] = Option(index, per_batch, per_piece, option.span)
                if option.setup and setup:
                    check_holds_one(machine, "setups", option.setup.span, self._findings)
                    setups[index] = setup
        needs = self._needs(node, options) if node.needs else ()
        return Step(tuple(options.values()), setups, needs, node.is_unbroken)

    def _machines_of(self, name: ast.Name) -> tuple[int, ...]:
        machines = self._places.find(name) or ()
        self._from_groups += len(machines) * (len(machines) > 1)
        if self._from_groups > limits.ALTERNATIVES:
            message = f"this group takes the routes past {limits.ALTERNATIVES:,} machine choices"
            hint = "leave out the products that no order asks for"
            raise self._findings.refuse(name.span, message, hint)
        return machines

    def _needs(self, node: ast.Step, machines: Iterable[int]) -> Needs:
        needs, is_within = self._resources.needs(node.needs), self._resources.is_within_limits
        own = {(self._machines[m].setup_needs, self._machines[m].work_needs) for m in machines}
        return needs if all(is_within(node.needs[0].span, needs, *both) for both in own) else ()


def declare_setup_names(
    products: list[RoutedProduct], names: Scope[Product], values: Values
) -> None:
    """Products and families stand in the same places, so no name may be both."""
    for routed in products:
        names.values[routed.product.name] = routed.product
    declared = {routed.product.name: routed.node.name for routed in products}
    for routed in products:
        for line in routed.node.body:
            if not isinstance(line, ast.Family):
                continue
            if clash := declared.get(line.name.text):
                values.findings.report(
                    Code.DUPLICATE,
                    line.name.span,
                    f"`{clash.text}` is a family here and a product at {clash.span.describe()}",
                    "rename one, so that a setup entry can tell them apart",
                )
            elif line.name.text not in names.values:
                names.declare(line.name, Product(line.name.text, line.name.text))
