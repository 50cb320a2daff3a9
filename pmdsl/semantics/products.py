"""Checks products: their families and their routes."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.base.units import Time
from pmdsl.plant import Product
from pmdsl.semantics.scope import Scope, check_text
from pmdsl.semantics.values import Values
from pmdsl.syntax import ast


class Option(NamedTuple):
    machine: int
    per_batch: Time | Fraction
    per_piece: Time | Fraction
    span: Span


@dataclass(frozen=True)
class RoutedProduct:
    product: Product
    steps: tuple[tuple[Option, ...], ...]
    node: ast.Product


def check_product(node: ast.Product, machines: Scope[int], values: Values) -> RoutedProduct:
    findings = values.findings
    if node.title:
        check_text(node.title, findings)
    family = findings.single(node.body, ast.Family, "family")
    route = findings.single(node.body, ast.Route, "route")
    steps = route.steps if route else ()
    if not steps and not any(isinstance(item, ast.Invalid) for item in node.body):
        findings.report(
            Code.EMPTY_ROUTE,
            (route or node.name).span,
            f"the route of `{node.name.text}` is empty",
            "list its machines and times, like `route saw 10 min -> lathe 2 h`",
        )
    product = Product(
        node.name.text,
        family.name.text if family else None,
        node.title.text if node.title else None,
    )
    return RoutedProduct(product, tuple(_options(step, machines, values) for step in steps), node)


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


def _options(step: ast.Step, machines: Scope[int], values: Values) -> tuple[Option, ...]:
    options: dict[int, Option] = {}
    for option in step.options:
        machine = machines.find(option.machine)
        times = [(term.each, values.exact_duration(term.duration) or 0) for term in option.terms]
        if machine in options:
            what = f"the alternative `{option.machine.text}`"
            values.findings.duplicate(what, option.span, options[machine].span)
        elif machine is not None:
            per_batch = sum(time for each, time in times if not each)
            per_piece = sum(time for each, time in times if each)
            options[machine] = Option(machine, per_batch, per_piece, option.span)
    return tuple(options.values())
