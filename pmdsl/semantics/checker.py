"""Runs the checks in the order that their needs dictate, and assembles the plant."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Diagnostic, Span
from pmdsl.base.units import HOUR
from pmdsl.plant import Calendar, Machine, Objective, Plant, Product, Sequences
from pmdsl.plant.horizon import horizon
from pmdsl.semantics.assemblies import link_orders
from pmdsl.semantics.batches import Batches
from pmdsl.semantics.calendars import check_calendar
from pmdsl.semantics.coverage import check_coverage
from pmdsl.semantics.crews import Crews
from pmdsl.semantics.findings import Findings, StopCheckingError, worded
from pmdsl.semantics.machines import check_holds_one, check_machine, check_weights
from pmdsl.semantics.orders import OrderBook, reject_order_fields
from pmdsl.semantics.plans import RESERVED_PLAN_NAMES, PlanChecker
from pmdsl.semantics.products import RoutedProduct, Routes, declare_group, declare_setup_names
from pmdsl.semantics.progress import step_number
from pmdsl.semantics.resources import Resources
from pmdsl.semantics.scope import SETUP_WORDS, Scope
from pmdsl.semantics.settings import check_settings
from pmdsl.semantics.setups import SetupLoader, SetupSheet
from pmdsl.semantics.under_way import UnderWay
from pmdsl.semantics.unused import (
    warn_of_ignored_priorities,
    warn_of_unused_calendars,
    warn_of_unused_resources,
)
from pmdsl.semantics.values import Values
from pmdsl.syntax import ast
from pmdsl.syntax.names import START

_SETUP_LINES = ast.SetupEntry, ast.SetupFrom, ast.Matrix


class Checked(NamedTuple):
    plant: Plant | None  # None when there is an error
    diagnostics: tuple[Diagnostic, ...]
    draft: Plant | None = None  # what could be made out despite errors; for an editor only


def check(file: ast.File, load: SetupLoader, earlier: Iterable[Diagnostic] = ()) -> Checked:
    """`earlier` holds the problems that reading the file found."""
    findings = Findings(earlier)
    draft = None
    with suppress(StopCheckingError):
        draft = _Checker(file, load, findings).run()
    diagnostics = findings.in_order()
    if findings.errors or draft is None:
        return Checked(None, diagnostics, draft)
    plant = replace(draft, warnings=diagnostics)
    return Checked(plant, diagnostics, plant)


def _unread(body: Iterable[ast.Node]) -> Iterator[ast.Invalid]:
    for node in body:
        if isinstance(node, ast.Invalid):
            yield node
        elif isinstance(node, ast.Block):
            yield from _unread(node.body)


class _Checker:
    def __init__(self, file: ast.File, load: SetupLoader, findings: Findings) -> None:
        self._file, self._load, self._findings = file, load, findings
        self._values = Values(findings)
        self._whole_file = Span(file.source, *(() if file.source.is_table else (1, 1, 1, 1)))
        lost = [node for node in file.body if isinstance(node, ast.Invalid)]
        unread = frozenset[str]().union(*(node.words for node in lost))
        in_products = _unread(node for node in file.body if isinstance(node, ast.Product))
        self._is_whole = not lost
        self._calendars: Scope[Calendar] = Scope("calendar", findings, unread)
        self._machines: Scope[int] = Scope("machine", findings, unread)
        self._places: Scope[tuple[int, ...]] = Scope("machine", findings, unread)
        self._resources = Resources(Scope("resource", findings, unread), self._values)
        self._products: Scope[RoutedProduct] = Scope("product", findings, unread, SETUP_WORDS)
        self._setup_names: Scope[Product] = Scope(
            "product or family",
            findings,
            unread.union(*(n.words for n in in_products)),
            SETUP_WORDS,
        )
        self._has_orders = any(isinstance(node, ast.Order) for node in file.body)
        self._orders: Scope[int] = (
            Scope("order", findings, unread, SETUP_WORDS)
            if self._has_orders
            else Scope("product", findings, unread)
        )
        self._machine_nodes: list[ast.Machine] = []

    def run(self) -> Plant:
        file, findings = self._file, self._findings
        settings = check_settings(file, self._values)
        machines = self._check_machines(settings.calendar)
        self._check_products(machines)
        crews = Crews(self._resources, machines)
        book = self._check_orders(Batches(machines, crews, findings))
        has_due_dates = any(order.due is not None for order in book.orders)
        plant = Plant(
            name=settings.name or PurePath(file.source.name).stem,
            machines=tuple(machines),
            orders=tuple(book.orders),
            operations=tuple(book.operations),
            objective=settings.objective
            or (Objective.TARDINESS if has_due_dates else Objective.MAKESPAN),
            setups_ahead=settings.setups_ahead,
            priorities_descending=settings.priorities_descending,
            exponents=settings.exponents,
            pm_penalty=settings.pm_penalty,
            starts=self._values.starts,
            resources=tuple(self._resources.all),
            finished=tuple(name.text for name in book.finished),
        )
        under_way = UnderWay(self._machine_nodes, book.running, self._values)
        plant = under_way.freeze(plant, self._orders, crews)
        routes_are_sound = not findings.errors
        plant = replace(plant, machines=tuple(self._add_setups(plant)))
        plans = self._check_plans(plant, names_only=not routes_are_sound)
        if not findings.errors and horizon(plant) > limits.HORIZON_HOURS * HOUR:
            message = (
                f"this plant's work could run past the limit of {limits.HORIZON_HOURS:,} hours"
            )
            raise findings.refuse(self._whole_file, message, "check the units and the calendars")
        if not findings.errors:
            under_way.warn(plant)
            calendars, resources = self._calendars.declarations.values(), self._resources
            users = (node for node in file.body if isinstance(node, ast.Machine | ast.Resource))
            warn_of_unused_calendars(calendars, settings.calendar, users, findings)
            warn_of_unused_resources(
                resources.names.declarations.values(), resources.needed, findings
            )
            warn_of_ignored_priorities(plant, book.priority_spans, findings)
        return replace(plant, plans=plans)

    def _check_machines(self, plant_calendar: ast.Name | None) -> list[Machine]:
        for node in self._file.body:
            if isinstance(node, ast.Calendar):
                self._calendars.declare(node.name, check_calendar(node, self._values))
        default = (self._calendars.find(plant_calendar) if plant_calendar else None) or Calendar()
        for node in self._file.body:
            if isinstance(node, ast.Resource):
                self._resources.add(node, self._calendars, default)
        machines: list[Machine] = []
        for node in self._file.body:
            if not isinstance(node, ast.Machine):
                continue
            if len(machines) == limits.MACHINES:
                message = f"this machine is past the limit of {limits.MACHINES:,} machines"
                raise self._findings.refuse(node.name.span, message, "plan the plant in parts")
            machine = check_machine(node, self._calendars, default, self._resources, self._values)
            if self._machines.declare(node.name, len(machines)):
                machines.append(machine)
                self._machine_nodes.append(node)
        check_weights(self._machine_nodes, machines, self._values)
        return machines

    def _check_products(self, machines: list[Machine]) -> None:
        self._places.values = {name: (index,) for name, index in self._machines.values.items()}
        for node in self._file.body:
            if isinstance(node, ast.Group):
                declare_group(node, self._machines, self._places, self._findings)
        routes = Routes(machines, self._places, self._resources, self._values)
        for node in self._file.body:
            if isinstance(node, ast.Product):
                self._products.declare(node.name, routes.check_product(node))
        products = list(self._products.values.values())
        declare_setup_names(products, self._setup_names, self._values)
        if not products and self._is_whole and not self._findings.errors:
            self._findings.report(
                Code.NOTHING_TO_PLAN,
                self._whole_file,
                "there is no product, so there is nothing to plan",
                worded(
                    self._whole_file,
                    "add one, like `product gear { route saw 1 h }`; `pmdsl init` writes a starter",
                    "add a row for each step under the headings of the routes",
                ),
            )

    def _check_orders(self, batches: Batches) -> OrderBook:
        book = OrderBook(self._machines, batches, self._values)
        for name, routed in self._products.values.items():
            if self._has_orders:
                reject_order_fields(routed.node, self._values)
            else:
                self._orders.values[name] = book.add(routed.node, routed)
        for node in self._file.body:
            if isinstance(node, ast.Order) and self._orders.declare(node.name, len(book.orders)):
                unknown = ast.Product(node.span, (), node.product, None)
                product = self._products.find(node.product)
                routed = product or RoutedProduct(Product(node.product.text), (), unknown)
                self._orders.values[node.name.text] = book.add(node, routed)
        book.report_finished()
        link_orders(book, self._orders, self._values)
        return book

    def _add_setups(self, plant: Plant) -> Iterator[Machine]:
        families_are_known = not any(_unread(r.node for r in self._products.values.values()))
        pairs = 0
        for index, node in enumerate(self._machine_nodes):
            errors = self._findings.errors
            sheet = SetupSheet(self._setup_names, self._findings)
            last = self._findings.single(node.body, ast.Last, "last")
            is_set_up = last and last.name.text.lower() != START
            machine = replace(
                plant.machines[index],
                setups=sheet.read(node, self._load),
                last=self._setup_names.find(last.name) if last and is_set_up else None,
                last_step=self._last_step(last) if last else None,
            )
            if machine.setups.longest:
                line = next(own for own in node.body if isinstance(own, _SETUP_LINES))
                check_holds_one(machine, "setups", line.span, self._findings)
            pairs += len(machine.setups.named) ** 2
            if pairs > limits.SETUP_PAIRS:
                message = f"the setups so far span more than {limits.SETUP_PAIRS:,} pairs of names"
                raise self._findings.refuse(node.name.span, message, "give setups by family")
            if self._findings.errors == errors and families_are_known and not any(_unread([node])):
                products = map(plant.product_of, plant.candidates[index])
                check_coverage(node, machine, products, sheet, self._findings)
            yield machine

    def _last_step(self, last: ast.Last) -> int | None:
        name = last.name.text
        if last.step and (routed := self._products.values.get(name)):
            return step_number(last.step, name, len(routed.steps), self._values)
        if last.step and (name in self._setup_names.values or name.lower() == START):
            message, hint = f"`{name}` is no product, so it has no steps", "leave out the step"
            self._findings.report(Code.OUT_OF_RANGE, last.step.span, message, hint)
        return None

    def _check_plans(self, plant: Plant, *, names_only: bool) -> dict[str, Sequences]:
        plans: Scope[Sequences] = Scope("plan", self._findings, (), RESERVED_PLAN_NAMES)
        checker = PlanChecker(plant, self._machines, self._orders, self._values)
        for node in self._file.body:
            if isinstance(node, ast.Plan):
                plans.declare(node.name, checker.check(node, names_only=names_only))
        return plans.values
