"""Checks orders, and expands each into the operations that are left of its lots."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Final, NamedTuple

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Span
from pmdsl.base.units import Time
from pmdsl.plant import PIECE, Operation, Order
from pmdsl.semantics.batches import Batch, Batches
from pmdsl.semantics.products import Option, RoutedProduct, Step
from pmdsl.semantics.progress import Progress, Split
from pmdsl.semantics.scope import Scope, listing
from pmdsl.semantics.tasks import show_pieces
from pmdsl.semantics.values import Values
from pmdsl.syntax import ast

# In place of the index of an order that is left out.
FINISHED: Final = -1

_ORDER_ONLY = {
    ast.Quantity: "quantity",
    ast.Release: "release",
    ast.Due: "due",
    ast.Weight: "weight",
    ast.After: "after",
    ast.Done: "done",
    ast.Running: "running",
    ast.StepOn: "step",
}
_ONE = Fraction(1)
_PROGRESS = ast.Done, ast.Running, ast.StepOn


class RunningStep(NamedTuple):
    line: ast.Running
    machine: int
    operation: int
    is_unbroken: bool  # its operation is not, since it goes on whether it pauses or not


class Waiting(NamedTuple):
    """An order's `after` lines."""

    order: int
    lines: list[ast.After]
    steps: int
    lots: int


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
    def __init__(self, machines: Scope[int], batches: Batches, values: Values) -> None:
        self.orders: list[Order] = []
        self.operations: list[Operation] = []
        self.priority_spans: dict[int, Span] = {}
        self.running: list[RunningStep] = []
        self.waiting: list[Waiting] = []
        self.finished: list[ast.Name] = []
        self._machines, self._batches = machines, batches
        self._values, self._findings = values, values.findings
        self._choices = 0

    def add(self, node: ast.Order | ast.Product, routed: RoutedProduct) -> int:
        """Returns its index, or `FINISHED`."""
        values, single = self._values, self._findings.single
        quantity = self._quantity(single(node.body, ast.Quantity, "quantity"))
        release = single(node.body, ast.Release, "release")
        due = single(node.body, ast.Due, "due")
        weight = single(node.body, ast.Weight, "weight")
        priority = single(node.body, ast.Priority, "priority") or single(
            routed.node.body, ast.Priority, "priority"
        )
        lots = single(node.body, ast.Lots, "lots of")
        split = Split(quantity, values.lot_size(lots) if lots else routed.lot_size)
        first = len(self.operations)
        self._expand(node, routed, split)
        order = Order(
            name=node.name.text,
            product=routed.product,
            operations=range(first, len(self.operations)),
            quantity=quantity,
            release=max(0, (values.moment(release.moment) if release else None) or 0),
            due=values.moment(due.moment, end_of_day=True) if due else None,
            priority=values.number(priority.value) if priority else None,
            weight=(values.amount(weight.value, "a weight") or Fraction()) if weight else _ONE,
            is_firm=bool(due and due.is_firm),
        )
        if routed.steps and not order.operations:
            self.finished.append(node.name)
            return FINISHED
        index = len(self.orders)
        if due and order.due is not None and order.due < order.release:
            limit = "its release" if order.release else "the plan starts"
            message, hint = f"`{order.name}` is due before {limit}", "it is late in every plan"
            self._findings.report(Code.DUE_TOO_EARLY, due.moment.span, message, hint)
        if priority:
            self.priority_spans[index] = priority.value.span
        if lines := [line for line in node.body if isinstance(line, ast.After)]:
            self.waiting.append(Waiting(index, lines, len(routed.steps), len(split.lots)))
        self.orders.append(order)
        return index

    def report_finished(self) -> None:
        if not self.finished:
            return
        names, span = listing(name.text for name in self.finished), self.finished[0].span
        if self.orders:
            verb = "it is" if len(self.finished) == 1 else "they are"
            message = f"every step of {names} is done, so {verb} left out"
            self._findings.report(Code.ORDER_FINISHED, span, message, "nothing needs to change")
        else:
            message = f"every step of {names} is done, so there is nothing to plan"
            self._findings.report(Code.NOTHING_TO_PLAN, span, message, "add the new orders")

    def _expand(self, node: ast.Order | ast.Product, routed: RoutedProduct, split: Split) -> None:
        steps, lots = routed.steps, split.lots
        if not steps:
            return
        # Every lot that no line names has all its steps left.
        lines = [line for line in node.body if isinstance(line, _PROGRESS)]
        self._count(node, split, (lots.stop - lots.start - len(lines)) * len(steps), 0)
        progress = Progress(node.name, routed, split, self._machines, self._values)
        if lines:
            progress.read(lines)

        def route() -> Iterator[tuple[Step, Sequence[Option]]]:
            first = min(progress.done.values()) if len(progress.done) == len(lots) else 0
            for number, step in enumerate(steps[first:], first + 1):
                yield step, progress.options(number, lots[0] if len(lots) == 1 else None)

        # Lots of one size share their times.
        known: dict[tuple[int, int], tuple[Mapping[int, Time], Mapping[int, Time]]] = {}
        for lot in lots:
            size, done = split.pieces(lot), progress.done.get(lot, 0)
            pieces = size.numerator * PIECE if size.denominator == 1 else round(size * PIECE)
            batch = Batch(node, size, pieces, route, len(lots) > 1)
            self._count(node, split, len(steps) - done, sum(len(s.options) for s in steps[done:]))
            if lot == lots[-1]:
                known.clear()
            before: tuple[int, ...] = ()
            for number, step in enumerate(steps[done:], done + 1):
                if not before and lot in progress.running:
                    operation = self._running(batch, step, number, lot, *progress.running[lot])
                else:
                    options = progress.options(number, lot)
                    key = number, -1 if options is step.options else options[0].machine
                    if key not in known:
                        fitting = self._batches.durations(batch, step, options)
                        known[key] = fitting, step.setups_on(fitting)
                    durations, setups = known[key]
                    operation = Operation(
                        len(self.orders),
                        number,
                        durations,
                        before,
                        lot,
                        pieces,
                        setups,
                        step.needs,
                        step.is_unbroken,
                    )
                before = (len(self.operations),)
                self.operations.append(operation)

    def _running(
        self, batch: Batch, step: Step, number: int, lot: int, line: ast.Running, option: Option
    ) -> Operation:
        self._batches.check_crew(step, option)
        left, pieces = self._left(line.left, batch, self._batches.work(batch, option))
        durations = {option.machine: left}
        self.running.append(
            RunningStep(line, option.machine, len(self.operations), step.is_unbroken)
        )
        setups = step.setups_on(durations)
        return Operation(len(self.orders), number, durations, (), lot, pieces, setups, step.needs)

    def _left(self, node: ast.Amount, batch: Batch, whole: Time) -> tuple[Time, int]:
        """Time and pieces, which shrink in step. Work may take longer than its route says."""
        if isinstance(node, ast.Duration):
            left = self._values.duration(node) or 0
            share = Fraction(left, whole) if left < whole else 1
            return left, round(batch.pieces * share)
        pieces = self._values.pieces(node.amount) or 0
        if pieces > batch.pieces:
            self._findings.report(
                Code.IMPOSSIBLE_PROGRESS,
                node.span,
                f"{batch.name} has {show_pieces(pieces)} left, of {show_pieces(batch.pieces)}",
                "give the pieces that this step still has to do, or check the quantity",
            )
        return round(whole * Fraction(pieces, batch.pieces or 1)), pieces

    def _count(
        self, node: ast.Order | ast.Product, split: Split, operations: int, choices: int
    ) -> None:
        self._choices += choices
        if len(self.operations) + operations > limits.OPERATIONS:
            limit = f"the limit of {limits.OPERATIONS:,} operations"
        elif self._choices > limits.ALTERNATIVES:
            limit = f"{limits.ALTERNATIVES:,} machine choices"
        else:
            return
        order, hint = "this order", "plan a shorter period, or one part of the plant at a time"
        if (lots := split.lots.stop - split.lots.start) > 1:
            order, hint = f"this order, in {lots:,} lots,", f"make larger lots, or {hint}"
        raise self._findings.refuse(node.name.span, f"{order} takes the plant past {limit}", hint)

    def _quantity(self, line: ast.Quantity | None) -> Fraction:
        quantity = self._values.amount(line.value, "the quantity") if line else None
        if line and quantity == 0:
            message, hint = "the quantity is 0", "write a larger one, or remove the order"
            self._findings.report(Code.OUT_OF_RANGE, line.value.span, message, hint)
        return quantity or _ONE
