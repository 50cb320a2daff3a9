"""Checks orders, and expands each into its operations."""

from fractions import Fraction

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.base.units import HOUR, SECOND, Time, show_duration
from pmdsl.plant import Machine, Operation, Order
from pmdsl.semantics.products import Option, RoutedProduct
from pmdsl.semantics.values import Values
from pmdsl.syntax import ast

_ORDER_ONLY = {
    ast.Quantity: "quantity",
    ast.Release: "release",
    ast.Due: "due",
    ast.Weight: "weight",
}
# A batch this little over the PM interval is meant to fill it, and a message would show both alike.
_ROUNDING = 2 * SECOND // 1000


def reject_order_fields(product: ast.Product, values: Values) -> None:
    for line in product.body:
        if keyword := _ORDER_ONLY.get(type(line)):
            values.findings.report(
                Code.MISPLACED_ORDER_FIELD,
                line.span,
                f"a product can only have `{keyword}` in a file with no orders",
                f"move it to the orders of `{product.name.text}`",
            )


class OrderBook:
    def __init__(self, machines: list[Machine], values: Values) -> None:
        self.orders: list[Order] = []
        self.operations: list[Operation] = []
        self.priority_spans: dict[int, Span] = {}
        self._machines, self._values, self._findings = machines, values, values.findings
        self._choices = 0

    def add(self, node: ast.Order | ast.Product, routed: RoutedProduct) -> None:
        values, single = self._values, self._findings.single
        self._count(node, routed)
        quantity = self._quantity(single(node.body, ast.Quantity, "quantity"))
        release = single(node.body, ast.Release, "release")
        due = single(node.body, ast.Due, "due")
        weight = single(node.body, ast.Weight, "weight")
        priority = single(node.body, ast.Priority, "priority") or single(
            routed.node.body, ast.Priority, "priority"
        )
        first = len(self.operations)
        for step, options in enumerate(routed.steps, 1):
            durations = self._durations(node, options, quantity)
            before = (len(self.operations) - 1,) if step > 1 else ()
            self.operations.append(Operation(len(self.orders), step, durations, before))
        order = Order(
            name=node.name.text,
            product=routed.product,
            operations=range(first, len(self.operations)),
            quantity=quantity,
            release=max(0, (values.moment(release.moment) if release else None) or 0),
            due=values.moment(due.moment, end_of_day=True) if due else None,
            priority=values.number(priority.value) if priority else None,
            weight=(values.amount(weight.value, "a weight") or Fraction())
            if weight
            else Fraction(1),
        )
        if due and order.due is not None and order.due < order.release:
            limit = "its release" if order.release else "the plan starts"
            message, hint = f"`{order.name}` is due before {limit}", "it is late in every plan"
            self._findings.report(Code.DUE_TOO_EARLY, due.moment.span, message, hint)
        if priority:
            self.priority_spans[len(self.orders)] = priority.value.span
        self.orders.append(order)

    def _count(self, node: ast.Order | ast.Product, routed: RoutedProduct) -> None:
        self._choices += sum(map(len, routed.steps))
        hint = "plan a shorter period, or one part of the plant at a time"
        if len(self.operations) + len(routed.steps) > limits.OPERATIONS:
            message = (
                f"this order takes the plant past the limit of {limits.OPERATIONS:,} operations"
            )
            raise self._findings.refuse(node.name.span, message, hint)
        if self._choices > limits.ALTERNATIVES:
            message = f"this order takes the plant past {limits.ALTERNATIVES:,} machine choices"
            raise self._findings.refuse(node.name.span, message, hint)

    def _quantity(self, line: ast.Quantity | None) -> Fraction:
        quantity = self._values.amount(line.value, "the quantity") if line else None
        if line and quantity == 0:
            message, hint = "the quantity is 0", "write a larger one, or remove the order"
            self._findings.report(Code.OUT_OF_RANGE, line.value.span, message, hint)
        return quantity or Fraction(1)

    def _durations(
        self, node: ast.Order | ast.Product, options: tuple[Option, ...], quantity: Fraction
    ) -> dict[int, Time]:
        fitting: dict[int, Time] = {}
        too_long = []
        for option in options:
            work = round(option.per_batch + (option.per_piece and option.per_piece * quantity))
            maintenance = self._machines[option.machine].maintenance
            if work > limits.DURATION_HOURS * HOUR:
                message = f"a batch of this order is past the limit of {limits.DURATION_HOURS:,} h"
                self._findings.report(
                    Code.PAST_LIMIT, node.name.span, message, "check its quantity"
                )
            if maintenance and 0 < work - maintenance.interval <= _ROUNDING:
                work = maintenance.interval
            if maintenance and work > maintenance.interval:
                too_long.append((option, work, maintenance.interval))
            else:
                fitting[option.machine] = work
        for option, work, interval in too_long:
            machine = self._machines[option.machine].name
            by_quantity = option.per_piece and isinstance(node, ast.Order)
            self._findings.report(
                Code.ALTERNATIVE_TOO_LONG if fitting else Code.BATCH_TOO_LONG,
                node.name.span if by_quantity else option.span,
                f"`{node.name.text}` takes {show_duration(work)} on `{machine}`, "
                f"longer than that machine's PM interval of {show_duration(interval)}",
                "this step will run on another of its machines"
                if fitting
                else "a batch cannot stop for a PM: split it, or check the interval",
            )
        return fitting
