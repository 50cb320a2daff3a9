"""Makes steps wait for the orders that their `after` lines name."""

from collections import defaultdict
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.semantics.orders import FINISHED, OrderBook, Waiting
from pmdsl.semantics.progress import step_number
from pmdsl.semantics.scope import Scope
from pmdsl.semantics.values import Values
from pmdsl.syntax import ast

_MOST_NAMED = 12


def link_orders(book: OrderBook, orders: Scope[int], values: Values) -> None:
    links = _Links(book, orders, values)
    for waiting in book.waiting:
        links.add(waiting)
    links.check_circles()


class _Links:
    def __init__(self, book: OrderBook, orders: Scope[int], values: Values) -> None:
        self._book, self._orders = book, orders
        self._values, self._findings = values, values.findings
        self._running = {step.operation for step in book.running}
        self._parts: dict[int, dict[int, ast.Name]] = defaultdict(dict)
        self._ends: dict[int, list[int]] = {}
        self._count = 0

    def add(self, waiting: Waiting) -> None:
        operations, order = self._book.operations, self._book.orders[waiting.order]
        by_step: dict[int, list[int]] = defaultdict(list)
        for item in order.operations:
            if item not in self._running:
                by_step[operations[item].step].append(item)
        for step, names in self._names_by_step(waiting).items():
            found = self._orders.find_each(names).items()
            parts = {part: name for part, name in found if part != FINISHED}
            if not parts or not order.operations:
                continue
            if len(by_step[step]) < waiting.lots:
                name = next(iter(parts.values()))
                self._findings.report(
                    Code.IMPOSSIBLE_PROGRESS,
                    name.span,
                    f"step {step} of `{order.name}` has begun, but waits for `{name.text}`, "
                    "which is not complete",
                    f"mark the steps of `{name.text}` as done, or do not wait for it",
                )
                continue
            self._parts[waiting.order].update(parts)
            ends = tuple(item for part in parts for item in self._ends_of(part))
            self._count += len(ends) * len(by_step[step])
            if self._count > limits.LINKS:
                message = f"this takes the plant past {limits.LINKS:,} pairs of lots that wait"
                raise self._findings.refuse(names[0].span, message, "make larger lots")
            for item in by_step[step]:
                own = operations[item]
                operations[item] = replace(own, predecessors=(*own.predecessors, *ends))

    def check_circles(self) -> None:
        try:
            TopologicalSorter(self._parts).prepare()
        except CycleError as error:
            circle: list[int] = error.args[1][::-1]
            first, *rest = (f"`{self._book.orders[order].name}`" for order in circle)
            if len(rest) > _MOST_NAMED:
                rest[_MOST_NAMED - 2 : -1] = [f"a chain of {len(rest) - _MOST_NAMED + 1} more"]
            self._findings.report(
                Code.CIRCLE_OF_ORDERS,
                self._parts[circle[0]][circle[1]].span,
                f"orders wait in a circle: {first} waits for {', which waits for '.join(rest)}",
                "an assembly waits for its parts, and never they for it: remove one of these",
            )

    def _names_by_step(self, waiting: Waiting) -> dict[int, list[ast.Name]]:
        order = self._book.orders[waiting.order].name
        names: dict[int, list[ast.Name]] = defaultdict(list)
        for line in waiting.lines:
            step = step_number(line.step, order, waiting.steps, self._values) if line.step else 1
            if step is not None:
                names[step] += line.orders
        return names

    def _ends_of(self, order: int) -> list[int]:
        """The last operation of each lot."""
        if order not in self._ends:
            items, operations = self._book.orders[order].operations, self._book.operations
            self._ends[order] = list({operations[item].lot: item for item in items}.values())
        return self._ends[order]
